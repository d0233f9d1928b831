//! Deciding whether a term is of a sort.

use rustc_hash::FxHashMap;

use super::{Members, Pattern, SortId, Universe};
use crate::base::deep;
use crate::logic::term::{Head, Store, Term, TermView};

/// Collections up to this long are checked anew each time.
const SHORT: usize = 6;

const ILL_FORMED: [u16; 2] = [u16::MAX; 2];

/// Remembers the costly answers for one store.
#[derive(Clone, Default)]
pub(crate) struct SortChecker {
    known: FxHashMap<(Term, SortId), bool>,
    /// For each term whose constructors all have arguments of their declared sorts, the last two sorts
    /// that it was found to have; for any other, [`ILL_FORMED`].
    well_formed: Vec<[u16; 2]>,
}

impl Members {
    #[inline(always)]
    fn has_plainly(&self, store: &Store, term: Term) -> bool {
        match store.constructor_of(term) {
            Some(constructor) => self.constructors.contains(constructor.0 as usize),
            None => matches!(store.head(term), Head::Literal(it) if self.literals.contains(it)),
        }
    }
}

impl SortChecker {
    /// Whether `term` is well formed and of `sort`.
    #[inline]
    pub(crate) fn check(
        &mut self,
        universe: &Universe,
        store: &Store,
        term: Term,
        sort: SortId,
    ) -> bool {
        let known = term.index().and_then(|index| self.well_formed.get(index));
        let is_sort = |&known: &u16| known != u16::MAX && u32::from(known) == sort.0;
        known.is_some_and(|it| it.iter().any(is_sort))
            || self.check_anew(universe, store, term, sort)
    }

    fn check_anew(&mut self, universe: &Universe, store: &Store, term: Term, sort: SortId) -> bool {
        // Subterms come first in the store, so one pass in order needs no recursion.
        while term
            .index()
            .is_some_and(|index| index >= self.well_formed.len())
        {
            let next = Term::from_bits(self.well_formed.len() as u32);
            let verdict = self.is_well_formed(universe, store, next);
            self.well_formed.push(if verdict {
                [SortId::ANY.0 as u16; 2]
            } else {
                ILL_FORMED
            });
        }
        let verdict = self.was_well_formed(term) && self.has_sort(universe, store, term, sort);
        let short = u16::try_from(sort.0).ok().filter(|&it| it != u16::MAX);
        if let (true, Some(index), Some(sort)) = (verdict, term.index(), short) {
            self.well_formed[index] = [sort, self.well_formed[index][0]];
        }
        verdict
    }

    #[inline]
    fn was_well_formed(&self, term: Term) -> bool {
        term.index()
            .is_none_or(|index| self.well_formed[index] != ILL_FORMED)
    }

    fn is_well_formed(&mut self, universe: &Universe, store: &Store, term: Term) -> bool {
        match store.view(term) {
            TermView::Construct(constructor, arguments) => {
                let Some(sorts) = universe.arguments(constructor) else {
                    return false;
                };
                sorts.len() == arguments.len()
                    && arguments.iter().zip(sorts).all(|(&argument, &sort)| {
                        self.was_well_formed(argument)
                            && self.has_sort(universe, store, argument, sort)
                    })
            }
            TermView::Collection(_, items) => {
                store
                    .slice_origin(term)
                    .is_some_and(|(whole, _)| self.was_well_formed(whole))
                    || items.iter().all(|&item| self.was_well_formed(item))
            }
            _ => true,
        }
    }

    /// Whether `term`, taken to be well formed, is of `sort`.
    #[inline(always)]
    pub(crate) fn has_sort(
        &mut self,
        universe: &Universe,
        store: &Store,
        term: Term,
        sort: SortId,
    ) -> bool {
        universe.members(sort).has_plainly(store, term)
            || self.has_other(universe, store, term, sort)
    }

    /// The same for a term that its head alone doesn't put in the sort.
    fn has_other(&mut self, universe: &Universe, store: &Store, term: Term, sort: SortId) -> bool {
        let members = universe.members(sort);
        let is_in = match store.head(term) {
            Head::Construct(_) | Head::Literal(_) => false,
            Head::Parameter(of) => universe.is_inhabited(of) && universe.is_within(of, sort),
            Head::Collection(collection) => members
                .collections(collection)
                .is_some_and(|of| of == SortId::ANY || self.has_items(universe, store, term, of)),
        };
        is_in || (!members.shapes.is_empty() && self.has_shape(universe, store, term, sort))
    }

    fn has_items(&mut self, universe: &Universe, store: &Store, term: Term, sort: SortId) -> bool {
        let items = store.items(&term);
        if items.is_empty() {
            return universe.extension(sort).has_unit;
        }
        let members = universe.members(sort);
        let all = |this: &mut Self| {
            let mut others = items.iter().filter(|&&it| !members.has_plainly(store, it));
            others.all(|&item| this.has_other(universe, store, item, sort))
        };
        if items.len() <= SHORT {
            return all(self);
        }
        let whole = store.slice_origin(term).map(|(whole, _)| whole);
        whole.is_some_and(|whole| self.has_items(universe, store, whole, sort))
            || self.remember((term, sort), all)
    }

    fn has_shape(&mut self, universe: &Universe, store: &Store, term: Term, sort: SortId) -> bool {
        let shapes = &universe.members(sort).shapes;
        let any = |this: &mut Self| {
            shapes
                .iter()
                .any(|shape| this.fits(universe, store, term, shape))
        };
        let is_ground = |shape: &Pattern| matches!(shape, Pattern::Ground(_));
        if store.as_construct(term).is_none() || shapes.iter().all(is_ground) {
            return any(self);
        }
        self.remember((term, sort), any)
    }

    fn remember(&mut self, key: (Term, SortId), decide: impl FnOnce(&mut Self) -> bool) -> bool {
        if let Some(&verdict) = self.known.get(&key) {
            return verdict;
        }
        let verdict = deep(|| decide(self));
        self.known.insert(key, verdict);
        verdict
    }

    fn fits(&mut self, universe: &Universe, store: &Store, term: Term, shape: &Pattern) -> bool {
        let mut each = |terms: &[Term], shapes: &[Pattern]| {
            terms.len() == shapes.len()
                && terms
                    .iter()
                    .zip(shapes)
                    .all(|(&term, shape)| self.fits(universe, store, term, shape))
        };
        match shape {
            Pattern::Ground(ground) => *ground == term,
            Pattern::Construct(constructor, shapes) => store
                .as_construct(term)
                .is_some_and(|(head, arguments)| head == *constructor && each(arguments, shapes)),
            // The loader admits none in a shape.
            Pattern::Join(..) => false,
            Pattern::Var(sort) => self.has_sort(universe, store, term, SortId(*sort as u32)),
        }
    }
}
