//! Finding the files of cases, and reading them.

use std::path::{Path, PathBuf};

use super::{Case, Equivalent, file, table};
use crate::base::{InputError, SharedFiles};
use crate::standards::{ReadOptions, read_text};

/// All that some files of cases hold.
#[derive(Default)]
pub(crate) struct CaseFiles {
    pub(super) cases: Vec<Case>,
    pub(super) equivalents: Vec<Equivalent>,
}

/// The files of cases in `folder` and below it, by name. Links to folders are not followed.
fn files_in(
    folder: &Path,
    files: &SharedFiles,
    found: &mut Vec<PathBuf>,
) -> Result<(), InputError> {
    let unreadable = |error| InputError::new(folder, format!("the folder can't be read: {error}"));
    let (mut paths, here) = (
        files.list(folder).map_err(unreadable)?,
        files.identity(folder),
    );
    paths.sort();
    for path in paths {
        let is_link = || files.identity(&path) != here.join(path.file_name().unwrap_or_default());
        if files.is_folder(&path) && !is_link() {
            files_in(&path, files, found)?;
        } else if path.extension().is_some_and(|it| it == "cases") || path.ends_with("cases.tsv") {
            found.push(path);
        }
    }
    Ok(())
}

impl CaseFiles {
    pub(crate) fn read(paths: &[PathBuf], options: &ReadOptions) -> Result<CaseFiles, InputError> {
        let (mut read, mut found, files) = (CaseFiles::default(), Vec::new(), &options.files);
        for path in paths {
            match files.is_folder(path) {
                true => files_in(path, files, &mut found)?,
                false => found.push(path.clone()),
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        for path in found
            .iter()
            .filter(|path| seen.insert(files.identity(path)))
        {
            let source = read_text(path, options)?;
            match path
                .extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("tsv"))
            {
                true => read.cases.extend(table::read(&source, files)?),
                false => file::read(&source, files, &mut read)?,
            }
        }
        Ok(read)
    }
}
