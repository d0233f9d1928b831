//! `gentzen validate`.

use std::path::PathBuf;

use clap::Args;
use indicatif::ProgressBar;

use super::Output;
use super::flags::{InputFlags, RuleFlags};
use super::view_flags::ViewFlags;
use crate::{Error, Input, Schema, Status, View};

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen validate docbook.rng chapter-*.xml
  gentzen validate order.xsd order.xml --format html > order.html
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
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    pub(super) view: ViewFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl ValidateCommand {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, Error> {
        let view = self.view.view();
        if let [_, second, ..] = &self.documents[..]
            && (self.save.is_some() || view.holds_one_derivation())
        {
            let holder = if self.save.is_some() {
                "--save"
            } else {
                "this format"
            };
            let problem = format!("{holder} holds the derivation of one document");
            return Err(Error::new(second, problem).with_help("validate them one at a time"));
        }
        let options = self.input.add_to(self.rules.options());
        let options = options.typed_documents(self.typed).stats(self.view.stats);
        let outcome = match &self.documents[..] {
            [] if self.components => {
                out.print(&Schema::components(&self.schema, &options, &view)?);
                return Ok(Status::Yes);
            }
            [] => Schema::check(&self.schema, &options, &view),
            [document] => Schema::validate_once(&self.schema, document, &options, &view),
            _ => {
                return Ok(self.validate_all(
                    &Schema::load_with(&self.schema, &options)?,
                    &view,
                    out,
                ));
            }
        };
        out.conclude(vec![outcome], &view, self.save.as_ref())
    }

    fn validate_all(&self, schema: &Schema, view: &View, out: &mut Output) -> Status {
        let documents = Vec::from_iter(self.documents.iter().map(Input::from));
        let (bar, mut status) = (ProgressBar::new(documents.len() as u64), Status::Yes);
        schema.report_on(&documents, view, |report| {
            bar.inc(1);
            status = status.max(bar.suspend(|| out.report(report)));
        });
        bar.finish_and_clear();
        status
    }
}
