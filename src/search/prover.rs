//! From a goal to a verdict: choosing the hints, searching, and having the kernel check what is found.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::base::InputError;
use crate::language::Scene;
use crate::language::notation::Style;
use crate::language::{Fact, Goal, HintGroup, RuleSet};
use crate::logic::kernel;
use crate::logic::kernel::{Derivation, Fault, StepId, Theorem};
use crate::logic::term::Store;
use crate::search::engine::{Costs, Engine, Found, Halt, Limits};
use crate::search::explain::with_profile;

const EXTRACTION: &str = "extract and refute";

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) no_hints: bool,
    pub(crate) max_search: Option<u64>,
    pub(crate) max_memory: Option<usize>,
    /// Whether to keep [`Prover::costs`].
    pub(crate) counts_costs: bool,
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

/// What a document brings besides its goal.
#[derive(Clone, Default)]
pub(crate) struct Premises {
    pub(crate) facts: Vec<Fact>,
    /// The goal that it comes to under its grammar, of which those rules' hints ask their preconditions.
    pub(crate) under_grammar: Option<Goal>,
}

/// A search over one set of rules and facts. A copy starts with all that the original has found.
#[derive(Clone)]
pub(crate) struct Prover<'a> {
    pub(crate) set: &'a RuleSet,
    facts: &'a [Fact],
    premises: Premises,
    engine: Engine<'a>,
    settings: Settings,
    /// Which hints are off, and why.
    pub(crate) notes: Vec<String>,
    /// Whether each group of hints has been decided on.
    decided: Vec<bool>,
    /// Whether any has been decided against.
    lacks_hints: bool,
    /// The set with its messages, which copies of this prover read once between them.
    messages: Arc<OnceLock<Result<Option<RuleSet>, InputError>>>,
    /// The time that each phase has taken.
    pub(crate) phases: Vec<(&'static str, Duration)>,
    /// The work up to the end of the latest search.
    pub(crate) costs: Costs,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(set: &'a RuleSet, facts: &'a [Fact], settings: Settings) -> Self {
        let mut engine = Engine::new(set, set.store.clone(), facts, settings.limits(&set.store));
        if settings.counts_costs {
            engine.start_clock();
        }
        Prover {
            set,
            facts,
            premises: Premises::default(),
            engine,
            settings,
            notes: Vec::new(),
            decided: vec![false; set.hints.len()],
            lacks_hints: false,
            messages: Arc::default(),
            phases: Vec::new(),
            costs: Costs::default(),
        }
    }

    /// A fresh search over the same terms, by the rules alone.
    pub(crate) fn without_hints(&self, max_search: u64) -> Self {
        let settings = Settings {
            no_hints: true,
            max_search: Some(max_search),
            ..self.settings
        };
        let mut prover = Prover::new(self.set, self.facts, settings);
        prover.engine.store = self.store().clone();
        prover.assume(self.premises.clone());
        prover
    }

    /// Takes on the premises of a document, once and before any goal about it.
    pub(crate) fn assume(&mut self, premises: Premises) {
        self.engine.assume(&premises.facts);
        self.premises = premises;
    }

    pub(crate) fn facts(&self) -> Cow<'a, [Fact]> {
        match &self.premises.facts[..] {
            [] => self.facts.into(),
            more => [self.facts, more].concat().into(),
        }
    }

    pub(crate) fn store(&self) -> &Store {
        &self.engine.store
    }

    pub(crate) fn store_mut(&mut self) -> &mut Store {
        &mut self.engine.store
    }

    pub(crate) fn scene(&self, style: Style) -> Scene<'_> {
        Scene {
            set: self.set,
            store: self.store(),
            style,
        }
    }

    /// Does `work`, and adds its time to that of `phase`.
    pub(crate) fn timed<T>(&mut self, phase: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        match self.phases.iter_mut().find(|entry| entry.0 == phase) {
            Some(entry) => entry.1 += start.elapsed(),
            None => self.phases.push((phase, start.elapsed())),
        }
        result
    }

    /// Sets the limits for `goal`, and turns on the hints that it can use. A group's preconditions are
    /// asked of the first goal that reaches it, so a goal with other inputs needs a prover of its own.
    pub(crate) fn prepare(&mut self, goal: &Goal) -> Result<(), Halt> {
        self.renew_limits();
        if self.settings.no_hints || self.decided.iter().all(|&decided| decided) {
            return Ok(());
        }
        let reached = self.engine.dependencies().below(goal.judgement);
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
                Some(objection) => {
                    self.lacks_hints = true;
                    self.note(format!("the hints \"{}\" are off: {objection}", group.name));
                }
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
        for &(judgement, test) in &group.preconditions {
            let mut goals = [goal].into_iter().chain(&self.premises.under_grammar);
            let Some(goal) = goals.find(|goal| goal.judgement == judgement) else {
                continue;
            };
            if self.engine.find(test, &goal.arguments)?.is_some() {
                return Ok(None);
            }
            objection = Some("their precondition is false");
        }
        Ok(objection.map(str::to_owned))
    }

    /// A derivation that the kernel has accepted, or none if there is none.
    pub(crate) fn prove(&mut self, goal: &Goal) -> Result<Option<Theorem>, Halt> {
        let found = self.timed("search", |prover| {
            prover.prepare(goal)?;
            prover.engine.find(goal.judgement, &goal.arguments)
        });
        if self.settings.counts_costs {
            self.costs = self.engine.costs();
        }
        let certify = |found: Found| {
            let derivation = self.timed(EXTRACTION, |it| it.engine.extract_last(found.step))?;
            self.timed("check", |prover| prover.check(derivation))
        };
        let outcome = found.and_then(|found| found.map(certify).transpose());
        outcome.map_err(|halt| with_profile(self.set, &self.engine, halt))
    }

    /// The derivations of every answer, up to `most` in all. Hints hide alternatives, so none is used.
    pub(crate) fn prove_all(&mut self, goal: &Goal, most: usize) -> Result<Vec<Theorem>, Halt> {
        self.renew_limits();
        self.engine.keep_alternatives();
        let mut theorems = Vec::new();
        let found = self.engine.find_all(goal.judgement, &goal.arguments);
        for Found { step, .. } in
            found.map_err(|halt| with_profile(self.set, &self.engine, halt))?
        {
            for root in self.engine.derivations(step, most - theorems.len())? {
                theorems.push(self.certify(&[root])?);
            }
        }
        Ok(theorems)
    }

    /// Has the kernel check these steps of the search, and all that they rest on.
    pub(crate) fn certify(&mut self, roots: &[StepId]) -> Result<Theorem, Halt> {
        let derivation = self.timed(EXTRACTION, |it| it.engine.extract(roots))?;
        self.timed("check", |prover| prover.check(derivation))
    }

    fn check(&mut self, derivation: Derivation) -> Result<Theorem, Halt> {
        let fuel = self.settings.limits(&self.engine.store).work;
        let facts = self.facts();
        let Engine { store, cache, .. } = &mut self.engine;
        kernel::check(self.set, &facts, (store, cache), derivation, fuel).map_err(|rejection| {
            match rejection.fault {
                Fault::Undecided(reason) => Halt::Other(reason),
                _ => {
                    let fault = super::explain::describe_rejection(self.set, store, &rejection);
                    Halt::Other(format!(
                        "the kernel refused the derivation that was found: {fault}"
                    ))
                }
            }
        })
    }

    pub(crate) fn renew_limits(&mut self) {
        self.engine
            .set_limits(self.settings.limits(&self.engine.store));
    }

    /// The search itself, whose answers are for explanations and never for verdicts.
    pub(crate) fn engine(&mut self) -> &mut Engine<'a> {
        &mut self.engine
    }

    pub(crate) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The rule set with its messages, if it has any that still speak for the rules in force.
    fn read_messages(&mut self, goal: &Goal) -> Option<RuleSet> {
        let set = self.set;
        let extended = match self.messages.clone().get_or_init(|| set.with_messages()) {
            Ok(extended) => extended.as_ref()?.relocated(set, &mut self.engine.store),
            Err(error) => {
                self.note(format!("the messages are off: {error}"));
                return None;
            }
        };
        // The verdict is in, so the hints can't change it, and messages rest on what they rest on.
        let no_hints = std::mem::take(&mut self.settings.no_hints);
        let notes = self.notes.len();
        let is_prepared = self.prepare(goal).is_ok();
        self.settings.no_hints = no_hints;
        self.notes.truncate(notes);
        if is_prepared && set.left_out.is_empty() && !self.lacks_hints {
            return Some(extended);
        }
        self.note("the messages are off, as rules or hints that they rely on are".to_owned());
        None
    }

    /// Runs `word` on a prover that knows the set's messages too, and all that this one has found
    /// about the failed `goal`. This one then starts afresh, but for its terms.
    pub(crate) fn with_messages<T>(
        &mut self,
        goal: &Goal,
        word: impl FnOnce(&mut Prover) -> T,
    ) -> T {
        let Some(extended) = self.read_messages(goal) else {
            return word(self);
        };
        let mut fresh = Prover::new(self.set, self.facts, self.settings);
        fresh.assume(self.premises.clone());
        fresh.messages = self.messages.clone();
        let mut heir: Prover = std::mem::replace(self, fresh);
        heir.set = &extended;
        heir.engine.extend_to(&extended);
        heir.renew_limits();
        let worded = word(&mut heir);
        (self.engine.store, self.notes) = (heir.engine.store, heir.notes);
        (self.phases, self.costs) = (heir.phases, heir.costs);
        worded
    }
}
