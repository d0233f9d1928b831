//! The built-ins on numbers.

use crate::common::Folder;

const RULES: &str = "\
sort n ::= number | ∞
function divide(n1, n2) = n    builtin divide
function quotient(n1, n2) = n    builtin quotient
function remainder(n1, n2) = n    builtin remainder
judgement n1 ≥ n2    builtin at-least
";

/// Each goal is derivable and its negation is not, or the other way round.
fn hold(goals: &[(&str, bool)]) {
    let folder = Folder::with(&[("n.rules", RULES)]);
    for &(goal, is_true) in goals {
        for (goal, is_true) in [
            (goal.to_owned(), is_true),
            (format!("not({goal})"), !is_true),
        ] {
            let run = folder.run(&["prove", "n.rules", "--", &goal]);
            assert_eq!(run.status, i32::from(!is_true), "{goal}\n{}", run.both());
        }
    }
}

#[test]
fn division_is_exact_and_undefined_at_zero() {
    hold(&[
        ("divide(6, 3) = 2", true),
        ("divide(7, 2) = 3.5", true),
        ("divide(7, 2) = 3", false),
        ("divide(1, -8) = -0.125", true),
        ("divide(1, divide(1, 3)) = 3", true),
        (
            "divide(-9223372036854775808, -1) = 9223372036854775808",
            true,
        ),
        ("divide(1, 0) = ?n", false),
        ("divide(∞, 2) = ?n", false),
    ]);
}

#[test]
fn a_remainder_has_the_sign_of_the_divisor() {
    hold(&[
        ("remainder(7, 3) = 1", true),
        ("remainder(6, 3) = 0", true),
        ("remainder(-7, 3) = 2 and quotient(-7, 3) = -3", true),
        ("remainder(-7, 3) = -1", false),
        ("remainder(7, -3) = -2", true),
        ("remainder(5.5, 2) = 1.5", true),
        ("remainder(100000000000000000001, 10) = 1", true),
        ("remainder(1, 0) = ?n", false),
    ]);
}

#[test]
fn at_least_takes_in_equal_numbers() {
    hold(&[
        ("3 ≥ 2", true),
        ("2 ≥ 2.0", true),
        ("2 ≥ 3", false),
        ("-1 ≥ -0.5", false),
        ("∞ ≥ 100000000000000000000", true),
        ("100000000000000000000 ≥ ∞", false),
        ("∞ ≥ ∞", true),
    ]);
}
