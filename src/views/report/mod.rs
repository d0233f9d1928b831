//! An outcome as it is printed.

mod basis;
mod show;
mod stats;

use serde::Serialize;

pub(crate) use basis::{Basis, conclusion};
pub(crate) use stats::Stats;

use super::failure::text::{complaint, complaint_line};
use super::{Format, Status, Verdict, failure, json, printable};
use crate::search::explain::Complaint;

/// An [`Outcome`](crate::Outcome) as a [`View`](crate::View) shows it.
///
/// It prints whole with `{}`. The parts are for sending to different places, as the command line does.
/// In none of them can a document's text steer a terminal.
#[derive(Serialize)]
pub struct Report {
    /// The goal or the file.
    pub(crate) subject: String,
    verdict: Verdict,
    /// Whether the kernel has accepted a derivation or a refutation for the verdict.
    pub(crate) checked: bool,
    /// Those that it rests on.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) lemmas: Vec<String>,
    #[serde(serialize_with = "serialize_errors")]
    pub(crate) errors: Vec<Complaint>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    more_errors: bool,
    pub(crate) notes: Vec<String>,
    /// The values of the goal's unknowns.
    #[serde(skip_serializing_if = "serde_json::Map::is_empty")]
    unknowns: serde_json::Map<String, serde_json::Value>,
    /// What stands for any term of its sort in those values, and in the derivation.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    parameters: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    answers: Vec<serde_json::Map<String, serde_json::Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<super::runs::Trace>,
    #[serde(flatten, skip_serializing_if = "Option::is_none")]
    basis: Option<Basis>,
    #[serde(skip_serializing_if = "Option::is_none")]
    derivation: Option<Vec<json::StepEntry>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule_counts: Option<Vec<json::RuleCount>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<Vec<failure::Line>>,
    #[serde(skip)]
    format: Format,
    #[serde(skip)]
    has_one_line_errors: bool,
    /// What is said after any errors.
    #[serde(skip)]
    pub(crate) text: String,
    #[serde(skip)]
    pub(crate) picture: String,
    #[serde(skip)]
    stats: String,
}

fn serialize_errors<S: serde::Serializer>(
    errors: &[Complaint],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(errors.iter().map(json::ErrorEntry::from))
}

impl Report {
    pub(crate) fn new(verdict: Verdict, subject: &str, format: Format) -> Report {
        Report {
            subject: subject.to_owned(),
            verdict,
            checked: false,
            lemmas: Vec::new(),
            errors: Vec::new(),
            more_errors: false,
            notes: Vec::new(),
            unknowns: Default::default(),
            parameters: Vec::new(),
            answers: Vec::new(),
            trace: None,
            basis: None,
            derivation: None,
            rule_counts: None,
            failure: None,
            format,
            has_one_line_errors: false,
            text: String::new(),
            picture: String::new(),
            stats: String::new(),
        }
    }

    /// Adds a line to the text.
    pub(crate) fn say(&mut self, line: &str) {
        self.text += &printable(line).replace('\n', "\\n");
        self.text.push('\n');
    }

    /// Spells the words as the scene's style has it. Lines quoted from a file stay as they are there.
    pub(crate) fn spell_in(&mut self, scene: crate::language::Scene) {
        for Complaint { error, rule, .. } in &mut self.errors {
            let name = rule.as_mut().map(|it| &mut it.rule);
            for text in [&mut error.message]
                .into_iter()
                .chain(&mut error.help)
                .chain(name)
            {
                *text = scene.spelt(text);
            }
        }
        for text in self.notes.iter_mut().chain([&mut self.text]) {
            *text = scene.spelt(text);
        }
        if matches!(self.format, Format::Text | Format::Tree) {
            self.picture = scene.spelt(&self.picture);
        }
    }

    /// The outcome's verdict, or [`Verdict::Unusable`] if the view selects a step that is not there.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The format that it is in.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The errors with their snippets, the verdict, and the values of the unknowns.
    pub fn words(&self) -> String {
        let errors = self
            .errors
            .iter()
            .map(|error| match self.has_one_line_errors {
                true => complaint_line(error) + "\n",
                false => complaint(error) + "\n",
            });
        errors.chain([self.text.clone()]).collect()
    }

    /// The derivation or the failure tree, in any format but JSON.
    pub fn picture(&self) -> &str {
        &self.picture
    }

    /// The notes, each a line that starts with `note:`.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let notes = self.notes.iter();
        notes.map(|note| format!("note: {}\n", printable(note)))
    }

    /// What the search cost, if [`Options::stats`](crate::Options::stats) asked for it.
    pub fn stats(&self) -> &str {
        &self.stats
    }

    /// The reports as one versioned JSON value. Only those in [`Format::Json`] have their derivations in it.
    pub fn json(reports: &[Report]) -> String {
        #[derive(Serialize)]
        struct Reports<'a> {
            version: u32,
            status: u8,
            results: &'a [Report],
        }
        let statuses = reports.iter().map(|report| report.verdict.status());
        json::pretty(&Reports {
            version: json::VERSION,
            status: statuses.max().unwrap_or(Status::Yes) as u8,
            results: reports,
        })
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.format == Format::Json {
            return f.write_str(&json::pretty(self));
        }
        let notes = String::from_iter(self.notes());
        write!(f, "{notes}{}{}{}", self.words(), self.picture, self.stats)
    }
}

impl std::fmt::Debug for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut tuple = f.debug_tuple("Report");
        tuple.field(&self.subject).field(&self.verdict).finish()
    }
}
