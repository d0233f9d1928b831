//! What a derivation is held to: the goal that was set, and the rules that are allowed.

use smallvec::smallvec;

use super::fit::{complete, main_premises, matches};
use crate::base::{InputError, Problem, Source};
use crate::language::{Binding, Goal, JudgementId, Premise, Role, RuleId, RuleSet};
use crate::logic::term::Term;
use crate::search::engine::Halt;
use crate::search::prover::Prover;

#[derive(Clone, Debug, Default)]
pub(in crate::driver) struct Task {
    /// What it must conclude, and that as it was written.
    pub(in crate::driver) goal: Option<(Goal, String)>,
    /// The rules that no step may use. They stay in force, so a `not` means what it did.
    pub(in crate::driver) barred: Vec<RuleId>,
    /// Whether a hole that can be filled is no fault.
    pub(in crate::driver) fills: bool,
    /// Whether it is one answer of many. Its holes are then not looked into, and all of its lines share
    /// the limits of one search.
    pub(in crate::driver) is_marked: bool,
}

/// For a goal that is one judgement with unknowns or functions inside its terms, the rule that it was
/// given, and the premise of that which a person derives.
pub(in crate::driver) fn sole_premise(set: &RuleSet, goal: &Goal) -> Option<(RuleId, usize)> {
    goal.question.as_ref()?;
    let &id = set.judgement(goal.judgement).rules.first()?;
    let is_stated = |premise: &&Premise| {
        let judgement = premise.dependency().map(|it| set.judgement(it.0.judgement));
        judgement.is_some_and(|it| it.role != Role::Function && !it.is_builtin())
    };
    match main_premises(set, set.rule(id))[..] {
        [(at, _)] if set.rule(id).premises.iter().filter(is_stated).count() == 1 => Some((id, at)),
        _ => None,
    }
}

/// Reads a goal that typed steps can conclude.
pub(in crate::driver) fn read_task_goal(
    set: &mut RuleSet,
    source: Source,
    bindings: &[Binding],
) -> Result<(Goal, String), InputError> {
    let text = source.text().trim().to_owned();
    let problem = Problem::unusable("this is not one judgement, so no line can conclude it");
    let refusal = source.report(0..source.text().len(), problem);
    let goal = set.read_goal(source, bindings)?;
    match goal.question.is_some() && sole_premise(set, &goal).is_none() {
        true => Err(refusal),
        false => Ok((goal, text)),
    }
}

/// Whether a judgement of `terms` is `goal`, with some terms for its unknowns.
pub(in crate::driver) fn is_instance(
    prover: &mut Prover,
    goal: &Goal,
    judgement: JudgementId,
    terms: &[Term],
) -> Result<bool, Halt> {
    let terms_known = Vec::from_iter(terms.iter().copied().map(Some));
    if goal.question.is_none() {
        let mut pairs = goal.arguments.iter().zip(&terms_known);
        return Ok(
            goal.judgement == judgement && pairs.all(|(set, had)| set.is_none() || set == had)
        );
    }
    let Some((id, at)) = sole_premise(prover.set, goal) else {
        return Ok(false);
    };
    let rule = prover.set.rule(id);
    let atom = rule.premises[at].dependency().map(|it| it.0);
    let Some(atom) = atom.filter(|it| it.judgement == judgement) else {
        return Ok(false);
    };
    let mut cited = vec![None; rule.premises.len()];
    cited[at] = Some(prover.engine().claim(judgement, terms));
    let unbound = smallvec![None; rule.variables.len()];
    for bindings in matches(prover, rule, &atom.arguments, &terms_known, &unbound)? {
        if complete(prover, id, &bindings, &cited)?.is_ok() {
            return Ok(true);
        }
    }
    Ok(false)
}
