//! The files that a page shows beside its steps, and places in them.

use std::ops::Range;
use std::path::Path;

use serde::Serialize;

use crate::base::Source;
use crate::language::notation::token::steers_terminal;
use crate::views::printable;

/// A file by its position, and a start and an end in the units of a script's string.
pub(super) type Place = (usize, usize, usize);

#[derive(Serialize)]
pub(super) struct File {
    name: String,
    text: String,
}

/// For each character of a text that is not ASCII, its offset, and how many fewer units than bytes the text
/// has up to its end.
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

    fn convert(&self, offset: usize) -> usize {
        let before = self.0.partition_point(|&(at, _)| at < offset);
        offset.saturating_sub(self.0[..before].last().map_or(0, |last| last.1))
    }
}

/// A file is there once a place in it has been asked for.
#[derive(Default)]
pub(super) struct Files<'a>(Vec<(&'a Source, Utf16Offsets)>);

impl<'a> Files<'a> {
    pub(super) fn place(&mut self, source: &'a Source, span: Range<usize>) -> Place {
        let known = self.0.iter().position(|it| std::ptr::eq(it.0, source));
        let file = known.unwrap_or_else(|| {
            self.0.push((source, Utf16Offsets::of(source.text())));
            self.0.len() - 1
        });
        let offsets = &self.0[file].1;
        (file, offsets.convert(span.start), offsets.convert(span.end))
    }

    /// A place in a file that is there already.
    pub(super) fn place_in(&mut self, path: &Path, span: Range<usize>) -> Option<Place> {
        let source = self.0.iter().find(|it| it.0.path() == path)?.0;
        Some(self.place(source, span))
    }

    /// The lines around `span`, up to the blank ones before and after it.
    pub(super) fn paragraph(&mut self, source: &'a Source, span: Range<usize>) -> Option<Place> {
        let text = source.text();
        let start = text.get(..span.start)?.rfind("\n\n").map_or(0, |at| at + 2);
        let end = text
            .get(span.end..)?
            .find("\n\n")
            .map_or(text.len(), |at| span.end + at);
        Some(self.place(source, start..end))
    }

    /// A character that could steer the display gives way to one of the same length, which shows.
    pub(super) fn finish(self) -> Vec<File> {
        let is_unsafe = |c| !matches!(c, '\n' | '\t') && steers_terminal(c);
        let file = |(source, _): (&Source, _)| File {
            name: printable(&source.path().display().to_string()).into_owned(),
            text: source.text().replace(is_unsafe, "\u{fffd}"),
        };
        self.0.into_iter().map(file).collect()
    }
}
