//! Terms that differ a little from a given one, and terms that are smaller. They are only proposals:
//! some are of no sort.

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::deep;
use crate::language::{Signature, SortId};
use crate::logic::term::{Collection, ConstructorId, Store, Term, TermView};

/// An argument of a form, or with none of the judgement. It holds a list of items: the members of a
/// collection, or else one.
type Slot = (Option<ConstructorId>, usize);

/// Where an item stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    slot: Slot,
    /// The nearest name before it, such as the key of the entry that it is part of.
    label: Option<Term>,
}

impl Place {
    fn of_argument(at: usize) -> Place {
        Place {
            slot: (None, at),
            label: None,
        }
    }

    /// That of one part of the item that stands here.
    fn within(self, store: &Store, form: ConstructorId, parts: &[Term], at: usize) -> Place {
        let name = parts
            .first()
            .filter(|&&it| at > 0 && store.as_text(it).is_some());
        Place {
            slot: (Some(form), at),
            label: name.copied().or(self.label),
        }
    }
}

fn construct_of(store: &Store, term: Term) -> Option<(ConstructorId, Vec<Term>)> {
    store.as_construct(term).map(|it| (it.0, it.1.to_vec()))
}

/// The items that have been seen at each place, which are the likeliest to fit there.
pub(super) struct Stock<'s> {
    signature: &'s Signature,
    by_place: FxHashMap<Place, Vec<Term>>,
    by_slot: FxHashMap<Slot, Vec<Term>>,
    seen: FxHashSet<(Place, Term)>,
    items: Vec<Term>,
    /// The kind of collection at each slot that has been seen to hold one.
    kinds: FxHashMap<Slot, Collection>,
    sizes: FxHashMap<Term, usize>,
}

impl<'s> Stock<'s> {
    pub(super) fn new(signature: &'s Signature) -> Self {
        Stock {
            signature,
            by_place: FxHashMap::default(),
            by_slot: FxHashMap::default(),
            seen: FxHashSet::default(),
            items: Vec::new(),
            kinds: FxHashMap::default(),
            sizes: FxHashMap::default(),
        }
    }

    /// Takes in the parts of a term that is the judgement's argument at this position.
    pub(super) fn add(&mut self, store: &Store, term: Term, position: usize) {
        let mut pending = vec![(Place::of_argument(position), term)];
        while let Some((place, term)) = pending.pop() {
            if let TermView::Collection(kind, _) = store.view(term) {
                self.kinds.insert(place.slot, kind);
            }
            for &item in store.items(&term) {
                if !self.seen.insert((place, item)) {
                    continue;
                }
                self.by_place.entry(place).or_default().push(item);
                self.by_slot.entry(place.slot).or_default().push(item);
                self.items.push(item);
                if let Some((form, parts)) = store.as_construct(item) {
                    let placed = |at| (place.within(store, form, parts, at), parts[at]);
                    pending.extend((0..parts.len()).map(placed));
                }
            }
        }
    }

    /// How many forms and literals it has when it is written out.
    pub(super) fn size(&mut self, store: &Store, term: Term) -> usize {
        if let Some(&size) = self.sizes.get(&term) {
            return size;
        }
        let (own, parts) = match store.view(term) {
            TermView::Construct(_, parts) => (1, parts),
            TermView::Collection(_, parts) => (0, parts),
            _ => return 1,
        };
        let sizes = parts.iter().map(|&it| deep(|| self.size(store, it)));
        let size = sizes.fold(own, usize::saturating_add);
        self.sizes.insert(term, size);
        size
    }

    /// An argument of the judgement, with one change somewhere in it. `near` are terms to put in
    /// besides those of the stock, as when two parts have to be equal.
    pub(super) fn vary(
        &mut self,
        store: &mut Store,
        (term, position): (Term, usize),
        near: &[Term],
        rng: &mut Rng,
    ) -> Option<Term> {
        let mut change = Change {
            stock: self,
            store,
            near,
            rng,
        };
        change.of_slot(term, Place::of_argument(position))
    }

    /// An argument of the judgement with one part dropped or replaced by a smaller one, in each way.
    pub(super) fn reductions(
        &mut self,
        store: &mut Store,
        term: Term,
        position: usize,
    ) -> Vec<Term> {
        self.slot_reductions(store, term, Place::of_argument(position))
    }

    fn slot_reductions(&mut self, store: &mut Store, term: Term, place: Place) -> Vec<Term> {
        let items = store.items(&term).to_vec();
        let kind = self.kind_at(store, term, place);
        let mut found = Vec::from_iter(kind.filter(|_| items.len() > 1).map(Collection::empty));
        for at in 0..items.len() {
            let smaller = deep(|| self.item_reductions(store, items[at], place));
            for new in kind.map(Collection::empty).into_iter().chain(smaller) {
                let parts = [&items[..at], &[new], &items[at + 1..]].concat();
                found.push(kind.map_or(new, |kind| store.join(kind, &parts)));
            }
        }
        found
    }

    fn item_reductions(&mut self, store: &mut Store, item: Term, place: Place) -> Vec<Term> {
        let Some((form, parts)) = construct_of(store, item) else {
            return Vec::new();
        };
        let mut found = self.by_place.get(&place).cloned().unwrap_or_default();
        let size = self.size(store, item);
        found.retain(|&it| self.size(store, it) < size);
        found.sort_by_key(|&it| self.size(store, it));
        found.truncate(2);
        found.extend(parts.iter().flat_map(|it| store.items(it)));
        for at in 0..parts.len() {
            let inner = place.within(store, form, &parts, at);
            for part in self.slot_reductions(store, parts[at], inner) {
                found.push(
                    store.construct(form, &[&parts[..at], &[part], &parts[at + 1..]].concat()),
                );
            }
        }
        found
    }

    /// A singleton is its member, so only its slot can tell that it is a collection.
    fn kind_at(&self, store: &Store, term: Term, place: Place) -> Option<Collection> {
        match store.view(term) {
            TermView::Collection(kind, _) => Some(kind),
            _ => self.kinds.get(&place.slot).copied(),
        }
    }
}

/// One random change in the making.
struct Change<'c, 's> {
    stock: &'c mut Stock<'s>,
    store: &'c mut Store,
    near: &'c [Term],
    rng: &'c mut Rng,
}

impl Change<'_, '_> {
    /// Whether to change `term` as a whole, and not a part of it. The larger it is, the less likely.
    fn stops_at(&mut self, term: Term) -> bool {
        self.rng.usize(..=self.stock.size(self.store, term).isqrt()) == 0
    }

    /// The position of one of `terms`: half the time any, and else by their sizes.
    fn position_in(&mut self, terms: &[Term]) -> Option<usize> {
        if self.rng.bool() {
            return self.rng.choice(0..terms.len());
        }
        let sizes = Vec::from_iter(terms.iter().map(|&it| self.stock.size(self.store, it)));
        let mut left = self.rng.choice(0..sizes.iter().sum::<usize>())?;
        sizes.iter().position(|&size| {
            let is_it = left < size;
            left = left.saturating_sub(size);
            is_it
        })
    }

    fn of_slot(&mut self, term: Term, place: Place) -> Option<Term> {
        let mut items = self.store.items(&term).to_vec();
        let known = self.stock.kind_at(self.store, term, place);
        let changes_list = known.is_some() || self.rng.u8(..4) == 0;
        let guess = [Collection::Sequence, Collection::Set, Collection::Multiset];
        let kind = known.or(self.rng.choice(guess))?;
        match self.position_in(&items) {
            None => items.push(self.any_item(place)?),
            Some(at) if !changes_list || !self.stops_at(term) => {
                items[at] = deep(|| self.of_item(items[at], place))?;
            }
            Some(at) => match self.rng.u8(..10) {
                0 => items.clear(),
                1 => items = vec![items[at]],
                2 | 3 => drop(items.remove(at)),
                4 => items.insert(at, items[at]),
                5 => items.insert(at, self.of_item(items[at], place)?),
                6 => items[at..].rotate_left(1),
                _ => items.insert(self.rng.usize(..=items.len()), self.any_item(place)?),
            },
        }
        Some(self.store.join(kind, &items))
    }

    fn of_item(&mut self, item: Term, place: Place) -> Option<Term> {
        let Some((form, mut parts)) = construct_of(self.store, item) else {
            return self.other_literal(item).or_else(|| self.any_item(place));
        };
        if let Some(at) = self.position_in(&parts).filter(|_| !self.stops_at(item)) {
            parts[at] = self.of_slot(parts[at], place.within(self.store, form, &parts, at))?;
            return Some(self.store.construct(form, &parts));
        }
        match self.rng.u8(..6) {
            0 => self.rng.choice(parts),
            1 => self.other_form(form, &parts, place),
            2 => self.other_form(form, &[item], place),
            _ => self.any_item(place),
        }
    }

    fn other_literal(&mut self, literal: Term) -> Option<Term> {
        let number = self.store.as_integer(literal);
        let next = |step| number?.checked_add(step);
        Some(match (self.rng.u8(..6), self.store.view(literal)) {
            (0, TermView::String(_)) => self.store.string("other"),
            (0, TermView::Identifier(name)) => self.store.identifier(&format!("{name}1")),
            (0 | 1, _) => self.store.integer(next(1)?),
            (2 | 3, _) => self.store.integer(next(-1)?),
            _ => return None,
        })
    }

    /// A term by any form of the sort of `like`. It keeps those of `old` whose sorts allow it.
    fn other_form(&mut self, like: ConstructorId, old: &[Term], place: Place) -> Option<Term> {
        let signature = self.stock.signature;
        let forms = (0..signature.constructors.len() as u32).map(ConstructorId);
        let sort_of = |form| signature.constructor(form).sort;
        let form = (self.rng).choice(Vec::from_iter(
            forms.filter(|&it| sort_of(it) == sort_of(like)),
        ))?;
        let (mut old, mut parts) = (old.to_vec(), Vec::new());
        for (at, &sort) in signature.constructor(form).arguments.iter().enumerate() {
            let inner = place.within(self.store, form, &parts, at);
            let kept = old.iter().position(|&it| self.looks_like(it, sort));
            parts.push(match kept {
                Some(kept) => old.remove(kept),
                None => (0..16)
                    .find_map(|_| self.any_item(inner).filter(|&it| self.looks_like(it, sort)))?,
            });
        }
        Some(self.store.construct(form, &parts))
    }

    fn looks_like(&self, term: Term, sort: SortId) -> bool {
        crate::language::SortChecker::default().has_sort(
            self.stock.signature,
            self.store,
            term,
            sort,
        )
    }

    fn any_item(&mut self, place: Place) -> Option<Term> {
        let likely = match self.rng.u8(..8) {
            0..3 => self.stock.by_place.get(&place).map(Vec::as_slice),
            3..5 => self.stock.by_slot.get(&place.slot).map(Vec::as_slice),
            5..7 => Some(self.near).filter(|it| !it.is_empty()),
            _ => None,
        };
        self.rng
            .choice(likely.unwrap_or(&self.stock.items))
            .copied()
    }
}

/// Adds the items of `term`, at any depth.
pub(super) fn add_items(store: &Store, term: Term, found: &mut Vec<Term>) {
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        for &item in store.items(&term) {
            found.push(item);
            pending.extend(store.as_construct(item).map_or(&[][..], |it| it.1));
        }
    }
}
