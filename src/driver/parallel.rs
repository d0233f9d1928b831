//! Work on many inputs at once, with its results in order.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;

use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::search::batches::{Batch, Fingerprints, Plan};

/// Hands the result of each item to `take`, on this thread and in the order given.
pub(super) fn in_order<I: Sync, R: Send>(
    items: &[I],
    work: impl Fn(&I) -> R + Send + Sync,
    mut take: impl FnMut(&I, R),
) {
    // On one of the pool's threads, waiting for the pool could take the last thread that it has.
    if items.len() < 2 || rayon::current_thread_index().is_some() {
        return items.iter().for_each(|item| take(item, work(item)));
    }
    let (sender, finished) = mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let numbered = items.iter().enumerate().par_bridge();
            numbered.try_for_each(|(at, item)| sender.send((at, work(item))).ok())
        });
        let (mut waiting, mut taken) = (BTreeMap::new(), 0);
        for (at, result) in finished {
            waiting.insert(at, result);
            while let Some(result) = waiting.remove(&taken) {
                take(&items[taken], result);
                taken += 1;
            }
        }
    });
}

/// Does `work` on the batches of `plan`, which is told the answers of earlier waves. `take` gets the results in order until
/// it wants no more, and is to record them. `watch` is told how far the plan is after each.
pub(super) fn in_waves<R: Send>(
    plan: &mut Plan,
    watch: &mut dyn FnMut(usize, usize),
    work: impl Fn(Batch, &Fingerprints) -> R + Send + Sync,
    mut take: impl FnMut(&mut Plan, R) -> ControlFlow<()>,
) {
    let is_over = AtomicBool::new(false);
    let goes_on = || !is_over.load(Ordering::Relaxed);
    while goes_on()
        && let wave @ [_, ..] = &plan.next_wave()[..]
    {
        let known = plan.known().clone();
        let work = |&batch: &Batch| goes_on().then(|| work(batch, &known));
        in_order(wave, work, |_, result| {
            if let Some(result) = result.filter(|_| goes_on()) {
                is_over.store(take(plan, result).is_break(), Ordering::Relaxed);
                let (done, total) = plan.progress();
                watch(done, total);
            }
        });
    }
}
