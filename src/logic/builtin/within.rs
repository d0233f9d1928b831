//! What a term has in it, at any depth.

use rustc_hash::FxHashMap;

use super::{Builtin, Call, Replied, Undecidable, holds};
use crate::base::deep;
use crate::logic::term::{Store, Term, TermView};

pub(super) static BUILTINS: &[Builtin] = &[
    Builtin::test("absent", 2, |call| {
        let [wanted, whole] = [call.arguments[0], call.arguments[1]];
        let marks = call.cache.entry::<Sightings>().of(Wanted::One(wanted));
        holds(!marks.start_from(&[wanted]).finds_in(call.store, whole))
    }),
    Builtin::test("mentions", 2, |call| {
        let [wanted, whole] = [call.arguments[0], call.arguments[1]];
        let members = call.store.members(call.kind(0), &wanted);
        let marks = call.cache.entry::<Sightings>().of(Wanted::Any(wanted));
        holds(marks.start_from(members).finds_in(call.store, whole))
    }),
    Builtin::function("values-under", 3, values_under),
    Builtin::test("larger-than", 2, |call| {
        let room = call.index(1);
        holds(room.is_some_and(|room| call.store.is_larger_than(call.arguments[0], room)))
    }),
];

/// Shared parts can spell a tree that no memory holds.
const MOST_VISITS: usize = 1 << 28;
/// Each search that is remembered costs a byte for each term.
const MOST_REMEMBERED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Wanted {
    One(Term),
    /// A member of this collection.
    Any(Term),
}

#[derive(Clone, Default)]
struct Sightings(FxHashMap<Wanted, Marks>);

impl Sightings {
    fn of(&mut self, wanted: Wanted) -> &mut Marks {
        if self.0.len() == MOST_REMEMBERED && !self.0.contains_key(&wanted) {
            self.0.clear();
        }
        self.0.entry(wanted).or_default()
    }
}

/// Which terms are known to have a wanted one in them, or not to.
#[derive(Clone, Default)]
struct Marks {
    wanted: Vec<Term>,
    known: Vec<Option<bool>>,
}

impl Marks {
    fn start_from(&mut self, wanted: &[Term]) -> &mut Self {
        if self.wanted.is_empty() {
            self.wanted.extend(wanted);
            self.wanted.sort_unstable();
        }
        self
    }

    fn finds_in(&mut self, store: &Store, whole: Term) -> bool {
        // Parts are older than their whole.
        if let Some(last) = whole.index().filter(|&it| it >= self.known.len()) {
            let first = self.known.len();
            self.known.resize(last + 1, None);
            let marked = self
                .wanted
                .partition_point(|it| (it.to_bits() as usize) < first);
            for at in self.wanted[marked..]
                .iter()
                .map_while(|it| it.index().filter(|&at| at <= last))
            {
                self.known[at] = Some(true);
            }
        }
        !self.wanted.is_empty() && self.visit(store, whole, 0)
    }

    #[inline(always)]
    fn visit(&mut self, store: &Store, term: Term, depth: usize) -> bool {
        let Some(index) = term.index() else {
            return self.wanted.binary_search(&term).is_ok();
        };
        if let Some(known) = self.known[index] {
            return known;
        }
        let found = match store.parts(term) {
            [] => false,
            parts if depth % 32 == 31 => self.explore_on_a_new_stack(store, parts, depth),
            parts => self.explore(store, parts, depth),
        };
        self.known[index] = Some(found);
        found
    }

    #[cold]
    fn explore_on_a_new_stack(&mut self, store: &Store, parts: &[Term], depth: usize) -> bool {
        deep(|| self.explore(store, parts, depth))
    }

    fn explore(&mut self, store: &Store, parts: &[Term], depth: usize) -> bool {
        for &part in parts {
            if self.visit(store, part, depth + 1) {
                return true;
            }
        }
        false
    }
}

/// The second part of each pair in the second argument whose first part is the first, as often as it is written.
fn values_under(call: &mut Call) -> Replied {
    let (key, store) = (call.arguments[0], &*call.store);
    let marks = call.cache.entry::<Sightings>().of(Wanted::One(key));
    let marks = marks.start_from(&[key]);
    let (mut values, mut waiting, mut visits) = (Vec::new(), vec![call.arguments[1]], 0);
    while let Some(term) = waiting.pop() {
        let parts = match store.view(term) {
            TermView::Construct(_, &[first, value]) if first == key => {
                values.push(value);
                continue;
            }
            TermView::Collection(..) => store.in_order(None, &term),
            _ => store.parts(term).into(),
        };
        visits += parts.len();
        if visits > MOST_VISITS {
            return Err(Undecidable(format!(
                "a term has more than {MOST_VISITS} parts"
            )));
        }
        waiting.extend(parts.iter().rev().filter(|&&it| marks.finds_in(store, it)));
    }
    let values = call.store.concatenate(&values);
    call.returns(Some(values))
}
