//! The `json` format. `docs/json.md` describes it.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Scene;
use super::outline::{Ground, Node, Outline};
use crate::explain::Complaint;
use crate::formats::InputError;
use crate::kernel::Theorem;
use crate::rules::Rule;

/// The version of every JSON report.
pub(crate) const VERSION: u32 = 1;

/// A node of a derivation. Its premises are the positions of earlier ones.
#[derive(Serialize)]
pub(crate) struct Step {
    judgement: String,
    /// "rule", or why it holds without one.
    by: &'static str,
    #[serde(flatten)]
    rule: Option<RuleName>,
    premises: Vec<usize>,
}

#[derive(Clone, Serialize)]
pub(crate) struct RuleName {
    pub(crate) rule: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) section: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    erratum: Option<String>,
}

impl From<&Rule> for RuleName {
    fn from(rule: &Rule) -> Self {
        let section = rule.section.as_ref().map(|section| section.number.clone());
        RuleName {
            rule: rule.name.clone(),
            section,
            erratum: rule.erratum.clone(),
        }
    }
}

/// The nodes of the derivation, each after its premises and the conclusion last.
pub(crate) fn derivation(scene: Scene, theorem: &Theorem) -> Vec<Step> {
    let outline = Outline {
        scene,
        derivation: theorem.derivation(),
    };
    let (mut steps, mut positions) = (Vec::new(), FxHashMap::<Node, usize>::default());
    let mut pending = vec![(outline.root(), false)];
    while let Some((node, is_ready)) = pending.pop() {
        if positions.contains_key(&node) {
            continue;
        }
        let children = outline.children(node);
        if !is_ready {
            pending.push((node, true));
            pending.extend(children.into_iter().rev().map(|child| (child, false)));
            continue;
        }
        let (by, rule) = match outline.ground(node) {
            Ground::Rule(rule) => ("rule", Some(rule.into())),
            Ground::Other(word) => (word, None),
        };
        positions.insert(node, steps.len());
        steps.push(Step {
            judgement: outline.text(node),
            by,
            rule,
            premises: children.iter().map(|child| positions[child]).collect(),
        });
    }
    steps
}

#[derive(Serialize)]
pub(crate) struct Error {
    file: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<u32>,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related: Vec<Error>,
    #[serde(flatten)]
    rule: Option<RuleName>,
}

impl From<&Complaint> for Error {
    fn from(complaint: &Complaint) -> Self {
        Error {
            related: complaint.related.iter().map(Error::from).collect(),
            rule: complaint.rule.clone(),
            ..Error::from(&complaint.error)
        }
    }
}

impl From<&InputError> for Error {
    fn from(error: &InputError) -> Self {
        let position = error.location.as_ref().map(|location| location.position);
        Error {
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
