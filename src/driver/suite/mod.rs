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
mod suggest;
mod table;
mod trial;
mod write;

use std::path::{Path, PathBuf};

pub use report::{CaseResult, Progress, Stage, SuiteReport};
pub use suggest::Suggest;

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
use mutation::{Fate, Mutant, Trial};
use pins::Pins;
use property::PropertyRun;
use run::{CaseRun, Detail, Runner};
use suggest::Suggester;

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
    mutants: Vec<String>,
    suggest: Option<Suggest>,
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}\n")).collect()
}

/// Works on `items` in parallel. `take` gets the results in order, and returns the text for `watch`.
fn watched<I: Sync, R: Send>(
    (stage, items): (Stage, &[I]),
    watch: &mut impl FnMut(Progress),
    work: impl Fn(&I) -> R + Send + Sync,
    mut take: impl FnMut(&I, R) -> String,
) {
    let (mut done, total) = (0, items.len());
    in_order(items, work, |item, result| {
        done += 1;
        let text = take(item, result);
        let text = &printable(&text);
        watch(Progress {
            stage,
            done,
            total,
            text,
        });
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

    /// Tries only the mutants whose description has this text, or that of another such call.
    pub fn mutant(mut self, text: impl Into<String>) -> Suite {
        self.mutants.push(text.into());
        self.mutate(true)
    }

    /// Tries the mutants, and looks for a case that notices each of those that no case does.
    pub fn suggest(mut self, how: Suggest) -> Suite {
        self.suggest = Some(how);
        self.mutate(true)
    }

    /// Runs the cases on all cores, and tells `watch` of each in order. The error is that the cases or
    /// their rules can't be read, or that there is no case.
    pub fn run(
        &self,
        options: &Options,
        mut watch: impl FnMut(Progress),
    ) -> Result<SuiteReport, Error> {
        self.suggest.iter().try_for_each(Suggest::check_file)?;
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
            let mut trial = Trial::new(&runner, &files.cases, &results, &files.equivalents)?;
            self.select_mutants(&mut trial.mutants)?;
            let fates = try_mutants(&trial, &mut watch);
            tests.extend(fates.iter().map(|(mutant, fate)| mutant.test(*fate)));
            self.write_junit(&tests)?;
            report.faults += fates.iter().filter(|it| it.1 == Fate::Survived).count();
            report.text += &mutation::text(&fates);
            let suggestions = self.suggest.as_ref().map(|wanted| {
                let suggester = Suggester::new(&runner, &trial, wanted, &files.cases);
                suggester.add_to(&mut report, &fates, &mut watch)
            });
            report.add_field(
                "mutants",
                mutation::json(&fates, suggestions.transpose()?.as_ref()),
            );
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
            stage: Stage::Cases,
            done: 0,
            total: cases.len(),
            text: &printable(&rules),
        });
        let (mut comparison, mut tests) = (Comparison::default(), Vec::new());
        let compare = |case: &Case| comparer.compare(case);
        watched(
            (Stage::Cases, &cases),
            &mut watch,
            compare,
            |_, (change, test)| {
                tests.push(test);
                change.map(|it| comparison.add(it)).unwrap_or_default()
            },
        );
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

    fn select_mutants(&self, mutants: &mut Vec<Mutant>) -> Result<(), InputError> {
        let is_unmet = |text: &&String| mutants.iter().all(|it| !it.what.contains(*text));
        if let Some(text) = self.mutants.iter().find(is_unmet) {
            let problem = format!(
                "none of the {} mutants has `{text}` in its description",
                mutants.len()
            );
            return Err(InputError::new(&self.paths[0], problem));
        }
        let is_wanted = |it: &Mutant| self.mutants.iter().any(|text| it.what.contains(text));
        mutants.retain(|it| self.mutants.is_empty() || is_wanted(it));
        Ok(())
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
        watched((Stage::Cases, cases), watch, run, |case, mut run| {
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
        let mut show = |done, total, text: &str| {
            watch(Progress {
                stage: Stage::Cases,
                done,
                total,
                text,
            })
        };
        let run = PropertyRun::of(runner, case, case.property.as_ref()?, &mut |done, total| {
            show(done, total, "")
        });
        show(1, 1, &printable(&run.text(case)));
        Some((case, run))
    };
    properties.iter().filter_map(run).collect()
}

fn try_mutants<'t>(trial: &'t Trial, watch: &mut impl FnMut(Progress)) -> Vec<(&'t Mutant, Fate)> {
    let mut fates = Vec::new();
    let try_out = |mutant: &_| trial.fate_of(mutant);
    watched(
        (Stage::Mutants, &trial.mutants),
        watch,
        try_out,
        |_, fate| {
            fates.push(fate);
            String::new()
        },
    );
    trial.mutants.iter().zip(fates).collect()
}
