//! Derivations that a student types.

use crate::common::{Folder, Run, gentzen, repository, snapshot};

const SUM: &str = "rules naturals
1. z + s(z) = s(z)            by (PLUS ZERO)
2. s(z) + s(z) = s(s(z))      by (PLUS SUCC) from 1    # one and one
3. s(s(z)) + s(z)
     = s(s(s(z)))             by PLUS SUCC from 2
";

fn check(text: &str, flags: &[&str]) -> Run {
    Folder::with(&[("d.txt", text)]).run(&[&["check", "d.txt"], flags].concat())
}

fn headlines(run: Run) -> String {
    let lines = run
        .out
        .lines()
        .filter(|line| line.starts_with("d.txt") || line.contains("help:"));
    lines.flat_map(|line| [line, "\n"]).collect()
}

#[test]
fn a_right_derivation_is_checked_with_its_rules_and_assumptions() {
    check(SUM, &[])
        .exits(0)
        .says("checked: s(s(z)) + s(z) = s(s(s(z)))")
        .says("by the rules naturals");
    let cycle =
        "rules graphs\nwith edges.txt\n1. x → x  by assumption\n2. x ⇝ x  by (EDGE) from 1\n";
    let folder = Folder::with(&[
        ("t/d.txt", cycle),
        ("t/edges.txt", "x → x"),
        ("none.txt", ""),
    ]);
    folder
        .run(&["check", "t/d.txt"])
        .exits(0)
        .says("assuming x → x");
    folder
        .run(&["check", "t/d.txt", "--with", "none.txt"])
        .exits(1)
        .says("line 1: this is not among the facts");
}

#[test]
fn a_derivation_need_not_be_the_one_that_the_search_finds() {
    let detour = "rules deduction
1. p, q ⊢ p       by (HYP)
2. p, q ⊢ q       by (HYP)
3. p, q ⊢ p ∧ q   by (∧I) from 2, 1
4. p, q ⊢ p       by (∧E1) from 3";
    check(detour, &["--format", "text"])
        .exits(0)
        .says("p, q ⊢ p   (∧E1)");
}

#[test]
fn each_wrong_step_is_named_with_what_does_not_fit() {
    let lambda = "rules lambda
1. ∅ ⊢ true : Bool                    by (T-TRUE)
2. ∅ ⊢ false : Bool                   by (T-TRUE)
3. ∅ ⊢ true true : Bool               by (T-APP) from 1, 1
4. ∅ ⊢ if true then true else false : Bool    by (T-IF) from 1
5. ∅ ⊢ false : Bool                   by (T-FLASE)
6. ∅ ⊢ false : Bool                   by (T-FALSE) from 1
7. ∅ ⊢ λx:Bool. true : Bool → Bool    by (T-ABS) from 8
8. x:Bool ∈ ∅, x:Bool                 by (HERE)
9. x:Bool ∈ ∅, x:Bool, x:Bool → Bool  by (THERE) from 8
10. x ⇓ x                             by (DONE)
11. true ⇓ true                       by computation
12. ∅ ⊢ if false then true else true : Bool   by (T-IF) from 2, 1, 1";
    let imp = "rules imp\n1. ⟨1, ∅⟩ ⇓ 1  by (NUM)\n2. ⟨1 + 1, ∅⟩ ⇓ 3  by (ADD) from 1, 1";
    let unsafe_node = "rules graphs\n1. safe(a)  by (SAFE)";
    let texts = [
        lambda,
        imp,
        unsafe_node,
        &SUM.replace("= s(s(s(z)))", "= s(s(z))"),
    ];
    snapshot(
        "typed_mistakes",
        &String::from_iter(texts.map(|text| headlines(check(text, &[]).exits(1)))),
    );
}

#[test]
fn holes_are_judged_and_filled_on_request() {
    let holes = "rules naturals
1. ?                          by (PLUS ZERO)
2. s(z) + s(z) = ?k           by (PLUS SUCC) from 1
3. s(s(z)) + s(z) = s(s(s(z)))    by ? from 2
4. s(s(s(z))) + s(z) = s(?k)  by (PLUS SUCC) from ?";
    let run = check(holes, &[]).exits(1).says("incomplete");
    assert_eq!(run.out.matches("the hole can be filled").count(), 4);
    let filled = check(holes, &["--fill"]).exits(0).out;
    snapshot("typed_filled", &filled);
    check(&filled, &[]).exits(0);
    check("rules naturals\n1. even(?n)  by (EVEN ZERO)", &["--fill"])
        .exits(0)
        .says("1. even(z)");
    check("rules naturals\n1. even(s(z))  by ?", &["--fill"])
        .exits(1)
        .says("the hole can't be filled");
}

#[test]
fn what_is_printed_checks_and_an_exercise_fills_to_the_same() {
    let recipe = |name| {
        repository()
            .join("specs/relaxng")
            .join(name)
            .display()
            .to_string()
    };
    let calls: [&[&str]; 6] = [
        &[
            "prove",
            "lambda",
            "(λx:Bool. if x then false else true) true ⇓ ?v",
        ],
        &[
            "prove",
            "imp",
            "⟨while i do i := i - 1, i ↦ 2, ∅⟩ ⇓ ?σ",
            "--ascii",
        ],
        &["prove", "graphs", "safe(d)"],
        &[
            "prove",
            "msl",
            "b[2], a[1] ∈ a[xsi:Integer] & b[xsi:Integer]",
        ],
        &["prove", "foda", "IsNeCol([1; 2])"],
        &["validate", &recipe("recipe.rnc"), &recipe("recipe.xml")],
    ];
    for call in calls {
        let whole = gentzen(&[call, &["--format", "typed"]].concat())
            .exits(0)
            .out;
        check(&whole, &[]).exits(0);
        for part in ["rules", "judgements", "premises"] {
            let exercise = gentzen(&[call, &["--blank", part]].concat()).exits(0).out;
            let filled = check(&exercise, &["--fill"]).exits(0).out;
            assert_eq!(
                filled.lines().count(),
                whole.lines().count(),
                "{exercise}{filled}"
            );
        }
    }
    let call = [
        "prove",
        "naturals",
        "even(s(s(z)))",
        "--blank",
        "rules,judgements",
        "--blank-lines",
        "2",
    ];
    gentzen(&call).says("1. even(z)    by (EVEN ZERO)\n2. ?    by ? from 1\n");
}

#[test]
fn a_line_that_cannot_be_read_is_unusable() {
    check("rules naturals\n1. even(z)\n", &[])
        .exits(2)
        .says("d.txt:2:1: this line doesn't end in its rule");
    check("rules naturals\n1. even(z +)  by ?\n", &[])
        .exits(2)
        .says("d.txt:2:11:");
    check("rules naturals\n1. z + z = k  by ?\n", &[])
        .exits(2)
        .says("write ?k for a hole");
    check("1. even(z)  by (EVEN ZERO)", &[])
        .exits(2)
        .says("names no rule set");
    check("1. even(z)  by (EVEN ZERO)", &["--rules", "naturals"]).exits(0);
}

#[test]
fn a_file_cannot_leave_out_the_rules_that_it_is_held_to_or_hide_its_facts() {
    let cheat = "rules graphs\nwithout AB\n1. safe(a)  by (SAFE)";
    check(cheat, &[]).exits(0).says("without rule (AB)");
    check(cheat, &["--rules", "graphs"]).exits(1);
    let folder = Folder::with(&[("edges", "x → y")]);
    folder
        .run(&[
            "prove",
            "graphs",
            "safe(a)",
            "--without",
            "AB",
            "--with",
            "edges",
            "--save",
            "d.json",
        ])
        .exits(0);
    folder
        .run(&["check", "d.json"])
        .exits(0)
        .says("assuming x → y");
    folder
        .run(&["check", "d.json", "--rules", "graphs"])
        .exits(1);
}
