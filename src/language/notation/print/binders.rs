//! The names of bound variables. Each is the one that was written, with primes if that would capture another.

use rustc_hash::FxHashSet;

use super::{Output, Printer, Setting};
use crate::language::SortId;
use crate::logic::builtin::names::spellings;
use crate::logic::term::{Binder, Term};

impl Printer<'_> {
    /// The name of each binder of `term`, which stands under the names `outer`.
    pub(super) fn bound_names(&self, term: Term, outer: &[String]) -> Vec<String> {
        let Some((constructor, parts)) = self.store.as_construct(term) else {
            return Vec::new();
        };
        let (binders, mut names) = (self.store.binders(constructor), Vec::<String>::new());
        for (which, binder) in binders.iter().enumerate() {
            let mut free = FxHashSet::default();
            let scope = Vec::from_iter(binder.scope.iter().map(|&at| parts[at]));
            self.store
                .each_identifier(&scope, None, |name| free.extend(self.store.as_text(name)));
            let hides = |name: &str| {
                let mut same = outer.iter().rev().zip(0..).filter(|it| it.0 == name);
                same.next().is_some_and(|(_, index)| {
                    binder.scope.iter().any(|&at| {
                        self.store
                            .uses_bound(parts[at], index + over(binders, at).count() as u32)
                    })
                })
            };
            // An open form has its own name in that place.
            let written = self
                .store
                .written_names(term)
                .get(which)
                .or(Some(&parts[binder.name]));
            let sort = self
                .signature
                .sort(self.signature.constructor(constructor).arguments[binder.name]);
            let written = written
                .and_then(|&it| self.store.as_text(it))
                .unwrap_or(&sort.name);
            let is_open = self.store.as_text(parts[binder.name]).is_some();
            let is_apt = |name: &String| {
                is_open || !free.contains(name.as_str()) && !names.contains(name) && !hides(name)
            };
            names.push(spellings(written).find(is_apt).unwrap_or_default());
        }
        names
    }

    /// Writes the argument `at` of `term`, whose binders have the `names`.
    pub(super) fn write_argument(
        &self,
        out: &mut Output,
        (term, at): (Term, usize),
        names: &[String],
        (sort, setting): (SortId, Setting),
        depth: usize,
    ) {
        let Some((constructor, parts)) = self.store.as_construct(term) else {
            return;
        };
        let (binders, outer) = (self.store.binders(constructor), out.bound.len());
        if let Some(which) = binders.iter().position(|it| it.name == at) {
            return self.identifier(out, &names[which], usize::MAX);
        }
        out.bound
            .extend(over(binders, at).map(|which| names[which].clone()));
        self.write(out, parts[at], sort, setting, depth);
        out.bound.truncate(outer);
    }

    pub(super) fn write_bound(&self, out: &mut Output, index: u32) {
        match out.bound.iter().rev().nth(index as usize).cloned() {
            Some(name) => self.identifier(out, &name, usize::MAX),
            None => out.push(&format!("#{index}")),
        }
    }
}

/// The positions among `binders` of those whose scope has the argument `at`.
fn over(binders: &[Binder], at: usize) -> impl Iterator<Item = usize> {
    (0..binders.len()).filter(move |&which| binders[which].scope.contains(&at))
}
