//! The engine agrees with naive bottom-up evaluation on random stratified rule sets with cycles.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;

use super::{for_all, from_text, goal};
use crate::search::prover::{Prover, Settings};

/// Binary relations on this many constants. Relations `2k` and `2k + 1` are stratum `k`.
const CONSTANTS: usize = 3;
const RELATIONS: usize = 6;
const VARIABLES: usize = 3;

/// A variable, or from `VARIABLES` on a constant.
type Argument = usize;

#[derive(Clone, Copy, Debug)]
struct Atom(usize, [Argument; 2]);

#[derive(Clone, Copy, Debug)]
enum Premise {
    Holds(Atom),
    Not(Atom),
    /// The atom holds for no second argument.
    NoneFrom(Atom),
    /// Every successor of the first argument, in a lower relation, is related to the second.
    ForAll(usize, Atom),
}

#[derive(Clone, Debug)]
pub(super) struct Rule(Atom, Vec<Premise>);

type Model = BTreeSet<(usize, [usize; 2])>;

pub(super) fn rules() -> impl Strategy<Value = Vec<Rule>> {
    let argument = || prop_oneof![4 => 0..VARIABLES, 1 => VARIABLES..VARIABLES + CONSTANTS];
    let atom = move || (0..RELATIONS, [argument(), argument()]);
    let rule = (atom(), vec((0..8u8, atom(), 0..RELATIONS), 1..4)).prop_map(
        |((head, arguments), body)| {
            let below = head / 2 * 2;
            let premise = |(kind, (relation, arguments), other): (u8, (usize, _), usize)| match kind
            {
                0 | 1 if below > 0 => Premise::Not(Atom(relation % below, arguments)),
                2 if below > 0 => Premise::NoneFrom(Atom(relation % below, arguments)),
                3 if below > 0 => {
                    Premise::ForAll(other % below, Atom(relation % (below + 2), arguments))
                }
                _ => Premise::Holds(Atom(relation % (below + 2), arguments)),
            };
            Rule(
                Atom(head, arguments),
                body.into_iter().map(premise).collect(),
            )
        },
    );
    let constant = || VARIABLES..VARIABLES + CONSTANTS;
    let axiom = (0..RELATIONS, [constant(), constant()])
        .prop_map(|(head, arguments)| Rule(Atom(head, arguments), Vec::new()));
    (vec(rule, 4..14), vec(axiom, 3..9)).prop_map(|(rules, axioms)| [rules, axioms].concat())
}

fn model(rules: &[Rule]) -> Model {
    let mut model = Model::new();
    for stratum in 0..RELATIONS / 2 {
        loop {
            let before = model.len();
            for Rule(head, body) in rules.iter().filter(|rule| rule.0.0 / 2 == stratum) {
                for choice in 0..CONSTANTS.pow(VARIABLES as u32) {
                    let value = |argument: Argument| {
                        argument
                            .checked_sub(VARIABLES)
                            .unwrap_or_else(|| choice / CONSTANTS.pow(argument as u32) % CONSTANTS)
                    };
                    let has = |relation, left, right| model.contains(&(relation, [left, right]));
                    let holds = |premise: &Premise| match *premise {
                        Premise::Holds(Atom(relation, [left, right])) => {
                            has(relation, value(left), value(right))
                        }
                        Premise::Not(Atom(relation, [left, right])) => {
                            !has(relation, value(left), value(right))
                        }
                        Premise::NoneFrom(Atom(relation, [left, _])) => {
                            (0..CONSTANTS).all(|right| !has(relation, value(left), right))
                        }
                        Premise::ForAll(range, Atom(relation, [left, right])) => (0..CONSTANTS)
                            .all(|next| {
                                !has(range, value(left), next) || has(relation, next, value(right))
                            }),
                    };
                    if body.iter().all(holds) {
                        model.insert((head.0, head.1.map(value)));
                    }
                }
            }
            if model.len() == before {
                break;
            }
        }
    }
    model
}

/// The rules as a file. `given` picks each relation's modes.
pub(super) fn text(rules: &[Rule], given: &[usize]) -> String {
    let name = |argument: Argument| {
        argument
            .checked_sub(VARIABLES)
            .map_or(format!("x{argument}"), |constant| format!("c{constant}"))
    };
    let atom = |Atom(relation, [left, right]): Atom| {
        format!("r{relation}({}, {})", name(left), name(right))
    };
    let mut text = "sort x ::= c0 | c1 | c2\nsort s ::=\n  | { }    empty\n  | s + s    set\n  | x\n\njudgement x known    given nothing\n".to_owned();
    for (relation, &modes) in given.iter().enumerate() {
        let modes = ["nothing", "x1", "x2 or x1", "x1 or x1, x2 or nothing"][modes];
        text += &format!("judgement r{relation}(x1, x2)    given {modes}\n");
    }
    text.extend(
        (0..CONSTANTS).map(|constant| format!("--- (known {constant})\nc{constant} known\n")),
    );
    for (i, Rule(head, body)) in rules.iter().enumerate() {
        for (j, premise) in body.iter().enumerate() {
            text += &match *premise {
                Premise::Holds(held) => format!("{}\n", atom(held)),
                Premise::Not(held) => format!("not({})\n", atom(held)),
                Premise::NoneFrom(Atom(relation, [left, _])) => {
                    format!("not(r{relation}({}, x_{j}))\n", name(left))
                }
                Premise::ForAll(range, Atom(relation, [left, right])) => {
                    format!(
                        "s{j} = {{x' | r{range}({}, x')}}    for all x' in s{j}: r{relation}(x', {})\n",
                        name(left),
                        name(right)
                    )
                }
            };
        }
        // Without these, a variable that only one `not` has would be local to it.
        text += &format!(
            "x0 known    x1 known    x2 known\n--- (rule {i})\n{}\n",
            atom(*head)
        );
    }
    text
}

pub(super) fn modes() -> impl Strategy<Value = Vec<usize>> {
    vec(0..4usize, RELATIONS)
}

pub(super) fn all_pairs() -> impl Iterator<Item = (usize, [usize; 2])> {
    (0..RELATIONS * CONSTANTS * CONSTANTS).map(|i| {
        (
            i % RELATIONS,
            [i / RELATIONS % CONSTANTS, i / RELATIONS / CONSTANTS],
        )
    })
}

pub(super) fn question((relation, [left, right]): (usize, [usize; 2])) -> String {
    format!("r{relation}(c{left}, c{right})")
}

#[test]
fn every_instance_or_its_negation_is_derived_and_checked() {
    for_all(150, (rules(), modes()), |(rules, modes)| {
        let (model, mut set) = (model(&rules), from_text(&text(&rules, &modes)));
        let mut ask = |pair| {
            (
                pair,
                goal(&mut set, &question(pair)),
                goal(&mut set, &format!("not({})", question(pair))),
            )
        };
        let goals: Vec<_> = all_pairs().map(&mut ask).collect();
        // One prover meets what earlier goals have left in its tables; a fresh one does not.
        let fresh = Prover::new(&set, &[], Settings::default());
        let mut used = fresh.clone();
        for (pair, positive, negative) in &goals {
            let is_true = model.contains(pair);
            assert_eq!(
                used.prove(positive).unwrap().is_some(),
                is_true,
                "{}",
                question(*pair)
            );
            assert_eq!(
                fresh.clone().prove(negative).unwrap().is_some(),
                !is_true,
                "not {}",
                question(*pair)
            );
        }
    });
}
