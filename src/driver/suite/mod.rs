//! Case files, and what running them shows about a rule set. `docs/testing.md` describes them.

mod case;
pub(crate) mod compare;
pub(crate) mod coverage;
mod fields;
mod file;
pub(crate) mod junit;
pub(crate) mod mutation;
pub(crate) mod pins;
mod run;
mod table;

use std::path::{Path, PathBuf};

pub(crate) use case::{Case, Equivalent};
pub(crate) use run::{Outcome, Runner};

use crate::base::InputError;
use crate::standards::{ReadOptions, read_text};

#[derive(Default)]
pub(crate) struct Suite {
    pub(crate) cases: Vec<Case>,
    pub(crate) equivalents: Vec<Equivalent>,
}

/// The files of cases in `folder` and below it, by name. Links to folders are not followed.
fn files_in(folder: &Path, files: &mut Vec<PathBuf>) -> Result<(), InputError> {
    let unreadable = |error| InputError::new(folder, format!("the folder can't be read: {error}"));
    let entries = folder
        .read_dir()
        .and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.map_err(unreadable)?;
    entries.sort_by_key(|entry| entry.file_name());
    for entry in entries {
        let path = entry.path();
        if entry.file_type().map_err(unreadable)?.is_dir() {
            files_in(&path, files)?;
        } else if path.extension().is_some_and(|it| it == "cases") || path.ends_with("cases.tsv") {
            files.push(path);
        }
    }
    Ok(())
}

impl Suite {
    pub(crate) fn read(paths: &[PathBuf], options: &ReadOptions) -> Result<Suite, InputError> {
        let (mut suite, mut files) = (Suite::default(), Vec::new());
        for path in paths {
            match path.is_dir() {
                true => files_in(path, &mut files)?,
                false => files.push(path.clone()),
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        for path in files
            .iter()
            .filter(|&path| seen.insert(path.canonicalize().unwrap_or(path.clone())))
        {
            let source = read_text(path, options)?;
            match path
                .extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("tsv"))
            {
                true => suite.cases.extend(table::read(&source)?),
                false => file::read(&source, &mut suite)?,
            }
        }
        Ok(suite)
    }
}
