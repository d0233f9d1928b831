//! `gentzen test`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::Output;
use super::flags::{InputFlags, RuleFlags};
use super::output::complain;
use super::progress::Meter;
use crate::{Error, Format, Progress, Stage, Status, Suggest, Suite};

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
  gentzen test specs/own-format --mutate --suggest
  gentzen test specs --rules my-relaxng --compare")]
pub(super) struct TestCommand {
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
    /// Try only the mutants whose description has this text; may be repeated; implies --mutate
    #[arg(long, value_name = "TEXT")]
    mutant: Vec<String>,
    /// Write a case for each mutant that none notices, or add them to this case file; implies --mutate
    #[arg(long, value_name = "FILE", require_equals = true)]
    suggest: Option<Option<PathBuf>>,
    /// About how many goals --suggest tries for each mutant [default: 4000]
    #[arg(long, value_name = "N", requires = "suggest", value_parser = clap::value_parser!(u32).range(1..))]
    tries: Option<u32>,
    /// Where the random choices of --suggest start
    #[arg(long, value_name = "N", requires = "suggest", default_value_t = 0)]
    seed: u64,
    /// List what --rules, --without or --as-printed change, against the cases' own rules or this copy
    #[arg(long, value_name = "PATH", require_equals = true, conflicts_with_all = ["bless", "explain", "coverage", "mutate", "mutant", "suggest"])]
    compare: Option<Option<String>>,
    /// How to print
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: TestFormat,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl TestCommand {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, Error> {
        let (options, mut meter) = (self.input.add_to(self.rules.options()), Meter::new());
        let watch = |progress: Progress| {
            let (done, total) = (progress.done, progress.total);
            let told = match progress.stage {
                Stage::Cases => self
                    .compare
                    .as_ref()
                    .map(|_| format!("compared {done} of {total} cases")),
                Stage::Generating => None,
                Stage::Mutants => Some(format!("tried {done} of {total} mutants")),
                Stage::Suggestions => Some(format!("sought cases for {done} of {total} mutants")),
            };
            meter.show(progress, told);
            if !progress.text.is_empty() {
                meter.suspend(|| self.say(out, progress.text));
            }
        };
        let report = match &self.compare {
            Some(baseline) => self.suite().compare(baseline.as_deref(), &options, watch),
            None => self.suite().run(&options, watch),
        };
        drop(meter);
        let report = report?;
        self.say(out, &report.text());
        match self.format {
            TestFormat::Text => {}
            TestFormat::Json => out.print(&report.json()),
            TestFormat::Html => out.print(report.coverage_page().unwrap_or_default()),
        }
        Ok(report.status())
    }

    fn suite(&self) -> Suite {
        let wants_page = self.format == TestFormat::Html;
        let suite = Suite::new(&self.paths)
            .bless(self.bless)
            .explain(self.explain)
            .coverage(self.coverage && !wants_page)
            .coverage_page(wants_page)
            .mutate(self.mutate);
        let suite = self.name.iter().fold(suite, Suite::name);
        let suite = self.tag.iter().fold(suite, Suite::tag);
        let suite = self.mutant.iter().fold(suite, Suite::mutant);
        let suggest = self.suggest.as_ref().map(|file| {
            let suggest = file
                .iter()
                .fold(Suggest::new().seed(self.seed), Suggest::file);
            self.tries
                .iter()
                .fold(suggest, |it, &tries| it.tries(tries as usize))
        });
        let suite = suggest.into_iter().fold(suite, Suite::suggest);
        self.junit.iter().fold(suite, Suite::junit)
    }

    /// Text goes to standard error when a page takes standard output.
    fn say(&self, out: &mut Output, text: &str) {
        match self.format {
            TestFormat::Text => out.print(text),
            TestFormat::Html => complain(text),
            TestFormat::Json => {}
        }
    }
}
