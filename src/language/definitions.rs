//! The hooks by which a standard's own logic, with files of its own, becomes part of a rule set.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use super::notation::TermWriter;
use super::{Binding, Goal, JudgementId, RuleSet};
use crate::base::{InputError, Source};
use crate::logic::builtin::Builtin;
use crate::logic::term::{Store, Term};

/// A language whose definitions are compiled to rules.
pub(crate) trait DefinitionLanguage: Sync {
    /// What the names of its files end in. Those of its messages end in that and `.messages`.
    fn extension(&self) -> &'static str;

    /// A rule file with what compiled definitions use, which is read before any other.
    fn prelude(&self) -> &'static str;

    /// The built-ins that work only where the prelude has been read.
    fn builtins(&self) -> &'static [Builtin];

    /// The test that the arguments of its judgements must pass.
    fn domain(&self) -> &'static Builtin;

    /// The definitions that gave these bytes in [`Definitions::to_bytes`].
    fn restore(&self, bytes: &'static [u8]) -> Arc<dyn Definitions>;

    fn writer(&self) -> TermWriter;

    /// Adds the rules and errata of these sources of `set`. `applies` is asked of each erratum's name.
    fn compile(
        &self,
        set: &mut RuleSet,
        sources: Range<usize>,
        applies: &dyn Fn(&str) -> bool,
    ) -> Result<Arc<dyn Definitions>, InputError>;
}

/// The compiled definitions of one rule set.
pub(crate) trait Definitions: Any + Send + Sync {
    fn language(&self) -> &'static dyn DefinitionLanguage;

    fn to_bytes(&self) -> postcard::Result<Vec<u8>>;

    fn defines(&self, judgement: JudgementId) -> bool;

    /// Reads the last source of `set` as a goal.
    fn read_goal(&self, set: &mut RuleSet, bindings: &[Binding]) -> Result<Goal, UnreadGoal>;

    fn read_term(&self, store: &mut Store, source: &Source) -> Result<Term, InputError>;

    /// The same definitions, with the wording of their failures that these sources of `set` give.
    fn with_messages(
        &self,
        set: &mut RuleSet,
        sources: Range<usize>,
    ) -> Result<Arc<dyn Definitions>, InputError>;
}

/// Why a text is no goal in a language of definitions.
pub(crate) struct UnreadGoal {
    pub(crate) error: Box<InputError>,
    /// It is a formula of the language, but one that can't be asked.
    pub(crate) is_formula: bool,
}
