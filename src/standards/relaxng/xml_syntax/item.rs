//! One element of a schema: its attributes, its text and what it inherits.

use crate::base::{InputError, InputLimits};
use crate::standards::datatypes::names::{XmlEdition, is_whitespace};
use crate::standards::relaxng::NAMESPACE;
use crate::standards::relaxng::syntax::{NamesKind, Ns, breaks, check_library};
use crate::standards::xml::{Child, Document, Element};

pub(super) type InputResult<T> = Result<T, InputError>;

/// An element of the RELAX NG namespace, with what it inherits.
#[derive(Clone)]
pub(super) struct Item<'d> {
    pub(super) element: Element<'d>,
    pub(super) ns: Ns,
    pub(super) library: &'d str,
    depth: usize,
}

impl<'d> Item<'d> {
    pub(super) fn root(document: &'d Document, limits: &InputLimits) -> InputResult<Self> {
        let element = document.root();
        let outside = Item {
            element,
            ns: None,
            library: "",
            depth: 0,
        };
        if *element.name().namespace != *NAMESPACE {
            return outside.incorrect(format!(
                "`{}` is not in the namespace {NAMESPACE}",
                element.qname()
            ));
        }
        outside.enter(element, limits)
    }

    pub(super) fn local(&self) -> &'d str {
        &self.element.name().local
    }

    pub(super) fn incorrect<T>(&self, message: impl AsRef<str>) -> InputResult<T> {
        Err(self.element.report(breaks("3", message)))
    }

    pub(super) fn misplaced<T>(&self, expected: &str) -> InputResult<T> {
        self.incorrect(format!("expected {expected}, found `{}`", self.local()))
    }

    /// Checks the attributes of a child, and works out its `ns` and `datatypeLibrary`.
    pub(super) fn enter(&self, element: Element<'d>, limits: &InputLimits) -> InputResult<Self> {
        let mut item = Self {
            element,
            depth: self.depth + 1,
            ..self.clone()
        };
        limits
            .check_schema_nesting(item.depth)
            .map_err(|problem| element.report(problem))?;
        for attribute in element.attributes() {
            match (
                &*attribute.name().namespace,
                &*attribute.name().local,
                item.local(),
            ) {
                ("", "ns", _) => item.ns = Some(attribute.value().into()),
                ("", "datatypeLibrary", _) => {
                    item.library = attribute.value();
                    check_library(item.library).map_err(|problem| element.report(problem))?;
                }
                (
                    "",
                    "name",
                    "element" | "attribute" | "ref" | "parentRef" | "param" | "define",
                )
                | ("", "type", "data" | "value")
                | ("", "href", "externalRef" | "include")
                | ("", "combine", "start" | "define") => {}
                ("" | NAMESPACE, _, local) => {
                    return item.incorrect(format!(
                        "`{local}` can't have the attribute `{}`",
                        attribute.qname()
                    ));
                }
                _ => {}
            }
        }
        Ok(item)
    }

    pub(super) fn required(&self, name: &str) -> InputResult<&'d str> {
        match self.element.attribute(name) {
            Some(value) => Ok(value),
            None => self.incorrect(format!("`{}` needs the attribute `{name}`", self.local())),
        }
    }

    pub(super) fn ncname(&self, attribute: &str) -> InputResult<String> {
        match self.required(attribute)?.trim_matches(is_whitespace) {
            name if XmlEdition::Early.is_ncname(name) => Ok(name.to_owned()),
            other => self.incorrect(format!("the {attribute} \"{other}\" is not an NCName")),
        }
    }

    /// The content of `name`, `value` or `param`.
    pub(super) fn text(&self) -> InputResult<&'d str> {
        self.element
            .children()
            .try_fold("", |_, child| match child {
                Child::Text(text) => Ok(text.value()),
                Child::Element(_) => {
                    self.incorrect(format!("`{}` can't contain elements", self.local()))
                }
            })
    }

    pub(super) fn qualified_name(&self, written: &str, default: Ns) -> InputResult<NamesKind> {
        let qname = written.trim_matches(is_whitespace);
        if !XmlEdition::Early.is_qname(qname) {
            return self.incorrect(format!("the name \"{qname}\" is not a QName"));
        }
        let Some((prefix, local)) = qname.split_once(':') else {
            return Ok(NamesKind::Name(default, qname.into()));
        };
        match self.element.scope().lookup(prefix) {
            Some(namespace) => Ok(NamesKind::Name(Some(namespace.into()), local.into())),
            None => Err(self.element.report(breaks(
                "4.10",
                format!("the prefix `{prefix}` is not declared"),
            ))),
        }
    }
}

/// The optional `except` that ends the children of an item.
pub(super) fn except<'c, 'd>(
    item: &Item,
    children: &'c [Item<'d>],
) -> InputResult<Option<&'c Item<'d>>> {
    match children {
        [first, rest @ ..] if first.local() == "except" => {
            no_more(item, rest).map(|()| Some(first))
        }
        _ => no_more(item, children).map(|()| None),
    }
}

pub(super) fn no_more(item: &Item, rest: &[Item]) -> InputResult<()> {
    rest.first().map_or(Ok(()), |extra| {
        extra.misplaced(&format!("the end of `{}`", item.local()))
    })
}
