//! A schema that has been read, and the documents under it.

use std::path::Path;
use std::sync::Arc;

use super::xml::places::XmlPlaces;
use super::{ReadOptions, read_input, xml};
use crate::base::{InputError, Source};
use crate::language::{Fact, Goal, JudgementId};
use crate::logic::kernel::Theorem;
use crate::logic::term::{Store, Term};
use crate::search::engine::Halt;
use crate::search::explain::Places;
use crate::search::prover::{Premises, Prover};

#[derive(Clone, Default)]
pub(crate) struct Options {
    pub(crate) read: ReadOptions,
    /// Check ID, IDREF and IDREFS under RELAX NG.
    pub(crate) ids: bool,
}

/// A document, and the goal that says it is valid.
pub(crate) struct Instance {
    pub(crate) goal: Goal,
    /// Its file, and those that its links lead to.
    pub(crate) sources: Vec<Arc<Source>>,
    pub(crate) places: Box<dyn Places>,
    pub(crate) premises: Premises,
}

impl Instance {
    /// A document that is all in its goal.
    pub(super) fn new(goal: Goal, source: Arc<Source>, places: impl Places + 'static) -> Self {
        Instance {
            goal,
            sources: vec![source],
            places: Box::new(places),
            premises: Premises::default(),
        }
    }
}

/// A schema read into the terms of a rule set.
pub(crate) trait LoadedSchema: Send + Sync {
    fn facts(&self) -> &[Fact];
    fn sources(&self) -> &[Arc<Source>];
    /// What the user should know of how the schema was read.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
    /// The judgement that the goals of documents are of.
    fn validity(&self) -> JudgementId;
    /// The goal that says that the schema is correct.
    fn correctness(&self) -> &Goal;
    /// What makes the schema unfit to validate anything, with the derivation that shows it.
    fn fault(&self, prover: &mut Prover) -> Result<Option<(InputError, Theorem)>, Halt>;
    /// The goals that correctness comes down to, each with the place of what it is about.
    fn parts(&self) -> Vec<(Goal, &dyn Places)> {
        Vec::new()
    }
    /// The goal that says what `instance` does, and solves for the typed document in its last position.
    fn typing_goal(&self, _instance: &Instance) -> Option<Goal> {
        None
    }
    /// Whether facts of this judgement come from a document, and not from the schema.
    fn leaves_to_documents(&self, _: JudgementId) -> bool {
        false
    }
    /// The term of each element of an XML document, in document order.
    fn elements(&self, _: &mut Store, document: &xml::Document) -> Result<Vec<Term>, InputError> {
        Err(document.root().report("this schema is no grammar of XML"))
    }
    /// Unless it is replaced, this reads one XML file.
    fn read(
        &self,
        path: &Path,
        store: &mut Store,
        options: &Options,
    ) -> Result<Instance, InputError> {
        let document = xml::parse(path, read_input(path, &options.read)?, &options.read)?;
        let elements = self.elements(store, &document)?;
        let (goal, source) = (
            Goal::of(self.validity(), &elements[..1]),
            document.source().clone(),
        );
        Ok(Instance::new(
            goal,
            source,
            XmlPlaces { document, elements },
        ))
    }
}
