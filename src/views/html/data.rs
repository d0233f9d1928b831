//! What the script of the page reads. The long lists hold tuples, so that they parse quickly.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::language::SortId;
use crate::logic::term::Term;
use crate::views::rows::rows;
use crate::views::rules::Card;
use crate::views::{Figure, Ground, Sources, printable};

#[derive(Serialize)]
pub(super) struct Data<'a> {
    title: &'a str,
    words: &'a str,
    rules: BTreeMap<u32, Card>,
    /// The values of variables, each once.
    terms: Vec<String>,
    items: Vec<Item>,
    rows: Vec<Row>,
    source: Option<Document<'a>>,
}

/// Its text, rule or else reason, number, values, whether it fails, and whether its premises are left out.
type Item = (String, serde_json::Value, usize, Vec<usize>, u8, u8);

/// Its item, depth, parent, whether it is a link, the row that it repeats, and its span. -1 is none.
type Row = (usize, usize, i64, u8, i64, i64, i64);

#[derive(Serialize)]
struct Document<'a> {
    name: String,
    text: &'a str,
    blamed: Option<(i64, i64)>,
}

/// Turns byte offsets into those of a script's string.
struct Utf16Offsets(Vec<(usize, usize)>);

impl Utf16Offsets {
    fn of(text: &str) -> Self {
        let mut saved = 0;
        let wide = text.char_indices().filter(|(_, c)| !c.is_ascii());
        Utf16Offsets(Vec::from_iter(wide.map(|(at, c)| {
            saved += c.len_utf8() - c.len_utf16();
            (at, saved)
        })))
    }

    fn span(&self, span: &std::ops::Range<usize>) -> (i64, i64) {
        let convert = |offset: usize| {
            let before = self.0.partition_point(|&(at, _)| at < offset);
            offset.saturating_sub(self.0[..before].last().map_or(0, |last| last.1)) as i64
        };
        (convert(span.start), convert(span.end))
    }
}

impl<'a> Data<'a> {
    pub(super) fn of(
        figure: &Figure,
        title: &'a str,
        words: &'a str,
        sources: Option<&'a Sources>,
    ) -> Self {
        let offsets = Utf16Offsets::of(sources.map_or("", |it| it.source.text()));
        let rows = rows(figure);
        let spans = sources.map(|sources| sources.spans(figure, &rows));
        let row = |(at, row): (usize, &crate::views::rows::Row)| {
            let span = spans.as_ref().and_then(|spans| spans[at].as_ref());
            let (start, end) = span.map_or((-1, -1), |span| offsets.span(span));
            let index = |row: Option<usize>| row.map_or(-1, |at| at as i64);
            (
                row.item,
                row.depth,
                index(row.parent),
                row.is_link.into(),
                index(row.repeats),
                start,
                end,
            )
        };
        let mut data = Data {
            title,
            words,
            rules: BTreeMap::new(),
            terms: Vec::new(),
            items: Vec::new(),
            rows: rows.iter().enumerate().map(row).collect(),
            source: sources.map(|sources| Document {
                name: sources.source.path().display().to_string(),
                text: sources.source.text(),
                blamed: sources.blamed.as_ref().map(|span| offsets.span(span)),
            }),
        };
        let mut known = FxHashMap::default();
        (0..figure.items.len()).for_each(|at| data.add_item(figure, at, &mut known));
        data
    }

    fn add_item(
        &mut self,
        figure: &Figure,
        at: usize,
        known: &mut FxHashMap<(Term, SortId), usize>,
    ) {
        let (item, set, mut values) = (&figure.items[at], figure.scene.set, Vec::new());
        let ground = match item.ground {
            Ground::Other(word) => word.into(),
            Ground::Rule(id) => {
                let rule = set.rule(id);
                self.rules
                    .entry(id.0)
                    .or_insert_with(|| Card::of(set, rule));
                let given = figure.step(at).map_or(&[][..], |step| step.values);
                for (variable, &term) in rule
                    .variables
                    .iter()
                    .zip(given)
                    .filter(|it| it.0.is_shown())
                {
                    values.push(*known.entry((term, variable.sort)).or_insert_with(|| {
                        let text = figure.printer.term(term, variable.sort);
                        self.terms.push(printable(&text).into_owned());
                        self.terms.len() - 1
                    }));
                }
                id.0.into()
            }
        };
        let text = printable(&figure.text(at)).into_owned();
        self.items.push((
            text,
            ground,
            item.number,
            values,
            item.fails.into(),
            item.is_cut.into(),
        ));
    }
}
