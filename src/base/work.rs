//! A count of the work done on this thread, by which tests tell how it grows. Outside tests there is none.

#[cfg(test)]
thread_local!(static DONE: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

/// Notes that `_amount` goals, terms or moves have been gone through.
#[inline(always)]
pub(crate) fn count(_amount: usize) {
    #[cfg(test)]
    DONE.set(DONE.get() + _amount as u64);
}

/// What this thread has done, for one that it works for to count.
pub(crate) fn so_far() -> usize {
    #[cfg(test)]
    return DONE.get() as usize;
    #[cfg(not(test))]
    0
}

#[cfg(test)]
pub(crate) fn of(job: impl FnOnce()) -> u64 {
    let before = DONE.get();
    job();
    DONE.get() - before
}
