//! What is printed parses back to the same term, in both spellings.

use proptest::collection::vec;
use proptest::prelude::*;

use super::{bundled, for_all};
use crate::language::notation::{Grammar, Printer, Style, Target, TextKind};
use crate::language::{Literals, Signature, SortId};
use crate::logic::term::{ConstructorId, Number, Store, Term};

/// A term of `sort`, unless the dice lead too deep.
fn draw(
    signature: &Signature,
    store: &mut Store,
    sort: SortId,
    depth: usize,
    roll: &mut impl FnMut(usize) -> usize,
) -> Option<Term> {
    let members = &signature.sort(sort).members;
    let form = signature.sort(sort).collection.as_ref();
    if let Some(form) = form.filter(|_| depth > 0 && roll(2) == 0) {
        let count = roll(4).max(usize::from(form.empty.is_none()));
        let items: Option<Vec<Term>> = (0..count)
            .map(|_| draw(signature, store, sort, depth - 1, roll))
            .collect();
        return Some(store.join(form.collection, &items?));
    }
    let texts = [
        "",
        " ",
        "a",
        "two words",
        "mixed",
        "eps",
        "in",
        "inf",
        "d1",
        "x'",
        "\"\\\n`",
    ];
    let mut options: Vec<Term> = texts
        .iter()
        .flat_map(|text| [store.string(text), store.identifier(text)])
        .collect();
    options.extend(["0", "-3", "1.5", "∞"].map(|text| store.number(Number::parse(text).unwrap())));
    options.retain(|&term| Literals::of(store, term).meets(members.literals));
    let constructors: Vec<usize> = members.constructors.ones().collect();
    if !options.is_empty() && (depth == 0 || constructors.is_empty() || roll(3) == 0) {
        return Some(options[roll(options.len())]);
    }
    let id = ConstructorId(*constructors.get(roll(constructors.len().max(1)))? as u32);
    let sorts = &signature.constructor(id).arguments;
    let arguments: Option<Vec<Term>> = sorts
        .iter()
        .map(|&sort| draw(signature, store, sort, depth.checked_sub(1)?, roll))
        .collect();
    Some(store.construct(id, &arguments?))
}

#[test]
fn terms_of_the_bundled_sets() {
    for name in ["msl", "relaxng", "lambda", "imp", "deduction"] {
        let set = bundled(name);
        let grammar = Grammar::new(&set.signature, &set.stems, false);
        for_all(
            800,
            (
                proptest::sample::select(grammar.base_sorts().to_vec()),
                vec(0..5040usize, 61),
                any::<bool>(),
            ),
            |(sort, dice, ascii)| {
                let (mut store, mut dice) = (set.store.clone(), dice.iter().cycle());
                let Some(term) = draw(&set.signature, &mut store, sort, 5, &mut |sides| {
                    dice.next().unwrap() % sides
                }) else {
                    return;
                };
                let text = Printer::new(&set.signature, &store, Style { width: None, ascii })
                    .term(term, sort);
                let tree = grammar
                    .parse(
                        &mut store,
                        &text,
                        0..text.len(),
                        Target::Term(sort),
                        TextKind::Data,
                    )
                    .unwrap_or_else(|error| panic!("{text}: {error:?}"));
                assert_eq!(
                    crate::language::ground_term(&set.signature, &mut store, &tree).unwrap(),
                    term,
                    "{text}"
                );
            },
        );
    }
}
