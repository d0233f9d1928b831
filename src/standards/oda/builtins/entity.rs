//! IMCL's entities as terms, in the forms that its prelude declares before any other.

use crate::logic::term::{Collection, ConstructorId, Store, Term, TermView};

const UNDEFINED: ConstructorId = ConstructorId(0);
pub(crate) const COLLECTION: ConstructorId = ConstructorId(1);
pub(crate) const NOMINATION: ConstructorId = ConstructorId(2);
pub(crate) const CATENATION: ConstructorId = ConstructorId(3);
pub(crate) const ENTRY: ConstructorId = ConstructorId(4);
pub(super) const OWN_SPOT: ConstructorId = ConstructorId(5);
pub(super) const INNER_SPOT: ConstructorId = ConstructorId(6);

/// One level of an entity. Each composite has its bare set or sequence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Entity {
    Atom,
    Collection(Term),
    Nomination(Term),
    Catenation(Term),
    /// The term itself is the set of spots.
    Spotset,
    Undefined,
}

impl Entity {
    #[inline]
    pub(crate) fn of(store: &Store, term: Term) -> Entity {
        match store.view(term) {
            TermView::String(_) | TermView::Number => Entity::Atom,
            TermView::Construct(COLLECTION, &[set]) => Entity::Collection(set),
            TermView::Construct(NOMINATION, &[entries]) => Entity::Nomination(entries),
            TermView::Construct(CATENATION, &[row]) => Entity::Catenation(row),
            TermView::Construct(OWN_SPOT | INNER_SPOT, _)
            | TermView::Collection(Collection::Set, _) => Entity::Spotset,
            _ => Entity::Undefined,
        }
    }

    pub(super) fn is_construct(self) -> bool {
        !matches!(self, Entity::Spotset | Entity::Undefined)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Spot {
    /// The next spot outward and the selector there, unless this is an own spot.
    pub(crate) place: Option<(Term, Term)>,
    pub(crate) component: Term,
}

impl Spot {
    /// The spot of a singleton spotset.
    #[inline]
    pub(crate) fn of(store: &Store, term: Term) -> Option<Spot> {
        let (place, component) = match store.as_construct(term)? {
            (OWN_SPOT, &[component]) => (None, component),
            (INNER_SPOT, &[outer, selector, component]) => (Some((outer, selector)), component),
            _ => return None,
        };
        Some(Spot { place, component })
    }

    /// The composite that the spot is directly in, and its selector there.
    #[inline]
    pub(crate) fn context(self, store: &Store) -> Option<(Entity, Term)> {
        let (outer, selector) = self.place?;
        Some((
            Entity::of(store, Spot::of(store, outer)?.component),
            selector,
        ))
    }
}

/// The name and component of each entry in a bare set of them.
pub(crate) fn entries<'a>(
    store: &'a Store,
    set: &'a Term,
) -> impl Iterator<Item = (Term, Term)> + 'a {
    let members = store.members(Collection::Set, set).iter();
    members.filter_map(|&entry| match store.as_construct(entry)? {
        (ENTRY, &[name, component]) => Some((name, component)),
        _ => None,
    })
}

pub(crate) fn undefined(store: &mut Store) -> Term {
    store.construct(UNDEFINED, &[])
}

fn are_constructs(store: &Store, parts: &[Term]) -> bool {
    parts
        .iter()
        .all(|&part| Entity::of(store, part).is_construct())
}

pub(super) fn collection(store: &mut Store, members: &[Term]) -> Option<Term> {
    let set = are_constructs(store, members).then(|| store.union(members))?;
    Some(store.construct(COLLECTION, &[set]))
}

pub(crate) fn catenation(store: &mut Store, components: &[Term]) -> Option<Term> {
    let row = are_constructs(store, components).then(|| store.concatenate(components))?;
    Some(store.construct(CATENATION, &[row]))
}

/// `parts` are names and components in turn.
pub(super) fn nomination(store: &mut Store, parts: &[Term]) -> Option<Term> {
    let mut names: Vec<Term> = parts.iter().step_by(2).copied().collect();
    names.sort_unstable();
    names.dedup();
    if names.len() * 2 != parts.len() || !are_constructs(store, parts) {
        return None;
    }
    let entries: Vec<Term> = parts
        .chunks(2)
        .map(|pair| store.construct(ENTRY, pair))
        .collect();
    let entries = store.union(&entries);
    Some(store.construct(NOMINATION, &[entries]))
}
