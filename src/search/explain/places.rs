//! Where in a file the parts of its term are. Equal parts are one term, so a place is reached by moves.

use std::ops::Range;

use crate::base::{InputError, Problem, Source};
use crate::logic::term::{Store, Term};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Move {
    Child(usize),
    /// To the first part that is this term.
    Part(Term),
    End,
}

/// A place, in a front end's own numbering. The default is the whole document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Spot {
    pub(crate) node: usize,
    pub(crate) part: Part,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Part {
    #[default]
    Start,
    Attribute(usize),
    Text(usize),
    End,
}

/// A term, and bytes of the document that it was read from.
pub(crate) type Region = (Term, Range<usize>);

/// A document, as its front end knows it.
pub(crate) trait Places: Send + Sync {
    /// Where the move leads, if there is such a part.
    fn follow(&self, store: &Store, from: Spot, step: Move) -> Option<Spot>;
    fn report(&self, spot: Spot, problem: Problem) -> InputError;
    /// Other places that help to find this one, each with a few words.
    fn related(&self, spot: Spot) -> Vec<InputError>;
    /// How the user would write `term` at this place, if the front end knows better than the rules.
    fn spell(&self, store: &Store, spot: Spot, term: Term, manner: &str) -> Option<String>;
    fn source(&self) -> &Source;
    /// The parts that a view can point to.
    fn regions(&self, store: &Store) -> Vec<Region>;
}
