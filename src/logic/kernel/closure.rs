//! Checking that a call's listed answers are closed under the rules.
//!
//! Each rule is run forwards over what is known, erring towards "may hold": a premise about which
//! nothing is known is passed over. So the order and the choice of premises can't make a wrong
//! refutation pass; they only decide whether a right one does.

use std::ops::Deref;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Call, Fault};
use crate::logic::builtin;
use crate::logic::builtin::{Reply, Row, names};
use crate::logic::term::{Store, Term};
use crate::logic::theory::Clauses;
use crate::logic::theory::Standing;
use crate::logic::theory::{
    Atom, Bindings, Clause, DefinedBy, Exhausted, JudgementId, Matcher, Mode, Pattern, Premise,
    RuleId, SortChecker, Theory, Var,
};

/// Instances of one judgement, of which there is seldom more than one.
pub(crate) type Rows = SmallVec<[Row; 1]>;

/// The listed answers of a call.
pub(super) struct Listed<'a> {
    few: &'a [Row],
    many: FxHashSet<&'a [Term]>,
}

impl<'a> Listed<'a> {
    pub(super) fn new(answers: &'a [Row]) -> Self {
        let (few, many) = answers.split_at(answers.len().min(8));
        let many = many.iter().map(Row::as_slice).collect();
        Listed { few, many }
    }

    pub(super) fn has(&self, row: &[Term]) -> bool {
        self.few.iter().any(|it| it.iter().eq(row)) || self.many.contains(row)
    }
}

pub(crate) struct Tools<'a> {
    pub(crate) store: &'a mut Store,
    pub(crate) cache: &'a mut builtin::Cache,
    pub(crate) sorts: &'a mut SortChecker,
    pub(crate) fuel: &'a mut u64,
}

/// Room for the arguments of any judgement.
pub(crate) type Arguments = [Term; Mode::MAX_POSITIONS];
pub(crate) const NO_ARGUMENTS: Arguments = [Term::EMPTY_SEQUENCE; Mode::MAX_POSITIONS];

/// A judgement with some of its arguments.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub(crate) judgement: JudgementId,
    pub(crate) given: Mode,
    /// A term for each position, which means nothing unless that is given.
    pub(crate) row: &'a [Term],
}

impl<'a> Query<'a> {
    /// What `bindings` settle of `atom`. Its terms are put in `row`.
    #[inline(always)]
    pub(crate) fn of(
        atom: &Atom,
        bindings: &[Option<Term>],
        store: &mut Store,
        row: &'a mut Arguments,
    ) -> Self {
        let (mut given, row) = (Mode(0), &mut row[..atom.arguments.len()]);
        for (at, pattern) in atom.arguments.iter().enumerate() {
            if let Some(value) = pattern.instantiate(store, &|var| bindings[var]) {
                (row[at], given.0) = (value, given.0 | 1 << at);
            }
        }
        Query {
            judgement: atom.judgement,
            given,
            row,
        }
    }

    #[inline]
    pub(crate) fn inputs(self, mode: Mode) -> Row {
        let mut inputs = Row::new();
        mode.inputs(self.row).for_each(|&term| inputs.push(term));
        inputs
    }

    /// Whether `row` has the given arguments.
    #[inline(always)]
    pub(crate) fn admits(self, row: &[Term]) -> bool {
        let mut pairs = self.row.iter().zip(row).enumerate();
        pairs.all(|(at, (own, other))| own == other || !self.given.gives(at))
    }
}

/// What is known of the instances of a judgement that have some arguments. Rows that have other
/// arguments may be among the results.
pub(crate) trait Knowledge {
    type Order: Deref<Target = [usize]>;

    fn tools(&mut self) -> Tools<'_>;
    /// The premises to try for this rule and mode.
    fn order(&mut self, rule: RuleId, mode: Mode) -> Self::Order;
    /// The lemma to use in place of this rule, if any.
    fn refinement(&mut self, rule: RuleId, mode: Mode) -> Option<RuleId>;
    /// At least all that hold, if there is such a list.
    fn possible(&mut self, query: Query) -> Result<Option<Rows>, Fault>;
    /// Some that hold.
    fn certain(&mut self, query: Query) -> Result<Rows, Fault>;
    /// Just those that hold, if that is settled.
    fn exact(&mut self, query: Query) -> Result<Option<Rows>, Fault>;
}

/// Checks that no rule gives `call` an answer outside `answers`, or else that the lemma `bound` allows none.
pub(crate) fn check_closed(
    knowledge: &mut impl Knowledge,
    theory: &Theory,
    call: &Call,
    answers: &[Row],
    bound: Option<RuleId>,
) -> Result<(), Fault> {
    if bound.is_some_and(|lemma| !speaks_of_all(theory, lemma, call)) {
        return Err(Fault::Open(call.clone(), bound));
    }
    let listed = Listed::new(answers);
    // The ways that wait while one is followed, and how many premises each has passed.
    let (mut pending, mut passed) = (Vec::new(), Vec::new());
    let rules = bound.as_ref().map_or(
        &theory.relation(call.judgement).rules[..],
        std::slice::from_ref,
    );
    for &stated in rules {
        if bound.is_none() && has_other_heads(knowledge.tools().store, theory.clause(stated), call)
        {
            continue;
        }
        let refines = |lemma: &RuleId| theory.standing(*lemma) == Some(Standing::Refines(stated));
        let id = knowledge
            .refinement(stated, call.mode)
            .filter(refines)
            .unwrap_or(stated);
        let rule = theory.clause(id);
        let mut walk = Walk::new(knowledge, theory, rule);
        let given = call
            .mode
            .inputs(&rule.conclusion.arguments)
            .zip(call.inputs.iter().copied());
        let mut bindings = walk.with_fresh_names(call);
        let mut goes_on = walk.matcher().narrow(given, &mut bindings, &mut pending)?;
        if !goes_on && pending.is_empty() {
            match bound {
                None => continue,
                // A bound says nothing of a call that it doesn't fit.
                Some(_) => return Err(Fault::Open(call.clone(), bound)),
            }
        }
        let (order, mut done) = (walk.knowledge.order(id, call.mode), 0);
        loop {
            passed.resize(pending.len(), done);
            if !goes_on {
                let Some(next) = pending.pop().zip(passed.pop()) else {
                    break;
                };
                (bindings, done) = next;
            }
            goes_on = answers.is_empty() || !walk.concludes(&bindings, &listed);
            if goes_on {
                let premise = order.get(done).and_then(|&at| rule.premises.get(at));
                let premise = premise.ok_or_else(|| Fault::Open(call.clone(), Some(id)))?;
                let survives = walk.narrow(premise, &mut bindings, &mut pending)?;
                (goes_on, done) = (survives.unwrap_or(true), done + 1);
            }
        }
    }
    Ok(())
}

/// Whether a glance at the conclusion of `rule` shows that it can't fit `call`.
#[inline]
pub(crate) fn has_other_heads(store: &Store, rule: &Clause, call: &Call) -> bool {
    let (mut inputs, patterns) = (call.inputs.iter().rev(), &rule.conclusion.arguments);
    // Rules mostly differ in their last arguments.
    let mut given = (0..patterns.len()).rev().filter(|&at| call.mode.gives(at));
    given.any(|at| match (&patterns[at], inputs.next()) {
        (Pattern::Ground(ground), Some(term)) => ground != term,
        (Pattern::Construct(form, _), Some(&term)) => store.constructor_of(term) != Some(*form),
        _ => false,
    })
}

/// Whether `lemma` is a bound on `call`, whatever stands at the positions that are not given. At each of
/// those it must have a variable of the position's whole sort, which its conclusion has nowhere else.
fn speaks_of_all(theory: &Theory, lemma: RuleId, call: &Call) -> bool {
    if theory.standing(lemma) != Some(Standing::Bound) {
        return false;
    }
    let Clause {
        variables,
        conclusion,
        ..
    } = theory.clause(lemma);
    let is_free = |(at, pattern): (usize, &Pattern)| {
        let is_elsewhere = |var| {
            conclusion
                .arguments
                .iter()
                .filter(|it| !it.all_variables(|other| other != var))
                .count()
                > 1
        };
        let whole = theory
            .universe
            .base(theory.relation(call.judgement).sorts[at]);
        call.mode.gives(at)
            || matches!(*pattern, Pattern::Var(var) if variables[var].sort == whole && !is_elsewhere(var))
    };
    conclusion.judgement == call.judgement && conclusion.arguments.iter().enumerate().all(is_free)
}

/// A pass through one rule.
pub(super) struct Walk<'a, K> {
    knowledge: &'a mut K,
    theory: &'a Theory,
    rule: &'a Clause,
}

type Ways = Result<Option<Vec<Bindings>>, Fault>;
/// Whether the bindings at hand, now extended, are one of the ways in which a premise may hold. Any other ways
/// have been added to a list. None if nothing is known of the premise, and then nothing has changed.
type Narrowed = Result<Option<bool>, Fault>;
/// One of the questions of [`Knowledge`].
type Ask<K> = fn(&mut K, Query) -> Result<Option<Rows>, Fault>;

impl<'a, K: Knowledge> Walk<'a, K> {
    pub(super) fn new(knowledge: &'a mut K, theory: &'a Theory, rule: &'a Clause) -> Self {
        Walk {
            knowledge,
            theory,
            rule,
        }
    }

    #[inline(always)]
    fn matcher(&mut self) -> Matcher<'_> {
        let Tools {
            store, sorts, fuel, ..
        } = self.knowledge.tools();
        Matcher {
            universe: &self.theory.universe,
            variables: &self.rule.variables,
            store,
            sorts,
            fuel,
        }
    }

    /// Bindings that give one name to each variable that the rule wants [fresh](names::FRESH).
    ///
    /// No other name need be tried. Swapping two names that no rule, fact or input has turns a derivation
    /// into a derivation. So one with another name gives one with this, of the same conclusion; or else
    /// that conclusion has this name, and the swaps give more answers than any list holds.
    fn with_fresh_names(&mut self, call: &Call) -> Bindings {
        let mut bindings = Bindings::from_elem(None, self.rule.variables.len());
        let Tools { store, cache, .. } = self.knowledge.tools();
        if !store.has_binders() {
            return bindings;
        }
        let mut taken = call.inputs.clone();
        for premise in &self.rule.premises {
            if let Premise::Holds(atom) = premise
                && let DefinedBy::Builtin(builtin) = self.theory.relation(atom.judgement).definition
                && builtin.is(&names::FRESH)
                && let Pattern::Var(var) = atom.arguments[0]
            {
                let name = names::new_name(store, cache, "fresh", &taken);
                taken.push(name);
                bindings[var] = Some(name);
            }
        }
        bindings
    }

    #[inline(always)]
    fn value(&mut self, pattern: &Pattern, bindings: &[Option<Term>]) -> Option<Term> {
        pattern.instantiate(self.knowledge.tools().store, &|var| bindings[var])
    }

    /// Whether the conclusion is settled by `bindings`, and is listed.
    fn concludes(&mut self, bindings: &[Option<Term>], listed: &Listed) -> bool {
        let conclusion = &self.rule.conclusion;
        // Usually it is the last argument that is still open.
        if matches!(conclusion.arguments.last(), Some(&Pattern::Var(var)) if bindings[var].is_none())
        {
            return false;
        }
        let mut row = NO_ARGUMENTS;
        let query = Query::of(conclusion, bindings, self.knowledge.tools().store, &mut row);
        query.given == Mode::all(query.row.len()) && listed.has(query.row)
    }

    /// The extensions of `bindings` that make `atom` one of the rows that `ask` or its built-in gives.
    pub(super) fn instances(&mut self, atom: &Atom, bindings: &Bindings, ask: Ask<K>) -> Ways {
        let (mut bindings, mut found) = (Bindings::from_slice(bindings), Vec::new());
        let fits = self.narrow_to_instances(atom, &mut bindings, ask, &mut found)?;
        found.extend((fits == Some(true)).then_some(bindings));
        Ok(fits.map(|_| found))
    }

    #[inline]
    fn narrow_to_instances(
        &mut self,
        atom: &Atom,
        bindings: &mut [Option<Term>],
        ask: Ask<K>,
        others: &mut Vec<Bindings>,
    ) -> Narrowed {
        let mut known = NO_ARGUMENTS;
        let query = Query::of(atom, bindings, self.knowledge.tools().store, &mut known);
        let relation = self.theory.relation(atom.judgement);
        let DefinedBy::Builtin(builtin) = relation.definition else {
            let Some(rows) = &ask(self.knowledge, query)? else {
                return Ok(None);
            };
            let Some((last, earlier)) = rows.split_last() else {
                return Ok(Some(false));
            };
            for row in earlier {
                self.branch(atom, query, row, bindings, others)?;
            }
            return Ok(Some(self.fit(atom, query, last, bindings, others)?));
        };
        let Some(mode) = query.given.best_of(&relation.modes) else {
            return Ok(None);
        };
        let mut nth = 0;
        loop {
            let mut row = NO_ARGUMENTS;
            let row = &mut row[..query.row.len()];
            (row.iter_mut().zip(query.row)).for_each(|(own, &given)| *own = given);
            let Tools {
                store, cache, fuel, ..
            } = self.knowledge.tools();
            *fuel = fuel.checked_sub(1).ok_or(Exhausted)?;
            let reply = (builtin.run)(&mut builtin::Call {
                store,
                cache,
                readings: relation.readings,
                arguments: row,
                given: mode.0,
                nth,
            })?;
            match reply {
                Reply::None => return Ok(Some(false)),
                Reply::Last => return Ok(Some(self.fit(atom, query, row, bindings, others)?)),
                Reply::More => self.branch(atom, query, row, bindings, others)?,
            }
            nth += 1;
        }
    }

    /// Narrows `bindings`, which have made `query` of `atom`, to the instance `row`.
    #[inline(always)]
    fn fit(
        &mut self,
        atom: &Atom,
        query: Query,
        row: &[Term],
        bindings: &mut [Option<Term>],
        others: &mut Vec<Bindings>,
    ) -> Result<bool, Exhausted> {
        let pairs = atom.arguments.iter().zip(row.iter().copied()).enumerate();
        let open = pairs.filter_map(|(at, pair)| (!query.given.gives(at)).then_some(pair));
        Ok(query.admits(row) && self.matcher().narrow(open, bindings, others)?)
    }

    /// The same on a copy, so that every way is among `others`.
    fn branch(
        &mut self,
        atom: &Atom,
        query: Query,
        row: &[Term],
        bindings: &[Option<Term>],
        others: &mut Vec<Bindings>,
    ) -> Result<(), Exhausted> {
        let mut copy = Bindings::from_slice(bindings);
        if self.fit(atom, query, row, &mut copy, others)? {
            others.push(copy);
        }
        Ok(())
    }

    /// `bindings` with each member of the range of `premise` that is of the sort of its item.
    pub(super) fn each_item(
        &mut self,
        premise: &Premise,
        bindings: &Bindings,
    ) -> Option<Vec<Bindings>> {
        let (item, index, range) = match *premise {
            Premise::ForAll {
                item, ref range, ..
            } => (item, None, range),
            Premise::Select {
                item,
                index,
                ref range,
                ..
            } => (item, index, range),
            _ => return None,
        };
        let range = self.value(range, bindings)?;
        let Tools { store, sorts, .. } = self.knowledge.tools();
        let mut found = Vec::new();
        let members = self
            .theory
            .universe
            .range(self.rule, premise, store, &range)
            .to_vec();
        for (position, term) in members.into_iter().enumerate() {
            if sorts.has_sort(
                &self.theory.universe,
                store,
                term,
                self.rule.variables[item].sort,
            ) {
                let mut bindings = Bindings::from_slice(bindings);
                bindings[item] = Some(term);
                index
                    .into_iter()
                    .for_each(|index| bindings[index] = Some(store.integer(position as i64)));
                found.push(bindings);
            }
        }
        Some(found)
    }

    /// Extends `bindings` in each way under which `premise` may hold.
    #[inline]
    fn narrow(
        &mut self,
        premise: &Premise,
        bindings: &mut Bindings,
        others: &mut Vec<Bindings>,
    ) -> Narrowed {
        let is_open = |var: Var| bindings[var].is_none() && !self.rule.variables[var].local;
        let is_closed = |atom: &Atom| {
            atom.arguments
                .iter()
                .all(|pattern| pattern.all_variables(|var| !is_open(var)))
        };
        let held = match premise {
            Premise::Holds(atom) => {
                return self.narrow_to_instances(atom, bindings, K::possible, others);
            }
            Premise::Equal(left, right) => {
                let pair = self
                    .value(left, bindings)
                    .map(|term| (right, term))
                    .or_else(|| Some((left, self.value(right, bindings)?)));
                let Some(pair) = pair else { return Ok(None) };
                return Ok(Some(self.matcher().narrow([pair], bindings, others)?));
            }
            _ if premise
                .dependency()
                .is_some_and(|(body, _)| !is_closed(body)) =>
            {
                return Ok(None);
            }
            Premise::Not(body) => {
                let certain: Ask<K> = |knowledge, query| knowledge.certain(query).map(Some);
                let held = self.instances(body, bindings, certain)?;
                return Ok(held.map(|held| held.is_empty()));
            }
            Premise::ForAll { body, .. } => {
                for instance in self.each_item(premise, bindings).unwrap_or_default() {
                    if self
                        .instances(body, &instance, K::possible)?
                        .is_some_and(|ways| ways.is_empty())
                    {
                        return Ok(Some(false));
                    }
                }
                return Ok(None);
            }
            Premise::Select { body, .. } => {
                let Some(instances) = self.each_item(premise, bindings) else {
                    return Ok(None);
                };
                let mut held = Vec::new();
                for instance in instances {
                    let Some(ways) = self.instances(body, &instance, K::exact)? else {
                        return Ok(None);
                    };
                    held.extend(ways.into_iter().take(1));
                }
                Some(held)
            }
            Premise::Collect { body, .. } => self.instances(body, bindings, K::exact)?,
        };
        let store = self.knowledge.tools().store;
        let gathered =
            held.and_then(|it| members(self.theory, self.rule, store, premise, bindings, &it));
        let Some((result, term)) = gathered else {
            return Ok(None);
        };
        let pair = (&Pattern::Var(result), term);
        Ok(Some(self.matcher().narrow([pair], bindings, others)?))
    }
}

/// A comprehension's result variable and its value, given the instances of its body that hold.
pub(super) fn members(
    theory: &Theory,
    rule: &Clause,
    store: &mut Store,
    premise: &Premise,
    bindings: &Bindings,
    held: &[Bindings],
) -> Option<(Var, Term)> {
    let (result, item, collection) = match premise {
        Premise::Select {
            result,
            item,
            range,
            ..
        } => {
            let gathering =
                theory
                    .universe
                    .gathering(&rule.variables, rule.variables[*result].sort, range);
            let range = range.instantiate(store, &|var| bindings[var])?;
            (
                *result,
                *item,
                gathering.unwrap_or(store.collection_of(range)),
            )
        }
        Premise::Collect { result, item, .. } => {
            (*result, *item, crate::logic::term::Collection::Set)
        }
        _ => return None,
    };
    let items: Vec<Term> = held.iter().filter_map(|instance| instance[item]).collect();
    Some((result, store.join(collection, &items)))
}
