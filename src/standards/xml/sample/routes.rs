//! The least that each node of a blueprint takes, and the cheapest way to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{Blueprint, Node, NodeId};

/// The size of what can't be written at all.
const ENDLESS: u64 = u64::MAX;
/// The size that stands for a value of which no example is found, so that it is shunned.
const UNKNOWN_VALUE: u64 = 1000;
/// No document is drafted that needs more elements and attributes than this.
const LARGEST: u64 = 50_000;

pub(super) struct Routes {
    /// For each node, the fewest elements and attributes that fit it.
    sizes: Vec<u64>,
    /// For each node that can occur, the one that holds it in the smallest document that has it.
    holders: Vec<Option<NodeId>>,
}

impl Routes {
    pub(super) fn of(blueprint: &Blueprint) -> Routes {
        let mut routes = Routes {
            sizes: sizes(blueprint),
            holders: vec![None; blueprint.nodes.len()],
        };
        let start = blueprint.start;
        let mut pending = BinaryHeap::from([Reverse((routes.size(start), start, start))]);
        // Dijkstra's search, by the size of the smallest document that has a node at a place.
        while let Some(Reverse((total, id, holder))) = pending.pop() {
            if total > LARGEST || routes.can_occur(id) {
                continue;
            }
            routes.holders[id.0] = Some(holder);
            let parts = match &blueprint[id] {
                Node::Element(plan) => std::slice::from_ref(&blueprint.elements[*plan].content),
                node => node.parts(),
            };
            for &part in parts {
                let is_counted =
                    !matches!(blueprint[id], Node::Choice(_) | Node::Repeat { min: 0, .. });
                let total = match is_counted {
                    true => total,
                    false => (total - routes.size(id)).saturating_add(routes.size(part)),
                };
                pending.push(Reverse((total, part, id)));
            }
        }
        routes
    }

    pub(super) fn size(&self, id: NodeId) -> u64 {
        self.sizes[id.0]
    }

    pub(super) fn can_occur(&self, id: NodeId) -> bool {
        self.holders[id.0].is_some()
    }

    /// The nodes from `target` out to the start.
    pub(super) fn way_to(&self, target: NodeId) -> Vec<NodeId> {
        let holder = |&id: &NodeId| self.holders[id.0].filter(|&holder| holder != id);
        std::iter::successors(Some(target), holder).collect()
    }

    /// The nodes from `target` out to the start, by way of the element `host`, in whose content it is.
    pub(super) fn way_through(
        &self,
        blueprint: &Blueprint,
        host: NodeId,
        target: NodeId,
    ) -> Vec<NodeId> {
        let mut way = vec![target];
        if let Node::Element(plan) = blueprint[host] {
            for id in blueprint.within(blueprint.elements[plan].content) {
                if blueprint[id].parts().contains(&way[way.len() - 1]) {
                    way.push(id);
                }
            }
        }
        way.extend(self.way_to(host));
        match way.iter().all(|&id| self.can_occur(id)) {
            true => way,
            false => self.way_to(host),
        }
    }
}

/// The least fixed point, as elements may hold each other.
fn sizes(blueprint: &Blueprint) -> Vec<u64> {
    let (mut rng, mut known) = (Rng::with_seed(0), FxHashMap::default());
    let leaf = |node: &Node| match node {
        Node::Value(datatype, _) => *known
            .entry(datatype.fingerprint())
            .or_insert_with(|| datatype.example(&mut rng).map_or(UNKNOWN_VALUE, |_| 0)),
        Node::Text | Node::Literal(_) => 0,
        _ => ENDLESS,
    };
    let mut sizes = Vec::from_iter(blueprint.nodes.iter().map(leaf));
    loop {
        let mut has_changed = false;
        for (at, node) in blueprint.nodes.iter().enumerate() {
            let parts = node.parts().iter().map(|part| sizes[part.0]);
            let size = match *node {
                Node::Text | Node::Literal(_) | Node::Value(..) => continue,
                Node::Element(plan) => sizes[blueprint.elements[plan].content.0].saturating_add(1),
                Node::Attribute(ref names, _) if names.is_empty() => ENDLESS,
                Node::Attribute(..) => parts.fold(1, u64::saturating_add),
                Node::Choice(_) => parts.min().unwrap_or(ENDLESS),
                Node::Repeat { body, min, .. } => sizes[body.0].saturating_mul(min),
                Node::List(_) | Node::Sequence(_) | Node::Interleave(_) => {
                    parts.fold(0, u64::saturating_add)
                }
            };
            has_changed |= size != std::mem::replace(&mut sizes[at], size);
        }
        if !has_changed {
            return sizes;
        }
    }
}
