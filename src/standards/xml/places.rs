//! The places and the names of an XML document, for messages about its term.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Attribute, Child, Document, Element, ElementId, XML_NAMESPACE};
use crate::base::{InputError, Problem};
use crate::logic::term::{Store, Term};
use crate::search::explain::{Move, Part, Places, Region, Spot};

/// Terms are read by shape: a name is a namespace and a local name, an attribute a name and a value.
pub(crate) struct XmlPlaces {
    pub(crate) document: Document,
    /// The term of each element, in document order.
    pub(crate) elements: Vec<Term>,
}

/// The local name may be paired with a symbol space.
pub(crate) fn name_of(store: &Store, term: Term) -> Option<(&str, &str)> {
    let &[namespace, local] = store.as_construct(term)?.1 else {
        return None;
    };
    let local = match store.as_construct(local) {
        Some((_, &[_, local])) => local,
        _ => local,
    };
    store.as_text(namespace).zip(store.as_text(local))
}

/// The characters of an attribute's value that its label has.
const LONGEST_VALUE: usize = 16;

fn attribute_label(attribute: Attribute) -> String {
    let (name, value) = (attribute.qname(), attribute.value());
    match value.char_indices().nth(LONGEST_VALUE) {
        Some((end, _)) => format!("@{name}=\"{}…\"", &value[..end]),
        None => format!("@{name}=\"{value}\""),
    }
}

/// The terms of an element's `count` attributes, which come before its children, by their names.
fn attribute_terms(store: &Store, element: Term, count: usize) -> FxHashMap<(&str, &str), Term> {
    let arguments = store.as_construct(element).map_or(&[][..], |found| found.1);
    let parts = arguments.iter().flat_map(|argument| store.items(argument));
    let named = parts.filter_map(|&part| match store.as_construct(part)?.1 {
        &[name, _] => Some((name_of(store, name)?, part)),
        _ => None,
    });
    Vec::from_iter(named.take(count))
        .into_iter()
        .rev()
        .collect()
}

fn start_of(element: Element) -> Spot {
    Spot {
        node: element.id().0 as usize,
        part: Part::Start,
    }
}

impl XmlPlaces {
    fn element(&self, spot: Spot) -> Element<'_> {
        self.document.element(ElementId(spot.node as u32))
    }

    fn attribute(&self, spot: Spot) -> Option<Attribute<'_>> {
        match spot.part {
            Part::Attribute(at) => self.element(spot).attributes().nth(at),
            _ => None,
        }
    }

    fn span(&self, spot: Spot) -> Range<usize> {
        let element = self.element(spot);
        let span = match spot.part {
            Part::Start => None,
            Part::End => Some(element.end_tag()),
            Part::Attribute(_) => self.attribute(spot).map(Attribute::span),
            Part::Text(at) => match element.children().nth(at) {
                Some(Child::Text(text)) => Some(self.trimmed(text.span())),
                _ => None,
            },
        };
        span.unwrap_or_else(|| element.start_tag())
    }

    /// Each element and each attribute. `others` has a second term for each element, or is empty.
    pub(crate) fn regions_with(&self, store: &Store, others: &[Term]) -> Vec<Region<'_>> {
        let (mut regions, mut positions) = (Vec::new(), Vec::new());
        for (at, (element, &term)) in self.document.elements().zip(&self.elements).enumerate() {
            let (source, tag) = self.document.locate(element.start_tag());
            let (last, end) = self.document.locate(element.end_tag());
            let own = regions.len();
            positions.push(own);
            regions.push(Region {
                terms: [term].into_iter().chain(others.get(at).copied()).collect(),
                parent: element.parent().map(|it| positions[it.id().0 as usize]),
                label: format!("<{}>", element.qname()),
                source,
                span: tag.start..if Arc::ptr_eq(source, last) {
                    end.end.max(tag.end)
                } else {
                    tag.end
                },
            });
            let terms = attribute_terms(store, term, element.attributes().len());
            for attribute in element.attributes() {
                let (name, (source, span)) =
                    (attribute.name(), self.document.locate(attribute.span()));
                // XML Schema's own attributes go by their prefix in terms.
                let term = [&*name.namespace, "xsi"]
                    .into_iter()
                    .find_map(|it| terms.get(&(it, &*name.local)));
                regions.push(Region {
                    terms: term.into_iter().copied().collect(),
                    parent: Some(own),
                    label: attribute_label(attribute),
                    source,
                    span,
                });
            }
        }
        regions
    }

    fn trimmed(&self, span: Range<usize>) -> Range<usize> {
        let (source, local) = self.document.locate(span.clone());
        let text = &source.text()[local];
        let start = span.start + text.len() - text.trim_ascii_start().len();
        match text.trim_ascii().len() {
            0 => span,
            length => start..start + length,
        }
    }
}

impl Places for XmlPlaces {
    fn follow(&self, store: &Store, from: Spot, step: Move) -> Option<Spot> {
        let element = self.element(from);
        let part = match step {
            Move::End => Part::End,
            Move::Child(at) => match element.children().nth(at)? {
                Child::Element(child) => return Some(start_of(child)),
                Child::Text(_) => Part::Text(at),
            },
            Move::Part(term) => match store.as_construct(term)?.1 {
                &[name, _] => {
                    let (namespace, local) = name_of(store, name)?;
                    let mut attributes = element.attributes();
                    Part::Attribute(attributes.position(|it| it.name().is(namespace, local))?)
                }
                _ => {
                    let is_it = |child: &Element| self.elements[child.id().0 as usize] == term;
                    return element.child_elements().find(is_it).map(start_of);
                }
            },
        };
        Some(Spot { part, ..from })
    }

    fn report(&self, spot: Spot, problem: Problem) -> InputError {
        self.document.report(self.span(spot), problem)
    }

    fn regions(&self, store: &Store) -> Vec<Region<'_>> {
        self.regions_with(store, &[])
    }

    fn prefixes(&self) -> Vec<(&str, &str)> {
        let (mut seen, mut prefixes) = (vec![false; self.document.names().len()], Vec::new());
        for element in self.document.elements() {
            let own = (element.name_id(), element.name(), element.qname());
            let others = element
                .attributes()
                .map(|it| (it.name_id(), it.name(), it.qname()));
            for (id, name, written) in [own].into_iter().chain(others) {
                if !std::mem::replace(&mut seen[id.0 as usize], true) {
                    prefixes.push((
                        &*name.namespace,
                        written.split_once(':').map_or("", |it| it.0),
                    ));
                }
            }
        }
        prefixes.extend(
            self.document
                .root()
                .scope()
                .bindings()
                .into_iter()
                .map(|it| (it.1, it.0)),
        );
        prefixes.push((XML_NAMESPACE, "xml"));
        prefixes
    }

    /// A snippet is one line, so it may show neither the element's name nor where its tag ends.
    fn related(&self, spot: Spot) -> Vec<InputError> {
        let element = self.element(spot);
        let ((source, tag), name) = (self.document.locate(element.start_tag()), element.qname());
        let (offset, words) = match spot.part {
            Part::Start | Part::Attribute(_) => (
                tag.end - 1,
                format!("the start tag of \"{name}\" ends here"),
            ),
            Part::Text(_) | Part::End => (tag.start, format!("\"{name}\" starts here")),
        };
        let (file, span) = self.document.locate(self.span(spot));
        let is_elsewhere = file.path() != source.path()
            || file.position(span.start).line != source.position(offset).line;
        Vec::from_iter(is_elsewhere.then(|| source.report_at(offset, words)))
    }

    /// A name that the document has here is spelled as it is there, any other by the prefixes in scope.
    fn spell(&self, store: &Store, spot: Spot, term: Term, manner: &str) -> Option<String> {
        if manner.contains("place") {
            let first = self.elements.iter().position(|&it| it == term)?;
            let tag = self.document.element(ElementId(first as u32)).start_tag();
            let (source, span) = self.document.locate(tag);
            return Some(source.describe(span.start));
        }
        let (namespace, local) = name_of(store, term)?;
        let (element, is_attribute) = (self.element(spot), manner.contains("attribute"));
        let written = if is_attribute {
            let mut attributes = element.attributes();
            let attribute = attributes.find(|it| it.name().is(namespace, local));
            attribute.map(Attribute::qname)
        } else {
            let mut near = [element].into_iter().chain(element.parent());
            near.find(|it| it.name().is(namespace, local))
                .map(Element::qname)
        };
        let bindings = element.scope().bindings();
        let default = bindings.get("").filter(|_| !is_attribute);
        let mut prefixes = bindings.iter().chain([(&"xml", &XML_NAMESPACE)]);
        let prefix = prefixes.find(|(prefix, bound)| !prefix.is_empty() && **bound == namespace);
        let is_parents_default = element
            .parent()
            .is_some_and(|parent| parent.scope().lookup("").unwrap_or_default() == namespace);
        Some(match (written, prefix) {
            (Some(written), _) => written.to_owned(),
            _ if default.copied().unwrap_or_default() == namespace => local.to_owned(),
            (_, Some((prefix, _))) => format!("{prefix}:{local}"),
            // A stray element may have changed the default namespace that its siblings are in.
            _ if !is_attribute && *local != *element.name().local && is_parents_default => {
                local.to_owned()
            }
            _ => format!("{{{namespace}}}{local}"),
        })
    }
}
