//! Instances of judgements, found by any of their positions.

use std::sync::{Arc, OnceLock};

use hashbrown::HashTable;
use smallvec::SmallVec;

use super::{Fact, JudgementId, Mode, SortChecker};
use crate::logic::term::{Term, hash_terms, widen};

/// The instances of each judgement, by [`JudgementId`].
#[derive(Clone, Default)]
pub(crate) struct FactIndex {
    /// Those that it was made with. Its copies share them and their indexes, as a schema may have very many.
    given: Arc<[Given]>,
    /// How many terms the store has up to the newest in those.
    reach: usize,
    /// All the instances of each judgement that has been added to.
    own: Vec<Instances>,
}

#[derive(Default)]
struct Given {
    rows: Rows,
    indexes: Indexes,
}

/// A list that any thread can add to.
type Indexes = OnceLock<Box<Link>>;

struct Link {
    mode: Mode,
    index: Index,
    rest: Indexes,
}

/// So few rows are quicker to compare than to index anew.
const FEW: usize = 8;

impl Given {
    fn index(&self, mode: Mode) -> &Index {
        let mut rest = &self.indexes;
        loop {
            let link = rest.get_or_init(|| {
                let (mut index, rest) = (Index::default(), Indexes::new());
                index.catch_up(&self.rows, mode);
                Box::new(Link { mode, index, rest })
            });
            if link.mode == mode {
                return &link.index;
            }
            rest = &link.rest;
        }
    }

    /// Whether the first index that was built shows quickly that it has this row.
    fn plainly_has(&self, row: &[Term]) -> bool {
        let Some(Link { mode, index, .. }) = self.indexes.get().map(Box::as_ref) else {
            return false;
        };
        let inputs = SmallVec::<[Term; 4]>::from_iter(mode.inputs(row).copied());
        let found = index.find(&self.rows, *mode, &inputs);
        found.iter().take(FEW).any(|&at| self.rows.get(at) == row)
    }
}

#[derive(Clone, Default)]
struct Instances {
    rows: Rows,
    indexes: Vec<(Mode, Index)>,
}

/// Rows of terms, laid end to end.
#[derive(Clone, Default)]
struct Rows {
    terms: Vec<Term>,
    ends: Vec<u32>,
}

impl Rows {
    fn push(&mut self, row: &[Term]) {
        self.terms.extend(row.iter().copied());
        self.ends.push(self.terms.len() as u32);
    }

    fn get(&self, at: u32) -> &[Term] {
        let start = at
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize]);
        &self.terms[start as usize..self.ends[at as usize] as usize]
    }
}

/// Built when first asked for, and brought up to date when asked again.
#[derive(Clone, Default)]
struct Index {
    rows_seen: u32,
    groups: HashTable<Group>,
    lists: Vec<Vec<u32>>,
}

/// The rows that have the same inputs.
#[derive(Clone, Copy)]
struct Group {
    hash: u32,
    first: u32,
    /// The position in [`Index::lists`] of them all, if there are several.
    list: Option<u32>,
}

impl Index {
    fn catch_up(&mut self, rows: &Rows, mode: Mode) {
        let (count, mut inputs) = (rows.ends.len() as u32, Vec::new());
        (self.groups).reserve((count - self.rows_seen) as usize, |it| widen(it.hash));
        for at in std::mem::replace(&mut self.rows_seen, count)..count {
            inputs.clear();
            inputs.extend(mode.inputs(rows.get(at)));
            let hash = hash_terms(0, &inputs);
            let is_it = |it: &Group| it.hash == hash && mode.inputs(rows.get(it.first)).eq(&inputs);
            let Some(group) = self.groups.find_mut(widen(hash), is_it) else {
                let group = Group {
                    hash,
                    first: at,
                    list: None,
                };
                self.groups
                    .insert_unique(widen(hash), group, |it| widen(it.hash));
                continue;
            };
            let list = *group.list.get_or_insert_with(|| {
                self.lists.push(vec![group.first]);
                self.lists.len() as u32 - 1
            });
            self.lists[list as usize].push(at);
        }
    }

    fn find(&self, rows: &Rows, mode: Mode, inputs: &[Term]) -> &[u32] {
        let hash = hash_terms(0, inputs);
        let is_it = |it: &Group| it.hash == hash && mode.inputs(rows.get(it.first)).eq(inputs);
        match self.groups.find(widen(hash), is_it) {
            Some(Group {
                list: Some(list), ..
            }) => &self.lists[*list as usize],
            Some(group) => std::slice::from_ref(&group.first),
            None => &[],
        }
    }
}

fn entry<T: Default>(all: &mut Vec<T>, judgement: JudgementId) -> &mut T {
    let at = judgement.0 as usize;
    if at >= all.len() {
        all.resize_with(at + 1, T::default);
    }
    &mut all[at]
}

impl FactIndex {
    pub(crate) fn new(facts: &[Fact]) -> Self {
        let mut given = Vec::new();
        for fact in facts {
            entry::<Given>(&mut given, fact.judgement)
                .rows
                .push(&fact.arguments);
        }
        let terms = given.iter().flat_map(|it| &it.rows.terms);
        let newest = terms.filter_map(|it| it.index()).max();
        FactIndex {
            reach: newest.map_or(0, |at| at + 1),
            given: given.into(),
            own: Vec::new(),
        }
    }

    /// A checker of sorts that spends nothing on the facts that are not used.
    pub(crate) fn sort_checker(&self) -> SortChecker {
        SortChecker::skipping(self.reach)
    }

    /// The arguments of all instances.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> {
        let given = self.given.iter().map(|it| &it.rows);
        (given.chain(self.own.iter().map(|it| &it.rows))).flat_map(|it| it.terms.iter().copied())
    }

    pub(crate) fn add(&mut self, judgement: JudgementId, arguments: &[Term]) {
        let rows = &mut entry(&mut self.own, judgement).rows;
        if rows.ends.is_empty()
            && let Some(given) = self.given.get(judgement.0 as usize)
        {
            rows.clone_from(&given.rows);
        }
        rows.push(arguments);
    }

    /// All rows of `judgement`, and the positions of those that have `inputs` at the positions of `mode`.
    fn look_up(&mut self, judgement: JudgementId, mode: Mode, inputs: &[Term]) -> (&Rows, &[u32]) {
        let Instances { rows, indexes } = entry(&mut self.own, judgement);
        if rows.ends.is_empty() {
            return match self.given.get(judgement.0 as usize) {
                Some(it) => (&it.rows, it.index(mode).find(&it.rows, mode, inputs)),
                None => (rows, &[]),
            };
        }
        let known = indexes.iter().position(|it| it.0 == mode);
        let at = known.unwrap_or_else(|| {
            indexes.push((mode, Index::default()));
            indexes.len() - 1
        });
        let index = &mut indexes[at].1;
        if (index.rows_seen as usize) < rows.ends.len() {
            index.catch_up(rows, mode);
        }
        (rows, index.find(rows, mode, inputs))
    }

    /// The instances that have `inputs` at the positions of `mode`, in the order added.
    pub(crate) fn find(
        &mut self,
        judgement: JudgementId,
        mode: Mode,
        inputs: &[Term],
    ) -> impl Iterator<Item = &[Term]> {
        let (rows, found) = self.look_up(judgement, mode, inputs);
        found.iter().map(|&at| rows.get(at))
    }

    /// The `n`th of those, and whether it is the last.
    pub(crate) fn nth(
        &mut self,
        judgement: JudgementId,
        mode: Mode,
        inputs: &[Term],
        n: usize,
    ) -> Option<(&[Term], bool)> {
        let (rows, found) = self.look_up(judgement, mode, inputs);
        Some((rows.get(*found.get(n)?), n + 1 == found.len()))
    }

    pub(crate) fn contains(&mut self, judgement: JudgementId, arguments: &[Term]) -> bool {
        let given = self.given.get(judgement.0 as usize);
        given.is_some_and(|it| it.plainly_has(arguments))
            || (self
                .find(judgement, Mode::all(arguments.len()), arguments)
                .next())
            .is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::term::Store;

    #[test]
    fn a_copy_keeps_what_is_added_to_itself() {
        let (judgement, mut store) = (JudgementId(1), Store::default());
        let rows = Vec::from_iter((0..20).map(|at| [store.integer(0), store.integer(at)]));
        let (added, given) = rows.split_last().unwrap();
        let facts = Vec::from_iter(given.iter().map(|row| Fact {
            judgement,
            arguments: row[..].into(),
        }));
        let mut original = FactIndex::new(&facts);
        let count = |it: &mut FactIndex| it.find(judgement, Mode(1), &added[..1]).count();
        assert_eq!(count(&mut original), 19);

        let mut copy = original.clone();
        copy.add(judgement, added);
        assert_eq!([count(&mut original), count(&mut copy)], [19, 20]);
        assert!(rows.iter().all(|row| copy.contains(judgement, row)));
        assert!(given.iter().all(|row| original.contains(judgement, row)));
        assert!(!original.contains(judgement, added));
    }
}
