//! Instances of judgements, found by any of their positions.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Fact, JudgementId, Mode};
use crate::logic::builtin::Row;
use crate::logic::term::Term;

#[derive(Clone, Default)]
pub(crate) struct FactIndex {
    rows: FxHashMap<JudgementId, Vec<Row>>,
    indexes: FxHashMap<(JudgementId, Mode), Index>,
}

/// Built when first asked for, and brought up to date when asked again.
#[derive(Clone, Default)]
struct Index {
    rows_seen: usize,
    by_inputs: FxHashMap<Row, SmallVec<[usize; 2]>>,
}

impl FactIndex {
    pub(crate) fn new(facts: &[Fact]) -> Self {
        let mut index = FactIndex::default();
        facts
            .iter()
            .for_each(|fact| index.add(fact.judgement, &fact.arguments));
        index
    }

    pub(crate) fn add(&mut self, judgement: JudgementId, arguments: &[Term]) {
        self.rows
            .entry(judgement)
            .or_default()
            .push(Row::from_slice(arguments));
    }

    /// All rows of `judgement`, and the positions of those that have `inputs` at the positions of `mode`.
    fn look_up(
        &mut self,
        judgement: JudgementId,
        mode: Mode,
        inputs: &[Term],
    ) -> (&[Row], &[usize]) {
        let Some(rows) = self.rows.get(&judgement) else {
            return (&[], &[]);
        };
        let index = self.indexes.entry((judgement, mode)).or_default();
        for (i, row) in rows.iter().enumerate().skip(index.rows_seen) {
            index
                .by_inputs
                .entry(mode.inputs(row).copied().collect())
                .or_default()
                .push(i);
        }
        index.rows_seen = rows.len();
        (
            rows,
            index.by_inputs.get(inputs).map_or(&[], SmallVec::as_slice),
        )
    }

    /// The instances that have `inputs` at the positions of `mode`, in the order added.
    pub(crate) fn find(
        &mut self,
        judgement: JudgementId,
        mode: Mode,
        inputs: &[Term],
    ) -> impl Iterator<Item = &Row> {
        let (rows, found) = self.look_up(judgement, mode, inputs);
        found.iter().map(|&i| &rows[i])
    }

    pub(crate) fn nth(
        &mut self,
        judgement: JudgementId,
        mode: Mode,
        inputs: &[Term],
        n: usize,
    ) -> Option<&Row> {
        let (rows, found) = self.look_up(judgement, mode, inputs);
        found.get(n).map(|&i| &rows[i])
    }

    pub(crate) fn contains(&mut self, judgement: JudgementId, arguments: &[Term]) -> bool {
        self.find(judgement, Mode::all(arguments.len()), arguments)
            .next()
            .is_some()
    }
}
