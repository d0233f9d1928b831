//! An element of a schema file, and the plain readings of its attributes.
//! They rely on the checks in `syntax`.

use super::files::SchemaFile;
use super::{DerivationMethod, Loaded, Place, XSD_NAMESPACE, is_xsd_namespace};
use crate::base::{InputError, InputErrorKind, Problem};
use crate::standards::datatypes::names::{XmlEdition, is_whitespace, tokens};
use crate::standards::xml::{Element, ElementId, Name};

pub(super) const NAMES: XmlEdition = XmlEdition::Fifth;

#[derive(Clone, Copy)]
pub(super) struct Node<'d> {
    pub(super) file: &'d SchemaFile,
    pub(super) element: Element<'d>,
}

/// Tells apart the nodes of all files.
pub(super) type NodeKey = (usize, ElementId);

pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(is_whitespace)
}

pub(super) fn needs_version_1_1(construct: &str) -> Problem {
    let message = format!("{construct} is part of XML Schema 1.1, and only 1.0 is supported");
    Problem::new(InputErrorKind::Unsupported, message)
}

impl<'d> Node<'d> {
    pub(super) fn key(self) -> NodeKey {
        (self.file.index, self.element.id())
    }

    pub(super) fn tag(self) -> &'d str {
        &self.element.name().local
    }

    pub(super) fn parent(self) -> Option<Self> {
        self.element
            .parent()
            .map(|element| Self { element, ..self })
    }

    pub(super) fn parent_tag(self) -> &'d str {
        self.parent().map_or("", Self::tag)
    }

    pub(super) fn is_top_level(self) -> bool {
        matches!(self.parent_tag(), "schema" | "redefine")
    }

    /// The child elements, annotations aside.
    pub(super) fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        let children = self
            .element
            .child_elements()
            .map(move |element| Self { element, ..self });
        children.filter(|child| child.tag() != "annotation")
    }

    /// The first child with one of these tags.
    pub(super) fn child(self, tags: &[&str]) -> Option<Self> {
        self.children().find(|child| tags.contains(&child.tag()))
    }

    /// An attribute's value, without whitespace around it.
    pub(super) fn get(self, attribute: &str) -> Option<&'d str> {
        self.element.attribute(attribute).map(trim)
    }

    pub(super) fn flag(self, attribute: &str) -> bool {
        matches!(self.get(attribute), Some("true" | "1"))
    }

    /// Those of `possible` that `block` or `final` names, or else the file's default for it.
    pub(super) fn derivations(
        self,
        attribute: &str,
        possible: &[DerivationMethod],
    ) -> Vec<DerivationMethod> {
        let default = || self.file.root().get(&format!("{attribute}Default"));
        let words = self.get(attribute).or_else(default).unwrap_or_default();
        let named = |derivation: &DerivationMethod| {
            let name = match derivation {
                DerivationMethod::Extension => "extension",
                DerivationMethod::Restriction => "restriction",
                DerivationMethod::Substitution => "substitution",
                DerivationMethod::List => "list",
                DerivationMethod::Union => "union",
            };
            tokens(words).any(|word| word == "#all" || word == name)
        };
        possible.iter().copied().filter(named).collect()
    }

    /// The name that this node declares.
    pub(super) fn declared_name(self) -> Option<Name> {
        let local = self.get("name")?.into();
        let default_form = match self.tag() {
            _ if self.is_top_level() => Some("qualified"),
            "element" => self.file.root().get("elementFormDefault"),
            "attribute" => self.file.root().get("attributeFormDefault"),
            _ => Some("qualified"),
        };
        let qualified = self.get("form").or(default_form) == Some("qualified");
        let namespace = if qualified {
            self.file.namespace.clone()
        } else {
            "".into()
        };
        Some(Name { namespace, local })
    }

    /// The name that `qname`, found in `attribute`, refers to.
    pub(super) fn expand(self, attribute: &str, qname: &str) -> Loaded<Name> {
        let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
        let namespace = match self.element.scope().lookup(prefix) {
            Some(namespace) if is_xsd_namespace(namespace) => XSD_NAMESPACE.into(),
            Some(namespace) => namespace.into(),
            None if !prefix.is_empty() => {
                return Err(self.fault(
                    attribute,
                    format!("the prefix \"{prefix}\" is not declared"),
                ));
            }
            None if self.file.is_chameleon => self.file.namespace.clone(),
            None => "".into(),
        };
        Ok(Name {
            namespace,
            local: local.into(),
        })
    }

    pub(super) fn place(self) -> Place {
        Place {
            source: self.file.document.source().clone(),
            span: self.element.start_tag(),
        }
    }

    pub(super) fn report(self, problem: impl Into<Problem>) -> InputError {
        self.element.report(problem)
    }

    /// An error about an attribute, or about the start tag if there is no such attribute.
    pub(super) fn fault(self, attribute: &str, problem: impl Into<Problem>) -> InputError {
        match self
            .element
            .attributes()
            .find(|found| found.name().is("", attribute))
        {
            Some(found) => self.file.document.source().report(found.span(), problem),
            None => self.report(problem),
        }
    }
}
