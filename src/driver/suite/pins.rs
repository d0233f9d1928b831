//! Pinned trees. Those of `NAME.cases` are kept in `NAME.trees`.
//!
//! A file of format 2 is held against the print letter for letter. One of format 1 has an older print, so
//! only its verdicts and the names of its rules count.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::Case;
use super::run::CaseRun;
use crate::base::{InputError, write_file};
use crate::standards::{ReadOptions, read_text};

const HEADER: &str = "# Written by `gentzen test --bless`.";
const FORMAT: &str = "format 2";
const OLD_FORMAT: &str = "format 1";
/// In a file that a run of some of its cases has rewritten, this follows the name of a case that has the old print.
const OLD_MARK: &str = "    format 1";
/// How many lines before the first that differs are shown.
const CONTEXT: usize = 2;

struct Pin {
    text: String,
    is_old: bool,
}

/// The text of each case, by the file that holds it and the case's name.
#[derive(Default)]
pub(super) struct Pins(BTreeMap<PathBuf, BTreeMap<String, Pin>>);

fn file_of(case: &Case) -> PathBuf {
    case.file.with_extension("trees")
}

fn read(path: &Path, options: &ReadOptions) -> Result<BTreeMap<String, Pin>, InputError> {
    let (source, mut trees) = (read_text(path, options)?, Vec::<(String, Pin)>::new());
    let is_old = !source.text().lines().any(|line| line == FORMAT);
    for line in source
        .text()
        .lines()
        .filter(|line| !["", HEADER, FORMAT, OLD_FORMAT].contains(line))
    {
        match (
            line.strip_prefix("case "),
            line.strip_prefix("  "),
            trees.last_mut(),
        ) {
            (Some(name), ..) => {
                let marked = name.strip_suffix(OLD_MARK);
                let (text, is_old) = (String::new(), is_old || marked.is_some());
                trees.push((
                    marked.unwrap_or(name).trim().to_owned(),
                    Pin { text, is_old },
                ));
            }
            (_, Some(line), Some((_, pin))) => pin.text += &format!("{line}\n"),
            _ => {
                let at = nom::Offset::offset(source.text(), line);
                return Err(source.report(
                    at..at + line.len(),
                    "expected `case NAME` or an indented line, in format 1 or 2",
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

/// What no change of print alters in a report: its verdict, the places of its errors with the rules that they
/// cite, and the rule of each step of its derivation. Which path a failure tree shows is a matter of print.
fn gist(text: &str) -> String {
    let is_failure = |line: &str| line.starts_with(['└', '├']);
    let is_step = |line: &str| line.contains("   (") || line.contains("   [");
    let mut has_root = false;
    let lines = text.lines().map_while(|line| {
        let is_over = !has_root && is_failure(line);
        has_root |= is_step(line) && !line.starts_with("not derivable") && !line.contains(" | ");
        (!is_over).then_some(line)
    });
    lines.filter_map(gist_of_line).map(|it| it + "\n").collect()
}

fn gist_of_line(line: &str) -> Option<String> {
    let is_number = |word: &str| word.parse::<u32>().is_ok();
    let is_snippet =
        (line.split_once('|')).is_some_and(|it| it.0.trim().is_empty() || is_number(it.0.trim()));
    if is_snippet
        || ["  help:", "  note:", "because "]
            .iter()
            .any(|it| line.starts_with(it))
    {
        return None;
    }
    if let Some(rule) = line.strip_prefix("  rule: ") {
        return Some(rule.to_owned());
    }
    if let [file, row, column, _] = line.splitn(4, ':').collect::<Vec<_>>()[..]
        && is_number(row)
        && is_number(column)
    {
        return Some(format!("{file}:{row}:{column}"));
    }
    let mut verdicts = [": valid", ": correct"].into_iter();
    if let Some(verdict) = verdicts.find(|it| line.ends_with(it)) {
        return Some(verdict[2..].to_owned());
    }
    if line.starts_with("not derivable") {
        return Some("not derivable".to_owned());
    }
    let label = line.rsplit_once("   ")?.1;
    Some(label[..=label.rfind(')')?].to_owned()).filter(|it| it.starts_with('('))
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
            if let Some(pin) = kept
                .get_mut(&path)
                .and_then(|trees| trees.remove(&case.name))
            {
                pins.0
                    .entry(path)
                    .or_default()
                    .insert(case.name.clone(), pin);
            }
        }
        Ok(pins)
    }

    pub(super) fn pin(&mut self, case: &Case, text: String) {
        self.0.entry(file_of(case)).or_default().insert(
            case.name.clone(),
            Pin {
                text,
                is_old: false,
            },
        );
    }

    /// How `run` departs from what is pinned for the case.
    pub(super) fn criticize(&self, case: &Case, run: &CaseRun) -> Option<String> {
        match self
            .0
            .get(&file_of(case))
            .and_then(|trees| trees.get(&case.name))
        {
            Some(pinned) if pinned.is_old => Some(format!(
                "its verdict and rules differ from those of its pinned tree, {}",
                first_difference(&gist(&pinned.text), &gist(&run.plain_text))?
            )),
            Some(pinned) => Some(format!(
                "it differs from its pinned tree, {}",
                first_difference(&pinned.text, &run.text)?
            )),
            None => Some("it has no pinned tree yet; --bless records it\n".to_owned()),
        }
    }

    pub(super) fn write(&self) -> Result<(), InputError> {
        self.0.iter().try_for_each(|(path, trees)| {
            write_file(path, |out| {
                writeln!(out, "{HEADER}\n{FORMAT}")?;
                trees.iter().try_for_each(|(name, Pin { text, is_old })| {
                    writeln!(out, "\ncase {name}{}", if *is_old { OLD_MARK } else { "" })?;
                    text.lines().try_for_each(|line| writeln!(out, "  {line}"))
                })
            })
        })
    }
}
