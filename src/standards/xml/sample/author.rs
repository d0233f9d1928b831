//! A series of drafts, each steered to what the earlier ones have not used.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::contrast::{self, Probes, Suspect};
use super::routes::Routes;
use super::walk::{Usage, Walk};
use super::{Blueprint, Child, Draft, Node, NodeId};
use crate::standards::vary::Variation;

/// A node is given up as a target after this many drafts with it were refused.
const ATTEMPTS: u8 = 6;

/// How many of the element patterns or declarations that can occur are in the drafts that were kept.
#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    pub(crate) possible: usize,
    /// The names of the others.
    pub(crate) unused: Vec<String>,
}

pub(crate) struct Author {
    blueprint: Blueprint,
    routes: Routes,
    usage: Usage,
    /// The elements, attributes and values that can occur.
    targets: Vec<NodeId>,
    /// By node, how many drafts that were aimed at it were refused.
    refusals: Vec<u8>,
    /// By plan, whether a draft that was kept has it.
    kept: Vec<bool>,
    suspects: Vec<Suspect>,
    probes: Probes,
    drafts: usize,
    rng: Rng,
}

impl Author {
    pub(crate) fn new(blueprint: Blueprint, mut rng: Rng) -> Author {
        let (routes, nodes) = (Routes::of(&blueprint), blueprint.nodes.len());
        let usage = Usage {
            nodes: vec![false; nodes],
            plans: vec![false; blueprint.elements.len()],
            by_place: false,
            stale: Default::default(),
        };
        let is_target = |&id: &NodeId| routes.can_occur(id) && blueprint[id].is_target();
        let mut targets = Vec::from_iter(blueprint.ids().filter(is_target));
        rng.shuffle(&mut targets);
        // Elements that hold others go first, as their documents cover those too.
        let mut holds_elements: Vec<bool> = Vec::with_capacity(nodes);
        for node in &blueprint.nodes {
            let holds = node.parts().iter().any(|part| holds_elements[part.0]);
            holds_elements.push(holds || matches!(node, Node::Element(_)));
        }
        targets.sort_by_key(|&id| match blueprint[id] {
            Node::Element(plan) => !holds_elements[blueprint.elements[plan].content.0],
            _ => true,
        });
        Author {
            kept: usage.plans.clone(),
            refusals: vec![0; nodes],
            blueprint,
            routes,
            usage,
            targets,
            suspects: Vec::new(),
            probes: Probes::default(),
            drafts: 0,
            rng,
        }
    }

    /// Aims two drafts in three at where `other` is written differently.
    pub(crate) fn contrast_with(&mut self, other: &Blueprint) {
        self.suspects = contrast::suspects(&self.blueprint, other, &self.routes);
        self.probes = contrast::probes(&self.blueprint, other, &mut self.rng);
    }

    /// The next draft, unless the grammar has no document of a size that is drafted. What it uses counts as used until it is [refused](Self::settle).
    pub(crate) fn draft(&mut self) -> Option<Draft> {
        self.targets.first()?;
        self.drafts += 1;
        let (mut room, mut fullness) = (self.rng.u64(4..24), self.rng.f64() * 0.3);
        let (target, way) = match self.suspect() {
            Some(Suspect { host, node }) => {
                room = self.rng.u64(..12);
                (None, self.routes.way_through(&self.blueprint, host, node))
            }
            None => {
                let target = self.target();
                (
                    target,
                    self.routes.way_to(target.unwrap_or(self.blueprint.start)),
                )
            }
        };
        // What a grammar leaves optional, a reference or a key may need.
        if target.is_some_and(|it| self.refusals[it.0] % 2 == 1) {
            (room, fullness) = (room + 60, 1.0);
        }
        let walk = |author: &mut Author, wants_ids| {
            let walk = Walk {
                blueprint: &author.blueprint,
                routes: &author.routes,
                probes: &author.probes,
                usage: &mut author.usage,
                rng: &mut author.rng,
                room,
                fullness,
                wants_ids,
                way: way.clone(),
                visits: 0,
                draft: Draft::default(),
            };
            walk.finish()
        };
        let mut draft = walk(self, false);
        if draft.has_references && !draft.has_ids {
            self.settle(&draft, false);
            draft = walk(self, true);
        }
        Some(Draft { target, ..draft })
    }

    fn suspect(&self) -> Option<Suspect> {
        let turn = self.drafts - self.drafts / 3 - 1;
        let at = turn.checked_rem(self.suspects.len())?;
        (!self.drafts.is_multiple_of(3)).then(|| self.suspects[at])
    }

    /// A new element while there is one, then anything new, and then anything.
    fn target(&mut self) -> Option<NodeId> {
        let new = |author: &Author| {
            author.targets.iter().copied().find(|&id| {
                author.refusals[id.0] < ATTEMPTS && author.usage.is_new(&author.blueprint, id)
            })
        };
        if !self.usage.by_place && new(self).is_none() {
            self.usage.by_place = true;
            self.usage.stale.clear();
        }
        new(self).or_else(|| self.rng.choice(&self.targets).copied())
    }

    /// Takes the rules' verdict on a draft. What a refused one was the first to use is new again.
    pub(crate) fn settle(&mut self, draft: &Draft, is_valid: bool) {
        if is_valid {
            draft
                .elements
                .iter()
                .for_each(|it| self.kept[it.plan] = true);
            return;
        }
        if let Some(target) = draft.target {
            self.refusals[target.0] = self.refusals[target.0].saturating_add(1);
        }
        for id in &draft.novelties {
            self.usage.nodes[id.0] = false;
        }
        for element in &draft.elements {
            self.usage.plans[element.plan] = self.kept[element.plan];
        }
        self.usage.stale.clear();
    }

    pub(crate) fn write(&self, draft: &Draft) -> String {
        draft.write(&self.blueprint)
    }

    /// The document with one value put just outside what its place allows.
    pub(crate) fn misspell(&mut self, draft: &Draft) -> Option<Variation> {
        let mut values = Vec::new();
        for element in &draft.elements {
            let tag = &element.name.local;
            let attributes = element.attributes.iter();
            values.extend(
                attributes.map(|it| (it.1, format!("the attribute {} of <{tag}>", it.0.local))),
            );
            if let [Child::Text(at)] = element.children[..] {
                values.push((at, format!("the content of <{tag}>")));
            }
        }
        self.rng.shuffle(&mut values);
        values.into_iter().find_map(|(at, place)| {
            let misses = contrast::near_misses(&self.blueprint, draft.texts[at].1, &mut self.rng);
            let mut changed = draft.clone();
            changed.texts[at].0 = self.rng.choice(misses)?;
            let (text, change) = (
                self.write(&changed),
                format!("with another value as {place}"),
            );
            Some(Variation { text, change })
        })
    }

    /// The document with spaces around some of its values, or in some of its empty elements.
    pub(crate) fn pad(&mut self, draft: &Draft) -> String {
        let mut padded = draft.clone();
        if self.rng.bool() {
            for (text, _) in padded.texts.iter_mut().filter(|_| self.rng.u8(..3) == 0) {
                *text = format!(" {} ", text.replace(' ', "  "));
            }
        } else {
            padded.texts.push((" ".to_owned(), self.blueprint.start));
            let empty = padded
                .elements
                .iter_mut()
                .filter(|it| it.children.is_empty());
            empty.for_each(|it| it.children.push(Child::Text(draft.texts.len())));
        }
        self.write(&padded)
    }

    pub(crate) fn coverage(&self) -> Coverage {
        let plans = &self.blueprint.elements;
        let possible = self
            .targets
            .iter()
            .filter_map(|&id| match self.blueprint[id] {
                Node::Element(plan) if !plans[plan].is_made_up => Some(plan),
                _ => None,
            });
        let possible = BTreeSet::from_iter(possible);
        let unused = possible.iter().filter(|&&plan| !self.kept[plan]);
        Coverage {
            possible: possible.len(),
            unused: unused
                .map(|&plan| plans[plan].name.local.to_string())
                .collect(),
        }
    }
}
