//! The facts and names that a goal is asked with.

use std::path::PathBuf;
use std::sync::Arc;

use crate::base::{InputError, Source};
use crate::language::{Binding, Fact, RuleSet};
use crate::search::explain::Places;
use crate::standards::{self, LoadedSchema, read_facts, read_terms};

/// The files of `--let` and `--with`.
#[derive(Clone, Debug, Default)]
pub(super) struct GivenFiles {
    pub(super) names: Vec<(String, PathBuf)>,
    pub(super) with: Vec<PathBuf>,
}

/// What those files, or a schema, bring.
#[derive(Clone, Default)]
pub(super) struct Given {
    pub(super) facts: Vec<Fact>,
    pub(super) bindings: Vec<Binding>,
    /// The first schema that facts come from, and the documents that names stand for.
    pub(super) schema: Option<Arc<dyn LoadedSchema>>,
    pub(super) places: Vec<Arc<dyn Places>>,
    /// The files that a typed derivation must name to have these facts.
    pub(super) fact_files: Vec<PathBuf>,
    /// Every file that was read, for a saved derivation's digests.
    pub(super) sources: Vec<Arc<Source>>,
    /// What the user should know of how they were read.
    pub(super) notes: Vec<String>,
}

impl GivenFiles {
    pub(super) fn read(
        &self,
        set: &mut RuleSet,
        reading: &standards::SchemaOptions,
    ) -> Result<Given, InputError> {
        let mut given = Given::default();
        for path in &self.with {
            let (facts, sources, schema) = read_facts(set, path, reading)?;
            given.facts.extend(facts);
            given.schema = given.schema.or(schema.map(Arc::from));
            given.fact_files.push(path.clone());
            given.sources.extend(sources);
        }
        for (name, path) in &self.names {
            let (terms, source, places) = read_terms(set, path, reading)?;
            given.places.extend(places.map(Arc::from));
            given.bindings.extend(terms.into_iter().map(|term| Binding {
                name: name.clone(),
                term,
            }));
            given.sources.push(source);
        }
        Ok(given)
    }
}
