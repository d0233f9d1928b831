//! Validation by `rules/foda`. The standard itself is the schema, so there is none to read.

pub(crate) mod builtins;
mod definitions;
pub(crate) mod imcl;
pub(super) mod vary;

use std::path::Path;
use std::sync::Arc;

use super::{Instance, LoadedSchema, SchemaOptions};
use crate::base::{InputError, Source};
use crate::language::DefinitionLanguage;
use crate::language::vocabulary;
use crate::language::{Fact, Goal, JudgementId, RuleSet};
use crate::logic::kernel::Theorem;
use crate::logic::term::Store;
use crate::search::engine::Halt;
use crate::search::explain::{Explainer, Places};
use crate::search::prover::Prover;
use crate::standards::Standard;
use crate::standards::oda::imcl::Document;
use crate::standards::read_text;
use crate::standards::vary::DocumentSyntax;

struct Interchange {
    validity: JudgementId,
}

/// ISO 8613, with the formal specification of its part 10.
pub(crate) struct Oda;

impl Standard for Oda {
    fn names(&self) -> Vec<&'static str> {
        vec!["oda", "foda"]
    }

    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        &[("oda", "foda")]
    }

    fn rules(&self, _: &Path) -> String {
        "foda".to_owned()
    }

    fn definition_language(&self) -> Option<&'static dyn DefinitionLanguage> {
        Some(&definitions::Imcl)
    }

    fn places_of_term(&self, set: &mut RuleSet, source: &Arc<Source>) -> Option<Box<dyn Places>> {
        set.definitions.as_ref()?;
        let document = Document::read(&mut set.store, source, &Default::default()).ok()?;
        Some(Box::new(document.placed_in(source.clone())))
    }

    fn document_syntax(&self) -> &'static dyn DocumentSyntax {
        &vary::Imcl
    }

    fn explainer(&self) -> Option<Explainer> {
        Some(imcl::explain::complaints)
    }

    fn read_schema(
        &self,
        set: &mut RuleSet,
        path: &Path,
        options: &SchemaOptions,
    ) -> Result<Box<dyn LoadedSchema>, InputError> {
        load(set, path, options)
    }
}

fn load(
    set: &mut RuleSet,
    _: &Path,
    _: &SchemaOptions,
) -> Result<Box<dyn LoadedSchema>, InputError> {
    Ok(Box::new(Interchange {
        validity: vocabulary::judgement(set, "IsInterchangeSet(ent)")?,
    }))
}

impl LoadedSchema for Interchange {
    fn facts(&self) -> &[Fact] {
        &[]
    }

    fn sources(&self) -> &[Arc<Source>] {
        &[]
    }

    fn validity(&self) -> JudgementId {
        self.validity
    }

    fn correctness(&self, set: &mut RuleSet) -> Result<Goal, InputError> {
        // Loading has checked the definitions, and nothing more is asked of them.
        set.read_goal(Source::new(Path::new("goal"), "True".to_owned()), &[])
    }

    fn fault(&self, _: &mut Prover) -> Result<Option<(InputError, Theorem)>, Halt> {
        Ok(None)
    }

    fn read(
        &self,
        path: &Path,
        store: &mut Store,
        options: &SchemaOptions,
    ) -> Result<Instance, InputError> {
        let source = Arc::new(read_text(path, &options.read)?);
        let document = Document::read(store, &source, &options.read.limits)?;
        let goal = Goal::of(self.validity, &[document.entity()]);
        Ok(Instance::new(
            goal,
            source.clone(),
            document.placed_in(source),
        ))
    }
}
