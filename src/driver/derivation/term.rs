//! A term of a derivation, one level at a time.

use std::fmt;

use crate::driver::outcome::Grounds;
use crate::language::SortId;
use crate::language::notation::Style;
use crate::logic::term::{Collection, Term, TermView};

/// A term of a [`Derivation`](crate::Derivation). It prints whole, in the notation of its rule set.
///
/// ```
/// use gentzen::{Rules, Shape};
///
/// let outcome = Rules::load("naturals")?.goal("s(z) + s(z) = ?n")?.ask();
/// let derivation = outcome.derivation().unwrap();
/// let (mut term, mut count) = (derivation.unknowns()[0].1, 0);
/// while let Shape::Constructor("n ::= s(n)", parts) = term.shape() {
///     (term, count) = (parts[0], count + 1);
/// }
/// assert_eq!(count, 2);
/// # Ok::<(), gentzen::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct TermRef<'a> {
    grounds: &'a Grounds,
    term: Term,
    /// That of its position, which says how a sequence or a set is written.
    sort: SortId,
}

/// The top level of a term. A sequence or a set with one member is that member.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Shape<'a> {
    /// The text of a string.
    String(&'a str),
    /// The text of an identifier.
    Identifier(&'a str),
    /// An exact number, written as `-12`, `1.5`, `1/3` or `∞`.
    Number(String),
    /// A constructor as declared, such as `n ::= s(n)`, and the terms in it.
    Constructor(&'a str, Vec<TermRef<'a>>),
    /// The items of a sequence.
    Sequence(Vec<TermRef<'a>>),
    /// The members of a set, in no order that means anything.
    Set(Vec<TermRef<'a>>),
    /// The members of a multiset, each as often as it is there.
    Multiset(Vec<TermRef<'a>>),
    /// Within a binder, a use of the name that is bound this many binders further out. The binder itself has
    /// the name that it was first written with.
    Bound(u32),
    /// The name of a parameter, which stands for any term of its sort.
    Parameter(&'a str),
}

impl<'a> TermRef<'a> {
    pub(in crate::driver) fn new(grounds: &'a Grounds, term: Term, sort: SortId) -> Self {
        TermRef {
            grounds,
            term,
            sort,
        }
    }

    /// What it is, and its parts.
    pub fn shape(self) -> Shape<'a> {
        let (store, signature) = (&self.grounds.store, &self.grounds.rules.set.signature);
        let members = |terms: &[Term]| terms.iter().map(|&term| TermRef { term, ..self }).collect();
        match store.view(self.term) {
            TermView::String(text) => Shape::String(text),
            TermView::Identifier(text) => Shape::Identifier(text),
            TermView::Number => {
                let number = store.as_number(self.term);
                Shape::Number(number.map(|it| it.to_string()).unwrap_or_default())
            }
            TermView::Collection(Collection::Sequence, terms) => Shape::Sequence(members(terms)),
            TermView::Collection(Collection::Set, terms) => Shape::Set(members(terms)),
            TermView::Collection(Collection::Multiset, terms) => Shape::Multiset(members(terms)),
            TermView::Bound(index) => Shape::Bound(index),
            TermView::Parameter(_, name) => Shape::Parameter(name),
            TermView::Construct(id, terms) => {
                let mut terms = terms.to_vec();
                for (binder, &name) in store.binders(id).iter().zip(store.written_names(self.term))
                {
                    terms[binder.name] = name;
                }
                let constructor = signature.constructor(id);
                let sorted = terms.iter().zip(&constructor.arguments);
                let parts = sorted.map(|(&term, &sort)| TermRef { term, sort, ..self });
                Shape::Constructor(&constructor.key, parts.collect())
            }
        }
    }

    pub(in crate::driver) fn print(self, style: Style) -> String {
        let printer = self.grounds.scene(style).printer();
        printer.term(self.term, self.sort)
    }
}

impl fmt::Display for TermRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.print(Style::FULL))
    }
}

impl fmt::Debug for TermRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let brief = self.print(Style::BRIEF);
        f.debug_tuple("TermRef").field(&brief).finish()
    }
}
