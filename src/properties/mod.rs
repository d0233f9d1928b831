//! Seeded property tests of the loader, the engine and the kernel together.

mod bottom_up;
mod brief_lemmas;
mod claims;
mod damage;
mod forgery;
mod growth;
mod hints;
mod lemmas;
mod oda_growth;
mod oda_lemmas;
mod parsers;
mod reference_lemmas;
mod restriction;
mod round_trip;
mod solver;
mod soundness;
mod xsd_hints;

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::base::Source;
use crate::base::{MemoryFiles, SharedFiles};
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
    from_files(&[("test.rules", rules)])
}

/// The set of `test.rules`, which is the first of `files`.
fn from_files(files: &[(&str, &str)]) -> RuleSet {
    let mut memory = MemoryFiles::default();
    for (name, text) in files {
        memory.insert(Path::new(name), text.as_bytes());
    }
    let options = LoadOptions {
        files: SharedFiles::new(memory),
        ..LoadOptions::default()
    };
    load("./test.rules", &options).unwrap_or_else(|error| panic!("{error}\n{}", files[0].1))
}

pub(crate) fn source(text: &str) -> Source {
    Source::new(Path::new("test"), text.to_owned())
}

pub(crate) fn goal(set: &mut RuleSet, text: &str) -> Goal {
    set.read_goal(source(text), &[])
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}
