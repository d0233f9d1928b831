//! Which search a goal goes to.
//!
//! The engine is fast, and its "no" can be checked, but it needs its inputs and lists every answer of a
//! call. The solver is fair and takes unknowns anywhere. Each gets a short turn before either gets a long
//! one, so that a goal which one of them would run away with costs little.

use std::ops::ControlFlow;

use super::batches::{Fingerprint, Fingerprints};
use super::engine::{Application, Attempt, Found, Halt, SearchLimits};
use super::explain::with_profile;
use super::prover::Prover;
use super::solver::{End, Solver, Survey};
use crate::language::Goal;
use crate::language::Pattern;

/// The moves of the engine's short turn, and of the solver's.
const SHORT_TURNS: (u64, u64) = (100_000, 20_000);

/// In which order answers are generated.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Order {
    /// Those with smaller derivations first.
    BySize,
    /// By this seed.
    Random(u64),
}

/// Some answers to a goal.
pub(crate) struct Listing {
    pub(crate) found: Vec<Found>,
    /// Why there may be others, unless as many were found as were wanted.
    pub(crate) halt: Option<Halt>,
}

impl Listing {
    fn is_settled(&self) -> bool {
        self.halt.is_none()
    }
}

impl Prover<'_> {
    /// The first `most` answers to `goal`.
    pub(super) fn list(&mut self, goal: &Goal, most: usize) -> Listing {
        self.miss = None;
        // Hints and definitions are written for the engine.
        if self.is_hinted() || self.set.definitions.is_some() {
            let listing = self.by_engine(goal, most);
            let is_too_open = goal.question.is_some()
                && self.set.definitions.is_none()
                && matches!(listing.halt, Some(Halt::Stuck(_)));
            if !is_too_open {
                return listing;
            }
            let survey = Survey::of(self.set, self.engine().dependencies());
            return self.by_solver(goal, most, &survey, true);
        }
        let limits = self.limits();
        let short = |work: u64| SearchLimits {
            work: work.min(limits.work),
            ..limits
        };
        self.engine().set_limits(short(SHORT_TURNS.0));
        let first = self.by_engine(goal, most);
        let profiled = first
            .halt
            .clone()
            .map(|it| with_profile(self.set, self.engine(), it));
        self.engine().raise_limits(limits);
        if !matches!(
            first.halt,
            Some(Halt::Stuck(_) | Halt::Work(_) | Halt::Memory(_))
        ) {
            return first;
        }
        let survey = Survey::of(self.set, self.engine().dependencies());
        let is_unbounded =
            survey.is_unbounded(goal.judgement) || matches!(first.halt, Some(Halt::Stuck(_)));
        self.engine().set_limits(if is_unbounded {
            limits
        } else {
            short(SHORT_TURNS.1)
        });
        let second = self.by_solver(goal, most, &survey, is_unbounded);
        if second.is_settled() && (is_unbounded || second.found.len() == most)
            || matches!(first.halt, Some(Halt::Stuck(_)))
        {
            self.engine().raise_limits(limits);
            return second;
        }
        if limits.work <= SHORT_TURNS.0 {
            return Listing {
                halt: profiled,
                ..second
            };
        }
        if is_unbounded {
            self.forget_search();
        }
        self.miss = None;
        self.engine().set_limits(limits);
        let mut third = self.by_engine(goal, most);
        match third.halt.take() {
            None => third,
            Some(Halt::Stuck(_)) => self.by_solver(goal, most, &survey, true),
            Some(halt @ (Halt::Work(_) | Halt::Memory(_))) => {
                let halt = Some(with_profile(self.set, self.engine(), halt));
                self.forget_search();
                let work = if is_unbounded && second.found.is_empty() {
                    SHORT_TURNS.1
                } else {
                    limits.work / 4
                };
                self.engine().set_limits(short(work));
                let last = self.by_solver(goal, most, &survey, false);
                self.engine().raise_limits(limits);
                match last.is_settled() {
                    true => last,
                    false => Listing { halt, ..last },
                }
            }
            halt => Listing { halt, ..third },
        }
    }

    /// A step by one rule, or else the tries that failed. The solver finds what the rule leaves open.
    pub(crate) fn apply(
        &mut self,
        application: &Application,
    ) -> Result<Result<Found, Vec<Attempt>>, Halt> {
        let stuck = match self.engine().apply(application) {
            Err(stuck @ Halt::Stuck(_)) if self.set.definitions.is_none() => stuck,
            applied => return applied,
        };
        let conclusion = &self.set.rule(application.rule).conclusion;
        let known =
            |it: &Pattern| it.instantiate(self.store_mut(), &|var| application.bindings[var]);
        let goal = Goal {
            arguments: conclusion.arguments.iter().map(known).collect(),
            ..Goal::of(conclusion.judgement, &[])
        };
        // With its conclusion open too, any answer would be one of many.
        if goal.arguments.iter().any(Option::is_none) {
            return Err(stuck);
        }
        let (facts, survey, mut found) = (
            self.facts(),
            Survey::of(self.set, self.engine().dependencies()),
            None,
        );
        let end = Solver::new(self.engine(), &facts, &survey, &goal, true)
            .applying(application)
            .answers(|answer| {
                found = Some(answer);
                ControlFlow::Break(())
            })?;
        match (found, end) {
            (None, End::Guessed) => Err(stuck),
            (found, _) => Ok(found.ok_or_else(Vec::new)),
        }
    }

    fn by_engine(&mut self, goal: &Goal, most: usize) -> Listing {
        let engine = self.engine();
        let found = match most {
            1 => engine
                .find(goal.judgement, &goal.arguments)
                .map(Vec::from_iter),
            _ => engine.find_all(goal.judgement, &goal.arguments),
        };
        match found {
            Ok(found) => Listing {
                found: found.into_iter().take(most).collect(),
                halt: None,
            },
            Err(halt) => Listing {
                found: Vec::new(),
                halt: Some(halt),
            },
        }
    }

    fn by_solver(&mut self, goal: &Goal, most: usize, survey: &Survey, delegates: bool) -> Listing {
        self.solve(goal, most, (survey, delegates), None)
    }

    /// Up to `most` answers to `goal` that have no parameter and are not `known`, within `work` moves, and the moves
    /// that they took. The kernel has not seen them.
    pub(crate) fn generate(
        &mut self,
        goal: &Goal,
        (most, work): (usize, u64),
        order: Order,
        known: &Fingerprints,
    ) -> (Listing, u64) {
        let limits = self.limits();
        self.engine().set_limits(SearchLimits { work, ..limits });
        // Definitions are written for the engine.
        let listing = if self.set.definitions.is_some() {
            let mut listing = self.by_engine(goal, most.saturating_add(known.len() + 1));
            listing
                .found
                .retain(|it| !known.contains(&Fingerprint::of(self.store(), &it.arguments)));
            listing.found.truncate(most);
            listing
        } else {
            let survey = Survey::of(self.set, self.engine().dependencies());
            self.solve(goal, most, (&survey, true), Some((order, known)))
        };
        let moves = self.engine().moves();
        // What was found has yet to be checked, even if the moves are used up.
        self.engine().set_limits(limits);
        (listing, moves)
    }

    fn solve(
        &mut self,
        goal: &Goal,
        most: usize,
        (survey, delegates): (&Survey, bool),
        order: Option<(Order, &Fingerprints)>,
    ) -> Listing {
        let (facts, mut found) = (self.facts(), Vec::new());
        let mut solver = Solver::new(self.engine(), &facts, survey, goal, delegates);
        if let Some((_, known)) = order {
            solver = solver.generating(known);
        }
        let take = |answer| {
            found.push(answer);
            if found.len() < most {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let end = match order {
            Some((Order::Random(seed), _)) => solver.samples(seed, take),
            Some((Order::BySize, _)) | None => solver.answers(take),
        };
        let halt = match end {
            Ok(End::Exhausted) if found.is_empty() && order.is_none() => {
                self.miss = solver.miss();
                None
            }
            Ok(End::Enough | End::Exhausted) => None,
            Ok(End::Guessed) if solver.passed_over.is_some() => solver.passed_over,
            Ok(End::Guessed) => Some(Halt::Other(
                "a side condition or a binder needed a value for what the rules leave open, and not every value could be tried".to_owned(),
            )),
            Err(halt) => Some(halt),
        };
        Listing { found, halt }
    }
}
