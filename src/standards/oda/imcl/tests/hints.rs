//! The hints of `foda` change no verdict. Without them only tiny sets can be decided, so all such
//! sets of some constituents are tried.

use std::path::Path;

use crate::properties::{bundled, goal};
use crate::search::prover::{Prover, Settings};

fn constituent(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("specs/oda/constituents");
    std::fs::read_to_string(folder.join(name).with_extension("imcl")).unwrap()
}

/// Each collection of all of `fixed` and at most `most` of `pool`.
fn collections(fixed: &[String], pool: &[String], most: u32) -> Vec<String> {
    let choices = (0..1u32 << pool.len()).filter(|bits| bits.count_ones() <= most);
    let collection = |bits: u32| {
        let chosen = (0..pool.len()).filter(|at| bits >> at & 1 == 1);
        let members = fixed.iter().chain(chosen.map(|at| &pool[at]));
        format!("[{}]", Vec::from_iter(members.cloned()).join("; "))
    };
    choices.map(collection).collect()
}

/// Compares the verdicts on each collection, which must be of both kinds.
fn compare(predicate: &str, collections: &[String]) {
    let mut set = bundled("foda");
    let texts = collections.iter().map(|it| format!("{predicate}({it})"));
    let goals = Vec::from_iter(texts.map(|text| (goal(&mut set, &text), text)));
    let no_hints = Settings {
        no_hints: true,
        ..Settings::default()
    };
    let mut provers = [Settings::default(), no_hints].map(|it| Prover::new(&set, &[], it));
    let mut seen = [false; 2];
    for (goal, text) in goals {
        let [hinted, bare] = (provers.each_mut()).map(|it| it.prove(&goal).unwrap().is_some());
        assert_eq!(hinted, bare, "{text}");
        seen[usize::from(hinted)] = true;
    }
    assert_eq!(
        (seen, provers[0].notes.len()),
        ([true; 2], 0),
        "{predicate}"
    );
}

/// A basic object or class, less its portions.
fn empty(name: &str) -> String {
    constituent(name).replace("'content portions': [→ 0 →];", "")
}

fn class_with_portion() -> [String; 2] {
    [
        constituent("paraclass").replacen('[', "['content portions': [→ 0 →]; ", 1),
        constituent("words").replace("→ 3", "→ 2"),
    ]
}

#[test]
fn structures() {
    let objects = ["root", "para", "words", "shared", "book", "sheet", "ink"].map(constituent);
    compare("IsSpecificDescription", &collections(&[], &objects, 4));
    let others = ["rootclass", "blockclass", "ink", "root"].map(constituent);
    let classes = [&class_with_portion()[..], &others].concat();
    compare("IsGenericDescription", &collections(&[], &classes, 4));
}

#[test]
fn bodies() {
    let others = ["root", "blockclass", "laystyle", "presstyle"].map(constituent);
    let pool = [&class_with_portion()[..], &others, &[empty("para")]].concat();
    compare("IsDocumentBody", &collections(&[], &pool, 2));
}

#[test]
fn documents() {
    let others = ["root", "book", "paraclass", "presstyle"].map(constituent);
    let pool = [&others[..], &[empty("para"), empty("sheet")]].concat();
    for (predicate, profile) in [
        ("IsGenericDocumentDescription", "profile"),
        ("IsProcessable", "profile"),
        ("IsFormatted", "formatted"),
    ] {
        compare(predicate, &collections(&[constituent(profile)], &pool, 2));
    }
}
