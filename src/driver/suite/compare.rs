//! Two editions of the rules over the same cases: what changed, and which rule did it.

use serde::Serialize;

use super::blame::Experiment;
use super::changes::RuleChange;
use super::pins::first_difference;
use super::run::{Detail, Prepared};
use super::{Case, CaseRun, Runner, indented};
use crate::base::InputError;
use crate::driver::junit::{Mark, Test};
use crate::views::{Status, Verdict};

/// How many lines of a report say why a verdict flipped.
const REASON_LINES: usize = 6;
/// Trees that differ mostly do so within this many steps, and a whole one takes longer to print than to find.
const GLANCE: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Flipped,
    AnotherDerivation,
    /// On one side or both, so it is not known whether it flipped.
    Undecided,
}

#[derive(Serialize)]
pub(super) struct CaseChange {
    #[serde(skip)]
    kind: Kind,
    name: String,
    file: String,
    line: u32,
    before: Verdict,
    after: Verdict,
    /// The changed rules that it turns on.
    responsible: Vec<String>,
    /// The report on the side that says no or is undecided, or where the trees part.
    detail: String,
}

pub(super) struct Comparer<'r> {
    runners: [&'r Runner; 2],
    rules: Vec<RuleChange>,
}

/// Whether a derivation or a refutation on either side has the rule, or asks its judgement in vain.
fn is_involved(change: &RuleChange, runs: &[CaseRun; 2]) -> bool {
    runs.iter().any(|CaseRun { usage, .. }| {
        let mut used = usage.used.iter().map(|(_, name)| name);
        usage.refuted.contains(&change.judgement)
            || used.any(|(judgement, rule)| (judgement, rule) == (&change.judgement, &change.rule))
    })
}

/// How the runs differ, and the text that shows it.
fn difference([before, after]: &[CaseRun; 2]) -> Option<(Kind, String)> {
    let reason = |run: &CaseRun| {
        String::from_iter(
            run.text
                .lines()
                .take(REASON_LINES)
                .flat_map(|line| [line, "\n"]),
        )
    };
    if let Some(undecided) = [after, before]
        .into_iter()
        .find(|it| it.verdict == Verdict::Undecided)
    {
        Some((Kind::Undecided, reason(undecided)))
    } else if before.verdict != after.verdict {
        let underived = if after.verdict.status() == Status::Yes {
            before
        } else {
            after
        };
        Some((Kind::Flipped, reason(underived)))
    } else if before.usage.used.is_empty()
        || matches!(before.verdict, Verdict::NotDerivable | Verdict::Invalid)
    {
        None
    } else {
        Some((
            Kind::AnotherDerivation,
            first_difference(&before.text, &after.text)?,
        ))
    }
}

impl<'r> Comparer<'r> {
    pub(super) fn new(runners: [&'r Runner; 2], cases: &[Case]) -> Result<Self, InputError> {
        Ok(Comparer {
            runners,
            rules: RuleChange::all(runners, cases)?,
        })
    }

    pub(super) fn rules(&self) -> &[RuleChange] {
        &self.rules
    }

    /// What the change of edition does to `case`, also as a test that it does nothing to the verdict.
    pub(super) fn compare(&self, case: &Case) -> (Option<CaseChange>, Test) {
        let run = |most| (self.runners).map(|it| it.run_showing(case, true, Detail::Rules, most));
        let mut runs = run(Some(GLANCE));
        let is_involved = self.rules.iter().any(|change| is_involved(change, &runs));
        if is_involved && runs[0].usage.steps > GLANCE && difference(&runs).is_none() {
            runs = run(None);
        }
        let change = difference(&runs).map(|(kind, detail)| CaseChange {
            kind,
            name: case.name.clone(),
            file: case.file.display().to_string(),
            line: case.line,
            before: runs[0].verdict,
            after: runs[1].verdict,
            responsible: self.responsible(case, kind, &runs),
            detail,
        });
        let mark = change
            .as_ref()
            .map_or(Mark::Passed, |change| match change.kind {
                Kind::Flipped => Mark::Failure(change.account()),
                Kind::Undecided => Mark::Error(change.account()),
                Kind::AnotherDerivation => Mark::Passed,
            });
        (change, Test::of(case, runs[0].time + runs[1].time, mark))
    }

    fn responsible(&self, case: &Case, kind: Kind, runs: &[CaseRun; 2]) -> Vec<String> {
        // A rule that neither derivation has can alter the tree only by turning hints off, which is not its doing.
        let suspects = Vec::from_iter(self.rules.iter().filter(|change| match kind {
            Kind::Flipped => true,
            Kind::AnotherDerivation => is_involved(change, runs),
            Kind::Undecided => false,
        }));
        let (of_sorts, edits): (Vec<_>, Vec<_>) =
            suspects.into_iter().partition(|it| it.is_of_a_sort());
        let needs_no_trial =
            edits.is_empty() || kind == Kind::AnotherDerivation && edits.len() == 1;
        let findings = match (!needs_no_trial).then(|| self.prepare(case)).flatten() {
            Some(prepared) => Experiment::new(&prepared, &edits, kind != Kind::Flipped).findings(),
            None => vec![None; edits.len()],
        };
        let found = |finding| {
            edits
                .iter()
                .zip(&findings)
                .filter(move |it| *it.1 == finding)
                .map(|it| *it.0)
        };
        let mut responsible = Vec::from_iter(found(Some(true)));
        if responsible.is_empty() {
            // A change of sort can't be undone in one rule, and some trials tell nothing.
            let untried = found(None).chain(of_sorts);
            responsible.extend(untried.filter(|it| self.rules.len() == 1 || is_involved(it, runs)));
        }
        let mut names = Vec::from_iter(responsible.into_iter().map(|it| it.rule.clone()));
        names.dedup();
        names
    }

    fn prepare(&self, case: &Case) -> Option<[Prepared; 2]> {
        let [before, after] = self.runners.map(|runner| runner.prepare(case).ok()?.ok());
        Some([before?, after?])
    }
}

impl CaseChange {
    fn account(&self) -> String {
        let what = match self.kind {
            Kind::AnotherDerivation => "another derivation".to_owned(),
            _ => format!("was {}, is {}", self.before.word(), self.after.word()),
        };
        let because = match self.responsible.join("), (") {
            names if names.is_empty() => names,
            names => format!(", because of ({names})"),
        };
        format!("{what}{because}\n{}", indented(&self.detail))
    }

    fn text(&self) -> String {
        format!(
            "\n{}:{}: {}: {}",
            self.file,
            self.line,
            self.name,
            self.account()
        )
    }
}

/// The changes of all cases so far.
#[derive(Default)]
pub(super) struct Comparison {
    /// Those that flipped or have another derivation.
    cases: Vec<CaseChange>,
    undecided: Vec<CaseChange>,
}

impl Comparison {
    /// Returns what to print at once, which is a flip.
    pub(super) fn add(&mut self, change: CaseChange) -> String {
        let text = if change.kind == Kind::Flipped {
            change.text()
        } else {
            String::new()
        };
        match change.kind {
            Kind::Undecided => self.undecided.push(change),
            _ => self.cases.push(change),
        }
        text
    }

    pub(super) fn flips(&self) -> usize {
        self.cases
            .iter()
            .filter(|it| it.kind == Kind::Flipped)
            .count()
    }

    pub(super) fn undecided(&self) -> usize {
        self.undecided.len()
    }

    pub(super) fn json(&self, rules: &[RuleChange]) -> serde_json::Value {
        serde_json::json!({"rules": rules, "cases": self.cases, "undecided": self.undecided})
    }

    /// What follows the flips.
    pub(super) fn text(&self, total: usize) -> String {
        let others = self.cases.iter().filter(|it| it.kind != Kind::Flipped);
        let mut text = String::from_iter(others.map(CaseChange::text));
        let (flips, mut undecided) = (self.flips(), String::new());
        if !self.undecided.is_empty() {
            text += "\nIt is not known whether these flipped:\n";
            text.extend(self.undecided.iter().map(CaseChange::text));
            undecided = format!("; {} are undecided", self.undecided());
        }
        let others = self.cases.len() - flips;
        text + &format!(
            "\nof {total} cases, {flips} flipped and {others} have another derivation{undecided}\n"
        )
    }
}
