//! The operators of 4.4 on spotsets. Each gives none outside its domain.

use smallvec::SmallVec;

use super::entity::{CATENATION, ENTRY, Entity, INNER_SPOT, OWN_SPOT, Spot};
use crate::logic::term::{Collection, Store, Term};

type Spots = SmallVec<[Term; 16]>;

fn listed(store: &Store, spotset: Term) -> Option<Spots> {
    (Entity::of(store, spotset) == Entity::Spotset)
        .then(|| Spots::from_slice(store.members(Collection::Set, &spotset)))
}

pub(super) fn own(store: &mut Store, construct: Term) -> Option<Term> {
    Entity::of(store, construct)
        .is_construct()
        .then(|| store.construct(OWN_SPOT, &[construct]))
}

#[inline]
pub(super) fn name(store: &Store, spot: Term) -> Option<Term> {
    match Spot::of(store, spot)?.context(store)? {
        (Entity::Nomination(_), name) => Some(name),
        _ => None,
    }
}

/// The part of a spot's catenation that `range` picks, given the spot's position and the length.
pub(super) fn beside(
    store: &mut Store,
    spot: Term,
    range: fn(usize, usize) -> std::ops::Range<usize>,
) -> Option<Term> {
    let (Entity::Catenation(row), position) = Spot::of(store, spot)?.context(store)? else {
        return None;
    };
    let length = store.members(Collection::Sequence, &row).len();
    let position = usize::try_from(store.as_integer(position)?).ok();
    let position = position.filter(|position| (1..=length).contains(position))?;
    let part = store.slice(row, range(position, length));
    Some(store.construct(CATENATION, &[part]))
}

/// Adds the spots directly within `outer`, or just those with one of `names`. An atom has none to add.
fn enter(store: &mut Store, outer: Term, names: Option<&[Term]>, found: &mut Spots) -> Option<()> {
    let entity = Entity::of(store, Spot::of(store, outer)?.component);
    let (collection, whole) = match entity {
        Entity::Nomination(set) => (Collection::Set, set),
        Entity::Collection(_) | Entity::Catenation(_) if names.is_some() => return Some(()),
        Entity::Collection(set) => (Collection::Set, set),
        Entity::Catenation(row) => (Collection::Sequence, row),
        _ => return None,
    };
    let mut from = 0;
    while let Some(at) = next_named(store, &store.members(collection, &whole)[from..], names) {
        let member = store.members(collection, &whole)[from + at];
        from += at + 1;
        let (selector, component) = match (entity, store.as_construct(member)) {
            (Entity::Nomination(_), Some((ENTRY, &[name, component]))) => (name, component),
            (Entity::Nomination(_), _) => continue,
            (Entity::Catenation(_), _) => (store.integer(from as i64), member),
            _ => (member, member),
        };
        found.push(store.construct(INNER_SPOT, &[outer, selector, component]));
    }
    Some(())
}

/// The position of the first entry with one of `names`. Without those, any member will do.
#[inline]
fn next_named(store: &Store, members: &[Term], names: Option<&[Term]>) -> Option<usize> {
    let is_named = |entry: Term, names: &[Term]| matches!(store.as_construct(entry), Some((_, [name, _])) if names.iter().any(|it| it == name));
    (members.iter()).position(|&member| names.is_none_or(|names| is_named(member, names)))
}

pub(super) fn inward(store: &mut Store, spotset: Term, names: Option<&[Term]>) -> Option<Term> {
    let mut found = Spots::new();
    if Spot::of(store, spotset).is_some() {
        enter(store, spotset, names, &mut found)?;
    } else {
        for outer in listed(store, spotset)? {
            enter(store, outer, names, &mut found)?;
        }
    }
    Some(store.union(&found))
}

/// How many spots are directly within a composite.
pub(super) fn width(store: &mut Store, whole: Term) -> Option<Term> {
    let count = match Entity::of(store, whole) {
        Entity::Collection(set) | Entity::Nomination(set) => {
            store.members(Collection::Set, &set).len()
        }
        Entity::Catenation(row) => store.members(Collection::Sequence, &row).len(),
        _ => return None,
    };
    Some(store.integer(count as i64))
}

pub(super) fn pick(store: &mut Store, spotset: Term, selector: Term) -> Option<Term> {
    let within = inward(store, spotset, None)?;
    Some(store.subset(within, |store, _, spot| {
        let place = Spot::of(store, spot).and_then(|spot| spot.place);
        place.is_some_and(|place| place.1 == selector)
    }))
}

pub(super) fn named(store: &mut Store, spotset: Term, names: &[Term]) -> Option<Term> {
    let is_named =
        |store: &Store, _, spot| name(store, spot).is_some_and(|name| names.contains(&name));
    (Entity::of(store, spotset) == Entity::Spotset).then(|| store.subset(spotset, is_named))
}

fn outer(store: &Store, spot: Term) -> Option<Term> {
    Some(Spot::of(store, spot)?.place?.0)
}

pub(super) fn outward(store: &mut Store, spotset: Term) -> Option<Term> {
    let spots = listed(store, spotset)?.into_iter();
    let found: Spots = spots
        .map(|spot| outer(store, spot))
        .collect::<Option<_>>()?;
    Some(store.union(&found))
}

pub(super) fn outermost(store: &mut Store, spotset: Term) -> Option<Term> {
    let last = |spot| std::iter::successors(Some(spot), |&spot| outer(store, spot)).last();
    let found: Spots = listed(store, spotset)?
        .into_iter()
        .filter_map(last)
        .collect();
    Some(store.union(&found))
}

/// The spots of atoms and empty composites, at or within those of `spotset`.
pub(super) fn innermost(store: &mut Store, spotset: Term) -> Option<Term> {
    let (mut pending, mut found) = (listed(store, spotset)?, Spots::new());
    while let Some(spot) = pending.pop() {
        let before = pending.len();
        if enter(store, spot, None, &mut pending).is_none() || pending.len() == before {
            found.push(spot);
        }
    }
    Some(store.union(&found))
}
