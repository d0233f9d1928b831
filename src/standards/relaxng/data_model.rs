//! XML documents as terms, in the data model of section 2 of RELAX NG.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::InputError;
use crate::language::RuleSet;
use crate::language::vocabulary;
use crate::logic::term::{ConstructorId, Store, Term};
use crate::standards::xml::{Child, Document, Name};

pub(crate) struct DataModel {
    name: ConstructorId,
    scope: ConstructorId,
    prefix: ConstructorId,
    attribute: ConstructorId,
    element: ConstructorId,
}

impl DataModel {
    pub(crate) fn of(set: &RuleSet) -> Result<Self, InputError> {
        let form = |key| vocabulary::constructor(set, key);
        Ok(DataModel {
            element: form("e ::= element(n, cx, a, m)")?,
            attribute: form("att ::= attribute(n, s)")?,
            name: form("n ::= name(u, ln)")?,
            scope: form("cx ::= scope(u, pm, ss)")?,
            prefix: form("pm ::= ln ↦ u")?,
        })
    }

    pub(crate) fn name(&self, store: &mut Store, name: &Name) -> Term {
        let parts = [store.string(&name.namespace), store.string(&name.local)];
        store.construct(self.name, &parts)
    }

    /// The context with these bindings, in which the empty prefix is the default namespace. The
    /// prefix `xml` is always bound, and so is not listed.
    pub(crate) fn context<'a>(
        &self,
        store: &mut Store,
        bindings: impl IntoIterator<Item = (&'a str, &'a str)>,
        entities: Term,
    ) -> Term {
        let (mut default, mut prefixes) = (store.string(""), Vec::new());
        for (prefix, namespace) in bindings.into_iter().filter(|binding| binding.0 != "xml") {
            let pair = [store.string(prefix), store.string(namespace)];
            match prefix {
                "" => default = pair[1],
                _ => prefixes.push(store.construct(self.prefix, &pair)),
            }
        }
        let prefixes = store.union(&prefixes);
        store.construct(self.scope, &[default, prefixes, entities])
    }

    /// The term of each element, in document order.
    pub(crate) fn elements(&self, store: &mut Store, document: &Document) -> Vec<Term> {
        let names: Vec<Term> = document
            .names()
            .iter()
            .map(|name| self.name(store, name))
            .collect();
        let entities: Vec<Term> = document
            .unparsed_entities()
            .iter()
            .map(|name| store.string(name))
            .collect();
        let entities = store.union(&entities);
        let mut contexts = FxHashMap::default();
        let mut terms = vec![Term::EMPTY_SEQUENCE; document.elements().len()];
        let mut parts = SmallVec::<[Term; 16]>::new();
        for element in document.children_first() {
            let scope = element.scope();
            let context = *contexts
                .entry(scope.id())
                .or_insert_with(|| self.context(store, scope.bindings(), entities));
            parts.clear();
            parts.extend(element.attributes().map(|attribute| {
                let value = store.string(attribute.value());
                store.construct(
                    self.attribute,
                    &[names[attribute.name_id().0 as usize], value],
                )
            }));
            let attributes = store.union(&parts);
            parts.clear();
            parts.extend(element.children().map(|child| match child {
                Child::Element(child) => terms[child.id().0 as usize],
                Child::Text(text) => store.string(text.value()),
            }));
            let children = store.concatenate(&parts);
            terms[element.id().0 as usize] = store.construct(
                self.element,
                &[
                    names[element.name_id().0 as usize],
                    context,
                    attributes,
                    children,
                ],
            );
        }
        terms
    }
}
