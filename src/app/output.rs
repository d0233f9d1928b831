//! Standard output and standard error.

use std::io::{self, Write};

use crate::driver::report::{Format, Report, Reports, Status};
use crate::views::printable;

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

    pub(super) fn print_json(&mut self, value: &impl serde::Serialize) {
        self.print(&crate::views::json::pretty(value));
    }

    pub(super) fn note(&mut self, note: &str) {
        if self.noted.iter().all(|given| given != note) {
            complain(&format!("note: {}\n", printable(note)));
            self.noted.push(note.to_owned());
        }
    }

    pub(super) fn report(&mut self, format: Format, report: Report) -> Status {
        let status = report.verdict.status();
        complain(&report.stats);
        if format == Format::Json {
            self.held.push(report);
            return status;
        }
        report.notes.iter().for_each(|note| self.note(note));
        match format.is_file() || status > Status::No {
            true => complain(&report.words()),
            false => self.print(&report.words()),
        }
        self.print(&report.picture);
        status
    }

    /// Prints what is held, and returns the status to exit with. A reader that has closed the pipe
    /// has seen all that it wants, so that changes nothing.
    pub(super) fn finish(mut self, status: Status) -> Status {
        let results = std::mem::take(&mut self.held);
        if !results.is_empty() {
            self.print_json(&Reports::new(status, results));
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
