//! Which terms are entities. The prelude's sort has more: it can't say that no collection holds UNDEF,
//! that a nomination has no name twice, or that a spot is really there.

use fixedbitset::FixedBitSet;

use super::entity::{ENTRY, Entity, Spot, undefined};
use crate::base::deep;
use crate::logic::builtin::{Builtin, Call, holds};
use crate::logic::term::{Collection, Head, Literal, Store, Term};

/// What IMCL's predicates and operators apply to.
pub(crate) static ENTITIES: Builtin =
    Builtin::test("imcl-entity", 1, |call| holds(is_entity(call, 0)));

pub(super) fn is_entity(call: &mut Call, position: usize) -> bool {
    let known = call.cache.entry::<Known>();
    known.is_entity(call.store, call.arguments[position])
}

/// The terms that have been found to be entities, and those found to be rows of constructs.
#[derive(Clone, Default)]
struct Known {
    entities: FixedBitSet,
    rows: FixedBitSet,
}

fn is_noted(noted: &FixedBitSet, term: Term) -> bool {
    term.index().is_some_and(|index| noted.contains(index))
}

fn note(noted: &mut FixedBitSet, term: Term, verdict: bool) -> bool {
    if let (true, Some(index)) = (verdict, term.index()) {
        noted.grow_and_insert(index);
    }
    verdict
}

impl Known {
    fn is_entity(&mut self, store: &mut Store, term: Term) -> bool {
        if is_noted(&self.entities, term) {
            return true;
        }
        let verdict = match Entity::of(store, term) {
            Entity::Atom => store.head(term) != Head::Literal(Literal::Infinity),
            Entity::Undefined => term == undefined(store),
            Entity::Collection(set) => self.each(store, Collection::Set, set, Self::is_construct),
            Entity::Nomination(entries) => self.are_entries(store, entries),
            Entity::Catenation(row) => self.is_row(store, row),
            Entity::Spotset => self.each(store, Collection::Set, term, Self::is_spot),
        };
        note(&mut self.entities, term, verdict)
    }

    fn each(
        &mut self,
        store: &mut Store,
        collection: Collection,
        whole: Term,
        mut test: impl FnMut(&mut Self, &mut Store, Term) -> bool,
    ) -> bool {
        deep(|| {
            (0..store.members(collection, &whole).len()).all(|at| {
                let member = store.members(collection, &whole)[at];
                test(self, store, member)
            })
        })
    }

    fn is_construct(&mut self, store: &mut Store, term: Term) -> bool {
        Entity::of(store, term).is_construct() && self.is_entity(store, term)
    }

    fn are_entries(&mut self, store: &mut Store, entries: Term) -> bool {
        let mut names = smallvec::SmallVec::<[Term; 16]>::new();
        let are_pairs = self.each(store, Collection::Set, entries, |this, store, entry| {
            let Some((ENTRY, &[name, component])) = store.as_construct(entry) else {
                return false;
            };
            names.push(name);
            this.is_construct(store, name) && this.is_construct(store, component)
        });
        names.sort_unstable();
        are_pairs && names.windows(2).all(|pair| pair[0] != pair[1])
    }

    /// A part of a known row is not gone through, or a recursion on tails would take quadratic time.
    fn is_row(&mut self, store: &mut Store, row: Term) -> bool {
        let whole = store.slice_origin(row).map(|(whole, _)| whole);
        let verdict = is_noted(&self.rows, row)
            || whole.is_some_and(|whole| self.is_row(store, whole))
            || self.each(store, Collection::Sequence, row, Self::is_construct);
        note(&mut self.rows, row, verdict)
    }

    fn is_spot(&mut self, store: &mut Store, term: Term) -> bool {
        let Some(spot @ Spot { place, component }) = Spot::of(store, term) else {
            return false;
        };
        let Some((outer, _)) = place else {
            return self.is_construct(store, component);
        };
        let is_there = match spot.context(store) {
            Some((Entity::Collection(set), selector)) => {
                selector == component && store.set_contains(set, component)
            }
            Some((Entity::Nomination(entries), name)) => {
                let entry = store.construct(ENTRY, &[name, component]);
                store.set_contains(entries, entry)
            }
            Some((Entity::Catenation(row), position)) => {
                let at = store
                    .as_integer(position)
                    .and_then(|it| usize::try_from(it).ok()?.checked_sub(1));
                at.and_then(|at| store.members(Collection::Sequence, &row).get(at))
                    == Some(&component)
            }
            _ => false,
        };
        is_there && self.is_entity(store, outer)
    }
}
