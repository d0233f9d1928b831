//! What texts mean.

use super::parse_document;
use super::{excerpt, parsed};
use crate::standards::oda::imcl::parser::{parse_formula, parse_rule_file};
use crate::standards::oda::imcl::syntax::{Expression, FormulaKind, TermKind};
use crate::standards::oda::imcl::token::SPELLINGS;

#[track_caller]
fn assert_read_as(pairs: &[(&str, &str)]) {
    for (text, meaning) in pairs {
        assert_eq!(parsed(text), parsed(meaning), "{text}");
    }
}

fn constant(text: &str) -> TermKind {
    parse_document(text).unwrap().kind
}

#[test]
fn a_number_is_its_value() {
    for (text, value) in [
        ("2.0", "2"),
        ("+02.50", "2.5"),
        ("-0.0", "0"),
        ("−0.25", "-0.25"),
        ("100", "100"),
    ] {
        assert_eq!(constant(text), TermKind::Number(value.into()));
    }
    assert_eq!(constant("'2'"), TermKind::Atom("2".into()));
}

#[test]
fn a_doubled_quote_stands_for_one() {
    assert_eq!(
        constant("'it''s -. \"so\" .-'"),
        TermKind::Atom("it's -. \"so\" .-".into())
    );
    assert_eq!(
        constant(r#""""Zoë""; ]""#),
        TermKind::String("\"Zoë\"; ]".into())
    );
    assert_eq!(constant("‘it's’"), TermKind::Atom("it's".into()));
    assert_eq!(constant("“a””b”"), TermKind::String("a”b".into()));
}

#[test]
fn the_empty_constants_differ() {
    assert_eq!(constant("[ ]"), TermKind::Collection(vec![]));
    assert_eq!(constant("[ : ]"), TermKind::Nomination(vec![]));
    assert_eq!(constant("[ → ]"), TermKind::Catenation(vec![]));
    assert_eq!(constant("<>"), TermKind::EmptySpotset);
    assert_eq!(constant("UNDEF"), TermKind::Undefined);
}

#[test]
fn comments_and_odd_blanks_are_skipped() {
    assert_read_as(&[
        ("\u{feff}-. ['a\n.-[1;\u{a0}2—. b .—]-..-", "[1; 2]"),
        ("^v.-. c .-'n'", "^v.'n'"),
    ]);
}

#[test]
fn ascii_spells_every_sign() {
    for (sign, spellings) in SPELLINGS {
        assert!(
            spellings.iter().any(|spelling| spelling.is_ascii()),
            "{sign}"
        );
    }
    assert_read_as(&[
        ("[->-1->[->]->]", "[→ -1 → [→] →]"),
        (
            "forall x spotin ^v. exists y in s (x /= y)",
            "∀x ∈̂ ^v. ∃y ∈ s (x ≠ y)",
        ),
        ("a union b intersect c subseteq d", "a ∪ b ∩ c ⊆ d"),
        (
            "a subset b or a supset b or a supseteq b or a notin b",
            "a ⊂ b or a ⊃ b or a ⊇ b or a ∉ b",
        ),
        (
            "t innermost<x || C x <= 1 or C x >= 2> outward outermost",
            "t↓<x ‖ C x ≤ 1 or C x ≥ 2>·↑",
        ),
    ]);
}

#[test]
fn connectives_bind_in_order() {
    assert_read_as(&[
        (
            "not Pa and Pb or Pc impl Pd iff Pe",
            "((((not Pa) and Pb) or Pc) impl Pd) iff Pe",
        ),
        (
            "Pa iff Pb impl Pc xor Pd and not Pe",
            "Pa iff (Pb impl (Pc xor (Pd and (not Pe))))",
        ),
        ("Pa or Pb xor Pc or Pd", "((Pa or Pb) xor Pc) or Pd"),
        ("Pa impl Pb impl Pc", "(Pa impl Pb) impl Pc"),
        ("not x ∈ s", "not (x ∈ s)"),
        ("∀x (Pa) and Pb", "(∀x (Pa)) and Pb"),
    ]);
    assert_ne!(parsed("Pa and Pb and Pc"), parsed("(Pa and Pb) and Pc"));
}

#[test]
fn operators_bind_in_order() {
    assert_read_as(&[
        ("1 + 2 * 3 -4 / 5", "(1 + (2 * 3)) - (4 / 5)"),
        ("a ∪ b ∩ c \\ d", "((a ∪ b) ∩ c) \\ d"),
        ("C ^b.'id' // [→ C n →]", "(C ((^b).'id')) // [→ (C n) →]"),
        ("COLC ^m↓<IsNat(C xs)>·", "COLC(((((^m)↓)<IsNat(C xs)>)·))"),
        ("^(C a).", "(^(C a))."),
        ("C(x).", "C (x.)"),
        ("CARD F p + LENGTH q", "(CARD (F p)) + (LENGTH(q))"),
        (
            "a // IF Pa THEN b ELSE c // d",
            "a // (IF Pa THEN b ELSE (c // d))",
        ),
        ("(a ∪ b) ∩ c = d", "((a ∪ b) ∩ c) = d"),
    ]);
}

#[test]
fn selections_have_short_forms() {
    assert_read_as(&[
        ("t<N xs = 'a'>", "t<xs ‖ N xs = 'a'>"),
        ("t.'a'", "(t.)<'a'>"),
        ("t↓n·m↑'k'", "t↓<n>·<m>↑<'k'>"),
        ("t..'a'.", "(((t.).)<'a'>)."),
        ("t<'a' ∈ C xs>", "t<xs ‖ 'a' ∈ C xs>"),
    ]);
    assert_eq!(parsed("t.< 'a' , n >").to_string(), "t.<'a', n>");
}

#[test]
fn angle_brackets_and_comparisons_are_told_apart() {
    assert_read_as(&[
        ("C x<5 and y>3", "((C x) < 5) and (y > 3)"),
        ("t<C xs < n>", "t<xs ‖ (C xs < n)>"),
        ("t<C xs > 1> = <>", "(t<xs ‖ (C xs > 1)>) = (<>)"),
        (
            "∀x ∈̂ t<C xs < 5> (True)",
            "∀x ∈̂ (t<xs ‖ (C xs < 5)>) (True)",
        ),
        ("1 < CARD <x | x ∈̂ t>", "1 < (CARD(<x | (x ∈̂ t)>))"),
    ]);
}

#[test]
fn quantifiers_abbreviate() {
    assert_read_as(&[
        ("∀x, y ∃z (Pa)", "∀x (∀y (∃z (Pa)))"),
        ("∀x ∈ m, y ∃z ∈ p (Pa)", "∀x ∈ m (∀y (∃z ∈ p (Pa)))"),
        ("∀y, x₁ ∈̂ m (Pa)", "∀y ∈̂ m (∀x₁ ∈̂ m (Pa))"),
        ("∀y ∀x ∈ m (Pa)", "∀y (∀x ∈ m (Pa))"),
        ("∀x ∈ IMSUB(a, b) (Pa)", "∀x ∈ (IMSUB(a, b)) (Pa)"),
    ]);
}

#[test]
fn symbols_may_stand_among_their_arguments() {
    let FormulaKind::Call(call) = parse_formula("(a, b) Leads To (c) In g ∪ h").unwrap().kind
    else {
        panic!("not a call");
    };
    assert_eq!(call.symbol.to_string(), "(_, _) Leads To (_) In (_)");
    assert_eq!(
        call.arguments
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>(),
        ["a", "b", "c", "g ∪ h"]
    );
    assert_eq!(
        parsed("a + 1 MOD 2 = (b, c) GCD").to_string(),
        "((a + 1) MOD (2)) = (b, c) GCD"
    );
}

#[test]
fn spans_count_bytes() {
    let text = " [→ 'é' →] ⊆ (a ∪ b) ∩ c ";
    let formula = parse_formula(text).unwrap();
    assert_eq!(excerpt(text, formula.span), text.trim());
    let FormulaKind::Relation(left, _, right) = formula.kind else {
        panic!("not a relation")
    };
    assert_eq!(excerpt(text, left.span), "[→ 'é' →]");
    assert_eq!(excerpt(text, right.span), "(a ∪ b) ∩ c");
}

#[test]
fn a_definition_has_a_number_a_gloss_and_a_head() {
    let text = "definition 2.10 \"Two\n   lines.\" ∀b, a ((a) Precedes (b) iff a < b)
                definition A.1 \"Twice.\" ∀n (TWICE(n) = n + n)";
    let [predicate, operator] =
        <[_; 2]>::try_from(parse_rule_file(text).unwrap().definitions).unwrap();
    assert_eq!(
        (&*predicate.number, &*predicate.gloss),
        ("2.10", "Two lines.")
    );
    assert_eq!(predicate.parameters, ["a", "b"]);
    assert_eq!(excerpt(text, predicate.symbol.span), "(a) Precedes (b)");
    assert_eq!(predicate.body, parsed("a < b"));
    assert_eq!(operator.number, "A.1");
    assert!(matches!(operator.body, Expression::Term(_)));
}

#[test]
fn width_is_not_depth() {
    let members = vec!["['a': [→ 1 →]]"; 20_000].join(";");
    assert!(
        matches!(constant(&format!("[{members}]")), TermKind::Collection(all) if all.len() == 20_000)
    );
    assert!(parse_formula(&vec!["C x.'a' + 1 = 2"; 2_000].join(" and ")).is_ok());
}
