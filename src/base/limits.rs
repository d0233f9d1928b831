//! How much input is read.

use super::{InputErrorKind, Problem};

/// Bounds on input, set above what real files need.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InputLimits {
    /// Bytes in one file.
    pub(crate) file_size: usize,
    /// Levels of elements in a document.
    pub(crate) nesting: usize,
    /// Bytes that entities and default attributes add to one document.
    pub(crate) entity_expansion: usize,
    /// Files that one schema or document pulls in.
    pub(crate) included_files: usize,
    /// Levels of patterns in a schema, counted across its files.
    pub(crate) schema_nesting: usize,
    /// Megabytes for the automaton of one regular expression.
    pub(crate) pattern_size: u16,
}

impl Default for InputLimits {
    fn default() -> Self {
        Self {
            file_size: 1 << 30,
            nesting: 1_000_000,
            entity_expansion: 50_000_000,
            included_files: 10_000,
            schema_nesting: 10_000,
            pattern_size: 32,
        }
    }
}

impl InputLimits {
    pub(crate) fn check_file_size(&self, bytes: usize) -> Result<(), Problem> {
        check(bytes, self.file_size, "file-size", "bytes in one file")
    }

    pub(crate) fn check_nesting(&self, depth: usize) -> Result<(), Problem> {
        check(depth, self.nesting, "nesting", "levels of elements")
    }

    pub(crate) fn check_entity_expansion(&self, bytes: usize) -> Result<(), Problem> {
        let unit = "bytes from entities and default attributes";
        check(bytes, self.entity_expansion, "entity-expansion", unit)
    }

    pub(crate) fn check_included_files(&self, files: usize) -> Result<(), Problem> {
        check(files, self.included_files, "included-files", "files")
    }

    pub(crate) fn check_schema_nesting(&self, depth: usize) -> Result<(), Problem> {
        check(
            depth,
            self.schema_nesting,
            "schema-nesting",
            "levels of patterns",
        )
    }
}

#[inline]
fn check(value: usize, limit: usize, name: &str, unit: &str) -> Result<(), Problem> {
    if value <= limit {
        return Ok(());
    }
    let message = format!(
        "the {} limit is reached: more than {limit} {unit}",
        name.replace('-', " ")
    );
    Err(Problem::new(InputErrorKind::Limit, message)
        .with_help(format!("raise it with --max-{name}")))
}
