//! Finding derivations and refutations, and explaining failures. Nothing here is trusted.

pub(crate) mod batches;
pub(crate) mod counterexample;
pub(crate) mod difference;
pub(crate) mod engine;
pub(crate) mod explain;
pub(crate) mod prover;
pub(crate) mod runs;
pub(crate) mod shrink;
mod solver;
pub(crate) mod stages;
mod variants;
