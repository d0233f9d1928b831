//! `gentzen rules`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::flags::{Format, RuleFlags};
use super::{Output, Status};
use crate::formats::InputError;
use crate::render;
use crate::rules::{self, LoadOptions};

#[derive(Args)]
pub(super) struct Rules {
    /// A bundled rule set, or the path of a rule file or folder
    #[arg(value_name = "RULES")]
    set: Option<String>,
    /// Write a copy of the set's files to edit
    #[arg(long, value_name = "DIR", requires = "set")]
    export: Option<PathBuf>,
    /// How to print
    #[arg(long, value_enum)]
    pub(super) format: Option<Format>,
    #[command(flatten)]
    rules: RuleFlags,
}

impl Rules {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, InputError> {
        let is_json = self.format == Some(Format::Json);
        match (&self.set, &self.export) {
            (None, _) => list(out, is_json)?,
            (Some(name), Some(folder)) => {
                let paths: Vec<String> = rules::export(name, folder)?
                    .iter()
                    .map(|path| path.display().to_string())
                    .collect();
                if is_json {
                    out.write_json(&json!({"version": render::json::VERSION, "files": paths}));
                } else {
                    out.write(|out| writeln!(out, "{}", render::printable(&paths.join("\n"))));
                }
            }
            (Some(name), None) => {
                let mut set = self.rules.load(name)?;
                set.with_messages(&mut set.store.clone())?;
                self.rules.leave_out(&mut set, None)?;
                if is_json {
                    out.write_json(&render::rules::json(&set))
                } else {
                    out.write(|out| render::rules::text(out, &set))
                }
            }
        }
        Ok(Status::Yes)
    }
}

fn list(out: &mut Output, is_json: bool) -> Result<(), InputError> {
    let options = LoadOptions {
        rules_only: true,
        ..LoadOptions::default()
    };
    let sets = rules::bundled_names()
        .map(|name| rules::load(name, &options))
        .collect::<Result<Vec<_>, _>>()?;
    if is_json {
        let sets: Vec<_> = sets
            .iter()
            .map(|set| json!({"name": set.name, "title": set.title}))
            .collect();
        out.write_json(&json!({"version": render::json::VERSION, "sets": sets}));
    } else {
        let width = sets.iter().map(|set| set.name.len()).max().unwrap_or(0);
        out.write(|out| {
            sets.iter().try_for_each(|set| {
                writeln!(
                    out,
                    "{:width$}  {}",
                    set.name,
                    set.title.as_deref().unwrap_or_default()
                )
            })
        });
    }
    Ok(())
}
