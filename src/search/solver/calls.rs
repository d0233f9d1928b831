//! Calls, and the rules that are applied to them.

use smallvec::{SmallVec, smallvec};

use super::Solver;
use super::heap::{Cell, CellId, Form, Parts, Undo, Value, Values};
use super::machine::{Alternatives, Branch, Culprit, Site, Task};
use super::proof::Support;
use super::survey::Recursion;
use super::unify::Assignment;
use crate::language::{Atom, JudgementId, Mode, Pattern, Premise, Rule, RuleId, SortId};
use crate::search::engine::{Application, Found, Halt};

/// A judgement with its arguments, as they were when it was asked. An unknown comes with its sort.
pub(super) type Key = (JudgementId, SmallVec<[(Value, SortId); 3]>);

/// A call on the branch at hand.
pub(super) struct Asked {
    pub(super) judgement: JudgementId,
    pub(super) arguments: Parts,
    /// The premise that it is, unless it is the goal.
    pub(super) site: Option<Site>,
    /// It has no answer yet on this branch, so what is asked now is asked for it.
    pub(super) is_under_way: bool,
    is_costly: bool,
    /// How many calls it is asked for.
    depth: u32,
    /// Its [part](Solver::share) of the size that a round at random aims at.
    pub(super) share: i32,
    /// Present if it may come round again.
    watch: Option<Box<Watch>>,
}

/// How things stood when such a call was asked, and what has come of it on any branch.
struct Watch {
    key: Key,
    /// Its arguments are terms, and unknowns that nothing waits for.
    is_plain: bool,
    choices: usize,
    suspensions: usize,
    allowance: u32,
    cutoffs: u64,
    epoch: u32,
    has_answered: bool,
    has_recurred: bool,
}

/// That a plain call had no answer within an allowance.
pub(super) struct Refusal {
    allowance: u32,
    is_cut_short: bool,
    epoch: u32,
}

/// A rule that is being applied to a call.
pub(super) struct Frame {
    pub(super) rule: RuleId,
    pub(super) call: u32,
    pub(super) values: Parts,
    /// That of its first premise. The others follow.
    pub(super) supports: u32,
}

impl<'a> Solver<'_, 'a> {
    pub(super) fn rule_at(&self, site: Site) -> &'a Rule {
        self.set.rule(self.frames[site.frame as usize].rule)
    }

    pub(super) fn premise_at(&self, site: Site) -> &'a Premise {
        &self.rule_at(site).premises[site.premise as usize]
    }

    pub(super) fn arguments(&mut self, atom: &Atom, values: Parts) -> Values {
        atom.arguments
            .iter()
            .map(|it| self.heap.instance(it, values))
            .collect()
    }

    pub(super) fn ask_goal(&mut self) {
        let goal = self.goal;
        let argument = |(at, given): (usize, &Option<_>)| {
            given.map_or_else(
                || {
                    self.heap
                        .unknown(self.set.signature.position_sort(goal.judgement, at))
                },
                Value::Term,
            )
        };
        let arguments: Values = goal.arguments.iter().enumerate().map(argument).collect();
        self.supports.push(Support::None);
        if self.generating.is_some() {
            arguments.iter().for_each(|&it| self.push(Task::Ground(it)));
        }
        let call = self.note_call(goal.judgement, &arguments, None, false);
        if self.survey.is_circling(goal.judgement) {
            self.watch(call, &arguments);
        }
        self.push(if self.application.is_some() {
            Task::Apply
        } else {
            Task::Try { call, from: 0 }
        });
    }

    /// [`Task::Apply`].
    pub(super) fn apply_to_goal(&mut self) -> bool {
        let Some(Application {
            rule,
            bindings,
            cited,
        }) = self.application
        else {
            return false;
        };
        let steps = cited
            .iter()
            .enumerate()
            .take(u64::BITS as usize)
            .filter_map(|(at, it)| Some((at, (*it)?)));
        let done = steps.clone().fold(0, |done, it| done | 1 << it.0);
        let is_applied = self.apply(
            0,
            *rule,
            bindings.iter().map(|it| it.map(Value::Term)).collect(),
            done,
        );
        if let Some(frame) = self.frames.first() {
            steps.for_each(|(at, step)| {
                self.supports[frame.supports as usize + at] = Support::Step(step)
            });
        }
        is_applied
    }

    fn note_call(
        &mut self,
        judgement: JudgementId,
        arguments: &[Value],
        site: Option<Site>,
        is_costly: bool,
    ) -> u32 {
        let depth = site.map_or(0, |it| {
            self.asked[self.frames[it.frame as usize].call as usize].depth + 1
        });
        // A rule may build one argument up while it takes another apart, so even that is not free for ever.
        let is_costly = is_costly || depth % self.deepest == self.deepest - 1;
        let share = self.share(site, is_costly);
        self.asked.push(Asked {
            share,
            judgement,
            depth,
            arguments: self.heap.keep(arguments),
            site,
            is_under_way: true,
            is_costly,
            watch: None,
        });
        let call = self.asked.len() as u32 - 1;
        self.at.culprit = Culprit::Call(call);
        self.push(Task::Answered(call));
        call
    }

    pub(super) fn call(&mut self, site: Site) -> Result<bool, Halt> {
        let Some((atom, _)) = self.premise_at(site).dependency() else {
            return Ok(false);
        };
        let arguments = self.arguments(atom, site.values);
        let frame = &self.frames[site.frame as usize];
        let is_costly = match self.survey.recursion(frame.rule, site.premise as usize) {
            Recursion::None => false,
            Recursion::With(parts) => parts.inputs(&arguments).all(|&it| self.is_open(it)),
        };
        let call = self.note_call(atom.judgement, &arguments, Some(site), is_costly);
        if let Some(found) = self.by_the_engine(atom.judgement, &arguments)? {
            let branches = self.take_each(call, &found);
            return Ok(self.branch(branches));
        }
        let may_recur = is_costly || self.survey.is_circling(atom.judgement);
        Ok((!may_recur || self.watch(call, &arguments)) && self.try_rules(call, 0))
    }

    pub(super) fn is_open(&self, value: Value) -> bool {
        !self.openings(value).is_empty()
    }

    /// The unknown that `value` is, or those that leave the length of this list open.
    pub(super) fn openings(&self, value: Value) -> SmallVec<[CellId; 2]> {
        let Some((Form::Join(kind), _)) = self.heap.as_compound(value) else {
            return self.heap.as_unknown(value).iter().map(|it| it.0).collect();
        };
        let items = self.heap.items(&self.engine.store, kind, value);
        let segments = items.into_iter().filter(|&it| self.is_segment(kind, it));
        segments
            .filter_map(|it| Some(self.heap.as_unknown(it)?.0))
            .collect()
    }

    /// All the answers, if the engine can be left to find them.
    fn by_the_engine(
        &mut self,
        judgement: JudgementId,
        arguments: &[Value],
    ) -> Result<Option<Vec<Found>>, Halt> {
        let declared = self.set.judgement(judgement);
        let is_listed = declared.rules.is_empty() || declared.lists_constants();
        if !is_listed && (!self.delegates || self.survey.is_unbounded(judgement)) {
            return Ok(None);
        }
        let mut is_known = |mode: &Mode| mode.inputs(arguments).all(|&it| self.ground(it).is_ok());
        if !is_listed && !declared.modes.iter().any(&mut is_known) {
            return Ok(None);
        }
        let known: SmallVec<[_; 6]> = arguments.iter().map(|&it| self.ground(it).ok()).collect();
        match self.engine.find_all(judgement, &known) {
            Err(Halt::Stuck(_)) => Ok(None),
            found => found.map(Some),
        }
    }

    /// Keeps an eye on a call that may come round again. False if it need not be searched: it is the very call that it is
    /// asked for, which a shortest derivation never has, or it has been refused before.
    fn watch(&mut self, call: u32, arguments: &[Value]) -> bool {
        let mut is_plain = true;
        let entry = |&value: &Value| {
            let value = self
                .ground(value)
                .map_or(self.heap.resolve(value), Value::Term);
            match value {
                Value::Term(_) => (value, SortId::ANY),
                Value::Cell(id) => match self.heap.cells[id as usize] {
                    Cell::Unknown { sort, watchers } if self.waiting(watchers).is_empty() => {
                        (value, sort)
                    }
                    _ => {
                        is_plain = false;
                        (value, SortId::ANY)
                    }
                },
            }
        };
        let entries = arguments.iter().map(entry).collect();
        let key: Key = (self.asked[call as usize].judgement, entries);
        let earlier = self.latest.get(&key).copied();
        let is_above = earlier.is_some_and(|it| self.is_asked_for(call, it));
        let earlier = earlier.and_then(|it| self.asked.get_mut(it as usize));
        if let Some(above) = earlier
            .filter(|_| is_above)
            .and_then(|it| it.watch.as_mut())
            .filter(|it| it.key == key)
        {
            above.has_recurred = true;
            self.epoch += u32::from(above.has_answered);
            return false;
        }
        if let Some(refusal) = self
            .refusals
            .get(&key)
            .filter(|it| is_plain && it.epoch == self.epoch)
            && (!refusal.is_cut_short || refusal.allowance >= self.at.allowance)
        {
            self.cutoffs += u64::from(refusal.is_cut_short);
            return false;
        }
        self.latest.insert(key.clone(), call);
        self.asked[call as usize].watch = Some(Box::new(Watch {
            key,
            is_plain,
            choices: self.choices.len(),
            suspensions: self.suspensions.len(),
            allowance: self.at.allowance,
            cutoffs: self.cutoffs,
            epoch: self.epoch,
            has_answered: false,
            has_recurred: false,
        }));
        self.leave(Alternatives::Spent(call));
        true
    }

    /// Whether `call` is asked for `other`. One that was woken may run in the midst of calls that are no such.
    fn is_asked_for(&self, call: u32, other: u32) -> bool {
        let above =
            |&it: &u32| Some(self.frames[self.asked[it as usize].site?.frame as usize].call);
        self.asked
            .get(other as usize)
            .is_some_and(|it| it.is_under_way)
            && std::iter::successors(above(&call), above).find(|&it| it <= other) == Some(other)
    }

    /// A failure may rest on a call that it led back to. It stands as long as no such call has an answer.
    pub(super) fn note_refusal(&mut self, call: u32) {
        let Some(watch) = self.asked[call as usize].watch.take() else {
            return;
        };
        self.latest.remove(&watch.key);
        if watch.is_plain && !watch.has_answered && watch.epoch == self.epoch {
            let refusal = Refusal {
                allowance: watch.allowance,
                is_cut_short: self.cutoffs > watch.cutoffs,
                epoch: self.epoch,
            };
            self.refusals.insert(watch.key, refusal);
        }
    }

    pub(super) fn answered(&mut self, call: u32) -> bool {
        self.heap.trail.push(Undo::Answered(call));
        self.at.progress += 1;
        let asked = &mut self.asked[call as usize];
        asked.is_under_way = false;
        if let Some(watch) = &mut asked.watch {
            watch.has_answered = true;
            self.epoch += u32::from(watch.has_recurred);
            // Another derivation of a call with no unknown would be no news, and its cost concerns no other call.
            let is_ground = watch.key.1.iter().all(|it| matches!(it.0, Value::Term(_)));
            if is_ground
                && self.suspensions[watch.suspensions..]
                    .iter()
                    .all(|it| it.is_woken)
            {
                self.choices.truncate(watch.choices);
                self.at.allowance = watch.allowance.saturating_sub(asked.is_costly.into());
            }
        }
        true
    }

    fn support_of(&self, call: u32) -> usize {
        self.asked[call as usize]
            .site
            .map_or(0, |site| site.support as usize)
    }

    pub(super) fn take(&mut self, call: u32, row: Parts, step: u32) -> bool {
        let (support, arguments) = (self.support_of(call), self.asked[call as usize].arguments);
        self.supports[support] = Support::Step(step);
        (0..row.len as usize)
            .all(|at| self.unify(self.heap.values(arguments)[at], self.heap.values(row)[at]))
    }

    /// Whether nothing at the top of `arguments` rules out the conclusion of `rule`.
    fn may_fit(&self, rule: RuleId, arguments: Parts) -> bool {
        let rule = self.set.rule(rule);
        let pairs = rule
            .conclusion
            .arguments
            .iter()
            .zip(self.heap.values(arguments));
        pairs.into_iter().all(
            |(pattern, &value)| match (pattern, self.heap.resolve(value)) {
                (Pattern::Ground(ours), Value::Term(theirs)) => *ours == theirs,
                (Pattern::Construct(ours, _), Value::Term(term)) => self
                    .engine
                    .store
                    .as_construct(term)
                    .is_some_and(|it| it.0 == *ours),
                (Pattern::Construct(ours, _), _) => self.heap.as_compound(value).is_none_or(
                    |(form, _)| !matches!(form, Form::Construct(theirs) if theirs != *ours),
                ),
                (&Pattern::Var(var), Value::Term(term)) => {
                    let members = &self.set.signature.sort(rule.variables[var].sort).members;
                    let head = self.engine.store.as_construct(term);
                    head.is_none_or(|it| {
                        members.constructors.contains(it.0.0 as usize) || !members.shapes.is_empty()
                    })
                }
                _ => true,
            },
        )
    }

    /// Applies the first rule from the one at `from` that may fit, and leaves the others. Facts come last.
    pub(super) fn try_rules(&mut self, call: u32, from: u32) -> bool {
        let Asked {
            judgement,
            arguments,
            ..
        } = self.asked[call as usize];
        let declared = self.set.judgement(judgement);
        let mut fitting = (from as usize..declared.rules.len())
            .filter(|&at| self.may_fit(declared.rules[at], arguments));
        if self.dice.is_some() && !declared.is_assumed() {
            let rules = fitting.map(|at| declared.rules[at]).collect();
            return self.try_at_random(call, rules);
        }
        let Some(first) = fitting.next() else {
            return declared.is_assumed() && self.try_facts(call);
        };
        if let Some(next) = fitting
            .next()
            .or(declared.is_assumed().then_some(declared.rules.len()))
        {
            self.leave(Alternatives::One(Task::Try {
                call,
                from: next as u32,
            }));
        }
        self.use_rule(call, declared.rules[first])
    }

    /// [`Task::Use`].
    pub(super) fn use_rule(&mut self, call: u32, id: RuleId) -> bool {
        let unassigned = smallvec![None; self.set.rule(id).variables.len()];
        self.apply(call, id, unassigned, 0)
    }

    /// Starts a frame for the rule `id`, some of whose variables and premises may be settled already.
    fn apply(&mut self, call: u32, id: RuleId, mut assigned: Assignment, done: u64) -> bool {
        let Asked {
            arguments,
            is_costly,
            ..
        } = self.asked[call as usize];
        let (rule, frame) = (self.set.rule(id), self.frames.len() as u32);
        self.push(Task::Premises { frame, done });
        for (at, pattern) in rule.conclusion.arguments.iter().enumerate() {
            if !self.fit(
                pattern,
                self.heap.values(arguments)[at],
                &rule.variables,
                &mut assigned,
            ) {
                return false;
            }
        }
        let value = |(value, variable): (Option<Value>, &crate::language::Variable)| {
            value.unwrap_or_else(|| self.heap.unknown(variable.sort))
        };
        let values: SmallVec<[Value; 12]> = assigned
            .into_iter()
            .zip(&rule.variables)
            .map(value)
            .collect();
        let (support, supports) = (self.support_of(call), self.supports.len());
        self.supports[support] = Support::Frame(frame);
        self.supports
            .resize(supports + rule.premises.len(), Support::None);
        self.frames.push(Frame {
            rule: id,
            call,
            values: self.heap.keep(&values),
            supports: supports as u32,
        });
        !is_costly || self.pay()
    }

    fn try_facts(&mut self, call: u32) -> bool {
        let judgement = self.asked[call as usize].judgement;
        let found = self
            .facts
            .iter()
            .filter(|it| it.judgement == judgement)
            .map(|fact| Found {
                arguments: fact.arguments[..].into(),
                step: self.engine.claim(judgement, &fact.arguments),
            });
        let found = Vec::from_iter(found);
        let branches: Vec<Branch> = self.take_each(call, &found);
        self.branch(branches)
    }

    /// Conditions come first, as they wait if they must. Then comes the call that lacks the fewest of the
    /// positions that it should be given. `done` has a bit for each of the first 64 premises.
    pub(super) fn next_premise(&mut self, frame: u32, done: u64) -> bool {
        let Frame {
            rule,
            values,
            supports,
            ..
        } = self.frames[frame as usize];
        let premises = &self.set.rule(rule).premises;
        let site = |at: usize| Site {
            frame,
            premise: at as u32,
            values,
            support: supports + at as u32,
        };
        let lack = |at: usize| {
            let Premise::Holds(atom) = &premises[at] else {
                return 0;
            };
            let declared = self.set.judgement(atom.judgement);
            let is_open = |it: &&Pattern| matches!(it, Pattern::Var(var) if self.is_open(self.heap.values(values)[*var]));
            let lacking = declared
                .modes
                .iter()
                .map(|mode| mode.inputs(&atom.arguments).filter(is_open).count());
            match declared.is_builtin() || declared.lists_constants() {
                true => 0,
                false => {
                    1 + lacking.min().unwrap_or_else(|| {
                        usize::from(atom.arguments.iter().any(|it| is_open(&it)))
                    })
                }
            }
        };
        let chosen = premises.len().min(u64::BITS as usize);
        let waiting = (0..chosen).filter(|at| done >> at & 1 == 0);
        let lacks: SmallVec<[_; 6]> = waiting.map(|at| (lack(at), at)).collect();
        let (next, is_last) = (self.choose_premise(frame, &lacks), lacks.len() < 2);
        match (next, is_last) {
            (Some(at), false) => {
                self.push(Task::Premises {
                    frame,
                    done: done | 1 << at,
                });
                self.finish_after(site(at));
            }
            _ => (chosen..premises.len())
                .rev()
                .for_each(|at| self.push(Task::Premise(site(at)))),
        }
        next.into_iter()
            .for_each(|at| self.push(Task::Premise(site(at))));
        true
    }
}
