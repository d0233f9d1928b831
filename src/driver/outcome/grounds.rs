//! The rules, terms and files that an outcome speaks of.

use std::borrow::Cow;
use std::sync::Arc;

use crate::base::{InputError, write_file};
use crate::driver::Rules;
use crate::driver::TermRef;
use crate::language::notation::Style;
use crate::language::{Fact, Goal, Scene};
use crate::logic::kernel::Theorem;
use crate::logic::term::Store;
use crate::logic::term::Term;
use crate::search::explain::Places;
use crate::search::prover::Prover;
use crate::standards::{Instance, LoadedSchema};
use crate::views::Provenance;
use crate::views::saved::{self, InputDigest};

/// All that is needed to show or save an outcome once its search is gone.
pub(in crate::driver) struct Grounds {
    pub(in crate::driver) rules: Rules,
    /// What was asked of the rules.
    pub(in crate::driver) goal: Goal,
    /// The terms of the rules, of the input, and of what was found.
    pub(in crate::driver) store: Store,
    pub(in crate::driver) about: About,
}

/// The file in which errors and steps have their places.
pub(in crate::driver) enum About {
    Nothing,
    Document(Box<Instance>),
    /// The one of [`LoadedSchema::parts`] at this position.
    SchemaPart(Arc<dyn LoadedSchema>, usize),
}

impl Grounds {
    /// The terms are moved and not copied, as they may be those of a large document. So `prover` can't
    /// be asked anything more, unless it is given them back.
    pub(in crate::driver) fn taken_from(
        prover: &mut Prover,
        rules: &Rules,
        goal: &Goal,
    ) -> Grounds {
        Grounds {
            rules: rules.clone(),
            goal: goal.clone(),
            store: std::mem::take(prover.store_mut()),
            about: About::Nothing,
        }
    }

    pub(in crate::driver) fn about(self, about: About) -> Grounds {
        Grounds { about, ..self }
    }

    pub(in crate::driver) fn scene(&self, style: Style) -> Scene<'_> {
        Scene::new(&self.rules.set, &self.store, style)
    }

    /// The goal's unknowns, with their values in the instance `row`.
    pub(in crate::driver) fn unknowns(&self, row: &[Term]) -> Vec<(&str, TermRef<'_>)> {
        let sorts = &self.rules.set.judgement(self.goal.judgement).sorts;
        let open = (0..row.len()).filter(|&at| self.goal.arguments[at].is_none());
        let mut unknowns: Vec<(&str, TermRef)> = Vec::new();
        for (name, at) in self.goal.unknowns.iter().zip(open) {
            if unknowns.iter().all(|known| known.0 != name) {
                unknowns.push((name, TermRef::new(self, row[at], sorts[at])));
            }
        }
        unknowns
    }

    pub(in crate::driver) fn document(&self) -> Option<&Instance> {
        match &self.about {
            About::Document(document) => Some(document),
            About::Nothing | About::SchemaPart(..) => None,
        }
    }

    /// Those of the rules, and those of the document.
    pub(in crate::driver) fn facts(&self) -> Cow<'_, [Fact]> {
        let given = &self.rules.given.facts[..];
        match self.document().map_or(&[][..], |it| &it.premises.facts) {
            [] => given.into(),
            more => [given, more].concat().into(),
        }
    }

    pub(in crate::driver) fn to_saved(&self, theorem: &Theorem) -> String {
        let mut text = Vec::new();
        // Writing to memory can't fail.
        let _ = self.write_saved(theorem, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    pub(in crate::driver) fn save(
        &self,
        theorem: &Theorem,
        path: &std::path::Path,
    ) -> Result<(), InputError> {
        write_file(path, |out| self.write_saved(theorem, out))
    }

    fn write_saved(&self, theorem: &Theorem, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        let documents = self.document().into_iter().flat_map(|it| &it.sources);
        let inputs = self.rules.given.sources.iter().chain(documents);
        let inputs = inputs.map(|source| InputDigest::of(source)).collect();
        saved::write(
            out,
            &self.rules.set,
            &self.store,
            &self.goal,
            &self.facts(),
            theorem,
            inputs,
        )
    }

    pub(in crate::driver) fn provenance(&self) -> Provenance<'_> {
        let places: Option<&dyn Places> = match &self.about {
            About::Nothing => None,
            About::Document(document) => Some(&*document.places),
            About::SchemaPart(schema, at) => schema.parts().get(*at).map(|part| part.1),
        };
        let given = &self.rules.given;
        Provenance {
            places,
            named_places: &given.places,
            bindings: &given.bindings,
            schema: given.schema.as_ref().and_then(|schema| schema.map()),
            fact_files: &given.fact_files,
        }
    }
}
