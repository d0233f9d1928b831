//! Showing how far a long job is.

use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::output::complain;
use crate::Progress;

/// How often a job says how far it is, where there is no terminal for a bar.
const INTERVAL: Duration = Duration::from_secs(10);

/// A bar, or where there is no terminal a line now and then. The bar is cleared when this is dropped.
pub(super) struct Meter {
    bar: ProgressBar,
    last_told: Instant,
}

impl Meter {
    pub(super) fn new() -> Meter {
        Meter {
            bar: ProgressBar::no_length(),
            last_told: Instant::now(),
        }
    }

    /// `line` says the same in words, if this part of the job is to have any.
    pub(super) fn show(&mut self, progress: Progress, line: Option<String>) {
        if let Some(line) = line
            && self.bar.is_hidden()
            && self.last_told.elapsed() > INTERVAL
        {
            complain(&format!("{line}\n"));
            self.last_told = Instant::now();
        }
        self.bar.set_length(progress.total as u64);
        self.bar.set_position(progress.done as u64);
    }

    /// Takes the bar away while something is printed.
    pub(super) fn suspend(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// Runs a job with a meter that counts the `things` that are done.
pub(super) fn shown<T>(things: &str, job: impl FnOnce(&mut dyn FnMut(Progress)) -> T) -> T {
    let mut meter = Meter::new();
    job(&mut |progress| {
        let line = format!("{} of {} {things}", progress.done, progress.total);
        meter.show(progress, Some(line));
    })
}
