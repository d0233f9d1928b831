//! No saved derivation brings a term that is no entity into a theorem of IMCL.

use serde_json::{Value, json};

use crate::common::{Folder, gentzen};

const FORMS: [(&str, &str); 7] = [
    ("UNDEF", "ent ::= UNDEF"),
    ("col", "ent ::= col(ent)"),
    ("nom", "ent ::= nom(ent)"),
    ("cat", "ent ::= cat(row)"),
    ("entry", "ent ::= entry(ent, ent)"),
    ("own", "ent ::= own(ent)"),
    ("spot", "ent ::= spot(ent, ent, ent)"),
];

/// Terms as a number, or as an array of a form and its parts.
fn entities() -> Vec<Value> {
    let pairs = json!(["nom", ["set", ["entry", 1, 2], ["entry", 2, 2]]]);
    let row = json!(["cat", ["sequence", 5, ["col", 6]]]);
    let second = json!(["spot", ["own", row], 2, ["col", 6]]);
    vec![
        json!(["UNDEF"]),
        json!(["col", ["set"]]),
        json!(["col", ["set", row, pairs]]),
        json!(["set"]),
        json!(["set", ["own", 1], ["spot", ["own", pairs], 1, 2]]),
        json!(["spot", second, 6, 6]),
    ]
}

fn junk() -> Vec<Value> {
    let (row, pair) = (
        json!(["cat", ["sequence", 5, 6]]),
        json!(["nom", ["entry", 1, 2]]),
    );
    vec![
        json!(["col", ["UNDEF"]]),
        json!(["col", ["set", 1, ["col", ["cat", ["UNDEF"]]]]]),
        json!(["col", ["own", 1]]),
        json!(["cat", ["sequence", 1, ["set"]]]),
        json!(["nom", 1]),
        json!(["nom", ["entry", ["UNDEF"], 1]]),
        json!(["nom", ["set", ["entry", 1, 2], ["entry", 1, 3]]]),
        json!(["entry", 1, 2]),
        json!(["set", 1, 2]),
        json!(["set", ["own", 1], 2]),
        json!(["own", ["UNDEF"]]),
        json!(["spot", 1, 1, 1]),
        json!(["spot", ["own", 1], 1, 1]),
        json!(["spot", ["own", row], 0, 5]),
        json!(["spot", ["own", row], 1, 6]),
        json!(["spot", ["own", row], 3, 6]),
        json!(["spot", ["own", pair], 1, 3]),
        json!(["spot", ["own", ["col", 1]], 2, 1]),
        json!(["spot", ["own", ["col", 1]], 2, 2]),
        json!(["spot", ["spot", ["own", row], 1, ["col", 1]], 1, 1]),
    ]
}

/// Lists `term` after its parts, and returns its position.
fn list(term: &Value, terms: &mut Vec<Value>) -> usize {
    let record = match term.as_array().and_then(|it| it.split_first()) {
        None => json!({"number": term.to_string()}),
        Some((head, parts)) => {
            let parts = parts.iter().map(|part| list(part, terms));
            match FORMS.iter().position(|form| form.0 == head) {
                Some(form) => json!({"apply": Vec::from_iter([form].into_iter().chain(parts))}),
                None => json!({head.as_str().unwrap(): Vec::from_iter(parts)}),
            }
        }
    };
    terms.push(record);
    terms.len() - 1
}

/// `goal` holds of every entity, and its derivation has one term. That is replaced by others.
fn only_entities_are_checked(goal: &[&str]) {
    let definition = "definition 1 \"Anything.\"\n∀x (IsAnything(x) iff True)\n";
    let folder = Folder::with(&[("set/any.imcl", definition), ("seven.imcl", "7")]);
    folder
        .run(&[&["prove", "set"], goal, &["--save", "d.json"]].concat())
        .exits(0);
    let saved: Value = serde_json::from_str(&folder.read("d.json")).unwrap();
    assert_eq!(saved["terms"].as_array().unwrap().len(), 1, "{saved}");
    for (terms, status) in [(entities(), 0), (junk(), 1)] {
        for term in terms {
            let (mut forged, mut terms) = (saved.clone(), Vec::new());
            let at = json!(list(&term, &mut terms));
            (forged["terms"], forged["constructors"]) = (terms.into(), json!(FORMS.map(|it| it.1)));
            for place in [
                "/steps/0/conclusion/0",
                "/steps/0/values/0",
                "/question/names/n/0",
            ] {
                if let Some(position) = forged.pointer_mut(place) {
                    *position = at.clone();
                }
            }
            folder.write("forged.json", forged.to_string());
            let run = folder.run(&["check", "forged.json"]);
            assert_eq!(run.status, status, "{term}\n{}", run.both());
        }
    }
}

#[test]
fn a_guessed_witness_is_an_entity() {
    only_entities_are_checked(&["∃x (x = x)"]);
}

#[test]
fn the_argument_of_a_conclusion_is_an_entity() {
    only_entities_are_checked(&["IsAnything(7)"]);
}

#[test]
fn a_named_term_is_an_entity() {
    only_entities_are_checked(&["n = n", "--let", "n=seven.imcl"]);
}

#[test]
fn the_notation_of_the_prelude_does_not_get_round_that() {
    gentzen(&["prove", "foda", "1 ∈ col(1)"]).exits(0);
    for goal in [
        "UNDEF ∈ col(UNDEF)",
        "IsSpotset(1 ⊔ 2)",
        "not(IsNeCol(col(own(1))))",
    ] {
        gentzen(&["prove", "foda", goal]).exits(2);
    }
}
