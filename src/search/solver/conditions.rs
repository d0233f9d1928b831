//! The premises that are no plain calls: equations, built-ins, `not` and the quantifiers. Each waits
//! until enough is known.

use smallvec::SmallVec;

use super::Solver;
use super::heap::{CellId, Value, Values};
use super::machine::{Branch, Culprit, Site, Task};
use super::proof::Support;
use crate::language::{
    Atom, Bindings, DefinedBy, JudgementId, Matcher, Mode, Pattern, Premise, Var,
};
use crate::logic::builtin::{Builtin, Row, multisets, names};
use crate::logic::kernel::StepId;
use crate::logic::term::{Collection, Term};
use crate::search::engine::Halt;

impl Solver<'_, '_> {
    pub(super) fn premise(&mut self, site: Site) -> Result<bool, Halt> {
        let premise = self.premise_at(site);
        if let Premise::Holds(atom) = premise {
            let declared = self.set.judgement(atom.judgement);
            if let DefinedBy::Builtin(builtin) = declared.definition {
                self.at.culprit = Culprit::Condition(site);
                return self.builtin(site, atom, builtin);
            }
            return match self.awaited(site, atom) {
                Some(unknowns) => Ok(self.suspend(Task::Premise(site), unknowns)),
                None => self.call(site),
            };
        }
        self.at.culprit = Culprit::Condition(site);
        match *premise {
            Premise::Equal(ref left, ref right) => {
                let [left, right] = [left, right].map(|it| self.heap.instance(it, site.values));
                Ok(self.unify(left, right))
            }

            Premise::ForAll { .. } => {
                Ok(self.for_all(site) || self.suspend(Task::Premise(site), []))
            }
            _ => match self.bindings(site) {
                Ok(bindings) => self.closed_condition(site, bindings),
                Err(unknown) => {
                    let is_false = match premise {
                        Premise::Not(body) => self.surely_holds(site, body)?,
                        _ => false,
                    };
                    Ok(!is_false && self.suspend(Task::Premise(site), [unknown]))
                }
            },
        }
    }

    /// What a call of the loader's own should wait for: to list the constants of a sort, or lists of every
    /// length, is of no use before the end.
    fn awaited(&mut self, site: Site, atom: &Atom) -> Option<Vec<CellId>> {
        let plumbing = &self.set.signature.plumbing;
        let is_length = plumbing
            .indexing
            .as_ref()
            .is_some_and(|it| it.length == atom.judgement);
        let lists = match plumbing.walks.get(&atom.judgement) {
            Some(&lists) => lists,
            None if is_length || self.set.judgement(atom.judgement).lists_constants() => Mode(1),
            None => return None,
        };
        let arguments = self.arguments(atom, site.values);
        let openings = Vec::from_iter(lists.inputs(&arguments).map(|&it| self.openings(it)));
        openings
            .iter()
            .all(|it| !it.is_empty())
            .then(|| openings.concat())
    }

    /// The values that must be known before a premise can be run.
    pub(super) fn inputs(&mut self, site: Site) -> Values {
        let (rule, premise) = (self.rule_at(site), self.premise_at(site));
        match premise {
            Premise::Holds(atom) => {
                let arguments = self.arguments(atom, site.values);
                let modes = &self.set.judgement(atom.judgement).modes;
                let lacking = |mode: &Mode| {
                    mode.inputs(&arguments)
                        .filter(|&&it| self.ground(it).is_err())
                        .count()
                };
                let mode = modes.iter().copied().min_by_key(lacking);
                mode.unwrap_or(Mode::all(arguments.len()))
                    .inputs(&arguments)
                    .copied()
                    .collect()
            }
            Premise::ForAll { range, .. } => {
                Values::from_slice(&[self.heap.instance(range, site.values)])
            }
            _ => {
                let mut inputs = Values::new();
                premise.each_variable(&mut |var| {
                    let is_input = !rule.variables[var].local && Some(var) != result_of(premise);
                    inputs.extend(is_input.then(|| self.heap.values(site.values)[var]));
                });
                inputs
            }
        }
    }

    /// The terms of the variables that a `not` or a comprehension shares with its rule, or an unknown in them.
    fn bindings(&mut self, site: Site) -> Result<Bindings, CellId> {
        let (rule, premise) = (self.rule_at(site), self.premise_at(site));
        for input in self.inputs(site) {
            self.ground(input)?;
        }
        let known = |var: Var| {
            let is_input = !rule.variables[var].local && Some(var) != result_of(premise);
            self.ground(self.heap.values(site.values)[var])
                .ok()
                .filter(|_| is_input)
        };
        Ok((0..rule.variables.len()).map(known).collect())
    }

    fn builtin(&mut self, site: Site, atom: &Atom, builtin: &Builtin) -> Result<bool, Halt> {
        let arguments = self.arguments(atom, site.values);
        if builtin.is(&multisets::SUM) || builtin.is(&multisets::WITH_ONE) {
            let sum = self.join(Collection::Multiset, &arguments[..2]);
            return Ok(self.unify(sum, arguments[2]));
        }
        if builtin.is(&names::BINDS) && !self.name_binder(site, &arguments) {
            return Ok(false);
        }
        let known: SmallVec<[_; 6]> = arguments.iter().map(|&it| self.ground(it)).collect();
        let given = Mode::of(known.iter().map(Result::is_ok));
        if self.set.judgement(atom.judgement).mode_for(given).is_none() {
            if let Some(is_done) = self.through_unknowns(site, atom, builtin, &arguments)? {
                return Ok(is_done);
            }
            if builtin.name == "member"
                && let Some(branches) = self.members(atom.judgement, &arguments)
            {
                return Ok(self.branch(branches));
            }
            let is_false = atom.judgement == JudgementId::DIFFERENT
                && self.heap.resolve(arguments[0]) == self.heap.resolve(arguments[1]);
            // Freshness is looked at once, at the end, as it would wait for every unknown of the conclusion.
            let unknowns = known
                .iter()
                .filter_map(|it| it.err())
                .filter(|_| !builtin.is_freshness());
            return Ok(!is_false && self.suspend(Task::Premise(site), Vec::from_iter(unknowns)));
        }
        let known: SmallVec<[_; 6]> = known.into_iter().map(Result::ok).collect();
        let mut rows = self.engine.instances(atom.judgement, &known)?;
        let count = rows.len();
        rows.retain(|row| builtin.is_uniform(&mut self.engine.store, row));
        self.has_guessed |= rows.len() < count
            || rows.is_empty() && self.has_shared_names && builtin.is_freshness();
        let branch = |row: Row| {
            let open = arguments
                .iter()
                .zip(row)
                .zip(&known)
                .filter(|it| it.1.is_none());
            open.map(|((&value, term), _)| Task::equate(value, Value::Term(term)))
                .collect()
        };
        Ok(self.branch(rows.into_iter().map(branch).collect()))
    }

    /// The members of a collection, if it is known how many it has.
    fn items(&self, reading: Option<Collection>, whole: Value) -> Option<Vec<Value>> {
        let own = match (self.heap.resolve(whole), self.heap.as_compound(whole)) {
            (Value::Term(term), _) => self.engine.store.collection_of(term),
            (_, Some((super::heap::Form::Join(kind), _))) => kind,
            _ => Collection::Sequence,
        };
        let kind = reading.unwrap_or(own);
        let items = self.heap.items(&self.engine.store, kind, whole);
        let is_open = |&it: &Value| {
            self.heap
                .as_unknown(it)
                .is_some_and(|(_, sort)| self.set.signature.sort(sort).members.has_collections())
        };
        (!items.iter().any(is_open)).then_some(items)
    }

    fn members(&mut self, judgement: JudgementId, arguments: &[Value]) -> Option<Vec<Branch>> {
        let reading = self
            .set
            .signature
            .reading(self.set.judgement(judgement).sorts[1]);
        let branch =
            |item| Branch::from_iter([Task::equate(arguments[0], item), Task::Known(item)]);
        Some(
            self.items(reading, arguments[1])?
                .into_iter()
                .map(branch)
                .collect(),
        )
    }

    /// Asks the body of each member. False if the members are not known yet.
    pub(super) fn for_all(&mut self, site: Site) -> bool {
        let (rule, Premise::ForAll { item, range, body }) =
            (self.rule_at(site), self.premise_at(site))
        else {
            return false;
        };
        let whole = self.heap.instance(range, site.values);
        let (reading, sort) = (
            self.set.signature.reading_of(&rule.variables, range),
            rule.variables[*item].sort,
        );
        let Ok(whole) = self.ground(whole) else {
            return false;
        };
        let mut items = self.engine.store.read(reading, &whole).to_vec();
        items.retain(|&it| {
            self.sorts
                .has_sort(&self.set.signature, &self.engine.store, it, sort)
        });
        // The kernel takes no parameter under a quantifier.
        let mut shared = Vec::new();
        self.premise_at(site)
            .each_variable(&mut |var| shared.extend((!rule.variables[var].local).then_some(var)));
        shared
            .into_iter()
            .for_each(|var| self.push(Task::Ground(self.heap.values(site.values)[var])));
        let first = self.supports.len();
        self.supports.resize(first + items.len(), Support::None);
        self.supports[site.support as usize] = Support::Several(first as u32, items.len() as u32);
        for (at, term) in items.into_iter().enumerate().rev() {
            let mut values = self.heap.values(site.values).to_vec();
            values[*item] = Value::Term(term);
            let site = Site {
                values: self.heap.keep(&values),
                support: (first + at) as u32,
                ..site
            };
            self.push(if self.set.judgement(body.judgement).is_builtin() {
                Task::Test(site)
            } else {
                Task::Call(site)
            });
        }
        true
    }

    /// [`Task::Test`].
    pub(super) fn test(&mut self, site: Site) -> Result<bool, Halt> {
        let Some((body, _)) = self.premise_at(site).dependency() else {
            return Ok(false);
        };
        let known: Result<Vec<_>, _> = self
            .arguments(body, site.values)
            .into_iter()
            .map(|it| self.ground(it).map(Some))
            .collect();
        match known {
            Ok(known) => Ok(!self.engine.instances(body.judgement, &known)?.is_empty()),
            Err(unknown) => Ok(self.suspend(Task::Test(site), [unknown])),
        }
    }

    /// The ways in which the engine finds `body` to hold, each with its step unless it is built in.
    pub(super) fn instances(
        &mut self,
        site: Site,
        body: &Atom,
        bindings: &Bindings,
    ) -> Result<Vec<(Bindings, Option<StepId>)>, Halt> {
        let known = |it: &Pattern| it.instantiate(&mut self.engine.store, &|var| bindings[var]);
        let known = Vec::from_iter(body.arguments.iter().map(known));
        let rows: Vec<(Row, Option<StepId>)> = match self.set.judgement(body.judgement).is_builtin()
        {
            true => self
                .engine
                .instances(body.judgement, &known)?
                .into_iter()
                .map(|it| (it, None))
                .collect(),
            false => self
                .engine
                .find_all(body.judgement, &known)?
                .into_iter()
                .map(|it| (it.arguments, Some(it.step)))
                .collect(),
        };
        let (mut fuel, mut found) = (self.engine.fuel, Vec::new());
        let mut matcher = Matcher {
            universe: &self.set.signature,
            variables: &self.rule_at(site).variables,
            store: &mut self.engine.store,
            sorts: &mut self.sorts,
            fuel: &mut fuel,
        };
        for (row, step) in rows {
            let ways = matcher.solutions(body.arguments.iter().zip(row), bindings);
            let ways =
                ways.map_err(|_| Halt::Other("a premise fits in too many ways".to_owned()))?;
            found.extend(ways.into_iter().map(|way| (way, step)));
        }
        Ok(found)
    }

    /// A `not` or a comprehension, all of whose inputs are known.
    fn closed_condition(&mut self, site: Site, mut bindings: Bindings) -> Result<bool, Halt> {
        let (rule, premise, signature) = (
            self.rule_at(site),
            self.premise_at(site),
            &self.set.signature,
        );
        let inputs = Vec::from_iter(
            self.inputs(site)
                .into_iter()
                .filter_map(|it| self.ground(it).ok()),
        );
        if inputs
            .into_iter()
            .any(|it| self.engine.store.has_parameter(it))
        {
            self.has_guessed = true;
            return Ok(false);
        }
        let (result, item, kind, held) = match *premise {
            Premise::Not(ref body) => return Ok(self.instances(site, body, &bindings)?.is_empty()),
            Premise::Collect {
                result,
                item,
                ref body,
            } => (
                result,
                item,
                Collection::Set,
                self.instances(site, body, &bindings)?,
            ),
            Premise::Select {
                result,
                item,
                index,
                ref range,
                ref body,
            } => {
                let whole = range
                    .instantiate(&mut self.engine.store, &|var| bindings[var])
                    .unwrap_or(Term::EMPTY_SET);
                let mut held = Vec::new();
                for (at, term) in signature
                    .range(rule, premise, &self.engine.store, &whole)
                    .to_vec()
                    .into_iter()
                    .enumerate()
                {
                    if self.sorts.has_sort(
                        signature,
                        &self.engine.store,
                        term,
                        rule.variables[item].sort,
                    ) {
                        bindings[item] = Some(term);
                        index.into_iter().for_each(|it| {
                            bindings[it] = Some(self.engine.store.integer(at as i64))
                        });
                        held.extend(self.instances(site, body, &bindings)?.into_iter().take(1));
                    }
                }
                let kind = signature.gathering(&rule.variables, rule.variables[result].sort, range);
                (
                    result,
                    item,
                    kind.unwrap_or(self.engine.store.collection_of(whole)),
                    held,
                )
            }
            _ => return Ok(false),
        };
        let first = self.supports.len();
        self.supports
            .extend(held.iter().filter_map(|it| it.1).map(Support::Step));
        self.supports[site.support as usize] =
            Support::Several(first as u32, (self.supports.len() - first) as u32);
        let gathered = self.engine.store.join(
            kind,
            &Vec::from_iter(held.iter().filter_map(|it| it.0[item])),
        );
        Ok(self.unify(self.heap.values(site.values)[result], Value::Term(gathered)))
    }
}

fn result_of(premise: &Premise) -> Option<Var> {
    match *premise {
        Premise::Select { result, .. } | Premise::Collect { result, .. } => Some(result),
        _ => None,
    }
}
