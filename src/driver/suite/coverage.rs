//! Which rules some derivation used, and which premises some negative case failed on.

use std::path::PathBuf;

use rustc_hash::FxHashSet;
use serde_json::json;

use super::changes::{RuleIdentity, name_of};
use super::{Case, CaseRun, Detail, Runner};
use crate::base::{InputError, normalized};
use crate::driver::Outcome;
use crate::language::{Goal, RuleId, RuleSet};
use crate::logic::kernel::Warrant;
use crate::search::engine::Obstacle;
use crate::search::explain::Failures;
use crate::search::prover::Prover;
use crate::views::html::rules::{Chapter, Tally, page};
use crate::views::rules::Card;
use crate::views::{Verdict, printable};

/// The moves for a second look at a failure without hints, which hide the premises that they guard.
const UNHINTED_SEARCH: u64 = 100_000;

/// How many of a derivation's `not`s are looked into.
const MOST_REFUTATIONS: usize = 200;

/// A rule, in whichever set imports it, and by whichever path its file is reached.
pub(super) type RuleKey = (PathBuf, RuleIdentity);

pub(super) fn key_of(set: &RuleSet, id: RuleId) -> RuleKey {
    (normalized(set.file_of(set.rule(id))), name_of(set, id))
}

/// What one case's answer rests on.
#[derive(Default)]
pub(super) struct Usage {
    pub(super) used: FxHashSet<RuleKey>,
    /// How many steps the derivation has.
    pub(super) steps: usize,
    /// The judgements of which the derivation refutes an instance.
    pub(super) refuted: FxHashSet<String>,
    /// The written premises at which a rule stopped.
    pub(super) failed: FxHashSet<(RuleKey, usize)>,
}

impl Usage {
    pub(super) fn of(prover: &mut Prover, outcome: &Outcome, detail: Detail) -> Usage {
        let (set, mut usage) = (prover.set, Usage::default());
        let grounds = outcome.grounds.as_ref();
        let Some(grounds) = grounds.filter(|_| outcome.verdict != Verdict::Undecided) else {
            return usage;
        };
        // The outcome has taken the prover's terms.
        *prover.store_mut() = grounds.store.clone();
        match (&outcome.theorem, &grounds.goal) {
            (Some(theorem), _) => {
                usage.steps = theorem.derivation().len();
                let warrants =
                    FxHashSet::from_iter(theorem.derivation().steps().map(|it| it.warrant));
                usage
                    .used
                    .extend(warrants.into_iter().filter_map(|warrant| match warrant {
                        Warrant::Rule(rule) => Some(key_of(set, rule)),
                        Warrant::Assumed(_) => None,
                    }));
                let calls = theorem
                    .derivation()
                    .refutations
                    .iter()
                    .flat_map(|it| &it.calls);
                usage
                    .refuted
                    .extend(calls.map(|(call, _)| set.judgement(call.judgement).key.clone()));
                let roots = theorem
                    .derivation()
                    .refutations
                    .iter()
                    .filter_map(|it| it.calls.first());
                let most = if detail == Detail::Premises {
                    MOST_REFUTATIONS
                } else {
                    0
                };
                for (call, _) in roots.take(most) {
                    let mut goal = Goal::of(call.judgement, &[]);
                    goal.arguments = call.arguments(set.judgement(call.judgement).arity());
                    usage.add_failures(prover, &goal);
                }
            }
            // Wording the errors has left the prover with no hints.
            (None, goal) if detail == Detail::Premises && prover.prepare(goal).is_ok() => {
                usage.add_failures(prover, goal);
                usage.add_failures(&mut prover.without_hints(UNHINTED_SEARCH), goal);
            }
            (None, _) => {}
        }
        usage
    }

    fn add_failures(&mut self, prover: &mut Prover, goal: &Goal) {
        let set = prover.set;
        let failures = Failures::of(prover, goal.judgement, &goal.arguments, false);
        let reasons = failures
            .iter()
            .flat_map(|it| &it.goals)
            .flat_map(|it| &it.reasons);
        for attempt in reasons.map(|reason| &reason.attempt) {
            let Obstacle::Premise(at) = attempt.obstacle else {
                continue;
            };
            let written = set
                .rule(attempt.rule)
                .written_premises
                .iter()
                .position(|it| it.premises.contains(&at));
            self.failed
                .extend(written.map(|written| (key_of(set, attempt.rule), written)));
        }
    }
}

struct SetCoverage {
    name: String,
    rules: Vec<(Card, Tally)>,
}

pub(super) struct Coverage(Vec<SetCoverage>);

/// How many rules are used, of how many; and the same for premises failed on.
fn totals(rules: &[(Card, Tally)]) -> [usize; 4] {
    let premises = || rules.iter().flat_map(|it| &it.1.failed);
    let used = rules.iter().filter(|it| it.1.used > 0).count();
    [
        used,
        rules.len(),
        premises().filter(|&&it| it > 0).count(),
        premises().count(),
    ]
}

fn summary(rules: &[(Card, Tally)]) -> String {
    let [used, all, failed, premises] = totals(rules);
    format!("{used} of {all} rules used, {failed} of {premises} premises failed on")
}

impl SetCoverage {
    fn sections(&self) -> impl Iterator<Item = &[(Card, Tally)]> {
        self.rules
            .chunk_by(|one, next| one.0.name.section == next.0.name.section)
    }
}

impl Coverage {
    /// Covers the own rules of each set that the cases name. A case that fails counts for nothing.
    pub(super) fn of(
        runner: &Runner,
        cases: &[Case],
        results: &[(&Case, CaseRun)],
    ) -> Result<Coverage, InputError> {
        let usages = || {
            results
                .iter()
                .filter(|it| it.1.problem.is_none())
                .map(|it| &it.1.usage)
        };
        let cover = |name: String| {
            let set = runner.plain_set(&name)?;
            let tally = |id| {
                let (rule, key) = (set.rule(id), key_of(&set, id));
                let failed = |at| {
                    let premise = (key.clone(), at);
                    usages().filter(|it| it.failed.contains(&premise)).count()
                };
                let tally = Tally {
                    used: usages().filter(|it| it.used.contains(&key)).count(),
                    failed: (0..rule.written_premises.len()).map(failed).collect(),
                };
                (Card::of(&set, rule), tally)
            };
            // An erratum's rules are listed with the rest of their section.
            let mut ids: Vec<RuleId> = set.own_rules().collect();
            let number = |id: RuleId| set.rule(id).section.as_ref().map(|it| &it.number);
            ids.sort_by_cached_key(|&id| {
                set.own_rules()
                    .position(|other| number(other) == number(id))
            });
            let rules = ids.into_iter().map(tally).collect();
            Ok(SetCoverage { name, rules })
        };
        runner
            .set_names(cases)
            .into_iter()
            .map(cover)
            .collect::<Result<_, _>>()
            .map(Coverage)
    }

    pub(super) fn text(&self) -> String {
        let mut text = String::new();
        for set in &self.0 {
            text += &format!("{}: {}\n", set.name, summary(&set.rules));
            for section in set.sections() {
                let number = section[0].0.name.section.as_ref();
                text.extend(
                    number.map(|number| format!("  section {number}: {}\n", summary(section))),
                );
                for (card, tally) in section {
                    let name = &card.name.rule;
                    text.extend((tally.used == 0).then(|| format!("    ({name}) is never used\n")));
                    let missed = card
                        .premises
                        .iter()
                        .zip(&tally.failed)
                        .filter(|it| *it.1 == 0);
                    text.extend(
                        missed
                            .map(|(premise, _)| format!("    ({name}) never fails on {premise}\n")),
                    );
                }
            }
        }
        printable(&text).into_owned()
    }

    pub(super) fn json(&self) -> serde_json::Value {
        let with_totals = |mut entry: serde_json::Value, rules: &[(Card, Tally)]| {
            let names = [
                "rules_used",
                "rule_count",
                "premises_failed",
                "premise_count",
            ];
            names
                .into_iter()
                .zip(totals(rules))
                .for_each(|(name, total)| entry[name] = total.into());
            entry
        };
        let rule = |(card, tally): &(Card, Tally)| {
            let premises = card.premises.iter().zip(&tally.failed);
            let premises = Vec::from_iter(
                premises.map(|(text, failed)| json!({"premise": text, "failed_in": failed})),
            );
            json!({"rule": card.name.rule, "conclusion": card.conclusion, "used_in": tally.used, "premises": premises})
        };
        let section = |rules: &[(Card, Tally)]| {
            let entries = Vec::from_iter(rules.iter().map(rule));
            with_totals(
                json!({"section": rules[0].0.name.section, "rules": entries}),
                rules,
            )
        };
        let set = |set: &SetCoverage| {
            let sections = Vec::from_iter(set.sections().map(section));
            with_totals(json!({"set": set.name, "sections": sections}), &set.rules)
        };
        self.0.iter().map(set).collect()
    }

    pub(super) fn html(&self) -> String {
        let chapters = self.0.iter().map(|set| Chapter {
            title: &set.name,
            summary: summary(&set.rules) + ". The numbers count cases.",
            rules: set
                .rules
                .iter()
                .map(|(card, tally)| (card, Some(tally)))
                .collect(),
        });
        page("Coverage", &Vec::from_iter(chapters))
    }
}
