//! The search for goals and rules that leave something open, by unification. Like the engine it knows no
//! standard, and nothing that it finds is trusted.
//!
//! It goes depth first, within an *allowance* of costly steps that grows from one round to the next, so it
//! finds every answer in the end. A step into a part of a known term is free, so what costs is to guess a
//! term, or to use a rule such as transitivity. A round that ends with no branch cut short has seen all that there is.
//!
//! What can't be decided yet, such as `x ≠ y` of two unknowns, is *suspended* until one gets a value. When
//! nothing else is left, the unknowns that hold such work up are given values in turn, and the others become
//! parameters. A call that the engine can answer in full goes to the engine, and so does every `not`.

mod binders;
mod calls;
mod collections;
mod conditions;
mod heap;
mod label;
mod literals;
mod machine;
mod opaque;
mod proof;
mod sample;
mod survey;
mod unify;

use std::ops::ControlFlow;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use proof::{Miss, Stop};
pub(crate) use survey::Survey;

use super::batches::{Fingerprint, Fingerprints};
use super::engine::{Application, Engine, Found, Halt};
use crate::language::{Fact, Goal, RuleSet, SortChecker, SortId};
use crate::logic::builtin::Row;
use crate::logic::term::Term;
use calls::{Asked, Frame, Key, Refusal};
use heap::Heap;
use machine::{Choice, NONE, Registers, Suspension, Task};
use proof::Support;

/// What a task costs, in the engine's moves.
const COST_OF_A_TASK: u64 = 4;

/// Why a search came to an end within its limits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    /// Its caller wants no more answers.
    Enough,
    /// There is no other answer.
    Exhausted,
    /// There is no other among the values that were tried for what only a guess could settle.
    Guessed,
}

pub(crate) struct Solver<'s, 'a> {
    engine: &'s mut Engine<'a>,
    set: &'a RuleSet,
    facts: &'s [Fact],
    survey: &'s Survey,
    goal: &'s Goal,
    /// Whether calls go to the engine where they can. It is faster, and not fair.
    delegates: bool,
    /// More levels than any term of the goal has.
    deepest: u32,
    sorts: SortChecker,
    within: FxHashMap<(SortId, SortId), bool>,

    // These only grow along a branch, and a choice cuts them back.
    heap: Heap,
    /// Tasks, each with the one that comes after it.
    agenda: Vec<(Task, u32)>,
    suspensions: Vec<Suspension>,
    asked: Vec<Asked>,
    frames: Vec<Frame>,
    supports: Vec<Support>,
    choices_put_off: Vec<std::rc::Rc<[machine::Branch]>>,
    /// The identifiers in the goal and those made up since, each with the holder that it had before.
    names: Vec<(Term, Option<u32>)>,
    /// The call that each is fresh for. Another call may use it once that has its answer.
    taken: FxHashMap<Term, u32>,

    at: Registers,
    choices: Vec<Choice>,
    /// The latest call with each key, which may since have ended or been undone.
    latest: FxHashMap<Key, u32>,
    refusals: FxHashMap<Key, Refusal>,
    /// Counts the events after which a call that failed by leading back to another may succeed.
    epoch: u32,
    /// Branches that this round has cut short for want of allowance.
    cutoffs: u64,
    has_guessed: bool,
    /// The latest reason to give up a branch that might have had an answer.
    pub(crate) passed_over: Option<Halt>,
    /// Whether one binder has been given another's name, which may not be fresh enough.
    has_shared_names: bool,
    /// The names with which a binder that had unknowns in it has been opened, on any branch.
    opened: FxHashSet<Term>,
    /// The one rule to apply to the goal, if the caller has chosen it.
    application: Option<&'s Application<'s>>,
    /// Present if an answer is to have values where it would have parameters. It is to be none of these.
    generating: Option<&'s Fingerprints>,
    /// Present if choices are made at random.
    dice: Option<sample::Dice>,
    /// Failures so far in this round, and the one that came after the most progress, with that progress.
    failures: u64,
    furthest: Option<(u64, u32)>,
    allowance: u32,
}

/// How a round ended.
enum Round {
    Enough,
    Done,
    TooLong,
}

impl<'s, 'a> Solver<'s, 'a> {
    pub(crate) fn new(
        engine: &'s mut Engine<'a>,
        facts: &'s [Fact],
        survey: &'s Survey,
        goal: &'s Goal,
        delegates: bool,
    ) -> Self {
        Solver {
            set: engine.set(),
            deepest: 64 + 2 * engine.store.len() as u32,
            engine,
            facts,
            survey,
            goal,
            delegates,
            sorts: SortChecker::default(),
            within: FxHashMap::default(),
            heap: Heap::default(),
            agenda: Vec::new(),
            suspensions: Vec::new(),
            asked: Vec::new(),
            frames: Vec::new(),
            supports: Vec::new(),
            choices_put_off: Vec::new(),
            names: Vec::new(),
            taken: FxHashMap::default(),
            at: Registers::default(),
            choices: Vec::new(),
            latest: FxHashMap::default(),
            refusals: FxHashMap::default(),
            epoch: 0,
            cutoffs: 0,
            has_guessed: false,
            passed_over: None,
            has_shared_names: false,
            opened: FxHashSet::default(),
            application: None,
            generating: None,
            dice: None,
            failures: 0,
            furthest: None,
            allowance: 0,
        }
    }

    /// Has the goal derived by this rule alone, from the steps that it is given.
    pub(crate) fn applying(self, application: &'s Application<'s>) -> Self {
        Solver {
            application: Some(application),
            ..self
        }
    }

    /// Has every answer without parameters, and other than the `known`.
    pub(crate) fn generating(self, known: &'s Fingerprints) -> Self {
        Solver {
            generating: Some(known),
            ..self
        }
    }

    /// Whether the branch at hand has an answer that is neither known nor `seen`. From now on it is seen.
    fn is_new(&mut self, seen: &mut FxHashSet<Row>) -> bool {
        let (row, known) = (self.answer(), self.generating.filter(|it| !it.is_empty()));
        seen.insert(row.clone())
            && known.is_none_or(|it| !it.contains(&Fingerprint::of(&self.engine.store, &row)))
    }

    /// Gives `take` each distinct answer, the cheaper ones first, with its steps in the engine.
    pub(crate) fn answers(
        &mut self,
        mut take: impl FnMut(Found) -> ControlFlow<()>,
    ) -> Result<End, Halt> {
        let mut seen = FxHashSet::default();
        let (mut reached, mut stride, mut last_work) = (0u32, 0u32, 0);
        loop {
            // A stride that was too long is given up for a shorter one.
            let (start, most) = (self.engine.moves(), 16 * last_work + 100_000);
            self.allowance = reached.saturating_add(stride);
            let round = self.round(
                if stride > 1 { start + most } else { u64::MAX },
                &mut |this| match this.is_new(&mut seen) {
                    true => take(this.derivation()),
                    false => ControlFlow::Continue(()),
                },
            )?;
            let work = self.engine.moves() - start;
            match round {
                Round::Enough => return Ok(End::Enough),
                Round::TooLong => stride = (stride / 4).max(1),
                Round::Done if self.cutoffs == 0 && self.has_guessed => return Ok(End::Guessed),
                Round::Done if self.cutoffs == 0 => return Ok(End::Exhausted),
                // The work should about double from round to round, so that the last is most of it.
                Round::Done => {
                    let is_slow = work < 3 * last_work && (reached >= 12 || work > 100_000);
                    (reached, last_work) = (self.allowance, work);
                    stride = if is_slow {
                        stride.saturating_mul(2)
                    } else {
                        stride / 2
                    }
                    .max(1);
                }
            }
        }
    }

    /// Where the last round got furthest, found by running it again. The search must have failed.
    pub(crate) fn miss(&mut self) -> Option<Miss> {
        let (wanted, _) = self.furthest?;
        self.start();
        loop {
            if !self.advance().ok()? {
                if self.failures == wanted {
                    return Some(self.path_to_culprit());
                }
                self.backtrack().then_some(())?;
            }
        }
    }

    fn round(
        &mut self,
        deadline: u64,
        take: &mut dyn FnMut(&mut Self) -> ControlFlow<()>,
    ) -> Result<Round, Halt> {
        self.start();
        while self.engine.moves() <= deadline {
            let is_done = self.at.next == NONE;
            if is_done && take(self).is_break() {
                return Ok(Round::Enough);
            }
            if (is_done || !self.advance_or_pass_over()?) && !self.backtrack() {
                return Ok(Round::Done);
            }
        }
        Ok(Round::TooLong)
    }

    /// A made-up value of which a built-in can't tell is no reason to stop making up others.
    fn advance_or_pass_over(&mut self) -> Result<bool, Halt> {
        match self.advance() {
            Err(halt @ Halt::Other(_)) if self.generating.is_some() => {
                (self.has_guessed, self.passed_over) = (true, Some(halt));
                Ok(false)
            }
            result => result,
        }
    }

    fn start(&mut self) {
        self.undo_to(&Default::default());
        self.choices.clear();
        self.latest.clear();
        self.refusals.clear();
        (self.cutoffs, self.failures, self.furthest, self.has_guessed) = (0, 0, None, false);
        self.at = Registers {
            allowance: self.allowance,
            ..Registers::default()
        };
        self.take_given_names();
        self.push(Task::Settle(None));
        self.ask_goal();
    }
}
