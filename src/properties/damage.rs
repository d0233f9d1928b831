//! Damaged input never panics: sound files with random edits go through each parser and what follows it.
//!
//! `DAMAGE_CASES=100000 cargo test --lib damage` makes a fuzzing run of these.

use std::path::Path;

use proptest::prelude::*;
use proptest::sample::Index;

use super::{bundled, for_all, source};
use crate::driver::Edition;
use crate::driver::answer::{Givens, Question, Validation};
use crate::driver::report::{Context, Format, View};
use crate::driver::typed::TypedFile;
use crate::language::{LoadOptions, RuleSet};
use crate::search::prover::{Prover, Settings};
use crate::standards::Options;
use crate::standards::load;

const SETTINGS: Settings = Settings {
    no_hints: false,
    max_search: Some(20_000),
    max_memory: None,
    counts_costs: false,
};

const SCRAPS: &str = "( ) [ ] { } < > \" ' ` \\ | , ; : . ? * + - = # ~ ^ & \n \t \u{a0} “ é 😀 \u{1b} \u{0} 0 1 99999999999999999999 \
    4294967295 --- not( null ∞ ε ∀ → \\u{d800} \\x{0} -. .- by from";

/// Runs `read` on `seeds` after a few edits: cuts, copies from elsewhere in the text, and scraps put in.
fn damaged(seeds: &[&str], read: impl Fn(&str)) {
    let cases = std::env::var("DAMAGE_CASES").map_or(60, |count| count.parse().unwrap());
    let scraps = Vec::from_iter(SCRAPS.split(' ').chain([" ", "  "]));
    let edits = prop::collection::vec((0..4, any::<[Index; 2]>(), 0..4usize, 0..40usize), 1..4);
    for_all(cases, (any::<Index>(), edits), |(seed, edits)| {
        let mut text: Vec<char> = seed.get(seeds).chars().collect();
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
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&text)));
        assert!(outcome.is_ok(), "this input panics:\n{text}");
    });
}

fn ask(mut set: RuleSet, text: &str) {
    if let Ok(goal) = set.read_goal(source(text), &[]) {
        let question = Question {
            goal: &goal,
            text,
            view: &View::of(Format::Latex),
            context: Context::default(),
        };
        question.ask(&mut Prover::new(&set, &[], SETTINGS));
    }
}

/// Validates the second of `files` against the first, which are given as names and texts.
fn validate(set: &RuleSet, files: [(&str, &str); 2]) {
    let (mut set, mut options) = (set.clone(), Options::default());
    for (name, text) in files {
        options.read.overlay(Path::new(name), text);
    }
    let [schema, document] = files.map(|file| Path::new(file.0));
    if let Ok(validation) = Validation::load(&mut set, &Edition::default(), schema, options, true) {
        validation.answer(
            &mut validation.prover(&set, SETTINGS),
            Some(document),
            &View::silent(),
        );
    }
}

#[test]
fn rule_files() {
    let folder = tempfile::tempdir().unwrap();
    let seeds = [
        include_str!("../../rules/examples/lambda/lambda.rules"),
        include_str!("../../rules/examples/graphs/graphs.rules"),
        include_str!("../../rules/examples/imp/imp.rules"),
        "sort n ::= integer\nsort s ::= n | { }    empty\n  | s + s    set\nsort p ⊂ n ::= 1 | 2\njudgement ok(s)\n\
         judgement n ∈ s    builtin member\n\ns1 = [n in s | n ≠ 1]    s2 = {p | p ∈ s}\n\
         for all n in s1: not(n ∈ s2) or n = 2\n--- (R)    says \"{s}\"\nok(s + n1)\n",
    ];
    damaged(&seeds, |text| {
        let path = folder.path().join("damaged.rules");
        std::fs::write(&path, text).unwrap();
        if let Ok(set) = load(path.to_str().unwrap(), &LoadOptions::default()) {
            let goals = [
                "(λx:Bool. x) true ⇓ ?v",
                "safe(a)",
                "⟨x := 1 + 2, ∅⟩ ⇓ ?σ",
                "ok(1 + 2 + 3)",
            ];
            goals.iter().for_each(|goal| ask(set.clone(), goal));
        }
    });
}

#[test]
fn goals() {
    let msl = bundled("msl");
    let seeds = [
        r#"a[1], @b["two"] ∈ a[xsi:Integer]{0,∞} & (@b[xsi:String] | mixed(ε))"#,
        "not(1, 2 ↦inter ?d1; 3) and baz:item ∈_w *:* ! xsi:*",
    ];
    damaged(&seeds, |text| ask(msl.clone(), text));
}

#[test]
fn imcl() {
    let foda = bundled("foda");
    let seeds = [
        "∀a ∈̂ ^['x': [→ 1 → 2 →]; 'y': []]. (N a ≠ 'z' impl IsNeCol([C a] ∪ [1.5; -2]))",
        "NAMS(['a': 1]) = [x | x ∈ ['a'; 'b'] and not x = 'b'] -. note .-",
    ];
    damaged(&seeds, |text| ask(foda.clone(), text));
    let document = include_str!("../../specs/oda/generic.imcl");
    damaged(&[document], |text| {
        drop(crate::standards::oda::imcl::Document::read(
            &mut Default::default(),
            &source(text),
            &Default::default(),
        ))
    });
}

#[test]
fn compact_syntax_and_xml() {
    let relaxng = bundled("relaxng");
    let (schema, document) = (
        include_str!("../../specs/relaxng/recipe.rnc"),
        include_str!("../../specs/relaxng/recipe.xml"),
    );
    let rich = r#"default namespace n = inherit datatypes d = "u" ## doc
        [ n:x [ y = "z" ] ] start |= grammar { div { start = element * - (a | n:*) { parent \text >> n:a [ ] } } }
        \text = list { string 'a' ~ """\x{41}""" } & attribute b { xsd:int { minInclusive = "1" } - "2" }?"#;
    damaged(&[schema, rich], |text| {
        validate(&relaxng, [("s.rnc", text), ("d.xml", document)])
    });
    let with_subset = format!(
        "<?xml version='1.0'?><!DOCTYPE r [<!ENTITY e '&#60;a/>'><!ATTLIST a b CDATA 'c'>]>{document}"
    );
    damaged(&[&with_subset], |text| {
        validate(&relaxng, [("s.rnc", schema), ("d.xml", text)])
    });
}

#[test]
fn patterns() {
    let relaxng = bundled("relaxng");
    let seeds = [
        r"(a|[b-e-[c]]{2,5})*\p{Lu}?\P{IsGreek}.\d+",
        r"[^\i\-\]]{3}|\c{0,1000}(x(y|\\)){2,}",
    ];
    damaged(&seeds, |text| {
        let schema = format!("element a {{ xsd:string {{ pattern = '''{text}''' }} }}");
        validate(&relaxng, [("s.rnc", &schema), ("d.xml", "<a>abdXé.1</a>")]);
    });
}

#[test]
fn saved_derivations() {
    let mut rules = crate::Rules::load("graphs").unwrap();
    rules.assume("e → f").unwrap();
    let saved = ["safe(d)", "a ⇝ ?v and not(cyclic(?v))"].map(|goal| {
        match rules.goal(goal).unwrap().prove() {
            crate::Answer::Derivable(derivation) => derivation.to_saved(),
            other => panic!("{other:?}"),
        }
    });
    damaged(&[&saved[0], &saved[1]], |text| {
        // Whatever is accepted is true.
        if let Ok(derivation) = rules.check(text) {
            derivation.render(Format::Html).unwrap();
            let again = rules
                .goal(&derivation.conclusion())
                .map(|goal| goal.prove());
            assert!(!matches!(again, Ok(crate::Answer::NotDerivable(_))));
        }
    });
}

#[test]
fn typed_derivations() {
    let seeds = [
        "rules deduction\n1. p, q ⊢ p  by (HYP)\n2. ?  by HYP\n3. p, q ⊢ p ∧ ?B  by (∧I) from 1, 2\n4. p, q ⊢ q ∧ p by ? from ?, 1",
        "rules graphs\n1. a → b by (AB)\n2. a ⇝ b by (EDGE) from 1\n3. not(doomed(d)) by computation\n4. safe(d) by (SAFE) from 3",
    ];
    damaged(&seeds, |text| {
        let context = (&Edition::default(), &Givens::default());
        let check = |file: TypedFile| {
            file.check(
                context,
                (&Options::default(), SETTINGS),
                &View::of(Format::Typed),
                true,
            )
        };
        drop(TypedFile::parse(source(text)).and_then(check));
    });
}
