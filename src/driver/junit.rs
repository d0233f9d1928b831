//! Results as JUnit XML.

use std::path::Path;
use std::time::Duration;

use super::Error;
use crate::base::{InputError, write_file};
use crate::views::report::Report;
use crate::views::{Status, escape_markup as escape};

/// The reports of one run, as the tests of a JUnit suite. A "no" is a failure, and input that is unusable
/// or undecided is an error.
///
/// ```no_run
/// use gentzen::{JUnit, Schema, View};
///
/// let (schema, mut results) = (Schema::load("book.rnc")?, JUnit::new("book.rnc"));
/// results.add(&schema.validate("book.xml").render(&View::new()));
/// results.save("results.xml")?;
/// # Ok::<(), gentzen::Error>(())
/// ```
#[derive(Debug)]
pub struct JUnit {
    suite: String,
    tests: Vec<Test>,
}

impl JUnit {
    /// An empty suite of this name.
    pub fn new(suite: impl Into<String>) -> JUnit {
        let (suite, tests) = (suite.into(), Vec::new());
        JUnit { suite, tests }
    }

    /// Adds a test, named for the report's subject.
    pub fn add(&mut self, report: &Report) {
        let first = report.errors.first().map(|it| &it.error);
        let place = first.and_then(|it| {
            Some((
                it.file.display().to_string(),
                it.location.as_ref()?.position.line,
            ))
        });
        self.tests.push(Test {
            suite: self.suite.clone(),
            name: report.subject.clone(),
            place: place.unwrap_or_else(|| (report.subject.clone(), 1)),
            time: Duration::ZERO,
            mark: match report.verdict().status() {
                Status::Yes => Mark::Passed,
                Status::No => Mark::Failure(report.words()),
                _ => Mark::Error(report.words()),
            },
        });
    }

    /// Writes the file to the disk, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(write(path.as_ref(), &self.tests)?)
    }
}

/// How a test went. The first line of a text is its summary.
#[derive(Debug)]
pub(super) enum Mark {
    Passed,
    Failure(String),
    /// It has no result.
    Error(String),
    Skipped(String),
}

#[derive(Debug)]
pub(super) struct Test {
    /// Tests that follow one another and share this make a suite.
    pub(super) suite: String,
    pub(super) name: String,
    /// A file and a line.
    pub(super) place: (String, u32),
    pub(super) time: Duration,
    pub(super) mark: Mark,
}

impl Test {
    /// The element that says what is amiss, and its text.
    fn remark(&self) -> Option<(&'static str, &str)> {
        match &self.mark {
            Mark::Passed => None,
            Mark::Failure(text) => Some(("failure", text)),
            Mark::Error(text) => Some(("error", text)),
            Mark::Skipped(text) => Some(("skipped", text)),
        }
    }

    fn xml(&self) -> String {
        let [suite, name, file] = [&self.suite, &self.name, &self.place.0].map(|it| escape(it));
        let (line, time) = (self.place.1, self.time.as_secs_f64());
        let remark = self.remark().map_or(String::new(), |(element, text)| {
            let message = escape(text.lines().next().unwrap_or_default());
            format!(
                r#"<{element} message="{message}">{}</{element}>"#,
                escape(text)
            )
        });
        format!(
            r#"<testcase name="{name}" classname="{suite}" file="{file}" line="{line}" time="{time:.3}">{remark}</testcase>"#
        )
    }
}

fn counts(tests: &[Test]) -> String {
    let count = |element| {
        tests
            .iter()
            .filter_map(Test::remark)
            .filter(|it| it.0 == element)
            .count()
    };
    let (failures, errors) = (count("failure"), count("error"));
    let time = tests
        .iter()
        .map(|it| it.time)
        .sum::<Duration>()
        .as_secs_f64();
    format!(
        r#"tests="{}" failures="{failures}" errors="{errors}" time="{time:.3}""#,
        tests.len()
    )
}

pub(super) fn write(path: &Path, tests: &[Test]) -> Result<(), InputError> {
    write_file(path, |file| {
        writeln!(file, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(file, "<testsuites {}>", counts(tests))?;
        for suite in tests.chunk_by(|one, next| one.suite == next.suite) {
            let name = escape(&suite[0].suite);
            writeln!(file, r#"  <testsuite name="{name}" {}>"#, counts(suite))?;
            suite
                .iter()
                .try_for_each(|test| writeln!(file, "    {}", test.xml()))?;
            writeln!(file, "  </testsuite>")?;
        }
        writeln!(file, "</testsuites>")
    })
}
