//! The parts of sequences and of the terms in them.

use smallvec::SmallVec;

use super::collections::part;
use super::{Builtin, Call, Replied, holds};
use crate::logic::term::{Collection, Store, Term};

pub(super) static BUILTINS: &[Builtin] = &[
    Builtin {
        name: "halves",
        arity: 3,
        modes: &[0b001],
        run: halves,
    },
    Builtin::function("first-parts", 2, |call| {
        gather(call, |store, item| {
            store.as_construct(item)?.1.first().copied()
        })
    }),
    Builtin::function("constructed", 2, |call| {
        gather(call, |store, item| store.as_construct(item).map(|_| item))
    }),
];

/// Cuts a sequence of two or more items in the middle.
fn halves(call: &mut Call) -> Replied {
    let len = call.members(0).len();
    if len > 1 {
        call.arguments[1] = part(call, 0..len / 2);
        call.arguments[2] = part(call, len / 2..len);
    }
    holds(len > 1)
}

/// The sequence of what `pick` makes of the items of the first argument.
fn gather(call: &mut Call, pick: impl Fn(&Store, Term) -> Option<Term>) -> Replied {
    if call.arguments[0] == Term::EMPTY_SEQUENCE && call.kind(0) == Collection::Sequence {
        return call.returns(Some(Term::EMPTY_SEQUENCE));
    }
    let items = call.ordered(0);
    let mut picked = SmallVec::<[Term; 16]>::new();
    (items.iter().filter_map(|&item| pick(call.store, item))).for_each(|it| picked.push(it));
    let picked = match *picked == *items && call.kind(0) == Collection::Sequence {
        true => call.arguments[0],
        false => call.store.concatenate(&picked),
    };
    call.returns(Some(picked))
}
