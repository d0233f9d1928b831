//! The explicit stacks of the search.

use super::code::{Label, ProcedureId};
use super::table::GoalId;
use crate::logic::kernel::StepId;
use crate::logic::term::Term;

/// A goal whose rules are being tried.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// `NONE` for a goal that is not tabled.
    pub(super) goal: GoalId,
    pub(super) procedure: ProcedureId,
    /// The call that is waiting for it.
    pub(super) caller: Label,
    /// Its next plan, in the program's alternatives.
    pub(super) alternative: u32,
    /// Its slots are `base..top`.
    pub(super) base: u32,
    pub(super) top: u32,
    /// The heights of these four stacks when it was entered. All above them is its own.
    pub(super) lists: u32,
    pub(super) choices: u32,
    pub(super) gathered: u32,
    pub(super) pending: u32,
    /// Its place in the order in which frames were entered.
    pub(super) visit: u32,
    /// The least visit of an open goal that it has leaned on, or `NONE`.
    pub(super) leans_on: u32,
    /// An answer has come too late for a caller in its cycle.
    pub(super) missed: bool,
}

/// An instruction to come back to, and what it has tried.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) label: Label,
    pub(super) tried: u64,
}

#[derive(Clone, Default)]
pub(super) struct Stacks {
    pub(super) frames: Vec<Frame>,
    /// Those past the top frame's are scratch, and hold a call's inputs on their way to its frame.
    pub(super) slots: Vec<Term>,
    pub(super) choices: Vec<Choice>,
    /// The items and steps of the loops under way.
    pub(super) gathered: Vec<(Term, StepId)>,
    /// Counted lists of the steps that finished loops have gathered.
    pub(super) lists: Vec<StepId>,
    /// Goals that have been tried and wait for their cycle to close.
    pub(super) pending: Vec<GoalId>,
    pub(super) visits: u32,
}

impl Stacks {
    pub(super) fn bytes(&self) -> usize {
        self.frames.len() * size_of::<Frame>()
            + (self.slots.len() + self.lists.len()) * 4
            + self.choices.len() * 16
            + self.gathered.len() * 8
    }
}
