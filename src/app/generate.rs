//! `gentzen generate`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::flags::{GivenFlags, InputFlags, RuleFlags, read_goal};
use super::output::{Output, complain};
use super::progress;
use crate::{Error, Format, Generation, Options, Rules, Sampling, Schema, Status, View};

/// How many answers or documents are printed, unless a number is given.
const PRINTED: usize = 10;

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum AnswerFormat {
    #[default]
    Text,
    Json,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen generate lambda '∅ ⊢ ?e : Bool → Bool' --count 100 --seed 1
  gentzen generate naturals 'even(?n)' --by-size
  gentzen generate docbook.rng --count 1000 --out suite
  gentzen generate oda --from letters --out suite
  gentzen generate order-1.xsd --against order-2.xsd
  gentzen generate docbook.rng --against-rules my-relaxng")]
pub(super) struct GenerateCommand {
    /// With a goal: a bundled rule set, or a rule file or folder. With none: a schema, as for `validate`
    #[arg(value_name = "RULES|SCHEMA")]
    subject: String,
    /// A goal with unknowns; - reads it from standard input
    #[arg(allow_hyphen_values = true)]
    goal: Option<String>,
    /// How many are wanted [default: 10, or 100 with --out]; with --against, how many are tried [default: 3000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    count: Option<u32>,
    /// Where the random choices start
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Give the answers with the smallest derivations, and none at random
    #[arg(long, conflicts_with = "seed", requires = "goal")]
    by_size: bool,
    /// How to print
    #[arg(long, value_enum, default_value_t)]
    format: AnswerFormat,
    /// Print symbols in their ASCII spellings
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    documents: DocumentFlags,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    givens: GivenFlags,
    #[command(flatten)]
    input: InputFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Documents")]
#[group(multiple = true, conflicts_with_all = ["goal", "names", "with"])]
struct DocumentFlags {
    /// Write valid documents, near misses and a cases.tsv into this folder
    #[arg(long, value_name = "DIR", conflicts_with_all = ["against", "against_rules"])]
    out: Option<PathBuf>,
    /// Vary the valid documents in this folder, and do not start from the grammar
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,
    /// Find a small document that SCHEMA allows and this one does not
    #[arg(long, value_name = "SCHEMA")]
    against: Option<PathBuf>,
    /// Find a small document that is valid, but not under this edited copy of the rules
    #[arg(long, value_name = "PATH")]
    against_rules: Option<String>,
}

impl GenerateCommand {
    pub(super) fn view(&self) -> View {
        let format = match self.format {
            AnswerFormat::Text => Format::Text,
            AnswerFormat::Json => Format::Json,
        };
        View::of(format).ascii(self.ascii)
    }

    pub(super) fn run(&self, out: &mut Output) -> Result<Status, Error> {
        let options = self.input.add_to(self.givens.add_to(self.rules.options()));
        if let Some(goal) = &self.goal {
            return self.answers(goal, &options, out);
        }
        let schema = Schema::load_with(&self.subject, &options).map_err(|error| {
            match Rules::load_with(&self.subject, &options) {
                Ok(_) if error.position().is_none() => {
                    error.with_help("to make answers from rules, give a goal with unknowns")
                }
                _ => error,
            }
        })?;
        let (flags, sampling) = (&self.documents, Sampling::new().seed(self.seed));
        let sampling = flags.from.iter().fold(sampling, Sampling::varying);
        let sampling = self.count().into_iter().fold(sampling, Sampling::count);
        match flags.against.is_some() || flags.against_rules.is_some() {
            true => self.difference(&schema, &sampling, out),
            false => self.samples(&schema, sampling, out),
        }
    }

    fn count(&self) -> Option<usize> {
        self.count.map(|count| count as usize)
    }

    fn answers(&self, goal: &str, options: &Options, out: &mut Output) -> Result<Status, Error> {
        let rules = Rules::load_with(&self.subject, options)?;
        let goal = read_goal(rules, goal)?;
        let wanted = Generation::new().count(self.count().unwrap_or(PRINTED));
        let wanted = if self.by_size {
            wanted.by_size()
        } else {
            wanted.seed(self.seed)
        };
        let outcome = progress::shown("answers", |watch| {
            goal.generate_watched(wanted, &self.view(), watch)
        });
        out.conclude(vec![outcome], &self.view(), None)
    }

    fn samples(
        &self,
        schema: &Schema,
        sampling: Sampling,
        out: &mut Output,
    ) -> Result<Status, Error> {
        let folder = self.documents.out.as_ref();
        let sampling = match folder {
            Some(_) => sampling,
            None => sampling
                .valid_only(true)
                .count(self.count().unwrap_or(PRINTED)),
        };
        let samples = progress::shown("documents", |watch| schema.sample(&sampling, watch))?;
        folder.iter().try_for_each(|folder| samples.save(folder))?;
        if self.format == AnswerFormat::Json {
            out.print(&samples.json());
            return Ok(Status::Yes);
        }
        out.notes(samples.notes());
        match folder {
            Some(_) => out.print(&samples.summary()),
            None => out.print_documents(samples.documents().iter().map(|it| it.text())),
        }
        Ok(Status::Yes)
    }

    fn difference(
        &self,
        schema: &Schema,
        sampling: &Sampling,
        out: &mut Output,
    ) -> Result<Status, Error> {
        let (flags, options) = (&self.documents, self.input.add_to(Options::new()));
        let options = flags
            .against_rules
            .iter()
            .fold(options, Options::edited_rules);
        let path = flags.against.as_deref().unwrap_or(self.subject.as_ref());
        let other = Schema::load_with(path, &options)?;
        let difference = progress::shown("documents", |watch| {
            schema.tell_from(&other, sampling, watch)
        })?;
        if self.format == AnswerFormat::Json {
            out.print(&difference.json());
        } else {
            out.print_documents(difference.document());
            complain(&difference.summary());
            out.notes(difference.notes());
        }
        Ok(difference.status())
    }
}
