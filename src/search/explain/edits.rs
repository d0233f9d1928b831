//! Whether an edit of the rules is what makes a goal fail. The messages were written for the rules as they
//! were, so they can't say that.

use super::{Cause, Complaint, Failures, Reason, Request};
use crate::language::{
    Edit, Edits, Goal, JudgementId, Matcher, Role, RuleId, RuleSet, SortChecker,
};
use crate::logic::term::Term;
use crate::search::engine::Obstacle;
use crate::search::prover::Prover;

/// The moves that it may take to see whether a goal fits the conclusion of a rule.
const MATCHING_MOVES: u64 = 10_000;

/// How many edited rules are undone in turn, since each takes a search.
const MOST_UNDONE: usize = 4;

/// What the failure tree says of the edits. It sees one path, and nothing that a hint stands in for.
#[derive(Default)]
pub(super) struct Suspicion {
    /// The headline of an added premise that fails.
    added: Option<Complaint>,
    /// The dropped rules that might have applied.
    missed: Vec<String>,
}

impl Suspicion {
    pub(super) fn of(
        prover: &mut Prover,
        edits: &Edits,
        tree: &Failures,
        request: &Request,
    ) -> Self {
        let depth = failing_edit(prover.set, edits, tree);
        let mut missed = missed_rules(prover, edits, tree);
        if missed.is_empty() && tree.best_path().any(|it| it.cause == Cause::Hint) {
            missed.extend(edits.dropped.values().flatten().cloned());
            missed.sort();
        }
        Suspicion {
            added: depth.and_then(|depth| request.headline_at(prover, tree, depth)),
            missed,
        }
    }

    /// Has the complaints that an edit causes say so.
    pub(super) fn settle(
        self,
        prover: &mut Prover,
        goal: &Goal,
        edits: &Edits,
        request: &Request,
        complaints: &mut Vec<Complaint>,
    ) {
        // Messages are written for the rules without their errata too.
        let is_as_printed = prover.set.errata.iter().any(|it| !it.applied);
        let is_blamed = !is_as_printed
            && request.places.is_some()
            && blame(prover, goal, edits, request, complaints);
        let cites = |it: &Complaint| it.rule.as_ref().map(|it| it.rule.clone());
        let line = |it: &Complaint| {
            (
                it.error.file.clone(),
                it.error.location.as_ref().map(|it| it.position.line),
            )
        };
        match self.added {
            Some(added) if is_blamed => {
                // The tree has the premise's values.
                let same = complaints
                    .iter_mut()
                    .find(|it| (line(it), cites(it)) == (line(&added), cites(&added)));
                same.into_iter().for_each(|it| *it = added.clone());
            }
            Some(added)
                if !is_as_printed || complaints.iter().all(|it| cites(it) != cites(&added)) =>
            {
                complaints.retain(|it| line(it) != line(&added));
                complaints.push(added);
            }
            _ if is_blamed || self.missed.is_empty() => {}
            _ => prover.note(format!(
                "rule ({}) is left out, and might have applied",
                self.missed.join("), (")
            )),
        }
    }
}

/// The rules with one edit undone, and what to say of an error that goes away with it.
struct Undoing {
    set: RuleSet,
    rule: RuleId,
    says: String,
}

impl Undoing {
    fn of_added_premises(set: &RuleSet, id: RuleId, edit: &Edit) -> Option<Undoing> {
        let rule = set.rule(id);
        let is_added = |&at: &usize| {
            edit.added
                .iter()
                .any(|it| rule.written_premises[at].premises.contains(it))
        };
        let added = Vec::from_iter((0..rule.written_premises.len()).filter(is_added));
        let mut set = set.clone();
        for &at in added.iter().rev() {
            let latest = set.find_rule(rule.conclusion.judgement, &rule.name)?;
            set.amend(set.without_premise(latest, at)?);
        }
        let premises = added
            .iter()
            .map(|&at| rule.spell(&rule.written_premises[at].fragments));
        let premises = Vec::from_iter(premises).join(" and ");
        let says = format!(
            "rule ({}) now needs {premises}, which fails here",
            rule.name
        );
        Some(Undoing {
            set,
            rule: id,
            says,
        })
    }

    fn of_drop(set: &RuleSet, judgement: JudgementId, name: &str) -> Option<Undoing> {
        let (rule, mut set) = (dropped_rule(set, judgement, name)?, set.clone());
        set.amend(set.rule(rule).clone());
        let says = format!("rule ({name}) is left out, and is needed here");
        Some(Undoing { set, rule, says })
    }

    fn complaints(
        &self,
        prover: &Prover,
        goal: &Goal,
        request: &Request,
    ) -> Option<Vec<Complaint>> {
        let mut prover = prover.under(&self.set);
        prover.prepare(goal).ok()?;
        Some(
            match prover.engine().find(goal.judgement, &goal.arguments).ok()? {
                Some(_) => Vec::new(),
                None => request.word(&mut prover, goal, None),
            },
        )
    }
}

/// Rewords each complaint that goes away when an edit is undone, and says whether any does.
fn blame(
    prover: &Prover,
    goal: &Goal,
    edits: &Edits,
    request: &Request,
    complaints: &mut [Complaint],
) -> bool {
    let set = prover.set;
    let mut stricter = Vec::from_iter(edits.changed.iter().filter(|it| it.1.is_stricter));
    stricter.sort_by_key(|it| it.0.0);
    let dropped = edits
        .dropped
        .iter()
        .flat_map(|(&id, names)| names.iter().map(move |name| (id, name)));
    let mut dropped = Vec::from_iter(dropped);
    dropped.sort_by_key(|&(id, name)| (id.0, name));
    let undoings = (stricter.into_iter())
        .filter_map(|(&id, edit)| Undoing::of_added_premises(set, id, edit))
        .chain(
            dropped
                .into_iter()
                .filter_map(|(id, name)| Undoing::of_drop(set, id, name)),
        );
    let place = |it: &Complaint| {
        (
            it.error.file.clone(),
            it.error.location.as_ref().map(|it| it.position),
        )
    };
    let mut is_blamed = vec![false; complaints.len()];
    for undoing in undoings.take(MOST_UNDONE) {
        let Some(left) = undoing.complaints(prover, goal, request) else {
            continue;
        };
        for (complaint, is_blamed) in complaints.iter_mut().zip(&mut is_blamed) {
            if !*is_blamed && left.iter().all(|it| place(it) != place(complaint)) {
                (complaint.error.message, complaint.error.help) = (undoing.says.clone(), None);
                (complaint.rule, *is_blamed) = (Some(set.rule(undoing.rule).into()), true);
            }
        }
    }
    is_blamed.contains(&true)
}

/// Of a rule that was deleted from its file, only the name is known.
fn dropped_rule(set: &RuleSet, judgement: JudgementId, name: &str) -> Option<RuleId> {
    let mut ids = (0..set.rules.len() as u32).map(RuleId);
    ids.rfind(|&id| set.rule(id).name == name && set.rule(id).conclusion.judgement == judgement)
}

/// How many reasons of the best path lead to the deepest that fails at a premise which an edit has added.
fn failing_edit(set: &RuleSet, edits: &Edits, failures: &Failures) -> Option<usize> {
    let path = Vec::from_iter(failures.best_path());
    let is_stated = |reason: &&Reason| {
        set.judgement(set.rule(reason.attempt.rule).conclusion.judgement)
            .role
            != Role::Auxiliary
    };
    let is_cause = |&at: &usize| {
        let Some(edit) = edits.changed.get(&path[at].attempt.rule) else {
            return false;
        };
        let is_new =
            matches!(path[at].attempt.obstacle, Obstacle::Premise(it) if edit.added.contains(&it));
        // A premise that is reworded may only pass the goal on, to a rule that fails as it always did.
        is_new && (edit.is_stricter || !path[at + 1..].iter().any(is_stated))
    };
    (0..path.len()).rfind(is_cause).map(|at| at + 1)
}

/// The names of the dropped rules that might have derived a goal on the best path, the deepest goal's first.
fn missed_rules(prover: &mut Prover, edits: &Edits, failures: &Failures) -> Vec<String> {
    let below = failures
        .best_path()
        .filter_map(|reason| failures.below(reason));
    let goals = Vec::from_iter([&failures.goals[0]].into_iter().chain(below));
    let mut missed = goals.iter().rev().map(|goal| {
        let names = edits.dropped.get(&goal.judgement).into_iter().flatten();
        let might_derive = |name: &&String| {
            let id = dropped_rule(prover.set, goal.judgement, name);
            id.is_none_or(|id| fits(prover, id, &goal.arguments))
        };
        Vec::from_iter(names.filter(might_derive).cloned())
    });
    missed.find(|names| !names.is_empty()).unwrap_or_default()
}

fn fits(prover: &mut Prover, id: RuleId, arguments: &[Option<Term>]) -> bool {
    let (set, mut fuel) = (prover.set, MATCHING_MOVES);
    let rule = set.rule(id);
    let mut matcher = Matcher {
        universe: &set.signature,
        variables: &rule.variables,
        store: prover.store_mut(),
        sorts: &mut SortChecker::default(),
        fuel: &mut fuel,
    };
    let given = rule
        .conclusion
        .arguments
        .iter()
        .zip(arguments)
        .filter_map(|(pattern, term)| Some((pattern, (*term)?)));
    let matches = matcher.solutions(given, &smallvec::smallvec![None; rule.variables.len()]);
    // Too many ways to fit are at least one.
    !matches.is_ok_and(|found| found.is_empty())
}
