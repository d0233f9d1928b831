//! What a job comes to, as data.

mod grounds;
mod render;

use std::fmt;
use std::sync::Arc;

pub(super) use grounds::{About, Grounds};

use super::{Derivation, Error, Rules};
use crate::base::{InputError, InputErrorKind};
use crate::language::Goal;
use crate::logic::kernel::Theorem;
use crate::search::explain::{Places, Request, WhyNot, why_not};
use crate::search::prover::Prover;
use crate::standards::explainers;
use crate::views::report::Stats;
use crate::views::{Format, Status, Verdict, View};

/// What a goal, a document, a schema or a check comes to: a verdict, with its errors or its derivation.
///
/// It holds all the terms of its input, so drop the outcome for a large document when you are done with it.
#[derive(Clone)]
#[must_use]
pub struct Outcome {
    subject: String,
    pub(super) verdict: Verdict,
    errors: Vec<Error>,
    pub(super) notes: Vec<String>,
    /// Absent only if nothing came to be asked of the rules. `theorem`, `failure` and `stats` need it.
    pub(super) grounds: Option<Arc<Grounds>>,
    pub(super) theorem: Option<Arc<Theorem>>,
    /// Why the goal has no derivation. Its complaints have moved to `errors`.
    failure: Option<Arc<WhyNot>>,
    stats: Option<Stats>,
    /// Its place among the derivations of one goal, from 1.
    number: Option<usize>,
    /// The files that a checked derivation was held against.
    pub(super) confirmed: Vec<String>,
    /// The format to print it in if the view names none.
    pub(super) default_format: Option<Format>,
}

impl Outcome {
    /// The goal, or the path of the file.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// The answer in a word.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether it is a "yes", a "no", or neither.
    pub fn status(&self) -> Status {
        self.verdict.status()
    }

    /// Why it is no "yes". Those of a document are in its order.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }

    /// Whether there are more errors than [`View::max_errors`] let it look for.
    pub fn has_more_errors(&self) -> bool {
        self.failure.as_ref().is_some_and(|why| why.is_cut_short)
    }

    /// What else the user should know, such as which hints were off.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The derivation that the kernel accepted. Every "yes" has one, and a schema may have one of being incorrect.
    pub fn derivation(&self) -> Option<Derivation> {
        Some(Derivation {
            grounds: self.grounds.clone()?,
            theorem: self.theorem.clone()?,
        })
    }

    pub(super) fn new(verdict: Verdict, subject: &str) -> Outcome {
        Outcome {
            subject: subject.to_owned(),
            verdict,
            errors: Vec::new(),
            notes: Vec::new(),
            grounds: None,
            theorem: None,
            failure: None,
            stats: None,
            number: None,
            confirmed: Vec::new(),
            default_format: None,
        }
    }

    pub(super) fn undecided(subject: &str, reason: impl fmt::Display) -> Outcome {
        let error = InputError::new(subject.as_ref(), format!("undecided: {reason}"));
        error.with_kind(InputErrorKind::Limit).into()
    }

    pub(super) fn with_error(mut self, error: impl Into<Error>) -> Outcome {
        self.errors.push(error.into());
        self
    }

    pub(super) fn with_theorem(mut self, theorem: Theorem) -> Outcome {
        self.theorem = Some(Arc::new(theorem));
        self
    }

    pub(super) fn resting_on(mut self, grounds: Grounds) -> Outcome {
        self.grounds = Some(Arc::new(grounds));
        self
    }

    pub(super) fn numbered(mut self, number: usize) -> Outcome {
        self.number = Some(number);
        self
    }

    /// Adds what the prover has to say of its search.
    pub(super) fn with_notes(mut self, prover: &Prover, rules: &Rules) -> Outcome {
        self.notes.clone_from(&prover.notes);
        self.stats = rules.settings.counts_costs.then(|| Stats::of(prover));
        self
    }

    /// Adds why `goal` has no derivation. With no document to complain of, the tree is always wanted.
    pub(super) fn explained(
        mut self,
        prover: &mut Prover,
        goal: &Goal,
        places: Option<&dyn Places>,
        view: &View,
    ) -> Outcome {
        if view.is_verdict_only {
            return self;
        }
        let request = Request {
            explainers: explainers(),
            places,
            style: view.style(),
            most_errors: view.most_errors(),
            wants_tree: view.explains() || places.is_none(),
            everything: view.all_failures,
        };
        let mut why = prover.timed("explain", |prover| why_not(prover, goal, &request));
        self.errors.extend(why.complaints.drain(..).map(Error::of));
        self.failure = Some(Arc::new(why));
        match places.filter(|_| self.errors.is_empty()) {
            Some(places) => {
                let verdict = self.verdict.word().into();
                self.with_error(places.report(Default::default(), verdict))
            }
            None => self,
        }
    }
}

/// The outcome of a job that got no further than this error.
impl From<Error> for Outcome {
    fn from(mut error: Error) -> Outcome {
        error.take_refusal().unwrap_or_else(|| {
            let verdict = match error.is_undecided() {
                true => Verdict::Undecided,
                false => Verdict::Unusable,
            };
            Outcome::new(verdict, &error.file().display().to_string()).with_error(error)
        })
    }
}

impl From<InputError> for Outcome {
    fn from(error: InputError) -> Outcome {
        Error::of(error).into()
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcome")
            .field("subject", &self.subject)
            .field("verdict", &self.verdict)
            .field("errors", &self.errors)
            .finish_non_exhaustive()
    }
}
