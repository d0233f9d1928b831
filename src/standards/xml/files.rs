//! The files that one document is read from, laid end to end so that one number is a place in any.

use std::ops::Range;
use std::sync::Arc;

use crate::base::{InputErrorKind, Problem, Source};

#[derive(Clone, Debug)]
struct Entry {
    start: usize,
    source: Arc<Source>,
    /// The reference in the first file by way of which it was first read.
    entrance: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct FileMap(Vec<Entry>);

impl FileMap {
    pub(super) fn new(source: Arc<Source>) -> Self {
        FileMap(vec![Entry {
            start: 0,
            source,
            entrance: 0..0,
        }])
    }

    /// Returns the offset of the file's text. `reference` is the span that brings it in.
    pub(super) fn add(
        &mut self,
        source: Arc<Source>,
        reference: Range<usize>,
    ) -> Result<usize, Problem> {
        let last = &self.0[self.0.len() - 1];
        // The gap keeps the end of one file apart from the start of the next.
        let start = last.start + last.source.text().len() + 1;
        if u32::try_from(start + source.text().len()).is_err() {
            let message = "the files of one document can hold at most 4 GiB of text";
            return Err(Problem::new(InputErrorKind::Limit, message));
        }
        let entrance = self.in_first(reference);
        self.0.push(Entry {
            start,
            source,
            entrance,
        });
        Ok(start)
    }

    pub(super) fn first(&self) -> &Arc<Source> {
        &self.0[0].source
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.0.iter().map(|entry| &entry.source)
    }

    fn entry(&self, offset: usize) -> &Entry {
        &self.0[self.0.partition_point(|entry| entry.start <= offset) - 1]
    }

    /// The file in which a span starts, and as much of the span as lies there.
    pub(super) fn locate(&self, span: Range<usize>) -> (&Arc<Source>, Range<usize>) {
        let Entry { start, source, .. } = self.entry(span.start);
        let last = start + source.text().len();
        let end = if (span.start..=last).contains(&span.end) {
            span.end
        } else {
            last
        };
        (source, span.start - start..end - start)
    }

    /// The span itself if it is in the first file, or else the reference there that leads to it.
    pub(super) fn in_first(&self, span: Range<usize>) -> Range<usize> {
        match self.entry(span.start) {
            Entry { start: 0, .. } => self.locate(span).1,
            entry => entry.entrance.clone(),
        }
    }
}
