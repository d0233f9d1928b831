//! An element of a schema file, and the plain readings of its attributes.
//! They rely on the checks in `syntax`.

use super::files::SchemaFile;
use super::syntax::count;
use super::versions::is_for_this_version;
use super::{DerivationMethod, Loaded, Place, XSD_NAMESPACE, is_xsd_namespace};
use crate::base::{InputError, Problem};
use crate::standards::datatypes::names::{XmlEdition, tokens};
use crate::standards::xml::{Element, ElementId};

pub(super) const NAMES: XmlEdition = XmlEdition::Fifth;

#[derive(Clone, Copy)]
pub(super) struct Node<'d> {
    pub(super) file: &'d SchemaFile,
    pub(super) element: Element<'d>,
}

/// An expanded name, in the text of the files.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NameRef<'d> {
    pub(super) namespace: &'d str,
    pub(super) local: &'d str,
}

/// Tells apart the nodes of all files.
pub(super) type NodeKey = (usize, ElementId);

pub(super) fn trim(text: &str) -> &str {
    // XML has no form feed, which is all the other white space that ASCII has.
    text.trim_ascii()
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

    /// Whether conditional inclusion keeps it.
    pub(super) fn is_included(self) -> bool {
        !self.file.has_conditions || is_for_this_version(self.element)
    }

    /// The child elements, but for annotations and what is meant for another version.
    pub(super) fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        let children = self
            .element
            .child_elements()
            .map(move |element| Self { element, ..self });
        children.filter(|child| child.tag() != "annotation" && child.is_included())
    }

    /// The first child with one of these tags.
    pub(super) fn child(self, tags: &[&str]) -> Option<Self> {
        self.children().find(|child| tags.contains(&child.tag()))
    }

    /// An attribute's value, without whitespace around it.
    #[inline]
    pub(super) fn get(self, attribute: &str) -> Option<&'d str> {
        self.element.attribute(attribute).map(trim)
    }

    pub(super) fn flag(self, attribute: &str) -> bool {
        matches!(self.get(attribute), Some("true" | "1"))
    }

    /// `minOccurs` and `maxOccurs`, which is `None` for unbounded.
    pub(super) fn occurrences(self) -> (u64, Option<u64>) {
        let min = self.get("minOccurs").and_then(count).unwrap_or(1);
        (min, self.get("maxOccurs").map_or(Some(1), count))
    }

    /// Those of `possible` that `block` or `final` names, or else the file's default for it.
    pub(super) fn derivations(
        self,
        attribute: &str,
        possible: &[DerivationMethod],
    ) -> Vec<DerivationMethod> {
        let default = || {
            self.file.root().get(if attribute == "block" {
                "blockDefault"
            } else {
                "finalDefault"
            })
        };
        let Some(words) = self.get(attribute).or_else(default) else {
            return Vec::new();
        };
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
    pub(super) fn declared_name(self) -> Option<NameRef<'d>> {
        let local = self.get("name")?;
        let default_form = match self.tag() {
            _ if self.is_top_level() => Some("qualified"),
            "element" => self.file.root().get("elementFormDefault"),
            "attribute" => self.file.root().get("attributeFormDefault"),
            _ => Some("qualified"),
        };
        let qualified = self.get("form").or(default_form) == Some("qualified");
        let namespace = if qualified { &self.file.namespace } else { "" };
        Some(NameRef { namespace, local })
    }

    /// The name that `qname`, found in `attribute`, refers to.
    pub(super) fn expand(self, attribute: &str, qname: &'d str) -> Loaded<NameRef<'d>> {
        let (prefix, local) = match qname.bytes().position(|byte| byte == b':') {
            Some(colon) => (&qname[..colon], &qname[colon + 1..]),
            None => ("", qname),
        };
        let namespace = match self.element.scope().lookup(prefix) {
            Some(namespace) if is_xsd_namespace(namespace) => XSD_NAMESPACE,
            Some(namespace) => namespace,
            None if !prefix.is_empty() => {
                return Err(self.fault(
                    attribute,
                    format!("the prefix \"{prefix}\" is not declared"),
                ));
            }
            None if self.file.is_chameleon => &self.file.namespace,
            None => "",
        };
        Ok(NameRef { namespace, local })
    }

    pub(super) fn place(self) -> Place {
        let (source, span) = self.file.document.locate(self.element.start_tag());
        let source = source.clone();
        Place { source, span }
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
            Some(found) => self.file.document.report(found.span(), problem),
            None => self.report(problem),
        }
    }
}
