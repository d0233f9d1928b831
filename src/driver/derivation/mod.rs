//! A derivation that the kernel has accepted, and ways to look into it.

mod refutation;
mod rule;
mod step;
mod term;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use refutation::Refutation;
pub use rule::RuleRef;
pub use step::StepRef;
pub use term::{Shape, TermRef};

use super::Error;
use super::outcome::Grounds;
use crate::language::notation::Style;
use crate::logic::kernel::{Step, Theorem};
use crate::views::report::Report;
use crate::views::{Format, Nodes, Verdict, View};

/// A derivation that the kernel has accepted. A copy is cheap.
#[derive(Clone)]
pub struct Derivation {
    pub(super) grounds: Arc<Grounds>,
    pub(super) theorem: Arc<Theorem>,
}

impl Derivation {
    fn last_step(&self) -> Step<'_> {
        self.theorem.derivation().step(self.theorem.root())
    }

    fn nodes(&self) -> Nodes<'_> {
        Nodes {
            scene: self.grounds.scene(Style::FULL),
            derivation: self.theorem.derivation(),
        }
    }

    /// The judgement that it derives, with the unknowns solved.
    pub fn conclusion(&self) -> String {
        let printer = self.grounds.scene(Style::FULL).printer();
        printer.judgement(self.grounds.goal.judgement, self.last_step().conclusion)
    }

    /// The name and the value of each unknown of the goal.
    ///
    /// ```
    /// let outcome = gentzen::Rules::load("naturals")?.goal("s(z) + s(z) = ?n")?.ask();
    /// let derivation = outcome.derivation().unwrap();
    /// let (name, value) = derivation.unknowns()[0];
    /// assert_eq!(format!("{name} = {value}"), "n = s(s(z))");
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn unknowns(&self) -> Vec<(&str, TermRef<'_>)> {
        self.grounds.unknowns(self.last_step().conclusion)
    }

    /// The step that concludes it.
    pub fn root(&self) -> StepRef<'_> {
        StepRef::new(self, self.nodes().root())
    }

    /// Every step once, each after its premises and the root last.
    ///
    /// ```
    /// let outcome = gentzen::Rules::load("naturals")?.goal("even(s(s(z)))")?.ask();
    /// let derivation = outcome.derivation().unwrap();
    /// let rules = derivation.steps().filter_map(|step| step.rule());
    /// let names: Vec<&str> = rules.map(|rule| rule.name()).collect();
    /// assert_eq!(names, ["EVEN ZERO", "ODD SUCC", "EVEN SUCC"]);
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn steps(&self) -> impl Iterator<Item = StepRef<'_>> {
        // A derivation may be deeper than the stack.
        let (root, mut seen) = (self.root(), rustc_hash::FxHashSet::default());
        let mut open = vec![(root, root.premises().into_iter())];
        std::iter::from_fn(move || {
            while let Some(premise) = open.last_mut()?.1.find(|it| seen.insert(it.node)) {
                open.push((premise, premise.premises().into_iter()));
            }
            open.pop().map(|(step, _)| step)
        })
    }

    /// Prints it as `gentzen prove --format` does.
    pub fn render(&self, format: Format) -> Result<String, Error> {
        self.render_with(&View::of(format))
    }

    /// Prints the part of it that `view` selects. The error is that there is no such part, or that the
    /// typed form would be too large.
    pub fn render_with(&self, view: &View) -> Result<String, Error> {
        const SUBJECT: &str = "derivation";
        let (view, grounds) = (&view.clone().explain(true), &self.grounds);
        let mut report = Report::new(Verdict::Derivable, SUBJECT, view.chosen_format());
        let scene = grounds.scene(view.style());
        report.show_derivation(view, scene, &self.theorem, grounds.provenance())?;
        match report.format() {
            Format::Json => Ok(Report::json(&[report])),
            _ if report.picture.is_empty() => Err(Error::new(SUBJECT, report.text.trim())),
            _ => Ok(report.picture),
        }
    }

    /// The text that [`Rules::check`](crate::Rules::check) and `gentzen check` read.
    pub fn to_saved(&self) -> String {
        self.grounds.to_saved(&self.theorem)
    }

    /// Writes that text to a file on the disk, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(self.grounds.save(&self.theorem, path.as_ref())?)
    }
}

impl fmt::Debug for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Derivation")
            .field(&self.conclusion())
            .finish()
    }
}
