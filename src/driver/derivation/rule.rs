//! A rule as its author wrote it.

use std::fmt;

use crate::language::{Rule, RuleId, RuleSet};
use crate::views::rules::Card;

/// A rule of a set. It prints in the layout of a rule file.
#[derive(Clone, Copy)]
pub struct RuleRef<'a> {
    set: &'a RuleSet,
    rule: &'a Rule,
}

impl<'a> RuleRef<'a> {
    pub(in crate::driver) fn new(set: &'a RuleSet, id: RuleId) -> Self {
        let rule = set.rule(id);
        RuleRef { set, rule }
    }

    /// Its name, without the brackets. Rules of different judgements may share one.
    pub fn name(self) -> &'a str {
        &self.rule.name
    }

    /// The number of its section in the standard.
    pub fn section(self) -> Option<&'a str> {
        Some(&self.rule.section.as_ref()?.number)
    }

    /// The erratum that put it in the set.
    pub fn erratum(self) -> Option<&'a str> {
        self.rule.erratum.as_deref()
    }

    /// Its premises, as written.
    pub fn premises(self) -> Vec<String> {
        Card::of(self.set, self.rule).premises
    }

    /// Its conclusion, as written.
    pub fn conclusion(self) -> String {
        Card::of(self.set, self.rule).conclusion
    }
}

impl fmt::Display for RuleRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Card::of(self.set, self.rule).text())
    }
}

impl fmt::Debug for RuleRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RuleRef").field(&self.name()).finish()
    }
}
