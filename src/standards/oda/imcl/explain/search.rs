//! Goes down a false formula to its faults. The engine answers every question on the way.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::{Fault, Finding, Words};
use super::inquiry::{Inquiries, Inquiry, Question, Shape, Value, Witness};
use crate::base::deep;
use crate::language::JudgementId;
use crate::language::Scene;
use crate::language::notation::Style;
use crate::logic::term::Term;
use crate::search::engine::Halt;
use crate::search::prover::Prover;
use crate::standards::oda::builtins::entity::{Entity, Spot};
use crate::standards::oda::imcl::compile::ENTITY;

/// How many levels into an attribute the place of a fault is followed.
const DEEPEST_PLACE: usize = 64;

pub(super) type Values<'a> = im::HashMap<&'a str, Term>;
pub(super) type Searched<'a> = Result<Finding<'a>, Halt>;

pub(super) struct Search<'a, 'p, 's> {
    pub(super) prover: &'p mut Prover<'s>,
    pub(super) inquiries: &'a Inquiries,
    pub(super) style: Style,
    /// The nominations that the document is a collection of.
    pub(super) members: FxHashSet<Term>,
    /// How many faults of one range are sought.
    pub(super) most: usize,
    /// None while the call is being looked into.
    pub(super) calls: FxHashMap<(JudgementId, Vec<Term>), Option<Finding<'a>>>,
}

impl<'a> Search<'a, '_, '_> {
    pub(super) fn scene(&self) -> Scene<'_> {
        Scene {
            naming: None,
            set: self.prover.set,
            store: self.prover.store(),
            style: self.style,
        }
    }

    pub(super) fn text(&self, term: Term) -> String {
        self.scene().narrow().printer().term(term, ENTITY)
    }

    /// The values of what is sought, if there are any.
    pub(super) fn ask(
        &mut self,
        question: &Question,
        values: &Values,
    ) -> Result<Option<Vec<Term>>, Halt> {
        let given = question.given.iter().map(|name| values.get(name.as_str()));
        let mut arguments: Vec<_> = given.map(Option::<&Term>::copied).collect();
        if arguments.contains(&None) {
            return Ok(None);
        }
        arguments.extend(question.sought.iter().map(|_| None));
        let found = self.prover.engine().find(question.judgement, &arguments)?;
        Ok(found.map(|found| found.arguments[question.given.len()..].to_vec()))
    }

    fn answer(&mut self, question: &Question, values: &Values) -> Result<Term, Halt> {
        let answer = self
            .ask(question, values)?
            .and_then(|mut terms| terms.pop());
        Ok(answer.unwrap_or(Term::EMPTY_SET))
    }

    /// A term with a variable that has no value yet is the empty spotset, which is nowhere.
    pub(super) fn value(&mut self, value: &Value, values: &Values) -> Result<Term, Halt> {
        match value {
            Value::Variable(name) => Ok(*values.get(name.as_str()).unwrap_or(&Term::EMPTY_SET)),
            Value::Asked(question) => self.answer(question, values),
        }
    }

    /// The members of a collection, a spotset or a bare set.
    pub(super) fn items(&self, whole: Term) -> Vec<Term> {
        let store = self.prover.store();
        match Entity::of(store, whole) {
            Entity::Collection(set) => store.items(&set).to_vec(),
            _ => store.items(&whole).to_vec(),
        }
    }

    /// Notes that the faults lie at or within `place`, a spot or a construct.
    pub(super) fn locate(&self, finding: &mut Finding, place: Term) {
        let store = self.prover.store();
        let spot = Spot::of(store, place);
        let outward = std::iter::successors(spot, |spot| Spot::of(store, spot.place?.0));
        let (mut member, mut name, mut part) = (self.members.get(&place).copied(), None, place);
        for spot in outward {
            if self.members.contains(&spot.component) {
                member = Some(spot.component);
                // A spot of a collection of members is not one of the member's own.
                part = name.filter(|_| spot.place.is_some()).unwrap_or(place);
                break;
            }
            name = spot.place.map(|(_, selector)| selector);
        }
        let is_part = spot.is_some()
            || matches!(
                Entity::of(store, place),
                Entity::Atom | Entity::Nomination(_) | Entity::Catenation(_)
            );
        for fault in &mut finding.faults {
            if member == Some(place) {
                fault.involved.push(place);
                fault.subject.get_or_insert(place);
            } else if fault.subject.is_none() && is_part {
                fault
                    .path
                    .drain(..fault.path.len().saturating_sub(DEEPEST_PLACE));
                fault.path.push(part);
                (fault.subject, fault.attribute) = (member, member.and(name));
            }
        }
    }

    pub(super) fn locate_at(
        &mut self,
        mut finding: Finding<'a>,
        place: Option<&Value>,
        values: &Values,
    ) -> Searched<'a> {
        if let Some(place) = place.filter(|_| !finding.holds()) {
            let place = self.value(place, values)?;
            self.locate(&mut finding, place);
        }
        Ok(finding)
    }

    /// Why a predicate is false of these arguments. None if that very question is being looked into.
    pub(super) fn call(
        &mut self,
        judgement: JudgementId,
        arguments: Vec<Term>,
    ) -> Result<Option<Finding<'a>>, Halt> {
        let (predicate, key) = (
            &self.inquiries.predicates[&judgement],
            (judgement, arguments),
        );
        if let Some(known) = self.calls.get(&key) {
            return Ok(known.clone());
        }
        self.calls.insert(key.clone(), None);
        let names = predicate.parameters.iter().map(String::as_str);
        let values = names.zip(key.1.iter().copied()).collect();
        let mut finding = self.explain(&predicate.body, &values)?;
        for fault in &mut finding.faults {
            (fault.trail).extend((!fault.trail.contains(&judgement)).then_some(judgement));
        }
        self.calls.insert(key, Some(finding.clone()));
        Ok(Some(finding))
    }

    pub(super) fn explain(&mut self, inquiry: &'a Inquiry, values: &Values<'a>) -> Searched<'a> {
        if let Some(test) = &inquiry.test
            && self.ask(test, values)?.is_some()
        {
            return Ok(Finding::default());
        }
        self.explain_untested(inquiry, values)
    }

    /// The same for a formula whose test, if it has one, is known to fail.
    fn explain_untested(&mut self, inquiry: &'a Inquiry, values: &Values<'a>) -> Searched<'a> {
        // Of a search through a range, templates speak only if no member comes near.
        let is_search = matches!(&inquiry.shape, Shape::Exists(witnesses, _)
            if matches!(witnesses[..], [Witness::Chosen(..), ..]));
        if !is_search {
            let worded = self.worded(inquiry, values)?;
            if !worded.holds() {
                return Ok(worded);
            }
        }
        let mut finding = deep(|| self.look_into(inquiry, values))?;
        if finding.holds() && inquiry.test.is_some() {
            if is_search
                && let worded = self.worded(inquiry, values)?
                && !worded.holds()
            {
                return Ok(worded);
            }
            finding = self.bare_fault(inquiry, values).into();
        }
        self.locate_at(finding, inquiry.place.as_ref(), values)
    }

    /// The faults of the members of a range, each at its member.
    pub(super) fn each(
        &mut self,
        range: Term,
        mut explain: impl FnMut(&mut Self, Term) -> Searched<'a>,
    ) -> Searched<'a> {
        let mut all = Finding::default();
        for member in self.items(range) {
            if all.faults.len() >= self.most {
                break;
            }
            let mut finding = explain(self, member)?;
            if !finding.holds() {
                finding.progress += 1;
                self.locate(&mut finding, member);
                all.add(finding);
            }
        }
        Ok(all)
    }

    fn bare_fault(&self, inquiry: &'a Inquiry, values: &Values) -> Fault<'a> {
        let names = inquiry.test.iter().flat_map(|test| &test.given);
        let told = names.filter_map(|name| {
            let value = *values.get(name.as_str())?;
            Some(format!("{name} is {}", self.text(value)))
        });
        Fault::new(inquiry, Words::False(told.collect()))
    }

    pub(super) fn expected(
        &self,
        inquiry: &'a Inquiry,
        found: Term,
        words: Vec<String>,
    ) -> Finding<'a> {
        Finding::from(Fault {
            is_vague: Entity::of(self.prover.store(), found) == Entity::Undefined,
            ..Fault::new(inquiry, Words::Expected(self.text(found), words))
        })
    }

    /// The faults in the parts of a formula, if they show any.
    fn look_into(&mut self, inquiry: &'a Inquiry, values: &Values<'a>) -> Searched<'a> {
        match &inquiry.shape {
            Shape::And(conjuncts) => self.conjunction(conjuncts, values, inquiry.test.is_some()),
            Shape::Or(ways) => {
                let ways = ways.iter().map(|way| self.explain(way, values));
                Ok(Finding::nearest(inquiry, ways.collect::<Result<_, _>>()?))
            }
            Shape::Implies(condition, then) => match self.ask(condition, values)? {
                Some(_) => self.explain(then, values),
                None => Ok(Finding::default()),
            },
            Shape::ForAll(name, members, body) => {
                let range = self.answer(members, values)?;
                self.each(range, |search, member| {
                    search.explain(body, &values.update(name, member))
                })
            }
            Shape::Exists(witnesses, conjuncts) => {
                self.existential(witnesses, conjuncts, values.clone())
            }
            Shape::Call(judgement, arguments) => {
                let arguments = arguments.iter().map(|it| self.value(it, values));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                let goal = Vec::from_iter(arguments.iter().copied().map(Some));
                if self.prover.engine().find(*judgement, &goal)?.is_some() {
                    return Ok(Finding::default());
                }
                let finding = self.call(*judgement, arguments.clone())?;
                let finding = finding.unwrap_or_else(|| self.bare_fault(inquiry, values).into());
                let meaning = self.inquiries.predicates[judgement].meaning.as_ref();
                Ok(match meaning.zip(arguments.first()) {
                    Some((words, &found)) if finding.faults.iter().all(Fault::is_placeless) => {
                        self.expected(inquiry, found, vec![words.clone()])
                    }
                    _ => finding,
                })
            }
            Shape::Expects(found, words) => {
                let found = self.value(found, values)?;
                Ok(self.expected(inquiry, found, vec![words.clone()]))
            }
            Shape::Compares(found, demand, wanted) => {
                let (found, wanted) = (self.value(found, values)?, self.value(wanted, values)?);
                Ok(self.comparison(inquiry, found, *demand, wanted))
            }
            Shape::Opaque => Ok(Finding::default()),
        }
    }

    fn conjunction(
        &mut self,
        conjuncts: &'a [Inquiry],
        values: &Values<'a>,
        is_false: bool,
    ) -> Searched<'a> {
        let mut all = Finding::default();
        let is_sure = |it: &Inquiry| it.test.is_some() || matches!(it.shape, Shape::Call(..));
        for (at, conjunct) in conjuncts.iter().enumerate() {
            // If all else holds, the last is false. A lemma may have spared the search from asking it.
            let is_left = is_false && at + 1 == conjuncts.len() && all.holds();
            let finding = match is_left && conjuncts[..at].iter().all(is_sure) {
                true => self.explain_untested(conjunct, values)?,
                false => self.explain(conjunct, values)?,
            };
            if all.holds() {
                all.progress += if finding.holds() { 1 } else { finding.progress };
            }
            all.add_later(finding);
            if all.progress == 0 {
                break;
            }
        }
        Ok(all)
    }

    fn existential(
        &mut self,
        witnesses: &'a [Witness],
        conjuncts: &'a [Inquiry],
        mut values: Values<'a>,
    ) -> Searched<'a> {
        for witness in witnesses {
            let (question, solver) = match witness {
                Witness::Chosen(name, candidates, selector) => {
                    let (range, selector) = (self.answer(candidates, &values)?, *selector);
                    let selector = selector.map(|at| &conjuncts[at]);
                    match self.choose(name, range, selector, &values)? {
                        Some(chosen) => values.insert(name, chosen),
                        None => return Ok(Finding::default()),
                    };
                    continue;
                }
                Witness::Solved(question, at) => (question, Some(&conjuncts[*at])),
                Witness::Hinted(question) => (question, None),
            };
            match (self.ask(question, &values)?, solver) {
                (Some(found), _) => {
                    values.extend(question.sought.iter().map(String::as_str).zip(found))
                }
                (None, Some(solver)) => return self.explain(solver, &values),
                (None, None) => return Ok(Finding::default()),
            }
        }
        self.conjunction(conjuncts, &values, false)
    }

    /// The first candidate that meets `selector`, or else the one that comes nearest, if any is near.
    fn choose(
        &mut self,
        name: &'a str,
        range: Term,
        selector: Option<&'a Inquiry>,
        values: &Values<'a>,
    ) -> Result<Option<Term>, Halt> {
        let mut near = Vec::new();
        for candidate in self.items(range) {
            let values = values.update(name, candidate);
            match selector.map(|it| self.explain(it, &values)).transpose()? {
                Some(finding) if !finding.holds() => {
                    near.extend((finding.progress > 0).then(|| (finding.distance(), candidate)))
                }
                _ => return Ok(Some(candidate)),
            }
        }
        Ok(near.into_iter().min().map(|(_, candidate)| candidate))
    }
}
