//! What every format draws: a derivation, a failure tree or a rule, as a graph of judgements.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::outline::{Ground, Node, Outline};
use crate::language::RuleId;
use crate::language::Scene;
use crate::language::notation::Printer;
use crate::logic::kernel::{Step, StepList};

#[derive(Clone)]
enum Content {
    Derived(Node),
    Written(String),
}

#[derive(Clone)]
pub(crate) struct Item {
    content: Content,
    pub(crate) ground: Ground,
    /// Positions of earlier items.
    pub(crate) children: Vec<usize>,
    /// Its place in the whole derivation, from 1, whatever is selected.
    pub(crate) number: usize,
    /// It has premises that are not shown.
    pub(crate) is_cut: bool,
    /// It is a judgement that has no derivation.
    pub(crate) fails: bool,
}

impl Item {
    pub(super) fn written(text: String, ground: Ground, children: Vec<usize>) -> Item {
        Item {
            content: Content::Written(text),
            ground,
            children,
            number: 0,
            is_cut: false,
            fails: false,
        }
    }

    /// A copy with no children.
    pub(super) fn stripped(&self, is_cut: bool) -> Item {
        Item {
            content: self.content.clone(),
            children: Vec::new(),
            is_cut,
            ..*self
        }
    }
}

pub(crate) struct Figure<'a> {
    pub(crate) scene: Scene<'a>,
    pub(crate) printer: Printer<'a>,
    outline: Option<Outline<'a>>,
    /// Each after its premises, and the conclusion last.
    pub(crate) items: Vec<Item>,
}

/// The items that `root` leads to, each once and after its children. `make` gives an item and its
/// children's keys.
pub(super) fn gather<K: Copy + Eq + Hash>(
    root: K,
    mut make: impl FnMut(K) -> (Item, Vec<K>),
) -> Vec<Item> {
    let (mut items, mut positions) = (Vec::new(), FxHashMap::<K, usize>::default());
    let mut open = vec![(root, make(root))];
    while let Some((_, (item, keys))) = open.last_mut() {
        match keys.get(item.children.len()) {
            Some(key) if positions.contains_key(key) => item.children.push(positions[key]),
            Some(&key) => open.push((key, make(key))),
            None => items.extend(open.pop().map(|(key, (item, _))| {
                positions.insert(key, positions.len());
                item
            })),
        }
    }
    items
}

impl<'a> Figure<'a> {
    pub(crate) fn of_derivation(scene: Scene<'a>, derivation: &'a StepList) -> Self {
        let outline = Outline { scene, derivation };
        let items = gather(outline.root(), |node| {
            let item = Item {
                content: Content::Derived(node),
                ..Item::written(String::new(), outline.ground(node), Vec::new())
            };
            (item, outline.children(node))
        });
        Figure {
            outline: Some(outline),
            ..Figure::of_items(scene, items)
        }
    }

    pub(super) fn of_items(scene: Scene<'a>, mut items: Vec<Item>) -> Self {
        (items.iter_mut().zip(1..)).for_each(|(item, number)| item.number = number);
        Figure {
            scene,
            printer: scene.printer(),
            outline: None,
            items,
        }
    }

    pub(crate) fn root(&self) -> usize {
        self.items.len() - 1
    }

    pub(crate) fn text(&self, at: usize) -> String {
        self.text_by(&self.printer, at)
    }

    pub(crate) fn text_by(&self, printer: &Printer, at: usize) -> String {
        match (&self.items[at].content, self.outline) {
            (Content::Written(text), _) => self.scene.spelt(text),
            (Content::Derived(node), Some(outline)) => outline.text(*node, printer),
            (Content::Derived(_), None) => String::new(),
        }
    }

    /// The step that an item is, unless it is a side condition or only text.
    pub(crate) fn step(&self, at: usize) -> Option<Step<'a>> {
        match self.items[at].content {
            Content::Derived(Node::Step(id)) => Some(self.outline?.derivation.step(id)),
            _ => None,
        }
    }

    /// `(NAME)` for a rule, or why the item holds without one.
    pub(crate) fn label(&self, at: usize) -> String {
        match self.items[at].ground {
            Ground::Rule(rule) => {
                format!("({})", self.scene.spelt(&self.scene.set.rule(rule).name))
            }
            Ground::Other("") => String::new(),
            Ground::Other(word) => format!("[{word}]"),
        }
    }

    /// For each item, whether it has premises and is a premise more than once.
    pub(super) fn shared(&self) -> Vec<bool> {
        let (mut is_used, mut is_shared) =
            (vec![false; self.items.len()], vec![false; self.items.len()]);
        for &child in self.items.iter().flat_map(|item| &item.children) {
            is_shared[child] = is_used[child] && !self.items[child].children.is_empty();
            is_used[child] = true;
        }
        is_shared
    }

    /// How many steps there are by each rule, the most used first. A shared step counts once.
    pub(crate) fn rule_counts(&self) -> Vec<(RuleId, usize)> {
        let mut numbers = std::collections::BTreeMap::<RuleId, rustc_hash::FxHashSet<usize>>::new();
        for item in &self.items {
            if let Ground::Rule(rule) = item.ground {
                numbers.entry(rule).or_default().insert(item.number);
            }
        }
        let mut counts: Vec<_> = numbers
            .iter()
            .map(|(&rule, all)| (rule, all.len()))
            .collect();
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        counts
    }
}
