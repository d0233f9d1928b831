//! What can be told of a goal's search from the rules alone.

use rustc_hash::FxHashSet;

use crate::language::Role;
use crate::language::{
    Dependencies, JudgementId, Mode, Pattern, Premise, Rule, RuleId, RuleSet, Var, modes,
};
use crate::logic::builtin::names;

pub(crate) struct Survey {
    /// The judgements that the engine may be unable to answer in full: they rest on a rule that leaves
    /// something open, or on one that may have answers without end.
    unbounded: FxHashSet<JudgementId>,
    /// For each rule, how each premise recurses.
    recursions: Vec<Vec<Recursion>>,
    /// The judgements with a rule that asks the same judgement about nothing smaller, as transitivity does.
    circling: FxHashSet<JudgementId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recursion {
    None,
    /// It may lead back to the rule. At these positions it has a proper part of the conclusion.
    With(Mode),
}

impl Survey {
    pub(crate) fn of(set: &RuleSet, dependencies: &Dependencies) -> Survey {
        let mut survey = Survey {
            unbounded: FxHashSet::default(),
            recursions: vec![Vec::new(); set.rules.len()],
            circling: FxHashSet::default(),
        };
        let mut unbounded = Vec::new();
        for id in set.signature.judgement_ids() {
            let judgement = set.judgement(id);
            let rules = || judgement.rules.iter().map(|&rule| set.rule(rule));
            let mut recurses = false;
            for (&rule_id, rule) in judgement.rules.iter().zip(rules()) {
                let recursion = |premise: &Premise| match premise.dependency() {
                    // A helper is a part of its rule, so what it asks in turn is what counts.
                    Some((atom, _))
                        if judgement.role != Role::Auxiliary
                            && set.judgement(atom.judgement).role == Role::Auxiliary =>
                    {
                        Recursion::None
                    }
                    Some((atom, _)) if dependencies.are_mutual(id, atom.judgement) => {
                        let is_part = |it: &Pattern| matches!(*it, Pattern::Var(part) if rule.conclusion.arguments.iter().any(|whole| is_inside(set, rule, part, whole)));
                        Recursion::With(Mode::of(atom.arguments.iter().map(is_part)))
                    }
                    _ => Recursion::None,
                };
                let recursions = Vec::from_iter(rule.premises.iter().map(recursion));
                recurses |= recursions.iter().any(|it| *it != Recursion::None);
                survey
                    .circling
                    .extend(recursions.contains(&Recursion::With(Mode(0))).then_some(id));
                survey.recursions[rule_id.0 as usize] = recursions;
            }
            let lists_all = recurses && judgement.modes.contains(&Mode(0));
            if lists_all
                || modes::is_run(set, id)
                || rules().any(|rule| modes::open_variable(set, rule).is_some())
            {
                unbounded.push(id);
            }
        }
        survey.unbounded = dependencies.above(unbounded);
        survey
    }

    pub(crate) fn is_unbounded(&self, judgement: JudgementId) -> bool {
        self.unbounded.contains(&judgement)
    }

    pub(super) fn recursion(&self, rule: RuleId, premise: usize) -> Recursion {
        self.recursions[rule.0 as usize][premise]
    }

    pub(super) fn is_circling(&self, judgement: JudgementId) -> bool {
        self.circling.contains(&judgement)
    }
}

/// Whether the value of `part` is smaller than that of `whole`, whatever they are.
fn is_inside(set: &RuleSet, rule: &Rule, part: Var, whole: &Pattern) -> bool {
    let has_it = |it: &Pattern| *it == Pattern::Var(part) || is_inside(set, rule, part, it);
    let is_one = |it: &Pattern| match *it {
        Pattern::Var(var) => !set
            .signature
            .sort(rule.variables[var].sort)
            .members
            .has_collections(),
        _ => matches!(it, Pattern::Construct(..)),
    };
    match whole {
        Pattern::Construct(_, parts) => parts.iter().any(has_it),
        Pattern::Join(crate::logic::term::Collection::Sequence, parts) => {
            parts.iter().any(has_it) && parts.iter().any(|it| *it != Pattern::Var(part) && is_one(it))
        }
        Pattern::Var(_) => rule.premises.iter().any(|premise| {
            matches!(premise, Premise::Holds(atom) if Some(atom.judgement) == set.signature.plumbing.judgement(&names::BINDS)
                && atom.arguments[2] == *whole && has_it(&atom.arguments[0]))
        }),
        _ => false,
    }
}
