//! The flags and formats of `prove` and `rules`.

use serde_json::json;

use crate::common::{Folder, gentzen, snapshot};

#[test]
fn ascii_spellings_are_read_and_printed() {
    gentzen(&["prove", "msl", "eps in nothing{0,inf}"])
        .exits(0)
        .says("ε ∈ ∅{0,∞}");
    gentzen(&["prove", "msl", "ε ∈ ∅{0,∞}", "--ascii"])
        .exits(0)
        .says("eps in nothing{0,inf}");
    Folder::with(&[])
        .run_on(&["prove", "msl", "-"], "1 ∈ xsi:Integer\n".as_bytes())
        .exits(0);
}

#[test]
fn all_lists_each_answer_and_each_tree() {
    let results = |goal| {
        gentzen(&["prove", "msl", goal, "--all", "--format", "json"])
            .exits(0)
            .json()["results"]
            .clone()
    };
    let splits = results("1, 2 ↦inter d1; d2");
    let mut firsts: Vec<_> = splits
        .as_array()
        .unwrap()
        .iter()
        .map(|result| result["unknowns"]["d1"].as_str().unwrap())
        .collect();
    firsts.sort_unstable();
    firsts.dedup();
    assert_eq!(firsts, ["1", "1, 2", "2", "ε"]);
    assert_eq!(
        results("1, 2 ∈ (xsi:Integer | xsi:Decimal), (xsi:Integer | xsi:Decimal)")
            .as_array()
            .unwrap()
            .len(),
        4
    );
    gentzen(&[
        "prove",
        "msl",
        "ε ∈ ε | ε",
        "--all",
        "--max-derivations",
        "1",
    ])
    .exits(0)
    .says("more than 1 derivations");
}

#[test]
fn json_has_the_verdict_and_the_steps() {
    let report = gentzen(&["prove", "msl", "ε ∈ ∅ | ε", "--format", "json"])
        .exits(0)
        .json();
    let steps = json!([
        {"judgement": "ε ∈ ε", "by": "rule", "rule": "EMPTY", "section": "6", "premises": []},
        {"judgement": "ε ∈ ∅ | ε", "by": "rule", "rule": "CHOICE 2", "section": "6", "premises": [0]},
    ]);
    assert_eq!(
        (
            &report["version"],
            &report["results"][0]["verdict"],
            &report["results"][0]["derivation"]
        ),
        (&json!(1), &json!("derivable"), &steps)
    );
    let error = &gentzen(&["prove", "msl", "ε ∈ ∈", "--format", "json"])
        .exits(2)
        .json()["results"][0]["errors"][0];
    assert_eq!((&error["line"], &error["column"]), (&json!(1), &json!(5)));
}

#[test]
fn a_goal_may_leave_open_what_its_judgement_should_be_given() {
    gentzen(&["prove", "msl", "?d ∈ a[ε], b[ε]"])
        .exits(0)
        .says("d = a[ε], b[ε]");
    gentzen(&["prove", "mls", "ε ∈ ε"])
        .exits(2)
        .says("is `msl` meant?");
}

#[test]
fn big_terms_are_abbreviated_and_long_chains_are_flat() {
    let items = (1..=40)
        .map(|i| format!("n[{i}]"))
        .collect::<Vec<_>>()
        .join(", ");
    let folder = Folder::with(&[("items.txt", &items)]);
    let call = [
        "prove",
        "msl",
        "doc ∈ n[xsi:Integer]{0,∞}",
        "--let",
        "doc=items.txt",
    ];
    let brief = folder.run(&call).exits(0).out;
    snapshot(
        "long_chain",
        &brief.lines().take(16).collect::<Vec<_>>().join("\n"),
    );
    assert!(brief.lines().all(|line| line.chars().count() < 160));
    folder.run(&[&call[..], &["--full"]].concat()).says(&items);
}

#[test]
fn an_operand_of_a_function_keeps_its_brackets() {
    gentzen(&["prove", "imp", "(x ↦ 2, ∅)(x) = ?n"])
        .exits(0)
        .says("(x ↦ 2, ∅)(x) = 2");
}

#[test]
fn a_documents_text_cannot_steer_the_terminal() {
    let run = gentzen(&["prove", "msl", "\"\u{1b}[2J\u{202e}\" ∈ xsi:String"])
        .exits(0)
        .says(r#""\u{1b}[2J\u{202e}""#);
    assert!(!run.both().contains(['\u{1b}', '\u{202e}']));
    assert!(
        !gentzen(&["prove", "msl", "\u{1b}[2J ∈ ε"])
            .exits(2)
            .both()
            .contains('\u{1b}')
    );
}

#[test]
fn every_bundled_set_loads_in_every_layer_with_its_hints_on() {
    let sets = gentzen(&["rules", "--format", "json"]).exits(0).json();
    for name in sets["sets"]
        .as_array()
        .unwrap()
        .iter()
        .map(|set| set["name"].as_str().unwrap())
    {
        let set = gentzen(&["rules", name, "--format", "json"])
            .exits(0)
            .json();
        assert!(
            set["hints"]
                .as_array()
                .unwrap()
                .iter()
                .all(|group| group["off_because"].is_null()),
            "{name}: {}",
            set["hints"]
        );
        gentzen(&["rules", name, "--as-printed"]).exits(0);
    }
}
