//! IMCL, the logic of ISO 8613-10 clause 4: its syntax, errata as patches, and the compiler to
//! ordinary rules. `docs/standards/imcl.md` describes the language.

pub(crate) mod check;
pub(crate) mod compile;
mod constant;
mod document;
pub(crate) mod errata;
pub(crate) mod error;
pub(crate) mod explain;
mod lexer;
pub(crate) mod parser;
mod print;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
mod token;
mod walk;
mod write;

use crate::language::notation::TermWriter;
pub(crate) use document::Document;

/// The declarations that compiled definitions use.
pub(crate) const PRELUDE: &str = include_str!("prelude.rules");

pub(crate) const WRITER: TermWriter = TermWriter {
    sort: compile::ENTITY,
    write: write::entity,
    in_ascii: print::in_ascii,
};
