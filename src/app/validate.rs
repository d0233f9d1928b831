//! `gentzen validate`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::Output;
use super::flags::InputFlags;
use super::parallel::in_order;
use super::prove::save_answer;
use crate::base::InputError;
use crate::driver::Edition;
use crate::driver::answer::Validation;
use crate::driver::report::{Status, View};
use crate::search::prover::Prover;
use crate::standards::standard_of;
use crate::standards::xsd::print_components;

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen validate docbook.rng chapter-*.xml
  gentzen validate order.xsd order.xml --format html > order.html
  gentzen validate oda letter.imcl --explain --depth 4")]
pub(super) struct Validate {
    /// A .rng, .rnc or .xsd file; oda, pog or scade; or a rule set that declares a format
    schema: PathBuf,
    /// The documents; - is standard input
    #[arg(value_name = "DOC")]
    documents: Vec<PathBuf>,
    /// Save the derivation, for `gentzen check`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Print the components of a .xsd file in MSL's notation, and validate nothing
    #[arg(long, conflicts_with_all = ["documents", "save", "format"])]
    components: bool,
    /// Print the typed form of each document that is valid under a .xsd file
    #[arg(long, requires = "documents", conflicts_with = "save")]
    typed: bool,
    #[command(flatten)]
    rules: Edition,
    #[command(flatten)]
    pub(super) view: View,
    #[command(flatten)]
    input: InputFlags,
}

impl Validate {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, InputError> {
        if let [_, second, ..] = &self.documents[..]
            && (self.save.is_some() || self.view.is_single())
        {
            let holder = if self.save.is_some() {
                "--save"
            } else {
                "this format"
            };
            let problem = format!("{holder} holds the derivation of one document");
            return Err(InputError::new(second, problem).with_help("validate them one at a time"));
        }
        let (start, options) = (Instant::now(), self.input.options()?);
        let rules = standard_of(&self.schema, &Default::default())?.rules(&self.schema);
        if (self.components || self.typed) && rules != "xsd" {
            let problem = "--components and --typed are for .xsd files";
            return Err(InputError::new(&self.schema, problem));
        }
        if self.components {
            let mut set = self.rules.load("msl")?;
            let text = print_components(&mut set, &self.schema, &options, self.view.style())?;
            out.print(&text);
            return Ok(Status::Yes);
        }
        let mut set = self.rules.load(&rules)?;
        let (loading, has_documents) = (start.elapsed(), !self.documents.is_empty());
        let mut validation =
            Validation::load(&mut set, &self.rules, &self.schema, options, has_documents)?;
        validation.shows_typed = self.typed;

        let mut prover = validation.prover(&set, self.input.settings(&self.rules, self.view.stats));
        prover.phases = vec![
            ("load the rules", loading),
            ("read the schema", start.elapsed() - loading),
        ];
        if self.documents.len() > 1 {
            return Ok(self.validate_all(&validation, prover, out));
        }
        let document = self.documents.first().map(PathBuf::as_path);
        let answer = validation.answer(&mut prover, document, &self.view);
        save_answer(
            self.save.as_deref(),
            &prover,
            &answer,
            validation.schema.sources(),
        )?;
        // The process is about to end, and need not free its tables first.
        std::mem::forget(prover);
        Ok(out.report(self.view.format(), answer.report))
    }

    /// Each document starts from a copy of `prover`, so its result depends on no other.
    fn validate_all(
        &self,
        validation: &Validation,
        mut prover: Prover,
        out: &mut Output,
    ) -> Status {
        let (view, mut status) = (&self.view, Status::Yes);
        if let Some(refusal) = validation.refusal(&mut prover, view) {
            return out.report(view.format(), refusal.report);
        }
        in_order(
            &self.documents,
            |path| validation.judge(&mut prover.clone(), path, view).report,
            |_, report| status = status.max(out.report(view.format(), report)),
        );
        status
    }
}
