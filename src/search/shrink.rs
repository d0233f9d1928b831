//! The terms that are a little smaller than a given one.

use rustc_hash::FxHashSet;

use crate::base::deep;
use crate::language::{Pattern, Signature, SortChecker, SortId};
use crate::logic::term::{Collection, ConstructorId, Store, Term, TermView};

/// How many parts terms have, and then how far their numbers are from 0 and how long their strings are.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size(u64, u64);

impl Size {
    pub(crate) fn of(store: &Store, terms: &[Term]) -> Size {
        let of_one = |&term: &Term| match store.view(term) {
            TermView::Construct(_, parts) => Size(1, 0).and(deep(|| Size::of(store, parts))),
            TermView::Collection(_, items) => deep(|| Size::of(store, items)),
            TermView::String(text) => Size(1, text.len() as u64),
            TermView::Number => {
                let distance = |it: i64| it.unsigned_abs().saturating_mul(2) | u64::from(it < 0);
                Size(1, store.as_integer(term).map_or(u64::MAX, distance))
            }
            _ => Size(1, 0),
        };
        terms.iter().map(of_one).fold(Size::default(), Size::and)
    }

    pub(crate) fn parts(self) -> u64 {
        self.0
    }

    fn and(self, other: Size) -> Size {
        Size(self.0 + other.0, self.1.saturating_add(other.1))
    }
}

pub(crate) struct Shrinker<'a> {
    signature: &'a Signature,
    store: &'a mut Store,
    sorts: SortChecker,
}

impl<'a> Shrinker<'a> {
    pub(crate) fn new(signature: &'a Signature, store: &'a mut Store) -> Self {
        Shrinker {
            signature,
            store,
            sorts: SortChecker::default(),
        }
    }

    /// The smaller terms of `sort` that `term` becomes by one change, the smallest first.
    pub(crate) fn smaller(&mut self, term: Term, sort: SortId) -> Vec<Term> {
        let (mut found, mut seen) = (self.changed(term, sort), FxHashSet::default());
        found.extend(self.changed_throughout(term, sort));
        let size = |it: Term| Size::of(self.store, &[it]);
        let limit = size(term);
        found.retain(|&it| seen.insert(it) && size(it) < limit);
        found.sort_by_cached_key(|&it| size(it));
        found
    }

    /// A constant or a part in the place of `term`, or `term` with an item less or with one such change inside.
    fn changed(&mut self, term: Term, sort: SortId) -> Vec<Term> {
        let mut found = self.substitutes(term, sort);
        match self.store.view(term) {
            TermView::Construct(form, parts) => {
                let (parts, declared) = (parts.to_vec(), self.signature.constructor(form));
                for at in
                    (0..parts.len()).filter(|&at| declared.binders.iter().all(|it| it.name != at))
                {
                    for part in deep(|| self.changed(parts[at], declared.arguments[at])) {
                        found.push(self.store.construct(form, &replaced(&parts, at, part)));
                    }
                }
            }
            TermView::Collection(kind, items) => {
                let (items, members) = (items.to_vec(), &self.signature.sort(sort).members);
                let (front, back) = items.split_at(items.len() / 2);
                found.extend([front, back].map(|it| self.store.join(kind, it)));
                let of = members.collections(kind).unwrap_or(sort);
                for at in 0..items.len() {
                    for item in deep(|| self.changed(items[at], of))
                        .into_iter()
                        .chain([kind.empty()])
                    {
                        found.push(self.store.join(kind, &replaced(&items, at, item)));
                    }
                }
            }
            TermView::String(text) => {
                let without =
                    |(at, it): (usize, char)| [&text[..at], &text[at + it.len_utf8()..]].concat();
                let shorter = Vec::from_iter(text.char_indices().map(without));
                found.extend(shorter.iter().map(|it| self.store.string(it)));
            }
            TermView::Number => {
                let number = self.store.as_integer(term).unwrap_or(0);
                let nearer = (1..i64::BITS - 1)
                    .map(|it| number / (1 << it))
                    .take_while(|&it| it != 0);
                let others = [1, number.saturating_neg(), number - number.signum()];
                found.extend(
                    nearer
                        .map(|it| number - it)
                        .chain(others)
                        .map(|it| self.store.integer(it)),
                );
            }
            _ => {}
        }
        found.retain(|&it| it != term && self.sorts.check(self.signature, self.store, it, sort));
        found
    }

    /// `term` with one substitute for every copy of a part that it has several of, as a type often is.
    fn changed_throughout(&mut self, term: Term, sort: SortId) -> Vec<Term> {
        let (mut pending, mut seen, mut repeated) =
            (vec![(term, sort)], FxHashSet::default(), Vec::new());
        while let Some(next @ (part, its)) = pending.pop() {
            match self.store.view(part) {
                _ if !seen.insert(next) => {
                    repeated.extend((!repeated.contains(&next)).then_some(next))
                }
                TermView::Construct(form, parts) => {
                    let sorts = self.signature.constructor(form).arguments.iter().copied();
                    pending.extend(parts.iter().copied().zip(sorts));
                }
                TermView::Collection(_, items) => pending.extend(items.iter().map(|&it| (it, its))),
                _ => {}
            }
        }
        // A bound name means something else at each place, and no name is smaller than another.
        repeated.retain(|it| {
            !self.store.is_loose(it.0)
                && !matches!(
                    self.store.view(it.0),
                    TermView::Identifier(_) | TermView::Bound(_)
                )
        });
        let mut found = Vec::new();
        for (old, its) in repeated {
            for new in self.substitutes(old, its) {
                found.push(replaced_throughout(self.store, term, (old, new)));
            }
        }
        found.retain(|&it| self.sorts.check(self.signature, self.store, it, sort));
        found
    }

    /// The constants and the parts of `term` that are of `sort`.
    fn substitutes(&mut self, term: Term, sort: SortId) -> Vec<Term> {
        let mut found = self.constants(sort);
        add_parts(self.store, term, false, &mut found);
        found.retain(|&it| self.sorts.check(self.signature, self.store, it, sort));
        found
    }

    /// The terms without parts that may be of `sort`.
    fn constants(&mut self, sort: SortId) -> Vec<Term> {
        let members = &self.signature.sort(sort).members;
        let forms = members
            .constructors
            .ones()
            .map(|it| ConstructorId(it as u32));
        let plain = forms.filter(|&it| self.signature.constructor(it).arguments.is_empty());
        let mut found = Vec::from_iter(plain.map(|it| self.store.construct(it, &[])));
        found.extend(members.shapes.iter().filter_map(|it| match it {
            Pattern::Ground(term) => Some(*term),
            _ => None,
        }));
        found.extend([self.store.integer(0), self.store.string("")]);
        found.extend(
            [Collection::Sequence, Collection::Set, Collection::Multiset].map(Collection::empty),
        );
        found
    }
}

fn replaced(parts: &[Term], at: usize, part: Term) -> Vec<Term> {
    [&parts[..at], &[part], &parts[at + 1..]].concat()
}

fn replaced_throughout(store: &mut Store, term: Term, change: (Term, Term)) -> Term {
    let each = |store: &mut Store, parts: Vec<Term>| {
        Vec::from_iter(
            parts
                .into_iter()
                .map(|it| deep(|| replaced_throughout(store, it, change))),
        )
    };
    match store.view(term) {
        _ if term == change.0 => change.1,
        TermView::Construct(form, parts) => {
            let parts = parts.to_vec();
            let parts = each(store, parts);
            store.construct(form, &parts)
        }
        TermView::Collection(kind, items) => {
            let items = items.to_vec();
            let items = each(store, items);
            store.join(kind, &items)
        }
        _ => term,
    }
}

/// Adds the parts of `term`, at any depth, that mean the same in its place.
fn add_parts(store: &Store, term: Term, is_under_binder: bool, found: &mut Vec<Term>) {
    let (parts, binders) = match store.view(term) {
        TermView::Construct(form, parts) => (parts, store.binders(form)),
        TermView::Collection(_, items) => (items, &[][..]),
        _ => return,
    };
    let is_under_binder = is_under_binder || !binders.is_empty();
    for (at, &part) in parts.iter().enumerate() {
        if binders.iter().all(|it| it.name != at) {
            found.extend((!is_under_binder || !store.is_loose(part)).then_some(part));
            deep(|| add_parts(store, part, is_under_binder, found));
        }
    }
}
