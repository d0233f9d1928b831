//! Emitting the instructions of each kind of premise.

use super::code::Range;
use super::code::{Label, NONE, Op, SEVERAL, Slot, Slots};
use super::pattern::Form;
use super::plan::{Owner, Planner};
use crate::language::{Atom, DefinedBy, JudgementId, Mode, Pattern, Premise, SortId, Var, modes};
use crate::logic::kernel::Citing;
use crate::logic::term::Collection;

impl<'a, 'c: 'a> Planner<'a, 'c> {
    fn here(&self) -> Label {
        self.compiler.program.ops.len() as Label
    }

    /// Points the instruction at `label` to the next one to be emitted.
    pub(super) fn land(&mut self, label: Label) {
        let here = self.here();
        if let Op::Try {
            otherwise: target, ..
        }
        | Op::Next { done: target, .. } = &mut self.compiler.program.ops[label as usize]
        {
            *target = here;
        }
    }

    /// Emits a premise that is ready, and returns the slot of its steps if it has any.
    pub(super) fn premise(&mut self, premise: &'a Premise, owner: Owner) -> Slot {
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
            Premise::ForAll { item, range, body }
            | Premise::Select {
                item, range, body, ..
            } => SEVERAL | self.each(premise, range, *item, body, owner),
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
        !matches!(owner, Owner::Hint | Owner::Guess) && self.set.judgement(self.head).is_derived()
    }

    /// Emits `body` whole, and then forgets what it bound.
    fn enclosed<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let (bound, outer, order) = (
            self.bound.clone(),
            std::mem::take(&mut self.undecided),
            self.order.clone(),
        );
        let forms = self.forms.len();
        let result = body(self);
        self.choose_all();
        self.forms.truncate(forms);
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
        // A hint and its rule often apply one function to one term.
        let last = atom.arguments.len().saturating_sub(1);
        let is_function = matches!(self.set.judgement(atom.judgement).definition,
            DefinedBy::Builtin(builtin) if builtin.is_function() && mode.0 == builtin.modes[0]);
        let applied = is_function.then(|| Form::Applied(atom.judgement, inputs.clone()));
        if let Some(&(_, slot)) = self.forms.iter().find(|it| Some(&it.0) == applied.as_ref()) {
            let sort = self.trusted_sort(atom.judgement, last);
            self.match_pattern(slot, sort, &atom.arguments[last], owner);
            return NONE;
        }
        let inputs: Slots = self.compiler.program.list(inputs);
        let to = self.fresh(atom.arguments.len() + 1);
        self.forms
            .extend(applied.map(|form| (form, to + last as Slot)));
        let outputs = (0..atom.arguments.len()).filter(|&at| !mode.gives(at));
        let (cite, slots): (Slot, Vec<(usize, Slot)>) =
            match self.set.judgement(atom.judgement).definition {
                DefinedBy::Builtin(builtin) => {
                    self.emit(Op::Builtin {
                        builtin,
                        mode,
                        readings: self
                            .set
                            .signature
                            .readings(&self.set.judgement(atom.judgement).sorts),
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
        premise: &Premise,
        range: &'a Pattern,
        item: Var,
        body: &'a Atom,
        owner: Owner,
    ) -> Slot {
        let (index, result) = match *premise {
            Premise::Select { index, result, .. } => (index, Some(result)),
            _ => (None, None),
        };
        let signature = &self.set.signature;
        let reading = signature.reading_of(self.variables, range);
        let is_ordered = signature.needs_order(self.variables, premise);
        let kind = result
            .and_then(|it| signature.gathering(self.variables, self.variables[it].sort, range));
        let (known, range) = (self.sort_of(range), self.build(range));
        let (state, to, mark, gathered) =
            (self.fresh(2), self.fresh(2), self.fresh(1), self.fresh(2));
        let cites = self.cites(owner);
        self.emit(Op::Begin { state });
        let next = self.emit(Op::Next {
            range: Range {
                slot: range,
                reading,
                is_ordered,
            },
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
                gathers: result.is_some(),
                kind,
                to: gathered,
            });
        }
        if let Some(result) = result {
            let sort = Some(known).filter(|&sort| signature.sort(sort).has_unit && kind == reading);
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
            gathers: true,
            kind: Some(Collection::Set),
            to: gathered,
        });
        self.match_variable(gathered + 1, SortId::ANY, result);
        gathered
    }
}
