//! Files in memory serve wherever a file is read, and the disk can be shut out.

use gentzen::{Check, Input, Options, Rules, Schema, Session, Status, Suite, Verdict, View};

use crate::{only, places};

const PARITY: &str = "import ../base/numbers.rules\njudgement even(n)\n\n--- (ZERO)\neven(z)\n\neven(n)\n--- (UP)\neven(s(n))";
const MENDED: &str = "erratum two\n  reason \"It skips one.\"\n\neven(n)\n--- (UP)\neven(s(s(n)))";

fn parity() -> Options {
    only(&[
        ("base/numbers.rules", "sort n ::= z | s(n)"),
        ("parity/a.rules", PARITY),
        ("parity/a.errata", MENDED),
    ])
}

#[test]
fn a_folder_of_rules_has_its_imports_and_errata() {
    let verdict = |options: Options| {
        let rules = Rules::load_with("parity", &options).unwrap();
        rules.goal("even(s(z))").unwrap().ask().verdict()
    };
    assert_eq!(verdict(parity()), Verdict::NotDerivable);
    assert_eq!(verdict(parity().without("two")), Verdict::Derivable);
    assert_eq!(verdict(parity().as_printed(true)), Verdict::Derivable);
}

#[test]
fn cases_typed_derivations_and_the_prompt_find_their_files() {
    let options = parity()
        .file(
            "work/deep/a.cases",
            "case two\n  rules ../../parity\n  goal even(s(s(z)))\n  expect derivable\n  pin",
        )
        .file(
            "work/deep/a.trees",
            "case two\n  even(s(s(z)))   (UP)\n  └ even(z)   (ZERO)",
        )
        .file("work/proof.txt", "rules ../parity\n1. even(z)  by (ZERO)");
    let report = Suite::new(["work"]).run(&options, |_| {}).unwrap();
    assert_eq!(
        (report.status(), report.cases().len()),
        (Status::Yes, 1),
        "{report:?}"
    );
    assert_eq!(
        Check::new("work/proof.txt").run(&options).verdict(),
        Verdict::Checked
    );
    let mut session = Session::new("parity", &options, &View::new()).unwrap();
    assert_eq!(session.respond(":reload"), "2 rules\n");
}

#[test]
fn catalogs_includes_and_entities_are_read_from_memory() {
    let catalog = |entry| {
        format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entry}</catalog>")
    };
    let options = only(&[
        (
            "first.xml",
            &catalog("<nextCatalog catalog='lib/next.xml'/>"),
        ),
        (
            "lib/next.xml",
            &catalog("<uri name='urn:count' uri='count.rnc'/>"),
        ),
        ("lib/count.rnc", "xsd:integer"),
        ("s.rnc", "element a { external 'urn:count' }"),
        (
            "d.xml",
            "<!DOCTYPE a [<!ENTITY n SYSTEM 'n.txt'>]><a>&n;</a>",
        ),
        ("n.txt", "12"),
    ]);
    assert!(Schema::load_with("s.rnc", &options).is_err());
    let options = options.catalog("first.xml").allow_external_entities(true);
    let outcome = Schema::load_with("s.rnc", &options)
        .unwrap()
        .validate("d.xml");
    assert_eq!(outcome.verdict(), Verdict::Valid, "{outcome:?}");
}

#[test]
fn an_error_in_an_included_file_is_placed_there() {
    let schema =
        |body| format!("<schema xmlns='http://www.w3.org/2001/XMLSchema'>\n{body}</schema>");
    let options = only(&[
        ("s.xsd", &schema("<include schemaLocation='parts/p.xsd'/>")),
        ("parts/p.xsd", &schema("<element name='a' size='2'/>")),
    ]);
    let outcome = Schema::check("s.xsd", &options, &View::new());
    assert_eq!(outcome.status(), Status::Unusable);
    assert!(
        places(&outcome)[0].starts_with("parts/p.xsd:2:"),
        "{outcome:?}"
    );
}

#[test]
fn memory_hides_the_disk_and_the_disk_can_be_shut_out() {
    let (schema, document) = ("specs/relaxng/recipe.rnc", "specs/relaxng/recipe.xml");
    let verdict =
        |options| Schema::validate_once(schema, document, &options, &View::new()).verdict();
    assert_eq!(verdict(Options::new()), Verdict::Valid);
    assert_eq!(
        verdict(Options::new().file(document, "<recipe/>")),
        Verdict::Invalid
    );
    assert_eq!(
        verdict(only(&[(schema, "element a { empty }")])),
        Verdict::Unusable
    );
}

#[test]
fn standard_input_is_shut_out_with_the_disk() {
    let typed = Input::memory("typed.txt", "rules graphs\nwith -\n1. a → b  by (AB)");
    let outcome = Check::new(typed).run(&only(&[]));
    assert!(
        outcome.errors()[0].message().contains("standard input"),
        "{outcome:?}"
    );
}

#[test]
fn a_document_in_memory_links_to_files_beside_its_path() {
    let lamp = std::fs::read_to_string("specs/scade/lamp.xscade").unwrap();
    let schema = Schema::load("scade").unwrap();
    let verdict = |path| schema.validate(Input::memory(path, lamp.clone())).verdict();
    assert_eq!(verdict("specs/scade/new.xscade"), Verdict::Valid);
    assert_eq!(verdict("elsewhere/new.xscade"), Verdict::Invalid);
}
