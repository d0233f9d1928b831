//! Outlines, the names and legends of formal views, and the files that declare them.

use crate::common::{Folder, gentzen, snapshot, xsd};

const RECIPE: [&str; 2] = ["specs/relaxng/recipe.rnc", "specs/relaxng/recipe.xml"];

fn shown(call: &[&str], status: i32) -> String {
    format!("$ {}\n{}", call.join(" "), gentzen(call).exits(status).out)
}

/// The rows of an outline, with one space between their words.
fn rows(folder: &Folder, call: &[&str], status: i32) -> Vec<String> {
    let out = folder
        .run(&[call, &["--format", "outline"]].concat())
        .exits(status)
        .out;
    let rows = out.lines().filter(|line| line.contains(['✓', '✗']));
    Vec::from_iter(rows.map(|row| Vec::from_iter(row.split_whitespace()).join(" ")))
}

#[test]
fn membership_in_a_group_as_an_outline_and_in_its_steps() {
    let goal = r#"card[@id[7], name["Ada Lovelace"], email["ada@example.org"], email["countess@example.org"]] ∈ card[@id[xsi:Integer], name[xsi:String], email[xsi:String]{0,∞}]"#;
    let views = ["outline", "text"].map(|it| shown(&["prove", "msl", goal, "--format", it], 0));
    snapshot("outline_membership", &views.concat());
}

#[test]
fn an_interchange_set_as_an_outline_and_in_its_steps() {
    let call = ["validate", "oda", "specs/oda/processable.imcl"];
    let flags: [&[&str]; 2] = [&["--explain"], &["--format", "text", "--depth", "5"]];
    let views = flags.map(|flags| shown(&[&call, flags].concat(), 0));
    snapshot("outline_interchange_set", &views.concat());
}

#[test]
fn each_format_has_an_outline() {
    let calls: [&[&str]; 5] = [
        &["validate", RECIPE[0], RECIPE[1], "--explain"],
        &[
            "validate",
            "specs/pog/pog.xsd",
            "specs/pog/counter.pog",
            "--focus-line",
            "13",
            "--depth",
            "1",
        ],
        &["validate", "pog", "specs/pog/counter.pog", "--depth", "3"],
        &[
            "validate",
            "scade",
            "specs/scade/library/library.xscade",
            "--depth",
            "5",
        ],
        &[
            "prove",
            "msl",
            "valid(doc)",
            "--let",
            "doc=specs/msl/figure-2.xml",
            "--with",
            "specs/msl/figure-1.xsd",
            "--format",
            "outline",
        ],
    ];
    snapshot(
        "outline_formats",
        &calls.map(|call| shown(call, 0)).concat(),
    );
}

#[test]
fn equal_parts_have_their_own_lines_in_the_document_and_the_schema() {
    let schema = "element r {\n  element a {\n    attribute n { text } },\n  element a {\n    attribute n { text } }*\n}";
    let document = "<r>\n<a n='1'/>\n<a n='1'/>\n<a n='1'/>\n</r>";
    let folder = Folder::with(&[("s.rnc", schema), ("d.xml", document)]);
    let call = ["validate", "s.rnc", "d.xml"];
    assert_eq!(
        rows(&folder, &call, 0)[1..],
        [
            "✓ <a> :2 element a s.rnc:2",
            "✓ @n=\"1\" :2 text s.rnc:3",
            "✓ <a> :3 element a-2, 1st in a-2* s.rnc:4",
            "✓ @n=\"1\" :3 text s.rnc:5",
            "✓ <a> :4 element a-2, 2nd in a-2* s.rnc:4",
            "✓ @n=\"1\" :4 text s.rnc:5",
        ]
    );
    let focused = rows(
        &folder,
        &[&call[..], &["--focus-line", "4", "--depth", "0"]].concat(),
        0,
    );
    assert_eq!(
        focused,
        [
            "✓ <r> :1 element r s.rnc:1",
            "✓ <a> :4 element a-2, 2nd in a-2* [+1 below] s.rnc:4"
        ]
    );
}

#[test]
fn a_saved_derivation_has_an_outline_without_its_files() {
    let schema = "element r { element a { attribute n { text } }+ }";
    let folder = Folder::with(&[("s.rnc", schema), ("d.xml", "<r><a n='1'/><a n='1'/></r>")]);
    folder
        .run(&["validate", "s.rnc", "d.xml", "--save", "d.json"])
        .exits(0);
    let wanted = [
        "✓ <r> element r",
        "✓ <a> element a, 1st in a+",
        "✓ @n=\"1\" text",
        "✓ <a> as above",
    ];
    assert_eq!(rows(&folder, &["check", "d.json"], 0)[1..], wanted);
}

#[test]
fn each_error_has_a_row_with_the_line_that_it_breaks() {
    let schema = xsd(
        "<element name='r'><complexType><sequence>\n<element name='a' type='int' maxOccurs='9'/>\n</sequence>\n<attribute name='n' type='int'/>\n</complexType></element>",
    );
    let document = "<t:r xmlns:t='urn:t' n='x'>\n<a>1</a>\n<a>y</a>\n<b/></t:r>";
    let folder = Folder::with(&[("s.xsd", &schema), ("d.xml", document)]);
    let rows = rows(&folder, &["validate", "s.xsd", "d.xml"], 1);
    let wanted = [
        ("<t:r> :1", 2),
        ("@n=\"x\" :1", 5),
        ("<a> :3", 3),
        ("<b> :4", 2),
    ];
    assert_eq!(rows.len(), wanted.len(), "{rows:?}");
    for (row, (start, line)) in rows.iter().zip(wanted) {
        assert!(
            row.starts_with(&format!("✗ {start}")) && row.contains(&format!("s.xsd:{line}")),
            "{row}"
        );
    }
}

#[test]
fn a_documents_failure_tree_ends_in_its_own_words() {
    let folder = Folder::with(&[
        (
            "s.rnc",
            "element r { element a { empty }, element b { empty } }",
        ),
        ("d.xml", "<r><b/></r>"),
    ]);
    let run = folder
        .run(&["validate", "s.rnc", "d.xml", "--format", "text"])
        .exits(1);
    run.says("└ because element \"b\" is not allowed yet")
        .lacks("a hint rules it out");
}

#[test]
fn patterns_are_written_as_the_schema_writes_them_or_as_is_asked() {
    let text = |schema: &str, document, flags: &[&str]| {
        gentzen(&[&["validate", schema, document, "--format", "text"], flags].concat())
    };
    text(RECIPE[0], RECIPE[1], &[])
        .says("=~ step+")
        .lacks("<oneOrMore>");
    text(RECIPE[0], RECIPE[1], &["--notation", "rules"])
        .says("<oneOrMore>")
        .lacks("step+");
    let (schema, document) = ("specs/relaxng/example.rng", "specs/relaxng/example.xml");
    text(schema, document, &[]).says("<empty/>");
    text(schema, document, &["--notation", "compact"])
        .says("=~ empty")
        .lacks("<empty/>");
    text(schema, document, &["--notation", "terse"])
        .exits(2)
        .says("they have these: rules, compact");
}

#[test]
fn prefixes_are_kept_and_a_schemas_names_are_used() {
    let schema = "namespace x = 'urn:x'\nstart = element x:r { attribute xml:lang { text }, inline* }\ninline = text | element bold { text } | element italic { text }";
    let folder = Folder::with(&[
        ("s.rnc", schema),
        ("d.xml", "<y:r xmlns:y='urn:x' xml:lang='en'><bold/></y:r>"),
    ]);
    let run = folder
        .run(&["validate", "s.rnc", "d.xml", "--format", "text"])
        .exits(0);
    run.says("valid(<y:r>)")
        .says("@xml:lang=\"en\"")
        .says("=~ inline*")
        .says("= text | bold | italic");
}

#[test]
fn a_run_of_bookkeeping_is_folded_in_a_figure_and_kept_in_text() {
    let view = |format| gentzen(&["validate", RECIPE[0], RECIPE[1], "--format", format]);
    view("tree")
        .says("(interleaves 3; 4 steps)")
        .lacks("(interleaves 2)");
    view("text").says("(interleaves 2)").lacks("steps)");
}

#[test]
fn a_built_in_is_hidden_and_a_function_is_shown_with_its_value() {
    gentzen(&[
        "validate",
        RECIPE[0],
        RECIPE[1],
        "--hide",
        "okAsChildren(m)",
    ])
    .says("(element)")
    .lacks("okAsChildren");
    let schema = xsd(
        "<element name='r'><complexType><sequence><element name='a' maxOccurs='9'/></sequence></complexType></element>",
    );
    let folder = Folder::with(&[
        ("s.xsd", &schema),
        ("d.xml", "<t:r xmlns:t='urn:t'><a/><a/></t:r>"),
    ]);
    folder
        .run(&["validate", "s.xsd", "d.xml", "--format", "text"])
        .says(", that is, 2 ≤ 9")
        .lacks("…");
}

const TREES: &str = "sort n ::= natural
sort t ::= leaf(n) | fork(t, t)
judgement t sums to n    given t    reads \"{t} has the sum {n}\"
function n1 + n2 = n    builtin plus    left 10

--- (LEAF)
leaf(n) sums to n

t1 sums to n1    t2 sums to n2
--- (FORK)
fork(t1, t2) sums to n1 + n2
";

#[test]
fn a_set_of_ones_own_has_an_outline_in_its_words_or_by_its_file() {
    let folder = Folder::with(&[("trees.rules", TREES)]);
    let call = ["prove", "trees.rules", "fork(leaf(1), leaf(1)) sums to ?n"];
    assert_eq!(
        rows(&folder, &call, 0),
        [
            "✓ fork(leaf(1), leaf(1)) has the sum 2 (FORK)",
            "✓ leaf(1) has the sum 1 (LEAF)",
            "✓ leaf(1) has the sum 1 as above",
        ]
    );
    let declarations = "row (FORK)    called \"a fork\"    says \"{n1} and {n2}\"\ndetail leaf(n) sums to n'    says \"a leaf\"\n";
    folder.write("trees.outline", declarations);
    assert_eq!(rows(&folder, &call, 0), ["✓ a fork 1 and 1, a leaf (FORK)"]);
}

#[test]
fn a_fault_in_an_outline_file_has_its_place_and_changes_no_verdict() {
    let faults = [
        ("rows (FORK)", "1:1", "is `row` meant?"),
        (
            "row (FORK)    says \"{n3}\"",
            "1:15",
            "no variable or position `n3`",
        ),
        (
            "row (FORK)    says \"{n1:loud}\"",
            "1:15",
            "there is no manner `loud`",
        ),
        ("row (FORK)    says \"{n1\"", "1:15", "a slot is not closed"),
        ("write t = t    as \"x\"", "1:11", "only a variable"),
        ("name t = leaf(n)", "1:6", "this needs an `as"),
    ];
    for (text, place, message) in faults {
        let folder = Folder::with(&[("trees.rules", TREES), ("trees.outline", text)]);
        folder
            .run(&["rules", "trees.rules"])
            .exits(2)
            .says(&format!("trees.outline:{place}:"))
            .says(message);
        folder
            .run(&["prove", "trees.rules", "leaf(1) sums to 1"])
            .exits(0)
            .says("note: the outline is off");
    }
    let folder = Folder::with(&[("trees.rules", TREES), ("trees.outline", "row (FROK)")]);
    let run = folder.run(&[
        "prove",
        "trees.rules",
        "leaf(1) sums to 1",
        "--format",
        "outline",
    ]);
    run.exits(0)
        .says("trees.outline:1:5: there is no rule (FROK)");
}

#[test]
fn a_large_term_of_any_set_is_named_and_its_legend_spells_it_out() {
    let tree = (0..12).fold("leaf(0)".to_owned(), |tree, at| {
        format!("fork({tree}, leaf({at}))")
    });
    let folder = Folder::with(&[("trees.rules", TREES)]);
    let out = folder
        .run(&["prove", "trees.rules", &format!("{tree} sums to ?n")])
        .exits(0)
        .lacks("…")
        .out;
    let (steps, legend) = out.split_once("where\n").unwrap();
    let mut root = steps.lines().nth(1).unwrap().to_owned();
    let entries = Vec::from_iter(
        legend
            .lines()
            .map(|line| line.trim().split_once(" = ").unwrap()),
    );
    for _ in &entries {
        root = entries.iter().fold(root, |root, (name, definition)| {
            root.replace(name, definition)
        });
    }
    assert_eq!(root, format!("{tree} sums to 66   (FORK)"));
}

#[test]
fn why_not_gives_the_nearest_miss() {
    gentzen(&["prove", "msl", r#"a["x"] ∈ a[xsi:Integer]"#])
        .says(r#"needs "x" is in built-in Integer"#);
    gentzen(&["prove", "deduction", "p ⊢ q"]).says("because rule (HYP) needs q ∈ p");
    gentzen(&["prove", "deduction", "p → q ⊢ q"]).says("because rule (HYP) needs p ∈ p → q");
    let run = gentzen(&["prove", "lambda", "∅ ⊢ λa:Bool. λb:Bool. c : ?τ"]);
    run.says("because rule (T-VAR) needs that c is declared")
        .lacks("(∅, a");
}

#[test]
fn a_pin_of_format_1_is_held_to_its_verdict_and_rules_until_it_is_blessed() {
    let cases = "format 1\ndefaults\n  rules trees.rules\n\ncase one\n  goal leaf(1) sums to 1\n  expect derivable\n  pin\n\ncase two\n  goal leaf(1) sums to 2\n  expect not derivable\n  pin\n";
    let pins = "format 1\n\ncase one\n  leaf(…) sums to 1   (LEAF)\n\ncase two\n  not derivable: leaf(…) sums to 2\n  └ (OTHER) fails at …\n";
    let folder = Folder::with(&[
        ("trees.rules", TREES),
        ("t.cases", cases),
        ("t.trees", pins),
    ]);
    folder.run(&["test", "t.cases"]).exits(0);
    folder.write("t.trees", pins.replace("(LEAF)", "(TWIG)"));
    folder
        .run(&["test", "t.cases"])
        .exits(1)
        .says("- (TWIG)")
        .says("+ (LEAF)");
    folder
        .run(&["test", "t.cases", "--bless", "--name", "one"])
        .exits(0);
    folder.run(&["test", "t.cases"]).exits(0);
    folder.run(&["test", "t.cases", "--bless"]).exits(0);
    assert!(!folder.read("t.trees").contains("format 1"));
    folder.edit("t.trees", "leaf(1) sums to 1", "leaf(…) sums to 1");
    folder
        .run(&["test", "t.cases"])
        .exits(1)
        .says("it differs from its pinned tree");
}
