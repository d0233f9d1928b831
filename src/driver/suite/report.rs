//! What running a suite comes to.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{Case, CaseRun};
use crate::views::json::{VERSION, pretty};
use crate::views::{Status, Verdict, printable};

/// How one case went.
#[derive(Clone, Debug, Serialize)]
pub struct CaseResult {
    name: String,
    #[serde(serialize_with = "serialize_path")]
    file: PathBuf,
    line: u32,
    tags: Vec<String>,
    expected: Verdict,
    verdict: Verdict,
    passed: bool,
    problem: Option<String>,
}

fn serialize_path<S: serde::Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

impl CaseResult {
    pub(super) fn of(case: &Case, run: &CaseRun) -> CaseResult {
        CaseResult {
            name: case.name.clone(),
            file: case.file.clone(),
            line: case.line,
            tags: case.tags.clone(),
            expected: case.expected.verdict,
            verdict: run.verdict,
            passed: run.problem.is_none(),
            problem: run.problem.clone(),
        }
    }

    /// The case's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file that has the case.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The line on which it starts, from 1.
    pub fn line(&self) -> u32 {
        self.line
    }

    /// The verdict that the case expects.
    pub fn expected(&self) -> Verdict {
        self.expected
    }

    /// The verdict that it got.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Why it fails, if it does.
    pub fn problem(&self) -> Option<&str> {
        self.problem.as_deref()
    }
}

/// The results of a [`Suite`](crate::Suite).
#[derive(Clone, Debug, Default)]
pub struct SuiteReport {
    /// Cases that fail, mutants that survive, and verdicts that flip.
    pub(super) faults: usize,
    /// Whether a comparison has left some case undecided.
    pub(super) is_undecided: bool,
    pub(super) cases: Vec<CaseResult>,
    pub(super) text: String,
    /// The fields of the JSON report, besides its version and status.
    pub(super) fields: serde_json::Map<String, serde_json::Value>,
    pub(super) coverage_page: Option<String>,
}

impl SuiteReport {
    /// It is a "no" if a case fails, a mutant survives, or a verdict flips. Otherwise a comparison
    /// is undecided if some case is.
    pub fn status(&self) -> Status {
        match (self.faults, self.is_undecided) {
            (1.., _) => Status::No,
            (0, true) => Status::Undecided,
            (0, false) => Status::Yes,
        }
    }

    /// Each case that was run, in order. A comparison has none.
    pub fn cases(&self) -> &[CaseResult] {
        &self.cases
    }

    /// The totals, with any coverage, mutants or changes. It follows the texts of [`Progress`].
    pub fn text(&self) -> String {
        printable(&self.text).into_owned()
    }

    /// All of it as versioned JSON.
    pub fn json(&self) -> String {
        let head = [("version", VERSION), ("status", self.status() as u32)];
        let head = head.map(|(name, value)| (name.to_owned(), value.into()));
        pretty(&serde_json::Map::from_iter(
            head.into_iter().chain(self.fields.clone()),
        ))
    }

    /// The HTML page that [`Suite::coverage_page`](crate::Suite::coverage_page) asked for.
    pub fn coverage_page(&self) -> Option<&str> {
        self.coverage_page.as_deref()
    }

    pub(super) fn add_field(&mut self, name: &str, value: impl Serialize) {
        self.fields
            .insert(name.to_owned(), serde_json::json!(value));
    }
}

/// What a run is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Running or comparing cases, or trying properties.
    Cases,
    /// Trying whether some case notices each mutant.
    Mutants,
    /// Looking for a case for each mutant that none notices.
    Suggestions,
    /// Generating answers or documents.
    Generating,
}

/// One more case or mutant is done, or some more answers or instances of a property.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being counted.
    pub stage: Stage,
    /// How many are done. Each stage and each property counts from the start again.
    pub done: usize,
    /// How many there are.
    pub total: usize,
    /// What to print now: why the case fails or flips, or its report if that was asked for. It is mostly empty.
    pub text: &'a str,
}
