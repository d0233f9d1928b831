//! One run reports every error of a schema or a document, each with what helps to mend it.

use crate::common::{Folder, Run, xsd};

fn validate(files: &[(&str, &str)], flags: &[&str]) -> Run {
    let names = files.iter().map(|file| file.0);
    let arguments = ["validate"]
        .into_iter()
        .chain(names)
        .chain(flags.iter().copied());
    Folder::with(files).run(&Vec::from_iter(arguments))
}

#[test]
fn a_schema_has_all_its_errors_reported() {
    let references = "<element name='a' type='t:no'/>\n<element name='b' type='int' default='x'/>\n<element name='a'/>";
    let syntax = "<element name='1'/>\n<elemnt/>\n<group name='g'/>";
    for (name, text) in [
        ("s.xsd", &*xsd(references)),
        ("s.xsd", &*xsd(syntax)),
        (
            "s.rnc",
            "start = element r {\n one,\n attribute a { xsd:nope },\n two }",
        ),
        (
            "s.rnc",
            "element r {\n element a { attribute k { text }, attribute k { text } },\n element b { xsd:int, xsd:int },\n element c { text & text } }",
        ),
    ] {
        let lines = validate(&[(name, text)], &[])
            .exits(2)
            .lacks("<name")
            .error_lines();
        assert_eq!(
            lines,
            [2, 3, 4].map(|line| format!("{name}:{line}")),
            "{text}"
        );
        let cut = validate(&[(name, text)], &["--max-errors", "2"]).says("more errors");
        assert_eq!(cut.error_lines().len(), 2);
    }
}

#[test]
fn schemas_that_are_incompatible_with_id_checking_are_refused_by_rules() {
    for (text, rule, words) in [
        ("element a { xsd:ID }", "whole value", "whole value"),
        (
            "element a { attribute b { xsd:ID | 'none' } }",
            "whole value",
            "whole value",
        ),
        (
            "element a { attribute b | c { xsd:ID } }",
            "attribute name",
            "single name",
        ),
        (
            "element * { attribute b { xsd:IDREF 'x' } }",
            "element name",
            "wildcard",
        ),
        (
            "element a { attribute b { xsd:ID } | attribute b { xsd:IDREF } }",
            "competition",
            "different ID-type",
        ),
        (
            "element a { attribute b { xsd:ID }, element * { attribute * { text }* } }",
            "competition",
            "`b` of `a`",
        ),
    ] {
        validate(&[("s.rnc", text)], &["--ids"])
            .exits(2)
            .says(words)
            .says("without --ids");
        validate(&[("s.rnc", text)], &["--ids", "--without", rule]).exits(0);
    }
    let compatible = "element a { attribute id { xsd:ID }?, attribute * - id { text }*, element * - a { attribute id { text } } }";
    validate(&[("s.rnc", compatible)], &["--ids"]).exits(0);
}

const LIST_RNC: &str =
    "element list { element item { attribute id { xsd:ID }?, attribute n { xsd:int }? }* }";
const LIST_XSD: &str = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='list'><xs:complexType>
    <xs:sequence><xs:element name='item' minOccurs='0' maxOccurs='unbounded'><xs:complexType>
    <xs:attribute name='id' type='xs:ID'/><xs:attribute name='n' type='xs:int'/></xs:complexType></xs:element></xs:sequence></xs:complexType>
    <xs:unique name='u'><xs:selector xpath='item'/><xs:field xpath='@n'/></xs:unique></xs:element></xs:schema>";

#[test]
fn errors_go_on_after_a_wrong_root() {
    for schema in [("s.rnc", LIST_RNC), ("s.xsd", LIST_XSD)] {
        for document in ["<lsit>\n<item n='x'/></lsit>", "<item\n n='x'/>"] {
            let run = validate(&[schema, ("d.xml", document)], &[]).exits(1);
            assert_eq!(run.error_lines(), ["d.xml:1", "d.xml:2"], "{}", run.out);
        }
    }
}

#[test]
fn a_repeated_id_comes_with_the_other_errors_and_names_its_first_use() {
    let document = "<list>\n<item/>\n<item id='a' n='x'/>\n<stray/>\n<item id='a'/></list>";
    for schema in [("s.rnc", LIST_RNC), ("s.xsd", LIST_XSD)] {
        let run =
            validate(&[schema, ("d.xml", document)], &["--ids"]).says("first use is at d.xml:3:1");
        assert_eq!(run.error_lines(), ["d.xml:3", "d.xml:4", "d.xml:5"]);
    }
    let keys = "<list>\n<item n='1' z=''/>\n<item n='01'/></list>";
    let run =
        validate(&[("s.xsd", LIST_XSD), ("d.xml", keys)], &[]).says("first use is at d.xml:2:1");
    assert_eq!(run.error_lines(), ["d.xml:2", "d.xml:3"]);
}

#[test]
fn a_message_gives_the_actual_length_and_the_required_name_first() {
    let schema = "element r { attribute v { xsd:string { maxLength = '2' } }, element a { empty }?, element z { empty } }";
    validate(&[("s.rnc", schema), ("d.xml", "<r v='ééé'><q/></r>")], &[])
        .says("it has 3 characters")
        .says("expected \"z\", or the optional \"a\"");
}
