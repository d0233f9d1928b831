//! What every format draws: a derivation, a failure tree or a rule, as a graph of judgements.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::nodes::{Ground, Node, Nodes};
use crate::language::Scene;
use crate::language::notation::{Naming, Printer};
use crate::language::{JudgementId, Role, RuleId};
use crate::logic::kernel::{Step, StepId, StepList, Warrant};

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
    /// How many steps it stands for, which is more than one for a run that is folded.
    pub(crate) steps: usize,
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
            steps: 1,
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
    nodes: Option<Nodes<'a>>,
    /// Each after its premises, and the conclusion last.
    pub(crate) items: Vec<Item>,
    /// The text of each item, once its terms have been named.
    texts: Vec<String>,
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

/// The keys whose children are to be shown, so that about `most` are, those nearest to `root`.
pub(super) fn nearest_keys<K: Copy + Eq + Hash>(
    root: K,
    most: usize,
    children: impl Fn(K) -> Vec<K>,
) -> FxHashSet<K> {
    let (mut reached, mut open) = (FxHashSet::from_iter([root]), FxHashSet::default());
    let mut waiting = std::collections::VecDeque::from([root]);
    while reached.len() < most
        && let Some(key) = waiting.pop_front()
    {
        open.insert(key);
        waiting.extend(
            children(key)
                .into_iter()
                .filter(|&child| reached.insert(child)),
        );
    }
    open
}

impl<'a> Figure<'a> {
    pub(crate) fn of_derivation(scene: Scene<'a>, derivation: &'a StepList) -> Self {
        Figure::of_nodes(Nodes { scene, derivation }, |_| true)
    }

    /// The nodes that those which `is_open` accepts lead to.
    fn of_nodes(nodes: Nodes<'a>, is_open: impl Fn(Node) -> bool) -> Self {
        let items = gather(nodes.root(), |node| {
            let mut children = nodes.children(node);
            let item = Item {
                content: Content::Derived(node),
                is_cut: !children.is_empty() && !is_open(node),
                ..Item::written(String::new(), nodes.ground(node), Vec::new())
            };
            children.retain(|_| !item.is_cut);
            (item, children)
        });
        Figure {
            nodes: Some(nodes),
            ..Figure::of_items(nodes.scene, items)
        }
    }

    /// About `most` steps, those nearest to the conclusion, and how many there are in all. Of a derivation
    /// of millions, this makes no item for the others.
    pub(super) fn of_nearest(
        scene: Scene<'a>,
        derivation: &'a StepList,
        most: usize,
    ) -> (Self, usize) {
        let nodes = Nodes { scene, derivation };
        let open = nearest_keys(nodes.root(), most, |node| nodes.children(node));
        let mut figure = Figure::of_nodes(nodes, |node| open.contains(&node));
        let (count, number_of) = nodes.numbers();
        for item in &mut figure.items {
            if let Content::Derived(node) = item.content {
                item.number = number_of(node);
            }
        }
        (figure, count)
    }

    pub(super) fn of_items(scene: Scene<'a>, mut items: Vec<Item>) -> Self {
        (items.iter_mut().zip(1..)).for_each(|(item, number)| item.number = number);
        Figure {
            scene,
            printer: scene.printer(),
            nodes: None,
            items,
            texts: Vec::new(),
        }
    }

    pub(crate) fn root(&self) -> usize {
        self.items.len() - 1
    }

    pub(crate) fn text(&self, at: usize) -> String {
        (self.texts.get(at).cloned()).unwrap_or_else(|| self.text_by(&self.printer, at))
    }

    /// Whether some line is too short for its terms.
    pub(super) fn is_crowded(&self) -> bool {
        (0..self.items.len()).rev().any(|at| {
            self.text(at);
            self.printer.has_elided()
        })
    }

    /// Spells each term in one way, gives the large ones names in the order in which a reader meets them, and
    /// shows what functions come to. The items must not change after this.
    pub(super) fn name_terms(&mut self, naming: &'a Naming<'a>) {
        self.scene.naming = Some(naming);
        self.printer = self.scene.printer();
        let Some(nodes) = self.nodes else { return };
        let node = |item: &Item| match item.content {
            Content::Derived(node) => Some(node),
            Content::Written(_) => None,
        };
        self.items = gather(self.root(), |at| {
            let (item, items) = (&self.items[at], &self.items);
            let unechoed = |&child: &usize| match items[child].children[..] {
                [only] if node(&items[child]).is_some_and(|it| nodes.is_echo(it)) => only,
                _ => child,
            };
            // A rule may apply one function to the same terms more than once.
            let (mut children, mut calls) = (
                Vec::from_iter(item.children.iter().map(unechoed)),
                FxHashSet::default(),
            );
            let is_call = |at: usize| {
                self.judgement(at)
                    .is_some_and(|it| self.scene.set.judgement(it).role == Role::Function)
            };
            children.retain(|&child| !is_call(child) || calls.insert(child));
            (item.stripped(item.is_cut), children)
        });
        let (mut texts, mut pending) = (vec![None; self.items.len()], vec![self.root()]);
        while let Some(at) = pending.pop() {
            if texts[at].is_some() {
                continue;
            }
            if let Some(step) = self.step(at)
                && let Warrant::Rule(rule) = step.warrant
            {
                (self.printer)
                    .suggest_names(self.scene.set.rule(rule), |var| Some(step.values[var]));
            }
            let mut text = self.text(at);
            let evaluated =
                node(&self.items[at]).and_then(|it| nodes.evaluated(it, &text, &self.printer));
            text.extend(evaluated.map(|it| format!(", that is, {it}")));
            texts[at] = Some(text);
            pending.extend(self.items[at].children.iter().rev());
        }
        self.texts = texts.into_iter().map(Option::unwrap_or_default).collect();
    }

    pub(crate) fn text_by(&self, printer: &Printer, at: usize) -> String {
        match (&self.items[at].content, self.nodes) {
            (Content::Written(text), _) => self.scene.spelt(text),
            (Content::Derived(node), Some(nodes)) => nodes.text(*node, printer),
            (Content::Derived(_), None) => String::new(),
        }
    }

    /// The step that an item is, unless it is a side condition or only text.
    pub(crate) fn step(&self, at: usize) -> Option<Step<'a>> {
        Some(self.nodes?.derivation.step(self.step_id(at)?))
    }

    pub(super) fn step_id(&self, at: usize) -> Option<StepId> {
        match self.items[at].content {
            Content::Derived(Node::Step(id)) => Some(id),
            _ => None,
        }
    }

    /// What an item concludes, or as a side condition asks.
    pub(super) fn judgement(&self, at: usize) -> Option<JudgementId> {
        match self.items[at].content {
            Content::Derived(node) => self.nodes?.judgement(node),
            Content::Written(_) => None,
        }
    }

    /// `(NAME)` for a rule, with the length of any run that it heads, or why the item holds without a rule.
    pub(crate) fn label(&self, at: usize) -> String {
        match self.items[at].ground {
            Ground::Rule(rule) => match (
                self.scene.spelt(&self.scene.set.rule(rule).name),
                self.items[at].steps,
            ) {
                (name, 1) => format!("({name})"),
                (name, steps) => format!("({name}; {steps} steps)"),
            },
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
