//! Walking a derivation's steps, rules and terms.

use gentzen::{Derivation, Format, Rules, Shape, TermRef, View};

fn derive(rules: &Rules, goal: &str) -> Derivation {
    rules.goal(goal).unwrap().ask().derivation().unwrap()
}

#[test]
fn the_steps_are_those_of_the_json_report() {
    for (set, goal) in [
        ("graphs", "safe(d)"),
        ("naturals", "s(s(z)) × s(s(z)) = ?n"),
        ("msl", "a[1], a[1] ∈ a[xsi:Integer]{2,2}"),
        ("foda", "IsPairOfNnInt([→ 1 → 1 →])"),
    ] {
        let derivation = derive(&Rules::load(set).unwrap(), goal);
        let json = derivation
            .render_with(&View::of(Format::Json).full(true))
            .unwrap();
        let json: serde_json::Value = serde_json::from_str(&json).unwrap();
        let (listed, steps) = (
            &json["results"][0]["derivation"],
            Vec::from_iter(derivation.steps()),
        );
        assert_eq!(listed.as_array().unwrap().len(), steps.len());
        assert_eq!(steps.last(), Some(&derivation.root()));
        for (at, step) in steps.iter().enumerate() {
            let position = |premise| steps.iter().position(|it| *it == premise);
            let premises = Vec::from_iter(step.premises().into_iter().map(position));
            assert_eq!(listed[at]["judgement"], step.to_string());
            assert_eq!(listed[at]["by"], step.by());
            assert_eq!(listed[at]["rule"].as_str(), step.rule().map(|it| it.name()));
            assert_eq!(listed[at]["premises"], serde_json::json!(premises));
        }
    }
}

#[test]
fn a_derivation_deeper_than_the_stack_can_be_walked() {
    let goal = "⟨while i do i := i + -1, i ↦ 30000, ∅⟩ ⇓ ?σ";
    let derivation = derive(&Rules::load("imp").unwrap(), goal);
    let rules = derivation.steps().filter_map(|step| step.rule());
    assert_eq!(rules.filter(|it| it.name() == "WHILE TRUE").count(), 30_000);
}

fn outline(term: TermRef) -> String {
    let all = |parts: Vec<TermRef>| Vec::from_iter(parts.into_iter().map(outline)).join(" ");
    match term.shape() {
        Shape::String(text) => format!("string:{text}"),
        Shape::Identifier(text) => format!("identifier:{text}"),
        Shape::Number(number) => format!("number:{number}"),
        Shape::Constructor(form, parts) => format!("({form}: {})", all(parts)),
        Shape::Sequence(items) => format!("[{}]", all(items)),
        Shape::Set(members) => format!("{{{}}}", all(members)),
        other => panic!("{other:?}"),
    }
}

#[test]
fn terms_come_apart() {
    let rules = Rules::from_text(
        "sort a ::= number | string | identifier\n\
         sort s ::= a | none    empty\n  | s + s    set\n\
         sort t ::= a | box(s)\n  | t, t    sequence\n\
         judgement holds t\n\n--- (ANY)\nholds t",
    );
    let derivation = derive(
        &rules.unwrap(),
        r#"holds 1.5, "two", three, box(none), box(4 + 4 + 5)"#,
    );
    let step = derivation.root();
    assert_eq!(step.judgement(), Some("holds t"));
    assert_eq!(
        outline(step.arguments()[0]),
        "[number:1.5 string:two identifier:three (t ::= box(s): {}) (t ::= box(s): {number:4 number:5})]"
    );
    assert_eq!(
        step.value("t").unwrap().to_string(),
        step.arguments()[0].to_string()
    );
    assert!(step.value("s").is_none());
}

#[test]
fn a_rule_knows_its_section_and_its_erratum() {
    let rules = Rules::load("relaxng").unwrap();
    let rule = rules
        .iter()
        .find(|it| it.erratum() == Some("notAllowed"))
        .unwrap();
    assert_eq!((rule.name(), rule.section()), ("notAllowed", Some("7.2")));
    assert!(rule.premises().is_empty());
    assert!(
        rule.to_string()
            .ends_with(&format!("{}\n", rule.conclusion()))
    );
}

#[test]
fn a_checked_derivation_can_be_saved_and_checked_again() {
    let rules = Rules::load("graphs").unwrap();
    let first = derive(&rules, "a ⇝ ?v and not(safe(?v))");
    let second = rules.check(&first.to_saved()).unwrap();
    assert_eq!(
        rules.check(&second.to_saved()).unwrap().conclusion(),
        first.conclusion()
    );
}

#[test]
fn the_symbols_to_type_are_those_that_an_author_wrote() {
    let rules = gentzen::Rules::load("foda").unwrap();
    let symbols = Vec::from_iter(rules.symbols().into_iter().map(|it| it.0));
    assert!(symbols.contains(&"∈"), "{symbols:?}");
    assert!(
        symbols.iter().all(|it| it.chars().count() < 4),
        "{symbols:?}"
    );
}
