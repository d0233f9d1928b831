//! How far each rule gets with a goal, found by running the goal's plans again with probes in them.

use rustc_hash::FxHashMap;

use super::code::{NONE, ProcedureId, Slot};
use super::{Engine, Halt};
use crate::language::{Bindings, DefinedBy, JudgementId, RuleId};
use crate::logic::builtin::Row;
use crate::logic::kernel::{Call, StepId};
use crate::logic::term::Term;

/// How many tries that fail at one premise are kept.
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
    pub(super) passed: Vec<usize>,
    /// No probe comes before it in its plan.
    pub(super) is_first: bool,
    pub(super) values: Vec<Option<Slot>>,
}

/// A try of a rule that failed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Attempt {
    pub(crate) rule: RuleId,
    pub(crate) obstacle: Obstacle,
    /// The premises that held before it.
    pub(crate) passed: Vec<usize>,
    pub(crate) bindings: Bindings,
}

#[derive(Clone, Default)]
pub(super) struct Probing {
    /// The probed twin of each procedure.
    twins: FxHashMap<ProcedureId, ProcedureId>,
    attempts: Vec<Attempt>,
    /// The last probe that was passed, with the try that passed it.
    latest: Option<(u32, Attempt)>,
}

impl Probing {
    fn keep(&mut self, attempt: Attempt) {
        let is_rival =
            |other: &&Attempt| (other.rule, other.obstacle) == (attempt.rule, attempt.obstacle);
        let rivals = || self.attempts.iter().filter(is_rival);
        if rivals().count() < KEPT && rivals().all(|other| *other != attempt) {
            self.attempts.push(attempt);
        }
    }
}

impl Engine<'_> {
    /// For each rule whose conclusion fits `call`, the tries that failed.
    pub(crate) fn attempts(&mut self, call: &Call) -> Result<Vec<Attempt>, Halt> {
        let procedure = self.program.procedure(self.set, call.judgement, call.mode);
        let next = self.program.procedures.len() as ProcedureId;
        let twin = *self.probing.twins.entry(procedure).or_insert(next);
        if twin == next {
            (self.program).add_procedure(self.set, call.judgement, call.mode);
        }
        if self.program.procedures[twin as usize].body.is_none() {
            self.compile(twin, true);
        }
        self.probe(twin, &call.inputs)
    }

    /// Runs a procedure that was compiled with probes.
    pub(super) fn probe(
        &mut self,
        procedure: ProcedureId,
        inputs: &[Term],
    ) -> Result<Vec<Attempt>, Halt> {
        self.probing.attempts.clear();
        self.probing.latest = None;
        self.run(NONE, procedure, inputs)?;
        if let Some((_, last)) = self.probing.latest.take() {
            self.probing.keep(last);
        }
        Ok(std::mem::take(&mut self.probing.attempts))
    }

    /// The instances of a judgement, built in or not, that have these arguments.
    pub(crate) fn instances(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Vec<Row>, Halt> {
        let DefinedBy::Builtin(builtin) = self.set.judgement(judgement).definition else {
            let found = self.find_all(judgement, arguments)?;
            return Ok(found.into_iter().map(|found| found.arguments).collect());
        };
        let row: Row = arguments
            .iter()
            .map(|it| it.unwrap_or(Term::EMPTY_SET))
            .collect();
        let given = self.call_for(judgement, arguments).mode.0;
        let readings = self
            .set
            .signature
            .readings(&self.set.judgement(judgement).sorts);
        let rows = builtin.answers(
            &mut self.store,
            &mut self.cache,
            readings,
            &row,
            given,
            self.fuel as usize,
        )?;
        let mut rows = rows.ok_or(Halt::Work(self.limits.work))?;
        rows.retain(|row| super::agrees(arguments, row));
        Ok(rows)
    }

    /// How many steps the derivation of `step` has as a tree. `sizes` keeps those of earlier steps.
    pub(crate) fn tree_size(&self, step: StepId, sizes: &mut Vec<u64>) -> u64 {
        while sizes.len() < self.steps.len().min(step as usize + 1) {
            let premises = self.steps.step(sizes.len() as StepId).premises(self.set);
            let cited = premises.flat_map(|(_, cited)| cited);
            let size = |&earlier: &StepId| sizes.get(earlier as usize).copied().unwrap_or(1);
            sizes.push(cited.map(size).fold(1, u64::saturating_add));
        }
        sizes.get(step as usize).copied().unwrap_or(1)
    }

    #[cold]
    pub(super) fn note_visit(&mut self, probe: u32, base: usize) -> bool {
        let Probe {
            rule,
            obstacle,
            ref passed,
            ref values,
            ..
        } = self.program.probes[probe as usize];
        let bindings = values
            .iter()
            .map(|slot| slot.map(|slot| self.stacks.slots[base + slot as usize]))
            .collect();
        let attempt = Attempt {
            rule,
            obstacle,
            passed: passed.clone(),
            bindings,
        };
        // The try before has failed, unless this probe comes next in its plan.
        if let Some((before, failed)) = self.probing.latest.replace((probe, attempt))
            && (before + 1 != probe || self.program.probes[probe as usize].is_first)
        {
            self.probing.keep(failed);
        }
        true
    }
}
