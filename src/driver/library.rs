//! The library's interface. All that is public here has to keep working, so it is small.

use std::fmt;
use std::path::Path;

use crate::base::{InputError, Source};
use crate::driver::answer::Question;
use crate::driver::report::{Context, Format, Report, Verdict, View};
use crate::language;
use crate::language::Scene;
use crate::language::notation::Style;
use crate::language::{Fact, LoadOptions, RuleSet};
use crate::logic::kernel;
use crate::logic::kernel::{Fault, Theorem};
use crate::logic::term::Store;
use crate::search::explain::describe_rejection;
use crate::search::prover::{Prover, Settings};
use crate::views::saved;
use crate::views::saved::SavedFile;
use crate::views::{diagnostic, json};

/// Rules, a goal or a derivation that can't be used. It prints with its place and a snippet.
#[derive(Debug, thiserror::Error)]
#[error("{}", diagnostic(.0))]
pub struct Error(Box<InputError>);

impl Error {
    fn of(error: InputError) -> Self {
        Error(Box::new(error))
    }

    /// The line and the column, both from 1, if the error has a place.
    ///
    /// ```
    /// let error = gentzen::Rules::load("naturals")?.goal("z + + z").unwrap_err();
    /// assert_eq!(error.position(), Some((1, 5)));
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn position(&self) -> Option<(u32, u32)> {
        let position = self.0.location.as_ref()?.position;
        Some((position.line, position.column))
    }
}

/// A rule set, with the facts that it assumes.
#[derive(Clone)]
pub struct Rules {
    set: RuleSet,
    facts: Vec<Fact>,
}

/// A judgement to derive, which may have unknowns.
#[derive(Clone, Debug)]
pub struct Goal {
    rules: Rules,
    goal: language::Goal,
}

/// What a search comes to.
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

/// A derivation that the kernel has accepted.
pub struct Derivation {
    goal: Goal,
    store: Store,
    theorem: Theorem,
}

fn source(name: &str, text: &str) -> Source {
    Source::new(Path::new(name), text.to_owned())
}

impl Rules {
    /// Loads a bundled set by its name, or a rule file or folder by its path.
    pub fn load(name: &str) -> Result<Rules, Error> {
        let set = crate::standards::load(name, &LoadOptions::default()).map_err(Error::of)?;
        Ok(Rules {
            set,
            facts: Vec::new(),
        })
    }

    /// Adds facts, one to a line, of the judgements that are declared `assumed`.
    ///
    /// ```
    /// use gentzen::{Answer, Rules};
    ///
    /// let mut rules = Rules::load("graphs")?;
    /// assert!(matches!(rules.goal("safe(d)")?.prove(), Answer::Derivable(_)));
    /// rules.assume("e → d")?;
    /// assert!(matches!(rules.goal("safe(d)")?.prove(), Answer::NotDerivable(_)));
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn assume(&mut self, facts: &str) -> Result<(), Error> {
        let facts = self.set.read_facts(&source("facts", facts));
        self.facts.extend(facts.map_err(Error::of)?);
        Ok(())
    }

    /// Parses a goal in the set's own notation.
    pub fn goal(&self, text: &str) -> Result<Goal, Error> {
        let mut rules = self.clone();
        let goal = rules
            .set
            .read_goal(source("goal", text), &[])
            .map_err(Error::of)?;
        Ok(Goal { rules, goal })
    }

    /// Has the kernel check a saved derivation by these rules and facts, whichever it names itself.
    ///
    /// ```
    /// use gentzen::{Answer, Rules};
    ///
    /// let mut rules = Rules::load("graphs")?;
    /// rules.assume("e → d")?;
    /// let Answer::Derivable(cycle) = rules.goal("cyclic(d)")?.prove() else { panic!() };
    /// assert!(rules.check(&cycle.to_saved()).is_ok());
    /// assert!(Rules::load("graphs")?.check(&cycle.to_saved()).is_err());
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn check(&self, saved: &str) -> Result<Derivation, Error> {
        let (source, mut rules) = (source("derivation", saved), self.clone());
        let refuse = |reason: String| Error::of(InputError::new(source.path(), reason));
        let file = SavedFile::parse(&source).map_err(Error::of)?;
        let restored = file
            .restore(&mut rules.set)
            .map_err(|it| refuse(it.to_string()))?;
        let mut store = rules.set.store.clone();
        let fuel = Settings::default().limits(&store).work;
        let tools = (&mut store, &mut Default::default());
        let checked = kernel::check(&rules.set, &rules.facts, tools, restored.derivation, fuel);
        let theorem = checked.map_err(|rejection| match rejection.fault {
            Fault::Undecided(reason) => refuse(format!("undecided: {reason}")),
            _ => refuse(format!(
                "faulty derivation: {}",
                describe_rejection(&rules.set, &store, &rejection)
            )),
        })?;
        let root = theorem.derivation().step(theorem.root());
        let mut goal = language::Goal::of(root.warrant.judgement(&rules.set), root.conclusion);
        goal.question = file
            .question()
            .map(|text| (text.to_owned(), restored.names));
        Ok(Derivation {
            goal: Goal { rules, goal },
            store,
            theorem,
        })
    }
}

impl Goal {
    /// Searches for a derivation, within the default limits.
    pub fn prove(&self) -> Answer {
        let mut prover = Prover::new(&self.rules.set, &self.rules.facts, Settings::default());
        let question = Question {
            goal: &self.goal,
            text: "goal",
            view: &View::default(),
            context: Context::default(),
        };
        let answer = question.ask(&mut prover);
        match (answer.theorem, answer.report) {
            (Some(theorem), _) => Answer::Derivable(Box::new(Derivation {
                goal: self.clone(),
                store: std::mem::take(prover.store_mut()),
                theorem,
            })),
            (None, report) if report.verdict == Verdict::NotDerivable => {
                Answer::NotDerivable(report.words() + &report.picture)
            }
            (None, report) => Answer::Undecided(report.words()),
        }
    }
}

impl Derivation {
    fn scene(&self, style: Style) -> Scene<'_> {
        let (set, store) = (&self.goal.rules.set, &self.store);
        Scene { set, store, style }
    }

    /// The judgement that it derives, with the unknowns solved.
    pub fn conclusion(&self) -> String {
        let root = self.theorem.derivation().step(self.theorem.root());
        self.scene(Style::FULL)
            .printer()
            .judgement(self.goal.goal.judgement, root.conclusion)
    }

    /// Prints it as `gentzen prove --format` does.
    pub fn render(&self, format: Format) -> Result<String, Error> {
        let (view, mut report) = (
            View::of(format),
            Report::new(Verdict::Derivable, "derivation"),
        );
        let shown = report.show_derivation(
            &view,
            self.scene(view.style()),
            &self.theorem,
            Context::default(),
        );
        shown.map_err(Error::of)?;
        match format {
            Format::Json => Ok(json::pretty(&crate::driver::report::Reports::new(
                report.verdict.status(),
                vec![report],
            ))),
            _ if report.picture.is_empty() => Err(Error::of(InputError::new(
                "derivation".as_ref(),
                report.text.trim(),
            ))),
            _ => Ok(report.picture),
        }
    }

    /// The text that [`Rules::check`] and `gentzen check` read.
    pub fn to_saved(&self) -> String {
        let (Goal { rules, goal }, mut text) = (&self.goal, Vec::new());
        // Writing to memory can't fail.
        let _ = saved::write(
            &mut text,
            (&rules.set, &self.store),
            (goal, &rules.facts),
            &self.theorem,
            Vec::new(),
        );
        String::from_utf8_lossy(&text).into_owned()
    }
}

impl fmt::Debug for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Rules").field(&self.set.name).finish()
    }
}

impl fmt::Debug for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Derivation")
            .field(&self.conclusion())
            .finish()
    }
}
