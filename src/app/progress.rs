//! Showing how far a long job is.

use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::output::complain;
use crate::Progress;

/// How often a job says how far it is, where there is no terminal for a bar.
const INTERVAL: Duration = Duration::from_secs(10);

/// Runs a job with a bar, or with a line now and then that counts the `things` that are done.
pub(super) fn shown<T>(things: &str, job: impl FnOnce(&mut dyn FnMut(Progress)) -> T) -> T {
    let (bar, mut last_told) = (ProgressBar::no_length(), Instant::now());
    let result = job(&mut |Progress { done, total, .. }| {
        if bar.is_hidden() && last_told.elapsed() > INTERVAL {
            complain(&format!("{done} of {total} {things}\n"));
            last_told = Instant::now();
        }
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    });
    bar.finish_and_clear();
    result
}
