//! Moving a rule set's newer terms to another store, so that one reading of its messages serves many searches.

use std::sync::Arc;

use super::{Clause, Rule};
use super::{Pattern, Premise, RuleSet};
use crate::logic::term::{Store, Term};

impl RuleSet {
    /// This set, which extends `base`, with its terms in `store`, which extends that of `base` too.
    pub(crate) fn relocated(&self, base: &RuleSet, store: &mut Store) -> RuleSet {
        let moved = store.adopt(&self.store, base.store.len());
        let mut set = self.clone();
        set.move_terms(base.rules.len(), &moved);
        set
    }

    /// Renames the terms in the sorts, and in the rules from `first_rule` on.
    pub(super) fn move_terms(&mut self, first_rule: usize, moved: &impl Fn(Term) -> Term) {
        for rule in &mut self.rules[first_rule..] {
            let rule: &mut Clause = Arc::<Rule>::make_mut(rule);
            let premises = rule.premises.iter_mut().flat_map(patterns);
            (premises.chain(&mut rule.conclusion.arguments)).for_each(|it| relocate(it, moved));
        }
        let sorts = self.signature.sorts.iter_mut();
        (sorts.flat_map(|sort| &mut sort.members.shapes)).for_each(|it| relocate(it, moved));
        self.signature.settle();
    }
}

fn patterns(premise: &mut Premise) -> Vec<&mut Pattern> {
    match premise {
        Premise::Equal(left, right) => vec![left, right],
        Premise::Holds(body) | Premise::Not(body) | Premise::Collect { body, .. } => {
            body.arguments.iter_mut().collect()
        }
        Premise::ForAll { range, body, .. } | Premise::Select { range, body, .. } => {
            body.arguments.iter_mut().chain([range]).collect()
        }
    }
}

fn relocate(pattern: &mut Pattern, moved: &impl Fn(Term) -> Term) {
    match pattern {
        Pattern::Var(_) => {}
        Pattern::Ground(term) => *term = moved(*term),
        Pattern::Construct(_, parts) | Pattern::Join(_, parts) => {
            parts.iter_mut().for_each(|part| relocate(part, moved));
        }
    }
}
