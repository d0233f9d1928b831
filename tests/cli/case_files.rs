//! `gentzen test`: case files, pins, coverage, mutation and comparison.

use crate::common::{Folder, gentzen, snapshot};

const RULES: &str = "
sort n ::= z | s(n)
judgement even(n)
judgement small(n)

section 1

--- (ZERO)
even(z)

even(n)
--- (STEP)
even(s(s(n)))

section 2

--- (NONE)
small(z)

even(n)    n ≠ z
--- (SOME)
small(s(n))
";

const CASES: &str = "format 1
defaults
  rules even.rules

case two is even
  tags 1.2 quick
  goal even(s(s(z)))
  expect derivable
  pin

case three is not
  tags 1
  goal
    | even(
    |   s(s(s(z))))
  expect not derivable
  says (STEP) fails at even(s(z))

case zero is small
  tags 2
  goal small(z)
  expect derivable
";

fn even() -> Folder {
    let folder = Folder::with(&[("t/even.rules", RULES), ("t/even.cases", CASES)]);
    folder.run(&["test", "t", "--bless"]).exits(0);
    folder
}

#[test]
fn cases_are_filtered_by_name_and_by_section() {
    let folder = even();
    folder
        .run(&["test", "t"])
        .exits(0)
        .says("3 passed, 0 failed");
    folder.run(&["test", "t", "--tag", "1"]).says("2 passed");
    folder
        .run(&["test", "t", "--tag", "1", "--name", "three"])
        .says("1 passed");
    folder
        .run(&["test", "t", "--tag", "3"])
        .exits(2)
        .says("none of the 3 cases");
    Folder::with(&[("notes.txt", "")])
        .run(&["test", "."])
        .exits(2)
        .says("no case here");
}

#[test]
fn an_undecided_case_never_passes() {
    even()
        .run(&["test", "t", "--max-search", "1"])
        .exits(1)
        .says("expected not derivable, but it is undecided");
}

#[test]
fn documents_are_inline_or_changed_copies_and_errors_have_places() {
    let cases = "
defaults
  schema | element a { external 'b.rnc' }
  file b.rnc | element b { xsd:int }*

case inline
  document
    | <a>
    |   <c/>
    | </a>
  expect invalid at 2:3
  says element \"c\"

case changed
  document kept.xml
  replace 1
  by one
  expect invalid at 1

case misplaced
  document | <a><c/></a>
  expect invalid at 1:1

case missing
  schema missing.rng
  expect incorrect
";
    let folder = Folder::with(&[("x.cases", cases), ("kept.xml", "<a><b>1</b></a>")]);
    snapshot(
        "test_failures",
        &folder
            .run(&["test", "x.cases"])
            .exits(1)
            .says("2 passed, 2 failed")
            .out,
    );
    assert_eq!(folder.read("kept.xml"), "<a><b>1</b></a>");
}

#[test]
fn a_table_of_cases_is_read() {
    let table = "\"id\"\texpect\tschema\tdocument\tnote\r\nyes\tvalid\ts.rnc\ta.xml\tsection 6.1\r\nno\tvalid\ts.rnc\tb.xml\t\r\nbroken\tincorrect\tt.rnc\t\t\r\n";
    let files = [
        ("cases.tsv", table),
        ("s.rnc", "element a { empty }"),
        ("t.rnc", "element {"),
        ("a.xml", "<a/>"),
        ("b.xml", "<b/>"),
    ];
    let folder = Folder::with(&files);
    folder
        .run(&["test", "cases.tsv"])
        .exits(1)
        .says("cases.tsv:3: no: failed")
        .says("2 passed, 1 failed");
    folder
        .run(&["test", ".", "--tag", "6"])
        .exits(0)
        .says("1 passed");
}

#[test]
fn mistakes_in_a_case_file_are_shown_at_their_place() {
    let mistakes = [
        ("case a\n  gaol even(z)\n", "2:3: `gaol` is no field"),
        (
            "case a\n  rules msl\n  goal x\n",
            "1:1: this has no `expect`",
        ),
        (
            "case a\n  rules msl\n  goal x\n  expect undecided\n",
            "4:3: expected one of",
        ),
        ("case a\n  replace x\n", "2:3: `replace` needs `by`"),
        ("case a\ngoal x\n", "1:1: this has neither"),
        (
            "format 2\n",
            "1:1: this Gentzen reads case files of format 1",
        ),
    ];
    for (text, error) in mistakes {
        Folder::with(&[("x.cases", text)])
            .run(&["test", "x.cases"])
            .exits(2)
            .says(error);
    }
}

#[test]
fn a_pinned_tree_differs_at_its_first_changed_step_until_it_is_blessed() {
    let folder = even();
    snapshot("test_pins", &folder.read("t/even.trees"));
    folder.edit("t/even.rules", "(ZERO)", "(BASE)");
    let run = folder.run(&["test", "t"]).exits(1);
    run.says("at line 2 of the tree")
        .says("- └ even(z)   (ZERO)")
        .says("+ └ even(z)   (BASE)");
    folder
        .run(&["test", "t", "--bless", "--name", "three"])
        .exits(0);
    assert!(folder.read("t/even.trees").contains("(ZERO)"));
    folder.run(&["test", "t", "--bless"]).exits(0);
    folder.run(&["test", "t"]).exits(0);
}

#[test]
fn trees_are_the_same_with_any_number_of_threads() {
    let trees = |threads| {
        let mut command = crate::common::command(crate::common::repository());
        command
            .env("RAYON_NUM_THREADS", threads)
            .args(["test", "specs/relaxng", "--explain"]);
        command.output().unwrap().stdout
    };
    assert!(trees("1") == trees("5"));
}

#[test]
fn junit_is_well_formed_whatever_the_cases_say() {
    let folder = even();
    folder.edit(
        "t/even.cases",
        "case zero is small\n  tags 2\n  goal small(z)",
        "case <&\"\u{9b}>\n  goal small(s(z))",
    );
    folder.run(&["test", "t", "--junit", "out.xml"]).exits(1);
    let schema = "any = attribute * { text }*
        start = element testsuites { any, element testsuite { any, element testcase { any }+,
          element testcase { any, element failure { any, text } } } }";
    folder.write("junit.rnc", schema);
    folder.run(&["validate", "junit.rnc", "out.xml"]).exits(0);
    assert!(folder.read("out.xml").contains(r#"tests="3" failures="1""#));
}

#[test]
fn coverage_and_mutation_name_what_the_cases_miss() {
    let folder = even();
    snapshot(
        "test_coverage",
        &folder
            .run(&["test", "t", "--coverage", "--mutate"])
            .exits(1)
            .out,
    );
    let report = folder
        .run(&["test", "t", "--coverage", "--format", "json"])
        .exits(0)
        .json();
    assert_eq!(report["coverage"][0]["rules_used"], 3);
    let page = folder.run(&["test", "t", "--format", "html"]).exits(0).out;
    assert!(page.contains(r#"<div class="name missed">(SOME)"#));
    let more = "
case three is small
  goal small(s(s(s(z))))
  expect derivable

case two is not
  goal small(s(s(z)))
  expect not derivable

equivalent SOME
  premise 2
  reason For the test's sake.
";
    folder.write("t/even.cases", [CASES, more].concat());
    folder
        .run(&["test", "t", "--mutate"])
        .exits(0)
        .says("6 noticed")
        .says("1 equivalent, 0 survived");
}

#[test]
fn a_mutant_of_a_mended_rule_leaves_the_printed_one_alone() {
    let rules = r#"
definition 1 "Small."
∀n (IsSmall(n) iff n < 3)

erratum E1 "Not too small."
case { not IsSmall(0) }
in 1 replace { n < 3 } by { n < 3 and n > 0 and n ≠ 2 }
"#;
    let cases = "
defaults
  rules small.imcl

case mended
  goal IsSmall(1)
  expect derivable

case printed
  goal IsSmall(5)
  as-printed
  expect not derivable
";
    Folder::with(&[("small.imcl", rules), ("small.cases", cases)])
        .run(&["test", "small.cases", "--mutate"])
        .exits(1)
        .says("survived: (1 IsSmall) without premise 3");
}

#[test]
fn an_editor_learns_which_cases_flipped_and_why() {
    let folder = Folder::with(&[]);
    folder
        .run(&["rules", "relaxng", "--export", "copy"])
        .exits(0);
    folder.edit(
        "copy/6-semantics.rules",
        "m1, m2 =~ <group>",
        "m2, m1 =~ <group>",
    );
    let copy = folder.path("copy");
    let call = [
        "test",
        "specs/relaxng",
        "--tag",
        "6.2.2",
        "--rules",
        copy.to_str().unwrap(),
        "--compare",
    ];
    snapshot("test_compare", &gentzen(&call).exits(1).out);
    gentzen(&["test", "specs/relaxng", "--as-printed", "--compare"])
        .exits(1)
        .says("content that is not allowed: was correct, is incorrect, because of (notAllowed)");
    gentzen(&["test", "specs/relaxng", "--tag", "6.1", "--compare"])
        .exits(0)
        .says("0 flipped and 0");
}
