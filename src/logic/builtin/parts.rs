//! The parts of sequences and of the terms in them.

use smallvec::SmallVec;

use super::collections::part;
use super::{Builtin, Call, Replied, holds};
use crate::logic::term::{Collection, Store, Term, TermView};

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
    Builtin::test("absent", 2, |call| {
        holds(!occurs(call.store, call.arguments[0], call.arguments[1]))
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
    let items = call.ordered(0);
    let mut picked = SmallVec::<[Term; 16]>::new();
    (items.iter().filter_map(|&item| pick(call.store, item))).for_each(|it| picked.push(it));
    let picked = match *picked == *items && call.kind(0) == Collection::Sequence {
        true => call.arguments[0],
        false => call.store.concatenate(&picked),
    };
    call.returns(Some(picked))
}

fn occurs(store: &Store, wanted: Term, whole: Term) -> bool {
    let mut seen = vec![false; whole.index().map_or(0, |last| last + 1)];
    let mut waiting = vec![whole];
    while let Some(term) = waiting.pop() {
        if term == wanted {
            return true;
        }
        if let (TermView::Construct(_, parts) | TermView::Collection(_, parts), Some(index)) =
            (store.view(term), term.index())
            && !std::mem::replace(&mut seen[index], true)
        {
            waiting.extend(parts);
        }
    }
    false
}
