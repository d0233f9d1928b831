//! Whole jobs: prove, validate, check, and run cases. `lib.rs` exports this layer.
//!
//! Every job ends in an [`Outcome`], which is data. Only [`Outcome::render`] turns one into text.
//! What is `pub` here has to keep working, so fields are private and enums may grow.

mod bundled;
mod by_hand;
mod check;
mod derivation;
mod edition;
mod error;
mod givens;
mod goal;
mod input;
mod junit;
mod many;
mod options;
mod outcome;
mod parallel;
mod rules;
mod samples;
mod schema;
mod session;
mod sheet;
mod suite;
mod typed;
mod validation;

#[cfg(any(test, feature = "fuzz"))]
pub(crate) use {
    suite::CaseFiles,
    validation::{Purpose, Validation},
};

pub use bundled::Export;
pub use by_hand::{Choice, Draft, DraftStep, Move};
pub use check::Check;
pub use derivation::{Derivation, Refutation, RuleRef, Shape, StepRef, TermRef};
pub use error::Error;
pub use goal::{Answer, Goal};
pub use input::Input;
pub use junit::JUnit;
pub use many::{Generation, Tracing};
pub use options::{Limits, Options};
pub use outcome::Outcome;
pub use rules::Rules;
pub use samples::{Difference, Sample, Samples, Sampling};
pub use schema::Schema;
pub use session::{Completions, Session};
pub use sheet::{Exercise, Grades, Mark, Sheet, Student};
pub use suite::{CaseResult, Progress, Stage, Suggest, Suite, SuiteReport};

/// A panic can leave nothing in these half changed, but the compiler does not see that through their trait objects.
macro_rules! unwind_safe {
    ($($name:ty),*) => {$(
        impl std::panic::UnwindSafe for $name {}
        impl std::panic::RefUnwindSafe for $name {}
    )*};
}

unwind_safe!(Rules, Derivation, Error);
