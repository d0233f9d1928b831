//! `gentzen check`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::flags::{InputFlags, RuleFlags, ViewFlags};
use super::prove::{Given, Givens};
use super::{Output, Report, Status};
use crate::formats::xml::decode_unicode;
use crate::formats::{InputError, read_input};
use crate::kernel::{self, Fault, Theorem, Warrant};
use crate::render::{Scene, describe_rejection};
use crate::rules::{Binding, Fact, Goal, RuleSet, SortId};
use crate::saved::{InputDigest, Restored, SavedFile, Unrestored};
use crate::validate::{Language, Options};

#[derive(Args)]
pub(super) struct Check {
    /// The derivation, as --save wrote it; - is standard input
    file: PathBuf,
    /// Hold it to this schema's facts, in place of those that it lists
    schema: Option<PathBuf>,
    /// Confirm that it concludes that this document is valid
    #[arg(value_name = "DOC")]
    document: Option<PathBuf>,
    #[command(flatten)]
    givens: Givens,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    pub(super) view: ViewFlags,
    #[command(flatten)]
    input: InputFlags,
}

/// What a "yes" rests on.
#[derive(Serialize)]
pub(super) struct Basis {
    conclusion: String,
    /// The terms that the conclusion has by name.
    names: BTreeMap<String, String>,
    rules: String,
    rules_left_out: Vec<String>,
    errata_left_out: Vec<String>,
    /// The facts that steps cite.
    assumed: Vec<String>,
    /// The judgements taken to have no facts but those given, with how many those are.
    assumed_complete: BTreeMap<String, usize>,
    /// The files that the facts and the conclusion were confirmed against.
    confirmed: Vec<String>,
}

/// How many facts the text format lists without `--full`.
const FACTS_SHOWN: usize = 10;

impl Check {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, InputError> {
        let options = self.input.options()?;
        let file = SavedFile::parse(&decode_unicode(
            &self.file,
            read_input(&self.file, &options.read.limits)?,
        )?)?;
        let mut set = self.load(&file)?;
        let report = match file.restore(&mut set) {
            Ok(restored) => self.check(&file, &mut set, restored, &options)?,
            Err(Unrestored::Foreign(reason)) => self.faulty(&reason),
            Err(Unrestored::Malformed(reason)) => {
                return Err(InputError::new(
                    file.path(),
                    format!("this is not a saved derivation: {reason}"),
                ));
            }
        };
        Ok(out.report(self.view.format(), report))
    }

    /// The rules that the file names. Against a schema, they are that schema's, whole, whatever it names.
    fn load(&self, file: &SavedFile) -> Result<RuleSet, InputError> {
        let saved = file.rule_set();
        let mut set = match &self.schema {
            Some(schema) => self
                .rules
                .load_without(Language::of(schema)?.rules, &[], true)?,
            None => self
                .rules
                .load_without(&saved.name, &saved.errata_left_out, true)?,
        };
        for (judgement, name) in saved
            .rules_left_out
            .iter()
            .filter(|_| self.schema.is_none())
        {
            let rule = set
                .signature
                .find_judgement(judgement)
                .and_then(|judgement| set.find_rule(judgement, name));
            rule.into_iter().for_each(|rule| set.leave_out_rule(rule));
        }
        Ok(set)
    }

    fn faulty(&self, reason: &str) -> Report {
        Report::new(Status::No, self.file.display().to_string(), "faulty").with_error(
            InputError::new(&self.file, format!("faulty derivation: {reason}")),
        )
    }

    /// The facts and names of the files given again, and the goal of the document among them.
    fn read_again(
        &self,
        set: &mut RuleSet,
        options: &Options,
    ) -> Result<(Given, Option<Goal>), InputError> {
        let mut given = self.givens.read(set, options)?;
        let Some(path) = &self.schema else {
            return Ok((given, None));
        };
        let schema = (Language::of(path)?.load)(set, path, options)?;
        given.facts.extend_from_slice(schema.facts());
        given.sources.extend_from_slice(schema.sources());
        let instance = self
            .document
            .as_ref()
            .map(|path| schema.read(path, &mut set.store, options))
            .transpose()?;
        given
            .sources
            .extend(instance.iter().map(|instance| instance.source.clone()));
        Ok((given, instance.map(|instance| instance.goal)))
    }

    fn check(
        &self,
        file: &SavedFile,
        set: &mut RuleSet,
        restored: Restored,
        options: &Options,
    ) -> Result<Report, InputError> {
        let Restored {
            derivation,
            facts,
            names,
        } = restored;
        let (given, goal) = self.read_again(set, options)?;
        let concluded = derivation
            .steps()
            .next_back()
            .map(|step| (step.warrant.judgement(set), step.conclusion.to_vec()));
        self.rules
            .leave_out(set, concluded.as_ref().map(|(judgement, _)| *judgement))?;
        if let Some(reason) = concluded.and_then(|(judgement, arguments)| {
            mismatch(
                &Fact {
                    judgement,
                    arguments,
                },
                &names,
                goal,
                &given.bindings,
            )
        }) {
            return Ok(self.faulty(&reason));
        }
        let facts = if self.schema.is_some() || !self.givens.with.is_empty() {
            &given.facts
        } else {
            &facts
        };
        let mut store = std::mem::take(&mut set.store);
        let fuel = self.input.settings(&self.rules).limits(&store).work;
        let theorem = match kernel::check(
            set,
            facts,
            (&mut store, &mut Default::default()),
            derivation,
            fuel,
        ) {
            Ok(theorem) => theorem,
            Err(rejection) if matches!(rejection.fault, Fault::Undecided(_)) => {
                return Ok(Report::undecided(
                    &self.file.display().to_string(),
                    rejection.fault,
                ));
            }
            Err(rejection) => return Ok(self.faulty(&describe_rejection(set, &store, &rejection))),
        };
        let scene = Scene {
            set,
            store: &store,
            style: self.view.style(),
        };
        let mut report = Report::new(Status::Yes, self.file.display().to_string(), "checked");
        let mut basis = Basis::of(scene, &theorem, facts, &names);
        for digest in given.sources.iter().map(|source| InputDigest::of(source)) {
            if file
                .inputs()
                .iter()
                .all(|saved| saved.sha256 != digest.sha256)
            {
                report.notes.push(format!(
                    "{} is not the file that it was saved from, but the derivation holds of it",
                    digest.path
                ));
            }
            basis.confirmed.push(digest.path);
        }
        if set.digest(set.stated_rules()) != file.rule_set().digest {
            report.notes.push("the rules differ from those that it was saved with, but the derivation holds by them".to_owned());
        }
        basis
            .lines(scene.style.width.map_or(usize::MAX, |_| FACTS_SHOWN))
            .iter()
            .for_each(|line| report.say(line));
        report.basis = Some(basis);
        if self.view.explains() {
            report.show_derivation(&self.view, scene, &theorem);
        }
        Ok(report)
    }
}

/// Why the conclusion is not about the document or the terms that are given again.
fn mismatch(
    conclusion: &Fact,
    names: &[Binding],
    goal: Option<Goal>,
    bindings: &[Binding],
) -> Option<String> {
    let is_concluded = |goal: Goal| {
        goal.judgement == conclusion.judgement
            && goal
                .arguments
                .into_iter()
                .flatten()
                .eq(conclusion.arguments.iter().copied())
    };
    if goal.is_some_and(|goal| !is_concluded(goal)) {
        return Some("it does not conclude that this document is valid".to_owned());
    }
    let is_used = |binding: &Binding| {
        conclusion.arguments.contains(&binding.term)
            || names
                .iter()
                .any(|name| name.name == binding.name && name.term == binding.term)
    };
    let unused = bindings.iter().find(|binding| {
        !bindings
            .iter()
            .any(|reading| reading.name == binding.name && is_used(reading))
    })?;
    Some(format!(
        "its conclusion is not about the term given for {}",
        unused.name
    ))
}

impl Basis {
    fn of(scene: Scene, theorem: &Theorem, facts: &[Fact], names: &[Binding]) -> Basis {
        let (set, printer, derivation) = (scene.set, scene.printer(), theorem.derivation());
        let show =
            |step: kernel::Step| printer.judgement(step.warrant.judgement(set), step.conclusion);
        let refuted = derivation
            .refutations
            .iter()
            .flat_map(|refutation| &refutation.calls)
            .map(|(call, _)| call.judgement);
        let refuted: std::collections::BTreeSet<_> = refuted
            .filter(|&id| set.judgement(id).is_assumed())
            .collect();
        let count = |id| {
            (
                set.judgement(id).key.clone(),
                facts.iter().filter(|fact| fact.judgement == id).count(),
            )
        };
        Basis {
            conclusion: show(derivation.step(theorem.root())),
            names: names
                .iter()
                .map(|binding| {
                    (
                        binding.name.clone(),
                        printer.term(binding.term, SortId::ANY),
                    )
                })
                .collect(),
            rules: set.name.clone(),
            rules_left_out: set
                .left_out
                .iter()
                .map(|&id| set.rule(id).name.clone())
                .collect(),
            errata_left_out: set
                .errata
                .iter()
                .filter(|erratum| !erratum.applied)
                .map(|erratum| erratum.name.clone())
                .collect(),
            assumed: derivation
                .steps()
                .filter(|step| matches!(step.warrant, Warrant::Assumed(_)))
                .map(show)
                .collect(),
            assumed_complete: refuted.into_iter().map(count).collect(),
            confirmed: Vec::new(),
        }
    }

    fn lines(&self, most_facts: usize) -> Vec<String> {
        let mut lines = vec![format!("checked: {}", self.conclusion)];
        lines.extend(
            self.names
                .iter()
                .map(|(name, term)| format!("where {name} = {term}")),
        );
        let rules = self
            .rules_left_out
            .iter()
            .map(|name| format!(", without rule ({name})"));
        let left_out: String = rules
            .chain(
                self.errata_left_out
                    .iter()
                    .map(|name| format!(", without erratum {name}")),
            )
            .collect();
        lines.push(format!("by the rules {}{left_out}", self.rules));
        if self.assumed.is_empty() && self.assumed_complete.is_empty() {
            lines.push("assuming nothing".to_owned());
        }
        lines.extend(
            self.assumed
                .iter()
                .take(most_facts)
                .map(|fact| format!("assuming {fact}")),
        );
        lines.extend(
            self.assumed
                .len()
                .checked_sub(most_facts)
                .filter(|&more| more > 0)
                .map(|more| format!("assuming {more} more facts, which --full lists")),
        );
        lines.extend(self.assumed_complete.iter().map(|(key, count)| {
            format!("assuming that `{key}` has no facts but the {count} given")
        }));
        lines.extend(
            self.confirmed
                .iter()
                .map(|path| format!("confirmed against {path}")),
        );
        lines
    }
}
