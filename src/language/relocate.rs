//! Moving a rule set's newer terms to another store, so that one reading of its messages serves many searches.

use std::sync::Arc;

use super::{Clause, Rule};
use super::{Pattern, Premise, RuleSet};
use crate::logic::term::{Store, Term};

impl RuleSet {
    /// This set, which extends `base`, with its terms in `store`, which extends that of `base` too.
    pub(crate) fn relocated(&self, base: &RuleSet, store: &mut Store) -> RuleSet {
        let shared = self.messages.as_ref().map(|it| it.shared_terms);
        let moved = store.adopt(&self.store, shared.unwrap_or(base.store.len()));
        let mut set = self.clone();
        for rule in &mut set.rules[base.rules.len()..] {
            let rule: &mut Clause = Arc::<Rule>::make_mut(rule);
            let premises = rule.premises.iter_mut().flat_map(patterns);
            (premises.chain(&mut rule.conclusion.arguments)).for_each(|it| relocate(it, &moved));
        }
        let sorts = set.signature.sorts.iter_mut();
        (sorts.flat_map(|sort| &mut sort.members.shapes)).for_each(|it| relocate(it, &moved));
        set.signature.settle();
        set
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
