//! Files to terms, facts and source positions.

pub(crate) mod data_model;
mod error;
mod options;
mod output;
pub(crate) mod project;
pub(crate) mod project_places;
pub(crate) mod relaxng;
pub(crate) mod resolve;
mod source;
#[cfg(test)]
mod test_files;
pub(crate) mod vocabulary;
pub(crate) mod xml;
pub(crate) mod xml_places;
pub(crate) mod xml_tree;
pub(crate) mod xsd;

pub(crate) use error::{InputError, InputErrorKind, Position, Problem};
pub(crate) use options::{InputLimits, ReadOptions};
pub(crate) use output::{hex, write_file};
pub(crate) use source::{Source, read_file, read_input, read_text};
