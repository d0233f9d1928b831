//! Gentzen runs the inference rules of standards, and checks the derivations that it finds.
//!
//! `docs/architecture.md` says how the modules fit together.

mod builtin;
mod cli;
mod engine;
mod explain;
mod formats;
mod imcl;
mod kernel;
#[cfg(test)]
mod properties;
mod prover;
mod render;
mod rules;
mod saved;
mod stack;
mod term;
mod validate;

#[doc(hidden)]
pub use cli::main as run_command_line;
