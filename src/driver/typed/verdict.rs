//! From a typed file to its report.

use super::check::{Checker, Remark};
use super::file::{Line, TypedFile};
use crate::base::{InputError, Problem, Source};
use crate::driver::Edition;
use crate::driver::answer::{Given, Givens};
use crate::driver::report::{Basis, Context, Report, Verdict, View};
use crate::language::{Goal, RuleSet};
use crate::search::prover::{Prover, Settings};
use crate::standards::Options;

impl TypedFile {
    /// With `fills`, holes that can be filled are no fault.
    pub(crate) fn check(
        &self,
        (edition, givens): (&Edition, &Givens),
        (options, settings): (&Options, Settings),
        view: &View,
        fills: bool,
    ) -> Result<Report, InputError> {
        let (mut edition, mut givens) = (edition.clone(), givens.clone());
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
        let mut set = edition.load(name)?;
        let given = givens.read(&mut set, options)?;
        let claims = self
            .lines
            .iter()
            .map(|line| self.read_claim(&mut set, line, &given));
        let claims = claims.collect::<Result<Vec<_>, _>>()?;
        let conclusion = claims.last().cloned().flatten();
        edition.leave_out(&mut set, conclusion.as_ref().map(|goal| goal.judgement))?;

        let mut prover = Prover::new(&set, &given.facts, settings);
        let subject = self.source.path().display().to_string();
        if let Some(Err(halt)) = conclusion.map(|goal| prover.prepare(&goal)) {
            return Ok(Report::undecided(&subject, halt));
        }
        let (steps, remarks) = Checker::run(&mut prover, &self.lines, claims);
        let mut report = self.criticize(&subject, remarks, fills);
        if report.verdict == Verdict::Checked {
            let theorem = match prover.certify(&steps) {
                Ok(theorem) => theorem,
                Err(halt) => return Ok(Report::undecided(&subject, halt)),
            };
            let scene = prover.scene(view.style());
            report.show_basis(
                Basis::of(scene, &theorem, &given.facts, &given.bindings),
                scene.style,
            );
            report.show_derivation(view, scene, &theorem, Context::with(&givens.with))?;
        }
        report.notes = prover.notes;
        Ok(report)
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

    fn criticize(&self, subject: &str, remarks: Vec<Option<Remark>>, fills: bool) -> Report {
        let (mut report, mut verdicts) = (Report::new(Verdict::Checked, subject), Vec::new());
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
            report = report.with_error(self.source.report(line.span.clone(), problem));
            verdicts.push(verdict);
        }
        let gravest = [Verdict::Faulty, Verdict::Undecided, Verdict::Incomplete];
        report.verdict = gravest
            .into_iter()
            .find(|it| verdicts.contains(it))
            .unwrap_or(Verdict::Checked);
        if report.verdict == Verdict::Incomplete {
            report.say("incomplete, but right so far; --fill fills the holes");
        }
        report
    }
}
