//! On random rule sets, a goal and its negation are never both checked, no verdict depends on the order
//! in which terms were interned, and hints change no "yes".
//!
//! `SOUNDNESS_CASES=10000 cargo test --lib soundness` makes a long run.

mod generate;

use std::cell::Cell;

use proptest::prelude::*;

use super::for_all;
use crate::{Answer, Rules};
use generate::{BUILTINS, Specimen, specimen};

/// The specimen's rules, with its terms first met in one of two orders.
fn load(specimen: &Specimen, is_reversed: bool, has_hints: bool) -> Result<Rules, crate::Error> {
    let (folder, mut ballast) = (tempfile::tempdir().unwrap(), specimen.ballast.clone());
    if is_reversed {
        ballast.reverse();
    }
    let rules = [&*specimen.declarations, &ballast.concat(), &specimen.rules].join("\n");
    std::fs::write(folder.path().join("random.rules"), rules).unwrap();
    if has_hints {
        let hints = format!("hints \"random\"\n\n{}", specimen.hints);
        std::fs::write(folder.path().join("random.hints"), hints).unwrap();
    }
    Rules::load(folder.path().to_str().unwrap())
}

fn answer(rules: &Rules, goal: &str) -> Option<Answer> {
    Some(
        rules
            .goal(goal)
            .unwrap_or_else(|error| panic!("{error}"))
            .prove(),
    )
}

/// Whether `goal` is derivable, if that is decided. A derivation is saved and checked again.
fn verdict(rules: &Rules, goal: &str) -> Option<bool> {
    match answer(rules, goal)? {
        Answer::Derivable(derivation) => {
            let checked = rules.check(&derivation.to_saved());
            checked.unwrap_or_else(|error| panic!("{goal} is not read back: {error}"));
            Some(true)
        }
        Answer::NotDerivable(_) => Some(false),
        undecided => {
            let reason = format!("{undecided:?}");
            assert!(!reason.contains("kernel"), "{goal}: {reason}");
            None
        }
    }
}

/// The ground goals of the specimen, and the answers that any edition gives to its open ones.
fn ground_goals<'a>(specimen: &Specimen, editions: impl Iterator<Item = &'a Rules>) -> Vec<String> {
    let (open, mut goals): (Vec<_>, Vec<_>) = specimen
        .goals
        .iter()
        .cloned()
        .partition(|it| it.contains('?'));
    for rules in editions {
        for goal in &open {
            if let Some(Answer::Derivable(derivation)) = answer(rules, goal) {
                goals.push(derivation.conclusion());
            }
        }
    }
    goals.sort();
    goals.dedup();
    goals
}

/// All that is claimed about `goal` agrees. Returns that, if anything is claimed.
fn agreed(goal: &str, plain: &[Rules], hinted: &[Rules]) -> Option<bool> {
    let mut claims = Vec::new();
    let editions = plain.iter().map(|it| (it, false));
    for (edition, (rules, has_hints)) in editions
        .chain(hinted.iter().map(|it| (it, true)))
        .enumerate()
    {
        for (asked, is_negated) in [(goal.to_owned(), false), (format!("not({goal})"), true)] {
            // A wrong hint may lose a derivation, so only a "yes" is a claim then.
            let verdict = verdict(rules, &asked).filter(|&is_yes| is_yes || !has_hints);
            claims.extend(verdict.map(|is_yes| (is_yes != is_negated, edition, asked)));
        }
    }
    let truth = claims.first()?.0;
    assert!(
        claims.iter().all(|claim| claim.0 == truth),
        "{goal} is both true and false: {claims:?}"
    );
    Some(truth)
}

#[test]
fn a_goal_and_its_negation_are_never_both_checked() {
    let cases = std::env::var("SOUNDNESS_CASES").map_or(100, |count| count.parse().unwrap());
    let [loaded, with_hints, truths, falsehoods] = [const { Cell::new(0) }; 4];
    let count = |counter: &Cell<u32>| counter.set(counter.get() + 1);
    for_all(
        cases,
        Just(()).prop_perturb(|(), random| specimen(random)),
        |specimen| {
            let editions = |has_hints| -> Result<Vec<_>, _> {
                [false, true]
                    .into_iter()
                    .map(|is_reversed| load(&specimen, is_reversed, has_hints))
                    .collect()
            };
            let Ok(plain) = editions(false) else {
                return;
            };
            count(&loaded);
            let hinted = editions(true)
                .inspect(|_| count(&with_hints))
                .unwrap_or_default();
            for goal in ground_goals(&specimen, plain.iter().chain(&hinted)) {
                match agreed(&goal, &plain, &hinted) {
                    Some(true) => count(&truths),
                    Some(false) => count(&falsehoods),
                    None => {}
                }
            }
        },
    );
    // The loader refuses some specimens, but the test is worth little unless most get through.
    let counts = [loaded, with_hints, truths, falsehoods].map(Cell::into_inner);
    println!("loaded, with hints, true goals, false goals: {counts:?}");
    assert!(counts.iter().all(|&count| count > cases / 2), "{counts:?}");
}

#[test]
fn every_generic_built_in_is_generated() {
    for builtin in crate::logic::builtin::generic() {
        assert!(
            BUILTINS.iter().any(|it| it.0 == builtin.name),
            "{}",
            builtin.name
        );
    }
}
