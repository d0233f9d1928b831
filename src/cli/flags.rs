//! The flags that commands share.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::explain::{Places, Request};
use crate::formats::resolve::Catalog;
use crate::formats::{InputError, InputLimits, ReadOptions};
use crate::prover::Settings;
use crate::rules::notation::Style;
use crate::rules::{self, JudgementId, LoadOptions, RuleSet};
use crate::validate::Options;

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct ViewFlags {
    /// How to print; implies --explain
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Print the derivation, or why there is none
    #[arg(long)]
    explain: bool,
    /// Show every rule that fails, and not only the best path; implies --explain
    #[arg(long)]
    all_failures: bool,
    /// How many errors of one document are reported
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..))]
    max_errors: u32,
    /// Print terms and lists whole, however large
    #[arg(long)]
    full: bool,
    /// Print symbols in their ASCII spellings
    #[arg(long)]
    ascii: bool,
}

impl ViewFlags {
    pub(super) fn format(&self) -> Format {
        self.format.unwrap_or_default()
    }

    pub(super) fn explains(&self) -> bool {
        self.explain || self.all_failures || self.format.is_some()
    }

    /// What to say of a failed goal, which may be about a document.
    pub(super) fn request<'a>(&self, places: Option<&'a dyn Places>) -> Request<'a> {
        Request {
            places,
            style: self.style(),
            most_errors: self.max_errors as usize,
            wants_tree: self.explains() || places.is_none(),
            everything: self.all_failures,
        }
    }

    pub(super) fn style(&self) -> Style {
        let width = match self.format() {
            _ if self.full => None,
            Format::Text => Style::BRIEF.width,
            Format::Json => Some(400),
        };
        Style {
            width,
            ascii: self.ascii,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Rules")]
pub(super) struct RuleFlags {
    /// Use this edited copy in place of the rule set
    #[arg(long = "rules", value_name = "PATH")]
    copy: Option<String>,
    /// Leave out a rule (NAME, or 'SECTION NAME') or one erratum; may be repeated
    #[arg(long, value_name = "NAME")]
    without: Vec<String>,
    /// Leave out all errata
    #[arg(long)]
    as_printed: bool,
    /// Search by the rules alone
    #[arg(long)]
    no_hints: bool,
}

impl RuleFlags {
    /// Loads the set called `name`, or its edited copy, less these errata and those of the flags.
    pub(super) fn load_without(
        &self,
        name: &str,
        errata: &[String],
        rules_only: bool,
    ) -> Result<RuleSet, InputError> {
        let options = LoadOptions {
            as_printed: self.as_printed,
            without: [&self.without, errata].concat(),
            rules_only,
        };
        // A path that is also the name of a bundled set means the path here.
        let copy = self.copy.as_ref().map(|copy| {
            if std::path::Path::new(copy).exists()
                && rules::bundled_names().any(|name| name == copy)
            {
                format!("./{copy}")
            } else {
                copy.clone()
            }
        });
        rules::load(copy.as_deref().unwrap_or(name), &options)
    }

    pub(super) fn load(&self, name: &str) -> Result<RuleSet, InputError> {
        self.load_without(name, &[], false)
    }

    /// Leaves out the rules that `--without` names, once it is known what they are asked.
    pub(super) fn leave_out(
        &self,
        set: &mut RuleSet,
        goal: Option<JudgementId>,
    ) -> Result<(), InputError> {
        let mut names: Vec<&String> = self
            .without
            .iter()
            .filter(|&name| set.errata.iter().all(|erratum| erratum.name != *name))
            .collect();
        names.sort();
        names.dedup();
        names
            .into_iter()
            .try_for_each(|name| set.leave_out(name, goal))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub(super) struct InputFlags {
    /// Map URIs to local files through this OASIS XML catalog; may be repeated
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
    /// Read external entities and DTD subsets, from local files only
    #[arg(long)]
    allow_external_entities: bool,
    /// Under RELAX NG, also check ID, IDREF and IDREFS
    #[arg(long)]
    ids: bool,
    /// Moves of the search [default: 40 million, and more for large inputs]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_search: Option<u64>,
    /// Megabytes for the search [default: 1024, and more for large inputs]
    #[arg(long, value_name = "MB", help_heading = "Limits")]
    max_memory: Option<u32>,
    /// Bytes in one file
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = InputLimits::default().file_size)]
    max_file_size: usize,
    /// Levels of elements in a document
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = InputLimits::default().nesting)]
    max_nesting: usize,
    /// Bytes that entities and default attributes add to a document
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = InputLimits::default().entity_expansion)]
    max_entity_expansion: usize,
    /// Files that one schema or document pulls in
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = InputLimits::default().included_files)]
    max_included_files: usize,
    /// Levels of patterns in a schema
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = InputLimits::default().schema_nesting)]
    max_schema_nesting: usize,
}

impl InputFlags {
    pub(super) fn options(&self) -> Result<Options, InputError> {
        let limits = InputLimits {
            file_size: self.max_file_size,
            nesting: self.max_nesting,
            entity_expansion: self.max_entity_expansion,
            included_files: self.max_included_files,
            schema_nesting: self.max_schema_nesting,
        };
        let read = ReadOptions {
            allow_external_entities: self.allow_external_entities,
            catalog: Catalog::load(&self.catalog)?,
            limits,
        };
        Ok(Options {
            read,
            ids: self.ids,
        })
    }

    pub(super) fn settings(&self, rules: &RuleFlags) -> Settings {
        Settings {
            no_hints: rules.no_hints,
            max_search: self.max_search,
            max_memory: self.max_memory.map(|megabytes| (megabytes as usize) << 20),
        }
    }
}
