//! A derivation as numbered lines. What stands before the first and after the last is passed over.

use std::sync::LazyLock;

use nom::Offset;
use regex::Regex;

use super::grounds::{Grounds, Sureness};
use super::line::{FORM, Line, Span, pattern};
use crate::base::{Problem, Source};
use crate::language::RuleSet;

/// A step that runs over more rows than this is not followed by any that are no part of it.
const MOST_ROWS: usize = 30;

static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^(?:(?<plain>[0-9]+[.)](?:\s+|$))|(?<bracketed>[(\[][0-9]+[)\]][.:]?\s*)|(?i:(?:line|step)\s*)?[0-9]+(?:[.):]\s*|\s+))",
    )
});

/// How a row is numbered. Only the plain `1.` and `1)` can't be the start of a judgement.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Plain,
    Bracketed,
    Loose,
}

/// The number that `row` starts with, its style, and the bytes that it takes.
fn numbering(row: &str) -> Option<(&str, Style, usize)> {
    let found = NUMBER.captures(row)?;
    let style = match (found.name("plain"), found.name("bracketed")) {
        (Some(_), _) => Style::Plain,
        (_, Some(_)) => Style::Bracketed,
        _ => Style::Loose,
    };
    let whole = found.get(0)?.as_str();
    let number = whole.trim_matches(|c: char| !c.is_ascii_digit());
    Some((number, style, whole.len()))
}

/// The number that `row` seems to start with, and what follows that.
pub(in crate::driver) fn number_of(row: &str) -> Option<(&str, &str)> {
    numbering(row).map(|(number, _, length)| (number, &row[length..]))
}

/// A numbered row, and those after it that are not.
struct Group<'t> {
    number: &'t str,
    style: Style,
    /// Where what follows the number starts.
    start: usize,
    rows: Vec<Span>,
}

impl Group<'_> {
    /// Its grounds, and how many of its rows the step takes.
    fn grounds(&self, text: &str, set: &RuleSet) -> Option<(Grounds, usize)> {
        let counts = (1..self.rows.len().min(MOST_ROWS)).chain([self.rows.len()]);
        let read = |count: usize| {
            let grounds = Grounds::of(&text[self.start..self.rows[count - 1].end], set)?;
            Some((grounds, count))
        };
        let rank = |(grounds, count): &(Grounds, usize)| {
            // Later rows may cite more lines, but a rule on them is another step's.
            let takes_all = grounds.sureness != Sureness::Misnamed;
            let rows = if takes_all {
                usize::MAX - count
            } else {
                *count
            };
            (grounds.sureness, grounds.start, rows)
        };
        counts.filter_map(read).min_by_key(rank)
    }
}

fn groups<'t>(text: &'t str, rows: &[Span], set: &RuleSet) -> Vec<Group<'t>> {
    let mut groups: Vec<Group> = Vec::new();
    for row in rows.iter().filter(|row| !row.is_empty()) {
        let numbered = numbering(&text[row.clone()]).map(|(number, style, length)| Group {
            number,
            style,
            start: row.start + length,
            rows: vec![row.clone()],
        });
        let starts_step = |next: &Group| {
            let is_whole =
                |group: &Group| group.rows.len() <= MOST_ROWS && group.grounds(text, set).is_some();
            let follows = |last: &Group| {
                let before = next
                    .number
                    .parse::<u32>()
                    .ok()
                    .and_then(|it| it.checked_sub(1));
                last.style == next.style && before.is_some() && before == last.number.parse().ok()
            };
            match (next.style, groups.last()) {
                (Style::Plain, _) | (Style::Bracketed, None) => true,
                (_, Some(last)) if follows(last) => true,
                _ if !is_whole(next) => false,
                (_, None) => true,
                // Unless it ends a step that began on an earlier row.
                (_, Some(last)) => {
                    let follows_heading =
                        next.number == "1" && groups.len() == 1 && last.number != "1";
                    last.style == next.style || follows_heading || is_whole(last)
                }
            }
        };
        match (numbered.filter(starts_step), groups.last_mut()) {
            (Some(next), _) => groups.push(next),
            (None, Some(open)) => open.rows.push(row.clone()),
            (None, None) => {}
        }
    }
    // A heading may start with a number too.
    let first = groups.iter().position(|it| it.grounds(text, set).is_some());
    if let Some(first) = first.filter(|&at| groups[at].number == "1") {
        groups.drain(..first);
    }
    // And so may the notes after the last step.
    let end = groups
        .iter()
        .rposition(|it| it.grounds(text, set).is_some());
    if let Some(end) = end.filter(|&at| groups.get(at + 1).is_some_and(|it| it.number == "1")) {
        groups.truncate(end + 1);
    }
    groups
}

/// The steps in `rows`, with a line that can't be read for each fault.
pub(super) fn read(source: &Source, rows: &[Span], set: &RuleSet) -> Vec<Line> {
    let (text, mut lines) = (source.text(), Vec::new());
    let unreadable = |number, span: Span, problem: Problem| {
        Line::unreadable(number, span.clone(), source.report(span, problem))
    };
    let (groups, mut numbers) = (groups(text, rows, set), rustc_hash::FxHashSet::default());
    for (at, group) in groups.iter().enumerate() {
        let (number, first) = (group.number, group.rows[0].clone());
        if !numbers.insert(number) {
            lines.push(unreadable(
                number,
                first,
                "an earlier line has this number".into(),
            ));
            continue;
        }
        let Some((grounds, count)) = group.grounds(text, set) else {
            let problem = Problem::unusable("this line doesn't end in its rule").with_help(FORM);
            lines.push(unreadable(number, first, problem));
            continue;
        };
        let judgement = text[group.start..][..grounds.start].trim();
        let judgement = judgement.trim_end_matches([',', ' ']);
        let start = text.offset(judgement);
        lines.push(Line {
            number: number.to_owned(),
            judgement: (judgement != "?").then_some(start..start + judgement.len()),
            by: grounds.by,
            from: grounds.from,
            span: first.start..group.rows[count - 1].end,
            fault: None,
        });
        let is_stray = |row: &&Span| {
            let row = &text[(*row).clone()];
            let is_step = || {
                Grounds::of(row, set).is_some_and(|it| {
                    it.sureness == Sureness::Stated
                        && row.ends_with(|c: char| c == ')' || c.is_ascii_digit())
                })
            };
            row.contains(char::is_alphanumeric) && (at + 1 < groups.len() || is_step())
        };
        if let Some(row) = group.rows[count..].iter().find(is_stray) {
            let help = format!("{FORM}; a remark starts with `#`");
            let problem = Problem::unusable("this line has no number").with_help(help);
            lines.push(unreadable("", row.clone(), problem));
        }
    }
    lines
}

/// Whether any of `lines` is a step with its rule, so that they are no mere numbered heading.
pub(super) fn has_step(lines: &[Line]) -> bool {
    lines.iter().any(|line| line.fault.is_none())
}
