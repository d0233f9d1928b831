//! Why the kernel does not accept a derivation.

use super::{Call, StepId, StepList};
use crate::logic::builtin::{Row, Undecidable};
use crate::logic::theory::{Exhausted, RuleId, Var};

/// What is wrong with one step. Premises count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// Its rule is left out, replaced, or no part of the theory.
    NotInForce,
    NotAFact,
    /// It has the wrong number of arguments, values or citations.
    Malformed,
    WrongSort(Var),
    /// The argument at this position is outside the domain of its judgement.
    OutsideDomain(usize),
    /// The rule's conclusion, with the step's values, is something else.
    WrongConclusion,
    /// The premise cites this step or a later one.
    Circular(usize),
    /// No step that the premise cites concludes these arguments.
    Unsupported(usize, Row),
    /// An equation, a built-in or a comprehension does not hold.
    False(usize),
    /// No earlier refutation covers a negative premise.
    Unrefuted(usize),
    /// The premise may hold of a parameter, and not of the terms that it stands for.
    NotUniform(usize),
}

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("the derivation has no step")]
    Empty,
    #[error("step {0} is faulty")]
    Step(StepId, Flaw),
    /// A rule, or else a fact, may give the call an answer that is not listed.
    #[error("a refutation is not closed under the rules")]
    Open(Call, Option<RuleId>),
    #[error("a refutation is malformed or out of place")]
    MalformedRefutation,
    #[error("it does not show what was asked")]
    BesideTheClaim,
    #[error("a refutation can't be checked within the limit on search")]
    Exhausted,
    /// A built-in can't tell.
    #[error("{0}")]
    Undecided(String),
}

/// A derivation handed back, with the first thing wrong in it.
#[derive(Debug)]
pub(crate) struct Rejection {
    pub(crate) derivation: StepList,
    pub(crate) fault: Fault,
}

impl From<Undecidable> for Fault {
    fn from(reason: Undecidable) -> Self {
        Fault::Undecided(reason.0)
    }
}

impl From<Exhausted> for Fault {
    fn from(_: Exhausted) -> Self {
        Fault::Exhausted
    }
}

impl Fault {
    /// Whether the derivation may be right all the same.
    pub(crate) fn is_undecided(&self) -> bool {
        matches!(self, Fault::Exhausted | Fault::Undecided(_))
    }
}
