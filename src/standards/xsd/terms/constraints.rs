//! The facts that only the constraints on a schema read: particles as written, named groups, redefinitions.

use super::Converter;
use crate::base::deep;
use crate::logic::term::Term;
use crate::standards::xsd::{
    self, Compositor, Content, Id, ModelGroup, Particle, Redefinition, SymbolSpace, TypeKind,
};

pub(super) const PARTICLE_GROUP: &str = "g ::= particleGroup(j, fl)";

impl Converter<'_> {
    pub(super) fn add_constrained_parts(&mut self) {
        let schema = self.schema;
        for (id, definition) in schema.types.iter() {
            let TypeKind::Complex(complex) = &definition.kind else {
                continue;
            };
            let (judgement, content) = match &complex.content {
                Content::Empty => continue,
                Content::Simple(content) => ("contentType(t) = t", self.type_name(*content)),
                Content::ElementOnly(particle) | Content::Mixed(particle) => {
                    let model = self.written_particle(particle);
                    self.models.push((std::slice::from_ref(particle), model));
                    ("model(x) = g", model)
                }
            };
            let name = self.type_name(id);
            self.maker.assume(judgement, &[name, content]);
        }
        for (_, element) in schema.elements.iter() {
            if let Some(head) = element.head {
                let names = [&schema.elements[head], element].map(|it| self.name(&it.label));
                self.maker.assume("e is the head of e", &names);
            }
        }
        for (_, named) in schema.named_groups.iter() {
            let (name, group) = (
                self.add_group_name(&named.label),
                self.written_group(named.group),
            );
            let particle = self.counted(group, 1, Some(1));
            self.models
                .push((&schema.groups[named.group].particles, particle));
            self.maker.assume("model(x) = g", &[name, particle]);
        }
        for (_, group) in schema.attribute_groups.iter() {
            let name = self.add_group_name(&group.label);
            self.add_attributes(
                name,
                &group.attributes,
                ["groupUses(x) = us", "groupWildcard(x) = g"],
            );
        }
        for redefinition in &schema.redefinitions {
            self.add_redefinition(redefinition);
        }
    }

    fn add_group_name(&mut self, label: &xsd::Label) -> Term {
        let name = self.name(label);
        self.maker.assume("x names some group", &[name]);
        self.places.add(name, label.place.as_ref());
        name
    }

    fn add_redefinition(&mut self, redefinition: &Redefinition) {
        let names = [&redefinition.label, &redefinition.original].map(|label| self.name(label));
        self.maker.assume("original(x) = x", &names);
        if redefinition.label.universal.path[0].space != SymbolSpace::Type {
            let references = redefinition.self_references.iter();
            let references =
                Vec::from_iter(references.map(|&(min, max)| self.counted(names[1], min, max)));
            let list = self.list(&references);
            self.maker
                .assume("selfReferences(x) = fl", &[names[0], list]);
        }
    }

    fn list(&mut self, particles: &[Term]) -> Term {
        let items = particles
            .iter()
            .map(|&it| self.maker.make("fl ::= [g]", &[it]));
        let items = Vec::from_iter(items);
        self.maker.store.concatenate(&items)
    }

    fn written_particle(&mut self, particle: &Particle) -> Term {
        let mut term = match &particle.term {
            xsd::Term::Element(id) => self.name(&self.schema.elements[*id].label),
            xsd::Term::Wildcard(wildcard) => self.wildcard(wildcard),
            xsd::Term::Group(id) => deep(|| self.written_group(*id)),
        };
        if !matches!(particle.term, xsd::Term::Group(_)) {
            self.occurrences += 1;
            let number = self.maker.store.integer(self.occurrences);
            term = self.maker.make("g ::= occurrence(g, m)", &[term, number]);
            self.places.add(term, particle.place.as_ref());
        }
        self.counted(term, particle.min, particle.max)
    }

    fn written_group(&mut self, id: Id<ModelGroup>) -> Term {
        if let Some(&known) = self.written_groups.get(&id.index()) {
            return known;
        }
        let group = &self.schema.groups[id];
        let particles = Vec::from_iter(group.particles.iter().map(|it| self.written_particle(it)));
        let compositor = self.maker.store.identifier(match group.compositor {
            Compositor::Sequence => "sequence",
            Compositor::Choice => "choice",
            Compositor::All => "all",
        });
        let parts = [compositor, self.list(&particles)];
        let term = self.maker.make(PARTICLE_GROUP, &parts);
        self.written_groups.insert(id.index(), term);
        term
    }
}
