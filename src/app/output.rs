//! Standard output and standard error.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Format, Outcome, Report, Status, View};

/// Verdicts go to standard output. Notes, inputs that got no verdict, and verdicts beside a file for
/// another program go to standard error.
#[derive(Default)]
pub(super) struct Output {
    /// The first error in writing, after which nothing more is written.
    failure: Option<io::Error>,
    /// The notes given so far, each of which is given once.
    noted: Vec<String>,
    /// The reports that wait to be printed as one JSON value.
    held: Vec<Report>,
}

pub(super) fn complain(text: &str) {
    // There is nowhere left to say that this failed.
    let _ = io::stderr().write_all(text.as_bytes());
}

impl Output {
    pub(super) fn print(&mut self, text: &str) {
        if self.failure.is_none() {
            let mut out = io::stdout().lock();
            self.failure = out
                .write_all(text.as_bytes())
                .and_then(|()| out.flush())
                .err();
        }
    }

    /// Gives a line that starts with `note:`, unless it has been given.
    pub(super) fn note(&mut self, line: String) {
        if !self.noted.contains(&line) {
            complain(&line);
            self.noted.push(line);
        }
    }

    pub(super) fn notes(&mut self, notes: &[String]) {
        notes
            .iter()
            .for_each(|it| self.note(format!("note: {it}\n")));
    }

    /// Prints documents with a blank line between them. Only for a terminal are control characters escaped.
    pub(super) fn print_documents<'a>(&mut self, documents: impl IntoIterator<Item = &'a str>) {
        let mut text = Vec::from_iter(documents).join("\n");
        if io::stdout().is_terminal() {
            let shown = |c: char| match c.is_control() && !matches!(c, '\n' | '\t') {
                true => c.escape_default().to_string(),
                false => c.to_string(),
            };
            text = text.chars().map(shown).collect();
        }
        self.print(&text);
    }

    pub(super) fn report(&mut self, report: Report) -> Status {
        let (status, format) = (report.verdict().status(), report.format());
        complain(report.stats());
        if format == Format::Json {
            self.held.push(report);
            return status;
        }
        report.notes().for_each(|note| self.note(note));
        match format.is_file() || status > Status::No {
            true => complain(&report.words()),
            false => self.print(&report.words()),
        }
        self.print(report.picture());
        status
    }

    /// Saves what the kernel has checked of an outcome.
    pub(super) fn save(&mut self, outcome: &Outcome, path: &Path) -> Result<(), Error> {
        match (outcome.derivation(), outcome.refutation()) {
            (Some(derivation), _) => derivation.save(path)?,
            (_, Some(refutation)) => refutation.save(path)?,
            (None, None) => {
                self.note("note: nothing is saved, as the kernel has checked nothing\n".to_owned())
            }
        }
        Ok(())
    }

    /// Ends a command by reporting its outcomes, after saving the first one's derivation if that is wanted.
    pub(super) fn conclude(
        &mut self,
        outcomes: Vec<Outcome>,
        view: &View,
        save: Option<&PathBuf>,
    ) -> Result<Status, Error> {
        if let Some((path, outcome)) = save.zip(outcomes.first()) {
            self.save(outcome, path)?;
        }
        let statuses = outcomes.iter().map(|it| self.report(it.render(view)));
        let status = statuses.max().unwrap_or(Status::Yes);
        // The process is about to end, and need not free their terms first.
        std::mem::forget(outcomes);
        Ok(status)
    }

    /// Prints what is held, and returns the status to exit with. A reader that has closed the pipe
    /// has seen all that it wants, so that changes nothing.
    pub(super) fn finish(mut self, status: Status) -> Status {
        let results = std::mem::take(&mut self.held);
        if !results.is_empty() {
            self.print(&Report::json(&results));
        }
        match self
            .failure
            .filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
        {
            Some(error) => {
                complain(&format!("standard output can't be written: {error}\n"));
                status.max(Status::Unusable)
            }
            None => status,
        }
    }
}
