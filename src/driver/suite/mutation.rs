//! Dropping each rule and each premise in turn, to see whether any case notices.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::coverage::{RuleKey, key_of};
use super::junit::{Mark, Test};
use super::run::{Prepared, identity_of};
use super::suggest::Suggestions;
use super::{Case, CaseRun, Equivalent, Runner};
use crate::base::{InputError, SharedFiles};
use crate::language::RuleName;
use crate::language::{Dependencies, RuleId, RuleSet, Written};
use crate::standards::unaliased;
use crate::views::{Verdict, printable};

/// The moves for one case under a mutant, unless `--max-search` is given.
pub(super) const SEARCH: u64 = 1_000_000;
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
    pub(super) what: String,
    /// The rule's name in brackets, after its section.
    #[serde(skip)]
    title: String,
    #[serde(skip)]
    section: Option<String>,
    /// The rule's file and line.
    #[serde(skip)]
    place: (String, u32),
    #[serde(skip)]
    pub(super) key: RuleKey,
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

/// A case that passes, read once for all mutants.
pub(super) struct Tried<'r> {
    pub(super) case: &'r Case,
    pub(super) prepared: Prepared,
    pub(super) run: &'r CaseRun,
    reach: Reach,
}

impl Tried<'_> {
    pub(super) fn may_reach(&self, mutant: &Mutant) -> bool {
        let (_, (judgement, _)) = &mutant.key;
        self.reach.as_ref().is_none_or(|it| it.contains(judgement))
    }
}

pub(super) struct Trial<'r> {
    pub(super) cases: Vec<Tried<'r>>,
    pub(super) mutants: Vec<Mutant>,
}

fn mutants_of(
    name: &str,
    set: &RuleSet,
    equivalents: &[Equivalent],
    files: &SharedFiles,
) -> Vec<Mutant> {
    let is_about_it =
        |it: &&Equivalent| identity_of(unaliased(&it.rules, files)) == identity_of(name);
    let equivalents = equivalents.iter().filter(is_about_it);
    let equivalents = Vec::from_iter(equivalents.map(|it| (it, set.rules_called(&it.rule))));
    let mut mutants = Vec::new();
    for id in set.own_rules() {
        let rule = set.rule(id);
        for premise in [None]
            .into_iter()
            .chain((0..rule.written_premises.len()).map(Some))
        {
            let is_it =
                |it: &&(&Equivalent, Vec<RuleId>)| it.0.premise == premise && it.1.contains(&id);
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
                title,
                section: rule.section.as_ref().map(|it| it.number.clone()),
                place: (
                    set.file_of(rule).display().to_string(),
                    set.sources[rule.origin.source]
                        .position(rule.origin.span.start)
                        .line,
                ),
                key: key_of(set, id),
                written: rule.written_premises.to_vec(),
                can_run: premise.is_none_or(|at| set.without_premise(id, at).is_some()),
                equivalent_because: equivalents.iter().find(is_it).map(|it| it.0.reason.clone()),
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

    pub(super) fn is_called_equivalent(&self) -> bool {
        self.equivalent_because.is_some()
    }

    pub(super) fn section(&self) -> Option<&str> {
        self.section.as_deref()
    }

    /// What a case that notices it shows.
    pub(super) fn claim(&self) -> String {
        match self.premise {
            None => format!("{} is needed", self.title),
            Some(number) => format!("{} needs premise {number}", self.title),
        }
    }

    /// The rule that it changes, if `set` has that.
    pub(super) fn rule_in(&self, set: &RuleSet) -> Option<RuleId> {
        let (judgement, name) = &self.key.1;
        let id = set.find_rule(set.signature.find_judgement(judgement)?, name)?;
        let is_alike = self.premise.is_none() || *set.rule(id).written_premises == self.written;
        (is_alike && key_of(set, id) == self.key).then_some(id)
    }

    /// `case` with the change made, if it has the rule.
    pub(super) fn mutated(&self, case: &Prepared) -> Option<Prepared> {
        let (id, mut case) = (self.rule_in(&case.rules().set)?, case.clone());
        let rules = case.rules_mut();
        let set = Arc::make_mut(&mut rules.set);
        match self.premise {
            None => set.leave_out_rule(id),
            Some(number) => set.amend(set.without_premise(id, number - 1)?),
        }
        rules.settings.max_search.get_or_insert(SEARCH);
        Some(case)
    }
}

impl<'r> Trial<'r> {
    pub(super) fn new(
        runner: &Runner,
        cases: &[Case],
        results: &'r [(&'r Case, CaseRun)],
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
        let mut cases = Vec::from_iter(passed.filter_map(|(case, run)| {
            let prepared = runner.prepare(case).ok()?.ok()?;
            Some(Tried {
                case,
                reach: reach_of(&prepared),
                prepared,
                run,
            })
        }));
        cases.sort_by_key(|it| it.run.usage.used.len() + it.run.usage.failed.len());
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
        let (likely, others): (Vec<_>, Vec<_>) = (self.cases.iter())
            .filter(|it| !is_safe(it.run) && it.may_reach(mutant))
            .partition(|it| is_likely(it.run));
        let mut undecided = 0;
        for tried in likely.into_iter().chain(others) {
            let Some(mutated) = mutant.mutated(&tried.prepared) else {
                continue;
            };
            match mutated.verdict() {
                Verdict::Undecided
                    if undecided + 1 == MOST_UNDECIDED && mutant.equivalent_because.is_none() =>
                {
                    return Fate::Undecided;
                }
                Verdict::Undecided => undecided += 1,
                verdict if verdict != tried.run.verdict => return Fate::Noticed,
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

pub(super) fn json(
    fates: &[(&Mutant, Fate)],
    suggestions: Option<&Suggestions>,
) -> serde_json::Value {
    let entry = |(mutant, fate): &(&Mutant, Fate)| {
        let mut entry = serde_json::json!(mutant);
        entry["fate"] = serde_json::json!(fate);
        if let Some(suggestions) = suggestions {
            entry["suggestion"] = serde_json::json!(suggestions.case_for(mutant));
        }
        entry
    };
    fates.iter().map(entry).collect()
}
