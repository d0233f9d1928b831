//! Why a text is not IMCL.

use super::syntax::Span;
use crate::base;
use crate::base::{InputError, InputErrorKind, Source};

/// How deep the syntax tree of a definition or a goal may be, so that code may recurse on it.
pub(crate) const MAX_DEPTH: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}")]
pub(crate) struct SyntaxError {
    pub(crate) span: Span,
    pub(crate) problem: Problem,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Problem {
    #[error("expected {expected}, found {found}")]
    Unexpected {
        expected: &'static str,
        found: String,
    },
    #[error("expected `{closer}` to close this {what}")]
    Unclosed {
        what: &'static str,
        closer: &'static str,
    },
    /// The text has the form of a formula or term, but not one that is allowed here.
    #[error("expected {0}")]
    Misshapen(&'static str),
    #[error("nested more than {0} levels deep")]
    TooDeep(usize),
    #[error("too large once each variable has its own copy of a shared range")]
    TooLarge,
    #[error("expected a constant or a bound variable, found `{0}`")]
    FreeVariable(String),
    #[error("`{0}` is not defined")]
    Undefined(String),
    #[error("`{used}` is not defined; is `{meant}` meant?")]
    Misspelt { used: String, meant: String },
    #[error("expected `{defined}`, found `{used}`")]
    WrongArguments { defined: String, used: String },
    #[error("`{0}` is defined twice")]
    Duplicate(String),
    #[error("this value is too large to work out")]
    Overflow,
    #[error("part of this has more than {0} variables in common with the rest")]
    TooManyVariables(usize),
    #[error("nothing determines `{0}`: give it a value with --let, an equation or a range")]
    Undetermined(String),
    #[error("the term given for `{0}` is no entity of IMCL")]
    NoEntity(String),
}

impl SyntaxError {
    pub(crate) fn within(&self, source: &Source) -> InputError {
        let kind = match self.problem.is_limit() {
            true => InputErrorKind::Limit,
            false => InputErrorKind::Unusable,
        };
        let problem = base::Problem::new(kind, self.problem.to_string());
        source.report(self.span.start..self.span.end, problem)
    }
}

impl Problem {
    /// Whether this is a limit of the parser, not a fault in the text.
    pub(crate) fn is_limit(&self) -> bool {
        matches!(
            self,
            Self::TooDeep(_) | Self::TooLarge | Self::Overflow | Self::TooManyVariables(_)
        )
    }

    pub(crate) fn at(self, span: Span) -> SyntaxError {
        SyntaxError {
            span,
            problem: self,
        }
    }
}
