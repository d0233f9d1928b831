//! Whether an edit of the rules is what makes a goal fail. The messages were written for the rules as they
//! were, so they can't say that.

use super::{Failures, Reason};
use crate::language::{Edits, Matcher, Role, RuleId, RuleSet, SortChecker};
use crate::logic::term::Term;
use crate::search::engine::Obstacle;
use crate::search::prover::Prover;

/// The moves that it may take to see whether a goal fits the conclusion of a rule.
const MATCHING_MOVES: u64 = 10_000;

/// How many reasons of the best path lead to the deepest that fails at a premise which an edit has added.
pub(super) fn failing_edit(set: &RuleSet, edits: &Edits, failures: &Failures) -> Option<usize> {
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
pub(super) fn missed_rules(prover: &mut Prover, edits: &Edits, failures: &Failures) -> Vec<String> {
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
