//! The answers for a schema and for the documents under it.

use std::path::{Path, PathBuf};

use super::Answer;
use crate::base::InputError;
use crate::driver::Edition;
use crate::driver::report::{Context, Report, Verdict, View};
use crate::language::{Goal, RuleSet};
use crate::logic::kernel::Theorem;
use crate::search::explain::Places;
use crate::search::prover::{Prover, Settings};
use crate::standards::{Options, Schema, standard_of};

/// What the documents of one schema share.
pub(crate) struct Validation {
    pub(crate) schema: Box<dyn Schema>,
    /// Whether the answer for a valid document has its typed form, where the schema gives it one.
    pub(crate) shows_typed: bool,
    path: PathBuf,
    options: Options,
}

impl Validation {
    /// Reads the schema into the terms of `set`, and leaves out the rules that `edition` names.
    pub(crate) fn load(
        set: &mut RuleSet,
        edition: &Edition,
        path: &Path,
        options: Options,
        has_documents: bool,
    ) -> Result<Validation, InputError> {
        let schema = standard_of(path, &options.read.files)?.read_schema(set, path, &options)?;
        let asked = match has_documents {
            true => schema.validity(),
            false => schema.correctness().judgement,
        };
        edition.leave_out(set, Some(asked))?;
        let path = path.to_owned();
        Ok(Validation {
            schema,
            shows_typed: false,
            path,
            options,
        })
    }

    pub(crate) fn prover<'a>(&'a self, set: &'a RuleSet, settings: Settings) -> Prover<'a> {
        let mut prover = Prover::new(set, self.schema.facts(), settings);
        prover.notes = self.schema.notes();
        prover
    }

    /// The answer for a document, or with none for the schema, unless the schema is unfit for either.
    pub(crate) fn answer(
        &self,
        prover: &mut Prover,
        document: Option<&Path>,
        view: &View,
    ) -> Answer {
        match (self.refusal(prover, view), document) {
            (Some(refusal), _) => refusal,
            (None, None) => self.check_schema(prover, view).with_notes(prover, view),
            (None, Some(path)) => self.judge(prover, path, view),
        }
    }

    fn derived(
        &self,
        mut report: Report,
        (prover, view): (&mut Prover, &View),
        (goal, theorem): (&Goal, Theorem),
        places: Option<&dyn Places>,
    ) -> Answer {
        let files = std::slice::from_ref(&self.path);
        let fact_files = if self.schema.facts().is_empty() {
            &[]
        } else {
            files
        };
        let context = Context { places, fact_files };
        let shown = prover.timed("print", |prover| {
            report.show_derivation(view, prover.scene(view.style()), &theorem, context)
        });
        shown.map_or_else(Answer::from, |()| {
            Answer::about(report, goal, Some(theorem))
        })
    }

    /// Why the schema can't be used to validate anything.
    pub(crate) fn refusal(&self, prover: &mut Prover, view: &View) -> Option<Answer> {
        let subject = self.path.display().to_string();
        let (error, theorem) = match self.schema.fault(prover) {
            Ok(fault) => fault?,
            Err(halt) => return Some(Report::undecided(&subject, halt).into()),
        };
        let report = Report::new(Verdict::Incorrect, &subject).with_error(error);
        let root = theorem.derivation().step(theorem.root());
        let goal = Goal::of(root.warrant.judgement(prover.set), root.conclusion);
        Some(self.derived(report, (prover, view), (&goal, theorem), None))
    }

    fn check_schema(&self, prover: &mut Prover, view: &View) -> Answer {
        let (subject, goal) = (self.path.display().to_string(), self.schema.correctness());
        match prover.prove(goal) {
            Err(halt) => Report::undecided(&subject, halt).into(),
            Ok(None) => Answer::about(self.blame(prover, view, &subject), goal, None),
            Ok(Some(theorem)) => {
                let mut report = Report::new(Verdict::Correct, &subject);
                report.say(&format!("{subject}: correct"));
                self.derived(report, (prover, view), (goal, theorem), None)
            }
        }
    }

    /// Reports the first part of an incorrect schema that fails.
    fn blame(&self, prover: &mut Prover, view: &View, subject: &str) -> Report {
        let mut report = Report::new(Verdict::Incorrect, subject);
        let mut parts = self.schema.parts().into_iter();
        if let Some((goal, place)) = parts.find(|(goal, _)| matches!(prover.prove(goal), Ok(None)))
        {
            report.show_failure(view, prover, &goal, Some(place));
        }
        match report.errors.is_empty() {
            true => report.with_error(InputError::new(&self.path, "incorrect schema")),
            false => report,
        }
    }

    /// The answer for a document, given that there is no [`Self::refusal`].
    pub(crate) fn judge(&self, prover: &mut Prover, path: &Path, view: &View) -> Answer {
        let read = |prover: &mut Prover| self.schema.read(path, prover.store_mut(), &self.options);
        let instance = match prover.timed("read the document", read) {
            Ok(instance) => instance,
            Err(error) => return error.into(),
        };
        let typed = self.schema.typed(&instance).filter(|_| self.shows_typed);
        let (subject, goal) = (
            path.display().to_string(),
            typed.as_ref().unwrap_or(&instance.goal),
        );
        prover.assume(instance.premises);
        let places = Some(&*instance.places);
        let mut answer = match prover.prove(goal) {
            Err(halt) => Report::undecided(&subject, halt).into(),
            Ok(Some(theorem)) => {
                let mut report = Report::new(Verdict::Valid, &subject);
                report.say(&format!("{subject}: valid"));
                report.show_unknowns(view, prover, goal, &theorem);
                self.derived(report, (prover, view), (goal, theorem), places)
            }
            Ok(None) => {
                let mut report = Report::new(Verdict::Invalid, &subject);
                report.show_failure(view, prover, goal, places);
                Answer::about(report, goal, None)
            }
        };
        answer.documents = instance.sources;
        answer.with_notes(prover, view)
    }
}
