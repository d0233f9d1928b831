//! The `outline` format: the rows in columns.

use unicode_width::UnicodeWidthStr;

use super::{Outline, Row};
use crate::views::paper::wrap;
use crate::views::printable;

/// Indentation starts again after this many levels, so that depth leaves room for the words.
const DEEPEST: usize = 16;
/// The columns that the words get, however wide the rest is.
const LEAST_FOR_WORDS: usize = 28;
const LONGEST_LINE_NUMBER: usize = 9;
const GAP: usize = 2;

/// The label, the line, the words, and the schema's line with the rules.
type Cells = [String; 4];

fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}

fn cells(outline: &Outline, row: &Row) -> Cells {
    let mark = match (row.fails, outline.context.scene.style.ascii) {
        (false, false) => "✓",
        (true, false) => "✗",
        (false, true) => "+",
        (true, true) => "x",
    };
    let skipped = row.depth / DEEPEST * DEEPEST;
    let restart = if skipped > 0 {
        format!("[+{skipped}] ")
    } else {
        String::new()
    };
    let mut words = row.pieces().join(&row.ordinal());
    if row.hidden > 0 {
        let gap = if words.is_empty() { "" } else { " " };
        words += &format!("{gap}[+{} below]", row.hidden);
    }
    let grounds = [outline.source_text(row), outline.citation(row)].join("  ");
    [
        format!(
            "{restart}{}{mark} {}",
            "  ".repeat(row.depth - skipped),
            row.label
        ),
        row.part
            .map_or(String::new(), |it| outline.context.document.place(it)),
        words,
        grounds.trim().to_owned(),
    ]
    .map(|cell| one_line(&cell))
}

/// Words that are too long for their column go on in the lines below.
pub(in crate::views) fn print(outline: &Outline, width: usize) -> String {
    let table = Vec::from_iter(outline.rows.iter().map(|row| cells(outline, row)));
    // A cell that is far wider than the others pushes its own row along, and no other.
    let widest = |column: usize, most: usize| {
        let widths = table.iter().map(|cells| cells[column].width());
        widths.filter(|&it| it <= most).max().unwrap_or(most)
    };
    let has_parts = table.iter().any(|cells| !cells[1].is_empty());
    let label = widest(
        0,
        if has_parts {
            width * 2 / 5
        } else {
            width * 4 / 5
        },
    );
    let (line, grounds) = (widest(1, LONGEST_LINE_NUMBER), widest(3, width * 2 / 5));
    let room = width
        .saturating_sub(label + line + grounds + 3 * GAP)
        .max(LEAST_FOR_WORDS);
    let words = widest(2, usize::MAX).min(room);
    let mut starts = [0; 4];
    for (at, own) in [label, line, words].into_iter().enumerate() {
        starts[at + 1] = starts[at] + own + if own > 0 { GAP } else { 0 };
    }
    let mut out = String::new();
    for [label, line, words, grounds] in &table {
        let (mut text, pieces) = (label.clone(), wrap(words, room));
        for (cell, start) in [line, &pieces[0], grounds].into_iter().zip(&starts[1..]) {
            if !cell.is_empty() {
                text += &" ".repeat(start.saturating_sub(text.width()).max(GAP));
                text += cell;
            }
        }
        out += &(text + "\n");
        out.extend(
            pieces[1..]
                .iter()
                .map(|it| format!("{}{it}\n", " ".repeat(starts[2]))),
        );
    }
    out
}
