//! What `validate` says of a document that a RELAX NG schema refuses.

use crate::common::{Folder, Run, snapshot};

const SCHEMA: &str = r#"
default namespace = "urn:books"
namespace x = "urn:extra"
start = element book { attribute x:isbn { text }?, title, part*, element end { empty }? }
title = element title { text }
part =
  element chapter { attribute id { xsd:ID }, attribute see { xsd:IDREFS }?, title, element para { text }+ }
  | element pages { xsd:integer { minInclusive = "1" } }
  | element date { xsd:date | xsd:gYear | "unknown" }
  | element tags { list { ("fiction" | "history")+ } }
  | element code { xsd:token - "none" }
  | element figure { (attribute src { text } | attribute data { text }), (element alt { text } | title) }
  | element size { attribute width { text }, attribute height { text }, element unit { empty } }
  | element link {
      (attribute kind { "web" }, attribute scheme { "http" | "https" }, attribute port { text }?, element url { text })
      | (attribute kind { "mail" }, attribute scheme { "mailto" })
    }
  | element many { element (a | b | c | d | e | f | g | h | i | j | k | l) { empty } }
  | element banned { notAllowed }
"#;

fn book(content: &str) -> String {
    format!("<book xmlns=\"urn:books\">\n<title>T</title>\n{content}\n</book>\n")
}

fn validate(document: &str, flags: &[&str]) -> Run {
    let folder = Folder::with(&[("book.rnc", SCHEMA), ("d.xml", document)]);
    folder
        .run(&[&["validate", "book.rnc", "d.xml"], flags].concat())
        .exits(1)
}

fn headlines(run: &Run) -> Vec<&str> {
    run.out
        .lines()
        .filter(|line| line.starts_with("d.xml:"))
        .collect()
}

/// Each content has one mistake, and must get one error.
fn reports(contents: &[&str]) -> String {
    let report = |content: &&str| {
        let run = validate(&book(content), &[]);
        assert_eq!(headlines(&run).len(), 1, "{}", run.out);
        run.both()
    };
    contents.iter().map(report).collect::<Vec<_>>().join("\n")
}

#[test]
fn elements_out_of_place() {
    let contents = [
        "<para/>",
        "<title/>",
        "<chapter id='c'><para/></chapter>",
        "<chapter id='c'><para/><title/></chapter>",
        "<chapter id='c'><titel/><para/></chapter>",
        "<pages xmlns=''>1</pages>",
        "<many><z/></many>",
        "<link kind='mail' scheme='mailto'><url/></link>",
        "<banned/>",
        "stray text",
    ];
    snapshot("relaxng_elements", &reports(&contents));
}

#[test]
fn what_is_missing() {
    let contents = [
        "<chapter id='c'>\n<title/>\n</chapter>",
        "<figure src='a'/>",
        "<chapter><title/><para/></chapter>",
        "<size><unit/></size>",
        "<figure><alt/></figure>",
    ];
    snapshot("relaxng_missing", &reports(&contents));
}

#[test]
fn attributes_out_of_place() {
    let contents = [
        "<size width='1' heigth='2'><unit/></size>",
        "<chapter colour='red'\n id='c'><title/><para/></chapter>",
        "<link kind='mail' scheme='http'/>",
        "<link kind='mail' scheme='mailto' port='25'/>",
    ];
    snapshot("relaxng_attributes", &reports(&contents));
}

#[test]
fn bad_values() {
    let contents = [
        "<pages>0</pages>",
        "<pages/>",
        "<date>unknwon</date>",
        "<tags>fiction histroy</tags>",
        "<code>none</code>",
        "<chapter id='1'><title/><para/></chapter>",
    ];
    snapshot("relaxng_values", &reports(&contents));
}

#[test]
fn names_read_as_the_document_writes_them() {
    let documents = [
        "<book><title/></book>",
        "<b:book xmlns:b='urn:books' xmlns:e='urn:extra' e:isbm='1'><b:pages>1</b:pages></b:book>",
    ];
    snapshot(
        "relaxng_names",
        &documents.map(|it| validate(it, &[]).both()).join("\n"),
    );
}

#[test]
fn ids_and_references() {
    let chapter = |attributes| format!("<chapter {attributes}><title/><para/></chapter>");
    let content = ["id='one'", "id='two' see='one tow'", "id='one'"].map(chapter);
    snapshot(
        "relaxng_ids",
        &validate(&book(&content.join("\n")), &["--ids"]).both(),
    );
}

#[test]
fn equal_elements_are_reported_each_at_its_place_up_to_the_limit() {
    let document = book(&"<pages>0</pages>\n<pages>1</pages>\n".repeat(25));
    let run = validate(&document, &[]).says("raise --max-errors");
    assert_eq!(headlines(&run).len(), 20);
    let run = validate(&document, &["--max-errors", "25"]);
    assert!(!run.out.contains("--max-errors"));
    let places: Vec<&str> = headlines(&run)
        .iter()
        .filter_map(|it| it.split(' ').next())
        .collect();
    let expected: Vec<String> = (0..25).map(|i| format!("d.xml:{}:8:", 3 + 2 * i)).collect();
    assert_eq!(places, expected);
}

#[test]
fn one_mistake_after_many_siblings_gets_a_short_report() {
    let siblings: String = (1..5000).map(|i| format!("<pages>{i}</pages>\n")).collect();
    let run = validate(
        &book(&(siblings + "<pages>0</pages>")),
        &["--format", "text"],
    );
    assert!(run.out.lines().count() <= 50, "{}", run.out);
    run.says("d.xml:5002:8: element \"pages\" has the bad value \"0\"");
}

#[test]
fn the_message_is_the_same_without_hints() {
    let document = book("<pages>0</pages>");
    assert_eq!(
        validate(&document, &["--no-hints"]).both(),
        validate(&document, &[]).both()
    );
}

#[test]
fn an_error_that_a_missing_rule_causes_names_it() {
    let run = validate(&book("<pages>1</pages>"), &["--without", "data 1"]);
    snapshot("relaxng_without_a_rule", &run.both());
}

#[test]
fn errors_are_in_the_json_report() {
    let report = validate(
        &book("<chapter id='c'>\n<title/></chapter>"),
        &["--format", "json"],
    )
    .json();
    let result = &report["results"][0];
    snapshot("relaxng_json_errors", &format!("{:#}", result["errors"]));
    assert_eq!(result["failure"][0]["rule"], "valid");
}
