//! Terms, as premises that compute their values.

use super::draft::{Draft, Scope};
use super::helper::Sought;
use super::{Compiled, Compiler, logic, spots};
use crate::base::deep;
use crate::language::{Atom, Pattern};
use crate::logic::term::Collection;
use crate::standards::oda::builtins::entity::COLLECTION;
use crate::standards::oda::imcl::constant::{apply, literal, operation};
use crate::standards::oda::imcl::error::Problem;
use crate::standards::oda::imcl::syntax::{
    Call, Comprehension, Connective, Formula, Range, Term, TermKind,
};

/// The variable for what a helper computes. No IMCL text can name it.
const VALUE: &str = "%value";

impl Compiler<'_> {
    /// The value of `term`, whose free variables are known.
    pub(super) fn value(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        term: &Term,
    ) -> Compiled<Pattern> {
        if let Some((name, rows)) = operation(term) {
            let row = |row| deep(|| self.row(draft, scope, row));
            let arguments = rows.into_iter().map(row).collect::<Compiled<Vec<_>>>()?;
            return Ok(self.apply(draft, name, arguments));
        }
        match &term.kind {
            TermKind::Variable(name) => Ok(scope[name].clone()),
            TermKind::Call(call) => {
                let applied = self.call(draft, scope, call)?;
                Ok(draft.result(applied))
            }
            TermKind::Conditional(condition, then, otherwise) => {
                let way = |condition, term| {
                    let conjuncts = vec![condition, logic::assignment(VALUE, term)];
                    logic::connected(Connective::And, conjuncts)
                };
                let failures = logic::failures(condition).into_iter();
                let mut ways = vec![way((**condition).clone(), then)];
                ways.extend(failures.map(|failure| way(failure, otherwise)));
                self.computed(draft, scope, &logic::connected(Connective::Or, ways))
            }
            TermKind::CollectionOf(such) => {
                let set = match spots::image(&such.variable, &such.condition) {
                    Some((builtin, spots)) => {
                        let spots = self.value(draft, scope, spots)?;
                        self.apply(draft, builtin, vec![spots])
                    }
                    None => self.comprehension(draft, scope, such, "imcl-construct")?,
                };
                Ok(Pattern::Construct(COLLECTION, vec![set]))
            }
            TermKind::SpotsetOf(such) => self.comprehension(draft, scope, such, "imcl-single"),
            TermKind::Select(spots, such) => self.selection(draft, scope, spots, such),
            _ => literal(&mut self.set.store, term)
                .map(Pattern::Ground)
                .ok_or(Problem::Overflow.at(term.span)),
        }
    }

    /// A defined predicate or operator, applied to its arguments.
    pub(super) fn call(&mut self, draft: &mut Draft, scope: &Scope, call: &Call) -> Compiled<Atom> {
        let arguments = call.arguments.iter();
        Ok(Atom {
            judgement: self.theory.judgement(&call.symbol),
            arguments: arguments
                .map(|argument| self.value(draft, scope, argument))
                .collect::<Compiled<_>>()?,
        })
    }

    /// The values of `terms`, as one sequence.
    pub(super) fn row<'t>(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> Compiled<Pattern> {
        let values = terms.into_iter().map(|term| self.value(draft, scope, term));
        let values = values.collect::<Compiled<_>>()?;
        Ok(self.joined(Collection::Sequence, values))
    }

    pub(super) fn joined(&mut self, collection: Collection, mut parts: Vec<Pattern>) -> Pattern {
        match constants(&parts) {
            Some(terms) => Pattern::Ground(self.set.store.join(collection, &terms)),
            None if parts.len() == 1 => parts.remove(0),
            None => Pattern::Join(collection, parts),
        }
    }

    /// The result of a built-in function, which is worked out now if its arguments are constants.
    pub(super) fn apply(
        &mut self,
        draft: &mut Draft,
        name: &str,
        arguments: Vec<Pattern>,
    ) -> Pattern {
        match constants(&arguments).and_then(|terms| apply(&mut self.set.store, name, &terms)) {
            Some(term) => Pattern::Ground(term),
            None => draft.result(self.builtin(name, arguments)),
        }
    }

    /// The value of `term`, which the search remembers.
    pub(super) fn remembered(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        term: &Term,
    ) -> Compiled<Pattern> {
        self.computed(draft, scope, &logic::assignment(VALUE, term))
    }

    /// The one value that `formula` gives to [`VALUE`]. The search remembers it.
    fn computed(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        formula: &Formula,
    ) -> Compiled<Pattern> {
        let applied = self.helper(scope, formula, Sought::Values(&[VALUE.to_owned()]))?;
        Ok(draft.result(applied))
    }

    /// The bare set of the values that meet the condition and pass the built-in `test`.
    fn comprehension(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        such: &Comprehension,
        test: &'static str,
    ) -> Compiled<Pattern> {
        let name = &such.variable;
        match logic::leading_range(name, &such.condition) {
            Some((range, rest)) => self.filter(draft, scope, name, range, rest, test),
            None => self.collect(draft, scope, &such.condition, Sought::Such(name, test)),
        }
    }

    /// As a bounded `∃`, so that its range may be indexed.
    fn filter(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        name: &str,
        range: Range,
        condition: Formula,
        test: &'static str,
    ) -> Compiled<Pattern> {
        let kept = logic::assignment(VALUE, &logic::variable(name));
        let body = logic::connected(Connective::And, vec![condition, kept]);
        let formula = logic::exists(name, Some(range), body);
        self.collect(
            draft,
            scope,
            &formula,
            Sought::Such(&VALUE.to_owned(), test),
        )
    }

    fn selection(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        spots: &Term,
        such: &Comprehension,
    ) -> Compiled<Pattern> {
        let (name, condition) = (such.variable.as_str(), &*such.condition);
        let range = Range {
            of_spots: true,
            set: spots.clone().into(),
        };
        // An index saves nothing if its range is worked out anew for each look-up.
        let spots = match self.join(draft, scope, name, &range, condition) {
            Some(_) => self.remembered(draft, scope, spots)?,
            None => self.value(draft, scope, spots)?,
        };
        let selected = self.filter(draft, scope, name, range, condition.clone(), "imcl-single")?;
        Ok(self.apply(draft, "imcl-selection", vec![spots, selected]))
    }
}

pub(super) fn constants(patterns: &[Pattern]) -> Option<Vec<crate::logic::term::Term>> {
    let constant = |pattern: &Pattern| match pattern {
        Pattern::Ground(term) => Some(*term),
        _ => None,
    };
    patterns.iter().map(constant).collect()
}
