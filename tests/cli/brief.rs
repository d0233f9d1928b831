//! Large documents go by brief lemmas, unless their derivation is asked for.

use crate::common::Folder;

const GRAMMAR: &str = "element r { (element p { attribute n { xsd:int }, text } | element q { empty })*, element end { empty } }";
const SCHEMA: &str = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType><sequence>
<choice minOccurs="0" maxOccurs="unbounded">
<element name="p"><complexType><simpleContent><extension base="string"><attribute name="n" type="int" use="required"/></extension></simpleContent></complexType></element>
<element name="q"><complexType/></element></choice>
<element name="end"><complexType/></element></sequence></complexType></element></schema>"#;

fn folder() -> Folder {
    let document = |count: usize, last: &str| {
        let lines = String::from_iter((0..count).map(|n| format!("<p n='{n}'>x</p><q/>\n")));
        format!("<r>\n{lines}{last}</r>")
    };
    Folder::with(&[
        ("s.rnc", GRAMMAR),
        ("s.xsd", SCHEMA),
        ("small.xml", &document(3, "<end/>")),
        ("large.xml", &document(400, "<end/>")),
        ("value.xml", &document(400, "<p n='x'/><end/>")),
        ("order.xml", &document(400, "<end/><q/>")),
        ("text.xml", &document(400, "stray<end/>")),
    ])
}

/// Whether the verdict, which has this exit status, rests on `lemma`.
fn rests_on(folder: &Folder, arguments: &[&str], status: i32, lemma: &str) -> bool {
    let run = folder.run(&[&["validate", "--format", "json", "--quiet"], arguments].concat());
    let report = run.exits(status).json();
    let result = &report["results"][0];
    assert_eq!(result["checked"], true);
    (result["lemmas"].as_array()).is_some_and(|it| it.contains(&lemma.into()))
}

#[test]
fn only_a_large_document_whose_derivation_is_not_wanted_rests_on_them() {
    let folder = folder();
    for schema in ["s.rnc", "s.xsd"] {
        let is_brief = |rest: &[&str]| rests_on(&folder, &[&[schema], rest].concat(), 0, "shapes");
        assert!(is_brief(&["large.xml"]));
        assert!(!is_brief(&["small.xml"]));
        assert!(!is_brief(&["large.xml", "--count"]));
        assert!(!is_brief(&["large.xml", "--save", "saved.json"]));
    }
    assert!(rests_on(&folder, &["s.rnc", "order.xml"], 1, "order"));
}

#[test]
fn the_errors_are_those_that_the_rules_alone_lead_to() {
    let folder = folder();
    for schema in ["s.rnc", "s.xsd"] {
        for document in ["value.xml", "order.xml", "text.xml"] {
            let brief = folder.run(&["validate", schema, document]).exits(1);
            let full = folder.run(&["validate", schema, document, "--save", "no.json"]);
            assert_eq!(brief.out, full.exits(1).out);
            brief.says(&format!("{document}:402:"));
        }
    }
}

#[test]
fn an_edit_of_the_rules_is_felt_in_a_large_document() {
    let folder = folder();
    let without = ["s.rnc", "large.xml", "--without", "choice 2"];
    assert!(!rests_on(&folder, &without, 1, "shapes"));
    folder.run(&["rules", "xsd", "--export", "mine"]).exits(0);
    folder.edit(
        "mine/4-attributes.rules",
        "g allows c in cx\n",
        "g allows c in cx    c ≠ \"399\"\n",
    );
    let edited = ["s.xsd", "large.xml", "--rules", "./mine"];
    assert!(!rests_on(&folder, &edited, 1, "shapes"));
}
