//! Unification, binders, lists and multisets against naive models. No goal and its negation are both
//! derivable, and every derivation is saved and checked again.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::{bundled, for_all};
use crate::language::{modes, vocabulary};
use crate::{Rules, Verdict, View};

const RULES: &str = "format 2
sort x, y ::= identifier
sort t ::= a | b | f(t, t)
sort e ::= x | λx. e    right 10    binds x in e | e e    left 20
sort l ::= [t*]
sort m ::= t | m + m    multiset 10 | ·    empty
context E of e ::= □ | E e | e E
function [x ↦ e1]e2 = e    builtin substitute    right 30
judgement t1 ~ t2
judgement l1 is l2
judgement m1 within m2
judgement e1 ≈ e2
judgement e has x
judgement l1 beside l2

--- (SAME)
t ~ t

--- (SAME)
l is l

--- (PART)
m1 within m1 + m2

--- (NAME)
x ≈ x

e1 ≈ e2
--- (BINDER)
λx. e1 ≈ λx. e2

e1 ≈ e1'    e2 ≈ e2'
--- (APPLICATION)
e1 e2 ≈ e1' e2'

--- (PLACE)
E[x] has x

t1 ≠ t1' ... tn ≠ tn'
--- (UNLIKE)
[t1 ... tn] beside [t1' ... tn']
";

/// The verdict on `goal`, which must be decided, with its derivation checked again from its file.
fn holds(rules: &Rules, goal: &str) -> bool {
    let outcome = rules
        .goal(goal)
        .unwrap_or_else(|error| panic!("{error}"))
        .ask();
    if let Some(derivation) = outcome.derivation() {
        rules
            .check(&derivation.to_saved())
            .unwrap_or_else(|error| panic!("{goal}: {error}"));
    }
    assert_ne!(outcome.verdict(), Verdict::Undecided, "{goal}: {outcome:?}");
    outcome.verdict() == Verdict::Derivable
}

/// The same for a goal with no unknown, whose negation the kernel must check as well.
fn assert_truth(rules: &Rules, goal: &str, truth: bool) {
    assert_eq!(holds(rules, goal), truth, "{goal}");
    assert_eq!(holds(rules, &format!("not({goal})")), !truth, "not({goal})");
}

#[derive(Clone, Debug, PartialEq)]
enum Tree {
    Leaf(&'static str),
    Pair(Box<Tree>, Box<Tree>),
    Binder(&'static str, Box<Tree>),
}

fn tree(leaves: &'static [&'static str], has_binders: bool) -> impl Strategy<Value = Tree> {
    let leaf = move || proptest::sample::select(leaves);
    leaf()
        .prop_map(Tree::Leaf)
        .prop_recursive(3, 8, 2, move |inner| {
            (inner.clone(), inner, leaf(), any::<bool>()).prop_map(
                move |(one, other, name, binds)| match binds && has_binders {
                    true => Tree::Binder(name, one.into()),
                    false => Tree::Pair(one.into(), other.into()),
                },
            )
        })
}

impl Tree {
    fn first_order(&self) -> String {
        match self {
            Tree::Pair(one, other) => format!("f({}, {})", one.first_order(), other.first_order()),
            _ => self.lambda(),
        }
    }

    fn lambda(&self) -> String {
        match self {
            Tree::Leaf(name) => (*name).to_owned(),
            Tree::Pair(one, other) => format!("({} {})", one.lambda(), other.lambda()),
            Tree::Binder(name, body) => format!("(λ{name}. {})", body.lambda()),
        }
    }

    /// With each bound name as the depth of its binder, and each free one as `free` has it.
    fn nameless(&self, bound: &[&str], free: &dyn Fn(&str, usize) -> String) -> String {
        match self {
            Tree::Leaf(name) => match bound.iter().rposition(|it| it == name) {
                Some(depth) => format!("v{depth}"),
                None => free(name, bound.len()),
            },
            Tree::Pair(one, other) => format!(
                "({} {})",
                one.nameless(bound, free),
                other.nameless(bound, free)
            ),
            Tree::Binder(name, body) => format!(
                "(λv{}. {})",
                bound.len(),
                body.nameless(&[bound, &[name]].concat(), free)
            ),
        }
    }

    fn replaced(&self, unknown: &str, value: &Tree) -> Tree {
        match self {
            Tree::Leaf(name) if *name == unknown => value.clone(),
            Tree::Pair(one, other) => Tree::Pair(
                one.replaced(unknown, value).into(),
                other.replaced(unknown, value).into(),
            ),
            _ => self.clone(),
        }
    }

    fn shows(&self, name: &str) -> bool {
        match self {
            Tree::Pair(one, other) => one.shows(name) || other.shows(name),
            _ => matches!(self, Tree::Leaf(own) if *own == name),
        }
    }
}

/// Robinson's algorithm, by substituting everywhere at once.
fn unifiable(mut pairs: Vec<(Tree, Tree)>) -> bool {
    match pairs.pop() {
        None => true,
        Some((one, other)) if one == other => unifiable(pairs),
        Some((Tree::Pair(a, b), Tree::Pair(c, d))) => {
            unifiable([pairs, vec![(*a, *c), (*b, *d)]].concat())
        }
        Some((Tree::Leaf(name), value) | (value, Tree::Leaf(name))) if name.starts_with('?') => {
            let replaced = |(one, other): &(Tree, Tree)| {
                (one.replaced(name, &value), other.replaced(name, &value))
            };
            !value.shows(name) && unifiable(pairs.iter().map(replaced).collect())
        }
        _ => false,
    }
}

#[test]
fn unification_agrees_with_robinsons() {
    let (rules, side) = (Rules::from_text(RULES).unwrap(), || {
        tree(&["a", "b", "?t1", "?t2", "?t3", "?t1"], false)
    });
    for_all(300, (side(), side()), |(one, other)| {
        let goal = format!("{} ~ {}", one.first_order(), other.first_order());
        assert_eq!(
            holds(&rules, &goal),
            unifiable(vec![(one, other)]),
            "{goal}"
        );
    });
}

#[test]
fn a_list_with_unknowns_matches_in_just_the_ways_that_trying_all_finds() {
    let rules = Rules::from_text(RULES).unwrap();
    let list = |items, most| proptest::collection::vec(proptest::sample::select(items), 0..most);
    let (patterns, words): (&[&str], &[&str]) = (&["a", "b", "?t1*", "?t2*"], &["a", "b"]);
    for_all(
        150,
        (list(patterns, 4), list(words, 5)),
        |(pattern, word)| {
            let parts = Vec::from_iter(
                (0..=word.len())
                    .flat_map(|end| (0..=end).map(move |start| start..end))
                    .map(|it| &word[it]),
            );
            let mut expected = BTreeSet::new();
            for (first, second) in parts
                .iter()
                .flat_map(|&first| parts.iter().map(move |&second| (first, second)))
            {
                let values = BTreeMap::from([("?t1*", first), ("?t2*", second)]);
                let filled = pattern
                    .iter()
                    .flat_map(|it| values.get(it).copied().unwrap_or(std::slice::from_ref(it)));
                if filled.eq(&word) {
                    expected.insert(Vec::from_iter(
                        values.into_iter().filter(|it| pattern.contains(&it.0)),
                    ));
                }
            }
            // The unknown list keeps the goal from the engine.
            let goal = format!(
                "[{}] is [?t3*] and [?t3* ?t4*] is [{} ?t4*]",
                pattern.join(" "),
                word.join(" ")
            );
            let outcome = rules.goal(&goal).unwrap().ask_answers(100, &View::new());
            assert_eq!(
                outcome.answers().len(),
                expected.len(),
                "{goal}: {outcome:?}"
            );
        },
    );
}

#[test]
fn terms_are_equal_just_when_their_nameless_forms_are() {
    let (rules, term) = (Rules::from_text(RULES).unwrap(), || tree(&["p", "q"], true));
    let plain = |name: &str, _| name.to_owned();
    for_all(100, (term(), term()), |(one, other)| {
        let [ours, theirs] = [&one, &other].map(|it| it.nameless(&[], &plain));
        assert_truth(
            &rules,
            &format!("{} ≈ {}", one.lambda(), other.lambda()),
            ours == theirs,
        );
        assert_truth(&rules, &format!("{} ≈ {ours}", one.lambda()), true);
        assert_truth(&rules, &format!("{} has p", one.lambda()), one.shows("p"));
        let value = |name: &str, depth| {
            if name == "p" {
                other.nameless(&vec![""; depth], &plain)
            } else {
                name.to_owned()
            }
        };
        assert_truth(
            &rules,
            &format!(
                "[p ↦ {}]{} = {}",
                other.lambda(),
                one.lambda(),
                one.nameless(&[], &value)
            ),
            true,
        );
    });
}

#[test]
fn multisets_count_their_members_and_dots_pair_them() {
    let rules = Rules::from_text(RULES).unwrap();
    let items =
        || proptest::collection::vec(proptest::sample::select(&["a", "b", "f(a, b)"][..]), 0..4);
    for_all(100, (items(), items()), |(part, whole)| {
        let count = |items: &[&str], item: &str| items.iter().filter(|it| **it == item).count();
        let sum = |items: &[&str]| [&["·"], items].concat().join(" + ");
        let is_within = part.iter().all(|it| count(&part, it) <= count(&whole, it));
        assert_truth(
            &rules,
            &format!("{} within {}", sum(&part), sum(&whole)),
            is_within,
        );
        assert_eq!(
            holds(
                &rules,
                &format!("{} + ?m within {} + ?t", sum(&part), sum(&whole))
            ),
            {
                let lacking = BTreeSet::from_iter(&part)
                    .into_iter()
                    .map(|it| count(&part, it).saturating_sub(count(&whole, it)));
                lacking.sum::<usize>() <= 1
            }
        );
        let is_unlike = part.len() == whole.len() && part.iter().zip(&whole).all(|it| it.0 != it.1);
        assert_truth(
            &rules,
            &format!("[{}] beside [{}]", part.join(" "), whole.join(" ")),
            is_unlike,
        );
    });
}

/// The solver would get the first long turn, and take five times as long as the engine.
#[test]
fn big_steps_are_not_taken_for_a_run() {
    let is_run = |name: &str, key: &str| {
        let set = bundled(name);
        modes::is_run(&set, vocabulary::judgement(&set, key).unwrap())
    };
    assert!(!is_run("imp", "⟨a, σ⟩ ⇓ n") && !is_run("imp", "⟨c, σ⟩ ⇓ σ"));
    assert!(is_run("callcc", "e ⟶* e"));
}
