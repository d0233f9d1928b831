//! A figure as an indented list: the conclusion first, shared subproofs once, long chains flat.

use super::{Figure, Ground};

/// A run of one rule at least this long is listed flat, not nested.
const CHAIN: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) item: usize,
    pub(super) depth: usize,
    /// No later row hangs from the same one.
    pub(super) is_last: bool,
    /// It is a premise of the link before it, or of the head of its chain.
    pub(super) is_link: bool,
    /// The row where its premises are shown, if they are not shown here.
    pub(super) repeats: Option<usize>,
}

/// The position among its children of the last one that is by the same rule as `item`.
fn next_link(figure: &Figure, item: usize) -> Option<usize> {
    let item = &figure.items[item];
    let is_same = |&child: &usize| figure.items[child].ground == item.ground;
    let position = item.children.iter().rposition(is_same);
    position.filter(|_| matches!(item.ground, Ground::Rule(_)))
}

fn is_chain(figure: &Figure, head: usize) -> bool {
    let next = |&item: &usize| next_link(figure, item).map(|at| figure.items[item].children[at]);
    std::iter::successors(Some(head), next).take(CHAIN).count() == CHAIN
}

pub(super) fn rows(figure: &Figure) -> Vec<Row> {
    let (mut rows, mut shown) = (Vec::new(), vec![None; figure.items.len()]);
    let mut pending = vec![Row {
        item: figure.root(),
        depth: 0,
        is_last: true,
        is_link: false,
        repeats: None,
    }];
    while let Some(mut row) = pending.pop() {
        let (at, mut children) = (rows.len(), figure.items[row.item].children.clone());
        row.repeats = shown[row.item].filter(|_| !children.is_empty());
        if row.repeats.is_some() {
            rows.push(row);
            continue;
        }
        shown[row.item] = Some(at);
        let next =
            next_link(figure, row.item).filter(|_| row.is_link || is_chain(figure, row.item));
        let next = next.map(|position| children.remove(position));
        let heads_chain = next.is_some() && !row.is_link;
        row.is_last &= next.is_none() || heads_chain;
        rows.push(row);
        let below = |item, depth, is_last, is_link| Row {
            item,
            depth,
            is_last,
            is_link,
            repeats: None,
        };
        pending
            .extend(next.map(|item| below(item, row.depth + usize::from(heads_chain), true, true)));
        for (i, &item) in children.iter().enumerate().rev() {
            let is_last = i + 1 == children.len() && !heads_chain;
            pending.push(below(item, row.depth + 1, is_last, false));
        }
    }
    rows
}
