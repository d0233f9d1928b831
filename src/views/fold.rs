//! Folding each run of bookkeeping steps into one, which says how many it holds.

use super::Figure;
use super::figure::gather;
use crate::language::outlining::{MarkKind, Outlining};

/// For each item, whether the outline declares its step to be bookkeeping.
pub(super) fn bookkeeping(figure: &Figure, outlining: &Outlining) -> Vec<bool> {
    let (set, store) = (figure.scene.set, figure.scene.store);
    let marks = outlining
        .marks
        .iter()
        .filter(|mark| mark.kind == MarkKind::Fold);
    let marks = Vec::from_iter(marks.map(|mark| (mark.judgement(set), mark)));
    let is_marked = |at: usize| {
        figure.step(at).is_some_and(|step| {
            let judgement = step.warrant.judgement(set);
            marks
                .iter()
                .any(|it| it.0 == judgement && it.1.fit(set, store, step).is_some())
        })
    };
    let is_open = |at: usize| !figure.items[at].is_cut;
    Vec::from_iter((0..figure.items.len()).map(|at| is_open(at) && is_marked(at)))
}

/// A run takes in its plain side conditions, and ends before a subproof that is used again.
pub(super) fn fold(figure: &mut Figure, outlining: &Outlining) {
    let is_bookkeeping = bookkeeping(figure, outlining);
    if !is_bookkeeping.contains(&true) {
        return;
    }
    let is_shared = figure.shared();
    let backwards = |at: usize| Vec::from_iter(figure.items[at].children.iter().rev().copied());
    figure.items = gather(figure.root(), |head| {
        let mut item = figure.items[head].stripped(figure.items[head].is_cut);
        let (mut premises, mut pending) = (Vec::new(), backwards(head));
        while let Some(at) = pending.pop() {
            if is_bookkeeping[head] && is_bookkeeping[at] && !is_shared[at] {
                item.steps += 1;
                pending.extend(backwards(at));
            } else {
                premises.push(at);
            }
        }
        let is_computed = |at: usize| {
            figure.step(at).is_none()
                && figure.items[at].children.is_empty()
                && !figure.items[at].is_cut
        };
        premises.retain(|&at| item.steps == 1 || !is_computed(at));
        (item, premises)
    });
}
