//! Patterns that are matched with no search and make no term, as a view must leave the store as it is.

use crate::language::{Pattern, Signature, SortChecker, SortId, Var, Variable};
use crate::logic::term::{ConstructorId, Number, Store, Term, TermView};

/// The term that each variable of a shape has matched.
pub(crate) type Values = smallvec::SmallVec<[Option<Term>; 12]>;

pub(crate) enum Shape {
    /// With its sort, if its position admits other terms too.
    Variable(Var, Option<SortId>),
    Construct(ConstructorId, Vec<Shape>),
    Text(String),
    Number(Number),
    /// An empty sequence or set, which has the same id in every store.
    Empty(Term),
}

/// Turns patterns into shapes. `store` holds the patterns' terms.
pub(super) struct Shaper<'a> {
    pub(super) signature: &'a Signature,
    pub(super) store: &'a Store,
    pub(super) variables: &'a [Variable],
}

impl Shaper<'_> {
    /// The shape of `pattern` at a position of `sort`. One that joins sequences or sets has none.
    pub(super) fn shape(&self, pattern: &Pattern, sort: SortId) -> Option<Shape> {
        match *pattern {
            Pattern::Var(var) => {
                let own = self.variables[var].sort;
                let is_narrower = !self.signature.is_subsort(sort, own);
                Some(Shape::Variable(var, is_narrower.then_some(own)))
            }
            Pattern::Construct(id, ref parts) => self.construct(id, parts),
            Pattern::Ground(term) => match self.store.view(term) {
                TermView::Construct(id, parts) => self.construct(
                    id,
                    &Vec::from_iter(parts.iter().copied().map(Pattern::Ground)),
                ),
                TermView::String(text) | TermView::Identifier(text) => {
                    Some(Shape::Text(text.to_owned()))
                }
                TermView::Bound(_) | TermView::Parameter(..) => None,
                TermView::Number => self.store.as_number(term).map(Shape::Number),
                TermView::Collection(_, items) => items.is_empty().then_some(Shape::Empty(term)),
            },
            _ => None,
        }
    }

    fn construct(&self, id: ConstructorId, parts: &[Pattern]) -> Option<Shape> {
        let sorted = parts.iter().zip(&self.signature.constructor(id).arguments);
        let parts = sorted.map(|(part, &sort)| self.shape(part, sort));
        Some(Shape::Construct(id, parts.collect::<Option<_>>()?))
    }
}

impl Shape {
    /// A glance at the head of `term`, which rules most shapes out.
    #[inline]
    pub(crate) fn may_fit(&self, store: &Store, term: Term) -> bool {
        match *self {
            Shape::Construct(id, _) => store.constructor_of(term) == Some(id),
            Shape::Empty(empty) => term == empty,
            _ => true,
        }
    }

    /// Whether `term` has this shape. Its variables are added to `values`.
    pub(crate) fn fit(
        &self,
        signature: &Signature,
        store: &Store,
        term: Term,
        values: &mut Values,
    ) -> bool {
        match *self {
            Shape::Variable(var, sort) => {
                while values.len() <= var {
                    values.push(None);
                }
                let has = |sort| SortChecker::default().has_sort(signature, store, term, sort);
                *values[var].get_or_insert(term) == term && sort.is_none_or(has)
            }
            Shape::Construct(id, ref parts) => store.as_construct(term).is_some_and(|found| {
                let mut pairs = parts.iter().zip(found.1);
                found.0 == id && pairs.all(|(part, &it)| part.fit(signature, store, it, values))
            }),
            Shape::Text(ref text) => store.as_text(term) == Some(text),
            Shape::Number(ref number) => store.as_number(term).as_ref() == Some(number),
            Shape::Empty(empty) => term == empty,
        }
    }
}
