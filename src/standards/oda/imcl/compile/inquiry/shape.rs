//! The questions for each form of formula.

use super::{Planner, Setting};
use crate::standards::oda::imcl::compile::solve::operands;
use crate::standards::oda::imcl::compile::{Compiled, logic};
use crate::standards::oda::imcl::explain::inquiry::{Demand, Inquiry, Question, Shape, Witness};
use crate::standards::oda::imcl::syntax::{
    Binder, Connective, Formula, FormulaKind, Infix, Quantifier, Range, Relation, Sort, Term,
    TermKind,
};
use crate::standards::oda::imcl::walk::{Names, Node};

impl Planner<'_> {
    fn conjuncts(&mut self, formulas: &[&Formula], setting: &Setting) -> Compiled<Vec<Inquiry>> {
        let numbered = |(formula, position): (&&Formula, usize)| {
            let mut setting = setting.clone();
            (setting.conjunct).extend((formulas.len() > 1).then_some(position));
            self.inquiry(formula, &setting)
        };
        formulas.iter().zip(1..).map(numbered).collect()
    }

    fn alternatives(&mut self, formulas: &[Formula], setting: &Setting) -> Compiled<Shape> {
        let ways = formulas.iter().map(|way| self.inquiry(way, setting));
        Ok(Shape::Or(ways.collect::<Compiled<_>>()?))
    }

    fn implication(&mut self, a: &Formula, b: &Formula, setting: &Setting) -> Compiled<Shape> {
        let condition = self.compiler.ask(a, &[])?;
        Ok(Shape::Implies(condition, self.inquiry(b, setting)?.into()))
    }

    pub(super) fn shape(&mut self, formula: &Formula, setting: &Setting) -> Compiled<Shape> {
        let shape = match &formula.kind {
            FormulaKind::Connected(connective, operands) => match (connective, &operands[..]) {
                (Connective::And, _) => {
                    let conjuncts = self.conjuncts(&Vec::from_iter(operands), setting)?;
                    Some(Shape::And(conjuncts))
                }
                (Connective::Or, _) => Some(self.alternatives(operands, setting)?),
                (Connective::Impl, [a, b]) => Some(self.implication(a, b, setting)?),
                (Connective::Iff, [a, b]) => {
                    let mut direction = |a, b| {
                        Ok(Inquiry {
                            text: formula.to_string(),
                            conjunct: setting.conjunct.clone(),
                            test: None,
                            place: None,
                            templates: Vec::new(),
                            shape: self.implication(a, b, setting)?,
                        })
                    };
                    let both: [Compiled<_>; 2] = [direction(a, b), direction(b, a)];
                    Some(Shape::And(both.into_iter().collect::<Compiled<_>>()?))
                }
                _ => None,
            },
            FormulaKind::Quantified(binder, body) if binder.quantifier == Quantifier::All => {
                self.universal(binder, body, setting)?
            }
            FormulaKind::Quantified(..) => match &logic::disjuncts(formula)[..] {
                [_] => self.existential(formula, setting)?,
                ways => Some(self.alternatives(ways, setting)?),
            },
            FormulaKind::Call(call) => {
                let judgement = self.compiler.theory.judgement(&call.symbol);
                let values = call.arguments.iter().map(|it| self.compiler.ask_value(it));
                Some(Shape::Call(judgement, values.collect::<Compiled<_>>()?))
            }
            FormulaKind::Is(sort, term) => {
                let words = noun(*sort).to_owned();
                Some(Shape::Expects(self.compiler.ask_value(term)?, words))
            }
            FormulaKind::Relation(left, relation, right) => {
                self.comparison(left, *relation, right)?
            }
            FormulaKind::Truth(_) | FormulaKind::Not(_) => None,
        };
        Ok(shape.unwrap_or(Shape::Opaque))
    }

    fn comparison(&mut self, left: &Term, sign: Relation, right: &Term) -> Compiled<Option<Shape>> {
        let is_constant = |term| Node::Term(term).free_variables().is_empty();
        let is_listed = matches!(&right.kind, TermKind::Collection(members) if !members.is_empty());
        let only = logic::node(TermKind::Collection(vec![left.clone()]));
        let (found, demand, wanted) = match (sign, is_constant(left), is_constant(right)) {
            (Relation::Equal, false, true) if is_listed => (left, Demand::HasJust, right),
            (Relation::Equal, false, true) => (left, Demand::Is, right),
            (Relation::In, false, true) => (left, Demand::IsAmong, right),
            (Relation::NotEqual | Relation::NotIn, false, true) => (left, Demand::Differs, right),
            (Relation::Superset, false, true) => (left, Demand::HasAll, right),
            (Relation::Subset, false, true) => (left, Demand::HasOnly, right),
            (Relation::In, true, false) => (right, Demand::HasAll, &only),
            (Relation::NotIn, true, false) => (right, Demand::HasNone, &only),
            _ => return Ok(None),
        };
        let found = self.compiler.ask_value(found)?;
        let wanted = self.compiler.ask_value(wanted)?;
        Ok(Some(Shape::Compares(found, demand, wanted)))
    }

    fn universal(
        &mut self,
        binder: &Binder,
        body: &Formula,
        setting: &Setting,
    ) -> Compiled<Option<Shape>> {
        let Some((range, body)) = logic::bounded(binder, body) else {
            return Ok(None);
        };
        let (name, exception) = (&binder.variable, logic::not(&body));
        let members = (self.compiler).ask_candidates(&setting.known, name, &range, &exception)?;
        let body = self.inquiry(&body, &setting.knowing(name))?;
        Ok(Some(Shape::ForAll(name.clone(), members, body.into())))
    }

    /// A run of `∃`, if there is a way to find a likely value for each variable.
    fn existential(&mut self, mut body: &Formula, setting: &Setting) -> Compiled<Option<Shape>> {
        let (mut known, mut ranges) = (setting.known.clone(), Vec::new());
        let mut inner = setting.clone();
        while let FormulaKind::Quantified(binder, rest) = &body.kind
            && binder.quantifier == Quantifier::Exists
        {
            ranges.extend((binder.range.clone()).map(|range| (binder.variable.clone(), range)));
            known.remove(&binder.variable);
            (inner, body) = (inner.knowing(&binder.variable), rest);
        }
        let (conjuncts, mut witnesses) = (logic::conjuncts(body), Vec::new());
        let free = |at: usize| Node::Formula(conjuncts[at]).free_variables();
        let hint = (self.hint.clone())
            .filter(|hint| hint.sought.iter().all(|name| inner.known.contains(name)));
        let hinted = Names::from_iter(hint.iter().flat_map(|hint| hint.sought.clone()));
        ranges.extend(conjuncts.iter().filter_map(|it| implied_range(it)));
        while !Node::Formula(body).free_variables().is_subset(&known) {
            let is_next = |(name, range): &&(String, Range)| {
                !known.contains(name) && Node::Term(&range.set).free_variables().is_subset(&known)
            };
            let solves = |&at: &usize| {
                let unknown = &free(at) - &known;
                !unknown.is_empty()
                    && unknown.is_disjoint(&hinted)
                    && self.compiler.solves(conjuncts[at], &unknown, 0)
            };
            let is_ready = |hint: &Question| {
                !hinted.is_subset(&known) && hint.given.iter().all(|name| known.contains(name))
            };
            if let Some((name, range)) = ranges.iter().find(is_next) {
                let candidates = self.compiler.ask_candidates(&known, name, range, body)?;
                known.insert(name.clone());
                let selector = (0..conjuncts.len()).find(|&at| {
                    let is_range = implied_range(conjuncts[at]).is_some();
                    free(at).contains(name) && free(at).is_subset(&known) && !is_range
                });
                witnesses.push(Witness::Chosen(name.clone(), candidates, selector));
            } else if let Some(at) = (0..conjuncts.len()).find(solves) {
                let sought = Vec::from_iter(&free(at) - &known);
                let solution = self.compiler.ask(conjuncts[at], &sought)?;
                witnesses.push(Witness::Solved(solution, at));
                known.extend(sought);
            } else if let Some(hint) = hint.clone().filter(is_ready) {
                known.extend(hinted.iter().cloned());
                witnesses.push(Witness::Hinted(hint));
            } else {
                return Ok(None);
            }
        }
        let mut inquiries = self.conjuncts(&conjuncts, &inner)?;
        for witness in &witnesses {
            if let Witness::Solved(_, at) = *witness
                && let FormulaKind::Relation(whole, Relation::Equal, form) = &conjuncts[at].kind
            {
                let whole = self.compiler.ask_value(whole)?;
                inquiries[at].shape = Shape::Expects(whole, format!("the form {form}"));
            }
        }
        Ok(Some(Shape::Exists(witnesses, inquiries)))
    }
}

/// The range that `x ∈ t`, or `t = [x] ∪ …`, gives to `x`, unless that is just a list of constants.
fn implied_range(conjunct: &Formula) -> Option<(String, Range)> {
    let (member, set) = match &conjunct.kind {
        FormulaKind::Relation(member, Relation::In, set) => (&**member, set),
        FormulaKind::Relation(set, Relation::Equal, union) => {
            match &operands(union, Infix::Union)[..] {
                [first, _, ..] => match &first.kind {
                    TermKind::Collection(members) => (members.first()?, set),
                    _ => return None,
                },
                _ => return None,
            }
        }
        _ => return None,
    };
    let TermKind::Variable(name) = &member.kind else {
        return None;
    };
    if Node::Term(set).free_variables().is_empty() {
        return None;
    }
    let range = Range {
        of_spots: false,
        set: set.clone(),
    };
    Some((name.clone(), range))
}

fn noun(sort: Sort) -> &'static str {
    match sort {
        Sort::Atom => "an atom",
        Sort::Nat => "an integer from 1 up",
        Sort::Int => "an integer",
        Sort::Real => "a number",
        Sort::Col => "a collection",
        Sort::Nom => "a nomination",
        Sort::Cat => "a catenation",
        Sort::Spotset => "a spotset",
        Sort::Single => "a single spot",
    }
}
