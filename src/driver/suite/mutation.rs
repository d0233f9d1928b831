//! Dropping each rule and each premise in turn, to see whether any case notices.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::coverage::{RuleKey, key_of};
use super::junit::{Mark, Test};
use super::run::Prepared;
use super::{Case, CaseRun, Equivalent, Runner};
use crate::base::{InputError, SharedFiles};
use crate::language::RuleName;
use crate::language::{Dependencies, RuleSet, Written};
use crate::standards::unaliased;
use crate::views::printable;
use crate::views::{Verdict, View};

/// The moves for one case under a mutant, unless `--max-search` is given.
const SEARCH: u64 = 1_000_000;
/// A mutant is given up after this many cases that it leaves undecided.
const MOST_UNDECIDED: usize = 4;

#[derive(Serialize)]
pub(super) struct Mutant {
    set: String,
    #[serde(flatten)]
    name: RuleName,
    /// The premise that is dropped, from 1, or none if the whole rule is.
    premise: Option<usize>,
    #[serde(skip)]
    what: String,
    /// The rule's file and line.
    #[serde(skip)]
    place: (String, u32),
    #[serde(skip)]
    key: RuleKey,
    /// The rule's premises, which tell it from the same rule with other errata.
    #[serde(skip)]
    written: Vec<Written>,
    #[serde(skip)]
    can_run: bool,
    /// Why it means what the rule means, if a case file says so.
    equivalent_because: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Fate {
    /// Some case gets another verdict.
    Noticed,
    /// None does, but some case is undecided, and so fails.
    Undecided,
    /// The rest of the rule leaves a variable open, so it would not load.
    Unrunnable,
    Equivalent,
    Survived,
}

/// The judgements that a case's goal can come to ask. With none, as for a document, that may be any.
type Reach = Option<FxHashSet<String>>;

fn reach_of(case: &Prepared) -> Reach {
    let Prepared::Goal(goal) = case else {
        return None;
    };
    let (set, asked) = (&goal.rules.set, goal.asked.judgement);
    let reached = Dependencies::of(set)
        .below(asked)
        .into_iter()
        .chain([asked]);
    Some(reached.map(|id| set.judgement(id).key.clone()).collect())
}

/// The cases that pass, read once for all mutants.
pub(super) struct Trial<'r> {
    cases: Vec<(Prepared, &'r CaseRun, Reach)>,
    pub(super) mutants: Vec<Mutant>,
}

fn mutants_of(
    name: &str,
    set: &RuleSet,
    equivalents: &[Equivalent],
    files: &SharedFiles,
) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    for id in set.own_rules() {
        let rule = set.rule(id);
        for premise in [None]
            .into_iter()
            .chain((0..rule.written_premises.len()).map(Some))
        {
            let is_it = |it: &&Equivalent| {
                unaliased(&it.rules, files) == name
                    && it.premise == premise
                    && set.rules_called(&it.rule).contains(&id)
            };
            let section = rule
                .section
                .as_ref()
                .map(|it| &it.number)
                .filter(|&it| !rule.name.starts_with(it));
            let title = format!(
                "({}{})",
                section.map_or(String::new(), |it| format!("{it} ")),
                rule.name
            );
            mutants.push(Mutant {
                set: name.to_owned(),
                name: rule.into(),
                premise: premise.map(|at| at + 1),
                what: match premise {
                    None => format!("{title} dropped"),
                    Some(at) => format!(
                        "{title} without premise {}, {}",
                        at + 1,
                        rule.spell(&rule.written_premises[at].fragments)
                    ),
                },
                place: (
                    set.file_of(rule).display().to_string(),
                    set.sources[rule.origin.source]
                        .position(rule.origin.span.start)
                        .line,
                ),
                key: key_of(set, id),
                written: rule.written_premises.clone(),
                can_run: premise.is_none_or(|at| set.without_premise(id, at).is_some()),
                equivalent_because: equivalents.iter().find(is_it).map(|it| it.reason.clone()),
            });
        }
    }
    mutants
}

impl Mutant {
    /// The test that some case notices it.
    pub(super) fn test(&self, fate: Fate) -> Test {
        let mark = match fate {
            Fate::Noticed => Mark::Passed,
            Fate::Survived => Mark::Failure("survived: no case notices this".to_owned()),
            Fate::Undecided => Mark::Skipped("only undecided".to_owned()),
            Fate::Unrunnable => Mark::Skipped("can't run".to_owned()),
            Fate::Equivalent => Mark::Skipped(format!(
                "equivalent: {}",
                self.equivalent_because.as_deref().unwrap_or_default()
            )),
        };
        Test {
            suite: format!("mutants of {}", self.set),
            name: self.what.clone(),
            place: self.place.clone(),
            time: Default::default(),
            mark,
        }
    }

    /// `set` with the change made, if it has the rule.
    fn apply_to(&self, set: &RuleSet) -> Option<RuleSet> {
        let (judgement, name) = &self.key.1;
        let id = set.find_rule(set.signature.find_judgement(judgement)?, name);
        let id = id.filter(|&id| key_of(set, id) == self.key)?;
        if self.premise.is_some() && set.rule(id).written_premises != self.written {
            return None;
        }
        let mut mutated = set.clone();
        match self.premise {
            None => mutated.leave_out_rule(id),
            Some(number) => mutated.amend(set.without_premise(id, number - 1)?),
        }
        Some(mutated)
    }
}

impl<'r> Trial<'r> {
    pub(super) fn new(
        runner: &Runner,
        cases: &[Case],
        results: &'r [(&Case, CaseRun)],
        equivalents: &[Equivalent],
    ) -> Result<Self, InputError> {
        let mut mutants = Vec::new();
        for name in runner.set_names(cases) {
            mutants.extend(mutants_of(
                &name,
                &runner.plain_set(&name)?,
                equivalents,
                runner.files(),
            ));
        }
        let passed = results.iter().filter(|it| it.1.problem.is_none());
        let mut cases = Vec::from_iter(passed.filter_map(|(case, outcome)| {
            let prepared = runner.prepare(case).ok()?.ok()?;
            let reach = reach_of(&prepared);
            Some((prepared, outcome, reach))
        }));
        cases.sort_by_key(|(_, outcome, _)| outcome.usage.used.len() + outcome.usage.failed.len());
        Ok(Trial { cases, mutants })
    }

    pub(super) fn fate_of(&self, mutant: &Mutant) -> Fate {
        if !mutant.can_run {
            return Fate::Unrunnable;
        }
        let is_likely = |outcome: &CaseRun| match mutant.premise {
            None => outcome.usage.used.contains(&mutant.key),
            Some(number) => outcome
                .usage
                .failed
                .contains(&(mutant.key.clone(), number - 1)),
        };
        // A derivation that refutes nothing stands as long as its own rules are there, weakened or not.
        let is_safe = |outcome: &CaseRun| {
            let usage = &outcome.usage;
            let loses_a_rule = mutant.premise.is_none() && usage.used.contains(&mutant.key);
            outcome.verdict == Verdict::Derivable && usage.refuted.is_empty() && !loses_a_rule
        };
        let (_, (judgement, _)) = &mutant.key;
        let (likely, others): (Vec<_>, Vec<_>) = self
            .cases
            .iter()
            .filter(|it| {
                !is_safe(it.1) && it.2.as_ref().is_none_or(|reach| reach.contains(judgement))
            })
            .partition(|it| is_likely(it.1));
        let mut undecided = 0;
        for (prepared, outcome, _) in likely.into_iter().chain(others) {
            let Some(set) = mutant.apply_to(&prepared.rules().set) else {
                continue;
            };
            let mut mutated = prepared.clone();
            let rules = mutated.rules_mut();
            rules.set = set.into();
            rules.settings.max_search.get_or_insert(SEARCH);
            match mutated
                .run(&View::new().verdict_only(true), |_, _| {})
                .verdict
            {
                Verdict::Undecided
                    if undecided + 1 == MOST_UNDECIDED && mutant.equivalent_because.is_none() =>
                {
                    return Fate::Undecided;
                }
                Verdict::Undecided => undecided += 1,
                verdict if verdict != outcome.verdict => return Fate::Noticed,
                _ => {}
            }
        }
        match mutant.equivalent_because {
            Some(_) => Fate::Equivalent,
            None if undecided > 0 => Fate::Undecided,
            None => Fate::Survived,
        }
    }
}

pub(super) fn text(fates: &[(&Mutant, Fate)]) -> String {
    let mut text = String::new();
    for set in fates.chunk_by(|one, next| one.0.set == next.0.set) {
        let count = |wanted| set.iter().filter(|it| it.1 == wanted).count();
        text += &format!(
            "{}: {} mutants: {} noticed, {} only undecided, {} can't run, {} equivalent, {} survived\n",
            set[0].0.set,
            set.len(),
            count(Fate::Noticed),
            count(Fate::Undecided),
            count(Fate::Unrunnable),
            count(Fate::Equivalent),
            count(Fate::Survived),
        );
        for (
            Mutant {
                what,
                equivalent_because,
                ..
            },
            fate,
        ) in set
        {
            text += &match (fate, equivalent_because) {
                (Fate::Survived, _) => format!("  survived: {what}\n"),
                (Fate::Undecided, _) => format!("  undecided: {what}\n"),
                (Fate::Equivalent, Some(reason)) => format!("  equivalent: {what}: {reason}\n"),
                (Fate::Noticed, Some(_)) => {
                    format!("  listed as equivalent, but noticed: {what}\n")
                }
                _ => continue,
            };
        }
    }
    printable(&text).into_owned()
}

pub(super) fn json(fates: &[(&Mutant, Fate)]) -> serde_json::Value {
    let entry = |(mutant, fate): &(&Mutant, Fate)| {
        let mut entry = serde_json::json!(mutant);
        entry["fate"] = serde_json::json!(fate);
        entry
    };
    fates.iter().map(entry).collect()
}
