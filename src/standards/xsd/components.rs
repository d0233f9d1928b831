//! The components of a schema, with every reference resolved.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::{Arena, Id, UniversalName, Wildcard, XPath};
use crate::base::{InputError, Source};
use crate::standards::datatypes::{Context, Datatype, FacetKind};
use crate::standards::xml::Name;

#[derive(Debug)]
pub(crate) struct Schema {
    /// The built-in types come first.
    pub(crate) types: Arena<Type>,
    pub(crate) elements: Arena<ElementDeclaration>,
    pub(crate) attributes: Arena<AttributeDeclaration>,
    /// Every `sequence`, `choice` and `all`. Groups share groups, but none contains itself.
    pub(crate) groups: Arena<ModelGroup>,
    pub(crate) named_groups: Arena<NamedGroup>,
    pub(crate) attribute_groups: Arena<AttributeGroup>,
    pub(crate) identity_constraints: Arena<IdentityConstraint>,
    pub(crate) redefinitions: Vec<Redefinition>,
    /// The root of the first file.
    pub(crate) place: Place,
    /// The files read, the named one first.
    pub(crate) sources: Vec<Arc<Source>>,
    /// Their target namespaces.
    pub(crate) namespaces: BTreeSet<Arc<str>>,
    pub(crate) has_schematron: bool,
    /// Why each import or include that could not be read was left out. None of its names is used.
    pub(crate) skipped: Vec<InputError>,
}

pub(crate) const ANY_TYPE: Id<Type> = Id::new(0);
pub(crate) const ANY_SIMPLE_TYPE: Id<Type> = Id::new(1);

/// What a component is called, and where it is defined.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub(crate) universal: UniversalName,
    /// The expanded name, as documents write it. `None` for an anonymous type.
    pub(crate) name: Option<Name>,
    /// Whether `name` refers to this component: it is neither local nor replaced by a redefinition.
    pub(crate) global: bool,
    /// `None` for a built-in type.
    pub(crate) place: Option<Place>,
}

/// A start tag in a schema file.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) source: Arc<Source>,
    pub(crate) span: Range<usize>,
}

/// A value as a schema writes it, with the namespaces in scope there.
#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub(crate) text: String,
    /// By prefix. The default namespace has the empty one.
    pub(crate) namespaces: Arc<BTreeMap<String, String>>,
}

impl Context for Literal {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.namespaces.get(prefix).map(String::as_str)
    }

    /// Entities belong to documents, so a schema may name any.
    fn is_unparsed_entity(&self, _name: &str) -> bool {
        true
    }
}

/// A member of a `block` or `final` set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DerivationMethod {
    Extension,
    Restriction,
    Substitution,
    List,
    Union,
}

#[derive(Debug)]
pub(crate) struct Type {
    pub(crate) label: Label,
    /// `None` for `anyType`. A list or a union restricts `anySimpleType`.
    pub(crate) base: Option<Id<Type>>,
    /// `Extension` or `Restriction`.
    pub(crate) derivation: DerivationMethod,
    pub(crate) final_for: Vec<DerivationMethod>,
    pub(crate) kind: TypeKind,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Simple(SimpleType),
    Complex(ComplexType),
}

#[derive(Debug)]
pub(crate) struct SimpleType {
    /// A restriction has the variety of its base.
    pub(crate) variety: Variety,
    /// Those of this step alone. A built-in type lists none.
    pub(crate) facets: Vec<WrittenFacet>,
    /// The type with the facets of every step.
    pub(crate) datatype: Datatype,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Variety {
    /// Also that of `anySimpleType`.
    Atomic,
    List(Id<Type>),
    Union(Vec<Id<Type>>),
}

#[derive(Debug)]
pub(crate) struct WrittenFacet {
    pub(crate) kind: FacetKind,
    pub(crate) value: Literal,
    pub(crate) fixed: bool,
}

/// Content and attributes are the effective ones, with what is inherited.
#[derive(Debug)]
pub(crate) struct ComplexType {
    pub(crate) is_abstract: bool,
    pub(crate) block: Vec<DerivationMethod>,
    pub(crate) content: Content,
    pub(crate) attributes: AttributeSet,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Empty,
    Simple(Id<Type>),
    ElementOnly(Particle),
    Mixed(Particle),
}

/// A term and how often it occurs. One with `maxOccurs="0"` is left out of its parent.
#[derive(Clone, Debug)]
pub(crate) struct Particle {
    /// Counts too large for 64 bits saturate.
    pub(crate) min: u64,
    /// `None` for unbounded.
    pub(crate) max: Option<u64>,
    pub(crate) term: Term,
    /// `None` where no file writes it.
    pub(crate) place: Option<Place>,
}

#[derive(Debug)]
pub(crate) struct NamedGroup {
    pub(crate) label: Label,
    pub(crate) group: Id<ModelGroup>,
}

#[derive(Debug)]
pub(crate) struct AttributeGroup {
    pub(crate) label: Label,
    pub(crate) attributes: AttributeSet,
}

/// A type or a group in a `redefine`.
#[derive(Debug)]
pub(crate) struct Redefinition {
    pub(crate) label: Label,
    pub(crate) original: Label,
    /// For a group, the `minOccurs` and `maxOccurs` of each reference in it to the original.
    pub(crate) self_references: Vec<(u64, Option<u64>)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Element(Id<ElementDeclaration>),
    Group(Id<ModelGroup>),
    Wildcard(Wildcard),
}

#[derive(Debug)]
pub(crate) struct ModelGroup {
    pub(crate) compositor: Compositor,
    pub(crate) particles: Vec<Particle>,
    /// Whether it matches no children at all.
    pub(crate) emptiable: bool,
    /// The levels of groups in it, itself included. Within the limit on schema nesting.
    pub(crate) depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compositor {
    Sequence,
    Choice,
    All,
}

#[derive(Debug)]
pub(crate) struct ElementDeclaration {
    pub(crate) label: Label,
    pub(crate) type_id: Id<Type>,
    pub(crate) value: Option<ValueConstraint>,
    pub(crate) nillable: bool,
    pub(crate) is_abstract: bool,
    pub(crate) block: Vec<DerivationMethod>,
    pub(crate) final_for: Vec<DerivationMethod>,
    /// The element that its `substitutionGroup` names.
    pub(crate) head: Option<Id<ElementDeclaration>>,
    pub(crate) identity_constraints: Vec<Id<IdentityConstraint>>,
}

/// A default or fixed value.
#[derive(Clone, Debug)]
pub(crate) struct ValueConstraint {
    pub(crate) fixed: bool,
    pub(crate) literal: Literal,
}

#[derive(Debug)]
pub(crate) struct AttributeDeclaration {
    pub(crate) label: Label,
    pub(crate) type_id: Id<Type>,
    pub(crate) value: Option<ValueConstraint>,
}

#[derive(Clone, Debug)]
pub(crate) struct AttributeUse {
    pub(crate) declaration: Id<AttributeDeclaration>,
    pub(crate) required: bool,
    /// Its own, or else that of the declaration.
    pub(crate) value: Option<ValueConstraint>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct AttributeSet {
    /// No two have the same declaration. Prohibited attributes are left out.
    pub(crate) uses: Vec<AttributeUse>,
    pub(crate) wildcard: Option<Wildcard>,
}

#[derive(Debug)]
pub(crate) struct IdentityConstraint {
    pub(crate) label: Label,
    pub(crate) category: Category,
    /// The alternatives of the selector.
    pub(crate) selector: Vec<XPath>,
    /// The alternatives of each field.
    pub(crate) fields: Vec<Vec<XPath>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Category {
    Unique,
    Key,
    KeyRef(Id<IdentityConstraint>),
}
