//! Whether an edit of the rules is what makes a goal fail. The messages were written for the rules as they
//! were, so they can't say that.

use super::{Cause, Complaint, Failures, Reason, Request};
use crate::language::{Edits, Goal, Matcher, Role, RuleId, RuleSet, SortChecker};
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

/// Rewords each complaint that goes away when a rule loses the premises that it has gained. Says whether any does.
fn blame(
    prover: &Prover,
    goal: &Goal,
    edits: &Edits,
    request: &Request,
    complaints: &mut [Complaint],
) -> bool {
    let mut stricter = Vec::from_iter(edits.changed.iter().filter(|it| it.1.is_stricter));
    stricter.sort_by_key(|it| it.0.0);
    let mut is_blamed = vec![false; complaints.len()];
    for (&id, edit) in stricter.into_iter().take(MOST_UNDONE) {
        let rule = prover.set.rule(id);
        let is_added = |&at: &usize| {
            edit.added
                .iter()
                .any(|it| rule.written_premises[at].premises.contains(it))
        };
        let added = Vec::from_iter((0..rule.written_premises.len()).filter(is_added));
        let Some(left) = complaints_without(prover, goal, request, id, &added) else {
            continue;
        };
        let premises = added
            .iter()
            .map(|&at| rule.spell(&rule.written_premises[at].fragments));
        let premises = Vec::from_iter(premises).join(" and ");
        for (complaint, is_blamed) in complaints.iter_mut().zip(&mut is_blamed) {
            let place = |it: &Complaint| {
                (
                    it.error.file.clone(),
                    it.error.location.as_ref().map(|it| it.position),
                )
            };
            if !*is_blamed && left.iter().all(|it| place(it) != place(complaint)) {
                complaint.error.message = format!(
                    "rule ({}) now needs {premises}, which fails here",
                    rule.name
                );
                (complaint.error.help, complaint.rule, *is_blamed) =
                    (None, Some(rule.into()), true);
            }
        }
    }
    is_blamed.contains(&true)
}

/// The complaints that there would be if rule `id` lacked these written premises.
fn complaints_without(
    prover: &Prover,
    goal: &Goal,
    request: &Request,
    mut id: RuleId,
    premises: &[usize],
) -> Option<Vec<Complaint>> {
    let mut set = prover.set.clone();
    for &at in premises.iter().rev() {
        let rule = set.without_premise(id, at)?;
        let (judgement, name) = (rule.conclusion.judgement, rule.name.clone());
        set.amend(rule);
        id = set.find_rule(judgement, &name)?;
    }
    let mut prover = prover.under(&set);
    prover.prepare(goal).ok()?;
    Some(
        match prover.engine().find(goal.judgement, &goal.arguments).ok()? {
            Some(_) => Vec::new(),
            None => request.word(&mut prover, goal, None),
        },
    )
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
            let set = prover.set;
            let mut ids = (0..set.rules.len() as u32).map(RuleId);
            // Of a rule that was deleted from its file, only the name is known.
            let id = ids.rfind(|&id| {
                set.rule(id).name == **name && set.rule(id).conclusion.judgement == goal.judgement
            });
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
