//! What a reader may read, and how much of it.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::xml::Inclusion;
use super::xml::resolve::Catalog;
use crate::base::{
    InputError, InputLimits, MemoryFiles, Problem, SharedFiles, Source, decode_unicode,
};

/// The settings that all readers share.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReadOptions {
    pub(crate) files: SharedFiles,
    pub(crate) limits: InputLimits,
    /// Read external DTD subsets and entities, from local files only.
    pub(crate) allow_external_entities: bool,
    pub(crate) catalog: Catalog,
    /// For documents; schemas are read as they stand.
    pub(crate) inclusion: Inclusion,
    /// The bytes of an input that is read more than once, as a pipe can't be.
    pub(crate) held: Option<(PathBuf, Arc<[u8]>)>,
}

impl ReadOptions {
    /// Has `text` read in place of the file at `path`.
    pub(crate) fn overlay(&mut self, path: &Path, text: &str) {
        let mut files = MemoryFiles::over(&self.files);
        files.insert(path, text.as_bytes());
        self.files = SharedFiles::new(files);
    }
}

/// The bytes of a file, within the limit on size.
pub(crate) fn read_file(path: &Path, options: &ReadOptions) -> Result<Vec<u8>, Problem> {
    options.files.read(path, &options.limits)
}

/// The bytes of a file that the user names, where `-` is standard input.
pub(crate) fn read_input(path: &Path, options: &ReadOptions) -> Result<Vec<u8>, InputError> {
    if let Some((_, bytes)) = options.held.as_ref().filter(|held| held.0 == path) {
        return Ok(bytes.to_vec());
    }
    let limits = &options.limits;
    let read_standard_input = || {
        let mut bytes = Vec::new();
        let most = (limits.file_size as u64).saturating_add(1);
        let read = (options.files.standard_input())
            .and_then(|input| input.take(most).read_to_end(&mut bytes));
        read.map_err(|error| Problem::unusable(format!("standard input can't be read: {error}")))?;
        limits.check_file_size(bytes.len()).map(|()| bytes)
    };
    let bytes = if path == Path::new("-") {
        read_standard_input()
    } else {
        read_file(path, options)
    };
    bytes.map_err(|problem| problem.in_file(path))
}

/// A file that the user names and that is not XML, in any form of Unicode.
pub(crate) fn read_text(path: &Path, options: &ReadOptions) -> Result<Source, InputError> {
    decode_unicode(path, read_input(path, options)?)
}
