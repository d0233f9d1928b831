//! An order on terms that depends on nothing but the terms. Ids depend on what was read first, so
//! whatever shows the order of a set's members uses this one.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Collection, Store, Term, TermView};
use crate::base::deep;

/// Numbers come first, by value; then strings and identifiers, by their characters; then constructed
/// terms, by the order of their declarations and then their arguments; then sequences; then sets;
/// then multisets.
struct Order<'s> {
    store: &'s Store,
    sorted_sets: FxHashMap<Term, Rc<[Term]>>,
}

impl Order<'_> {
    fn sorted(&mut self, set: Term) -> Rc<[Term]> {
        if let Some(known) = self.sorted_sets.get(&set) {
            return known.clone();
        }
        let mut members = self.store.items(&set).to_vec();
        deep(|| members.sort_by(|&one, &other| self.compare(one, other)));
        self.sorted_sets
            .entry(set)
            .or_insert(members.into())
            .clone()
    }

    fn compare(&mut self, mut left: Term, mut right: Term) -> Ordering {
        let store = self.store;
        let rank = |view| match view {
            TermView::Number => (0, 0),
            TermView::String(_) => (1, 0),
            TermView::Identifier(_) => (2, 0),
            TermView::Construct(constructor, _) => (3, constructor.0),
            TermView::Collection(Collection::Sequence, _) => (4, 0),
            TermView::Collection(Collection::Set, _) => (5, 0),
            TermView::Collection(Collection::Multiset, _) => (6, 0),
            TermView::Bound(index) => (7, index),
            TermView::Parameter(sort, _) => (8, sort.0),
        };
        // The first parts that differ decide.
        let parting = |ours: &[Term], theirs: &[Term]| {
            let mut pairs = ours.iter().copied().zip(theirs.iter().copied());
            pairs
                .find(|pair| pair.0 != pair.1)
                .ok_or(ours.len().cmp(&theirs.len()))
        };
        loop {
            let next = match (store.view(left), store.view(right)) {
                (ours, theirs) if rank(ours) != rank(theirs) => Err(rank(ours).cmp(&rank(theirs))),
                (TermView::Parameter(_, ours), TermView::Parameter(_, theirs)) => {
                    Err(ours.cmp(theirs))
                }
                (TermView::Collection(Collection::Set | Collection::Multiset, _), _) => {
                    parting(&self.sorted(left), &self.sorted(right))
                }
                (
                    TermView::Construct(_, ours) | TermView::Collection(_, ours),
                    TermView::Construct(_, theirs) | TermView::Collection(_, theirs),
                ) => parting(ours, theirs),
                (TermView::Number, _) => Err(store.as_number(left).cmp(&store.as_number(right))),
                _ => Err(store.as_text(left).cmp(&store.as_text(right))),
            };
            match next {
                Ok(parts) => (left, right) = parts,
                Err(ordering) => return ordering,
            }
        }
    }
}

impl Store {
    fn order(&self) -> Order<'_> {
        Order {
            store: self,
            sorted_sets: FxHashMap::default(),
        }
    }

    /// The members of `term`, as [`Store::read`] has them, but those of a set in the order of terms.
    #[inline(always)]
    pub(crate) fn in_order<'a>(
        &'a self,
        reading: Option<Collection>,
        term: &'a Term,
    ) -> Cow<'a, [Term]> {
        let members = self.read(reading, term);
        match members.len() > 1 && self.collection_of(*term) != Collection::Sequence {
            true => self.sorted_members(*term).into(),
            false => members.into(),
        }
    }

    fn sorted_members(&self, set: Term) -> Vec<Term> {
        let (mut members, mut order) = (self.items(&set).to_vec(), self.order());
        members.sort_by(|&one, &other| order.compare(one, other));
        members
    }

    /// The first of `terms` in that order.
    pub(crate) fn least(&self, terms: impl Iterator<Item = Term>) -> Option<Term> {
        let mut order = self.order();
        terms.min_by(|&one, &other| order.compare(one, other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_of_a_set_is_the_same_whichever_member_came_first() {
        for names in [["a", "b", "c"], ["c", "b", "a"]] {
            let mut store = Store::default();
            for name in names {
                store.identifier(name);
            }
            let [a, b, c] = ["a", "b", "c"].map(|name| store.identifier(name));
            let pairs = [[b, c], [a, c], [a, b]].map(|pair| store.union(&pair));
            let [bc, ac, ab] =
                pairs.map(|set| store.construct(crate::logic::term::ConstructorId(0), &[set]));
            let (ten, two) = (store.integer(10), store.integer(-2));
            let set = store.union(&[bc, c, ten, ab, a, two, ac]);
            assert_eq!(*store.in_order(None, &set), [two, ten, a, c, ab, ac, bc]);
        }
    }
}
