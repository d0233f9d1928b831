//! Files to terms, facts and source positions.

mod error;
mod options;
pub(crate) mod relaxng;
pub(crate) mod resolve;
mod source;
#[cfg(test)]
mod test_files;
pub(crate) mod xml;

pub(crate) use error::{InputError, InputErrorKind, Position, Problem};
pub(crate) use options::{InputLimits, ReadOptions};
pub(crate) use source::{Source, read_file};
