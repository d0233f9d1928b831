//! Trying a property, and saying what came of it.

use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::json;

use super::case::{Asked, Case, Trials};
use super::indented;
use super::run::Runner;
use super::trial::{Finding, try_out};
use crate::base::{InputError, Source};
use crate::driver::junit::{Mark, Test};
use crate::driver::{Goal, Outcome, Rules};
use crate::language::notation::Style;
use crate::language::{self, Property};
use crate::search::engine::{Found, Halt};
use crate::search::prover::Prover;
use crate::views::{Format, View};

/// How many unused rules the text of a pass names.
const MOST_UNUSED: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Passed,
    Failed,
    Undecided,
}

pub(super) struct PropertyRun {
    ending: Ending,
    instances: usize,
    unused: Vec<String>,
    text: String,
    time: Duration,
}

impl PropertyRun {
    pub(super) fn of(
        runner: &Runner,
        case: &Case,
        trials: &Trials,
        watch: &mut dyn FnMut(usize, usize),
    ) -> PropertyRun {
        let (start, mut instances, mut unused) = (Instant::now(), 0, Vec::new());
        let (ending, text) = match read(runner, case, trials) {
            Ok((rules, property)) => {
                let finding;
                (finding, instances) = try_out(&rules, &property, trials, watch);
                let mut account = Account {
                    rules: &rules,
                    property: &property,
                    prover: rules.prover(),
                    instances,
                    unused: &mut unused,
                };
                account
                    .of(finding, case, trials)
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
            unused,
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
            "unused": self.unused,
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
    if let Some(name) = &trials.lemma {
        set.put_lemma_to_test(&property, name)?;
    }
    options.edition.leave_out(&mut set, None)?;
    Ok((Rules::of(set, given, &options), property))
}

/// Puts a finding into words.
struct Account<'a> {
    rules: &'a Rules,
    property: &'a Property,
    prover: Prover<'a>,
    instances: usize,
    /// Gets the names of the rules that a pass never used.
    unused: &'a mut Vec<String>,
}

impl<'a> Account<'a> {
    fn of(
        &mut self,
        finding: Finding<'a>,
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
                let name = |&id: &_| self.rules.set.rule(id).name.clone();
                *self.unused = unused.iter().map(name).collect();
                let shown = Vec::from_iter(
                    self.unused
                        .iter()
                        .take(MOST_UNUSED)
                        .map(|it| format!("({it})")),
                );
                if !shown.is_empty() {
                    text += &format!("\n  never used: {}", shown.join(", "));
                }
                if unused.len() > MOST_UNUSED {
                    text += &format!(
                        " and {} more, which --format json lists",
                        unused.len() - MOST_UNUSED
                    );
                }
                (Ending::Passed, text)
            }
            Finding::NoInstance(None) => {
                (Ending::Failed, "its premises have no instance".to_owned())
            }
            Finding::NoInstance(Some(halt)) => (
                Ending::Undecided,
                format!("no instance of its premises was found: {halt}"),
            ),
            Finding::Unchecked(halt) => return Err(halt),
            Finding::Undecided(hunt, instance, halt) => {
                self.prover = hunt.prover;
                (
                    Ending::Undecided,
                    format!(
                        "its conclusion is undecided for\n{}as {halt}\nwhere a search has no end, as with subsumption, this is how a counterexample shows",
                        self.values(&instance)
                    ),
                )
            }
            Finding::Counterexample(hunt, instance) => {
                self.prover = hunt.prover;
                let mut text = format!(
                    "a counterexample, after {instances}:\n{}{}",
                    self.values(&instance),
                    self.derivations(&instance)?
                );
                // No goal can say what a lemma does.
                if trials.lemma.is_none() {
                    text += &format!(
                        "as a case:\n{}",
                        indented(&self.as_case(&instance, case, trials))
                    );
                }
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
