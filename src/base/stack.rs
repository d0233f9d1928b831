//! Recursion whose depth the input decides.

/// Runs `step`, first moving to a fresh stack segment if this one is nearly full.
#[inline]
pub(crate) fn deep<T>(step: impl FnOnce() -> T) -> T {
    match super::IS_BROWSER {
        // There the calls are on a stack of the browser's own, which ends the instance when it is full.
        true => step(),
        false => stacker::maybe_grow(128 << 10, 4 << 20, step),
    }
}
