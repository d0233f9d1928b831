//! The cheapest readings in a chart. Readings that mean the same count as one.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::chart::{Chart, Child};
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
#[derive(Clone)]
struct Cheapest<T> {
    cost: u64,
    found: SmallVec<[T; 2]>,
}

impl<T: PartialEq> Cheapest<T> {
    fn none() -> Self {
        Cheapest {
            cost: u64::MAX,
            found: SmallVec::new(),
        }
    }

    fn one(cost: u64, candidate: T) -> Self {
        let mut found = SmallVec::new();
        found.push(candidate);
        Cheapest { cost, found }
    }

    fn offer(&mut self, cost: u64, candidate: T) {
        if cost < self.cost {
            *self = Cheapest::one(cost, candidate);
        } else if cost == self.cost && self.found.len() < 2 && !self.found.contains(&candidate) {
            self.found.push(candidate);
        }
    }
}

struct ChartReader<'a> {
    chart: &'a Chart<'a>,
    tree: Tree,
    shared: FxHashMap<(Meaning, Children), NodeId>,
    known: FxHashMap<usize, Cheapest<Children>>,
}

/// Any cost outweighs any number of levels that are only not preferred.
fn weight(cost: u32) -> u64 {
    u64::from(cost) << 32
}

/// The best reading, and the root of a rival that is as good.
pub(super) fn best(chart: &Chart) -> (Tree, Option<NodeId>) {
    let mut reader = ChartReader {
        chart,
        tree: Tree::default(),
        shared: FxHashMap::default(),
        known: FxHashMap::with_capacity_and_hasher(chart.items.len() / 2, Default::default()),
    };
    let mut roots = Cheapest::none();
    for &item in &chart.accepted {
        let nodes = reader.nodes(item);
        nodes
            .found
            .iter()
            .for_each(|&node| roots.offer(nodes.cost, node));
    }
    reader.tree.root = roots.found[0];
    (reader.tree, roots.found.get(1).copied())
}

impl ChartReader<'_> {
    fn node(&mut self, meaning: Meaning, children: Children) -> NodeId {
        if meaning == Meaning::Same {
            return children[0];
        }
        *self
            .shared
            .entry((meaning, children))
            .or_insert_with_key(|node| {
                self.tree.nodes.push(node.clone());
                self.tree.nodes.len() - 1
            })
    }

    fn nodes(&mut self, finished: usize) -> Cheapest<NodeId> {
        let production = &self.chart.grammar.productions[self.chart.items[finished].production];
        let (lists, mut nodes) = (self.children(finished), Cheapest::none());
        for mut children in lists.found {
            for &(at, meaning) in &production.omitted {
                children.insert(at, self.node(meaning, Children::new()));
            }
            nodes.offer(
                lists.cost + weight(production.cost),
                self.node(production.meaning, children),
            );
        }
        nodes
    }

    fn children(&mut self, id: usize) -> Cheapest<Children> {
        let item = &self.chart.items[id];
        if item.dot == 0 {
            return Cheapest::one(0, Children::new());
        }
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        let mut lists = Cheapest::none();
        for &(before, child) in &item.links {
            let earlier = deep(|| self.children(before));
            let last = match child {
                Child::Text => None,
                Child::Leaf { meaning, cost } => Some(Cheapest::one(
                    weight(cost),
                    self.node(meaning, Children::new()),
                )),
                Child::Item(finished) => {
                    let [own, inner] = [id, finished]
                        .map(|it| &self.chart.grammar.productions[self.chart.items[it].production]);
                    let is_low = matches!(own.symbols[item.dot - 1], Symbol::Hole { preferred, .. } if inner.level < preferred);
                    let mut nodes = deep(|| self.nodes(finished));
                    nodes.cost += u64::from(is_low);
                    Some(nodes)
                }
            };
            for list in earlier.found {
                let Some(last) = &last else {
                    lists.offer(earlier.cost, list);
                    continue;
                };
                for &node in &last.found {
                    lists.offer(
                        earlier.cost + last.cost,
                        list.iter().copied().chain([node]).collect(),
                    );
                }
            }
        }
        self.known.insert(id, lists.clone());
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
