//! `validate` with RELAX NG schemas.

use crate::common::{Folder, gentzen};

const LIST: &str = "element list { element item { xsd:int }* }";

#[test]
fn documents_are_reported_in_order_and_the_highest_status_wins() {
    let files = [
        ("s.rnc", LIST),
        ("good.xml", "<list/>"),
        ("bad.xml", "<list><item>x</item></list>"),
        ("torn.xml", "<list>"),
    ];
    let folder = Folder::with(&files);
    let run = folder
        .run(&["validate", "s.rnc", "good.xml", "bad.xml", "good.xml"])
        .exits(1);
    let firsts: Vec<&str> = run
        .out
        .lines()
        .filter_map(|line| line.split_once(".xml:"))
        .map(|(name, _)| name)
        .collect();
    assert_eq!(firsts, ["good", "bad", "good"]);
    folder
        .run(&["validate", "s.rnc", "torn.xml", "bad.xml", "good.xml"])
        .exits(2)
        .says("torn.xml:1:")
        .says("good.xml: valid");
    folder
        .run_on(&["validate", "s.rnc", "-"], b"<list/>")
        .exits(0)
        .says("-: valid");
}

#[test]
fn an_incorrect_schema_is_refused_with_its_line_and_section() {
    let schema = "element r {\n  element a { text },\n  element b {\n    text\n    & text\n  }\n}";
    let folder = Folder::with(&[("s.rnc", schema), ("d.xml", "<r/>")]);
    folder
        .run(&["validate", "s.rnc"])
        .exits(2)
        .says("s.rnc:4:")
        .says("section 7.4");
    folder
        .run(&["validate", "s.rnc", "d.xml"])
        .exits(2)
        .says("section 7.4");
}

#[test]
fn a_correct_schema_has_a_refutation_that_checks() {
    let folder = Folder::with(&[("s.rnc", LIST)]);
    folder
        .run(&["validate", "s.rnc", "--save", "p.json"])
        .exits(0)
        .says("s.rnc: correct");
    folder
        .run(&["check", "p.json", "s.rnc"])
        .exits(0)
        .says("checked: not(incorrectSchema())");
}

#[test]
fn not_allowed_content_needs_its_erratum() {
    let schema = "specs/relaxng/not-allowed.rng";
    gentzen(&["validate", schema]).exits(0);
    gentzen(&["validate", schema, "--as-printed"])
        .exits(2)
        .says("section 7.2");
    gentzen(&["validate", schema, "--without", "notAllowed"]).exits(2);
}

#[test]
fn a_verdict_changes_with_the_rules() {
    let call = [
        "validate",
        "specs/relaxng/example.rng",
        "specs/relaxng/example.xml",
    ];
    gentzen(&[&call[..], &["--without", "group"]].concat())
        .exits(1)
        .says("rule (group) is left out");
    gentzen(&[&call[..], &["--without", "choice 2"]].concat()).exits(0);
    gentzen(&[&call[..], &["--without", "7.2 group"]].concat()).exits(2);
    gentzen(&[&call[..], &["--without", "grup"]].concat())
        .exits(2)
        .says("is `group` meant?");
    assert_eq!(
        gentzen(&[&call[..], &["--no-hints"]].concat()).exits(0).err,
        ""
    );
}

#[test]
fn an_edited_copy_decides() {
    let files = [
        (
            "s.rnc",
            "element r { element a { empty }, element b { empty } }",
        ),
        ("d.xml", "<r><b/><a/></r>"),
    ];
    let folder = Folder::with(&files);
    folder
        .run(&["rules", "relaxng", "--export", "copy"])
        .exits(0);
    let call = ["validate", "s.rnc", "d.xml", "--rules", "copy"];
    assert_eq!(folder.run(&call).exits(1).err, "");
    folder.edit(
        "copy/6-semantics.rules",
        "m1, m2 =~ <group>",
        "m2, m1 =~ <group>",
    );
    folder.run(&call).exits(0);
    folder
        .run(&["rules", "relaxng", "--export", "copy"])
        .exits(2)
        .says("exists already");
}

#[test]
fn hints_are_off_for_a_pattern_that_breaks_section_7() {
    let goal =
        r#"scope("", { }, { }) |- { }; "a", "b" =~ <interleave> <text/> <text/> </interleave>"#;
    gentzen(&["prove", "relaxng", goal])
        .exits(0)
        .says("their precondition is false");
}

#[test]
fn ids_are_checked_only_on_request() {
    let schema =
        "element r { element a { attribute id { xsd:ID }?, attribute to { xsd:IDREFS }? }* }";
    let folder = Folder::with(&[("s.rnc", schema)]);
    let cases = [
        ("<a id='x'/><a id='y' to=' x y'/>", 0),
        ("<a id='x'/><a id='x'/>", 1),
        ("<a id='x'/><a/><a id=' x '/>", 1),
        ("<a id='x' to='x z'/>", 1),
    ];
    for (content, status) in cases {
        folder.write("d.xml", format!("<r>{content}</r>"));
        folder.run(&["validate", "s.rnc", "d.xml"]).exits(0);
        folder
            .run(&["validate", "s.rnc", "d.xml", "--ids"])
            .exits(status);
    }
    folder.write("s.rnc", "element r { xsd:ID }");
    folder
        .run(&["validate", "s.rnc", "--ids"])
        .exits(2)
        .says("s.rnc:1:");
}

/// A limit on moves that only a linear search stays under.
#[test]
fn long_and_deep_documents_take_linear_work_valid_or_not() {
    let schema =
        "start = s  s = element s { (element h { empty }?, (element p { xsd:int } | s)+)+ }";
    let folder = Folder::with(&[("s.rnc", schema)]);
    let paragraphs: String = (0..3000).map(|i| format!("\n<p>{i}</p>")).collect();
    let nested = |core: &str| format!("{}{core}{}", "<s>".repeat(3000), "</s>".repeat(3000));
    let cases = [
        (format!("<s>{paragraphs}</s>"), 0),
        (format!("<s>{paragraphs}<h/></s>"), 1),
        (format!("<s>{paragraphs}<p>x</p>{paragraphs}</s>"), 1),
        (nested("<p>1</p>"), 0),
        (nested("<p>x</p>"), 1),
    ];
    for (document, status) in cases {
        folder.write("d.xml", document);
        folder
            .run(&["validate", "s.rnc", "d.xml", "--max-search", "4000000"])
            .exits(status);
    }
}

#[test]
fn a_wide_interleave_is_refuted_with_hints_and_undecided_without() {
    let optional: Vec<String> = (0..24)
        .map(|i| format!("element e{i} {{ empty }}?"))
        .collect();
    let children: String = (0..24).rev().map(|i| format!("<e{i}/>")).collect();
    let (schema, document) = (
        format!("element r {{ {} }}", optional.join(" & ")),
        format!("<r>{children}<e0/></r>"),
    );
    let folder = Folder::with(&[("s.rnc", &schema), ("d.xml", &document)]);
    let call = ["validate", "s.rnc", "d.xml", "--max-search", "200000"];
    folder.run(&call).exits(1);
    folder
        .run(&[&call[..], &["--no-hints"]].concat())
        .exits(3)
        .says("--max-search");
}

#[test]
fn a_schema_and_a_document_can_be_given_to_prove() {
    let call = [
        "prove",
        "relaxng",
        "valid(doc)",
        "--with",
        "specs/relaxng/recipe.rnc",
        "--let",
    ];
    gentzen(&[&call[..], &["doc=specs/relaxng/recipe.xml"]].concat())
        .exits(0)
        .says("(valid)");
    gentzen(&[&call[..], &["doc=specs/relaxng/example.xml"]].concat()).exits(1);
}
