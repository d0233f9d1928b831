//! The cheapest readings in a chart. Readings that mean the same count as one.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::chart::{Chart, Child, ItemId};
use super::grammar::Symbol;
use super::grammar::{Grammar, Meaning};
use super::token::Token;
use crate::base::deep;
use crate::language::{Notation, Piece};

pub(crate) type NodeId = usize;
type Children = SmallVec<[NodeId; 4]>;

/// A parsed text.
#[derive(Default)]
pub(crate) struct Tree {
    nodes: Vec<(Meaning, Children)>,
    pub(crate) root: NodeId,
    pub(crate) tokens: Vec<Token>,
    /// What the tokens have to do with dots, by position.
    pub(crate) marks: std::collections::BTreeMap<usize, super::dots::Mark>,
}

/// Up to two distinct candidates of the lowest cost.
#[derive(Clone, Copy)]
struct Cheapest {
    cost: u64,
    count: usize,
    found: [usize; 2],
}

impl Cheapest {
    const NONE: Cheapest = Cheapest {
        cost: u64::MAX,
        count: 0,
        found: [0; 2],
    };

    fn one(cost: u64, candidate: usize) -> Self {
        Cheapest {
            cost,
            count: 1,
            found: [candidate, 0],
        }
    }

    fn found(&self) -> &[usize] {
        &self.found[..self.count]
    }

    fn offer(&mut self, cost: u64, candidate: usize, are_same: impl FnOnce(usize, usize) -> bool) {
        if cost < self.cost {
            *self = Cheapest::one(cost, candidate);
        } else if cost == self.cost && self.count == 1 && !are_same(self.found[0], candidate) {
            (self.found[1], self.count) = (candidate, 2);
        }
    }
}

/// A list of nodes, by its position in [`ChartReader::lists`]. The first is empty.
type ListId = usize;

struct ChartReader<'a> {
    chart: &'a Chart<'a>,
    tree: Tree,
    shared: FxHashMap<(Meaning, Children), NodeId>,
    /// Each list as a shorter one and its last node.
    lists: Vec<(ListId, NodeId)>,
    /// The cheapest lists of children of each item that has been read.
    known: Vec<Cheapest>,
}

/// Any cost outweighs any number of levels that are only not preferred.
fn weight(cost: u32) -> u64 {
    u64::from(cost) << 32
}

/// The best reading, and the root of a rival that is as good.
pub(super) fn best(chart: &Chart) -> (Tree, Option<NodeId>) {
    let size = chart.items.len() / 4;
    let mut reader = ChartReader {
        chart,
        tree: Tree {
            nodes: Vec::with_capacity(size),
            ..Tree::default()
        },
        shared: FxHashMap::with_capacity_and_hasher(size, Default::default()),
        lists: Vec::with_capacity(2 * size),
        known: vec![Cheapest::NONE; chart.items.len()],
    };
    reader.lists.push((0, 0));
    let mut roots = Cheapest::NONE;
    for &item in &chart.accepted {
        let nodes = reader.nodes(item);
        for &node in nodes.found() {
            roots.offer(nodes.cost, node, |a, b| a == b);
        }
    }
    reader.tree.root = roots.found[0];
    (reader.tree, roots.found().get(1).copied())
}

impl ChartReader<'_> {
    fn node(&mut self, meaning: Meaning, children: Children) -> NodeId {
        if meaning == Meaning::Same {
            return children[0];
        }
        let entry = self.shared.entry((meaning, children));
        *entry.or_insert_with_key(|(_, children)| {
            self.tree
                .nodes
                .push((meaning, Children::from_slice(children)));
            self.tree.nodes.len() - 1
        })
    }

    fn list(&self, mut id: ListId) -> Children {
        let mut list = Children::new();
        while id != 0 {
            list.push(self.lists[id].1);
            id = self.lists[id].0;
        }
        list.reverse();
        list
    }

    fn nodes(&mut self, finished: ItemId) -> Cheapest {
        let production = self.chart.production(finished);
        let (lists, mut nodes) = (self.children(finished), Cheapest::NONE);
        for &list in lists.found() {
            let mut children = self.list(list);
            for &(at, meaning) in &production.omitted {
                children.insert(at, self.node(meaning, Children::new()));
            }
            let node = self.node(production.meaning, children);
            nodes.offer(lists.cost + weight(production.cost), node, |a, b| a == b);
        }
        nodes
    }

    fn children(&mut self, id: ItemId) -> Cheapest {
        let (chart, dot) = (self.chart, self.chart.items[id as usize].dot as usize);
        if dot == 0 {
            return Cheapest::one(0, 0);
        }
        let mut lists = self.known[id as usize];
        if lists.count > 0 {
            return lists;
        }
        for link in chart.links(id) {
            let earlier = deep(|| self.children(link.before));
            let last = match link.child {
                Child::Text => {
                    for &list in earlier.found() {
                        lists.offer(earlier.cost, list, |a, b| self.list(a) == self.list(b));
                    }
                    continue;
                }
                Child::Leaf { meaning, cost } => {
                    Cheapest::one(weight(cost), self.node(meaning, Children::new()))
                }
                Child::Item(finished) => {
                    let level = chart.production(finished).level;
                    let is_low = matches!(chart.production(id).symbols[dot - 1], Symbol::Hole { preferred, .. } if level < preferred);
                    let mut nodes = deep(|| self.nodes(finished));
                    nodes.cost += u64::from(is_low);
                    nodes
                }
            };
            for &list in earlier.found() {
                for &node in last.found() {
                    self.lists.push((list, node));
                    let (cost, longer) = (earlier.cost + last.cost, self.lists.len() - 1);
                    lists.offer(cost, longer, |a, b| self.list(a) == self.list(b));
                }
            }
        }
        self.known[id as usize] = lists;
        lists
    }
}

impl Tree {
    pub(crate) fn node(&self, id: NodeId) -> (Meaning, &[NodeId]) {
        (self.nodes[id].0, &self.nodes[id].1)
    }

    /// A reading with every operator in brackets, and its sort if `with_sorts`.
    pub(super) fn bracketed(
        &self,
        grammar: &Grammar,
        store: &crate::logic::term::Store,
        tokens: &[Token],
        id: NodeId,
        with_sorts: bool,
    ) -> String {
        let signature = grammar.signature;
        let (meaning, children) = self.node(id);
        let mut parts = children.iter().map(|&child| {
            let text = deep(|| self.bracketed(grammar, store, tokens, child, with_sorts));
            if self.nodes[child].1.len() > 1 {
                format!("({text})")
            } else {
                text
            }
        });
        let mut fill = |notation: &Notation, key: &str| {
            let spell = |piece: &Piece| match piece {
                Piece::Symbol(text) => text.clone(),
                Piece::Space => " ".to_owned(),
                Piece::Hole { .. } => parts.next().unwrap_or_default(),
            };
            let text: String = notation.pieces.iter().map(spell).collect();
            if with_sorts {
                format!("{text} ‹as {key}›")
            } else {
                text
            }
        };
        match meaning {
            Meaning::Variable(token, _) => tokens[token].text.clone(),
            Meaning::Constant(term) => super::Printer::new(signature, store, super::Style::FULL)
                .term(term, crate::language::SortId::ANY),
            Meaning::Construct(id) => fill(
                &signature.constructor(id).notation,
                &signature.constructor(id).key,
            ),
            Meaning::Apply(id) | Meaning::Holds(id) => fill(
                &signature.judgement(id).notation,
                &signature.judgement(id).key,
            ),
            Meaning::Fails(id) => format!(
                "not({})",
                fill(
                    &signature.judgement(id).notation,
                    &signature.judgement(id).key
                )
            ),
            Meaning::Join(_) => parts.collect::<Vec<_>>().join(", "),
            Meaning::Equal => parts.collect::<Vec<_>>().join(" = "),
            other => format!(
                "{}({})",
                format!("{other:?}").to_lowercase(),
                parts.collect::<Vec<_>>().join("; ")
            ),
        }
    }
}
