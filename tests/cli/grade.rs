//! `gentzen grade`.

use crate::common::{Folder, gentzen, snapshot};

const SHEET: &str = "rules deduction
exercise same
  goal p ⊢ p
  marks 2.5
  only HYP
exercise left
  goal p ∧ q ⊢ p
  marks 4
exercise sum
  rules naturals
  goal s(z) + z = ?k
";
const SAME: &str = "1. p |- p  by HYP\n";
const LEFT: &str = "1. p & q |- p & q  by HYP\n2. p & q |- p  by &E1 from 1\n";
const SUM: &str = "1. z + z = z  by (PLUS ZERO)\n2. s(z) + z = s(z)  by (PLUS SUCC) from 1\n";

#[test]
fn the_bundled_sheet_can_be_solved_and_its_solutions_earn_all_marks() {
    let specs = crate::common::repository().join("specs/classroom");
    let [sheet, solutions] =
        ["deduction.sheet", "solutions.txt"].map(|it| specs.join(it).display().to_string());
    assert_eq!(
        gentzen(&["grade", &sheet])
            .exits(0)
            .out
            .matches(": derivable")
            .count(),
        10
    );
    gentzen(&["grade", &sheet, &solutions])
        .exits(0)
        .says("solutions: 20 of 20");
}

#[test]
fn answers_are_found_by_heading_by_file_or_by_what_they_conclude() {
    let detour = "1. p |- p  by HYP\n2. p |- p & p  by &I from 1, 1\n3. p |- p  by &E1 from 2\n";
    let trees = "---- HYP\np |- p\n\n------- HYP\np & q |- p & q\n------ &E1\np & q |- p\n";
    let folder = Folder::with(&[
        ("week.sheet", SHEET),
        (
            "class/ada.txt",
            &format!("Ada\n## Exercise 3\n{SUM}QED\n\nQuestion same:\n{SAME}Q2\n{LEFT}"),
        ),
        (
            "class/bob.txt",
            &format!("1. Adding\n{SUM}\n2. The first half\n{LEFT}{SAME}"),
        ),
        ("class/cy/left.txt", "1. q |- q  by HYP\n"),
        ("class/cy/more/a.txt", SUM),
        (
            "class/dee.txt",
            &format!("exercise same\n{detour}exercise left\n1. p & q |- p  by ?\n"),
        ),
        (
            "class/eve.txt",
            &format!("rules ./eve.rules\nwith /\n{}", LEFT.replace("E1", "E2")),
        ),
        ("class/flo.txt", trees),
        ("class/.hidden", SAME),
    ]);
    snapshot(
        "grade_class",
        &folder.run(&["grade", "week.sheet", "class"]).exits(0).out,
    );
    let json = folder
        .run(&["grade", "week.sheet", "class/dee.txt", "--format", "json"])
        .json();
    let answers = &json["students"][0]["answers"];
    assert_eq!(
        [0, 1, 2].map(|at| &answers[at]["verdict"]),
        ["faulty", "incomplete", "missing"]
    );
    assert_eq!(answers[0]["errors"][0]["line"], 3);

    let returned = ["grade", "week.sheet", "class", "--feedback", "class"];
    let first = folder.run(&returned).exits(0).lacks("of 7.5").out;
    assert!(
        folder
            .read("class/ada.feedback.txt")
            .starts_with("ada: 7.5 of 7.5")
    );
    assert_eq!(folder.run(&returned).out, first);
}

#[test]
fn a_bad_huge_or_looping_file_costs_only_its_own_marks_and_no_cell_is_a_formula() {
    let rules = "import naturals\nfunction up(n) = m\n\n--- (UP)\nup(n) = up(s(n))\n";
    let right = "1. even(z)  by (EVEN ZERO)\n";
    let folder = Folder::with(&[
        ("t.rules", rules),
        ("t.sheet", "rules t.rules\nexercise =zero\ngoal even(z)\n"),
        ("c/=1+1.txt", right),
        ("c/a\",@b.txt", right),
        ("c/huge.txt", &right.repeat(50_000)),
        (
            "c/loop.txt",
            "1. up(z) = z  by computation\n2. even(z)  by (EVEN ZERO)\n",
        ),
        ("c/twin.md", right),
        ("c/twin.txt", ""),
    ]);
    folder.write("c/binary.pdf", b"%PDF\xff\xfe\x00");
    let run = folder.run(&[
        "grade",
        "t.sheet",
        "c",
        "--format",
        "csv",
        "--max-search",
        "20000",
    ]);
    let table = r#""student","'=zero","total","to review"
"'=1+1",1,1,""
"a"",@b",1,1,""
"binary",0,0,"a file is unusable"
"huge",0,0,"a file is past a limit"
"loop",0,0,"'=zero is undecided"
"c/twin.md",1,1,""
"c/twin.txt",0,0,"a file is unusable"
"#;
    assert_eq!(run.exits(0).out, table);
    folder.run(&["grade", "t.sheet", "nowhere"]).exits(2);
}

#[test]
fn a_faulty_sheet_is_refused_at_its_place() {
    let faults = [
        ("marks 4", "marks four", "t.sheet:8:9: expected a number"),
        ("marks 4", "mark 4", "is `marks` meant?"),
        (
            "only HYP",
            "only HYP, XI",
            "t.sheet:5:8: there is no rule (XI)",
        ),
        ("q ⊢ p", "q ⊢ )", "t.sheet:7:16:"),
        (
            "exercise left",
            "exercise same",
            "an earlier exercise has this name",
        ),
        (
            "  goal p ⊢ p\n",
            "",
            "t.sheet:2:10: this exercise has no line `goal`",
        ),
    ];
    for (old, new, message) in faults {
        let folder = Folder::with(&[("t.sheet", &SHEET.replace(old, new))]);
        folder.run(&["grade", "t.sheet"]).exits(2).says(message);
    }
    let unsolvable = format!("{SHEET}  only PLUS SUCC");
    Folder::with(&[("t.sheet", &unsolvable)])
        .run(&["grade", "t.sheet"])
        .exits(1)
        .says("?k: not derivable");
}
