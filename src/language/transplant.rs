//! Taking a rule from another edition of a set, to see what that one rule does. Sorts, forms and
//! judgements are matched by name.

use rustc_hash::FxHashMap;

use super::{Atom, JudgementId, Pattern, Piece, Premise, Role, Rule, RuleId, RuleSet, SortId};
use crate::base::deep;
use crate::logic::term::{ConstructorId, Term, TermView};

impl RuleSet {
    /// Puts a rule of `donor` in force, in the place of any of the same name and judgement. If this set lacks
    /// a sort or a form that the rule needs, there is no result, and the set is of no further use.
    pub(crate) fn take_rule(&mut self, donor: &RuleSet, id: RuleId) -> Option<()> {
        let mut transplant = Transplant {
            set: self,
            donor,
            judgements: FxHashMap::default(),
        };
        let rule = transplant.rule(id)?;
        // Its hints were read against another rule's variables, so a seal that fits says nothing of them.
        let judgement = rule.conclusion.judgement;
        for group in self
            .hints
            .iter_mut()
            .filter(|it| it.hinted.contains(&judgement))
        {
            group.fault = Some(format!("rule ({}) is from another edition", rule.name));
        }
        self.amend(rule);
        Some(())
    }
}

struct Transplant<'a> {
    set: &'a mut RuleSet,
    donor: &'a RuleSet,
    /// The donor's judgements that have been copied, and their copies.
    judgements: FxHashMap<JudgementId, JudgementId>,
}

impl Transplant<'_> {
    fn rule(&mut self, id: RuleId) -> Option<Rule> {
        let mut rule = self.donor.rule(id).clone();
        self.set
            .sources
            .push(self.donor.sources[rule.origin.source].clone());
        rule.origin.source = self.set.sources.len() - 1;
        for variable in &mut rule.variables {
            variable.sort = self.sort(variable.sort)?;
        }
        self.atom(&mut rule.conclusion)?;
        rule.premises
            .iter_mut()
            .try_for_each(|it| self.premise(it))?;
        rule.guesses
            .iter_mut()
            .try_for_each(|it| self.premise(it))?;
        Some(rule)
    }

    fn sort(&self, id: SortId) -> Option<SortId> {
        let (signature, name) = (&self.set.signature, &self.donor.signature.sort(id).name);
        // A set and one that it imports may each have a sort of this name.
        let is_namesake = |set: &RuleSet, other| set.signature.sort(other).name == *name;
        let earlier = (0..id.0)
            .filter(|&it| is_namesake(self.donor, SortId(it)))
            .count();
        signature
            .sort_ids()
            .filter(|&it| is_namesake(self.set, it))
            .nth(earlier)
    }

    fn constructor(&self, id: ConstructorId) -> Option<ConstructorId> {
        self.set
            .signature
            .find_constructor(&self.donor.signature.constructor(id).key)
    }

    /// The judgement of the same name, or else a copy with all its rules. Those that the loader made for
    /// parts of a rule are always copied, since their names say nothing of what they mean.
    fn judgement(&mut self, id: JudgementId) -> Option<JudgementId> {
        let mut judgement = self.donor.judgement(id).clone();
        let namesake = self.set.signature.find_judgement(&judgement.key);
        let own = namesake.filter(|_| judgement.role != Role::Auxiliary || judgement.is_builtin());
        if let Some(known) = own.or(self.judgements.get(&id).copied()) {
            return Some(known);
        }
        for piece in &mut judgement.notation.pieces {
            if let Piece::Hole { sort, .. } = piece {
                *sort = self.sort(*sort)?;
            }
        }
        for sort in &mut judgement.sorts {
            *sort = self.sort(*sort)?;
        }
        judgement.negation = None;
        let rules = std::mem::take(&mut judgement.rules);
        let copy = self.set.signature.add_judgement(judgement);
        self.judgements.insert(id, copy);
        for rule in rules {
            let rule = deep(|| self.rule(rule))?;
            self.set.put(rule);
        }
        Some(copy)
    }

    fn premise(&mut self, premise: &mut Premise) -> Option<()> {
        match premise {
            Premise::Equal(left, right) => self.pattern(left).and(self.pattern(right)),
            Premise::Holds(body) | Premise::Not(body) | Premise::Collect { body, .. } => {
                self.atom(body)
            }
            Premise::ForAll { range, body, .. } | Premise::Select { range, body, .. } => {
                self.pattern(range).and(self.atom(body))
            }
        }
    }

    fn atom(&mut self, atom: &mut Atom) -> Option<()> {
        atom.judgement = self.judgement(atom.judgement)?;
        atom.arguments
            .iter_mut()
            .try_for_each(|it| self.pattern(it))
    }

    fn pattern(&mut self, pattern: &mut Pattern) -> Option<()> {
        match pattern {
            Pattern::Var(_) => {}
            Pattern::Ground(term) => *term = self.term(*term)?,
            Pattern::Construct(constructor, parts) => {
                *constructor = self.constructor(*constructor)?;
                parts.iter_mut().try_for_each(|it| self.pattern(it))?;
            }
            Pattern::Join(_, parts) => parts.iter_mut().try_for_each(|it| self.pattern(it))?,
        }
        Some(())
    }

    fn term(&mut self, term: Term) -> Option<Term> {
        let from = &self.donor.store;
        let each = |this: &mut Self, parts: &[Term]| -> Option<Vec<Term>> {
            deep(|| parts.iter().map(|&part| this.term(part)).collect())
        };
        Some(match from.view(term) {
            TermView::String(text) => self.set.store.string(text),
            TermView::Bound(index) => self.set.store.bound(index),
            TermView::Parameter(..) => return None,
            TermView::Identifier(text) => self.set.store.identifier(text),
            TermView::Number => self.set.store.number(from.as_number(term)?),
            TermView::Construct(constructor, parts) => {
                let (constructor, parts) = (self.constructor(constructor)?, each(self, parts)?);
                self.set.store.construct(constructor, &parts)
            }
            TermView::Collection(collection, parts) => {
                let parts = each(self, parts)?;
                self.set.store.join(collection, &parts)
            }
        })
    }
}
