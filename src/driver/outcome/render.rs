//! From an outcome to its report.

use super::Many;
use super::Outcome;
use crate::base::InputError;
use crate::base::Instant;
use crate::driver::Derivation;
use crate::driver::TermRef;
use crate::language::notation::Style;
use crate::views::report::{Basis, Report};
use crate::views::runs::Trace;
use crate::views::{Verdict, View};

impl Outcome {
    /// Prints it as the command line does.
    ///
    /// ```
    /// use gentzen::{Rules, View};
    ///
    /// let outcome = Rules::load("naturals")?.goal("z + z = ?n")?.ask();
    /// let report = outcome.render(&View::new().explain(true));
    /// assert_eq!(report.to_string(), "n = z\nz + z = z   (PLUS ZERO)\n");
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn render(&self, view: &View) -> Report {
        let view = &view.clone().format(view.format.or(self.default_format));
        let mut report = Report::new(self.verdict, &self.subject, view.chosen_format());
        report.show_errors(self.errors.iter().map(|it| it.complaint()), view);
        if !view.is_quiet {
            report.notes.clone_from(&self.notes);
        }
        (report.checked, report.lemmas) = (self.is_checked(), self.lemmas());
        if view.has_subjects && self.verdict == Verdict::Derivable {
            report.say(&format!("derivable: {}", self.subject));
        }
        self.say_verdict(&mut report, view);
        let Some(grounds) = &self.grounds else {
            return report;
        };
        let (mut stats, start) = (self.stats.clone(), Instant::now());
        if let Some(derivation) = self.derivation() {
            if let Err(error) = self.show_derivation(&mut report, &derivation, view) {
                return Outcome::from(error).render(view);
            }
            if let Some(stats) = &mut stats {
                stats.phases.push(("print", start.elapsed()));
            }
        }
        match &self.many {
            Some(Many::Answers(_)) => {
                let exact = Style {
                    width: None,
                    ..view.style()
                };
                let printed = |answer: Vec<(&str, TermRef)>| {
                    answer
                        .into_iter()
                        .map(|it| (it.0.to_owned(), it.1.print(exact)))
                        .collect()
                };
                report.show_answers(self.answers().into_iter().map(printed).collect());
            }
            Some(Many::Runs(runs)) => {
                report.show_trace(Trace::of(grounds.scene(view.style()), runs))
            }
            None => {}
        }
        if self.refutation().is_some() {
            self.show_basis(&mut report, view);
        }
        if let Some((goal, why)) = self.failure.as_deref() {
            let scene = grounds.scene(view.style());
            if let Err(error) = report.show_failure(view, scene, goal, why, grounds.provenance()) {
                return Outcome::from(error).render(view);
            }
        }
        if let Some(stats) = &stats {
            report.show_stats(&grounds.rules.set, stats);
        }
        if view.ascii {
            report.spell_in(grounds.scene(view.style()));
        }
        if let Some(number) = self.number {
            let gap = if number > 1 { "\n" } else { "" };
            report
                .text
                .insert_str(0, &format!("{gap}derivation {number}\n"));
        }
        report
    }

    /// The other verdicts are plain from the errors, the derivation or its basis.
    fn say_verdict(&self, report: &mut Report, view: &View) {
        match (self.verdict, &self.grounds) {
            (Verdict::Valid | Verdict::Correct, _) if !view.is_quiet => {
                report.say(&format!("{}: {}", self.subject, self.verdict));
            }
            (Verdict::NotDerivable, Some(grounds)) => {
                let (printer, goal) = (grounds.scene(view.style()).printer(), &grounds.goal);
                let goal = printer.goal(goal.judgement, &goal.arguments);
                report.say(&format!("not derivable: {goal}"));
            }
            (Verdict::Incomplete, _) => {
                report.say("incomplete, but right so far; --fill fills the holes");
            }
            _ => {}
        }
    }

    /// Only a check says at length what its answer rests on.
    fn show_basis(&self, report: &mut Report, view: &View) {
        if let (Verdict::Checked, Some(grounds), Some(theorem)) =
            (self.verdict, &self.grounds, &self.theorem)
        {
            let (scene, names) = (grounds.scene(view.style()), &grounds.rules.given.bindings);
            let mut basis = Basis::of(scene, theorem, &grounds.facts(), names);
            basis.confirmed.clone_from(&self.confirmed);
            report.show_basis(basis, scene.style);
        }
    }

    fn show_derivation(
        &self,
        report: &mut Report,
        derivation: &Derivation,
        view: &View,
    ) -> Result<(), InputError> {
        let Derivation { grounds, theorem } = derivation;
        let (scene, width) = (grounds.scene(view.style()), None);
        let exact = Style {
            width,
            ..scene.style
        };
        let unknowns = derivation.unknowns().into_iter();
        report.show_unknowns(
            unknowns
                .map(|(name, value)| (name, value.print(exact)))
                .collect(),
        );
        let shown = if view.explains() { usize::MAX } else { 1 };
        let concluded = theorem
            .derivation()
            .steps()
            .rev()
            .take(shown)
            .flat_map(|it| it.conclusion);
        report.show_parameters(grounds.store.parameters(concluded.copied()));
        if self.verdict == Verdict::Derivable
            && !view.explain
            && view.format.is_none()
            && !view.has_subjects
        {
            report.say(self.verdict.word());
        }
        self.show_basis(report, view);
        report.show_derivation(view, scene, theorem, grounds.provenance())
    }
}
