//! How errata change definitions.

use super::{excerpt, parsed};
use crate::standards::oda::imcl::errata::{Misfit, PatchError, apply_errata};
use crate::standards::oda::imcl::parser::parse_rule_file;
use crate::standards::oda::imcl::syntax::{Definition, Expression};

fn file(body: &str, patches: &str) -> String {
    format!("definition 1 \"\" ∀x (Is(x) iff {body}) erratum E1 \"\" {patches}")
}

fn amended(text: &str) -> Result<Vec<Definition>, PatchError> {
    let file = parse_rule_file(text).unwrap();
    apply_errata(file.definitions, &file.errata)
}

#[test]
fn patches_replace_what_they_match() {
    for (body, patch, result) in [
        ("Pa or not (Pb)", "{ Pb } by { Pc }", "Pa or not Pc"),
        (
            "Pa and Pb and Pc and Pd",
            "{ Pb and Pc } by { Pb or Pc }",
            "Pa and (Pb or Pc) and Pd",
        ),
        ("Pa and Pb", "{ Pa } by { Pa and Pc }", "Pa and Pc and Pb"),
        ("Pa and Pb", "{ Pa and Pb } by { Pc }", "Pc"),
        (
            "∀y ∈ x (y = [→ x →])",
            "2 times { x } by { C x }",
            "∀y ∈ C x (y = [→ C x →])",
        ),
        ("x = [y | Pa]", "{ Pa } by { Pb }", "x = [y | Pb]"),
        (
            "∀y, z (Pa)",
            "{ ∀y, z ($f) } by { ∃z (not $f) }",
            "∃z (not Pa)",
        ),
        (
            "Pa and Pb and Pc impl Pd",
            "{ $f and Pc impl $g } by { $f and (Pc impl $g) }",
            "Pa and Pb and (Pc impl Pd)",
        ),
        (
            "(Pa or Pb) and (Pc or Pc)",
            "{ $f or $f } by { $f }",
            "(Pa or Pb) and Pc",
        ),
    ] {
        let definitions = amended(&file(body, &format!("in 1 replace {patch}"))).unwrap();
        assert_eq!(definitions[0].body, parsed(result), "{patch}");
        assert_eq!(definitions[0].errata, ["E1"]);
    }
}

#[test]
fn a_patch_must_match_as_often_as_it_says() {
    for (patch, misfit) in [
        (
            "in 1 replace { Pa } by { True }",
            Misfit::Count {
                expected: 1,
                found: 2,
            },
        ),
        (
            "in 1 replace { Pa and Pc } by { True }",
            Misfit::Count {
                expected: 1,
                found: 0,
            },
        ),
        (
            "in 1 replace 2 times { Pb } by { True }",
            Misfit::Count {
                expected: 2,
                found: 1,
            },
        ),
        ("in 1, 2 replace { Pb } by { True }", Misfit::NoDefinition),
    ] {
        let text = file("Pa and Pb and Pc and not Pa", patch);
        let error = amended(&text).unwrap_err();
        assert_eq!((excerpt(&text, error.span), error.misfit), (patch, misfit));
    }
}

#[test]
fn a_replacement_takes_the_place_of_the_original() {
    let text = file("x = 1", "in 1 replace { x = 1 } by { x = 2 }");
    let Expression::Formula(body) = &amended(&text).unwrap()[0].body else {
        panic!("not a predicate")
    };
    assert_eq!(body.span.start, text.find("x = 1").unwrap());
}

#[test]
fn helpers_come_with_their_erratum() {
    let definitions = amended(&file("True", "definition E1.1 \"\" (ONE = 1)")).unwrap();
    let origins: Vec<_> = definitions
        .iter()
        .map(|definition| (&*definition.number, definition.errata.concat()))
        .collect();
    assert_eq!(origins, [("1", String::new()), ("E1.1", "E1".into())]);
}
