//! Picking a derivation out of all the steps found, with the refutations that its steps need.

use rustc_hash::FxHashSet;

use super::code::NONE;
use super::refute::Ledger;
use super::{Engine, Halt};
use crate::language::{Premise, Rule, RuleSet};
use crate::logic::kernel::{Call, Citing, Refutation, StepId, StepList, Warrant};
use crate::logic::term::Term;

enum Task {
    Visit(StepId),
    Emit(StepId),
    Refute(Call),
    Close(Box<Refutation>),
    /// All that the refutation of this call needs has been emitted.
    Finish(Call),
}

/// What extraction needs to know of a rule.
#[derive(Default)]
struct StepShape {
    /// Whether its steps rest on refutations.
    is_negative: bool,
    /// Where there are counts among its citations, how many other steps stand before each.
    before_counts: Vec<usize>,
}

impl StepShape {
    fn of(set: &RuleSet, rule: &Rule) -> StepShape {
        let (mut shape, mut singles) = (StepShape::default(), 0);
        for premise in &rule.premises {
            shape.is_negative |= (premise.dependency()).is_some_and(|(body, is_negative)| {
                is_negative && !set.judgement(body.judgement).is_builtin()
            });
            match Citing::of(set, premise) {
                Citing::Nothing => {}
                Citing::One => singles += 1,
                Citing::Several => shape.before_counts.push(std::mem::take(&mut singles)),
            }
        }
        shape
    }

    /// Visits the positions in `cites` of the steps, and not those of the counts.
    #[inline(always)]
    fn each_cited<C: AsRef<[StepId]>>(&self, mut cites: C, mut visit: impl FnMut(&mut C, usize)) {
        let (mut from, mut to) = (0, 0);
        for singles in &self.before_counts {
            to += singles;
            (from..to).for_each(|at| visit(&mut cites, at));
            (from, to) = (to + 1, to + 1 + cites.as_ref()[to] as usize);
        }
        (from..cites.as_ref().len()).for_each(|at| visit(&mut cites, at));
    }
}

/// A derivation of this many steps is worth more memory than the tables that found it.
const LARGE: usize = 200_000;

/// Marks a step whose premises are being emitted.
const VISITING: StepId = NONE - 1;

#[derive(Default)]
struct Extraction {
    /// The shape of each rule.
    shapes: Vec<StepShape>,
    /// The engine's steps that are taken, in their new order.
    taken: Vec<StepId>,
    refutations: Vec<Refutation>,
    ledger: Ledger,
    /// The new number of each of the engine's steps.
    renumbered: Vec<StepId>,

    refuting: FxHashSet<Call>,
    tasks: Vec<Task>,
}

impl Extraction {
    #[inline]
    fn shape(&self, warrant: Warrant) -> &StepShape {
        static OF_A_FACT: StepShape = StepShape {
            is_negative: false,
            before_counts: Vec::new(),
        };
        match warrant {
            Warrant::Rule(rule) => &self.shapes[rule.0 as usize],
            Warrant::Assumed(_) => &OF_A_FACT,
        }
    }

    fn take(&mut self, id: StepId) {
        self.renumbered[id as usize] = self.taken.len() as StepId;
        self.taken.push(id);
    }

    #[inline]
    fn renumber(&self, warrant: Warrant, cites: &mut [StepId]) {
        let renumber =
            |cites: &mut &mut [StepId], at: usize| cites[at] = self.renumbered[cites[at] as usize];
        self.shape(warrant).each_cited(cites, renumber);
    }

    fn copy_from(self, set: &RuleSet, steps: &StepList) -> StepList {
        let derivation =
            steps.selected(&self.taken, |warrant, cites| self.renumber(warrant, cites));
        self.complete(set, derivation)
    }

    fn complete(self, set: &RuleSet, mut derivation: StepList) -> StepList {
        (derivation.refutations, derivation.orders) = (self.refutations, self.ledger.orders);
        // A lemma that was tried in vain is nothing that the derivation rests on.
        let used: FxHashSet<_> = derivation
            .refutations
            .iter()
            .filter_map(|it| it.bound)
            .collect();
        let is_bound = |id| set.lemmas.iter().any(|lemma| lemma.bounds.contains(&id));
        derivation
            .orders
            .retain(|(id, _), _| used.contains(id) || !is_bound(*id));
        derivation
    }
}

impl Engine<'_> {
    /// The derivation of `roots`, each step after all that it rests on. It ends in the newest of them.
    pub(crate) fn extract(&mut self, roots: &[StepId]) -> Result<StepList, Halt> {
        Ok(self.select(roots)?.copy_from(self.set, &self.steps))
    }

    /// The same for one root. After a large search, the derivation is made in the search's own memory,
    /// so the engine forgets its goals and steps.
    pub(crate) fn extract_last(&mut self, root: StepId) -> Result<StepList, Halt> {
        let work = self.select(&[root])?;
        if work.taken.len() < LARGE {
            return Ok(work.copy_from(self.set, &self.steps));
        }
        (self.table, self.stacks) = Default::default();
        let steps = std::mem::take(&mut self.steps)
            .into_selected(&work.taken, |warrant, cites| work.renumber(warrant, cites));
        Ok(work.complete(self.set, steps))
    }

    /// The refutations that close `call`, with the steps that they rest on.
    pub(crate) fn extract_refutation(&mut self, call: Call) -> Result<StepList, Halt> {
        let mut work = self.start_extraction();
        self.extract_with_refutations(&mut work, Task::Refute(call))?;
        Ok(work.copy_from(self.set, &self.steps))
    }

    fn start_extraction(&self) -> Extraction {
        let shapes = self
            .set
            .rules
            .iter()
            .map(|rule| StepShape::of(self.set, rule));
        Extraction {
            shapes: shapes.collect(),
            renumbered: vec![NONE; self.steps.len()],
            ..Extraction::default()
        }
    }

    fn select(&mut self, roots: &[StepId]) -> Result<Extraction, Halt> {
        let root = roots.iter().copied().max().unwrap_or_default();
        let mut work = self.start_extraction();
        // A step is found after those that it cites, so two sweeps will do, but for refutations.
        let mut is_needed = vec![false; root as usize + 1];
        roots.iter().for_each(|&id| is_needed[id as usize] = true);
        for id in (0..=root).rev() {
            if is_needed[id as usize] {
                let step = self.steps.step(id);
                let need = |cites: &mut &[StepId], at: usize| is_needed[cites[at] as usize] = true;
                work.shape(step.warrant).each_cited(step.cites, need);
            }
        }
        for id in (0..=root).filter(|&id| is_needed[id as usize]) {
            if !work.shape(self.steps.warrant(id)).is_negative
                && work.renumbered[id as usize] == NONE
            {
                work.take(id);
            } else {
                self.extract_with_refutations(&mut work, Task::Visit(id))?;
            }
        }
        Ok(work)
    }

    /// Adds a step or a refutation, after whatever it rests on.
    fn extract_with_refutations(&mut self, work: &mut Extraction, task: Task) -> Result<(), Halt> {
        work.tasks.push(task);
        while let Some(task) = work.tasks.pop() {
            work.renumbered.resize(self.steps.len(), NONE);
            match task {
                Task::Visit(id) => self.visit(work, id)?,
                Task::Emit(id) => work.take(id),
                Task::Refute(call) if work.ledger.closed.contains(&call) => {}
                Task::Refute(call) => {
                    if !work.refuting.insert(call.clone()) {
                        return Err(Halt::Paradox(
                            self.set.judgement(call.judgement).key.clone(),
                        ));
                    }
                    let mut draft = self.refute(call.clone(), &mut work.ledger)?;
                    draft.early.witnesses.sort_unstable();
                    draft.early.witnesses.dedup();
                    let visits =
                        Vec::from_iter(draft.early.witnesses.iter().map(|&id| Task::Visit(id)));
                    work.tasks
                        .extend([Task::Finish(call), Task::Close(Box::new(draft.late))]);
                    work.tasks
                        .extend(draft.bounded.into_iter().map(Task::Refute));
                    work.tasks.push(Task::Close(Box::new(draft.early)));
                    work.tasks.extend(visits);
                    work.tasks
                        .extend(draft.settled.into_iter().map(Task::Refute));
                }
                Task::Finish(call) => drop(work.refuting.remove(&call)),
                Task::Close(mut refutation) => {
                    (refutation.calls).retain(|(call, _)| work.ledger.closed.insert(call.clone()));
                    (refutation.witnesses.iter_mut())
                        .for_each(|id| *id = work.renumbered[*id as usize]);
                    refutation.after = work.taken.len();
                    if !refutation.calls.is_empty() || !refutation.witnesses.is_empty() {
                        work.refutations.push(*refutation);
                    }
                }
            }
        }
        Ok(())
    }

    fn visit(&mut self, work: &mut Extraction, id: StepId) -> Result<(), Halt> {
        let step = self.steps.step(id);
        match work.renumbered[id as usize] {
            NONE => work.renumbered[id as usize] = VISITING,
            VISITING => {
                return Err(Halt::Paradox(
                    self.set
                        .judgement(step.warrant.judgement(self.set))
                        .key
                        .clone(),
                ));
            }
            _ => return Ok(()),
        }
        work.tasks.push(Task::Emit(id));
        let (first, mut is_negative) = (work.tasks.len(), false);
        for (premise, cited) in step.premises(self.set) {
            work.tasks
                .extend(cited.iter().map(|&earlier| Task::Visit(earlier)));
            is_negative |= premise.dependency().is_some_and(|(_, negative)| negative);
        }
        work.tasks[first..].reverse();
        if let (true, Warrant::Rule(rule)) = (is_negative, step.warrant) {
            let (set, values) = (self.set, step.values.to_vec());
            for premise in &set.rule(rule).premises {
                let calls = self.negated_calls(set.rule(rule), premise, &values)?;
                work.tasks.extend(calls.into_iter().map(Task::Refute));
            }
        }
        Ok(())
    }

    /// The calls that must be closed for `premise` to hold with these values.
    fn negated_calls(
        &mut self,
        rule: &Rule,
        premise: &Premise,
        values: &[Term],
    ) -> Result<Vec<Call>, Halt> {
        let Some((body, true)) = premise
            .dependency()
            .filter(|(body, _)| !self.set.judgement(body.judgement).is_builtin())
        else {
            return Ok(Vec::new());
        };
        let mut bindings: Vec<Option<Term>> = rule
            .variables
            .iter()
            .zip(values)
            .map(|(variable, &value)| (!variable.local).then_some(value))
            .collect();
        let arguments = |engine: &mut Self, bindings: &[Option<Term>]| -> Vec<Option<Term>> {
            body.arguments
                .iter()
                .map(|pattern| pattern.instantiate(&mut engine.store, &|var| bindings[var]))
                .collect()
        };
        let Premise::Select {
            item, index, range, ..
        } = premise
        else {
            let arguments = arguments(self, &bindings);
            return Ok(vec![self.call_for(body.judgement, &arguments)]);
        };
        let range = range
            .instantiate(&mut self.store, &|var| bindings[var])
            .unwrap_or(Term::EMPTY_SET);
        let mut calls = Vec::new();
        let members = self
            .set
            .signature
            .range(rule, premise, &self.store, &range)
            .to_vec();
        for (position, term) in members.into_iter().enumerate() {
            bindings[*item] = Some(term);
            index
                .iter()
                .for_each(|&index| bindings[index] = Some(self.store.integer(position as i64)));
            let arguments = arguments(self, &bindings);
            if self.sorts.has_sort(
                &self.set.signature,
                &self.store,
                term,
                rule.variables[*item].sort,
            ) && self.find_all(body.judgement, &arguments)?.is_empty()
            {
                calls.push(self.call_for(body.judgement, &arguments));
            }
        }
        Ok(calls)
    }
}
