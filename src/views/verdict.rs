//! An answer in a word.

use serde::Serialize;

/// The four kinds of answer. Of several, the greatest is the command line's exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Status {
    /// Derivable, valid, correct or checked; all cases pass.
    Yes = 0,
    /// Not derivable or invalid; a faulty or incomplete derivation; a case fails.
    No = 1,
    /// The input can't be used: it is missing or malformed, or an incorrect schema.
    Unusable = 2,
    /// A limit was reached, or a feature is missing. This is never a "no".
    Undecided = 3,
}

/// What a goal, a document, a schema or a derivation is found to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(into = "&str")]
#[non_exhaustive]
pub enum Verdict {
    /// The goal has a derivation.
    Derivable,
    /// The goal has none.
    NotDerivable,
    /// The document follows its schema.
    Valid,
    /// The document breaks its schema.
    Invalid,
    /// The schema meets its standard.
    Correct,
    /// The schema breaks its standard.
    Incorrect,
    /// The kernel accepts the derivation that it was given.
    Checked,
    /// The derivation has a wrong step.
    Faulty,
    /// The typed derivation has holes.
    Incomplete,
    /// A file is missing or malformed.
    Unusable,
    /// A limit was reached, or a feature is missing.
    Undecided,
}

impl Verdict {
    /// As reports and case files have it, such as `not derivable`.
    pub fn word(self) -> &'static str {
        match self {
            Verdict::Derivable => "derivable",
            Verdict::NotDerivable => "not derivable",
            Verdict::Valid => "valid",
            Verdict::Invalid => "invalid",
            Verdict::Correct => "correct",
            Verdict::Incorrect => "incorrect",
            Verdict::Checked => "checked",
            Verdict::Faulty => "faulty",
            Verdict::Incomplete => "incomplete",
            Verdict::Unusable => "unusable",
            Verdict::Undecided => "undecided",
        }
    }

    /// The kind of answer that it is.
    pub fn status(self) -> Status {
        use Verdict::*;
        match self {
            Derivable | Valid | Correct | Checked => Status::Yes,
            NotDerivable | Invalid | Faulty | Incomplete => Status::No,
            Incorrect | Unusable => Status::Unusable,
            Undecided => Status::Undecided,
        }
    }
}

impl From<Verdict> for &'static str {
    fn from(verdict: Verdict) -> Self {
        verdict.word()
    }
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.word())
    }
}
