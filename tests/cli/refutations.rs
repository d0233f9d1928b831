//! A checked "no", lemmas, and answers under edited rules.

use crate::common::{Folder, gentzen, repository};

/// Too many attributes and children for the rules alone to try every split.
fn wide() -> Folder {
    let attributes = String::from_iter((0..20).map(|i| format!("attribute a{i} {{ text }}?, ")));
    let schema = format!(
        "element r {{ {attributes} mixed {{ element p {{ attribute lang {{ text }}?, xsd:int }}*, element end {{ empty }} }} }}"
    );
    let document = |last: &str| {
        let attributes = String::from_iter((0..20).map(|i| format!(" a{i}=''")));
        format!("<r{attributes}>\n{}{last}\n</r>", "<p>1</p>\n".repeat(50))
    };
    Folder::with(&[
        ("s.rnc", &schema),
        ("good.xml", &document("<p lang='en'>2</p><end/>")),
        ("value.xml", &document("<p>two</p><end/>")),
        ("order.xml", &document("<end/><p>2</p>")),
    ])
}

#[test]
fn an_invalid_document_is_refuted_saved_and_confirmed() {
    let folder = wide();
    for (document, lemma) in [("value.xml", "contents"), ("order.xml", "derivatives")] {
        let run = folder
            .run(&[
                "validate", "s.rnc", document, "--save", "no.json", "--format", "json",
            ])
            .exits(1);
        let result = &run.json()["results"][0];
        assert_eq!(result["checked"], true);
        assert!(result["lemmas"].as_array().unwrap().contains(&lemma.into()));
        let checked = folder
            .run(&["check", "no.json", "s.rnc", document])
            .exits(0)
            .says(&format!("by the lemma {lemma}"));
        assert!(
            checked.out.starts_with("checked: not(valid("),
            "{}",
            checked.out
        );
        folder.run(&["check", "no.json"]).exits(0);
        folder
            .run(&["check", "no.json", "s.rnc", "good.xml"])
            .exits(1)
            .says("that this document is invalid");
    }
}

#[test]
fn each_standard_refutes_and_confirms() {
    let read = |path: &str| std::fs::read_to_string(repository().join(path)).unwrap();
    let schema = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType><all><element name="a"/><element name="b"/></all></complexType></element></schema>"#;
    let folder = Folder::with(&[
        ("s.xsd", schema),
        ("d.xml", "<r><b/></r>"),
        ("d.pog", &read("specs/pog/counter.pog")),
        ("d.xscade", &read("specs/scade/lamp.xscade")),
    ]);
    folder.edit("d.pog", "<Goal>", "<Goal><Goal/>");
    folder.edit(
        "d.xscade",
        "<declarations>",
        "<declarations><declarations/>",
    );
    for [schema, document] in [["s.xsd", "d.xml"], ["pog", "d.pog"], ["scade", "d.xscade"]] {
        folder
            .run(&["validate", schema, document, "--save", "no.json"])
            .exits(1);
        folder
            .run(&["check", "no.json", schema, document])
            .exits(0)
            .says("checked: not(");
    }
}

#[test]
fn a_refutation_that_is_out_of_reach_leaves_the_verdict_with_a_note() {
    let folder = wide();
    folder
        .run(&["rules", "relaxng", "--export", "mine"])
        .exits(0);
    std::fs::remove_file(folder.path("mine/relaxng.lemmas")).unwrap();
    let run = folder.run(&[
        "validate",
        "s.rnc",
        "order.xml",
        "--rules",
        "./mine",
        "--max-search",
        "300000",
        "--format",
        "json",
    ]);
    assert_eq!(
        run.exits(1).says("has not checked this").json()["results"][0]["checked"],
        false
    );
}

const ATTRIBUTE: &str =
    "--- (attribute)\ncx ⊢ attribute(n, s); ( ) =~ <attribute> nc p </attribute>\n";

/// The statuses of the good document and the two bad ones, under a set that imports `relaxng`.
#[track_caller]
fn under(edit: &str, statuses: [i32; 3]) -> Folder {
    let folder = wide();
    folder.write("e.rules", format!("import relaxng\n\n{edit}"));
    for (document, status) in ["good.xml", "value.xml", "order.xml"]
        .into_iter()
        .zip(statuses)
    {
        let run = folder.run(&[
            "validate",
            "s.rnc",
            document,
            "--rules",
            "e.rules",
            "--max-search",
            "2000000",
            "--format",
            "json",
        ]);
        assert_eq!(
            run.exits(status).json()["results"][0]["checked"],
            status < 2,
            "{document}"
        );
    }
    folder
}

#[test]
fn an_edit_that_changes_nothing_keeps_verdicts_and_messages() {
    let renamed = "cx ⊢ a4; m4 =~ p4    cx ⊢ a3; m3 =~ p3\n--- (group)\ncx ⊢ a3 + a4; m3, m4 =~ <group> p3 p4 </group>\n";
    let folder = under(renamed, [0, 1, 1]);
    let plain = folder.run(&["validate", "s.rnc", "value.xml"]).both();
    assert_eq!(
        folder
            .run(&["validate", "s.rnc", "value.xml", "--rules", "e.rules"])
            .both(),
        plain
    );
}

#[test]
fn a_stricter_rule_is_named_with_its_premise_at_the_line() {
    let folder = under(
        &format!("cx ⊢ {{ }}; s =~_weak p    n in nc    not(n = name(u, \"lang\"))\n{ATTRIBUTE}"),
        [1, 1, 1],
    );
    let run = folder.run(&["validate", "s.rnc", "good.xml", "--rules", "e.rules"]);
    run.says("good.xml:52:4: rule (attribute) needs not(name(\"\", \"lang\") = name(u, \"lang\"))");
}

#[test]
fn dropped_and_looser_rules_flow_through() {
    under("drop (oneOrMore 2)\n", [1, 1, 1]);
    under(
        "--- (anything)\ncx ⊢ { }; s =~ <data datatypeLibrary=\"u\" type=\"ln\"> params </data>\n",
        [0, 0, 1],
    );
}

#[test]
fn a_derivation_that_the_hints_lose_under_an_edit_is_found() {
    let folder = Folder::with(&[
        (
            "s.rnc",
            "element r { element list { element a { empty }+, element b { empty } }* }",
        ),
        (
            "d.xml",
            "<r><list><b/></list><list><a/><b/></list><list><b/></list></r>",
        ),
        (
            "e.rules",
            "import relaxng\n\n--- (none)\ncx ⊢ { }; ( ) =~ <oneOrMore> p </oneOrMore>\n",
        ),
    ]);
    folder.run(&["validate", "s.rnc", "d.xml"]).exits(1);
    folder
        .run(&["validate", "s.rnc", "d.xml", "--rules", "e.rules"])
        .exits(0);
}

#[test]
fn with_the_lemma_withdrawn_a_no_is_undecided_and_has_its_likely_place() {
    let overlapping = "cx ⊢ a1; m1 =~ p    cx ⊢ a2; m2 =~ <oneOrMore> p </oneOrMore>\n--- (oneOrMore 2)\ncx ⊢ a1 + a2; m1, m2 =~ <oneOrMore> p </oneOrMore>\n";
    // The other lemma stands, and leaves the innermost element to the rules.
    let folder = under(overlapping, [0, 1, 3]);
    let run = folder.run(&[
        "validate",
        "s.rnc",
        "order.xml",
        "--rules",
        "e.rules",
        "--max-search",
        "300000",
    ]);
    run.says("lemma derivatives is withdrawn, as rule (oneOrMore 2) is changed")
        .says("order.xml:52:7: likely: ");
    folder
        .run(&["validate", "s.rnc", "order.xml", "--save", "no.json"])
        .exits(1);
    folder
        .run(&["check", "no.json", "--rules", "e.rules"])
        .exits(1)
        .says("which is not in force");
}

#[test]
fn an_edit_in_a_copy_is_noticed_wherever_it_is() {
    let folder = Folder::with(&[
        ("s.rnc", "element r { string \" \", element a { empty } }"),
        ("d.xml", "<r> <a/></r>"),
    ]);
    folder
        .run(&["rules", "relaxng", "--export", "mine"])
        .exits(0);
    folder.edit(
        "mine/7-restrictions.rules",
        "s </value> :_c simple( )",
        "s </value> :_c complex( )",
    );
    folder
        .run(&["rules", "./mine"])
        .says("a \"no\" by them must be checked: rule (value) is changed");
    folder
        .run(&["validate", "s.rnc", "d.xml", "--rules", "./mine"])
        .exits(0);
    folder
        .run(&["rules", "./mine", "--seal"])
        .exits(0)
        .says("relaxng.seals");
    assert!(
        !folder
            .run(&["rules", "./mine"])
            .out
            .contains("must be checked")
    );
}

#[test]
fn a_shortcut_goes_with_the_rules_that_it_follows_from() {
    let goal = "<a>, <a> ∈ a{1,5}";
    let lemmas = |flags: &[&str]| {
        gentzen(&[&["prove", "xsd", goal, "--format", "json"], flags].concat())
            .exits(0)
            .json()["results"][0]["lemmas"]
            .clone()
    };
    assert_eq!(lemmas(&[])[0], "single-rounds");
    assert!(lemmas(&["--without", "CHOICE 1"]).is_null());
    gentzen(&["prove", "xsd", goal, "--without", "REPETITION 3"]).exits(1);
    gentzen(&["prove", "xsd", "ε ∈ ε{3,2}"]).exits(1);
    gentzen(&["prove", "xsd", "a[1] ⊨ <a>"]).exits(1);
}

#[test]
fn a_users_lemma_adds_premises_that_a_refutation_may_use() {
    let rules = "sort n ::= natural\nfunction n1 + n2 = n    builtin plus\njudgement even(n)\n\nn' + n' = n\n--- (EVEN)\neven(n)\n";
    let lemmas = "lemma half\n  reason \"Only half of it will do.\"\nfunction n1 / n2 = n    builtin quotient\n\nn' = n / 2\n--- implied in (EVEN)\neven(n)\n";
    let folder = Folder::with(&[("t.rules", rules), ("t.lemmas", lemmas)]);
    folder.run(&["prove", "./t.rules", "even(10)"]).exits(0);
    folder
        .run(&["prove", "./t.rules", "even(11)", "--save", "no.json"])
        .exits(1);
    folder
        .run(&["check", "no.json"])
        .exits(0)
        .says("checked: not(even(11))")
        .says("by the lemma half");
    folder.run(&["rules", "t.rules", "--seal"]).exits(0);
    folder.edit("t.rules", "n' + n' = n", "n' + (n' + n') = n");
    folder
        .run(&["prove", "./t.rules", "even(9)"])
        .exits(3)
        .says("(EVEN)");
    folder.run(&["check", "no.json"]).exits(1);
}

#[test]
fn the_words_and_names_of_lemmas_are_free_for_rule_files() {
    let rules = "import relaxng\nsort r ::= done | seq(r, r)\njudgement lemma r\njudgement cx ⊢ r may end\n\n--- (needed)\nlemma done\n\nlemma r\n--- (whatever)\nlemma seq(r, r)\n";
    Folder::with(&[("t.rules", rules)])
        .run(&["prove", "./t.rules", "lemma seq(done, done)"])
        .exits(0);
}

#[test]
fn the_bundled_seals_are_those_of_the_bundled_rules() {
    for set in ["relaxng", "msl", "xsd", "foda", "pog", "scade", "deduction"] {
        let folder = Folder::with(&[]);
        folder.run(&["rules", set, "--export", "copy"]).exits(0);
        let file = format!("copy/{set}.seals");
        let stored = folder.read(&file);
        folder.run(&["rules", "copy", "--seal"]).exits(0);
        assert!(
            folder.read(&file) == stored,
            "if the hints and lemmas still hold, run `gentzen rules rules/{set} --seal`"
        );
        let listing = folder.run(&["rules", set]).out;
        assert!(
            !listing.contains("(withdrawn") && !listing.contains("must be checked"),
            "{set}"
        );
    }
}

/// Its rule had a premise by `enumerates`, and one that applied a function outside a `≠`.
#[test]
fn a_file_from_before_lemmas_is_derived_anew_where_its_rules_read_otherwise() {
    let folder = Folder::with(&[]);
    for name in ["version-1-outdated.json", "version-1-outdated.rules"] {
        folder.write(
            name,
            std::fs::read(repository().join("tests/saved").join(name)).unwrap(),
        );
    }
    let check = || {
        folder.run(&[
            "check",
            "version-1-outdated.json",
            "--rules",
            "version-1-outdated.rules",
        ])
    };
    check()
        .exits(0)
        .says("checked: odd(3)")
        .says("derived and checked anew");
    folder.edit(
        "version-1-outdated.json",
        r#"{"number":"3"}"#,
        r#"{"number":"4"}"#,
    );
    check().exits(1);
}

#[test]
fn every_error_that_an_added_premise_causes_names_it_and_the_others_keep_their_words() {
    let schema = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType><sequence>
        <element name="n" type="int" maxOccurs="9"/></sequence><attribute name="id" type="ID"/></complexType></element></schema>"#;
    let edit =
        "format 1\nimport xsd\n\ng allows c in cx    c ≠ \"0\"\n--- (TEXT)\ncx ⊢ c fills text(g)\n";
    let document = "<r>\n<n>0</n>\n<n>x</n>\n<n>1</n>\n<n>0</n>\n</r>";
    let folder = Folder::with(&[("s.xsd", schema), ("e.rules", edit), ("d.xml", document)]);
    let run = folder
        .run(&["validate", "s.xsd", "d.xml", "--rules", "e.rules"])
        .exits(1);
    let text = run.both();
    let blamed = text
        .lines()
        .filter(|it| it.ends_with("rule (TEXT) now needs c ≠ \"0\", which fails here"));
    assert_eq!(
        Vec::from_iter(blamed.map(|it| &it[..7])),
        ["d.xml:2", "d.xml:5"],
        "{text}"
    );
    run.says("d.xml:3:");
}

#[test]
fn a_refused_attribute_is_not_placed_at_an_only_child() {
    let edit = format!(
        "format 1\nimport relaxng\n\ncx ⊢ {{ }}; s =~_weak p    n in nc    not(n = name(u, \"lang\"))\n{ATTRIBUTE}"
    );
    let schema =
        "element r { (attribute lang { text }, element t { empty }), element p { empty } }";
    let folder = Folder::with(&[
        ("s.rnc", schema),
        ("e.rules", &edit),
        ("d.xml", "<r lang='en'>\n<t/>\n<p/></r>"),
    ]);
    let text = folder
        .run(&["validate", "s.rnc", "d.xml", "--rules", "e.rules"])
        .exits(1)
        .both();
    let errors = Vec::from_iter(text.lines().filter(|it| it.starts_with("d.xml:")));
    assert_eq!(
        errors,
        ["d.xml:1:4: rule (attribute) needs not(name(\"\", \"lang\") = name(u, \"lang\"))"]
    );
}
