//! What a job comes to, as data.

mod grounds;
mod render;

use std::fmt;
use std::sync::Arc;

pub(super) use grounds::{About, Grounds};

use super::Refutation;
use super::TermRef;
use super::{Derivation, Error, Rules};
use crate::base::{InputError, InputErrorKind};
use crate::language::Goal;
use crate::logic::builtin::Row;
use crate::logic::kernel::Theorem;
use crate::search::engine::Halt;
use crate::search::explain::{Places, Request, WhyNot, why_not};
use crate::search::prover::Decision;
use crate::search::prover::Prover;
use crate::search::runs::Runs;
use crate::standards::explainers;
use crate::views::report::Stats;
use crate::views::{Format, Status, Verdict, View};

/// Several instances of the goal, for each of which the theorem has a step.
#[derive(Clone)]
pub(super) enum Many {
    Answers(Vec<Row>),
    Runs(Arc<Runs>),
}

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
    /// A derivation or a refutation.
    pub(super) theorem: Option<Arc<Theorem>>,
    /// The goal, or the part of it, that has no derivation, and why. Its complaints have moved to `errors`.
    failure: Option<Arc<(Goal, WhyNot)>>,
    many: Option<Many>,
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
        self.failure.as_ref().is_some_and(|it| it.1.is_cut_short)
    }

    /// What else the user should know, such as why a "no" is not checked.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The derivation that the kernel accepted. Every "yes" has one but a list of answers or a trace, and
    /// a schema may have one of being incorrect.
    pub fn derivation(&self) -> Option<Derivation> {
        Some(Derivation {
            grounds: self.grounds.clone()?,
            theorem: self
                .theorem
                .clone()
                .filter(|it| it.claim().holds && self.many.is_none())?,
        })
    }

    /// The values of the goal's unknowns in each answer: in those of [`ask_answers`](crate::Goal::ask_answers), or
    /// else in that of the derivation.
    pub fn answers(&self) -> Vec<Vec<(&str, TermRef<'_>)>> {
        match (&self.grounds, &self.many, &self.theorem) {
            (Some(grounds), Some(Many::Answers(rows)), _) => {
                rows.iter().map(|row| grounds.unknowns(row)).collect()
            }
            (Some(grounds), None, Some(theorem)) if theorem.claim().holds => {
                vec![grounds.unknowns(theorem.derivation().step(theorem.root()).conclusion)]
            }
            _ => Vec::new(),
        }
    }

    /// The proof that there is no derivation, which the kernel accepted. A "no" has one unless
    /// [`notes`](Self::notes) say why not, and so has the check of a saved one.
    ///
    /// ```
    /// use gentzen::Rules;
    ///
    /// let outcome = Rules::load("naturals")?.goal("z + z = s(z)")?.ask();
    /// assert!(outcome.is_checked());
    /// assert_eq!(outcome.refutation().unwrap().conclusion(), "not(z + z = s(z))");
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn refutation(&self) -> Option<Refutation> {
        Some(Refutation {
            grounds: self.grounds.clone()?,
            theorem: self.theorem.clone().filter(|it| !it.claim().holds)?,
        })
    }

    /// Whether the kernel has checked the verdict, by a derivation or a refutation.
    pub fn is_checked(&self) -> bool {
        self.theorem.is_some()
    }

    /// The names of the lemmas that the checked verdict rests on, besides the rules.
    pub fn lemmas(&self) -> Vec<String> {
        let both = self.grounds.as_ref().zip(self.theorem.as_ref());
        both.map_or_else(Vec::new, |(grounds, theorem)| {
            grounds.rules.set.lemmas_in(theorem.derivation())
        })
    }

    /// Decides `goal`, with the first of `verdicts` for a "yes" and the second for a "no". `explain` adds
    /// to an outcome why the goal has no derivation.
    pub(super) fn of_goal(
        prover: &mut Prover,
        goal: &Goal,
        subject: &str,
        [yes, no]: [Verdict; 2],
        explain: impl FnOnce(Outcome, &mut Prover) -> Outcome,
    ) -> Outcome {
        let denial = Outcome::new(no, subject);
        match prover.decide(goal) {
            Err(halt) => Outcome::undecided(subject, halt),
            Ok(Decision::Derived(theorem)) => Outcome::new(yes, subject).with_theorem(theorem),
            Ok(Decision::Refuted(theorem)) => explain(denial.with_theorem(theorem), prover),
            Ok(Decision::Failed(halt)) => {
                if let Some(halt) = halt {
                    prover.note(format!(
                        "the kernel has not checked this \"no\", which rests on the search: {halt}"
                    ));
                }
                explain(denial, prover)
            }
            Ok(Decision::Doubtful(halt)) => explain(denial, prover).in_doubt(&halt),
        }
    }

    /// An undecided outcome that names `subject` where it would name a file.
    pub(super) fn about(mut self, subject: &str) -> Outcome {
        if let (Verdict::Undecided, Some(first)) = (self.verdict, self.errors.first_mut()) {
            *first = InputError {
                file: subject.into(),
                ..first.complaint().error.clone()
            }
            .into();
            self.subject = subject.to_owned();
        }
        self
    }

    pub(super) fn about_if_decided(mut self, subject: &str) -> Outcome {
        if self.verdict != Verdict::Undecided {
            self.subject = subject.to_owned();
        }
        self
    }

    /// A "no" as an undecided outcome, whose errors are then only the likely places.
    fn in_doubt(self, halt: &Halt) -> Outcome {
        let mut outcome = Outcome::undecided(&self.subject, halt);
        for error in &self.errors {
            let mut complaint = error.complaint().clone();
            complaint.error.message.insert_str(0, "likely: ");
            outcome.errors.push(Error::of(complaint));
        }
        outcome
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
            many: None,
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
        self.errors.extend(error.into().into_all());
        self
    }

    pub(super) fn with_theorem(mut self, theorem: Theorem) -> Outcome {
        self.theorem = Some(Arc::new(theorem));
        self
    }

    pub(super) fn with_many(mut self, many: Many) -> Outcome {
        self.many = Some(many);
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
        self.failure = Some(Arc::new((goal.clone(), why)));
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
