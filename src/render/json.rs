//! The `json` format. `docs/json.md` describes it.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Scene;
use super::outline::{Ground, Node, Outline};
use crate::explain::Failure;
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

#[derive(Serialize)]
pub(crate) struct RuleName {
    rule: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    section: Option<String>,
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

/// A goal on the best path of a failure.
#[derive(Serialize)]
pub(crate) struct FailedGoal {
    goal: String,
    attempts: Vec<FailedRule>,
    instead: Vec<String>,
}

#[derive(Serialize)]
struct FailedRule {
    #[serde(flatten)]
    rule: RuleName,
    fails_at: String,
}

/// The goals from the top down. Each is the premise at which the first attempt of the one before fails.
pub(crate) fn failure(scene: Scene, top: &Failure) -> Vec<FailedGoal> {
    let path = std::iter::successors(Some(top), |failure| {
        failure.reasons.first()?.cause.as_deref()
    });
    let describe = |failure: &Failure| FailedGoal {
        goal: scene.printer().goal(failure.judgement, &failure.arguments),
        attempts: (failure.reasons.iter())
            .map(|reason| FailedRule {
                rule: scene.set.rule(reason.attempt.rule).into(),
                fails_at: super::text::obstacle(scene, reason),
            })
            .collect(),
        instead: failure
            .instead
            .iter()
            .map(|row| scene.printer().judgement(failure.judgement, row))
            .collect(),
    };
    path.map(describe).collect()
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
        }
    }
}
