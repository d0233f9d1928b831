//! What a rule file means: nothing but its rules and errata, whatever was read first.

use crate::common::Folder;

/// Holds each goal of `rules` to its exit status, and its negation to the opposite one.
#[track_caller]
fn decides(files: &[(&str, &str)], goals: &[(&str, i32)]) {
    let folder = Folder::with(files);
    for &(goal, status) in goals {
        let run = |goal: &str| folder.run(&["prove", "./t.rules", goal, "--format", "json"]);
        let answer = run(goal);
        assert_eq!(answer.status, status, "{goal}\n{}", answer.both());
        assert_eq!(answer.json()["results"][0]["checked"], status < 2, "{goal}");
        let opposite = if status < 2 { 1 - status } else { status };
        assert_eq!(run(&format!("not({goal})")).status, opposite, "not({goal})");
    }
}

const BAGS: &str = "
sort x, y ::= identifier
sort i ::= natural
sort s ::=
  | x | x: y
  | s + s    set 20
  | none    empty
sort l ::=
  | s
  | l; l    sequence
  | nil    empty
function get(s, x) = y    builtin look-up
function nth(s, i) = s'    builtin item
function front(s, i) = s'    builtin take
function size(l) = i    builtin length
function l1 less l2 = l    builtin difference    left 5
judgement s in l    builtin member
function first(s) = s'
function row(s) = l
judgement single(s)
judgement singles(l)

s' = [x at i in s | i = 0]
--- (FIRST)
first(s) = s'

l = [x in s | x = x]
--- (ROW)
row(s) = l

--- (SINGLE)
single(x)

for all s in l: single(s)
--- (SINGLES)
singles(l)
";

#[test]
fn the_members_of_a_set_have_one_order() {
    let goals = [
        ("first(b + a) = a", 0),
        ("first(b + a) = b", 1),
        ("nth(c + b + a, 1) = b", 0),
        ("front(c + b + a, 2) = a + b", 0),
        ("row(c + a + b) = a; b; c", 0),
        ("get(k: b + k: a, k) = a", 0),
        ("get(k: b + k: a, k) = b", 1),
    ];
    decides(&[("t.rules", BAGS)], &goals);
}

#[test]
fn a_sequence_of_one_set_has_one_member() {
    let goals = [
        ("singles(a; b)", 0),
        ("singles(a + b)", 1),
        ("singles(none)", 1),
        ("size(a + b) = 1", 0),
        ("size(none) = 1", 0),
        ("a in a + b", 1),
        ("a + b in a + b", 0),
        ("(a; b; a; c) less (b; c) = (a; a)", 0),
    ];
    decides(&[("t.rules", BAGS)], &goals);
}

#[test]
fn a_sort_with_no_unit_has_no_empty_member() {
    let rules = "
sort x ::= identifier
sort i ::= natural
sort l ::= x | l, l    sequence
sort s ::= [x] | s + s    set
function take(l, i) = l'    builtin take
judgement two(l)
judgement cuts l at i
judgement keeps(l)
judgement has s    reads \"a\"

--- (TWO)
two(l1, l2)

l' = take(l, i)
--- (CUT)
cuts l at i

l' = [x in l | x ≠ a]
--- (KEEP)
keeps(l)

s2 ≠ [a]
--- (HAS)
has [a] + s2
";
    let goals = [
        ("two(a)", 1),
        ("two(a, b)", 0),
        ("cuts a, b at 0", 1),
        ("cuts a, b at 1", 0),
        ("keeps(a)", 1),
        ("keeps(a, b)", 0),
        ("has [a]", 1),
        ("has [a] + [b]", 0),
    ];
    decides(&[("t.rules", rules)], &goals);
}

#[test]
fn negated_forms_and_inequality_are_not() {
    let rules = "
sort n ::= integer
function n1 / n2 = n    builtin quotient    left 20
function n1 - n2 = n    builtin minus    left 10
judgement n1 > n2    builtin greater
judgement n is zero    negated n is nonzero
function parity(n) = n'

--- (ZERO)
0 is zero

--- (EVEN)
parity(0) = 0

n > 0    parity(n - 1) ≠ 1
--- (ODD)
parity(n) = 1
";
    let goals = [
        ("1 / 0 is nonzero", 0),
        ("0 / 1 is nonzero", 1),
        ("1 / 0 ≠ 3", 0),
        ("6 / 2 ≠ 3", 1),
        ("parity(3) = 1", 0),
        ("parity(2) = 1", 1),
    ];
    decides(&[("t.rules", rules)], &goals);
}

const BIG: &str = "
sort n ::= integer
judgement n1 > n2    builtin greater
judgement big(n)
judgement some above n
judgement n1 same n2    given n1, n2 or nothing

n > 5
--- (BIG)
big(n)

n > 0    big(n')    n' > n
--- (SOME)
some above n

--- (SAME)
n same n
";

#[test]
fn what_enumerates_proposes_values_and_rules_none_out() {
    let tries = "\njudgement try(n)    enumerates\n\n--- (TRY)\ntry(7)\n";
    let goals = [
        ("some above 6", 0),
        ("some above 7", 3),
        ("some above 0", 1),
        ("9 same 9", 0),
    ];
    decides(&[("t.rules", &format!("{BIG}{tries}"))], &goals);
    decides(&[("t.rules", BIG), ("t.hints", tries)], &goals);
}

const EDGES: &str =
    "sort x ::= a | b\njudgement p(x)\njudgement q(x)\n\n--- (P)\np(a)\n\np(x)\n--- (Q)\nq(x)\n";

#[test]
fn a_hint_that_loses_a_derivation_changes_no_answer() {
    let hints = "x = b\n--- hint for (Q)\nq(x)\n";
    decides(
        &[("t.rules", EDGES), ("t.hints", hints)],
        &[("q(a)", 0), ("q(b)", 1)],
    );
}

#[test]
fn nor_does_one_that_loses_it_within_a_comprehension() {
    let rules = "sort n ::= 0 | 1\nsort s ::= n | none    empty\n  | s + s    set\njudgement lost(n)\njudgement all(s)\n\n\
                 --- (LOST)\nlost(0)\n\ns1 = [n in s | not(lost(n))]    s1 = none\n--- (ALL)\nall(s)\n";
    let hints = "hints \"wrong\"\n\n0 = 1\n--- hint for (LOST)\nlost(n)\n";
    let folder = Folder::with(&[("h.rules", rules), ("h.hints", hints)]);
    folder.run(&["prove", "h.rules", "all(0)"]).exits(0);
    folder.run(&["prove", "h.rules", "all(0 + 1)"]).exits(1);
}

#[test]
fn hints_respell_no_symbol() {
    decides(
        &[("t.rules", EDGES), ("t.hints", "symbol a    ascii c\n")],
        &[("p(a)", 0)],
    );
    let folder = Folder::with(&[("t.rules", EDGES), ("t.hints", "symbol a    ascii c\n")]);
    folder
        .run(&["prove", "./t.rules", "p(a)", "--ascii"])
        .exits(0)
        .says("p(a)");
    folder.run(&["prove", "./t.rules", "p(c)"]).exits(2);
}

#[test]
fn what_hints_import_adds_no_rule() {
    let folder = Folder::with(&[
        ("base.rules", EDGES),
        ("t.rules", "import ./base.rules\n"),
        ("t.hints", "import ./more.rules\n"),
        ("more.rules", "import ./base.rules\n\n--- (FORGED)\np(b)\n"),
    ]);
    folder
        .run(&["prove", "./t.rules", "p(b)"])
        .exits(2)
        .says("hints can't add a rule");
    folder.write("more.rules", "judgement helps()\n\n--- (HELPS)\nhelps()\n");
    folder.run(&["prove", "./t.rules", "p(b)"]).exits(1);
}

#[test]
fn readers_find_their_forms_under_any_stem() {
    let schema = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType><sequence><any processContents="skip"/></sequence></complexType></element></schema>"#;
    let folder = Folder::with(&[("s.xsd", schema), ("d.xml", "<r><x/></r>")]);
    folder.run(&["rules", "xsd", "--export", "mine"]).exits(0);
    folder.edit("mine/1-structures.rules", "sort pc ", "sort how, pc ");
    folder.edit("mine/1-structures.rules", "sort vc ", "sort limit, vc ");
    folder
        .run(&["validate", "s.xsd", "d.xml", "--rules", "./mine"])
        .exits(0);
    let listing = folder.run(&["rules", "./mine"]).exits(0).out;
    assert!(
        !listing.contains("withdrawn") && !listing.contains("must be checked"),
        "{listing}"
    );
}

#[test]
fn a_name_that_the_conclusion_does_not_use_confirms_nothing() {
    let folder = Folder::with(&[("t.rules", EDGES), ("a.txt", "a"), ("b.txt", "b")]);
    let prove = |goal| {
        folder.run(&[
            "prove",
            "./t.rules",
            goal,
            "--let",
            "doc=a.txt",
            "--let",
            "other=b.txt",
            "--save",
            "p.json",
        ])
    };
    prove("not(p(other))").exits(0);
    folder
        .run(&["check", "p.json", "--let", "other=b.txt"])
        .exits(0)
        .says("where other = b");
    let mut saved: serde_json::Value = serde_json::from_str(&folder.read("p.json")).unwrap();
    saved["question"]["names"]["doc"] = saved["question"]["names"]["other"].clone();
    folder.write("p.json", saved.to_string());
    folder
        .run(&["check", "p.json", "--let", "doc=b.txt"])
        .exits(1)
        .says("not about the term given for doc");
}

#[test]
fn a_limit_names_the_goal_by_its_given_positions() {
    let rules = "sort n ::= z | s(n)\nsort k ::= natural\njudgement n tag k    given k\n\n--- (Z)\nz tag k\n\nn tag k\n--- (S)\ns(n) tag k\n";
    let folder = Folder::with(&[("t.rules", rules)]);
    folder
        .run(&[
            "prove",
            "./t.rules",
            "?n tag 7",
            "--all",
            "--max-search",
            "20000",
        ])
        .exits(3)
        .says("? tag 7");
}
