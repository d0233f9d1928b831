//! Pinned trees. Those of `NAME.cases` are kept in `NAME.trees`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::Case;
use crate::base::{InputError, write_file};
use crate::standards::{ReadOptions, read_text};

const HEADER: &str = "# Written by `gentzen test --bless`.\nformat 1\n";
/// How many lines before the first that differs are shown.
const CONTEXT: usize = 2;

/// The text of each case, by the file that holds it and the case's name.
#[derive(Default)]
pub(super) struct Pins(BTreeMap<PathBuf, BTreeMap<String, String>>);

fn file_of(case: &Case) -> PathBuf {
    case.file.with_extension("trees")
}

fn read(path: &Path, options: &ReadOptions) -> Result<BTreeMap<String, String>, InputError> {
    let (source, mut trees) = (read_text(path, options)?, Vec::<(String, String)>::new());
    for line in source
        .text()
        .lines()
        .filter(|line| !line.is_empty() && !HEADER.lines().any(|it| it == *line))
    {
        match (
            line.strip_prefix("case "),
            line.strip_prefix("  "),
            trees.last_mut(),
        ) {
            (Some(name), ..) => trees.push((name.trim().to_owned(), String::new())),
            (_, Some(line), Some((_, text))) => *text += &format!("{line}\n"),
            _ => {
                let at = nom::Offset::offset(source.text(), line);
                return Err(source.report(
                    at..at + line.len(),
                    "expected `case NAME` or an indented line, in format 1",
                ));
            }
        }
    }
    Ok(trees.into_iter().collect())
}

/// The first line at which two trees differ, after a few that lead to it.
pub(super) fn first_difference(old: &str, new: &str) -> Option<String> {
    let lines = |text| {
        Vec::from_iter(
            str::lines(text)
                .map(str::trim_end)
                .filter(|it| !it.is_empty()),
        )
    };
    let (old, new) = (lines(old), lines(new));
    let at = (0..old.len().max(new.len())).find(|&at| old.get(at) != new.get(at))?;
    let mut text = format!("at line {} of the tree\n", at + 1);
    text.extend(
        old[at.saturating_sub(CONTEXT)..at]
            .iter()
            .map(|line| format!("  {line}\n")),
    );
    text.extend(old.get(at).map(|line| format!("- {line}\n")));
    text.extend(new.get(at).map(|line| format!("+ {line}\n")));
    Some(text)
}

impl Pins {
    /// Reads the pins of `cases`, which are all those of their files.
    pub(super) fn read(cases: &[Case], options: &ReadOptions) -> Result<Pins, InputError> {
        let (mut kept, mut pins) = (BTreeMap::new(), Pins::default());
        for case in cases.iter().filter(|case| case.is_pinned) {
            let path = file_of(case);
            if !kept.contains_key(&path) && options.files.exists(&path) {
                kept.insert(path.clone(), read(&path, options)?);
            }
            if let Some(text) = kept
                .get_mut(&path)
                .and_then(|trees| trees.remove(&case.name))
            {
                pins.pin(case, text);
            }
        }
        Ok(pins)
    }

    pub(super) fn pin(&mut self, case: &Case, text: String) {
        self.0
            .entry(file_of(case))
            .or_default()
            .insert(case.name.clone(), text);
    }

    /// How `text` departs from what is pinned for the case.
    pub(super) fn criticize(&self, case: &Case, text: &str) -> Option<String> {
        match self
            .0
            .get(&file_of(case))
            .and_then(|trees| trees.get(&case.name))
        {
            Some(pinned) => Some(format!(
                "it differs from its pinned tree, {}",
                first_difference(pinned, text)?
            )),
            None => Some("it has no pinned tree yet; --bless records it\n".to_owned()),
        }
    }

    pub(super) fn write(&self) -> Result<(), InputError> {
        self.0.iter().try_for_each(|(path, trees)| {
            write_file(path, |out| {
                write!(out, "{HEADER}")?;
                trees.iter().try_for_each(|(name, text)| {
                    writeln!(out, "\ncase {name}")?;
                    text.lines().try_for_each(|line| writeln!(out, "  {line}"))
                })
            })
        })
    }
}
