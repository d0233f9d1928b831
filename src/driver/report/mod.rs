//! The outcome for one goal, document or file, ready to print.

mod basis;
mod show;
mod stats;
mod view;

use serde::Serialize;

pub(crate) use basis::Basis;
pub(crate) use show::Context;
pub use view::Format;
pub(crate) use view::{Layout, View};

use crate::base::{InputError, InputErrorKind};
use crate::search::explain::Complaint;
use crate::views::failure::text::complaint;
use crate::views::{failure, json, printable};

/// The exit status. Of several, the highest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Yes = 0,
    No = 1,
    Unusable = 2,
    Undecided = 3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "&str")]
pub(crate) enum Verdict {
    Derivable,
    NotDerivable,
    Valid,
    Invalid,
    Correct,
    Incorrect,
    Checked,
    Faulty,
    /// A typed derivation has holes.
    Incomplete,
    Unusable,
    Undecided,
}

impl Verdict {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Verdict::Derivable => "derivable",
            Verdict::NotDerivable => "not derivable",
            Verdict::Valid => "valid",
            Verdict::Invalid => "invalid",
            Verdict::Correct => "correct",
            Verdict::Incorrect => "incorrect",
            Verdict::Checked => "checked",
            Verdict::Faulty => "faulty",
            Verdict::Incomplete => "incomplete",
            Verdict::Unusable => "unusable",
            Verdict::Undecided => "undecided",
        }
    }

    pub(crate) fn status(self) -> Status {
        use Verdict::*;
        match self {
            Derivable | Valid | Correct | Checked => Status::Yes,
            NotDerivable | Invalid | Faulty | Incomplete => Status::No,
            Incorrect | Unusable => Status::Unusable,
            Undecided => Status::Undecided,
        }
    }
}

impl From<Verdict> for &'static str {
    fn from(verdict: Verdict) -> Self {
        verdict.word()
    }
}

#[derive(Serialize)]
pub(crate) struct Report {
    /// The goal or the file.
    pub(crate) subject: String,
    pub(crate) verdict: Verdict,
    #[serde(serialize_with = "serialize_errors")]
    pub(crate) errors: Vec<Complaint>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    more_errors: bool,
    pub(crate) notes: Vec<String>,
    /// The values of the goal's unknowns.
    #[serde(skip_serializing_if = "serde_json::Map::is_empty")]
    pub(crate) unknowns: serde_json::Map<String, serde_json::Value>,
    #[serde(flatten, skip_serializing_if = "Option::is_none")]
    pub(crate) basis: Option<Basis>,
    #[serde(skip_serializing_if = "Option::is_none")]
    derivation: Option<Vec<json::Step>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule_counts: Option<Vec<json::RuleCount>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<Vec<failure::Line>>,
    /// What is said after any errors.
    #[serde(skip)]
    pub(crate) text: String,
    /// The derivation or the failure tree, in any format but JSON.
    #[serde(skip)]
    pub(crate) picture: String,
    #[serde(skip)]
    pub(crate) stats: String,
}

fn serialize_errors<S: serde::Serializer>(
    errors: &[Complaint],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(errors.iter().map(json::Error::from))
}

impl Report {
    pub(crate) fn new(verdict: Verdict, subject: &str) -> Report {
        Report {
            subject: subject.to_owned(),
            verdict,
            errors: Vec::new(),
            more_errors: false,
            notes: Vec::new(),
            unknowns: Default::default(),
            basis: None,
            derivation: None,
            rule_counts: None,
            failure: None,
            text: String::new(),
            picture: String::new(),
            stats: String::new(),
        }
    }

    pub(crate) fn of_error(error: InputError) -> Report {
        let verdict = match error.kind {
            InputErrorKind::Unusable => Verdict::Unusable,
            InputErrorKind::Limit | InputErrorKind::Unsupported => Verdict::Undecided,
        };
        Report::new(verdict, &error.file.display().to_string()).with_error(error)
    }

    pub(crate) fn undecided(subject: &str, reason: impl std::fmt::Display) -> Report {
        Report::of_error(
            InputError::new(subject.as_ref(), format!("undecided: {reason}"))
                .with_kind(InputErrorKind::Limit),
        )
    }

    pub(crate) fn with_error(mut self, error: InputError) -> Report {
        self.errors.push(error.into());
        self
    }

    /// Adds a line to the text.
    pub(crate) fn say(&mut self, line: &str) {
        self.text += &printable(line).replace('\n', "\\n");
        self.text.push('\n');
    }

    /// The errors with their snippets, and the text.
    pub(crate) fn words(&self) -> String {
        let errors = self.errors.iter().map(|error| complaint(error) + "\n");
        errors.chain([self.text.clone()]).collect()
    }
}

/// All the reports of one call, as the `json` format has them.
#[derive(Serialize)]
pub(crate) struct Reports {
    version: u32,
    status: u8,
    results: Vec<Report>,
}

impl Reports {
    pub(crate) fn new(status: Status, results: Vec<Report>) -> Self {
        Reports {
            version: json::VERSION,
            status: status as u8,
            results,
        }
    }
}
