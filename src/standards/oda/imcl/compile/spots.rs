//! Quantifiers that look only at the names and components of their spots, as most do, and so need fewer steps.

use super::logic;
use crate::standards::oda::imcl::syntax::{
    Connective, Formula, FormulaKind, Prefix, Quantifier, Relation, Term, TermKind,
};
use crate::standards::oda::imcl::walk::{Node, NodeMut};

/// Each part of a spot, and a variable for it that no IMCL text can name.
const PARTS: [(Prefix, &str); 2] = [(Prefix::Name, "%name"), (Prefix::Component, "%component")];

/// A longer list of names would leave out too few spots to be worth going through.
const MOST_NAMES: usize = 12;

/// `N spot` or `C spot`
fn part(operator: Prefix, spot: &str) -> Term {
    logic::node(TermKind::Prefix(operator, logic::variable(spot).into()))
}

/// A few atoms such that `body` holds of each spot with any other name, as it only says `N spot = 'a' impl …`.
pub(super) fn names_in_question<'f>(spot: &str, body: &'f Formula) -> Option<Vec<&'f Term>> {
    let name = part(Prefix::Name, spot);
    let is_atom = |term: &Term| matches!(term.kind, TermKind::Atom(_));
    let tested = |test: &'f Formula| match &test.kind {
        FormulaKind::Relation(left, relation, right) if **left == name => {
            match (relation, &right.kind) {
                (Relation::Equal, TermKind::Atom(_)) => Some(std::slice::from_ref(&**right)),
                (Relation::In, TermKind::Collection(atoms)) if atoms.iter().all(is_atom) => {
                    Some(&atoms[..])
                }
                _ => None,
            }
        }
        _ => None,
    };
    let mut names = Vec::new();
    for conjunct in logic::conjuncts(body) {
        let FormulaKind::Connected(Connective::Impl, sides) = &conjunct.kind else {
            return None;
        };
        names.extend(logic::conjuncts(&sides[0]).into_iter().find_map(tested)?);
    }
    (names.len() <= MOST_NAMES).then_some(names)
}

/// The same cases, asked of the spot's name and component if they depend on nothing else. Then all the
/// attributes with one name and value share a derivation.
pub(super) fn cases_on_parts(spot: &str, body: &Formula) -> Option<Formula> {
    let (cases, node) = (logic::conjuncts(body), Node::Formula(body));
    let are_cases = cases.len() > 1 && cases.iter().all(|it| logic::case(it).is_some());
    if !are_cases || node.bound_variables().contains(spot) {
        return None;
    }
    let mut body = body.clone();
    for (operator, variable) in PARTS {
        replace(NodeMut::Formula(&mut body), &part(operator, spot), variable);
    }
    let free = Node::Formula(&body).free_variables();
    let is_part = |name: &String| PARTS.iter().any(|it| it.1 == name);
    let bind = |body, (operator, variable): (Prefix, &str)| {
        let conjuncts = vec![logic::assignment(variable, &part(operator, spot)), body];
        logic::exists(variable, None, logic::connected(Connective::And, conjuncts))
    };
    // An enclosing quantifier may have been treated so too, and then its parts are not this one's.
    let is_own = free.iter().all(is_part) && !node.free_variables().iter().any(is_part);
    is_own.then(|| PARTS.into_iter().fold(body, bind))
}

fn replace(node: NodeMut, old: &Term, variable: &str) {
    match node {
        NodeMut::Term(term) if term == old => *term = logic::variable(variable),
        node => (node.children().into_iter()).for_each(|child| replace(child, old, variable)),
    }
}

/// For `∃p ∈̂ spots (member = N p)`, or the same with `C`, the built-in that gives all such members, and `spots`.
pub(super) fn image<'f>(member: &str, condition: &'f Formula) -> Option<(&'static str, &'f Term)> {
    let FormulaKind::Quantified(binder, body) = &condition.kind else {
        return None;
    };
    let range = binder.range.as_ref().filter(|range| range.of_spots)?;
    let gives = |operator| **body == logic::assignment(member, &part(operator, &binder.variable));
    let builtin = match (gives(Prefix::Name), gives(Prefix::Component)) {
        (true, _) => "imcl-spot-names",
        (_, true) => "imcl-spot-components",
        _ => return None,
    };
    let is_plain = binder.quantifier == Quantifier::Exists
        && binder.variable != member
        && !Node::Term(&range.set).free_variables().contains(member);
    is_plain.then_some((builtin, &range.set))
}
