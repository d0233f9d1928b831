//! Two editions of the rules over the same cases: what changed, and which rule did it.

use std::collections::BTreeMap;

use serde::Serialize;

use super::pins::first_difference;
use super::{Case, CaseRun, Runner};
use crate::base::InputError;
use crate::language::{RuleId, RuleSet};
use crate::views::printable;
use crate::views::rules::Card;
use crate::views::{Status, Verdict};

/// How many lines of a report say why a verdict flipped.
const REASON_LINES: usize = 6;

/// A rule's judgement and name, which stay when it is edited.
pub(super) type RuleIdentity = (String, String);

pub(super) fn name_of(set: &RuleSet, id: RuleId) -> RuleIdentity {
    let rule = set.rule(id);
    (
        set.judgement(rule.conclusion.judgement).key.clone(),
        rule.name.clone(),
    )
}

#[derive(Serialize)]
struct RuleChange {
    rule: String,
    judgement: String,
    before: Option<String>,
    after: Option<String>,
}

#[derive(Serialize)]
pub(super) struct CaseChange {
    name: String,
    file: String,
    line: u32,
    before: Verdict,
    after: Verdict,
    /// The changed rules that its derivations use, or whose judgements they refute.
    responsible: Vec<String>,
    /// The report on the side that says no, or where the trees part.
    detail: String,
}

#[derive(Serialize)]
pub(super) struct Comparison {
    rules: Vec<RuleChange>,
    cases: Vec<CaseChange>,
}

/// The digest and the text of each rule in force, by its set and its name.
type Versions = BTreeMap<(String, RuleIdentity), (String, String)>;

fn rules_of(runner: &Runner, cases: &[Case]) -> Result<Versions, InputError> {
    let mut rules = BTreeMap::new();
    for name in runner.set_names(cases) {
        let set = runner.plain_set(&name)?;
        let entry = |id| {
            (
                (name.clone(), name_of(&set, id)),
                (
                    set.digest([id].into_iter()),
                    Card::of(&set, set.rule(id)).text(),
                ),
            )
        };
        rules.extend(set.stated_rules().map(entry));
    }
    Ok(rules)
}

impl Comparison {
    /// The rules that differ, and no case yet.
    pub(super) fn new(
        [before, after]: [&Runner; 2],
        cases: &[Case],
    ) -> Result<Comparison, InputError> {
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
        let (rules, cases) = (changes.into_values().collect(), Vec::new());
        Ok(Comparison { rules, cases })
    }

    pub(super) fn add(&mut self, case: &Case, [before, after]: [CaseRun; 2]) {
        let detail = if before.verdict == after.verdict {
            let both_derive = !before.usage.used.is_empty();
            match first_difference(&before.text, &after.text).filter(|_| both_derive) {
                Some(difference) => difference,
                None => return,
            }
        } else {
            let underived = if after.verdict.status() != Status::Yes {
                &after
            } else {
                &before
            };
            underived
                .text
                .lines()
                .take(REASON_LINES)
                .flat_map(|line| [line, "\n"])
                .collect()
        };
        let usages = [&before.usage, &after.usage];
        let is_used = |change: &&RuleChange| {
            let mut used = usages.iter().flat_map(|it| &it.used);
            used.any(|(_, (judgement, name))| {
                *judgement == change.judgement && *name == change.rule
            })
        };
        let is_refuted = |change: &&RuleChange| {
            usages
                .iter()
                .any(|it| it.refuted.contains(&change.judgement))
        };
        let names = |changes: Vec<&RuleChange>| {
            Vec::from_iter(changes.into_iter().map(|it| it.rule.clone()))
        };
        let suspects = [
            names(self.rules.iter().filter(is_used).collect()),
            names(self.rules.iter().filter(is_refuted).collect()),
            names(
                self.rules
                    .iter()
                    .filter(|_| self.rules.len() == 1)
                    .collect(),
            ),
        ];
        self.cases.push(CaseChange {
            name: case.name.clone(),
            file: case.file.display().to_string(),
            line: case.line,
            before: before.verdict,
            after: after.verdict,
            responsible: suspects
                .into_iter()
                .find(|it| !it.is_empty())
                .unwrap_or_default(),
            detail,
        });
    }

    pub(super) fn flips(&self) -> usize {
        self.cases.iter().filter(|it| it.before != it.after).count()
    }

    pub(super) fn text(&self, total: usize) -> String {
        let marked = |mark: &str, text: &str| {
            String::from_iter(text.lines().map(|line| format!("  {mark}{line}\n")))
        };
        let mut text = String::new();
        for RuleChange {
            rule,
            before,
            after,
            ..
        } in &self.rules
        {
            let what = match (before, after) {
                (None, _) => "is added",
                (_, None) => "is dropped",
                _ if before == after => "has a variable whose sort is changed",
                _ => "is changed",
            };
            text += &format!("rule ({rule}) {what}\n");
            for (mark, side) in [("- ", before), ("+ ", after)]
                .into_iter()
                .filter(|_| before != after)
            {
                text.extend(side.as_ref().map(|side| marked(mark, side)));
            }
        }
        let (flipped, changed): (Vec<_>, Vec<_>) =
            self.cases.iter().partition(|it| it.before != it.after);
        for case in flipped.iter().chain(&changed) {
            let what = match case.before == case.after {
                true => "another derivation".to_owned(),
                false => format!("was {}, is {}", case.before.word(), case.after.word()),
            };
            let because = Some(case.responsible.join("), (")).filter(|names| !names.is_empty());
            let because = because.map_or(String::new(), |names| format!(", because of ({names})"));
            text += &format!(
                "\n{}:{}: {}: {what}{because}\n{}",
                case.file,
                case.line,
                case.name,
                marked("", &case.detail)
            );
        }
        text += &format!(
            "\nof {total} cases, {} flipped and {} have another derivation\n",
            flipped.len(),
            changed.len()
        );
        printable(&text).into_owned()
    }
}
