//! `gentzen rules`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::Output;
use crate::base::InputError;
use crate::driver::Edition;
use crate::driver::report::{Format, Layout, Status};
use crate::language;
use crate::language::LoadOptions;
use crate::views;
use crate::views::json::VERSION;
use crate::views::printable;

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen rules
  gentzen rules lambda --format latex
  gentzen rules relaxng --export my-rules")]
pub(super) struct Rules {
    /// A bundled rule set, or the path of a rule file or folder
    #[arg(value_name = "RULES")]
    set: Option<String>,
    /// Write a copy of the set's files to edit
    #[arg(long, value_name = "DIR", requires = "set")]
    export: Option<PathBuf>,
    /// How to print
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: Format,
    #[command(flatten)]
    layout: Layout,
    #[command(flatten)]
    rules: Edition,
}

impl Rules {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, InputError> {
        let text = match (&self.set, &self.export) {
            (None, _) => self.list()?,
            (Some(name), Some(folder)) => self.export(name, folder)?,
            (Some(name), None) => self.show(name)?,
        };
        out.print(&text);
        Ok(Status::Yes)
    }

    fn show(&self, name: &str) -> Result<String, InputError> {
        let mut set = self.rules.load(name)?;
        set.with_messages()?;
        self.rules.leave_out(&mut set, None)?;
        let width = self.layout.width(self.format);
        Ok(match self.format {
            Format::Text | Format::Typed => views::rules::text(&set),
            Format::Tree => views::rules::tree(&set, width, self.layout.ascii),
            Format::Json => views::json::pretty(&views::rules::json(&set)),
            Format::Latex => views::rules::latex(&set, width, self.layout.standalone),
            Format::Dot => views::rules::dot(&set),
            Format::Html => views::rules::html(&set),
        })
    }

    fn export(&self, name: &str, folder: &Path) -> Result<String, InputError> {
        let paths = crate::standards::export(name, folder)?;
        let paths = Vec::from_iter(paths.iter().map(|path| path.display().to_string()));
        Ok(match self.format {
            Format::Json => views::json::pretty(&json!({"version": VERSION, "files": paths})),
            _ => printable(&paths.join("\n")).into_owned() + "\n",
        })
    }

    fn list(&self) -> Result<String, InputError> {
        let options = LoadOptions {
            rules_only: true,
            ..LoadOptions::default()
        };
        let sets =
            crate::standards::bundled_names().map(|name| crate::standards::load(name, &options));
        let sets = sets.collect::<Result<Vec<_>, _>>()?;
        if self.format == Format::Json {
            let sets = sets
                .iter()
                .map(|set| json!({"name": set.name, "title": set.title}));
            let listing = json!({"version": VERSION, "sets": Vec::from_iter(sets)});
            return Ok(views::json::pretty(&listing));
        }
        let width = sets.iter().map(|set| set.name.len()).max().unwrap_or(0);
        let line = |set: &language::RuleSet| {
            format!(
                "{:width$}  {}\n",
                set.name,
                set.title.as_deref().unwrap_or_default()
            )
        };
        Ok(sets.iter().map(line).collect())
    }
}
