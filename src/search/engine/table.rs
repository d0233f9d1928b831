//! The table of goals and their answers, all in one pool of words.
//!
//! A goal hangs on a chain that belongs to the newest of its inputs. Goals about one part of a document
//! thus lie together in memory, and are found with no hashing. A term with many goals passes them on to
//! their next newest inputs, and only a goal with none left is in a hash table.
//!
//! ```text
//! inputs… │ LINK STATE VISIT LAST │ next step outputs…      and elsewhere      next step outputs…
//!           ^ GoalId                ^ AnswerId of the first answer             ^ that of a later one
//! ```
//!
//! Invariants:
//!
//! 1. The pool only grows, so a [`GoalId`] or an [`AnswerId`] stays good.
//! 2. A procedure and its inputs have at most one goal. It is on the chain of its `anchor`, or in `hashed`
//!    if it has none. No chain has more than `LONGEST_CHAIN` goals: one that overflows stays so, and its goals move at once.
//! 3. A goal's answers are a list in the order in which they were found, which ends at `LAST`. So a caller
//!    that holds one answer sees those that are added later.
//! 4. No two answers of a goal have the same outputs, as callers ask `find_answer` before `add_answer`.
//! 5. `VISIT` and `STARVED` mean something only while the goal is `Open`.

use hashbrown::HashTable;

use super::code::{NONE, ProcedureId};
use crate::base::{deep, work};
use crate::logic::kernel::StepId;
use crate::logic::term::{Term, hash_terms, widen};

/// Where a goal's header is in the pool. Its inputs come before that, and its first answer after.
pub(super) type GoalId = u32;
/// Where an answer is in the pool: the next answer, the step, and the outputs.
pub(super) type AnswerId = u32;

/// The header's words: the next goal on the chain; the procedure, the number of inputs and the flags;
/// the visit; and the last answer.
const LINK: u32 = 0;
const STATE: u32 = 1;
const VISIT: u32 = 2;
const LAST: u32 = 3;
const FIRST_ANSWER: u32 = 4;

const STATUS_BITS: u32 = 0b11;
/// Some caller has run out of its answers while it was open.
const STARVED: u32 = 0b100;
const FLAG_WIDTH: u32 = 3;
const COUNT_WIDTH: u32 = 5;

const LONGEST_CHAIN: usize = 20;
/// In place of a chain that grew too long.
const OVERFLOWED: GoalId = NONE - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GoalStatus {
    /// Its rules are to be tried when it is next called, though it may have answers.
    Stale,
    /// Its rules are being tried, or have been in this round of a cycle that is not yet closed.
    Open,
    /// It has all its answers. Only `Engine::learn`, between runs, makes it stale again.
    Complete,
}

#[derive(Clone, Default)]
pub(super) struct Table {
    pool: Vec<Term>,
    /// The first goal on each term's chain.
    chains: Vec<GoalId>,
    hashed: HashTable<(GoalId, u32)>,
    /// The answers after each goal's first, as goal, answer and hash.
    answers: HashTable<(GoalId, AnswerId, u32)>,
}

#[inline(always)]
fn key_of(procedure: ProcedureId, inputs: &[Term]) -> u32 {
    procedure << COUNT_WIDTH | inputs.len() as u32
}

impl Table {
    pub(super) fn bytes(&self) -> usize {
        (self.pool.len() + self.chains.len()) * 4
            + self.hashed.capacity() * 9
            + self.answers.capacity() * 13
    }

    #[inline]
    fn word(&self, at: u32) -> u32 {
        self.pool[at as usize].to_bits()
    }

    #[inline]
    fn set_word(&mut self, at: u32, word: u32) {
        self.pool[at as usize] = Term::from_bits(word);
    }

    #[inline]
    fn is(&self, goal: GoalId, key: u32, inputs: &[Term]) -> bool {
        self.word(goal + STATE) >> FLAG_WIDTH == key
            && self.pool[..goal as usize]
                .iter()
                .rev()
                .zip(inputs.iter().rev())
                .all(|(stored, input)| stored == input)
    }

    /// The newest input whose chain has not overflowed.
    #[inline(always)]
    fn anchor(&self, inputs: &[Term]) -> Option<usize> {
        let has_room = |&at: &usize| self.chains.get(at) != Some(&OVERFLOWED);
        inputs
            .iter()
            .filter_map(|input| input.index())
            .filter(has_room)
            .max()
    }

    /// The goal, or else the length of the chain that it belongs on.
    #[inline(always)]
    fn search(&self, key: u32, inputs: &[Term], anchor: Option<usize>) -> Result<GoalId, usize> {
        let Some(anchor) = anchor else {
            let hash = hash_terms(key, inputs);
            let is_it =
                |&(goal, other): &(GoalId, u32)| other == hash && self.is(goal, key, inputs);
            return self
                .hashed
                .find(widen(hash), is_it)
                .map(|entry| entry.0)
                .ok_or(0);
        };
        let (mut goal, mut length) = (self.chains.get(anchor).copied().unwrap_or(NONE), 0);
        while goal != NONE {
            if self.is(goal, key, inputs) {
                return Ok(goal);
            }
            work::count(1);
            (goal, length) = (self.word(goal + LINK), length + 1);
        }
        Err(length)
    }

    #[inline]
    pub(super) fn find(&self, procedure: ProcedureId, inputs: &[Term]) -> Option<GoalId> {
        self.search(key_of(procedure, inputs), inputs, self.anchor(inputs))
            .ok()
    }

    /// Finds the goal, or adds it as stale.
    #[inline]
    pub(super) fn goal(
        &mut self,
        procedure: ProcedureId,
        inputs: &[Term],
        outputs: usize,
    ) -> GoalId {
        let (key, anchor) = (key_of(procedure, inputs), self.anchor(inputs));
        self.search(key, inputs, anchor).unwrap_or_else(|length| {
            let goal = self.add_goal(key, inputs, outputs);
            self.hang(goal, anchor);
            if let Some(anchor) = anchor.filter(|_| length >= LONGEST_CHAIN) {
                self.overflow(anchor);
            }
            goal
        })
    }

    #[inline(always)]
    fn hang(&mut self, goal: GoalId, anchor: Option<usize>) {
        let Some(anchor) = anchor else {
            let hash = hash_terms(self.word(goal + STATE) >> FLAG_WIDTH, self.inputs(goal));
            self.hashed
                .insert_unique(widen(hash), (goal, hash), |entry| widen(entry.1));
            return;
        };
        if anchor >= self.chains.len() {
            self.chains.resize(anchor + 1024, NONE);
        }
        let next = std::mem::replace(&mut self.chains[anchor], goal);
        self.set_word(goal + LINK, next);
    }

    /// Moves each goal of a chain on to that of its next input, which may then overflow in turn.
    #[cold]
    fn overflow(&mut self, anchor: usize) {
        let mut goal = std::mem::replace(&mut self.chains[anchor], OVERFLOWED);
        while goal != NONE {
            let (next, anchor) = (self.word(goal + LINK), self.anchor(self.inputs(goal)));
            self.hang(goal, anchor);
            if let Some(anchor) = anchor.filter(|&at| self.chain(at).count() > LONGEST_CHAIN) {
                deep(|| self.overflow(anchor));
            }
            goal = next;
        }
    }

    fn chain(&self, anchor: usize) -> impl Iterator<Item = GoalId> {
        let present = |goal: GoalId| (goal < OVERFLOWED).then_some(goal);
        std::iter::successors(present(self.chains[anchor]), move |goal| {
            present(self.word(goal + LINK))
        })
    }

    #[inline]
    fn add_goal(&mut self, key: u32, inputs: &[Term], outputs: usize) -> GoalId {
        self.pool.extend(inputs.iter().copied());
        let goal = self.pool.len() as GoalId;
        self.pool
            .extend([NONE, key << FLAG_WIDTH, 0, NONE, NONE, NONE].map(Term::from_bits));
        self.pool
            .extend(std::iter::repeat_n(Term::EMPTY_SEQUENCE, outputs));
        goal
    }

    /// Every goal, in no order.
    pub(super) fn goals(&self) -> Vec<GoalId> {
        let chained = (0..self.chains.len()).flat_map(|anchor| self.chain(anchor));
        self.hashed
            .iter()
            .map(|entry| entry.0)
            .chain(chained)
            .collect()
    }

    pub(super) fn procedure(&self, goal: GoalId) -> ProcedureId {
        self.word(goal + STATE) >> (FLAG_WIDTH + COUNT_WIDTH)
    }

    pub(super) fn has_answer(&self, goal: GoalId) -> bool {
        self.word(goal + LAST) != NONE
    }

    pub(super) fn inputs(&self, goal: GoalId) -> &[Term] {
        let count = self.word(goal + STATE) >> FLAG_WIDTH & ((1 << COUNT_WIDTH) - 1);
        &self.pool[(goal - count) as usize..goal as usize]
    }

    #[inline]
    pub(super) fn status(&self, goal: GoalId) -> GoalStatus {
        match self.word(goal + STATE) & STATUS_BITS {
            0 => GoalStatus::Stale,
            1 => GoalStatus::Open,
            _ => GoalStatus::Complete,
        }
    }

    /// Also forgets that it was starved.
    #[inline]
    pub(super) fn set_status(&mut self, goal: GoalId, status: GoalStatus) {
        self.set_word(
            goal + STATE,
            self.word(goal + STATE) & !(STATUS_BITS | STARVED) | status as u32,
        );
    }

    /// Opens the goal, at this place in the order of the search.
    #[inline]
    pub(super) fn open(&mut self, goal: GoalId, visit: u32) {
        self.set_status(goal, GoalStatus::Open);
        self.set_word(goal + VISIT, visit);
    }

    pub(super) fn visit(&self, goal: GoalId) -> u32 {
        self.word(goal + VISIT)
    }

    pub(super) fn starve(&mut self, goal: GoalId) {
        self.set_word(goal + STATE, self.word(goal + STATE) | STARVED);
    }

    #[inline]
    pub(super) fn is_starved(&self, goal: GoalId) -> bool {
        self.word(goal + STATE) & STARVED != 0
    }

    /// The answer after `previous`, or the first if that is `NONE`.
    #[inline]
    pub(super) fn next_answer(&self, goal: GoalId, previous: AnswerId) -> Option<AnswerId> {
        match (self.word(goal + LAST), previous) {
            (last, _) if last == previous => None,
            (_, NONE) => Some(goal + FIRST_ANSWER),
            _ => Some(self.word(previous)),
        }
    }

    /// An answer's step, as a term's bits, and then its outputs.
    #[inline]
    pub(super) fn answer(&self, answer: AnswerId, outputs: usize) -> &[Term] {
        &self.pool[answer as usize + 1..][..outputs + 1]
    }

    #[inline]
    pub(super) fn find_answer(&self, goal: GoalId, outputs: &[Term]) -> Option<AnswerId> {
        let first = self.next_answer(goal, NONE)?;
        let is_same = |answer| &self.answer(answer, outputs.len())[1..] == outputs;
        if is_same(first) {
            return Some(first);
        }
        let later = self
            .answers
            .find(widen(hash_terms(goal, outputs)), |entry| {
                entry.0 == goal && is_same(entry.1)
            });
        later.map(|entry| entry.1)
    }

    #[inline]
    pub(super) fn add_answer(&mut self, goal: GoalId, step: StepId, outputs: &[Term]) {
        let mut answer = goal + FIRST_ANSWER;
        let previous = self.word(goal + LAST);
        if previous != NONE {
            answer = self.pool.len() as AnswerId;
            self.pool
                .resize(self.pool.len() + 2 + outputs.len(), Term::EMPTY_SEQUENCE);
            self.set_word(previous, answer);
            let hash = hash_terms(goal, outputs);
            self.answers
                .insert_unique(widen(hash), (goal, answer, hash), |entry| widen(entry.2));
        }
        self.set_word(goal + LAST, answer);
        self.set_word(answer + 1, step);
        self.pool[answer as usize + 2..]
            .iter_mut()
            .zip(outputs)
            .for_each(|(stored, &output)| *stored = output);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn goals_that_share_an_older_input_make_no_long_chain() {
        let (mut table, shared) = (Table::default(), Term::from_bits(5));
        let mut goals = Vec::new();
        for newer in (10..300).map(Term::from_bits) {
            for procedure in 0..=LONGEST_CHAIN as ProcedureId {
                goals.push((table.goal(procedure, &[shared, newer], 0), procedure, newer));
            }
        }
        let lengths = (0..table.chains.len()).map(|anchor| table.chain(anchor).count());
        assert!(lengths.max() <= Some(LONGEST_CHAIN));
        for (goal, procedure, newer) in goals {
            assert_eq!(table.find(procedure, &[shared, newer]), Some(goal));
        }
    }
}
