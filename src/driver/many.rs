//! Asking for more than one answer: the answers to a goal, listed or generated, a run of steps, a file of goals.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::outcome::Many;
use super::parallel::in_waves;
use super::{Error, Goal, Input, Outcome, Progress, Rules};
use crate::base::Source;
use crate::search::batches::{MOVES_FOR_AN_ANSWER, Plan};
use crate::search::engine::Halt;
use crate::search::prover::{Answers, Prover};
use crate::search::runs::{Runs, Shape};
use crate::search::stages::Order;
use crate::views::{Verdict, View};

/// How far [`Goal::trace`] goes.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Tracing {
    all: bool,
    max_states: usize,
}

impl Default for Tracing {
    fn default() -> Self {
        Tracing {
            all: false,
            max_states: 1000,
        }
    }
}

impl Tracing {
    /// One run, by the first step of each state, through at most 1,000 states.
    pub fn new() -> Tracing {
        Tracing::default()
    }

    /// Follows every step, which gives the graph of all runs.
    pub fn all(self, all: bool) -> Tracing {
        Tracing { all, ..self }
    }

    /// How many states it follows at most. Past that the outcome is undecided, and has those.
    pub fn max_states(self, most: usize) -> Tracing {
        Tracing {
            max_states: most.max(1),
            ..self
        }
    }
}

/// What [`Goal::generate`] makes.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Generation {
    count: usize,
    order: Order,
}

impl Default for Generation {
    fn default() -> Self {
        Generation {
            count: 10,
            order: Order::Random(0),
        }
    }
}

impl Generation {
    /// Ten answers, at random from the seed 0.
    pub fn new() -> Generation {
        Generation::default()
    }

    /// How many answers are wanted.
    pub fn count(self, count: usize) -> Generation {
        Generation { count, ..self }
    }

    /// Chooses at random. With the same rules and the same release, a seed always gives the same answers.
    pub fn seed(self, seed: u64) -> Generation {
        Generation {
            order: Order::Random(seed),
            ..self
        }
    }

    /// Gives those with the smallest derivations, and none at random.
    pub fn by_size(self) -> Generation {
        Generation {
            order: Order::BySize,
            ..self
        }
    }
}

impl Goal {
    /// The first `most` distinct answers, each checked by the kernel, or else why there is none.
    ///
    /// ```
    /// use gentzen::{Rules, View};
    ///
    /// let outcome = Rules::load("naturals")?.goal("even(?n)")?.ask_answers(3, &View::new());
    /// let values = outcome.answers().into_iter().map(|answer| answer[0].1.to_string());
    /// assert_eq!(Vec::from_iter(values), ["z", "s(s(z))", "s(s(s(s(z))))"]);
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn ask_answers(&self, most: usize, view: &View) -> Outcome {
        let mut prover = self.rules.prover();
        let answers = prover.answers(&self.asked, most.max(1));
        self.listing(prover, answers, view)
    }

    /// Distinct answers that have a value for every unknown, each checked by the kernel, or else why there is none.
    ///
    /// ```
    /// use gentzen::{Generation, Rules, View};
    ///
    /// let goal = Rules::load("lambda")?.goal("∅ ⊢ ?e : Bool → Bool")?;
    /// let outcome = goal.generate(Generation::new().count(50).seed(7), &View::new());
    /// assert_eq!(outcome.answers().len(), 50);
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn generate(&self, generation: Generation, view: &View) -> Outcome {
        self.generate_watched(generation, view, |_| {})
    }

    /// The same, telling `watch` how far it is. A long search at random uses all cores.
    pub fn generate_watched(
        &self,
        generation: Generation,
        view: &View,
        mut watch: impl FnMut(Progress),
    ) -> Outcome {
        let (fresh, count, goal) = (self.rules.prover(), generation.count.max(1), &self.asked);
        let usual = fresh
            .limits()
            .work
            .max(MOVES_FOR_AN_ANSWER.saturating_mul(count as u64));
        let mut plan = Plan::new(count, fresh.max_search().unwrap_or(usual), generation.order);
        // Every batch is checked. The first that has answers lends its terms and its theorem to the outcome.
        let (mut first, mut rows, mut fault) = (None, Vec::new(), None);
        in_waves(
            &mut plan,
            &mut |done, total| {
                watch(Progress {
                    stage: super::Stage::Generating,
                    done,
                    total,
                    text: "",
                })
            },
            |batch, known| {
                let mut prover = fresh.clone();
                let harvest = batch.run(&mut prover, goal, known);
                (
                    prover.certify_all(goal.judgement, &harvest.found),
                    harvest,
                    prover,
                )
            },
            |plan, (checked, harvest, prover)| {
                let new = plan.record(&harvest).into_iter().zip(harvest.found);
                let new = new.filter(|it| it.0).map(|it| it.1.arguments);
                match (checked, &mut first) {
                    (Err(halt), _) => {
                        fault = Some(halt);
                        return ControlFlow::Break(());
                    }
                    (Ok(theorem), None) => {
                        rows.extend(new);
                        first = theorem.map(|it| (prover, it));
                    }
                    (Ok(_), Some((keeper, _))) => {
                        let (store, mut copied) = (keeper.store_mut(), FxHashMap::default());
                        let mut copy = |term| store.copy(prover.store(), term, &mut copied);
                        rows.extend(new.map(|row| row.into_iter().map(&mut copy).collect()));
                    }
                }
                ControlFlow::Continue(())
            },
        );
        match (fault, first, plan.halt()) {
            (None, Some((prover, theorem)), halt) => {
                self.listing(prover, Ok(Some((theorem, rows, halt))), view)
            }
            (fault, _, halt) => self.listing(fresh, fault.or(halt).map_or(Ok(None), Err), view),
        }
    }

    fn listing(
        &self,
        mut prover: Prover,
        answers: Result<Option<Answers>, Halt>,
        view: &View,
    ) -> Outcome {
        match answers {
            Err(halt) => Outcome::undecided("goal", halt),
            Ok(None) => self.ask_with(view),
            Ok(Some((theorem, rows, halt))) => {
                prover
                    .notes
                    .extend(halt.map(|halt| format!("there may be more answers: {halt}")));
                let outcome =
                    Outcome::new(Verdict::Derivable, &self.text).with_notes(&prover, &self.rules);
                outcome
                    .with_theorem(theorem)
                    .with_many(Many::Answers(rows))
                    .resting_on(self.grounds(&mut prover))
            }
        }
    }

    /// Follows a goal such as `e ⟶ ?e'` from state to state. The kernel checks every step.
    ///
    /// ```
    /// use gentzen::{Rules, Tracing, View};
    ///
    /// let goal = Rules::load("lambda")?.goal("(λx:Bool. x) true ⟶ ?e")?;
    /// let report = goal.trace(Tracing::new()).render(&View::new());
    /// assert!(report.picture().contains("⟶ true   (E-BETA)"));
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn trace(&self, tracing: Tracing) -> Outcome {
        let Some(shape) = Shape::of(&self.rules.set, &self.asked) else {
            let help = "give one judgement, with the first state as a term and the next as an unknown, as in `1 + 2 ⟶ ?e`";
            return Error::new("goal", "this is no step from one state to another")
                .with_help(help)
                .into();
        };
        let mut prover = self.rules.prover();
        match Runs::of(
            &mut prover,
            &self.asked,
            shape,
            tracing.all,
            tracing.max_states,
        ) {
            Err(halt) => Outcome::undecided("goal", halt),
            Ok((runs, theorem)) => {
                let outcome = match &runs.halt {
                    Some(halt) => Outcome::undecided(&self.text, halt),
                    None => Outcome::new(Verdict::Derivable, &self.text),
                };
                let outcome = theorem
                    .into_iter()
                    .fold(outcome, Outcome::with_theorem)
                    .with_notes(&prover, &self.rules);
                outcome
                    .with_many(Many::Runs(Arc::new(runs)))
                    .resting_on(self.grounds(&mut prover))
            }
        }
    }
}

impl Rules {
    /// The goals in a file, one to a line. Blank lines and those that start with `#` are passed over.
    /// A line that can't be read is an error of its own.
    pub fn goals_from(
        &self,
        input: impl Into<Input>,
    ) -> Result<impl Iterator<Item = Result<Goal, Error>>, Error> {
        let source = input.into().text(&self.options.reading()?)?;
        let lines = Vec::from_iter(source.text().lines().map(str::to_owned).enumerate());
        let goals = lines
            .into_iter()
            .filter(|it| !it.1.trim().is_empty() && !it.1.trim_start().starts_with('#'));
        Ok(goals.map(move |(at, line)| {
            let read = |text| self.clone().read_goal(Source::new(source.path(), text));
            // Only an error needs the line's place.
            Ok(read(line.clone()).or_else(|_| read("\n".repeat(at) + &line))?)
        }))
    }
}
