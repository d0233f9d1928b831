//! One sentence from the failure tree, for rules that have no message for the goal.

use super::{Cause, Failures, Reason};
use crate::language::Scene;
use crate::language::{JudgementId, Pattern, Role, RuleId};
use crate::logic::kernel::{Theorem, Warrant};
use crate::logic::term::Term;
use crate::search::engine::Obstacle;
use crate::search::explain::premise_text;

/// A judgement in the words of its `reads`, if it has that and the values that it mentions.
fn in_words(scene: Scene, judgement: JudgementId, arguments: &[Option<Term>]) -> Option<String> {
    let declared = scene.set.judgement(judgement);
    let reads = declared.reads.as_ref()?;
    let position = |name: &str| declared.names.iter().position(|other| other == name);
    let reads = (declared.names.iter().zip(arguments))
        .filter(|(_, value)| value.is_none())
        .fold(reads.clone(), |reads, (name, _)| {
            reads.replace(&format!("{{{name}}}"), "?")
        });
    Some(scene.narrow().printer().template(&reads, |name| {
        let at = position(name)?;
        Some((arguments[at]?, declared.sorts[at]))
    }))
}

/// What the first step with a `says` says, looking from the conclusion up.
fn said(scene: Scene, theorem: &Theorem) -> Option<String> {
    let derivation = theorem.derivation();
    (0..=theorem.root()).rev().find_map(|id| {
        let step = derivation.step(id);
        let Warrant::Rule(rule) = step.warrant else {
            return None;
        };
        let rule = scene.set.rule(rule);
        Some(scene.printer().template(rule.says.as_ref()?, |name| {
            let mut variables = rule.variables.iter();
            let var = variables.position(|it| it.name == name && !it.local)?;
            Some((step.values[var], rule.variables[var].sort))
        }))
    })
}

fn demand(scene: Scene, failures: &Failures, reason: &Reason) -> String {
    let rule = scene.set.rule(reason.attempt.rule);
    let words = match reason.attempt.obstacle {
        Obstacle::Premise(at) => rule.premises[at].dependency(),
        Obstacle::Hint => None,
    };
    // Words would lose the shape of an argument that is known in part.
    let is_plain = |(pattern, value): (&Pattern, &Option<Term>)| {
        value.is_some() || matches!(pattern, Pattern::Var(_))
    };
    let words =
        words.filter(|(atom, _)| atom.arguments.iter().zip(&reason.arguments).all(is_plain));
    let words = words.and_then(|(atom, _)| in_words(scene, atom.judgement, &reason.arguments));
    let mut text = match (reason.cause, words) {
        (Cause::Holds(_), Some(words)) => format!("forbids that {words}"),
        (_, Some(words)) => format!("needs that {words}"),
        (_, None) => format!("needs {}", premise_text(scene, reason)),
    };
    let contrast = match reason.cause {
        Cause::Holds(Some(step)) => (failures.theorems.get(&step)).and_then(|it| said(scene, it)),
        _ => failures.below(reason).and_then(|goal| {
            let row = goal.instead.first()?;
            let arguments: Vec<_> = row.iter().copied().map(Some).collect();
            in_words(scene, goal.judgement, &arguments)
                .or_else(|| Some(scene.printer().judgement(goal.judgement, row)))
        }),
    };
    text.extend(contrast.map(|contrast| format!(", but {contrast}")));
    text
}

/// How many reasons of the best path lead to its nearest miss. That is all of them, unless the path ends in a
/// look-up which one rule takes to the end of a list: then it is the look-up as a whole that fails.
fn nearest_miss(scene: Scene, failures: &Failures) -> usize {
    let path = Vec::from_iter(failures.best_path());
    let concludes = |reason: &Reason| scene.set.rule(reason.attempt.rule).conclusion.judgement;
    let ran_out = path.last().filter(|last| {
        failures.below(last).is_some_and(|goal| {
            goal.judgement == concludes(last) && goal.reasons.is_empty() && goal.instead.is_empty()
        })
    });
    let entry = ran_out.and_then(|last| {
        let at = path
            .iter()
            .rposition(|it| it.attempt.rule != last.attempt.rule)?;
        (concludes(path[at]) != concludes(last)).then_some(at + 1)
    });
    entry.unwrap_or(path.len())
}

/// What the deepest rule among the first `depth` on the best path lacks, and that rule.
pub(super) fn headline(
    scene: Scene,
    failures: &Failures,
    depth: usize,
) -> Option<(String, RuleId)> {
    let is_stated = |judgement| scene.set.judgement(judgement).role != Role::Auxiliary;
    let (mut stated, mut deepest) = (None, None);
    for reason in failures
        .best_path()
        .take(depth.min(nearest_miss(scene, failures)))
    {
        let rule = scene.set.rule(reason.attempt.rule);
        if matches!(reason.cause, Cause::Hint | Cause::Circular) {
            break;
        }
        if is_stated(rule.conclusion.judgement) {
            stated = Some(reason.attempt.rule);
        }
        let is_opaque = matches!(reason.attempt.obstacle, Obstacle::Premise(at)
            if rule.premises[at].dependency().is_some_and(|(atom, _)| !is_stated(atom.judgement)));
        if !is_opaque || !rule.written_premises.is_empty() {
            deepest = stated.map(|stated| (stated, reason));
        }
    }
    let (rule, reason) = deepest?;
    let name = &scene.set.rule(rule).name;
    Some((
        format!("rule ({name}) {}", demand(scene, failures, reason)),
        rule,
    ))
}
