//! Tables of components, and typed indexes into them.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Index;

/// The position of a `T` in its [`Arena`].
pub(crate) struct Id<T>(usize, PhantomData<fn() -> T>);

impl<T> Id<T> {
    pub(super) const fn new(index: usize) -> Self {
        Self(index, PhantomData)
    }

    pub(crate) fn index(self) -> usize {
        self.0
    }
}

// Deriving these would require them of `T`.
impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Id<T> {}

impl<T> fmt::Debug for Id<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "#{}", self.0)
    }
}

/// Components refer to each other in cycles, so a slot is reserved before it is filled.
/// In a loaded schema every slot is full.
#[derive(Debug)]
pub(crate) struct Arena<T>(Vec<Option<T>>);

impl<T> Arena<T> {
    pub(super) fn reserve(slots: usize) -> Self {
        Self(std::iter::repeat_with(|| None).take(slots).collect())
    }

    pub(super) fn fill(&mut self, slot: usize, component: T) {
        self.0[slot] = Some(component);
    }

    pub(super) fn push(&mut self, component: T) -> Id<T> {
        self.0.push(Some(component));
        Id::new(self.0.len() - 1)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Id<T>, &T)> {
        (0..self.0.len()).map(Id::new).map(|id| (id, &self[id]))
    }
}

impl<T> Index<Id<T>> for Arena<T> {
    type Output = T;

    fn index(&self, id: Id<T>) -> &T {
        self.0[id.0]
            .as_ref()
            .expect("a component is built before those that depend on it")
    }
}
