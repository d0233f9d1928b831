//! Which positions of a judgement are given.

use serde::{Deserialize, Serialize};

/// The positions of a judgement that a call gives, one bit each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Mode(pub(crate) u32);

impl Mode {
    pub(crate) const MAX_POSITIONS: usize = 31;

    pub(crate) fn all(arity: usize) -> Mode {
        Mode((1 << arity) - 1)
    }

    pub(crate) fn of(given: impl IntoIterator<Item = bool>) -> Mode {
        Mode(
            given
                .into_iter()
                .enumerate()
                .map(|(i, given)| u32::from(given) << i)
                .sum(),
        )
    }

    #[inline]
    pub(crate) fn gives(self, position: usize) -> bool {
        self.0 >> position & 1 == 1
    }

    /// How many of the positions before this one are given.
    pub(crate) fn inputs_before(self, position: usize) -> usize {
        (self.0 & Mode::all(position).0).count_ones() as usize
    }

    pub(crate) fn within(self, other: Mode) -> bool {
        self.0 & !other.0 == 0
    }

    /// The one of `modes` that makes the most of these positions.
    pub(crate) fn best_of(self, modes: &[Mode]) -> Option<Mode> {
        let usable = modes.iter().copied().filter(|mode| mode.within(self));
        usable.rev().max_by_key(|mode| mode.0.count_ones())
    }

    /// The entries of `row` at the given positions.
    pub(crate) fn inputs<T>(self, row: &[T]) -> impl Iterator<Item = &T> {
        row.iter()
            .enumerate()
            .filter(move |(i, _)| self.gives(*i))
            .map(|(_, entry)| entry)
    }

    /// The entries of `row` at the other positions.
    pub(crate) fn outputs<T>(self, row: &[T]) -> impl Iterator<Item = &T> {
        Mode(!self.0).inputs(row)
    }
}
