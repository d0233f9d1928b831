//! Running a case. Each has a search and terms of its own, so its result depends on no other.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::case::{Asked, Case};
use super::coverage::Usage;
use super::stand_in::original_of;
use crate::base::{InputError, SharedFiles, Source, normalized};
use crate::driver::edition::Edition;
use crate::driver::validation::{Purpose, Validation};
use crate::driver::{Goal, Input, Options, Outcome, Rules};
use crate::language::{LoadOptions, RuleSet};
use crate::search::prover::Prover;
use crate::standards::{self, read_input, read_text, standard_of};
use crate::views::report::Report;
use crate::views::{Format, Verdict, View};

type Loaded = Arc<OnceLock<Result<Arc<RuleSet>, InputError>>>;

/// Runs cases under one edition of the rules.
pub(super) struct Runner {
    /// Their edition has no copy, as `stand_in` takes its place.
    options: Options,
    reading: standards::SchemaOptions,
    /// The set that the edition's copy stands in for, and the copy.
    stand_in: Option<(String, String)>,
    sets: Mutex<FxHashMap<(String, Edition), Loaded>>,
}

/// A case whose files are read.
#[derive(Clone)]
pub(super) enum Prepared {
    Goal(Goal),
    Validity(Validation, Option<Input>),
}

/// How much of a case's [`Usage`] is worked out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    None,
    /// The rules that are used and the judgements that are refuted.
    Rules,
    /// The premises that are failed on too, which takes further searches.
    Premises,
}

pub(super) struct CaseRun {
    pub(super) verdict: Verdict,
    /// Why the case fails.
    pub(super) problem: Option<String>,
    /// The errors, the verdict and the tree, if they were wanted.
    pub(super) text: String,
    /// The same for a pinned case, with every step on a line of its own.
    pub(super) plain_text: String,
    pub(super) usage: Usage,
    pub(super) time: Duration,
}

/// What is the same for all paths to one set, as case files in several folders have.
pub(super) fn identity_of(set: &str) -> PathBuf {
    match standards::bundled_names().any(|it| it == set) {
        true => set.into(),
        false => normalized(Path::new(set)),
    }
}

impl Case {
    /// The name of the rule set that decides it.
    pub(super) fn rule_set(&self, files: &SharedFiles) -> Result<String, InputError> {
        match &self.asked {
            Asked::Goal { rules, .. } => Ok(standards::unaliased(rules, files).to_owned()),
            Asked::Validity { schema, .. } => Ok(standard_of(schema, files)?.rules(schema)),
        }
    }

    /// A text that the case wants may be in the tree as it is shown, or as `plain` has it, with no names.
    fn criticize(&self, report: &Report, plain: &str) -> Option<String> {
        let location = report
            .errors
            .first()
            .and_then(|it| it.error.location.as_ref());
        let (position, words) = (location.map(|it| it.position), report.words());
        let problem = if self.expected.is_met(report.verdict(), position) {
            let unsaid = |text: &&String| {
                ![&words, &report.picture, plain]
                    .iter()
                    .any(|it| it.contains(*text))
            };
            format!("the report doesn't say: {}", self.says.iter().find(unsaid)?)
        } else {
            let place = position.map(|it| format!(" at {}:{}", it.line, it.column));
            format!(
                "expected {}, but it is {}{}",
                self.expected,
                report.verdict().word(),
                place.unwrap_or_default()
            )
        };
        Some(format!(
            "{problem}\n{words}{}",
            String::from_iter(report.notes())
        ))
    }
}

impl Runner {
    /// The error is that the edition fits none of the sets that the cases name.
    pub(super) fn new(
        cases: &[Case],
        options: &Options,
        reading: standards::SchemaOptions,
    ) -> Result<Runner, InputError> {
        let mut runner = Runner {
            options: options.clone(),
            reading,
            stand_in: None,
            sets: Mutex::default(),
        };
        let (names, edition) = (runner.set_names(cases), &options.edition);
        if let Some(copy) = runner.options.edition.copy.take() {
            runner.stand_in = Some(original_of(&copy, &names, runner.files())?);
        }
        for name in &edition.without {
            let mut sets = Vec::from_iter(
                names
                    .iter()
                    .filter_map(|it| runner.set(it, &Edition::default()).ok()),
            );
            sets.sort_by_key(|set| set.name.clone());
            if let Some(first) = sets
                .first()
                .filter(|_| sets.iter().all(|set| !set.has_name(name)))
            {
                RuleSet::clone(first).leave_out(name, None)?;
            }
        }
        Ok(runner)
    }

    pub(super) fn files(&self) -> &SharedFiles {
        &self.reading.read.files
    }

    /// The sets that the cases name, each once.
    pub(super) fn set_names(&self, cases: &[Case]) -> Vec<String> {
        let mut seen = FxHashSet::default();
        let names = cases
            .iter()
            .filter_map(|case| case.rule_set(self.files()).ok());
        names
            .filter(|name| seen.insert(identity_of(name)))
            .collect()
    }

    /// The notes on the cases' sets, as lines.
    pub(super) fn notes(&self, cases: &[Case]) -> String {
        let sets = self
            .set_names(cases)
            .into_iter()
            .filter_map(|name| self.set(&name, &Edition::default()).ok());
        let notes = std::collections::BTreeSet::from_iter(sets.flat_map(|set| set.notes.clone()));
        notes.iter().map(|note| format!("note: {note}\n")).collect()
    }

    /// The set with the errata of both editions left out, and all its rules still in.
    pub(super) fn set(&self, name: &str, own: &Edition) -> Result<Arc<RuleSet>, InputError> {
        let mut sets = self.sets.lock().unwrap_or_else(PoisonError::into_inner);
        let loaded = sets
            .entry((name.to_owned(), own.clone()))
            .or_default()
            .clone();
        drop(sets);
        let options = LoadOptions {
            as_printed: self.options.edition.as_printed || own.as_printed,
            without: [&self.options.edition.without[..], &own.without].concat(),
            stand_in: self.stand_in.clone(),
            rules_only: false,
            reseals: false,
            files: self.files().clone(),
        };
        loaded
            .get_or_init(|| standards::load(name, &options).map(Arc::new))
            .clone()
    }

    /// The set as the cases without flags of their own see it.
    pub(super) fn plain_set(&self, name: &str) -> Result<RuleSet, InputError> {
        let mut set = RuleSet::clone(&*self.set(name, &Edition::default())?);
        self.edition_for(&set, &Edition::default())
            .leave_out(&mut set, None)?;
        Ok(set)
    }

    fn edition_for(&self, set: &RuleSet, own: &Edition) -> Edition {
        let known = self
            .options
            .edition
            .without
            .iter()
            .filter(|name| set.has_name(name));
        let without = own.without.iter().chain(known).cloned().collect();
        Edition {
            without,
            no_hints: own.no_hints || self.options.edition.no_hints,
            ..own.clone()
        }
    }

    /// The same case, with the file that it changes inline, and no replacement left to make.
    pub(super) fn with_replacements_made(&self, case: &Case) -> Result<Case, InputError> {
        let Some(path) = case
            .replaced_file()
            .filter(|_| !case.replacements.is_empty())
        else {
            return Ok(case.clone());
        };
        let source = read_text(path, &self.reading_for(case)?.read)?;
        Ok(Case {
            replacements: Vec::new(),
            ..case.with_file(path, source.text())
        })
    }

    pub(super) fn reading_for(&self, case: &Case) -> Result<standards::SchemaOptions, InputError> {
        let mut options = self.reading.clone();
        options.ids |= case.ids;
        for (path, text) in &case.inline {
            options.read.overlay(path, text);
        }
        if case.replacements.is_empty() {
            return Ok(options);
        }
        let path = case
            .replaced_file()
            .ok_or_else(|| InputError::new(&case.file, "there is no file to `replace` in"))?;
        let mut text = read_text(path, &options.read)?.text().to_owned();
        for (old, new) in &case.replacements {
            let at = text
                .find(old)
                .ok_or_else(|| InputError::new(path, format!("there is no `{old}` to replace")))?;
            text.replace_range(at..at + old.len(), new);
        }
        options.read.overlay(path, &text);
        Ok(options)
    }

    /// The rules of a case, and how its files are read.
    pub(super) fn setting(
        &self,
        case: &Case,
    ) -> Result<(RuleSet, Options, standards::SchemaOptions), InputError> {
        let mut set = RuleSet::clone(&*self.set(&case.rule_set(self.files())?, &case.edition)?);
        let (mut options, reading) = (self.options.clone(), self.reading_for(case)?);
        options.edition = self.edition_for(&set, &case.edition);
        if let Some(unknown) = (options.edition.without.iter()).find(|name| !set.has_name(name)) {
            set.leave_out(unknown, None)?;
        }
        Ok((set, options, reading))
    }

    /// The outer error is a fault of the case or of the rules; the inner one is the verdict on its input.
    pub(super) fn prepare(
        &self,
        case: &Case,
    ) -> Result<Result<Prepared, Box<Outcome>>, InputError> {
        let (mut set, options, reading) = self.setting(case)?;
        let prepared = match &case.asked {
            Asked::Goal { text, givens, .. } => givens.read(&mut set, &reading).and_then(|given| {
                let source = Source::new(Path::new("goal"), text.clone());
                Ok(Prepared::Goal(
                    Rules::of(set, given, &options).read_goal(source)?,
                ))
            }),
            Asked::Validity { schema, document } => {
                // A file that is missing is no incorrect schema and no unusable document.
                for path in document.iter().chain(schema.extension().map(|_| schema)) {
                    read_input(path, &reading.read)?;
                }
                let purpose = match document {
                    Some(_) => Purpose::Documents,
                    None => Purpose::Correctness,
                };
                let validation = Validation::read(set, schema, &options, reading, purpose);
                validation.map(|it| Prepared::Validity(it, document.as_ref().map(Input::from)))
            }
        };
        Ok(prepared.map_err(|error| {
            let mut outcome = Box::new(Outcome::from(error));
            let is_about_schema = matches!(case.asked, Asked::Validity { .. })
                && case.expected.verdict != Verdict::Unusable;
            if is_about_schema && outcome.verdict == Verdict::Unusable {
                outcome.verdict = Verdict::Incorrect;
            }
            outcome
        }))
    }

    /// Errors are worded and trees are printed only if `explains`, or if the case needs them or fails.
    pub(super) fn run(&self, case: &Case, explains: bool, detail: Detail) -> CaseRun {
        self.run_showing(case, explains, detail, None)
    }

    /// The same, with a tree that is cut short after `most_shown` steps.
    pub(super) fn run_showing(
        &self,
        case: &Case,
        explains: bool,
        detail: Detail,
        most_shown: Option<usize>,
    ) -> CaseRun {
        let (start, mut usage) = (Instant::now(), Usage::default());
        let explains = explains || case.is_pinned || !case.says.is_empty();
        let is_terse = !explains && case.expected.place.is_none();
        let format = explains.then_some(Format::Text);
        let (view, mut plain) = (
            View::new()
                .format(format)
                .verdict_only(is_terse)
                .max_shown(most_shown),
            String::new(),
        );
        let (report, problem) = match self.prepare(case) {
            Ok(Ok(prepared)) => {
                let outcome = prepared.run(&view, |prover, outcome| {
                    if detail != Detail::None {
                        usage = Usage::of(prover, outcome, detail);
                    }
                });
                let report = outcome.render(&view);
                if case.is_pinned || !case.says.is_empty() {
                    let mut view = view.clone();
                    view.is_plain = true;
                    plain = outcome.render(&view).picture;
                }
                let worded = || prepared.run(&View::new(), |_, _| {}).render(&View::new());
                let problem = case.criticize(&report, &plain).map(|terse| {
                    match is_terse && outcome.verdict != Verdict::Undecided {
                        true => case.criticize(&worded(), "").unwrap_or(terse),
                        false => terse,
                    }
                });
                (report, problem)
            }
            Ok(Err(outcome)) => {
                let report = outcome.render(&view);
                let problem = case.criticize(&report, "");
                (report, problem)
            }
            Err(error) => {
                let report = Outcome::from(error).render(&view);
                let problem = format!("it can't be run\n{}", report.words());
                (report, Some(problem))
            }
        };
        // Pinned text is the same from whatever folder the cases are run.
        let folder = case.file.parent().filter(|it| !it.as_os_str().is_empty());
        let words = folder.iter().fold(report.words(), |words, it| {
            words.replace(&it.join("").display().to_string(), "")
        });
        CaseRun {
            verdict: report.verdict(),
            problem,
            text: words.clone() + &report.picture,
            plain_text: words + &plain,
            usage,
            time: start.elapsed(),
        }
    }
}

impl Prepared {
    pub(super) fn rules(&self) -> &Rules {
        match self {
            Prepared::Goal(Goal { rules, .. })
            | Prepared::Validity(Validation { rules, .. }, _) => rules,
        }
    }

    /// Any set that is put here must have the terms and judgements of the one that it replaces.
    pub(super) fn rules_mut(&mut self) -> &mut Rules {
        match self {
            Prepared::Goal(Goal { rules, .. })
            | Prepared::Validity(Validation { rules, .. }, _) => rules,
        }
    }

    /// `inspect` sees the search before its tables are dropped.
    pub(super) fn run(&self, view: &View, inspect: impl FnOnce(&mut Prover, &Outcome)) -> Outcome {
        let mut prover = self.rules().prover();
        // A case pins its verdict, so a "no" that is not in doubt need not be refuted too.
        prover.spare_refutations();
        let outcome = self.ask(&mut prover, view);
        inspect(&mut prover, &outcome);
        outcome
    }

    pub(super) fn ask(&self, prover: &mut Prover, view: &View) -> Outcome {
        match self {
            Prepared::Goal(goal) => goal.ask_of(prover, view),
            Prepared::Validity(validation, document) => {
                validation.outcome(prover, document.as_ref(), view)
            }
        }
    }

    pub(super) fn verdict(&self) -> Verdict {
        self.run(&View::new().verdict_only(true), |_, _| {}).verdict
    }
}
