//! `gentzen test`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;

use super::Output;
use super::flags::InputFlags;
use super::output::complain;
use super::parallel::in_order;
use crate::base::{InputError, write_file};
use crate::driver::Edition;
use crate::driver::report::{Format, Status};
use crate::driver::suite::compare::Comparison;
use crate::driver::suite::coverage::Coverage;
use crate::driver::suite::mutation;
use crate::driver::suite::mutation::{Fate, Trial};
use crate::driver::suite::pins::Pins;
use crate::driver::suite::{Case, Outcome, Runner, Suite, junit};
use crate::views::json::VERSION;
use crate::views::printable;

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum TestFormat {
    #[default]
    Text,
    Json,
    /// A page of the rules with their coverage; implies --coverage
    Html,
}

impl From<TestFormat> for Format {
    fn from(format: TestFormat) -> Format {
        match format {
            TestFormat::Json => Format::Json,
            TestFormat::Text | TestFormat::Html => Format::Text,
        }
    }
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen test specs --junit results.xml
  gentzen test specs/relaxng --tag 6.2 --coverage
  gentzen test specs --rules my-relaxng --compare")]
pub(super) struct Test {
    /// Case files, tables called cases.tsv, or folders that hold them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Only the cases whose name has this text; may be repeated
    #[arg(long, value_name = "TEXT")]
    name: Vec<String>,
    /// Only the cases with this tag, or in this section; may be repeated
    #[arg(long)]
    tag: Vec<String>,
    /// Record the trees of the pinned cases that pass
    #[arg(long)]
    bless: bool,
    /// Print each case's report and tree
    #[arg(long)]
    explain: bool,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// List the rules that no derivation used, and the premises that no case failed on
    #[arg(long)]
    coverage: bool,
    /// Drop each rule and each premise in turn, and list the mutants that no case notices
    #[arg(long)]
    mutate: bool,
    /// List what --rules, --without or --as-printed change, against the cases' own rules or this copy
    #[arg(long, value_name = "PATH", require_equals = true, conflicts_with_all = ["bless", "explain", "junit", "coverage", "mutate"])]
    compare: Option<Option<String>>,
    /// How to print
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: TestFormat,
    #[command(flatten)]
    rules: Edition,
    #[command(flatten)]
    input: InputFlags,
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}\n")).collect()
}

impl Test {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, InputError> {
        let options = self.input.options()?;
        let mut suite = Suite::read(&self.paths, &options.read)?;
        let mut pins = Pins::read(&suite.cases, &options.read)?;
        let count = suite.cases.len();
        suite.cases.retain(|case| self.selects(case));
        if suite.cases.is_empty() {
            let problem = match count {
                0 => "there is no case here; case files end in .cases, or are called cases.tsv"
                    .to_owned(),
                _ => format!("none of the {count} cases has that name and tag"),
            };
            return Err(InputError::new(&self.paths[0], problem));
        }
        let runner = self.runner(&suite.cases, &self.rules)?;
        if let Some(copy) = self.compare.clone() {
            let before = self.runner(
                &suite.cases,
                &Edition {
                    copy,
                    ..Edition::default()
                },
            )?;
            return self.compare([&before, &runner], &suite.cases, out);
        }
        let results = self.run_cases(&runner, &suite.cases, &mut pins, out);
        if self.bless {
            pins.write()?;
        }
        if let Some(path) = &self.junit {
            write_file(path, |file| {
                file.write_all(junit::report(&results).as_bytes())
            })?;
        }
        self.conclude(&runner, &suite, &results, out)
    }

    fn selects(&self, case: &Case) -> bool {
        (self.name.is_empty() || self.name.iter().any(|text| case.name.contains(text)))
            && (self.tag.is_empty() || self.tag.iter().any(|tag| case.has_tag(tag)))
    }

    fn runner(&self, cases: &[Case], edition: &Edition) -> Result<Runner, InputError> {
        Runner::new(
            cases,
            edition,
            self.input.options()?,
            self.input.settings(edition, false),
        )
    }

    fn covers(&self) -> bool {
        self.coverage || self.format == TestFormat::Html
    }

    /// Text goes to standard error when a page takes standard output.
    fn say(&self, out: &mut Output, text: &str) {
        match self.format {
            TestFormat::Text => out.print(&printable(text)),
            TestFormat::Html => complain(&printable(text)),
            TestFormat::Json => {}
        }
    }

    fn run_cases<'c>(
        &self,
        runner: &Runner,
        cases: &'c [Case],
        pins: &mut Pins,
        out: &mut Output,
    ) -> Vec<(&'c Case, Outcome)> {
        let mut outcomes = Vec::new();
        let run = |case: &Case| runner.run(case, self.explain, self.covers() || self.mutate);
        in_order(cases, run, |case, mut outcome| {
            if case.is_pinned && outcome.problem.is_none() {
                if self.bless {
                    pins.pin(case, outcome.text.clone());
                }
                outcome.problem = pins.criticize(case, &outcome.text);
            }
            if self.explain {
                self.say(
                    out,
                    &format!("case {}\n{}\n", case.name, indented(&outcome.text)),
                );
            }
            if let Some(problem) = &outcome.problem {
                self.say(out, &format!("{case}: failed\n{}", indented(problem)));
            }
            outcomes.push(outcome);
        });
        cases.iter().zip(outcomes).collect()
    }

    fn conclude(
        &self,
        runner: &Runner,
        suite: &Suite,
        results: &[(&Case, Outcome)],
        out: &mut Output,
    ) -> Result<Status, InputError> {
        let mut faults = results.iter().filter(|it| it.1.problem.is_some()).count();
        self.say(
            out,
            &format!("{} passed, {faults} failed\n", results.len() - faults),
        );
        let entry = |(case, outcome): &(&Case, Outcome)| {
            json!({
                "name": case.name, "file": case.file.display().to_string(), "line": case.line, "tags": case.tags,
                "expected": case.expected.verdict, "verdict": outcome.verdict,
                "passed": outcome.problem.is_none(), "problem": outcome.problem,
            })
        };
        let mut report = json!({"version": VERSION, "status": 0, "cases": Vec::from_iter(results.iter().map(entry))});
        if self.covers() {
            let coverage = Coverage::of(runner, &suite.cases, results)?;
            match self.format {
                TestFormat::Text => out.print(&coverage.text()),
                TestFormat::Json => report["coverage"] = coverage.json(),
                TestFormat::Html => out.print(&coverage.html()),
            }
        }
        if self.mutate {
            let (trial, mut fates) = (
                Trial::new(runner, &suite.cases, results, &suite.equivalents)?,
                Vec::new(),
            );
            in_order(
                &trial.mutants,
                |mutant| trial.fate_of(mutant),
                |_, fate| fates.push(fate),
            );
            faults += fates.iter().filter(|&&fate| fate == Fate::Survived).count();
            let fates = Vec::from_iter(trial.mutants.iter().zip(fates));
            self.say(out, &mutation::text(&fates));
            report["mutants"] = mutation::json(&fates);
        }
        Ok(self.finish(report, faults, out))
    }

    fn compare(
        &self,
        runners: [&Runner; 2],
        cases: &[Case],
        out: &mut Output,
    ) -> Result<Status, InputError> {
        let mut comparison = Comparison::new(runners, cases)?;
        let run = |case: &Case| runners.map(|runner| runner.run(case, true, true));
        in_order(cases, run, |case, outcomes| comparison.add(case, outcomes));
        self.say(out, &comparison.text(cases.len()));
        let report = json!({"version": VERSION, "status": 0, "changes": comparison});
        Ok(self.finish(report, comparison.flips(), out))
    }

    fn finish(&self, mut report: serde_json::Value, faults: usize, out: &mut Output) -> Status {
        let status = if faults == 0 { Status::Yes } else { Status::No };
        if self.format == TestFormat::Json {
            report["status"] = (status as u8).into();
            out.print_json(&report);
        }
        status
    }
}
