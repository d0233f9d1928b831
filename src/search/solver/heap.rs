//! Terms with unknowns in them, and the trail by which their bindings are undone.

use smallvec::SmallVec;

use super::machine::NONE;
use crate::base::deep;
use crate::language::{Pattern, SortId};
use crate::logic::term::{Collection, ConstructorId, Store, Term};

pub(super) type CellId = u32;

/// A term of the store, which has no unknown, or a cell, which may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Term(Term),
    Cell(CellId),
}

pub(super) type Values = SmallVec<[Value; 6]>;

/// A stretch of [`Heap::parts`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parts {
    pub(super) start: u32,
    pub(super) len: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Construct(ConstructorId),
    Join(Collection),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Cell {
    /// `watchers` is the first of a list in [`Heap::watchers`].
    Unknown {
        sort: SortId,
        watchers: u32,
    },
    Bound(Value),
    /// `witness` is an unknown that was found in it, so that it is not searched again while that stays one.
    Compound {
        form: Form,
        parts: Parts,
        witness: CellId,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Undo {
    Cell(CellId, Cell),
    /// This suspension was woken.
    Woken(u32),
    /// This call had its answer.
    Answered(u32),
}

#[derive(Default)]
pub(super) struct Heap {
    pub(super) cells: Vec<Cell>,
    pub(super) parts: Vec<Value>,
    /// Suspensions, each with the next in its list.
    pub(super) watchers: Vec<(u32, u32)>,
    pub(super) trail: Vec<Undo>,
    /// For each cell, the number of the last walk that met it.
    met: Vec<u32>,
    walks: u32,
}

impl Heap {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.parts[..]) + size_of_val(&self.trail[..])
    }

    fn add(&mut self, cell: Cell) -> Value {
        self.cells.push(cell);
        Value::Cell(self.cells.len() as CellId - 1)
    }

    pub(super) fn unknown(&mut self, sort: SortId) -> Value {
        self.add(Cell::Unknown {
            sort,
            watchers: NONE,
        })
    }

    pub(super) fn keep(&mut self, values: &[Value]) -> Parts {
        let (start, len) = (self.parts.len() as u32, values.len() as u32);
        self.parts.extend_from_slice(values);
        Parts { start, len }
    }

    pub(super) fn values(&self, parts: Parts) -> &[Value] {
        &self.parts[parts.start as usize..][..parts.len as usize]
    }

    pub(super) fn compound(&mut self, form: Form, parts: &[Value]) -> Value {
        match (form, parts) {
            (Form::Join(kind), []) => Value::Term(kind.empty()),
            (Form::Join(_), &[only]) => only,
            _ => {
                let parts = self.keep(parts);
                self.add(Cell::Compound {
                    form,
                    parts,
                    witness: NONE,
                })
            }
        }
    }

    /// `pattern`, with `value` for each variable.
    pub(super) fn build(
        &mut self,
        pattern: &Pattern,
        value: &mut impl FnMut(&mut Heap, usize) -> Value,
    ) -> Value {
        let (form, parts) = match pattern {
            Pattern::Var(var) => return value(self, *var),
            Pattern::Ground(term) => return Value::Term(*term),
            Pattern::Construct(constructor, parts) => (Form::Construct(*constructor), parts),
            Pattern::Join(kind, parts) => (Form::Join(*kind), parts),
        };
        let parts: Values = parts.iter().map(|part| self.build(part, value)).collect();
        self.compound(form, &parts)
    }

    /// The same, with the values of a rule's variables.
    pub(super) fn instance(&mut self, pattern: &Pattern, values: Parts) -> Value {
        self.build(pattern, &mut |heap, var| heap.values(values)[var])
    }

    pub(super) fn set(&mut self, id: CellId, cell: Cell) {
        let old = std::mem::replace(&mut self.cells[id as usize], cell);
        self.trail.push(Undo::Cell(id, old));
    }

    /// What `value` is bound to, which is no [`Cell::Bound`].
    #[inline]
    pub(super) fn resolve(&self, mut value: Value) -> Value {
        while let Value::Cell(id) = value
            && let Cell::Bound(next) = self.cells[id as usize]
        {
            value = next;
        }
        value
    }

    #[inline]
    pub(super) fn as_unknown(&self, value: Value) -> Option<(CellId, SortId)> {
        match self.resolve(value) {
            Value::Cell(id) => match self.cells[id as usize] {
                Cell::Unknown { sort, .. } => Some((id, sort)),
                _ => None,
            },
            Value::Term(_) => None,
        }
    }

    pub(super) fn as_compound(&self, value: Value) -> Option<(Form, Parts)> {
        match self.resolve(value) {
            Value::Cell(id) => match self.cells[id as usize] {
                Cell::Compound { form, parts, .. } => Some((form, parts)),
                _ => None,
            },
            Value::Term(_) => None,
        }
    }

    /// The term that `value` is, or else its first unknown.
    pub(super) fn ground(&mut self, store: &mut Store, value: Value) -> Result<Term, CellId> {
        let id = match self.resolve(value) {
            Value::Term(term) => return Ok(term),
            Value::Cell(id) => id,
        };
        let Cell::Compound {
            form,
            parts,
            witness,
        } = self.cells[id as usize]
        else {
            return Err(id);
        };
        if let Some(Cell::Unknown { .. }) = self.cells.get(witness as usize) {
            return Err(witness);
        }
        let mut terms = SmallVec::<[Term; 6]>::new();
        for at in 0..parts.len as usize {
            match deep(|| self.ground(store, self.values(parts)[at])) {
                Ok(term) => terms.push(term),
                Err(witness) => {
                    self.set(
                        id,
                        Cell::Compound {
                            form,
                            parts,
                            witness,
                        },
                    );
                    return Err(witness);
                }
            }
        }
        let term = match form {
            Form::Construct(constructor) => store.construct(constructor, &terms),
            Form::Join(kind) => store.join(kind, &terms),
        };
        self.set(id, Cell::Bound(Value::Term(term)));
        Ok(term)
    }

    /// The unknowns in `value`, each once and from the left, until `visit` says to stop. Whether it did.
    pub(super) fn any_unknown(
        &mut self,
        value: Value,
        mut visit: impl FnMut(CellId) -> bool,
    ) -> bool {
        self.walks += 1;
        if self.met.len() < self.cells.len() {
            self.met.resize(self.cells.len(), 0);
        }
        let mut pending = SmallVec::<[Value; 16]>::from_slice(&[value]);
        while let Some(next) = pending.pop() {
            if let Value::Cell(id) = self.resolve(next)
                && std::mem::replace(&mut self.met[id as usize], self.walks) != self.walks
            {
                match self.cells[id as usize] {
                    Cell::Compound { parts, .. } => {
                        pending.extend(self.values(parts).iter().rev().copied())
                    }
                    _ if visit(id) => return true,
                    _ => {}
                }
            }
        }
        false
    }

    /// The items of `value` as a collection of this kind. An unknown among them may stand for several.
    pub(super) fn items(&self, store: &Store, kind: Collection, value: Value) -> Vec<Value> {
        let (mut items, mut pending) = (Vec::new(), vec![value]);
        while let Some(next) = pending.pop().map(|it| self.resolve(it)) {
            match (next, self.as_compound(next)) {
                (Value::Term(term), _) => {
                    items.extend(store.members(kind, &term).iter().copied().map(Value::Term))
                }
                (_, Some((form, parts))) if form == Form::Join(kind) => {
                    pending.extend(self.values(parts).iter().rev())
                }
                _ => items.push(next),
            }
        }
        items
    }
}
