//! Checking that a call's listed answers are closed under the rules.
//!
//! Each rule is run forwards over what is known, erring towards "may hold": a premise about which
//! nothing is known is passed over. So the order and the choice of premises can't make a wrong
//! refutation pass; they only decide whether a right one does.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Call, Fault};
use crate::language::{
    Atom, Bindings, Definition, Exhausted, JudgementId, Matcher, Mode, Pattern, Premise, Rule,
    RuleId, RuleSet, SortChecker, Var,
};
use crate::logic::builtin;
use crate::logic::builtin::Row;
use crate::logic::term::{Store, Term};

pub(crate) struct Tools<'a> {
    pub(crate) store: &'a mut Store,
    pub(crate) cache: &'a mut builtin::Cache,
    pub(crate) sorts: &'a mut SortChecker,
    pub(crate) fuel: &'a mut u64,
}

/// What is known of the instances of a judgement that have some arguments. Rows that have other
/// arguments may be among the results.
pub(crate) trait Knowledge {
    fn tools(&mut self) -> Tools<'_>;
    /// The premises to try for this rule and mode.
    fn order(&mut self, rule: RuleId, mode: Mode) -> &[usize];
    /// At least all that hold, if there is such a list.
    fn possible(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Option<Vec<Row>>, Fault>;
    /// Some that hold.
    fn certain(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Vec<Row>, Fault>;
    /// Just those that hold, if that is settled.
    fn exact(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Option<Vec<Row>>, Fault>;
}

/// Checks that no rule gives `call` an answer outside `answers`.
pub(crate) fn check_closed(
    knowledge: &mut impl Knowledge,
    set: &RuleSet,
    call: &Call,
    answers: &[Row],
) -> Result<(), Fault> {
    let listed: FxHashSet<&Row> = answers.iter().collect();
    for &id in &set.judgement(call.judgement).rules {
        let rule = set.rule(id);
        let mut walk = Walk::new(knowledge, set, rule);
        let given = call
            .mode
            .inputs(&rule.conclusion.arguments)
            .zip(call.inputs.iter().copied());
        let matches = walk
            .matcher()
            .solutions(given, &smallvec![None; rule.variables.len()])?;
        if matches.is_empty() {
            continue;
        }
        let order = SmallVec::<[usize; 8]>::from_slice(walk.knowledge.order(id, call.mode));
        let mut pending: SmallVec<[(Bindings, usize); 2]> =
            matches.into_iter().map(|bindings| (bindings, 0)).collect();
        while let Some((bindings, done)) = pending.pop() {
            let is_listed = |row: Row| listed.contains(&row);
            let mut conclusion = || {
                walk.arguments(&rule.conclusion, &bindings)
                    .into_iter()
                    .collect()
            };
            if !listed.is_empty() && Option::is_some_and(conclusion(), is_listed) {
                continue;
            }
            let premise = order.get(done).and_then(|&at| rule.premises.get(at));
            let premise = premise.ok_or_else(|| Fault::Open(call.clone(), Some(id)))?;
            match walk.survivors(premise, &bindings)? {
                Some(ways) => pending.extend(ways.into_iter().map(|way| (way, done + 1))),
                None => pending.push((bindings, done + 1)),
            }
        }
    }
    Ok(())
}

/// A pass through one rule.
pub(super) struct Walk<'a, K> {
    knowledge: &'a mut K,
    set: &'a RuleSet,
    rule: &'a Rule,
}

type Ways = Result<Option<Vec<Bindings>>, Fault>;

impl<'a, K: Knowledge> Walk<'a, K> {
    pub(super) fn new(knowledge: &'a mut K, set: &'a RuleSet, rule: &'a Rule) -> Self {
        Walk {
            knowledge,
            set,
            rule,
        }
    }

    fn matcher(&mut self) -> Matcher<'_> {
        let Tools {
            store, sorts, fuel, ..
        } = self.knowledge.tools();
        Matcher {
            signature: &self.set.signature,
            variables: &self.rule.variables,
            store,
            sorts,
            fuel,
        }
    }

    fn value(&mut self, pattern: &Pattern, bindings: &Bindings) -> Option<Term> {
        pattern.instantiate(self.knowledge.tools().store, &|var| bindings[var])
    }

    fn arguments(&mut self, atom: &Atom, bindings: &Bindings) -> SmallVec<[Option<Term>; 6]> {
        atom.arguments
            .iter()
            .map(|pattern| self.value(pattern, bindings))
            .collect()
    }

    /// The extensions of `bindings` that make `atom` one of the rows that `ask` or its built-in gives.
    pub(super) fn instances(
        &mut self,
        atom: &Atom,
        bindings: &Bindings,
        ask: impl FnOnce(&mut K, JudgementId, &[Option<Term>]) -> Result<Option<Vec<Row>>, Fault>,
    ) -> Ways {
        let arguments = self.arguments(atom, bindings);
        let judgement = self.set.judgement(atom.judgement);
        let rows = match (
            judgement.definition,
            judgement.mode_for(Mode::of(arguments.iter().map(Option::is_some))),
        ) {
            (Definition::Builtin(builtin), Some(mode)) => {
                let row: Row = arguments
                    .iter()
                    .map(|argument| argument.unwrap_or(Term::EMPTY_SEQUENCE))
                    .collect();
                let Tools {
                    store, cache, fuel, ..
                } = self.knowledge.tools();
                Some(
                    builtin
                        .answers(store, cache, (&row, mode.0), *fuel as usize)?
                        .ok_or(Exhausted)?,
                )
            }
            (Definition::Builtin(_), None) => None,
            _ => ask(self.knowledge, atom.judgement, &arguments)?,
        };
        let Some(rows) = rows else { return Ok(None) };
        let mut found = Vec::new();
        for row in rows {
            self.matcher()
                .add_solutions(atom.arguments.iter().zip(row), bindings, &mut found)?;
        }
        Ok(Some(found))
    }

    /// `bindings` with each item of `range` that is of the sort of `item`.
    pub(super) fn each_item(
        &mut self,
        range: &Pattern,
        item: Var,
        index: Option<Var>,
        bindings: &Bindings,
    ) -> Option<Vec<Bindings>> {
        let range = self.value(range, bindings)?;
        let Tools { store, sorts, .. } = self.knowledge.tools();
        let mut found = Vec::new();
        for (position, term) in store.items(&range).to_vec().into_iter().enumerate() {
            if sorts.has_sort(
                &self.set.signature,
                store,
                term,
                self.rule.variables[item].sort,
            ) {
                let mut bindings = bindings.clone();
                bindings[item] = Some(term);
                index
                    .into_iter()
                    .for_each(|index| bindings[index] = Some(store.integer(position as i64)));
                found.push(bindings);
            }
        }
        Some(found)
    }

    /// The extensions of `bindings` under which `premise` may hold; none if nothing is known.
    fn survivors(&mut self, premise: &Premise, bindings: &Bindings) -> Ways {
        let is_open = |var: Var| bindings[var].is_none() && !self.rule.variables[var].local;
        let is_closed = |atom: &Atom| {
            atom.arguments
                .iter()
                .all(|pattern| pattern.all_variables(|var| !is_open(var)))
        };
        let held = match premise {
            Premise::Holds(atom) => return self.instances(atom, bindings, K::possible),
            Premise::Equal(left, right) => {
                let pair = self
                    .value(left, bindings)
                    .map(|term| (right, term))
                    .or_else(|| Some((left, self.value(right, bindings)?)));
                return Ok(pair
                    .map(|pair| self.matcher().solutions([pair], bindings))
                    .transpose()?);
            }
            _ if premise
                .dependency()
                .is_some_and(|(body, _)| !is_closed(body)) =>
            {
                return Ok(None);
            }
            Premise::Not(body) => {
                let held = self.instances(body, bindings, |knowledge, id, arguments| {
                    knowledge.certain(id, arguments).map(Some)
                })?;
                return Ok(held.filter(|held| !held.is_empty()).map(|_| Vec::new()));
            }
            Premise::ForAll { item, range, body } => {
                for instance in self
                    .each_item(range, *item, None, bindings)
                    .unwrap_or_default()
                {
                    if self
                        .instances(body, &instance, K::possible)?
                        .is_some_and(|ways| ways.is_empty())
                    {
                        return Ok(Some(Vec::new()));
                    }
                }
                return Ok(None);
            }
            Premise::Select {
                item,
                index,
                range,
                body,
                ..
            } => {
                let Some(instances) = self.each_item(range, *item, *index, bindings) else {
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
        let gathered = held.and_then(|held| {
            members(
                (self.set, self.rule),
                self.knowledge.tools().store,
                premise,
                bindings,
                &held,
            )
        });
        Ok(gathered
            .map(|(result, term)| {
                self.matcher()
                    .solutions([(&Pattern::Var(result), term)], bindings)
            })
            .transpose()?)
    }
}

/// A comprehension's result variable and its value, given the instances of its body that hold.
pub(super) fn members(
    (set, rule): (&RuleSet, &Rule),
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
            let range = range.instantiate(store, &|var| bindings[var])?;
            (
                *result,
                *item,
                set.signature
                    .gathering(rule.variables[*result].sort, store, range),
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
