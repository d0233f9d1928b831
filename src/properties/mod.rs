//! Seeded property tests of the loader, the engine and the kernel together.

mod bottom_up;
mod damage;
mod forgery;
mod hints;
mod parsers;
mod restriction;
mod round_trip;
mod xsd_hints;

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::base::Source;
use crate::language::{Goal, LoadOptions, RuleSet};
use crate::standards::load;

/// Holds `property` against `cases` values, the same ones on every run.
pub(crate) fn for_all<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value)) {
    let config = Config {
        cases,
        failure_persistence: None,
        max_shrink_iters: 300,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]));
    let outcome = runner.run(&strategy, |value| {
        property(value);
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}

pub(crate) fn bundled(name: &str) -> RuleSet {
    load(name, &LoadOptions::default()).unwrap()
}

fn from_text(rules: &str) -> RuleSet {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("test.rules"), rules).unwrap();
    load(folder.path().to_str().unwrap(), &LoadOptions::default())
        .unwrap_or_else(|error| panic!("{error}\n{rules}"))
}

pub(crate) fn source(text: &str) -> Source {
    Source::new(Path::new("test"), text.to_owned())
}

pub(crate) fn goal(set: &mut RuleSet, text: &str) -> Goal {
    set.read_goal(source(text), &[])
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}
