//! The flags on rules, input and limits, which commands share.

use std::path::PathBuf;

use clap::Args;

use crate::{Error, Goal, Limits, Options, Rules};

/// The goal that an argument gives: itself, or for `-` standard input.
pub(super) fn read_goal(rules: Rules, argument: &str) -> Result<Goal, Error> {
    match argument {
        "-" => rules.into_goal_from("-"),
        text => rules.into_goal(text),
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
    pub(super) fn options(&self) -> Options {
        let options = Options::new()
            .as_printed(self.as_printed)
            .hints(!self.no_hints);
        let options = self.copy.iter().fold(options, Options::edited_rules);
        self.without.iter().fold(options, Options::without)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub(super) struct GivenFlags {
    /// Bind a name in the goal to the term in a file; may be repeated
    #[arg(long = "let", value_name = "NAME=FILE", value_parser = name_and_path)]
    names: Vec<(String, PathBuf)>,
    /// Assume the facts in a file, or those of a schema; may be repeated
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,
}

fn name_and_path(text: &str) -> Result<(String, PathBuf), &'static str> {
    let is_name = |name: &str| {
        name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    let parts = text
        .split_once('=')
        .filter(|(name, path)| is_name(name) && !path.is_empty());
    parts
        .map(|(name, path)| (name.to_owned(), path.into()))
        .ok_or("expected NAME=FILE, as in doc=letter.xml")
}

impl GivenFlags {
    pub(super) fn add_to(&self, options: Options) -> Options {
        let options = self.with.iter().fold(options, Options::assume);
        (self.names.iter()).fold(options, |options, (name, path)| options.bind(name, path))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub(super) struct InputFlags {
    /// Map URIs to local files through this OASIS XML catalog, before those of $XML_CATALOG_FILES; may be repeated
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
    /// Read external entities and DTD subsets, from local files only
    #[arg(long)]
    allow_external_entities: bool,
    /// Replace each xi:include of a document by what it includes, from local files only
    #[arg(long)]
    xinclude: bool,
    /// Add no xml:base or xml:lang to included elements
    #[arg(long, requires = "xinclude")]
    no_xinclude_fixup: bool,
    /// Under XML Schema, add this file to the schema; may be repeated
    #[arg(long = "schema", value_name = "FILE")]
    more_schemas: Vec<PathBuf>,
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
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().file_size)]
    max_file_size: usize,
    /// Levels of elements in a document
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().nesting)]
    max_nesting: usize,
    /// Bytes that entities and default attributes add to a document
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().entity_expansion)]
    max_entity_expansion: usize,
    /// Files that one schema or document pulls in
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().included_files)]
    max_included_files: usize,
    /// Levels of patterns in a schema
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().schema_nesting)]
    max_schema_nesting: usize,
    /// Megabytes for the automaton of one regular expression
    #[arg(long, value_name = "MB", help_heading = "Limits", default_value_t = Limits::default().pattern_size)]
    max_pattern_size: u16,
}

impl InputFlags {
    pub(super) fn add_to(&self, options: Options) -> Options {
        let limits = Limits {
            search: self.max_search,
            memory: self.max_memory,
            file_size: self.max_file_size,
            nesting: self.max_nesting,
            entity_expansion: self.max_entity_expansion,
            included_files: self.max_included_files,
            schema_nesting: self.max_schema_nesting,
            pattern_size: self.max_pattern_size,
        };
        let options = self.more_schemas.iter().fold(options, Options::schema);
        (self.catalog.iter().fold(options, Options::catalog))
            .catalog_list(std::env::var("XML_CATALOG_FILES").unwrap_or_default())
            .xinclude(self.xinclude)
            .xinclude_fixup(!self.no_xinclude_fixup)
            .allow_external_entities(self.allow_external_entities)
            .ids(self.ids)
            .limits(limits)
    }
}
