//! From a goal or a document to its report. Commands, case files, the prompt and the library share this.

mod document;
mod givens;

pub(crate) use document::Validation;
pub(crate) use givens::{Given, Givens};

use std::sync::Arc;

use crate::base::{InputError, Source};
use crate::driver::report::{Context, Report, Verdict, View};
use crate::language::Goal;
use crate::logic::kernel::Theorem;
use crate::search::prover::Prover;

/// A report, and what it rests on.
pub(crate) struct Answer {
    pub(crate) report: Report,
    /// What was asked of the rules, if it came to that.
    pub(crate) goal: Option<Goal>,
    /// Its derivation, if it has one.
    pub(crate) theorem: Option<Theorem>,
    /// The document, and the files that it links to.
    pub(crate) documents: Vec<Arc<Source>>,
}

impl Answer {
    fn about(report: Report, goal: &Goal, theorem: Option<Theorem>) -> Answer {
        Answer {
            goal: Some(goal.clone()),
            theorem,
            ..report.into()
        }
    }

    /// Adds what the prover has to say of its search.
    pub(crate) fn with_notes(mut self, prover: &Prover, view: &View) -> Answer {
        self.report.notes.splice(..0, prover.notes.iter().cloned());
        if view.stats {
            self.report.show_stats(prover);
        }
        self
    }
}

impl From<Report> for Answer {
    fn from(report: Report) -> Self {
        Answer {
            report,
            goal: None,
            theorem: None,
            documents: Vec::new(),
        }
    }
}

impl From<InputError> for Answer {
    fn from(error: InputError) -> Self {
        Report::of_error(error).into()
    }
}

/// A goal as its asker wrote it, and how to show the answer.
pub(crate) struct Question<'a> {
    pub(crate) goal: &'a Goal,
    pub(crate) text: &'a str,
    pub(crate) view: &'a View,
    pub(crate) context: Context<'a>,
}

impl Question<'_> {
    pub(crate) fn ask(&self, prover: &mut Prover) -> Answer {
        let answer = match prover.prove(self.goal) {
            Err(halt) => Report::undecided("goal", halt).into(),
            Ok(None) => self.refusal(prover),
            Ok(Some(theorem)) => self.confirmation(prover, theorem),
        };
        answer.with_notes(prover, self.view)
    }

    /// An answer for each derivation, up to `most`, or else one that says why there is none.
    pub(crate) fn ask_all(&self, prover: &mut Prover, most: usize) -> Vec<Answer> {
        let mut theorems = match prover.prove_all(self.goal, most + 1) {
            Err(halt) => return vec![Report::undecided("goal", halt).into()],
            Ok(theorems) if theorems.is_empty() => return vec![self.refusal(prover)],
            Ok(theorems) => theorems,
        };
        let more = (theorems.len() > most)
            .then(|| format!("there are more than {most} derivations; raise --max-derivations"));
        theorems.truncate(most);
        let numbered = |(theorem, number): (Theorem, usize)| {
            let mut answer = self.confirmation(prover, theorem);
            let gap = if number > 1 { "\n" } else { "" };
            (answer.report.text).insert_str(0, &format!("{gap}derivation {number}\n"));
            answer
        };
        let mut answers: Vec<Answer> = theorems.into_iter().zip(1..).map(numbered).collect();
        answers[0].report.notes.extend(more);
        answers
    }

    pub(crate) fn confirmation(&self, prover: &Prover, theorem: Theorem) -> Answer {
        let (goal, mut report) = (self.goal, Report::new(Verdict::Derivable, self.text));
        let style = self.view.style();
        report.show_unknowns(self.view, prover, goal, &theorem);
        match report.show_derivation(self.view, prover.scene(style), &theorem, self.context) {
            Ok(()) => Answer::about(report, goal, Some(theorem)),
            Err(error) => error.into(),
        }
    }

    fn refusal(&self, prover: &mut Prover) -> Answer {
        let (goal, mut report) = (self.goal, Report::new(Verdict::NotDerivable, self.text));
        let printer = prover.scene(self.view.style()).printer();
        report.say(&format!(
            "not derivable: {}",
            printer.goal(goal.judgement, &goal.arguments)
        ));
        report.show_failure(self.view, prover, goal, None);
        Answer::about(report, goal, None)
    }
}
