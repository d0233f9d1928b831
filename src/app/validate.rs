//! `gentzen validate`.

use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::ProgressBar;

use super::Output;
use super::flags::{InputFlags, RuleFlags};
use super::view_flags::ViewFlags;
use crate::{Error, Input, JUnit, Outcome, Report, Schema, Status, View};

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen validate docbook.rng chapter-*.xml
  gentzen validate order.xsd order.xml --format html > order.html
  gentzen validate docbook.rng book.xml --xinclude --ids --quiet --junit results.xml
  gentzen validate oda letter.imcl --explain --depth 4")]
pub(super) struct ValidateCommand {
    /// A .rng, .rnc or .xsd file; oda, pog or scade; or a rule set that declares a format
    schema: PathBuf,
    /// The documents; - is standard input
    #[arg(value_name = "DOC")]
    documents: Vec<PathBuf>,
    /// Save the derivation or the refutation, for `gentzen check`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Print the components of a .xsd file in MSL's notation, and validate nothing
    #[arg(long, conflicts_with_all = ["documents", "save", "format"])]
    components: bool,
    /// Print the typed form of each document that is valid under a .xsd file
    #[arg(long, requires = "documents", conflicts_with = "save")]
    typed: bool,
    /// Under XML Schema, follow xsi:schemaLocation to local files. SCHEMA may then be left out before .xml files
    #[arg(long)]
    schema_locations: bool,
    /// Print errors only: no notes, no "valid", and in JSON no derivation
    #[arg(long, short)]
    quiet: bool,
    /// Print each error on one line, with no snippet
    #[arg(long)]
    one_line: bool,
    /// Write the results as JUnit XML too
    #[arg(long, value_name = "FILE", conflicts_with = "components")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    pub(super) view: ViewFlags,
    #[command(flatten)]
    input: InputFlags,
}

/// The schema that a document's hints add to, if none is named.
const NO_SCHEMA: [&str; 2] = [
    "(no schema).xsd",
    "<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='about:blank'/>",
];

impl ValidateCommand {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, Error> {
        let view = self.view.view().quiet(self.quiet).one_line(self.one_line);
        let mut options = (self.input.add_to(self.rules.options()))
            .schema_locations(self.schema_locations)
            .typed_documents(self.typed)
            .brief(self.save.is_none() && !view.shows_derivation())
            .stats(self.view.stats);
        let (mut schema, mut documents) = (self.schema.as_path(), self.documents.clone());
        if self.schema_locations && schema.extension().is_some_and(|it| it == "xml") {
            documents.insert(0, self.schema.clone());
            (schema, options) = (
                Path::new(NO_SCHEMA[0]),
                options.file(NO_SCHEMA[0], NO_SCHEMA[1]),
            );
        }
        self.check_room_for(&documents, &view)?;
        if self.components {
            out.print(&Schema::components(schema, &options, &view)?);
            return Ok(Status::Yes);
        }
        let (mut status, mut junit) = (Status::Yes, JUnit::new(schema.display().to_string()));
        let mut take = |out: &mut Output, report: Report| {
            if self.junit.is_some() {
                junit.add(&report);
            }
            status = status.max(out.report(report));
        };
        let only = match &documents[..] {
            [] => Some(Schema::check(schema, &options, &view)),
            [document] => Some(Schema::validate_once(schema, document, &options, &view)),
            _ => (Schema::load_with(schema, &options))
                .map(|schema| validate_all(&schema, &documents, &view, |it| take(out, it)))
                .err()
                .map(Outcome::from),
        };
        if let Some(outcome) = only {
            self.save
                .iter()
                .try_for_each(|path| out.save(&outcome, path))?;
            take(out, outcome.render(&view));
            // The process is about to end, and need not free its terms first.
            std::mem::forget(outcome);
        }
        self.junit.iter().try_for_each(|path| junit.save(path))?;
        Ok(status)
    }

    fn check_room_for(&self, documents: &[PathBuf], view: &View) -> Result<(), Error> {
        let (second, holder) = match documents {
            [_, second, ..] if self.save.is_some() => (second, "--save"),
            [_, second, ..] if view.holds_one_derivation() => (second, "this format"),
            _ => return Ok(()),
        };
        let problem = format!("{holder} holds the derivation of one document");
        Err(Error::new(second, problem).with_help("validate them one at a time"))
    }
}

fn validate_all(schema: &Schema, documents: &[PathBuf], view: &View, mut take: impl FnMut(Report)) {
    let documents = Vec::from_iter(documents.iter().map(Input::from));
    let bar = ProgressBar::new(documents.len() as u64);
    schema.report_on(&documents, view, |report| {
        bar.inc(1);
        bar.suspend(|| take(report));
    });
    bar.finish_and_clear();
}
