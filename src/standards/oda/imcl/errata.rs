//! Applies errata to definitions.
//!
//! A patch is matched on the syntax tree, so layout and redundant brackets don't matter. A
//! conjunction also matches a run of adjacent conjuncts. Outside terms, a hole such as `$rest`
//! stands for any formula; as the first conjunct of an inner conjunction, it takes as many
//! conjuncts as the others leave.

use rustc_hash::FxHashMap;

use super::syntax::{
    Connective, Definition, Erratum, Expression, Formula, FormulaKind, Patch, Span, SymbolPart,
};
use super::walk::NodeMut as Node;

/// An erratum that does not fit. The span is that of the patch, in the erratum's file.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("erratum {erratum}: definition {number} {misfit}")]
pub(crate) struct PatchError {
    pub(crate) erratum: String,
    pub(crate) number: String,
    pub(crate) span: Span,
    pub(crate) misfit: Misfit,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum Misfit {
    #[error("does not exist")]
    NoDefinition,
    #[error("has {found} of what is to be replaced, not {expected}")]
    Count { expected: usize, found: usize },
}

/// Applies the errata in turn, and appends their helper definitions.
///
/// What a patch inserts takes the span of what it replaces, so a definition's spans stay in one file.
pub(crate) fn apply_errata<'a>(
    mut definitions: Vec<Definition>,
    errata: impl IntoIterator<Item = &'a Erratum>,
) -> Result<Vec<Definition>, PatchError> {
    for erratum in errata {
        for patch in &erratum.patches {
            for number in &patch.kind.definitions {
                let definition = definitions
                    .iter_mut()
                    .find(|definition| definition.number == *number);
                definition
                    .ok_or(Misfit::NoDefinition)
                    .and_then(|definition| amend(definition, &patch.kind, &erratum.name))
                    .map_err(|misfit| PatchError {
                        erratum: erratum.name.clone(),
                        number: number.clone(),
                        span: patch.span,
                        misfit,
                    })?;
            }
        }
        let added = |helper: &Definition| Definition {
            errata: vec![erratum.name.clone()],
            ..helper.clone()
        };
        definitions.extend(erratum.helpers.iter().map(added));
    }
    Ok(definitions)
}

fn amend(definition: &mut Definition, patch: &Patch, erratum: &str) -> Result<(), Misfit> {
    let body = match &mut definition.body {
        Expression::Formula(formula) => Node::Formula(formula),
        Expression::Term(term) => Node::Term(term),
    };
    let found = replace(body, patch);
    if found != patch.times {
        return Err(Misfit::Count {
            expected: patch.times,
            found,
        });
    }
    if !definition.errata.iter().any(|name| name == erratum) {
        definition.errata.push(erratum.to_owned());
    }
    Ok(())
}

/// Replaces the outermost matches at or under `node`, and counts them.
fn replace(mut node: Node<'_>, patch: &Patch) -> usize {
    match (&mut node, &patch.old, &patch.new) {
        (Node::Term(term), Expression::Term(old), Expression::Term(new)) if **term == *old => {
            let span = term.span;
            **term = new.clone();
            fill(node, span, &Holes::default());
            return 1;
        }
        (Node::Formula(formula), Expression::Formula(old), Expression::Formula(new)) => {
            if let FormulaKind::Connected(Connective::And, operands) = &mut formula.kind {
                let found = replace_conjuncts(operands, old, new, patch);
                if operands.len() == 1 {
                    **formula = operands.remove(0);
                }
                return found;
            }
            let mut holes = Holes::default();
            if matches(old, formula, &mut holes) {
                **formula = instance(new, formula.span, &holes);
                return 1;
            }
        }
        _ => {}
    }
    node.children()
        .into_iter()
        .map(|child| replace(child, patch))
        .sum()
}

fn replace_conjuncts(
    operands: &mut Vec<Formula>,
    old: &Formula,
    new: &Formula,
    patch: &Patch,
) -> usize {
    let wanted = conjuncts(old);
    let (mut index, mut found) = (0, 0);
    while index < operands.len() {
        let mut holes = Holes::default();
        let end = index + wanted.len();
        if let Some(run) = operands.get(index..end)
            && all_match(wanted, run, &mut holes)
        {
            let replacement = instance(new, extent(run), &holes);
            operands.splice(index..end, conjuncts(&replacement).iter().cloned());
            index += conjuncts(&replacement).len();
            found += 1;
        } else {
            found += replace(Node::Formula(&mut operands[index]), patch);
            index += 1;
        }
    }
    found
}

fn conjuncts(formula: &Formula) -> &[Formula] {
    match &formula.kind {
        FormulaKind::Connected(Connective::And, operands) => operands,
        _ => std::slice::from_ref(formula),
    }
}

/// The span of a run of one formula or more.
fn extent(run: &[Formula]) -> Span {
    Span {
        start: run[0].span.start,
        end: run[run.len() - 1].span.end,
    }
}

type Holes<'a> = FxHashMap<&'a str, Formula>;

fn hole(formula: &Formula) -> Option<&str> {
    match &formula.kind {
        FormulaKind::Call(call) => match call.symbol.0.as_slice() {
            [SymbolPart::Word(name)] if name.starts_with('$') => Some(name),
            _ => None,
        },
        _ => None,
    }
}

/// Whether `formula` is `pattern` with its holes filled.
pub(super) fn fits(pattern: &Formula, formula: &Formula) -> bool {
    matches(pattern, formula, &mut Holes::default())
}

fn matches<'a>(pattern: &'a Formula, formula: &Formula, holes: &mut Holes<'a>) -> bool {
    use FormulaKind::{Connected, Not, Quantified};
    if let Some(name) = hole(pattern) {
        return holes.entry(name).or_insert_with(|| formula.clone()) == formula;
    }
    match (&pattern.kind, &formula.kind) {
        (Connected(Connective::And, patterns), Connected(Connective::And, operands))
            if operands.len() > patterns.len() =>
        {
            let (front, rest) = operands.split_at(operands.len() - patterns.len() + 1);
            let front = Formula {
                kind: Connected(Connective::And, front.to_vec()),
                span: extent(front),
            };
            hole(&patterns[0]).is_some()
                && matches(&patterns[0], &front, holes)
                && all_match(&patterns[1..], rest, holes)
        }
        (Connected(wanted, patterns), Connected(found, operands)) => {
            wanted == found && all_match(patterns, operands, holes)
        }
        (Quantified(wanted, pattern), Quantified(found, body)) => {
            wanted == found && matches(pattern, body, holes)
        }
        (Not(pattern), Not(operand)) => matches(pattern, operand, holes),
        _ => pattern == formula,
    }
}

fn all_match<'a>(patterns: &'a [Formula], formulas: &[Formula], holes: &mut Holes<'a>) -> bool {
    patterns.len() == formulas.len()
        && patterns
            .iter()
            .zip(formulas)
            .all(|(pattern, formula)| matches(pattern, formula, holes))
}

fn instance(template: &Formula, span: Span, holes: &Holes<'_>) -> Formula {
    let mut formula = template.clone();
    fill(Node::Formula(&mut formula), span, holes);
    formula
}

/// Fills the holes of a copied template, and moves the rest of it to `span`.
fn fill(mut node: Node<'_>, span: Span, holes: &Holes<'_>) {
    let filling = |formula: &Formula| holes.get(hole(formula)?);
    match &mut node {
        Node::Term(term) => term.span = span,
        Node::Formula(formula) => {
            if let Some(filling) = filling(formula) {
                **formula = filling.clone();
                return;
            }
            formula.span = span;
            if let FormulaKind::Connected(Connective::And, operands) = &mut formula.kind {
                for mut operand in std::mem::take(operands) {
                    if let Some(filling) = filling(&operand) {
                        operands.extend_from_slice(conjuncts(filling));
                    } else {
                        fill(Node::Formula(&mut operand), span, holes);
                        operands.push(operand);
                    }
                }
                return;
            }
        }
    }
    for child in node.children() {
        fill(child, span, holes);
    }
}
