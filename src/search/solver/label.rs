//! The end of a branch: giving values to the unknowns that suspended work waits for, and making the
//! others parameters.

use super::Solver;
use super::heap::{Cell, CellId, Form, Value, Values};
use super::machine::{Alternatives, Branch, Task};
use crate::language::{DefinedBy, Literals, Pattern, Premise, SortId};
use crate::logic::builtin::names;
use crate::logic::term::{Collection, ConstructorId, Literal, Term};
use crate::search::engine::Halt;

/// What a suspended task needs in order to be done. The first kind is seen to first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// To be told that no more will be known.
    Force,
    /// To be asked all the same.
    Asking,
    Values,
    /// Values or parameters, which make it true for all values.
    Closing,
    Freshness,
}

impl Solver<'_, '_> {
    fn need(&self, task: Task) -> Need {
        let builtin = match task {
            Task::Equate { .. } => return Need::Force,
            Task::Close(..) => return Need::Closing,
            Task::Premise(site) => match self.premise_at(site) {
                Premise::Holds(atom) if !self.set.judgement(atom.judgement).is_builtin() => {
                    return Need::Asking;
                }
                Premise::Holds(atom) => self.set.judgement(atom.judgement).definition,
                _ => return Need::Values,
            },
            _ => return Need::Values,
        };
        match builtin {
            DefinedBy::Builtin(it) if it.is(&names::BINDS) => Need::Closing,
            DefinedBy::Builtin(it) if it.is_freshness() => Need::Freshness,
            _ => Need::Values,
        }
    }

    pub(super) fn inputs_of(&mut self, task: Task) -> Values {
        match task {
            Task::Premise(site) if self.need(task) == Need::Closing => {
                let body = self.premise_at(site).dependency();
                body.into_iter()
                    .map(|(atom, _)| self.heap.instance(&atom.arguments[0], site.values))
                    .collect()
            }
            Task::Premise(site) => self.inputs(site),
            Task::Test(site) => {
                let body = self.premise_at(site).dependency();
                body.into_iter()
                    .flat_map(|(atom, _)| self.arguments(atom, site.values))
                    .collect()
            }
            Task::HasSort(value, _)
            | Task::Close(value, _)
            | Task::Known(value)
            | Task::Ground(value) => Values::from_slice(&[value]),
            _ => Values::new(),
        }
    }

    /// An unknown that holds `task` up. If that is the result of other suspended work, then one that holds that up.
    fn obstacle(&mut self, mut task: Task) -> Option<CellId> {
        let mut found = None;
        for _ in 0..=self.suspensions.len() {
            let Some(id) = self
                .inputs_of(task)
                .into_iter()
                .find_map(|it| self.ground(it).err())
            else {
                break;
            };
            found = Some(id);
            let Cell::Unknown { watchers, .. } = self.heap.cells[id as usize] else {
                break;
            };
            let waiting = Vec::from_iter(
                self.waiting(watchers)
                    .into_iter()
                    .map(|it| self.suspensions[it as usize].task),
            );
            let is_maker = |&other: &Task| {
                let inputs = self.inputs_of(other);
                !inputs.is_empty()
                    && inputs
                        .into_iter()
                        .all(|it| !self.heap.any_unknown(it, |unknown| unknown == id))
            };
            match waiting.into_iter().find(is_maker) {
                Some(maker) => task = maker,
                None => break,
            }
        }
        found
    }

    /// [`Task::Settle`].
    pub(super) fn settle(&mut self, from: Option<u32>) -> Result<bool, Halt> {
        let waiting = (from.unwrap_or(0)..self.suspensions.len() as u32)
            .filter(|&id| !self.suspensions[id as usize].is_woken);
        let waiting =
            Vec::from_iter(waiting.map(|id| (self.need(self.suspensions[id as usize].task), id)));
        self.engine.charge(self.suspensions.len() as u64 / 8, 0)?;
        let Some(&(need, id)) = waiting
            .iter()
            .min()
            .filter(|it| from.is_none() || it.0 != Need::Freshness)
        else {
            return Ok(true);
        };
        self.push(Task::Settle(from));
        let task = self.suspensions[id as usize].task;
        if need == Need::Freshness {
            self.answer();
            for (_, id) in waiting {
                let task = self.wake(id);
                for input in self.inputs_of(task) {
                    self.generalised(input);
                }
                self.push(task);
            }
            return Ok(true);
        }
        if let (Need::Asking, Task::Premise(site)) = (need, task) {
            self.wake(id);
            self.push(Task::Call(site));
            return Ok(true);
        }
        let Some(unknown) = self.obstacle(task) else {
            let forced = match self.wake(id) {
                Task::Equate { left, right, .. } => Task::Equate {
                    left,
                    right,
                    forced: true,
                },
                other => other,
            };
            self.push(forced);
            return Ok(true);
        };
        let Cell::Unknown { sort, .. } = self.heap.cells[unknown as usize] else {
            return Ok(false);
        };
        let is_name = Some(self.set.signature.sort(sort).members.literals)
            == Literals::named("identifier")
            && self
                .set
                .signature
                .sort(sort)
                .members
                .constructors
                .is_clear();
        if need == Need::Closing && !is_name {
            self.has_guessed = true;
            let parameter = self.parameter(sort);
            return Ok(self.bind(unknown, Value::Term(parameter)));
        }
        let branches = self.values_of(Value::Cell(unknown), sort);
        Ok(self.branch(branches))
    }

    /// The ways to give `unknown` a head, the small ones first. Its parts are new unknowns.
    fn values_of(&mut self, unknown: Value, sort: SortId) -> Vec<Branch> {
        let signature = &self.set.signature;
        let members = &signature.sort(sort).members;
        let is = |value| Branch::from_iter([Task::equate(unknown, value)]);
        let mut branches = Vec::new();
        for kind in [Collection::Sequence, Collection::Set, Collection::Multiset] {
            branches.extend(
                members
                    .collections(kind)
                    .map(|_| is(Value::Term(kind.empty()))),
            );
        }
        if members.literals.contains(Literal::Identifier) {
            let includes = signature
                .sort(sort)
                .includes
                .iter()
                .map(|&it| signature.sort(it));
            let named = includes
                .into_iter()
                .find(|it| it.members.literals.contains(Literal::Identifier));
            let mut old =
                Vec::from_iter(self.names.iter().filter(|it| it.1.is_none()).map(|it| it.0));
            // Freshness is tested last of all, which is too late for a short round.
            if self.dice.is_some() {
                let barred = self.names_fresh_for(unknown);
                old.retain(|it| !barred.contains(it));
            }
            let new = self.new_name(&named.unwrap_or(signature.sort(sort)).name, None);
            branches.extend([new].into_iter().chain(old).map(|it| is(Value::Term(it))));
        }
        if let Some(literals) = self.random_literals(unknown, members.literals) {
            branches.extend(literals.into_iter().map(|it| is(Value::Term(it))));
        } else {
            if members.literals.contains(Literal::Blank) {
                branches
                    .extend(["", "a", "b"].map(|it| is(Value::Term(self.engine.store.string(it)))));
            }
            if members.literals.contains(Literal::Natural) {
                branches.push(Branch::from_iter([Task::Count(unknown, 0)]));
            }
        }
        // Not all literals are tried.
        self.has_guessed |=
            !Literals::named("integer").is_some_and(|it| members.literals.within(it));
        let whole = |at: usize| {
            let id = ConstructorId(at as u32);
            let sorts = signature.constructor(id).arguments.iter();
            Pattern::Construct(id, sorts.map(|it| Pattern::Var(it.0 as usize)).collect())
        };
        let mut shapes = Vec::from_iter(
            members
                .constructors
                .ones()
                .map(whole)
                .chain(members.shapes.iter().cloned()),
        );
        shapes.sort_by_key(|shape| !shape.all_variables(|_| false));
        for shape in &shapes {
            let mut branch =
                Branch::from_iter((!shape.all_variables(|_| false)).then_some(Task::Pay));
            let value = self.shape(shape);
            let binds = matches!(shape, Pattern::Construct(id, _) if !self.engine.store.binders(*id).is_empty());
            branch.push(if binds {
                Task::Close(value, unknown)
            } else {
                Task::equate(unknown, value)
            });
            branches.push(branch);
        }
        for kind in [Collection::Sequence, Collection::Set, Collection::Multiset] {
            if let Some(of) = members.collections(kind) {
                let halves = [of, of].map(|it| self.heap.unknown(it));
                let both = self.heap.compound(Form::Join(kind), &halves);
                branches.push(Branch::from_iter([Task::Pay, Task::equate(unknown, both)]));
            }
        }
        branches
    }

    /// [`Task::Count`].
    pub(super) fn count(&mut self, unknown: Value, from: u32) -> bool {
        self.leave(Alternatives::Branches(
            [Branch::from_iter([
                Task::Pay,
                Task::Count(unknown, from + 1),
            ])]
            .into(),
            0,
        ));
        let has_negatives = self.heap.as_unknown(unknown).is_some_and(|(_, sort)| {
            self.set
                .signature
                .sort(sort)
                .members
                .literals
                .contains(Literal::Negative)
        });
        let number = match (i64::from(from), has_negatives) {
            (from, false) => from,
            (from, true) => (from + 1) / 2 * if from % 2 == 1 { 1 } else { -1 },
        };
        let number = self.engine.store.integer(number);
        self.unify(unknown, Value::Term(number))
    }

    /// A new parameter, called after its sort.
    fn parameter(&mut self, sort: SortId) -> Term {
        let signature = &self.set.signature;
        let list = signature.plumbing.lists.get(&sort);
        let stem = signature
            .sort(list.map_or(sort, |it| it.item))
            .stems
            .first()
            .map_or("t", String::as_str);
        let first = self.at.parameters;
        let names = (first + 1..).map(|number| {
            (
                number,
                format!("{stem}{number}{}", if list.is_some() { "*" } else { "" }),
            )
        });
        for (number, name) in names {
            let identifier = self.engine.store.identifier(&name);
            if !self.taken.contains_key(&identifier) && !self.goal.unknowns.contains(&name) {
                self.at.parameters = number;
                return self.engine.store.parameter(sort, &name);
            }
        }
        unreachable!("there are names without end")
    }

    /// `value` as a term, once each unknown in it is made a parameter.
    pub(super) fn generalised(&mut self, value: Value) -> Term {
        loop {
            if let Ok(term) = self.ground(value) {
                return term;
            }
            let mut unknowns = Vec::new();
            self.heap.any_unknown(value, |id| {
                unknowns.push(id);
                false
            });
            for id in unknowns {
                if let Cell::Unknown { sort, .. } = self.heap.cells[id as usize] {
                    let parameter = self.parameter(sort);
                    self.heap.set(id, Cell::Bound(Value::Term(parameter)));
                }
            }
        }
    }
}
