//! Validation by `rules/xsd`.

use std::path::Path;
use std::sync::Arc;

use super::{Instance, Options, Schema};
use crate::engine::Halt;
use crate::formats::xml_places::XmlPlaces;
use crate::formats::xsd::{self, Forms, SchemaTerms};
use crate::formats::{InputError, Source, read_input, vocabulary, xml};
use crate::kernel::Theorem;
use crate::prover::Prover;
use crate::rules::{Fact, Goal, JudgementId, RuleSet};
use crate::term::Store;

struct XmlSchema {
    terms: SchemaTerms,
    forms: Forms,
    sources: Vec<Arc<Source>>,
    skipped: Vec<InputError>,
    validity: JudgementId,
    correctness: Goal,
}

pub(super) fn load(
    set: &mut RuleSet,
    path: &Path,
    options: &Options,
) -> Result<Box<dyn Schema>, InputError> {
    let schema = xsd::load(path, &options.read)?;
    Ok(Box::new(XmlSchema {
        terms: SchemaTerms::new(set, &schema)?,
        forms: Forms::of(set),
        sources: schema.sources,
        skipped: schema.skipped,
        validity: vocabulary::judgement(set, "valid(d)")?,
        correctness: Goal::of(vocabulary::judgement(set, "correctSchema()")?, &[]),
    }))
}

impl Schema for XmlSchema {
    fn facts(&self) -> &[Fact] {
        &self.terms.facts
    }

    fn sources(&self) -> &[Arc<Source>] {
        &self.sources
    }

    fn notes(&self) -> Vec<String> {
        let note = |error| format!("left out, as none of its names is used: {error}");
        self.skipped.iter().map(note).collect()
    }

    fn validity(&self) -> JudgementId {
        self.validity
    }

    fn correctness(&self) -> &Goal {
        &self.correctness
    }

    /// Validating a document does not wait for the components to be found well formed.
    fn fault(&self, _prover: &mut Prover) -> Result<Option<(InputError, Theorem)>, Halt> {
        Ok(None)
    }

    fn read(
        &self,
        path: &Path,
        store: &mut Store,
        options: &Options,
    ) -> Result<Instance, InputError> {
        let document = xml::parse(path, read_input(path, &options.read)?, &options.read)?;
        let elements = self.forms.elements(store, &document)?;
        Ok(Instance {
            goal: Goal::of(self.validity, &elements[..1]),
            source: document.source().clone(),
            places: Box::new(XmlPlaces { document, elements }),
        })
    }
}
