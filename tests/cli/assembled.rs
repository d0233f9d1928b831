//! Documents and schemas that are made of several files, and notes on what was not read.

use crate::common::{Folder, command, xsd};

const BOOK: &str =
    "element book { element chapter { attribute xml:base { text }?, element p { xsd:int }* }* }";
const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

fn catalog(entries: &str) -> String {
    format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
}

#[test]
fn an_error_names_the_included_file_or_the_entity_and_its_line() {
    let folder = Folder::with(&[
        ("s.rnc", BOOK),
        (
            "included.xml",
            &format!("<book {XI}><xi:include href='parts/c.xml'/></book>"),
        ),
        (
            "entity.xml",
            "<!DOCTYPE book [<!ENTITY c SYSTEM 'parts/c.xml'>]><book>&c;</book>",
        ),
        (
            "parts/c.xml",
            "<?xml version='1.0' encoding='UTF-8'?>\n<chapter>\n<p>x</p>\n<q/></chapter>",
        ),
    ]);
    let runs = [
        ["included.xml", "--xinclude"],
        ["entity.xml", "--allow-external-entities"],
    ];
    for [document, flag] in runs {
        let run = folder.run(&["validate", "s.rnc", document, flag]).exits(1);
        assert_eq!(run.error_lines(), ["parts/c.xml:3", "parts/c.xml:4"]);
        folder
            .run(&["validate", "s.rnc", document, flag, "--format", "html"])
            .exits(1);
    }
    folder.edit("parts/c.xml", "<q/>", "</q>");
    for [document, flag] in runs {
        let run = folder.run(&["validate", "s.rnc", document, flag]).exits(2);
        assert_eq!(run.error_lines(), ["parts/c.xml:4"]);
    }
}

#[test]
fn a_saved_derivation_is_about_the_assembled_document() {
    let folder = Folder::with(&[
        ("s.rnc", "element book { element chapter { empty } }"),
        (
            "d.xml",
            &format!("<book {XI}><xi:include href='c.xml'/></book>"),
        ),
        ("c.xml", "<chapter/>"),
    ]);
    let with = |words: &[&str]| {
        folder.run(
            &[
                words,
                &["s.rnc", "d.xml", "--xinclude", "--no-xinclude-fixup"],
            ]
            .concat(),
        )
    };
    folder
        .run(&["validate", "s.rnc", "d.xml", "--xinclude"])
        .exits(1)
        .says("xml:base");
    with(&["validate", "--save", "p.json"]).exits(0);
    with(&["check", "p.json"]).exits(0);
    folder.write("c.xml", "<other/>");
    with(&["check", "p.json"]).exits(1);
}

#[test]
fn a_standalone_document_declares_its_own_entities() {
    let document = |standalone| {
        format!(
            "<?xml version='1.0' standalone='{standalone}'?><!DOCTYPE r SYSTEM 'r.dtd'><r>&w;</r>"
        )
    };
    let folder = Folder::with(&[
        ("s.rnc", "element r { text }"),
        ("r.dtd", "<!ENTITY w 'word'><!ATTLIST other a CDATA '&w;'>"),
        ("yes.xml", &document("yes")),
        ("no.xml", &document("no")),
    ]);
    let run = |document| folder.run(&["validate", "s.rnc", document, "--allow-external-entities"]);
    run("no.xml").exits(0);
    run("yes.xml")
        .exits(2)
        .says("yes.xml:1:")
        .says("standalone");
    folder.write("r.dtd", "\n\n<!ENTITY w>");
    run("no.xml").exits(2).says("r.dtd:3:1:");
}

#[test]
fn catalogs_find_the_schema_and_its_imports() {
    let entries = "<uri uri='lacks-a-name'/><uri name='urn:main' uri='main.xsd'/><uri name='urn:n' uri='n.xsd'/>";
    let folder = Folder::with(&[
        ("c.xml", &catalog(entries)),
        (
            "main.xsd",
            &xsd("<import namespace='urn:n'/><element name='r' xmlns:n='urn:n' type='n:n'/>"),
        ),
        (
            "n.xsd",
            &xsd("<simpleType name='n'><restriction base='int'/></simpleType>")
                .replace("urn:t", "urn:n"),
        ),
        ("d.xml", "<r xmlns='urn:t'>1</r>"),
    ]);
    let arguments = ["validate", "urn:main", "d.xml"];
    folder.run(&arguments).exits(2).says("--catalog");
    folder
        .run(&[&arguments[..], &["--catalog", "c.xml"]].concat())
        .exits(0)
        .says("entry is left out: c.xml:1:");
    let mut by_variable = command(&folder.path(""));
    by_variable
        .args(arguments)
        .env("XML_CATALOG_FILES", "missing.xml c.xml");
    assert!(by_variable.output().unwrap().status.success());
}

#[test]
fn further_schemas_come_from_a_flag_or_from_each_documents_own_hints() {
    let document = |location| {
        format!(
            "<r xmlns='urn:t' xmlns:i='http://www.w3.org/2001/XMLSchema-instance' \
                 i:schemaLocation='urn:t s.xsd urn:n {location}'><n xmlns='urn:n'>x</n></r>"
        )
    };
    let payload =
        |datatype| xsd(&format!("<element name='n' type='{datatype}'/>")).replace("urn:t", "urn:n");
    let folder = Folder::with(&[
        ("s.xsd", &xsd("<element name='r'/>")),
        ("int.xsd", &payload("int")),
        ("text.xsd", &payload("string")),
        ("int.xml", &document("int.xsd")),
        ("text.xml", &document("text.xsd")),
        ("lost.xml", &document("lost.xsd")),
    ]);
    folder
        .run(&["validate", "s.xsd", "int.xml"])
        .exits(0)
        .says("--schema-locations");
    folder
        .run(&["validate", "s.xsd", "text.xml", "--schema", "int.xsd"])
        .exits(1)
        .lacks("note:");
    let all = folder.run(&[
        "validate",
        "s.xsd",
        "int.xml",
        "text.xml",
        "lost.xml",
        "--schema-locations",
    ]);
    assert_eq!(
        all.exits(1)
            .says("text.xml: valid")
            .says("names no local file")
            .error_lines(),
        ["int.xml:1"]
    );
    folder
        .run(&["validate", "--schema-locations", "text.xml"])
        .exits(0);
    folder
        .run_on(
            &["validate", "s.xsd", "-", "--schema-locations"],
            document("int.xsd").as_bytes(),
        )
        .exits(1);
}

#[test]
fn what_is_passed_over_gets_one_note_for_the_run() {
    let schema = "namespace s = 'http://purl.oclc.org/dsdl/schematron'
        [ s:assert [ test = '@id' ] ] element r { attribute id { xsd:ID }?, element * - r { attribute href { text } }? }";
    let document = format!("<!DOCTYPE r SYSTEM 'r.dtd'><r id='a' {XI}><xi:include href='x'/></r>");
    let folder = Folder::with(&[
        ("s.rnc", schema),
        ("d.xml", &document),
        ("plain.xml", "<r/>"),
    ]);
    let run = folder
        .run(&["validate", "s.rnc", "d.xml", "d.xml"])
        .exits(0);
    for word in [
        "Schematron",
        "--ids",
        "--xinclude",
        "--allow-external-entities",
    ] {
        assert_eq!(run.err.matches(word).count(), 1, "{word} in {}", run.err);
    }
    folder.run(&["validate", "s.rnc", "plain.xml"]).lacks("--");
    assert_eq!(
        folder
            .run(&["validate", "s.rnc", "d.xml", "--quiet"])
            .both(),
        ""
    );
}
