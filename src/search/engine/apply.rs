//! Applying one named rule, with some of its variables and premises settled by the caller.

use super::attempt::Attempt;
use super::code::{Body, NONE, ProcedureId};
use super::plan::Planner;
use super::{Engine, Found, Halt};
use crate::language::{Bindings, JudgementId, Mode, RuleId};
use crate::logic::kernel::{Step, StepId, Warrant};
use crate::logic::term::Term;

pub(crate) struct Application<'a> {
    pub(crate) rule: RuleId,
    pub(crate) bindings: &'a Bindings,
    /// The step that each premise rests on. The search does the premises that have none.
    pub(crate) cited: &'a [Option<StepId>],
}

impl Engine<'_> {
    /// A step by the rule, or else the tries that failed.
    pub(crate) fn apply(
        &mut self,
        application: &Application,
    ) -> Result<Result<Found, Vec<Attempt>>, Halt> {
        let procedure = self.compile_application(application, false);
        let arity = self.program.procedures[procedure as usize].arity;
        self.wanted = Some(vec![None; arity]);
        let found = self.answers_of(procedure, &[]);
        self.wanted = None;
        if let Some(found) = found?.into_iter().next() {
            return Ok(Ok(found));
        }
        let probed = self.compile_application(application, true);
        self.probe(probed, &[]).map(Err)
    }

    fn compile_application(&mut self, application: &Application, probing: bool) -> ProcedureId {
        let judgement = self.set.rule(application.rule).conclusion.judgement;
        let procedure = self.program.add_procedure(self.set, judgement, Mode(0));
        let start = self.program.ops.len() as u32;
        let plan = Planner::plan_application(&mut self.compiler(probing), application);
        self.program.procedures[procedure as usize].body = Some(Body {
            frame_size: plan.frame_size,
            otherwise: self.program.alternatives.len() as u32,
            ..Body::default()
        });
        self.program.alternatives.extend([start, NONE]);
        procedure
    }

    /// A step that only claims its conclusion. The kernel accepts it if that is a fact.
    pub(crate) fn claim(&mut self, judgement: JudgementId, arguments: &[Term]) -> StepId {
        self.steps
            .push(Warrant::Assumed(judgement), arguments, [], &[])
    }

    /// A step that another search has found.
    pub(crate) fn add_step(
        &mut self,
        warrant: Warrant,
        conclusion: &[Term],
        values: &[Term],
        cites: &[StepId],
    ) -> StepId {
        self.steps
            .push(warrant, conclusion, values.iter().copied(), cites)
    }

    /// A copy of a step, which is then the newest.
    pub(crate) fn repeat(&mut self, id: StepId) -> StepId {
        let step = self.steps.step(id);
        let (conclusion, values) = (step.conclusion.to_vec(), step.values.to_vec());
        let (warrant, cites) = (step.warrant, step.cites.to_vec());
        self.steps.push(warrant, &conclusion, values, &cites)
    }

    pub(crate) fn step(&self, id: StepId) -> Step<'_> {
        self.steps.step(id)
    }
}
