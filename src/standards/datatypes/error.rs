//! Why a datatype can't be built, and why a literal is not one of its values.

use std::sync::Arc;

use thiserror::Error;

use super::FacetKind;

/// A bound of this implementation was reached, so the answer is undecided.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub(crate) enum Limit {
    #[error("the pattern \"{0}\" is too large to compile; raise it with --max-pattern-size")]
    PatternSize(Arc<str>),
    #[error("the pattern \"{0}\" is nested too deeply")]
    PatternDepth(Arc<str>),
    #[error("the union has too many members, or is nested too deeply")]
    UnionSize,
}

/// Why a literal was refused. The message completes a sentence about it: `"x" is not ...`.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub(crate) enum Violation {
    #[error("is not a valid {datatype}")]
    Lexical { datatype: &'static str },
    #[error("has the undeclared prefix \"{0}\"")]
    UndeclaredPrefix(String),
    #[error("does not name an unparsed entity")]
    UndeclaredEntity,
    #[error("does not name a notation")]
    UndeclaredNotation,
    /// `value` is the facet's value as written, or its alternatives.
    #[error("{} {value}", kind.complaint())]
    Facet { kind: FacetKind, value: Arc<str> },
    /// A facet on the length or the digits, of which the value has `count`.
    #[error("{} {value}: it has {count} {unit}{}", kind.complaint(), if *count == 1 { "" } else { "s" })]
    Size {
        kind: FacetKind,
        value: Arc<str>,
        count: usize,
        unit: &'static str,
    },
    #[error("has the item \"{item}\", which {cause}")]
    Item { item: String, cause: Box<Violation> },
    #[error("is not valid for any member of the union")]
    NoMember,
    /// Not a refusal: the literal may or may not be valid.
    #[error("can't be checked: {0}")]
    Undecided(#[from] Limit),
}

/// A fault in the definition of a datatype.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub(crate) enum DatatypeError {
    #[error("unknown datatype library \"{0}\"")]
    UnknownLibrary(String),
    #[error("the datatype library \"{library}\" has no datatype \"{name}\"")]
    UnknownDatatype { library: String, name: String },
    #[error("the datatype {datatype} has no parameter \"{name}\"")]
    UnknownParameter { datatype: String, name: String },
    #[error("{facet} does not apply to {datatype}")]
    NotApplicable {
        facet: FacetKind,
        datatype: &'static str,
    },
    #[error("{0} is given more than once")]
    Repeated(FacetKind),
    #[error("the {facet} value \"{value}\" {cause}")]
    BadValue {
        facet: FacetKind,
        value: String,
        cause: Violation,
    },
    #[error("the pattern \"{pattern}\" is faulty at character {position}: {problem}")]
    BadPattern {
        pattern: String,
        position: usize,
        problem: &'static str,
    },
    #[error("{0} and {1} can't be given together")]
    Exclusive(FacetKind, FacetKind),
    #[error("{facet} contradicts {other} {value}")]
    Contradicts {
        facet: FacetKind,
        other: FacetKind,
        value: Arc<str>,
    },
    #[error("{facet} allows more than the base type's {other} {value}")]
    Widens {
        facet: FacetKind,
        other: FacetKind,
        value: Arc<str>,
    },
    #[error("the base type fixes {facet} at {value}")]
    Fixed { facet: FacetKind, value: Arc<str> },
    #[error("the items of a list can't be lists")]
    NestedList,
    /// Not a fault: the definition may or may not be correct.
    #[error(transparent)]
    Undecided(#[from] Limit),
}

/// A fault in one facet of a derivation step.
#[derive(Debug)]
pub(crate) struct FacetError {
    /// The facet's position in the step.
    pub(crate) index: usize,
    pub(crate) error: DatatypeError,
}
