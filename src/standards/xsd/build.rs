//! Builds each planned component: here the declarations, in sibling files the rest.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::DerivationMethod::{Extension, Restriction, Substitution};
use super::components::*;
use super::node::Node;
use super::plan::{Item, Plan, Table};
use super::symbols::{Symbols, Target};
use super::versions::only_in_1_0;
use super::{Arena, Id, Loaded, SymbolSpace, xpath};
use crate::base::{Errors, InputErrorKind, InputLimits, Problem};
use crate::standards::datatypes::{Datatype, IdType, Violation};
use crate::standards::xml::ScopeId;

type Bindings = Arc<BTreeMap<String, String>>;

pub(super) struct Builder<'d> {
    pub(super) schema: Schema,
    pub(super) symbols: &'d Symbols<'d>,
    pub(super) plan: &'d Plan<'d>,
    pub(super) limits: &'d InputLimits,
    /// By file and scope, so that literals share them.
    bindings: RefCell<FxHashMap<(usize, ScopeId), Bindings>>,
}

pub(super) fn build<'d>(
    symbols: &'d Symbols<'d>,
    plan: &'d Plan<'d>,
    limits: &'d InputLimits,
    errors: &mut Errors,
) -> Loaded<Schema> {
    let size = |space| plan.size(Table::Named(space));
    let schema = Schema {
        types: Arena::reserve(size(SymbolSpace::Type)),
        elements: Arena::reserve(size(SymbolSpace::Element)),
        attributes: Arena::reserve(size(SymbolSpace::Attribute)),
        groups: Arena::reserve(plan.size(Table::Groups)),
        named_groups: Arena::reserve(size(SymbolSpace::ModelGroup)),
        attribute_groups: Arena::reserve(size(SymbolSpace::AttributeGroup)),
        identity_constraints: Arena::reserve(size(SymbolSpace::IdentityConstraint)),
        redefinitions: Vec::new(),
        namespaces: symbols
            .files
            .all
            .iter()
            .map(|file| file.namespace.clone())
            .collect(),
        has_schematron: symbols
            .files
            .all
            .iter()
            .any(|file| file.document.has_schematron()),
        place: symbols.files.all[0].root().place(),
        sources: Vec::from_iter(
            symbols
                .files
                .all
                .iter()
                .flat_map(|file| file.document.sources().cloned()),
        ),
        skipped: symbols
            .files
            .skipped
            .iter()
            .map(|(_, error)| error.clone())
            .collect(),
    };
    let mut builder = Builder {
        schema,
        symbols,
        plan,
        limits,
        bindings: RefCell::default(),
    };
    builder.add_any_type();
    builder.add_built_in_simple_types();
    plan.build_in_order(|item| errors.keep(builder.add(item)).is_some())?;
    Ok(builder.schema)
}

/// A fault of the schema, or a limit that leaves the question open.
pub(super) fn problem(message: String, is_limit: bool) -> Problem {
    let kind = if is_limit {
        InputErrorKind::Limit
    } else {
        InputErrorKind::Unusable
    };
    Problem::new(kind, message)
}

impl<'d> Builder<'d> {
    fn add(&mut self, item: &Item<'d>) -> Loaded<()> {
        let Item { node, slot, .. } = *item;
        let Table::Named(space) = item.table else {
            let group = self.model_group(node)?;
            self.schema.groups.fill(slot, group);
            return Ok(());
        };
        let label = self.plan.label(node);
        if let Some(original) = self.symbols.original(node) {
            let references = self.symbols.self_references(node);
            self.schema.redefinitions.push(Redefinition {
                label: label.clone(),
                original: self.plan.label(original),
                self_references: references.into_iter().map(Node::occurrences).collect(),
            });
        }
        match space {
            SymbolSpace::Type => {
                let built = match node.tag() {
                    "complexType" => self.complex_type(node, label)?,
                    _ => self.simple_type(node, label)?,
                };
                self.schema.types.fill(slot, built);
            }
            SymbolSpace::Element => {
                let element = self.element(node, label)?;
                self.schema.elements.fill(slot, element);
            }
            SymbolSpace::Attribute => {
                let attribute = self.attribute(node, label)?;
                self.schema.attributes.fill(slot, attribute);
            }
            SymbolSpace::AttributeGroup => {
                let attributes = self.attribute_set(node)?;
                self.schema
                    .attribute_groups
                    .fill(slot, AttributeGroup { label, attributes });
            }
            SymbolSpace::ModelGroup => {
                let group = self.plan.id(only_child(node));
                self.schema
                    .named_groups
                    .fill(slot, NamedGroup { label, group });
            }
            SymbolSpace::IdentityConstraint => {
                let constraint = self.identity_constraint(node, label)?;
                self.schema.identity_constraints.fill(slot, constraint);
            }
            SymbolSpace::Notation => {}
        }
        Ok(())
    }

    /// The components that an attribute refers to.
    pub(super) fn references<T>(&self, node: Node<'d>, attribute: &str) -> Loaded<Vec<Id<T>>> {
        let targets = self.symbols.targets(node, attribute)?;
        Ok(targets.iter().map(|it| self.id_of(it)).collect())
    }

    pub(super) fn reference<T>(&self, node: Node<'d>, attribute: &str) -> Loaded<Option<Id<T>>> {
        let targets = self.symbols.targets(node, attribute)?;
        Ok(targets.last().map(|it| self.id_of(it)))
    }

    fn id_of<T>(&self, target: &Target) -> Id<T> {
        match *target {
            Target::BuiltIn(slot) => Id::new(slot),
            Target::Defined(definition) => self.plan.id(definition),
        }
    }

    /// What the node's `ref` names, or else what the node itself defines.
    pub(super) fn referent<T>(&self, node: Node<'d>) -> Loaded<Id<T>> {
        Ok(self
            .reference(node, "ref")?
            .unwrap_or_else(|| self.plan.id(node)))
    }

    /// The type that an attribute names or a child defines.
    pub(super) fn given_type(&self, node: Node<'d>, attribute: &str) -> Loaded<Option<Id<Type>>> {
        match (
            self.reference(node, attribute)?,
            node.child(&["simpleType", "complexType"]),
        ) {
            (Some(_), Some(child)) => Err(child.report(format!(
                "an anonymous type can't be given beside the attribute {attribute}"
            ))),
            (named, child) => Ok(named.or(child.map(|child| self.plan.id(child)))),
        }
    }

    pub(super) fn literal(&self, node: Node, attribute: &str) -> Option<Literal> {
        let text = node.element.attribute(attribute)?.to_owned();
        let scope = node.element.scope();
        let mut known = self.bindings.borrow_mut();
        let namespaces = known
            .entry((node.file.index, scope.id()))
            .or_insert_with(|| {
                let bindings = scope.bindings().into_iter();
                Arc::new(
                    bindings
                        .map(|(prefix, namespace)| (prefix.into(), namespace.into()))
                        .collect(),
                )
            });
        Some(Literal {
            text,
            namespaces: namespaces.clone(),
        })
    }

    /// The `default` or `fixed` of a node, checked against the type that it is for.
    pub(super) fn value_constraint(
        &self,
        node: Node,
        type_id: Id<Type>,
    ) -> Loaded<Option<ValueConstraint>> {
        let (attribute, literal) =
            match (self.literal(node, "default"), self.literal(node, "fixed")) {
                (None, None) => return Ok(None),
                (Some(literal), None) => ("default", literal),
                (None, Some(literal)) => ("fixed", literal),
                _ => return Err(node.report("default and fixed can't be given together")),
            };
        let checked = self
            .text_type(type_id)
            .and_then(|datatype| check_value(datatype, attribute, &literal));
        checked.map_err(|problem| node.fault(attribute, problem))?;
        Ok(Some(ValueConstraint {
            fixed: attribute == "fixed",
            literal,
        }))
    }

    /// The datatype of text that is the whole content of a type.
    pub(super) fn text_type(&self, type_id: Id<Type>) -> Result<&Datatype, Problem> {
        match &self.schema.types[type_id].kind {
            TypeKind::Simple(simple) => Ok(&simple.datatype),
            TypeKind::Complex(complex) => match &complex.content {
                Content::Simple(content) => self.text_type(*content),
                Content::Mixed(particle) if self.is_emptiable(particle) => {
                    self.text_type(ANY_SIMPLE_TYPE)
                }
                _ => {
                    Err("the type needs simple content, or mixed content that may be empty".into())
                }
            },
        }
    }

    fn element(&self, node: Node<'d>, label: Label) -> Loaded<ElementDeclaration> {
        let head = self.reference(node, "substitutionGroup")?;
        let inherited = head.map_or(ANY_TYPE, |head| self.schema.elements[head].type_id);
        let type_id = self.given_type(node, "type")?.unwrap_or(inherited);
        let constraints = node
            .children()
            .filter(|child| !child.tag().ends_with("Type"));
        Ok(ElementDeclaration {
            label,
            type_id,
            value: self.value_constraint(node, type_id)?,
            nillable: node.flag("nillable"),
            is_abstract: node.flag("abstract"),
            block: node.derivations("block", &[Extension, Restriction, Substitution]),
            final_for: node.derivations("final", &[Extension, Restriction]),
            head,
            identity_constraints: constraints.map(|child| self.plan.id(child)).collect(),
        })
    }

    fn attribute(&self, node: Node<'d>, label: Label) -> Loaded<AttributeDeclaration> {
        if node.get("name") == Some("xmlns") {
            return Err(node.fault("name", "xmlns can't be declared as an attribute"));
        }
        let type_id = self.given_type(node, "type")?.unwrap_or(ANY_SIMPLE_TYPE);
        self.simple(type_id, node)?;
        Ok(AttributeDeclaration {
            label,
            type_id,
            value: self.value_constraint(node, type_id)?,
        })
    }

    fn identity_constraint(&self, node: Node<'d>, label: Label) -> Loaded<IdentityConstraint> {
        let mut fields = node
            .children()
            .map(xpath::read)
            .collect::<Loaded<Vec<_>>>()?;
        let selector = fields.remove(0);
        let category = match self.reference(node, "refer")? {
            None if node.tag() == "key" => Category::Key,
            None => Category::Unique,
            Some(id) => {
                let key = &self.schema.identity_constraints[id];
                if matches!(key.category, Category::KeyRef(_)) || key.fields.len() != fields.len() {
                    return Err(node.fault(
                        "refer",
                        "a keyref must refer to a key or unique with as many fields",
                    ));
                }
                Category::KeyRef(id)
            }
        };
        Ok(IdentityConstraint {
            label,
            category,
            selector,
            fields,
        })
    }
}

/// The child of a node whose syntax requires exactly one.
pub(super) fn only_child(node: Node) -> Node {
    node.children().next().expect("the syntax is checked")
}

fn check_value(datatype: &Datatype, attribute: &str, literal: &Literal) -> Result<(), Problem> {
    if datatype.id_type() == Some(IdType::Id) {
        return Err(only_in_1_0(format!("an ID can't have a {attribute} value")));
    }
    datatype
        .parse(&literal.text, literal)
        .map(drop)
        .map_err(|cause| {
            let message = format!("the {attribute} value \"{}\" {cause}", literal.text);
            problem(message, matches!(cause, Violation::Undecided(_)))
        })
}
