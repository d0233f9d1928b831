//! Values for quantified variables: by index, as the rest of a union, or by guessing.

use rustc_hash::FxHashMap;

use super::Memory;
use super::entity::{COLLECTION, Entity, entries};
use super::{difference, kind, like_sets, row};
use crate::logic::builtin::{Call, Replied, Reply, Row, Undecidable, holds};
use crate::logic::term::{Collection, Term};

/// For each set of entries that has been looked into, the components under each name.
pub(super) type Indexes = FxHashMap<Term, FxHashMap<Term, Row>>;

/// How many members the known part of a union may have, since the rest may share any of them.
const MOST_SHARED: usize = 16;

/// The set of the components that a set of entries has under any of a row of names.
pub(super) fn look_up(call: &mut Call) -> Replied {
    let (set, names) = (call.arguments[0], row(call, 1));
    let index = call
        .cache
        .entry::<Memory>()
        .indexes
        .entry(set)
        .or_insert_with(|| {
            let mut index = FxHashMap::<Term, Row>::default();
            for (name, component) in entries(call.store, &set) {
                index.entry(name).or_default().push(component);
            }
            index
        });
    let found = names.iter().filter_map(|name| index.get(name));
    let found = call.store.union(&found.flatten().copied().collect::<Row>());
    call.returns(Some(found))
}

/// The bare set of a collection that is to be taken apart as a union.
pub(super) fn coverable(call: &mut Call) -> Replied {
    match kind(call) {
        Entity::Collection(set) => call.returns(Some(set)),
        Entity::Spotset => Err(Undecidable(
            "a union with unknown parts is solved for collections, not for spotsets".to_owned(),
        )),
        _ => holds(false),
    }
}

/// The first collection is the union of the other two. The least third one comes first.
pub(super) fn complement(call: &mut Call) -> Replied {
    let sets = like_sets(call).filter(|_| kind(call) != Entity::Spotset);
    let Some((whole, part)) = sets.filter(|&(whole, part)| call.store.is_subset(part, whole))
    else {
        return holds(false);
    };
    if call.given == 0b111 {
        let Entity::Collection(rest) = Entity::of(call.store, call.arguments[2]) else {
            return holds(false);
        };
        return holds(call.store.union(&[part, rest]) == whole);
    }
    let (size, nth) = (call.store.members(Collection::Set, &part).len(), call.nth);
    if nth > 0 && size > MOST_SHARED {
        return Err(Undecidable(format!(
            "the known part of a union has more than {MOST_SHARED} members that the rest may share"
        )));
    }
    let unshared = call
        .store
        .subset(part, |_, i, _| nth == 0 || nth >> i & 1 == 0);
    let rest = difference(call.store, whole, unshared);
    call.arguments[2] = call.store.construct(COLLECTION, &[rest]);
    Ok(if size > MOST_SHARED || nth + 1 < 1 << size {
        Reply::More
    } else {
        Reply::Last
    })
}

/// Any entity will do for the variable of this name. Tries a row of terms and their members, then gives up.
pub(super) fn guess(call: &mut Call) -> Replied {
    if call.given == 0b111 {
        return holds(super::domain::is_entity(call, 2));
    }
    let (known, mut skipped) = (row(call, 1), call.nth);
    let sets = known.iter().map(|&term| super::members(call.store, term));
    let sets: Vec<Term> = sets.flatten().collect();
    let constants = [0, 1].map(|value| call.store.integer(value));
    let members = sets.iter().map(|set| call.store.items(set));
    for candidates in members.chain([&known[..], &constants]) {
        if let Some(&candidate) = candidates.get(skipped) {
            call.arguments[2] = candidate;
            return Ok(Reply::More);
        }
        skipped -= candidates.len();
    }
    Err(Undecidable(format!(
        "nothing bounds `{}`, so not all of its values can be tried",
        call.text(0).unwrap_or_default()
    )))
}
