//! Theories: sorts, judgements and rules, as the kernel is given them.

mod clause;
mod facts;
mod literals;
mod matching;
mod mode;
mod sorts;
mod universe;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use clause::{Atom, Clause, Fact, Pattern, Premise, RuleId, Var, Variable};
pub(crate) use facts::FactIndex;
pub(crate) use literals::Literals;
pub(crate) use matching::{Bindings, Exhausted, Matcher};
pub(crate) use mode::Mode;
pub(crate) use sorts::SortChecker;
pub(crate) use universe::{Extension, Members, Universe};

use super::builtin::{Builtin, Readings};
use crate::logic::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct SortId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct JudgementId(pub(crate) u32);

impl SortId {
    /// The sort of all terms, which every signature has.
    pub(crate) const ANY: SortId = SortId(0);
}

impl JudgementId {
    /// `≠`, which every signature has.
    pub(crate) const DIFFERENT: JudgementId = JudgementId(0);
}

/// Where a judgement's instances come from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum DefinedBy {
    Rules,
    /// Facts that the user or a front end supplies.
    Assumed,
    Builtin(&'static Builtin),
}

/// What one judgement means.
#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub(crate) sorts: Vec<SortId>,
    pub(crate) definition: DefinedBy,
    /// If it is built in, the modes to run it in, and how it reads its arguments.
    pub(crate) modes: Vec<Mode>,
    pub(crate) readings: Readings,
    /// A test that each of its arguments must pass, where a sort can't say what it applies to.
    pub(crate) domain: Option<&'static Builtin>,
    /// Every rule that concludes it.
    pub(crate) rules: Vec<RuleId>,
}

impl Relation {
    pub(crate) fn arity(&self) -> usize {
        self.sorts.len()
    }
}

/// What a clause of a theory is taken to say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// It is one of the rules, which together say what their judgements mean.
    Rule,
    /// A lemma: its conclusion holds if its premises do.
    Shortcut,
    /// A lemma: its conclusion holds only if its premises do, for some values of their other variables.
    Bound,
    /// A lemma: it is this rule with further premises, which hold whenever the rule's own do.
    Refines(RuleId),
}

/// All that gives a judgement its meaning, and the lemmas that are said to follow from that.
pub(crate) struct Theory {
    pub(crate) universe: Arc<Universe>,
    /// By [`JudgementId`]. A judgement that is no part of the theory has no rule.
    pub(crate) relations: Vec<Relation>,
    /// By [`RuleId`], with none for a rule that is not in force.
    pub(crate) clauses: Vec<Option<(Standing, Arc<Clause>)>>,
    /// The terms that the rules mention, if they bind names. No name in these is fresh.
    pub(crate) constants: Vec<Term>,
}

/// What is needed to read a derivation: the clause of each rule, and which premises cite no step.
pub(crate) trait Clauses {
    fn clause(&self, rule: RuleId) -> &Clause;

    fn is_builtin(&self, judgement: JudgementId) -> bool;
}

impl Theory {
    #[inline]
    pub(crate) fn relation(&self, judgement: JudgementId) -> &Relation {
        &self.relations[judgement.0 as usize]
    }

    #[inline]
    pub(crate) fn standing(&self, rule: RuleId) -> Option<Standing> {
        Some(self.clauses.get(rule.0 as usize)?.as_ref()?.0)
    }
}

impl Clauses for Theory {
    /// `rule` must have a [`Theory::standing`].
    #[inline]
    fn clause(&self, rule: RuleId) -> &Clause {
        let found = self.clauses[rule.0 as usize].as_ref();
        &found
            .unwrap_or_else(|| unreachable!("the rule is in force"))
            .1
    }

    #[inline]
    fn is_builtin(&self, judgement: JudgementId) -> bool {
        matches!(self.relation(judgement).definition, DefinedBy::Builtin(_))
    }
}
