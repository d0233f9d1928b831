//! Rule sets that a user writes.

use crate::common::{Folder, snapshot};

const LAMBDA: &str = r#"format 1
title "Simple types"
symbol ⊢    ascii |-
symbol →    ascii ->
sort x "variable" ::= identifier
sort τ "type" ::=
  | Unit
  | τ → τ    right 10
sort e "expression" ::=
  | x
  | λx: τ. e    right 5
  | e e         left 20
sort Γ "context" ::=
  | ·       empty
  | Γ, Γ    sequence
  | x: τ
judgement Γ ⊢ e : τ    given Γ, e

not(Γ₂ = Γ₃, x: τ′, Γ₄)
------------------------ (VAR)
Γ₁, x: τ, Γ₂ ⊢ x : τ

Γ, x: τ₁ ⊢ e : τ₂
-------------------------- (ABS)
Γ ⊢ λx: τ₁. e : τ₁ → τ₂

Γ ⊢ e₁ : τ₁ → τ₂    Γ ⊢ e₂ : τ₁
------------------------------- (APP)
Γ ⊢ e₁ e₂ : τ₂
"#;

const GRAPH: &str = "sort v ::= identifier
sort vs ::=
  | { }        empty
  | vs + vs    set
  | v
judgement v1 -> v2    assumed
judgement v1 reaches v2    given v1
judgement v sees vs    given v
judgement v is safe
judgement v is bad    assumed

v1 -> v2
--- (EDGE)
v1 reaches v2

v1 reaches v2    v2 reaches v3
--- (PATH)
v1 reaches v3

vs = {v' | v reaches v'}
--- (SEES)
v sees vs

v sees vs    for all v' in vs: not(v' is bad)
--- (SAFE)
v is safe
";

fn graph() -> Folder {
    Folder::with(&[
        ("g.rules", GRAPH),
        ("facts", "a -> b\nb -> c\nc -> a\nd -> a\nd is bad\n"),
    ])
}

#[test]
fn a_notation_of_ones_own_is_read_solved_and_checked() {
    let folder = Folder::with(&[("types.rules", LAMBDA)]);
    let goal = "· |- λf: Unit -> Unit. λy: Unit. f y : ?τ";
    snapshot(
        "own_notation",
        &folder
            .run(&["prove", "types.rules", goal, "--save", "p.json"])
            .exits(0)
            .out,
    );
    folder
        .run(&["check", "p.json"])
        .exits(0)
        .says("assuming nothing");
    folder
        .run(&["prove", "types.rules", "y: Unit → Unit, y: Unit ⊢ y y : ?τ"])
        .exits(1);
}

#[test]
fn cycles_left_recursion_and_comprehensions() {
    let folder = graph();
    let prove = |goal| {
        folder.run(&[
            "prove", "g.rules", goal, "--with", "facts", "--save", "p.json",
        ])
    };
    prove("a sees ?vs").exits(0).says("vs = a + b + c");
    prove("a reaches d").exits(1);
    prove("a is safe").exits(0);
    folder
        .run(&["check", "p.json"])
        .exits(0)
        .says("`v is bad` has no facts but the 1 given");
    prove("not(a reaches d) and d reaches ?v and ?v -> a")
        .exits(0)
        .says("v = c");
    folder.run(&["check", "p.json", "--with", "facts"]).exits(0);
    folder.edit("facts", "d is bad", "b -> d");
    folder.run(&["check", "p.json", "--with", "facts"]).exits(1);
}

#[test]
fn an_importer_replaces_and_drops_rules() {
    let folder = graph();
    folder.write(
        "short/own.rules",
        "import \"../g.rules\"\ndrop (PATH)\n\nv2 -> v1\n--- (EDGE)\nv1 reaches v2\n",
    );
    folder
        .run(&["prove", "short", "a sees ?vs", "--with", "facts"])
        .exits(0)
        .says("vs = c + d");
    folder.write("g.rules", "import short\n");
    folder.run(&["rules", "short"]).exits(2).says("leads back");
}

#[test]
fn errata_and_hints_beside_a_file() {
    let folder = graph();
    folder.write(
        "g.errata",
        "erratum self\n  reason \"Staying put counts.\"\n\n--- (SELF)\nv reaches v\n",
    );
    folder.write(
        "g.hints",
        "hints \"wrong\"\n\nv1 ≠ d\n--- hint for (EDGE)\nv1 reaches v2\n",
    );
    let prove = |goal, flags: &[&str]| {
        folder.run(&[&["prove", "g.rules", goal, "--with", "facts"], flags].concat())
    };
    prove("d reaches d", &[]).exits(0);
    prove("d reaches d", &["--without", "self"]).exits(1);
    // The refutation shows what a wrong hint has lost.
    prove("d reaches a", &[]).exits(0);
    prove("d reaches a", &["--no-hints"]).exits(0);
    folder.edit("g.rules", "judgement v is safe", "judgement v is safe\njudgement v is cut off\n\nnot(v reaches a)\n--- (CUT)\nv is cut off\n");
    prove("d is cut off", &[]).exits(1);
}

#[test]
fn mistakes_are_shown_at_their_place() {
    let head = "sort n ::= z | s(n) | n + n\nsort b ::= yes\njudgement n even\njudgement n odd\n\n";
    let mistakes = [
        "m even\n--- (A)\nn odd",
        "b even\n--- (A)\nn odd",
        "n ⊨ even\n--- (A)\nn odd",
        "n ⊨ even\n--- (A)\nn odd\n\nm even\n--- (B)\nn odd",
        "--- (A)\nz + z + z even",
        "not(n odd)\n--- (A)\nn even\n\nn even\n--- (B)\nn odd",
        "n even\n\n--- (A)\nn odd",
        "---\nz even",
        "--- (A)\nz even\n--- (A)\ns(s(z)) even",
        "judgement n1 < n2    builtin les",
        "judgement n big    givn n",
        "judgemnet n big",
    ];
    let folder = Folder::with(&[]);
    let report = |mistake: &&str| {
        folder.write("r.rules", format!("{head}{mistake}\n"));
        folder.run(&["rules", "r.rules"]).exits(2).err
    };
    snapshot(
        "rule_file_mistakes",
        &mistakes.iter().map(report).collect::<Vec<_>>().join("\n"),
    );
}

#[test]
fn negation_may_descend_but_not_rest_on_itself() {
    let rules = "sort n ::= z | s(n) | loop(n)\njudgement n even\n--- (Z)\nz even\nnot(n even)\n--- (S)\ns(n) even\n\
                 s(loop(n)) even\n--- (LOOP)\nloop(n) even\n";
    let folder = Folder::with(&[("r.rules", rules)]);
    folder
        .run(&["prove", "r.rules", "s(s(s(s(z)))) even"])
        .exits(0);
    folder
        .run(&["prove", "r.rules", "s(s(s(z))) even"])
        .exits(1);
    folder
        .run(&["prove", "r.rules", "loop(z) even"])
        .exits(3)
        .says("its own negation");
}

#[test]
fn goals_that_grow_for_ever_are_undecided() {
    let rules = "sort n ::= z | s(n)\nsort w ::=\n  | w, w    sequence\n  | n\njudgement n up\njudgement w wide\n\
                 s(n) up\n--- (UP)\nn up\nw, w wide\n--- (WIDE)\nw wide\n";
    let folder = Folder::with(&[("r.rules", rules)]);
    folder
        .run(&["prove", "r.rules", "z up", "--max-search", "100000"])
        .exits(3)
        .says("--max-search");
    folder
        .run(&["prove", "r.rules", "z wide", "--max-memory", "20"])
        .exits(3)
        .says("--max-memory");
}

#[test]
fn a_rule_file_reads_the_same_however_it_is_saved() {
    let folder = Folder::with(&[("types.rules", LAMBDA)]);
    let prove = || {
        folder
            .run(&["prove", "types.rules", "· ⊢ λy: Unit. y : ?τ"])
            .exits(0)
            .out
    };
    let expected = prove();
    let utf_16: Vec<u8> = format!("\u{feff}{LAMBDA}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let texts = [
        format!("\u{feff}{LAMBDA}"),
        LAMBDA.replace('\n', "\r\n"),
        LAMBDA.replace("    ", "\t"),
        LAMBDA.replace(' ', "\u{a0}"),
        LAMBDA
            .replace("\"Simple types\"", "“Simple types”")
            .replace("---", "───"),
        LAMBDA.trim_end().to_owned(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf_16]) {
        folder.write("types.rules", bytes);
        assert_eq!(prove(), expected);
    }
}
