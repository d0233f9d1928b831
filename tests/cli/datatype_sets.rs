//! What a datatype's built-in makes of a set does not depend on which member was read first.

use crate::common::Folder;

const RULES: &str = "
sort s ::= string
sort x ::= identifier
sort p ::= pair(s, s)
sort ps ::= p | none    empty
  | ps + ps    set
sort cx ::= context(s, ps, ps)
sort t ::= named(x, s) | restricted(t, ps)
judgement s in cx names s' and x    builtin qualified-name
function violation(t, s, cx) = s'    builtin xsd-violation
function fault(s1, s2, ps, s, cx) = s'    builtin library-violation
";

/// `goal` has one answer, with `pairs` in either order for its `PAIRS`.
fn has_one_answer(goal: &str, [one, other]: [&str; 2]) {
    let answers = [[one, other], [other, one]].map(|pairs| {
        let goal = goal.replace("PAIRS", &pairs.map(|it| format!("pair({it})")).join(" + "));
        Folder::with(&[("d.rules", RULES)])
            .run(&["prove", "d.rules", &goal, "--quiet"])
            .exits(0)
            .out
    });
    assert!(answers[0].contains(" = \""), "{}", answers[0]);
    assert_eq!(answers[0], answers[1]);
}

#[test]
fn a_prefix_that_is_bound_twice() {
    let goal = r#""a:b" in context("", PAIRS, none) names ?s and ?x"#;
    has_one_answer(goal, [r#""a", "urn:1""#, r#""a", "urn:2""#]);
}

#[test]
fn facets_and_parameters() {
    let facets = [r#""maxLength", "1""#, r#""pattern", "b""#];
    has_one_answer(
        r#"violation(restricted(named(xs, "string"), PAIRS), "aa", context("", none, none)) = ?s"#,
        facets,
    );
    let library = "http://www.w3.org/2001/XMLSchema-datatypes";
    has_one_answer(
        &format!(r#"fault("{library}", "string", PAIRS, "aa", context("", none, none)) = ?s"#),
        facets,
    );
}
