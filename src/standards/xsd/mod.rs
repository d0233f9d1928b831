//! From `.xsd` files to the components of XML Schema 1.0. No instance is validated here.
//!
//! The files are read and their syntax is checked; global names are collected; every component
//! gets an id and a universal name; then each is built after those that it depends on.
//! No step recurses on its input.

mod arena;
mod attributes;
mod blueprint;
mod build;
mod complex_type;
mod components;
mod files;
mod key_references;
mod locations;
mod name;
mod node;
mod particle;
mod places;
mod plan;
mod simple_type;
mod standard;
mod symbols;
mod syntax;
mod terms;
#[cfg(test)]
mod tests;
mod versions;
mod wildcard;
mod xpath;

use std::path::{Path, PathBuf};

pub(crate) use arena::{Arena, Id};
pub(crate) use components::*;
pub(crate) use name::{Step, SymbolSpace, UniversalName};
pub(crate) use standard::XmlSchema;
pub(crate) use terms::{Forms, SchemaTerms};
pub(crate) use wildcard::{Namespaces, ProcessContents, Wildcard};
pub(crate) use xpath::{NameTest, XPath};

use super::ReadOptions;
use crate::base::{Errors, InputError};

pub(crate) const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
/// The namespace of a draft, which the MSL paper uses. It is read as [`XSD_NAMESPACE`].
const DRAFT_XSD_NAMESPACE: &str = "http://www.w3.org/2000/10/XMLSchema";
/// The namespace of `xsi:type` and its kin, and that of the same draft.
pub(crate) const XSI_NAMESPACES: [&str; 2] = [
    "http://www.w3.org/2001/XMLSchema-instance",
    "http://www.w3.org/2000/10/XMLSchema-instance",
];

type Loaded<T> = Result<T, InputError>;

/// Loads the schema in a file and any `more`, with all that they include, import and redefine.
pub(crate) fn load(path: &Path, more: &[PathBuf], options: &ReadOptions) -> Loaded<Schema> {
    let files = files::read_all(path, more, options)?;
    let mut errors = Errors::default();
    let symbols = symbols::Symbols::collect(&files, &mut errors);
    let schema = plan::Plan::new(&symbols, &mut errors)
        .and_then(|plan| build::build(&symbols, &plan, &options.limits, &mut errors));
    let schema = errors.keep(schema);
    errors.finish()?;
    Ok(schema.expect("there is a schema where there is no error"))
}

fn is_xsd_namespace(namespace: &str) -> bool {
    namespace == XSD_NAMESPACE || namespace == DRAFT_XSD_NAMESPACE
}
