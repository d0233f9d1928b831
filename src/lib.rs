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

mod app;
mod base;
mod driver;
mod language;
mod logic;
#[cfg(all(feature = "fuzz", not(test)))]
#[path = "properties/parsers.rs"]
mod parsers;
#[cfg(test)]
mod properties;
mod search;
mod standards;
mod views;

pub use driver::library::{Answer, Derivation, Error, Goal, Rules};
pub use driver::report::Format;

#[doc(hidden)]
pub use app::main as run_command_line;
