//! Sequences and sets. Positions count from 0.

use rustc_hash::FxHashSet;

use super::{Answer, Builtin, Call, Outcome, holds};
use crate::logic::term::{Collection, Store, Term};

pub(super) static BUILTINS: &[Builtin] = &[
    Builtin {
        name: "member",
        arity: 2,
        modes: &[0b11, 0b10],
        run: member,
    },
    Builtin::function("length", 2, |call| {
        let length = call
            .store
            .integer(call.store.items(&call.arguments[0]).len() as i64);
        call.returns(Some(length))
    }),
    Builtin::function("item", 3, |call| {
        let item = call.index(1).and_then(|i| sequence(call).get(i).copied());
        call.returns(item)
    }),
    Builtin::function("take", 3, |call| cut(call, |at, _| 0..at)),
    Builtin::function("drop", 3, |call| cut(call, |at, len| at..len)),
    Builtin::function("common-prefix", 3, |call| {
        let other = call.store.members(Collection::Sequence, &call.arguments[1]);
        let length = sequence(call)
            .iter()
            .zip(other)
            .take_while(|(left, right)| left == right)
            .count();
        let length = call.store.integer(length as i64);
        call.returns(Some(length))
    }),
    Builtin::function("difference", 3, |call| filter(call, false)),
    Builtin::function("intersection", 3, |call| filter(call, true)),
    Builtin::test("subset", 2, |call| {
        holds(call.store.is_subset(call.arguments[0], call.arguments[1]))
    }),
    Builtin::function("set-of", 2, |call| {
        let items = call.store.items(&call.arguments[0]).to_vec();
        let set = call.store.union(&items);
        call.returns(Some(set))
    }),
    Builtin::function("look-up", 3, |call| {
        let (store, wanted) = (&*call.store, call.arguments[1]);
        let value = |&member| match *store.as_construct(member)?.1 {
            [key, value] if key == wanted => Some(value),
            _ => None,
        };
        let value = store.items(&call.arguments[0]).iter().find_map(value);
        call.returns(value)
    }),
    Builtin::test("distinct-keys", 1, |call| {
        let mut seen = FxHashSet::default();
        holds(keys(call.store, &call.arguments[0]).all(|key| seen.insert(key)))
    }),
    Builtin::test("disjoint-keys", 2, |call| {
        if call.arguments.contains(&Term::EMPTY_SET) {
            return holds(true);
        }
        let keys: FxHashSet<Term> = keys(call.store, &call.arguments[0]).collect();
        holds(!self::keys(call.store, &call.arguments[1]).any(|key| keys.contains(&key)))
    }),
];

fn sequence<'a>(call: &'a Call) -> &'a [Term] {
    call.store.members(Collection::Sequence, &call.arguments[0])
}

/// Each member's first argument.
fn keys<'a>(store: &'a Store, set: &'a Term) -> impl Iterator<Item = Term> + 'a {
    store
        .items(set)
        .iter()
        .filter_map(|&member| store.as_construct(member)?.1.first().copied())
}

pub(crate) fn member(call: &mut Call) -> Outcome {
    let (wanted, whole) = (call.arguments[0], call.arguments[1]);
    let items = call.store.items(&whole);
    if call.given == 0b11 {
        return holds(match call.store.collection_of(whole) {
            Collection::Set => items.binary_search(&wanted).is_ok(),
            Collection::Sequence => items.contains(&wanted),
        });
    }
    let Some(&item) = items.get(call.nth) else {
        return holds(false);
    };
    call.arguments[0] = item;
    Ok(if call.nth + 1 < items.len() {
        Answer::More
    } else {
        Answer::Last
    })
}

fn cut(call: &mut Call, range: fn(usize, usize) -> std::ops::Range<usize>) -> Outcome {
    let len = sequence(call).len();
    let part = call
        .index(1)
        .filter(|&at| at <= len)
        .map(|at| call.store.slice(call.arguments[0], range(at, len)));
    call.returns(part)
}

fn filter(call: &mut Call, in_other: bool) -> Outcome {
    let other = call.arguments[1];
    let kept = call.store.subset(call.arguments[0], |store, _, member| {
        store.set_contains(other, member) == in_other
    });
    call.returns(Some(kept))
}
