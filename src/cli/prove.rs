//! `gentzen prove`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;

use super::flags::{InputFlags, RuleFlags, ViewFlags};
use super::{Output, Report, Status};
use crate::formats::xml::decode_unicode;
use crate::formats::{InputError, Source, read_input};
use crate::kernel::Theorem;
use crate::prover::Prover;
use crate::render::Scene;
use crate::rules::{Binding, Fact, Goal, RuleSet};
use crate::saved::{InputDigest, save};
use crate::validate::{Options, read_facts, read_terms};

#[derive(Args)]
pub(super) struct Prove {
    /// A bundled rule set, or the path of a rule file or folder
    #[arg(value_name = "RULES")]
    set: String,
    /// The judgement, in the set's notation; - reads it from standard input
    #[arg(allow_hyphen_values = true)]
    goal: String,
    #[command(flatten)]
    givens: Givens,
    /// List every derivation, without hints
    #[arg(long)]
    all: bool,
    /// How many derivations --all lists at most
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    max_derivations: u32,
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

#[derive(Args)]
pub(super) struct Givens {
    /// Bind a name in the goal to the term in a file; may be repeated
    #[arg(long = "let", value_name = "NAME=FILE", value_parser = name_and_path)]
    pub(super) names: Vec<(String, PathBuf)>,
    /// Assume the facts in a file, or those of a schema; may be repeated
    #[arg(long, value_name = "FILE")]
    pub(super) with: Vec<PathBuf>,
}

fn name_and_path(text: &str) -> Result<(String, PathBuf), &'static str> {
    let is_name = |name: &str| {
        name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    let parts = text
        .split_once('=')
        .filter(|(name, path)| is_name(name) && !path.is_empty());
    parts
        .map(|(name, path)| (name.to_owned(), path.into()))
        .ok_or("expected NAME=FILE, as in doc=letter.xml")
}

/// What `--with` and `--let` bring.
#[derive(Default)]
pub(super) struct Given {
    pub(super) facts: Vec<Fact>,
    pub(super) bindings: Vec<Binding>,
    pub(super) sources: Vec<Arc<Source>>,
}

impl Givens {
    pub(super) fn read(&self, set: &mut RuleSet, options: &Options) -> Result<Given, InputError> {
        let mut given = Given::default();
        for path in &self.with {
            let (facts, sources) = read_facts(set, path, options)?;
            given.facts.extend(facts);
            given.sources.extend(sources);
        }
        for (name, path) in &self.names {
            let (terms, source) = read_terms(set, path, options)?;
            given.bindings.extend(terms.into_iter().map(|term| Binding {
                name: name.clone(),
                term,
            }));
            given.sources.push(source);
        }
        Ok(given)
    }
}

impl Prove {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, InputError> {
        let options = self.input.options()?;
        let mut set = self.rules.load(&self.set)?;
        let given = self.givens.read(&mut set, &options)?;
        let source = match self.goal.as_str() {
            "-" => decode_unicode(
                Path::new("-"),
                read_input(Path::new("-"), &options.read.limits)?,
            )?,
            text => Source::new(Path::new("goal"), text.to_owned()),
        };
        let subject = source.text().trim().to_owned();
        let goal = set.read_goal(source, &given.bindings)?;
        self.rules.leave_out(&mut set, Some(goal.judgement))?;

        let mut prover = Prover::new(&set, &given.facts, self.input.settings(&self.rules));
        let most = self.max_derivations as usize;
        let found = if self.all {
            prover.prove_all(&goal, most + 1)
        } else {
            prover.prove(&goal).map(Vec::from_iter)
        };
        let mut reports = match found {
            Err(halt) => vec![Report::undecided("goal", halt)],
            Ok(theorems) if theorems.is_empty() => vec![self.refusal(&mut prover, &goal, subject)],
            Ok(theorems) => {
                if let Some(path) = &self.save {
                    let inputs = given
                        .sources
                        .iter()
                        .map(|source| InputDigest::of(source))
                        .collect();
                    save(
                        path,
                        (&set, prover.store()),
                        (&goal, &given.facts),
                        &theorems[0],
                        inputs,
                    )?;
                }
                prover.notes.extend((theorems.len() > most).then(|| {
                    format!("there are more than {most} derivations; raise --max-derivations")
                }));
                let numbered = theorems.iter().take(most).zip(1..);
                numbered
                    .map(|(theorem, number)| {
                        self.answer(&prover, &goal, subject.clone(), theorem, number)
                    })
                    .collect()
            }
        };
        reports[0].notes = std::mem::take(&mut prover.notes);
        Ok(out.report_all(self.view.format(), reports))
    }

    fn scene<'a>(&self, prover: &'a Prover) -> Scene<'a> {
        Scene {
            set: prover.set,
            store: prover.store(),
            style: self.view.style(),
        }
    }

    fn answer(
        &self,
        prover: &Prover,
        goal: &Goal,
        subject: String,
        theorem: &Theorem,
        number: usize,
    ) -> Report {
        let mut report = Report::new(Status::Yes, subject, "derivable");
        if self.all {
            report.text.extend((number > 1).then_some(b'\n'));
            report.say(&format!("derivation {number}"));
        }
        let scene = self.scene(prover);
        let exact = Scene {
            style: crate::rules::notation::Style {
                width: None,
                ..scene.style
            },
            ..scene
        }
        .printer();
        let conclusion = theorem.derivation().step(theorem.root()).conclusion;
        let positions = (0..conclusion.len()).filter(|&at| goal.arguments[at].is_none());
        for (name, at) in goal.unknowns.iter().zip(positions) {
            let value = exact.term(
                conclusion[at],
                prover.set.judgement(goal.judgement).sorts[at],
            );
            if report
                .unknowns
                .insert(name.clone(), value.clone().into())
                .is_none()
            {
                report.say(&format!("{name} = {value}"));
            }
        }
        report.show_derivation(&self.view, scene, theorem);
        report
    }

    fn refusal(&self, prover: &mut Prover, goal: &Goal, subject: String) -> Report {
        let mut report = Report::new(Status::No, subject, "not derivable");
        let scene = self.scene(prover);
        report.say(&format!(
            "not derivable: {}",
            scene.printer().goal(goal.judgement, &goal.arguments)
        ));
        report.show_failure(&self.view, prover, goal, None);
        report
    }
}
