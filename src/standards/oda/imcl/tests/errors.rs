//! What faulty texts are told.

use super::excerpt;
use super::parse_document;
use crate::standards::oda::imcl::check::Signature;
use crate::standards::oda::imcl::error::{MAX_DEPTH, Problem, SyntaxError};
use crate::standards::oda::imcl::parser::{parse_expression, parse_formula, parse_rule_file};

/// Each case is a text in which `‸` marks where the error starts, and the message.
#[track_caller]
fn assert_refused<Tree>(parse: fn(&str) -> Result<Tree, SyntaxError>, cases: &[(&str, &str)]) {
    for (marked, message) in cases {
        let error = parse(&marked.replace('‸', "")).err().expect(marked);
        assert_eq!(
            (Some(error.span.start), &*error.to_string()),
            (marked.find('‸'), *message),
            "{marked}"
        );
    }
}

#[test]
fn faulty_documents() {
    assert_refused(
        parse_document,
        &[
            ("‸", "expected a term, found the end of the text"),
            ("['a': 1 ‸'b': 2]", "expected `;` or `]`, found `'b'`"),
            ("['a': 1; 'b'‸]", "expected `:`, found `]`"),
            ("[1‸, 2]", "expected `:`, `;` or `]`, found `,`"),
            ("[1;‸]", "expected a term, found `]`"),
            ("[→ 1 → 2‸]", "expected `→`, found `]`"),
            (
                "[→ 1 → ‸",
                "expected a term or `]`, found the end of the text",
            ),
            ("[1] ‸]", "expected the end of the text, found `]`"),
            ("[‸é]", "expected a term, found `é` (U+00E9)"),
            ("[‸'a]", "expected `'` to close this atom"),
            ("[‸'a'']", "expected `'` to close this atom"),
            ("[‸“a]", "expected `”` to close this string"),
            ("[1] ‸-. a", "expected `.-` to close this comment"),
            ("[1 ‸'a\nb']", "expected `:`, `;` or `]`, found `'a…`"),
            (
                "['a': ‸present]",
                "expected a constant or a bound variable, found `present`",
            ),
            ("['a': ‸NULL]", "`NULL` is not defined"),
        ],
    );
}

#[test]
fn faulty_formulas() {
    assert_refused(
        parse_formula,
        &[
            (
                "C x ‸and True",
                "expected a relation or a predicate symbol, found `and`",
            ),
            ("True and‸", "expected a formula, found the end of the text"),
            (
                "∀x ‸IsNat(x)",
                "expected a range, a quantifier or `(`, found `IsNat`",
            ),
            (
                "(a, b) ‸= c",
                "expected a predicate symbol after these arguments, found `=`",
            ),
            (
                "IsNat(a, b)‸",
                "expected an operator symbol after these arguments, found the end of the text",
            ),
            ("IF True THEN 1 ‸= 1", "expected `ELSE`, found `=`"),
            ("t<x ‖ True ‸)", "expected `>`, found `)`"),
            (
                "^‸C a = b",
                "expected brackets around the operand of `^`, found `C`",
            ),
            ("‸$hole", "expected a formula, found `$hole`"),
        ],
    );
}

#[test]
fn faulty_rule_files() {
    let head = "expected each quantified variable as an argument, once";
    assert_refused(
        parse_rule_file,
        &[
            (
                "‸∀x (True)",
                "expected `definition` or `erratum`, found `∀`",
            ),
            (
                "definition 1 ‸∀x (True)",
                "expected a gloss in double quotes, found `∀`",
            ),
            (
                "definition 1 \"\" ∀x (‸Is(x) impl True)",
                "expected `Predicate(…) iff formula` or `OPERATOR(…) = term`",
            ),
            ("definition 1 \"\" ∀x (‸Is(x, x) iff True)", head),
            ("definition 1 \"\" ∀x, y (‸Is(x) iff True)", head),
            (
                "erratum E \"\" in 1 replace { x } by { ‸True }",
                "expected a term, found `True`",
            ),
            ("erratum E \"\" erratum ‸E \"\"", "`E` is defined twice"),
        ],
    );
}

#[test]
fn definitions_are_checked_against_one_another() {
    let first = "definition 1 \"\" ∀a, b ((a) Meets (b) iff True) definition ";
    for (second, place, message) in [
        (
            "2 \"\" ∀x (Is(x) iff Meets(x, x))",
            "Meets(x, x)",
            "expected `(_) Meets (_)`, found `Meets(_, _)`",
        ),
        (
            "2 \"\" ∀x (Is(x) iff SIZE(x) = 1)",
            "SIZE(x)",
            "`SIZE` is not defined",
        ),
        (
            "2 \"\" ∀x (Is(x) iff ∃y ∈ y (True))",
            "y",
            "expected a constant or a bound variable, found `y`",
        ),
        (
            "2 \"\" ∀x (Is(x) iff x<y ‖ True> = y)",
            "y",
            "expected a constant or a bound variable, found `y`",
        ),
        (
            "2 \"\" ∀x, y (x Meets y iff True)",
            "x Meets y",
            "`(_) Meets (_)` is defined twice",
        ),
        (
            "1 \"\" ∀x (Is(x) iff True)",
            "Is(x)",
            "`1` is defined twice",
        ),
    ] {
        let text = format!("{first}{second}");
        let definitions = parse_rule_file(&text).unwrap().definitions;
        let fault = Signature::of(&definitions).err().expect(second);
        assert_eq!(fault.number, second[..1]);
        assert_eq!(
            (excerpt(&text, fault.error.span), &*fault.error.to_string()),
            (place, message)
        );
    }
}

#[test]
fn every_kind_of_depth_meets_the_limit() {
    let shapes = [
        ("[", "1", "]"),
        ("[→ ", "1", " →]"),
        ("['a': ", "1", "]"),
        ("(", "1", ")"),
        ("not ", "True", ""),
        ("C ", "x", ""),
        ("^", "x", ""),
        ("OP(", "x", ")"),
        ("", "x", "."),
        ("", "x", " ∪ x"),
        ("", "True", " impl True"),
        ("∀x ", "(True)", ""),
        ("∀x (", "True", ")"),
        ("x<", "True", "> = x"),
        ("IF ", "True", " THEN 1 ELSE 1 = 1"),
    ];
    for (before, core, after) in shapes {
        let nest = |levels| {
            parse_expression(&[&before.repeat(levels), core, &after.repeat(levels)].concat())
        };
        assert!(nest(MAX_DEPTH / 4).is_ok(), "{before}{core}{after}");
        assert_eq!(
            nest(20_000).unwrap_err().problem,
            Problem::TooDeep(MAX_DEPTH),
            "{before}{core}{after}"
        );
    }
}

#[test]
fn short_chains_add_up_to_the_limit() {
    let text = [
        "(".repeat(20),
        "x".into(),
        format!("{})", " ∪ x".repeat(20)).repeat(20),
    ]
    .concat();
    assert_eq!(
        parse_expression(&text).unwrap_err().problem,
        Problem::TooDeep(MAX_DEPTH)
    );
}

#[test]
fn nested_comparisons_do_not_backtrack_exponentially() {
    let text = ["1 < CARD [x | ".repeat(40), "True".into(), "]".repeat(40)].concat();
    assert_eq!(parse_formula(&text).unwrap().to_string(), text);
}

#[test]
fn shared_ranges_do_not_multiply_without_limit() {
    let text = [
        "∀x, y ∈ [z | ".repeat(40),
        "True".into(),
        "] (True)".repeat(40),
    ]
    .concat();
    assert_eq!(parse_formula(&text).unwrap_err().problem, Problem::TooLarge);
}
