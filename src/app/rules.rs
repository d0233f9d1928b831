//! `gentzen rules`.

use std::path::PathBuf;

use clap::Args;

use super::Output;
use super::flags::RuleFlags;
use super::view_flags::LayoutFlags;
use crate::{Error, Format, Rules, Status};

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen rules
  gentzen rules lambda --format latex
  gentzen rules relaxng --export my-rules")]
pub(super) struct RulesCommand {
    /// A bundled rule set, or the path of a rule file or folder
    #[arg(value_name = "RULES")]
    set: Option<String>,
    /// Write a copy of the set's files to edit
    #[arg(long, value_name = "DIR", requires = "set")]
    export: Option<PathBuf>,
    /// Record that its hints, lemmas and messages are for its rules as they now stand
    #[arg(long, requires = "set", conflicts_with_all = ["export", "without", "as_printed", "copy"])]
    seal: bool,
    /// How to print
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: Format,
    #[command(flatten)]
    layout: LayoutFlags,
    #[command(flatten)]
    rules: RuleFlags,
}

impl RulesCommand {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, Error> {
        let view = self.layout.view().format(self.format);
        let text = match (&self.set, &self.export) {
            (None, _) => Rules::render_bundled(self.format)?,
            (Some(name), Some(folder)) => Rules::export(name, folder)?.render(self.format),
            (Some(name), None) if self.seal => Rules::seal(name)?.render(self.format),
            (Some(name), None) => {
                let rules = Rules::load_with(name, &self.rules.options())?;
                rules
                    .notes()
                    .iter()
                    .for_each(|note| out.note(format!("note: {note}\n")));
                rules.render(&view)?
            }
        };
        out.print(&text);
        Ok(Status::Yes)
    }
}
