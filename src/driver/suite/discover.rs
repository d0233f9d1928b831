//! Finding the files of cases, and reading them.

use std::path::{Path, PathBuf};

use super::{Case, Equivalent, file, table};
use crate::base::InputError;
use crate::standards::{ReadOptions, read_text};

/// All that some files of cases hold.
#[derive(Default)]
pub(crate) struct CaseFiles {
    pub(super) cases: Vec<Case>,
    pub(super) equivalents: Vec<Equivalent>,
}

fn holds_cases(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "cases") || path.ends_with("cases.tsv")
}

impl CaseFiles {
    pub(crate) fn read(paths: &[PathBuf], options: &ReadOptions) -> Result<CaseFiles, InputError> {
        let (mut read, mut found, files) = (CaseFiles::default(), Vec::new(), &options.files);
        for path in paths {
            match files.is_folder(path) {
                true => found.extend(files.below(path)?.into_iter().filter(|it| holds_cases(it))),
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
