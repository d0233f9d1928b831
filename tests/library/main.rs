//! The public interface, as a program that depends on the crate sees it. It needs no feature.

mod derivations;
mod files;
mod schemas;

use std::panic::{RefUnwindSafe, UnwindSafe};

use gentzen::{Answer, Derivation, Error, Goal, Options, Outcome, Rules, Schema};

/// Options under which these are the only files.
fn only(files: &[(&str, &str)]) -> Options {
    let add = |options: Options, (path, text): &(&str, &str)| options.file(path, text);
    files.iter().fold(Options::new().disk(false), add)
}

/// The file, line and column of each error.
fn places(outcome: &Outcome) -> Vec<String> {
    let place = |error: &Error| {
        let (line, column) = error.position().unwrap();
        format!("{}:{line}:{column}", error.file().display())
    };
    outcome.errors().iter().map(place).collect()
}

/// A private field could take these traits away, and so break a user's program.
const _: () = {
    const fn crosses_threads<T: Send + Sync>() {}
    const fn crosses_panics<T: UnwindSafe + RefUnwindSafe>() {}
    crosses_threads::<(
        Rules,
        Goal,
        Answer,
        Derivation,
        Error,
        Options,
        Outcome,
        Schema,
    )>();
    crosses_panics::<(Rules, Goal, Answer, Derivation, Error)>();
};
