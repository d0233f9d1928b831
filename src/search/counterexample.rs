//! Looking for an instance of a property's premises of which its conclusion is false, and making it small.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::batches::{Batch, Fingerprints, Harvest, MOVES_FOR_AN_ANSWER};
use super::engine::{Found, Halt};
use super::prover::Prover;
use super::shrink::{Shrinker, Size};
use super::stages::Order;
use crate::language::{Goal, Property, Role, RuleId};
use crate::logic::term::Term;

/// The moves of a first try at a conclusion. One that takes more waits, so that it can't hold up the others.
const FIRST_TRY: u64 = 100_000;

/// The moves for shrinking a counterexample, and how many instances are tried with each smaller term.
const SHRINKING: (u64, usize) = (20_000_000, 4);

/// What the conclusion comes to for one instance.
#[derive(Clone)]
pub(crate) enum Ruling {
    Holds,
    Fails,
    Undecided(Halt),
}

/// The trial of one batch of instances.
pub(crate) struct Hunt<'a> {
    /// It has the instances, with their derivations.
    pub(crate) prover: Prover<'a>,
    property: &'a Property,
    /// The rules in the derivations of the premises and of the conclusions.
    pub(crate) used: BTreeSet<RuleId>,
    /// Those that were made since they were last taken.
    pub(crate) moves: u64,
}

impl<'a> Hunt<'a> {
    pub(crate) fn new(prover: Prover<'a>, property: &'a Property) -> Self {
        Hunt {
            prover,
            property,
            used: BTreeSet::new(),
            moves: 0,
        }
    }

    /// Finds instances, and has a first try at the conclusion of each until one fails.
    pub(crate) fn run(
        &mut self,
        batch: Batch,
        known: &Fingerprints,
    ) -> Result<(Harvest, Vec<Ruling>), Halt> {
        let premises = &self.property.premises;
        let harvest = batch.run(&mut self.prover, premises, known);
        if let Some(theorem) = self
            .prover
            .certify_all(premises.judgement, &harvest.found)?
        {
            self.used.extend(theorem.derivation().clauses_named());
        }
        let mut rulings = Vec::new();
        while rulings.len() < harvest.found.len() && self.moves <= batch.moves().max(4 * FIRST_TRY)
        {
            // The kernel goes through all terms for each check, so it gets the conclusions that hold at once.
            let mut judge = self.prover.within(FIRST_TRY);
            let left = harvest.found[rulings.len()..].iter();
            let held = Vec::from_iter(left.map_while(|it| self.derive(&mut judge, it)));
            judge.limit_search(self.prover.max_search());
            let ruling = match judge.certify_all(self.property.conclusion.judgement, &held) {
                Ok(theorem) => {
                    self.used.extend(
                        theorem
                            .iter()
                            .flat_map(|it| it.derivation().clauses_named()),
                    );
                    Ruling::Holds
                }
                Err(halt) => Ruling::Undecided(halt),
            };
            rulings.resize(rulings.len() + held.len(), ruling);
            if let Some(instance) = harvest.found.get(rulings.len()) {
                rulings.push(self.rule_on(self.prover.within(FIRST_TRY), instance));
            }
            if let Some(Ruling::Fails) = rulings.last() {
                break;
            }
        }
        Ok((harvest, rulings))
    }

    /// The ruling within the full limits.
    pub(crate) fn settle(&mut self, instance: &Found) -> Ruling {
        self.rule_on(self.prover.under(self.prover.set), instance)
    }

    /// A derivation of the conclusion, if the search readily finds one. The kernel has not seen it.
    fn derive(&mut self, judge: &mut Prover, instance: &Found) -> Option<Found> {
        let goal = self.property.conclusion_of(&instance.arguments);
        let found = judge.prepare(&goal).and_then(|()| judge.find(&goal));
        self.moves += judge.engine().moves();
        found.ok()?
    }

    fn rule_on(&mut self, mut judge: Prover, instance: &Found) -> Ruling {
        let proof = judge.prove(&self.property.conclusion_of(&instance.arguments));
        self.moves += match proof {
            Err(Halt::Work(limit)) => limit,
            _ => judge.engine().moves(),
        };
        match proof {
            Ok(Some(theorem)) => {
                self.used.extend(theorem.derivation().clauses_named());
                Ruling::Holds
            }
            Ok(None) => Ruling::Fails,
            Err(halt) => Ruling::Undecided(halt),
        }
    }

    /// The written rules that the property reaches.
    pub(crate) fn reached(&mut self) -> BTreeSet<RuleId> {
        let (set, property) = (self.prover.set, self.property);
        let dependencies = self.prover.engine().dependencies();
        let reached =
            [&property.premises, &property.conclusion].map(|it| dependencies.below(it.judgement));
        let written = reached
            .iter()
            .flatten()
            .map(|&id| set.judgement(id))
            .filter(|it| it.role != Role::Auxiliary);
        written.flat_map(|it| it.rules.iter().copied()).collect()
    }

    /// A small instance whose conclusion does not hold, given one that is undecided for this reason.
    pub(crate) fn least_undecided(&mut self, instance: Found, halt: Halt) -> (Found, Ruling) {
        let ruling = Ruling::Undecided(halt);
        let least = self.shrunk(instance.clone(), &ruling);
        // Shrinking goes by first tries.
        match (least.arguments != instance.arguments).then(|| self.settle(&least)) {
            None | Some(Ruling::Holds) => (instance, ruling),
            Some(ruling) => (least, ruling),
        }
    }

    /// Gives one variable a smaller value, for as long as some instance with that is smaller and fares no better than `ruling`.
    pub(crate) fn shrunk(&mut self, mut least: Found, ruling: &Ruling) -> Found {
        let mut tried = FxHashSet::default();
        self.moves = 0;
        while let Some(smaller) = self.smaller_counterexample(&least, ruling, &mut tried) {
            least = smaller;
        }
        least
    }

    fn smaller_counterexample(
        &mut self,
        than: &Found,
        ruling: &Ruling,
        tried: &mut FxHashSet<Vec<Option<Term>>>,
    ) -> Option<Found> {
        let (set, premises) = (self.prover.set, &self.property.premises);
        let names = &premises.unknowns;
        let variables =
            Vec::from_iter((0..names.len()).filter(|&at| !names[..at].contains(&names[at])));
        let limit = Size::of(self.prover.store(), &than.arguments);
        for &changed in &variables {
            let sort = set.judgement(premises.judgement).sorts[changed];
            let smaller = Shrinker::new(&set.signature, self.prover.store_mut())
                .smaller(than.arguments[changed], sort);
            for value in smaller {
                // The others may follow from it, or be free. So they are all found anew, or all but one, or none.
                let others = variables.iter().filter(|&&it| it != changed);
                let one_kept = others.map(std::slice::from_ref);
                for kept in [&[][..], &variables].into_iter().chain(one_kept) {
                    let given = |(name, &old): (&String, &Term)| match *name == names[changed] {
                        true => Some(value),
                        false => kept.iter().any(|&it| names[it] == *name).then_some(old),
                    };
                    let arguments = Vec::from_iter(names.iter().zip(&than.arguments).map(given));
                    if self.moves > SHRINKING.0 {
                        return None;
                    } else if !tried.insert(arguments.clone()) {
                        continue;
                    }
                    match self.counterexample_with(arguments, limit, ruling) {
                        Ok(found) => return Some(found),
                        Err(count) if kept.is_empty() && count < SHRINKING.1 => break,
                        Err(_) => {}
                    }
                }
            }
        }
        None
    }

    /// One that has these arguments and is below `limit`, or else how many instances were tried.
    fn counterexample_with(
        &mut self,
        arguments: Vec<Option<Term>>,
        limit: Size,
        ruling: &Ruling,
    ) -> Result<Found, usize> {
        let goal = Goal {
            arguments,
            ..self.property.premises.clone()
        };
        let bounds = (SHRINKING.1, 2 * MOVES_FOR_AN_ANSWER);
        let (listing, moves) =
            self.prover
                .generate(&goal, bounds, Order::BySize, &Fingerprints::default());
        self.moves += moves.max(MOVES_FOR_AN_ANSWER / 10);
        let count = listing.found.len();
        let is_better = |it: &Found| {
            Size::of(self.prover.store(), &it.arguments) < limit
                && self
                    .derive(&mut self.prover.within(FIRST_TRY), it)
                    .is_none()
                && (matches!(ruling, Ruling::Undecided(_))
                    || matches!(
                        self.rule_on(self.prover.within(FIRST_TRY), it),
                        Ruling::Fails
                    ))
        };
        listing.found.into_iter().find(is_better).ok_or(count)
    }
}
