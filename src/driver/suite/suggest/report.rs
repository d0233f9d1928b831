//! The suggested cases as a piece of a case file.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Suggestion;
use crate::base::{InputError, SharedFiles, write_file};
use crate::driver::suite::Case;
use crate::driver::suite::mutation::Mutant;
use crate::standards::{ReadOptions, read_text};

/// What the search came to for each mutant that no case notices.
pub(in crate::driver::suite) struct Suggestions<'m> {
    /// The position of each mutant's case, which several may share.
    found: Vec<(&'m Mutant, Option<usize>)>,
    cases: Vec<String>,
}

impl<'m> Suggestions<'m> {
    /// The new cases get names that none of `old` has.
    pub(super) fn new(results: Vec<(&'m Mutant, Option<Suggestion>)>, old: &[Case]) -> Self {
        let mut names = FxHashSet::from_iter(old.iter().map(|it| it.name.clone()));
        let (mut found, mut cases, mut positions) = (Vec::new(), Vec::new(), FxHashMap::default());
        for (mutant, suggestion) in results {
            let position = suggestion.map(|suggestion| {
                *positions
                    .entry(suggestion.fields.clone())
                    .or_insert_with(|| {
                        let (mut name, mut number) = (mutant.claim(), 1);
                        while !names.insert(name.clone()) {
                            number += 1;
                            name = format!("{}, case {number}", mutant.claim());
                        }
                        cases.push(suggestion.text(&name, mutant));
                        cases.len() - 1
                    })
            });
            found.push((mutant, position));
        }
        Suggestions { found, cases }
    }

    /// The case for `mutant`, if one was found.
    pub(in crate::driver::suite) fn case_for(&self, mutant: &Mutant) -> Option<&str> {
        let (_, position) = self.found.iter().find(|it| std::ptr::eq(it.0, mutant))?;
        Some(&self.cases[(*position)?])
    }

    /// How many mutants are told apart that a case file calls equivalent.
    pub(super) fn false_equivalents(&self) -> usize {
        let found = self.found.iter().filter(|it| it.1.is_some());
        found.filter(|it| it.0.is_called_equivalent()).count()
    }

    /// The empty `defaults` keeps those of the file that this is put into from the new cases.
    fn piece(&self) -> String {
        format!("defaults\n\n{}", self.cases.join("\n"))
    }

    /// Adds the cases to the end of a file on the disk, which need not exist.
    pub(super) fn append_to(&self, path: &Path) -> Result<(), InputError> {
        if self.cases.is_empty() {
            return Ok(());
        }
        let before = match SharedFiles::default().exists(path) {
            true => read_text(path, &ReadOptions::default())?
                .text()
                .trim_end()
                .to_owned(),
            false => "format 1".to_owned(),
        };
        write_file(path, |out| write!(out, "{before}\n\n{}", self.piece()))
    }

    /// A summary, and the cases unless they have gone into `file`.
    pub(super) fn text(&self, folder: &Path, file: Option<&Path>) -> String {
        let mut text = String::new();
        let (mut sought, mut told) = (0, 0);
        for (mutant, position) in &self.found {
            let (is_found, what) = (position.is_some(), &mutant.what);
            if is_found || !mutant.is_called_equivalent() {
                (sought, told) = (sought + 1, told + usize::from(is_found));
            }
            text += &match (is_found, mutant.is_called_equivalent()) {
                (true, true) => format!("  listed as equivalent, but a new case notices: {what}\n"),
                (false, false) => format!("  none found: {what}\n"),
                _ => continue,
            };
        }
        let count = self.cases.len();
        let head = format!(
            "{count} new case{} for {told} of {sought} mutants that no case notices",
            if count == 1 { "" } else { "s" }
        );
        let folder = Some(folder).filter(|it| !it.as_os_str().is_empty());
        match file {
            _ if count == 0 => format!("{head}\n{text}"),
            Some(file) => format!("{head}, added to {}\n{text}", file.display()),
            None => format!(
                "{head}\n{text}\n# For a case file in {}\n{}",
                folder.map_or("this folder".into(), Path::to_string_lossy),
                self.piece()
            ),
        }
    }
}
