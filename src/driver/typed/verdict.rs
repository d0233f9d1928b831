//! From a typed file to its outcome.

use super::check::{Checker, Remark};
use super::file::{Line, TypedFile};
use crate::base::{InputError, Problem, Source};
use crate::driver::givens::Given;
use crate::driver::outcome::Grounds;
use crate::driver::{Options, Outcome, Rules};
use crate::language::{Goal, RuleSet};
use crate::standards;
use crate::views::Verdict;

impl TypedFile {
    /// With `fills`, holes that can be filled are no fault.
    pub(in crate::driver) fn check(
        &self,
        options: &Options,
        reading: &standards::SchemaOptions,
        fills: bool,
    ) -> Result<Outcome, InputError> {
        let (mut edition, mut givens) = (options.edition.clone(), options.given.clone());
        if edition.copy.is_none() {
            edition.without.extend_from_slice(&self.without);
        }
        if givens.with.is_empty() {
            givens.with = self.with.clone();
        }
        let Some(name) = self.rules.as_ref().or(edition.copy.as_ref()) else {
            return Err(
                InputError::new(self.source.path(), "this derivation names no rule set")
                    .with_help("start it with a line `rules NAME`, or pass --rules"),
            );
        };
        let mut set = edition.load(name, &reading.read.files)?;
        let given = givens.read(&mut set, reading)?;
        let claims = self
            .lines
            .iter()
            .map(|line| self.read_claim(&mut set, line, &given));
        let claims = claims.collect::<Result<Vec<_>, _>>()?;
        let conclusion = claims.last().cloned().flatten();
        edition.leave_out(&mut set, conclusion.as_ref().map(|goal| goal.judgement))?;

        let rules = Rules::of(set, given, options);
        let (mut prover, subject) = (rules.prover(), self.source.path().display().to_string());
        if let Some(Err(halt)) = conclusion.as_ref().map(|goal| prover.prepare_surely(goal)) {
            return Ok(Outcome::undecided(&subject, halt));
        }
        let (steps, remarks) = Checker::run(&mut prover, &self.lines, claims);
        let mut outcome = self.criticize(&subject, remarks, fills);
        if outcome.verdict == Verdict::Checked {
            // A last line that is a hole, or has functions to work out, concludes whatever its step does.
            let last = prover.engine().step(steps[steps.len() - 1]);
            let stepped = Goal::of(last.warrant.judgement(&*rules.set), last.conclusion);
            let asked = conclusion
                .filter(|goal| goal.question.is_none() || goal.judgement == stepped.judgement);
            let theorem = match prover.certify(&asked.unwrap_or(stepped), &steps) {
                Ok(theorem) => theorem,
                Err(halt) => return Ok(Outcome::undecided(&subject, halt)),
            };
            let root = theorem.derivation().step(theorem.root());
            let goal = Goal::of(root.warrant.judgement(&*rules.set), root.conclusion);
            let grounds = Grounds::taken_from(&mut prover, &rules, &goal);
            outcome = outcome.with_theorem(theorem).resting_on(grounds);
        }
        outcome.notes = prover.notes;
        Ok(outcome)
    }

    fn read_claim(
        &self,
        set: &mut RuleSet,
        line: &Line,
        given: &Given,
    ) -> Result<Option<Goal>, InputError> {
        let Some(span) = line.judgement.clone() else {
            return Ok(None);
        };
        let text = &self.source.text()[span.clone()];
        let goal = set.read_goal(
            Source::new(self.source.path(), text.to_owned()),
            &given.bindings,
        );
        let goal = goal.or_else(|error| set.read_open_goal(text, &given.bindings).ok_or(error));
        let goal = goal.map_err(|error| self.source.relocate(error, span.clone()))?;
        match goal
            .unknowns
            .iter()
            .find(|name| !text.contains(&format!("?{name}")))
        {
            Some(name) if set.definitions.is_none() => {
                let problem = Problem::unusable(format!(
                    "`{name}` is a metavariable, where a term is needed"
                ));
                Err(self
                    .source
                    .report(span, problem.with_help(format!("write ?{name} for a hole"))))
            }
            _ => Ok(Some(goal)),
        }
    }

    fn criticize(&self, subject: &str, remarks: Vec<Option<Remark>>, fills: bool) -> Outcome {
        let (mut outcome, mut verdicts) = (Outcome::new(Verdict::Checked, subject), Vec::new());
        for (line, remark) in self.lines.iter().zip(remarks) {
            let (verdict, mut problem) = match remark {
                None => continue,
                Some(Remark::Fillable) if fills => continue,
                Some(Remark::Fillable) => (Verdict::Incomplete, "the hole can be filled".into()),
                Some(Remark::Wrong(problem)) => (Verdict::Faulty, problem),
                Some(Remark::Undecided(halt)) => {
                    (Verdict::Undecided, format!("undecided: {halt}").into())
                }
            };
            problem
                .message
                .insert_str(0, &format!("line {}: ", line.number));
            outcome = outcome.with_error(self.source.report(line.span.clone(), problem));
            verdicts.push(verdict);
        }
        let gravest = [Verdict::Faulty, Verdict::Undecided, Verdict::Incomplete];
        outcome.verdict = gravest
            .into_iter()
            .find(|it| verdicts.contains(it))
            .unwrap_or(Verdict::Checked);
        outcome
    }
}
