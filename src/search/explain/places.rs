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

/// A part of a document that a view can point to, such as an element or an attribute.
pub(crate) struct Region<'a> {
    /// The terms that it is read as.
    pub(crate) terms: smallvec::SmallVec<[Term; 2]>,
    /// The position of the earlier region that it is directly in.
    pub(crate) parent: Option<usize>,
    /// What the document calls it, such as `<title>`. It may be empty.
    pub(crate) label: String,
    pub(crate) source: &'a Source,
    pub(crate) span: Range<usize>,
}

/// Where in its files a schema has the parts that steps speak of. A node is such a part, in the reader's own numbering.
pub(crate) trait SchemaMap: Send + Sync {
    /// The node that is `term`, if that is `near`, is directly in it, or is where the schema starts. Equal
    /// parts are one term, so a walk up a derivation tells them apart by this.
    fn follow(&self, _near: Option<usize>, _term: Term) -> Option<usize> {
        None
    }
    /// The node that declares `term`: of several, the one at or in `near`.
    fn find(&self, near: Option<usize>, term: Term) -> Option<usize>;
    fn place(&self, node: usize) -> (&Source, Range<usize>);
    /// The terms that the schema has names for.
    fn names(&self) -> Vec<(Term, &str)> {
        Vec::new()
    }
    /// The notation of the set's outline that is nearest to the one that the schema is written in.
    fn notation(&self) -> Option<&'static str> {
        None
    }
}

/// A document, as its front end knows it.
pub(crate) trait Places: Send + Sync {
    /// Where the move leads, if there is such a part.
    fn follow(&self, store: &Store, from: Spot, step: Move) -> Option<Spot>;
    fn report(&self, spot: Spot, problem: Problem) -> InputError;
    /// Other places that help to find this one, each with a few words.
    fn related(&self, spot: Spot) -> Vec<InputError>;
    /// How the user would write `term` at this place, if the front end knows better than the rules.
    fn spell(&self, store: &Store, spot: Spot, term: Term, manner: &str) -> Option<String>;
    /// The parts that a view can point to, each before those that it holds, in the order of the text.
    fn regions(&self, store: &Store) -> Vec<Region<'_>>;
    /// Each namespace that the document uses, with a prefix that it has there, the first use first.
    fn prefixes(&self) -> Vec<(&str, &str)> {
        Vec::new()
    }
}
