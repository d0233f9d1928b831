//! Which terms each sort has, and which of them are its collections.

use std::borrow::Cow;
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use serde::{Deserialize, Serialize};

use super::{Clause, Literals, Pattern, Premise, SortId, Variable};
use crate::logic::builtin::Readings;
use crate::logic::term::{Collection, ConstructorId, Store, Term};

/// The terms of a sort, with those of the sorts that it includes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Members {
    pub(crate) constructors: FixedBitSet,
    pub(crate) literals: Literals,
    /// The sort that declares the sequences among these terms, and so says what their items are.
    pub(crate) sequences: Option<SortId>,
    pub(crate) sets: Option<SortId>,
    pub(crate) multisets: Option<SortId>,
    /// In a subset sort, shapes whose variables are sort ids.
    pub(crate) shapes: Vec<Pattern>,
}

impl Members {
    pub(crate) fn has_collections(&self) -> bool {
        self.sequences.or(self.sets).or(self.multisets).is_some()
    }

    pub(crate) fn collections(&self, collection: Collection) -> Option<SortId> {
        match collection {
            Collection::Sequence => self.sequences,
            Collection::Set => self.sets,
            Collection::Multiset => self.multisets,
        }
    }
}

/// What one sort means.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Extension {
    pub(crate) members: Members,
    /// Itself, unless it is a subset sort.
    pub(crate) base: SortId,
    /// Whether the sequences or sets that it declares may be empty.
    pub(crate) has_unit: bool,
    /// Whether it has the empty sequence, set and multiset, by their ids. [`Universe::new`] works it out.
    pub(crate) has_empty: [bool; 3],
}

/// All the sorts and constructors.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Universe {
    sorts: Vec<Extension>,
    /// The sorts of each constructor's arguments. One that has none is no part of the theory.
    constructors: Vec<Option<Vec<SortId>>>,
    /// Whether each sort has any term.
    #[serde(skip)]
    inhabited: OnceLock<Vec<bool>>,
}

impl Universe {
    pub(crate) fn new(mut sorts: Vec<Extension>, constructors: Vec<Option<Vec<SortId>>>) -> Self {
        for at in 0..sorts.len() {
            for kind in [Collection::Sequence, Collection::Set, Collection::Multiset] {
                let (members, empty) = (&sorts[at].members, kind.empty());
                sorts[at].has_empty[empty.to_bits() as usize] =
                    members.shapes.contains(&Pattern::Ground(empty))
                        || members
                            .collections(kind)
                            .is_some_and(|of| sorts[of.0 as usize].has_unit);
            }
        }
        Universe {
            sorts,
            constructors,
            inhabited: OnceLock::new(),
        }
    }

    #[inline]
    pub(super) fn extension(&self, sort: SortId) -> &Extension {
        &self.sorts[sort.0 as usize]
    }

    #[inline]
    pub(super) fn members(&self, sort: SortId) -> &Members {
        &self.extension(sort).members
    }

    pub(crate) fn base(&self, sort: SortId) -> SortId {
        self.extension(sort).base
    }

    pub(super) fn arguments(&self, constructor: ConstructorId) -> Option<&[SortId]> {
        self.constructors.get(constructor.0 as usize)?.as_deref()
    }

    /// Whether the declarations show that every term of `inner` is one of `outer`.
    pub(crate) fn is_within(&self, inner: SortId, outer: SortId) -> bool {
        let has_items = |inner: SortId, outer: SortId| {
            let (inner, outer) = (self.members(inner), self.members(outer));
            inner.constructors.is_subset(&outer.constructors)
                && inner.literals.within(outer.literals)
                && inner.shapes.iter().all(|it| outer.shapes.contains(it))
        };
        let has_all = |kind| match [inner, outer].map(|it| self.members(it).collections(kind)) {
            [None, _] | [_, Some(SortId::ANY)] => true,
            [Some(ours), Some(theirs)] => {
                ours == theirs
                    || kind == Collection::Sequence
                        && self
                            .members(ours)
                            .sets
                            .or(self.members(ours).multisets)
                            .is_none()
                        && has_items(ours, theirs)
                        && self.extension(theirs).has_unit
            }
            [Some(_), None] => false,
        };
        inner == outer
            || has_items(inner, outer)
                && [Collection::Sequence, Collection::Set, Collection::Multiset]
                    .into_iter()
                    .all(has_all)
            || self.base(inner) != inner && self.is_within(self.base(inner), outer)
    }

    /// Whether `sort` has any term.
    pub(crate) fn is_inhabited(&self, sort: SortId) -> bool {
        let find = || {
            let mut known = vec![false; self.sorts.len()];
            loop {
                let all = |sorts: &[SortId]| sorts.iter().all(|it| known[it.0 as usize]);
                let has_term = |Extension { members, .. }: &Extension| {
                    let collections = [members.sequences, members.sets, members.multisets];
                    !members.literals.is_empty()
                        || collections
                            .iter()
                            .flatten()
                            .any(|&of| self.extension(of).has_unit)
                        || members
                            .constructors
                            .ones()
                            .any(|at| self.constructors[at].as_deref().is_some_and(all))
                        || members
                            .shapes
                            .iter()
                            .any(|shape| shape.all_variables(|sort| known[sort]))
                };
                let next = Vec::from_iter(self.sorts.iter().map(has_term));
                if next == known {
                    return known;
                }
                known = next;
            }
        };
        self.inhabited.get_or_init(find)[sort.0 as usize]
    }

    /// What kind of collection a term of `sort` is to be read as, if the sort says.
    ///
    /// A collection of one member is that member, so the term alone can't say: `a + b` has two members as a
    /// set, and one as a sequence of sets. Of a sort that has both kinds, the one that holds the other counts.
    pub(crate) fn reading(&self, sort: SortId) -> Option<Collection> {
        let members = self.members(self.base(sort));
        match (members.sequences, members.sets) {
            (None, None) => members.multisets.map(|_| Collection::Multiset),
            (Some(_), None) => Some(Collection::Sequence),
            (None, Some(_)) => Some(Collection::Set),
            (Some(sequences), Some(sets)) => {
                let holds = |outer, inner| self.members(outer).collections(inner).is_some();
                match (
                    holds(sequences, Collection::Set),
                    holds(sets, Collection::Sequence),
                ) {
                    (true, false) => Some(Collection::Sequence),
                    (false, true) => Some(Collection::Set),
                    _ => None,
                }
            }
        }
    }

    /// The same for each of a built-in's positions.
    pub(crate) fn readings(&self, sorts: &[SortId]) -> Readings {
        Readings::of(sorts.iter().map(|&sort| self.reading(sort)))
    }

    /// The same for the range of a quantifier.
    pub(crate) fn reading_of(&self, variables: &[Variable], range: &Pattern) -> Option<Collection> {
        match range {
            Pattern::Var(var) => self.reading(variables[*var].sort),
            Pattern::Join(collection, _) => Some(*collection),
            Pattern::Ground(_) | Pattern::Construct(..) => None,
        }
    }

    /// Whether a selection depends on the order in which it meets the members of a set.
    pub(crate) fn needs_order(&self, variables: &[Variable], premise: &Premise) -> bool {
        matches!(premise, Premise::Select { result, index, .. }
            if index.is_some() || self.reading(variables[*result].sort) != Some(Collection::Set))
    }

    /// The members that a "for all" or a selection runs through, when its range is the term `range`.
    pub(crate) fn range<'s>(
        &self,
        clause: &Clause,
        premise: &Premise,
        store: &'s Store,
        range: &'s Term,
    ) -> Cow<'s, [Term]> {
        let (Premise::ForAll { range: pattern, .. } | Premise::Select { range: pattern, .. }) =
            premise
        else {
            return Cow::Borrowed(&[]);
        };
        let reading = self.reading_of(&clause.variables, pattern);
        match self.needs_order(&clause.variables, premise) {
            true => store.in_order(reading, range),
            false => store.read(reading, range).into(),
        }
    }

    /// What a selection is gathered as: what the sort of its result says, or else what its range is.
    pub(crate) fn gathering(
        &self,
        variables: &[Variable],
        result: SortId,
        range: &Pattern,
    ) -> Option<Collection> {
        self.reading(result)
            .or_else(|| self.reading_of(variables, range))
    }

    /// The fewest and the most members that a term of `sort` has as a collection of this kind.
    pub(crate) fn length_bounds(
        &self,
        store: &Store,
        sort: SortId,
        collection: Collection,
    ) -> (usize, usize) {
        let members = self.members(sort);
        let bounds = match members.collections(collection) {
            Some(of) => (usize::from(!self.extension(of).has_unit), usize::MAX),
            None => (1, 1),
        };
        let lengths = members.shapes.iter().map(|shape| match shape {
            Pattern::Ground(term) => store.members(collection, term).len(),
            _ => 1,
        });
        lengths.fold(bounds, |(least, most), length| {
            (least.min(length), most.max(length))
        })
    }
}
