//! XML documents as terms of MSL.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::maker::{Forms, Maker};
use crate::formats::InputError;
use crate::formats::xml::{Child, Document};
use crate::formats::xsd::SymbolSpace;
use crate::term::{Store, Term};

impl Forms {
    /// Whether the rules are `rules/msl`, or build on them.
    pub(crate) fn are_msl(&self) -> bool {
        self.has("d ::= x[t ∋ d]")
    }

    /// The term of each element, in document order. Attributes and children keep their order too.
    pub(crate) fn elements(
        &self,
        store: &mut Store,
        document: &Document,
    ) -> Result<Vec<Term>, InputError> {
        let mut maker = Maker::new(self, store);
        let [element_names, attribute_names] =
            [SymbolSpace::Element, SymbolSpace::Attribute].map(|space| {
                let names = document.names().iter();
                Vec::from_iter(names.map(|name| maker.expanded(space, name)))
            });
        let entities = document.unparsed_entities().iter();
        let entities = Vec::from_iter(entities.map(|name| maker.store.string(name)));
        let entities = maker.store.union(&entities);
        let node = maker.form("d ::= x[d]");
        let element_form = maker.form("el ::= x[d; d; cx]");

        let mut contexts = FxHashMap::default();
        let mut terms = vec![Term::EMPTY_SEQUENCE; document.elements().len()];
        let mut items = SmallVec::<[Term; 16]>::new();
        for element in document.elements().rev() {
            let scope = element.scope();
            let context = *contexts
                .entry(scope.id())
                .or_insert_with(|| maker.context(scope.bindings().into_iter(), entities));
            let store = &mut *maker.store;
            items.clear();
            for attribute in element.attributes() {
                let name = attribute_names[attribute.name_id().0 as usize];
                let parts = [name, store.string(attribute.value())];
                items.push(store.construct(node, &parts));
            }
            let attributes = items.len();
            for child in element.children() {
                items.push(match child {
                    Child::Text(text) => store.string(text.value()),
                    Child::Element(child) => terms[child.id().0 as usize],
                });
            }
            let parts = [
                element_names[element.name_id().0 as usize],
                store.concatenate(&items[..attributes]),
                store.concatenate(&items[attributes..]),
                context,
            ];
            terms[element.id().0 as usize] = store.construct(element_form, &parts);
        }
        maker.finish().map(|_| terms)
    }
}
