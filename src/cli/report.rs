//! The outcome for one goal, document or file, ready to print in either format.

use serde::Serialize;

use super::flags::{Format, ViewFlags};
use crate::explain::{Complaint, Places, why_not};
use crate::formats::{InputError, InputErrorKind};
use crate::kernel::Theorem;
use crate::prover::Prover;
use crate::render::{Scene, failure, json, text};
use crate::rules::Goal;

/// The exit status. Of several, the highest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Yes = 0,
    No = 1,
    Unusable = 2,
    Undecided = 3,
}

#[derive(Serialize)]
pub(super) struct Report {
    #[serde(skip)]
    pub(super) status: Status,
    /// The goal or the file.
    pub(super) subject: String,
    verdict: &'static str,
    #[serde(serialize_with = "serialize_errors")]
    pub(super) errors: Vec<Complaint>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    more_errors: bool,
    pub(super) notes: Vec<String>,
    /// The values of the goal's unknowns.
    #[serde(skip_serializing_if = "serde_json::Map::is_empty")]
    pub(super) unknowns: serde_json::Map<String, serde_json::Value>,
    #[serde(flatten, skip_serializing_if = "Option::is_none")]
    pub(super) basis: Option<super::check::Basis>,
    #[serde(skip_serializing_if = "Option::is_none")]
    derivation: Option<Vec<json::Step>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<Vec<failure::Line>>,
    /// What the text format prints after any errors.
    #[serde(skip)]
    pub(super) text: Vec<u8>,
}

fn serialize_errors<S: serde::Serializer>(
    errors: &[Complaint],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(errors.iter().map(json::Error::from))
}

impl Report {
    pub(super) fn new(status: Status, subject: String, verdict: &'static str) -> Report {
        let (errors, notes, text) = Default::default();
        Report {
            status,
            subject,
            verdict,
            errors,
            more_errors: false,
            notes,
            unknowns: Default::default(),
            basis: None,
            derivation: None,
            failure: None,
            text,
        }
    }

    pub(super) fn of_error(error: InputError) -> Report {
        let (status, verdict) = match error.kind {
            InputErrorKind::Unusable => (Status::Unusable, "unusable"),
            InputErrorKind::Limit | InputErrorKind::Unsupported => (Status::Undecided, "undecided"),
        };
        Report::new(status, error.file.display().to_string(), verdict).with_error(error)
    }

    pub(super) fn undecided(subject: &str, reason: impl std::fmt::Display) -> Report {
        Report::of_error(
            InputError::new(subject.as_ref(), format!("undecided: {reason}"))
                .with_kind(InputErrorKind::Limit),
        )
    }

    pub(super) fn with_error(mut self, error: InputError) -> Report {
        self.errors.push(error.into());
        self
    }

    /// Adds a line to the text format.
    pub(super) fn say(&mut self, line: &str) {
        self.text.extend(
            crate::render::printable(line)
                .replace('\n', "\\n")
                .bytes()
                .chain([b'\n']),
        );
    }

    pub(super) fn show_derivation(&mut self, view: &ViewFlags, scene: Scene, theorem: &Theorem) {
        match view.format() {
            // Writing to memory can't fail.
            Format::Text => drop(text::derivation(&mut self.text, scene, theorem)),
            Format::Json => self.derivation = Some(json::derivation(scene, theorem)),
        }
    }

    /// Adds why `goal` has no derivation. With no document to complain of, the tree is always shown.
    pub(super) fn show_failure(
        &mut self,
        view: &ViewFlags,
        prover: &mut Prover,
        goal: &Goal,
        places: Option<&dyn Places>,
    ) {
        let request = view.request(places);
        let why = why_not(prover, goal, &request);
        match (places, view.format()) {
            (None, Format::Text) => {
                for complaint in &why.complaints {
                    self.say(&format!("because {}", complaint.error.message));
                    complaint
                        .error
                        .help
                        .iter()
                        .for_each(|help| self.say(&format!("  help: {help}")));
                }
            }
            _ => self.errors.extend(why.complaints),
        }
        self.more_errors = why.is_cut_short;
        if why.is_cut_short {
            self.say("there are more errors; raise --max-errors to see them");
        }
        match view.format() {
            Format::Text => drop(failure::text::tree(
                &mut self.text,
                &why.tree,
                request.style.ascii,
            )),
            Format::Json => self.failure = Some(why.tree),
        }
    }
}
