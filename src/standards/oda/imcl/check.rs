//! Checks that every variable is bound, and that every symbol is used as it is defined.

use rustc_hash::FxHashSet;

use super::error::{Problem, SyntaxError};
use super::syntax::{
    Call, Definition, Expression, Formula, FormulaKind, Span, Symbol, Term, TermKind,
};
use crate::base::nearest;

type Checked = Result<(), SyntaxError>;

/// The symbols that a set of definitions defines.
#[derive(Default)]
pub(crate) struct Signature<'a> {
    symbols: FxHashSet<&'a Symbol>,
}

/// A fault in a definition. Its span is in the file that holds that definition.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("in definition {number}: {error}")]
pub(crate) struct DefinitionError {
    pub(crate) number: String,
    pub(crate) error: SyntaxError,
}

impl<'a> Signature<'a> {
    /// Checks the definitions against one another.
    pub(crate) fn of(definitions: &'a [Definition]) -> Result<Self, DefinitionError> {
        let blame = |definition: &Definition, error| DefinitionError {
            number: definition.number.clone(),
            error,
        };
        let mut signature = Self::default();
        let mut numbers = FxHashSet::default();
        for definition in definitions {
            let repeated = if !numbers.insert(&definition.number) {
                definition.number.clone()
            } else if !signature.symbols.insert(&definition.symbol.kind) {
                definition.symbol.kind.to_string()
            } else {
                continue;
            };
            return Err(blame(
                definition,
                Problem::Duplicate(repeated).at(definition.symbol.span),
            ));
        }
        for definition in definitions {
            let bound: Vec<_> = definition.parameters.iter().map(String::as_str).collect();
            let checked = match &definition.body {
                Expression::Formula(formula) => signature.check_formula(formula, &bound),
                Expression::Term(term) => signature.check_term(term, &bound),
            };
            checked.map_err(|error| blame(definition, error))?;
        }
        Ok(signature)
    }

    /// The symbols of definitions that have been checked before.
    pub(crate) fn of_checked(definitions: &'a [Definition]) -> Self {
        let symbols = definitions.iter().map(|definition| &definition.symbol.kind);
        Signature {
            symbols: symbols.collect(),
        }
    }

    /// Checks a formula in which only the variables `bound` may be free.
    pub(crate) fn check_formula(&self, formula: &Formula, bound: &[&str]) -> Checked {
        match &formula.kind {
            FormulaKind::Truth(_) => Ok(()),
            FormulaKind::Is(_, term) => self.check_term(term, bound),
            FormulaKind::Relation(left, _, right) => self.check_terms([&**left, right], bound),
            FormulaKind::Call(call) => self.check_call(call, formula.span, bound),
            FormulaKind::Not(operand) => self.check_formula(operand, bound),
            FormulaKind::Connected(_, operands) => operands
                .iter()
                .try_for_each(|operand| self.check_formula(operand, bound)),
            FormulaKind::Quantified(binder, body) => {
                self.check_terms(binder.range.iter().map(|range| &*range.set), bound)?;
                self.check_under(&binder.variable, body, bound)
            }
        }
    }

    /// Checks a term in which only the variables `bound` may be free.
    pub(crate) fn check_term(&self, term: &Term, bound: &[&str]) -> Checked {
        match &term.kind {
            TermKind::Variable(name) if !bound.contains(&name.as_str()) => {
                Err(Problem::FreeVariable(name.clone()).at(term.span))
            }
            TermKind::Variable(_)
            | TermKind::Undefined
            | TermKind::Number(_)
            | TermKind::Atom(_)
            | TermKind::String(_)
            | TermKind::EmptySpotset => Ok(()),
            TermKind::Collection(members) | TermKind::Catenation(members) => {
                self.check_terms(members, bound)
            }
            TermKind::Nomination(pairs) => self.check_terms(
                pairs.iter().flat_map(|(name, component)| [name, component]),
                bound,
            ),
            TermKind::Prefix(_, operand) | TermKind::Step(operand, _) => {
                self.check_term(operand, bound)
            }
            TermKind::Infix(left, _, right) | TermKind::Pick(left, right) => {
                self.check_terms([&**left, right], bound)
            }
            TermKind::Call(call) => self.check_call(call, term.span, bound),
            TermKind::Conditional(condition, then, otherwise) => {
                self.check_formula(condition, bound)?;
                self.check_terms([&**then, otherwise], bound)
            }
            TermKind::CollectionOf(such) | TermKind::SpotsetOf(such) => {
                self.check_under(&such.variable, &such.condition, bound)
            }
            TermKind::Select(spots, such) => {
                self.check_term(spots, bound)?;
                self.check_under(&such.variable, &such.condition, bound)
            }
            TermKind::SelectNamed(spots, names) => {
                self.check_terms([&**spots].into_iter().chain(names), bound)
            }
        }
    }

    fn check_terms<'t>(
        &self,
        terms: impl IntoIterator<Item = &'t Term>,
        bound: &[&str],
    ) -> Checked {
        terms
            .into_iter()
            .try_for_each(|term| self.check_term(term, bound))
    }

    fn check_under(&self, variable: &str, body: &Formula, bound: &[&str]) -> Checked {
        self.check_formula(body, &[bound, &[variable]].concat())
    }

    fn check_call(&self, call: &Call, span: Span, bound: &[&str]) -> Checked {
        if self.symbols.contains(&call.symbol) {
            return self.check_terms(&call.arguments, bound);
        }
        let name = call.symbol.name();
        let namesakes = self.symbols.iter().filter(|symbol| symbol.name() == name);
        let problem = match namesakes.map(ToString::to_string).min() {
            Some(defined) => Problem::WrongArguments {
                defined,
                used: call.symbol.to_string(),
            },
            None => {
                let names = Vec::from_iter(self.symbols.iter().map(|symbol| symbol.name()));
                match nearest(&name, names.iter().map(String::as_str)).map(str::to_owned) {
                    Some(meant) => Problem::Misspelt { used: name, meant },
                    None => Problem::Undefined(name),
                }
            }
        };
        Err(problem.at(span))
    }
}
