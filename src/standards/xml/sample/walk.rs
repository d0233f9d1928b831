//! One walk through a blueprint, which makes one draft.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::contrast::Probes;
use super::draft::DraftElement;
use super::routes::Routes;
use super::{Blueprint, Child, Draft, Node, NodeId};
use crate::base::deep;
use crate::standards::datatypes::{Datatype, IdType, words};
use crate::standards::xml::Name;

/// A repetition's upper bound is aimed at only if it is no greater.
const MOST_ROUNDS: u64 = 300;
/// A walk that has made this many visits makes no more, and its draft is left unfinished.
const MOST_VISITS: usize = 1_000_000;

/// What drafts have used so far.
pub(super) struct Usage {
    /// By node.
    pub(super) nodes: Vec<bool>,
    pub(super) plans: Vec<bool>,
    /// Until this is set, only an element with an unused plan counts as new.
    pub(super) by_place: bool,
    /// The nodes that are known to have nothing new, outside their elements' content.
    pub(super) stale: FxHashSet<NodeId>,
}

impl Usage {
    /// Whether a draft with this very node would be the first.
    pub(super) fn is_new(&self, blueprint: &Blueprint, id: NodeId) -> bool {
        match blueprint[id] {
            Node::Element(plan) if !self.by_place => !self.plans[plan],
            ref node => self.by_place && node.is_target() && !self.nodes[id.0],
        }
    }
}

#[derive(Default)]
struct Content {
    attributes: Vec<(Name, usize)>,
    children: Vec<Child>,
}

pub(super) struct Walk<'a> {
    pub(super) blueprint: &'a Blueprint,
    pub(super) routes: &'a Routes,
    pub(super) probes: &'a Probes,
    pub(super) usage: &'a mut Usage,
    pub(super) rng: &'a mut Rng,
    /// How many more elements and attributes it may add than the way to its target needs.
    pub(super) room: u64,
    /// The chance that it takes something optional that is not new.
    pub(super) fullness: f64,
    /// Whether it takes every optional ID, for references to name.
    pub(super) wants_ids: bool,
    /// The nodes that it has yet to go through, the next one last.
    pub(super) way: Vec<NodeId>,
    pub(super) visits: usize,
    pub(super) draft: Draft,
}

impl Walk<'_> {
    pub(super) fn finish(mut self) -> Draft {
        self.visit(self.blueprint.start, true, &mut Content::default());
        self.link_ids();
        if let Some(mend) = &self.blueprint.mender {
            mend(&mut self.draft, self.rng);
        }
        self.draft
    }

    /// Adds what fits a node. It `leads` if the way goes through this visit.
    fn visit(&mut self, id: NodeId, leads: bool, content: &mut Content) {
        let blueprint = self.blueprint;
        self.visits += 1;
        if self.visits > MOST_VISITS {
            return;
        }
        let leads = leads && self.way.pop_if(|next| *next == id).is_some();
        let next = self.way.last().copied().filter(|_| leads);
        if !std::mem::replace(&mut self.usage.nodes[id.0], true) {
            self.draft.novelties.push(id);
        }
        deep(|| match &blueprint[id] {
            Node::Text if self.rng.u8(..16) == 0 => {}
            Node::Text => {
                let text = self.probe(|_| true).unwrap_or_else(|| words(self.rng));
                content.children.push(self.text(text, id));
            }
            Node::Value(datatype, _) => {
                let text = self.value(datatype);
                content.children.push(self.text(text, id));
            }
            Node::Literal(text) => content.children.push(self.text(text.clone(), id)),
            Node::List(items) => {
                let list = self.one_text(*items, leads);
                content.children.push(Child::Text(list));
            }
            Node::Attribute(names, value) => {
                let is_free = |name: &&Name| content.attributes.iter().all(|it| it.0 != **name);
                let free = Vec::from_iter(names.iter().filter(is_free));
                if let Some(name) = self.rng.choice(free) {
                    let value = self.one_text(*value, leads);
                    content.attributes.push((name.clone(), value));
                }
            }
            &Node::Element(plan) => content.children.push(self.element(plan, leads)),
            Node::Choice(parts) => {
                if let Some(part) = next.or_else(|| self.choose(id, parts)) {
                    self.visit(part, leads, content);
                }
            }
            Node::Sequence(parts) => {
                let contents = self.each(parts, leads, content);
                content.children.extend(contents.into_iter().flatten());
            }
            Node::Interleave(parts) => {
                let contents = self.each(parts, leads, content);
                content.children.extend(shuffled(contents, self.rng));
            }
            &Node::Repeat { body, min, max } => {
                self.repeat(body, min, max, next.is_some(), content)
            }
        });
    }

    /// The children for each part. Parts take their turns from a random one on, so that the first don't get all the room.
    fn each(&mut self, parts: &[NodeId], leads: bool, content: &mut Content) -> Vec<Vec<Child>> {
        let earlier = std::mem::take(&mut content.children);
        let (mut contents, first) = (
            vec![Vec::new(); parts.len()],
            self.rng.usize(..=parts.len()),
        );
        let mut leader = self.way.last().copied().filter(|_| leads);
        for at in (first..parts.len()).chain(0..first) {
            let leads = leader.take_if(|it| *it == parts[at]).is_some();
            self.visit(parts[at], leads, content);
            contents[at] = std::mem::take(&mut content.children);
        }
        content.children = earlier;
        contents
    }

    fn element(&mut self, plan: usize, leads: bool) -> Child {
        self.usage.plans[plan] = true;
        let (planned, mut content) = (&self.blueprint.elements[plan], Content::default());
        self.visit(planned.content, leads, &mut content);
        self.draft.elements.push(DraftElement {
            plan,
            name: planned.name.clone(),
            attributes: content.attributes,
            children: content.children,
        });
        Child::Element(self.draft.elements.len() - 1)
    }

    fn repeat(
        &mut self,
        body: NodeId,
        min: u64,
        max: Option<u64>,
        leads: bool,
        content: &mut Content,
    ) {
        let (size, most) = (self.routes.size(body), max.unwrap_or(u64::MAX));
        let mut needed = min.max(leads.into());
        if leads && self.rng.u8(..3) == 0 {
            let counts = self.probes.counts.iter().copied().chain(max);
            let fits = |&it: &u64| {
                (needed..=most).contains(&it) && it.saturating_mul(size.max(1)) <= MOST_ROUNDS
            };
            needed = self
                .rng
                .choice(Vec::from_iter(counts.filter(fits)))
                .unwrap_or(needed);
        }
        let leader = self.rng.u64(..needed.max(1));
        for round in 0..most {
            if self.visits > MOST_VISITS {
                break;
            }
            if round >= needed && !self.takes_round(body, round, most > 1, content) {
                break;
            }
            self.visit(body, leads && round == leader, content);
        }
    }

    /// Whether to add a round that is not needed.
    fn takes_round(
        &mut self,
        body: NodeId,
        round: u64,
        is_repeated: bool,
        content: &Content,
    ) -> bool {
        let (blueprint, size) = (self.blueprint, self.routes.size(body));
        let chance = match blueprint[body] {
            Node::Attribute(_, value)
                if self.wants_ids
                    && round == 0
                    && id_type(blueprint, value) == Some(IdType::Id) =>
            {
                return true;
            }
            // Where an element has dozens of optional attributes, they would take all the room.
            Node::Attribute(..) => self.fullness.powi(1 + content.attributes.len() as i32 / 2),
            _ if size == 0 && round == 0 => 0.8,
            _ if is_repeated => 0.4,
            _ => self.fullness,
        };
        (self.rng.f64() < chance || self.has_new(body)) && self.spend(size.max(round.min(1)))
    }

    /// A part with something new if there is room for one, or else any that there is room for.
    fn choose(&mut self, choice: NodeId, parts: &[NodeId]) -> Option<NodeId> {
        let (routes, room) = (self.routes, self.room);
        let extra = |part: NodeId| routes.size(part) - routes.size(choice);
        let fitting = Vec::from_iter(parts.iter().copied().filter(|&it| extra(it) <= room));
        let new = Vec::from_iter(fitting.iter().copied().filter(|&it| self.has_new(it)));
        let part = self.rng.choice(new).or_else(|| self.rng.choice(fitting))?;
        self.spend(extra(part));
        Some(part)
    }

    fn spend(&mut self, size: u64) -> bool {
        (self.room.checked_sub(size)).is_some_and(|left| {
            self.room = left;
            true
        })
    }

    fn has_new(&mut self, id: NodeId) -> bool {
        if self.usage.stale.contains(&id) || !self.routes.can_occur(id) {
            return false;
        }
        let blueprint = self.blueprint;
        let has_new = self.usage.is_new(blueprint, id)
            || deep(|| blueprint[id].parts().iter().any(|&part| self.has_new(part)));
        if !has_new {
            self.usage.stale.insert(id);
        }
        has_new
    }

    fn text(&mut self, text: String, node: NodeId) -> Child {
        self.draft.texts.push((text, node));
        Child::Text(self.draft.texts.len() - 1)
    }

    /// The position of one text that holds all the texts for a node.
    fn one_text(&mut self, id: NodeId, leads: bool) -> usize {
        let first = self.draft.texts.len();
        self.visit(id, leads, &mut Content::default());
        let parts = self.draft.texts.split_off(first);
        let text = Vec::from_iter(parts.iter().map(|it| &*it.0)).join(" ");
        self.text(text, parts.first().map_or(id, |it| it.1));
        first
    }

    fn probe(&mut self, fits: impl Fn(&str) -> bool) -> Option<String> {
        let tries = if self.rng.bool() { 4 } else { 0 };
        let mut probes = (0..tries).filter_map(|_| self.rng.choice(&self.probes.literals));
        probes.find(|it| fits(it)).cloned()
    }

    /// A literal, which no other text has if that can be helped: it may be an ID or a key.
    fn value(&mut self, datatype: &Datatype) -> String {
        let mut text = self.probe(|it| datatype.takes(it));
        for _ in 0..6 {
            let mut recent = self.draft.texts.iter().rev().take(1000);
            if text
                .as_ref()
                .is_some_and(|text| recent.all(|it| it.0 != *text))
            {
                break;
            }
            text = datatype.example(self.rng);
        }
        text.unwrap_or_default()
    }

    /// Makes each reference name one of the draft's IDs, if it has any.
    fn link_ids(&mut self) {
        let id_type = |node: NodeId| id_type(self.blueprint, node);
        let texts = &mut self.draft.texts;
        let ids = texts.iter().filter(|it| id_type(it.1) == Some(IdType::Id));
        let ids = Vec::from_iter(ids.map(|it| it.0.clone()));
        self.draft.has_ids = !ids.is_empty();
        for (text, node) in texts {
            if matches!(id_type(*node), Some(IdType::IdRef | IdType::IdRefs)) {
                self.draft.has_references = true;
                let linked = text
                    .split(' ')
                    .map(|it| self.rng.choice(&ids).map_or(it, |id| id));
                *text = Vec::from_iter(linked).join(" ");
            }
        }
    }
}

fn id_type(blueprint: &Blueprint, node: NodeId) -> Option<IdType> {
    match &blueprint[node] {
        Node::Value(datatype, _) => datatype.id_type(),
        _ => None,
    }
}

/// One of the interleavings of some lists.
fn shuffled(lists: Vec<Vec<Child>>, rng: &mut Rng) -> Vec<Child> {
    let turns = lists
        .iter()
        .enumerate()
        .flat_map(|(at, list)| list.iter().map(move |_| at));
    let mut turns = Vec::from_iter(turns);
    rng.shuffle(&mut turns);
    let mut lists = Vec::from_iter(lists.into_iter().map(Vec::into_iter));
    turns
        .into_iter()
        .filter_map(|at| lists[at].next())
        .collect()
}
