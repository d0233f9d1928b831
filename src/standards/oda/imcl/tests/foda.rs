//! The bundled rules and documents are well formed.

use std::fs;
use std::path::{Path, PathBuf};

use super::parse_document;
use crate::standards::oda::imcl::check::Signature;
use crate::standards::oda::imcl::errata::apply_errata;
use crate::standards::oda::imcl::parser::parse_rule_file;
use crate::standards::oda::imcl::syntax::{Definition, RuleFile};

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The paths and texts of a folder's IMCL files.
fn texts(folder: &str) -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(project(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let imcl = paths.filter(|path| {
        path.extension()
            .is_some_and(|extension| extension == "imcl")
    });
    imcl.map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

fn foda() -> RuleFile {
    let mut all = RuleFile::default();
    for (path, text) in texts("rules/foda") {
        let file = parse_rule_file(&text).unwrap_or_else(|error| panic!("{path:?}: {error:?}"));
        all.definitions.extend(file.definitions);
        all.errata.extend(file.errata);
    }
    all
}

fn without(foda: &RuleFile, name: &str) -> Vec<Definition> {
    let errata = foda.errata.iter().filter(|erratum| erratum.name != name);
    apply_errata(foda.definitions.clone(), errata).unwrap()
}

#[test]
fn all_190_definitions_are_there_and_closed() {
    let definitions = foda().definitions;
    let common = (1..=25).map(|n| format!("1.{n}"));
    for number in common.chain((1..=165).map(|n| format!("2.{n}"))) {
        let found = definitions
            .iter()
            .find(|definition| definition.number == number);
        assert!(found.expect(&number).gloss.ends_with('.'), "{number}");
    }
    assert_eq!(definitions.len(), 190);
    Signature::of(&definitions).unwrap();
}

#[test]
fn definitions_print_and_parse_back() {
    let foda = foda();
    for definition in foda.definitions.iter().cloned().chain(without(&foda, "")) {
        let definition = Definition {
            errata: Vec::new(),
            ..definition
        };
        assert_eq!(
            parse_rule_file(&definition.to_string())
                .unwrap()
                .definitions,
            [definition]
        );
    }
}

#[test]
fn each_erratum_can_be_left_out_or_applied_alone() {
    let foda = foda();
    let names: Vec<_> = foda
        .errata
        .iter()
        .map(|erratum| erratum.name.clone())
        .collect();
    assert_eq!(names, (1..=16).map(|n| format!("E{n}")).collect::<Vec<_>>());
    let bodies = |definitions: Vec<Definition>| -> Vec<_> {
        Signature::of(&definitions).unwrap();
        definitions
            .into_iter()
            .map(|definition| definition.body)
            .collect()
    };
    let corrected = bodies(without(&foda, ""));
    for erratum in &foda.errata {
        let name = &erratum.name;
        assert_eq!(
            bodies(without(&foda, name)) == corrected,
            name == "E16",
            "{name}"
        );
        bodies(apply_errata(foda.definitions.clone(), [erratum]).unwrap());
    }
}

#[test]
fn each_erratum_that_changes_a_formula_has_a_case() {
    let foda = foda();
    let signature = Signature::of(&foda.definitions).unwrap();
    for erratum in foda
        .errata
        .iter()
        .filter(|erratum| !erratum.patches.is_empty())
    {
        let case = erratum.case.as_ref().expect(&erratum.name);
        let bound: &[&str] = if case.document.is_some() {
            &["doc"]
        } else {
            &[]
        };
        signature.check_formula(&case.goal, bound).unwrap();
        assert!(
            case.document.iter().all(|path| project(path).is_file()),
            "{}",
            erratum.name
        );
    }
}

#[test]
fn the_sample_documents_parse_and_print() {
    for (path, text) in ["specs/oda", "specs/oda/broken", "specs/oda/errata"]
        .into_iter()
        .flat_map(texts)
    {
        let document = parse_document(&text).unwrap_or_else(|error| panic!("{path:?}: {error:?}"));
        assert_eq!(parse_document(&document.to_string()), Ok(document));
    }
}
