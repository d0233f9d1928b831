//! Trying a property, and saying what came of it.

use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::json;

use super::case::{Asked, Case, Trials};
use super::indented;
use super::run::Runner;
use crate::base::{InputError, Source};
use crate::driver::junit::{Mark, Test};
use crate::driver::{Goal, Outcome, Rules};
use crate::language::notation::Style;
use crate::language::{self, Property};
use crate::search::counterexample::{Finding, Hunt};
use crate::search::engine::{Found, Halt};
use crate::search::prover::Prover;
use crate::views::{Format, View};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Passed,
    Failed,
    Undecided,
}

pub(super) struct PropertyRun {
    ending: Ending,
    instances: usize,
    text: String,
    time: Duration,
}

impl PropertyRun {
    pub(super) fn of(runner: &Runner, case: &Case, trials: &Trials) -> PropertyRun {
        let (start, mut instances) = (Instant::now(), 0);
        let (ending, text) = match read(runner, case, trials) {
            Ok((rules, property)) => {
                let mut prover = rules.prover();
                let mut hunt = Hunt::new(&mut prover, &property);
                let finding = hunt.run(trials.most, trials.seed);
                instances = hunt.tried();
                let mut account = Account {
                    rules: &rules,
                    property: &property,
                    prover,
                    instances,
                };
                finding
                    .and_then(|it| account.of(it, case, trials))
                    .unwrap_or_else(|halt| (Ending::Undecided, format!("it is undecided: {halt}")))
            }
            Err(error) => {
                let words = Outcome::from(error).render(&View::new()).words();
                (Ending::Undecided, format!("it can't be run\n{words}"))
            }
        };
        PropertyRun {
            ending,
            instances,
            text,
            time: start.elapsed(),
        }
    }

    pub(super) fn has_passed(&self) -> bool {
        self.ending == Ending::Passed
    }

    pub(super) fn text(&self, case: &Case) -> String {
        match self.has_passed() {
            true => format!("{case}: {}\n", self.text),
            false => format!("{case}: failed\n{}", indented(&self.text)),
        }
    }

    pub(super) fn json(&self, case: &Case) -> serde_json::Value {
        json!({
            "name": case.name,
            "file": case.file.display().to_string(),
            "line": case.line,
            "tags": case.tags,
            "passed": self.has_passed(),
            "instances": self.instances,
            "report": self.text,
        })
    }

    pub(super) fn test(&self, case: &Case) -> Test {
        let mark = match self.ending {
            Ending::Passed => Mark::Passed,
            Ending::Failed => Mark::Failure(self.text.clone()),
            Ending::Undecided => Mark::Error(self.text.clone()),
        };
        Test::of(case, self.time, mark)
    }
}

fn read(runner: &Runner, case: &Case, trials: &Trials) -> Result<(Rules, Property), InputError> {
    let Asked::Goal { text, givens, .. } = &case.asked else {
        return Err(InputError::new(&case.file, "a property is about rules"));
    };
    let (mut set, options, reading) = runner.setting(case)?;
    let given = givens.read(&mut set, &reading)?;
    let lines = format!(
        "{}\n{}",
        trials.premises.join("\n"),
        text.replace('\n', " ")
    );
    let property = set.read_property(Source::new(Path::new("property"), lines))?;
    options.edition.leave_out(&mut set, None)?;
    Ok((Rules::of(set, given, &options), property))
}

/// Puts a finding into words.
struct Account<'a> {
    rules: &'a Rules,
    property: &'a Property,
    prover: Prover<'a>,
    instances: usize,
}

impl Account<'_> {
    fn of(
        &mut self,
        finding: Finding,
        case: &Case,
        trials: &Trials,
    ) -> Result<(Ending, String), Halt> {
        let instances = format!(
            "{} instance{}",
            self.instances,
            if self.instances == 1 { "" } else { "s" }
        );
        Ok(match finding {
            Finding::Nothing {
                is_exhaustive,
                unused,
            } => {
                let mut text = format!("no counterexample in {instances}");
                if is_exhaustive {
                    text += ", and the search finds no more";
                }
                let names = Vec::from_iter(
                    unused
                        .iter()
                        .map(|&id| format!("({})", self.rules.set.rule(id).name)),
                );
                if !names.is_empty() {
                    text += &format!("\n  never used: {}", names.join(", "));
                }
                (Ending::Passed, text)
            }
            Finding::NoInstance(None) => {
                (Ending::Failed, "its premises have no instance".to_owned())
            }
            Finding::NoInstance(Some(halt)) => (
                Ending::Undecided,
                format!(
                    "no instance of its premises was found: {halt}\nthe moves are also bounded by `tries`"
                ),
            ),
            Finding::Undecided(instance, halt) => (
                Ending::Undecided,
                format!(
                    "its conclusion is undecided for\n{}as {halt}",
                    self.values(&instance)
                ),
            ),
            Finding::Counterexample(instance) => {
                let text = format!(
                    "a counterexample, after {instances}:\n{}{}as a case:\n{}",
                    self.values(&instance),
                    self.derivations(&instance)?,
                    indented(&self.as_case(&instance, case, trials)),
                );
                (Ending::Failed, text)
            }
        })
    }

    fn values(&self, instance: &Found) -> String {
        let (goal, printer) = (
            &self.property.premises,
            self.prover.scene(whole()).printer(),
        );
        let (names, sorts) = (
            &goal.unknowns,
            &self.rules.set.judgement(goal.judgement).sorts,
        );
        let firsts = (0..names.len()).filter(|&at| !names[..at].contains(&names[at]));
        firsts
            .map(|at| {
                format!(
                    "  {} = {}\n",
                    names[at],
                    printer.term(instance.arguments[at], sorts[at])
                )
            })
            .collect()
    }

    fn goal(&self, asked: language::Goal) -> Goal {
        let arguments = Vec::from_iter(asked.arguments.iter().flatten().copied());
        let text = self
            .prover
            .scene(whole())
            .printer()
            .judgement(asked.judgement, &arguments);
        Goal {
            rules: self.rules.clone(),
            asked,
            text,
        }
    }

    /// That of the premises, which the kernel checks, and the failure of the conclusion.
    fn derivations(&mut self, instance: &Found) -> Result<String, Halt> {
        let (judgement, view) = (self.property.premises.judgement, View::of(Format::Text));
        let theorem = self
            .prover
            .certify_all(judgement, std::slice::from_ref(instance))?;
        // An outcome takes its prover's terms.
        let spare = || self.prover.under(&self.rules.set);
        let premises = self.goal(language::Goal::of(judgement, &instance.arguments));
        let trees = theorem.map(|it| {
            premises
                .confirmed_by(&mut spare(), it)
                .render(&view)
                .picture
        });
        let conclusion = self.goal(self.property.conclusion_of(&instance.arguments));
        let failure = conclusion.ask_of(&mut spare(), &view).render(&view);
        let notes = String::from_iter(failure.notes());
        Ok(format!(
            "the premises hold:\n{}the conclusion does not:\n{}",
            indented(&trees.unwrap_or_default()),
            indented(&(failure.words() + &failure.picture + &notes)),
        ))
    }

    /// A case that fails for as long as the premises of this instance hold and its conclusion does not.
    fn as_case(&self, instance: &Found, case: &Case, trials: &Trials) -> String {
        let premises = self.goal(language::Goal::of(
            self.property.premises.judgement,
            &instance.arguments,
        ));
        let conclusion = self.goal(self.property.conclusion_of(&instance.arguments));
        let goal = format!("goal {} and not({})", premises.text, conclusion.text);
        let fields = [
            &trials.setting[..],
            &[goal, "expect not derivable".to_owned()],
        ]
        .concat();
        format!(
            "case {}, a counterexample\n{}",
            case.name,
            indented(&fields.join("\n"))
        )
    }
}

fn whole() -> Style {
    Style {
        width: None,
        ..View::new().style()
    }
}
