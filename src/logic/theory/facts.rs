//! Instances of judgements, found by any of their positions.

use hashbrown::HashTable;

use super::{Fact, JudgementId, Mode};
use crate::logic::term::{Term, hash_terms, widen};

/// The instances of each judgement, by [`JudgementId`].
#[derive(Clone, Default)]
pub(crate) struct FactIndex(Vec<Instances>);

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

impl FactIndex {
    pub(crate) fn new(facts: &[Fact]) -> Self {
        let mut index = FactIndex::default();
        facts
            .iter()
            .for_each(|fact| index.add(fact.judgement, &fact.arguments));
        index
    }

    fn of(&mut self, judgement: JudgementId) -> &mut Instances {
        let at = judgement.0 as usize;
        if at >= self.0.len() {
            self.0.resize_with(at + 1, Instances::default);
        }
        &mut self.0[at]
    }

    pub(crate) fn add(&mut self, judgement: JudgementId, arguments: &[Term]) {
        let Rows { terms, ends } = &mut self.of(judgement).rows;
        terms.extend(arguments.iter().copied());
        ends.push(terms.len() as u32);
    }

    /// All rows of `judgement`, and the positions of those that have `inputs` at the positions of `mode`.
    fn look_up(&mut self, judgement: JudgementId, mode: Mode, inputs: &[Term]) -> (&Rows, &[u32]) {
        let Instances { rows, indexes } = self.of(judgement);
        if rows.ends.is_empty() {
            return (rows, &[]);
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
        self.find(judgement, Mode::all(arguments.len()), arguments)
            .next()
            .is_some()
    }
}
