//! The `json` format. `docs/reference/json.md` describes it.

use serde::Serialize;

use super::{Figure, Ground};
use crate::base::InputError;
use crate::language::RuleName;
use crate::language::{RuleId, RuleSet};
use crate::search::explain::Complaint;

/// The version of every JSON report.
pub(crate) const VERSION: u32 = 1;

/// A node of a derivation. Its premises are the positions of earlier ones.
#[derive(Serialize)]
pub(crate) struct StepEntry {
    judgement: String,
    /// "rule", or why it holds without one.
    by: &'static str,
    #[serde(flatten)]
    rule: Option<RuleName>,
    premises: Vec<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_cut: bool,
    /// The number that opens it, if it is cut.
    #[serde(skip_serializing_if = "Option::is_none")]
    focus: Option<usize>,
}

/// The nodes of the derivation, each after its premises and the conclusion last.
pub(crate) fn derivation(figure: &Figure) -> Vec<StepEntry> {
    let step = |at: usize| {
        let item = &figure.items[at];
        let (by, rule) = match item.ground {
            Ground::Rule(rule) => ("rule", Some(figure.scene.set.rule(rule).into())),
            Ground::Other(word) => (word, None),
        };
        StepEntry {
            judgement: figure.text(at),
            by,
            rule,
            premises: item.children.clone(),
            is_cut: item.is_cut,
            focus: item.is_cut.then_some(item.number),
        }
    };
    (0..figure.items.len()).map(step).collect()
}

#[derive(Serialize)]
pub(crate) struct RuleCount {
    #[serde(flatten)]
    rule: RuleName,
    steps: usize,
}

pub(crate) fn rule_counts(set: &RuleSet, counts: &[(RuleId, usize)]) -> Vec<RuleCount> {
    let entry = |&(rule, steps): &(RuleId, usize)| RuleCount {
        rule: set.rule(rule).into(),
        steps,
    };
    counts.iter().map(entry).collect()
}

#[derive(Serialize)]
pub(crate) struct ErrorEntry {
    file: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<u32>,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related: Vec<ErrorEntry>,
    #[serde(flatten)]
    rule: Option<RuleName>,
}

impl From<&Complaint> for ErrorEntry {
    fn from(complaint: &Complaint) -> Self {
        ErrorEntry {
            related: complaint.related.iter().map(ErrorEntry::from).collect(),
            rule: complaint.rule.clone(),
            ..ErrorEntry::from(&complaint.error)
        }
    }
}

impl From<&InputError> for ErrorEntry {
    fn from(error: &InputError) -> Self {
        let position = error.location.as_ref().map(|location| location.position);
        ErrorEntry {
            file: error.file.display().to_string(),
            line: position.map(|position| position.line),
            column: position.map(|position| position.column),
            message: error.message.clone(),
            help: error.help.clone(),
            related: Vec::new(),
            rule: None,
        }
    }
}

/// Indented, with the controls that JSON lets through escaped as well.
pub(crate) fn pretty(value: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(value).unwrap_or_default() + "\n";
    let is_unsafe = |c| c != '\n' && crate::language::notation::token::steers_terminal(c);
    if !text.contains(is_unsafe) {
        return text;
    }
    let escape = |c| match is_unsafe(c) {
        true => format!("\\u{:04x}", c as u32),
        false => String::from(c),
    };
    text.chars().map(escape).collect()
}
