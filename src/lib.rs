//! Gentzen runs the inference rules of standards, and checks the derivations that it finds.
//!
//! ```
//! use gentzen::{Answer, Format, Rules};
//!
//! let rules = Rules::load("naturals")?;
//! let Answer::Derivable(derivation) = rules.goal("s(z) + s(z) = ?n")?.prove() else {
//!     panic!("one and one have a sum");
//! };
//! assert_eq!(derivation.conclusion(), "s(z) + s(z) = s(s(z))");
//! assert!(derivation.render(Format::Latex)?.contains(r"\infer"));
//!
//! let checked = rules.check(&derivation.to_saved())?;
//! assert_eq!(checked.conclusion(), derivation.conclusion());
//! # Ok::<(), gentzen::Error>(())
//! ```

mod answer;
mod builtin;
mod cli;
mod engine;
mod explain;
mod formats;
mod imcl;
mod kernel;
mod library;
#[cfg(test)]
mod properties;
mod prover;
mod render;
mod repl;
mod report;
mod rules;
mod saved;
mod stack;
mod suite;
mod term;
mod typed;
mod validate;

pub use library::{Answer, Derivation, Error, Goal, Rules};
pub use report::Format;

#[doc(hidden)]
pub use cli::main as run_command_line;
