//! Fitting a rule to judgements that a person has chosen. Nothing here is trusted.

use crate::language::notation::Style;
use crate::language::{
    Atom, Bindings, Goal, JudgementId, Matcher, Pattern, Premise, Role, Rule, RuleId, RuleSet,
};
use crate::logic::builtin::Row;
use crate::logic::kernel::StepId;
use crate::logic::term::Term;
use crate::search::engine::{Application, Found, Halt, Obstacle};
use crate::search::explain::{Reason, best_reason, premise_text};
use crate::search::prover::Prover;

/// The work that one match may take.
const FUEL: u64 = 2_000_000;

/// The premises that a person derives, as against the side conditions, which are worked out.
pub(crate) fn main_premises<'r>(set: &RuleSet, rule: &'r Rule) -> Vec<(usize, &'r Atom)> {
    let main = |at: usize| match &rule.premises[at] {
        Premise::Holds(atom) => {
            let judgement = set.judgement(atom.judgement);
            (judgement.role == Role::Relation && !judgement.is_builtin()).then_some((at, atom))
        }
        _ => None,
    };
    let written = rule.written_premises.iter();
    written
        .filter_map(|it| main(it.premises.clone().last()?))
        .collect()
}

pub(crate) fn known(row: &Row) -> Vec<Option<Term>> {
    row.iter().copied().map(Some).collect()
}

/// Every extension of `bindings` under which the patterns are the terms that are given.
pub(crate) fn matches(
    prover: &mut Prover,
    rule: &Rule,
    patterns: &[Pattern],
    terms: &[Option<Term>],
    bindings: &Bindings,
) -> Result<Vec<Bindings>, Halt> {
    let mut matcher = Matcher {
        universe: &prover.set.signature,
        variables: &rule.variables,
        store: prover.store_mut(),
        sorts: &mut Default::default(),
        fuel: &mut { FUEL },
    };
    let pairs = patterns.iter().zip(terms);
    let found = matcher.solutions(
        pairs.filter_map(|(pattern, &term)| Some((pattern, term?))),
        bindings,
    );
    found.map_err(|_| Halt::Other(format!("rule ({}) fits in too many ways", rule.name)))
}

/// The premise at `at` as it is written, with the values that are known.
pub(crate) fn premise_with(prover: &Prover, rule: &Rule, at: usize, bindings: &Bindings) -> String {
    let written = rule
        .written_premises
        .iter()
        .find(|it| it.premises.contains(&at));
    let fragments = written.map_or(&[][..], |it| &it.fragments);
    prover
        .scene(Style::BRIEF)
        .printer()
        .fragments(rule, fragments, |var| bindings[var])
}

/// If `judgement` is a function that is given a wrong result, what it computes to, in words.
fn value_of(
    prover: &mut Prover,
    judgement: JudgementId,
    arguments: &[Option<Term>],
) -> Option<String> {
    let declared = prover.set.judgement(judgement);
    let (result, inputs) = arguments.split_last()?;
    if declared.role != Role::Function || result.is_none() || inputs.contains(&None) {
        return None;
    }
    let rows = prover
        .engine()
        .instances(judgement, &[inputs, &[None]].concat())
        .ok()?;
    let Some(row) = rows.first() else {
        return Some("it has no value".to_owned());
    };
    let printer = prover.scene(Style::BRIEF).printer();
    let value = printer.term(*row.last()?, *declared.sorts.last()?);
    Some(format!("it computes to {value}"))
}

fn value_lacked(prover: &mut Prover, reason: &Reason) -> Option<String> {
    let Obstacle::Premise(at) = reason.attempt.obstacle else {
        return None;
    };
    match &prover.set.rule(reason.attempt.rule).premises[at] {
        Premise::Holds(atom) => value_of(prover, atom.judgement, &reason.arguments),
        _ => None,
    }
}

/// The same for a side condition that stands on a line of its own, and is false.
pub(super) fn value_in(prover: &mut Prover, goal: &Goal) -> Option<String> {
    if goal.question.is_none() {
        return value_of(prover, goal.judgement, &goal.arguments);
    }
    let &id = prover.set.judgement(goal.judgement).rules.first()?;
    let rule = prover.set.rule(id);
    let application = Application {
        rule: id,
        bindings: &smallvec::smallvec![None; rule.variables.len()],
        cited: &vec![None; rule.premises.len()],
    };
    let attempts = prover.engine().apply(&application).ok()?.err()?;
    let reason = best_reason(prover, attempts)?;
    value_lacked(prover, &reason)
        .or_else(|| Some(premise_text(prover.scene(Style::BRIEF), &reason)))
}

/// The step by `rule` with these values and premises, or else in words what it lacks.
pub(crate) fn complete(
    prover: &mut Prover,
    rule: RuleId,
    bindings: &Bindings,
    cited: &[Option<StepId>],
) -> Result<Result<Found, String>, Halt> {
    let attempts = match prover.apply(&Application {
        rule,
        bindings,
        cited,
    })? {
        Ok(found) => return Ok(Ok(found)),
        Err(attempts) => attempts,
    };
    let name = &prover.set.rule(rule).name;
    Ok(Err(match best_reason(prover, attempts) {
        Some(reason) => {
            let premise = premise_text(prover.scene(Style::BRIEF), &reason);
            let value = value_lacked(prover, &reason).map(|value| format!(": {value}"));
            format!(
                "rule ({name}) needs {premise}, which doesn't hold{}",
                value.unwrap_or_default()
            )
        }
        None => format!("rule ({name}) doesn't give this"),
    }))
}
