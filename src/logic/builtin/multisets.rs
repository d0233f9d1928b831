//! Cutting a multiset in two. The loader puts these in the place of a multiset's operator.

use smallvec::SmallVec;

use super::{Builtin, Call, Replied, Reply, holds};
use crate::logic::term::{Collection::Multiset, Term};

/// Two multisets, and their sum.
pub(crate) static SUM: Builtin = Builtin {
    name: "multiset-sum",
    arity: 3,
    modes: &[0b011, 0b101, 0b110, 0b100],
    run: |call| solve(call, any_part),
};

/// The same where the first has just one member.
pub(crate) static WITH_ONE: Builtin = Builtin {
    name: "multiset-with-one",
    run: |call| solve(call, any_member),
    ..SUM
};

type Members = SmallVec<[Term; 16]>;

/// `first_part` gives the first part of the `nth` way to cut these members, which come in order.
fn solve(call: &mut Call, first_part: fn(&[Term], usize) -> Option<Members>) -> Replied {
    let whole = call.arguments[2];
    let (known, other, reply) = match call.given {
        0b011 => {
            let sum = call.store.join(Multiset, &call.arguments[..2]);
            return call.returns(Some(sum));
        }
        0b101 => (0, 1, Reply::Last),
        0b110 => (1, 0, Reply::Last),
        _ => {
            let Some(part) = first_part(call.store.members(Multiset, &whole), call.nth) else {
                return holds(false);
            };
            call.arguments[0] = call.store.join(Multiset, &part);
            (0, 1, Reply::More)
        }
    };
    let mut taken = call
        .store
        .members(Multiset, &call.arguments[known])
        .iter()
        .peekable();
    let members = call.store.members(Multiset, &whole).iter();
    let rest: Members = members
        .filter(|it| taken.next_if_eq(it).is_none())
        .copied()
        .collect();
    if taken.next().is_some() {
        return holds(false);
    }
    call.arguments[other] = call.store.join(Multiset, &rest);
    Ok(reply)
}

fn any_member(members: &[Term], nth: usize) -> Option<Members> {
    Some(Members::from_slice(
        &members.chunk_by(Term::eq).nth(nth)?[..1],
    ))
}

/// Reads `nth` as a numeral with a digit for each distinct member: how many of it the part has.
fn any_part(members: &[Term], mut nth: usize) -> Option<Members> {
    let mut part = Members::new();
    for copies in members.chunk_by(Term::eq) {
        part.extend_from_slice(&copies[..nth % (copies.len() + 1)]);
        nth /= copies.len() + 1;
    }
    (nth == 0).then_some(part)
}
