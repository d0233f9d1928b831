//! Fitting a rule to judgements that a person has chosen. Nothing here is trusted.

use crate::language::notation::Style;
use crate::language::{Atom, Bindings, Matcher, Pattern, Premise, Role, Rule, RuleId, RuleSet};
use crate::logic::builtin::Row;
use crate::logic::kernel::StepId;
use crate::logic::term::Term;
use crate::search::engine::{Application, Found, Halt};
use crate::search::explain::best_reason;
use crate::search::explain::premise_text;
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

/// The step by `rule` with these values and premises, or else in words what it lacks.
pub(crate) fn complete(
    prover: &mut Prover,
    rule: RuleId,
    bindings: &Bindings,
    cited: &[Option<StepId>],
) -> Result<Result<Found, String>, Halt> {
    let attempts = match prover.engine().apply(&Application {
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
            format!("rule ({name}) needs {premise}, which doesn't hold")
        }
        None => format!("rule ({name}) doesn't give this"),
    }))
}
