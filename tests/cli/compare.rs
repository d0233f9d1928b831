//! `gentzen test` under edited rules: which rule is to blame, what is undecided, and the reports for CI.

use serde_json::{Value, json};

use crate::common::{Folder, Run, gentzen};

const RULES: &str = "
sort n ::= z | s(n)
judgement even(n)
judgement odd(n)
judgement small(n)

--- (ZERO)
even(z)

odd(n)
--- (STEP)
even(s(n))

even(n)
--- (STEP)
odd(s(n))

even(n)    not(odd(n) or n = s(s(z)))
--- (FEW)
small(n)
";

const CASES: &str = "
defaults
  rules numbers.rules
  expect derivable

case two is even
  goal even(s(s(z)))

case zero is small
  goal small(z)

case two is not small
  goal small(s(s(z)))
  expect not derivable
";

/// A folder whose `edit.rules` imports the cases' rules, and goes on with `edit`.
fn edited(edit: &str) -> Folder {
    let edit = format!("import numbers.rules\n\n{edit}");
    Folder::with(&[
        ("numbers.rules", RULES),
        ("n.cases", CASES),
        ("edit.rules", &edit),
    ])
}

fn compare(folder: &Folder, flags: &[&str]) -> Run {
    folder.run(
        &[
            &["test", "n.cases", "--rules", "edit.rules", "--compare"],
            flags,
        ]
        .concat(),
    )
}

/// Each changed case, by its name, with the rules that are held responsible.
fn blamed(edit: &str) -> Value {
    let report = compare(&edited(edit), &["--format", "json"]).json();
    let cases = report["changes"]["cases"].as_array().unwrap().iter();
    Value::from_iter(cases.map(|it| (it["name"].as_str().unwrap(), it["responsible"].clone())))
}

#[test]
fn a_changed_rule_that_a_case_uses_is_not_blamed_for_what_another_does() {
    let edit =
        "z = z\n--- (ZERO)\neven(z)\n\neven(n)    not(odd(n) or n = z)\n--- (FEW)\nsmall(n)\n";
    let expected =
        json!({"two is even": ["ZERO"], "zero is small": ["FEW"], "two is not small": ["FEW"]});
    assert_eq!(blamed(edit), expected);
}

#[test]
fn two_changes_are_both_blamed_if_either_is_enough_or_both_are_needed() {
    let either = "drop (ZERO)\ndrop (STEP)    from odd(n)\ndrop (FEW)\n";
    assert_eq!(
        blamed(either),
        json!({"two is even": ["ZERO", "STEP"], "zero is small": ["ZERO", "FEW"]})
    );
    let both = "judgement tiny(n)\n\n--- (TWO)\ntiny(s(s(z)))\n\n--- (FIVE)\ntiny(s(s(s(s(s(z))))))\n\ntiny(n)\n--- (TINY)\nsmall(n)\n";
    assert_eq!(blamed(both), json!({"two is not small": ["TINY", "TWO"]}));
}

#[test]
fn an_erratum_is_blamed_only_for_its_own_case() {
    let cases = ["test", "specs/oda/errata.cases", "--name", "E11 applied"];
    let run = gentzen(
        &[
            &cases[..],
            &["--without", "E11", "--without", "E13", "--compare"],
        ]
        .concat(),
    );
    run.exits(1)
        .says("is derivable, because of (2.119 IsLogicalContentPortionId)\n");
}

#[test]
fn an_undecided_case_is_no_flip() {
    let folder = edited("small(s(n))\n--- (FEW)\nsmall(n)\n");
    let run = compare(&folder, &["--max-search", "2000", "--junit", "r.xml"]).exits(3);
    assert!(!run.out.contains("because of"), "{}", run.out);
    run.says("zero is small: was derivable, is undecided\n")
        .says("0 flipped and 0 have another derivation; 2 are undecided");
    assert!(
        folder
            .read("r.xml")
            .contains(r#"tests="3" failures="0" errors="2""#)
    );
    let report = compare(&folder, &["--max-search", "2000", "--format", "json"]).json();
    assert_eq!(
        (&report["status"], &report["changes"]["cases"]),
        (&json!(3), &json!([]))
    );
    assert_eq!(report["changes"]["undecided"][0]["name"], "zero is small");
}

#[test]
fn flips_and_survivors_are_failures_in_junit() {
    let folder = edited("drop (FEW)\n");
    compare(&folder, &["--junit", "r.xml"]).exits(1);
    let xml = folder.read("r.xml");
    assert!(
        xml.contains(r#"tests="3" failures="1" errors="0""#),
        "{xml}"
    );
    assert!(
        xml.contains(r#"<failure message="was derivable, is not derivable, because of (FEW)">"#),
        "{xml}"
    );

    let run = folder
        .run(&["test", "n.cases", "--mutate", "--junit", "r.xml"])
        .exits(1);
    let (xml, survivors) = (
        folder.read("r.xml"),
        run.out.matches("  survived: ").count(),
    );
    assert!(
        survivors > 0 && xml.matches("<failure message=\"survived").count() == survivors,
        "{xml}"
    );
    assert!(
        xml.contains(
            r#"name="(FEW) without premise 1, even(n)" classname="mutants of numbers.rules""#
        ),
        "{xml}"
    );
    folder.write(
        "any.rnc",
        "start = any  any = element * { attribute * { text }*, mixed { any* } }",
    );
    folder.run(&["validate", "any.rnc", "r.xml"]).exits(0);
}

#[test]
fn a_set_stands_in_for_the_bundled_one_that_it_imports() {
    let cases = "case two\n  schema | element r { element a { empty }+ }\n  document | <r><a/><a/></r>\n  expect valid\n";
    let folder = Folder::with(&[
        ("r.cases", cases),
        ("once.rules", "import relaxng\ndrop (oneOrMore 2)\n"),
    ]);
    folder
        .run(&["test", "r.cases", "--rules", "once.rules"])
        .exits(1)
        .says("expected valid, but it is invalid");
    let run = folder.run(&[
        "test",
        "r.cases",
        "--rules",
        "relaxng=once.rules",
        "--compare",
    ]);
    run.exits(1)
        .says("was valid, is invalid, because of (oneOrMore 2)");
}

#[test]
fn a_drop_of_a_shared_name_says_so_and_can_name_one_judgement() {
    let note = "edit.rules:3: `drop (STEP)` takes out 2 rules, of `even(n)` and `odd(n)`";
    let folder = edited("drop (STEP)\n");
    folder
        .run(&["prove", "edit.rules", "odd(s(z))"])
        .exits(1)
        .says(note);
    folder.run(&["rules", "edit.rules"]).exits(0).says(note);
    compare(&folder, &[]).exits(1).says(note);

    let folder = edited("drop (STEP)    from even(n1)\n");
    assert_eq!(
        folder
            .run(&["prove", "edit.rules", "odd(s(z))"])
            .exits(0)
            .err,
        ""
    );
    folder
        .run(&["prove", "edit.rules", "even(s(s(z)))"])
        .exits(1);

    let run = edited("drop (STEP)    from small(n)\n").run(&["rules", "edit.rules"]);
    run.exits(2)
        .says("edit.rules:3:16")
        .says("`even(n)` and `odd(n)`");
}
