//! Particles, wildcards and datatypes as MSL's model groups.

use super::{Converter, Repertoire};
use crate::base::deep;
use crate::logic::term::Term;
use crate::standards::datatypes::FacetKind;
use crate::standards::xsd;
use crate::standards::xsd::{
    ANY_SIMPLE_TYPE, Compositor, Id, ModelGroup, Namespaces, Particle, ProcessContents, SimpleType,
    Type, TypeKind, Variety, Wildcard,
};

const CHOICE: &str = "g ::= g | g";

impl Converter<'_> {
    pub(super) fn particle(&mut self, particle: &Particle) -> Term {
        let term = match &particle.term {
            xsd::Term::Element(id) => self.name(&self.schema.elements[*id].label),
            xsd::Term::Group(id) => deep(|| self.group(*id)),
            xsd::Term::Wildcard(wildcard) => self.wildcard(wildcard),
        };
        self.repeat(term, particle.min, particle.max)
    }

    fn group(&mut self, id: Id<ModelGroup>) -> Term {
        if let Some(&known) = self.groups.get(&id.index()) {
            return known;
        }
        let group = &self.schema.groups[id];
        let parts = Vec::from_iter(group.particles.iter().map(|part| self.particle(part)));
        let (form, unit) = match group.compositor {
            Compositor::Sequence => ("g ::= g, g", "ε"),
            Compositor::Choice => (CHOICE, "∅"),
            Compositor::All => ("g ::= g & g", "ε"),
        };
        let nested = self.maker.nest(form, &parts);
        let term = nested.unwrap_or_else(|| self.maker.word("g", unit));
        self.groups.insert(id.index(), term);
        term
    }

    pub(super) fn namespace(&mut self, namespace: &str) -> Term {
        let namespace = self.maker.store.string(namespace);
        self.maker.make("v ::= i:*", &[namespace])
    }

    pub(super) fn wildcard(&mut self, wildcard: &Wildcard) -> Term {
        let (Namespaces::Only(listed) | Namespaces::Except(listed)) = &wildcard.namespaces;
        let listed = Vec::from_iter(listed.iter().map(|namespace| self.namespace(namespace)));
        let listed = self.maker.nest("w ::= w + w", &listed);
        let any = self.maker.word("v", "*:*");
        let names = match (&wildcard.namespaces, listed) {
            (Namespaces::Only(_), Some(listed)) => listed,
            (Namespaces::Except(_), None) => any,
            _ => self
                .maker
                .make("w ::= w ! w", &[any, listed.unwrap_or(any)]),
        };
        if self.dialect == Repertoire::Paper {
            return names;
        }
        let process = match wildcard.process {
            ProcessContents::Strict => "strict",
            ProcessContents::Lax => "lax",
            ProcessContents::Skip => "skip",
        };
        let process = self.maker.word("pc", process);
        self.maker.make("g ::= pc w", &[process, names])
    }

    /// A simple type in terms of the built-in ones, and whether its values may be qualified names.
    pub(super) fn datatype(&mut self, id: Id<Type>) -> (Term, bool) {
        if let Some(&known) = self.datatypes.get(&id.index()) {
            return known;
        }
        let definition = &self.schema.types[id];
        let datatype = match (&definition.kind, &definition.label.place, definition.base) {
            (TypeKind::Simple(simple), Some(_), Some(base)) => deep(|| self.derive(simple, base)),
            (
                TypeKind::Simple(SimpleType {
                    variety: Variety::List(item),
                    ..
                }),
                ..,
            ) => {
                let item = self.type_name(*item);
                (self.repeat(item, 1, None), false)
            }
            _ => {
                let local = definition.label.name.as_ref().map(|name| &*name.local);
                (
                    self.type_name(id),
                    matches!(local, Some("QName" | "NOTATION")),
                )
            }
        };
        self.datatypes.insert(id.index(), datatype);
        datatype
    }

    fn derive(&mut self, simple: &SimpleType, base: Id<Type>) -> (Term, bool) {
        let (unrestricted, has_names) = match &simple.variety {
            Variety::List(item) if base == ANY_SIMPLE_TYPE => {
                let (item, has_names) = self.datatype(*item);
                (self.repeat(item, 0, None), has_names)
            }
            Variety::Union(members) if base == ANY_SIMPLE_TYPE => {
                let (members, have_names): (Vec<_>, Vec<_>) =
                    members.iter().map(|&member| self.datatype(member)).unzip();
                let union = self.maker.nest(CHOICE, &members);
                let union = union.unwrap_or_else(|| self.maker.word("g", "∅"));
                (union, have_names.contains(&true))
            }
            _ => self.datatype(base),
        };
        let facets = Vec::from_iter(simple.facets.iter().map(|facet| {
            let name = self.maker.store.identifier(facet.kind.name());
            let value = self.maker.store.string(&facet.value.text);
            if !has_names || facet.kind != FacetKind::Enumeration {
                return self.maker.make("fs ::= j = c", &[name, value]);
            }
            let context = self.context(&facet.value);
            self.maker
                .make("fs ::= j = c under cx", &[name, value, context])
        }));
        if facets.is_empty() {
            return (unrestricted, has_names);
        }
        let parts = [unrestricted, self.maker.store.concatenate(&facets)];
        (self.maker.make("g ::= facets(g; fs)", &parts), has_names)
    }
}
