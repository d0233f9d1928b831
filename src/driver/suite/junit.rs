//! Results as JUnit XML.

use std::path::Path;
use std::time::Duration;

use super::Case;
use crate::base::{InputError, write_file};
use crate::views::escape_markup as escape;

/// How a test went. The first line of a text is its summary.
pub(super) enum Mark {
    Passed,
    Failure(String),
    /// It has no result.
    Error(String),
    Skipped(String),
}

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
    pub(super) fn of(case: &Case, time: Duration, mark: Mark) -> Test {
        let file = case.file.display().to_string();
        Test {
            suite: file.clone(),
            name: case.name.clone(),
            place: (file, case.line),
            time,
            mark,
        }
    }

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
