//! Ordering one rule's premises for a mode, and emitting their instructions.

use super::apply::Application;
use super::attempt::{Obstacle, Probe};
use super::code::{Label, NONE, Op, Slot};
use super::compile::Compiler;
use super::compile::Purpose;
use super::pattern::{Form, Undecided};
use crate::language::{
    Atom, Hint, JudgementId, Mode, Pattern, Premise, Role, RuleId, RuleSet, SortId, Variable, modes,
};
use crate::logic::builtin::names;
use crate::logic::term::Collection;
use crate::logic::term::Term;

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
    /// A list of values for a variable that nothing else determines.
    Guess,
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
    /// A costly test, in a refutation. One that holds needs no closing, and what has outputs always does.
    RefutingTest,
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
    /// What slots are known to hold here, so that nothing is taken apart or built twice.
    pub(super) forms: Vec<(Form, Slot)>,
    next_slot: Slot,
    rule: RuleId,
    pub(super) head: JudgementId,
    improvises: bool,
    /// Whether its hint says that its premises are not worth tabling.
    pub(super) passes: bool,
    /// Whether its hint says that one answer is enough.
    is_final: bool,
    has_probe: bool,
    pub(super) order: Vec<usize>,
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
            forms: Vec::new(),
            next_slot: conclusion.arguments.len().max(1) as Slot,
            rule: id,
            head: conclusion.judgement,
            improvises: !set.judgement(conclusion.judgement).modes.contains(&mode),
            passes: false,
            is_final: false,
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
        // Or the rules would go on to find the function's value again, the long way.
        planner.is_final = planner.set.judgement(planner.head).role == Role::Function
            && planner.set.brief_shortcuts().any(|it| it == id);
        let mut waiting = Vec::new();
        if let Some(hint) = hint {
            (planner.passes, planner.is_final) = (hint.is_untabled, hint.is_final);
            planner.match_inputs(&hint.body.conclusion, mode, Owner::Hint);
            waiting.extend(hint.body.premises.iter().map(|it| (Owner::Hint, it)));
        }
        planner.match_inputs(&rule.conclusion, mode, Owner::Conclusion);
        planner.finish(waiting, vec![NONE; rule.premises.len()], mode)
    }

    /// Plans a bound as a test: if its premises fail, so does the goal, and else its other ways are tried.
    pub(super) fn plan_bound(compiler: &'a mut Compiler<'c>, id: RuleId, mode: Mode) -> Plan {
        let bound = compiler.set.rule(id);
        let mut planner = Planner::new(compiler, id, &bound.variables, mode);
        planner.match_inputs(&bound.conclusion, mode, Owner::Conclusion);
        if planner.undecided.is_empty() {
            let mark = planner.fresh(1);
            let attempt = planner.emit(Op::Try {
                mark,
                otherwise: NONE,
            });
            let mut waiting = Vec::from_iter(bound.premises.iter().map(|it| (Owner::Hint, it)));
            planner.schedule(&mut waiting, &mut []);
            planner.emit(Op::Commit { mark });
            planner.emit(Op::Fail);
            planner.land(attempt);
            planner.emit(Op::Forgo);
        }
        planner.emit(Op::Fail);
        Plan {
            frame_size: planner.next_slot as usize,
            order: Vec::new(),
        }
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
        waiting.extend(rule.guesses.iter().map(|guess| (Owner::Guess, guess)));
        self.schedule(&mut waiting, &mut cites);
        waiting.retain(|it| it.0 != Owner::Guess);
        let mut arguments = rule.conclusion.arguments.iter();
        let last = if self.compiler.purpose == Purpose::Probing {
            Op::Fail
        } else if waiting.is_empty() && arguments.all(|pattern| self.is_known(pattern)) {
            let last = self.conclude(cites, mode);
            if self.is_final {
                self.emit(Op::Forgo);
            }
            last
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
        self.compiler.program.ops.len() as Label - 1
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
    pub(super) fn trusted_sort(&self, judgement: JudgementId, position: usize) -> SortId {
        let (sort, declared) = (
            self.set.signature.position_sort(judgement, position),
            self.set.judgement(judgement),
        );
        // `plus` may give a natural number's position a negative one, and `take` a sort with no unit an empty list.
        let may_stray = declared.is_builtin() && !self.set.signature.sort(sort).has_unit;
        if may_stray { SortId::ANY } else { sort }
    }

    /// How soon to run `premise`, if it can be run now.
    fn urgency(&self, owner: Owner, premise: &Premise) -> Option<Urgency> {
        if let Some(atom) = self.naming(owner, premise) {
            return (self.is_known(&atom.arguments[0]) && !self.is_known(&atom.arguments[3]))
                .then_some(Urgency::Range);
        }
        if owner == Owner::Guess {
            let mut is_open = false;
            premise.each_variable(&mut |var| is_open |= !self.bound[var]);
            return is_open.then_some(Urgency::Range);
        }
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
        if callee.lists_constants() && !is_test {
            Urgency::Range
        } else if overview.dependencies.are_mutual(self.head, atom.judgement) {
            Urgency::Ordinary
        } else if overview.costly.contains(&atom.judgement) {
            if is_test && self.compiler.purpose == Purpose::Refuting {
                Urgency::RefutingTest
            } else if is_test {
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
                    if let Some(atom) = self.naming(owner, premise) {
                        self.name_afresh(atom);
                        continue;
                    }
                    match owner {
                        Owner::Guess => drop(self.emit(Op::Guess(self.rule))),
                        _ => self.probe(owner),
                    }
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

    /// The atom of `premise`, if that guesses a new name for a bound variable.
    fn naming<'p>(&self, owner: Owner, premise: &'p Premise) -> Option<&'p Atom> {
        let new_name = self.set.signature.plumbing.judgement(&names::NEW_NAME);
        let atom = premise.dependency().filter(|_| owner == Owner::Guess)?.0;
        (Some(atom.judgement) == new_name).then_some(atom)
    }

    /// Emits such a guess, of a name that nothing known so far has.
    fn name_afresh(&mut self, atom: &'a Atom) {
        let [like, which, _, name] = &atom.arguments[..] else {
            return;
        };
        if !self.set.is_any_fresh_name(self.set.rule(self.rule), name) {
            self.emit(Op::Guess(self.rule));
        }
        let known = (0..self.variables.len())
            .filter(|&var| self.bound[var])
            .map(Pattern::Var);
        let known = Pattern::Join(Collection::Sequence, known.collect());
        let inputs = [like, which, &known].map(|it| self.build(it));
        let (inputs, to) = (self.compiler.program.list(inputs), self.fresh(5));
        self.emit(Op::Builtin {
            builtin: &names::NEW_NAME,
            mode: Mode::all(3),
            readings: Default::default(),
            inputs,
            to,
        });
        self.match_pattern(to + 3, SortId::ANY, name, Owner::Guess);
    }

    fn probe(&mut self, owner: Owner) {
        if self.compiler.purpose != Purpose::Probing {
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
}
