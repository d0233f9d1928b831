//! Running a case. Each has a search and terms of its own, so its result depends on no other.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::case::{Asked, Case};
use super::coverage::Usage;
use crate::base::{InputError, Source};
use crate::driver::answer::{Answer, Given, Question, Validation};
use crate::driver::report::{Context, Report, Verdict, View};
use crate::driver::{Edition, as_path};
use crate::language::{Goal, LoadOptions, RuleSet};
use crate::search::prover::{Prover, Settings};
use crate::standards::{Options, standard_of};
use crate::standards::{read_input, read_text};

type Loaded = Arc<OnceLock<Result<Arc<RuleSet>, InputError>>>;

/// Runs cases under one edition of the rules.
pub(crate) struct Runner {
    edition: Edition,
    /// The set that the edition's copy stands in for, and the copy.
    stand_in: Option<(String, String)>,
    options: Options,
    settings: Settings,
    sets: Mutex<FxHashMap<(String, Edition), Loaded>>,
}

/// A case whose files are read.
pub(super) struct Prepared {
    pub(super) set: RuleSet,
    task: Task,
    pub(super) settings: Settings,
}

enum Task {
    Goal(Goal, String, Given),
    Validity(Validation, Option<PathBuf>),
}

pub(crate) struct Outcome {
    pub(crate) verdict: Verdict,
    /// Why the case fails.
    pub(crate) problem: Option<String>,
    /// The errors, the verdict and the tree, if they were wanted.
    pub(crate) text: String,
    pub(crate) usage: Usage,
    pub(crate) time: Duration,
}

impl Case {
    /// The name of the rule set that decides it.
    pub(super) fn rule_set(&self) -> Result<String, InputError> {
        match &self.asked {
            Asked::Goal { rules, .. } => Ok(rules.clone()),
            Asked::Validity { schema, .. } => {
                Ok(standard_of(schema, &Default::default())?.rules(schema))
            }
        }
    }

    fn criticize(&self, report: &Report) -> Option<String> {
        let location = report
            .errors
            .first()
            .and_then(|it| it.error.location.as_ref());
        let (position, words) = (location.map(|it| it.position), report.words());
        let problem = if self.expected.is_met(report.verdict, position) {
            let unsaid = |text: &&String| !words.contains(*text) && !report.picture.contains(*text);
            format!("the report doesn't say: {}", self.says.iter().find(unsaid)?)
        } else {
            let place = position.map(|it| format!(" at {}:{}", it.line, it.column));
            format!(
                "expected {}, but it is {}{}",
                self.expected,
                report.verdict.word(),
                place.unwrap_or_default()
            )
        };
        let notes = report.notes.iter().map(|note| format!("note: {note}\n"));
        Some(format!("{problem}\n{words}{}", String::from_iter(notes)))
    }
}

impl Runner {
    /// The error is that the edition fits none of the sets that the cases name.
    pub(crate) fn new(
        cases: &[Case],
        edition: &Edition,
        options: Options,
        settings: Settings,
    ) -> Result<Runner, InputError> {
        let mut runner = Runner {
            edition: Edition {
                copy: None,
                ..edition.clone()
            },
            stand_in: None,
            options,
            settings,
            sets: Mutex::default(),
        };
        let names = set_names(cases);
        runner.stand_in = edition
            .copy
            .as_ref()
            .map(|copy| original_of(copy, &names))
            .transpose()?;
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

    /// The set with the errata of both editions left out, and all its rules still in.
    pub(super) fn set(&self, name: &str, own: &Edition) -> Result<Arc<RuleSet>, InputError> {
        let mut sets = self.sets.lock().unwrap_or_else(PoisonError::into_inner);
        let loaded = sets
            .entry((name.to_owned(), own.clone()))
            .or_default()
            .clone();
        drop(sets);
        let options = LoadOptions {
            as_printed: self.edition.as_printed || own.as_printed,
            without: [&self.edition.without[..], &own.without].concat(),
            stand_in: self.stand_in.clone(),
            rules_only: false,
            files: self.options.read.files.clone(),
        };
        loaded
            .get_or_init(|| crate::standards::load(name, &options).map(Arc::new))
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
            .edition
            .without
            .iter()
            .filter(|name| set.has_name(name));
        let without = own.without.iter().chain(known).cloned().collect();
        Edition {
            without,
            ..own.clone()
        }
    }

    fn options_for(&self, case: &Case) -> Result<Options, InputError> {
        let mut options = self.options.clone();
        options.ids |= case.ids;
        for (path, text) in &case.inline {
            options.read.overlay(path, text);
        }
        if case.replacements.is_empty() {
            return Ok(options);
        }
        let path = match &case.asked {
            Asked::Goal { givens, .. } => {
                givens.names.first().map(|it| &it.1).or(givens.with.first())
            }
            Asked::Validity { schema, document } => document.as_ref().or(Some(schema)),
        };
        let path =
            path.ok_or_else(|| InputError::new(&case.file, "there is no file to `replace` in"))?;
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

    /// The outer error is a fault of the case or of the rules; the inner one is the verdict on its input.
    pub(super) fn prepare(&self, case: &Case) -> Result<Result<Prepared, Box<Report>>, InputError> {
        let mut set = RuleSet::clone(&*self.set(&case.rule_set()?, &case.edition)?);
        let (edition, options) = (
            self.edition_for(&set, &case.edition),
            self.options_for(case)?,
        );
        if let Some(unknown) = edition.without.iter().find(|name| !set.has_name(name)) {
            set.leave_out(unknown, None)?;
        }
        let task = match &case.asked {
            Asked::Goal { text, givens, .. } => givens.read(&mut set, &options).and_then(|given| {
                let goal = set.read_goal(
                    Source::new(Path::new("goal"), text.clone()),
                    &given.bindings,
                )?;
                edition.leave_out(&mut set, Some(goal.judgement))?;
                Ok(Task::Goal(goal, text.clone(), given))
            }),
            Asked::Validity { schema, document } => {
                // A file that is missing is no incorrect schema and no unusable document.
                for path in document.iter().chain(schema.extension().map(|_| schema)) {
                    read_input(path, &options.read)?;
                }
                let validation =
                    Validation::load(&mut set, &edition, schema, options, document.is_some());
                validation.map(|validation| Task::Validity(validation, document.clone()))
            }
        };
        let no_hints = self.settings.no_hints || edition.no_hints;
        let settings = Settings {
            no_hints,
            ..self.settings
        };
        Ok(task
            .map(|task| Prepared {
                set,
                task,
                settings,
            })
            .map_err(|error| {
                let mut report = Box::new(Report::of_error(error));
                let is_about_schema = matches!(case.asked, Asked::Validity { .. })
                    && case.expected.verdict != Verdict::Unusable;
                if is_about_schema && report.verdict == Verdict::Unusable {
                    report.verdict = Verdict::Incorrect;
                }
                report
            }))
    }

    /// Errors are worded and trees are printed only if `explains`, or if the case needs them or fails.
    pub(crate) fn run(&self, case: &Case, explains: bool, tallies: bool) -> Outcome {
        let (start, mut usage) = (Instant::now(), Usage::default());
        let mut view = View::default();
        view.explain = explains || case.is_pinned || !case.says.is_empty();
        view.is_silent = !view.explain && case.expected.place.is_none();
        let (report, problem) = match self.prepare(case) {
            Ok(Ok(prepared)) => {
                let report =
                    prepared.run(&prepared.set, prepared.settings, &view, |prover, answer| {
                        usage = Usage::of(prover, answer, tallies);
                    });
                let worded = || {
                    prepared.run(
                        &prepared.set,
                        prepared.settings,
                        &View::default(),
                        |_, _| {},
                    )
                };
                let problem = case.criticize(&report).map(|terse| {
                    match view.is_silent && report.verdict != Verdict::Undecided {
                        true => case.criticize(&worded()).unwrap_or(terse),
                        false => terse,
                    }
                });
                (report, problem)
            }
            Ok(Err(report)) => {
                let problem = case.criticize(&report);
                (*report, problem)
            }
            Err(error) => {
                let report = Report::of_error(error);
                let problem = format!("it can't be run\n{}", report.words());
                (report, Some(problem))
            }
        };
        // Pinned text is the same from whatever folder the cases are run.
        let folder = case.file.parent().filter(|it| !it.as_os_str().is_empty());
        let words = folder.iter().fold(report.words(), |words, it| {
            words.replace(&it.join("").display().to_string(), "")
        });
        Outcome {
            verdict: report.verdict,
            problem,
            text: words + &report.picture,
            usage,
            time: start.elapsed(),
        }
    }
}

impl Prepared {
    /// Answers by `set`, which has the terms and judgements of its own.
    pub(super) fn run(
        &self,
        set: &RuleSet,
        settings: Settings,
        view: &View,
        inspect: impl FnOnce(&mut Prover, &Answer),
    ) -> Report {
        let (mut prover, answer);
        match &self.task {
            Task::Goal(goal, text, given) => {
                prover = Prover::new(set, &given.facts, settings);
                let context = Context::default();
                answer = Question {
                    goal,
                    text,
                    view,
                    context,
                }
                .ask(&mut prover);
            }
            Task::Validity(validation, document) => {
                prover = validation.prover(set, settings);
                answer = validation.answer(&mut prover, document.as_deref(), view);
            }
        }
        inspect(&mut prover, &answer);
        answer.report
    }
}

/// The sets that the cases name, each once.
pub(super) fn set_names(cases: &[Case]) -> Vec<String> {
    let mut seen = FxHashSet::default();
    let names = cases.iter().filter_map(|case| case.rule_set().ok());
    names.filter(|name| seen.insert(name.clone())).collect()
}

/// The set that `copy` stands in for: the one in `NAME=PATH`, or that whose own rules are most like its own.
fn original_of(copy: &str, names: &[String]) -> Result<(String, String), InputError> {
    if let Some((name, path)) = copy.split_once('=').filter(|_| !Path::new(copy).exists()) {
        return Ok((name.to_owned(), as_path(path)));
    }
    let options = LoadOptions {
        rules_only: true,
        ..LoadOptions::default()
    };
    let own_names = |name: &str| {
        let set = crate::standards::load(name, &options)?;
        Ok::<_, InputError>(FxHashSet::from_iter(
            set.own_rules().map(|id| super::compare::name_of(&set, id)),
        ))
    };
    let copied = own_names(&as_path(copy))?;
    let candidates = names
        .iter()
        .cloned()
        .chain(crate::standards::bundled_names().map(String::from));
    let likeness =
        |name: String| Some((own_names(&name).ok()?.intersection(&copied).count(), name));
    let best = Vec::from_iter(candidates.filter_map(likeness))
        .into_iter()
        .rev()
        .max_by_key(|it| it.0);
    match best.filter(|best| best.0 > 0) {
        Some((_, name)) => Ok((name, as_path(copy))),
        None => Err(InputError::new(
            copy.as_ref(),
            "this is a copy of none of the cases' rule sets",
        )
        .with_help("say which it stands in for, as in --rules NAME=PATH")),
    }
}
