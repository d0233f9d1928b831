//! Finding what the kernel needs to accept a `not`.
//!
//! The kernel's own check of closure is run with the engine answering its questions, and the questions
//! whose answers matter are noted. So the refutation holds just what the kernel will ask for.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::code::NONE;
use super::compile::Compiler;
use super::plan::Planner;
use super::table::{GoalId, GoalStatus};
use super::{Engine, Halt};
use crate::language::{JudgementId, Lemma, Matcher, Mode, RuleId};
use crate::logic::builtin::Row;
use crate::logic::kernel::{
    Call, Fault, Knowledge, Query, Rows, StepId, Tools, check_closed, has_other_heads,
};
use crate::logic::term::Term;
use crate::logic::theory::{Standing, Theory};

/// What a call in a refutation costs, in moves, besides the matching.
const COST_OF_A_CALL: u64 = 16;

/// A set of goals of the table. A goal is a call that has been given a number.
#[derive(Default)]
pub(super) struct Goals(FixedBitSet);

impl Goals {
    pub(super) fn has(&self, goal: GoalId) -> bool {
        self.0.contains(goal as usize)
    }

    /// Says whether it is new.
    pub(super) fn add(&mut self, goal: GoalId) -> bool {
        if goal as usize >= self.0.len() {
            self.0.grow(2 * goal as usize + 1);
        }
        !self.0.put(goal as usize)
    }

    pub(super) fn remove(&mut self, goal: GoalId) {
        self.0.remove(goal as usize);
    }
}

/// Calls that are closed together.
#[derive(Default)]
pub(super) struct Closure {
    pub(super) goals: Vec<GoalId>,
    /// The engine's steps.
    pub(super) witnesses: Vec<StepId>,
    pub(super) bound: Option<RuleId>,
}

/// A refutation, and what must come before it.
#[derive(Default)]
pub(super) struct Draft {
    /// Calls that must be closed before all else.
    pub(super) settled: Vec<GoalId>,
    /// The witnesses, and the calls that lean on none of those that are `bounded`. Closing these first
    /// spares each level of a deep term the work that it shares with the level above.
    pub(super) early: Closure,
    /// Calls that a lemma closes, each in a refutation of its own.
    pub(super) bounded: Vec<GoalId>,
    pub(super) late: Closure,
}

/// What the refutations of one derivation share.
#[derive(Default)]
pub(super) struct Ledger {
    pub(super) closed: Goals,
    pub(super) orders: FxHashMap<(RuleId, Mode), Rc<[usize]>>,
    /// The drafts of bounded calls whose turn has not come.
    prepared: FxHashMap<GoalId, Draft>,
    /// The calls of the draft at hand.
    drafted: Goals,
    notes: Notes,
}

/// What the closure of one call needs.
#[derive(Default)]
struct Notes {
    asked: Vec<GoalId>,
    settled: Vec<GoalId>,
    witnesses: Vec<StepId>,
}

struct Refuter<'a, 'e> {
    engine: &'a mut Engine<'e>,
    theory: &'a Theory,
    orders: &'a mut FxHashMap<(RuleId, Mode), Rc<[usize]>>,
    notes: &'a mut Notes,
    /// What stopped the engine, which the kernel's errors can't carry.
    halt: Option<Halt>,
}

impl Engine<'_> {
    pub(super) fn goal_of(
        &mut self,
        judgement: JudgementId,
        mode: Mode,
        inputs: &[Term],
    ) -> GoalId {
        let procedure = self.program.procedure(self.set, judgement, mode);
        let outputs = self.program.procedures[procedure as usize].outputs;
        self.table.goal(procedure, inputs, outputs)
    }

    /// The goal that answers `query`, with all its answers found.
    pub(super) fn goal_for(&mut self, query: Query) -> Result<GoalId, Halt> {
        let declared = self.set.judgement(query.judgement).mode_for(query.given);
        let mode = declared.unwrap_or(query.given);
        let goal = self.goal_of(query.judgement, mode, &query.inputs(mode));
        self.complete(goal).map(|()| goal)
    }

    fn complete(&mut self, goal: GoalId) -> Result<(), Halt> {
        if self.table.status(goal) == GoalStatus::Complete {
            return Ok(());
        }
        let inputs = Row::from_slice(self.table.inputs(goal));
        self.run(goal, self.table.procedure(goal), &inputs)
    }

    pub(super) fn call_of(&self, goal: GoalId) -> Call {
        let declared = &self.program.procedures[self.table.procedure(goal) as usize];
        Call {
            judgement: declared.judgement,
            mode: declared.mode,
            inputs: Row::from_slice(self.table.inputs(goal)),
        }
    }

    /// Gives `take` the step and the arguments of each answer.
    #[inline]
    pub(super) fn each_answer(&self, goal: GoalId, mut take: impl FnMut(StepId, Row)) {
        let declared = &self.program.procedures[self.table.procedure(goal) as usize];
        let mut previous = NONE;
        while let Some(answer) = self.table.next_answer(goal, previous) {
            let found = self.table.answer(answer, declared.outputs);
            let mut parts = [found[1..].iter(), self.table.inputs(goal).iter()];
            let mut row = Row::new();
            (0..declared.arity)
                .filter_map(|at| parts[usize::from(declared.mode.gives(at))].next())
                .for_each(|&term| row.push(term));
            take(found[0].to_bits(), row);
            previous = answer;
        }
    }

    #[inline]
    fn rows_of(&self, goal: GoalId) -> Rows {
        let mut rows = Rows::new();
        self.each_answer(goal, |_, row| rows.push(row));
        rows
    }

    /// Closes `root` and the calls that it leans on, but for those that are closed already.
    pub(super) fn refute(
        &mut self,
        theory: &Theory,
        root: GoalId,
        ledger: &mut Ledger,
    ) -> Result<Draft, Halt> {
        if let Some(draft) = ledger.prepared.remove(&root) {
            return Ok(draft);
        }
        // Each call that is asked for, with one that asks for it.
        let (mut draft, mut askers) = (Draft::default(), SmallVec::<[_; 16]>::new());
        let (mut goals, mut done) = (Vec::with_capacity(8), 0);
        goals.push(root);
        ledger.drafted.add(root);
        while let Some(&goal) = goals.get(done) {
            done += 1;
            self.spend(COST_OF_A_CALL)?;
            self.complete(goal)?;
            let (call, rows) = (self.call_of(goal), self.rows_of(goal));
            let mut refuter = Refuter {
                engine: self,
                theory,
                orders: &mut ledger.orders,
                notes: &mut ledger.notes,
                halt: None,
            };
            if ledger.prepared.contains_key(&goal) {
                draft.bounded.push(goal);
            } else if let Some(own) = refuter.by_a_bound(goal, &call, &rows)? {
                if goal == root {
                    ledger.drafted.remove(root);
                    return Ok(own);
                }
                ledger.prepared.insert(goal, own);
                draft.bounded.push(goal);
            } else {
                refuter.by_the_rules(&call, &rows)?;
                draft.settled.append(&mut ledger.notes.settled);
                draft.early.witnesses.append(&mut ledger.notes.witnesses);
                for asked in ledger.notes.asked.drain(..) {
                    if !ledger.closed.has(asked) {
                        goals.extend(ledger.drafted.add(asked).then_some(asked));
                        askers.push((asked, goal));
                    }
                }
            }
        }
        // What is left among the drafted calls is early.
        unmark_leaning(&mut ledger.drafted, &draft.bounded, &mut askers);
        goals.retain(|&goal| {
            let is_early = ledger.drafted.has(goal);
            ledger.drafted.remove(goal);
            if !is_early && !ledger.prepared.contains_key(&goal) {
                draft.late.goals.push(goal);
            }
            is_early
        });
        draft.early.goals = goals;
        Ok(draft)
    }
}

/// Takes `bounded` out of `goals`, and all that lean on one, given each call with one that asks for it.
fn unmark_leaning(goals: &mut Goals, bounded: &[GoalId], askers: &mut [(GoalId, GoalId)]) {
    let mut pending = bounded.to_vec();
    if !pending.is_empty() {
        askers.sort_unstable();
    }
    while let Some(goal) = pending.pop() {
        if goals.has(goal) {
            goals.remove(goal);
            let edges = &askers[askers.partition_point(|edge| edge.0 < goal)..];
            let own = edges.iter().take_while(|edge| edge.0 == goal);
            pending.extend(own.map(|edge| edge.1));
        }
    }
}

impl Refuter<'_, '_> {
    /// Whether the closure goes through. If it does not, nothing of the attempt is kept.
    fn closes(
        &mut self,
        call: &Call,
        answers: &[Row],
        bound: Option<RuleId>,
    ) -> Result<bool, Halt> {
        match (
            check_closed(self, self.theory, call, answers, bound),
            self.halt.take(),
        ) {
            (Ok(()), _) => return Ok(true),
            (_, Some(halt)) => return Err(halt),
            (Err(Fault::Exhausted), _) => return Err(Halt::Work(self.engine.limits.work)),
            (Err(Fault::Undecided(reason)), _) => return Err(Halt::Other(reason)),
            (Err(_), None) => {}
        }
        *self.notes = Notes::default();
        Ok(false)
    }

    fn by_the_rules(&mut self, call: &Call, answers: &[Row]) -> Result<(), Halt> {
        match self.closes(call, answers, None)? {
            true => Ok(()),
            false if self.engine.learn(call)? => Err(Halt::Learned),
            false => Err(Halt::Unrefuted(
                self.engine.set.judgement(call.judgement).key.clone(),
            )),
        }
    }

    /// The draft of a refutation by the first lemma that closes `call`.
    fn by_a_bound(
        &mut self,
        goal: GoalId,
        call: &Call,
        answers: &[Row],
    ) -> Result<Option<Draft>, Halt> {
        let set = self.engine.set;
        // In another mode its premises can't be run.
        if !set.judgement(call.judgement).modes.contains(&call.mode) {
            return Ok(None);
        }
        let is_brief = self.engine.is_brief;
        for lemma in set
            .lemmas
            .iter()
            .filter(|it| it.is_in_force() && (is_brief || !it.is_brief))
        {
            for &bound in &lemma.bounds {
                if set.rule(bound).conclusion.judgement != call.judgement
                    || self.is_left_open(lemma, call)
                    || !self.closes(call, answers, Some(bound))?
                {
                    continue;
                }
                let (mut draft, notes) = (Draft::default(), std::mem::take(self.notes));
                draft.settled = [notes.settled, notes.asked].concat();
                draft.early.witnesses = notes.witnesses;
                (draft.late.goals, draft.late.bound) = (vec![goal], Some(bound));
                return Ok(Some(draft));
            }
        }
        Ok(None)
    }

    /// Whether `lemma` leaves such calls to the rules.
    fn is_left_open(&mut self, lemma: &Lemma, call: &Call) -> bool {
        let Engine {
            set,
            store,
            sorts,
            fuel,
            ..
        } = self.engine;
        let mut forms = lemma
            .asked_forms
            .iter()
            .filter(|form| form.conclusion.judgement == call.judgement);
        forms.any(|form| {
            if has_other_heads(store, form, call) {
                return false;
            }
            let mut matcher = Matcher {
                universe: &set.signature,
                variables: &form.variables,
                store,
                sorts,
                fuel,
            };
            let given = call
                .mode
                .inputs(&form.conclusion.arguments)
                .zip(call.inputs.iter().copied());
            let matches =
                matcher.solutions(given, &smallvec::smallvec![None; form.variables.len()]);
            matches.is_ok_and(|found| !found.is_empty())
        })
    }

    fn ask(&mut self, query: Query) -> Result<GoalId, Fault> {
        let goal = self.engine.goal_for(query);
        goal.map_err(|halt| Fault::Undecided(self.halt.insert(halt).to_string()))
    }

    /// The answers of `goal` that are `wanted`, whose steps become witnesses.
    fn witness(&mut self, goal: GoalId, wanted: impl Fn(&[Term]) -> bool) -> Rows {
        let mut rows = Rows::new();
        self.engine.each_answer(goal, |step, row| {
            if wanted(&row) {
                self.notes.witnesses.push(step);
                rows.push(row);
            }
        });
        rows
    }
}

impl Knowledge for Refuter<'_, '_> {
    type Order = Rc<[usize]>;

    fn tools(&mut self) -> Tools<'_> {
        let Engine {
            store,
            cache,
            sorts,
            fuel,
            ..
        } = self.engine;
        Tools {
            store,
            cache,
            sorts,
            fuel,
        }
    }

    fn refinement(&mut self, rule: RuleId, _: Mode) -> Option<RuleId> {
        let mut refinements = self
            .engine
            .set
            .lemmas
            .iter()
            .flat_map(|lemma| &lemma.refinements);
        refinements.find(|it| it.1 == rule).map(|it| it.0)
    }

    fn order(&mut self, rule: RuleId, mode: Mode) -> Rc<[usize]> {
        let Engine {
            set,
            overview,
            store,
            ..
        } = self.engine;
        let plan = || {
            if self.theory.standing(rule) == Some(Standing::Bound) {
                return (0..set.rule(rule).premises.len()).collect();
            }
            Planner::plan(
                &mut Compiler {
                    set,
                    overview,
                    store,
                    program: &mut Default::default(),
                    purpose: super::Purpose::Refuting,
                },
                rule,
                None,
                mode,
            )
            .order
            .into()
        };
        self.orders.entry((rule, mode)).or_insert_with(plan).clone()
    }

    fn possible(&mut self, query: Query) -> Result<Option<Rows>, Fault> {
        let is_stuck = |halt: &mut Halt| matches!(halt, Halt::Stuck(_));
        let goal = match self.ask(query) {
            // Nothing is known of this premise, but another may fail.
            Err(_) if self.halt.take_if(is_stuck).is_some() => return Ok(None),
            asked => asked?,
        };
        let mut holds = false;
        if query.given == Mode::all(query.row.len()) {
            (self.engine).each_answer(goal, |_, row| holds |= query.admits(&row));
        }
        // A premise that holds refutes nothing.
        if holds {
            return Ok(None);
        }
        self.notes.asked.push(goal);
        Ok(Some(self.engine.rows_of(goal)))
    }

    fn certain(&mut self, query: Query) -> Result<Rows, Fault> {
        let goal = self.ask(query)?;
        Ok(self.witness(goal, |row| query.admits(row)))
    }

    fn exact(&mut self, query: Query) -> Result<Option<Rows>, Fault> {
        let goal = self.ask(query)?;
        self.notes.settled.push(goal);
        Ok(Some(self.witness(goal, |_| true)))
    }
}
