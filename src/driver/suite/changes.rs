//! The rules in which two editions differ.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Case, Runner};
use crate::base::InputError;
use crate::language::{RuleId, RuleSet};
use crate::views::rules::Card;

/// A rule's judgement and name, which stay when it is edited.
pub(super) type RuleIdentity = (String, String);

pub(super) fn name_of(set: &RuleSet, id: RuleId) -> RuleIdentity {
    let rule = set.rule(id);
    (
        set.judgement(rule.conclusion.judgement).key.clone(),
        rule.name.clone(),
    )
}

/// A rule with its text in each edition that has it.
#[derive(Serialize)]
pub(super) struct RuleChange {
    pub(super) rule: String,
    pub(super) judgement: String,
    before: Option<String>,
    after: Option<String>,
}

/// The digest and the text of each rule in force, by its set and its name.
type Versions = BTreeMap<(String, RuleIdentity), (String, String)>;

fn rules_of(runner: &Runner, cases: &[Case]) -> Result<Versions, InputError> {
    let mut rules = BTreeMap::new();
    for name in runner.set_names(cases) {
        let set = runner.plain_set(&name)?;
        // A lemma that lapses is no change of the rules.
        for id in set.stated_rules().filter(|&id| set.lemma_of(id).is_none()) {
            let version = (
                set.digest([id].into_iter()),
                Card::of(&set, set.rule(id)).text(),
            );
            rules.insert((name.clone(), name_of(&set, id)), version);
        }
    }
    Ok(rules)
}

impl RuleChange {
    /// The changes to the sets that `cases` name.
    pub(super) fn all(
        [before, after]: [&Runner; 2],
        cases: &[Case],
    ) -> Result<Vec<RuleChange>, InputError> {
        let (old, new) = (rules_of(before, cases)?, rules_of(after, cases)?);
        let mut changes = BTreeMap::new();
        for key in old.keys().chain(new.keys()) {
            let (before, after) = (old.get(key), new.get(key));
            if before.map(|it| &it.0) != after.map(|it| &it.0) {
                let (judgement, rule) = key.1.clone();
                let [before, after] = [before, after].map(|side| side.map(|it| it.1.clone()));
                changes.insert(
                    &key.1,
                    RuleChange {
                        rule,
                        judgement,
                        before,
                        after,
                    },
                );
            }
        }
        Ok(changes.into_values().collect())
    }

    /// Whether the rule reads as it did, and a sort that it uses has changed.
    pub(super) fn is_of_a_sort(&self) -> bool {
        self.before == self.after
    }

    pub(super) fn text(&self) -> String {
        let what = match (&self.before, &self.after) {
            _ if self.is_of_a_sort() => "has a variable whose sort is changed",
            (None, _) => "is added",
            (_, None) => "is dropped",
            _ => "is changed",
        };
        let mut text = format!("rule ({}) {what}\n", self.rule);
        for (mark, side) in [('-', &self.before), ('+', &self.after)] {
            let lines = side
                .iter()
                .filter(|_| !self.is_of_a_sort())
                .flat_map(|it| it.lines());
            text.extend(lines.map(|line| format!("  {mark} {line}\n")));
        }
        text
    }
}
