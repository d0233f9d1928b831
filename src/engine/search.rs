//! Backward chaining with tabling, on an explicit stack.
//!
//! A goal that meets itself uses the answers found so far. The first goal of such a cycle, its leader,
//! is tried again until no answer has come too late for a caller; only then are the goals of the cycle
//! complete. So no failure is kept that leaned on an open goal.

use smallvec::SmallVec;

use super::code::{Label, NONE, Op, ProcedureId, SEVERAL, Slot, Slots};
use super::compile::Compiler;
use super::table::{AnswerId, GoalId, Status};
use super::{Engine, Halt};
use crate::builtin::Row;
use crate::kernel::{StepId, Warrant};
use crate::rules::{RuleId, Strategy};
use crate::term::Term;

/// A goal whose rules are being tried.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// `NONE` for a goal that is not tabled.
    goal: GoalId,
    pub(super) procedure: ProcedureId,
    /// The call that is waiting for it.
    caller: Label,
    /// Its next plan, in the program's alternatives.
    pub(super) alternative: u32,
    pub(super) base: u32,
    choices: u32,
    gathered: u32,
    pending: u32,
    pub(super) visit: u32,
    /// The earliest open goal that it has leaned on.
    leans_on: u32,
    /// An answer has come too late for a caller in its cycle.
    missed: bool,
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
    pub(super) slots: Vec<Term>,
    pub(super) choices: Vec<Choice>,
    /// The items and steps of the loops under way.
    pub(super) gathered: Vec<(Term, StepId)>,
    /// Goals that have been tried and wait for their cycle to close.
    pending: Vec<GoalId>,
    pub(super) visits: u32,
}

impl Stacks {
    pub(super) fn bytes(&self) -> usize {
        self.frames.len() * size_of::<Frame>()
            + self.slots.len() * 4
            + self.choices.len() * 16
            + self.gathered.len() * 8
    }
}

/// Where the search goes next.
pub(super) enum Flow {
    /// To an instruction, with what it has tried before.
    At(Label, u64),
    Back,
    Done,
}

/// What a call has tried: which goal it is, and the last answer taken.
fn progress(goal: GoalId, answer: AnswerId) -> u64 {
    (u64::from(goal) + 1) << 32 | u64::from(answer)
}

impl Engine<'_> {
    /// Tries `goal` until it is complete or has an answer that `self.wanted` accepts.
    pub(super) fn run(
        &mut self,
        goal: GoalId,
        procedure: ProcedureId,
        inputs: &[Term],
    ) -> Result<(), Halt> {
        self.enter(goal, procedure, inputs, NONE);
        let outcome = self.drive();
        // After a halt or an early answer, what is open may lack answers.
        let open = self
            .stacks
            .frames
            .drain(..)
            .map(|frame| frame.goal)
            .filter(|&goal| goal != NONE);
        for goal in open.chain(self.stacks.pending.drain(..)) {
            self.table.entries[goal as usize].status = Status::Stale;
        }
        self.stacks.choices.clear();
        self.stacks.slots.clear();
        self.stacks.gathered.clear();
        outcome
    }

    fn drive(&mut self) -> Result<(), Halt> {
        let mut flow = Flow::Back;
        loop {
            flow = match flow {
                Flow::At(label, tried) => self.execute(label, tried)?,
                Flow::Back => self.backtrack()?,
                Flow::Done => return Ok(()),
            };
        }
    }

    #[inline]
    pub(super) fn frame(&mut self) -> &mut Frame {
        let top = self.stacks.frames.len() - 1;
        &mut self.stacks.frames[top]
    }

    #[cold]
    pub(super) fn compile(&mut self, procedure: ProcedureId, probing: bool) {
        let declared = &self.program.procedures[procedure as usize];
        let (judgement, mode) = (declared.judgement, declared.mode);
        let mut compiler = Compiler {
            set: self.set,
            overview: &self.overview,
            store: &self.store,
            program: &mut self.program,
            probing,
        };
        let body = compiler.body(judgement, mode, &self.hints);
        self.program.procedures[procedure as usize].body = Some(body);
    }

    #[inline]
    fn enter(&mut self, goal: GoalId, procedure: ProcedureId, inputs: &[Term], caller: Label) {
        if self.program.procedures[procedure as usize].body.is_none() {
            self.compile(procedure, false);
        }
        let (declared, stacks) = (
            &self.program.procedures[procedure as usize],
            &mut self.stacks,
        );
        let base = stacks.slots.len();
        stacks.slots.resize(
            base + declared.body.as_ref().map_or(0, |body| body.frame_size),
            Term::EMPTY_SEQUENCE,
        );
        let mut positions = declared.mode.0;
        for &input in inputs {
            stacks.slots[base + positions.trailing_zeros() as usize] = input;
            positions &= positions - 1;
        }
        stacks.visits += 1;
        if goal != NONE {
            let entry = &mut self.table.entries[goal as usize];
            (entry.status, entry.visit, entry.starved) = (Status::Open, stacks.visits, false);
        }
        stacks.frames.push(Frame {
            goal,
            procedure,
            caller,
            alternative: 0,
            base: base as u32,
            choices: stacks.choices.len() as u32,
            gathered: stacks.gathered.len() as u32,
            pending: stacks.pending.len() as u32,
            visit: stacks.visits,
            leans_on: NONE,
            missed: false,
        });
        self.rewind();
    }

    /// Points the top frame at its first plan.
    #[inline]
    fn rewind(&mut self) {
        let frame = *self.frame();
        let Some(body) = &self.program.procedures[frame.procedure as usize].body else {
            return;
        };
        let indexed = self.stacks.slots.get(frame.base as usize + body.indexed);
        let head = indexed.and_then(|&term| self.store.as_construct(term));
        let alternative = head
            .and_then(|(head, _)| body.by_constructor.get(head.0 as usize))
            .copied()
            .unwrap_or(body.otherwise);
        self.frame().alternative = alternative;
    }

    #[inline]
    fn backtrack(&mut self) -> Result<Flow, Halt> {
        self.spend(1)?;
        let frame = *self.frame();
        if self.stacks.choices.len() > frame.choices as usize
            && let Some(choice) = self.stacks.choices.pop()
        {
            return Ok(Flow::At(choice.label, choice.tried));
        }
        match self.program.alternatives[frame.alternative as usize] {
            NONE => self.exhausted(frame),
            start => {
                self.frame().alternative += 1;
                Ok(Flow::At(start, 0))
            }
        }
    }

    /// Gives the pending goals of `frame` this status, and takes them off the list.
    #[inline]
    fn release(&mut self, frame: Frame, status: Status) {
        while self.stacks.pending.len() > frame.pending as usize
            && let Some(goal) = self.stacks.pending.pop()
        {
            self.table.entries[goal as usize].status = status;
        }
    }

    /// All the rules of the top frame have been tried.
    fn exhausted(&mut self, frame: Frame) -> Result<Flow, Halt> {
        if frame.leans_on < frame.visit {
            self.stacks
                .pending
                .extend((frame.goal != NONE).then_some(frame.goal));
            let below = self.stacks.frames.len() - 2;
            let caller = &mut self.stacks.frames[below];
            caller.leans_on = caller.leans_on.min(frame.leans_on);
            caller.missed |= frame.missed;
            if let Op::Call { negative: true, .. } = self.program.ops[frame.caller as usize] {
                return Err(self.paradox(frame.procedure));
            }
        } else if frame.missed && frame.goal != NONE {
            self.release(frame, Status::Stale);
            self.table.entries[frame.goal as usize].starved = false;
            self.frame().missed = false;
            self.rewind();
            return Ok(Flow::Back);
        } else {
            self.release(frame, Status::Complete);
            self.complete(frame);
        }
        Ok(self.leave(frame))
    }

    fn paradox(&self, procedure: ProcedureId) -> Halt {
        Halt::Paradox(
            self.set
                .judgement(self.program.procedures[procedure as usize].judgement)
                .key
                .clone(),
        )
    }

    #[inline]
    fn complete(&mut self, frame: Frame) {
        if frame.goal != NONE {
            self.table.entries[frame.goal as usize].status = Status::Complete;
        }
    }

    /// Pops the top frame, and has its caller take the goal's answers.
    #[inline]
    fn leave(&mut self, frame: Frame) -> Flow {
        let stacks = &mut self.stacks;
        stacks.frames.pop();
        stacks.slots.truncate(frame.base as usize);
        stacks.choices.truncate(frame.choices as usize);
        stacks.gathered.truncate(frame.gathered as usize);
        match (frame.caller, frame.goal) {
            (NONE, _) => Flow::Done,
            (_, NONE) => Flow::Back,
            (caller, goal) => Flow::At(caller, progress(goal, NONE)),
        }
    }

    #[inline]
    pub(super) fn read(&self, base: usize, list: Slots) -> Row {
        self.program
            .slots(list)
            .iter()
            .map(|&slot| self.stacks.slots[base + slot as usize])
            .collect()
    }

    /// Starts or resumes the call at `label`. Returns none when it has put an answer in its slots.
    #[inline]
    pub(super) fn call(
        &mut self,
        label: Label,
        tried: u64,
        base: usize,
    ) -> Result<Option<Flow>, Halt> {
        let Op::Call {
            procedure,
            inputs,
            to,
            negative,
        } = self.program.ops[label as usize]
        else {
            return Ok(None);
        };
        let (mut goal, mut previous) =
            (((tried >> 32) as GoalId).wrapping_sub(1), tried as AnswerId);
        if tried == 0 {
            self.spend(1)?;
            let inputs = self.read(base, inputs);
            let is_tabled =
                self.program.procedures[procedure as usize].strategy != Strategy::Untabled;
            (goal, previous) = (
                if is_tabled {
                    self.table.goal(procedure, &inputs)
                } else {
                    NONE
                },
                NONE,
            );
            if !is_tabled || self.table.entries[goal as usize].status == Status::Stale {
                self.enter(goal, procedure, &inputs, label);
                return Ok(Some(Flow::Back));
            }
        }
        let entry = self.table.entries[goal as usize];
        let answer = self.table.next_answer(goal, previous);
        if entry.status != Status::Complete {
            if negative {
                return Err(self.paradox(procedure));
            }
            self.table.entries[goal as usize].starved |= answer.is_none();
            let frame = self.frame();
            frame.leans_on = frame.leans_on.min(entry.visit);
        }
        let Some(answer) = answer else {
            return Ok(Some(Flow::Back));
        };
        if entry.status != Status::Complete || self.table.next_answer(goal, answer).is_some() {
            self.stacks.choices.push(Choice {
                label,
                tried: progress(goal, answer),
            });
        }
        let found = self
            .table
            .answer(answer, self.program.procedures[procedure as usize].outputs);
        self.stacks.slots[base + to as usize..][..found.len()].copy_from_slice(found);
        Ok(None)
    }

    /// A rule of the top frame has succeeded.
    #[inline]
    pub(super) fn succeed(
        &mut self,
        rule: Option<RuleId>,
        [conclusion, values, cites]: [Slots; 3],
    ) -> Flow {
        let frame = *self.frame();
        let declared = &self.program.procedures[frame.procedure as usize];
        let (base, derives, judgement) =
            (frame.base as usize, declared.derives, declared.judgement);
        let wants_one = declared.strategy != Strategy::Tabled
            || (declared.outputs == 0 && (self.alternatives.is_none() || !derives));
        let conclusion = self.read(base, conclusion);
        let outputs: Row = if declared.outputs == 0 {
            Row::new()
        } else {
            declared.mode.outputs(&conclusion).copied().collect()
        };
        if frame.goal == NONE {
            self.release(frame, Status::Stale);
            self.leave(frame);
            if let Op::Call { to, .. } = self.program.ops[frame.caller as usize] {
                let start = (self.frame().base + to) as usize + 1;
                self.stacks.slots[start..][..outputs.len()].copy_from_slice(&outputs);
            }
            return Flow::At(frame.caller + 1, 0);
        }
        let warrant = rule.map_or(Warrant::Assumed(judgement), Warrant::Rule);
        match self.table.find_answer(frame.goal, &outputs) {
            None => {
                let step = if derives {
                    self.record(warrant, &conclusion, base, values, cites)
                } else {
                    NONE
                };
                self.table.add_answer(frame.goal, step, &outputs);
                let is_late = self.table.entries[frame.goal as usize].starved;
                self.frame().missed |= is_late;
            }
            Some(answer) if derives && self.alternatives.is_some() => {
                let first = self.table.answer(answer, 0)[0].to_bits();
                let step = self.record(warrant, &conclusion, base, values, cites);
                self.alternatives
                    .iter_mut()
                    .for_each(|alternatives| alternatives.add(&self.steps, first, step));
            }
            Some(_) => {}
        }
        if wants_one {
            self.release(frame, Status::Stale);
            self.complete(frame);
            return self.leave(frame);
        }
        let is_wanted = |wanted: &Vec<Option<Term>>| super::agrees(wanted, &conclusion);
        if frame.caller == NONE && self.wanted.as_ref().is_some_and(is_wanted) {
            Flow::Done
        } else {
            Flow::Back
        }
    }

    #[inline]
    fn record(
        &mut self,
        warrant: Warrant,
        conclusion: &[Term],
        base: usize,
        values: Slots,
        cites: Slots,
    ) -> StepId {
        let slots = &self.stacks.slots[base..];
        let mut cited = SmallVec::<[StepId; 8]>::new();
        for &slot in self.program.slots(cites) {
            let held = slots[(slot & !SEVERAL) as usize].to_bits();
            if slot & SEVERAL == 0 {
                cited.push(held);
            } else {
                let list = &self.lists[held as usize..];
                cited.extend_from_slice(&list[..=list[0] as usize]);
            }
        }
        let value = |&slot: &Slot| {
            slots
                .get(slot as usize)
                .copied()
                .unwrap_or(Term::EMPTY_SEQUENCE)
        };
        self.steps.push(
            warrant,
            conclusion,
            self.program.slots(values).iter().map(value),
            &cited,
        )
    }
}
