//! Ordering one rule's premises for a mode, and emitting their instructions.

use super::apply::Application;
use super::attempt::{Obstacle, Probe};
use super::code::{Label, NONE, Op, SEVERAL, Slot, Slots};
use super::compile::Compiler;
use super::pattern::Undecided;
use crate::kernel::Citing;
use crate::rules::{
    Atom, Definition, Hint, JudgementId, Mode, Pattern, Premise, Role, RuleId, RuleSet, SortId,
    Var, Variable, modes,
};
use crate::term::Term;

/// What planning yields besides the instructions.
pub(super) struct Plan {
    pub(super) frame_size: usize,
    /// The rule's premises in the order run.
    pub(super) order: Vec<usize>,
}

/// Whose work a pattern or a premise is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Hint,
    Conclusion,
    Premise(usize),
}

/// When to do a piece of work: the lowest that is ready goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    Hint,
    HintCut,
    /// Tests and functions that don't recurse.
    Cheap,
    /// Cutting a sequence, or taking a member from a set.
    Cut,
    Ordinary,
    CostlyTest,
    /// Cutting a set in every way.
    Cover,
    Range,
    /// A call in a mode that is not declared, made by a rule that is itself asked in such a mode.
    Improvised,
}

pub(super) struct Planner<'a, 'c> {
    pub(super) compiler: &'a mut Compiler<'c>,
    pub(super) set: &'c RuleSet,
    pub(super) variables: &'a [Variable],
    pub(super) bound: Vec<bool>,
    pub(super) slot_of: Vec<Slot>,
    /// The matches that leave a choice, put off in the hope that other work settles it.
    pub(super) undecided: Vec<Undecided<'a>>,
    next_slot: Slot,
    rule: RuleId,
    head: JudgementId,
    improvises: bool,
    /// Whether its hint says that its premises are not worth tabling.
    passes: bool,
    has_probe: bool,
    order: Vec<usize>,
}

impl<'a, 'c: 'a> Planner<'a, 'c> {
    fn new(
        compiler: &'a mut Compiler<'c>,
        id: RuleId,
        variables: &'a [Variable],
        mode: Mode,
    ) -> Self {
        let set = compiler.set;
        let conclusion = &set.rule(id).conclusion;
        Planner {
            compiler,
            set,
            variables,
            bound: vec![false; variables.len()],
            slot_of: vec![0; variables.len()],
            undecided: Vec::new(),
            next_slot: conclusion.arguments.len().max(1) as Slot,
            rule: id,
            head: conclusion.judgement,
            improvises: !set.judgement(conclusion.judgement).modes.contains(&mode),
            passes: false,
            has_probe: false,
            order: Vec::new(),
        }
    }

    pub(super) fn plan(
        compiler: &'a mut Compiler<'c>,
        id: RuleId,
        hint: Option<&'a Hint>,
        mode: Mode,
    ) -> Plan {
        let rule = compiler.set.rule(id);
        let variables = &hint.map_or(rule, |hint| &hint.body).variables;
        let mut planner = Planner::new(compiler, id, variables, mode);
        let mut waiting = Vec::new();
        if let Some(hint) = hint {
            planner.passes = hint.is_untabled;
            planner.match_inputs(&hint.body.conclusion, mode, Owner::Hint);
            waiting.extend(hint.body.premises.iter().map(|it| (Owner::Hint, it)));
        }
        planner.match_inputs(&rule.conclusion, mode, Owner::Conclusion);
        planner.finish(waiting, vec![NONE; rule.premises.len()], mode)
    }

    /// Plans a rule for a call with no inputs, whose values and steps are written into the code.
    pub(super) fn plan_application(
        compiler: &'a mut Compiler<'c>,
        application: &Application,
    ) -> Plan {
        let variables = &compiler.set.rule(application.rule).variables;
        let mut planner = Planner::new(compiler, application.rule, variables, Mode(0));
        planner.improvises = false;
        for (var, value) in application.bindings.iter().enumerate() {
            if let Some(term) = *value {
                (planner.bound[var], planner.slot_of[var]) = (true, planner.load(term));
            }
        }
        let load = |step: &Option<_>| step.map_or(NONE, |it| planner.load(Term::from_bits(it)));
        let cites = application.cited.iter().map(load).collect();
        planner.finish(Vec::new(), cites, Mode(0))
    }

    fn load(&mut self, term: Term) -> Slot {
        let to = self.fresh(1);
        self.emit(Op::Load { term, to });
        to
    }

    /// Emits `waiting`, the premises that have no slot in `cites`, and the conclusion.
    fn finish(
        mut self,
        mut waiting: Vec<(Owner, &'a Premise)>,
        mut cites: Vec<Slot>,
        mode: Mode,
    ) -> Plan {
        let rule = self.set.rule(self.rule);
        let open = rule.premises.iter().enumerate();
        let open = open.filter(|&(at, _)| cites[at] == NONE);
        waiting.extend(open.map(|(at, premise)| (Owner::Premise(at), premise)));
        self.schedule(&mut waiting, &mut cites);
        let mut arguments = rule.conclusion.arguments.iter();
        let last = if self.compiler.probing {
            Op::Fail
        } else if waiting.is_empty() && arguments.all(|pattern| self.is_known(pattern)) {
            self.conclude(cites, mode)
        } else {
            Op::Stuck(self.rule)
        };
        self.emit(last);
        Plan {
            frame_size: self.next_slot as usize,
            order: self.order,
        }
    }

    fn conclude(&mut self, cites: Vec<Slot>, mode: Mode) -> Op {
        let rule = self.set.rule(self.rule);
        let argument = |(at, pattern)| match mode.gives(at) {
            true => mode.inputs_before(at) as Slot,
            false => self.build(pattern),
        };
        let arguments = rule.conclusion.arguments.iter().enumerate();
        let conclusion: Vec<Slot> = arguments.map(argument).collect();
        let values = (rule.variables.iter().zip(&self.slot_of))
            .map(|(variable, &slot)| if variable.local { NONE } else { slot });
        let program = &mut *self.compiler.program;
        Op::Yield {
            rule: Some(self.rule),
            outputs: program.list(mode.outputs(&conclusion).copied()),
            cites: program.list(cites.into_iter().filter(|&cite| cite != NONE)),
            terms: program.list(conclusion.into_iter().chain(values)),
        }
    }

    pub(super) fn emit(&mut self, op: Op) -> Label {
        self.compiler.program.ops.push(op);
        self.here() - 1
    }

    fn here(&self) -> Label {
        self.compiler.program.ops.len() as Label
    }

    /// Points the instruction at `label` to the next one to be emitted.
    fn land(&mut self, label: Label) {
        let here = self.here();
        if let Op::Try {
            otherwise: target, ..
        }
        | Op::Next { done: target, .. } = &mut self.compiler.program.ops[label as usize]
        {
            *target = here;
        }
    }

    /// The first of `count` new slots.
    pub(super) fn fresh(&mut self, count: usize) -> Slot {
        self.next_slot += count as Slot;
        self.next_slot - count as Slot
    }

    fn match_inputs(&mut self, conclusion: &'a Atom, mode: Mode, owner: Owner) {
        // Constructors first: they fail soonest.
        let mut inputs: Vec<(usize, &Pattern)> = conclusion
            .arguments
            .iter()
            .enumerate()
            .filter(|(at, _)| mode.gives(*at))
            .collect();
        inputs.sort_by_key(|(_, pattern)| matches!(pattern, Pattern::Var(_) | Pattern::Join(..)));
        for (at, pattern) in inputs {
            self.match_pattern(
                mode.inputs_before(at) as Slot,
                self.trusted_sort(conclusion.judgement, at),
                pattern,
                owner,
            );
        }
    }

    /// The sort that a judgement's argument is sure to have.
    fn trusted_sort(&self, judgement: JudgementId, position: usize) -> SortId {
        let (sort, declared) = (
            self.set.signature.position_sort(judgement, position),
            self.set.judgement(judgement),
        );
        // `plus` may give a natural number's position a negative one.
        let may_stray = declared.is_builtin() && self.set.signature.sort(sort).collection.is_none();
        if may_stray { SortId::ANY } else { sort }
    }

    /// How soon to run `premise`, if it can be run now.
    fn urgency(&self, owner: Owner, premise: &Premise) -> Option<Urgency> {
        if modes::is_ready(self.set, self.variables, premise, &self.bound) {
            return Some(self.urgency_when_ready(owner, premise));
        }
        let Premise::Holds(atom) = premise else {
            return None;
        };
        modes::survey_mode(self.set, atom, &self.bound)
            .filter(|_| self.improvises)
            .map(|_| Urgency::Improvised)
    }

    fn urgency_when_ready(&self, owner: Owner, premise: &Premise) -> Urgency {
        if owner == Owner::Hint || self.set.judgement(self.head).in_hints {
            return Urgency::Hint;
        }
        let Some((atom, _)) = premise.dependency() else {
            return Urgency::Cheap;
        };
        let (callee, overview) = (self.set.judgement(atom.judgement), self.compiler.overview);
        let is_test = match premise {
            Premise::Holds(_) => atom.arguments.iter().all(|pattern| self.is_known(pattern)),
            _ => matches!(premise, Premise::Not(_) | Premise::ForAll { .. }),
        };
        if callee.enumerates && !is_test {
            Urgency::Range
        } else if overview.dependencies.are_mutual(self.head, atom.judgement) {
            Urgency::Ordinary
        } else if overview.costly.contains(&atom.judgement) {
            if is_test {
                Urgency::CostlyTest
            } else {
                Urgency::Ordinary
            }
        } else if is_test || callee.role == Role::Function || !matches!(premise, Premise::Holds(_))
        {
            Urgency::Cheap
        } else {
            Urgency::Ordinary
        }
    }

    /// Emits what can be run of `waiting`, and notes the slot in which each premise leaves its steps.
    fn schedule(&mut self, waiting: &mut Vec<(Owner, &'a Premise)>, cites: &mut [Slot]) {
        loop {
            self.settle();
            let ready = |(at, &(owner, premise)): (usize, &(Owner, &Premise))| {
                Some((self.urgency(owner, premise)?, at))
            };
            let premise = waiting.iter().enumerate().filter_map(ready).min();
            let cut_urgency = |undecided: &Undecided| match undecided.owner {
                Owner::Hint => Urgency::HintCut,
                _ if self.covers_every_way(undecided) => Urgency::Cover,
                _ => Urgency::Cut,
            };
            let cut = self
                .undecided
                .iter()
                .enumerate()
                .map(|(at, undecided)| (cut_urgency(undecided), at))
                .min();
            match (premise, cut) {
                (Some((urgency, at)), _) if cut.is_none_or(|cut| urgency < cut.0) => {
                    let (owner, premise) = waiting.remove(at);
                    self.probe(owner);
                    let cite = self.premise(premise, owner);
                    if let Owner::Premise(at) = owner {
                        cites[at] = cite;
                        // An equation that leaves a choice counts from when that is made.
                        if !matches!(premise, Premise::Equal(..))
                            || self
                                .undecided
                                .iter()
                                .all(|undecided| undecided.owner != owner)
                        {
                            self.order.push(at);
                        }
                    }
                }
                (_, Some((_, at))) => {
                    let undecided = self.undecided.remove(at);
                    self.note_progress(undecided.owner);
                    self.choose(undecided);
                }
                _ => return,
            }
        }
    }

    fn probe(&mut self, owner: Owner) {
        if !self.compiler.probing {
            return;
        }
        let obstacle = if let Owner::Premise(at) = owner {
            Obstacle::Premise(at)
        } else {
            Obstacle::Hint
        };
        let variables = 0..self.set.rule(self.rule).variables.len();
        let values = variables
            .map(|var| self.bound[var].then_some(self.slot_of[var]))
            .collect();
        let probes = &mut self.compiler.program.probes;
        probes.push(Probe {
            rule: self.rule,
            obstacle,
            passed: self.order.clone(),
            is_first: !std::mem::replace(&mut self.has_probe, true),
            values,
        });
        let probe = probes.len() as u32 - 1;
        self.emit(Op::Probe(probe));
    }

    pub(super) fn note_progress(&mut self, owner: Owner) {
        if let Owner::Premise(at) = owner
            && !self.order.contains(&at)
        {
            self.order.push(at);
        }
    }

    /// Emits a premise that is ready, and returns the slot of its steps if it has any.
    fn premise(&mut self, premise: &'a Premise, owner: Owner) -> Slot {
        let cite = match premise {
            Premise::Holds(atom) => self.call(atom, owner, false),
            Premise::Equal(left, right) => {
                let (known, other) = if self.is_known(left) {
                    (left, right)
                } else {
                    (right, left)
                };
                let slot = self.build(known);
                self.match_pattern(slot, self.sort_of(known), other, owner);
                NONE
            }
            Premise::Not(body) => {
                let mark = self.fresh(1);
                let attempt = self.emit(Op::Try {
                    mark,
                    otherwise: NONE,
                });
                self.enclosed(|planner| planner.call(body, owner, true));
                self.emit(Op::Commit { mark });
                self.emit(Op::Fail);
                self.land(attempt);
                NONE
            }
            Premise::ForAll { item, range, body } => {
                SEVERAL | self.each(range, (*item, None), body, None, owner)
            }
            Premise::Select {
                result,
                item,
                index,
                range,
                body,
            } => SEVERAL | self.each(range, (*item, *index), body, Some(*result), owner),
            Premise::Collect { result, item, body } => {
                SEVERAL | self.collect(*result, *item, body, owner)
            }
        };
        if Citing::of(self.set, premise) == Citing::Nothing {
            NONE
        } else {
            cite
        }
    }

    /// Whether the work of `owner` goes into a derivation.
    fn cites(&self, owner: Owner) -> bool {
        owner != Owner::Hint && !self.set.judgement(self.head).in_hints
    }

    /// Emits `body` whole, and then forgets what it bound.
    fn enclosed<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let (bound, outer, order) = (
            self.bound.clone(),
            std::mem::take(&mut self.undecided),
            self.order.clone(),
        );
        let result = body(self);
        self.choose_all();
        (self.bound, self.undecided, self.order) = (bound, outer, order);
        result
    }

    fn choose_all(&mut self) {
        self.settle();
        while let Some(undecided) = self.undecided.pop() {
            self.choose(undecided);
            self.settle();
        }
    }

    /// Emits a call and the matching of its outputs. Returns the slot of its step.
    fn call(&mut self, atom: &'a Atom, owner: Owner, negative: bool) -> Slot {
        let mode = modes::survey_mode(self.set, atom, &self.bound).unwrap_or(Mode(0));
        let inputs: Vec<Slot> = mode
            .inputs(&atom.arguments)
            .map(|pattern| self.build(pattern))
            .collect();
        if let (JudgementId::DIFFERENT, &[left, right]) = (atom.judgement, &inputs[..]) {
            self.emit(Op::Differ(left, right));
            return NONE;
        }
        let inputs: Slots = self.compiler.program.list(inputs);
        let to = self.fresh(atom.arguments.len() + 1);
        let outputs = (0..atom.arguments.len()).filter(|&at| !mode.gives(at));
        let (cite, slots): (Slot, Vec<(usize, Slot)>) =
            match self.set.judgement(atom.judgement).definition {
                Definition::Builtin(builtin) => {
                    self.emit(Op::Builtin {
                        builtin,
                        mode,
                        inputs,
                        to,
                    });
                    (NONE, outputs.map(|at| (at, to + at as Slot)).collect())
                }
                _ => {
                    let procedure = self
                        .compiler
                        .program
                        .procedure(self.set, atom.judgement, mode);
                    self.emit(Op::Call {
                        procedure,
                        inputs,
                        to,
                        negative,
                        passing: self.passes
                            && owner != Owner::Hint
                            && !negative
                            && mode == Mode::all(atom.arguments.len()),
                    });
                    (to, outputs.zip(to + 1..).collect())
                }
            };
        for (at, slot) in slots {
            self.match_pattern(
                slot,
                self.trusted_sort(atom.judgement, at),
                &atom.arguments[at],
                owner,
            );
        }
        cite
    }

    /// Emits "for all", or a selection if there is a `result`. Returns the slot of its list of steps.
    fn each(
        &mut self,
        range: &'a Pattern,
        (item, index): (Var, Option<Var>),
        body: &'a Atom,
        result: Option<Var>,
        owner: Owner,
    ) -> Slot {
        let (known, range) = (self.sort_of(range), self.build(range));
        let (state, to, mark, gathered) =
            (self.fresh(2), self.fresh(2), self.fresh(1), self.fresh(2));
        let cites = self.cites(owner);
        self.emit(Op::Begin { state });
        let next = self.emit(Op::Next {
            range,
            state,
            sort: self.variables[item].sort,
            to,
            done: NONE,
        });
        let attempt = self.emit(Op::Try {
            mark,
            otherwise: next,
        });
        let cite = self.enclosed(|planner| {
            for (var, slot) in [Some(item), index].into_iter().flatten().zip(to..) {
                (planner.bound[var], planner.slot_of[var]) = (true, slot);
            }
            planner.call(body, owner, result.is_some())
        });
        if cites || result.is_some() {
            self.emit(Op::Keep { item: to, cite });
        }
        self.emit(Op::Commit { mark });
        self.emit(Op::Jump(next));
        if result.is_none() {
            self.land(attempt);
            self.emit(Op::Fail);
        }
        self.land(next);
        if cites || result.is_some() {
            self.emit(Op::End {
                state,
                range,
                cites,
                result: result.map(|result| self.variables[result].sort),
                to: gathered,
            });
        }
        if let Some(result) = result {
            let sort =
                Some(known).filter(|&sort| self.set.signature.sort(sort).collection.is_some());
            self.match_variable(gathered + 1, sort.unwrap_or(SortId::ANY), result);
        }
        gathered
    }

    fn collect(&mut self, result: Var, item: Var, body: &'a Atom, owner: Owner) -> Slot {
        let (state, mark, gathered) = (self.fresh(2), self.fresh(1), self.fresh(2));
        self.emit(Op::Begin { state });
        let attempt = self.emit(Op::Try {
            mark,
            otherwise: NONE,
        });
        let cite = self.enclosed(|planner| planner.call(body, owner, true));
        self.emit(Op::Keep {
            item: self.slot_of[item],
            cite,
        });
        self.emit(Op::Fail);
        self.land(attempt);
        self.emit(Op::End {
            state,
            range: NONE,
            cites: self.cites(owner),
            result: Some(self.variables[result].sort),
            to: gathered,
        });
        self.match_variable(gathered + 1, SortId::ANY, result);
        gathered
    }
}
