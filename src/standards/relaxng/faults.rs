//! From the derivations that show a schema to be incorrect, to errors at their places in it.

use super::id_types::listed_names;
use super::{PatternId, PatternKind, SchemaTerms};
use crate::base::{Errors, InputError, Problem};
use crate::language::notation::{Printer, Style};
use crate::language::{Goal, Phrase, Rule, RuleSet, SortId, phrases};
use crate::logic::kernel::{Step, Theorem, Warrant};
use crate::logic::term::{Store, Term};
use crate::search::engine::Halt;
use crate::search::prover::Prover;
use crate::standards::xml::places::name_of;

/// A shared pattern's fault is derived once for each of its uses, so the search for more is bounded.
const MOST_DERIVATIONS: usize = 1000;
const MOST_MOVES: u64 = 20_000_000;

/// Which conditions a goal says that the schema breaks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Conditions {
    /// Section 7. The rule that says what is wrong is about the pattern to blame.
    Restrictions,
    /// Those on ID-types. The first rule says what is wrong, and the last is about the pattern.
    IdCompatibility,
}

type Trail<'a> = Vec<(&'a Rule, Step<'a>)>;

/// The errors that `goal` comes to, and the first derivation of it, if it has one.
pub(super) fn find(
    terms: &SchemaTerms,
    prover: &mut Prover,
    goal: &Goal,
    conditions: Conditions,
) -> Result<Option<(InputError, Theorem)>, Halt> {
    let Some(theorem) = prover.prove(goal)? else {
        return Ok(None);
    };
    let mut errors = Errors::default();
    let mut searcher = prover.without_hints(MOST_MOVES);
    let others = searcher
        .prove_all(goal, MOST_DERIVATIONS)
        .unwrap_or_default();
    for each in [&theorem].into_iter().chain(&others) {
        let trail = trail(prover.set, each, conditions);
        errors.push(error(
            terms,
            (prover.set, searcher.store()),
            &trail,
            conditions,
        ));
    }
    Ok(errors.finish().err().map(|error| (error, theorem)))
}

/// The steps from the conclusion up to the pattern to blame, each by way of its last premise that is by a rule.
fn trail<'a>(set: &'a RuleSet, theorem: &'a Theorem, conditions: Conditions) -> Trail<'a> {
    let by_rule = |id| {
        let step = theorem.derivation().step(id);
        match step.warrant {
            Warrant::Rule(rule) => Some((set.rule(rule), step)),
            _ => None,
        }
    };
    let next = |(rule, step): &(&Rule, Step<'a>)| {
        step.premises(set)
            .filter_map(|(_, cited)| by_rule(*cited.last()?))
            .last()
            .filter(|_| rule.says.is_none() || conditions == Conditions::IdCompatibility)
    };
    std::iter::successors(by_rule(theorem.root()), next).collect()
}

fn value((rule, step): &(&Rule, Step), name: &str) -> Option<(Term, SortId)> {
    let mut variables = rule.variables.iter();
    let at = variables.position(|variable| variable.name == name && !variable.local)?;
    Some((step.values[at], rule.variables[at].sort))
}

fn error(
    terms: &SchemaTerms,
    (set, store): (&RuleSet, &Store),
    trail: &Trail,
    conditions: Conditions,
) -> InputError {
    let define = trail
        .first()
        .and_then(|first| store.as_text(value(first, "ln")?.0));
    let subjects = trail
        .iter()
        .filter_map(|(_, step)| step.conclusion.first().copied());
    let (pattern, place) = terms.locate(define, subjects);
    let Some(speaker) = trail.iter().find(|it| it.0.says.is_some()).or(trail.last()) else {
        return terms.grammar.report(place, "incorrect schema");
    };
    let printer = Printer::new(&set.signature, store, Style::BRIEF);
    let word = |phrase| match phrase {
        Phrase::Text(text) => text.to_owned(),
        Phrase::Slot { name, .. } => match value(speaker, name) {
            Some((term, _)) if name.starts_with('n') => name_of(store, term)
                .map_or("one that their wildcards share".into(), |it| {
                    format!("`{}`", it.1)
                }),
            other => other.map_or(String::new(), |(term, sort)| printer.term(term, sort)),
        },
    };
    let rule = speaker.0;
    let said = rule.says.as_ref().map_or_else(
        || format!("by rule ({})", rule.name),
        |says| phrases(says).into_iter().map(word).collect(),
    );
    let problem = match conditions {
        Conditions::IdCompatibility => {
            Problem::unusable(format!("{said} (RELAX NG DTD Compatibility section 4)"))
                .with_help("the schema can still be used without --ids")
        }
        Conditions::Restrictions => {
            let section = rule
                .section
                .as_ref()
                .map(|it| format!(" (section {})", it.number));
            let name = value(speaker, "nc").and_then(|(names, _)| name_of(store, names));
            Problem {
                help: name.and_then(|name| both_uses(terms, pattern, name)),
                ..format!("incorrect schema: {said}{}", section.unwrap_or_default()).into()
            }
        }
    };
    terms.grammar.report(place, problem)
}

/// Where each side of a group or an interleave has an attribute or an element of this name.
fn both_uses(
    terms: &SchemaTerms,
    pair: PatternId,
    (namespace, local): (&str, &str),
) -> Option<String> {
    let grammar = &terms.grammar;
    let has_name = |id: PatternId| {
        let names = match grammar[id].kind {
            PatternKind::Attribute(names, _) => names,
            PatternKind::Ref(define) => grammar.defines[define.0].name_class,
            _ => return false,
        };
        listed_names(grammar, names)
            .iter()
            .any(|it| it.is(namespace, local))
    };
    let sides = grammar[pair].kind.children();
    let uses = sides.filter_map(|side| grammar.first_within(side, has_name));
    match &Vec::from_iter(uses.map(|id| grammar.describe(grammar[id].place)))[..] {
        [first, second] => Some(format!("they are at {first} and {second}")),
        _ => None,
    }
}
