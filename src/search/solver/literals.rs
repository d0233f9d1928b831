//! The numbers, strings and names that a random round makes up.

use rustc_hash::FxHashSet;

use super::Solver;
use super::heap::{Cell, Value};
use crate::language::Literals;
use crate::logic::term::{Literal, Term, TermView};

/// Strings on which rules and datatypes often differ.
const STRINGS: [&str; 16] = [
    "", " ", "  ", "a", "b", "ab", "a b", " a", "A", "é", "0", "1", "-1", "01", "1.5", "true",
];

/// How many numbers, or strings, an unknown is offered.
const OFFERS: usize = 3;

/// The literals of the goal, the facts, and the rules that the goal reaches. They are where those draw their lines.
#[derive(Default)]
pub(super) struct Dictionary {
    numbers: Vec<i64>,
    strings: Vec<Term>,
    names: Vec<Term>,
}

impl Solver<'_, '_> {
    pub(super) fn dictionary(&self) -> Dictionary {
        let (set, store) = (self.set, &self.engine.store);
        let mut pending = Vec::from_iter(self.goal.arguments.iter().flatten().copied());
        let reached = self.engine.dependencies().below(self.goal.judgement);
        for id in set
            .signature
            .judgement_ids()
            .filter(|it| reached.contains(it))
        {
            let rules = set.judgement(id).rules.iter();
            rules.for_each(|&rule| set.add_constants(rule, &mut pending));
        }
        let facts = self
            .facts
            .iter()
            .filter(|it| reached.contains(&it.judgement));
        pending.extend(facts.flat_map(|it| it.arguments.iter().copied()));
        let (mut found, mut seen) = (Dictionary::default(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            match store.view(term) {
                _ if !seen.insert(term) => {}
                TermView::Construct(_, parts) | TermView::Collection(_, parts) => {
                    pending.extend(parts)
                }
                TermView::Number => found.numbers.extend(store.as_integer(term)),
                TermView::String(_) => found.strings.push(term),
                TermView::Identifier(name) if !name.is_empty() => found.names.push(term),
                _ => {}
            }
        }
        found
    }

    /// A few of the `literals` for `unknown`, if there are dice. Some may not be of its sort.
    pub(super) fn random_literals(
        &mut self,
        unknown: Value,
        literals: Literals,
    ) -> Option<Vec<Term>> {
        self.dice.as_ref()?;
        let has_numbers = literals.contains(Literal::Natural);
        let near = if has_numbers {
            self.numbers_beside(unknown)
        } else {
            Vec::new()
        };
        let (dice, store) = (self.dice.as_mut()?, &mut self.engine.store);
        let (source, dictionary, mut found) = (&mut dice.source, &dice.dictionary, Vec::new());
        for _ in 0..if has_numbers {
            OFFERS + near.len().min(OFFERS)
        } else {
            0
        } {
            let origin = match source.u8(..4) {
                0 => source.choice(&dictionary.numbers),
                _ => source.choice(&near),
            };
            // Small distances are the likelier, so that numbers are often the same, or next to each other.
            let most = if source.u8(..4) == 0 { 10 } else { 4 };
            let bits = source.u32(0..=most);
            let distance = source.i64(0..=1 << bits);
            let may_go_down = origin.is_some() || literals.contains(Literal::Negative);
            let step = if may_go_down && source.bool() {
                -distance
            } else {
                distance
            };
            found.push(store.integer(origin.map_or(step, |it| it.saturating_add(step))));
        }
        for _ in 0..if literals.contains(Literal::Blank) {
            OFFERS
        } else {
            0
        } {
            let mut any = || STRINGS[source.usize(..STRINGS.len())];
            let (one, other) = (any(), any());
            found.push(match (source.u8(..8), source.choice(&dictionary.strings)) {
                _ if !literals.contains(Literal::OtherString) => {
                    store.string(STRINGS[source.usize(..3)])
                }
                (0..3, Some(&known)) => known,
                (3, _) => store.string(&[one, other].concat()),
                _ => store.string(one),
            });
        }
        if literals.contains(Literal::Identifier) && source.bool() {
            found.extend(source.choice(&dictionary.names));
        }
        // There are others, so this branch is not searched out.
        self.cutoffs += u64::from(has_numbers);
        Some(found)
    }

    /// The numbers in the conditions that wait for `unknown`.
    fn numbers_beside(&mut self, unknown: Value) -> Vec<i64> {
        let cell = self
            .heap
            .as_unknown(unknown)
            .map(|it| self.heap.cells[it.0 as usize]);
        let Some(Cell::Unknown { watchers, .. }) = cell else {
            return Vec::new();
        };
        let mut numbers = Vec::new();
        for id in self.waiting(watchers) {
            for input in self.inputs_of(self.suspensions[id as usize].task) {
                if let Value::Term(term) = self.heap.resolve(input) {
                    numbers.extend(self.engine.store.as_integer(term));
                }
            }
        }
        numbers
    }
}
