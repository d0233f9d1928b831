//! What RELAX NG and XML Schema have in common, which is all that drafting needs.

use std::collections::BTreeMap;
use std::ops::Index;
use std::sync::{Arc, LazyLock};

use fastrand::Rng;
use regex::Regex;

use super::Draft;
use crate::base::Source;
use crate::standards::datatypes::{Datatype, EXAMPLE_PREFIX, Value};
use crate::standards::xml::{Name, XML_NAMESPACE};

/// The namespace of what is made up for a wildcard.
pub(crate) const OTHER_NAMESPACE: &str = "http://example.org/other";

/// The name that stands for all that a wildcard allows in a namespace.
pub(crate) fn made_up_name(namespace: &str) -> Name {
    Name {
        namespace: namespace.into(),
        local: "extra".into(),
    }
}

/// A node's parts have smaller ids than it has. Only an element's content may have any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub(super) usize);

#[derive(Debug)]
pub(crate) enum Node {
    Text,
    /// A literal of the datatype, other than those of the node.
    Value(Datatype, Option<NodeId>),
    Literal(String),
    /// The texts of the node, as one.
    List(NodeId),
    Attribute(Vec<Name>, NodeId),
    /// An element, by its position among the plans.
    Element(usize),
    /// With no part, nothing fits it.
    Choice(Vec<NodeId>),
    /// With no part, it is empty.
    Sequence(Vec<NodeId>),
    Interleave(Vec<NodeId>),
    Repeat {
        body: NodeId,
        min: u64,
        max: Option<u64>,
    },
}

impl Node {
    /// Whether documents are steered to cover it.
    pub(super) fn is_target(&self) -> bool {
        matches!(
            self,
            Node::Element(_) | Node::Attribute(..) | Node::Literal(_) | Node::Value(..)
        )
    }

    /// The nodes directly inside. An element has none, as its content belongs to its plan.
    pub(super) fn parts(&self) -> &[NodeId] {
        match self {
            Node::Text | Node::Value(..) | Node::Literal(_) | Node::Element(_) => &[],
            Node::List(part) | Node::Attribute(_, part) | Node::Repeat { body: part, .. } => {
                std::slice::from_ref(part)
            }
            Node::Choice(parts) | Node::Sequence(parts) | Node::Interleave(parts) => parts,
        }
    }
}

/// An element pattern or declaration.
pub(crate) struct ElementPlan {
    pub(crate) name: Name,
    /// Whether the name is made up for a wildcard.
    pub(crate) is_made_up: bool,
    pub(crate) content: NodeId,
}

/// Makes a finished draft meet conditions that no grammar states.
type Mender = Box<dyn Fn(&mut Draft, &mut Rng) + Send + Sync>;

pub(crate) struct Blueprint {
    pub(super) nodes: Vec<Node>,
    pub(crate) elements: Vec<ElementPlan>,
    pub(crate) start: NodeId,
    pub(crate) mender: Option<Mender>,
    /// By namespace.
    pub(super) prefixes: BTreeMap<Arc<str>, String>,
    /// Whether some literal is a name in no namespace, which a default namespace would change.
    pub(super) has_bare_names: bool,
}

impl Blueprint {
    /// One with no node, whose documents will use the prefixes that the schema's `sources` use.
    pub(crate) fn new(sources: &[Arc<Source>]) -> Blueprint {
        static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r#"(?:xmlns:|namespace +)([A-Za-z][-A-Za-z0-9]*) *= *["']([^"']+)["']"#;
            Regex::new(pattern).expect("the pattern is well formed")
        });
        let mut blueprint = Blueprint {
            nodes: Vec::new(),
            elements: Vec::new(),
            start: NodeId::default(),
            mender: None,
            prefixes: BTreeMap::from([(XML_NAMESPACE.into(), "xml".to_owned())]),
            has_bare_names: false,
        };
        for found in (sources.iter()).flat_map(|it| DECLARATION.captures_iter(it.text())) {
            if !found[1].to_ascii_lowercase().starts_with("xml") {
                blueprint.offer_prefix(&found[1], &found[2]);
            }
        }
        blueprint.offer_prefix(EXAMPLE_PREFIX, OTHER_NAMESPACE);
        blueprint
    }

    /// Binds a prefix, unless it or the namespace is bound.
    pub(crate) fn offer_prefix(&mut self, prefix: &str, namespace: &str) {
        if !self.prefixes.values().any(|it| it == prefix) {
            (self.prefixes.entry(namespace.into())).or_insert_with(|| prefix.to_owned());
        }
    }

    fn bind(&mut self, namespace: &str) {
        let mut number = 1;
        while !namespace.is_empty() && !self.prefixes.contains_key(namespace) {
            self.offer_prefix(&format!("ns{number}"), namespace);
            number += 1;
        }
    }

    pub(crate) fn add(&mut self, node: Node) -> NodeId {
        match &node {
            Node::Attribute(names, _) => names.iter().for_each(|it| self.bind(&it.namespace)),
            Node::Element(plan) => self.bind(&self.elements[*plan].name.namespace.clone()),
            _ => {}
        }
        self.nodes.push(node);
        NodeId(self.nodes.len() - 1)
    }

    pub(crate) fn repeat(&mut self, body: NodeId, min: u64, max: Option<u64>) -> NodeId {
        match (min, max) {
            (1, Some(1)) => body,
            _ => self.add(Node::Repeat { body, min, max }),
        }
    }

    /// A qualified name as a value.
    pub(crate) fn name_literal(&mut self, namespace: &str, local: &str) -> NodeId {
        self.bind(namespace);
        self.has_bare_names |= namespace.is_empty();
        let prefix = self.prefixes.get(namespace);
        let text = prefix.map_or_else(|| local.to_owned(), |prefix| format!("{prefix}:{local}"));
        self.add(Node::Literal(text))
    }

    /// The literal `text` of a schema, whose value is `value`.
    pub(crate) fn literal(&mut self, value: Option<&Value>, text: &str) -> NodeId {
        match value {
            Some(Value::QName(namespace, local) | Value::Notation(namespace, local)) => {
                self.name_literal(namespace, local)
            }
            _ => self.add(Node::Literal(text.to_owned())),
        }
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId)
    }

    /// The nodes in `top`, itself included, outside its elements' content. Parts come first.
    pub(super) fn within(&self, top: NodeId) -> Vec<NodeId> {
        let (mut found, mut pending) = (rustc_hash::FxHashSet::default(), vec![top]);
        while let Some(next) = pending.pop() {
            if found.insert(next) {
                pending.extend(self[next].parts());
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort();
        found
    }
}

impl Index<NodeId> for Blueprint {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}
