//! The table of goals and their answers.

use hashbrown::HashTable;

use super::code::{NONE, ProcedureId};
use crate::kernel::StepId;
use crate::term::{Term, hash_terms, widen};

pub(super) type GoalId = u32;
/// Where an answer starts in the pool.
pub(super) type AnswerId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    /// Its rules are to be tried when it is next called, though it may have answers.
    Stale,
    /// Its rules are being tried, or have been in this round of a cycle that is not yet closed.
    Open,
    Complete,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) procedure: ProcedureId,
    inputs: u32,
    first: AnswerId,
    last: AnswerId,
    /// While it is open: its place in the order of the search.
    pub(super) visit: u32,
    pub(super) status: Status,
    /// Some caller has run out of its answers while it was open.
    pub(super) starved: bool,
}

#[derive(Clone, Default)]
pub(super) struct Table {
    pub(super) entries: Vec<Entry>,
    goals: HashTable<(GoalId, u32)>,
    /// The answers of goals that have several, as goal, answer and hash.
    answers: HashTable<(GoalId, AnswerId, u32)>,
    /// Inputs, and answers laid out as the next answer, the step, and the outputs.
    pool: Vec<Term>,
}

impl Table {
    pub(super) fn bytes(&self) -> usize {
        self.entries.len() * size_of::<Entry>()
            + self.goals.capacity() * 9
            + self.answers.capacity() * 13
            + self.pool.len() * 4
    }

    #[inline]
    pub(super) fn goal(&mut self, procedure: ProcedureId, inputs: &[Term]) -> GoalId {
        let hash = hash_terms(procedure, inputs);
        let is_wanted = |&(id, other): &(GoalId, u32)| {
            other == hash
                && self.entries[id as usize].procedure == procedure
                && self.inputs(id, inputs.len()) == inputs
        };
        if let Some(&(id, _)) = self.goals.find(widen(hash), is_wanted) {
            return id;
        }
        let id = self.entries.len() as GoalId;
        let start = self.pool.len() as u32;
        self.entries.push(Entry {
            procedure,
            inputs: start,
            first: NONE,
            last: NONE,
            visit: 0,
            status: Status::Stale,
            starved: false,
        });
        self.pool.extend_from_slice(inputs);
        self.goals
            .insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
        id
    }

    #[inline]
    fn inputs(&self, goal: GoalId, count: usize) -> &[Term] {
        &self.pool[self.entries[goal as usize].inputs as usize..][..count]
    }

    /// The answer after `previous`, or the first if that is `NONE`.
    #[inline]
    pub(super) fn next_answer(&self, goal: GoalId, previous: AnswerId) -> Option<AnswerId> {
        let next = if previous == NONE {
            self.entries[goal as usize].first
        } else {
            self.pool[previous as usize].to_bits()
        };
        (next != NONE).then_some(next)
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
        let answer = self.pool.len() as AnswerId;
        self.pool.extend([NONE, step].map(Term::from_bits));
        self.pool.extend_from_slice(outputs);
        let entry = &mut self.entries[goal as usize];
        match std::mem::replace(&mut entry.last, answer) {
            NONE => entry.first = answer,
            previous => {
                self.pool[previous as usize] = Term::from_bits(answer);
                let hash = hash_terms(goal, outputs);
                self.answers
                    .insert_unique(widen(hash), (goal, answer, hash), |entry| widen(entry.2));
            }
        }
    }
}
