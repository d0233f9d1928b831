//! Where one blueprint is written differently from another, which is where to look for a document that tells them apart.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::routes::Routes;
use super::{Blueprint, Node, NodeId};
use crate::standards::xml::Name;

/// What the other blueprint just fails to allow, where it differs.
#[derive(Default)]
pub(super) struct Probes {
    pub(super) literals: Vec<String>,
    /// Numbers of rounds of a repetition.
    pub(super) counts: Vec<u64>,
}

/// A node that the other blueprint lacks, in the content of the element `host`.
#[derive(Clone, Copy)]
pub(super) struct Suspect {
    pub(super) host: NodeId,
    pub(super) node: NodeId,
}

/// A hash of each node, in which an element counts by its name alone.
fn shapes(blueprint: &Blueprint) -> Vec<u64> {
    let mut shapes: Vec<u64> = Vec::with_capacity(blueprint.nodes.len());
    for node in &blueprint.nodes {
        let own = match node {
            Node::Value(datatype, except) => {
                FxBuildHasher.hash_one((datatype.fingerprint(), except.map(|it| shapes[it.0])))
            }
            Node::Literal(text) => FxBuildHasher.hash_one(text),
            Node::Attribute(names, _) => FxBuildHasher.hash_one(names),
            Node::Element(plan) => FxBuildHasher.hash_one(&blueprint.elements[*plan].name),
            Node::Repeat { min, max, .. } => FxBuildHasher.hash_one((min, max)),
            _ => 0,
        };
        let parts = Vec::from_iter(node.parts().iter().map(|part| shapes[part.0]));
        shapes.push(FxBuildHasher.hash_one((std::mem::discriminant(node), own, parts)));
    }
    shapes
}

/// For each plan of `ours`, the nodes of its content that no element of that name has in `theirs`, parts first.
fn lacking(ours: &Blueprint, theirs: &Blueprint) -> Vec<Vec<NodeId>> {
    let (our_shapes, their_shapes) = (shapes(ours), shapes(theirs));
    let mut contents: FxHashMap<&Name, Vec<NodeId>> = FxHashMap::default();
    for plan in &theirs.elements {
        contents.entry(&plan.name).or_default().push(plan.content);
    }
    let lacking = ours.elements.iter().map(|plan| {
        let namesakes = contents.get(&plan.name).map_or(&[][..], |it| it);
        if (namesakes.iter()).any(|it| their_shapes[it.0] == our_shapes[plan.content.0]) {
            return Vec::new();
        }
        let nodes = namesakes.iter().flat_map(|&it| theirs.within(it));
        let known = FxHashSet::from_iter(nodes.map(|it| their_shapes[it.0]));
        let mut nodes = ours.within(plan.content);
        nodes.retain(|&it| it == plan.content || !known.contains(&our_shapes[it.0]));
        nodes
    });
    lacking.collect()
}

/// Each node once, the innermost of each element first, and the elements in turn.
pub(super) fn suspects(ours: &Blueprint, theirs: &Blueprint, routes: &Routes) -> Vec<Suspect> {
    let mut lacking = lacking(ours, theirs);
    let (mut ranked, mut seen) = (Vec::new(), FxHashSet::default());
    for host in ours.ids().filter(|&id| routes.can_occur(id)) {
        if let Node::Element(plan) = ours[host] {
            let nodes = std::mem::take(&mut lacking[plan]).into_iter();
            let nodes = nodes.filter(|&node| seen.insert(node));
            ranked.extend(nodes.map(|node| Suspect { host, node }).enumerate());
        }
    }
    ranked.sort_by_key(|it| it.0);
    ranked.into_iter().map(|it| it.1).collect()
}

pub(super) fn probes(ours: &Blueprint, theirs: &Blueprint, rng: &mut Rng) -> Probes {
    let (mut literals, mut counts) = (BTreeSet::new(), BTreeSet::new());
    for id in BTreeSet::from_iter(lacking(theirs, ours).into_iter().flatten()) {
        let values = match &theirs[id] {
            Node::Repeat { max, .. } => {
                counts.extend(max.map(|max| max.saturating_add(1)));
                continue;
            }
            Node::Value(..) | Node::Attribute(..) => theirs.within(id),
            _ => continue,
        };
        literals.extend(
            values
                .into_iter()
                .flat_map(|it| near_misses(theirs, it, rng)),
        );
    }
    Probes {
        literals: literals.into_iter().collect(),
        counts: counts.into_iter().collect(),
    }
}

/// Texts that a value or a literal just fails to allow.
pub(super) fn near_misses(blueprint: &Blueprint, id: NodeId, rng: &mut Rng) -> Vec<String> {
    match &blueprint[id] {
        Node::Literal(text) => vec![format!("{text}x")],
        Node::Value(datatype, except) => {
            let mut texts = datatype.near_misses(rng);
            for excepted in except.iter().flat_map(|&it| blueprint.within(it)) {
                match &blueprint[excepted] {
                    Node::Literal(text) => texts.push(text.clone()),
                    Node::Value(datatype, _) => texts.extend(datatype.example(rng)),
                    _ => {}
                }
            }
            texts
        }
        _ => Vec::new(),
    }
}
