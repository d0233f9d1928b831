//! Plain matching of patterns against terms, modulo sequences and sets.
//!
//! This is the reference that the kernel uses. The engine compiles its own.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::{Pattern, SortChecker, Universe, Var, Variable};
use crate::logic::term::{Collection, Store, Term};

/// The value of each variable of a rule, where it has one.
pub(crate) type Bindings = SmallVec<[Option<Term>; 12]>;

/// Finds the matches of patterns over one rule's variables.
pub(crate) struct Matcher<'a> {
    pub(crate) universe: &'a Universe,
    pub(crate) variables: &'a [Variable],
    pub(crate) store: &'a mut Store,
    pub(crate) sorts: &'a mut SortChecker,
    /// How much more work may be done.
    pub(crate) fuel: &'a mut u64,
}

/// The matcher ran out of fuel.
pub(crate) struct Exhausted;

type Flow = ControlFlow<Exhausted>;

impl Matcher<'_> {
    /// Every extension of `bindings` under which each pattern is its term.
    pub(crate) fn solutions<'p>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'p Pattern, Term)>,
        bindings: &Bindings,
    ) -> Result<Vec<Bindings>, Exhausted> {
        let mut found = Vec::new();
        self.add_solutions(pairs, bindings, &mut found)?;
        Ok(found)
    }

    pub(crate) fn add_solutions<'p>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'p Pattern, Term)>,
        bindings: &Bindings,
        found: &mut Vec<Bindings>,
    ) -> Result<(), Exhausted> {
        let (mut tasks, mut bindings) = (SmallVec::new(), Bindings::from_slice(bindings));
        // Most patterns are variables, which are not worth a task.
        for (pattern, term) in pairs {
            match pattern {
                Pattern::Var(var) if !self.bind(&mut bindings, *var, term) => return Ok(()),
                Pattern::Var(_) => {}
                _ => tasks.push((Task::Whole(pattern), term)),
            }
        }
        if tasks.is_empty() {
            *self.fuel = self.fuel.checked_sub(1).ok_or(Exhausted)?;
            found.push(bindings);
            return Ok(());
        }
        let flow = self.solve(&mut tasks, bindings, found);
        flow.break_value().map_or(Ok(()), Err)
    }

    fn burn(&mut self, amount: usize) -> Flow {
        match self.fuel.checked_sub(amount as u64) {
            Some(left) => *self.fuel = left,
            None => return ControlFlow::Break(Exhausted),
        }
        ControlFlow::Continue(())
    }

    fn bind(&mut self, bindings: &mut Bindings, var: Var, term: Term) -> bool {
        match bindings[var] {
            Some(value) => value == term,
            None => {
                bindings[var] = Some(term);
                self.sorts
                    .has_sort(self.universe, self.store, term, self.variables[var].sort)
            }
        }
    }

    /// Does all that leaves no choice, then tries each way to cut one collection in two.
    fn solve<'p>(
        &mut self,
        tasks: &mut SmallVec<[(Task<'p>, Term); 8]>,
        mut bindings: Bindings,
        found: &mut Vec<Bindings>,
    ) -> Flow {
        let mut choices = Vec::new();
        while let Some((task, term)) = tasks.pop() {
            self.burn(1)?;
            let fits = match task {
                Task::Whole(Pattern::Var(var)) => self.bind(&mut bindings, *var, term),
                Task::Whole(Pattern::Ground(ground)) => *ground == term,
                Task::Whole(Pattern::Construct(constructor, parts)) => {
                    let found = self
                        .store
                        .as_construct(term)
                        .filter(|(head, _)| head == constructor);
                    found
                        .map(|(_, arguments)| {
                            tasks.extend(
                                parts.iter().map(Task::Whole).zip(arguments.iter().copied()),
                            )
                        })
                        .is_some()
                }
                // With all its parts known, there is nothing to choose.
                Task::Whole(whole @ Pattern::Join(..))
                    if whole.all_variables(|var| bindings[var].is_some()) =>
                {
                    whole.instantiate(self.store, &|var| bindings[var]) == Some(term)
                }
                Task::Whole(Pattern::Join(collection, parts)) => {
                    choices.push((*collection, parts.as_slice(), term));
                    true
                }
                Task::Parts(_, [only]) => {
                    tasks.push((Task::Whole(only), term));
                    true
                }
                Task::Parts(collection, parts) => {
                    choices.push((collection, parts, term));
                    true
                }
            };
            if !fits {
                return ControlFlow::Continue(());
            }
        }
        let Some((collection, parts, whole)) = choices.pop() else {
            found.push(bindings);
            return ControlFlow::Continue(());
        };
        let others = choices
            .into_iter()
            .map(|(collection, parts, term)| (Task::Parts(collection, parts), term));
        let others: Vec<_> = others.collect();
        for (first, rest) in self.cuts(collection, parts, whole, &bindings)? {
            let halves = [
                (Task::Parts(collection, &parts[1..]), rest),
                (Task::Whole(&parts[0]), first),
            ];
            let mut tasks = others.iter().copied().chain(halves).collect();
            self.solve(&mut tasks, bindings.clone(), found)?;
        }
        ControlFlow::Continue(())
    }

    /// The fewest and most members that `part` can stand for.
    fn size(
        &mut self,
        collection: Collection,
        part: &Pattern,
        bindings: &Bindings,
    ) -> (usize, usize) {
        match (part.instantiate(self.store, &|var| bindings[var]), part) {
            (Some(term), _) => [self.store.members(collection, &term).len(); 2].into(),
            (None, Pattern::Var(var)) => {
                self.universe
                    .length_bounds(self.store, self.variables[*var].sort, collection)
            }
            (None, Pattern::Construct(..)) => (1, 1),
            (None, _) => (0, usize::MAX),
        }
    }

    /// The pairs of terms that `parts[0]` and the other parts may be, so as to make `whole`.
    fn cuts(
        &mut self,
        collection: Collection,
        parts: &[Pattern],
        whole: Term,
        bindings: &Bindings,
    ) -> ControlFlow<Exhausted, Vec<(Term, Term)>> {
        let len = self.store.members(collection, &whole).len();
        let (least, most) = self.size(collection, &parts[0], bindings);
        let (rest_least, rest_most) = parts[1..].iter().fold((0, 0usize), |(least, most), part| {
            let size = self.size(collection, part, bindings);
            (least + size.0, most.saturating_add(size.1))
        });
        let mut cuts = Vec::new();
        if collection == Collection::Multiset {
            // The loader puts built-ins in the place of such patterns.
            return ControlFlow::Break(Exhausted);
        }
        if collection == Collection::Sequence {
            for at in
                least.max(len.saturating_sub(rest_most))..=most.min(len.saturating_sub(rest_least))
            {
                self.burn(1)?;
                cuts.push((
                    self.store.slice(whole, 0..at),
                    self.store.slice(whole, at..len),
                ));
            }
            return ControlFlow::Continue(cuts);
        }
        let firsts = match parts[0].instantiate(self.store, &|var| bindings[var]) {
            Some(known) => Vec::from_iter(self.store.is_subset(known, whole).then_some(known)),
            None => self.subsets(whole, most)?,
        };
        for first in firsts.into_iter() {
            self.burn(len)?;
            // The parts of a union may overlap.
            let remainder = self
                .store
                .subset(whole, |store, _, member| !store.set_contains(first, member));
            for overlap in self.subsets(first, rest_most)? {
                cuts.push((first, self.store.union(&[remainder, overlap])));
            }
        }
        ControlFlow::Continue(cuts)
    }

    /// The subsets of `set` with at most `most` members.
    fn subsets(&mut self, set: Term, most: usize) -> ControlFlow<Exhausted, Vec<Term>> {
        let mut subsets = vec![(Term::EMPTY_SET, 0)];
        let mut growing = Vec::from_iter((most > 0).then_some(0));
        for member in self.store.members(Collection::Set, &set).to_vec() {
            for i in 0..growing.len() {
                let (smaller, size) = subsets[growing[i]];
                self.burn(4 + size)?;
                growing.extend((size + 1 < most).then_some(subsets.len()));
                subsets.push((self.store.union(&[smaller, member]), size + 1));
            }
        }
        ControlFlow::Continue(subsets.into_iter().map(|(subset, _)| subset).collect())
    }
}

#[derive(Clone, Copy)]
enum Task<'p> {
    Whole(&'p Pattern),
    /// What is left of a concatenation or union.
    Parts(Collection, &'p [Pattern]),
}
