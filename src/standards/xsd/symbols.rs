//! The global names of a schema, after redefinition, and what each reference refers to.

use std::collections::hash_map::Entry;

use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::files::{BUNDLED, Files};
use super::node::{NameRef, Node, NodeKey};
use super::versions::needs_version_1_1;
use super::{Loaded, SymbolSpace, XSD_NAMESPACE};
use crate::base::{Errors, InputError, Problem};
use crate::standards::datatypes::Datatype;
use crate::standards::datatypes::names::tokens;

const TYPES_OF_1_1: [&str; 5] = [
    "anyAtomicType",
    "dateTimeStamp",
    "dayTimeDuration",
    "yearMonthDuration",
    "error",
];

/// The attributes that hold references.
pub(super) const REFERENCES: [&str; 7] = [
    "ref",
    "type",
    "base",
    "itemType",
    "memberTypes",
    "substitutionGroup",
    "refer",
];

#[derive(Clone, Copy)]
pub(super) enum Target<'d> {
    /// The slot of a built-in type.
    BuiltIn(usize),
    Defined(Node<'d>),
}

type Symbol<'d> = (SymbolSpace, NameRef<'d>);

pub(super) struct Symbols<'d> {
    pub(super) files: &'d Files,
    /// The top-level definitions that are part of the schema, replaced ones included.
    pub(super) definitions: Vec<Node<'d>>,
    globals: FxHashMap<Symbol<'d>, Node<'d>>,
    /// What each redefinition replaces.
    originals: FxHashMap<NodeKey, Node<'d>>,
}

/// The built-in types, in the order of their slots.
pub(super) fn built_in_types() -> impl Iterator<Item = &'static str> {
    std::iter::once("anyType").chain(Datatype::hierarchy().map(|(name, ..)| name))
}

pub(super) fn built_in_slot(local: &str) -> Option<usize> {
    built_in_types().position(|name| name == local)
}

fn built_in(space: SymbolSpace, name: &NameRef) -> Option<usize> {
    (space == SymbolSpace::Type && name.namespace == XSD_NAMESPACE)
        .then(|| built_in_slot(name.local))?
}

/// The space of what an element with this tag defines, or refers to with `ref`.
pub(super) fn space_of(tag: &str) -> Option<SymbolSpace> {
    Some(match tag {
        "element" => SymbolSpace::Element,
        "attribute" => SymbolSpace::Attribute,
        "simpleType" | "complexType" => SymbolSpace::Type,
        "attributeGroup" => SymbolSpace::AttributeGroup,
        "group" => SymbolSpace::ModelGroup,
        "notation" => SymbolSpace::Notation,
        "unique" | "key" | "keyref" => SymbolSpace::IdentityConstraint,
        _ => return None,
    })
}

fn symbol(node: Node) -> Option<Symbol> {
    space_of(node.tag()).zip(node.declared_name())
}

fn duplicate(node: Node, first: Node) -> InputError {
    let name = node.get("name").unwrap_or_default();
    let place = first.place();
    let (path, line) = (
        place.source.path().display(),
        place.source.position(place.span.start).line,
    );
    node.report(format!(
        "the {} \"{name}\" is already defined at {path}:{line}",
        node.tag()
    ))
}

impl<'d> Symbols<'d> {
    pub(super) fn collect(files: &'d Files, errors: &mut Errors) -> Self {
        let mut symbols = Self {
            files,
            definitions: Vec::new(),
            globals: FxHashMap::default(),
            originals: FxHashMap::default(),
        };
        for node in files.all.iter().flat_map(|file| file.root().children()) {
            if errors.keep(symbols.define(node)) == Some(true) {
                symbols.definitions.push(node);
            }
        }
        // What a file includes is redefined before the file's own redefinitions apply.
        let graph = DiGraphMap::<usize, ()>::from_edges(&files.inclusions);
        let mut search = DfsPostOrder::empty(&graph);
        for start in graph.nodes() {
            search.move_to(start);
            while let Some(file) = search.next(&graph) {
                let redefines = files.all[file]
                    .root()
                    .children()
                    .filter(|child| child.tag() == "redefine");
                for node in redefines.flat_map(Node::children) {
                    errors.keep(symbols.redefine(node, &graph));
                }
            }
        }
        let mut pending: Vec<_> = symbols.definitions.iter().rev().copied().collect();
        while let Some(node) = pending.pop() {
            if space_of(node.tag()) == Some(SymbolSpace::IdentityConstraint) {
                errors.keep(symbols.define(node));
            }
            pending.extend(node.children().rev());
        }
        symbols
    }

    /// Whether the node now has its name. Built-in types keep theirs, and where two imports bring
    /// copies of one namespace, the first wins.
    fn define(&mut self, node: Node<'d>) -> Loaded<bool> {
        let Some(symbol) = symbol(node).filter(|(space, name)| built_in(*space, name).is_none())
        else {
            return Ok(false);
        };
        match self.globals.entry(symbol) {
            Entry::Occupied(first) if first.get().file.origin != node.file.origin => Ok(false),
            Entry::Occupied(first) => Err(duplicate(node, *first.get())),
            Entry::Vacant(entry) => {
                entry.insert(node);
                Ok(true)
            }
        }
    }

    fn redefine(&mut self, node: Node<'d>, inclusions: &DiGraphMap<usize, ()>) -> Loaded<()> {
        let global = symbol(node).and_then(|symbol| self.globals.get_mut(&symbol));
        let Some(global) = global.filter(|original| original.tag() == node.tag()) else {
            let name = node.get("name").unwrap_or_default();
            return Err(node.report(format!("there is no {} \"{name}\" to redefine", node.tag())));
        };
        let (original, here) = (*global, node.file.index);
        let includes = |from, to| {
            inclusions.contains_node(from) && has_path_connecting(inclusions, from, to, None)
        };
        // Both stay in the schema if the original's file includes this one, or redefines it on its own.
        let is_rival = original.parent_tag() == "redefine" && !includes(here, original.file.index);
        if is_rival || includes(original.file.index, here) {
            return Err(duplicate(node, original));
        }
        *global = node;
        self.originals.insert(node.key(), original);
        self.definitions.push(node);
        Ok(())
    }

    /// What `node` replaces, if it is a redefinition.
    pub(super) fn original(&self, node: Node) -> Option<Node<'d>> {
        self.originals.get(&node.key()).copied()
    }

    /// The references in a redefined group to the group that it replaces.
    pub(super) fn self_references(&self, group: Node<'d>) -> Vec<Node<'d>> {
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(group.children()));
        while let Some(node) = pending.pop() {
            let name = node.get("ref").and_then(|it| node.expand("ref", it).ok());
            if node.tag() == group.tag() && name == group.declared_name() {
                found.push(node);
            } else if node.tag() != "element" {
                pending.extend(node.children());
            }
        }
        found
    }

    /// Whether the name of `node` refers to it.
    pub(super) fn is_global(&self, node: Node) -> bool {
        if !node.is_top_level() && space_of(node.tag()) != Some(SymbolSpace::IdentityConstraint) {
            return false;
        }
        let global = symbol(node).and_then(|symbol| self.globals.get(&symbol));
        global.is_some_and(|global| global.key() == node.key())
    }

    pub(super) fn is_notation(&self, namespace: &str, local: &str) -> bool {
        let name = NameRef { namespace, local };
        self.globals.contains_key(&(SymbolSpace::Notation, name))
    }

    /// What the names in one of the `REFERENCES` refer to. Nothing if the attribute is absent.
    pub(super) fn targets(
        &self,
        node: Node<'d>,
        attribute: &str,
    ) -> Loaded<SmallVec<[Target<'d>; 1]>> {
        let mut targets = SmallVec::new();
        for qname in tokens(node.get(attribute).unwrap_or_default()) {
            targets.push(self.target(node, attribute, qname)?);
        }
        Ok(targets)
    }

    fn target(&self, node: Node<'d>, attribute: &str, qname: &'d str) -> Loaded<Target<'d>> {
        let space = match attribute {
            "ref" | "substitutionGroup" | "refer" => space_of(node.tag()),
            _ => None,
        };
        let symbol = (
            space.unwrap_or(SymbolSpace::Type),
            node.expand(attribute, qname)?,
        );
        if let Some(slot) = built_in(symbol.0, &symbol.1) {
            return Ok(Target::BuiltIn(slot));
        }
        let namespace = symbol.1.namespace;
        let is_visible = *node.file.namespace == *namespace
            || node.file.imported_namespaces.contains(namespace)
            || namespace == XSD_NAMESPACE
            || BUNDLED.iter().any(|bundled| bundled.0 == namespace);
        if !is_visible {
            let message = format!(
                "\"{qname}\" is in {}, which this file does not import",
                describe(namespace)
            );
            return Err(node.fault(attribute, message));
        }
        let Some(&found) = self.globals.get(&symbol) else {
            return Err(node.fault(attribute, self.unresolved(&symbol)));
        };
        let may_be_replaced =
            matches!(attribute, "base" | "ref") && self.originals.contains_key(&found.key());
        let replaced = may_be_replaced.then(|| self.replaced_by_owner(node, &symbol));
        Ok(Target::Defined(replaced.flatten().unwrap_or(found)))
    }

    /// Within a redefinition, but outside the elements in it, its own name means what it replaces.
    fn replaced_by_owner(&self, reference: Node, name: &Symbol) -> Option<Node<'d>> {
        let mut ancestors = std::iter::successors(reference.parent(), |node| node.parent());
        let owner = ancestors.find_map(|node| Some((node, symbol(node)?)));
        let (owner, _) = owner.filter(|(_, symbol)| symbol == name)?;
        self.originals.get(&owner.key()).copied()
    }

    fn unresolved(&self, wanted: &Symbol) -> Problem {
        let (space, NameRef { namespace, local }) = *wanted;
        let mut conditional = self.files.all.iter().filter(|file| file.has_conditions);
        if conditional.any(|file| {
            let mut nodes = file
                .document
                .root()
                .child_elements()
                .map(|element| Node { file, element });
            nodes.any(|node| symbol(node).as_ref() == Some(wanted))
        }) {
            return needs_version_1_1(&format!("the {} \"{local}\" of this schema", space.name()));
        }
        if namespace == XSD_NAMESPACE && TYPES_OF_1_1.contains(&local) {
            return needs_version_1_1(&format!("the type {local}"));
        }
        let message = format!(
            "there is no {} \"{local}\" in {}",
            space.name(),
            describe(namespace)
        );
        match self
            .files
            .skipped
            .iter()
            .find(|skipped| *skipped.0 == *namespace)
        {
            Some((_, cause)) => Problem {
                kind: cause.kind,
                message: format!("{message}, a file of which was not read: {cause}"),
                help: cause.help.clone(),
            },
            None => message.into(),
        }
    }
}

fn describe(namespace: &str) -> String {
    match namespace {
        "" => "the empty namespace".into(),
        _ => format!("the namespace \"{namespace}\""),
    }
}
