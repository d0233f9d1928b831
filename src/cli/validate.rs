//! `gentzen validate`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};

use clap::Args;
use indicatif::ProgressBar;
use rayon::iter::{ParallelBridge, ParallelIterator};

use super::flags::{InputFlags, RuleFlags, ViewFlags};
use super::{Output, Report, Status};
use crate::formats::{InputError, Source};
use crate::kernel::Theorem;
use crate::prover::Prover;
use crate::render::Scene;
use crate::rules::Goal;
use crate::saved::{InputDigest, save};
use crate::validate::{Language, Options, Schema};

#[derive(Args)]
pub(super) struct Validate {
    /// A .rng, .rnc or .xsd file
    schema: PathBuf,
    /// The documents; - is standard input
    #[arg(value_name = "DOC")]
    documents: Vec<PathBuf>,
    /// Save the derivation, for `gentzen check`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    pub(super) view: ViewFlags,
    #[command(flatten)]
    input: InputFlags,
}

/// What the documents of one call share.
struct Job<'a> {
    command: &'a Validate,
    schema: &'a dyn Schema,
    options: &'a Options,
}

impl Validate {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, InputError> {
        if let (Some(path), [_, _, ..]) = (&self.save, &self.documents[..]) {
            return Err(
                InputError::new(path, "--save holds the derivation of one document")
                    .with_help("validate them one at a time"),
            );
        }
        let (options, language) = (self.input.options()?, Language::of(&self.schema)?);
        let mut set = self.rules.load(language.rules)?;
        let schema = (language.load)(&mut set, &self.schema, &options)?;
        let asked = if self.documents.is_empty() {
            schema.correctness().judgement
        } else {
            schema.validity()
        };
        self.rules.leave_out(&mut set, Some(asked))?;

        let job = Job {
            command: self,
            schema: &*schema,
            options: &options,
        };
        let mut prover = Prover::new(&set, schema.facts(), self.input.settings(&self.rules));
        prover.notes = schema.notes();
        let report = match (job.refuse_schema(&mut prover)?, &self.documents[..]) {
            (Some(refusal), _) => refusal,
            (None, []) => job.check_schema(&mut prover)?,
            (None, [only]) => job.validate(&mut prover, only),
            (None, several) => return Ok(job.validate_all(&prover, several, out)),
        };
        // The process is about to end, and need not free its tables first.
        std::mem::forget(prover);
        Ok(out.report(self.view.format(), report))
    }
}

impl Job<'_> {
    fn scene<'a>(&self, prover: &'a Prover) -> Scene<'a> {
        Scene {
            set: prover.set,
            store: prover.store(),
            style: self.command.view.style(),
        }
    }

    /// Adds the derivation to the report and saves it, as the flags ask.
    fn present(
        &self,
        report: &mut Report,
        prover: &Prover,
        (goal, theorem): (&Goal, &Theorem),
        document: Option<&Arc<Source>>,
    ) -> Result<(), InputError> {
        if self.command.view.explains() {
            report.show_derivation(&self.command.view, self.scene(prover), theorem);
        }
        let Some(path) = &self.command.save else {
            return Ok(());
        };
        let inputs = self
            .schema
            .sources()
            .iter()
            .chain(document)
            .map(|source| InputDigest::of(source))
            .collect();
        save(
            path,
            (prover.set, prover.store()),
            (goal, prover.facts),
            theorem,
            inputs,
        )
    }

    fn refuse_schema(&self, prover: &mut Prover) -> Result<Option<Report>, InputError> {
        let subject = self.command.schema.display().to_string();
        let (error, theorem) = match self.schema.fault(prover) {
            Ok(None) => return Ok(None),
            Ok(Some(fault)) => fault,
            Err(halt) => return Ok(Some(Report::undecided(&subject, halt))),
        };
        let mut report = Report::new(Status::Unusable, subject, "incorrect").with_error(error);
        let root = theorem.derivation().step(theorem.root());
        self.present(
            &mut report,
            prover,
            (
                &Goal::of(root.warrant.judgement(prover.set), root.conclusion),
                &theorem,
            ),
            None,
        )?;
        Ok(Some(report))
    }

    fn check_schema(&self, prover: &mut Prover) -> Result<Report, InputError> {
        let (subject, goal) = (
            self.command.schema.display().to_string(),
            self.schema.correctness(),
        );
        let mut report = match prover.prove(goal) {
            Err(halt) => Report::undecided(&subject, halt),
            Ok(None) => Report::new(Status::Unusable, subject, "incorrect")
                .with_error(InputError::new(&self.command.schema, "incorrect schema")),
            Ok(Some(theorem)) => {
                let mut report = Report::new(Status::Yes, subject.clone(), "correct");
                report.say(&format!("{subject}: correct"));
                self.present(&mut report, prover, (goal, &theorem), None)?;
                report
            }
        };
        report.notes = prover.notes.clone();
        Ok(report)
    }

    fn validate(&self, prover: &mut Prover, path: &Path) -> Report {
        let mut report = self.judge(prover, path).unwrap_or_else(Report::of_error);
        report.notes = prover.notes.clone();
        report
    }

    fn judge(&self, prover: &mut Prover, path: &Path) -> Result<Report, InputError> {
        let subject = path.display().to_string();
        let instance = self.schema.read(path, prover.store_mut(), self.options)?;
        match prover.prove(&instance.goal) {
            Err(halt) => Ok(Report::undecided(&subject, halt)),
            Ok(Some(theorem)) => {
                let mut report = Report::new(Status::Yes, subject.clone(), "valid");
                report.say(&format!("{subject}: valid"));
                self.present(
                    &mut report,
                    prover,
                    (&instance.goal, &theorem),
                    Some(&instance.source),
                )?;
                Ok(report)
            }
            Ok(None) => {
                let (mut report, places) = (
                    Report::new(Status::No, subject, "invalid"),
                    &*instance.places,
                );
                report.show_failure(&self.command.view, prover, &instance.goal, Some(places));
                if report.errors.is_empty() {
                    report = report.with_error(places.report(Default::default(), "invalid".into()));
                }
                Ok(report)
            }
        }
    }

    /// Each document starts from a copy of `prover`, so its result depends on no other.
    fn validate_all(&self, prover: &Prover, paths: &[PathBuf], out: &mut Output) -> Status {
        let progress = ProgressBar::new(paths.len() as u64);
        let (sender, finished) = mpsc::channel();
        let mut status = Status::Yes;
        std::thread::scope(|scope| {
            scope.spawn(move || {
                paths
                    .iter()
                    .enumerate()
                    .par_bridge()
                    .try_for_each(|(i, path)| {
                        sender
                            .send((i, self.validate(&mut prover.clone(), path)))
                            .ok()
                    })
            });
            let (mut waiting, mut printed) = (BTreeMap::new(), 0);
            for (i, report) in finished {
                progress.inc(1);
                waiting.insert(i, report);
                while let Some(report) = waiting.remove(&printed) {
                    status = status
                        .max(progress.suspend(|| out.report(self.command.view.format(), report)));
                    printed += 1;
                }
            }
        });
        progress.finish_and_clear();
        status
    }
}
