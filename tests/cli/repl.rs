//! `gentzen repl`, fed through a pipe.

use std::io::{BufRead, BufReader, Write};

use crate::common::{Folder, command, snapshot};

/// Each line, with what it added to the output.
fn transcript(set: &str, lines: &[&str]) -> String {
    let input: String = lines
        .iter()
        .map(|line| format!("{line}\n:mark\n"))
        .collect();
    let out = Folder::with(&[])
        .run_on(&["repl", set], input.as_bytes())
        .exits(0)
        .out;
    let responses = out.split("there is no command `:mark`; :help lists the commands\n");
    lines
        .iter()
        .zip(responses)
        .map(|(line, response)| format!("> {line}\n{response}"))
        .collect()
}

#[test]
fn goals_are_asked_and_explained() {
    let lines = [
        "s(z) + s(z) = ?n",
        "odd(s(s(z)))",
        ":why",
        "even(",
        ":show EVEN SUCC",
        ":format tree",
        "z < s(z)",
        ":undo",
    ];
    snapshot("repl_goals", &transcript("naturals", &lines));
}

#[test]
fn rules_are_applied_by_hand_and_undone() {
    let lines = [
        ":prove p ∧ q ⊢ q ∧ p",
        ":apply ⊥E",
        ":auto",
        ":undo",
        ":apply ∧I",
        ":apply ∧E2",
        ":apply ∧E2 with A = p",
        ":apply →I",
        ":apply 1",
        ":auto",
        ":auto",
    ];
    snapshot("repl_by_hand", &transcript("deduction", &lines));
    let lines = [
        ":prove ⟨1 × 2, ∅⟩ ⇓ 4",
        ":apply MUL",
        ":apply NUM",
        ":apply NUM",
    ];
    assert!(
        transcript("imp", &lines)
            .contains("that leads nowhere: rule (MUL) needs product(1, 2) = 4")
    );
}

#[test]
fn edited_rules_are_reloaded_and_broken_ones_leave_the_old_in_force() {
    let folder = Folder::with(&[(
        "t.rules",
        "sort n ::= a | b\njudgement ok(n)\n\n--- (R)\nok(a)\n",
    )]);
    let mut child = command(&folder.path(""))
        .args(["repl", "t.rules"])
        .spawn()
        .unwrap();
    let (mut input, mut output) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()).lines(),
    );
    let mut expect = |line: &str, response: &str| {
        writeln!(input, "{line}\n:mark").unwrap();
        let lines = output
            .by_ref()
            .map(Result::unwrap)
            .take_while(|it| !it.contains(":mark"));
        let said: String = lines.collect();
        assert!(said.contains(response), "{said}");
    };
    expect("ok(b)", "not derivable");
    folder.edit("t.rules", "ok(a)", "ok(b)");
    expect(":reload", "1 rules");
    folder.edit("t.rules", "ok(b)", "ok(");
    expect("ok(b)", "(R)");
    expect(":reload", "t.rules:5:");
    expect("ok(b)", "(R)");
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_rule_with_an_evaluation_context_is_offered_only_where_it_fits() {
    let said = transcript("callcc", &[":prove 1 + (2 + 3) ⟶ ?e", ":apply 1"]);
    assert!(
        said.contains("1. (ADD)") && !said.contains("(BETA)"),
        "{said}"
    );
    assert!(said.contains("done, and checked\ne = 1 + 5"), "{said}");
}
