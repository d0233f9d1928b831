//! Checking that a step is an instance of its rule.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::closure::{Walk, members};
use super::{Citing, Fault, Flaw, Kernel, Step, StepId, Warrant};
use crate::logic::builtin::Row;
use crate::logic::term::{Collection, Term, same_items};
use crate::logic::theory::Clauses;
use crate::logic::theory::Standing;
use crate::logic::theory::{Atom, Bindings, Clause, DefinedBy, Pattern, Premise, Var};

/// A step's verdict, unless the kernel can't reach one.
type Checked = Result<Result<(), Flaw>, Fault>;

fn require(condition: bool, flaw: Flaw) -> Checked {
    Ok(if condition { Ok(()) } else { Err(flaw) })
}

impl<'a> Kernel<'a> {
    pub(super) fn check_step(&mut self, id: StepId) -> Result<(), Fault> {
        let step = self.derivation.step(id);
        let checked = match step.warrant {
            Warrant::Assumed(judgement) => {
                require(self.is_fact(judgement, step.conclusion), Flaw::NotAFact)
            }
            Warrant::Rule(rule)
                if matches!(
                    self.theory.standing(rule),
                    Some(Standing::Rule | Standing::Shortcut)
                ) =>
            {
                self.check_instance(id, step, self.theory.clause(rule))
            }
            Warrant::Rule(_) => Ok(Err(Flaw::NotInForce)),
        };
        checked?.map_err(|flaw| Fault::Step(id, flaw))
    }

    fn check_instance(&mut self, id: StepId, step: Step<'a>, rule: &'a Clause) -> Checked {
        if step.values.len() != rule.variables.len()
            || step.conclusion.len() != rule.conclusion.arguments.len()
        {
            return Ok(Err(Flaw::Malformed));
        }
        for (var, (variable, &value)) in rule.variables.iter().zip(step.values).enumerate() {
            let is_fit = variable.local
                || (self
                    .sorts
                    .check(&self.theory.universe, self.store, value, variable.sort)
                    && self.store.is_proper(value));
            if !is_fit {
                return Ok(Err(Flaw::WrongSort(var)));
            }
        }
        if !self.spells(&rule.conclusion.arguments, step.values, step.conclusion) {
            return Ok(Err(Flaw::WrongConclusion));
        }
        if let Some(domain) = self.theory.relation(rule.conclusion.judgement).domain {
            for (at, &argument) in step.conclusion.iter().enumerate() {
                if domain.holds(
                    self.store,
                    &mut self.cache,
                    Default::default(),
                    &[argument],
                    0,
                )? != Some(true)
                {
                    return Ok(Err(Flaw::OutsideDomain(at)));
                }
            }
        }
        let mut cites = step.cites;
        for (at, premise) in rule.premises.iter().enumerate() {
            let Some(cited) = Citing::of(self.theory, premise).take(&mut cites) else {
                return Ok(Err(Flaw::Malformed));
            };
            if cited.iter().any(|&earlier| earlier >= id) {
                return Ok(Err(Flaw::Circular(at)));
            }
            if self.has_parameters && !self.is_uniform(rule, premise, step.values) {
                return Ok(Err(Flaw::NotUniform(at)));
            }
            if let Err(flaw) = self.check_premise(rule, at, step.values, cited)? {
                return Ok(Err(flaw));
            }
        }
        require(cites.is_empty(), Flaw::Malformed)
    }

    fn is_uniform(&mut self, rule: &Clause, premise: &Premise, values: &[Term]) -> bool {
        let builtin = match premise
            .dependency()
            .map(|it| self.theory.relation(it.0.judgement).definition)
        {
            Some(DefinedBy::Builtin(builtin)) => Some(builtin),
            _ => None,
        };
        rule.is_uniform(premise, builtin, values, self.store)
    }

    /// Whether each pattern, with these values, is its term.
    #[inline(always)]
    fn spells(&mut self, patterns: &[Pattern], values: &[Term], terms: &[Term]) -> bool {
        for (pattern, &term) in patterns.iter().zip(terms) {
            if !self.is_instance(pattern, values, term) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn is_instance(&mut self, pattern: &Pattern, values: &[Term], term: Term) -> bool {
        match pattern {
            Pattern::Var(var) => values[*var] == term,
            Pattern::Ground(ground) => *ground == term,
            _ => self.is_compound_instance(pattern, values, term),
        }
    }

    fn is_compound_instance(&mut self, pattern: &Pattern, values: &[Term], term: Term) -> bool {
        match pattern {
            Pattern::Construct(constructor, parts) => {
                let mut at = 0;
                // The variables are compared at a stretch, and any other part may make terms.
                while let Some((head, arguments)) = self.store.as_construct(term) {
                    if head != *constructor || arguments.len() != parts.len() {
                        break;
                    }
                    while matches!(parts.get(at), Some(&Pattern::Var(var)) if values[var] == arguments[at])
                    {
                        at += 1;
                    }
                    let Some(&argument) = arguments.get(at) else {
                        return true;
                    };
                    if !self.is_instance(&parts[at], values, argument) {
                        break;
                    }
                    at += 1;
                }
                false
            }
            Pattern::Join(Collection::Sequence, parts) => {
                self.is_concatenation(parts, values, term)
            }
            _ => pattern.instantiate(self.store, &|var| Some(values[var])) == Some(term),
        }
    }

    /// Compares the parts with stretches of `whole`, which is quicker than to make the sequence again.
    fn is_concatenation(&mut self, parts: &[Pattern], values: &[Term], whole: Term) -> bool {
        let mut done = 0;
        for part in parts {
            let Some(part) = part.instantiate(self.store, &|var| Some(values[var])) else {
                return false;
            };
            let [items, all] =
                [&part, &whole].map(|it| self.store.members(Collection::Sequence, it));
            if !all
                .get(done..done + items.len())
                .is_some_and(|stretch| same_items(stretch, items))
            {
                return false;
            }
            done += items.len();
        }
        done == self.store.members(Collection::Sequence, &whole).len()
    }

    /// Whether the step `id` concludes `atom` with these values.
    #[inline(always)]
    fn concludes(&mut self, id: StepId, atom: &Atom, values: &[Term]) -> bool {
        let (warrant, conclusion) = self.derivation.conclusion(id);
        warrant.judgement(self.theory) == atom.judgement
            && self.spells(&atom.arguments, values, conclusion)
    }

    #[inline(always)]
    fn row(&mut self, atom: &Atom, value: impl Fn(Var) -> Option<Term>) -> Row {
        let mut row = Row::new();
        for pattern in &atom.arguments {
            if let Some(term) = pattern.instantiate(self.store, &value) {
                row.push(term);
            }
        }
        row
    }

    #[inline(always)]
    fn check_premise(
        &mut self,
        rule: &'a Clause,
        at: usize,
        values: &[Term],
        cited: &[StepId],
    ) -> Checked {
        let value = |var: Var| Some(values[var]);
        match (&rule.premises[at], cited) {
            (Premise::Holds(atom), &[earlier]) => match self.concludes(earlier, atom, values) {
                true => Ok(Ok(())),
                false => Ok(Err(Flaw::Unsupported(at, self.row(atom, value)))),
            },
            (Premise::Holds(atom), _) => {
                let row = self.row(atom, value);
                require(self.computes(atom, &row)?, Flaw::False(at))
            }
            (Premise::Equal(left, right), _) => require(
                left.instantiate(self.store, &value) == right.instantiate(self.store, &value),
                Flaw::False(at),
            ),
            (Premise::ForAll { item, range, body }, _)
                if self.cites_each_in_turn(rule, *item, range, body, values, cited) =>
            {
                Ok(Ok(()))
            }
            _ => {
                let bindings = rule
                    .variables
                    .iter()
                    .zip(values)
                    .map(|(variable, &value)| (!variable.local).then_some(value));
                self.check_quantified(rule, at, &bindings.collect(), cited)
            }
        }
    }

    /// The usual way for a "for all" to hold: the steps give its body for the items of its sort, in their order.
    fn cites_each_in_turn(
        &mut self,
        rule: &Clause,
        item: Var,
        range: &Pattern,
        body: &Atom,
        values: &[Term],
        mut cited: &[StepId],
    ) -> bool {
        let (universe, sort) = (&*self.theory.universe, rule.variables[item].sort);
        let reading = universe.reading_of(&rule.variables, range);
        let Some(range) = range.instantiate(self.store, &|var| Some(values[var])) else {
            return false;
        };
        let count = self.store.read(reading, &range).len();
        if count == 0 {
            return true;
        }
        let has_no_other_local = |it: &Pattern| match *it {
            Pattern::Var(var) => var == item || !rule.variables[var].local,
            _ => it.all_variables(|var| !rule.variables[var].local),
        };
        if !body.arguments.iter().all(has_no_other_local) {
            return false;
        }
        let mut values = SmallVec::<[Term; 24]>::from_slice(values);
        let values = &mut values[..];
        for at in 0..count {
            values[item] = self.store.read(reading, &range)[at];
            if self
                .sorts
                .has_sort(universe, self.store, values[item], sort)
                && !(cited.split_off_first()).is_some_and(|&id| self.concludes(id, body, values))
            {
                return false;
            }
        }
        true
    }

    /// Whether the built-in of `atom` holds of `row`.
    #[inline(always)]
    fn computes(&mut self, atom: &Atom, row: &[Term]) -> Result<bool, Fault> {
        let relation = self.theory.relation(atom.judgement);
        let DefinedBy::Builtin(builtin) = relation.definition else {
            return Ok(false);
        };
        Ok(builtin
            .holds(
                self.store,
                &mut self.cache,
                relation.readings,
                row,
                self.fuel as usize,
            )?
            .ok_or(crate::logic::theory::Exhausted)?)
    }

    /// Checks a premise that has local variables: the cited steps give the instances of its body that
    /// hold, and earlier refutations say that no other does.
    fn check_quantified(
        &mut self,
        rule: &'a Clause,
        at: usize,
        bindings: &Bindings,
        cited: &[StepId],
    ) -> Checked {
        let (theory, premise) = (self.theory, &rule.premises[at]);
        let Some((body, _)) = premise.dependency() else {
            return Ok(Err(Flaw::Malformed));
        };
        let steps = cited.iter().map(|&id| self.derivation.step(id));
        let proven: FxHashSet<&[Term]> = steps
            .filter(|step| step.warrant.judgement(theory) == body.judgement)
            .map(|step| step.conclusion)
            .collect();
        let instances = match premise {
            Premise::ForAll { .. } | Premise::Select { .. } => {
                Walk::new(self, theory, rule).each_item(premise, bindings)
            }
            _ => self.candidates(rule, body, bindings)?,
        };
        let Some(instances) = instances else {
            return Ok(Err(Flaw::Unrefuted(at)));
        };
        if let Premise::Not(_) = premise {
            return require(instances.is_empty(), Flaw::Unrefuted(at));
        }
        let mut held = Vec::new();
        for instance in instances {
            let row = self.row(body, |var| instance[var]);
            let is_builtin = theory.is_builtin(body.judgement);
            if proven.contains(&row[..]) || self.computes(body, &row)? {
                held.push(instance);
            } else if !matches!(premise, Premise::Select { .. }) {
                return Ok(Err(Flaw::Unsupported(at, row)));
            } else if !is_builtin
                && self
                    .candidates(rule, body, &instance)?
                    .is_none_or(|found| !found.is_empty())
            {
                return Ok(Err(Flaw::Unrefuted(at)));
            }
        }
        let gathered = members(theory, rule, self.store, premise, bindings, &held);
        require(
            gathered.is_none_or(|(result, term)| bindings[result] == Some(term)),
            Flaw::False(at),
        )
    }

    /// The ways in which `atom` may still hold, given the refutations checked so far.
    fn candidates(
        &mut self,
        rule: &'a Clause,
        atom: &Atom,
        bindings: &Bindings,
    ) -> Result<Option<Vec<Bindings>>, Fault> {
        Walk::new(self, self.theory, rule).instances(atom, bindings, super::Knowledge::possible)
    }
}
