//! Running what needs terms on values that still have unknowns, by putting a parameter for each. That is
//! done only where the result does not depend on what the unknowns turn out to be, or is marked as a guess.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use super::heap::{Form, Value, Values};
use super::machine::{Site, Task};
use crate::base::deep;
use crate::language::{Atom, DefinedBy, Premise};
use crate::logic::builtin::{Builtin, Row, names};
use crate::logic::kernel::{StepId, Warrant};
use crate::logic::term::{Term, TermView};
use crate::search::engine::Halt;

/// The unknown that each parameter was put for.
type Placeholders = FxHashMap<Term, Value>;

impl Solver<'_, '_> {
    fn frozen(&mut self, value: Value, placed: &mut Placeholders) -> Term {
        if let Ok(term) = self.ground(value) {
            return term;
        }
        if let Some((id, sort)) = self.heap.as_unknown(value) {
            let parameter = self.engine.store.parameter(sort, &format!("%{id}"));
            placed.insert(parameter, Value::Cell(id));
            return parameter;
        }
        let Some((form, parts)) = self.heap.as_compound(value) else {
            return Term::EMPTY_SEQUENCE;
        };
        self.engine.fuel = self.engine.fuel.saturating_sub(1);
        let parts = Values::from_slice(self.heap.values(parts));
        let parts: Row = parts
            .into_iter()
            .map(|it| deep(|| self.frozen(it, placed)))
            .collect();
        match form {
            Form::Construct(constructor) => self.engine.store.construct(constructor, &parts),
            Form::Join(kind) => self.engine.store.join(kind, &parts),
        }
    }

    fn thawed(&mut self, term: Term, placed: &mut Placeholders) -> Value {
        if let Some(&value) = placed.get(&term) {
            return value;
        }
        let has_parameter = self.engine.store.has_parameter(term);
        let (form, parts) = match self.engine.store.view(term) {
            TermView::Construct(constructor, parts) if has_parameter => {
                (Form::Construct(constructor), Row::from_slice(parts))
            }
            TermView::Collection(kind, parts) if has_parameter => {
                (Form::Join(kind), Row::from_slice(parts))
            }
            _ => return Value::Term(term),
        };
        let parts: Values = parts
            .into_iter()
            .map(|it| deep(|| self.thawed(it, placed)))
            .collect();
        let value = self.heap.compound(form, &parts);
        placed.insert(term, value);
        value
    }

    /// Opens a binder that has unknowns in it, or substitutes a value that has, so that they can be found
    /// by unifying the result. The built-in is run again at the end, when it has terms.
    pub(super) fn through_unknowns(
        &mut self,
        site: Site,
        atom: &Atom,
        builtin: &Builtin,
        arguments: &[Value],
    ) -> Result<Option<bool>, Halt> {
        let output = if builtin.is(&names::BINDS) && self.heap.as_compound(arguments[2]).is_some() {
            let Ok(bound) = self.ground(arguments[1]) else {
                return Ok(None);
            };
            self.opened.extend(self.engine.store.items(&bound));
            0
        } else if builtin.is(&names::SUBSTITUTE)
            && let Ok(name) = self.ground(arguments[1])
        {
            // What was in a binder before it was opened does not have the new name, and that is mostly all there is.
            let is_open = self.ground(arguments[3]).is_err();
            if is_open
                && (!self.opened.contains(&name) || self.heap.as_unknown(arguments[3]).is_some())
            {
                return Ok(None);
            }
            self.has_guessed |= is_open;
            4
        } else {
            return Ok(None);
        };
        let mut placed = Placeholders::default();
        let known =
            |(at, &value): (usize, &Value)| (at != output).then(|| self.frozen(value, &mut placed));
        let known = Vec::from_iter(arguments.iter().enumerate().map(known));
        let Some(row) = self.engine.instances(atom.judgement, &known)?.pop() else {
            return Ok(None);
        };
        let result = self.thawed(row[output], &mut placed);
        self.suspend(Task::Test(site), []);
        Ok(Some(self.unify(arguments[output], result)))
    }

    /// Whether the body of a `not` holds whatever its unknowns turn out to be.
    pub(super) fn surely_holds(&mut self, site: Site, body: &Atom) -> Result<bool, Halt> {
        let (rule, mut placed) = (self.rule_at(site), Placeholders::default());
        if self.survey.is_unbounded(body.judgement)
            || self.set.judgement(body.judgement).is_builtin()
        {
            return Ok(false);
        }
        let mut bindings = smallvec::smallvec![None; rule.variables.len()];
        self.premise_at(site).each_variable(&mut |var| {
            let value = self.heap.values(site.values)[var];
            bindings[var] = (!rule.variables[var].local).then(|| self.frozen(value, &mut placed));
        });
        match self.instances(site, body, &bindings) {
            Ok(found) => Ok(found
                .into_iter()
                .filter_map(|it| it.1)
                .any(|step| self.is_uniform(step))),
            Err(Halt::Stuck(_)) => Ok(false),
            Err(halt) => Err(halt),
        }
    }

    /// Whether no condition in the derivation of `last` has looked at a parameter, as the kernel has it.
    fn is_uniform(&mut self, last: StepId) -> bool {
        let (mut pending, mut seen) = (vec![last], FxHashSet::default());
        while let Some(id) = pending.pop() {
            let step = self.engine.step(id);
            let (Warrant::Rule(rule), true) = (step.warrant, seen.insert(id)) else {
                continue;
            };
            let (rule, values) = (self.set.rule(rule), step.values.to_vec());
            pending.extend(step.premises(self.set).flat_map(|it| it.1));
            let builtin_of = |premise: &Premise| match self
                .set
                .judgement(premise.dependency()?.0.judgement)
                .definition
            {
                DefinedBy::Builtin(builtin) => Some(builtin),
                _ => None,
            };
            if !rule
                .premises
                .iter()
                .all(|it| rule.is_uniform(it, builtin_of(it), &values, &mut self.engine.store))
            {
                return false;
            }
        }
        true
    }
}
