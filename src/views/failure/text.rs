//! Failures and complaints in the `text` format.

use super::Line;
use crate::search::explain::Complaint;
use crate::views::text::Branches;
use crate::views::{diagnostic, printable};

/// The error with its snippet and help, the places related to it, and the rule that it breaks.
pub(crate) fn complaint(complaint: &Complaint) -> String {
    let mut text = diagnostic(&complaint.error);
    for related in &complaint.related {
        text += &format!("\n  note: {}", printable(&related.to_string()));
    }
    if let Some(name) = &complaint.rule {
        let section = name.section.as_ref();
        let section = section.map_or_else(String::new, |number| format!(", section {number}"));
        text += &printable(&format!("\n  rule: ({}){section}", name.rule));
    }
    text
}

/// `FILE:LINE:COLUMN: message`, with any help in brackets.
pub(crate) fn complaint_line(Complaint { error, .. }: &Complaint) -> String {
    let help = error.help.as_ref().map(|help| format!(" ({help})"));
    printable(&format!("{error}{}", help.unwrap_or_default())).replace('\n', " ")
}

pub(crate) fn tree(lines: &[Line], ascii: bool, width: Option<usize>) -> String {
    // Going backwards: for each depth, whether a later line at it has the same parent.
    let (mut has_sibling, mut is_last) = (Vec::new(), Vec::new());
    for line in lines.iter().rev() {
        has_sibling.resize(line.depth + 1, false);
        is_last.push(!std::mem::replace(&mut has_sibling[line.depth], true));
    }
    let mut branches = Branches {
        ascii,
        width,
        ..Branches::default()
    };
    for (line, is_last) in lines.iter().zip(is_last.into_iter().rev()) {
        branches.line(line.depth, is_last, &line.caption(), "");
    }
    branches.text
}
