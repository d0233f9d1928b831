//! Damaged input never panics: the fuzzer's seeds, with random edits, go through each parser.

use std::cell::Cell;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::Index;

use super::for_all;
use super::parsers::parser;

const CASES: u32 = 400;

const SCRAPS: &str = "( ) [ ] { } < > \" ' ` \\ | , ; : . ? * + - = # ~ ^ & \n \t \u{a0} “ é 😀 \u{1b} \u{0} 0 1 99999999999999999999 \
    4294967295 --- not( null ∞ ε ∀ → \\u{d800} \\x{0} -. .- by from";

/// The texts of the parser's seeds, and of `more` of the project's files.
fn seeds(name: &str, more: &[&str]) -> Vec<String> {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let own = project
        .join("tests/fuzz/seeds")
        .join(name)
        .read_dir()
        .unwrap();
    let mut paths = Vec::from_iter(own.map(|entry| entry.unwrap().path()));
    paths.sort();
    paths.extend(more.iter().map(|path| project.join(path)));
    paths
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

/// Runs a parser on its seeds after a few edits: cuts, copies from elsewhere in the text, and scraps put in.
fn damage(name: &str, more: &[&str]) {
    let (read, seeds, accepted) = (parser(name), seeds(name, more), Cell::new(0));
    for seed in &seeds {
        assert!(read(seed.as_bytes()), "this seed is refused:\n{seed}");
    }
    let scraps = Vec::from_iter(SCRAPS.split(' ').chain([" ", "  "]));
    let edits = prop::collection::vec((0..4, any::<[Index; 2]>(), 0..4usize, 0..40usize), 1..4);
    for_all(CASES, (any::<Index>(), edits), |(seed, edits)| {
        let seed = seed.get(&seeds);
        let mut text: Vec<char> = seed.chars().collect();
        for (kind, [here, there], short, long) in edits {
            let span = |at: Index, len| {
                at.index(text.len() + 1)..text.len().min(at.index(text.len() + 1) + len)
            };
            let (gone, put) = match kind {
                0 => (span(here, long), Vec::new()),
                1 => (span(here, 0), text[span(there, long)].to_vec()),
                2 => (span(here, short), text[span(there, short)].to_vec()),
                _ => (span(here, short), there.get(&scraps).chars().collect()),
            };
            text.splice(gone, put);
        }
        let text = String::from_iter(text);
        let is_accepted = std::panic::catch_unwind(|| read(text.as_bytes()))
            .unwrap_or_else(|_| panic!("this input panics:\n{text}"));
        accepted.set(accepted.get() + u32::from(is_accepted && text != *seed));
    });
    // What a parser asserts of accepted input is tested only if some damaged input is accepted.
    let accepted = accepted.get();
    assert!(
        (1..CASES).contains(&accepted),
        "{accepted} of {CASES} damaged inputs are accepted"
    );
}

#[test]
fn xml() {
    damage(
        "xml",
        &["specs/relaxng/recipe.xml", "specs/relaxng/example.rng"],
    );
}

#[test]
fn compact_syntax() {
    damage("compact", &["specs/relaxng/recipe.rnc"]);
}

#[test]
fn patterns() {
    damage("patterns", &[]);
}

#[test]
fn rule_files() {
    let examples = [
        "rules/examples/lambda/lambda.rules",
        "rules/examples/graphs/graphs.rules",
        "rules/examples/imp/imp.rules",
    ];
    damage("rules", &examples);
}

#[test]
fn goals() {
    damage("goals", &[]);
}

#[test]
fn imcl() {
    damage("imcl", &["specs/oda/generic.imcl"]);
}

#[test]
fn typed_derivations() {
    damage("typed", &[]);
}

#[test]
fn saved_derivations() {
    damage("saved", &[]);
}

#[test]
fn cases() {
    damage("cases", &[]);
}
