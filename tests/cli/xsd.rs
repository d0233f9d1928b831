//! `validate` on `.xsd` files: what the case files of `specs/xsd` can't say.

use crate::common::{Folder, gentzen, repository, snapshot};

fn schema(body: &str) -> String {
    format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>\n{body}\n</xs:schema>")
}

fn kept(name: &str) -> String {
    std::fs::read_to_string(repository().join("specs/xsd").join(name)).unwrap()
}

#[test]
fn typed_documents_have_types_constants_and_defaults() {
    const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
    let documents = [
        ("values.xsd", "<item name='pen' price='01.50'/>".to_owned()),
        ("values.xsd", "<colours> red green </colours>".to_owned()),
        ("values.xsd", "<count/>".to_owned()),
        ("values.xsd", format!("<count {XSI} xsi:nil='1'/>")),
        ("content.xsd", "<text>a <em/></text>".to_owned()),
        ("wildcards.xsd", "<skip a='1'><b/></skip>".to_owned()),
    ];
    let typed = documents.map(|(name, document)| {
        let folder = Folder::with(&[("s.xsd", &kept(name)), ("d.xml", &document)]);
        let run = folder.run(&["validate", "s.xsd", "d.xml", "--typed"]);
        format!("# {document}\n{}", run.exits(0).out)
    });
    snapshot("xsd_typed", &typed.join("\n"));
}

#[test]
fn the_typed_document_is_in_json_and_only_for_valid_documents() {
    let folder = Folder::with(&[
        ("s.xsd", &kept("values.xsd")),
        ("good.xml", "<count>2</count>"),
        ("bad.xml", "<count>x</count>"),
    ]);
    let run = |document, flags: &[&str]| {
        folder.run(&[&["validate", "s.xsd", document, "--typed"], flags].concat())
    };
    run("good.xml", &["--format", "json"])
        .exits(0)
        .says("xsi:unsignedByte ∋ 2]");
    run("bad.xml", &[])
        .exits(1)
        .says("bad.xml:1:8: element \"count\" has the bad value");
}

#[test]
fn typed_documents_and_components_need_a_xsd_file() {
    let relaxng = ["validate", "specs/relaxng/example.rng"];
    for flags in [
        &["--components"][..],
        &["--typed", "specs/relaxng/example.xml"],
    ] {
        gentzen(&[&relaxng, flags].concat())
            .exits(2)
            .says("are for .xsd files");
    }
}

#[test]
fn a_document_does_not_wait_for_its_schema_to_be_well_formed() {
    let members = "<xs:element name='a' type='xs:int'/>\n\
                   <xs:element name='b' type='xs:date' substitutionGroup='a'/>";
    let folder = Folder::with(&[("s.xsd", &schema(members)), ("d.xml", "<a>1</a>")]);
    folder
        .run(&["validate", "s.xsd"])
        .exits(2)
        .says("s.xsd:3:1: incorrect schema");
    folder.run(&["validate", "s.xsd", "d.xml"]).exits(0);
}

#[test]
fn broken_and_newer_schemas_are_told_apart() {
    let folder = Folder::with(&[
        ("broken.xsd", &schema("<xs:element name='a' type='t'/>")),
        (
            "newer.xsd",
            &schema("<xs:complexType name='t'><xs:assert test='1'/></xs:complexType>"),
        ),
    ]);
    folder
        .run(&["validate", "broken.xsd"])
        .exits(2)
        .says("broken.xsd:2:22: there is no type \"t\"");
    folder
        .run(&["validate", "newer.xsd"])
        .exits(3)
        .says("<assert> is part of XML Schema 1.1");
}

#[test]
fn a_verdict_rests_on_the_rules() {
    let folder = Folder::with(&[("s.xsd", &kept("values.xsd")), ("d.xml", "<count/>")]);
    folder.run(&["validate", "s.xsd", "d.xml"]).exits(0);
    folder
        .run(&["validate", "s.xsd", "d.xml", "--without", "SUPPLY"])
        .exits(1);
}

/// The bound on moves would be passed if a counter were unrolled, or if failure were quadratic.
#[test]
fn many_siblings_take_linear_work() {
    const SIBLINGS: usize = 4000;
    let folder = Folder::with(&[("s.xsd", &kept("content.xsd"))]);
    let bound = (200 * SIBLINGS).to_string();
    let parts = String::from_iter((0..SIBLINGS).map(|n| format!("<text>{n}</text>")));
    let pair = |n: usize| ["<key/>", "<key/><value/>"][n.count_ones() as usize % 2];
    let pairs = String::from_iter((0..SIBLINGS).map(pair));
    for (root, children) in [
        ("parts", parts),
        ("pairs", pairs),
        ("rounds", "<part/>".repeat(SIBLINGS)),
    ] {
        let validate = |last: &str| {
            folder.write("d.xml", format!("<{root}>{children}\n{last}</{root}>"));
            folder.run(&["validate", "s.xsd", "d.xml", "--max-search", &bound])
        };
        validate("").exits(0);
        validate("<stray/>")
            .exits(1)
            .says("d.xml:2:1: element \"stray\" is not allowed");
    }
}
