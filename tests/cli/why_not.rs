//! Why not, for a user's own rules: the failure tree, headlines, messages, and "undecided".

use crate::common::{Folder, snapshot};

const TYPES: &str = r#"
title "Types"
sort n ::= integer
sort t "type" ::= Int | Bool
sort e "expression" ::=
  | n
  | true
  | e + e    left 10
  | if e then e else e    right 5
sort es ::=
  | ( )    empty
  | es; es    sequence 1
  | e
judgement e : t    given e    reads "{e} has the type {t}"
judgement sums(es)
judgement plain(e)
judgement branches(e)    reads "{e} branches"
judgement n1 < n2    builtin less
function sum(n1, n2) = n    builtin plus
judgement small(n)
judgement flags(es1, es2)

section 1 "Types"

------- (NUMBER)
n : Int

----------- (TRUE)
true : Bool

e1 : Int    e2 : Int
-------------------- (ADD)
e1 + e2 : Int

e1 : Bool    e2 : t    e3 : t
----------------------------- (IF)
if e1 then e2 else e3 : t

for all e in es: e : Int
------------------------ (SUMS)
sums(es)

not(branches(e))
---------------- (PLAIN)
plain(e)

------------------------------- (HERE)    says "it has the condition {e1}"
branches(if e1 then e2 else e3)

branches(e1) or branches(e2)
---------------------------- (BELOW)
branches(e1 + e2)

sum(n, n) < 10
-------------- (SMALL)
small(n)

n < 0
------------- (NEGATIVE)
small(n)

es2 = [e in es1 | e : Bool]
--------------------------- (FLAGS)
flags(es1, es2)
"#;

fn types() -> Folder {
    Folder::with(&[("t.rules", TYPES)])
}

fn refusals(folder: &Folder, goals: &[&str], flags: &[&str]) -> String {
    let refusal = |&goal| {
        folder
            .run(&[&["prove", "t.rules", goal], flags].concat())
            .exits(1)
            .both()
    };
    goals.iter().map(refusal).collect::<Vec<_>>().join("\n")
}

#[test]
fn rules_with_no_templates_get_a_headline_and_a_tree() {
    let goals = [
        "1 + (if true then 2 else true) : t",
        "sums(1; 2 + true; 3)",
        "plain(1 + (if true then 1 else 2))",
        "small(7)",
        "branches(1 + 2)",
        "flags(1; true, 1)",
        "1 : Bool",
    ];
    snapshot(
        "why_not_without_templates",
        &refusals(&types(), &goals, &[]),
    );
}

#[test]
fn the_other_rules_are_shown_on_request_and_repeats_once() {
    let goals = ["small(7)", "branches((1 + 2) + (1 + 2))"];
    snapshot(
        "why_not_all_failures",
        &refusals(&types(), &goals, &["--all-failures"]),
    );
}

#[test]
fn a_long_path_keeps_its_ends() {
    let goal = format!("true{} : t", " + 1".repeat(3000));
    let run = types().run(&["prove", "t.rules", &goal]).exits(1);
    assert!(
        run.out.lines().take_while(|it| *it != "where").count() <= 25,
        "{}",
        run.out
    );
    run.says("2987 steps")
        .says("derivable instead: true : Bool");
}

#[test]
fn a_cut_by_a_hint_is_marked() {
    let folder = types();
    folder.write("t.hints", "n < 0\n--- hint for (SMALL)\nsmall(n)\n");
    let run = folder.run(&["prove", "t.rules", "small(7)", "--all-failures"]);
    run.exits(1)
        .says("(SMALL) is not tried: a hint rules it out");
}

#[test]
fn the_tree_is_in_the_json_report() {
    let run = types().run(&[
        "prove",
        "t.rules",
        "plain(if true then 1 else 2)",
        "--format",
        "json",
    ]);
    snapshot("why_not_json", &run.exits(1).out);
}

const MESSAGES: &str = r#"
e : t'
------ why not
e : t
  says "{e} is a {t'}, where a {t} is needed"    help "convert it"    cites (ADD)
"#;

#[test]
fn the_deepest_goal_with_a_message_gives_the_headline() {
    let folder = types();
    folder.write("t.messages", MESSAGES);
    snapshot(
        "why_not_with_a_template",
        &refusals(&folder, &["sums(1 + (2 + true))"], &[]),
    );
}

#[test]
fn messages_are_read_only_after_a_failure_and_change_no_verdict() {
    let folder = types();
    folder.write("t.messages", MESSAGES.replace("{t}", "{t9}"));
    assert_eq!(
        folder.run(&["prove", "t.rules", "1 : Int"]).exits(0).err,
        ""
    );
    let run = folder.run(&["prove", "t.rules", "1 + true : Int"]).exits(1);
    run.says("the messages are off: t.messages:5:3: this rule has no variable `t9`")
        .says("rule (ADD) needs that true");
    folder
        .run(&["rules", "t.rules"])
        .exits(2)
        .says("t.messages:5:3:");

    folder.write("t.messages", "--- (ANY)\ne : Int\n");
    let run = folder.run(&["prove", "t.rules", "true : Int"]).exits(1);
    run.says("messages can't add a rule");
}

#[test]
fn undecided_names_the_limit_the_rule_and_the_goal() {
    let rules = "sort n ::= natural\nfunction n1 + n2 = n    builtin plus    left 10\n\
                 judgement start(n)\njudgement up(n)\n\n\
                 up(n)\n--- (START)\nstart(n)\n\nup(n + 1)\n--- (UP)\nup(n)\n";
    let folder = Folder::with(&[("up.rules", rules)]);
    let run = folder
        .run(&["prove", "up.rules", "start(0)", "--max-search", "50000"])
        .exits(3);
    run.says("limit of 50000 moves; raise it with --max-search")
        .says("in (UP) 100%, mostly on the goal up(");
}
