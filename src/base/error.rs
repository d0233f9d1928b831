//! The error that every front end reports.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// Why a file gave no term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InputErrorKind {
    /// The input is missing, malformed or incorrect.
    Unusable,
    /// The input goes past a limit, so nothing is known about it.
    Limit,
    /// The input needs a feature that Gentzen lacks, so nothing is known about it.
    Unsupported,
}

/// A line and a column, both counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub(crate) line: u32,
    pub(crate) column: u32,
}

/// The part of a file that an error is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    pub(crate) position: Position,
    /// Byte offsets into the decoded text.
    pub(crate) span: Range<usize>,
    pub(crate) excerpt: Box<Excerpt>,
}

/// The line on which a span starts, or as much of a long one as lies near it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Excerpt {
    pub(crate) text: String,
    /// The part of `text` that is in the span.
    pub(crate) marked: Range<usize>,
}

/// A file that can't be read into a term. It prints as `FILE:LINE:COLUMN: message`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) struct InputError {
    pub(crate) kind: InputErrorKind,
    pub(crate) file: PathBuf,
    pub(crate) location: Option<Location>,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
    /// The further errors that were found with this one.
    pub(crate) others: Option<Box<Errors>>,
}

impl InputError {
    pub(crate) fn take_others(&mut self) -> Vec<InputError> {
        self.others.take().map_or_else(Vec::new, |others| others.0)
    }

    /// An unusable file, with no place in it.
    pub(crate) fn new(file: &Path, message: impl Into<String>) -> Self {
        Self {
            kind: InputErrorKind::Unusable,
            file: file.to_owned(),
            location: None,
            message: on_one_line(&message.into()),
            help: None,
            others: None,
        }
    }

    pub(crate) fn with_kind(self, kind: InputErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        let help = Some(help.into());
        Self { help, ..self }
    }
}

/// The errors of a reader that goes on after one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Errors(Vec<InputError>);

impl Errors {
    pub(crate) fn push(&mut self, mut error: InputError) {
        let others = error.take_others();
        self.0.push(error);
        self.0.extend(others);
    }

    pub(crate) fn keep<T>(&mut self, result: Result<T, InputError>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    /// One error that carries them all, by file and place. A limit or a missing feature may be the
    /// cause of the others, so it stands alone.
    pub(crate) fn finish(self) -> Result<(), InputError> {
        let Errors(mut all) = self;
        if let Some(at) = all
            .iter()
            .position(|it| it.kind != InputErrorKind::Unusable)
        {
            return Err(all.swap_remove(at));
        }
        let mut files = HashMap::new();
        all.sort_by_cached_key(|error| {
            let count = files.len();
            let position = error.location.as_ref().map(|it| it.position);
            (*files.entry(error.file.clone()).or_insert(count), position)
        });
        all.dedup();
        if all.is_empty() {
            return Ok(());
        }
        let first = all.remove(0);
        let others = (!all.is_empty()).then(|| Box::new(Errors(all)));
        Err(InputError { others, ..first })
    }
}

/// Messages quote the input, which may hold line ends and other control characters.
fn on_one_line(message: &str) -> String {
    let visible = |c: char| {
        if c.is_control() {
            c.escape_default().collect()
        } else {
            String::from(c)
        }
    };
    message.chars().map(visible).collect()
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.file.display())?;
        if let Some(Location { position, .. }) = &self.location {
            write!(f, "{}:{}:", position.line, position.column)?;
        }
        write!(f, " {}", self.message)
    }
}

/// An error that has no place yet. `Source::report` gives it one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub(crate) kind: InputErrorKind,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
}

impl Problem {
    pub(crate) fn new(kind: InputErrorKind, message: impl Into<String>) -> Self {
        let (message, help) = (message.into(), None);
        Self {
            kind,
            message,
            help,
        }
    }

    pub(crate) fn unusable(message: impl Into<String>) -> Self {
        Self::new(InputErrorKind::Unusable, message)
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        let help = Some(help.into());
        Self { help, ..self }
    }

    /// The problem as an error about a whole file.
    pub(crate) fn in_file(self, file: &Path) -> InputError {
        InputError {
            help: self.help,
            ..InputError::new(file, self.message).with_kind(self.kind)
        }
    }
}

impl From<String> for Problem {
    fn from(message: String) -> Self {
        Self::unusable(message)
    }
}

impl From<&str> for Problem {
    fn from(message: &str) -> Self {
        Self::unusable(message)
    }
}
