//! A document as a tree that remembers which node of the blueprint gave each part, and its text.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::{Blueprint, NodeId};
use crate::base::deep;
use crate::standards::xml::{Name, XML_NAMESPACE};

/// A line is broken before an attribute that would end past this column.
const WIDTH: usize = 100;
/// Deeper elements are indented no further.
const DEEPEST_INDENT: usize = 40;

#[derive(Clone, Copy)]
pub(crate) enum Child {
    /// By its position among the draft's elements.
    Element(usize),
    /// By its position among the draft's texts.
    Text(usize),
}

#[derive(Clone)]
pub(crate) struct DraftElement {
    /// Its position among the blueprint's plans.
    pub(crate) plan: usize,
    pub(crate) name: Name,
    /// Each with the position of its value among the draft's texts.
    pub(crate) attributes: Vec<(Name, usize)>,
    pub(crate) children: Vec<Child>,
}

#[derive(Clone, Default)]
pub(crate) struct Draft {
    /// Children come before their parents, so the root is last.
    pub(crate) elements: Vec<DraftElement>,
    /// Each with the node that it was made for.
    pub(crate) texts: Vec<(String, NodeId)>,
    /// Whether some value refers to an ID.
    pub(crate) has_references: bool,
    /// Whether some value is one.
    pub(super) has_ids: bool,
    /// The nodes that it is the first to use.
    pub(super) novelties: Vec<NodeId>,
    /// What it was made to use.
    pub(super) target: Option<NodeId>,
}

impl Draft {
    /// The document, with each element on a line of its own where that adds no text to mixed content.
    pub(super) fn write(&self, blueprint: &Blueprint) -> String {
        let Some(root) = self.elements.last() else {
            return String::new();
        };
        let has_bare_names =
            blueprint.has_bare_names || self.elements.iter().any(|it| it.name.namespace.is_empty());
        let mut attributes = self.elements.iter().flat_map(|it| &it.attributes);
        let needs_prefix = *root.name.namespace == *XML_NAMESPACE
            || attributes.any(|it| it.0.namespace == root.name.namespace);
        let is_default = !has_bare_names && !needs_prefix;
        let mut writer = Writer {
            draft: self,
            blueprint,
            default: if is_default { &root.name.namespace } else { "" },
            text: String::new(),
        };
        writer.element(root, &writer.declarations(), Some(0));
        writer.text + "\n"
    }
}

struct Writer<'a> {
    draft: &'a Draft,
    blueprint: &'a Blueprint,
    /// The default namespace.
    default: &'a str,
    text: String,
}

impl<'a> Writer<'a> {
    /// The root's attributes for the prefixes that names and values use.
    fn declarations(&self) -> Vec<(String, &'a str)> {
        let mut used = BTreeSet::new();
        for element in &self.draft.elements {
            used.extend(Some(&*element.name.namespace).filter(|&it| it != self.default));
            used.extend(element.attributes.iter().map(|it| &*it.0.namespace));
        }
        let tokens = self.draft.texts.iter().flat_map(|it| it.0.split(' '));
        let in_values = BTreeSet::from_iter(tokens.filter_map(|it| Some(it.split_once(':')?.0)));
        let prefixed = (self.blueprint.prefixes.iter())
            .filter(|it| used.contains(&**it.0) || in_values.contains(&**it.1))
            .filter(|it| it.1 != "xml")
            .map(|(namespace, prefix)| (format!("xmlns:{prefix}"), &**namespace));
        let default = (!self.default.is_empty()).then(|| ("xmlns".to_owned(), self.default));
        default.into_iter().chain(prefixed).collect()
    }

    fn prefixed(&self, name: &Name) -> String {
        match self.blueprint.prefixes.get(&name.namespace) {
            Some(prefix) => format!("{prefix}:{}", name.local),
            None => name.local.to_string(),
        }
    }

    fn new_line(&mut self, depth: usize) {
        let _ = write!(self.text, "\n{:1$}", "", 2 * depth.min(DEEPEST_INDENT));
    }

    /// `depth` is `None` within mixed content.
    fn element(
        &mut self,
        element: &DraftElement,
        declarations: &[(String, &str)],
        depth: Option<usize>,
    ) {
        let draft = self.draft;
        let tag = match *element.name.namespace == *self.default {
            true => element.name.local.to_string(),
            false => self.prefixed(&element.name),
        };
        self.text += &format!("<{tag}");
        let own = element.attributes.iter();
        let own = Vec::from_iter(own.map(|it| (self.prefixed(&it.0), &*draft.texts[it.1].0)));
        for (at, (name, value)) in declarations.iter().chain(&own).enumerate() {
            let column = self.text.len() - self.text.rfind('\n').unwrap_or(0);
            match at > 0 && column + name.len() + value.len() > WIDTH {
                true => self.new_line(depth.unwrap_or(0) + 2),
                false => self.text.push(' '),
            }
            self.text += &format!("{name}=\"{}\"", escaped(value));
        }
        if element.children.is_empty() {
            return self.text += "/>";
        }
        self.text.push('>');
        let depth = depth.filter(|_| {
            element
                .children
                .iter()
                .all(|it| matches!(it, Child::Element(_)))
        });
        let mut follows_text = false;
        for &child in &element.children {
            depth.inspect(|depth| self.new_line(depth + 1));
            match child {
                Child::Element(at) => {
                    deep(|| self.element(&draft.elements[at], &[], depth.map(|it| it + 1)));
                }
                Child::Text(at) => {
                    self.text.extend(follows_text.then_some(' '));
                    self.text += &escaped(&draft.texts[at].0);
                }
            }
            follows_text = matches!(child, Child::Text(_));
        }
        depth.inspect(|&depth| self.new_line(depth));
        self.text += &format!("</{tag}>");
    }
}

/// For content and for attributes alike. Control characters become references, which a parser leaves as they are.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        c if c.is_control() => format!("&#{};", u32::from(c)),
        c => c.to_string(),
    };
    text.chars().map(escape).collect()
}
