//! The `text` format: a tree with its conclusion first and each premise indented below.

use unicode_width::UnicodeWidthStr;

use super::paper::wrap;
use super::rows::rows;
use super::{Figure, printable};
use crate::language::{RuleId, RuleSet};

/// Indentation starts again after this many levels, so that output stays linear.
const DEEPEST: usize = 48;
/// The columns that a line which is broken gets, however deep it is.
const LEAST_ROOM: usize = 56;

/// Draws the branches of a tree whose lines come in order.
#[derive(Default)]
pub(super) struct Branches {
    pub(super) text: String,
    pub(super) ascii: bool,
    /// The columns at which lines are broken, if they are.
    pub(super) width: Option<usize>,
    /// For each level above the line, whether more lines follow at it.
    pub(super) open: Vec<bool>,
}

impl Branches {
    /// `label` follows `text`, and is not broken.
    pub(super) fn line(&mut self, depth: usize, is_last: bool, text: &str, label: &str) {
        self.open.truncate(depth.saturating_sub(1));
        self.open.extend((depth > 0).then_some(!is_last));
        let (start, text, label) = (self.text.len(), printable(text), printable(label));
        self.indent(depth, true);
        let room = |width: usize| {
            width
                .saturating_sub(self.text[start..].width() + 4)
                .max(LEAST_ROOM)
        };
        let room = self.width.map_or(usize::MAX, room);
        let fits = text.width() + label.width() <= room.saturating_add(4);
        let mut lines = if fits {
            vec![text.into_owned()]
        } else {
            wrap(&text, room)
        };
        match lines
            .last_mut()
            .filter(|it| fits || it.width() + label.width() <= room)
        {
            Some(last) => *last += &label,
            None => lines.push(label.trim_start().to_owned()),
        }
        for (at, line) in lines.iter().enumerate() {
            if at > 0 {
                self.indent(depth, false);
                self.text += "    ";
            }
            self.text += line;
            self.text.push('\n');
        }
    }

    /// Only the first line of a step has its branch.
    fn indent(&mut self, depth: usize, is_first: bool) {
        let skipped = depth.saturating_sub(1) / DEEPEST * DEEPEST;
        if skipped > 0 {
            self.text += &format!("[+{skipped}] ");
        }
        let [through, branch, corner] = if self.ascii {
            ["| ", "+-", "`-"]
        } else {
            ["│ ", "├ ", "└ "]
        };
        for (level, &continues) in self.open.iter().enumerate().skip(skipped) {
            self.text += match (is_first && level + 1 == depth, continues) {
                (false, true) => through,
                (false, false) => "  ",
                (true, true) => branch,
                (true, false) => corner,
            };
        }
    }
}

/// A subproof that is used again is shown once, and then cited by number.
pub(crate) fn figure(figure: &Figure, numbers: bool, width: usize) -> String {
    let (is_shared, mut marks) = (figure.shared(), rustc_hash::FxHashMap::default());
    let mut branches = Branches {
        ascii: figure.scene.style.ascii,
        width: figure.scene.naming.map(|_| width),
        ..Branches::default()
    };
    for row in rows(figure) {
        let item = &figure.items[row.item];
        let mut text = String::from(if row.is_link { "... " } else { "" });
        if numbers {
            text += &format!("{}. ", item.number);
        }
        text += &figure.text(row.item);
        let mut label = format!("   {}", figure.label(row.item));
        if is_shared[row.item] {
            let next = marks.len() + 1;
            let mark = marks.entry(row.item).or_insert(next);
            let again = if row.repeats.is_some() { " as" } else { "" };
            label += &format!("{again} #{mark}");
        }
        if item.is_cut {
            label += &format!(" … --focus {}", item.number);
        }
        branches.line(row.depth, row.is_last, &text, &label);
    }
    branches.text
}

pub(crate) fn rule_counts(set: &RuleSet, counts: &[(RuleId, usize)]) -> String {
    let total: usize = counts.iter().map(|entry| entry.1).sum();
    let mut text = format!("{total} steps by {} rules\n", counts.len());
    for &(id, count) in counts {
        let rule = set.rule(id);
        let section = (rule.section.as_ref()).map(|it| format!(", section {}", it.number));
        text += &format!(
            "{count:>9}  ({}){}\n",
            rule.name,
            section.unwrap_or_default()
        );
    }
    printable(&text).into_owned()
}
