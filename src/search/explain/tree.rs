//! The failure tree: the rules that fit a goal, and the premise at which each stopped. It needs no
//! templates and knows no standard.

use rustc_hash::FxHashMap;

use crate::base::deep;
use crate::language::RuleSet;
use crate::language::{Atom, Bindings, JudgementId, Pattern, Premise, Rule, SortChecker, Var};
use crate::logic::builtin::Row;
use crate::logic::kernel::{StepId, Theorem};
use crate::logic::term::Term;
use crate::search::engine::{Attempt, Found, Halt, Obstacle};
use crate::search::prover::Prover;
use crate::search::solver::{Miss, Stop};

/// How many goals one explanation looks into.
const MOST_GOALS: usize = 300_000;
/// How many derivations of negated premises it has the kernel check, besides the best path's.
const MOST_DERIVATIONS: usize = 50;

/// An index into [`Failures::goals`].
pub(crate) type FailureId = usize;

/// The failed goals that one goal's failure rests on, each once. The first is that goal.
pub(crate) struct Failures {
    pub(crate) goals: Vec<Failure>,
    /// The derivations of negated premises that the kernel has accepted.
    pub(crate) theorems: FxHashMap<StepId, Theorem>,
}

/// A goal that has no derivation.
pub(crate) struct Failure {
    pub(crate) judgement: JudgementId,
    pub(crate) arguments: Vec<Option<Term>>,
    /// The rules whose conclusion fits, the one that got furthest first.
    pub(crate) reasons: Vec<Reason>,
    /// What is derivable instead, where the goal gives what its judgement computes.
    pub(crate) instead: Vec<Row>,
    /// None while the goal is being looked into.
    progress: Option<u64>,
}

/// The furthest that one rule got.
pub(crate) struct Reason {
    pub(crate) attempt: Attempt,
    /// What is known of the arguments of the premise's judgement, or of the sides of its equation.
    pub(crate) arguments: Vec<Option<Term>>,
    /// The member at which a "for all" or a comprehension goes wrong.
    pub(crate) member: Option<Term>,
    pub(crate) cause: Cause,
    /// The size of all that was derived on the way down, which grows with the input accepted.
    progress: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// A hint kept the rule from being tried.
    Hint,
    /// An equation, a built-in or a comprehension is false of these values.
    False,
    Goal(FailureId),
    /// What must not hold does: by this step, unless it is built in.
    Holds(Option<StepId>),
    /// The premise is a goal that is being explained further up.
    Circular,
    /// A limit kept the premise from being looked into.
    Unexplored,
}

impl Failures {
    /// Explains a goal that `prover` has failed to derive.
    pub(crate) fn of(
        prover: &mut Prover,
        judgement: JudgementId,
        arguments: &[Option<Term>],
        everything: bool,
    ) -> Option<Failures> {
        prover.renew_limits();
        let mut explainer = TreeGrower::new(prover);
        match explainer.prover.miss.clone() {
            Some(miss) => explainer.follow(miss, judgement, arguments),
            None => drop(explainer.failure(judgement, arguments.to_vec()).ok()?),
        }
        let mut failures = Failures {
            goals: explainer.goals,
            theorems: FxHashMap::default(),
        };
        let step = |reason: &Reason| match reason.cause {
            Cause::Holds(step) => step,
            _ => None,
        };
        let others = failures.goals.iter().flat_map(|goal| &goal.reasons);
        let others = others
            .filter_map(step)
            .take(if everything { MOST_DERIVATIONS } else { 0 });
        let best = failures.best_path().last().and_then(step);
        for step in best.into_iter().chain(others).collect::<Vec<_>>() {
            prover.renew_limits();
            let theorem = prover.certify_step(step).ok();
            failures.theorems.extend(theorem.map(|it| (step, it)));
        }
        Some(failures)
    }

    /// The best reason of the first goal, then that of the goal at which it fails, and so on.
    pub(crate) fn best_path(&self) -> impl Iterator<Item = &Reason> {
        std::iter::successors(self.goals[0].reasons.first(), |reason| {
            self.below(reason)?.reasons.first()
        })
    }

    pub(crate) fn below(&self, reason: &Reason) -> Option<&Failure> {
        match reason.cause {
            Cause::Goal(id) => Some(&self.goals[id]),
            _ => None,
        }
    }
}

struct TreeGrower<'p, 'a> {
    prover: &'p mut Prover<'a>,
    goals: Vec<Failure>,
    known: FxHashMap<(JudgementId, Vec<Option<Term>>), FailureId>,
    /// The size of each step's derivation, as a tree.
    sizes: Vec<u64>,
    sorts: SortChecker,
}

/// Why the best of these tries of one rule failed.
pub(crate) fn best_reason(prover: &mut Prover, attempts: Vec<Attempt>) -> Option<Reason> {
    let mut explainer = TreeGrower::new(prover);
    let reasons = attempts.into_iter().map(|it| explainer.reason(it));
    reasons.max_by_key(|reason| reason.progress)
}

impl<'p, 'a> TreeGrower<'p, 'a> {
    fn new(prover: &'p mut Prover<'a>) -> Self {
        TreeGrower {
            prover,
            goals: Vec::new(),
            known: FxHashMap::default(),
            sizes: Vec::new(),
            sorts: SortChecker::default(),
        }
    }

    fn failure(
        &mut self,
        judgement: JudgementId,
        arguments: Vec<Option<Term>>,
    ) -> Result<Cause, Halt> {
        let (key, id) = ((judgement, arguments.clone()), self.goals.len());
        match self.known.get(&key) {
            Some(&known) if self.goals[known].progress.is_some() => return Ok(Cause::Goal(known)),
            Some(_) => return Ok(Cause::Circular),
            None if id >= MOST_GOALS => return Ok(Cause::Unexplored),
            None => {}
        }
        let engine = self.prover.engine();
        let call = engine.call_for(judgement, &arguments);
        let others = engine.find_all(judgement, &call.arguments(arguments.len()))?;
        let mut attempts = if others.is_empty() {
            engine.attempts(&call)?
        } else {
            Vec::new()
        };
        let set = self.prover.set;
        attempts.retain(|attempt| !is_misfit(set, attempt));
        let own = others.first().map_or(0, |found| self.size(found));
        self.known.insert(key, id);
        self.goals.push(Failure {
            judgement,
            arguments,
            reasons: Vec::new(),
            instead: others.into_iter().map(|found| found.arguments).collect(),
            progress: None,
        });
        let mut reasons: Vec<Reason> = Vec::new();
        for attempt in attempts {
            let reason = deep(|| self.reason(attempt));
            let same_rule = |other: &&mut Reason| other.attempt.rule == reason.attempt.rule;
            match reasons.iter_mut().find(same_rule) {
                Some(other) if other.progress < reason.progress => *other = reason,
                Some(_) => {}
                None => reasons.push(reason),
            }
        }
        // A rule that a hint has cut says least, even beside one that got nowhere.
        reasons.sort_by_key(|it| (std::cmp::Reverse(it.progress), it.cause == Cause::Hint));
        self.goals[id].progress = Some(reasons.first().map_or(own, |reason| reason.progress));
        self.goals[id].reasons = reasons;
        Ok(Cause::Goal(id))
    }

    /// Makes the one path that the solver kept. Its last goal is looked into as any other, if the engine can.
    fn follow(&mut self, miss: Miss, mut judgement: JudgementId, arguments: &[Option<Term>]) {
        let mut arguments = arguments.to_vec();
        let failure = |judgement, arguments, reasons| Failure {
            judgement,
            arguments,
            reasons,
            instead: Vec::new(),
            progress: Some(0),
        };
        let (count, set) = (miss.stops.len(), self.prover.set);
        for (
            at,
            Stop {
                rule,
                premise,
                bindings,
                arguments: asked,
            },
        ) in miss.stops.into_iter().enumerate()
        {
            let condition = &set.rule(rule).premises[premise];
            let cause = match condition {
                _ if !miss.is_false || at + 1 < count => Cause::Goal(at + 1),
                Premise::Not(_) => Cause::Holds(None),
                _ => Cause::False,
            };
            let attempt = Attempt {
                rule,
                obstacle: Obstacle::Premise(premise),
                passed: Vec::new(),
                bindings,
            };
            let reason = Reason {
                attempt,
                arguments: asked.clone(),
                member: None,
                cause,
                progress: 0,
            };
            self.goals.push(failure(
                judgement,
                std::mem::replace(&mut arguments, asked),
                vec![reason],
            ));
            judgement = condition
                .dependency()
                .map_or(judgement, |it| it.0.judgement);
        }
        let is_open = arguments
            .iter()
            .flatten()
            .any(|&it| self.prover.store_mut().has_parameter(it));
        if !miss.is_false
            && (is_open || count == 0 || self.failure(judgement, arguments.clone()).is_err())
        {
            self.goals.truncate(count);
            self.goals.push(failure(judgement, arguments, Vec::new()));
        }
    }

    fn reason(&mut self, attempt: Attempt) -> Reason {
        let mut reason = Reason {
            attempt,
            arguments: Vec::new(),
            member: None,
            cause: Cause::Hint,
            progress: 0,
        };
        if self.look_into(&mut reason).is_err() {
            reason.cause = Cause::Unexplored;
        }
        // A premise with nothing given fails whatever the goal is, however deep its own failure lies.
        let is_aimless =
            !reason.arguments.is_empty() && reason.arguments.iter().all(Option::is_none);
        let below = match reason.cause {
            Cause::Goal(_) if is_aimless => 1,
            Cause::Goal(id) => self.goals[id].progress.unwrap_or(0).saturating_add(2),
            Cause::False => 2,
            Cause::Holds(_) | Cause::Unexplored => 1,
            Cause::Hint | Cause::Circular => 0,
        };
        if reason.progress > 0 || !self.is_detour(&reason.attempt) {
            reason.progress = reason.progress.saturating_add(below);
        }
        reason
    }

    /// Whether the rule fits every goal of its judgement and stops at another such goal, as (⊥E) does. How far
    /// that one gets says nothing of how near the first is to being derived.
    fn is_detour(&self, attempt: &Attempt) -> bool {
        let (set, rule) = (self.prover.set, self.prover.set.rule(attempt.rule));
        let Atom {
            judgement,
            arguments,
        } = &rule.conclusion;
        let fits_all = |(at, argument): (usize, &Pattern)| match *argument {
            Pattern::Var(var) => set.signature.is_subsort(
                set.judgement(*judgement).sorts[at],
                rule.variables[var].sort,
            ),
            _ => false,
        };
        let asks_again = matches!(attempt.obstacle, Obstacle::Premise(at)
            if matches!(&rule.premises[at], Premise::Holds(atom) if atom.judgement == *judgement));
        asks_again && arguments.iter().enumerate().all(fits_all)
    }

    fn look_into(&mut self, reason: &mut Reason) -> Result<(), Halt> {
        let rule = self.prover.set.rule(reason.attempt.rule);
        let mut bindings = reason.attempt.bindings.clone();
        for &at in &reason.attempt.passed {
            let size = self.accepted(rule, &rule.premises[at], &mut bindings)?.0;
            reason.progress = reason.progress.saturating_add(size.max(1));
        }
        let Obstacle::Premise(at) = reason.attempt.obstacle else {
            return Ok(());
        };
        let premise = &rule.premises[at];
        reason.cause = Cause::False;
        let (atom, should_hold) = match premise {
            Premise::Equal(left, right) => {
                reason.arguments = self.instantiate([left, right], &bindings);
                return Ok(());
            }
            Premise::Holds(atom) => (atom, true),
            Premise::Not(atom) => (atom, false),
            Premise::ForAll { body, .. } => {
                let (size, member) = self.accepted(rule, premise, &mut bindings)?;
                (reason.progress, reason.member) = (reason.progress.saturating_add(size), member);
                (body, true)
            }
            Premise::Select { body, .. } | Premise::Collect { body, .. } => {
                let Some((member, is_listed)) = self.stray(rule, premise, &mut bindings)? else {
                    return Ok(());
                };
                reason.member = Some(member);
                (body, is_listed)
            }
        };
        reason.arguments = self.instantiate(&atom.arguments, &bindings);
        reason.cause = match (should_hold, self.is_builtin(atom)) {
            (true, true) => Cause::False,
            (true, false) => self.failure(atom.judgement, reason.arguments.clone())?,
            (false, true) => Cause::Holds(None),
            (false, false) => {
                let engine = self.prover.engine();
                let found = engine.find(atom.judgement, &reason.arguments)?;
                if let Some(found) = &found {
                    reason.arguments = found.arguments.iter().copied().map(Some).collect();
                }
                Cause::Holds(found.map(|found| found.step))
            }
        };
        Ok(())
    }

    fn is_builtin(&self, atom: &Atom) -> bool {
        self.prover.set.judgement(atom.judgement).is_builtin()
    }

    fn instantiate<'t>(
        &mut self,
        patterns: impl IntoIterator<Item = &'t Pattern>,
        bindings: &Bindings,
    ) -> Vec<Option<Term>> {
        let store = self.prover.store_mut();
        let instance = |pattern: &Pattern| pattern.instantiate(store, &|var| bindings[var]);
        patterns.into_iter().map(instance).collect()
    }

    fn size(&mut self, found: &Found) -> u64 {
        self.prover.engine().tree_size(found.step, &mut self.sizes)
    }

    /// The size of a derivation of `atom`, if it has one.
    fn derive(&mut self, atom: &Atom, bindings: &Bindings) -> Result<Option<u64>, Halt> {
        let arguments = self.instantiate(&atom.arguments, bindings);
        let (declared, engine) = (
            self.prover.set.judgement(atom.judgement),
            self.prover.engine(),
        );
        if declared.is_builtin() {
            return Ok(engine
                .instances(atom.judgement, &arguments)?
                .first()
                .map(|_| 1));
        }
        let found = engine.find(atom.judgement, &arguments)?;
        Ok(found.map(|found| self.size(&found)))
    }

    /// The members of `range` that `item` can be, each with its position.
    fn members(
        &mut self,
        rule: &Rule,
        premise: &Premise,
        item: Var,
        range: &Pattern,
        bindings: &Bindings,
    ) -> Vec<(usize, Term)> {
        let range = self.instantiate([range], bindings)[0].unwrap_or(Term::EMPTY_SET);
        let (signature, store) = (&self.prover.set.signature, self.prover.store());
        let members = signature.range(rule, premise, store, &range);
        let members = members.iter().copied().enumerate();
        members
            .filter(|&(_, term)| {
                (self.sorts).has_sort(signature, store, term, rule.variables[item].sort)
            })
            .collect()
    }

    /// How much of `premise` is derivable, and the first member of a "for all" for which it is not.
    /// That member is left in `bindings`.
    fn accepted(
        &mut self,
        rule: &Rule,
        premise: &Premise,
        bindings: &mut Bindings,
    ) -> Result<(u64, Option<Term>), Halt> {
        let (mut total, mut failing) = (0u64, None);
        match premise {
            Premise::Holds(atom) if !self.is_builtin(atom) => {
                total = self.derive(atom, bindings)?.unwrap_or(0);
            }
            Premise::ForAll { item, range, body } => {
                for (_, member) in self.members(rule, premise, *item, range, bindings) {
                    bindings[*item] = Some(member);
                    match self.derive(body, bindings)? {
                        Some(size) => total = total.saturating_add(size),
                        None => failing = failing.or(Some(member)),
                    }
                }
                bindings[*item] = failing;
            }
            _ => {}
        }
        Ok((total, failing))
    }

    /// A term that a comprehension's given result has and should not, or lacks; and whether it has
    /// it. That term is left in `bindings`.
    fn stray(
        &mut self,
        rule: &Rule,
        premise: &Premise,
        bindings: &mut Bindings,
    ) -> Result<Option<(Term, bool)>, Halt> {
        let (&Premise::Select {
            result,
            item,
            ref body,
            ..
        }
        | &Premise::Collect {
            result,
            item,
            ref body,
        }) = premise
        else {
            return Ok(None);
        };
        let Some(given) = bindings[result] else {
            return Ok(None);
        };
        let listed = self.prover.store().items(&given).to_vec();
        let (candidates, index) = match premise {
            Premise::Select { range, index, .. } => {
                (self.members(rule, premise, item, range, bindings), *index)
            }
            _ => {
                let arguments = self.instantiate(&body.arguments, bindings);
                let at = (body.arguments.iter()).position(|it| *it == Pattern::Var(item));
                let mut terms = listed.clone();
                if let Some(at) = at.filter(|_| !self.is_builtin(body)) {
                    let found = self.prover.engine().find_all(body.judgement, &arguments)?;
                    terms.extend(found.iter().map(|found| found.arguments[at]));
                }
                (terms.into_iter().enumerate().collect(), None)
            }
        };
        let listed: rustc_hash::FxHashSet<Term> = listed.into_iter().collect();
        for (position, member) in candidates {
            bindings[item] = Some(member);
            if let Some(index) = index {
                bindings[index] = Some(self.prover.store_mut().integer(position as i64));
            }
            if self.derive(body, bindings)?.is_some() != listed.contains(&member) {
                return Ok(Some((member, listed.contains(&member))));
            }
        }
        Ok(None)
    }
}

/// Whether a try failed at a binder, a multiset or a context in its conclusion, which then doesn't fit.
fn is_misfit(set: &RuleSet, attempt: &Attempt) -> bool {
    let (rule, Obstacle::Premise(at)) = (set.rule(attempt.rule), attempt.obstacle) else {
        return false;
    };
    let plumbing = &set.signature.plumbing;
    rule.written_premises
        .iter()
        .all(|it| !it.premises.contains(&at))
        && !plumbing.walks.contains_key(&rule.conclusion.judgement)
        && matches!(&rule.premises[at], Premise::Holds(atom) if plumbing.is_shaping(atom.judgement) || plumbing.walks.contains_key(&atom.judgement))
}
