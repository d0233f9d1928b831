//! Relations computed in Rust.

pub(crate) mod datatypes;
