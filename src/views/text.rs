//! The `text` format: a tree with its conclusion first and each premise indented below.

use super::rows::rows;
use super::{Figure, printable};
use crate::language::{RuleId, RuleSet};

/// Indentation starts again after this many levels, so that output stays linear.
const DEEPEST: usize = 48;

/// Draws the branches of a tree whose lines come in order.
#[derive(Default)]
pub(super) struct Branches {
    pub(super) text: String,
    pub(super) ascii: bool,
    /// For each level above the line, whether more lines follow at it.
    pub(super) open: Vec<bool>,
}

impl Branches {
    pub(super) fn line(&mut self, depth: usize, is_last: bool, text: &str) {
        self.open.truncate(depth.saturating_sub(1));
        self.open.extend((depth > 0).then_some(!is_last));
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
            self.text += match (level + 1 == depth, continues) {
                (false, true) => through,
                (false, false) => "  ",
                (true, true) => branch,
                (true, false) => corner,
            };
        }
        self.text += &printable(text);
        self.text.push('\n');
    }
}

/// A subproof that is used again is shown once, and then cited by number.
pub(crate) fn figure(figure: &Figure, numbers: bool) -> String {
    let (is_shared, mut marks) = (figure.shared(), rustc_hash::FxHashMap::default());
    let mut branches = Branches {
        ascii: figure.scene.style.ascii,
        ..Branches::default()
    };
    for row in rows(figure) {
        let item = &figure.items[row.item];
        let mut text = String::from(if row.is_link { "... " } else { "" });
        if numbers {
            text += &format!("{}. ", item.number);
        }
        text += &format!("{}   {}", figure.text(row.item), figure.label(row.item));
        if is_shared[row.item] {
            let next = marks.len() + 1;
            let mark = marks.entry(row.item).or_insert(next);
            let again = if row.repeats.is_some() { " as" } else { "" };
            text += &format!("{again} #{mark}");
        }
        if item.is_cut {
            text += &format!(" … --focus {}", item.number);
        }
        branches.line(row.depth, row.is_last, &text);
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
