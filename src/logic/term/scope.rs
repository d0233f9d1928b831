//! Terms that bind names, kept equal up to renaming.
//!
//! A binder is stored *closed*: the place of each name holds [`Store::blank_name`], and each use of the name
//! is a [`TermView::Bound`] that counts the binders between the two. So `λx. λy. x` is stored as
//! `λ_. λ_. #1`, as is `λa. λb. a`. The form with the names in it is *open*. It is no proper term, and is
//! only ever made on the way to or from a closed one.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Collection, ConstructorId, Kind, Node, Store, Term, TermView, hash_terms};
use crate::base::deep;
use crate::logic::theory::SortId;

/// In place of an index, for the place of a bound name.
const BLANK: u32 = u32::MAX;

/// A constructor's argument that is a name, and the arguments in which it is bound.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Binder {
    pub(crate) name: usize,
    pub(crate) scope: Vec<usize>,
}

/// What a signature says of binding. Binding goes by sort: an identifier is a use of a name only at a
/// position whose sort includes that of the name.
#[derive(Debug, Default)]
pub(crate) struct Scoping {
    /// For each constructor, the sorts of its arguments and its binders.
    pub(crate) constructors: Vec<(Vec<SortId>, Vec<Binder>)>,
    /// For each sort, those that it is declared to include, itself among them.
    pub(crate) includes: Vec<FixedBitSet>,
}

impl Scoping {
    fn includes(&self, outer: SortId, inner: SortId) -> bool {
        outer == SortId::ANY || self.includes[outer.0 as usize].contains(inner.0 as usize)
    }

    /// The binders of `constructor` whose scope has the argument `at`, the outermost first.
    fn over(&self, constructor: ConstructorId, at: usize) -> impl Iterator<Item = &Binder> {
        let binders = self.constructors[constructor.0 as usize].1.iter();
        binders.filter(move |binder| binder.scope.contains(&at))
    }
}

/// What is known of a term without walking it.
#[derive(Clone, Copy, Default)]
struct Summary {
    /// A bit for each identifier in it. Several share one.
    names: u64,
    /// How many binders it needs around it, or [`BLANK`] if no number will do.
    loose: u32,
    has_parameter: bool,
}

/// The part of a store that is about names. It costs nothing where there is no binder or parameter.
#[derive(Clone, Default)]
pub(super) struct Names {
    scoping: Option<Arc<Scoping>>,
    has_parameters: bool,
    /// Of the first so many terms.
    summaries: Vec<Summary>,
    /// The names that each binder was first written with, for print.
    written: FxHashMap<Term, Term>,
}

/// A change to the uses of names.
#[derive(Clone, Copy)]
enum Change<'a> {
    /// These names, each with its sort and the outermost first, become bound.
    Close(&'a [(Term, SortId)]),
    Open(&'a [(Term, SortId)]),
    /// A name and a term, each with its sort.
    Substitute((Term, SortId), (Term, SortId)),
}

struct Rewrite<'a> {
    scoping: &'a Scoping,
    change: Change<'a>,
    done: FxHashMap<(Term, SortId, u32), Term>,
}

fn bit(name: Term) -> u64 {
    1 << (hash_terms(0, &[name]) % 64)
}

impl Store {
    pub(crate) fn set_scoping(&mut self, scoping: Scoping) {
        self.names.scoping = Some(Arc::new(scoping));
    }

    pub(crate) fn has_binders(&self) -> bool {
        self.names.scoping.is_some()
    }

    pub(crate) fn binders(&self, constructor: ConstructorId) -> &[Binder] {
        let scoping = self.names.scoping.as_ref();
        let declared = scoping.and_then(|it| it.constructors.get(constructor.0 as usize));
        declared.map_or(&[], |it| &it.1)
    }

    /// The use of the name that is bound this many binders further out.
    pub(crate) fn bound(&mut self, index: u32) -> Term {
        self.with_arguments(Kind::Bound, index, &[])
    }

    /// What a closed binder has in the place of its name.
    pub(crate) fn blank_name(&mut self) -> Term {
        self.bound(BLANK)
    }

    /// A term that stands for any term of `sort`.
    pub(crate) fn parameter(&mut self, sort: SortId, name: &str) -> Term {
        self.names.has_parameters = true;
        let name = self.identifier(name);
        self.with_arguments(Kind::Parameter, sort.0, &[name])
    }

    pub(super) fn view_parameter(&self, node: &Node) -> TermView<'_> {
        let name = self.as_text(self.pools.arguments[node.start as usize]);
        TermView::Parameter(SortId(node.head), name.unwrap_or_default())
    }

    fn known_summary(&self, term: Term) -> Summary {
        let known = term.index().map(|index| self.names.summaries[index]);
        known.unwrap_or_default()
    }

    fn summary(&mut self, term: Term) -> Summary {
        // Subterms come first in the store, so one pass in order needs no recursion.
        while term
            .index()
            .is_some_and(|it| it >= self.names.summaries.len())
        {
            let summary = self.summarise(Term(self.names.summaries.len() as u32));
            self.names.summaries.push(summary);
        }
        self.known_summary(term)
    }

    fn summarise(&self, term: Term) -> Summary {
        let mut summary = Summary::default();
        let (parts, binders) = match self.view(term) {
            TermView::Construct(constructor, parts) => (parts, self.binders(constructor)),
            TermView::Collection(_, parts) => (parts, &[][..]),
            leaf => {
                match leaf {
                    TermView::Identifier(_) => summary.names = bit(term),
                    TermView::Bound(index) => summary.loose = index.saturating_add(1),
                    TermView::Parameter(..) => summary.has_parameter = true,
                    _ => {}
                }
                return summary;
            }
        };
        for (at, &part) in parts.iter().enumerate() {
            let own = self.known_summary(part);
            let over = binders.iter().filter(|it| it.scope.contains(&at)).count();
            let loose = match (binders.iter().any(|it| it.name == at), self.view(part)) {
                (true, TermView::Bound(BLANK)) => 0,
                (true, _) => BLANK,
                _ if own.loose == BLANK => BLANK,
                _ => own.loose.saturating_sub(over as u32),
            };
            summary.names |= own.names;
            summary.loose = summary.loose.max(loose);
            summary.has_parameter |= own.has_parameter;
        }
        summary
    }

    /// Whether its binders are closed, and each bound name in it is under its binder.
    #[inline]
    pub(crate) fn is_proper(&mut self, term: Term) -> bool {
        !self.has_binders() || self.summary(term).loose == 0
    }

    /// Whether it is known to use a name that is bound outside it, so that it can't be shown apart.
    pub(crate) fn is_loose(&self, term: Term) -> bool {
        let known = term.index().and_then(|it| self.names.summaries.get(it));
        known.is_some_and(|it| it.loose > 0)
    }

    pub(crate) fn has_parameters(&self) -> bool {
        self.names.has_parameters
    }

    #[inline]
    pub(crate) fn has_parameter(&mut self, term: Term) -> bool {
        self.names.has_parameters && self.summary(term).has_parameter
    }

    /// The names of the parameters in `terms`, each once and from the left.
    pub(crate) fn parameters(&self, terms: impl Iterator<Item = Term>) -> Vec<&str> {
        let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
        for term in terms.take_while(|_| self.names.has_parameters) {
            let mut pending = vec![term];
            while let Some(term) = pending.pop() {
                match self.view(term) {
                    _ if !seen.insert(term) => {}
                    TermView::Parameter(_, name) => names.push(name),
                    TermView::Construct(_, parts) | TermView::Collection(_, parts) => {
                        pending.extend(parts.iter().rev())
                    }
                    _ => {}
                }
            }
        }
        names
    }

    /// Calls `visit` with each identifier in `terms` once, but may leave out all that are not `wanted`.
    pub(crate) fn each_identifier(
        &self,
        terms: &[Term],
        wanted: Option<Term>,
        mut visit: impl FnMut(Term),
    ) {
        let mask = wanted.map_or(u64::MAX, bit);
        let may_have = |term: &Term| {
            let known = term.index().map(|it| self.names.summaries.get(it));
            known.is_some_and(|it| it.is_none_or(|it| it.names & mask != 0))
        };
        let mut pending = Vec::from_iter(terms.iter().copied().filter(may_have));
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            match self.view(term) {
                _ if !seen.insert(term) => {}
                TermView::Identifier(_) => visit(term),
                TermView::Construct(_, parts) | TermView::Collection(_, parts) => {
                    pending.extend(parts.iter().copied().filter(may_have));
                }
                _ => {}
            }
        }
    }

    /// Whether `term` uses the name that is bound `index` binders outside it.
    pub(crate) fn uses_bound(&self, term: Term, index: u32) -> bool {
        let known = term.index().and_then(|it| self.names.summaries.get(it));
        match self.view(term) {
            _ if known.is_some_and(|it| it.loose <= index) => false,
            TermView::Bound(own) => own == index,
            TermView::Construct(constructor, parts) => {
                parts.iter().enumerate().any(|(at, &part)| {
                    let over = self
                        .binders(constructor)
                        .iter()
                        .filter(|it| it.scope.contains(&at));
                    deep(|| self.uses_bound(part, index + over.count() as u32))
                })
            }
            TermView::Collection(_, items) => {
                items.iter().any(|&item| self.uses_bound(item, index))
            }
            _ => false,
        }
    }

    /// Whether the identifier `name` is in `term`, at a position of whatever sort.
    pub(crate) fn mentions(&mut self, term: Term, name: Term) -> bool {
        self.summary(term);
        let mut is_there = false;
        self.each_identifier(&[term], Some(name), |found| is_there |= found == name);
        is_there
    }

    /// The names of `name_sort` that are free in `term`, which is at a position of `sort`.
    pub(crate) fn free_names(&self, term: Term, sort: SortId, name_sort: SortId) -> Vec<Term> {
        let Some(scoping) = &self.names.scoping else {
            return Vec::new();
        };
        let (mut pending, mut seen) = (vec![(term, sort)], FxHashSet::default());
        let mut names = Vec::new();
        while let Some((term, sort)) = pending.pop() {
            match self.view(term) {
                _ if !seen.insert((term, sort)) => {}
                TermView::Identifier(_) if scoping.includes(sort, name_sort) => names.push(term),
                TermView::Construct(constructor, parts) => {
                    let sorts = &scoping.constructors[constructor.0 as usize].0;
                    pending.extend(parts.iter().copied().zip(sorts.iter().copied()));
                }
                TermView::Collection(_, items) => {
                    pending.extend(items.iter().map(|&it| (it, sort)))
                }
                _ => {}
            }
        }
        names.sort_by_key(|&name| self.as_text(name));
        names.dedup();
        names
    }

    /// The names that the closed binder `term` was first written with, one for each of its binders.
    pub(crate) fn written_names(&self, term: Term) -> &[Term] {
        let names = self.names.written.get(&term);
        names.map_or(&[], |names| self.members(Collection::Sequence, names))
    }

    pub(crate) fn note_written_names(&mut self, term: Term, names: &[Term]) {
        let names = self.concatenate(names);
        self.names.written.entry(term).or_insert(names);
    }

    /// The closed form of the open binder `open`, if its names are identifiers.
    pub(crate) fn close(&mut self, open: Term) -> Option<Term> {
        let (constructor, parts) = self.as_construct(open)?;
        let names = self.binders(constructor).iter().map(|it| parts[it.name]);
        let names = SmallVec::<[Term; 2]>::from_iter(names);
        let closed = self.rebind(open, &names, true)?;
        self.note_written_names(closed, &names);
        Some(closed)
    }

    /// The open form of the binder `closed` that has these names, unless one of them would be captured.
    pub(crate) fn open(&mut self, closed: Term, names: &[Term]) -> Option<Term> {
        let open = self.rebind(closed, names, false)?;
        let is_plain = matches!(*names, [only] if !self.mentions(closed, only));
        (is_plain || self.rebind(open, names, true) == Some(closed)).then_some(open)
    }

    fn rebind(&mut self, term: Term, names: &[Term], closes: bool) -> Option<Term> {
        let scoping = self.names.scoping.clone()?;
        let (constructor, parts) = self.as_construct(term)?;
        let mut parts = SmallVec::<[Term; 6]>::from_slice(parts);
        let (sorts, binders) = scoping.constructors.get(constructor.0 as usize)?;
        let is_name = |&name: &Term| matches!(self.view(name), TermView::Identifier(_));
        if binders.is_empty() || binders.len() != names.len() || !names.iter().all(is_name) {
            return None;
        }
        for (at, part) in parts.iter_mut().enumerate() {
            let over = binders
                .iter()
                .zip(names)
                .filter(|it| it.0.scope.contains(&at));
            let over: SmallVec<[_; 2]> = over.map(|(it, &name)| (name, sorts[it.name])).collect();
            let change = if closes {
                Change::Close(&over)
            } else {
                Change::Open(&over)
            };
            *part = match binders.iter().position(|it| it.name == at) {
                Some(_) if closes => self.blank_name(),
                Some(which) => names[which],
                None if over.is_empty() => *part,
                None => Rewrite::run(self, &scoping, change, *part, sorts[at])?,
            };
        }
        Some(self.construct(constructor, &parts))
    }

    /// `term` with `value` for each free use of `name`; each comes with its sort. Bound names have no
    /// spelling, so none is captured. It is undefined if a use is at a position that only a name can fill.
    pub(crate) fn substitute(
        &mut self,
        name: (Term, SortId),
        value: (Term, SortId),
        (term, sort): (Term, SortId),
    ) -> Option<Term> {
        let scoping = self.names.scoping.clone()?;
        Rewrite::run(self, &scoping, Change::Substitute(name, value), term, sort)
    }
}

impl<'a> Rewrite<'a> {
    fn run(
        store: &mut Store,
        scoping: &'a Scoping,
        change: Change<'a>,
        term: Term,
        sort: SortId,
    ) -> Option<Term> {
        let done = FxHashMap::default();
        Rewrite {
            scoping,
            change,
            done,
        }
        .term(store, term, sort, 0)
    }

    /// `term` is at a position of `sort`, under `depth` binders.
    fn term(&mut self, store: &mut Store, term: Term, sort: SortId, depth: u32) -> Option<Term> {
        let summary = store.summary(term);
        let is_touched = match self.change {
            Change::Close(names) => names.iter().any(|it| summary.names & bit(it.0) != 0),
            Change::Open(_) => summary.loose > depth,
            Change::Substitute((name, _), _) => summary.names & bit(name) != 0,
        };
        if !is_touched {
            return Some(term);
        }
        let scoping = self.scoping;
        let is_use = |&(name, its): &(Term, SortId)| name == term && scoping.includes(sort, its);
        match (store.view(term), self.change) {
            (TermView::Construct(..) | TermView::Collection(..), _) => {
                if let Some(&done) = self.done.get(&(term, sort, depth)) {
                    return Some(done);
                }
                let done = deep(|| self.parts(store, term, sort, depth))?;
                self.done.insert((term, sort, depth), done);
                Some(done)
            }
            (TermView::Bound(BLANK), _) => Some(term),
            (TermView::Bound(index), Change::Open(names)) => {
                Some(names.iter().rev().nth((index - depth) as usize)?.0)
            }
            (_, Change::Close(names)) => {
                let inward = names.iter().rev().position(is_use);
                Some(inward.map_or(term, |it| store.bound(depth + it as u32)))
            }
            (_, Change::Substitute(name, (value, its))) if is_use(&name) => {
                let is_name = matches!(store.view(value), TermView::Identifier(_));
                (is_name || scoping.includes(sort, its)).then_some(value)
            }
            _ => Some(term),
        }
    }

    fn parts(&mut self, store: &mut Store, term: Term, sort: SortId, depth: u32) -> Option<Term> {
        let Some((constructor, parts)) = store.as_construct(term) else {
            let mut items = store.items(&term).to_vec();
            for item in &mut items {
                *item = self.term(store, *item, sort, depth)?;
            }
            return Some(store.join(store.collection_of(term), &items));
        };
        let mut parts = SmallVec::<[Term; 6]>::from_slice(parts);
        let sorts = &self.scoping.constructors.get(constructor.0 as usize)?.0;
        for (at, (part, &sort)) in parts.iter_mut().zip(sorts).enumerate() {
            let over = self.scoping.over(constructor, at).count() as u32;
            *part = self.term(store, *part, sort, depth + over)?;
        }
        let changed = store.construct(constructor, &parts);
        if let Some(&names) = store.names.written.get(&term) {
            store.names.written.entry(changed).or_insert(names);
        }
        Some(changed)
    }
}
