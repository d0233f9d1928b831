//! Complex types and their effective content (section 3.4.2).

use super::DerivationMethod::{Extension, Restriction};
use super::build::{Builder, only_child};
use super::components::*;
use super::node::Node;
use super::simple_type::built_in_type;
use super::versions::needs_version_1_1;
use super::{Id, Loaded, Wildcard};

impl<'d> Builder<'d> {
    pub(super) fn add_any_type(&mut self) {
        let anything = Particle {
            min: 0,
            max: None,
            term: Term::Wildcard(Wildcard::ANY_LAX),
            place: None,
        };
        let any_type = ComplexType {
            is_abstract: false,
            block: Vec::new(),
            content: Content::Mixed(self.once(self.group_of(Compositor::Sequence, vec![anything]))),
            attributes: AttributeSet {
                uses: Vec::new(),
                wildcard: Some(Wildcard::ANY_LAX),
            },
        };
        self.schema.types.fill(
            ANY_TYPE.index(),
            built_in_type("anyType", None, TypeKind::Complex(any_type)),
        );
    }

    pub(super) fn complex_type(&mut self, node: Node<'d>, label: Label) -> Loaded<Type> {
        let wrapper = node.child(&["simpleContent", "complexContent"]);
        // Without a wrapper, the type is short for a restriction of `anyType`.
        let step = wrapper.map_or(node, only_child);
        let base = self.reference(step, "base")?.unwrap_or(ANY_TYPE);
        let derivation = if step.tag() == "extension" {
            Extension
        } else {
            Restriction
        };
        let (inherited_content, inherited_attributes) = match &self.schema.types[base].kind {
            TypeKind::Complex(base) => (base.content.clone(), base.attributes.clone()),
            TypeKind::Simple(_) if step.parent_tag() == "simpleContent" => {
                (Content::Simple(base), AttributeSet::default())
            }
            TypeKind::Simple(_) => {
                return Err(
                    step.fault("base", "the base of complex content must be a complex type")
                );
            }
        };
        let content = match (step.parent_tag(), derivation, inherited_content) {
            ("simpleContent", Restriction, _) => Content::Simple(self.plan.id(step)),
            ("simpleContent", _, simple @ Content::Simple(_)) => simple,
            ("simpleContent", ..) => {
                return Err(step.fault("base", "the base must be simple or have simple content"));
            }
            (_, _, inherited) => {
                let mixed = wrapper
                    .filter(|wrapper| wrapper.get("mixed").is_some())
                    .unwrap_or(node)
                    .flag("mixed");
                let own = self.own_content(step, mixed)?;
                match derivation {
                    Extension => self.extend_content(step, base, inherited, own)?,
                    _ => own,
                }
            }
        };
        let attributes = match derivation {
            Extension => self.extend_attributes(step, inherited_attributes)?,
            _ => self.restrict_attributes(step, inherited_attributes)?,
        };
        let complex = ComplexType {
            is_abstract: node.flag("abstract"),
            block: node.derivations("block", &[Extension, Restriction]),
            content,
            attributes,
        };
        let final_for = node.derivations("final", &[Extension, Restriction]);
        Ok(Type {
            label,
            base: Some(base),
            derivation,
            final_for,
            kind: TypeKind::Complex(complex),
        })
    }

    fn own_content(&mut self, step: Node<'d>, mixed: bool) -> Loaded<Content> {
        let particle = match step.child(&["group", "all", "choice", "sequence"]) {
            Some(node) => self.particle(node)?.filter(|particle| match node.tag() {
                "group" => true,
                "choice" if particle.min > 0 => true,
                _ => node.children().next().is_some(),
            }),
            None => None,
        };
        Ok(match (particle, mixed) {
            (Some(particle), false) => Content::ElementOnly(particle),
            (Some(particle), true) => Content::Mixed(particle),
            (None, false) => Content::Empty,
            (None, true) => {
                Content::Mixed(self.once(self.group_of(Compositor::Sequence, Vec::new())))
            }
        })
    }

    fn extend_content(
        &mut self,
        step: Node<'d>,
        base: Id<Type>,
        inherited: Content,
        own: Content,
    ) -> Loaded<Content> {
        match (inherited, own) {
            (content, Content::Empty) | (Content::Empty, content) => Ok(content),
            (Content::Mixed(first), Content::Mixed(second)) => {
                self.concatenate(step, first, second).map(Content::Mixed)
            }
            (Content::ElementOnly(first), Content::ElementOnly(second)) => self
                .concatenate(step, first, second)
                .map(Content::ElementOnly),
            (Content::Mixed(first), Content::ElementOnly(second)) if base == ANY_TYPE => self
                .concatenate(step, first, second)
                .map(Content::ElementOnly),
            (Content::Simple(_), _) => {
                Err(step.report("simple content can be extended only with attributes"))
            }
            _ => Err(step.report("an extension and its base must both be mixed, or neither")),
        }
    }

    fn concatenate(
        &mut self,
        step: Node<'d>,
        first: Particle,
        second: Particle,
    ) -> Loaded<Particle> {
        let adds_nothing = |particle: &Particle| {
            self.group_in(particle)
                .is_some_and(|group| group.particles.is_empty())
                && self.is_emptiable(particle)
        };
        match (self.is_all(&first), self.is_all(&second)) {
            _ if adds_nothing(&second) => Ok(first),
            _ if adds_nothing(&first) => Ok(second),
            (true, true) if first.min == second.min => {
                Err(step.report(needs_version_1_1("extending <all> with <all>")))
            }
            (false, false) => {
                let sequence = self.within_limits(
                    self.group_of(Compositor::Sequence, vec![first, second]),
                    step,
                )?;
                Ok(self.once(sequence))
            }
            _ => Err(step.report("an extension can't join an <all> group with other content")),
        }
    }
}
