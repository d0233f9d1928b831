//! From a goal to its outcome.

use super::outcome::Grounds;
use super::{Derivation, Outcome, Rules};
use crate::language;
use crate::logic::kernel::Theorem;
use crate::search::prover::Prover;
use crate::views::{Verdict, View};

/// An undecided outcome is an error, and errors in a goal go by this in place of a file's name.
const UNDECIDED_SUBJECT: &str = "goal";

/// A judgement to derive, which may have unknowns.
#[derive(Clone, Debug)]
pub struct Goal {
    /// With the terms of the goal, and without the rules that the options leave out.
    pub(super) rules: Rules,
    pub(super) asked: language::Goal,
    /// As its asker wrote it.
    pub(super) text: String,
}

/// What a search comes to, in short. An [`Outcome`] has the same as data.
#[derive(Debug)]
#[non_exhaustive]
pub enum Answer {
    /// The kernel has accepted this derivation.
    Derivable(Box<Derivation>),
    /// There is none, and this text says why.
    NotDerivable(String),
    /// The search reached the limit that this text names.
    Undecided(String),
}

impl Goal {
    /// Searches for a derivation, within the limits that the rules were loaded with.
    pub fn prove(&self) -> Answer {
        let outcome = self.ask();
        let report = || outcome.render(&View::new());
        match (outcome.derivation(), outcome.verdict()) {
            (Some(derivation), Verdict::Derivable) => Answer::Derivable(Box::new(derivation)),
            (_, Verdict::NotDerivable) => {
                let report = report();
                Answer::NotDerivable(report.words() + report.picture())
            }
            _ => Answer::Undecided(report().words()),
        }
    }

    /// Searches for a derivation, or else for why there is none.
    ///
    /// ```
    /// use gentzen::{Rules, Verdict};
    ///
    /// let outcome = Rules::load("lambda")?.goal("∅ ⊢ true true : ?τ")?.ask();
    /// assert_eq!(outcome.verdict(), Verdict::NotDerivable);
    /// assert_eq!(outcome.errors()[0].rule(), Some("T-APP"));
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn ask(&self) -> Outcome {
        self.ask_with(&View::new())
    }

    /// The same, explaining a "no" as far as `view` shows it. That has to be done while the search's
    /// tables are there, so [`Outcome::render`] can't add to it.
    pub fn ask_with(&self, view: &View) -> Outcome {
        self.ask_of(&mut self.rules.prover(), view)
    }

    /// An outcome for each derivation, up to `most` and at least one, or else one that says why there is
    /// none. Hints hide alternatives, so none is used.
    ///
    /// ```
    /// use gentzen::{Rules, View};
    ///
    /// let sums = Rules::load("naturals")?.goal("?m + ?n = s(s(z))")?;
    /// assert_eq!(sums.ask_all(10, &View::new()).len(), 3);
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn ask_all(&self, most: usize, view: &View) -> Vec<Outcome> {
        let (mut prover, most) = (self.rules.prover(), most.max(1));
        let mut theorems = match prover.prove_all(&self.asked, most.saturating_add(1)) {
            Err(halt) => return vec![Outcome::undecided(UNDECIDED_SUBJECT, halt)],
            Ok(theorems) if theorems.is_empty() => return vec![self.ask_with(view)],
            Ok(theorems) => theorems,
        };
        let more = (theorems.len() > most)
            .then(|| format!("there are more than {most} derivations; raise --max-derivations"));
        theorems.truncate(most);
        let shared =
            Outcome::new(Verdict::Derivable, &self.text).resting_on(self.grounds(&mut prover));
        let numbered = |(theorem, number)| shared.clone().with_theorem(theorem).numbered(number);
        let mut outcomes = Vec::from_iter(theorems.into_iter().zip(1..).map(numbered));
        outcomes[0].notes.extend(more);
        outcomes
    }

    /// The outcome takes the prover's terms.
    pub(super) fn ask_of(&self, prover: &mut Prover, view: &View) -> Outcome {
        let explain = |outcome: Outcome, prover: &mut Prover| {
            outcome.explained(prover, &self.asked, None, view)
        };
        let outcome = Outcome::of_goal(
            prover,
            &self.asked,
            UNDECIDED_SUBJECT,
            [Verdict::Derivable, Verdict::NotDerivable],
            explain,
        );
        let outcome = if view.has_subjects {
            outcome.about(&self.text)
        } else {
            outcome
        };
        outcome
            .about_if_decided(&self.text)
            .with_notes(prover, &self.rules)
            .resting_on(self.grounds(prover))
    }

    /// The outcome of a derivation that was found by other means.
    pub(super) fn confirmed_by(&self, prover: &mut Prover, theorem: Theorem) -> Outcome {
        let outcome = Outcome::new(Verdict::Derivable, &self.text);
        outcome
            .with_theorem(theorem)
            .resting_on(self.grounds(prover))
    }

    pub(super) fn grounds(&self, prover: &mut Prover) -> Grounds {
        Grounds::taken_from(prover, &self.rules, &self.asked)
    }
}
