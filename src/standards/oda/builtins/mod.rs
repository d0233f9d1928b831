//! The predicates and operators of IMCL (ISO 8613-10, 4.3 to 4.5), and what its quantifiers need.

mod domain;
pub(crate) mod entity;
mod spots;
mod witnesses;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::logic::builtin::{Builtin, Call, Replied, Reply, Row, holds};
use crate::logic::term::{Collection, Number, Store, Term};
pub(crate) use domain::ENTITIES;
use entity::{CATENATION, COLLECTION, Entity, Spot};

/// What the built-ins have worked out.
#[derive(Clone, Default)]
pub(super) struct Memory {
    indexes: witnesses::Indexes,
    inward: FxHashMap<Term, Term>,
}

pub(crate) static BUILTINS: &[Builtin] = &[
    Builtin::test("imcl-atom", 1, |call| holds(kind(call) == Entity::Atom)),
    Builtin::test("imcl-natural", 1, |call| {
        holds(number(call).is_some_and(|value| value.is_integer() && value > Number::Integer(0)))
    }),
    Builtin::test("imcl-integer", 1, |call| {
        holds(number(call).is_some_and(|value| value.is_integer()))
    }),
    Builtin::test("imcl-real", 1, |call| holds(number(call).is_some())),
    Builtin::test("imcl-is-collection", 1, |call| {
        holds(matches!(kind(call), Entity::Collection(_)))
    }),
    Builtin::test("imcl-is-nomination", 1, |call| {
        holds(matches!(kind(call), Entity::Nomination(_)))
    }),
    Builtin::test("imcl-is-catenation", 1, |call| {
        holds(matches!(kind(call), Entity::Catenation(_)))
    }),
    Builtin::test("imcl-spotset", 1, |call| {
        holds(kind(call) == Entity::Spotset)
    }),
    Builtin::test("imcl-single", 1, |call| {
        holds(Spot::of(call.store, call.arguments[0]).is_some())
    }),
    Builtin::test("imcl-construct", 1, |call| holds(kind(call).is_construct())),
    Builtin::test("imcl-subset", 2, |call| holds(is_subset(call))),
    Builtin::test("imcl-proper-subset", 2, |call| {
        holds(call.arguments[0] != call.arguments[1] && is_subset(call))
    }),
    Builtin {
        name: "imcl-in",
        arity: 2,
        modes: &[0b11, 0b10],
        run: |call| member(call, members),
    },
    Builtin {
        name: "imcl-spot-in",
        arity: 2,
        modes: &[0b11, 0b10],
        run: |call| member(call, spots_of),
    },
    Builtin::function("imcl-own-spot", 2, |call| unary(call, spots::own)),
    Builtin::function("imcl-component", 2, |call| {
        unary(call, |store, spot| Some(Spot::of(store, spot)?.component))
    }),
    Builtin::function("imcl-name", 2, |call| {
        unary(call, |store, spot| spots::name(store, spot))
    }),
    Builtin::function("imcl-front", 2, |call| {
        unary(call, |store, spot| {
            spots::beside(store, spot, |position, _| 0..position - 1)
        })
    }),
    Builtin::function("imcl-rear", 2, |call| {
        unary(call, |store, spot| {
            spots::beside(store, spot, |position, length| position..length)
        })
    }),
    Builtin::function("imcl-cardinality", 2, |call| {
        unary(call, |store, whole| {
            let count = store.items(&members(store, whole)?).len();
            Some(store.integer(count as i64))
        })
    }),
    Builtin::function("imcl-width", 2, |call| unary(call, spots::width)),
    Builtin::function("imcl-pick", 3, |call| {
        let (spotset, selector) = (call.arguments[0], call.arguments[1]);
        total(call, |store| spots::pick(store, spotset, selector))
    }),
    Builtin::function("imcl-inward", 2, inward),
    Builtin::function("imcl-outward", 2, |call| unary(call, spots::outward)),
    Builtin::function("imcl-innermost", 2, |call| unary(call, spots::innermost)),
    Builtin::function("imcl-outermost", 2, |call| unary(call, spots::outermost)),
    Builtin::function("imcl-named", 3, |call| {
        let (spotset, names) = (call.arguments[0], row(call, 1));
        total(call, |store| spots::named(store, spotset, &names))
    }),
    Builtin::function("imcl-inside", 3, |call| {
        let (spotset, names) = (call.arguments[0], row(call, 1));
        total(call, |store| spots::inward(store, spotset, Some(&names)))
    }),
    Builtin::function("imcl-add", 3, |call| arithmetic(call, "plus")),
    Builtin::function("imcl-subtract", 3, |call| arithmetic(call, "minus")),
    Builtin::function("imcl-multiply", 3, |call| arithmetic(call, "times")),
    Builtin::function("imcl-divide", 3, |call| arithmetic(call, "divide")),
    Builtin::function("imcl-union", 3, |call| {
        combine(call, |store, left, right| store.union(&[left, right]))
    }),
    Builtin::function("imcl-intersection", 3, |call| {
        combine(call, |store, left, right| {
            store.subset(left, |store, _, member| store.set_contains(right, member))
        })
    }),
    Builtin::function("imcl-difference", 3, |call| combine(call, difference)),
    Builtin::function("imcl-catenate", 3, catenate),
    Builtin::function("imcl-collection", 2, |call| {
        compose(call, entity::collection)
    }),
    Builtin::function("imcl-nomination", 2, |call| {
        compose(call, entity::nomination)
    }),
    Builtin::function("imcl-catenation", 2, |call| {
        compose(call, entity::catenation)
    }),
    Builtin::function("imcl-members", 2, |call| {
        call.returns(members(call.store, call.arguments[0]).or(Some(Term::EMPTY_SET)))
    }),
    Builtin::function("imcl-spots", 2, |call| {
        call.returns(spots_of(call.store, call.arguments[0]).or(Some(Term::EMPTY_SET)))
    }),
    Builtin::function("imcl-spot-names", 2, |call| image(call, spots::name)),
    Builtin::function("imcl-spot-components", 2, |call| {
        image(call, |store, spot| Some(Spot::of(store, spot)?.component))
    }),
    Builtin::function("imcl-selection", 3, |call| {
        let (range, selected) = (call.arguments[0], call.arguments[1]);
        total(call, |store| spots_of(store, range).and(Some(selected)))
    }),
    Builtin::function("imcl-coverable", 2, witnesses::coverable),
    Builtin::function("imcl-lookup", 3, witnesses::look_up),
    Builtin {
        name: "imcl-complement",
        arity: 3,
        modes: &[0b111, 0b011],
        run: witnesses::complement,
    },
    Builtin {
        name: "imcl-guess",
        arity: 3,
        modes: &[0b111, 0b011],
        run: witnesses::guess,
    },
];

/// Keeps repeated doubling from filling the memory.
const LONGEST: usize = 1 << 24;

fn kind(call: &Call) -> Entity {
    Entity::of(call.store, call.arguments[0])
}

fn number(call: &Call) -> Option<Number> {
    call.store.as_number(call.arguments[0])
}

fn row(call: &Call, position: usize) -> Row {
    Row::from_slice(
        call.store
            .members(Collection::Sequence, &call.arguments[position]),
    )
}

/// Answers an operator, with UNDEF where `compute` gives nothing.
fn total(call: &mut Call, compute: impl FnOnce(&mut Store) -> Option<Term>) -> Replied {
    let value = compute(call.store).unwrap_or_else(|| entity::undefined(call.store));
    call.returns(Some(value))
}

fn unary(call: &mut Call, compute: fn(&mut Store, Term) -> Option<Term>) -> Replied {
    let operand = call.arguments[0];
    total(call, |store| compute(store, operand))
}

/// The bare set of what `part` gives for the spots of a spotset. Anything else has no spots.
fn image(call: &mut Call, part: fn(&Store, Term) -> Option<Term>) -> Replied {
    let spots = spots_of(call.store, call.arguments[0]).unwrap_or(Term::EMPTY_SET);
    let spots = call.store.members(Collection::Set, &spots).iter();
    let parts: SmallVec<[Term; 16]> = spots.filter_map(|&it| part(call.store, it)).collect();
    let set = call.store.union(&parts);
    call.returns(Some(set))
}

/// Remembered, since the kernel checks it once for each spot that a step takes from it.
fn inward(call: &mut Call) -> Replied {
    let spotset = call.arguments[0];
    if let Some(&known) = call.cache.entry::<Memory>().inward.get(&spotset) {
        return call.returns(Some(known));
    }
    let answer = total(call, |store| spots::inward(store, spotset, None));
    call.cache
        .entry::<Memory>()
        .inward
        .insert(spotset, call.arguments[1]);
    answer
}

fn compose(call: &mut Call, compute: fn(&mut Store, &[Term]) -> Option<Term>) -> Replied {
    let parts = row(call, 0);
    total(call, |store| compute(store, &parts))
}

fn arithmetic(call: &mut Call, name: &str) -> Replied {
    let mut exact = crate::logic::builtin::arithmetic::BUILTINS.iter();
    let exact = exact.find(|builtin| builtin.name == name);
    match exact.map(|builtin| (builtin.run)(call)).transpose()? {
        None | Some(Reply::None) => total(call, |_| None),
        Some(answer) => Ok(answer),
    }
}

fn catenate(call: &mut Call) -> Replied {
    let (Entity::Catenation(left), Entity::Catenation(right)) =
        (kind(call), Entity::of(call.store, call.arguments[1]))
    else {
        return total(call, |_| None);
    };
    let length = |row| call.store.members(Collection::Sequence, &row).len();
    if length(left) + length(right) > LONGEST {
        let reason = format!("a catenation has grown past {LONGEST} components");
        return Err(crate::logic::builtin::Undecidable(reason));
    }
    let both = call.store.concatenate(&[left, right]);
    total(call, |store| Some(store.construct(CATENATION, &[both])))
}

/// The bare set of a collection or a spotset.
fn members(store: &Store, whole: Term) -> Option<Term> {
    match Entity::of(store, whole) {
        Entity::Collection(set) => Some(set),
        _ => spots_of(store, whole),
    }
}

fn spots_of(store: &Store, whole: Term) -> Option<Term> {
    (Entity::of(store, whole) == Entity::Spotset).then_some(whole)
}

fn member(call: &mut Call, set_of: fn(&Store, Term) -> Option<Term>) -> Replied {
    let whole = call.arguments[1];
    call.arguments[1] = set_of(call.store, whole).unwrap_or(Term::EMPTY_SET);
    let answer = crate::logic::builtin::collections::member(call);
    call.arguments[1] = whole;
    answer
}

/// The bare sets of the first two arguments, if both are collections or both are spotsets.
fn like_sets(call: &Call) -> Option<(Term, Term)> {
    let (left, right) = (call.arguments[0], call.arguments[1]);
    match (kind(call), Entity::of(call.store, right)) {
        (Entity::Collection(left), Entity::Collection(right)) => Some((left, right)),
        (Entity::Spotset, Entity::Spotset) => Some((left, right)),
        _ => None,
    }
}

fn is_subset(call: &Call) -> bool {
    like_sets(call).is_some_and(|(part, whole)| call.store.is_subset(part, whole))
}

fn difference(store: &mut Store, left: Term, right: Term) -> Term {
    store.subset(left, |store, _, member| !store.set_contains(right, member))
}

fn combine(call: &mut Call, operation: fn(&mut Store, Term, Term) -> Term) -> Replied {
    let (sets, are_spots) = (like_sets(call), kind(call) == Entity::Spotset);
    total(call, |store| {
        let (left, right) = sets?;
        let set = operation(store, left, right);
        Some(match are_spots {
            true => set,
            false => store.construct(COLLECTION, &[set]),
        })
    })
}
