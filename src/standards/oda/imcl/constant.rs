//! Which built-in computes each form of term, and the values of constants.

use super::syntax;
use super::syntax::{Infix, Prefix, Step, TermKind};
use crate::logic::builtin::Cache;
use crate::logic::term::{Number, Store, Term};
use crate::standards::oda::builtins::entity;

/// A built-in function, and for each of its arguments the row of terms that makes it.
pub(super) type Operation<'a> = (&'static str, Vec<Vec<&'a syntax::Term>>);

pub(super) fn operation(term: &syntax::Term) -> Option<Operation<'_>> {
    Some(match &term.kind {
        TermKind::Collection(members) => ("imcl-collection", vec![members.iter().collect()]),
        TermKind::Catenation(members) => ("imcl-catenation", vec![members.iter().collect()]),
        TermKind::Nomination(pairs) => {
            let parts = pairs.iter().flat_map(|(name, component)| [name, component]);
            ("imcl-nomination", vec![parts.collect()])
        }
        // Counted without making the spots, or `TAIL` would take quadratic time.
        TermKind::Prefix(Prefix::Cardinality, spots) if entered(spots).is_some() => {
            ("imcl-width", vec![Vec::from_iter(entered(spots))])
        }
        TermKind::Pick(spots, selector) => ("imcl-pick", vec![vec![spots], vec![selector]]),
        TermKind::Prefix(operator, operand) => {
            let name = match operator {
                Prefix::OwnSpot => "imcl-own-spot",
                Prefix::Component => "imcl-component",
                Prefix::Name => "imcl-name",
                Prefix::Front => "imcl-front",
                Prefix::Rear => "imcl-rear",
                Prefix::Cardinality => "imcl-cardinality",
            };
            (name, vec![vec![operand]])
        }
        TermKind::Step(spots, step) => {
            let name = match step {
                Step::Inward => "imcl-inward",
                Step::Outward => "imcl-outward",
                Step::Innermost => "imcl-innermost",
                Step::Outermost => "imcl-outermost",
            };
            (name, vec![vec![spots]])
        }
        TermKind::Infix(left, operator, right) => {
            let name = match operator {
                Infix::Add => "imcl-add",
                Infix::Subtract => "imcl-subtract",
                Infix::Multiply => "imcl-multiply",
                Infix::Divide => "imcl-divide",
                Infix::Union => "imcl-union",
                Infix::Intersection => "imcl-intersection",
                Infix::Difference => "imcl-difference",
                Infix::Catenate => "imcl-catenate",
            };
            (name, vec![vec![left], vec![right]])
        }
        TermKind::SelectNamed(spots, names) => {
            let (name, spots) = match &spots.kind {
                TermKind::Step(outer, Step::Inward) => ("imcl-inside", outer),
                _ => ("imcl-named", spots),
            };
            (name, vec![vec![spots], names.iter().collect()])
        }
        _ => return None,
    })
}

/// The `t` of `^t.`
fn entered(spots: &syntax::Term) -> Option<&syntax::Term> {
    let TermKind::Step(own, Step::Inward) = &spots.kind else {
        return None;
    };
    match &own.kind {
        TermKind::Prefix(Prefix::OwnSpot, whole) => Some(whole),
        _ => None,
    }
}

/// The value of a term that has no parts and is not a variable.
pub(super) fn literal(store: &mut Store, term: &syntax::Term) -> Option<Term> {
    match &term.kind {
        TermKind::Undefined => Some(entity::undefined(store)),
        TermKind::EmptySpotset => Some(Term::EMPTY_SET),
        TermKind::Number(digits) => Some(store.number(Number::parse(digits)?)),
        TermKind::Atom(text) => Some(store.string(text)),
        TermKind::String(text) => {
            let atom = |character: char| store.string(character.encode_utf8(&mut [0; 4]));
            let atoms: Vec<Term> = text.chars().map(atom).collect();
            entity::catenation(store, &atoms)
        }
        _ => None,
    }
}

/// What the built-in function of this name gives, unless that is past a limit.
pub(super) fn apply(store: &mut Store, name: &str, arguments: &[Term]) -> Option<Term> {
    let builtin = crate::standards::oda::builtins::BUILTINS
        .iter()
        .find(|builtin| builtin.name == name)?;
    let row = [arguments, &[Term::EMPTY_SET]].concat();
    let answers = builtin.answers(
        store,
        &mut Cache::default(),
        Default::default(),
        &row,
        builtin.modes[0],
        1,
    );
    answers.ok()??.first()?.last().copied()
}
