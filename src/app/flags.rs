//! The flags on input and limits, which commands share.

use std::path::PathBuf;

use clap::Args;

use crate::base::{InputError, InputLimits};
use crate::driver::Edition;
use crate::search::prover::Settings;
use crate::standards::Options;
use crate::standards::ReadOptions;
use crate::standards::datatypes::{DEFAULT_PATTERN_MEGABYTES, PATTERN_MEGABYTES};
use crate::standards::xml::resolve::Catalog;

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
    /// Megabytes for the automaton of one regular expression
    #[arg(long, value_name = "MB", help_heading = "Limits", default_value_t = DEFAULT_PATTERN_MEGABYTES)]
    max_pattern_size: u16,
}

impl InputFlags {
    pub(super) fn options(&self) -> Result<Options, InputError> {
        PATTERN_MEGABYTES.store(self.max_pattern_size, std::sync::atomic::Ordering::Relaxed);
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
            files: Default::default(),
        };
        Ok(Options {
            read,
            ids: self.ids,
        })
    }

    pub(super) fn settings(&self, rules: &Edition, counts_costs: bool) -> Settings {
        Settings {
            no_hints: rules.no_hints,
            counts_costs,
            max_search: self.max_search,
            max_memory: self.max_memory.map(|megabytes| (megabytes as usize) << 20),
        }
    }
}
