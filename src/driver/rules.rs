//! A rule set with its facts, ready to be asked.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::givens::Given;
use super::{Derivation, Error, Goal, Input, Options, RuleRef, check};
use crate::base::Instant;
use crate::base::{InputError, Source};
use crate::language::{RuleSet, Scene};
use crate::search::prover::{Prover, Settings};
use crate::views::{self, Format, View, json};

/// A rule set, with the facts that it assumes. A copy is cheap, and threads can share one.
#[derive(Clone)]
pub struct Rules {
    /// Until it is known what is asked, this still has the rules that the options leave out.
    pub(super) set: Arc<RuleSet>,
    pub(super) given: Arc<Given>,
    pub(super) options: Arc<Options>,
    pub(super) settings: Settings,
    /// The time that each phase of loading took.
    pub(super) phases: Vec<(&'static str, Duration)>,
}

impl Rules {
    pub(super) fn of(set: RuleSet, given: Given, options: &Options) -> Rules {
        Rules {
            set: Arc::new(set),
            given: Arc::new(given),
            options: Arc::new(options.clone()),
            settings: options.settings(),
            phases: Vec::new(),
        }
    }

    /// Loads a bundled set by its name, or a rule file or folder by its path.
    pub fn load(name: &str) -> Result<Rules, Error> {
        Rules::load_with(name, &Options::new())
    }

    /// Loads a set, with the facts and names that the options give.
    ///
    /// ```
    /// use gentzen::{Options, Rules, Verdict};
    ///
    /// let rules = Rules::load_with("naturals", &Options::new().without("EVEN ZERO"))?;
    /// assert_eq!(rules.goal("even(z)")?.ask().verdict(), Verdict::NotDerivable);
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn load_with(name: &str, options: &Options) -> Result<Rules, Error> {
        let (start, reading) = (Instant::now(), options.reading()?);
        let mut set = options.edition.load(name, &reading.read.files)?;
        let loading = start.elapsed();
        let given = options.given.read(&mut set, &reading)?;
        let mut rules = Rules::of(set, given, options);
        rules.phases = vec![
            ("load the rules", loading),
            (READING, start.elapsed() - loading),
        ];
        Ok(rules)
    }

    /// Reads the text of one rule file, which may import bundled sets. For several files, or for errata,
    /// hints and messages, give each to [`Options::file`].
    ///
    /// ```
    /// let rules = gentzen::Rules::from_text(
    ///     "sort n ::= z | s(n)\n\
    ///      judgement small(n)\n\
    ///      \n\
    ///      ----------- (ONE)\n\
    ///      small(s(z))",
    /// )?;
    /// assert!(rules.goal("small(s(z))")?.ask().derivation().is_some());
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn from_text(text: &str) -> Result<Rules, Error> {
        const NAME: &str = "text.rules";
        Rules::load_with(NAME, &Options::new().disk(false).file(NAME, text))
    }

    /// The bundled name or the path by which it was loaded.
    pub fn name(&self) -> &str {
        &self.set.name
    }

    /// What its `title` line calls it.
    pub fn title(&self) -> Option<&str> {
        self.set.title.as_deref()
    }

    /// Its rules and those that it imports, in the order of their files.
    pub fn iter(&self) -> impl Iterator<Item = RuleRef<'_>> {
        let without = self.options.edition.without.iter();
        let left_out = Vec::from_iter(without.flat_map(|name| self.set.rules_called(name)));
        let kept = self
            .set
            .stated_rules()
            .filter(move |id| !left_out.contains(id));
        kept.map(|id| RuleRef::new(&self.set, id))
    }

    /// Each symbol and stem of its notation that is not ASCII, with the ways to type it, the usual one first.
    ///
    /// ```
    /// let rules = gentzen::Rules::load("deduction")?;
    /// assert!(rules.symbols().iter().any(|(symbol, ways)| *symbol == "→" && ways[0] == "->"));
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn symbols(&self) -> Vec<(&str, Vec<&str>)> {
        self.set.signature.symbols()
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
        let source = Source::new(Path::new("facts"), facts.to_owned());
        let facts = Arc::make_mut(&mut self.set).read_facts(&source)?;
        Arc::make_mut(&mut self.given).facts.extend(facts);
        Ok(())
    }

    /// Parses a goal in the set's own notation.
    pub fn goal(&self, text: &str) -> Result<Goal, Error> {
        self.clone().into_goal(text)
    }

    /// The same, with no need to copy the terms of the facts and names, which may be those of a large document.
    pub fn into_goal(self, text: &str) -> Result<Goal, Error> {
        Ok(self.read_goal(Source::new(Path::new("goal"), text.to_owned()))?)
    }

    /// The same for a goal in a file.
    pub fn into_goal_from(self, input: impl Into<Input>) -> Result<Goal, Error> {
        let source = input.into().text(&self.options.reading()?)?;
        Ok(self.read_goal(source)?)
    }

    pub(super) fn read_goal(mut self, source: Source) -> Result<Goal, InputError> {
        let (start, text) = (Instant::now(), source.text().trim().to_owned());
        let set = Arc::make_mut(&mut self.set);
        let asked = set.read_goal(source, &self.given.bindings)?;
        self.options.edition.leave_out(set, Some(asked.judgement))?;
        if let Some((_, time)) = self.phases.iter_mut().find(|phase| phase.0 == READING) {
            *time += start.elapsed();
        }
        Ok(Goal {
            rules: self,
            asked,
            text,
        })
    }

    /// Has the kernel check a saved derivation by these rules and facts, whichever it names itself.
    /// [`Check`](crate::Check) does all else that `gentzen check` does.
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
        let source = Source::new(Path::new("derivation"), saved.to_owned());
        let outcome = check::by_rules(&source, self)?;
        if outcome.refutation().is_some() {
            return Err(
                Error::new(source.path(), "this is a refutation, and no derivation")
                    .with_help("`Check` takes both"),
            );
        }
        outcome
            .derivation()
            .ok_or_else(|| Error::of_refusal(outcome))
    }

    /// What the rule files say that their author may not have meant. Each outcome has these notes too.
    pub fn notes(&self) -> &[String] {
        &self.set.notes
    }

    /// Prints the rules as `gentzen rules` does. It also reads the set's messages and outline, so an error in them shows.
    pub fn render(&self, view: &View) -> Result<String, Error> {
        let mut set = RuleSet::clone(&self.set);
        set.with_messages()?;
        set.outlining()?;
        self.options.edition.leave_out(&mut set, None)?;
        let scene = Scene::new(&set, &set.store, view.style());
        Ok(match view.chosen_format() {
            Format::Text | Format::Typed | Format::Outline => views::rules::text(scene),
            Format::Tree => scene.spelt(&views::rules::tree(&set, view.columns(), view.ascii)),
            Format::Json => json::pretty(&views::rules::json(&set)),
            Format::Latex => views::rules::latex(&set, view.columns(), view.standalone),
            Format::Dot => views::rules::dot(&set),
            Format::Html => views::rules::html(&set),
        })
    }

    /// A search that has found nothing yet.
    pub(crate) fn prover(&self) -> Prover<'_> {
        let mut prover = Prover::new(&self.set, &self.given.facts, self.settings);
        prover.notes = [self.notes(), &self.given.notes].concat();
        prover.phases = self.phases.clone();
        prover
    }
}

/// The phase in which the goal and the files that it names are read.
const READING: &str = "read the goal";

impl fmt::Debug for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Rules").field(&self.set.name).finish()
    }
}
