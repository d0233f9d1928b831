//! Backward chaining with tabling, on an explicit stack.
//!
//! A goal that meets itself uses the answers found so far, and is said to *lean on* the open goal. Goals
//! that lean on one another make a cycle, and the first of them to be entered is its *leader*. Take
//! `a ⇝ ?v`, with a rule that first asks `a ⇝ ?u`. That inner call finds no answer yet, and so is *starved*.
//! When another rule then gives one, the call has *missed* it, and the leader's rules are tried again.
//!
//! These hold between any two instructions:
//!
//! 1. An answer is never taken back, and its step cites only steps that were recorded before it.
//! 2. A goal is `Open` just if it has a frame or is pending. When [`Engine::run`] returns, none is: what a
//!    halt or an early answer leaves open becomes `Stale`, and keeps its answers.
//! 3. `visit` grows with each frame that is entered. A frame's `leans_on` is the least visit of an open goal
//!    whose answers it has asked for, itself or through a callee that is now pending.
//! 4. A frame that runs out of rules with `leans_on < visit` is no leader. Its goal becomes pending, and its
//!    caller inherits `leans_on` and `missed`.
//! 5. A leader that runs out of rules starts again if `missed` is set, with its pending goals `Stale`. If not,
//!    it and they become `Complete`. So no failure is kept that leaned on an open goal.
//! 6. A goal that needs only one answer is `Complete` as soon as it has one. Its pending goals become `Stale`.
//! 7. A negative premise takes answers only from a complete goal. Anything else is a [`Halt::Paradox`].

use super::code::{Label, NONE, Op, ProcedureId, SEVERAL, Slot, Slots};
use super::stacks::{Choice, Frame};
use super::table::{AnswerId, GoalId, GoalStatus};
use super::{Engine, Halt};
use crate::language::{Mode, RuleId, Strategy};
use crate::logic::kernel::{StepId, Warrant};
use crate::logic::term::Term;

/// Where the search goes next.
pub(super) enum Flow {
    /// To an instruction, with what it has tried before.
    At(Label, u64),
    Back,
    Done,
}

/// How many slots are kept free past the top frame's.
const SCRATCH: usize = Mode::MAX_POSITIONS;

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
        self.restart_clock();
        self.stacks.slots.clear();
        self.stacks.slots.extend_from_slice(inputs);
        self.enter(goal, procedure, 0, NONE);
        let outcome = self.drive();
        // After a halt or an early answer, what is open may lack answers.
        let open = self
            .stacks
            .frames
            .drain(..)
            .map(|frame| frame.goal)
            .filter(|&goal| goal != NONE);
        for goal in open.chain(self.stacks.pending.drain(..)) {
            self.table.set_status(goal, GoalStatus::Stale);
        }
        self.stacks.choices.clear();
        self.stacks.gathered.clear();
        self.stacks.lists.clear();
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
        let hints = self.hints.clone();
        let body = self.compiler(probing).body(judgement, mode, &hints);
        self.program.procedures[procedure as usize].body = Some(body);
    }

    /// Pushes a frame for a goal whose inputs are in the slots from `base` on.
    #[inline(always)]
    fn enter(&mut self, goal: GoalId, procedure: ProcedureId, base: usize, caller: Label) {
        if self.program.procedures[procedure as usize].body.is_none() {
            self.compile(procedure, false);
        }
        let (declared, stacks) = (
            &mut self.program.procedures[procedure as usize],
            &mut self.stacks,
        );
        declared.entered += 1;
        let Some(body) = &declared.body else { return };
        let top = base + body.frame_size;
        if stacks.slots.len() < top + SCRATCH {
            stacks
                .slots
                .resize(top + 16 * SCRATCH, Term::EMPTY_SEQUENCE);
        }
        stacks.visits += 1;
        if goal != NONE {
            self.table.open(goal, stacks.visits);
        }
        stacks.frames.push(Frame {
            goal,
            procedure,
            caller,
            alternative: body.first_alternative(&self.store, &stacks.slots[base..]),
            base: base as u32,
            top: top as u32,
            lists: stacks.lists.len() as u32,
            choices: stacks.choices.len() as u32,
            gathered: stacks.gathered.len() as u32,
            pending: stacks.pending.len() as u32,
            visit: stacks.visits,
            leans_on: NONE,
            missed: false,
        });
    }

    #[inline(always)]
    fn backtrack(&mut self) -> Result<Flow, Halt> {
        self.spend(1)?;
        let top = self.stacks.frames.len() - 1;
        let frame = &mut self.stacks.frames[top];
        if self.stacks.choices.len() > frame.choices as usize
            && let Some(choice) = self.stacks.choices.pop()
        {
            return Ok(Flow::At(choice.label, choice.tried));
        }
        match self.program.alternatives[frame.alternative as usize] {
            NONE => self.exhausted(),
            start => {
                frame.alternative += 1;
                Ok(Flow::At(start, 0))
            }
        }
    }

    /// Gives this status to the top frame's goal and `others` to its pending goals, which leave the list.
    #[inline(always)]
    fn settle(&mut self, frame: &Frame, status: GoalStatus, others: GoalStatus) {
        while self.stacks.pending.len() > frame.pending as usize
            && let Some(goal) = self.stacks.pending.pop()
        {
            self.table.set_status(goal, others);
        }
        if frame.goal != NONE {
            self.table.set_status(frame.goal, status);
        }
    }

    /// All the rules of the top frame have been tried.
    #[inline(always)]
    fn exhausted(&mut self) -> Result<Flow, Halt> {
        let frame = *self.frame();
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
            self.settle(&frame, GoalStatus::Open, GoalStatus::Stale);
            let body = self.program.procedures[frame.procedure as usize]
                .body
                .as_ref();
            let first = body.map(|body| {
                body.first_alternative(&self.store, &self.stacks.slots[frame.base as usize..])
            });
            *self.frame() = Frame {
                missed: false,
                alternative: first.unwrap_or(frame.alternative),
                ..frame
            };
            return Ok(Flow::Back);
        } else {
            self.settle(&frame, GoalStatus::Complete, GoalStatus::Complete);
            if let (NONE, Some(Op::Call { passing: true, .. })) =
                (frame.goal, self.program.ops.get(frame.caller as usize))
            {
                self.table_failure(&frame);
            }
        }
        self.leave(&frame);
        Ok(match (frame.caller, frame.goal) {
            (NONE, _) => Flow::Done,
            (_, NONE) => Flow::Back,
            (caller, goal) => Flow::At(caller, progress(goal, NONE)),
        })
    }

    fn table_failure(&mut self, frame: &Frame) {
        let arity = self.program.procedures[frame.procedure as usize].arity;
        let inputs = &self.stacks.slots[frame.base as usize..][..arity];
        let goal = self.table.goal(frame.procedure, inputs, 0);
        if self.table.status(goal) == GoalStatus::Stale {
            self.table.set_status(goal, GoalStatus::Complete);
        }
    }

    #[cold]
    fn paradox(&self, procedure: ProcedureId) -> Halt {
        Halt::Paradox(
            self.set
                .judgement(self.program.procedures[procedure as usize].judgement)
                .key
                .clone(),
        )
    }

    #[inline(always)]
    fn leave(&mut self, frame: &Frame) {
        self.stacks.frames.pop();
        self.stacks.lists.truncate(frame.lists as usize);
        self.stacks.choices.truncate(frame.choices as usize);
        self.stacks.gathered.truncate(frame.gathered as usize);
    }

    /// Copies the terms in the slots of `list` to the scratch slots, and returns where they are.
    #[inline(always)]
    pub(super) fn stage(&mut self, base: usize, list: Slots) -> std::ops::Range<usize> {
        let top = self.frame().top as usize;
        let list = self.program.slots(list);
        if self.stacks.slots.len() < top + list.len() {
            self.stacks
                .slots
                .resize(top + list.len(), Term::EMPTY_SEQUENCE);
        }
        let (own, scratch) = self.stacks.slots[base..].split_at_mut(top - base);
        scratch
            .iter_mut()
            .zip(list)
            .for_each(|(staged, &slot)| *staged = own[slot as usize]);
        top..top + list.len()
    }

    /// Starts or resumes the call at `label`. Returns none when it has put an answer in its slots.
    #[inline(always)]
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
            passing,
        } = self.program.ops[label as usize]
        else {
            return Ok(None);
        };
        let (mut goal, mut previous) =
            (((tried >> 32) as GoalId).wrapping_sub(1), tried as AnswerId);
        let to = base + to as usize;
        if tried == 0 {
            self.spend(1)?;
            let staged = self.stage(base, inputs);
            let declared = &mut self.program.procedures[procedure as usize];
            declared.called += 1;
            if declared.strategy == Strategy::Untabled {
                let inputs = &self.stacks.slots[staged.clone()];
                if declared.latest.len() > inputs.len()
                    && declared
                        .latest
                        .iter()
                        .zip(inputs)
                        .all(|(latest, input)| latest == input)
                {
                    let outputs = &declared.latest[inputs.len()..];
                    self.stacks.slots[to + 1..]
                        .iter_mut()
                        .zip(outputs)
                        .for_each(|(slot, &output)| *slot = output);
                    return Ok(None);
                }
                goal = NONE;
            } else if passing {
                let known = self
                    .table
                    .find(procedure, &self.stacks.slots[staged.clone()]);
                (goal, previous) = (known.unwrap_or(NONE), NONE);
            } else {
                (goal, previous) = (
                    self.table.goal(
                        procedure,
                        &self.stacks.slots[staged.clone()],
                        declared.outputs,
                    ),
                    NONE,
                );
            }
            if goal == NONE || self.table.status(goal) == GoalStatus::Stale {
                self.enter(goal, procedure, staged.start, label);
                return self.backtrack().map(Some);
            }
        }
        let answer = self.table.next_answer(goal, previous);
        let is_open = self.table.status(goal) != GoalStatus::Complete;
        if is_open {
            self.lean_on(goal, answer.is_none(), negative.then_some(procedure))?;
        }
        let Some(answer) = answer else {
            return Ok(Some(Flow::Back));
        };
        if is_open || self.table.next_answer(goal, answer).is_some() {
            self.stacks.choices.push(Choice {
                label,
                tried: progress(goal, answer),
            });
        }
        let found = self
            .table
            .answer(answer, self.program.procedures[procedure as usize].outputs);
        self.stacks.slots[to..]
            .iter_mut()
            .zip(found)
            .for_each(|(slot, &term)| *slot = term);
        Ok(None)
    }

    /// The top frame takes answers from a goal that is open.
    #[cold]
    fn lean_on(
        &mut self,
        goal: GoalId,
        is_starved: bool,
        negated: Option<ProcedureId>,
    ) -> Result<(), Halt> {
        if is_starved {
            self.table.starve(goal);
        }
        let visit = self.table.visit(goal);
        self.frame().leans_on = self.frame().leans_on.min(visit);
        negated.map_or(Ok(()), |procedure| Err(self.paradox(procedure)))
    }

    /// A rule of the top frame has succeeded.
    #[inline(always)]
    pub(super) fn succeed(
        &mut self,
        rule: Option<RuleId>,
        [outputs, terms, cites]: [Slots; 3],
    ) -> Flow {
        let frame = *self.frame();
        let base = frame.base as usize;
        let outputs = self.stage(base, outputs);
        let declared = &mut self.program.procedures[frame.procedure as usize];
        let (derives, arity) = (declared.derives, declared.arity);
        let wants_one = declared.strategy != Strategy::Tabled
            || (declared.outputs == 0 && (self.alternatives.is_none() || !derives));
        let warrant = rule.map_or(Warrant::Assumed(declared.judgement), Warrant::Rule);
        let mut step = NONE;
        if frame.goal == NONE && derives {
            step = self.record(warrant, arity, base, terms, cites);
        } else if frame.goal == NONE {
            declared.latest.clear();
            if !outputs.is_empty() {
                let inputs = &self.stacks.slots[base..base + arity - outputs.len()];
                declared
                    .latest
                    .extend(inputs.iter().chain(&self.stacks.slots[outputs.clone()]));
            }
        } else if let Some(answer) = self
            .table
            .find_answer(frame.goal, &self.stacks.slots[outputs.clone()])
        {
            if derives && self.alternatives.is_some() {
                let (first, step) = (
                    self.table.answer(answer, 0)[0].to_bits(),
                    self.record(warrant, arity, base, terms, cites),
                );
                self.alternatives
                    .iter_mut()
                    .for_each(|alternatives| alternatives.add(&self.steps, first, step));
            }
        } else {
            step = if derives {
                self.record(warrant, arity, base, terms, cites)
            } else {
                NONE
            };
            self.table
                .add_answer(frame.goal, step, &self.stacks.slots[outputs.clone()]);
            let is_late = self.table.is_starved(frame.goal);
            self.frame().missed |= is_late;
        }
        if wants_one {
            self.settle(&frame, GoalStatus::Complete, GoalStatus::Stale);
            self.leave(&frame);
            let Some(&Op::Call { to, .. }) = self.program.ops.get(frame.caller as usize) else {
                return Flow::Done;
            };
            let to = (self.frame().base + to) as usize;
            self.stacks.slots[to] = Term::from_bits(step);
            outputs
                .enumerate()
                .for_each(|(i, staged)| self.stacks.slots[to + 1 + i] = self.stacks.slots[staged]);
            return Flow::At(frame.caller + 1, 0);
        }
        let has = |(given, &slot): (&Option<Term>, &Slot)| {
            given.is_none_or(|given| given == self.stacks.slots[base + slot as usize])
        };
        let is_wanted =
            |wanted: &Vec<Option<Term>>| wanted.iter().zip(self.program.slots(terms)).all(has);
        if frame.caller == NONE && self.wanted.as_ref().is_some_and(is_wanted) {
            Flow::Done
        } else {
            Flow::Back
        }
    }

    #[inline(always)]
    fn record(
        &mut self,
        warrant: Warrant,
        arity: usize,
        base: usize,
        terms: Slots,
        cites: Slots,
    ) -> StepId {
        let slots = &self.stacks.slots[base..];
        for &slot in self.program.slots(cites) {
            let held = slots[(slot & !SEVERAL) as usize].to_bits();
            if slot & SEVERAL == 0 {
                self.steps.cite(held);
            } else {
                let list = &self.stacks.lists[held as usize..];
                list[..=list[0] as usize]
                    .iter()
                    .for_each(|&word| self.steps.cite(word));
            }
        }
        let term = |&slot: &Slot| {
            slots
                .get(slot as usize)
                .copied()
                .unwrap_or(Term::EMPTY_SEQUENCE)
        };
        self.steps
            .conclude(warrant, arity, self.program.slots(terms).iter().map(term))
    }
}
