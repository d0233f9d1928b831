//! Where a search spends its time, from a look at the stack now and then.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::Engine;
use super::code::{Label, NONE, Op};
use super::stacks::Frame;
use crate::language::{JudgementId, Role, RuleId};
use crate::logic::kernel::{Call, Warrant};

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

/// The time spent in each plan, for `--stats`.
#[derive(Clone)]
pub(super) struct Clock {
    read_at: Instant,
    plans: FxHashMap<Label, Duration>,
}

/// The work done so far, the largest parts first.
#[derive(Clone, Default)]
pub(crate) struct Costs {
    pub(crate) judgements: Vec<JudgementCost>,
    pub(crate) rules: Vec<RuleCost>,
    pub(crate) steps: usize,
    pub(crate) moves: u64,
}

#[derive(Clone)]
pub(crate) struct JudgementCost {
    pub(crate) judgement: JudgementId,
    /// The calls whose rules were tried, and those that the table answered.
    pub(crate) goals: u64,
    pub(crate) hits: u64,
}

#[derive(Clone)]
pub(crate) struct RuleCost {
    pub(crate) rule: RuleId,
    pub(crate) steps: u64,
    pub(crate) time: Duration,
}

impl Engine<'_> {
    fn is_stated(&self, frame: &Frame) -> bool {
        let procedure = &self.program.procedures[frame.procedure as usize];
        let judgement = self.set.judgement(procedure.judgement);
        !judgement.in_hints && judgement.role != Role::Auxiliary
    }

    /// The innermost plan of a stated rule that is running.
    fn running_plan(&self) -> Option<Label> {
        let frames = self.stacks.frames.iter().rev().take(REACH);
        frames
            .filter(|frame| self.is_stated(frame))
            .find_map(|frame| {
                // Before a frame's first plan comes the end of another list.
                let plan =
                    self.program.alternatives[(frame.alternative as usize).checked_sub(1)?];
                (plan != NONE).then_some(plan)
            })
    }

    fn rule_of(&self, plan: Label) -> Option<RuleId> {
        let mut ops = self.program.ops.iter().skip(plan as usize);
        ops.find_map(|op| match *op {
            Op::Yield { rule, .. } => Some(rule),
            Op::Stuck(rule) => Some(Some(rule)),
            _ => None,
        })?
    }

    pub(super) fn take_sample(&mut self) {
        self.samples.first_visit.get_or_insert(self.stacks.visits);
        if let Some(plan) = self.running_plan() {
            *self.samples.plans.entry(plan).or_default() += 1;
        }
    }

    pub(crate) fn start_clock(&mut self) {
        self.clock = Some(Clock {
            read_at: Instant::now(),
            plans: FxHashMap::default(),
        });
    }

    pub(super) fn restart_clock(&mut self) {
        if let Some(clock) = &mut self.clock {
            clock.read_at = Instant::now();
        }
    }

    /// Charges the time since the last look to the plan that is running.
    pub(super) fn note_time(&mut self) {
        let plan = self.clock.as_ref().and_then(|_| self.running_plan());
        if let (Some(clock), Some(plan)) = (&mut self.clock, plan) {
            *clock.plans.entry(plan).or_default() += clock.read_at.elapsed();
        }
        self.restart_clock();
    }

    pub(crate) fn costs(&self) -> Costs {
        let blank = |judgement| JudgementCost {
            judgement,
            goals: 0,
            hits: 0,
        };
        let mut judgements: Vec<_> = self.set.signature.judgement_ids().map(blank).collect();
        for procedure in &self.program.procedures {
            let cost = &mut judgements[procedure.judgement.0 as usize];
            cost.goals += procedure.entered;
            cost.hits += procedure.called.saturating_sub(procedure.entered);
        }
        judgements.retain(|cost| cost.goals + cost.hits > 0);
        judgements.sort_by_key(|cost| std::cmp::Reverse(cost.goals + cost.hits));
        let blank = |id| RuleCost {
            rule: RuleId(id),
            steps: 0,
            time: Duration::ZERO,
        };
        let mut rules: Vec<_> = (0..self.set.rules.len() as u32).map(blank).collect();
        for step in self.steps.steps() {
            if let Warrant::Rule(rule) = step.warrant {
                rules[rule.0 as usize].steps += 1;
            }
        }
        for (&plan, &time) in self.clock.iter().flat_map(|clock| &clock.plans) {
            if let Some(rule) = self.rule_of(plan) {
                rules[rule.0 as usize].time += time;
            }
        }
        rules.retain(|cost| cost.steps > 0 || !cost.time.is_zero());
        rules.sort_by_key(|cost| std::cmp::Reverse((cost.time, cost.steps)));
        Costs {
            judgements,
            rules,
            steps: self.steps.len(),
            moves: self.limits.work - self.fuel,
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
            let inputs =
                &self.stacks.slots[frame.base as usize..][..procedure.arity - procedure.outputs];
            Call {
                judgement: procedure.judgement,
                mode: procedure.mode,
                inputs: inputs.into(),
            }
        });
    }

    pub(crate) fn profile(&self) -> Profile {
        let mut counts = FxHashMap::<RuleId, u32>::default();
        for (&start, &count) in &self.samples.plans {
            if let Some(rule) = self.rule_of(start) {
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
