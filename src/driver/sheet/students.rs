//! Which files are whose.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::grades::FEEDBACK_ENDING;
use crate::base::{InputError, SharedFiles};
use crate::driver::Input;

/// How far below a student's folder files are looked for, and how many are read.
const DEEPEST: usize = 4;
const MOST_FILES: usize = 200;

pub(super) struct HandedIn {
    pub(super) name: String,
    pub(super) files: Vec<Input>,
}

/// The entries of a folder, but for hidden ones, sheets and feedback.
fn entries(folder: &Path, files: &SharedFiles) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = files.list(folder)?;
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_other = [FEEDBACK_ENDING, ".sheet"]
            .iter()
            .any(|it| name.ends_with(it));
        !name.starts_with('.') && name != "__MACOSX" && !is_other
    });
    paths.sort();
    Ok(paths)
}

fn gather(path: &Path, depth: usize, files: &SharedFiles, found: &mut Vec<Input>) {
    match files.is_folder(path).then(|| entries(path, files)) {
        _ if found.len() == MOST_FILES => {}
        Some(Ok(paths)) if depth < DEEPEST => paths
            .iter()
            .for_each(|it| gather(it, depth + 1, files, found)),
        // Reading it then says what is wrong.
        _ => found.push(path.into()),
    }
}

pub(super) fn find(
    answers: &[Input],
    sheet: &Path,
    files: &SharedFiles,
) -> Result<Vec<HandedIn>, InputError> {
    let mut all: Vec<(PathBuf, Vec<Input>)> = Vec::new();
    for input in answers {
        let path = input.path();
        if input.is_in_memory() || files.exists(path) && !files.is_folder(path) {
            all.push((path.to_owned(), vec![input.clone()]));
            continue;
        }
        let listed = entries(path, files).map_err(|error| match files.exists(path) {
            true => InputError::new(path, format!("the folder can't be read: {error}")),
            false => InputError::new(path, "there is no such file or folder"),
        })?;
        for entry in listed {
            let mut found = Vec::new();
            gather(&entry, 0, files, &mut found);
            if !found.is_empty() {
                all.push((entry, found));
            }
        }
    }
    let mut seen = FxHashSet::from_iter([sheet.to_owned()]);
    all.retain(|(path, _)| seen.insert(path.clone()));

    let short = |path: &Path| {
        let name = if files.is_folder(path) {
            path.file_name()
        } else {
            path.file_stem()
        };
        name.unwrap_or_default().to_string_lossy().into_owned()
    };
    let mut counts = FxHashMap::<String, usize>::default();
    all.iter()
        .for_each(|it| *counts.entry(short(&it.0)).or_default() += 1);
    let handed_in = |(path, files): (PathBuf, Vec<Input>)| {
        let name = Some(short(&path)).filter(|it| counts[it] == 1);
        let name = name.unwrap_or_else(|| path.display().to_string());
        HandedIn { name, files }
    };
    Ok(all.into_iter().map(handed_in).collect())
}
