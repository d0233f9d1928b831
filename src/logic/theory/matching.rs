//! Plain matching of patterns against terms, modulo sequences and sets.
//!
//! This is the reference that the kernel uses. The engine compiles its own.

use smallvec::SmallVec;

use super::{Pattern, SortChecker, Universe, Variable};
use crate::logic::builtin::Row;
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

/// The concatenations and unions that are still to be matched: the parts that are left of each, and its term.
type Choices<'p> = SmallVec<[(Collection, &'p [Pattern], Term); 2]>;

impl Matcher<'_> {
    /// Every extension of `bindings` under which each pattern is its term.
    pub(crate) fn solutions<'p>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'p Pattern, Term)>,
        bindings: &Bindings,
    ) -> Result<Vec<Bindings>, Exhausted> {
        let (mut bindings, mut found) = (Bindings::from_slice(bindings), Vec::new());
        if self.narrow(pairs, &mut bindings, &mut found)? {
            found.push(bindings);
        }
        Ok(found)
    }

    /// The same with no copy in the usual case. Says whether `bindings` has become one of the extensions,
    /// and adds the rest to `others`.
    #[inline(always)]
    pub(crate) fn narrow<'p>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'p Pattern, Term)>,
        bindings: &mut [Option<Term>],
        others: &mut Vec<Bindings>,
    ) -> Result<bool, Exhausted> {
        self.burn(1)?;
        let mut choices = Choices::new();
        for (pattern, term) in pairs {
            if !self.fits(pattern, term, bindings, &mut choices) {
                return Ok(false);
            }
        }
        if choices.is_empty() {
            return Ok(true);
        }
        self.choose(&mut choices, Bindings::from_slice(bindings), others)?;
        Ok(false)
    }

    #[inline]
    fn burn(&mut self, amount: usize) -> Result<(), Exhausted> {
        *self.fuel = self.fuel.checked_sub(amount as u64).ok_or(Exhausted)?;
        Ok(())
    }

    /// Matches as far as that leaves no choice, and adds the rest to `choices`.
    #[inline(always)]
    fn fits<'p>(
        &mut self,
        pattern: &'p Pattern,
        term: Term,
        bindings: &mut [Option<Term>],
        choices: &mut Choices<'p>,
    ) -> bool {
        match *pattern {
            Pattern::Var(var) => match bindings[var].replace(term) {
                Some(value) => value == term,
                None => {
                    (self.sorts).has_sort(self.universe, self.store, term, self.variables[var].sort)
                }
            },
            Pattern::Ground(ground) => ground == term,
            Pattern::Construct(constructor, ref parts) => {
                self.store.constructor_of(term) == Some(constructor)
                    && self.parts_fit(parts, term, bindings, choices)
            }
            Pattern::Join(collection, ref parts) => {
                choices.push((collection, parts, term));
                true
            }
        }
    }

    fn parts_fit<'p>(
        &mut self,
        parts: &'p [Pattern],
        whole: Term,
        bindings: &mut [Option<Term>],
        choices: &mut Choices<'p>,
    ) -> bool {
        let arguments = Row::from_slice(self.store.as_construct(whole).map_or(&[], |it| it.1));
        let mut pairs = parts.iter().zip(&arguments);
        pairs.all(|(part, &it)| self.fits(part, it, bindings, choices))
    }

    /// Tries each way to cut one collection in two, and then goes on with the other choices.
    fn choose(
        &mut self,
        choices: &mut Choices,
        bindings: Bindings,
        found: &mut Vec<Bindings>,
    ) -> Result<(), Exhausted> {
        if choices.is_empty() {
            found.push(bindings);
            return Ok(());
        }
        // With all its parts known, there is nothing to choose.
        let is_known = |part: &Pattern| part.all_variables(|var| bindings[var].is_some());
        if let Some(at) = choices.iter().position(|it| it.1.iter().all(is_known)) {
            let (collection, parts, whole) = choices.remove(at);
            let terms = parts
                .iter()
                .filter_map(|it| it.instantiate(self.store, &|var| bindings[var]));
            let terms = Row::from_iter(terms);
            return match self.store.join(collection, &terms) == whole {
                true => self.choose(choices, bindings, found),
                false => Ok(()),
            };
        }
        let (collection, parts, whole) = choices.remove(0);
        for &(first, rest) in &self.cuts(collection, parts, whole, &bindings)? {
            self.burn(2)?;
            let (mut bindings, mut choices) = (
                Bindings::from_slice(&bindings),
                Choices::from_slice(choices),
            );
            let mut fits = self.fits(&parts[0], first, &mut bindings, &mut choices);
            match &parts[1..] {
                [last] => fits = fits && self.fits(last, rest, &mut bindings, &mut choices),
                others => choices.push((collection, others, rest)),
            }
            if fits {
                self.choose(&mut choices, bindings, found)?;
            }
        }
        Ok(())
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
    ) -> Result<SmallVec<[(Term, Term); 2]>, Exhausted> {
        let len = self.store.members(collection, &whole).len();
        let (least, most) = self.size(collection, &parts[0], bindings);
        let (rest_least, rest_most) = parts[1..].iter().fold((0, 0usize), |(least, most), part| {
            let size = self.size(collection, part, bindings);
            (least + size.0, most.saturating_add(size.1))
        });
        let mut cuts = SmallVec::new();
        if collection == Collection::Multiset {
            // The loader puts built-ins in the place of such patterns.
            return Err(Exhausted);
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
            return Ok(cuts);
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
        Ok(cuts)
    }

    /// The subsets of `set` with at most `most` members.
    fn subsets(&mut self, set: Term, most: usize) -> Result<Vec<Term>, Exhausted> {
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
        Ok(subsets.into_iter().map(|(subset, _)| subset).collect())
    }
}
