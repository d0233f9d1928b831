use proptest::prelude::*;

use super::super::tests::seeded;
use super::*;

fn pattern(source: &str) -> Result<Pattern, DatatypeError> {
    Pattern::new(source, Dialect::XmlSchema, 32)
}

fn matches(source: &str, text: &str) -> bool {
    pattern(source).unwrap().matches(text).unwrap()
}

#[test]
fn matches_whole_texts() {
    #[rustfmt::skip]
    let cases = [
        ("", "", "a"), ("a|", "", "aa"), ("^a$", "^a$", "a"), ("(ab)+c?", "abab", "aba"),
        (".", "\u{2028}", "\r"), (r"\s", "\t", "\u{a0}"), (r"\w", "$", "_"), (r"\W", "-", "é"),
        (r"\i\c*", "é-1", "1"), (r"\I", "ሀ", ":"), (r"\d", "፩", "௦"), (r"\p{Zl}", "\u{2028}", " "),
        (r"\P{Lu}", "a", "A"), (r"\p{IsGreek}", "α", "a"), (r"\p{IsLowSurrogates}?", "", "a"),
        ("[a-z-[aeiou-[e]]]+", "be", "ba"), ("[^a-c-[x]]", "y", "x"), ("[-a][a-]", "--", "-b"),
        ("[a--[a]]", "-", "a"), (r"[\--\\]", "A", "a"), ("[a^]", "^", "b"), ("[a-[a]]|b", "b", "a"),
        ("a{2,3}b{0}c{2,}", "aaccc", "aaaacc"), ("[𐀀-𐀂]", "𐀁", "𐀃"), (r"\p{Cn}", "\u{378}", "a"),
    ];
    for (source, yes, no) in cases {
        assert!(matches(source, yes), "{source} on {yes}");
        assert!(!matches(source, no), "{source} on {no}");
    }
}

#[test]
fn syntax_is_strict() {
    let faulty = r"( ) a** a*? (?:a) * { } ] a{ a{,2} a{2,1} a{1 \ \b \$ \1 \p \p{L \p{Cs} \p{IsElvish}
        [ [] [^] [a [[] [b-a] [a-c-e] [\d-a] [a-\d] [+--] [a-[b]c] [-[b]]";
    for source in faulty.split_whitespace() {
        assert!(
            matches!(pattern(source), Err(DatatypeError::BadPattern { .. })),
            "{source}"
        );
    }
    let message = pattern(r"é\q").unwrap_err().to_string();
    assert_eq!(
        message,
        r#"the pattern "é\q" is faulty at character 3: unknown escape"#
    );
    assert!(Pattern::new("[a-]", Dialect::RelaxNg, 32).is_err());
}

#[test]
fn every_category_has_members() {
    for name in char_set::CATEGORIES.split(' ') {
        assert!(
            !char_set::CharSet::property(name)
                .unwrap()
                .members()
                .ranges()
                .is_empty(),
            "{name}"
        );
    }
}

#[test]
fn large_counters_work() {
    for source in [r"\w{1,10000}", r"\c{1,10000}"] {
        assert!(matches(source, &"é".repeat(10_000)));
        assert!(!matches(source, &"é".repeat(10_001)));
    }
    assert!(matches("(a{1,99999}){1,99999999999999999999999}", "aaa"));
    assert!(!matches("a{4000000000}", "aaa"));
}

#[test]
fn a_pattern_may_tell_many_characters_apart() {
    let text: String = ('一'..).take(300).collect();
    assert!(matches(&text, &text));
    assert!(!matches(&text, &text.chars().rev().collect::<String>()));
}

#[test]
fn limits_are_not_refusals() {
    let huge = pattern("((((a|bc){1,60}d?){1,60}e?){1,60}f?){1,60}").unwrap();
    assert!(matches!(huge.matches("a"), Err(Limit::PatternSize(_))));
    for opening in ["(", "[a-"] {
        let deep = pattern(&opening.repeat(100_000));
        assert!(matches!(
            deep,
            Err(DatatypeError::Undecided(Limit::PatternDepth(_)))
        ));
    }
    assert!(matches(
        &format!("{}a{}", "(b|c".repeat(64), ")*".repeat(64)),
        "cb"
    ));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn counters_are_exact_in_every_tier(min in 0..200usize, more in 0..200usize, length in 0..300usize) {
        let (max, text) = (min + more, "a".repeat(length));
        prop_assert_eq!(matches(&format!("a{{{min},{max}}}"), &text), (min..=max).contains(&length));
        prop_assert_eq!(matches(&format!("(a?){{{min},{max}}}"), &text), length <= max);
    }
}
