//! The ways in which rules apply to a goal.

use smallvec::smallvec;

use crate::driver::typed::fit::{known, main_premises, matches};
use crate::language::{
    Atom, Bindings, Goal, Pattern, Premise, Role, Rule, RuleId, RuleSet, Var, modes,
};
use crate::logic::term::Term;
use crate::search::engine::Halt;
use crate::search::prover::Prover;

/// How many ways to apply one rule are offered.
const MOST_WAYS: usize = 20;

pub(super) fn instantiate(
    prover: &mut Prover,
    patterns: &[Pattern],
    bindings: &Bindings,
) -> Vec<Option<Term>> {
    let instance =
        |pattern: &Pattern| pattern.instantiate(prover.store_mut(), &|var| bindings[var]);
    patterns.iter().map(instance).collect()
}

pub(super) fn is_ready(
    prover: &Prover,
    rule: &Rule,
    premise: &Premise,
    bindings: &Bindings,
) -> bool {
    let bound: Vec<bool> = bindings.iter().map(Option::is_some).collect();
    modes::is_ready(prover.set, &rule.variables, premise, &bound)
}

/// The ways to go on from `bindings` through the equations, built-ins and functions that can be run.
pub(super) fn advance(
    prover: &mut Prover,
    rule: &Rule,
    bindings: Bindings,
) -> Result<Vec<Bindings>, Halt> {
    let set = prover.set;
    let is_computed = |&at: &usize| match &rule.premises[at] {
        Premise::Holds(Atom { judgement, .. }) => match set.judgement(*judgement).role {
            Role::Function => true,
            // One that no one wrote takes the conclusion apart, as for `E[e]`.
            Role::Auxiliary => !(rule.written_premises.iter()).any(|it| it.premises.contains(&at)),
            _ => set.judgement(*judgement).is_builtin(),
        },
        other => matches!(other, Premise::Equal(..)),
    };
    let computed = (0..rule.premises.len()).filter(is_computed);
    let mut waiting = Vec::from_iter(computed.map(|at| &rule.premises[at]));
    let mut ways = vec![bindings];
    while let Some(next) = (waiting.iter()).position(|it| {
        ways.first()
            .is_some_and(|way| is_ready(prover, rule, it, way))
    }) {
        let premise = waiting.remove(next);
        for way in std::mem::take(&mut ways) {
            let (patterns, rows) = match premise {
                Premise::Equal(left, right) => {
                    let sides = vec![left.clone(), right.clone()];
                    let value = instantiate(prover, &sides, &way)
                        .into_iter()
                        .flatten()
                        .next();
                    (sides, vec![vec![value; 2]])
                }
                _ => {
                    let Some((atom, _)) = premise.dependency() else {
                        continue;
                    };
                    let arguments = instantiate(prover, &atom.arguments, &way);
                    let rows = prover.engine().instances(atom.judgement, &arguments)?;
                    (atom.arguments.clone(), rows.iter().map(known).collect())
                }
            };
            for row in rows {
                ways.extend(matches(prover, rule, &patterns, &row, &way)?);
            }
        }
        ways.truncate(MOST_WAYS);
    }
    Ok(ways)
}

/// Each way in which a rule's conclusion and its computed conditions fit `goal`.
pub(super) fn choices(
    prover: &mut Prover,
    goal: &Goal,
    barred: &[RuleId],
) -> Result<Vec<(RuleId, Bindings)>, Halt> {
    let (set, mut choices) = (prover.set, Vec::new());
    for &id in set
        .judgement(goal.judgement)
        .rules
        .iter()
        .filter(|it| !barred.contains(it))
    {
        let rule = set.rule(id);
        let unbound = smallvec![None; rule.variables.len()];
        let ways = matches(
            prover,
            rule,
            &rule.conclusion.arguments,
            &goal.arguments,
            &unbound,
        )?;
        for way in ways.into_iter().take(MOST_WAYS) {
            choices.extend(advance(prover, rule, way)?.into_iter().map(|it| (id, it)));
        }
    }
    Ok(choices)
}

/// The variables that a person must give values to, as no premise can be asked for them.
pub(super) fn left_open(set: &RuleSet, rule: &Rule, bindings: &Bindings) -> Vec<Var> {
    let mut bound = Vec::from_iter(bindings.iter().map(Option::is_some));
    let (mut waiting, mut open) = (Vec::from_iter(0..rule.premises.len()), Vec::new());
    let main = main_premises(set, rule);
    while main.iter().any(|it| waiting.contains(&it.0)) {
        let is_next =
            |&at: &usize| modes::is_ready(set, &rule.variables, &rule.premises[at], &bound);
        if let Some(next) = waiting.iter().position(is_next) {
            rule.premises[waiting.remove(next)].each_variable(&mut |var| bound[var] = true);
            continue;
        }
        let mut unbound = Vec::new();
        let stuck = main.iter().map(|it| it.0).filter(|at| waiting.contains(at));
        for at in stuck.chain(waiting.iter().copied()) {
            rule.premises[at].each_variable(&mut |var| unbound.push(var));
        }
        let Some(&var) = unbound
            .iter()
            .find(|&&var| !bound[var] && rule.variables[var].is_shown())
        else {
            break;
        };
        bound[var] = true;
        open.push(var);
    }
    open
}
