//! Finding a student's answer to each exercise, and marking it.
//!
//! A derivation answers the exercise whose goal it concludes, whatever heading it has. Headings and order
//! only decide which exercise gets the feedback on one that concludes no goal.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::students::HandedIn;
use super::{Exercise, Mark, Student};
use crate::base::{FileKind, InputError, InputErrorKind, InputLimits, Problem, Source};
use crate::driver::typed::{Derived, has_bar, number_of, pattern, rows};
use crate::driver::{Error, Input, Outcome, Rules};
use crate::standards::SchemaOptions;
use crate::views::Verdict;

/// How many derivations of one student are looked at for each exercise of the sheet, and how many that
/// conclude one goal are checked.
const MOST_PARTS: usize = 20;
const MOST_TRIES: usize = 3;

/// What one file may have, unless the limits name a size. A long line can take seconds to read.
const MOST_BYTES: usize = 1 << 20;
const MOST_LINES: usize = 5000;
const LONGEST_LINE: usize = 2000;

static HEADING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)^[#*=\-\s]*(?:(?:exercise|question|problem|task|answer|solution)\b|(?:ex|q)\.?\s*(?<number>[0-9]+)\b)[\s:#.]*(?<name>.*)",
    )
});

/// Rows that may hold one derivation.
struct Part<'s> {
    source: &'s Source,
    /// The exercise that its heading or its file's name stands for.
    named: Option<usize>,
    rows: Vec<Range<usize>>,
    has_bar: bool,
    /// The greatest number of its lines.
    reached: u32,
}

impl<'s> Part<'s> {
    fn read(&self, rules: &Rules) -> Derived<'s> {
        Derived::read(self.source, &self.rows, rules.clone())
    }
}

/// The exercise that `text` starts with the name or the number of.
fn called(exercises: &[Exercise], text: &str) -> Option<usize> {
    let text = text.to_lowercase();
    let text = text.trim_start_matches(['(', '"']);
    let starts_with = |name: &str| {
        let rest = text.strip_prefix(&name.to_lowercase());
        rest.is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
    };
    let named = (0..exercises.len()).filter(|&at| starts_with(&exercises[at].name));
    (named.max_by_key(|&at| exercises[at].name.len()))
        .or_else(|| (0..exercises.len()).find(|at| starts_with(&(at + 1).to_string())))
}

/// If `line` is the heading of an answer, the exercise that it stands for, if any.
fn heading(exercises: &[Exercise], line: &str) -> Option<Option<usize>> {
    let bare = line.trim_matches(|c: char| c.is_whitespace() || "#*=-:".contains(c));
    let unnumbered = number_of(bare).map_or(bare, |it| it.1);
    let is_it = |it: &Exercise| {
        [bare, unnumbered]
            .iter()
            .any(|text| it.name.eq_ignore_ascii_case(text))
    };
    if let Some(at) = exercises.iter().position(is_it) {
        return Some(Some(at));
    }
    let found = HEADING.captures(line)?;
    let named = called(
        exercises,
        found.name("number").or(found.name("name"))?.as_str(),
    );
    // A comment that only starts with such a word parts nothing.
    (named.is_some() || !line.starts_with('#')).then_some(named)
}

/// Cuts a file at each heading, where the numbers start again, and at the first blank line after a tree.
fn parts<'s>(exercises: &[Exercise], source: &'s Source) -> Vec<Part<'s>> {
    let fresh = |named| Part {
        source,
        named,
        rows: Vec::new(),
        has_bar: false,
        reached: 0,
    };
    let stem = source
        .path()
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let (mut parts, mut open) = (Vec::new(), fresh(heading(exercises, &stem).flatten()));
    let (text, mut start, mut follows_blank) = (source.text(), 0, false);
    for line in text.split_inclusive('\n') {
        let offset = start;
        start += line.len();
        if let Some(named) = heading(exercises, line.trim()) {
            let named = named.or(open.named.filter(|_| !open.has_bar && open.reached == 0));
            parts.push(std::mem::replace(&mut open, fresh(named)));
            continue;
        }
        let Some(span) = rows(line).next() else {
            continue;
        };
        let row = &line[span.clone()];
        let number = number_of(row)
            .filter(|_| !open.has_bar)
            .and_then(|it| it.0.parse::<u32>().ok());
        let is_set_apart = row.starts_with('D') && row.ends_with(':');
        if open.has_bar && follows_blank && !row.is_empty() && !is_set_apart
            || number == Some(1) && open.reached > 0
        {
            // What stands between the two, such as `2. Contraposition`, heads the second.
            let is_title = |row: &mut Range<usize>| {
                let words = number_of(&text[row.clone()]).map_or(&text[row.clone()], |it| it.1);
                !words.contains(" by ")
                    && words
                        .chars()
                        .all(|c| c.is_alphabetic() || " ':-".contains(c))
            };
            while !open.has_bar && open.rows.pop_if(is_title).is_some() {}
            let named = open.named.filter(|_| open.rows.is_empty());
            parts.push(std::mem::replace(&mut open, fresh(named)));
        }
        let number = number_of(row).and_then(|it| it.0.parse().ok());
        open.reached = open.reached.max(number.unwrap_or(0));
        open.has_bar |= has_bar(row);
        open.rows.push(offset + span.start..offset + span.end);
        follows_blank = row.is_empty();
    }
    parts.push(open);
    parts.retain(|it| it.has_bar || it.reached > 0);
    parts
}

fn read(input: &Input, reading: &SchemaOptions) -> Result<Source, InputError> {
    let kind = reading.read.files.kind(input.path());
    if !input.is_in_memory() && kind.is_ok_and(|it| it == FileKind::Special) {
        return Err(InputError::new(input.path(), "this is not a regular file"));
    }
    let mut reading = reading.clone();
    let is_bounded = reading.read.limits.file_size == InputLimits::default().file_size;
    if is_bounded {
        reading.read.limits.file_size = MOST_BYTES;
    }
    let source = input.text(&reading)?;
    let mut lines = source.text().lines().enumerate();
    if source.text().contains('\0') {
        Err(InputError::new(
            input.path(),
            "this is not a file of plain text",
        ))
    } else if is_bounded
        && lines.any(|(at, line)| at == MOST_LINES || line.chars().count() > LONGEST_LINE)
    {
        let message =
            format!("an answer file may have {MOST_LINES} lines of {LONGEST_LINE} characters");
        let problem = Problem::new(InputErrorKind::Limit, message);
        Err(problem
            .with_help("--max-file-size lifts this limit")
            .in_file(input.path()))
    } else {
        Ok(source)
    }
}

fn mark_of(exercise: &Exercise, derived: &Derived) -> Mark {
    let outcome = derived
        .clone()
        .check(&exercise.task)
        .unwrap_or_else(Outcome::from);
    let is_right = outcome.verdict() == Verdict::Checked && outcome.is_checked();
    Mark {
        earned: if is_right { exercise.marks } else { 0.0 },
        verdict: Some(outcome.verdict()),
        errors: outcome.errors().to_vec(),
    }
}

pub(super) fn mark(
    exercises: &[Exercise],
    handed_in: &HandedIn,
    reading: &SchemaOptions,
) -> Student {
    let (mut sources, mut errors) = (Vec::new(), Vec::<Error>::new());
    for input in &handed_in.files {
        match read(input, reading) {
            Ok(source) => sources.push(source),
            Err(error) => errors.push(error.into()),
        }
    }
    let mut found = Vec::new();
    for source in &sources {
        let (parts, most) = (parts(exercises, source), MOST_PARTS * exercises.len());
        if parts.is_empty() {
            errors.push(Error::new(
                source.path(),
                "this file has no numbered line and no bar",
            ));
        } else if found.len() + parts.len() > most {
            let error = InputError::new(
                source.path(),
                format!("only the first {most} derivations are looked at"),
            );
            errors.push(error.with_kind(InputErrorKind::Limit).into());
        }
        found.extend(parts.into_iter().take(most - found.len()));
    }

    let mut readings = BTreeMap::new();
    for Exercise { group, goal, .. } in exercises {
        let read = |part| Part::read(part, &goal.rules);
        readings
            .entry(group)
            .or_insert_with(|| Vec::from_iter(found.iter().map(read)));
    }
    let derived = |part: usize, exercise: &Exercise| &readings[&exercise.group][part];

    let mut is_used = vec![false; found.len()];
    let mut marks = vec![Mark::MISSING; exercises.len()];
    for (at, exercise) in exercises.iter().enumerate() {
        let mut aimed = Vec::from_iter(
            (0..found.len()).filter(|&it| derived(it, exercise).aims_at(&exercise.task)),
        );
        aimed.iter().for_each(|&it| is_used[it] = true);
        // Its own come first, and of several the latest. One that is headed as another's can only help.
        aimed.sort_by_key(|&it| (found[it].named != Some(at), std::cmp::Reverse(it)));
        for &part in aimed.iter().take(MOST_TRIES) {
            let mark = mark_of(exercise, derived(part, exercise));
            let is_own = found[part]
                .named
                .is_none_or(|it| it == at || exercises[it].goal() != exercise.goal());
            if mark.is_right() || is_own && marks[at].verdict.is_none() {
                marks[at] = mark;
            }
            if marks[at].is_right() {
                break;
            }
        }
    }
    let mut rest = Vec::from_iter((0..found.len()).filter(|&it| !is_used[it]));
    rest.sort_by_key(|&it| found[it].named.is_none());
    for position in rest {
        let (part, is_free) = (&found[position], |&at: &usize| marks[at].verdict.is_none());
        let mut likely = (position..exercises.len()).chain(0..exercises.len());
        let Some(at) = part.named.or_else(|| likely.find(is_free)).filter(is_free) else {
            continue;
        };
        let derived = derived(position, &exercises[at]);
        if derived.has_step() {
            marks[at] = mark_of(&exercises[at], derived);
        }
    }
    Student {
        name: handed_in.name.clone(),
        marks,
        errors,
    }
}
