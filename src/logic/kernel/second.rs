//! A second kernel, on another core, for a long derivation.
//!
//! Both go through all of it and note each refutation, so that at any point each knows what a single kernel would.
//! The steps and the refuted calls are cut into stretches, and whichever comes to a stretch first checks it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use super::{Fault, Kernel, StepId, Warrant};
use crate::base::work;

/// Fewer steps and calls are not worth a thread.
const LONG: usize = 20_000;
const STRETCH: usize = 1024;

/// Which of the steps and calls one kernel checks. By default, all.
#[derive(Default)]
pub(super) struct Share<'a> {
    /// How many stretches the two have taken.
    taken: Option<&'a AtomicUsize>,
    passed: usize,
    is_own: bool,
}

impl Share<'_> {
    /// Passes the next step or call, and says whether this kernel has to check it.
    #[inline]
    pub(super) fn has_next(&mut self) -> bool {
        if self.passed.is_multiple_of(STRETCH) {
            let stretch = self.passed / STRETCH;
            let is_first = |taken: &AtomicUsize| taken.fetch_max(stretch + 1, Relaxed) <= stretch;
            self.is_own = self.taken.is_none_or(is_first);
        }
        self.passed += 1;
        self.is_own
    }
}

impl Kernel<'_> {
    pub(super) fn check_with_a_second(&mut self) -> Result<(), Fault> {
        let (theory, derivation, fuel) = (self.theory, self.derivation, self.fuel);
        let calls: usize = derivation.refutations.iter().map(|it| it.calls.len()).sum();
        // A step is checked against those that it cites, so their rules must be there to read.
        let is_in_force = |id| !matches!(derivation.warrant(id), Warrant::Rule(rule) if theory.standing(rule).is_none());
        let is_worthwhile = derivation.len() + calls >= LONG
            && thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
            && (0..derivation.len() as StepId).all(is_in_force);
        if !is_worthwhile {
            return self.check_all(Share::default());
        }
        let taken = AtomicUsize::new(0);
        let share = || Share {
            taken: Some(&taken),
            ..Share::default()
        };
        let (mut store, cache, facts) =
            (self.store.clone(), self.cache.clone(), self.facts.clone());
        let second = move || {
            let mut kernel = Kernel::new(theory, derivation, &mut store, cache, facts, fuel);
            kernel.check_all(share()).ok().map(|()| work::so_far())
        };
        let (checked, is_seconded) = thread::scope(|threads| {
            // If there is no thread to be had, the first kernel takes every stretch.
            let second = thread::Builder::new().spawn_scoped(threads, second);
            let checked = self.check_all(share());
            let done = second.map_or(Some(0), |it| it.join().ok().flatten());
            (checked, done.map(work::count).is_some())
        });
        if is_seconded {
            return checked;
        }
        // The second's fault speaks of terms of its own, so the first starts again and finds it.
        self.closed.iter_mut().for_each(Vec::clear);
        (self.witnesses, self.witnessed, self.settled) = Default::default();
        (self.sees_itself, self.fuel) = (true, fuel);
        self.check_all(Share::default())
    }
}
