//! Standard output and standard error.

use std::io::{self, BufWriter, Stdout, Write};

use super::flags::Format;
use super::{Report, Status};
use crate::render::failure::text::complaint;
use crate::render::{json, printable};

/// Verdicts go to standard output; notes, and inputs that got no verdict, to standard error.
pub(super) struct Output {
    out: BufWriter<Stdout>,
    /// The first error in writing, after which nothing more is written.
    failure: Option<io::Error>,
    /// The notes given so far, each of which is given once.
    noted: Vec<String>,
    /// The reports that wait to be printed as one JSON value.
    held: Vec<Report>,
}

impl Default for Output {
    fn default() -> Self {
        Output {
            out: BufWriter::new(io::stdout()),
            failure: None,
            noted: Vec::new(),
            held: Vec::new(),
        }
    }
}

fn complain(text: &str) {
    // There is nowhere left to say that this failed.
    let _ = writeln!(io::stderr(), "{text}");
}

impl Output {
    pub(super) fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if self.failure.is_none() {
            self.failure = write(&mut self.out).and_then(|()| self.out.flush()).err();
        }
    }

    pub(super) fn write_json(&mut self, value: &impl serde::Serialize) {
        self.write(|out| {
            serde_json::to_writer_pretty(&mut *out, value)?;
            writeln!(out)
        });
    }

    pub(super) fn report(&mut self, format: Format, report: Report) -> Status {
        let status = report.status;
        if format == Format::Json {
            self.held.push(report);
            return status;
        }
        for note in report.notes {
            if !self.noted.contains(&note) {
                complain(&format!("note: {}", printable(&note)));
                self.noted.push(note);
            }
        }
        for error in &report.errors {
            match status {
                Status::Yes | Status::No => self.write(|out| writeln!(out, "{}", complaint(error))),
                Status::Unusable | Status::Undecided => complain(&complaint(error)),
            }
        }
        self.write(|out| out.write_all(&report.text));
        status
    }

    pub(super) fn report_all(&mut self, format: Format, reports: Vec<Report>) -> Status {
        reports
            .into_iter()
            .map(|report| self.report(format, report))
            .max()
            .unwrap_or(Status::Yes)
    }

    /// Prints what is held, and returns the status to exit with. A reader that has closed the pipe
    /// has seen all that it wants, so that changes nothing.
    pub(super) fn finish(mut self, status: Status) -> Status {
        #[derive(serde::Serialize)]
        struct Reports {
            version: u32,
            status: u8,
            results: Vec<Report>,
        }
        let results = std::mem::take(&mut self.held);
        if !results.is_empty() {
            self.write_json(&Reports {
                version: json::VERSION,
                status: status as u8,
                results,
            });
        }
        match self
            .failure
            .take()
            .filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
        {
            Some(error) => {
                complain(&format!("standard output can't be written: {error}"));
                status.max(Status::Unusable)
            }
            None => status,
        }
    }
}
