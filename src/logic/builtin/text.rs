//! Strings. White space is space, tab, line feed and carriage return.

use super::{Builtin, Undecidable, holds};
use crate::logic::term::{Number, Term, TermView};

/// Keeps repeated doubling from filling the memory.
const LONGEST: usize = 1 << 28;

pub(super) static BUILTINS: &[Builtin] = &[
    Builtin::function("words", 2, |call| {
        let Some(text) = call.text(0).map(str::to_owned) else {
            return holds(false);
        };
        let words: Vec<Term> = tokens(&text).map(|word| call.store.string(word)).collect();
        let words = call.store.concatenate(&words);
        call.returns(Some(words))
    }),
    Builtin::function("collapse-space", 2, |call| {
        let collapsed = call
            .text(0)
            .map(|text| tokens(text).collect::<Vec<_>>().join(" "));
        let collapsed = collapsed.map(|text| call.store.string(&text));
        call.returns(collapsed)
    }),
    Builtin::function("read-identifier", 2, |call| {
        let text = call.text(0).map(str::to_owned);
        let identifier = text.map(|text| call.store.identifier(&text));
        call.returns(identifier)
    }),
    Builtin::function("read-number", 2, |call| {
        let is_decimal = |text: &&str| {
            let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
            digits.bytes().all(|it| it == b'.' || it.is_ascii_digit())
        };
        let text = call.text(0).map(str::trim_ascii).filter(is_decimal);
        let number = text.and_then(Number::parse);
        let number = number.map(|number| call.store.number(number));
        call.returns(number)
    }),
    Builtin::function("append-text", 3, |call| {
        let Some((left, right)) = call.text(0).zip(call.text(1)) else {
            return holds(false);
        };
        if left.len() + right.len() > LONGEST {
            return Err(Undecidable(format!(
                "a string has grown past {LONGEST} bytes"
            )));
        }
        let both = [left, right].concat();
        let both = call.store.string(&both);
        call.returns(Some(both))
    }),
    Builtin::function("nearest-spelling", 3, |call| {
        let candidates = call.store.items(&call.arguments[1]).iter();
        let candidates = candidates.filter_map(|&term| call.store.as_text(term));
        let nearest = call
            .text(0)
            .and_then(|word| crate::base::nearest(word, candidates));
        let nearest = nearest
            .map(str::to_owned)
            .map(|word| call.store.string(&word));
        call.returns(nearest)
    }),
    Builtin::test("merged-text", 1, |call| {
        let mut after_string = false;
        holds(call.ordered(0).iter().all(|&item| {
            let TermView::String(text) = call.store.view(item) else {
                after_string = false;
                return true;
            };
            !text.is_empty() && !std::mem::replace(&mut after_string, true)
        }))
    }),
];

fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '\t', '\n', '\r'])
        .filter(|word| !word.is_empty())
}
