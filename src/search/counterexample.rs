//! Looking for an instance of a property's premises of which its conclusion is false, and making it small.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::engine::{Found, Halt};
use super::prover::Prover;
use super::stages::Order;
use crate::language::{Goal, Property, Role, RuleId, SortChecker, SortId};
use crate::logic::term::{Store, Term};

/// The moves for each instance that is wanted.
const MOVES_FOR_AN_INSTANCE: u64 = 10_000;

/// How many smaller terms are tried in all, and how many instances of each.
const SHRINKING: (usize, usize) = (1000, 3);

pub(crate) enum Finding {
    /// None of the instances is a counterexample.
    Nothing {
        /// Whether the premises have no others.
        is_exhaustive: bool,
        unused: Vec<RuleId>,
    },
    Counterexample(Found),
    /// The conclusion of this instance is undecided.
    Undecided(Found, Halt),
    /// No instance was found, for this reason if there may be one.
    NoInstance(Option<Halt>),
}

pub(crate) struct Hunt<'h, 'a> {
    prover: &'h mut Prover<'a>,
    property: &'h Property,
    tried: FxHashSet<Vec<Term>>,
    used: BTreeSet<RuleId>,
}

impl<'h, 'a> Hunt<'h, 'a> {
    pub(crate) fn new(prover: &'h mut Prover<'a>, property: &'h Property) -> Self {
        Hunt {
            prover,
            property,
            tried: FxHashSet::default(),
            used: BTreeSet::new(),
        }
    }

    pub(crate) fn tried(&self) -> usize {
        self.tried.len()
    }

    /// Tries up to `most` instances: half of them by size, and the others at random.
    pub(crate) fn run(&mut self, most: usize, seed: u64) -> Result<Finding, Halt> {
        let premises = &self.property.premises;
        let (mut is_exhaustive, mut last_halt) = (false, None);
        for (order, quota) in [
            (Order::BySize, most.div_ceil(2)),
            (Order::Random(seed), most),
        ] {
            if is_exhaustive || self.tried() >= quota {
                break;
            }
            let work = MOVES_FOR_AN_INSTANCE.saturating_mul(quota as u64);
            let listing = self.prover.generate(premises, quota, order, Some(work));
            (is_exhaustive, last_halt) = (
                listing.halt.is_none() && listing.found.len() < quota,
                listing.halt,
            );
            let mut new = listing.found;
            new.retain(|it| !self.tried.contains(&it.arguments[..]));
            new.truncate(quota - self.tried());
            if let Some(theorem) = self.prover.certify_all(premises.judgement, &new)? {
                self.used.extend(theorem.derivation().clauses_named());
            }
            for instance in new {
                self.tried.insert(instance.arguments.to_vec());
                match self.holds(&instance) {
                    Ok(true) => {}
                    Ok(false) => return Ok(Finding::Counterexample(self.shrunk(instance))),
                    Err(halt) => return Ok(Finding::Undecided(instance, halt)),
                }
            }
        }
        Ok(match self.tried() {
            0 => Finding::NoInstance(last_halt),
            _ => Finding::Nothing {
                is_exhaustive,
                unused: self.unused(),
            },
        })
    }

    /// Each has a search of its own, as the preconditions of hints are asked of a search's first goal.
    fn holds(&mut self, instance: &Found) -> Result<bool, Halt> {
        let goal = self.property.conclusion_of(&instance.arguments);
        let theorem = self.prover.under(self.prover.set).prove(&goal)?;
        self.used.extend(
            theorem
                .iter()
                .flat_map(|it| it.derivation().clauses_named()),
        );
        Ok(theorem.is_some())
    }

    /// The written rules that the property reaches, and that no derivation used.
    fn unused(&mut self) -> Vec<RuleId> {
        let (set, property) = (self.prover.set, self.property);
        let dependencies = self.prover.engine().dependencies();
        let reached =
            [&property.premises, &property.conclusion].map(|it| dependencies.below(it.judgement));
        let written = reached
            .iter()
            .flatten()
            .map(|&id| set.judgement(id))
            .filter(|it| it.role != Role::Auxiliary);
        let rules = BTreeSet::from_iter(written.flat_map(|it| it.rules.iter().copied()));
        rules.difference(&self.used).copied().collect()
    }

    /// Gives one variable a smaller value and finds the others anew, for as long as that is a counterexample.
    fn shrunk(&mut self, mut least: Found) -> Found {
        let mut tries = SHRINKING.0;
        while let Some(smaller) = self.smaller_counterexample(&least, &mut tries) {
            least = smaller;
        }
        least
    }

    fn smaller_counterexample(&mut self, than: &Found, tries: &mut usize) -> Option<Found> {
        let premises = &self.property.premises;
        let total = |store: &Store, it: &Found| {
            it.arguments
                .iter()
                .map(|&it| size(store, it))
                .sum::<usize>()
        };
        let limit = total(self.prover.store(), than);
        for (at, name) in premises.unknowns.iter().enumerate() {
            if premises.unknowns[..at].contains(name) {
                continue;
            }
            let sort = self.prover.set.judgement(premises.judgement).sorts[at];
            for value in self.reductions(than.arguments[at], sort) {
                *tries = tries.checked_sub(1)?;
                let arguments = premises
                    .unknowns
                    .iter()
                    .map(|it| (it == name).then_some(value));
                let goal = Goal {
                    arguments: arguments.collect(),
                    ..premises.clone()
                };
                let listing = self.prover.generate(
                    &goal,
                    SHRINKING.1,
                    Order::BySize,
                    Some(MOVES_FOR_AN_INSTANCE),
                );
                let is_better = |it: &Found| {
                    total(self.prover.store(), it) < limit && matches!(self.holds(it), Ok(false))
                };
                if let Some(found) = listing.found.into_iter().find(is_better) {
                    return Some(found);
                }
            }
        }
        None
    }

    /// The terms of `sort` that `term` becomes when a part takes the place of a form around it.
    fn reductions(&mut self, term: Term, sort: SortId) -> Vec<Term> {
        let (signature, store) = (&self.prover.set.signature, self.prover.store());
        let Some((form, parts)) = store.as_construct(term).map(|it| (it.0, it.1.to_vec())) else {
            return Vec::new();
        };
        let (binders, mut sorts) = (store.binders(form).to_vec(), SortChecker::default());
        let mut found = Vec::new();
        add_parts(store, term, false, &mut found);
        found.retain(|&part| sorts.check(signature, store, part, sort));
        found.sort_by_cached_key(|&part| size(store, part));
        for at in (0..parts.len()).filter(|&at| binders.iter().all(|it| it.name != at)) {
            for part in self.reductions(parts[at], signature.constructor(form).arguments[at]) {
                let mut parts = parts.clone();
                parts[at] = part;
                let store = self.prover.store_mut();
                let whole = store.construct(form, &parts);
                found.extend(sorts.check(signature, store, whole, sort).then_some(whole));
            }
        }
        found
    }
}

/// Adds the parts of `term`, at any depth, that mean the same in its place.
fn add_parts(store: &Store, term: Term, is_under_binder: bool, found: &mut Vec<Term>) {
    let Some((form, parts)) = store.as_construct(term) else {
        return;
    };
    let binders = store.binders(form);
    let is_under_binder = is_under_binder || !binders.is_empty();
    for (at, &part) in parts.iter().enumerate() {
        if binders.iter().all(|it| it.name != at) && !found.contains(&part) {
            found.extend((!is_under_binder || !store.is_loose(part)).then_some(part));
            add_parts(store, part, is_under_binder, found);
        }
    }
}

fn size(store: &Store, term: Term) -> usize {
    match (store.as_construct(term), store.items(&term)) {
        (Some((_, parts)), _) => 1 + parts.iter().map(|&it| size(store, it)).sum::<usize>(),
        (None, &[only]) if only == term => 1,
        (None, items) => items.iter().map(|&it| size(store, it)).sum(),
    }
}
