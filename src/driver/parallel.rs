//! Work on many inputs at once, with its results in order.

use std::collections::BTreeMap;
use std::sync::mpsc;

use rayon::iter::{ParallelBridge, ParallelIterator};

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
