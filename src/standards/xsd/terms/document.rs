//! XML documents as terms of MSL.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Repertoire;
use super::maker::{Forms, Maker};
use crate::base::InputError;
use crate::logic::term::{Store, Term};
use crate::standards::datatypes::names::is_whitespace;
use crate::standards::xml::{Child, Document, Element, Name};
use crate::standards::xsd::{SymbolSpace, XSI_NAMESPACES, is_xsd_namespace};

const NODE: &str = "d ::= x[d]";

/// The terms of a document's names, by `NameId`.
struct Names {
    elements: Vec<Term>,
    attributes: Vec<Term>,
}

impl Forms {
    /// Whether the rules are `rules/msl`, or build on them.
    pub(crate) fn are_msl(&self) -> bool {
        self.has("d ::= x[t ∋ d]")
    }

    /// The term of each element, in document order.
    pub(crate) fn elements(
        &self,
        store: &mut Store,
        document: &Document,
    ) -> Result<Vec<Term>, InputError> {
        let mut maker = Maker::new(self, store);
        let mut in_space = |space| {
            let names = document.names().iter();
            Vec::from_iter(names.map(|name| maker.expanded(space, name)))
        };
        let names = Names {
            elements: in_space(SymbolSpace::Element),
            attributes: in_space(SymbolSpace::Attribute),
        };
        let mut terms = vec![Term::EMPTY_SEQUENCE; document.elements().len()];
        match self.dialect() {
            Repertoire::XmlSchema => maker.xml_elements(document, &names, &mut terms),
            Repertoire::Paper => {
                for element in document.elements().rev() {
                    terms[element.id().0 as usize] = maker.paper_element(element, &names, &terms);
                }
            }
        }
        maker.finish().map(|_| terms)
    }
}

impl Maker<'_> {
    /// Each element has its context, and its attributes and children in their order.
    fn xml_elements(&mut self, document: &Document, names: &Names, terms: &mut [Term]) {
        let entities = document.unparsed_entities().iter();
        let entities = Vec::from_iter(entities.map(|name| self.store.string(name)));
        let entities = self.store.union(&entities);
        let (attribute_form, element_form) = (self.form(NODE), self.form("el ::= x[d; d; cx]"));
        let mut contexts = FxHashMap::default();
        let mut items = SmallVec::<[Term; 16]>::new();
        for element in document.children_first() {
            let scope = element.scope();
            let context = *contexts
                .entry(scope.id())
                .or_insert_with(|| self.context(scope.bindings().into_iter(), entities));
            let store = &mut *self.store;
            items.clear();
            for attribute in element.attributes() {
                let name = names.attributes[attribute.name_id().0 as usize];
                let parts = [name, store.string(attribute.value())];
                items.push(store.construct(attribute_form, &parts));
            }
            let attributes = items.len();
            for child in element.children() {
                items.push(match child {
                    Child::Text(text) => store.string(text.value()),
                    Child::Element(child) => terms[child.id().0 as usize],
                });
            }
            let parts = [
                names.elements[element.name_id().0 as usize],
                store.concatenate(&items[..attributes]),
                store.concatenate(&items[attributes..]),
                context,
            ];
            terms[element.id().0 as usize] = store.construct(element_form, &parts);
        }
    }

    /// `xsi:type` comes first. The other `xsi` attributes, and white space beside an element, are left out.
    fn paper_element(&mut self, element: Element, names: &Names, terms: &[Term]) -> Term {
        let mut items = Vec::new();
        for attribute in element.attributes() {
            let Name { namespace, local } = attribute.name();
            let is_instance = XSI_NAMESPACES.contains(&&**namespace);
            if is_instance && &**local == "type" {
                let name = self.instance_type(element, attribute.value().trim_ascii());
                items.insert(0, self.make("d ::= @xsi:type[t]", &[name]));
            } else if !is_instance {
                let name = names.attributes[attribute.name_id().0 as usize];
                let value = self.characters(attribute.value());
                items.push(self.make(NODE, &[name, value]));
            }
        }
        let has_elements = element.child_elements().next().is_some();
        for child in element.children() {
            match child {
                Child::Element(child) => items.push(terms[child.id().0 as usize]),
                Child::Text(text) if has_elements && text.value().chars().all(is_whitespace) => {}
                Child::Text(text) => items.push(self.characters(text.value())),
            }
        }
        if element.children().len() == 0 {
            items.push(self.characters(""));
        }
        let name = names.elements[element.name_id().0 as usize];
        let content = self.store.concatenate(&items);
        self.make(NODE, &[name, content])
    }

    fn characters(&mut self, text: &str) -> Term {
        let text = self.store.string(text);
        self.make("d ::= chars(c)", &[text])
    }

    fn instance_type(&mut self, element: Element, qname: &str) -> Term {
        let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
        let (namespace, local) = match element.scope().lookup(prefix) {
            Some(namespace) if is_xsd_namespace(namespace) => return self.paper_type(local),
            Some(namespace) => (namespace, local),
            // With its unbound prefix, it is the name of no type.
            None => ("", qname),
        };
        let (namespace, local) = (namespace.into(), local.into());
        self.expanded(SymbolSpace::Type, &Name { namespace, local })
    }
}
