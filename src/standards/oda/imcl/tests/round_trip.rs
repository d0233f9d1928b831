//! What is printed parses back, and nothing makes the parser panic.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::parsed;
use crate::standards::oda::imcl::parser::{parse_expression, parse_rule_file};
use crate::standards::oda::imcl::token::SPELLINGS;

/// Shapes in which `#` is any term and `?` any formula.
const TERMS: &[&str] = &[
    "[#; #]",
    "[#: #]",
    "[→ # →]",
    "^#",
    "C #",
    "CARD #",
    "#.",
    "#·",
    "#↓",
    "#↑",
    "# + #",
    "# - #",
    "# * #",
    "# // #",
    "# \\ #",
    "OP #",
    "OP(#, #)",
    "# MOD #",
    "(#, #) GCD",
    "FROM # TO #",
    "IF ? THEN # ELSE #",
    "[x | ?]",
    "<x | ?>",
    "#<y ‖ ?>",
    "#<'a', n>",
    "#<n>",
    "#.'a'",
    "#↓n",
];
const FORMULAS: &[&str] = &[
    "# = #",
    "# < #",
    "# > #",
    "# ∈̂ #",
    "IsNat #",
    "Is(#, #)",
    "# Meets # In #",
    "# Ends",
    "not ?",
    "? and ?",
    "? and ? and ?",
    "? or ?",
    "? xor ?",
    "? impl ?",
    "? iff ?",
    "∀x ?",
    "∃x, y ∈ # ?",
    "∀x ∈̂ #, y ?",
];
const CONSTANTS: &[&str] = &[
    "x", "1", "-2.5", "'a''b'", "\"\"\"\"", "UNDEF", "<>", "[]", "[:]", "[→]", "PI",
];

/// A fully bracketed text, steered by `choices`.
fn generate(
    shapes: &[&str],
    leaves: &[&str],
    depth: usize,
    choices: &mut dyn Iterator<Item = usize>,
) -> String {
    let choice = choices.next().unwrap_or_default();
    let pool = if depth == 0 || choice.is_multiple_of(4) {
        leaves
    } else {
        shapes
    };
    let expand = |c| match c {
        '#' => generate(TERMS, CONSTANTS, depth - 1, choices),
        '?' => generate(FORMULAS, &["True", "Holds"], depth - 1, choices),
        other => other.to_string(),
    };
    format!(
        "({})",
        pool[choice / 4 % pool.len()]
            .chars()
            .map(expand)
            .collect::<String>()
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2_000,
        rng_seed: RngSeed::Fixed(8613),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn printing_keeps_the_tree(choices in prop::collection::vec(0..10_000usize, 60)) {
        let tree = parsed(&generate(FORMULAS, &["False"], 4, &mut choices.into_iter()));
        let printed = tree.to_string();
        prop_assert!(parse_expression(&printed) == Ok(tree), "{printed}");
    }

    #[test]
    fn any_text_gives_a_tree_or_a_place(
        pieces in prop::collection::vec(
            prop_oneof![
                select(SPELLINGS).prop_map(|(_, spellings)| spellings[0]),
                select(&["x", "1", "'", "’", "\"", " ", "-.", "$", "Is", "OP", "definition 1 \"\""][..]),
            ],
            0..8,
        )
    ) {
        let text = pieces.concat();
        for error in [parse_expression(&text).err(), parse_rule_file(&text).err()].into_iter().flatten() {
            prop_assert!(text.get(error.span.start..error.span.end).is_some());
        }
    }
}
