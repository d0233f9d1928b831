//! How far each rule gets with a goal, found by running the goal's plans again with probes in them.

use rustc_hash::FxHashMap;

use super::code::{NONE, Procedure, ProcedureId, Slot};
use super::{Engine, Halt};
use crate::kernel::Call;
use crate::rules::{Bindings, RuleId};

/// How many of a rule's furthest attempts are kept.
const KEPT: usize = 12;

/// What an attempt was about to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    Hint,
    Premise(usize),
}

/// A place in a plan, with the slot of each variable that is bound there.
#[derive(Clone, Debug)]
pub(super) struct Probe {
    pub(super) rule: RuleId,
    pub(super) obstacle: Obstacle,
    pub(super) passed: usize,
    pub(super) values: Vec<Option<Slot>>,
}

/// A try of a rule that got as far as any.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Attempt {
    pub(crate) rule: RuleId,
    pub(crate) obstacle: Obstacle,
    /// How many premises held before it.
    pub(crate) passed: usize,
    pub(crate) bindings: Bindings,
}

impl Attempt {
    fn progress(&self) -> (usize, bool) {
        (self.passed, self.obstacle != Obstacle::Hint)
    }
}

#[derive(Clone, Default)]
pub(super) struct Probing {
    /// The probed twin of each procedure.
    twins: FxHashMap<ProcedureId, ProcedureId>,
    attempts: Vec<Attempt>,
}

impl Engine<'_> {
    /// For each rule whose conclusion fits `call`, the tries that got furthest.
    pub(crate) fn attempts(&mut self, call: &Call) -> Result<Vec<Attempt>, Halt> {
        let procedure = self.program.procedure(self.set, call.judgement, call.mode);
        let next = self.program.procedures.len() as ProcedureId;
        let twin = *self.probing.twins.entry(procedure).or_insert(next);
        if twin == next {
            self.program.procedures.push(Procedure {
                body: None,
                ..self.program.procedures[procedure as usize].clone()
            });
        }
        if self.program.procedures[twin as usize].body.is_none() {
            self.compile(twin, true);
        }
        self.probing.attempts.clear();
        self.run(NONE, twin, &call.inputs)?;
        Ok(std::mem::take(&mut self.probing.attempts))
    }

    #[cold]
    pub(super) fn note_visit(&mut self, probe: u32, base: usize) -> bool {
        let Probe {
            rule,
            obstacle,
            passed,
            ref values,
        } = self.program.probes[probe as usize];
        let bindings = values
            .iter()
            .map(|slot| slot.map(|slot| self.stacks.slots[base + slot as usize]))
            .collect();
        let (attempt, attempts) = (
            Attempt {
                rule,
                obstacle,
                passed,
                bindings,
            },
            &mut self.probing.attempts,
        );
        attempts.retain(|other| other.rule != rule || other.progress() >= attempt.progress());
        let rivals = || attempts.iter().filter(|other| other.rule == rule);
        if rivals().count() < KEPT
            && rivals().all(|other| other.progress() == attempt.progress() && *other != attempt)
        {
            attempts.push(attempt);
        }
        true
    }
}
