//! From a goal to a verdict: choosing the hints, searching, and having the kernel check what is found.

use std::rc::Rc;

use crate::engine::{Engine, Found, Halt, Limits};
use crate::explain::{Failure, explain};
use crate::kernel::{self, Fault, StepId, Theorem};
use crate::rules::{Dependencies, Fact, Goal, HintGroup, RuleSet};
use crate::term::Store;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) no_hints: bool,
    pub(crate) max_search: Option<u64>,
    pub(crate) max_memory: Option<usize>,
}

impl Settings {
    /// The default limits grow with the input, so that a runaway search on a small one ends soon.
    pub(crate) fn limits(&self, store: &Store) -> Limits {
        Limits {
            work: self
                .max_search
                .unwrap_or(40_000_000 + 100 * store.bytes() as u64),
            memory: self.max_memory.unwrap_or((1 << 30) + 100 * store.bytes()),
        }
    }
}

/// A search over one set of rules and facts. A copy starts with all that the original has found.
#[derive(Clone)]
pub(crate) struct Prover<'a> {
    pub(crate) set: &'a RuleSet,
    pub(crate) facts: &'a [Fact],
    engine: Engine<'a>,
    settings: Settings,
    /// Which hints are off, and why.
    pub(crate) notes: Vec<String>,
    /// Whether each group of hints has been decided on.
    decided: Vec<bool>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(set: &'a RuleSet, facts: &'a [Fact], settings: Settings) -> Self {
        let engine = Engine::new(set, set.store.clone(), facts, settings.limits(&set.store));
        Prover {
            set,
            facts,
            engine,
            settings,
            notes: Vec::new(),
            decided: vec![false; set.hints.len()],
        }
    }

    pub(crate) fn store(&self) -> &Store {
        &self.engine.store
    }

    pub(crate) fn store_mut(&mut self) -> &mut Store {
        &mut self.engine.store
    }

    /// Sets the limits for `goal`, and turns on the hints that it can use. A group's preconditions are
    /// asked of the first goal that reaches it, so a goal with other inputs needs a prover of its own.
    fn prepare(&mut self, goal: &Goal) -> Result<(), Halt> {
        self.engine
            .set_limits(self.settings.limits(&self.engine.store));
        if self.settings.no_hints || self.decided.iter().all(|&decided| decided) {
            return Ok(());
        }
        let reached = Dependencies::of(self.set).below(goal.judgement);
        for (i, group) in self.set.hints.iter().enumerate() {
            if self.decided[i]
                || !group
                    .hinted
                    .iter()
                    .any(|judgement| reached.contains(judgement))
            {
                continue;
            }
            self.decided[i] = true;
            match self.objection(group, goal)? {
                Some(objection) => self
                    .notes
                    .push(format!("the hints \"{}\" are off: {objection}", group.name)),
                None => self.engine.use_hints(&group.hints),
            }
        }
        Ok(())
    }

    fn objection(&mut self, group: &HintGroup, goal: &Goal) -> Result<Option<String>, Halt> {
        if let objection @ Some(_) = group.objection(self.set) {
            return Ok(objection);
        }
        let mut objection = (!group.preconditions.is_empty())
            .then_some("they have no precondition for this kind of goal");
        for &(_, test) in group
            .preconditions
            .iter()
            .filter(|entry| entry.0 == goal.judgement)
        {
            if self.engine.find(test, &goal.arguments)?.is_some() {
                return Ok(None);
            }
            objection = Some("their precondition is false");
        }
        Ok(objection.map(str::to_owned))
    }

    /// A derivation that the kernel has accepted, or none if there is none.
    pub(crate) fn prove(&mut self, goal: &Goal) -> Result<Option<Theorem>, Halt> {
        self.prepare(goal)?;
        let found = self.engine.find(goal.judgement, &goal.arguments)?;
        found.map(|found| self.certify(found.step)).transpose()
    }

    /// The derivations of every answer, up to `most` in all. Hints hide alternatives, so none is used.
    pub(crate) fn prove_all(&mut self, goal: &Goal, most: usize) -> Result<Vec<Theorem>, Halt> {
        self.engine
            .set_limits(self.settings.limits(&self.engine.store));
        self.engine.keep_alternatives();
        let mut theorems = Vec::new();
        for Found { step, .. } in self.engine.find_all(goal.judgement, &goal.arguments)? {
            for root in self.engine.derivations(step, most - theorems.len())? {
                theorems.push(self.certify(root)?);
            }
        }
        Ok(theorems)
    }

    fn certify(&mut self, root: StepId) -> Result<Theorem, Halt> {
        let derivation = self.engine.extract(root)?;
        let fuel = self.settings.limits(&self.engine.store).work;
        let Engine { store, cache, .. } = &mut self.engine;
        kernel::check(self.set, self.facts, (store, cache), derivation, fuel).map_err(|rejection| {
            match rejection.fault {
                Fault::Undecided(reason) => Halt::Other(reason),
                _ => {
                    let fault = crate::render::describe_rejection(self.set, store, &rejection);
                    Halt::Other(format!(
                        "the kernel refused the derivation that was found: {fault}"
                    ))
                }
            }
        })
    }

    /// Why `goal`, which this prover has failed to derive, has no derivation.
    pub(crate) fn explain(&mut self, goal: &Goal) -> Option<Rc<Failure>> {
        self.engine
            .set_limits(self.settings.limits(&self.engine.store));
        explain(self.set, &mut self.engine, goal.judgement, &goal.arguments)
    }
}
