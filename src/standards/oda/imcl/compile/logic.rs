//! Formulas that say the same in another shape.

use crate::standards::oda::imcl::syntax::{
    Binder, Connective, Formula, FormulaKind, Quantifier, Range, Relation, Span, Spanned, Term,
    TermKind,
};
use crate::standards::oda::imcl::walk::Node;

/// A node that stands nowhere in the text.
pub(super) fn node<Kind>(kind: Kind) -> Spanned<Kind> {
    Spanned {
        kind,
        span: Span::default(),
    }
}

pub(super) fn variable(name: &str) -> Term {
    node(TermKind::Variable(name.to_owned()))
}

pub(super) fn relation(left: Term, relation: Relation, right: Term) -> Formula {
    node(FormulaKind::Relation(left.into(), relation, right.into()))
}

/// `name = term`
pub(super) fn assignment(name: &str, term: &Term) -> Formula {
    relation(variable(name), Relation::Equal, term.clone())
}

/// `x ∈ range`, or `x ∈̂ range`
pub(super) fn membership(name: &str, range: &Range) -> Formula {
    let sign = match range.of_spots {
        true => Relation::SpotIn,
        false => Relation::In,
    };
    relation(variable(name), sign, (*range.set).clone())
}

pub(super) fn not(formula: &Formula) -> Formula {
    match &formula.kind {
        FormulaKind::Not(operand) => (**operand).clone(),
        _ => node(FormulaKind::Not(formula.clone().into())),
    }
}

/// `and` or `or` of any number of operands.
pub(super) fn connected(connective: Connective, mut operands: Vec<Formula>) -> Formula {
    match operands.len() {
        0 => node(FormulaKind::Truth(connective == Connective::And)),
        1 => operands.remove(0),
        _ => node(FormulaKind::Connected(connective, operands)),
    }
}

pub(super) fn exists(name: &str, range: Option<Range>, body: Formula) -> Formula {
    let binder = Binder {
        quantifier: Quantifier::Exists,
        variable: name.to_owned(),
        range,
    };
    node(FormulaKind::Quantified(binder, body.into()))
}

pub(super) fn conjuncts(formula: &Formula) -> Vec<&Formula> {
    match &formula.kind {
        FormulaKind::Connected(Connective::And, operands) => {
            operands.iter().flat_map(conjuncts).collect()
        }
        _ => vec![formula],
    }
}

/// The ways in which `formula` can hold.
pub(super) fn disjuncts(formula: &Formula) -> Vec<Formula> {
    let both = |left, right| connected(Connective::And, vec![left, right]);
    match &formula.kind {
        FormulaKind::Connected(connective, operands) => match (connective, operands.as_slice()) {
            (Connective::Or, _) => operands.iter().flat_map(disjuncts).collect(),
            (Connective::Impl, [a, b]) => [vec![not(a)], disjuncts(b)].concat(),
            (Connective::Iff, [a, b]) => vec![both(a.clone(), b.clone()), both(not(a), not(b))],
            (Connective::Xor, [a, b]) => vec![both(a.clone(), not(b)), both(not(a), b.clone())],
            _ => vec![formula.clone()],
        },
        FormulaKind::Quantified(binder, body) if is_open_existential(binder) => {
            let close = |way: Formula| match mentions(&way, &binder.variable) {
                true => exists(&binder.variable, None, way),
                false => way,
            };
            disjuncts(body).into_iter().map(close).collect()
        }
        _ => vec![formula.clone()],
    }
}

/// The ways in which `formula` can be false. Built-in tests are negated one by one, which needs no refutation.
pub(super) fn failures(formula: &Formula) -> Vec<Formula> {
    let node = Node::Formula(formula);
    match node.calls().is_empty() && node.bound_variables().is_empty() {
        true => conjuncts(formula).into_iter().map(not).collect(),
        false => vec![not(formula)],
    }
}

fn is_open_existential(binder: &Binder) -> bool {
    binder.quantifier == Quantifier::Exists && binder.range.is_none()
}

fn mentions(formula: &Formula, name: &str) -> bool {
    Node::Formula(formula).free_variables().contains(name)
}

/// The negation, pushed in far enough to show the equations and ranges that could bound a variable.
pub(super) fn negation(formula: &Formula) -> Formula {
    let each = |operands: &[Formula]| operands.iter().map(negation).collect();
    match &formula.kind {
        FormulaKind::Connected(connective, operands) => match (connective, operands.as_slice()) {
            (Connective::And, _) => connected(Connective::Or, each(operands)),
            (Connective::Or, _) => connected(Connective::And, each(operands)),
            (Connective::Impl, [a, b]) => connected(Connective::And, vec![a.clone(), negation(b)]),
            _ => not(formula),
        },
        FormulaKind::Quantified(binder, body) if binder.quantifier == Quantifier::All => {
            exists(&binder.variable, binder.range.clone(), negation(body))
        }
        FormulaKind::Relation(left, sign @ (Relation::NotEqual | Relation::NotIn), right) => {
            let sign = match sign {
                Relation::NotEqual => Relation::Equal,
                _ => Relation::In,
            };
            relation((**left).clone(), sign, (**right).clone())
        }
        _ => not(formula),
    }
}

/// The range that the first conjunct of `condition` gives to the variable, and the other conjuncts.
pub(super) fn leading_range(name: &str, condition: &Formula) -> Option<(Range, Formula)> {
    let conjuncts = conjuncts(condition);
    let FormulaKind::Relation(member, sign @ (Relation::In | Relation::SpotIn), set) =
        &conjuncts.first()?.kind
    else {
        return None;
    };
    if **member != variable(name) || Node::Term(set).free_variables().contains(name) {
        return None;
    }
    let range = Range {
        of_spots: *sign == Relation::SpotIn,
        set: set.clone(),
    };
    let rest = conjuncts[1..].iter().copied().cloned().collect();
    Some((range, connected(Connective::And, rest)))
}

/// A quantifier's range and what it governs there, whether or not it is abbreviated as in 4.6.
pub(super) fn bounded(binder: &Binder, body: &Formula) -> Option<(Range, Formula)> {
    match (&binder.range, binder.quantifier, &body.kind) {
        (Some(range), ..) => Some((range.clone(), body.clone())),
        (None, Quantifier::Exists, _) => leading_range(&binder.variable, body),
        (None, Quantifier::All, FormulaKind::Connected(Connective::Impl, sides)) => {
            let (range, rest) = leading_range(&binder.variable, &sides[0])?;
            let sides = vec![rest, sides[1].clone()];
            Some((range, node(FormulaKind::Connected(Connective::Impl, sides))))
        }
        _ => None,
    }
}

/// The term, the atom and the consequent of `term = 'atom' impl consequent`.
pub(super) fn case(formula: &Formula) -> Option<(&Term, &Term, &Formula)> {
    let FormulaKind::Connected(Connective::Impl, sides) = &formula.kind else {
        return None;
    };
    let FormulaKind::Relation(subject, Relation::Equal, atom) = &sides[0].kind else {
        return None;
    };
    matches!(atom.kind, TermKind::Atom(_)).then_some((subject, atom, &sides[1]))
}

/// Cases on one term with distinct atoms, of which at most one applies, as one disjunction.
pub(super) fn choice(cases: &[&Formula]) -> Option<Formula> {
    let cases: Vec<_> = cases.iter().copied().map(case).collect::<Option<_>>()?;
    let subject = cases.first()?.0;
    let applies = |&(_, atom, then): &(&Term, &Term, &Formula)| {
        let test = relation(subject.clone(), Relation::Equal, atom.clone());
        connected(Connective::And, vec![test, then.clone()])
    };
    let atoms = TermKind::Collection(cases.iter().map(|case| case.1.clone()).collect());
    let none = relation(subject.clone(), Relation::NotIn, node(atoms));
    let ways = [none].into_iter().chain(cases.iter().map(applies));
    Some(connected(Connective::Or, ways.collect()))
}
