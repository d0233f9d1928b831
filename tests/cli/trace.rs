//! `gentzen trace`.

use crate::common::{gentzen, snapshot};

const MACHINE: &str = "((rec X. coin.(~tea.X + ~coffee.0)) | ~coin.tea.0) \\ coin --?α--> ?P";

#[test]
fn a_run_names_its_rules_and_its_end() {
    gentzen(&["trace", "callcc", "1 + callcc(λk. 10 + k 2) ⟶ ?e"])
        .exits(0)
        .says("⟶ 1 + 2   (ABORT)\n⟶ 3   (ADD)\na value, after 5 steps");
    gentzen(&["trace", "callcc", "(1 + 1) 3 ⟶ ?e"])
        .exits(0)
        .says("stuck, after 1 step");
    gentzen(&["trace", "callcc", "(λx. x x) (λy. y y) ⟶ ?e"])
        .exits(0)
        .says("a cycle of 1 step");
}

#[test]
fn the_graph_in_each_format() {
    let show = |format| {
        gentzen(&["trace", "ccs", MACHINE, "--all", "--format", format])
            .exits(0)
            .out
    };
    snapshot("trace_of_ccs", &[show("text"), show("dot")].join("\n"));
    let page = show("html");
    assert!(page.contains("<svg") && page.contains("on a cycle") && !page.contains("<script"));
    let report: serde_json::Value = serde_json::from_str(&show("json")).unwrap();
    assert_eq!(report["results"][0]["checked"], true);
    assert_eq!(report["results"][0]["trace"]["steps"][0]["from"], 0);
}

#[test]
fn a_run_without_end_is_undecided_and_shown_as_far_as_it_went() {
    gentzen(&[
        "trace",
        "callcc",
        "(λx. x x x) (λx. x x x) ⟶ ?e",
        "--max-states",
        "3",
    ])
    .exits(3)
    .says("--max-states")
    .says("not followed to its end, after 3 steps");
}

#[test]
fn markup_in_a_term_stays_text() {
    let page = gentzen(&[
        "trace",
        "callcc",
        "(λx. `<script>`) 1 ⟶ ?e",
        "--format",
        "html",
    ])
    .exits(0)
    .out;
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
}

#[test]
fn a_goal_with_no_next_state_is_a_usage_error() {
    gentzen(&["trace", "callcc", "1 + 1 ⟶ 2"])
        .exits(2)
        .says("no step from one state to another");
}
