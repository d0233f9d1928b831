//! Picking a derivation out of all the steps found, with the refutations that its steps need.

use rustc_hash::FxHashSet;

use super::code::NONE;
use super::refute::{Closure, Goals, Ledger};
use super::table::GoalId;
use super::{Engine, Halt};
use crate::language::{Atom, Premise, Rule, RuleSet};
use crate::logic::kernel::{
    Call, Citing, NO_ARGUMENTS, Query, Refutation, StepId, StepList, Warrant,
};
use crate::logic::term::Term;
use crate::logic::theory::{Bindings, Theory};

enum Task {
    Visit(StepId),
    Emit(StepId),
    Refute(GoalId),
    Close(Closure),
    /// All that the refutation of this call needs has been emitted.
    Finish(GoalId),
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
    refuting: Goals,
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
        derivation.refutations = self.refutations;
        // A lemma that was tried in vain is nothing that the derivation rests on.
        let used: FxHashSet<_> = derivation
            .refutations
            .iter()
            .filter_map(|it| it.bound)
            .collect();
        let is_bound = |id| set.lemmas.iter().any(|lemma| lemma.bounds.contains(&id));
        let orders = self.ledger.orders.into_iter();
        derivation.orders = orders
            .filter(|((id, _), _)| used.contains(id) || !is_bound(*id))
            .map(|(key, order)| (key, order.to_vec()))
            .collect();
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
        let goal = self.goal_of(call.judgement, call.mode, &call.inputs);
        self.extract_with_refutations(&self.theory(), &mut work, Task::Refute(goal))?;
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
        let theory = self.theory();
        for id in (0..=root).filter(|&id| is_needed[id as usize]) {
            if !work.shape(self.steps.warrant(id)).is_negative
                && work.renumbered[id as usize] == NONE
            {
                work.take(id);
            } else {
                self.extract_with_refutations(&theory, &mut work, Task::Visit(id))?;
            }
        }
        Ok(work)
    }

    /// Adds a step or a refutation, after whatever it rests on.
    fn extract_with_refutations(
        &mut self,
        theory: &Theory,
        work: &mut Extraction,
        task: Task,
    ) -> Result<(), Halt> {
        work.tasks.push(task);
        while let Some(task) = work.tasks.pop() {
            work.renumbered.resize(self.steps.len(), NONE);
            match task {
                Task::Visit(id) => self.visit(work, id)?,
                Task::Emit(id) => work.take(id),
                Task::Refute(goal) if work.ledger.closed.has(goal) => {}
                Task::Refute(goal) => self.plan_refutation(theory, work, goal)?,
                Task::Finish(goal) => work.refuting.remove(goal),
                Task::Close(closure) => self.close(work, closure),
            }
        }
        Ok(())
    }

    fn plan_refutation(
        &mut self,
        theory: &Theory,
        work: &mut Extraction,
        goal: GoalId,
    ) -> Result<(), Halt> {
        if !work.refuting.add(goal) {
            let judgement = self.set.judgement(self.call_of(goal).judgement);
            return Err(Halt::Paradox(judgement.key.clone()));
        }
        let mut draft = self.refute(theory, goal, &mut work.ledger)?;
        draft.early.witnesses.sort_unstable();
        draft.early.witnesses.dedup();
        let (tasks, witnesses) = (&mut work.tasks, draft.early.witnesses.clone());
        tasks.push(Task::Finish(goal));
        if !draft.late.goals.is_empty() {
            tasks.push(Task::Close(draft.late));
        }
        tasks.extend(draft.bounded.into_iter().map(Task::Refute));
        tasks.push(Task::Close(draft.early));
        tasks.extend(witnesses.into_iter().map(Task::Visit));
        tasks.extend(draft.settled.into_iter().map(Task::Refute));
        Ok(())
    }

    /// Adds a refutation, all of whose witnesses are taken.
    fn close(&self, work: &mut Extraction, closure: Closure) {
        let Closure {
            mut goals,
            mut witnesses,
            bound,
        } = closure;
        goals.retain(|&goal| work.ledger.closed.add(goal));
        if goals.is_empty() && witnesses.is_empty() {
            return;
        }
        let listed = |&goal: &GoalId| {
            let mut rows = Vec::with_capacity(self.table.has_answer(goal).into());
            self.each_answer(goal, |_, row| rows.push(row));
            (self.call_of(goal), rows)
        };
        (witnesses.iter_mut()).for_each(|id| *id = work.renumbered[*id as usize]);
        work.refutations.push(Refutation {
            after: work.taken.len(),
            calls: goals.iter().map(listed).collect(),
            witnesses,
            bound,
        });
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
            let untaken = cited
                .iter()
                .filter(|&&it| work.renumbered[it as usize] >= VISITING);
            work.tasks
                .extend(untaken.map(|&earlier| Task::Visit(earlier)));
            is_negative |= premise.dependency().is_some_and(|(_, negative)| negative);
        }
        work.tasks[first..].reverse();
        if let (true, Warrant::Rule(rule)) = (is_negative, step.warrant) {
            let rule = self.set.rule(rule);
            let values = rule.variables.iter().zip(step.values);
            let bindings: Bindings = values
                .map(|(it, &value)| (!it.local).then_some(value))
                .collect();
            for premise in &rule.premises {
                self.add_negated_calls(rule, premise, &bindings, &mut work.tasks)?;
            }
        }
        Ok(())
    }

    /// Adds the calls that must be closed for `premise` to hold with these values.
    fn add_negated_calls(
        &mut self,
        rule: &Rule,
        premise: &Premise,
        bindings: &Bindings,
        tasks: &mut Vec<Task>,
    ) -> Result<(), Halt> {
        let Some((body, true)) = premise
            .dependency()
            .filter(|(body, _)| !self.set.judgement(body.judgement).is_builtin())
        else {
            return Ok(());
        };
        let Premise::Select {
            item, index, range, ..
        } = premise
        else {
            tasks.push(Task::Refute(self.put_to_the_table(body, bindings)?.0));
            return Ok(());
        };
        let range = range
            .instantiate(&mut self.store, &|var| bindings[var])
            .unwrap_or(Term::EMPTY_SET);
        let members = self.set.signature.range(rule, premise, &self.store, &range);
        let (mut bindings, sort) = (bindings.clone(), rule.variables[*item].sort);
        for (position, term) in members.to_vec().into_iter().enumerate() {
            bindings[*item] = Some(term);
            index
                .iter()
                .for_each(|&index| bindings[index] = Some(self.store.integer(position as i64)));
            if (self.sorts).has_sort(&self.set.signature, &self.store, term, sort)
                && let (goal, false) = self.put_to_the_table(body, &bindings)?
            {
                tasks.push(Task::Refute(goal));
            }
        }
        Ok(())
    }

    /// The goal that answers `atom`, and whether it has an answer with the arguments that `bindings` settle.
    fn put_to_the_table(
        &mut self,
        atom: &Atom,
        bindings: &Bindings,
    ) -> Result<(GoalId, bool), Halt> {
        let mut row = NO_ARGUMENTS;
        let query = Query::of(atom, bindings, &mut self.store, &mut row);
        let (goal, mut holds) = (self.goal_for(query)?, false);
        self.each_answer(goal, |_, row| holds |= query.admits(&row));
        Ok((goal, holds))
    }
}
