//! `generate`, and properties in case files.

use std::collections::BTreeSet;

use crate::common::{Folder, command, gentzen, repository};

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

#[test]
fn the_number_of_cores_changes_nothing() {
    let folder = with_rules(ARITHMETIC, SAFETY);
    let goal = "∅ ⊢ ?e : Bool → Bool";
    for arguments in [
        &["generate", "lambda", goal, "--count", "600"][..],
        &["test", "p.cases"],
    ] {
        let on = |cores| {
            let mut command = command(&folder.path(""));
            command.args(arguments);
            let output = command.env("RAYON_NUM_THREADS", cores).output().unwrap();
            assert!(output.status.success());
            String::from_utf8(output.stdout).unwrap()
        };
        let text = on("1");
        assert_eq!(
            BTreeSet::from_iter(text.lines()).len() > 500,
            arguments[0] == "generate"
        );
        assert_eq!(text, on("5"));
    }
}

const LITERALS: &str = "\
format 2
sort n ::= integer
sort s ::= string
sort e ::= [n*] | text(s)
judgement n1 < n2    builtin less
judgement e is large
judgement e is secret

1000000 < n    n < n'
--- (LARGE)
[n1* n n2* n' n3*] is large

--- (SECRET)
text(\"swordfish\") is secret
";

#[test]
fn literals_are_aimed_at_the_rules_and_shrink_with_their_lists() {
    let test = |fields: &str| {
        let cases = format!("property p\n  rules ./r.rules\n  tries 100\n{fields}");
        with_rules(LITERALS, &cases)
            .run(&["test", "p.cases"])
            .exits(1)
    };
    test("  given e is large\n  then e = []\n").says("    e = [1000001 1000002]\n");
    test("  given s = s    not(text(s) is secret and s = \"\")\n  then not(text(s) is secret)\n")
        .says("    s = \"swordfish\"\n");
}

#[test]
fn an_undecided_conclusion_is_shown_with_a_small_instance() {
    let endless = format!(
        "{ARITHMETIC}\nΓ ⊢ succ(e) : τ\n--- (ENDLESS)\nΓ ⊢ zero(e) : τ\n\nΓ ⊢ zero(succ(e)) : τ\n--- (AGAIN)\nΓ ⊢ zero(e) : τ\n"
    );
    let cases = "property p\n  rules ./r.rules\n  tries 8\n  given e = succ(n)\n  then ∅ ⊢ zero(e) : Bool\n";
    with_rules(&endless, cases)
        .run(&["test", "p.cases", "--max-search", "200000"])
        .exits(1)
        .says("its conclusion is undecided for\n    e = succ(0)\n");
}

#[test]
fn planted_bugs_are_found_with_the_default_budget_and_shrunk() {
    let models = repository().join("benches/planted");
    for (model, bug, least) in [
        ("stlc", "2-cons-no-value", "e = cons 0 nil\n"),
        (
            "poly-stlc",
            "5-tail-is-head",
            "e = tl[List Int] (cons[List Int] nil[Int] nil[List Int])\n",
        ),
        ("list-machine", "3-store-discarded", "cons("),
        ("rbtrees", "2-no-left-left", "t = node(B, node(R, leaf, "),
    ] {
        let [cases, rules] = [format!("{model}.cases"), format!("{model}/{bug}.rules")]
            .map(|it| models.join(it).display().to_string());
        gentzen(&["test", &cases, "--rules", &rules])
            .exits(1)
            .says("a counterexample")
            .says(least);
    }
}

#[test]
fn the_models_without_their_bugs_pass() {
    let models = repository().join("benches/planted").display().to_string();
    gentzen(&["test", &models, "--max-search", "500000"])
        .exits(0)
        .says("6 passed, 0 failed");
}

#[test]
fn a_false_lemma_has_a_counterexample() {
    let test = |name: &str, statement: &str| {
        let cases = format!(
            "property p\n  rules ./r.rules\n  lemma {name}\n  tries 50\n  given ∅ ⊢ e : τ\n  then ∅ ⊢ e : τ\n"
        );
        let folder = with_rules(ARITHMETIC, &cases);
        folder.write(
            "r.lemmas",
            format!("lemma l\n  reason \"None.\"\n\n{statement}"),
        );
        folder.run(&["test", "p.cases"])
    };
    test("l", "Γ ⊢ e : Nat\n--- (TWICE)\nΓ ⊢ succ(succ(e)) : Nat\n").exits(0);
    test("l", "Γ ⊢ e : τ\n--- (TWICE)\nΓ ⊢ succ(succ(e)) : τ\n")
        .exits(1)
        .says("e = succ(succ(true))\n")
        .lacks("as a case");
    test("l", "τ = Bool or τ = Nat\n--- needed\nΓ ⊢ e : τ\n").exits(0);
    test("l", "τ = Nat\n--- needed\nΓ ⊢ e : τ\n")
        .exits(1)
        .says("e = true\n");
    test("l", "--- (STEP)\nzero(true) ⟶ true\n")
        .exits(1)
        .says("has no shortcut for a premise");
    test("m", "--- (STEP)\nzero(true) ⟶ true\n")
        .exits(1)
        .says("there is no lemma called `m`");
}

#[test]
fn where_there_is_one_answer_of_each_size_the_count_is_still_reached() {
    let evens = gentzen(&["generate", "naturals", "even(?n)", "--count", "200"]).exits(0);
    assert_eq!(BTreeSet::from_iter(evens.out.lines()).len(), 200);
}
