//! What built-ins remember between calls.

use std::any::{Any, TypeId};

/// What built-ins have worked out from the terms of one store. Each family keeps a type of its own here.
#[derive(Default)]
pub(crate) struct Cache {
    entries: Vec<(TypeId, Box<dyn Entry>)>,
    /// Megabytes for each automaton that is kept here. By default there is room for none.
    pub(crate) automaton: u16,
}

trait Entry: Any + Send + Sync {
    fn copy(&self) -> Box<dyn Entry>;
}

impl<T: Any + Clone + Send + Sync> Entry for T {
    fn copy(&self) -> Box<dyn Entry> {
        Box::new(self.clone())
    }
}

impl Clone for Cache {
    fn clone(&self) -> Self {
        Cache {
            entries: self
                .entries
                .iter()
                .map(|it| (it.0, (*it.1).copy()))
                .collect(),
            automaton: self.automaton,
        }
    }
}

impl Cache {
    pub(crate) fn new(automaton: u16) -> Cache {
        Cache {
            entries: Vec::new(),
            automaton,
        }
    }

    /// The entry of this type, which starts as its default.
    #[inline]
    pub(crate) fn entry<T: Any + Clone + Default + Send + Sync>(&mut self) -> &mut T {
        let known = self.entries.iter().position(|it| it.0 == TypeId::of::<T>());
        let at = known.unwrap_or_else(|| {
            self.entries
                .push((TypeId::of::<T>(), Box::new(T::default())));
            self.entries.len() - 1
        });
        let entry = (&mut *self.entries[at].1 as &mut dyn Any).downcast_mut();
        entry.unwrap_or_else(|| unreachable!("the entry was chosen by its type"))
    }
}
