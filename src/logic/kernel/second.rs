//! A second kernel, on another core, for a long derivation.
//!
//! It checks steps from the last one back, until it meets the first kernel. It knows no refutation, so a step that it
//! accepts would be accepted whatever they say. Any other step is left to the first kernel, which alone reports faults.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread;

use super::{Kernel, StepId, Warrant};

/// Fewer steps are not worth a thread.
const LONG: usize = 20_000;
/// How often the first kernel says how far it is.
const STRIDE: usize = 1024;

#[derive(Default)]
pub(super) struct Progress {
    reached: AtomicUsize,
    /// The steps that the second kernel has accepted.
    accepted: Vec<AtomicBool>,
}

impl Progress {
    /// Whether the first kernel, which has come to this step, has to check it.
    #[inline]
    pub(super) fn claim(&self, id: usize) -> bool {
        if id.is_multiple_of(STRIDE) {
            self.reached.store(id, Relaxed);
        }
        !self.accepted.get(id).is_some_and(|it| it.load(Relaxed))
    }
}

impl Kernel<'_> {
    pub(super) fn with_a_second<T>(&mut self, first: impl FnOnce(&mut Self, &Progress) -> T) -> T {
        let (theory, derivation, mut progress) =
            (self.theory, self.derivation, Progress::default());
        // A step is checked against those that it cites, so their rules must be there to read.
        let is_in_force = |id| !matches!(derivation.warrant(id), Warrant::Rule(rule) if theory.standing(rule).is_none());
        let is_worthwhile = derivation.len() >= LONG
            && thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
            && (0..derivation.len() as StepId).all(is_in_force);
        if !is_worthwhile {
            return first(self, &progress);
        }
        progress
            .accepted
            .resize_with(derivation.len(), AtomicBool::default);
        let (mut store, cache, facts) =
            (self.store.clone(), self.cache.clone(), self.facts.clone());
        let (progress, fuel) = (&progress, self.fuel);
        let second = move || {
            let mut kernel = Kernel::new(theory, derivation, &mut store, cache, facts, fuel);
            let ahead = (0..derivation.len()).rev();
            for id in ahead.take_while(|&id| id > progress.reached.load(Relaxed)) {
                progress.accepted[id].store(kernel.check_step(id as StepId).is_ok(), Relaxed);
            }
        };
        thread::scope(|threads| {
            // If there is no thread to be had, the first kernel does it all.
            let _ = thread::Builder::new().spawn_scoped(threads, second);
            let checked = first(self, progress);
            progress.reached.store(usize::MAX, Relaxed);
            checked
        })
    }
}
