//! A derivation that a person builds from the conclusion up.
//!
//! It is kept as a list of moves, which are played again each time. So it can be stored, undone, and
//! carried over to edited rules.

mod choices;
mod draft;
mod proof;

pub use draft::{Choice, Draft, DraftStep};
pub(super) use proof::{Proof, Refusal};

use super::{Error, Goal};
use crate::language::RuleId;

/// What a person does to an open goal of a [`Draft`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Move {
    /// With none, it is the first open goal.
    step: Option<usize>,
    /// With none, the search derives it.
    choice: Option<String>,
    values: Vec<(String, String)>,
}

impl Move {
    /// Applies a rule, given by its name or by its number among the [`Choice`]s, from 1.
    pub fn apply(choice: impl Into<String>) -> Move {
        Move {
            choice: Some(choice.into()),
            ..Move::search()
        }
    }

    /// Has the search derive the goal, or find it among the facts.
    pub fn search() -> Move {
        Move {
            step: None,
            choice: None,
            values: Vec::new(),
        }
    }

    /// Makes it at this position of [`Draft::steps`], and not at the first open goal.
    pub fn at(mut self, step: usize) -> Move {
        self.step = Some(step);
        self
    }

    /// Gives a term for a metavariable that the goal leaves open. It may be repeated.
    pub fn with(mut self, name: impl Into<String>, term: impl Into<String>) -> Move {
        self.values.push((name.into(), term.into()));
        self
    }
}

impl Goal {
    /// The derivation that `moves` build. When they close its last goal, the kernel checks it. The error
    /// is why a move can't be made.
    ///
    /// ```
    /// use gentzen::{Move, Rules};
    ///
    /// let goal = Rules::load("deduction")?.goal("p ∧ q ⊢ q")?;
    /// let mut moves = vec![Move::apply("∧E2").with("A", "p")];
    /// assert_eq!(goal.by_hand(&moves)?.steps[1].judgement, "p ∧ q ⊢ p ∧ q");
    /// moves.push(Move::apply("HYP").at(1));
    /// assert!(goal.by_hand(&moves)?.outcome.unwrap().is_checked());
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn by_hand(&self, moves: &[Move]) -> Result<Draft, Error> {
        self.by_hand_without(&[], moves)
    }

    pub(super) fn by_hand_without(
        &self,
        barred: &[RuleId],
        moves: &[Move],
    ) -> Result<Draft, Error> {
        let mut prover = self.rules.prover();
        let proof = Proof::play(&mut prover, &self.asked, barred, moves);
        let draft = proof.and_then(|proof| Draft::of(self, &proof, &mut prover));
        draft.map_err(Refusal::into_error)
    }
}
