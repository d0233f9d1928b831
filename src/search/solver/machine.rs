//! Tasks, choices and suspensions.
//!
//! What is left to do is a linked list in the agenda, which no one changes but by putting a task in front.
//! So a choice restores it by its head alone, and everything else by lengths and the trail.

use std::rc::Rc;

use smallvec::SmallVec;

use super::heap::{Cell, CellId, Parts, Undo, Value};
use super::{COST_OF_A_TASK, Solver};
use crate::language::{RuleId, SortId};
use crate::search::engine::{Found, Halt};

pub(super) const NONE: u32 = u32::MAX;

/// A premise of a rule that is being applied.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) frame: u32,
    pub(super) premise: u32,
    /// Those of the frame, or a copy in which the item of a "for all" has its value.
    pub(super) values: Parts,
    /// Where its support is to be noted.
    pub(super) support: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Task {
    /// Applies a rule, from the one at this position on, to a call.
    Try {
        call: u32,
        from: u32,
    },
    /// Applies this rule to a call.
    Use(u32, RuleId),
    /// Applies the rule that the caller has chosen to the goal.
    Apply,
    /// Takes an answer that the engine or the facts gave to a call.
    Take {
        call: u32,
        row: Parts,
        step: u32,
    },
    /// Does one of the premises of a frame that are not done, and then the others.
    Premises {
        frame: u32,
        done: u64,
    },
    Premise(Site),
    /// Asks the judgement of a premise.
    Call(Site),
    /// Runs the built-in of a premise once all its arguments are known, and binds nothing.
    Test(Site),
    Answered(u32),
    /// Goes on with each of the branches that were put off under this number.
    Choose(u32),
    /// It has no unknown.
    Ground(Value),
    /// Two collections are the same. If it is `forced`, that can't wait for more to be known.
    Equate {
        left: Value,
        right: Value,
        forced: bool,
    },
    HasSort(Value, SortId),
    /// The second is the closed form of the first, which is an open binder.
    Close(Value, Value),
    /// It is no bare unknown.
    Known(Value),
    /// The unknown is the number at this place in 0, 1, -1, 2, …, or a later one.
    Count(Value, u32),
    Pay,
    /// Deals with what is still suspended at the end. Before the end, only with the suspensions from this one on.
    Settle(Option<u32>),
    /// Gives up every choice so far.
    Commit,
}

impl Task {
    pub(super) fn equate(left: Value, right: Value) -> Task {
        Task::Equate {
            left,
            right,
            forced: false,
        }
    }
}

/// The tasks of one alternative, in the order to do them.
pub(super) type Branch = SmallVec<[Task; 3]>;

pub(super) struct Suspension {
    pub(super) task: Task,
    pub(super) is_woken: bool,
}

/// What to blame for a failure.
#[derive(Clone, Copy)]
pub(super) enum Culprit {
    Call(u32),
    Condition(Site),
}

#[derive(Clone, Copy)]
pub(super) struct Registers {
    /// The head of the agenda.
    pub(super) next: u32,
    /// What is left of the round's.
    pub(super) allowance: u32,
    /// How many calls have their answers.
    pub(super) progress: u32,
    /// The number of the last parameter.
    pub(super) parameters: u32,
    pub(super) culprit: Culprit,
}

impl Default for Registers {
    fn default() -> Self {
        Registers {
            next: NONE,
            allowance: 0,
            progress: 0,
            parameters: 0,
            culprit: Culprit::Call(0),
        }
    }
}

/// The lengths of all that grows along a branch.
#[derive(Default)]
pub(super) struct Heights([u32; 11]);

pub(super) enum Alternatives {
    One(Task),
    /// Those from this position on.
    Branches(Rc<[Branch]>, usize),
    /// There is none: this call has been searched to its end.
    Spent(u32),
}

pub(super) struct Choice {
    alternatives: Alternatives,
    heights: Heights,
    at: Registers,
}

impl Solver<'_, '_> {
    pub(super) fn push(&mut self, task: Task) {
        self.agenda.push((task, self.at.next));
        self.at.next = self.agenda.len() as u32 - 1;
    }

    pub(super) fn heights(&self) -> Heights {
        let heap = &self.heap;
        let lengths = [
            heap.trail.len(),
            heap.cells.len(),
            heap.parts.len(),
            heap.watchers.len(),
            self.agenda.len(),
            self.suspensions.len(),
            self.asked.len(),
            self.frames.len(),
            self.supports.len(),
            self.names.len(),
            self.choices_put_off.len(),
        ];
        Heights(lengths.map(|it| it as u32))
    }

    pub(super) fn undo_to(&mut self, heights: &Heights) {
        let [
            trail,
            cells,
            parts,
            watchers,
            agenda,
            suspensions,
            asked,
            frames,
            supports,
            names,
            put_off,
        ] = heights.0.map(|it| it as usize);
        for undo in self.heap.trail.drain(trail..).rev() {
            match undo {
                Undo::Cell(id, old) => self.heap.cells[id as usize] = old,
                Undo::Woken(id) => self.suspensions[id as usize].is_woken = false,
                Undo::Answered(id) => self.asked[id as usize].is_under_way = true,
            }
        }
        self.heap.cells.truncate(cells);
        self.heap.parts.truncate(parts);
        self.heap.watchers.truncate(watchers);
        self.agenda.truncate(agenda);
        self.suspensions.truncate(suspensions);
        self.asked.truncate(asked);
        self.frames.truncate(frames);
        self.supports.truncate(supports);
        self.choices_put_off.truncate(put_off);
        for (name, holder) in self.names.drain(names..).rev() {
            match holder {
                Some(call) => self.taken.insert(name, call),
                None => self.taken.remove(&name),
            };
        }
    }

    /// Leaves `alternatives` to be tried if what comes next fails.
    pub(super) fn leave(&mut self, alternatives: Alternatives) {
        self.choices.push(Choice {
            alternatives,
            heights: self.heights(),
            at: self.at,
        });
    }

    /// Goes on with each of `branches` in turn. False if there is none.
    pub(super) fn branch(&mut self, mut branches: Vec<Branch>) -> bool {
        self.shuffle(&mut branches);
        self.branch_in_order(branches)
    }

    pub(super) fn branch_in_order(&mut self, branches: Vec<Branch>) -> bool {
        let is_any = !branches.is_empty();
        if is_any {
            self.enter(branches.into(), 0);
        }
        is_any
    }

    fn enter(&mut self, branches: Rc<[Branch]>, at: usize) {
        if at + 1 < branches.len() {
            self.leave(Alternatives::Branches(branches.clone(), at + 1));
        }
        branches[at].iter().rev().for_each(|&task| self.push(task));
    }

    /// Goes on with each of these answers to `call` in turn.
    pub(super) fn take_each(&mut self, call: u32, found: &[Found]) -> Vec<Branch> {
        let branch = |found: &Found| {
            let row = Vec::from_iter(found.arguments.iter().copied().map(Value::Term));
            Branch::from_iter([Task::Take {
                call,
                row: self.heap.keep(&row),
                step: found.step,
            }])
        };
        found.iter().map(branch).collect()
    }

    /// Returns to the latest choice that has an alternative left. False if none has.
    pub(super) fn backtrack(&mut self) -> bool {
        if self
            .furthest
            .is_none_or(|(_, most)| self.at.progress > most)
        {
            self.furthest = Some((self.failures, self.at.progress));
        }
        self.failures += 1;
        while let Some(choice) = self.choices.pop() {
            self.undo_to(&choice.heights);
            self.at = choice.at;
            match choice.alternatives {
                Alternatives::One(task) => self.push(task),
                Alternatives::Branches(branches, at) => self.enter(branches, at),
                Alternatives::Spent(call) => {
                    self.note_refusal(call);
                    continue;
                }
            }
            return true;
        }
        false
    }

    /// Puts `task` off until one of `unknowns` gets a value.
    pub(super) fn suspend(
        &mut self,
        task: Task,
        unknowns: impl IntoIterator<Item = CellId>,
    ) -> bool {
        self.suspensions.push(Suspension {
            task,
            is_woken: false,
        });
        for id in unknowns {
            if let Cell::Unknown { sort, watchers } = self.heap.cells[id as usize] {
                self.heap
                    .watchers
                    .push((self.suspensions.len() as u32 - 1, watchers));
                let watchers = self.heap.watchers.len() as u32 - 1;
                self.heap.set(id, Cell::Unknown { sort, watchers });
            }
        }
        true
    }

    /// The suspensions in the list that starts at `watchers` which have not been woken.
    pub(super) fn waiting(&self, watchers: u32) -> SmallVec<[u32; 4]> {
        let entry = |at: u32| self.heap.watchers.get(at as usize);
        let listed = std::iter::successors(entry(watchers), |it| entry(it.1)).map(|it| it.0);
        listed
            .filter(|&id| !self.suspensions[id as usize].is_woken)
            .collect()
    }

    /// Ends a suspension, and returns its task.
    pub(super) fn wake(&mut self, id: u32) -> Task {
        self.suspensions[id as usize].is_woken = true;
        self.heap.trail.push(Undo::Woken(id));
        self.suspensions[id as usize].task
    }

    /// Takes one costly step out of the allowance. False if there is none left.
    pub(super) fn pay(&mut self) -> bool {
        match self.at.allowance.checked_sub(1) {
            Some(left) => self.at.allowance = left,
            None => {
                self.cutoffs += 1;
                return false;
            }
        }
        true
    }

    /// Does the next task. False if it fails.
    pub(super) fn advance(&mut self) -> Result<bool, Halt> {
        let bytes = self.heap.bytes()
            + size_of_val(&self.agenda[..])
            + size_of_val(&self.asked[..])
            + size_of_val(&self.choices[..])
            + self.refusals.len() * 128;
        self.engine.charge(COST_OF_A_TASK, bytes)?;
        let Some(&(task, next)) = self.agenda.get(self.at.next as usize) else {
            return Ok(false);
        };
        self.at.next = next;
        Ok(match task {
            Task::Try { call, from } => self.try_rules(call, from),
            Task::Use(call, rule) => self.use_rule(call, rule),
            Task::Apply => self.apply_to_goal(),
            Task::Take { call, row, step } => self.take(call, row, step),
            Task::Premises { frame, done } => self.next_premise(frame, done),
            Task::Premise(site) => self.premise(site)?,
            Task::Call(site) => self.call(site)?,
            Task::Answered(call) => self.answered(call),
            Task::Equate {
                left,
                right,
                forced,
            } => self.equate(left, right, forced),
            Task::HasSort(value, sort) => self.restrict(value, sort),
            Task::Close(open, closed) => self.close(open, closed),
            Task::Known(value) => {
                (self.heap.as_unknown(value)).is_none_or(|(id, _)| self.suspend(task, [id]))
            }
            Task::Count(unknown, from) => self.count(unknown, from),
            Task::Test(site) => self.test(site)?,
            Task::Choose(id) => {
                self.enter(self.choices_put_off[id as usize].clone(), 0);
                true
            }
            Task::Ground(value) => {
                (self.ground(value).err()).is_none_or(|id| self.suspend(task, [id]))
            }
            Task::Pay => self.pay(),
            Task::Settle(from) => self.settle(from)?,
            Task::Commit => {
                self.cutoffs += 1;
                self.choices.clear();
                true
            }
        })
    }
}
