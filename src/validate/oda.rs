//! Validation by `rules/foda`. The standard itself is the schema, so there is none to read.

use std::path::Path;
use std::sync::Arc;

use super::{Instance, Options, Schema};
use crate::engine::Halt;
use crate::formats::{InputError, Source, read_text, vocabulary};
use crate::imcl::Document;
use crate::kernel::Theorem;
use crate::prover::Prover;
use crate::rules::{Fact, Goal, JudgementId, RuleSet};
use crate::term::Store;

struct Oda {
    validity: JudgementId,
    correctness: Goal,
}

pub(super) fn load(
    set: &mut RuleSet,
    _: &Path,
    _: &Options,
) -> Result<Box<dyn Schema>, InputError> {
    Ok(Box::new(Oda {
        validity: vocabulary::judgement(set, "IsInterchangeSet(ent)")?,
        // Loading has checked the definitions, and nothing more is asked of them.
        correctness: set.read_goal(Source::new(Path::new("goal"), "True".to_owned()), &[])?,
    }))
}

impl Schema for Oda {
    fn facts(&self) -> &[Fact] {
        &[]
    }

    fn sources(&self) -> &[Arc<Source>] {
        &[]
    }

    fn validity(&self) -> JudgementId {
        self.validity
    }

    fn correctness(&self) -> &Goal {
        &self.correctness
    }

    fn fault(&self, _: &mut Prover) -> Result<Option<(InputError, Theorem)>, Halt> {
        Ok(None)
    }

    fn read(
        &self,
        path: &Path,
        store: &mut Store,
        options: &Options,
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
