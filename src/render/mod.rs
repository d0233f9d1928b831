//! Views of derivations, failures, rule sets and errors, one file to a format.

mod diagnostic;
pub(crate) mod failure;
pub(crate) mod json;
mod outline;
mod rejection;
pub(crate) mod rules;
pub(crate) mod text;

pub(crate) use diagnostic::{diagnostic, printable};
pub(crate) use outline::Scene;
pub(crate) use rejection::describe_rejection;
