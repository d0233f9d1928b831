//! Binding, freshness and substitution. The loader calls on these; rule files reach them through
//! `binds` and the functions that `docs/reference/built-ins.md` lists under names.

use rustc_hash::FxHashSet;

use super::{Builtin, Cache, Call, Replied, Reply, holds};
use crate::logic::term::{Collection, Store, Term, TermView};
use crate::logic::theory::SortId;

/// An open binder, its names, and its closed form.
pub(crate) static BINDS: Builtin = Builtin {
    name: "binds",
    arity: 3,
    modes: &[0b011, 0b110],
    run: |call| {
        if call.given == 0b011 {
            let closed = call.store.close(call.arguments[0]);
            return call.returns(closed);
        }
        let names = call
            .store
            .members(Collection::Sequence, &call.arguments[1])
            .to_vec();
        let open = call.store.open(call.arguments[2], &names);
        call.arguments[0] = open.unwrap_or(call.arguments[0]);
        holds(open.is_some())
    },
};

/// A name is neither in a term nor [reserved](reserve). The loader uses this one only where the rules
/// can't tell one such name from another, and gives it all of the conclusion as the term. The kernel
/// then takes a refutation by one such name for a refutation by all.
pub(crate) static FRESH: Builtin = Builtin::test("fresh", 2, is_fresh);

/// The same test, for rules that may look at a name's spelling.
pub(crate) static APART: Builtin = Builtin::test("apart", 2, is_fresh);

/// From a closed binder and the number of one of its names, or else from an identifier, a name like
/// that which is fresh for a term.
pub(crate) static NEW_NAME: Builtin = Builtin::function("new-name", 4, |call| {
    let written = call.store.written_names(call.arguments[0]);
    let like = call.index(1).and_then(|at| written.get(at).copied());
    let like = call.store.as_text(like.unwrap_or(call.arguments[0]));
    let like = like.unwrap_or("x").to_owned();
    let name = new_name(call.store, call.cache, &like, &call.arguments[2..3]);
    call.returns(Some(name))
});

/// The three sorts of a name, a value and a term; those three; and the term with the value for the name.
pub(crate) static SUBSTITUTE: Builtin = Builtin::function("substitute", 5, |call| {
    let [name, value, term] = [0, 1, 2].map(|at| (call.arguments[1 + at], sort(call, at)));
    let result = call.store.substitute(name, value, term);
    call.returns(result)
});

/// The two sorts of a name and a term, the term, and a name that is free in it.
pub(crate) static FREE_IN: Builtin = Builtin::function("free-in", 3, |call| {
    let name = free_names(call).get(call.nth).copied();
    call.returns(name)?;
    Ok(name.map_or(Reply::None, |_| Reply::More))
});

/// The same, with the set of all such names.
pub(crate) static FREE_SET: Builtin = Builtin::function("free-names", 3, |call| {
    let names = free_names(call);
    let names = call.store.union(&names);
    call.returns(Some(names))
});

/// The same, with their sequence, in the order of terms.
pub(crate) static FREE_SEQUENCE: Builtin = Builtin::function("free-names-in-order", 3, |call| {
    let names = free_names(call);
    let names = call.store.concatenate(&names);
    call.returns(Some(names))
});

/// One of the sorts that the first argument lists, by their numbers.
fn sort(call: &Call, at: usize) -> SortId {
    let number = call.store.items(&call.arguments[0]).get(at).copied();
    let number = number.and_then(|it| call.store.as_integer(it));
    number.map_or(SortId::ANY, |it| SortId(it as u32))
}

fn free_names(call: &Call) -> Vec<Term> {
    (call.store).free_names(call.arguments[1], sort(call, 1), sort(call, 0))
}

/// The identifiers that rules or facts mention, and so may treat unlike others.
#[derive(Clone, Default)]
struct Reserved(FxHashSet<Term>);

/// Keeps the identifiers in `terms` from being fresh.
pub(crate) fn reserve(store: &Store, cache: &mut Cache, terms: impl Iterator<Item = Term>) {
    if store.has_binders() {
        let Reserved(reserved) = cache.entry();
        store.each_identifier(&Vec::from_iter(terms), None, |name| {
            reserved.insert(name);
        });
    }
}

pub(crate) fn is_reserved(cache: &mut Cache, name: Term) -> bool {
    cache.entry::<Reserved>().0.contains(&name)
}

fn is_fresh(call: &mut Call) -> Replied {
    let [name, term] = [call.arguments[0], call.arguments[1]];
    holds(
        matches!(call.store.view(name), TermView::Identifier(_))
            && !is_reserved(call.cache, name)
            && !call.store.mentions(term, name),
    )
}

/// `like`, then the same with one and two primes, then with numbers.
pub(crate) fn spellings(like: &str) -> impl Iterator<Item = String> {
    let stem = like.trim_end_matches('\'');
    let primed = [like.to_owned(), format!("{stem}'"), format!("{stem}''")];
    let stem = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    (primed.into_iter()).chain((1u64..).map(move |number| format!("{stem}{number}")))
}

/// The first of the [`spellings`] of `like` that is fresh for `terms`.
pub(crate) fn new_name(store: &mut Store, cache: &mut Cache, like: &str, terms: &[Term]) -> Term {
    let first = store.identifier(like);
    if !is_reserved(cache, first) && !terms.iter().any(|&term| store.mentions(term, first)) {
        return first;
    }
    let mut taken = FxHashSet::default();
    store.each_identifier(terms, None, |name| {
        taken.insert(name);
    });
    let mut names = spellings(like).map(|it| store.identifier(&it));
    let found = names.find(|&name| !taken.contains(&name) && !is_reserved(cache, name));
    found.unwrap_or(first)
}
