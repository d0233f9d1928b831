//! Answers at random. Each comes from a short round of its own, which shuffles every choice and aims at a size.
//!
//! No one way to choose suits all rules, so the moves are shared among several *manners* and sizes. Each round also
//! has its own favourite rules, so that rules which matter only together come together, and those that few answers
//! have used are tried earlier.

use std::ops::{ControlFlow, RangeInclusive};

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::heap::{Parts, Value};
use super::literals::Dictionary;
use super::machine::{Branch, Site, Task};
use super::survey::Recursion;
use super::{End, Round, Solver};
use crate::language::{Premise, Role, RuleId};
use crate::search::engine::{Found, Halt};

/// The costly steps that a round may aim at, each with its part of the moves. The last grow while nothing new is found.
const SIZES: [(RangeInclusive<u32>, u64); 4] =
    [(1..=4, 1), (5..=10, 4), (11..=20, 6), (21..=40, 3)];

/// A round that has gone wrong early is better given up than searched out.
const MOVES_FOR_EACH_STEP: u64 = 200;

/// Of the rounds of one kind that fail in a row, one in so many searches for longer.
const PATIENT_ROUNDS: u32 = 8;

/// How the premises of a rule are taken.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    AsWritten,
    Shuffled,
    /// Each of the goal's own gets all its values before the next is looked at, and keeps them.
    OneByOne,
}

/// A kind of round, and what has come of it.
struct Lane {
    manner: Manner,
    sizes: usize,
    moves: u64,
    /// Its rounds since the last that brought a new answer.
    barren: u32,
}

pub(super) struct Dice {
    pub(super) source: Rng,
    pub(super) dictionary: Dictionary,
    /// For each rule, how many answers have used it.
    uses: Vec<u32>,

    // These are a round's own.
    manner: Manner,
    /// The costly steps that it aims at.
    size: u32,
    /// How many levels a call may go on once its share of those is spent.
    slack: i32,
    /// The seed of its favourite rules, if it has any.
    taste: Option<u64>,
    /// How often in 16 a value that no rule asks for is more than a constant.
    richness: u8,
}

impl Dice {
    /// Sets up a round of `lane`, and returns how many times the usual moves it may take.
    fn roll(&mut self, lane: &Lane) -> u32 {
        let is_patient = lane.barren > 0 && lane.barren.is_multiple_of(PATIENT_ROUNDS);
        let patience = match is_patient {
            true => 2 << (lane.barren / PATIENT_ROUNDS).trailing_zeros(),
            false => 1,
        };
        let (sizes, is_last) = (&SIZES[lane.sizes].0, lane.sizes + 1 == SIZES.len());
        let more = if is_last { 4 * lane.barren } else { 0 };
        self.manner = lane.manner;
        self.size = self.source.u32(*sizes.start()..=sizes.end() + more);
        self.slack = self.source.i32(1..=3 + patience as i32);
        self.taste = (self.source.u8(..4) > 0).then(|| self.source.u64(..));
        self.richness = self.source.u8(2..=12);
        patience
    }

    /// How much this round likes a rule.
    fn liking(&self, rule: RuleId) -> u64 {
        let of_rule = |taste| Rng::with_seed(taste ^ u64::from(rule.0) << 32).usize(..4);
        self.taste.map_or(4, |it| [1, 4, 16, 16][of_rule(it)])
    }
}

impl Solver<'_, '_> {
    /// Gives `take` distinct answers in an order that depends on `seed` alone.
    pub(crate) fn samples(
        &mut self,
        seed: u64,
        mut take: impl FnMut(Found) -> ControlFlow<()>,
    ) -> Result<End, Halt> {
        let mut source = Rng::with_seed(seed);
        let manners = [Manner::AsWritten, Manner::Shuffled, Manner::OneByOne];
        let lanes_of = |manner| {
            (0..SIZES.len()).map(move |sizes| Lane {
                manner,
                sizes,
                moves: 0,
                barren: 0,
            })
        };
        let mut lanes = Vec::from_iter(manners.into_iter().flat_map(lanes_of));
        source.shuffle(&mut lanes);
        self.dice = Some(Dice {
            source,
            dictionary: self.dictionary(),
            uses: vec![0; self.set.rules.len()],
            manner: Manner::AsWritten,
            size: 0,
            slack: 0,
            taste: None,
            richness: 0,
        });
        let mut seen = FxHashSet::default();
        while let Some(dice) = &mut self.dice
            && let Some(lane) = lanes
                .iter_mut()
                .min_by_key(|it| it.moves / SIZES[it.sizes].1)
        {
            let (patience, start) = (dice.roll(lane), self.engine.moves());
            // What is open when the size is reached must still be finished.
            self.allowance = 3 * dice.size + 8 * patience;
            let moves = MOVES_FOR_EACH_STEP * u64::from(dice.size + 8) * u64::from(patience);
            let mut is_new = false;
            // The neighbours of an old answer differ from it in little, so they are the last resort.
            let round = self.round(start + moves, &mut |this| {
                is_new = this.is_new(&mut seen);
                match is_new || patience == 1 {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            })?;
            let spent = self.engine.moves() - start;
            match round {
                Round::Enough if is_new => {
                    (lane.moves, lane.barren) = (lane.moves + spent, lane.barren / 2);
                    self.count_uses();
                    if take(self.derivation()).is_break() {
                        break;
                    }
                }
                Round::Done if self.cutoffs == 0 && self.has_guessed => return Ok(End::Guessed),
                Round::Done if self.cutoffs == 0 => return Ok(End::Exhausted),
                _ => (lane.moves, lane.barren) = (lane.moves + 2 * spent, lane.barren + 1),
            }
        }
        Ok(End::Enough)
    }

    fn count_uses(&mut self) {
        if let Some(dice) = &mut self.dice {
            for frame in &self.frames {
                dice.uses[frame.rule.0 as usize] += 1;
            }
        }
    }

    /// If there are dice, puts `branches` in a random order. Those that cost mostly go last once the round has its size.
    pub(super) fn shuffle(&mut self, branches: &mut [Branch]) {
        let Some(dice) = self.dice.as_mut().filter(|_| branches.len() > 1) else {
            return;
        };
        dice.source.shuffle(branches);
        let has_room = self.allowance - self.at.allowance < dice.size;
        let grows = dice.source.u8(..16) < if has_room { dice.richness } else { 2 };
        branches.sort_by_key(|it| matches!(it.first(), Some(Task::Pay)) != grows);
    }

    /// The part of the round's size for the call at `site`, or for the goal. Below 0 it counts the levels since none was left.
    pub(super) fn share(&mut self, site: Option<Site>, is_costly: bool) -> i32 {
        let Some(dice) = &mut self.dice else {
            return 0;
        };
        let Some(site) = site else {
            return dice.size as i32;
        };
        let frame = &self.frames[site.frame as usize];
        let (whole, premises) = (
            self.asked[frame.call as usize].share,
            &self.set.rule(frame.rule).premises,
        );
        let recurs = |&at: &usize| self.survey.recursion(frame.rule, at) != Recursion::None;
        if !recurs(&(site.premise as usize)) {
            let asked = premises[site.premise as usize].dependency();
            let is_helper =
                asked.is_some_and(|it| self.set.judgement(it.0.judgement).role == Role::Auxiliary);
            return match (is_helper, dice.source.bool()) {
                (true, _) => whole,
                (false, true) => whole.max(0),
                (false, false) => dice.source.i32(0..=whole.max(2)),
            };
        }
        let left = whole - i32::from(is_costly);
        match (0..premises.len()).filter(recurs).count() as i32 {
            ways if ways == 1 || left <= 0 => left,
            _ if dice.source.u8(..4) == 0 => 0,
            ways => dice.source.i32(0..=left.min(2 * left / ways + 1)),
        }
    }

    /// How many premises of `rule` would go on guessing, for a call with these arguments.
    fn growth(&self, rule: RuleId, arguments: Parts) -> usize {
        let (written, arguments) = (self.set.rule(rule), self.heap.values(arguments));
        let guesses = |(at, premise): &(usize, &Premise)| match self.survey.recursion(rule, *at) {
            Recursion::None => false,
            Recursion::With(parts) => {
                let asked = premise.dependency().map(|it| it.0.judgement);
                asked != Some(written.conclusion.judgement)
                    || parts.inputs(arguments).all(|&it| self.is_open(it))
            }
        };
        written.premises.iter().enumerate().filter(guesses).count()
    }

    /// Tries `rules` in a random order: mostly those that grow while the call has a share, and then those that end.
    pub(super) fn try_at_random(&mut self, call: u32, rules: Vec<RuleId>) -> bool {
        let (share, arguments) = {
            let asked = &self.asked[call as usize];
            (asked.share, asked.arguments)
        };
        let mut left = Vec::from_iter(rules.iter().map(|&id| (id, self.growth(id, arguments), 0)));
        let Some(dice) = &mut self.dice else {
            return false;
        };
        if share <= -dice.slack {
            left.retain(|it| it.1 == 0);
            self.cutoffs += u64::from(left.len() < rules.len());
        }
        let uses = |id: RuleId| u64::from(dice.uses[id.0 as usize]) + 8;
        let most = rules.iter().copied().map(uses).max().unwrap_or(1);
        for (id, growth, weight) in &mut left {
            let rarity = (16 * most / uses(*id)).isqrt().min(16);
            let drive = if *growth > 0 { share.max(0) + 1 } else { 1 };
            *weight = dice.liking(*id) * rarity * drive as u64;
        }
        for first in 0..left.len().saturating_sub(1) {
            let mut ticket = dice
                .source
                .u64(..left[first..].iter().map(|it| it.2).sum::<u64>());
            let wins = |it: &(_, _, u64)| ticket.checked_sub(it.2).map(|it| ticket = it).is_none();
            let winner = left[first..].iter().position(wins).unwrap_or(0);
            left.swap(first, first + winner);
        }
        if share <= 0 || self.allowance - self.at.allowance >= 2 * dice.size {
            left.sort_by_key(|it| it.1);
        }
        let branch = |it: (RuleId, _, _)| Branch::from_iter([Task::Use(call, it.0)]);
        self.branch_in_order(left.into_iter().map(branch).collect())
    }

    /// Whether `frame` is that of the rule which holds the parts of a goal together.
    fn is_of_the_question(&self, frame: u32) -> bool {
        frame == 0 && self.set.judgement(self.goal.judgement).role == Role::Auxiliary
    }

    /// The premise of `frame` to do next, of these with what each lacks. Conditions lack nothing.
    pub(super) fn choose_premise(&mut self, frame: u32, lacks: &[(usize, usize)]) -> Option<usize> {
        let &(least, first) = lacks.iter().min()?;
        let is_outermost = self.is_of_the_question(frame);
        let Some(dice) = self.dice.as_mut().filter(|_| least > 0) else {
            return Some(first);
        };
        let most = match (dice.manner, is_outermost) {
            (Manner::AsWritten, _) | (Manner::OneByOne, true) => return Some(first),
            (Manner::Shuffled, true) => usize::MAX,
            (_, false) => least,
        };
        let equals = lacks.iter().filter(|it| it.0 <= most);
        let chosen = dice.source.usize(..equals.clone().count());
        equals.map(|it| it.1).nth(chosen)
    }

    /// If the round takes the goal's premises one by one, has the arguments of the call at `site` get values after it.
    pub(super) fn finish_after(&mut self, site: Site) {
        let is_one_by_one = (self.dice.as_ref()).is_some_and(|it| it.manner == Manner::OneByOne);
        if is_one_by_one
            && self.is_of_the_question(site.frame)
            && let Premise::Holds(atom) = self.premise_at(site)
            && !self.set.judgement(atom.judgement).is_builtin()
        {
            self.push(Task::Commit);
            self.push(Task::Settle(Some(self.suspensions.len() as u32)));
            let arguments = self.arguments(atom, site.values);
            (arguments.into_iter()).for_each(|it: Value| self.push(Task::Ground(it)));
        }
    }
}
