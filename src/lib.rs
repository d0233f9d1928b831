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
//!
//! | To | Start from | As the command |
//! |---|---|---|
//! | Derive a judgement | [`Rules`], then [`Goal`] | `prove`, `trace`, `generate`, `rules` |
//! | Validate or make documents | [`Schema`] | `validate`, `generate` |
//! | Check a derivation | [`Check`] | `check` |
//! | Mark a class | [`Sheet`] | `grade` |
//! | Run cases | [`Suite`] | `test` |
//! | Build a derivation by hand | [`Goal::by_hand`], [`Session`] | `repl` |
//!
//! [`Options`] says what may be read, files in memory included, and sets the [`Limits`]. A job ends in an
//! [`Outcome`]: a [`Verdict`], with each [`Error`] at its place or a [`Derivation`] to walk. A [`View`] prints
//! that as a [`Report`].
//!
//! The default feature `cli` is the command line, which uses nothing but this interface. Turn it off to
//! leave out its dependencies.

#![warn(missing_docs)]

#[cfg(feature = "cli")]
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
#[cfg(feature = "web")]
#[path = "app/web/mod.rs"]
mod web;

pub use driver::{
    Answer, CaseResult, Check, Completions, Derivation, Error, Export, Generation, Goal, Input,
    JUnit, Limits, Options, Outcome, Progress, Refutation, RuleRef, Rules, Schema, Session, Shape,
    Stage, StepRef, Suggest, Suite, SuiteReport, TermRef, Tracing,
};
pub use driver::{Choice, Draft, DraftStep, Exercise, Grades, Mark, Move, Sheet, Student};
pub use driver::{Difference, Sample, Samples, Sampling};
pub use views::report::Report;
pub use views::typed::Blank;
pub use views::{Format, Status, Verdict, View};

#[cfg(doctest)]
#[doc = include_str!("../docs/guide/library.md")]
struct ExamplesOfTheManual;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use app::main as run_command_line;
