//! Answers as students type them, and what they are told of their mistakes.

use crate::common::{Folder, Run, gentzen};

const SWAP: &str = "p ∧ q ⊢ q ∧ p";

fn check(rules: &str, text: &str, flags: &[&str]) -> Run {
    Folder::with(&[("d.txt", text)]).run(&[&["check", "d.txt", "--rules", rules], flags].concat())
}

/// The four steps for [`SWAP`], each with its number and its grounds.
fn swap(numbers: [&str; 4], grounds: [&str; 4]) -> String {
    let claims = ["p & q", "q", "p", "q & p"];
    let line = |at: usize| format!("{}p & q |- {}{}\n", numbers[at], claims[at], grounds[at]);
    (0..4).map(line).collect()
}

const NUMBERS: [&str; 4] = ["1. ", "2. ", "3. ", "4. "];
const GROUNDS: [&str; 4] = [
    " by (HYP)",
    " by (&E2) from 1",
    " by (&E1) from 1",
    " by (&I) from 2, 3",
];

#[test]
fn lines_are_numbered_and_justified_in_many_ways() {
    let numbers = [
        ["(1) ", "(2) ", "(3) ", "(4) "],
        ["1) ", "2) ", "3) ", "4) "],
        ["[1] ", "[2] ", "[3] ", "[4] "],
        ["1: ", "2: ", "3: ", "4: "],
        ["1.", "2. ", "3.", "4."],
        ["1  ", "2  ", "3  ", "4  "],
    ];
    let grounds = [
        [
            " by hyp.",
            r" by /\E2 from line 1",
            " By ^E1 on 1",
            " by and-intro from lines 2 and 3",
        ],
        ["  (HYP)", "  (∧E₂) 1", "  (∧E1) (1)", "  (∧I) 2,3"],
        ["\tHYP", "\t&E2 1", "\t&e1, 1", "\t&I 2-3"],
        [" [Hyp]", " [&E2 1]", " (&E1, 1)", " [&I 2, 3]"],
        ["   HYP", "   1 &E2", "   1, &E1", "   2,3 &I"],
        [
            "\n  by rule HYP",
            " from 1 by (&E2)",
            " by (&E1)\n  from 1",
            " by (&I) from 3 & 2",
        ],
    ];
    let texts = numbers.map(|it| swap(it, GROUNDS));
    for text in texts.into_iter().chain(grounds.map(|it| swap(NUMBERS, it))) {
        let run = check("deduction", &text, &["--goal", SWAP]);
        assert!(run.out.starts_with("checked"), "{text}{}", run.both());
    }
}

#[test]
fn a_heading_and_a_closing_word_are_passed_over() {
    let heading = "Ada Lovelace\n17 March\n1. Swapping\n-----------\nwith help from Charles\n\n";
    let text = format!(
        "{heading}{}\nQ.E.D. (checked by hand)\n",
        swap(NUMBERS, GROUNDS)
    );
    check("deduction", &text, &["--goal", SWAP]).exits(0);
}

#[test]
fn what_a_word_processor_or_a_chatty_student_adds_does_no_harm() {
    let texts = [
        "\u{feff}1.\t{p}\u{a0}|– p,\tby (HYP) (as p is there)\r\n2.\t{} |– p –> p\tby (–>I) from (1), QED\r\n",
        "1. p |- p by HYP -- easy\n2. . |- p => p by =>I 1\n\nNotes:\n1. It was hard",
        "p |- p  (HYP)\n------- (->I)\nempty |- p -> p",
        "(HYP) -----\n      p  |-  p\n(->I) ------\n    empty  |-  p -> p",
    ];
    for text in texts {
        let run = check("deduction", text, &["--goal", "∅ ⊢ p → p"]);
        assert!(run.out.starts_with("checked"), "{text}{}", run.both());
    }
}

#[test]
fn customary_spellings_are_read_where_the_set_gives_them_no_meaning() {
    for goal in [
        r"p /\ !p |- _|_ \/ q",
        "p && ~p ⊢ ⊥ v q",
        r"p \land \neg p \vdash \bot \lor q",
    ] {
        gentzen(&["prove", "deduction", goal])
            .exits(0)
            .says("p ∧ ¬p ⊢ ⊥ ∨ q");
    }
    gentzen(&["prove", "deduction", r"v |- v \/ q"]).says("v ⊢ v ∨ q");
    gentzen(&["prove", "lambda", r"{} |- \x:Bool. x : ?tau"]).says("τ = Bool → Bool");
    let own = "symbol ⊕  ascii xor  ascii <+>\nsort a ::= o | a ⊕ a  left 1\njudgement ok(a)\n\n--- (⊕)\nok(a ⊕ a)\n";
    let folder = Folder::with(&[("t.rules", own)]);
    folder
        .run(&["prove", "t.rules", "ok(o <+> o)", "--ascii"])
        .exits(0)
        .says("ok(o xor o)   (xor)");
}

#[test]
fn a_tree_is_read_however_it_is_lined_up_and_its_errors_are_placed() {
    let tree = "Ada
--------- HYP      ---- (hyp)
p&q |- p&q          p & q |- p & q
-------- &E2   ======= &E1
 p&q |- q           p & q |- p
______________________________ &I
      p & q |- q & p
done";
    check("deduction", tree, &["--goal", SWAP]).exits(0);
    check("deduction", &tree.replace("&E1", "&E2"), &[])
        .exits(1)
        .says("d.txt:5:21: line 5b: ")
        .says("rule (∧E1) would fit");
    let printed = [
        ("deduction", "¬(p ∨ q) ⊢ ¬p ∧ ¬q"),
        ("imp", "⟨x := 2; y := x × x, ∅⟩ ⇓ x ↦ 2, y ↦ 4, ∅"),
        ("lambda", "∅ ⊢ λx:Bool. λy:Bool. x : Bool → Bool → Bool"),
    ];
    for (rules, goal) in printed {
        let tree = gentzen(&["prove", rules, goal, "--format", "tree", "--width", "120"]).out;
        let run = check(rules, &tree, &["--goal", goal]);
        assert!(run.out.starts_with("checked"), "{tree}{}", run.both());
    }
}

#[test]
fn a_line_that_cannot_be_read_is_one_error_and_the_others_are_still_checked() {
    let right = swap(NUMBERS, GROUNDS);
    let damages = [
        ("|- q by", "|- q & & by"),
        (" by (&E2) from 1", ""),
        ("2. ", ""),
    ];
    for (old, new) in damages {
        let run = check("deduction", &right.replacen(old, new, 1), &[]).exits(2);
        assert_eq!(run.both().matches("d.txt:").count(), 1, "{}", run.both());
        run.says("d.txt:2:");
    }
    let twice = right.replace("|- q by", "|- ) by").replace("&E1", "&E2");
    check("deduction", &twice, &[])
        .says("d.txt:2:")
        .says("d.txt:3:1: line 3");
}

#[test]
fn an_answer_is_held_to_the_goal_and_to_the_given_facts() {
    let sum = "1. z + z = z  by (PLUS ZERO)\n2. s(z) + z = s(z)  by (PLUS SUCC) from 1";
    for goal in ["s(z) + z = s(z)", "s(z) + z = ?k", "s(z) + z = s(?n)"] {
        check("naturals", sum, &["--goal", goal]).exits(0);
    }
    for goal in [
        "z + z = z",
        "even(z)",
        "s(z) + z = s(s(?k))",
        "?n + ?n = s(z)",
    ] {
        check("naturals", sum, &["--goal", goal])
            .exits(1)
            .says("but the goal is");
    }
    let searched = "1. even(z) and even(z)  by computation";
    check("naturals", searched, &["--goal", "even(z)"]).exits(1);
    check("naturals", searched, &["--goal", "even(z) and even(z)"]).exits(2);

    let own = "with mine\n1. x → x  by assumption\n2. x ⇝ x  by (EDGE) from 1";
    let folder = Folder::with(&[("d.txt", own), ("mine", "x → x")]);
    let held = ["check", "d.txt", "--rules", "graphs"];
    folder.run(&held).exits(1).says("not among the facts");
    folder
        .run(&[&held[..], &["--with", "mine"]].concat())
        .exits(0);
    folder
        .run(&[
            "prove", "graphs", "x ⇝ x", "--with", "mine", "--save", "d.json",
        ])
        .exits(0);
    folder.run(&["check", "d.json", "--goal", "x ⇝ x"]).exits(0);
    folder.run(&["check", "d.json", "--goal", "a ⇝ x"]).exits(1);
    folder
        .run(&["check", "d.json", "--goal", "x ⇝ x", "--rules", "graphs"])
        .exits(1);
}

#[test]
fn feedback_names_the_rule_the_lines_or_the_value_that_would_fit() {
    let right = swap(NUMBERS, GROUNDS);
    check("deduction", &right.replace("&I", "->I"), &[])
        .exits(1)
        .says("help: rule (∧I) would fit");
    check("deduction", &right.replace("2, 3", "1, 3"), &[])
        .exits(1)
        .says("help: rule (∧I) gives this from lines 2, 3");
    let square = "1. ⟨3, ∅⟩ ⇓ 3  by (NUM)\n2. ⟨3 × 3, ∅⟩ ⇓ 6  by (MUL) from 1, 1";
    check("imp", square, &[]).exits(1).says("it computes to 9");
    check("imp", "1. sum(1, 2) = 4  by computation", &[])
        .exits(1)
        .says("that is, 3 = 4");
    check("imp", "1. ⟨x, ∅⟩ ⇓ 0  by (VAR)", &[])
        .exits(1)
        .says("it has no value");
}

#[test]
fn ascii_is_printed_throughout_and_reads_back() {
    let calls: [&[&str]; 5] = [
        &["rules", "deduction"],
        &["rules", "lambda"],
        &["prove", "deduction", "p → q ⊢ ¬q → ¬p"],
        &["prove", "deduction", "p ∨ q ⊢ p", "--all-failures"],
        &["prove", "lambda", "∅ ⊢ λx:Bool. x x : ?τ"],
    ];
    for call in calls {
        for format in ["text", "tree", "typed"] {
            let printed = gentzen(&[call, &["--ascii", "--format", format]].concat()).both();
            assert!(printed.is_ascii() && !printed.is_empty(), "{printed}");
        }
    }
    let goal = "p ∨ q, ¬p ⊢ q ∧ q";
    let typed = gentzen(&["prove", "deduction", goal, "--ascii", "--format", "typed"]).out;
    check("deduction", &typed, &["--goal", goal]).exits(0);
    let wrong = check("deduction", &typed.replace("(&I)", "(->I)"), &["--ascii"]).exits(1);
    assert!(wrong.says("rule (&I) would fit").both().is_ascii());
}

#[test]
fn the_prompt_saves_what_check_reads() {
    let folder = Folder::with(&[]);
    let lines = ":prove p & q |- q & p\n:apply &I\n:save half.txt\n:auto\n:auto\n:save whole.txt\n";
    folder
        .run_on(&["repl", "deduction"], lines.as_bytes())
        .says("saved in half.txt, with holes");
    folder
        .run(&["check", "half.txt", "--goal", SWAP])
        .exits(1)
        .says("incomplete");
    folder.run(&["check", "whole.txt", "--goal", SWAP]).exits(0);
}
