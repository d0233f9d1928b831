//! All that is said of a "no": complaints in the words of the messages, or else of the failure tree.

use std::path::Path;

use super::Reason;
use super::edits::Suspicion;
use super::headline::headline;
use super::messages::{complaints, message_for};
use super::{Failures, Move, Places, Spot};
use crate::base::{InputError, Location, Problem};
use crate::language::RuleName;
use crate::language::Scene;
use crate::language::notation::Style;
use crate::language::{Goal, RuleId};
use crate::logic::term::{Store, Term};
use crate::search::engine::Halt;
use crate::search::prover::Prover;

/// A standard's own way to word a failed goal. It has no complaint about a goal that is not its own.
pub(crate) type Explainer = fn(&mut Prover, &Goal, &Request) -> Result<Vec<Complaint>, Halt>;

pub(crate) struct Request<'a> {
    pub(crate) explainers: &'a [Explainer],
    /// The document that the goal is about, if there is one.
    pub(crate) places: Option<&'a dyn Places>,
    pub(crate) style: Style,
    pub(crate) most_errors: usize,
    pub(crate) wants_tree: bool,
    /// Every rule that fits, and not the best path alone.
    pub(crate) everything: bool,
}

/// One error, with what leads to its cause.
#[derive(Clone)]
pub(crate) struct Complaint {
    pub(crate) error: InputError,
    pub(crate) related: Vec<InputError>,
    /// The rule that demands what is lacking.
    pub(crate) rule: Option<RuleName>,
    /// The parts of the document that hold it, the outermost first, each with what it was held against.
    pub(crate) trail: Vec<(Location, Term)>,
}

impl From<InputError> for Complaint {
    fn from(error: InputError) -> Self {
        Complaint {
            error,
            related: Vec::new(),
            rule: None,
            trail: Vec::new(),
        }
    }
}

#[derive(Default)]
pub(crate) struct WhyNot {
    /// In the order of the document. There is none only if nothing is known but the verdict.
    pub(crate) complaints: Vec<Complaint>,
    /// There are more errors than were asked for.
    pub(crate) is_cut_short: bool,
    /// Present if it was wanted.
    pub(crate) tree: Option<Failures>,
    /// The position of the complaint that the tree's best path leads to.
    pub(crate) reached: usize,
}

/// The one constructed item of a sequence, such as an element amid white space, or else `term`.
fn core_of(store: &Store, term: Term) -> Term {
    let items = store.items(&term);
    let mut built = items
        .iter()
        .filter(|&&item| store.as_construct(item).is_some());
    match (built.next(), built.next()) {
        (Some(&only), None) => only,
        _ => term,
    }
}

impl Request<'_> {
    /// Where `step` leads from `spot`. If the document has no such part, an error stays where it is.
    pub(crate) fn follow(&self, store: &Store, spot: Spot, step: Move) -> Spot {
        let next = (self.places).and_then(|places| places.follow(store, spot, step));
        next.unwrap_or(spot)
    }

    pub(crate) fn complaint(
        &self,
        scene: Scene,
        spot: Spot,
        problem: Problem,
        rule: Option<RuleId>,
    ) -> Complaint {
        let (error, related) = match self.places {
            Some(places) => (places.report(spot, problem), places.related(spot)),
            None => (problem.in_file(Path::new("goal")), Vec::new()),
        };
        Complaint {
            error,
            related,
            rule: rule.map(|rule| scene.set.rule(rule).into()),
            trail: Vec::new(),
        }
    }

    /// Each reason of the best path, with the place in the document that it leads to.
    fn placed<'f>(&self, store: &Store, failures: &'f Failures) -> Vec<(&'f Reason, Spot)> {
        let (mut spot, mut parent) = (Spot::default(), Spot::default());
        let place = |reason: &'f Reason| {
            for &term in reason
                .member
                .iter()
                .chain(reason.arguments.iter().flatten())
            {
                let step = Move::Part(core_of(store, term));
                let follow = |from| self.places?.follow(store, from, step);
                match follow(spot) {
                    Some(next) if next.node != spot.node => (parent, spot) = (spot, next),
                    // A goal may hold an only child beside attributes, and fail at one of those.
                    next => spot = next.or_else(|| follow(parent)).unwrap_or(spot),
                }
            }
            (reason, spot)
        };
        failures.best_path().map(place).collect()
    }

    /// The first of `complaints` that is at or after the place where the best path ends.
    fn reached(
        &self,
        store: &Store,
        failures: &Failures,
        complaints: &[Complaint],
    ) -> Option<usize> {
        let end = self
            .places?
            .report(self.placed(store, failures).last()?.1, "".into());
        let start = |error: &InputError| error.location.as_ref().map(|it| it.span.start);
        (complaints.iter())
            .position(|it| it.error.file == end.file && start(&it.error) >= start(&end))
    }

    /// What the rule at this depth of the best path lacks, at its place.
    pub(super) fn headline_at(
        &self,
        prover: &Prover,
        failures: &Failures,
        depth: usize,
    ) -> Option<Complaint> {
        let mut path = self
            .placed(prover.store(), failures)
            .into_iter()
            .take(depth);
        let spot = path.next_back().map(|it| it.1).unwrap_or_default();
        let scene = prover.scene(self.style);
        let (text, rule) = headline(scene, failures, depth)?;
        Some(self.complaint(scene, spot, Problem::unusable(text), Some(rule)))
    }

    /// The complaints of the deepest goal on the best path that has a message, or else the headline.
    fn complaints_from(&self, prover: &mut Prover, failures: &Failures) -> Vec<Complaint> {
        let path = self.placed(prover.store(), failures).into_iter();
        for (goal, spot) in path
            .filter_map(|it| Some((failures.below(it.0)?, it.1)))
            .rev()
        {
            if let Some(message) = message_for(prover, goal.judgement, &goal.arguments) {
                let found =
                    complaints(prover.scene(self.style), self, message, spot, self.sought());
                if !found.is_empty() {
                    return found;
                }
            }
        }
        Vec::from_iter(self.headline_at(prover, failures, usize::MAX))
    }

    fn grow(&self, prover: &mut Prover, goal: &Goal) -> Option<Failures> {
        Failures::of(prover, goal.judgement, &goal.arguments, self.everything)
    }

    /// The complaints about a failed goal, in the best words that there are.
    pub(super) fn word(
        &self,
        prover: &mut Prover,
        goal: &Goal,
        tree: Option<&Failures>,
    ) -> Vec<Complaint> {
        prover.with_messages(goal, |prover| {
            // Where a format has no words of its own, its grammar's come before the tree's.
            let format = prover.set.format.as_ref();
            let grammar =
                format.and_then(|it| it.grammaticality.filter(|_| it.validity == goal.judgement));
            for asked in [goal.judgement].into_iter().chain(grammar) {
                let found =
                    message_for(prover, asked, &goal.arguments).map_or_else(Vec::new, |message| {
                        complaints(
                            prover.scene(self.style),
                            self,
                            message,
                            Spot::default(),
                            self.sought(),
                        )
                    });
                if !found.is_empty() {
                    return found;
                }
            }
            for explain in self.explainers {
                match explain(prover, goal, self) {
                    Ok(found) if !found.is_empty() => return found,
                    Ok(_) => {}
                    Err(halt) => prover.note(format!("the messages were not worked out: {halt}")),
                }
            }
            let grown = tree.is_none().then(|| self.grow(prover, goal)).flatten();
            tree.or(grown.as_ref())
                .map_or_else(Vec::new, |failures| self.complaints_from(prover, failures))
        })
    }

    /// One more than is shown tells whether there are more.
    pub(crate) fn sought(&self) -> usize {
        self.most_errors.saturating_add(1)
    }
}

/// Explains a goal that `prover` has failed to derive.
pub(crate) fn why_not(prover: &mut Prover, goal: &Goal, request: &Request) -> WhyNot {
    // The tree comes first, so that it shows the search that gave the verdict.
    let edits = prover.set.edits();
    let tree = (request.wants_tree || !edits.are_none())
        .then(|| request.grow(prover, goal))
        .flatten();
    let suspicion = tree
        .as_ref()
        .map(|tree| Suspicion::of(prover, &edits, tree, request));
    let mut complaints = request.word(prover, goal, tree.as_ref());
    if !edits.are_none() {
        suspicion
            .unwrap_or_default()
            .settle(prover, goal, &edits, request, &mut complaints);
    }
    let files = Vec::from_iter(complaints.iter().map(|it| it.error.file.clone()));
    complaints.sort_by_cached_key(|Complaint { error, .. }| {
        let position = error.location.as_ref().map(|location| location.position);
        (files.iter().position(|file| *file == error.file), position)
    });
    let is_cut_short = complaints.len() > request.most_errors;
    complaints.truncate(request.most_errors);
    let tree = tree.filter(|_| request.wants_tree);
    let reached = tree
        .as_ref()
        .and_then(|tree| request.reached(prover.store(), tree, &complaints));
    WhyNot {
        reached: reached.unwrap_or(0),
        complaints,
        is_cut_short,
        tree,
    }
}
