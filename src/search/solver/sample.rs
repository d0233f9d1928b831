//! Answers at random. Each comes from a short round of its own, which shuffles every choice and aims at a size.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::machine::{Branch, Task};
use super::survey::Recursion;
use super::{End, Round, Solver};
use crate::language::RuleId;
use crate::search::engine::{Found, Halt};

/// The most costly steps that a round aims at, while answers of that size are plenty.
const USUAL_SIZE: u32 = 16;

/// A round that has gone wrong early is better given up than searched out.
const MOVES_FOR_EACH_STEP: u64 = 500;

pub(super) struct Dice {
    source: fastrand::Rng,
    /// The costly steps that this round aims at.
    size: u32,
}

impl Solver<'_, '_> {
    /// Has every answer without parameters.
    pub(crate) fn generating(self) -> Self {
        Solver {
            is_generating: true,
            ..self
        }
    }

    /// Gives `take` distinct answers in an order that depends on `seed` alone.
    pub(crate) fn samples(
        &mut self,
        seed: u64,
        mut take: impl FnMut(Found) -> ControlFlow<()>,
    ) -> Result<End, Halt> {
        let (mut source, mut seen) = (fastrand::Rng::with_seed(seed), FxHashSet::default());
        // Rounds in a row that have brought nothing new. Sizes and patience grow with them.
        let mut barren = 0u32;
        loop {
            // Small sizes keep their turn, as in some rules nothing larger can be searched.
            let most = source.u32(1..=USUAL_SIZE + barren);
            let is_modest = barren > 0 && source.bool();
            let size = if is_modest {
                source.u32(1..=most.min(USUAL_SIZE))
            } else {
                most
            };
            self.dice = Some(Dice {
                source: source.fork(),
                size,
            });
            // What is open when the size is reached must still be finished.
            self.allowance = if is_modest { size } else { 3 * size + 8 };
            let deadline = self.engine.moves() + MOVES_FOR_EACH_STEP * u64::from(self.allowance);
            let round = self.round(deadline, &mut |this| match seen.insert(this.answer()) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            })?;
            match round {
                Round::Enough if take(self.derivation()).is_break() => return Ok(End::Enough),
                Round::Enough => barren /= 2,
                Round::Done if self.cutoffs == 0 && self.has_guessed => return Ok(End::Guessed),
                Round::Done if self.cutoffs == 0 => return Ok(End::Exhausted),
                Round::Done | Round::TooLong => barren += 1,
            }
        }
    }

    /// If there are dice, puts `items` in a random order. Those with less `growth` go first once the round
    /// has its size, and well before that they often go last.
    pub(super) fn shuffle<T>(&mut self, items: &mut [T], growth: impl Fn(&T) -> usize) {
        let Some(Dice { source, size }) = &mut self.dice else {
            return;
        };
        source.shuffle(items);
        let spent = self.allowance - self.at.allowance;
        if spent >= *size {
            items.sort_by_key(growth);
        } else if 2 * spent < *size && source.bool() {
            items.sort_by_key(|it| growth(it) == 0);
        }
    }

    pub(super) fn try_at_random(&mut self, call: u32, mut rules: Vec<RuleId>) -> bool {
        let (set, survey) = (self.set, self.survey);
        self.shuffle(&mut rules, |&id| {
            let premises = 0..set.rule(id).premises.len();
            premises
                .filter(|&at| !matches!(survey.recursion(id, at), Recursion::None))
                .count()
        });
        let branches = rules
            .into_iter()
            .map(|id| Branch::from_iter([Task::Use(call, id)]));
        self.branch_in_order(branches.collect())
    }

    /// A place to start counting from, if there are dice.
    pub(super) fn random_number(&mut self) -> Option<u32> {
        let source = &mut self.dice.as_mut()?.source;
        let bits = source.u32(1..=10);
        Some(source.u32(..1 << bits))
    }
}
