//! Decoded text, and the lines and columns in it.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::error::{Excerpt, Location};
use super::{InputError, Position, Problem};

/// Bytes between two remembered positions, which bounds the cost of finding one however long the lines are.
const STRIDE: usize = 256;

/// Characters shown on each side of an error's start.
const EXCERPT_REACH: usize = 70;

/// A file's text in UTF-8, with no byte order mark and with `\n` for every line end.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Source {
    path: PathBuf,
    text: String,
    #[serde(skip)]
    checkpoints: OnceLock<Vec<Position>>,
}

impl Source {
    pub(crate) fn new(path: &Path, mut text: String) -> Self {
        if memchr::memchr(b'\r', text.as_bytes()).is_some() {
            text = normalize_line_ends(&text);
        }
        let (path, checkpoints) = (path.to_owned(), OnceLock::new());
        Self {
            path,
            text,
            checkpoints,
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The line and column of a byte offset.
    pub(crate) fn position(&self, offset: usize) -> Position {
        let bytes = self.text.as_bytes();
        let checkpoints = self.checkpoints.get_or_init(|| {
            let mut all = vec![Position { line: 1, column: 1 }];
            for chunk in bytes.chunks(STRIDE) {
                all.push(advance(all[all.len() - 1], chunk));
            }
            all
        });
        let offset = offset.min(bytes.len());
        advance(
            checkpoints[offset / STRIDE],
            &bytes[offset - offset % STRIDE..offset],
        )
    }

    /// A byte offset as `FILE:LINE:COLUMN`.
    pub(crate) fn describe(&self, offset: usize) -> String {
        let Position { line, column } = self.position(offset);
        format!("{}:{line}:{column}", self.path.display())
    }

    /// An error about a span of this text. A plain message makes it an unusable input.
    pub(crate) fn report(&self, span: Range<usize>, problem: impl Into<Problem>) -> InputError {
        let position = self.position(span.start);
        InputError {
            location: Some(Location {
                position,
                excerpt: Box::new(self.excerpt(&span)),
                span,
            }),
            ..problem.into().in_file(&self.path)
        }
    }

    /// An error about a text that was cut from this one at `span`, as an error about this one.
    pub(crate) fn relocate(&self, error: InputError, span: Range<usize>) -> InputError {
        let within =
            |it: Location| span.start + it.span.start..span.end.min(span.start + it.span.end);
        let InputError {
            kind,
            message,
            help,
            location,
            ..
        } = error;
        self.report(
            location.map_or(span.clone(), within),
            Problem {
                kind,
                message,
                help,
            },
        )
    }

    fn excerpt(&self, span: &Range<usize>) -> Excerpt {
        let (before, after) = self
            .text
            .split_at_checked(span.start)
            .unwrap_or((&self.text, ""));
        let on_line = |&(_, c): &(usize, char)| c != '\n';
        let start = before
            .char_indices()
            .rev()
            .take(EXCERPT_REACH)
            .take_while(on_line)
            .last();
        let end = after
            .char_indices()
            .take(EXCERPT_REACH)
            .take_while(on_line)
            .last();
        let before = &before[start.map_or(before.len(), |(at, _)| at)..];
        let after = &after[..end.map_or(0, |(at, c)| at + c.len_utf8())];
        let marked = after.get(..span.len()).unwrap_or(after).len();
        Excerpt {
            text: [before, after].concat(),
            marked: before.len()..before.len() + marked,
        }
    }

    /// An error about the character at an offset.
    pub(crate) fn report_at(&self, offset: usize, problem: impl Into<Problem>) -> InputError {
        let next = self.text.get(offset..).and_then(|rest| rest.chars().next());
        self.report(offset..offset + next.map_or(0, char::len_utf8), problem)
    }
}

fn advance(from: Position, bytes: &[u8]) -> Position {
    let characters = |bytes: &[u8]| bytes.iter().filter(|&&b| b & 0xC0 != 0x80).count() as u32;
    match memchr::memrchr(b'\n', bytes) {
        Some(last) => Position {
            line: from.line + memchr::memchr_iter(b'\n', bytes).count() as u32,
            column: 1 + characters(&bytes[last + 1..]),
        },
        None => Position {
            column: from.column + characters(bytes),
            ..from
        },
    }
}

fn normalize_line_ends(text: &str) -> String {
    let mut normal = String::with_capacity(text.len());
    let mut start = 0;
    for at in memchr::memchr_iter(b'\r', text.as_bytes()) {
        normal.push_str(&text[start..at]);
        start = at + 1;
        if !text[start..].starts_with('\n') {
            normal.push('\n');
        }
    }
    normal + &text[start..]
}
