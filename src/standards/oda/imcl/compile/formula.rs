//! Formulas, as premises. Each conjunct keeps its text and its place in the order.

use super::draft::{Draft, Scope, fragments};
use super::helper::Sought;
use super::{Compiled, Compiler, logic, spots};
use crate::language::{Atom, Fragment, JudgementId, Pattern, Premise, Written};
use crate::standards::oda::imcl::syntax::{
    Binder, Connective, Formula, FormulaKind, Quantifier, Range, Relation, Sort, Term, TermKind,
};
use crate::standards::oda::imcl::walk::{Names, Node};

struct Conjunct {
    formula: Formula,
    scope: Scope,
    text: Vec<Fragment>,
    free: Names,
    /// For the range of an `∃`, which `formula` spells out.
    choice: Option<Choice>,
    premises: Vec<Premise>,
}

struct Choice {
    variable: String,
    range: Range,
    body: Formula,
    /// The scope outside the quantifier.
    outer: Scope,
}

impl Conjunct {
    fn new(formula: Formula, scope: &Scope) -> Self {
        Conjunct {
            text: fragments(Node::Formula(&formula), scope),
            free: Node::Formula(&formula).free_variables(),
            formula,
            scope: scope.clone(),
            choice: None,
            premises: Vec::new(),
        }
    }

    /// The variables that must be determined before it can be tested, or its range gone through.
    fn unknown(&self, draft: &Draft) -> Names {
        match &self.choice {
            Some(choice) => draft.unknown(
                &choice.outer,
                &Node::Term(&choice.range.set).free_variables(),
            ),
            None => draft.unknown(&self.scope, &self.free),
        }
    }
}

/// Lists the conjuncts of `formula`. The variable of an `∃` joins the rule if it has no range, so
/// that hints can name it, or if the `∃` is all that the rule says.
fn split(
    draft: &mut Draft,
    scope: &Scope,
    formula: &Formula,
    alone: bool,
    all: &mut Vec<Conjunct>,
) {
    match &formula.kind {
        FormulaKind::Connected(Connective::And, operands) => {
            for operand in operands {
                split(draft, scope, operand, false, all);
            }
        }
        FormulaKind::Quantified(binder, body) if binder.quantifier == Quantifier::Exists => {
            let bounded = logic::bounded(binder, body);
            if match bounded {
                Some(_) => !alone,
                None => logic::disjuncts(formula).len() > 1,
            } {
                return all.push(Conjunct::new(formula.clone(), scope));
            }
            let mut inner = scope.clone();
            if bounded.is_some()
                || Node::Formula(body)
                    .free_variables()
                    .contains(&binder.variable)
            {
                draft.introduce(&mut inner, [&binder.variable], false);
            }
            let Some((range, body)) = bounded else {
                return split(draft, &inner, body, alone, all);
            };
            let conjunct = Conjunct::new(logic::membership(&binder.variable, &range), &inner);
            let choice = Some(Choice {
                variable: binder.variable.clone(),
                range,
                body: body.clone(),
                outer: scope.clone(),
            });
            all.push(Conjunct { choice, ..conjunct });
            split(draft, &inner, &body, alone, all);
        }
        _ => all.push(Conjunct::new(formula.clone(), scope)),
    }
}

/// Makes one conjunct of each run of cases on one term, so that those that don't apply cost no step.
fn merge_cases(conjuncts: Vec<Conjunct>) -> Vec<Conjunct> {
    let mut runs: Vec<Vec<Conjunct>> = Vec::new();
    for next in conjuncts {
        let goes_with = |other: &Conjunct| {
            let cases = logic::case(&other.formula).zip(logic::case(&next.formula));
            cases.is_some_and(|(a, b)| a.0 == b.0 && a.1 != b.1) && other.scope == next.scope
        };
        match runs.last_mut().filter(|run| run.iter().all(goes_with)) {
            Some(run) => run.push(next),
            None => runs.push(vec![next]),
        }
    }
    let merge = |mut run: Vec<Conjunct>| {
        let cases: Vec<&Formula> = run.iter().map(|conjunct| &conjunct.formula).collect();
        let Some(formula) = logic::choice(&cases).filter(|_| cases.len() > 1) else {
            return run.remove(0);
        };
        let written = logic::connected(Connective::And, cases.into_iter().cloned().collect());
        Conjunct {
            formula,
            ..Conjunct::new(written, &run[0].scope)
        }
    };
    runs.into_iter().map(merge).collect()
}

impl Compiler<'_> {
    /// Gives an empty draft the premises for `formula`, which is a whole definition's if `is_stated`.
    pub(super) fn conjunction(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        formula: &Formula,
        is_stated: bool,
    ) -> Compiled<()> {
        let mut conjuncts = Vec::new();
        split(draft, scope, formula, true, &mut conjuncts);
        if !is_stated {
            conjuncts = merge_cases(conjuncts);
        }
        let mut waiting: Vec<&mut Conjunct> = conjuncts.iter_mut().collect();
        while !waiting.is_empty() {
            let is_solvable = |conjunct: &&mut Conjunct| {
                conjunct.choice.is_none()
                    && self.solves(&conjunct.formula, &conjunct.unknown(draft), 0)
            };
            let next = (waiting.iter())
                .position(|conjunct| conjunct.unknown(draft).is_empty())
                .or_else(|| waiting.iter().position(is_solvable));
            let conjunct = match next {
                Some(at) => {
                    let conjunct = waiting.remove(at);
                    self.conjunct(draft, conjunct)?;
                    conjunct
                }
                None => {
                    let first = &mut *waiting[0];
                    let scope = first.choice.as_ref().map_or(&first.scope, |it| &it.outer);
                    let unknown = Vec::from_iter(first.unknown(draft).pop_first());
                    self.guess(draft, scope, &unknown);
                    first
                }
            };
            conjunct.premises.append(&mut draft.premises);
        }
        for conjunct in conjuncts {
            let start = draft.premises.len();
            draft.premises.extend(conjunct.premises);
            draft.written.push(Written {
                fragments: conjunct.text,
                premises: start..draft.premises.len(),
            });
        }
        Ok(())
    }

    fn conjunct(&mut self, draft: &mut Draft, conjunct: &Conjunct) -> Compiled<()> {
        let Some(choice) = &conjunct.choice else {
            return self.solve(draft, &conjunct.scope, &conjunct.formula, 0);
        };
        let candidates = self.candidates(
            draft,
            &choice.outer,
            &choice.variable,
            &choice.range,
            &choice.body,
        )?;
        let item = conjunct.scope[&choice.variable].clone();
        draft.hold(self.builtin("member", [item, candidates]));
        Ok(())
    }

    /// Adds premises that hold if `formula`, whose free variables are known, has this truth value.
    pub(super) fn test(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        formula: &Formula,
        truth: bool,
    ) -> Compiled<()> {
        let atom = match &formula.kind {
            FormulaKind::Truth(value) if *value == truth => return Ok(()),
            FormulaKind::Truth(_) => {
                let nothing = Pattern::Ground(crate::logic::term::Term::EMPTY_SET);
                draft.hold(different(nothing.clone(), nothing));
                return Ok(());
            }
            FormulaKind::Not(operand) => return self.test(draft, scope, operand, !truth),
            FormulaKind::Is(sort, term) => {
                let value = self.value(draft, scope, term)?;
                self.builtin(sort_test(*sort), [value])
            }
            FormulaKind::Relation(left, relation, right) => {
                return self.relate(draft, scope, left, *relation, right, truth);
            }
            FormulaKind::Call(call) => self.call(draft, scope, call)?,
            FormulaKind::Quantified(binder, body) if binder.quantifier == Quantifier::All => {
                match logic::bounded(binder, body) {
                    None => return self.test(draft, scope, &logic::negation(formula), !truth),
                    Some((range, body)) if truth => {
                        return self.for_all(draft, scope, binder, range, body);
                    }
                    Some(_) => self.helper(scope, formula, Sought::Values(&[]))?,
                }
            }
            _ => self.helper(scope, formula, Sought::Values(&[]))?,
        };
        draft.premises.push(assert(atom, truth));
        Ok(())
    }

    fn relate(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        left: &Term,
        relation: Relation,
        right: &Term,
        truth: bool,
    ) -> Compiled<()> {
        // A selection or a comprehension is worked out once for all that is looked for in it.
        let [member, whole] = [left, right].map(Node::Term);
        let is_shared = matches!(relation, Relation::In | Relation::NotIn)
            && !whole.bound_variables().is_empty()
            && !member.free_variables().is_subset(&whole.free_variables());
        let left = self.value(draft, scope, left)?;
        let right = match is_shared {
            true => self.remembered(draft, scope, right)?,
            false => self.value(draft, scope, right)?,
        };
        let truth = truth != matches!(relation, Relation::NotEqual | Relation::NotIn);
        let (name, arguments) = match relation {
            Relation::Equal | Relation::NotEqual => {
                match truth {
                    true => draft.equate(left, right),
                    false => draft.hold(different(left, right)),
                }
                return Ok(());
            }
            Relation::Less => ("less", [left, right]),
            Relation::LessOrEqual => ("at-most", [left, right]),
            Relation::Greater => ("less", [right, left]),
            Relation::GreaterOrEqual => ("at-most", [right, left]),
            Relation::In | Relation::NotIn => ("imcl-in", [left, right]),
            Relation::SpotIn => ("imcl-spot-in", [left, right]),
            Relation::ProperSubset => ("imcl-proper-subset", [left, right]),
            Relation::Subset => ("imcl-subset", [left, right]),
            Relation::ProperSuperset => ("imcl-proper-subset", [right, left]),
            Relation::Superset => ("imcl-subset", [right, left]),
        };
        let atom = self.builtin(name, arguments);
        draft.premises.push(assert(atom, truth));
        Ok(())
    }

    fn for_all(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        binder: &Binder,
        range: Range,
        body: Formula,
    ) -> Compiled<()> {
        let name = binder.variable.as_str();
        let of_spots = range.of_spots;
        let mut range = self.candidates(draft, scope, name, &range, &logic::not(&body))?;
        if let Some(names) = spots::names_in_question(name, &body).filter(|_| of_spots) {
            let names = self.row(draft, scope, names)?;
            range = self.apply(draft, "imcl-named", vec![range, names]);
        }
        let body = spots::cases_on_parts(name, &body).unwrap_or(body);
        let item = draft.local(name);
        let mut inner = scope.clone();
        inner.insert(name.to_owned(), Pattern::Var(item));
        let is_variable = |term: &Term| matches!(term.kind, TermKind::Variable(_));
        let body = match &body.kind {
            FormulaKind::Call(call) if call.arguments.iter().all(is_variable) => {
                self.call(draft, &inner, call)?
            }
            _ => self.helper(&inner, &body, Sought::Values(&[]))?,
        };
        draft.premises.push(Premise::ForAll { item, range, body });
        Ok(())
    }
}

fn assert(atom: Atom, truth: bool) -> Premise {
    match truth {
        true => Premise::Holds(atom),
        false => Premise::Not(atom),
    }
}

fn different(left: Pattern, right: Pattern) -> Atom {
    Atom {
        judgement: JudgementId::DIFFERENT,
        arguments: vec![left, right],
    }
}

fn sort_test(sort: Sort) -> &'static str {
    match sort {
        Sort::Atom => "imcl-atom",
        Sort::Nat => "imcl-natural",
        Sort::Int => "imcl-integer",
        Sort::Real => "imcl-real",
        Sort::Col => "imcl-is-collection",
        Sort::Nom => "imcl-is-nomination",
        Sort::Cat => "imcl-is-catenation",
        Sort::Spotset => "imcl-spotset",
        Sort::Single => "imcl-single",
    }
}
