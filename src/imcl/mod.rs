//! IMCL, the logic of ISO 8613-10 clause 4: its syntax tree, parser and printer, and errata as patches.

pub(crate) mod check;
pub(crate) mod errata;
pub(crate) mod error;
mod lexer;
pub(crate) mod parser;
mod print;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
mod token;
