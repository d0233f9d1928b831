//! One file in the full syntax, whichever way it was written, with its annotations gone.

use std::sync::Arc;

use crate::standards::xml::resolve::Uri;

use super::XSD_LIBRARY;
use super::datatype_use::plain_datatype;
use super::grammar::{Data, Place, Value};
use crate::base::Problem;
use crate::standards::datatypes::EmptyContext;

/// A namespace, or `None` for the one that the file inherits.
pub(super) type Ns = Option<Arc<str>>;

pub(super) struct File {
    pub(super) root: Node,
    pub(super) references: Vec<Reference>,
    pub(super) has_schematron: bool,
}

/// The `href` of an `include` or an `externalRef`.
pub(super) struct Reference {
    pub(super) base: Uri,
    pub(super) href: String,
    pub(super) place: Place,
}

/// A use of another file.
pub(super) struct Link {
    /// An index into `File::references`.
    pub(super) reference: usize,
    pub(super) ns: Ns,
}

pub(super) struct Node {
    pub(super) kind: Kind,
    pub(super) place: Place,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Choice,
    Group,
    Interleave,
}

#[derive(Clone, Copy)]
pub(super) enum Wrapper {
    Optional,
    ZeroOrMore,
    OneOrMore,
    List,
    Mixed,
}

pub(super) enum Kind {
    Empty,
    NotAllowed,
    Text,
    Element(Box<Names>, Box<Node>),
    Attribute(Box<Names>, Box<Node>),
    /// With two operands or more.
    Operation(Operator, Vec<Node>),
    Wrapped(Wrapper, Box<Node>),
    Ref(String),
    ParentRef(String),
    Data(Arc<Data>, Option<Box<Node>>),
    /// The namespace stands in for the value's own `ns`, which is still empty.
    Value(Box<Value>, Ns),
    External(Link),
    Grammar(Vec<Component>),
}

impl Node {
    /// The operation on one operand or more (section 4.12).
    pub(super) fn operation(operator: Operator, operands: Vec<Self>, place: Place) -> Self {
        match <[Self; 1]>::try_from(operands) {
            Ok([only]) => only,
            Err(operands) => Self {
                kind: Kind::Operation(operator, operands),
                place,
            },
        }
    }
}

/// A name class.
pub(super) struct Names {
    pub(super) kind: NamesKind,
    pub(super) place: Place,
}

pub(super) enum NamesKind {
    Name(Ns, Arc<str>),
    AnyName(Option<Box<Names>>),
    NsName(Ns, Option<Box<Names>>),
    Choice(Vec<Names>),
}

impl Names {
    /// The choice among one name class or more.
    pub(super) fn choice(members: Vec<Self>, place: Place) -> Self {
        match <[Self; 1]>::try_from(members) {
            Ok([only]) => only,
            Err(members) => Self {
                kind: NamesKind::Choice(members),
                place,
            },
        }
    }
}

/// A member of a grammar. A `div` is replaced by its members.
pub(super) enum Component {
    DefineSyntax(DefineSyntax),
    Include {
        link: Link,
        overrides: Vec<Component>,
        place: Place,
    },
}

pub(super) struct DefineSyntax {
    /// `None` for `start`.
    pub(super) name: Option<String>,
    pub(super) combine: Option<Operator>,
    pub(super) body: Node,
    pub(super) place: Place,
}

/// An incorrect schema, by a section of the RELAX NG specification.
pub(super) fn breaks(section: &str, message: impl AsRef<str>) -> Problem {
    Problem::unusable(format!("{} (RELAX NG section {section})", message.as_ref()))
}

/// Checks the value of an `href`.
pub(super) fn check_href(href: &str) -> Result<(), Problem> {
    let any_uri = plain_datatype(XSD_LIBRARY, "anyURI")?;
    if any_uri.allows(href, &EmptyContext) != Ok(true) {
        return Err(breaks("3", format!("\"{href}\" is not a URI reference")));
    }
    if href.contains('#') {
        return Err(breaks(
            "4.5",
            format!("\"{href}\" can't have a fragment identifier"),
        ));
    }
    Ok(())
}

/// Checks the URI of a datatype library.
pub(super) fn check_library(uri: &str) -> Result<(), Problem> {
    let has_scheme = uri.matches([':', '/', '?']).next() == Some(":");
    if uri.is_empty() || (has_scheme && check_href(uri).is_ok()) {
        return Ok(());
    }
    Err(breaks(
        "3",
        format!(
            "the datatype library \"{uri}\" must be an absolute URI with no fragment identifier"
        ),
    ))
}
