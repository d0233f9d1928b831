//! What a view knows besides the steps: the outline's declarations, the document and the schema.

use std::path::PathBuf;
use std::sync::Arc;

use super::View;
use super::document::{Document, distinct_prefixes};
use super::printed::Printed;
use crate::base::Problem;
use crate::language::notation::Naming;
use crate::language::outlining::Outlining;
use crate::language::{Binding, Scene};
use crate::search::explain::{Places, SchemaMap};

/// The notation that is always there: each constructor as its sort declares it.
const AS_DECLARED: &str = "rules";
/// The characters that a schema's pattern may take in a row of an outline before its name stands for it.
const LONGEST_IN_A_ROW: usize = 24;

/// Where the terms of a derivation came from.
#[derive(Clone, Copy, Default)]
pub(crate) struct Provenance<'a> {
    /// The document that the goal is about.
    pub(crate) places: Option<&'a dyn Places>,
    /// The documents that names in the goal stand for, and those names.
    pub(crate) named_places: &'a [Arc<dyn Places>],
    pub(crate) bindings: &'a [Binding],
    pub(crate) schema: Option<&'a dyn SchemaMap>,
    pub(crate) fact_files: &'a [PathBuf],
}

impl<'a> Provenance<'a> {
    fn documents(self) -> impl Iterator<Item = &'a dyn Places> {
        let named = self.named_places.iter().map(|it| &**it);
        self.places.into_iter().chain(named)
    }
}

pub(super) struct Context<'a> {
    /// With no naming.
    pub(super) scene: Scene<'a>,
    pub(super) outlining: &'a Outlining,
    pub(super) document: Document<'a>,
    pub(super) provenance: Provenance<'a>,
}

impl<'a> Context<'a> {
    pub(super) fn new(
        scene: Scene<'a>,
        outlining: &'a Outlining,
        provenance: Provenance<'a>,
        printed: Option<&'a Printed>,
    ) -> Self {
        let read = provenance.documents().map(|it| it.regions(scene.store));
        Context {
            document: Document::of(read.chain(printed.map(Printed::regions))),
            scene,
            outlining,
            provenance,
        }
    }

    /// Whether some terms were read from a document's file.
    pub(super) fn has_file(provenance: Provenance) -> bool {
        provenance.documents().next().is_some()
    }

    fn naming(&self, is_used: impl Fn(&str) -> bool) -> Naming<'a> {
        let (forms, schema) = (self.outlining.forms.iter(), self.provenance.schema);
        Naming {
            forms: forms
                .filter(|it| it.notation.as_deref().is_none_or(&is_used))
                .collect(),
            given: schema.into_iter().flat_map(SchemaMap::names).collect(),
            prefixes: distinct_prefixes(self.provenance.documents().flat_map(Places::prefixes)),
            ..Naming::default()
        }
    }

    /// For the rows of an outline, which have no legend, and take every notation for its brevity.
    pub(super) fn row_naming(&self) -> Naming<'a> {
        Naming {
            longest: LONGEST_IN_A_ROW,
            ..self.naming(|_| true)
        }
    }

    /// For a formal view. The error is that it asks for a notation which the set lacks.
    pub(super) fn formal_naming(&self, view: &View) -> Result<Naming<'a>, Problem> {
        let known = self.outlining.notations();
        let asked = view.notation.as_deref();
        if let Some(name) = asked.filter(|&it| it != AS_DECLARED && !known.contains(it)) {
            let known = Vec::from_iter([AS_DECLARED].into_iter().chain(known)).join(", ");
            let problem = Problem::unusable(format!("these rules have no notation `{name}`"));
            return Err(problem.with_help(format!("they have these: {known}")));
        }
        let notation = asked.or(self.provenance.schema.and_then(SchemaMap::notation));
        let mut naming = self.naming(|name| Some(name) == notation);
        let Some(longest) = view.longest_term() else {
            naming.given.clear();
            return Ok(naming);
        };
        (naming.templates, naming.longest, naming.invents) = (&self.outlining.names, longest, true);
        for Binding { name, term } in self.provenance.bindings {
            naming.call(*term, name);
        }
        let parts = self.document.parts.iter().map(|part| &part.terms[..]);
        (self.scene.printer().with_naming(Some(&naming))).number_parts(parts);
        Ok(naming)
    }
}
