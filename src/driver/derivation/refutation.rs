//! A proof that a goal has no derivation.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::driver::Error;
use crate::driver::outcome::Grounds;
use crate::language::notation::Style;
use crate::logic::kernel::Theorem;
use crate::views::report::conclusion;

/// A proof that a goal has no derivation, which the kernel has accepted. It is there to be saved and
/// checked again; the errors of its [`Outcome`](crate::Outcome) say why in words.
#[derive(Clone)]
pub struct Refutation {
    pub(in crate::driver) grounds: Arc<Grounds>,
    pub(in crate::driver) theorem: Arc<Theorem>,
}

impl Refutation {
    /// What it shows, as `not(GOAL)`.
    pub fn conclusion(&self) -> String {
        conclusion(self.grounds.scene(Style::FULL), &self.theorem)
    }

    /// The text that [`Check`](crate::Check) and `gentzen check` read.
    pub fn to_saved(&self) -> String {
        self.grounds.to_saved(&self.theorem)
    }

    /// Writes that text to a file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(self.grounds.save(&self.theorem, path.as_ref())?)
    }
}

impl fmt::Debug for Refutation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Refutation")
            .field(&self.conclusion())
            .finish()
    }
}
