//! Which part of a document each step is about. Equal parts are one term, so a step's part is looked
//! for within that of the step that it is a premise of.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Figure;
use super::rows::Row;
use crate::base::Source;
use crate::logic::term::{Store, Term};
use crate::search::explain::Places;

pub(super) type Span = Range<usize>;

pub(crate) struct Sources<'a> {
    pub(super) source: &'a Source,
    /// The spans of each term, in order.
    spans: FxHashMap<Term, Vec<Span>>,
    /// The place of the first error, in an invalid document.
    pub(crate) blamed: Option<Span>,
}

impl<'a> Sources<'a> {
    pub(crate) fn of(places: &'a dyn Places, store: &Store) -> Self {
        let mut regions = places.regions(store);
        regions.sort_by_key(|(_, span)| span.start);
        let mut spans = FxHashMap::<Term, Vec<Span>>::default();
        for (term, span) in regions {
            spans.entry(term).or_default().push(span);
        }
        Sources {
            source: places.source(),
            spans,
            blamed: None,
        }
    }

    /// The spans of `term` that start within `bounds`.
    fn within(&self, term: Term, bounds: &Span) -> &[Span] {
        let spans = self.spans.get(&term).map_or(&[][..], Vec::as_slice);
        let from = |offset| spans.partition_point(|span| span.start < offset);
        &spans[from(bounds.start)..from(bounds.end.max(bounds.start))]
    }

    /// The span of a term, or from the first member of a sequence or set to the last.
    fn locate(&self, store: &Store, term: Term, bounds: &Span) -> Option<Span> {
        let items = store.items(&term);
        // White space around an element is no part of what a reader would point to.
        let is_solid = |&&item: &&Term| {
            store
                .as_text(item)
                .is_none_or(|it| !it.trim_ascii().is_empty())
        };
        let (first, last) = (items.iter().find(is_solid)?, items.iter().rfind(is_solid)?);
        let start = self.within(*first, bounds).first()?;
        let ends = self.within(*last, bounds);
        let end = match ends.last() {
            _ if std::ptr::eq(first, last) => start,
            Some(end) if end.end == bounds.end || first == last => end,
            _ => ends
                .iter()
                .find(|end| end.start >= start.end)
                .or(ends.first())?,
        };
        Some(start.start.min(end.start)..start.end.max(end.end))
    }

    /// The span of each row, if its judgement is about a part of the document.
    pub(super) fn spans(&self, figure: &Figure, rows: &[Row]) -> Vec<Option<Span>> {
        let whole = 0..self.source.text().len();
        let mut spans = Vec::with_capacity(rows.len());
        // For each row, where its premises are looked for, and how far they have come.
        let mut scopes: Vec<(Span, usize)> = Vec::with_capacity(rows.len());
        for row in rows {
            let (bounds, reached) = row
                .parent
                .map_or((whole.clone(), 0), |at| scopes[at].clone());
            let arguments = figure
                .step(row.item)
                .map_or(&[][..], |step| step.conclusion);
            let find = |bounds: Span| {
                let locate = |&term: &Term| self.locate(figure.scene.store, term, &bounds);
                (arguments.iter().filter_map(locate))
                    .reduce(|one, other| one.start.min(other.start)..one.end.max(other.end))
            };
            let span = find(reached..bounds.end).or_else(|| find(bounds.clone()));
            if let (Some(span), Some(at)) = (&span, row.parent) {
                scopes[at].1 = span.end;
            }
            let scope = span.clone().unwrap_or(bounds);
            scopes.push((scope.clone(), scope.start));
            spans.push(span);
        }
        spans
    }

    /// The row about the first part that starts on `line`, or else about the least that covers it.
    pub(super) fn row_of_line(&self, spans: &[Option<Span>], line: u32) -> Option<usize> {
        let line_of = |offset| self.source.position(offset).line;
        let is_part: rustc_hash::FxHashSet<&Span> = self.spans.values().flatten().collect();
        let rank = |(at, span): (usize, &Option<Span>)| {
            let span = span.as_ref()?;
            let (first, last) = (line_of(span.start), line_of(span.end.saturating_sub(1)));
            let closeness = match first == line && is_part.contains(span) {
                true => (0, span.start),
                false => (1, span.len()),
            };
            (first..=last).contains(&line).then_some((closeness, at))
        };
        spans
            .iter()
            .enumerate()
            .filter_map(rank)
            .min()
            .map(|best| best.1)
    }
}
