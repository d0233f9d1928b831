//! Case files, and what running them shows about a rule set. `docs/guide/testing.md` describes them.

mod blame;
mod case;
mod changes;
mod compare;
mod coverage;
mod discover;
mod fields;
mod file;
mod mutation;
mod pins;
mod property;
mod report;
mod run;
mod stand_in;
mod table;
mod trial;

use std::path::{Path, PathBuf};

pub use report::{CaseResult, Progress, SuiteReport};

use super::edition::Edition;
use super::junit::{self, Mark, Test};
use super::parallel::in_order;
use super::{Error, Options};
use crate::base::InputError;
use crate::standards::ReadOptions;
use crate::views::{Verdict, printable};
use case::{Case, Equivalent};
use changes::RuleChange;
use compare::{Comparer, Comparison};
use coverage::Coverage;
pub(crate) use discover::CaseFiles;
use mutation::{Fate, Trial};
use pins::Pins;
use property::PropertyRun;
use run::{CaseRun, Detail, Runner};

/// Files of cases to run, and what to find out besides. This is `gentzen test`.
///
/// ```
/// use gentzen::{Options, Status, Suite};
///
/// let cases = "case two is odd\n  rules naturals\n  goal odd(s(s(z)))\n  expect derivable\n";
/// let options = Options::new().file("parity.cases", cases);
/// let report = Suite::new(["parity.cases"]).run(&options, |_| {})?;
/// assert_eq!(report.status(), Status::No);
/// assert!(report.cases()[0].problem().unwrap().contains("but it is not derivable"));
/// # Ok::<(), gentzen::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Suite {
    paths: Vec<PathBuf>,
    names: Vec<String>,
    tags: Vec<String>,
    bless: bool,
    explain: bool,
    junit: Option<PathBuf>,
    coverage: bool,
    coverage_page: bool,
    mutate: bool,
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}\n")).collect()
}

/// Works on `items` in parallel. `take` gets the results in order, and returns the text for `watch`.
fn watched<I: Sync, R: Send>(
    items: &[I],
    watch: &mut impl FnMut(Progress),
    work: impl Fn(&I) -> R + Send + Sync,
    mut take: impl FnMut(&I, R) -> String,
) {
    let (mut done, total) = (0, items.len());
    in_order(items, work, |item, result| {
        done += 1;
        let text = take(item, result);
        let text = &printable(&text);
        watch(Progress { done, total, text });
    });
}

impl Suite {
    /// The cases of these case files, tables called `cases.tsv`, and folders that hold them.
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Suite {
        Suite {
            paths: paths.into_iter().map(|it| it.as_ref().to_owned()).collect(),
            ..Suite::default()
        }
    }

    /// Runs only the cases whose name has this text, or that of another such call.
    pub fn name(mut self, text: impl Into<String>) -> Suite {
        self.names.push(text.into());
        self
    }

    /// Runs only the cases with this tag or in this section, or that of another such call.
    pub fn tag(mut self, tag: impl Into<String>) -> Suite {
        self.tags.push(tag.into());
        self
    }

    /// Records the trees of the pinned cases that pass, on the disk beside their files.
    pub fn bless(mut self, on: bool) -> Suite {
        self.bless = on;
        self
    }

    /// Gives each case's report and tree in its [`Progress`].
    pub fn explain(mut self, on: bool) -> Suite {
        self.explain = on;
        self
    }

    /// Writes the results to this file on the disk, as JUnit XML. A case that fails or flips is a failure,
    /// and so is a mutant that survives. A case that a comparison leaves undecided is an error.
    pub fn junit(mut self, path: impl AsRef<Path>) -> Suite {
        self.junit = Some(path.as_ref().to_owned());
        self
    }

    /// Lists the rules that no derivation used, and the premises that no case failed on.
    pub fn coverage(mut self, on: bool) -> Suite {
        self.coverage = on;
        self
    }

    /// Makes a page of the rules with their coverage.
    pub fn coverage_page(mut self, on: bool) -> Suite {
        self.coverage_page = on;
        self
    }

    /// Drops each rule and each premise in turn, and lists the mutants that no case notices.
    pub fn mutate(mut self, on: bool) -> Suite {
        self.mutate = on;
        self
    }

    /// Runs the cases on all cores, and tells `watch` of each in order. The error is that the cases or
    /// their rules can't be read, or that there is no case.
    pub fn run(
        &self,
        options: &Options,
        mut watch: impl FnMut(Progress),
    ) -> Result<SuiteReport, Error> {
        let reading = options.reading()?;
        let (mut files, mut pins) = self.read(&reading.read)?;
        let runner = Runner::new(&files.cases, options, reading)?;
        let notes = runner.notes(&files.cases);
        let properties = Vec::from_iter(files.cases.extract_if(.., |it| it.property.is_some()));
        let results = self.run_cases(&runner, &files.cases, &mut pins, &mut watch);
        let trials = try_properties(&runner, &properties, &mut watch);
        if self.bless {
            pins.write()?;
        }
        let test = |(case, run): &(&Case, CaseRun)| {
            let mark = match run.verdict {
                Verdict::Unusable | Verdict::Undecided => Mark::Error,
                _ => Mark::Failure,
            };
            Test::of(
                case,
                run.time,
                run.problem.clone().map_or(Mark::Passed, mark),
            )
        };
        let mut tests = Vec::from_iter(results.iter().map(test));
        tests.extend(trials.iter().map(|(case, run)| run.test(case)));
        // Trying the mutants may take long, and may be cut short.
        self.write_junit(&tests)?;
        let cases = Vec::from_iter(results.iter().map(|(case, run)| CaseResult::of(case, run)));
        let faults = cases.iter().filter(|it| it.problem().is_some()).count()
            + trials.iter().filter(|it| !it.1.has_passed()).count();
        let mut report = SuiteReport {
            faults,
            text: format!(
                "{notes}{} passed, {faults} failed\n",
                cases.len() + trials.len() - faults
            ),
            ..SuiteReport::default()
        };
        report.add_field("cases", &cases);
        report.cases = cases;
        if !trials.is_empty() {
            report.add_field(
                "properties",
                Vec::from_iter(trials.iter().map(|(case, run)| run.json(case))),
            );
        }
        if self.coverage || self.coverage_page {
            let coverage = Coverage::of(&runner, &files.cases, &results)?;
            report.coverage_page = self.coverage_page.then(|| coverage.html());
            if self.coverage {
                report.text += &coverage.text();
                report.add_field("coverage", coverage.json());
            }
        }
        if self.mutate {
            let trial = Trial::new(&runner, &files.cases, &results, &files.equivalents)?;
            tests.extend(add_mutants(&mut report, &trial, &mut watch));
            self.write_junit(&tests)?;
        }
        Ok(report)
    }

    /// Lists what the options' edited rules, and the rules and errata that they leave out, change.
    /// The other side is each case's own rules, or else the copy at `baseline`. `watch` is told of
    /// the rules that differ before any case is done, and then of each flip as it is found.
    pub fn compare(
        &self,
        baseline: Option<&str>,
        options: &Options,
        mut watch: impl FnMut(Progress),
    ) -> Result<SuiteReport, Error> {
        let (reading, mut plain) = (options.reading()?, options.clone());
        plain.edition = Edition {
            copy: baseline.map(str::to_owned),
            ..Edition::default()
        };
        let mut cases = self.read(&reading.read)?.0.cases;
        cases.retain(|it| it.property.is_none());
        let after = Runner::new(&cases, options, reading.clone())?;
        let runners = [&Runner::new(&cases, &plain, reading)?, &after];
        let comparer = Comparer::new(runners, &cases)?;
        let changes = comparer.rules().iter().map(RuleChange::text);
        let rules = after.notes(&cases) + &String::from_iter(changes);
        watch(Progress {
            done: 0,
            total: cases.len(),
            text: &printable(&rules),
        });
        let (mut comparison, mut tests) = (Comparison::default(), Vec::new());
        let compare = |case: &Case| comparer.compare(case);
        watched(&cases, &mut watch, compare, |_, (change, test)| {
            tests.push(test);
            change.map(|it| comparison.add(it)).unwrap_or_default()
        });
        self.write_junit(&tests)?;
        let mut report = SuiteReport {
            faults: comparison.flips(),
            is_undecided: comparison.undecided() > 0,
            text: comparison.text(cases.len()),
            ..SuiteReport::default()
        };
        report.add_field("changes", comparison.json(comparer.rules()));
        Ok(report)
    }

    fn write_junit(&self, tests: &[Test]) -> Result<(), InputError> {
        self.junit
            .as_ref()
            .map_or(Ok(()), |path| junit::write(path, tests))
    }

    /// The cases that are selected, and the pins of all.
    fn read(&self, options: &ReadOptions) -> Result<(CaseFiles, Pins), InputError> {
        let mut files = CaseFiles::read(&self.paths, options)?;
        let (pins, count) = (Pins::read(&files.cases, options)?, files.cases.len());
        files.cases.retain(|case| self.selects(case));
        if !files.cases.is_empty() {
            return Ok((files, pins));
        }
        let problem = match count {
            0 => "there is no case here; case files end in .cases, or are called cases.tsv"
                .to_owned(),
            _ => format!("none of the {count} cases has that name and tag"),
        };
        let first = self.paths.first().map_or(Path::new("cases"), |it| it);
        Err(InputError::new(first, problem))
    }

    fn selects(&self, case: &Case) -> bool {
        (self.names.is_empty() || self.names.iter().any(|text| case.name.contains(text)))
            && (self.tags.is_empty() || self.tags.iter().any(|tag| case.has_tag(tag)))
    }

    fn run_cases<'c>(
        &self,
        runner: &Runner,
        cases: &'c [Case],
        pins: &mut Pins,
        watch: &mut impl FnMut(Progress),
    ) -> Vec<(&'c Case, CaseRun)> {
        let detail = match self.coverage || self.coverage_page || self.mutate {
            true => Detail::Premises,
            false => Detail::None,
        };
        let mut runs = Vec::new();
        let run = |case: &Case| runner.run(case, self.explain, detail);
        watched(cases, watch, run, |case, mut run| {
            if case.is_pinned && run.problem.is_none() {
                if self.bless {
                    pins.pin(case, run.text.clone());
                }
                run.problem = pins.criticize(case, &run);
            }
            let mut text = String::new();
            if self.explain {
                text += &format!("case {}\n{}\n", case.name, indented(&run.text));
            }
            if let Some(problem) = &run.problem {
                text += &format!("{case}: failed\n{}", indented(problem));
            }
            runs.push(run);
            text
        });
        cases.iter().zip(runs).collect()
    }
}

fn try_properties<'c>(
    runner: &Runner,
    properties: &'c [Case],
    watch: &mut impl FnMut(Progress),
) -> Vec<(&'c Case, PropertyRun)> {
    let run = |case: &'c Case| {
        let mut show = |done, total, text: &str| watch(Progress { done, total, text });
        let run = PropertyRun::of(runner, case, case.property.as_ref()?, &mut |done, total| {
            show(done, total, "")
        });
        show(1, 1, &printable(&run.text(case)));
        Some((case, run))
    };
    properties.iter().filter_map(run).collect()
}

fn add_mutants(
    report: &mut SuiteReport,
    trial: &Trial,
    watch: &mut impl FnMut(Progress),
) -> Vec<Test> {
    let mut fates = Vec::new();
    let try_out = |mutant: &_| trial.fate_of(mutant);
    watched(&trial.mutants, watch, try_out, |_, fate| {
        fates.push(fate);
        String::new()
    });
    report.faults += fates.iter().filter(|&&fate| fate == Fate::Survived).count();
    let fates = Vec::from_iter(trial.mutants.iter().zip(fates));
    report.text += &mutation::text(&fates);
    report.add_field("mutants", mutation::json(&fates));
    fates
        .iter()
        .map(|(mutant, fate)| mutant.test(*fate))
        .collect()
}
