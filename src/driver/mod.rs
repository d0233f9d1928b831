//! Whole jobs: prove, validate, check, and run cases. `lib.rs` exports this layer.

pub(crate) mod answer;
mod edition;
pub(crate) mod library;
pub(crate) mod repl;
pub(crate) mod report;
pub(crate) mod suite;
pub(crate) mod typed;

pub(crate) use edition::{Edition, as_path};
