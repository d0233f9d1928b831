//! XML documents as the plain trees of `rules/xml`, which the rules of a format are about.

use std::collections::VecDeque;

use smallvec::SmallVec;

use crate::base::InputError;
use crate::language::RuleSet;
use crate::language::vocabulary;
use crate::logic::term::{ConstructorId, Store, Term};
use crate::search::explain::{Move, Part, Spot};
use crate::standards::xml::{Child, Document, Element, ElementId, Name};

#[derive(Clone, Copy)]
pub(crate) struct TreeModel {
    qualified: ConstructorId,
    attribute: ConstructorId,
    element: ConstructorId,
}

/// The terms of one document.
pub(crate) struct Tree {
    model: TreeModel,
    /// The term of each of its names, as that of an attribute.
    attribute_names: Vec<Term>,
    /// The term of each element, in document order.
    pub(crate) elements: Vec<Term>,
}

/// The children that a tree has, each with its index among all.
fn content(element: Element<'_>) -> impl Iterator<Item = (usize, Child<'_>)> {
    element.children().enumerate().filter(
        |(_, child)| !matches!(child, Child::Text(text) if text.value().trim_ascii().is_empty()),
    )
}

impl TreeModel {
    pub(crate) fn of(set: &RuleSet) -> Result<Self, InputError> {
        let form = |key| vocabulary::constructor(set, key);
        Ok(TreeModel {
            qualified: form("Q ::= {S}J")?,
            attribute: form("A ::= Q=\"S\"")?,
            element: form("N ::= <Q As> Ns </>")?,
        })
    }

    fn name(&self, store: &mut Store, name: &Name, implied: &str) -> Term {
        let local = store.identifier(&name.local);
        if *name.namespace == *implied {
            return local;
        }
        let namespace = store.string(&name.namespace);
        store.construct(self.qualified, &[namespace, local])
    }

    pub(crate) fn read(self, store: &mut Store, document: &Document) -> Tree {
        let [element_names, attribute_names] =
            [&*document.root().name().namespace, ""].map(|implied| {
                let names = document.names().iter();
                Vec::from_iter(names.map(|name| self.name(store, name, implied)))
            });
        let mut elements = vec![Term::EMPTY_SEQUENCE; document.elements().len()];
        let mut parts = SmallVec::<[Term; 16]>::new();
        for element in document.elements().rev() {
            parts.clear();
            parts.extend(element.attributes().map(|attribute| {
                let name = attribute_names[attribute.name_id().0 as usize];
                let value = store.string(attribute.value());
                store.construct(self.attribute, &[name, value])
            }));
            let attributes = store.union(&parts);
            parts.clear();
            parts.extend(content(element).map(|(_, child)| match child {
                Child::Element(child) => elements[child.id().0 as usize],
                Child::Text(text) => store.string(text.value()),
            }));
            let name = element_names[element.name_id().0 as usize];
            let parts = [name, attributes, store.concatenate(&parts)];
            elements[element.id().0 as usize] = store.construct(self.element, &parts);
        }
        Tree {
            model: self,
            attribute_names,
            elements,
        }
    }
}

impl Tree {
    /// Where a move leads in `document`. An element is sought among all descendants, the nearest first.
    pub(crate) fn follow(
        &self,
        store: &Store,
        document: &Document,
        from: Spot,
        step: Move,
    ) -> Option<Spot> {
        let element = document.element(ElementId(from.node as u32));
        let start_of = |element: Element| Spot {
            node: element.id().0 as usize,
            part: Part::Start,
        };
        let part = match step {
            Move::End => Part::End,
            Move::Child(at) => match content(element).nth(at)? {
                (_, Child::Element(child)) => return Some(start_of(child)),
                (index, Child::Text(_)) => Part::Text(index),
            },
            Move::Part(term) => match store.as_construct(term)? {
                (form, &[name, _]) if form == self.model.attribute => {
                    let mut names = element.attributes().map(|it| it.name_id().0 as usize);
                    Part::Attribute(names.position(|id| self.attribute_names[id] == name)?)
                }
                (form, _) if form == self.model.element => {
                    return self.descendant(element, term).map(start_of);
                }
                _ => return None,
            },
        };
        Some(Spot { part, ..from })
    }

    fn descendant<'d>(&self, top: Element<'d>, term: Term) -> Option<Element<'d>> {
        let mut waiting = VecDeque::from([top]);
        while let Some(element) = waiting.pop_front() {
            if self.elements[element.id().0 as usize] == term {
                return Some(element);
            }
            waiting.extend(element.child_elements());
        }
        None
    }
}
