//! The outcomes for a schema and for the documents under it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::givens::Given;
use super::outcome::{About, Grounds};
use super::{Input, Options, Outcome, Rules};
use crate::base::{InputError, Instant, MemoryFiles, SharedFiles};
use crate::language::{Goal, RuleSet};
use crate::search::prover::Prover;
use crate::standards::{self, LoadedSchema, components_of, locate_schema, read_input, standard_of};
use crate::views::{Verdict, View};

/// What a schema is read for, which decides among rules of one name that the options leave out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Documents,
    Correctness,
}

/// What the documents of one schema share. Each outcome takes the terms of the prover that finds it.
#[derive(Clone)]
pub(crate) struct Validation {
    /// With the schema's terms and facts.
    pub(crate) rules: Rules,
    pub(super) schema: Arc<dyn LoadedSchema>,
    path: PathBuf,
    pub(super) reading: standards::SchemaOptions,
    /// The goal that says that the schema is correct, if it was read to ask that.
    correctness: Option<Arc<Goal>>,
    extended: Arc<Mutex<Extensions>>,
}

/// A schema with the further files that some document has asked for, by those files.
type Extensions = FxHashMap<Vec<PathBuf>, Result<Validation, InputError>>;

impl Validation {
    /// Loads the rules of the schema's standard, and reads the schema.
    pub(super) fn load(
        path: &Path,
        options: &Options,
        purpose: Purpose,
    ) -> Result<Self, InputError> {
        let (start, reading) = (Instant::now(), options.reading()?);
        let (path, files) = (&locate_schema(path, &reading.read)?, &reading.read.files);
        let standard = standard_of(path, files)?;
        if !reading.more_schemas.is_empty() && !standard.takes_more_schemas() {
            return Err(InputError::new(path, "--schema is for .xsd files"));
        }
        if options.typed_documents {
            components_of(path, files)?;
        }
        let set = options.edition.load(&standard.rules(path), files)?;
        let loading = start.elapsed();
        let mut validation = Validation::read(set, path, options, reading, purpose)?;
        validation.rules.phases = vec![
            ("load the rules", loading),
            ("read the schema", start.elapsed() - loading),
        ];
        Ok(validation)
    }

    /// Reads the schema into the terms of `set`.
    pub(crate) fn read(
        mut set: RuleSet,
        path: &Path,
        options: &Options,
        reading: standards::SchemaOptions,
        purpose: Purpose,
    ) -> Result<Self, InputError> {
        let schema =
            standard_of(path, &reading.read.files)?.read_schema(&mut set, path, &reading)?;
        let correctness = match purpose {
            Purpose::Documents => None,
            Purpose::Correctness => Some(Arc::new(schema.correctness(&mut set)?)),
        };
        let asked = (correctness.as_ref()).map_or(schema.validity(), |goal| goal.judgement);
        options.edition.leave_out(&mut set, Some(asked))?;
        let schema = Arc::<dyn LoadedSchema>::from(schema);
        let given = Given {
            schema: Some(schema.clone()),
            places: Vec::new(),
            facts: schema.facts().to_vec(),
            bindings: Vec::new(),
            fact_files: Vec::from_iter(schema.facts().first().map(|_| path.to_owned())),
            sources: schema.sources().to_vec(),
            notes: [schema.notes(), reading.read.catalog.notes()].concat(),
        };
        Ok(Validation {
            rules: Rules::of(set, given, options),
            schema,
            path: path.to_owned(),
            reading,
            correctness,
            extended: Arc::default(),
        })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// The outcome for a document, or with none for the schema, unless the schema is unfit for either.
    pub(crate) fn outcome(
        &self,
        prover: &mut Prover,
        document: Option<&Input>,
        view: &View,
    ) -> Outcome {
        match (self.refusal(prover), document) {
            (Some(refusal), _) => refusal,
            (None, None) => self.check_schema(prover, view),
            (None, Some(document)) => self.judge(prover, document, view),
        }
    }

    /// Why the schema can't be used to validate anything.
    pub(super) fn refusal(&self, prover: &mut Prover) -> Option<Outcome> {
        let subject = self.path.display().to_string();
        let (error, theorem) = match self.schema.fault(prover) {
            Ok(Some(fault)) => fault,
            Ok(None) => {
                let doubt = self
                    .correctness
                    .is_none()
                    .then(|| self.schema.doubt(prover));
                prover.notes.extend(doubt.flatten());
                return None;
            }
            Err(halt) => return Some(Outcome::undecided(&subject, halt)),
        };
        let root = theorem.derivation().step(theorem.root());
        let goal = Goal::of(root.warrant.judgement(prover.set), root.conclusion);
        let outcome = Outcome::new(Verdict::Incorrect, &subject).with_error(error);
        let grounds = Grounds::taken_from(prover, &self.rules, &goal);
        Some(outcome.with_theorem(theorem).resting_on(grounds))
    }

    fn check_schema(&self, prover: &mut Prover, view: &View) -> Outcome {
        let subject = self.path.display().to_string();
        let goal = (self.correctness.as_ref())
            .expect("a schema with no document is read for its correctness");
        let mut about = About::Nothing;
        let blame = |outcome, prover: &mut Prover| self.blame(outcome, prover, view, &mut about);
        let outcome = Outcome::of_goal(
            prover,
            goal,
            &subject,
            [Verdict::Correct, Verdict::Incorrect],
            blame,
        );
        let outcome = outcome.with_notes(prover, &self.rules);
        outcome.resting_on(Grounds::taken_from(prover, &self.rules, goal).about(about))
    }

    /// Explains the first part of an incorrect schema that fails, which is then what it is `about`.
    fn blame(
        &self,
        mut outcome: Outcome,
        prover: &mut Prover,
        view: &View,
        about: &mut About,
    ) -> Outcome {
        let mut parts = self.schema.parts().into_iter().enumerate();
        let failing = parts.find(|(_, part)| matches!(prover.prove(&part.0), Ok(None)));
        if let Some((at, (part, place))) = failing {
            outcome = outcome.explained(prover, &part, Some(place), view);
            *about = About::SchemaPart(self.schema.clone(), at);
        }
        match outcome.errors().is_empty() {
            true => outcome.with_error(InputError::new(&self.path, "incorrect schema")),
            false => outcome,
        }
    }

    /// The outcome for a document, given that there is no [`Self::refusal`].
    pub(super) fn judge(&self, prover: &mut Prover, document: &Input, view: &View) -> Outcome {
        let (path, mut reading) = (document.path(), document.placed_in(&self.reading));
        if reading.schema_locations {
            match read_input(path, &reading.read) {
                Ok(bytes) => reading.to_mut().read.held = Some((path.to_owned(), bytes.into())),
                Err(error) => return error.into(),
            }
        }
        self.judge_file(prover, path, &reading, view)
    }

    /// The same for a text, with no other file to be had.
    pub(super) fn judge_alone(
        &self,
        prover: &mut Prover,
        path: &Path,
        text: &str,
        view: &View,
    ) -> Outcome {
        let (mut files, mut reading) = (MemoryFiles::default(), self.reading.clone());
        files.insert(path, text.as_bytes());
        reading.read.files = SharedFiles::new(files);
        self.judge_file(prover, path, &reading, view)
    }

    /// This schema with further files. Each set of them is read once.
    fn extended_by(&self, files: Vec<PathBuf>) -> Result<Validation, InputError> {
        let mut known = self.extended.lock().unwrap_or_else(PoisonError::into_inner);
        let load = |files: &Vec<PathBuf>| {
            let options = files
                .iter()
                .fold(Options::clone(&self.rules.options), Options::schema);
            Validation::load(&self.path, &options, Purpose::Documents)
        };
        known.entry(files).or_insert_with_key(load).clone()
    }

    fn judge_file(
        &self,
        prover: &mut Prover,
        path: &Path,
        reading: &standards::SchemaOptions,
        view: &View,
    ) -> Outcome {
        let read = |prover: &mut Prover| self.schema.read(path, prover.store_mut(), reading);
        let instance = match prover.timed("read the document", read) {
            Ok(instance) => instance,
            Err(error) => return error.into(),
        };
        if (instance.hinted_schemas.iter()).any(|it| !self.reading.more_schemas.contains(it)) {
            return self
                .extended_by(instance.hinted_schemas)
                .map_or_else(Outcome::from, |wider| {
                    let prover = &mut wider.rules.prover();
                    (wider.refusal(prover))
                        .unwrap_or_else(|| wider.judge_file(prover, path, reading, view))
                });
        }
        prover.notes.extend(instance.notes.clone());
        let typing = self
            .schema
            .typing_goal(&instance)
            .filter(|_| self.rules.options.typed_documents);
        let (subject, goal) = (
            path.display().to_string(),
            typing.as_ref().unwrap_or(&instance.goal),
        );
        prover.assume(instance.premises.clone());
        let explain = |outcome: Outcome, prover: &mut Prover| {
            outcome.explained(prover, goal, Some(&*instance.places), view)
        };
        let outcome = Outcome::of_goal(
            prover,
            goal,
            &subject,
            [Verdict::Valid, Verdict::Invalid],
            explain,
        );
        let (outcome, grounds) = (
            outcome.with_notes(prover, &self.rules),
            Grounds::taken_from(prover, &self.rules, goal),
        );
        outcome.resting_on(grounds.about(About::Document(Box::new(instance))))
    }
}
