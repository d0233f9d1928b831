//! The built-in datatypes of XML Schema 1.0, shared by RELAX NG and XML Schema.
//!
//! `docs/standards/datatypes.md` says which editions apply and where the two languages differ.

mod built_in;
pub(crate) mod builtins;
mod datatype;
mod decimal;
mod duration;
mod error;
mod examples;
mod facet;
mod lexical;
mod moment;
mod name_ranges;
pub(crate) mod names;
mod pattern;
mod relaxng;
mod restrict;
#[cfg(test)]
mod tests;
mod uri;
mod value;

pub(crate) use datatype::{Datatype, IdType};
pub(crate) use error::{DatatypeError, Limit, Violation};
pub(crate) use examples::{EXAMPLE_PREFIX, words};
pub(crate) use facet::{Facet, FacetKind};
pub(crate) use relaxng::{XSD_LIBRARY, relaxng_datatype};
pub(crate) use value::Value;

/// What the meaning of a literal may depend on, besides its text.
pub(crate) trait Context {
    /// The namespace bound to `prefix`. The empty prefix asks for the default namespace.
    fn namespace(&self, prefix: &str) -> Option<&str>;

    fn is_unparsed_entity(&self, name: &str) -> bool;

    /// Whether the schema declares this notation. A document's context need not know:
    /// its `NOTATION` values are among those that the schema enumerates.
    fn is_notation(&self, _namespace: &str, _local: &str) -> bool {
        true
    }
}

/// The context that binds no prefix and declares no entity.
pub(crate) struct EmptyContext;

impl Context for EmptyContext {
    fn namespace(&self, _prefix: &str) -> Option<&str> {
        None
    }

    fn is_unparsed_entity(&self, _name: &str) -> bool {
        false
    }
}

/// The schema language that a datatype serves. RELAX NG reads the datatypes as Jing does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Dialect {
    XmlSchema,
    RelaxNg,
}
