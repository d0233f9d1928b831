//! `gentzen test --suggest`: cases for the mutants that survive.

use crate::common::{Folder, command, repository, snapshot};

const RULES: &str = "
sort n ::= z | s(n)
judgement even(n)
judgement small(n)

--- (ZERO)
even(z)

even(n)
--- (STEP)
even(s(s(n)))

--- (NONE)
small(z)

even(n)    n ≠ z
--- (SOME)
small(s(n))
";

/// No case asks `small`, so its examples have to come from the solver.
const CASES: &str = "defaults
  rules even.rules
  tags mine

case four is even
  goal even(s(s(s(s(z)))))
  expect derivable
";

fn even() -> Folder {
    Folder::with(&[("t/even.rules", RULES), ("t/even.cases", CASES)])
}

#[test]
fn pasted_suggestions_notice_every_mutant() {
    let folder = even();
    let printed = folder
        .run(&["test", "t", "--mutate", "--suggest"])
        .exits(1)
        .out;
    snapshot("test_suggest", &printed);
    let (_, cases) = printed.split_once("# For a case file in t\n").unwrap();
    folder.write("t/even.cases", folder.read("t/even.cases") + cases);
    folder
        .run(&["test", "t", "--suggest"])
        .exits(0)
        .says("7 mutants: 7 noticed")
        .says("0 new cases");
}

#[test]
fn a_file_keeps_what_it_has_and_gets_paths_from_its_own_folder() {
    let folder = even();
    folder.write("t/more/new.cases", "format 1\n# Mine.\n");
    let suggest = |mutant| {
        folder.run(&[
            "test",
            "t",
            "--mutant",
            mutant,
            "--suggest=t/more/new.cases",
        ])
    };
    suggest("(NONE)")
        .exits(1)
        .says("1 new case for 1 of 1")
        .lacks("expect");
    suggest("(SOME) without premise 2").exits(1);
    let written = folder.read("t/more/new.cases");
    assert!(written.starts_with("format 1\n# Mine.\n") && written.contains("rules ../even.rules"));
    folder.run(&["test", "t"]).exits(0).says("3 passed");
    folder
        .run(&[
            "test",
            "t",
            "--mutant",
            "(NONE)",
            "--mutant",
            "(SOME) without premise 2",
        ])
        .exits(0)
        .says("2 mutants: 2 noticed");
}

#[test]
fn an_equivalent_mutant_gets_no_case_and_a_false_claim_of_one_fails() {
    let rules = format!("{RULES}\n--- (AGAIN)\neven(z)\n");
    let cases = format!("{CASES}\nequivalent NONE\n  reason Untrue.\n");
    let folder = Folder::with(&[("even.rules", &rules), ("even.cases", &cases)]);
    let suggest = |mutant| {
        [
            "test",
            "even.cases",
            "--suggest",
            "--tries",
            "200",
            "--mutant",
            mutant,
        ]
    };
    folder
        .run(&suggest("(AGAIN) dropped"))
        .exits(1)
        .says("none found: (AGAIN) dropped")
        .lacks("expect");
    folder
        .run(&["test", "even.cases", "--mutant", "(NONE)"])
        .exits(0);
    folder
        .run(&suggest("(NONE)"))
        .exits(1)
        .says("listed as equivalent, but a new case notices: (NONE) dropped");
    let report = folder
        .run(&[&suggest("dropped")[..], &["--format", "json"]].concat())
        .json();
    let of = |rule: &str| {
        let mut mutants = report["mutants"].as_array().unwrap().iter();
        mutants.find(|it| it["rule"] == rule).unwrap()["suggestion"].clone()
    };
    assert!(
        of("NONE")
            .as_str()
            .unwrap()
            .contains("goal small(z)\n  expect derivable")
    );
    assert!(of("AGAIN").is_null());
}

fn plans() -> Folder {
    let cases = "case tasks in an order
  schema plan.rules
  document | <plan><task id=\"eat\"><after task=\"cook\"/></task><task id=\"cook\"/></plan>
  replace <task id=\"cook\"/>
  by <task id=\"cook\"/><task id=\"wash\"/>
  expect valid
";
    let folder = Folder::with(&[("plan.cases", cases)]);
    for name in ["plan.rules", "plan.rnc"] {
        let path = repository().join("specs/own-format").join(name);
        folder.write(name, std::fs::read(path).unwrap());
    }
    folder
}

#[test]
fn a_format_gets_documents_that_are_the_same_on_any_threads() {
    let folder = plans();
    let suggest = |threads, seed| {
        let mut command = command(&folder.path(""));
        command.args(["test", ".", "--suggest", "--tries", "600", "--seed", seed]);
        command
            .env("RAYON_NUM_THREADS", threads)
            .output()
            .unwrap()
            .stdout
    };
    let first = suggest("1", "1");
    assert_eq!(first, suggest("3", "1"));
    assert_ne!(first, suggest("3", "2"));
    folder.run(&["test", ".", "--suggest=new.cases"]).exits(1);
    let written = folder.read("new.cases");
    assert!(
        written.contains("document | <plan") && !written.contains("goal"),
        "{written}"
    );
    folder
        .run(&["test", ".", "--mutate"])
        .exits(0)
        .says(" 0 survived");
}

#[test]
fn a_schema_is_varied_where_no_document_would_tell() {
    let cases = "case an ID
  schema
    | <schema xmlns=\"http://www.w3.org/2001/XMLSchema\">
    |   <complexType name=\"t\"><attribute name=\"a\" type=\"ID\"/><attribute name=\"b\" type=\"ID\"/></complexType>
    |   <attribute name=\"c\" type=\"int\"/>
    | </schema>
  expect incorrect
";
    Folder::with(&[("ids.cases", cases)])
        .run(&[
            "test",
            ".",
            "--suggest",
            "--mutant",
            "(3.4.6 TWO IDS) without premise 7",
        ])
        .exits(1)
        .says("Cut down from \"an ID\"")
        .says("expect correct")
        .lacks("name=\"c\" type=\"int\"/>\n    | </schema>");
}

#[test]
fn mistakes_are_refused() {
    let folder = even();
    folder
        .run(&["test", "t", "--mutant", "(SOMETIMES)"])
        .exits(2)
        .says("none of the 7 mutants has `(SOMETIMES)`");
    folder
        .run(&["test", "t", "--seed", "1"])
        .exits(2)
        .says("--suggest");
    folder
        .run(&["test", "t", "--suggest=nowhere/new.cases"])
        .exits(2)
        .says("nowhere/new.cases")
        .says("no such folder");
    let rules = folder.read("t/even.rules");
    folder
        .run(&["test", "t", "--suggest=t/even.rules"])
        .exits(2)
        .says(".cases");
    assert_eq!(folder.read("t/even.rules"), rules);
}
