//! The one error of the library.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use super::Outcome;
use crate::base::{InputError, InputErrorKind};
use crate::search::explain::Complaint;
use crate::views::failure::text::complaint;

/// A fault at a place in a file: in rules, a goal, a schema, a document or a derivation.
///
/// It prints with its place and a snippet. The methods give the same as data.
///
/// ```
/// let error = gentzen::Rules::from_text("sort n ::= z\njugement even(n)").unwrap_err();
/// assert_eq!(error.position(), Some((2, 1)));
/// assert_eq!(error.message(), "this line is neither a declaration nor part of a rule");
/// assert!(error.help().unwrap().contains("is `judgement` meant?"));
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    complaint: Complaint,
    /// If the error is that a schema is incorrect, the outcome with the derivation of that.
    refusal: Option<Outcome>,
}

impl Error {
    /// An error about a whole file, for a program that reports its own errors beside Gentzen's.
    pub fn new(file: impl AsRef<Path>, message: impl Into<String>) -> Error {
        Error::of(InputError::new(file.as_ref(), message))
    }

    /// The same, with advice.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Error {
        self.0.complaint.error.help = Some(help.into());
        self
    }

    pub(super) fn of(complaint: impl Into<Complaint>) -> Error {
        Error(Box::new(Details {
            complaint: complaint.into(),
            refusal: None,
        }))
    }

    /// The first error of `outcome`, from which the whole of it can be had back.
    pub(super) fn of_refusal(outcome: Outcome) -> Error {
        let first = outcome.errors().first().cloned();
        let mut error =
            first.unwrap_or_else(|| Error::new(outcome.subject(), outcome.verdict().word()));
        error.0.refusal = Some(outcome);
        error
    }

    /// This error, and then the others that its reader found.
    pub(super) fn into_all(mut self) -> impl Iterator<Item = Error> {
        let others = self.0.complaint.error.take_others();
        [self].into_iter().chain(others.into_iter().map(Error::of))
    }

    pub(super) fn take_refusal(&mut self) -> Option<Outcome> {
        self.0.refusal.take()
    }

    pub(super) fn complaint(&self) -> &Complaint {
        &self.0.complaint
    }

    /// The file that it is in. A text that came from no file has a name such as `goal`.
    pub fn file(&self) -> &Path {
        &self.complaint().error.file
    }

    /// The line and the column, both from 1, if the error has a place.
    ///
    /// ```
    /// let error = gentzen::Rules::load("naturals")?.goal("z + + z").unwrap_err();
    /// assert_eq!(error.position(), Some((1, 5)));
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn position(&self) -> Option<(u32, u32)> {
        let position = self.complaint().error.location.as_ref()?.position;
        Some((position.line, position.column))
    }

    /// The bytes that it is about, in the file's text as UTF-8 with no byte order mark and `\n` for each line end.
    pub fn span(&self) -> Option<Range<usize>> {
        Some(self.complaint().error.location.as_ref()?.span.clone())
    }

    /// What is wrong, on one line. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.complaint().error.message
    }

    /// What might mend it.
    pub fn help(&self) -> Option<&str> {
        self.complaint().error.help.as_deref()
    }

    /// Other places that help to understand it, each with a few words.
    pub fn related(&self) -> Vec<Error> {
        let related = self.complaint().related.iter().cloned();
        related.map(Error::of).collect()
    }

    /// The name of the rule that demands what is lacking.
    pub fn rule(&self) -> Option<&str> {
        Some(&self.complaint().rule.as_ref()?.rule)
    }

    /// The section of the standard that has that rule.
    pub fn section(&self) -> Option<&str> {
        self.complaint().rule.as_ref()?.section.as_deref()
    }

    /// Whether the input may well be right, and only goes past a limit or needs a feature that is missing.
    pub fn is_undecided(&self) -> bool {
        self.complaint().error.kind != InputErrorKind::Unusable
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Error::of(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&complaint(self.complaint()))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let error = self.complaint().error.to_string();
        f.debug_tuple("Error").field(&error).finish()
    }
}

impl std::error::Error for Error {}
