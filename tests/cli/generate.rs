//! `generate`, and properties in case files.

use std::collections::BTreeSet;

use crate::common::{Folder, gentzen};

fn typed_terms(seed: &str) -> String {
    let goal = "∅ ⊢ ?e : Bool → Bool";
    gentzen(&["generate", "lambda", goal, "--count", "40", "--seed", seed])
        .exits(0)
        .both()
}

#[test]
fn answers_are_distinct_read_back_and_depend_on_the_seed_alone() {
    let terms = typed_terms("1");
    assert_eq!(BTreeSet::from_iter(terms.lines()).len(), 40);
    assert_eq!(terms, typed_terms("1"));
    assert_ne!(terms, typed_terms("2"));
    let goal = |line: &str| format!("∅ ⊢ ({}) : Bool → Bool\n", &line["e = ".len()..]);
    let folder = Folder::with(&[("g", &String::from_iter(terms.lines().map(goal)))]);
    folder
        .run(&["prove", "lambda", "--goals", "g"])
        .exits(0)
        .lacks("not derivable");
}

#[test]
fn by_size_the_smallest_come_first_and_a_finite_goal_ends() {
    let evens = gentzen(&[
        "generate",
        "naturals",
        "even(?n)",
        "--count",
        "3",
        "--by-size",
    ]);
    assert_eq!(evens.both(), "n = z\nn = s(s(z))\nn = s(s(s(s(z))))\n");
    let sums = gentzen(&["generate", "naturals", "?m + ?n = s(s(z))"]).exits(0);
    assert_eq!(sums.both().lines().count(), 3);
    gentzen(&["generate", "naturals", "?n + s(z) = z"]).exits(1);
}

const SAFETY: &str = "\
defaults
  rules ./r.rules
  tries 200

property preservation
  given ∅ ⊢ e : τ    e ⟶ e'
  then ∅ ⊢ e' : τ

property progress
  given ∅ ⊢ e : τ
  then e = v or e ⟶ e'
";

const ARITHMETIC: &str = "\
sort τ ::= Bool | Nat
sort e ::= true | 0 | succ(e) | zero(e) | if(e, e, e)
sort n ⊂ e ::= 0 | succ(n)
sort v ⊂ e ::= true | 0 | succ(n)
sort Γ ::= ∅
judgement Γ ⊢ e : τ    given Γ, e
judgement e ⟶ e'    given e

--- (TRUE)
Γ ⊢ true : Bool

--- (ZERO)
Γ ⊢ 0 : Nat

Γ ⊢ e : Nat
--- (SUCC)
Γ ⊢ succ(e) : Nat

Γ ⊢ e1 : Bool    Γ ⊢ e2 : τ    Γ ⊢ e3 : τ
--- (IF)
Γ ⊢ if(e1, e2, e3) : τ

--- (THEN)
if(true, e2, e3) ⟶ e2

e1 ⟶ e1'
--- (TEST)
if(e1, e2, e3) ⟶ if(e1', e2, e3)

e ⟶ e'
--- (UNDER)
succ(e) ⟶ succ(e')

--- (UNTYPED)
zero(0) ⟶ true
";

fn with_rules(rules: &str, cases: &str) -> Folder {
    Folder::with(&[("r.rules", rules), ("p.cases", cases)])
}

#[test]
fn a_pass_counts_its_instances_and_names_the_rules_it_never_used() {
    let folder = with_rules(ARITHMETIC, SAFETY);
    folder
        .run(&["test", "p.cases"])
        .exits(0)
        .says("progress: no counterexample in 200 instances\n  never used: (UNTYPED)\n")
        .says("2 passed, 0 failed");
    let report = folder.run(&["test", "p.cases", "--format", "json"]).json();
    assert_eq!(report["properties"][0]["instances"], 200);
}

#[test]
fn a_counterexample_is_small_and_its_case_fails_until_the_rules_are_mended() {
    let broken = ARITHMETIC.replace("e ⟶ e'\n--- (UNDER)\nsucc(e) ⟶ succ(e')\n", "");
    // With so few tried by size, it is one at random that has to be shrunk.
    let cases = SAFETY.replace("tries 200", "tries 16");
    let folder = with_rules(&broken, &cases);
    let run = folder
        .run(&["test", "p.cases", "--name", "progress"])
        .exits(1);
    let report = run
        .says("    e = succ(if(true, 0, 0))\n")
        .says("(SUCC)")
        .both();
    let pasted = report
        .lines()
        .skip_while(|it| !it.contains("as a case"))
        .skip(1)
        .take(4);
    folder.write(
        "c.cases",
        String::from_iter(pasted.map(|it| format!("{}\n", &it[4..]))),
    );
    folder
        .run(&["test", "c.cases"])
        .exits(1)
        .says("but it is derivable");
    folder.write("r.rules", ARITHMETIC);
    folder.run(&["test", "c.cases"]).exits(0);
}

#[test]
fn a_property_that_tests_nothing_or_is_miswritten_fails() {
    let test = |fields: &str| {
        let cases = format!("property p\n  rules ./r.rules\n{fields}");
        with_rules(ARITHMETIC, &cases).run(&["test", "p.cases"])
    };
    test("  given ∅ ⊢ zero(e) : τ\n  then e = v\n")
        .exits(1)
        .says("its premises have no instance");
    test("  given ∅ ⊨ e : τ\n  then e = v\n")
        .exits(1)
        .says("U+22A8");
    test("  given ∅ ⊢ e : τ\n")
        .exits(2)
        .says("this has no `then`");
    test("  given e = e\n  then e = v\n  expect valid\n")
        .exits(2)
        .says("p.cases:5:3: a property has no `expect`");
    test("  given e = e\n  then e = v\n  tries 0\n")
        .exits(2)
        .says("expected a whole number");
}

#[test]
fn instances_count_though_the_search_for_more_runs_out() {
    let cases = "property p\n  rules naturals\n  given n + n = m    not(even(s(s(m))) and m = s(s(n1)))\n  then m = z\n  tries 4\n";
    with_rules("", cases)
        .run(&["test", "p.cases"])
        .exits(0)
        .says("no counterexample in 1 instance\n");
}
