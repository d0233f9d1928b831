//! The project's own case files: all pass, they use every rule, and those tagged `snapshot` are pinned.

use crate::common::{gentzen, repository, snapshot};

/// The case files under `specs`, as their folder and their stem.
fn case_files() -> Vec<(String, String)> {
    let entries = |path: std::path::PathBuf| {
        path.read_dir()
            .into_iter()
            .flatten()
            .map(|it| it.unwrap().path())
    };
    let files = entries(repository().join("specs")).flat_map(entries);
    let name = |part: Option<&std::ffi::OsStr>| part.unwrap().to_str().unwrap().to_owned();
    files
        .filter(|path| path.extension().is_some_and(|it| it == "cases"))
        .map(|path| {
            (
                name(path.parent().unwrap().file_name()),
                name(path.file_stem()),
            )
        })
        .collect()
}

/// The rules that no case uses, as "SET (NAME)", for the sets whose names are `wanted`.
fn unused_rules(arguments: &[&str], wanted: &[&str]) -> Vec<String> {
    let report = gentzen(&[&["test", "--coverage", "--format", "json"], arguments].concat()).json();
    let list = |value: &serde_json::Value| value.as_array().unwrap().clone();
    let failed = ["cases", "properties"]
        .iter()
        .flat_map(|kind| report[kind].as_array().into_iter().flatten().cloned())
        .filter(|case| case["passed"] != true);
    assert_eq!(Vec::from_iter(failed), [""; 0]);
    let mut unused = Vec::new();
    for name in wanted {
        let set = list(&report["coverage"])
            .into_iter()
            .find(|set| set["set"] == *name)
            .unwrap();
        let rules = list(&set["sections"])
            .into_iter()
            .flat_map(|section| list(&section["rules"]));
        unused.extend(
            rules
                .filter(|rule| rule["used_in"] == 0)
                .map(|rule| format!("{name} ({})", rule["rule"])),
        );
    }
    unused
}

#[test]
fn every_case_passes_and_every_rule_is_used() {
    let sets = [
        "msl",
        "xsd",
        "foda",
        "pog",
        "scade",
        "relaxng",
        "naturals",
        "deduction",
        "lambda",
        "imp",
        "graphs",
        "callcc",
        "ccs",
        "fj",
        "fsub",
        "hindley-milner",
        "linear",
        "wasm",
    ];
    assert_eq!(unused_rules(&["specs"], &sets), [""; 0]);
}

#[test]
fn the_trees_of_the_cases_tagged_snapshot() {
    for (folder, stem) in case_files() {
        let path = format!("specs/{folder}/{stem}.cases");
        let run = gentzen(&["test", &path, "--tag", "snapshot", "--explain"]);
        // A file may hold no such case, or only reasons for mutants.
        if !run.err.contains("has that name and tag") && !run.err.contains("no case here") {
            snapshot(&format!("specs_{folder}_{stem}"), &run.exits(0).out);
        }
    }
}

#[test]
fn every_rule_of_msl_and_relaxng_is_in_a_snapshot() {
    assert_eq!(
        unused_rules(
            &["specs/msl", "specs/relaxng", "--tag", "snapshot"],
            &["msl", "relaxng"]
        ),
        [""; 0]
    );
}

#[test]
fn the_cases_notice_a_missing_rule() {
    gentzen(&["test", "specs/relaxng", "--without", "choice 2"])
        .exits(1)
        .says("the right of a choice: failed");
}
