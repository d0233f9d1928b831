//! Finds the nodes that define components, names them, and orders them by their dependencies.

use std::sync::Arc;

use petgraph::Direction;
use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::node::{Node, NodeKey};
use super::symbols::{REFERENCES, Symbols, Target, built_in_types, space_of};
use super::{Id, Label, Loaded, Step, SymbolSpace, UniversalName};
use crate::base::{Errors, InputError, InputErrorKind, Problem};
use crate::standards::xml::Name;

/// Every component holds its whole path, so names take room quadratic in this.
const MAX_PATH_LENGTH: usize = 1000;

/// The arena that a component goes into.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Table {
    Named(SymbolSpace),
    Groups,
}

pub(super) struct Item<'d> {
    pub(super) node: Node<'d>,
    pub(super) table: Table,
    pub(super) slot: usize,
    /// The position in `Plan::labels` of its label. A model group has that of its owner.
    label: usize,
    /// Whether some reference in it leads nowhere.
    is_broken: bool,
}

#[derive(Default)]
pub(super) struct Plan<'d> {
    /// An edge leads from a component to one that needs it.
    graph: DiGraph<Item<'d>, ()>,
    index: FxHashMap<NodeKey, NodeIndex>,
    labels: Vec<Label>,
    sizes: FxHashMap<Table, usize>,
    /// The last ordinal given to a name.
    ordinals: FxHashMap<(Scope<'d>, SymbolSpace, Option<&'d str>), usize>,
}

/// What the last step of a universal name follows.
#[derive(PartialEq, Eq, Hash)]
enum Scope<'d> {
    Namespace(&'d str),
    /// A position in [`Plan::labels`].
    Label(usize),
}

fn table_of(node: Node) -> Option<Table> {
    match node.tag() {
        "sequence" | "choice" | "all" => Some(Table::Groups),
        // It defines the simple type of the content.
        "restriction" if node.parent_tag() == "simpleContent" => {
            Some(Table::Named(SymbolSpace::Type))
        }
        _ if node.get("ref").is_some() => None,
        tag => space_of(tag).map(Table::Named),
    }
}

impl<'d> Plan<'d> {
    pub(super) fn new(symbols: &Symbols<'d>, errors: &mut Errors) -> Loaded<Self> {
        let mut plan = Self::default();
        plan.sizes
            .insert(Table::Named(SymbolSpace::Type), built_in_types().count());
        let mut references = Vec::new();
        let mut pending: Vec<_> = symbols
            .definitions
            .iter()
            .rev()
            .map(|&node| (node, None))
            .collect();
        while let Some((node, outer)) = pending.pop() {
            let own = table_of(node)
                .map(|table| plan.add(node, table, outer, symbols))
                .transpose()?;
            let Some(owner) = own.or(outer) else { continue };
            // Recursion through elements is legal, so a particle only holds its element's id.
            let is_particle = node.tag() == "element";
            if let Some((own, outer)) = own.zip(outer).filter(|_| !is_particle) {
                plan.graph.add_edge(own, outer, ());
            }
            let given = node.element.attributes().map(|it| it.qname());
            let given = SmallVec::<[_; 2]>::from_iter(given.filter(|it| REFERENCES.contains(it)));
            for attribute in REFERENCES.into_iter().filter(|it| given.contains(it)) {
                let Some(targets) = errors.keep(symbols.targets(node, attribute)) else {
                    plan.graph[owner].is_broken = true;
                    continue;
                };
                if !(is_particle && attribute == "ref") {
                    references.extend(targets.into_iter().map(|target| (target, owner)));
                }
            }
            // The attributes in a restriction of simple content belong to the complex type.
            let owner_of = |child: Node| match (node.tag(), child.tag()) {
                ("restriction", "attribute" | "attributeGroup") => outer,
                _ => Some(owner),
            };
            pending.extend(node.children().rev().map(|child| (child, owner_of(child))));
        }
        for (target, user) in references {
            if let Target::Defined(node) = target {
                plan.graph.add_edge(plan.index[&node.key()], user, ());
            }
        }
        Ok(plan)
    }

    fn add(
        &mut self,
        node: Node<'d>,
        table: Table,
        outer: Option<NodeIndex>,
        symbols: &Symbols,
    ) -> Loaded<NodeIndex> {
        let outer_label = outer.map(|outer| self.graph[outer].label);
        let label = match table {
            Table::Groups => outer_label.unwrap_or_default(),
            Table::Named(space) => {
                let label = self.new_label(node, space, outer_label, symbols.is_global(node))?;
                self.labels.push(label);
                self.labels.len() - 1
            }
        };
        let size = self.sizes.entry(table).or_default();
        let slot = std::mem::replace(size, *size + 1);
        let index = self.graph.add_node(Item {
            node,
            table,
            slot,
            label,
            is_broken: false,
        });
        self.index.insert(node.key(), index);
        Ok(index)
    }

    fn new_label(
        &mut self,
        node: Node<'d>,
        space: SymbolSpace,
        outer: Option<usize>,
        global: bool,
    ) -> Loaded<Label> {
        let (declared, namespace) = (node.declared_name(), &node.file.namespace);
        let above = outer.map_or(&[][..], |outer| &self.labels[outer].universal.path);
        if above.len() == MAX_PATH_LENGTH {
            let message = format!("definitions are nested more than {MAX_PATH_LENGTH} deep");
            return Err(node.report(Problem::new(InputErrorKind::Limit, message)));
        }
        let name = declared.map(|name| Name {
            namespace: match name.namespace {
                "" => Arc::default(),
                _ => namespace.clone(),
            },
            local: name.local.into(),
        });
        let mut step = Step {
            space,
            local: name.as_ref().map(|name| name.local.clone()),
            ordinal: 1,
        };
        if !global {
            let scope = outer.map_or(Scope::Namespace(namespace), Scope::Label);
            let last = (self.ordinals).entry((scope, space, declared.map(|it| it.local)));
            // At the top level, the first ordinal is kept for the redefinition.
            let last = last.or_insert(usize::from(outer.is_none()));
            *last += 1;
            step.ordinal = *last;
        }
        let universal = UniversalName {
            namespace: namespace.clone(),
            path: above.iter().cloned().chain([step]).collect(),
        };
        Ok(Label {
            universal,
            name,
            global,
            place: Some(node.place()),
        })
    }

    /// Calls `build` on each component whose needs are all built. It says whether it succeeded.
    pub(super) fn build_in_order(&self, mut build: impl FnMut(&Item<'d>) -> bool) -> Loaded<()> {
        let order =
            toposort(&self.graph, None).map_err(|cycle| self.circularity(cycle.node_id()))?;
        let mut is_built = vec![false; order.len()];
        for index in order {
            let mut needs = self.graph.neighbors_directed(index, Direction::Incoming);
            let item = &self.graph[index];
            is_built[index.index()] =
                !item.is_broken && needs.all(|need| is_built[need.index()]) && build(item);
        }
        Ok(())
    }

    fn circularity(&self, member: NodeIndex) -> InputError {
        let cycles = kosaraju_scc(&self.graph);
        let first = cycles
            .iter()
            .find(|cycle| cycle.contains(&member))
            .and_then(|cycle| cycle.iter().min());
        let node = self.graph[*first.unwrap_or(&member)].node;
        let name = node.get("name").unwrap_or_default();
        node.report(format!(
            "the definition of the {} \"{name}\" is circular",
            node.tag()
        ))
    }

    pub(super) fn size(&self, table: Table) -> usize {
        self.sizes.get(&table).copied().unwrap_or_default()
    }

    pub(super) fn label(&self, node: Node) -> Label {
        self.labels[self.graph[self.index[&node.key()]].label].clone()
    }

    /// The id of the component that a node defines.
    pub(super) fn id<T>(&self, node: Node) -> Id<T> {
        Id::new(self.graph[self.index[&node.key()]].slot)
    }
}
