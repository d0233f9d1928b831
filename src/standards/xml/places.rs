//! The places and the names of an XML document, for messages about its term.

use std::ops::Range;

use super::{Attribute, Child, Document, Element, ElementId, XML_NAMESPACE};
use crate::base::{InputError, Problem, Source};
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

    fn source(&self) -> &Source {
        self.document.source()
    }

    fn regions(&self, store: &Store) -> Vec<Region> {
        let mut regions = Vec::new();
        for (element, &term) in self.document.elements().zip(&self.elements) {
            regions.push((term, element.region()));
            let arguments = store.as_construct(term).map_or(&[][..], |found| found.1);
            let mut texts = element.children().filter_map(|child| match child {
                Child::Text(text) => Some(text),
                Child::Element(_) => None,
            });
            for &part in arguments.iter().flat_map(|argument| store.items(argument)) {
                let span = match (store.as_text(part), store.as_construct(part)) {
                    (Some(value), _) => texts.find(|it| it.value() == value).map(|it| it.span()),
                    (_, Some((_, [_, _]))) => self
                        .follow(store, start_of(element), Move::Part(part))
                        .map(|spot| self.span(spot)),
                    _ => None,
                };
                regions.extend(span.map(|span| (part, self.document.in_source(span))));
            }
        }
        regions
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
