//! Finding what the kernel needs to accept a `not`.
//!
//! The kernel's own check of closure is run with the engine answering its questions, and the questions
//! whose answers matter are noted. So the refutation holds just what the kernel will ask for.

use super::compile::Compiler;
use super::plan::Planner;
use super::{Engine, Found, Halt, agrees};
use crate::language::{JudgementId, Mode, RuleId};
use crate::logic::builtin::Row;
use crate::logic::kernel::{Call, Fault, Knowledge, Orders, Refutation, Tools, check_closed};
use crate::logic::term::Term;
use rustc_hash::FxHashSet;

/// A refutation, and what must come before it.
#[derive(Default)]
pub(super) struct Draft {
    /// Its witnesses are the engine's steps.
    pub(super) refutation: Refutation,
    /// Calls that must be closed in earlier refutations.
    pub(super) settled: Vec<Call>,
}

struct Refuter<'a, 'e> {
    engine: &'a mut Engine<'e>,
    orders: &'a mut Orders,
    draft: Draft,
    waiting: Vec<Call>,
    /// What stopped the engine, which the kernel's errors can't carry.
    halt: Option<Halt>,
}

impl Engine<'_> {
    /// Closes `root` and the calls that it leans on, but for those `closed` already.
    pub(super) fn refute(
        &mut self,
        root: Call,
        closed: &FxHashSet<Call>,
        orders: &mut Orders,
    ) -> Result<Draft, Halt> {
        let set = self.set;
        let mut refuter = Refuter {
            engine: self,
            orders,
            draft: Draft::default(),
            waiting: vec![root],
            halt: None,
        };
        let mut seen = FxHashSet::default();
        while let Some(call) = refuter.waiting.pop() {
            if closed.contains(&call) || !seen.insert(call.clone()) {
                continue;
            }
            let answers: Vec<Row> = refuter
                .engine
                .answers(&call)?
                .into_iter()
                .map(|found| found.arguments)
                .collect();
            if let Err(fault) = check_closed(&mut refuter, set, &call, &answers) {
                return Err(refuter.halt.unwrap_or_else(|| match fault {
                    Fault::Undecided(reason) => Halt::Other(reason),
                    _ => Halt::Unrefuted(set.judgement(call.judgement).key.clone()),
                }));
            }
            refuter.draft.refutation.calls.push((call, answers));
        }
        Ok(refuter.draft)
    }
}

impl Refuter<'_, '_> {
    fn ask(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<(Call, Vec<Found>), Fault> {
        let call = self.engine.call_for(judgement, arguments);
        match self.engine.answers(&call) {
            Ok(found) => Ok((call, found)),
            Err(halt) => Err(Fault::Undecided(self.halt.insert(halt).to_string())),
        }
    }

    fn witness(&mut self, found: Vec<Found>) -> Vec<Row> {
        self.draft
            .refutation
            .witnesses
            .extend(found.iter().map(|found| found.step));
        found.into_iter().map(|found| found.arguments).collect()
    }
}

impl Knowledge for Refuter<'_, '_> {
    fn tools(&mut self) -> Tools<'_> {
        let Engine {
            store,
            cache,
            sorts,
            fuel,
            ..
        } = self.engine;
        Tools {
            store,
            cache,
            sorts,
            fuel,
        }
    }

    fn order(&mut self, rule: RuleId, mode: Mode) -> &[usize] {
        let Engine {
            set,
            overview,
            store,
            ..
        } = self.engine;
        let plan = || {
            Planner::plan(
                &mut Compiler {
                    set,
                    overview,
                    store,
                    program: &mut Default::default(),
                    probing: false,
                },
                rule,
                None,
                mode,
            )
            .order
        };
        self.orders.entry((rule, mode)).or_insert_with(plan)
    }

    fn possible(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Option<Vec<Row>>, Fault> {
        let (call, found) = self.ask(judgement, arguments)?;
        if arguments.iter().all(Option::is_some)
            && found
                .iter()
                .any(|found| agrees(arguments, &found.arguments))
        {
            // A premise that holds refutes nothing.
            return Ok(None);
        }
        self.waiting.push(call);
        Ok(Some(
            found.into_iter().map(|found| found.arguments).collect(),
        ))
    }

    fn certain(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Vec<Row>, Fault> {
        let (_, mut found) = self.ask(judgement, arguments)?;
        found.retain(|found| agrees(arguments, &found.arguments));
        Ok(self.witness(found))
    }

    fn exact(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Option<Vec<Row>>, Fault> {
        let (call, found) = self.ask(judgement, arguments)?;
        self.draft.settled.push(call);
        Ok(Some(self.witness(found)))
    }
}
