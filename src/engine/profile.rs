//! Where a search spends its time, from a look at the stack now and then.

use rustc_hash::FxHashMap;

use super::Engine;
use super::code::{Label, Op};
use super::search::Frame;
use crate::kernel::Call;
use crate::rules::{Role, RuleId};

/// How far below the top of the stack a sample looks for a goal of the rules.
const REACH: usize = 64;

#[derive(Clone, Default)]
pub(super) struct Samples {
    /// How often each plan was the innermost one of a stated rule.
    plans: FxHashMap<Label, u32>,
    /// How many goals had been entered at the first sample.
    first_visit: Option<u32>,
    goal: Option<Call>,
}

/// What a search was busy with when it reached a limit.
pub(crate) struct Profile {
    /// Each with its share in percent, the largest first.
    pub(crate) rules: Vec<(RuleId, u32)>,
    /// The innermost goal that took at least half of the search.
    pub(crate) goal: Option<Call>,
}

impl Engine<'_> {
    fn is_stated(&self, frame: &Frame) -> bool {
        let procedure = &self.program.procedures[frame.procedure as usize];
        procedure.derives && self.set.judgement(procedure.judgement).role != Role::Auxiliary
    }

    pub(super) fn take_sample(&mut self) {
        self.samples.first_visit.get_or_insert(self.stacks.visits);
        let mut frames = self.stacks.frames.iter().rev().take(REACH);
        let plan = frames
            .find(|frame| self.is_stated(frame))
            .and_then(|frame| (frame.alternative as usize).checked_sub(1));
        if let Some(plan) = plan {
            *(self.samples.plans)
                .entry(self.program.alternatives[plan])
                .or_default() += 1;
        }
    }

    /// Notes the goal to blame, before the stack is given up.
    pub(super) fn note_halt(&mut self) {
        self.take_sample();
        let halfway = (self.samples.first_visit.unwrap_or(0)).midpoint(self.stacks.visits);
        let mut frames = self.stacks.frames.iter().rev();
        let frame = frames.find(|frame| frame.visit <= halfway && self.is_stated(frame));
        self.samples.goal = frame.map(|frame| {
            let procedure = &self.program.procedures[frame.procedure as usize];
            let arguments = &self.stacks.slots[frame.base as usize..][..procedure.arity];
            Call {
                judgement: procedure.judgement,
                mode: procedure.mode,
                inputs: procedure.mode.inputs(arguments).copied().collect(),
            }
        });
    }

    pub(crate) fn profile(&self) -> Profile {
        let mut counts = FxHashMap::<RuleId, u32>::default();
        for (&start, &count) in &self.samples.plans {
            let mut ops = self.program.ops.iter().skip(start as usize);
            let rule = ops.find_map(|op| match *op {
                Op::Yield { rule, .. } => Some(rule),
                Op::Stuck(rule) => Some(Some(rule)),
                _ => None,
            });
            if let Some(rule) = rule.flatten() {
                *counts.entry(rule).or_default() += count;
            }
        }
        let total: u64 = counts.values().copied().map(u64::from).sum();
        let share = |(rule, count)| (rule, (100 * u64::from(count) / total) as u32);
        let mut rules: Vec<_> = counts.into_iter().map(share).collect();
        rules.sort_by_key(|&(rule, share)| (std::cmp::Reverse(share), rule));
        Profile {
            rules,
            goal: self.samples.goal.clone(),
        }
    }
}
