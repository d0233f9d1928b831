//! A schema as a blueprint for drafting documents. Substitution groups, `xsi:type`, `xsi:nil` and wildcards
//! become choices.

use rustc_hash::FxHashMap;

use super::DerivationMethod::{self, Extension, Restriction, Substitution};
use super::{
    ANY_TYPE, AttributeSet, Compositor, Content, ElementDeclaration, Id, Namespaces, Particle,
    ProcessContents, Schema, Term, Type, TypeKind, ValueConstraint, Wildcard, XSI_NAMESPACES,
    key_references,
};
use crate::base::deep;
use crate::standards::datatypes::Datatype;
use crate::standards::xml::Name;
use crate::standards::xml::sample::{
    Blueprint, ElementPlan, Node, NodeId, OTHER_NAMESPACE, made_up_name,
};

/// An element declaration's plan has the position that it has.
pub(super) fn of(schema: &Schema) -> Blueprint {
    let mut blueprint = Blueprint::new(&schema.sources);
    blueprint.offer_prefix("xsi", XSI_NAMESPACES[0]);
    blueprint.mender = Some(Box::new(key_references::mender(schema)));
    let plan = |(_, element): (_, &ElementDeclaration)| ElementPlan {
        name: (element.label.name.clone()).unwrap_or_else(|| made_up_name("")),
        is_made_up: false,
        content: NodeId::default(),
    };
    blueprint.elements.extend(schema.elements.iter().map(plan));
    let mut builder = Builder {
        schema,
        blueprint,
        members: FxHashMap::default(),
        derived: FxHashMap::default(),
        made: FxHashMap::default(),
    };
    for (id, element) in schema.elements.iter() {
        if let Some(head) = element.head {
            builder.members.entry(head.index()).or_default().push(id);
        }
    }
    for (id, definition) in schema.types.iter() {
        if let Some(base) = definition.base.filter(|&it| it != ANY_TYPE) {
            builder.derived.entry(base.index()).or_default().push(id);
        }
    }
    for (id, element) in schema.elements.iter() {
        builder.blueprint.elements[id.index()].content = builder.element_content(element);
    }
    builder.blueprint.start = builder.globals(&Namespaces::Except(Default::default()));
    builder.blueprint
}

/// What has a node that is shared.
#[derive(PartialEq, Eq, Hash)]
enum Shared {
    Group(usize),
    /// An element with its substitution group.
    Element(usize),
    Value(usize),
    /// The attributes and content of a type.
    Content(usize),
    /// Those, or the same for the types that `xsi:type` may name, given whether extension and restriction are blocked.
    Types(usize, [bool; 2]),
    Wildcard(String),
}

struct Builder<'a> {
    schema: &'a Schema,
    blueprint: Blueprint,
    /// By element, those that name it as their head.
    members: FxHashMap<usize, Vec<Id<ElementDeclaration>>>,
    /// By type, those that name it as their base.
    derived: FxHashMap<usize, Vec<Id<Type>>>,
    made: FxHashMap<Shared, NodeId>,
}

/// `top`, and all below it.
fn family<T>(top: Id<T>, below: &FxHashMap<usize, Vec<Id<T>>>) -> Vec<Id<T>> {
    let (mut all, mut done) = (vec![top], 0);
    while let Some(next) = all.get(done) {
        let more = below.get(&next.index());
        all.extend(more.into_iter().flatten());
        done += 1;
    }
    all
}

fn xsi(local: &str) -> Vec<Name> {
    vec![Name {
        namespace: XSI_NAMESPACES[0].into(),
        local: local.into(),
    }]
}

impl<'a> Builder<'a> {
    fn add(&mut self, node: Node) -> NodeId {
        match node {
            Node::Choice(parts) | Node::Sequence(parts) if parts.len() == 1 => parts[0],
            node => self.blueprint.add(node),
        }
    }

    fn shared(&mut self, key: Shared, make: impl FnOnce(&mut Self) -> Node) -> NodeId {
        if let Some(&made) = self.made.get(&key) {
            return made;
        }
        let node = deep(|| make(self));
        let node = self.add(node);
        *self.made.entry(key).or_insert(node)
    }

    fn is_abstract(&self, id: Id<Type>) -> bool {
        matches!(&self.schema.types[id].kind, TypeKind::Complex(it) if it.is_abstract)
    }

    /// Whether an element's `block`, or that of its type, keeps `derived` from standing for that type.
    fn is_blocked(&self, derived: Id<Type>, element: &ElementDeclaration) -> bool {
        let types = &self.schema.types;
        let own: &[DerivationMethod] = match &types[element.type_id].kind {
            TypeKind::Complex(complex) => &complex.block,
            TypeKind::Simple(_) => &[],
        };
        std::iter::successors(Some(derived), |&it| types[it].base)
            .take_while(|&it| it != element.type_id)
            .map(|it| &types[it].derivation)
            .any(|method| own.contains(method) || element.block.contains(method))
    }

    fn element_content(&mut self, element: &'a ElementDeclaration) -> NodeId {
        let (schema, declared) = (self.schema, element.type_id);
        if let Some(fixed) = element.value.as_ref().filter(|it| it.fixed) {
            let parts = vec![
                self.attributes_of(declared),
                self.value(declared, Some(fixed)),
            ];
            return self.add(Node::Sequence(parts));
        }
        let blocks = [Extension, Restriction].map(|it| element.block.contains(&it));
        let typed = self.shared(Shared::Types(declared.index(), blocks), |this| {
            let mut named = Vec::new();
            // Most types are derived from a built-in one, and would drown the declared one.
            let is_built_in = schema.types[declared].label.place.is_none();
            let family = if is_built_in {
                Vec::new()
            } else {
                family(declared, &this.derived)
            };
            for id in family.into_iter().skip(1) {
                let label = &schema.types[id].label;
                if let Some(name) = label.name.as_ref().filter(|_| label.global)
                    && !this.is_abstract(id)
                    && !this.is_blocked(id, element)
                {
                    let name = this.blueprint.name_literal(&name.namespace, &name.local);
                    let parts = vec![
                        this.add(Node::Attribute(xsi("type"), name)),
                        this.content(id),
                    ];
                    named.push(this.add(Node::Sequence(parts)));
                }
            }
            let own = (!this.is_abstract(declared)).then(|| this.content(declared));
            let named = (!named.is_empty()).then(|| this.add(Node::Choice(named)));
            Node::Choice(own.into_iter().chain(named).collect())
        });
        if !element.nillable || self.is_abstract(declared) {
            return typed;
        }
        let truth = self.add(Node::Literal("true".to_owned()));
        let parts = vec![
            self.add(Node::Attribute(xsi("nil"), truth)),
            self.attributes_of(declared),
        ];
        let nil = self.add(Node::Sequence(parts));
        self.add(Node::Choice(vec![typed, nil]))
    }

    fn content(&mut self, id: Id<Type>) -> NodeId {
        let TypeKind::Complex(complex) = &self.schema.types[id].kind else {
            return self.value(id, None);
        };
        self.shared(Shared::Content(id.index()), |this| {
            let children = match &complex.content {
                Content::Empty => None,
                Content::Simple(simple) => Some(this.value(*simple, None)),
                Content::ElementOnly(particle) => Some(this.particle(particle)),
                Content::Mixed(particle) => {
                    let parts = vec![this.add(Node::Text), this.particle(particle)];
                    Some(this.add(Node::Interleave(parts)))
                }
            };
            Node::Sequence(
                [this.attributes_of(id)]
                    .into_iter()
                    .chain(children)
                    .collect(),
            )
        })
    }

    /// The datatype of a simple type, or of simple content.
    fn datatype(&self, id: Id<Type>) -> Option<&'a Datatype> {
        match &self.schema.types[id].kind {
            TypeKind::Simple(simple) => Some(&simple.datatype),
            TypeKind::Complex(complex) => match complex.content {
                Content::Simple(simple) => self.datatype(simple),
                _ => None,
            },
        }
    }

    fn value(&mut self, id: Id<Type>, constraint: Option<&ValueConstraint>) -> NodeId {
        let datatype = self.datatype(id);
        if let Some(ValueConstraint { literal, .. }) = constraint.filter(|it| it.fixed) {
            let value = datatype.and_then(|it| it.parse(&literal.text, literal).ok());
            return self.blueprint.literal(value.as_ref(), &literal.text);
        }
        self.shared(Shared::Value(id.index()), |this| {
            let Some(datatype) = datatype else {
                return Node::Text;
            };
            let Some(listed) = datatype.enumeration() else {
                return Node::Value(datatype.clone(), None);
            };
            let literals = listed
                .into_iter()
                .map(|it| this.blueprint.literal(Some(it.0), it.1));
            Node::Choice(literals.collect())
        })
    }

    fn attributes_of(&mut self, id: Id<Type>) -> NodeId {
        let TypeKind::Complex(complex) = &self.schema.types[id].kind else {
            return self.add(Node::Sequence(Vec::new()));
        };
        let (AttributeSet { uses, wildcard }, mut parts) = (&complex.attributes, Vec::new());
        for used in uses {
            let declaration = &self.schema.attributes[used.declaration];
            let value = self.value(declaration.type_id, used.value.as_ref());
            let attribute = self.add(Node::Attribute(
                Vec::from_iter(declaration.label.name.clone()),
                value,
            ));
            parts.push(
                self.blueprint
                    .repeat(attribute, used.required.into(), Some(1)),
            );
        }
        if let Some(name) = wildcard.as_ref().and_then(undeclared_name) {
            let value = self.add(Node::Text);
            let attribute = self.add(Node::Attribute(vec![name], value));
            parts.push(self.blueprint.repeat(attribute, 0, Some(1)));
        }
        self.add(Node::Sequence(parts))
    }

    fn particle(&mut self, particle: &'a Particle) -> NodeId {
        let schema = self.schema;
        let body = match &particle.term {
            &Term::Element(head) => self.shared(Shared::Element(head.index()), |this| {
                let declared = &schema.elements[head];
                let mut family = family(head, &this.members);
                family.retain(|&id| {
                    let member = &schema.elements[id];
                    let is_blocked = declared.block.contains(&Substitution)
                        || this.is_blocked(member.type_id, declared);
                    !member.is_abstract && (id == head || !is_blocked)
                });
                Node::Choice(
                    family
                        .iter()
                        .map(|it| this.add(Node::Element(it.index())))
                        .collect(),
                )
            }),
            &Term::Group(id) => self.shared(Shared::Group(id.index()), |this| {
                let group = &schema.groups[id];
                let parts = group.particles.iter().map(|it| this.particle(it)).collect();
                match group.compositor {
                    Compositor::Sequence => Node::Sequence(parts),
                    Compositor::Choice => Node::Choice(parts),
                    Compositor::All => Node::Interleave(parts),
                }
            }),
            Term::Wildcard(wildcard) => self.wildcard(wildcard),
        };
        self.blueprint.repeat(body, particle.min, particle.max)
    }

    /// A made-up element, or if the wildcard takes none, a global one.
    fn wildcard(&mut self, wildcard: &Wildcard) -> NodeId {
        self.shared(Shared::Wildcard(format!("{wildcard:?}")), |this| {
            let Some(name) = undeclared_name(wildcard) else {
                return Node::Choice(vec![this.globals(&wildcard.namespaces)]);
            };
            let content = this.add(Node::Text);
            this.blueprint.elements.push(ElementPlan {
                name,
                is_made_up: true,
                content,
            });
            Node::Element(this.blueprint.elements.len() - 1)
        })
    }

    fn globals(&mut self, namespaces: &Namespaces) -> NodeId {
        let globals = self.schema.elements.iter().filter(|(_, it)| {
            let name = it
                .label
                .name
                .as_ref()
                .filter(|_| it.label.global && !it.is_abstract);
            name.is_some_and(|name| has(namespaces, &name.namespace))
        });
        let parts = globals.map(|(id, _)| self.blueprint.add(Node::Element(id.index())));
        let choice = Node::Choice(parts.collect());
        self.add(choice)
    }
}

fn has(namespaces: &Namespaces, namespace: &str) -> bool {
    match namespaces {
        Namespaces::Only(listed) => listed.contains(namespace),
        Namespaces::Except(listed) => !listed.contains(namespace),
    }
}

/// A name that a wildcard allows with no declaration.
fn undeclared_name(wildcard: &Wildcard) -> Option<Name> {
    match &wildcard.namespaces {
        _ if wildcard.process == ProcessContents::Strict => None,
        Namespaces::Only(listed) => listed.first().map(|it| made_up_name(it)),
        Namespaces::Except(_) => Some(made_up_name(OTHER_NAMESPACE)),
    }
}
