//! Names for binders. A binder is opened or closed only once one side has no unknown, but its names are
//! chosen at once, so that the rules see them as the constants that they are.

use super::Solver;
use super::heap::{Cell, Value};
use super::machine::{NONE, Site, Task};
use crate::language::{Pattern, Premise};
use crate::logic::builtin::names;
use crate::logic::term::{Collection, Term};

impl Solver<'_, '_> {
    /// Notes the identifiers of the goal, so that no new name is one of them.
    pub(super) fn take_given_names(&mut self) {
        let mut given = Vec::from_iter(self.goal.arguments.iter().flatten().copied());
        let rules = self.set.judgement(self.goal.judgement).rules.iter();
        if self.goal.question.is_some() {
            rules.for_each(|&id| self.set.add_constants(id, &mut given));
        }
        self.engine
            .store
            .each_identifier(&given, None, |name| self.names.push((name, None)));
        self.taken.extend(self.names.iter().map(|it| (it.0, NONE)));
    }

    /// A name like `like` that no goal, rule or fact has, nor anything on this branch. If it need only be
    /// fresh for the call `holder`, it may be one that a finished call has had.
    pub(super) fn new_name(&mut self, like: &str, holder: Option<u32>) -> Term {
        let is_over = |this: &Self, call: u32| {
            this.asked
                .get(call as usize)
                .is_some_and(|it| !it.is_under_way)
        };
        let holder = holder.filter(|&call| !is_over(self, call));
        let numbered = (self.names.len()..).map(|number| {
            format!(
                "{}{number}",
                like.trim_end_matches(|c: char| c == '\'' || c.is_ascii_digit())
            )
        });
        for spelling in names::spellings(like).take(8).chain(numbered) {
            let name = self.engine.store.identifier(&spelling);
            let before = self.taken.get(&name).copied();
            if !self.engine.is_reserved(name)
                && before.is_none_or(|call| holder.is_some() && is_over(self, call))
            {
                self.has_shared_names |= before.is_some();
                self.taken.insert(name, holder.unwrap_or(NONE));
                self.names.push((name, before));
                return name;
            }
        }
        unreachable!("there are names without end")
    }

    /// The names that must be fresh for something with `unknown` in it.
    pub(super) fn names_fresh_for(&mut self, unknown: Value) -> Vec<Term> {
        let (fresh, mut found) = (
            self.set.signature.plumbing.judgement(&names::FRESH),
            Vec::new(),
        );
        for at in 0..self.suspensions.len() {
            if let (Task::Premise(site), false) =
                (self.suspensions[at].task, self.suspensions[at].is_woken)
                && let Premise::Holds(atom) = self.premise_at(site)
                && Some(atom.judgement) == fresh
                && let [name, others @ ..] = &self.arguments(atom, site.values)[..]
                && let Ok(name) = self.ground(*name)
                && (others.iter())
                    .any(|&it| self.heap.any_unknown(it, |id| Value::Cell(id) == unknown))
            {
                found.push(name);
            }
        }
        found
    }

    /// The open form that waits to be closed as the unknown `closed`, if one does.
    pub(super) fn open_form_of(&mut self, closed: Value) -> Option<Value> {
        let (id, _) = self.heap.as_unknown(closed)?;
        let Cell::Unknown { watchers, .. } = self.heap.cells[id as usize] else {
            return None;
        };
        let binds = self.set.signature.plumbing.judgement(&names::BINDS);
        self.waiting(watchers).into_iter().find_map(|it| {
            let (open, whole) = match self.suspensions[it as usize].task {
                Task::Close(open, whole) => (open, whole),
                Task::Premise(site) => match self.premise_at(site) {
                    Premise::Holds(atom) if Some(atom.judgement) == binds => {
                        let arguments = self.arguments(atom, site.values);
                        (arguments[0], arguments[2])
                    }
                    _ => return None,
                },
                _ => return None,
            };
            (self.heap.resolve(whole) == Value::Cell(id)).then_some(open)
        })
    }

    /// Gives the binder at `site` the names that it lacks. `arguments` are those of [`names::BINDS`].
    pub(super) fn name_binder(&mut self, site: Site, arguments: &[Value]) -> bool {
        let (rule, store) = (self.rule_at(site), &self.engine.store);
        let bound = self.heap.items(store, Collection::Sequence, arguments[1]);
        if let Some(other) = self.open_form_of(arguments[2])
            && let Some((constructor, parts)) = self.as_construct(other)
        {
            // Two open forms with the same names are the same binder only if they are the same.
            let theirs = Vec::from_iter(
                self.engine
                    .store
                    .binders(constructor)
                    .iter()
                    .map(|it| parts[it.name]),
            );
            let is_free = |it| self.heap.as_unknown(it).is_some();
            if bound.iter().zip(theirs).all(|(&ours, theirs)| {
                is_free(ours) || is_free(theirs) || ours == self.heap.resolve(theirs)
            }) {
                self.has_shared_names = true;
                if !self.unify(arguments[0], other) {
                    return false;
                }
            }
        }
        let closed = self.ground(arguments[2]).ok();
        let is_concluded = rule
            .written_premises
            .iter()
            .all(|it| !it.premises.contains(&(site.premise as usize)));
        let Premise::Holds(atom) = self.premise_at(site) else {
            return true;
        };
        let mut variables = Vec::new();
        atom.arguments[1].each_variable(&mut |var| variables.push(var));
        for (which, var) in variables.into_iter().enumerate() {
            let (value, is_sure) = (
                self.heap.values(site.values)[var],
                self.set.is_any_fresh_name(rule, &Pattern::Var(var)),
            );
            let is_fresh = rule
                .premises
                .iter()
                .filter_map(Premise::dependency)
                .any(|(atom, _)| {
                    Some(atom.judgement) == self.set.signature.plumbing.judgement(&names::FRESH)
                        && atom.arguments[0] == Pattern::Var(var)
                });
            if self.heap.as_unknown(value).is_none()
                || self.heap.as_unknown(arguments[2]).is_some() && !(is_fresh && is_concluded)
            {
                continue;
            }
            self.has_guessed |= !is_sure;
            let store = &self.engine.store;
            let written = closed.and_then(|it| store.as_text(*store.written_names(it).get(which)?));
            let like = written.unwrap_or(&rule.variables[var].name).to_owned();
            let name = self.new_name(
                &like,
                is_fresh.then_some(self.frames[site.frame as usize].call),
            );
            if !self.unify(value, Value::Term(name)) {
                return false;
            }
        }
        true
    }

    /// [`Task::Close`].
    pub(super) fn close(&mut self, open: Value, closed: Value) -> bool {
        match self.ground(open) {
            Ok(term) => (self.engine.store.close(term))
                .is_some_and(|it| self.unify(closed, Value::Term(it))),
            Err(unknown) => {
                let whole = self.heap.as_unknown(closed).map(|it| it.0);
                self.suspend(
                    Task::Close(open, closed),
                    [unknown].into_iter().chain(whole),
                )
            }
        }
    }
}
