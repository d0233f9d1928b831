//! `gentzen check`.

use std::path::PathBuf;

use clap::Args;

use super::Output;
use super::flags::{GivenFlags, InputFlags, RuleFlags};
use super::view_flags::ViewFlags;
use crate::{Check, Error, Status};

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen check proof.json schema.rng doc.xml
  gentzen check proof.json --rules my-rules
  gentzen check homework.txt --rules deduction --goal 'p & q |- q & p'
  gentzen check homework.txt --fill")]
pub(super) struct CheckCommand {
    /// The derivation, as --save wrote it or as typed; - is standard input
    file: PathBuf,
    /// Hold it to this schema's facts, in place of those that it lists
    schema: Option<PathBuf>,
    /// Confirm that it concludes that this document is valid, or that it is invalid
    #[arg(value_name = "DOC")]
    document: Option<PathBuf>,
    /// Confirm that it concludes this judgement
    #[arg(long, value_name = "GOAL", allow_hyphen_values = true)]
    goal: Option<String>,
    /// Fill the holes of a typed derivation, and print it
    #[arg(long)]
    fill: bool,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    pub(super) view: ViewFlags,
    #[command(flatten)]
    givens: GivenFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl CheckCommand {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, Error> {
        let options = self.input.add_to(self.givens.add_to(self.rules.options()));
        let check = Check::new(&self.file).fill(self.fill);
        let check = self.goal.iter().fold(check, Check::goal);
        let check = self.schema.iter().fold(check, Check::schema);
        let check = self.document.iter().fold(check, Check::document);
        out.conclude(vec![check.run(&options)], &self.view.view(), None)
    }
}
