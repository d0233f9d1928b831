//! Making documents: a conformance suite for a schema, or one that tells two schemas apart.
//!
//! Documents are proposed from the grammar, or by varying others. The rules label each, and a label counts only
//! if the kernel has checked it. Proposals come in batches of a fixed size, so the threads change nothing.

mod difference;
mod folder;
mod proposals;
mod suite;

use std::path::{Path, PathBuf};

use serde_json::json;

pub use difference::Difference;

use super::{Error, Outcome, Schema};
use crate::standards::xml::sample::Coverage;
use crate::views::json::{VERSION, pretty};
use crate::views::{Verdict, View, printable};

/// How many proposals are labelled at once.
const BATCH: usize = 16;
/// A search ends after this many proposals in a row that were all of no use.
const PATIENCE: usize = 640;
/// It ends too after this many that are undecided, as each of those runs to a limit.
const MOST_UNDECIDED: usize = 16;
/// How many of the unused elements a summary names.
const NAMED: usize = 12;

/// Which documents [`Schema::sample`] and [`Schema::tell_from`] make.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Sampling {
    count: Option<usize>,
    seed: u64,
    folder: Option<PathBuf>,
    is_valid_only: bool,
}

impl Sampling {
    /// Documents from the schema's grammar, by the seed 0.
    pub fn new() -> Sampling {
        Sampling::default()
    }

    /// How many documents are wanted, by default 100; or how many are tried to tell schemas apart, by default 3,000.
    pub fn count(mut self, count: usize) -> Sampling {
        self.count = Some(count);
        self
    }

    /// Where the random choices start. With the same files and the same release, a seed always gives the same documents.
    pub fn seed(mut self, seed: u64) -> Sampling {
        self.seed = seed;
        self
    }

    /// Varies the valid documents in this folder, or this one document, and does not start from the grammar.
    pub fn varying(mut self, path: impl AsRef<Path>) -> Sampling {
        self.folder = Some(path.as_ref().to_owned());
        self
    }

    /// Makes no near misses.
    pub fn valid_only(mut self, on: bool) -> Sampling {
        self.is_valid_only = on;
        self
    }
}

/// A document that was made, with the verdict that the kernel checked.
#[derive(Clone, Debug)]
pub struct Sample {
    name: String,
    text: String,
    origin: Option<String>,
    error: Option<Error>,
}

impl Sample {
    /// The name for its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The document.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Valid or invalid.
    pub fn verdict(&self) -> Verdict {
        self.error
            .as_ref()
            .map_or(Verdict::Valid, |_| Verdict::Invalid)
    }

    /// The one error of a near miss, with the rule that it breaks.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// Which document it was made from and by what change, if it was.
    pub fn origin(&self) -> Option<&str> {
        self.origin.as_deref()
    }
}

/// The documents that [`Schema::sample`] made, the valid ones first. They are all different.
#[derive(Clone, Debug)]
pub struct Samples {
    schema: PathBuf,
    documents: Vec<Sample>,
    coverage: Option<Coverage>,
    notes: Vec<String>,
}

impl Samples {
    /// The documents.
    pub fn documents(&self) -> &[Sample] {
        &self.documents
    }

    /// What else the user should know, such as why there are fewer than were wanted.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// How many documents there are, which rules the near misses break, and which elements are used.
    pub fn summary(&self) -> String {
        let errors = Vec::from_iter(self.documents.iter().filter_map(Sample::error));
        let valid = self.documents.len() - errors.len();
        let mut text = format!("{valid} valid and {} invalid, each checked\n", errors.len());
        let mut rules = Vec::from_iter(errors.iter().filter_map(|it| it.rule()));
        rules.sort_unstable();
        let mut counts = Vec::from_iter(rules.chunk_by(|a, b| a == b));
        counts.sort_by_key(|it| std::cmp::Reverse(it.len()));
        if !counts.is_empty() {
            let counts = counts.iter().map(|it| format!("{} ({})", it.len(), it[0]));
            text += &format!("rules broken: {}\n", abridged(counts));
        }
        if let Some(Coverage { possible, unused }) = &self.coverage {
            text += &format!(
                "elements used: {} of the {possible} that can occur",
                possible - unused.len()
            );
            if !unused.is_empty() {
                text += &format!("; not {}", abridged(unused.iter().cloned()));
            }
            text += "\n";
        }
        printable(&text).into_owned()
    }

    /// All of it as versioned JSON.
    pub fn json(&self) -> String {
        let documents = self.documents.iter().map(|it| {
            json!({
                "name": it.name,
                "verdict": it.verdict(),
                "origin": it.origin,
                "error": it.error().map(error_as_json),
                "text": it.text,
            })
        });
        let coverage = self.coverage.as_ref();
        pretty(&json!({
            "version": VERSION,
            "status": 0,
            "documents": Vec::from_iter(documents),
            "elements": coverage.map(|it| json!({"possible": it.possible, "unused": it.unused})),
            "notes": self.notes,
        }))
    }
}

fn error_as_json(error: &Error) -> serde_json::Value {
    json!({
        "line": error.position().map(|it| it.0),
        "column": error.position().map(|it| it.1),
        "message": error.message(),
        "rule": error.rule(),
        "section": error.section(),
    })
}

fn abridged(mut items: impl Iterator<Item = String>) -> String {
    let first = Vec::from_iter(items.by_ref().take(NAMED)).join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}

/// Whether a document is valid, if the kernel has checked that it is or that it is not.
fn label(outcome: &Outcome) -> Option<bool> {
    match outcome.verdict() {
        Verdict::Valid | Verdict::Invalid if outcome.is_checked() => {
            Some(outcome.verdict() == Verdict::Valid)
        }
        _ => None,
    }
}

/// The label of a text, with no work spent on explaining it.
fn label_of(schema: &Schema, text: &str) -> Option<bool> {
    label(&schema.validate_alone("document", text, &View::new().verdict_only(true)))
}
