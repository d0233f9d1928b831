//! Simple types: the built-in ones, and those made by restriction, list and union.

use super::DerivationMethod::{Extension, List, Restriction, Union};
use super::build::{Builder, only_child, problem};
use super::components::*;
use super::node::Node;
use super::symbols::{Symbols, built_in_slot};
use super::{Id, Loaded, Step, SymbolSpace, UniversalName, XSD_NAMESPACE};
use crate::base::InputError;
use crate::standards::datatypes::{Context, Datatype, DatatypeError, Facet, FacetKind};
use crate::standards::xml::Name;

/// A facet's value, in a schema that declares certain notations.
struct FacetContext<'a>(&'a Literal, &'a Symbols<'a>);

impl Context for FacetContext<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.namespace(prefix)
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        self.0.is_unparsed_entity(name)
    }

    fn is_notation(&self, namespace: &str, local: &str) -> bool {
        self.1.is_notation(namespace, local)
    }
}

pub(super) fn built_in_type(local: &str, base: Option<Id<Type>>, kind: TypeKind) -> Type {
    let name = Name {
        namespace: XSD_NAMESPACE.into(),
        local: local.into(),
    };
    let step = Step {
        space: SymbolSpace::Type,
        local: Some(name.local.clone()),
        ordinal: 1,
    };
    let universal = UniversalName {
        namespace: name.namespace.clone(),
        path: [step].into(),
    };
    let label = Label {
        universal,
        name: Some(name),
        global: true,
        place: None,
    };
    Type {
        label,
        base,
        derivation: Restriction,
        final_for: Vec::new(),
        kind,
    }
}

fn report(node: Node, error: DatatypeError) -> InputError {
    node.report(problem(
        error.to_string(),
        matches!(error, DatatypeError::Undecided(_)),
    ))
}

impl<'d> Builder<'d> {
    pub(super) fn add_built_in_simple_types(&mut self) {
        for (name, base, item) in Datatype::hierarchy() {
            let id = |name| built_in_slot(name).map(Id::new);
            let variety = item.and_then(id).map_or(Variety::Atomic, Variety::List);
            if let Some((slot, datatype)) = built_in_slot(name).zip(Datatype::built_in(name)) {
                let kind = TypeKind::Simple(SimpleType {
                    variety,
                    facets: Vec::new(),
                    datatype,
                });
                self.schema
                    .types
                    .fill(slot, built_in_type(name, id(base), kind));
            }
        }
    }

    /// The type that `user` needs to be simple.
    pub(super) fn simple(&self, id: Id<Type>, user: Node) -> Loaded<&SimpleType> {
        let Type { label, kind, .. } = &self.schema.types[id];
        match kind {
            TypeKind::Simple(simple) => Ok(simple),
            TypeKind::Complex(_) => {
                let name = label.name.as_ref().map_or("", |name| &name.local);
                Err(user.report(format!(
                    "<{}> needs a simple type, but \"{name}\" is complex",
                    user.tag()
                )))
            }
        }
    }

    /// Builds a `simpleType`, or the type that a `restriction` of simple content defines.
    pub(super) fn simple_type(&self, node: Node<'d>, label: Label) -> Loaded<Type> {
        let (step, base) = match node.tag() {
            "restriction" => (node, self.restricted_content(node)?),
            _ => match only_child(node) {
                step if step.tag() == "restriction" => (step, self.required_type(step, "base")?),
                step => (step, ANY_SIMPLE_TYPE),
            },
        };
        let simple = match step.tag() {
            "list" => self.list(step)?,
            "union" => self.union(step)?,
            _ => self.restriction(step, base)?,
        };
        // As in Xerces and libxml2, `finalDefault` does not bar the one use of an anonymous type.
        let final_for = match node.is_top_level() {
            true => node.derivations("final", &[Extension, Restriction, List, Union]),
            false => Vec::new(),
        };
        Ok(Type {
            label,
            base: Some(base),
            derivation: Restriction,
            final_for,
            kind: TypeKind::Simple(simple),
        })
    }

    fn required_type(&self, node: Node<'d>, attribute: &str) -> Loaded<Id<Type>> {
        let missing = || {
            node.report(format!(
                "<{}> needs the attribute {attribute} or a <simpleType>",
                node.tag()
            ))
        };
        self.given_type(node, attribute)?.ok_or_else(missing)
    }

    /// The simple type to which a `restriction` of simple content adds its facets.
    fn restricted_content(&self, node: Node<'d>) -> Loaded<Id<Type>> {
        let given = node.child(&["simpleType"]).map(|child| self.plan.id(child));
        let base = self.reference(node, "base")?.unwrap_or(ANY_TYPE);
        let content = match &self.schema.types[base].kind {
            TypeKind::Complex(complex) => match &complex.content {
                Content::Simple(inherited) => given.or(Some(*inherited)),
                Content::Mixed(particle) if self.is_emptiable(particle) => given,
                _ => None,
            },
            TypeKind::Simple(_) => None,
        };
        let message = "the base must be a complex type with simple content, \
                       or one with mixed content that may be empty if a <simpleType> is given";
        content.ok_or_else(|| node.fault("base", message))
    }

    fn restriction(&self, node: Node<'d>, base: Id<Type>) -> Loaded<SimpleType> {
        let base = self.simple(base, node)?;
        let written = node.children().filter_map(|child| {
            let kind = FacetKind::from_name(child.tag())?;
            Some((
                child,
                WrittenFacet {
                    kind,
                    value: self.literal(child, "value")?,
                    fixed: child.flag("fixed"),
                },
            ))
        });
        let (nodes, facets): (Vec<_>, Vec<_>) = written.unzip();
        let contexts: Vec<_> = facets
            .iter()
            .map(|facet| FacetContext(&facet.value, self.symbols))
            .collect();
        let step = facets.iter().zip(&contexts).map(|(facet, context)| Facet {
            kind: facet.kind,
            value: &facet.value.text,
            fixed: facet.fixed,
            context,
        });
        let datatype = base
            .datatype
            .restrict(&step.collect::<Vec<_>>(), self.limits.pattern_size);
        let datatype = datatype.map_err(|fault| report(nodes[fault.index], fault.error))?;
        Ok(SimpleType {
            variety: base.variety.clone(),
            facets,
            datatype,
        })
    }

    fn list(&self, node: Node<'d>) -> Loaded<SimpleType> {
        let item = self.required_type(node, "itemType")?;
        let datatype = Datatype::list(&self.simple(item, node)?.datatype)
            .map_err(|error| report(node, error))?;
        Ok(SimpleType {
            variety: Variety::List(item),
            facets: Vec::new(),
            datatype,
        })
    }

    fn union(&self, node: Node<'d>) -> Loaded<SimpleType> {
        let mut members = self.references(node, "memberTypes")?;
        members.extend(node.children().map(|child| self.plan.id(child)));
        if members.is_empty() {
            return Err(node.report("<union> needs at least one member type"));
        }
        let datatypes = members
            .iter()
            .map(|&member| Ok(self.simple(member, node)?.datatype.clone()));
        let datatype = Datatype::union(datatypes.collect::<Loaded<_>>()?)
            .map_err(|error| report(node, error))?;
        Ok(SimpleType {
            variety: Variety::Union(members),
            facets: Vec::new(),
            datatype,
        })
    }
}
