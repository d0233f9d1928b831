//! Why a goal has no derivation: the rules that fit it, and the premise at which each stopped.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::builtin::Row;
use crate::engine::{Attempt, Engine, Halt, Obstacle};
use crate::rules::{Atom, Bindings, JudgementId, Premise, Role, RuleSet};
use crate::stack::deep;
use crate::term::Term;

/// How many goals one explanation looks into.
const MOST_GOALS: usize = 2_000;

/// A goal that has no derivation.
pub(crate) struct Failure {
    pub(crate) judgement: JudgementId,
    pub(crate) arguments: Vec<Option<Term>>,
    /// The rules whose conclusion fits, the one that got furthest first.
    pub(crate) reasons: Vec<Reason>,
    /// What is derivable instead, where the goal gives what its judgement computes.
    pub(crate) instead: Vec<Row>,
}

pub(crate) struct Reason {
    pub(crate) attempt: Attempt,
    /// The failure of the premise, if that is a judgement and has been looked into.
    pub(crate) cause: Option<Rc<Failure>>,
    /// The premises that held, and the rules that fitted, on the way down.
    progress: usize,
}

struct Explainer<'a, 'e> {
    set: &'a RuleSet,
    engine: &'a mut Engine<'e>,
    /// None while the goal is being explained.
    known: FxHashMap<(JudgementId, Vec<Option<Term>>), Option<Rc<Failure>>>,
}

/// Explains a goal that `engine` has failed to derive. There is no explanation if the limits end it.
pub(crate) fn explain(
    set: &RuleSet,
    engine: &mut Engine,
    judgement: JudgementId,
    arguments: &[Option<Term>],
) -> Option<Rc<Failure>> {
    Explainer {
        set,
        engine,
        known: FxHashMap::default(),
    }
    .failure(judgement, arguments.to_vec())
    .ok()
    .flatten()
}

impl Explainer<'_, '_> {
    fn failure(
        &mut self,
        judgement: JudgementId,
        arguments: Vec<Option<Term>>,
    ) -> Result<Option<Rc<Failure>>, Halt> {
        let key = (judgement, arguments.clone());
        if self.known.contains_key(&key) || self.known.len() >= MOST_GOALS {
            return Ok(self.known.get(&key).cloned().flatten());
        }
        self.known.insert(key.clone(), None);
        let call = self.engine.call_for(judgement, &arguments);
        let inputs: Vec<_> = arguments
            .iter()
            .enumerate()
            .map(|(at, term)| term.filter(|_| call.mode.gives(at)))
            .collect();
        let instead: Vec<Row> = self
            .engine
            .find_all(judgement, &inputs)?
            .into_iter()
            .map(|found| found.arguments)
            .collect();
        let attempts = if instead.is_empty() {
            self.engine.attempts(&call)?
        } else {
            Vec::new()
        };
        let mut reasons = attempts
            .into_iter()
            .map(|attempt| deep(|| self.reason(attempt)))
            .collect::<Result<Vec<_>, _>>()?;
        reasons.sort_by_key(|reason| std::cmp::Reverse(reason.progress));
        let mut seen = Vec::new();
        reasons.retain(|reason| {
            !seen.contains(&reason.attempt.rule) && {
                seen.push(reason.attempt.rule);
                true
            }
        });
        let failure = Some(Rc::new(Failure {
            judgement,
            arguments,
            reasons,
            instead,
        }));
        self.known.insert(key, failure.clone());
        Ok(failure)
    }

    fn reason(&mut self, attempt: Attempt) -> Result<Reason, Halt> {
        let Obstacle::Premise(at) = attempt.obstacle else {
            return Ok(Reason {
                attempt,
                cause: None,
                progress: 0,
            });
        };
        let cause = match &self.set.rule(attempt.rule).premises[at] {
            Premise::Holds(atom) if !self.set.judgement(atom.judgement).is_builtin() => {
                self.premise_failure(atom, &attempt.bindings)?
            }
            _ => None,
        };
        let below = cause
            .as_ref()
            .and_then(|cause| cause.reasons.first())
            .map_or(0, |reason| reason.progress);
        Ok(Reason {
            progress: 1 + 4 * attempt.passed + below,
            attempt,
            cause,
        })
    }

    fn premise_failure(
        &mut self,
        atom: &Atom,
        bindings: &Bindings,
    ) -> Result<Option<Rc<Failure>>, Halt> {
        if self.set.judgement(atom.judgement).role == Role::Auxiliary {
            return Ok(None);
        }
        let arguments = atom
            .arguments
            .iter()
            .map(|pattern| pattern.instantiate(&mut self.engine.store, &|var| bindings[var]));
        let arguments = arguments.collect();
        self.failure(atom.judgement, arguments)
    }
}
