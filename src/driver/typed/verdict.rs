//! From the rows of a typed derivation to its outcome.

use std::sync::Arc;

use super::check::{Checked, Checker, Remark};
use super::line::{By, FORM, Line, Span};
use super::{Task, bars, is_instance, numbered};
use crate::base::{InputError, InputErrorKind, Problem, Source};
use crate::driver::outcome::Grounds;
use crate::driver::{Outcome, Rules};
use crate::language::notation::Style;
use crate::language::{Binding, Goal, JudgementId, RuleSet};
use crate::search::engine::Halt;
use crate::search::prover::Prover;
use crate::views::Verdict;

/// A typed derivation that has been read, and not yet checked.
#[derive(Clone)]
pub(in crate::driver) struct Derived<'s> {
    source: &'s Source,
    /// With the terms of the claims.
    rules: Rules,
    lines: Vec<Line>,
    /// What each line says, unless that is a hole or can't be read.
    claims: Vec<Option<Goal>>,
}

fn lines_in(source: &Source, rows: &[Span], set: &RuleSet) -> Vec<Line> {
    let lines = numbered::read(source, rows, set);
    let has_bar = |row: &Span| bars::has_bar(&source.text()[row.clone()]);
    match !numbered::has_step(&lines) && rows.iter().any(has_bar) {
        true => bars::read(source, rows, set),
        false => lines,
    }
}

fn read_claim(
    source: &Source,
    span: Span,
    set: &mut RuleSet,
    bindings: &[Binding],
) -> Result<Goal, InputError> {
    let text = &source.text()[span.clone()];
    let goal = set.read_goal(Source::new(source.path(), text.to_owned()), bindings);
    let goal = goal.or_else(|error| match error.kind {
        InputErrorKind::Unusable => set.read_open_goal(text, bindings).ok_or(error),
        _ => Err(error),
    });
    let goal = goal.map_err(|error| source.relocate(error, span.clone()))?;
    let is_unmarked = |name: &&String| !text.contains(&format!("?{name}"));
    match goal.unknowns.iter().find(is_unmarked) {
        Some(name) if set.definitions.is_none() => {
            let problem = Problem::unusable(format!(
                "`{name}` is a metavariable, where a term is needed"
            ));
            Err(source.report(span, problem.with_help(format!("write ?{name} for a hole"))))
        }
        _ => Ok(goal),
    }
}

impl<'s> Derived<'s> {
    pub(in crate::driver) fn read(source: &'s Source, rows: &[Span], mut rules: Rules) -> Self {
        let set = Arc::make_mut(&mut rules.set);
        let mut lines = lines_in(source, rows, set);
        let mut claims = Vec::new();
        for line in &mut lines {
            let span = line.judgement.clone();
            let claim = span.map(|span| read_claim(source, span, set, &rules.given.bindings));
            claims.push(claim.and_then(|it| it.map_err(|fault| line.fault = Some(fault)).ok()));
            if (line.fault.as_ref()).is_some_and(|it| it.kind != InputErrorKind::Unusable) {
                break;
            }
        }
        lines.truncate(claims.len());
        let mut derived = Derived {
            source,
            rules,
            lines,
            claims,
        };
        derived.drop_heading();
        derived
    }

    /// Words directly over the top bar of a tree look like a premise.
    fn drop_heading(&mut self) {
        let top = self
            .lines
            .iter()
            .map(|it| self.source.position(it.span.start).line)
            .min();
        let is_heading = |line: &Line| {
            let is_on_top = Some(self.source.position(line.span.start).line) == top;
            let words = &self.source.text()[line.span.clone()];
            let is_prose = words
                .chars()
                .all(|c| c.is_alphanumeric() || " ,.:'-".contains(c));
            line.by == By::Leaf && line.fault.is_some() && is_on_top && is_prose
        };
        while let Some(at) = self.lines.iter().position(is_heading) {
            let number = Some(self.lines.remove(at).number);
            self.claims.remove(at);
            self.lines
                .iter_mut()
                .for_each(|it| it.from.retain(|it| *it != number));
        }
    }

    pub(in crate::driver) fn has_step(&self) -> bool {
        !self.lines.is_empty()
    }

    /// Whether its last line says what `task` asks for, be that line right or wrong.
    pub(in crate::driver) fn aims_at(&self, task: &Task) -> bool {
        let aims = || {
            let (claim, (goal, _)) = (self.claims.last()?.as_ref()?, task.goal.as_ref()?);
            let terms = Option::<Vec<_>>::from_iter(claim.arguments.iter().copied())?;
            is_instance(&mut self.rules.prover(), goal, claim.judgement, &terms).ok()
        };
        aims() == Some(true)
    }

    pub(in crate::driver) fn check(mut self, task: &Task) -> Result<Outcome, InputError> {
        if !self.has_step() {
            return Err(InputError::new(
                self.source.path(),
                "this derivation has no step: no numbered line, and no bar with a rule's name",
            )
            .with_help(FORM));
        }
        let conclusion = self.claims.last().cloned().flatten();
        let (edition, set) = (
            &self.rules.options.edition,
            Arc::make_mut(&mut self.rules.set),
        );
        edition.leave_out(set, conclusion.as_ref().map(|goal| goal.judgement))?;

        let mut prover = self.rules.prover();
        let judged = self.judge(&mut prover, conclusion.as_ref(), task);
        let mut outcome = judged.unwrap_or_else(|halt| Outcome::undecided(&self.subject(), halt));
        if outcome.grounds.is_none() {
            // The errors are printed in the set's notation.
            let goal = conclusion.unwrap_or(Goal::of(JudgementId::DIFFERENT, &[]));
            outcome = outcome.resting_on(Grounds::taken_from(&mut prover, &self.rules, &goal));
        }
        outcome.notes = prover.notes;
        Ok(outcome)
    }

    fn subject(&self) -> String {
        self.source.path().display().to_string()
    }

    fn judge(
        &self,
        prover: &mut Prover,
        conclusion: Option<&Goal>,
        task: &Task,
    ) -> Result<Outcome, Halt> {
        if let Some(goal) = conclusion {
            prover.prepare_surely(goal)?;
        }
        let Checked {
            steps,
            remarks,
            last,
        } = Checker::run(prover, &self.lines, self.claims.clone(), task);
        let mut faults = self.faults(remarks, task);
        if let (Some((goal, text)), Some(last), Some(line)) = (&task.goal, &last, self.lines.last())
        {
            prover.renew_limits();
            if !is_instance(prover, goal, last.judgement, &last.found.arguments)? {
                let printer = prover.scene(Style::BRIEF).printer();
                let reached = printer.judgement(last.judgement, &last.found.arguments);
                let problem = format!("this concludes {reached}, but the goal is {text}");
                faults.push((
                    Verdict::Faulty,
                    self.source.report(line.span.clone(), problem),
                ));
            }
        }
        let gravest = [
            Verdict::Unusable,
            Verdict::Faulty,
            Verdict::Undecided,
            Verdict::Incomplete,
        ];
        if let Some(verdict) = gravest
            .into_iter()
            .find(|it| faults.iter().any(|fault| fault.0 == *it))
        {
            faults.sort_by_key(|it| it.1.location.as_ref().map(|it| it.span.start));
            let errors = faults.into_iter().map(|it| it.1);
            return Ok(errors.fold(Outcome::new(verdict, &self.subject()), Outcome::with_error));
        }
        let last =
            last.ok_or_else(|| Halt::Other("nothing says what the last line is about".to_owned()))?;
        // A last line that is a hole, or has functions to work out, concludes whatever its step does.
        let stepped = Goal::of(last.judgement, &last.found.arguments);
        let asked = conclusion
            .filter(|goal| goal.question.is_none() || goal.judgement == stepped.judgement);
        let theorem = prover.certify(asked.unwrap_or(&stepped), &steps)?;
        let root = theorem.derivation().step(theorem.root());
        let goal = Goal::of(root.warrant.judgement(&*self.rules.set), root.conclusion);
        let grounds = Grounds::taken_from(prover, &self.rules, &goal);
        let outcome = Outcome::new(Verdict::Checked, &self.subject());
        Ok(outcome.with_theorem(theorem).resting_on(grounds))
    }

    fn faults(&self, remarks: Vec<Option<Remark>>, task: &Task) -> Vec<(Verdict, InputError)> {
        let fault = |(line, remark): (&Line, Option<Remark>)| {
            if let Some(fault) = line.fault.clone() {
                return Some(match fault.kind {
                    InputErrorKind::Unusable => (Verdict::Unusable, fault),
                    _ => (Verdict::Undecided, fault),
                });
            }
            let (verdict, mut problem): (_, Problem) = match remark? {
                Remark::Fillable if task.fills => return None,
                Remark::Fillable => (Verdict::Incomplete, "the hole can be filled".into()),
                Remark::Unfinished => (Verdict::Incomplete, "this is not finished".into()),
                Remark::Wrong(problem) => (Verdict::Faulty, problem),
                Remark::Undecided(halt) => {
                    (Verdict::Undecided, format!("undecided: {halt}").into())
                }
            };
            problem
                .message
                .insert_str(0, &format!("line {}: ", line.number));
            Some((verdict, self.source.report(line.span.clone(), problem)))
        };
        self.lines.iter().zip(remarks).filter_map(fault).collect()
    }
}
