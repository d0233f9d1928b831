//! Unification, with sorts and the occurs check. What leaves a choice is put on the agenda.

use smallvec::SmallVec;

use super::Solver;
use super::heap::{Cell, CellId, Form, Heap, Value, Values};
use super::machine::{Branch, Task};
use crate::base::deep;
use crate::language::{Members, Pattern, SortId, Variable};
use crate::logic::term::{ConstructorId, Term};

/// The values of a rule's variables, while its conclusion is being matched.
pub(super) type Assignment = SmallVec<[Option<Value>; 12]>;

impl Solver<'_, '_> {
    pub(super) fn ground(&mut self, value: Value) -> Result<Term, CellId> {
        self.heap.ground(&mut self.engine.store, value)
    }

    /// The constructor of `value` and its arguments, if it is known to have one.
    pub(super) fn as_construct(&self, value: Value) -> Option<(ConstructorId, Values)> {
        match (self.heap.resolve(value), self.heap.as_compound(value)) {
            (Value::Term(term), _) => {
                let (constructor, parts) = self.engine.store.as_construct(term)?;
                Some((
                    constructor,
                    parts.iter().copied().map(Value::Term).collect(),
                ))
            }
            (_, Some((Form::Construct(constructor), parts))) => {
                Some((constructor, self.heap.values(parts).into()))
            }
            _ => None,
        }
    }

    fn is_join(&self, value: Value) -> bool {
        matches!(self.heap.as_compound(value), Some((Form::Join(_), _)))
    }

    pub(super) fn unify(&mut self, left: Value, right: Value) -> bool {
        let (left, right) = (self.heap.resolve(left), self.heap.resolve(right));
        if left == right {
            return true;
        }
        if self.is_join(left) || self.is_join(right) {
            self.push(Task::equate(left, right));
            return true;
        }
        match (self.heap.as_unknown(left), self.heap.as_unknown(right)) {
            // The wider one goes, or else the newer.
            (Some((one, ours)), Some((other, theirs))) => match if ours == theirs {
                one > other
            } else {
                self.is_within(theirs, ours)
            } {
                true => self.bind(one, right),
                false => self.bind(other, left),
            },
            (Some((id, _)), _) => self.bind(id, right),
            (_, Some((id, _))) => self.bind(id, left),
            _ if matches!((left, right), (Value::Term(_), Value::Term(_))) => false,
            _ => match (self.as_construct(left), self.as_construct(right)) {
                (Some((ours, lefts)), Some((theirs, rights))) if ours == theirs => {
                    // From here on they are one, so a part that is shared is compared once.
                    let is_same = deep(|| {
                        lefts
                            .into_iter()
                            .zip(rights)
                            .all(|(one, other)| self.unify(one, other))
                    });
                    if let (true, Value::Cell(id), Value::Cell(other)) = (is_same, left, right) {
                        self.heap
                            .set(id.max(other), Cell::Bound(Value::Cell(id.min(other))));
                    }
                    is_same
                }
                _ => false,
            },
        }
    }

    /// Gives the unknown `id` its value, and wakes what waits for that.
    pub(super) fn bind(&mut self, id: CellId, value: Value) -> bool {
        let Cell::Unknown { sort, watchers } = self.heap.cells[id as usize] else {
            return self.unify(Value::Cell(id), value);
        };
        if self.heap.as_compound(value).is_some()
            && self.heap.any_unknown(value, |other| other == id)
        {
            return false;
        }
        // No unknown stands for what uses a name that is bound around it.
        if matches!(value, Value::Term(term) if self.engine.store.is_loose(term)) {
            return false;
        }
        self.heap.set(id, Cell::Bound(value));
        for suspension in self.waiting(watchers) {
            let task = self.wake(suspension);
            self.push(task);
        }
        self.restrict(value, sort)
    }

    /// Unifies a part of a rule's conclusion with `value`, building nothing where that has the parts already.
    pub(super) fn fit(
        &mut self,
        pattern: &Pattern,
        value: Value,
        variables: &[Variable],
        assigned: &mut Assignment,
    ) -> bool {
        match pattern {
            Pattern::Var(var) if assigned[*var].is_none() => {
                assigned[*var] = Some(value);
                return self.restrict(value, variables[*var].sort);
            }
            Pattern::Construct(constructor, parts) => {
                if let Some((its, values)) = self.as_construct(value) {
                    return its == *constructor
                        && parts
                            .iter()
                            .zip(values)
                            .all(|(part, it)| self.fit(part, it, variables, assigned));
                }
            }
            _ => {}
        }
        let mut value_of = |heap: &mut Heap, var: usize| {
            *assigned[var].get_or_insert_with(|| heap.unknown(variables[var].sort))
        };
        let built = self.heap.build(pattern, &mut value_of);
        self.unify(built, value)
    }

    pub(super) fn is_within(&mut self, inner: SortId, outer: SortId) -> bool {
        let signature = &self.set.signature;
        inner == outer
            || *(self.within.entry((inner, outer)))
                .or_insert_with(|| signature.is_within(inner, outer))
    }

    /// A shape of a subset sort, with an unknown for each sort in it.
    pub(super) fn shape(&mut self, shape: &Pattern) -> Value {
        self.heap
            .build(shape, &mut |heap, sort| heap.unknown(SortId(sort as u32)))
    }

    /// Sees to it that `value` is of `sort`.
    pub(super) fn restrict(&mut self, value: Value, sort: SortId) -> bool {
        let (value, set) = (self.heap.resolve(value), self.set);
        let signature = &set.signature;
        let members = &signature.sort(sort).members;
        let id = match value {
            _ if sort == SortId::ANY => return true,
            Value::Term(term) => {
                return self
                    .sorts
                    .has_sort(signature, &self.engine.store, term, sort);
            }
            Value::Cell(id) => id,
        };
        let cell = self.heap.cells[id as usize];
        match cell {
            Cell::Unknown { sort: own, .. } if self.is_within(own, sort) => true,
            Cell::Unknown { sort: own, .. } if self.is_within(sort, own) => {
                let narrower = self.heap.unknown(sort);
                self.bind(id, narrower)
            }
            Cell::Unknown { sort: own, .. } => {
                self.may_meet(members, &signature.sort(own).members)
                    && self.suspend(Task::HasSort(value, sort), [id])
            }
            Cell::Compound {
                form: Form::Construct(constructor),
                ..
            } if members.constructors.contains(constructor.0 as usize) => true,
            Cell::Compound {
                form: Form::Construct(constructor),
                ..
            } if !self.engine.store.binders(constructor).is_empty() => match self.ground(value) {
                Ok(term) => self.restrict(Value::Term(term), sort),
                Err(unknown) => self.suspend(Task::HasSort(value, sort), [unknown]),
            },
            Cell::Compound {
                form: Form::Construct(constructor),
                ..
            } => {
                let shapes = Vec::from_iter(
                    members
                        .shapes
                        .iter()
                        .filter(|it| self.head(it) == Some(constructor)),
                );
                let branches = shapes
                    .into_iter()
                    .map(|it| Branch::from_iter([Task::equate(value, self.shape(it))]));
                let branches = Vec::from_iter(branches);
                self.put_off(branches)
            }
            Cell::Compound {
                form: Form::Join(kind),
                ..
            } => match (members.collections(kind), self.ground(value)) {
                (_, Ok(term)) => self.restrict(Value::Term(term), sort),
                (Some(of), _) => {
                    let items = self.heap.items(&self.engine.store, kind, value);
                    let may_be_empty = !signature.sort(of).has_unit
                        && items.iter().all(|&it| self.may_be_empty(kind, it));
                    match (may_be_empty, self.ground(value)) {
                        (true, Err(unknown)) => self.suspend(Task::HasSort(value, sort), [unknown]),
                        _ => items
                            .into_iter()
                            .all(|item| deep(|| self.restrict_item(kind, item, of))),
                    }
                }
                (None, _) if signature.length_bounds(&self.engine.store, sort, kind) == (1, 1) => {
                    let only = self.heap.unknown(sort);
                    self.unify(value, only)
                }
                (None, Err(unknown)) => self.suspend(Task::HasSort(value, sort), [unknown]),
            },
            Cell::Bound(_) => true,
        }
    }

    /// A part of a collection may be empty, even if the whole may not.
    fn restrict_item(
        &mut self,
        kind: crate::logic::term::Collection,
        item: Value,
        of: SortId,
    ) -> bool {
        if self.may_be_empty(kind, item) && !self.set.signature.sort(of).has_unit {
            let empty = Task::equate(item, Value::Term(kind.empty()));
            return self.put_off(vec![
                Branch::from_iter([empty]),
                Branch::from_iter([Task::HasSort(item, of)]),
            ]);
        }
        self.restrict(item, of)
    }

    /// Puts a choice among `branches` on the agenda, as none may be made in the midst of a task.
    fn put_off(&mut self, branches: Vec<Branch>) -> bool {
        let is_any = !branches.is_empty();
        self.choices_put_off.push(branches.into());
        self.push(Task::Choose(self.choices_put_off.len() as u32 - 1));
        is_any
    }

    pub(super) fn head(&self, shape: &Pattern) -> Option<ConstructorId> {
        match shape {
            Pattern::Construct(constructor, _) => Some(*constructor),
            Pattern::Ground(term) => Some(self.engine.store.as_construct(*term)?.0),
            _ => None,
        }
    }

    /// False if no term is of both sorts.
    fn may_meet(&self, one: &Members, other: &Members) -> bool {
        let has_shape = |ours: &Members, theirs: &Members| {
            ours.shapes.iter().any(|shape| {
                self.head(shape).is_none_or(|head| {
                    theirs.constructors.contains(head.0 as usize)
                        || theirs.shapes.iter().any(|it| self.head(it) == Some(head))
                })
            })
        };
        one.literals.meets(other.literals)
            || !one.constructors.is_disjoint(&other.constructors)
            || one.has_collections() && other.has_collections()
            || has_shape(one, other)
            || has_shape(other, one)
    }
}
