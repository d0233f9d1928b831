//! Which content models are worth asking the rules about, for the note on a schema that is not deterministic.
//! No verdict rests on this.

use rustc_hash::FxHashSet;

use crate::logic::term::Term;
use crate::standards::xsd::{self, Particle, Schema};

/// The outermost particles of a content model.
pub(super) type Model<'a> = &'a [Particle];

/// The terms of those `models` in which a name or a group comes twice, or that have a wildcard or the head of a
/// substitution group.
pub(super) fn among(schema: &Schema, models: &[(Model, Term)]) -> Vec<Term> {
    let heads = schema.elements.iter().filter_map(|it| it.1.head);
    let heads = FxHashSet::from_iter(heads.map(|it| it.index()));
    let is_contested = |model: Model| {
        let (mut names, mut groups) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = Vec::from_iter(model);
        while let Some(particle) = pending.pop() {
            let is_alone = match particle.term {
                xsd::Term::Wildcard(_) => false,
                xsd::Term::Element(id) => {
                    let name = schema.elements[id].label.name.as_ref();
                    !heads.contains(&id.index()) && names.insert(name.map(|it| &it.local))
                }
                xsd::Term::Group(id) => {
                    pending.extend(&schema.groups[id].particles);
                    groups.insert(id.index())
                }
            };
            if !is_alone {
                return true;
            }
        }
        false
    };
    let contested = models.iter().filter(|it| is_contested(it.0));
    contested.map(|it| it.1).collect()
}
