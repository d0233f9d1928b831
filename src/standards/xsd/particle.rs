//! Particles and model groups (sections 3.8 and 3.9).

use super::build::Builder;
use super::components::*;
use super::node::Node;
use super::versions::needs_version_1_1;
use super::{Loaded, Wildcard};

impl<'d> Builder<'d> {
    /// `None` if the node may not occur at all.
    pub(super) fn particle(&self, node: Node<'d>) -> Loaded<Option<Particle>> {
        let (min, max) = node.occurrences();
        if let Some(max) = max.filter(|&max| max < min) {
            return Err(node.report(format!("minOccurs {min} is greater than maxOccurs {max}")));
        }
        let term = match node.tag() {
            _ if max == Some(0) => return Ok(None),
            "element" => Term::Element(self.referent(node)?),
            "any" => Term::Wildcard(Wildcard::read(node)),
            "group" => Term::Group(self.schema.named_groups[self.referent(node)?].group),
            _ => Term::Group(self.plan.id(node)),
        };
        let place = Some(node.place());
        let particle = Particle {
            min,
            max,
            term,
            place,
        };
        if (node.parent_tag(), node.tag()) == ("all", "group") {
            return Err(match self.is_all(&particle) && (min, max) == (1, Some(1)) {
                true => node.report(needs_version_1_1("<group> in <all>")),
                false => node.report("<group> is not allowed here in <all>; expected <element>"),
            });
        }
        if node.parent_tag() == "all" && max != Some(1) {
            return Err(node.fault(
                "maxOccurs",
                needs_version_1_1("a maxOccurs above 1 in <all>"),
            ));
        }
        if self.is_all(&particle)
            && (max != Some(1) || matches!(node.parent_tag(), "sequence" | "choice"))
        {
            return Err(
                node.report("an <all> group must be the whole content of a type, and can't repeat")
            );
        }
        Ok(Some(particle))
    }

    pub(super) fn model_group(&self, node: Node<'d>) -> Loaded<ModelGroup> {
        let particles = node
            .children()
            .filter_map(|child| self.particle(child).transpose())
            .collect::<Loaded<Vec<_>>>()?;
        // As in Xerces and libxml2, a choice among particles that all occur zero times matches no children.
        let is_vacant = particles.is_empty() && node.children().next().is_some();
        let compositor = match node.tag() {
            "choice" if !is_vacant => Compositor::Choice,
            "all" => Compositor::All,
            _ => Compositor::Sequence,
        };
        self.within_limits(self.group_of(compositor, particles), node)
    }

    pub(super) fn group_of(&self, compositor: Compositor, particles: Vec<Particle>) -> ModelGroup {
        let emptiable = match compositor {
            Compositor::Choice => particles.iter().any(|particle| self.is_emptiable(particle)),
            _ => particles.iter().all(|particle| self.is_emptiable(particle)),
        };
        let inner = particles
            .iter()
            .filter_map(|particle| self.group_in(particle));
        let depth = 1 + inner.map(|group| group.depth).max().unwrap_or(0);
        ModelGroup {
            compositor,
            particles,
            emptiable,
            depth,
        }
    }

    pub(super) fn within_limits(&self, group: ModelGroup, node: Node) -> Loaded<ModelGroup> {
        self.limits
            .check_schema_nesting(group.depth)
            .map_err(|problem| node.report(problem))?;
        Ok(group)
    }

    /// A particle in which a new group occurs once.
    pub(super) fn once(&mut self, group: ModelGroup) -> Particle {
        Particle {
            min: 1,
            max: Some(1),
            term: Term::Group(self.schema.groups.push(group)),
            place: None,
        }
    }

    pub(super) fn group_in(&self, particle: &Particle) -> Option<&ModelGroup> {
        match particle.term {
            Term::Group(group) => Some(&self.schema.groups[group]),
            _ => None,
        }
    }

    pub(super) fn is_emptiable(&self, particle: &Particle) -> bool {
        particle.min == 0 || self.group_in(particle).is_some_and(|group| group.emptiable)
    }

    pub(super) fn is_all(&self, particle: &Particle) -> bool {
        self.group_in(particle)
            .is_some_and(|group| group.compositor == Compositor::All)
    }
}
