//! Work on many inputs at once, with its results in order.

use std::collections::BTreeMap;
use std::sync::mpsc;

use indicatif::ProgressBar;
use rayon::iter::{ParallelBridge, ParallelIterator};

/// Hands the result of each item to `take` in the order given, with a progress bar on a terminal.
pub(super) fn in_order<I: Sync, R: Send>(
    items: &[I],
    work: impl Fn(&I) -> R + Send + Sync,
    mut take: impl FnMut(&I, R),
) {
    let progress = ProgressBar::new(items.len() as u64);
    let (sender, finished) = mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let numbered = items.iter().enumerate().par_bridge();
            numbered.try_for_each(|(at, item)| sender.send((at, work(item))).ok())
        });
        let (mut waiting, mut taken) = (BTreeMap::new(), 0);
        for (at, result) in finished {
            progress.inc(1);
            waiting.insert(at, result);
            while let Some(result) = waiting.remove(&taken) {
                progress.suspend(|| take(&items[taken], result));
                taken += 1;
            }
        }
    });
    progress.finish_and_clear();
}
