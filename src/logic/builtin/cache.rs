//! What built-ins remember between calls.

use std::any::Any;

/// What built-ins have worked out from the terms of one store. Each family keeps a type of its own here.
#[derive(Default)]
pub(crate) struct Cache(Vec<Box<dyn Entry>>);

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
        Cache(self.0.iter().map(|entry| (**entry).copy()).collect())
    }
}

impl Cache {
    /// The entry of this type, which starts as its default.
    #[inline]
    pub(crate) fn entry<T: Any + Clone + Default + Send + Sync>(&mut self) -> &mut T {
        let known = self.0.iter().position(|it| (&**it as &dyn Any).is::<T>());
        let at = known.unwrap_or_else(|| {
            self.0.push(Box::new(T::default()));
            self.0.len() - 1
        });
        let entry = (&mut *self.0[at] as &mut dyn Any).downcast_mut();
        entry.unwrap_or_else(|| unreachable!("the entry was chosen by its type"))
    }
}
