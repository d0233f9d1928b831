//! Saved derivations, honest and forged.

use serde_json::{Value, json};

use crate::common::{Folder, Run, gentzen};

fn saved() -> Folder {
    let schema = "element r { element * - b { token - 'no' }+ }";
    let folder = Folder::with(&[("s.rnc", schema), ("d.xml", "<r><a>yes</a><c>ok</c></r>")]);
    folder
        .run(&["validate", "s.rnc", "d.xml", "--save", "p.json"])
        .exits(0);
    folder
}

fn check_forged(forge: impl FnOnce(&mut Value)) -> Run {
    let folder = saved();
    let mut file: Value = serde_json::from_str(&folder.read("p.json")).unwrap();
    forge(&mut file);
    folder.write("p.json", file.to_string());
    folder.run(&["check", "p.json"])
}

fn replace_string(file: &mut Value, old: &str, new: &str) {
    let terms = file["terms"].as_array_mut().unwrap();
    *terms.iter_mut().find(|term| term["string"] == old).unwrap() = json!({"string": new});
}

#[test]
fn it_shows_its_conclusion_rules_and_assumptions() {
    saved()
        .run(&["check", "p.json"])
        .exits(0)
        .says("checked: valid(")
        .says("by the rules relaxng")
        .says("assuming start() = ");
}

#[test]
fn it_confirms_the_schema_and_the_document() {
    let folder = saved();
    folder
        .run(&["check", "p.json", "s.rnc", "d.xml"])
        .exits(0)
        .says("confirmed against d.xml");
    folder.write("other.xml", "<r><a>yes</a></r>");
    folder
        .run(&["check", "p.json", "s.rnc", "other.xml"])
        .exits(1)
        .says("does not conclude");
    folder.write("other.rnc", "element r { empty }");
    folder
        .run(&["check", "p.json", "other.rnc", "d.xml"])
        .exits(1)
        .says("not among the facts");
}

#[test]
fn it_names_the_step_that_other_rules_lack() {
    saved()
        .run(&["check", "p.json", "--without", "data 2"])
        .exits(1)
        .says("rule (data 2) is not in force");
}

#[test]
fn a_false_not_is_refused() {
    check_forged(|file| replace_string(file, "c", "b"))
        .exits(1)
        .says("does not rule out rule (name)");
    check_forged(|file| replace_string(file, "ok", "no"))
        .exits(1)
        .says("does not rule out");
    check_forged(|file| file["refutations"] = json!([]))
        .exits(1)
        .says("no refutation shows");
}

#[test]
fn a_lie_about_facts_or_rules_is_refused_or_shown() {
    check_forged(|file| file["facts"] = json!([]))
        .exits(1)
        .says("not among the facts");
    check_forged(|file| file["rules"][0]["name"] = json!("made up"))
        .exits(1)
        .says("(made up)");
    let without_name =
        |file: &mut Value| file["rule_set"]["rules_left_out"] = json!([["n in nc", "nsName 1"]]);
    check_forged(without_name)
        .exits(0)
        .says("without rule (nsName 1)");
}

#[test]
fn what_is_no_derivation_is_unusable() {
    check_forged(|file| file["version"] = json!(99))
        .exits(2)
        .says("version 99");
    check_forged(|file| file["terms"][0] = json!({"slice": [7, 0, 2]})).exits(2);
    Folder::with(&[("p.json", "{\"format\": ")])
        .run(&["check", "p.json"])
        .exits(2)
        .says("p.json:1:");
}

#[test]
fn a_file_is_saved_whole_or_not_at_all() {
    let folder = saved();
    let before = folder.read("p.json");
    folder
        .run(&["prove", "msl", "1 ∈", "--save", "p.json"])
        .exits(2);
    assert_eq!(folder.read("p.json"), before);
    folder
        .run(&["prove", "msl", "ε ∈ ε", "--save", "missing/p.json"])
        .exits(2)
        .says("can't be written");
}

/// These files were saved in version 1 of the format. They must check in every later release.
#[test]
fn saved_derivations_still_check() {
    gentzen(&[
        "check",
        "tests/saved/version-1-recipe.json",
        "specs/relaxng/recipe.rnc",
        "specs/relaxng/recipe.xml",
    ])
    .exits(0);
    gentzen(&[
        "check",
        "tests/saved/version-1-correct-schema.json",
        "specs/relaxng/recipe.rnc",
    ])
    .exits(0);
}
