//! The premise at which a rule stopped, with the values that it had.

use crate::language::Scene;
use crate::language::{Pattern, Premise, Role, Rule, SortId};
use crate::logic::builtin::names;
use crate::search::engine::Obstacle;
use crate::search::explain::{Cause, Reason};

fn sort_of(scene: Scene, rule: &Rule, pattern: &Pattern) -> Option<SortId> {
    match pattern {
        Pattern::Var(var) => Some(rule.variables[*var].sort),
        Pattern::Construct(form, _) => Some(scene.set.signature.constructor(*form).sort),
        Pattern::Join(_, parts) => parts.iter().find_map(|part| sort_of(scene, rule, part)),
        Pattern::Ground(_) => None,
    }
}

/// The premise with its functions worked out, unless it is about one of the loader's judgements.
fn evaluated(scene: Scene, rule: &Rule, premise: &Premise, reason: &Reason) -> Option<String> {
    if let (Premise::Equal(left, right), [_, _]) = (premise, &reason.arguments[..]) {
        let sort = sort_of(scene, rule, left).or(sort_of(scene, rule, right));
        let side = |at: usize| {
            reason.arguments[at].map_or("?".to_owned(), |term| {
                let printer = scene.narrow().printer();
                printer.term(term, sort.unwrap_or(SortId::ANY))
            })
        };
        return Some(format!("{} = {}", side(0), side(1)));
    }
    let (atom, _) = premise.dependency()?;
    if scene.set.judgement(atom.judgement).role == Role::Auxiliary || reason.arguments.is_empty() {
        return None;
    }
    let text = scene.printer().goal(atom.judgement, &reason.arguments);
    Some(match reason.cause {
        Cause::Holds(_) => format!("not({text})"),
        _ => text,
    })
}

/// What a binder or an index says, which no premise spells out.
fn unwritten(scene: Scene, rule: &Rule, premise: &Premise, reason: &Reason) -> Option<String> {
    let (plumbing, (atom, _)) = (&scene.set.signature.plumbing, premise.dependency()?);
    let &Pattern::Var(var) = atom.arguments.first()? else {
        return None;
    };
    let show = |at: usize, sort| {
        Some(
            scene
                .narrow()
                .printer()
                .term((*reason.arguments.get(at)?)?, sort),
        )
    };
    let value = show(0, rule.variables[var].sort)?;
    if plumbing.judgement(&names::FRESH) == Some(atom.judgement) {
        return Some(format!(
            "{value} to be a new name, which the conclusion, the rules and the facts don't have"
        ));
    }
    plumbing
        .indexing
        .as_ref()
        .filter(|it| it.length == atom.judgement)?;
    Some(format!("length({value}) = {}", show(1, SortId::ANY)?))
}

pub(crate) fn premise_text(scene: Scene, reason: &Reason) -> String {
    let (rule, printer) = (scene.set.rule(reason.attempt.rule), scene.printer());
    let Obstacle::Premise(at) = reason.attempt.obstacle else {
        return "a hint rules it out".to_owned();
    };
    let premise = &rule.premises[at];
    if let Some(text) = unwritten(scene, rule, premise, reason) {
        return text;
    }
    let mut written = rule.written_premises.iter();
    let written = written.find(|written| written.premises.contains(&at));
    let is_whole = written.is_some_and(|written| written.premises.end == at + 1);
    let has_functions = written.is_some_and(|written| written.premises.len() > 1);
    let written = written.map(|written| {
        printer.fragments(rule, &written.fragments, |var| reason.attempt.bindings[var])
    });
    let is_known = reason.arguments.iter().all(Option::is_some);
    let is_computed = matches!(reason.cause, Cause::False | Cause::Holds(None));
    let evaluated = evaluated(scene, rule, premise, reason);
    if let (
        Some(member),
        Premise::ForAll { item, .. } | Premise::Select { item, .. } | Premise::Collect { item, .. },
    ) = (reason.member, premise)
    {
        let item = &rule.variables[*item];
        let member = scene.narrow().printer().term(member, item.sort);
        let whole = written
            .or(evaluated)
            .unwrap_or_else(|| "a member".to_owned());
        return format!("{whole}, where {} is {member}", item.name);
    }
    // A language of definitions has judgements of its own for finding values, which say nothing to a reader.
    let is_computed = is_computed && (is_known || scene.set.definitions.is_none());
    match (written, evaluated) {
        (Some(written), Some(evaluated)) if has_functions && is_computed => {
            format!("{written}, that is, {evaluated}")
        }
        (Some(written), Some(_)) if is_whole && !is_known => written,
        (_, Some(text)) | (Some(text), None) => text,
        (None, None) if matches!(reason.cause, Cause::Holds(_)) => "a negation".to_owned(),
        (None, None) => "a condition".to_owned(),
    }
}
