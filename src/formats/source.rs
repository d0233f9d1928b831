//! Decoded text, and the lines and columns in it.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::error::{Excerpt, Location};
use super::{InputError, Position, Problem, ReadOptions};

/// Bytes between two remembered positions, which bounds the cost of finding one however long the lines are.
const STRIDE: usize = 256;

/// Characters shown on each side of an error's start.
const EXCERPT_REACH: usize = 70;

/// A file's text in UTF-8, with no byte order mark and with `\n` for every line end.
#[derive(Debug)]
pub(crate) struct Source {
    path: PathBuf,
    text: String,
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

/// The bytes of a file, within the limit on size.
pub(crate) fn read_file(path: &Path, options: &ReadOptions) -> Result<Vec<u8>, Problem> {
    if let Some(text) = options.inline_text(path) {
        return Ok(text.into());
    }
    let limits = &options.limits;
    let unreadable = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => Problem::unusable("there is no such file"),
        _ => Problem::unusable(format!("the file can't be read: {error}")),
    };
    let metadata = path.metadata().map_err(unreadable)?;
    if metadata.is_dir() {
        return Err("this is a folder, not a file".into());
    }
    let size = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
    limits.check_file_size(size)?;
    let mut bytes = Vec::with_capacity(size);
    let most = (limits.file_size as u64).saturating_add(1);
    let file = File::open(path).map_err(unreadable)?;
    file.take(most)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    limits.check_file_size(bytes.len())?;
    Ok(bytes)
}

/// The bytes of a file that the user names, where `-` is standard input.
pub(crate) fn read_input(path: &Path, options: &ReadOptions) -> Result<Vec<u8>, InputError> {
    let limits = &options.limits;
    let read_standard_input = || {
        let mut bytes = Vec::new();
        let most = (limits.file_size as u64).saturating_add(1);
        let read = std::io::stdin().take(most).read_to_end(&mut bytes);
        read.map_err(|error| Problem::unusable(format!("standard input can't be read: {error}")))?;
        limits.check_file_size(bytes.len()).map(|()| bytes)
    };
    let bytes = if path == Path::new("-") {
        read_standard_input()
    } else {
        read_file(path, options)
    };
    bytes.map_err(|problem| problem.in_file(path))
}

/// A file that the user names and that is not XML, in any form of Unicode.
pub(crate) fn read_text(path: &Path, options: &ReadOptions) -> Result<Source, InputError> {
    super::xml::decode_unicode(path, read_input(path, options)?)
}
