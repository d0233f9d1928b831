//! A derivation as a tree: premises over a bar, with the rule's name beside it.
//!
//! People don't line things up exactly, so each part goes with the one below that it overlaps the most.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_width::UnicodeWidthChar;

use super::grounds::{Grounds, named};
use super::line::{By, Line, Span, pattern};
use crate::base::Source;
use crate::language::RuleSet;

const TAB: usize = 8;
/// A gap of fewer columns may be inside a judgement.
const PREMISE_GAP: usize = 3;
/// Those of a row that come after these are passed over.
const MOST_PIECES: usize = 200;

/// A bar with its label, or else words up to a wide space.
static PIECE: LazyLock<Regex> = LazyLock::new(|| {
    let (bar, words) = (r"[-─━—―_=┄]{3,}", r"\S+(?: \S+)*");
    let label = r"\s*\((?:[^()]|\([^()]*\))*\)|\s*\[[^\]]*\]| {0,2}(?:[^-─━—―_=┄\s]|[-_=]{1,2}[^-_=\s])\S*(?: [^-─━—―_=┄\s]\S*)*";
    pattern(&format!(
        r"(?:(?<before>\([^()]*\)) ?)?(?<bar>{bar})(?<label>{label})?|{words}"
    ))
});
/// What `--format tree` calls a tree that it sets apart.
static APART: LazyLock<Regex> = LazyLock::new(|| pattern("^D[0-9]+:?$"));

struct Piece {
    row: usize,
    columns: Span,
    span: Span,
    /// For a bar, the name beside it, which may be empty.
    label: Option<Span>,
    /// The pieces that stand on it.
    above: Vec<usize>,
}

/// Whether `row` has a bar with a name beside it.
pub(in crate::driver) fn has_bar(row: &str) -> bool {
    let mut found = PIECE.captures_iter(row);
    found.any(|it| it.name("label").or(it.name("before")).is_some())
}

fn pieces_of(text: &str, row: usize, span: &Span) -> Vec<Piece> {
    let mut at = text[..span.start].rfind('\n').map_or(0, |it| it + 1);
    let mut column = 0;
    let mut column_at = |end: usize| {
        for c in text[std::mem::replace(&mut at, end)..end].chars() {
            column += if c == '\t' {
                TAB - column % TAB
            } else {
                c.width().unwrap_or(0)
            };
        }
        column
    };
    let placed = |it: regex::Match| span.start + it.start()..span.start + it.end();
    let found = PIECE.captures_iter(&text[span.clone()]).take(MOST_PIECES);
    let pieces = found.filter_map(|found| {
        let (whole, bar) = (placed(found.get(0)?), found.name("bar").map(placed));
        let label = found.name("label").or(found.name("before")).map(placed);
        let drawn = bar.clone().unwrap_or(whole.clone());
        Some(Piece {
            row,
            columns: column_at(drawn.start)..column_at(drawn.end),
            span: whole,
            label: bar.map(|_| label.unwrap_or_default()),
            above: Vec::new(),
        })
    });
    pieces.collect()
}

/// The columns that two pieces share, or less than none by the gap between them.
fn overlap(a: &Piece, b: &Piece) -> isize {
    a.columns.end.min(b.columns.end) as isize - a.columns.start.max(b.columns.start) as isize
}

/// Joins the words of `row` that are one judgement, though a wide space parts them: those that reach under
/// one bar of `upper`, and a judgement with its rule's name beside it.
fn joined(text: &str, row: Vec<Piece>, upper: &[Piece], set: &RuleSet) -> Vec<Piece> {
    let bar_over = |piece: &Piece| {
        let bars = (0..upper.len()).filter(|&at| upper[at].label.is_some());
        bars.max_by_key(|&at| overlap(piece, &upper[at]))
    };
    let bars = upper.iter().filter(|it| it.label.is_some()).count();
    let mut spare = row
        .iter()
        .filter(|it| it.label.is_none())
        .count()
        .saturating_sub(bars);
    let mut pieces: Vec<Piece> = Vec::new();
    for next in row {
        let goes_on = |last: &&mut Piece| {
            let words = &text[next.span.clone()];
            let is_name = words.starts_with(['(', '[']) && named(words, set).1;
            let is_near = next.columns.start - last.columns.end < PREMISE_GAP;
            let shares_bar = bar_over(last).is_some_and(|at| {
                bar_over(&next) == Some(at)
                    && (is_near || overlap(&next, &upper[at]) > 0 && overlap(last, &upper[at]) > 0)
            });
            last.label.is_none() && next.label.is_none() && (is_name || shares_bar && spare > 0)
        };
        match pieces.last_mut().filter(goes_on) {
            Some(last) => {
                (last.span.end, last.columns.end) = (next.span.end, next.columns.end);
                spare = spare.saturating_sub(1);
            }
            None => pieces.push(next),
        }
    }
    pieces
}

/// All pieces from the top down, each knowing what stands on it.
fn stack(text: &str, rows: &[Span], set: &RuleSet) -> Vec<Piece> {
    let (mut pieces, mut upper): (Vec<Piece>, Span) = (Vec::new(), 0..0);
    for (row, span) in rows.iter().enumerate() {
        let start = pieces.len();
        pieces.extend(joined(
            text,
            pieces_of(text, row, span),
            &pieces[upper.clone()],
            set,
        ));
        for at in upper {
            let is_name = APART.is_match(&text[pieces[at].span.clone()]);
            let wants_bar = pieces[at].label.is_none() && !is_name;
            let below = (start..pieces.len()).filter(|&it| pieces[it].label.is_some() == wants_bar);
            if let Some(below) = below.max_by_key(|&it| overlap(&pieces[at], &pieces[it])) {
                pieces[below].above.push(at);
            }
        }
        upper = start..pieces.len();
    }
    pieces
}

/// The steps of the tree in `rows`, each after its premises, and called by the line of its judgement.
pub(super) fn read(source: &Source, rows: &[Span], set: &RuleSet) -> Vec<Line> {
    let text = source.text();
    let pieces = stack(text, rows, set);
    let words = |at: usize| &text[pieces[at].span.clone()];
    let bar_over = |at: usize| {
        let bars = pieces[at]
            .above
            .iter()
            .filter(|&&it| pieces[it].label.is_some());
        bars.max_by_key(|&&it| overlap(&pieces[at], &pieces[it]))
            .copied()
    };
    // A bar with no name may only underline a heading, unless it stands under a step.
    let is_named = |bar: usize| pieces[bar].label.as_ref().is_some_and(|it| !it.is_empty());
    let is_drawn = |bar: usize| {
        let mut above = pieces[bar].above.iter();
        is_named(bar) || above.any(|&it| bar_over(it).is_some())
    };
    // The root of the main tree, and of each that is set apart after it.
    let (mut roots, mut name) = (FxHashMap::default(), "");
    for at in 0..pieces.len() {
        if let Some(next) = words(at).strip_suffix(':').filter(|it| APART.is_match(it)) {
            name = next;
        } else if bar_over(at).is_some_and(is_drawn) {
            roots.insert(name, at);
        }
    }
    let resolved = |at: usize| {
        let names = pieces[at].above.iter().chain([&at]);
        *names
            .filter_map(|&it| roots.get(words(it)))
            .next()
            .unwrap_or(&at)
    };
    let number = |at: usize| {
        let is_peer = |it: &&Piece| it.label.is_none();
        let is_on_row = |it: &&Piece| it.row == pieces[at].row;
        let before = pieces[..at]
            .iter()
            .rev()
            .take_while(is_on_row)
            .filter(is_peer)
            .count();
        let after = pieces[at + 1..]
            .iter()
            .take_while(is_on_row)
            .filter(is_peer)
            .count();
        let line = source.position(pieces[at].span.start).line;
        match ('a'..='z').nth(before) {
            _ if before + after == 0 => line.to_string(),
            Some(letter) => format!("{line}{letter}"),
            None => format!("{line}.{}", before + 1),
        }
    };

    let (mut lines, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending = Vec::from_iter(roots.get("").map(|&root| (root, false)));
    while let Some((at, has_premises_read)) = pending.pop() {
        let bar = bar_over(at).map(|it| &pieces[it]);
        let premises = bar.iter().flat_map(|it| &it.above).map(|&it| resolved(it));
        let premises = Vec::from_iter(premises);
        if !has_premises_read {
            if seen.insert(at) {
                pending.push((at, true));
                pending.extend(premises.iter().rev().map(|&it| (it, false)));
            }
            continue;
        }
        let label = bar
            .and_then(|it| it.label.clone())
            .map(|it| text[it].trim());
        let is_labelled_leaf = bar.is_none() && words(at).ends_with([')', ']']);
        let beside = is_labelled_leaf
            .then(|| Grounds::of(words(at), set))
            .flatten();
        let claim = words(at)[..beside.as_ref().map_or(words(at).len(), |it| it.start)].trim_end();
        let start = pieces[at].span.start;
        lines.push(Line {
            number: number(at),
            judgement: (claim != "?").then_some(start..start + claim.len()),
            by: match label {
                None => beside.map_or(By::Leaf, |it| it.by),
                Some("") => By::Hole,
                Some(label) => named(label, set).0,
            },
            from: premises.into_iter().map(|it| Some(number(it))).collect(),
            span: pieces[at].span.clone(),
            fault: None,
        });
    }
    lines
}
