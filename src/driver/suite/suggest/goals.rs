//! Cases that ask the mutated rule's own judgement. They start from the goals of it that the cases come
//! to ask, and from instances of the rule that the solver makes.

use rustc_hash::FxHashMap;

use super::{Hunt, SCREENING, Suggestion};
use crate::driver::givens::GivenFiles;
use crate::driver::suite::case::{Asked, Case};
use crate::driver::suite::mutation::SEARCH;
use crate::driver::suite::run::Prepared;
use crate::language::notation::Style;
use crate::language::{JudgementId, RuleId};
use crate::logic::kernel::Warrant;
use crate::logic::term::Store;
use crate::search::difference::{Contest, Question};
use crate::search::stages::Order;
use crate::views::View;

/// How many variations are tried with the facts and examples of one case.
const TURN: usize = 256;
/// How many examples are taken from a case, for a rule or for a judgement's refutations, and from the solver.
const MOST_EXAMPLES: usize = 24;
/// The solver makes examples in this many turns.
const GENERATED_TURNS: usize = 3;
/// A variation gets this many moves, and this many for each goal of its case. One that takes far more
/// than its case did has most likely run away.
const MOVES: (u64, u64) = (3000, 50);
/// How many other cases lend their terms in a turn.
const DONORS: usize = 3;

/// The goals in the derivation or the refutation of one case.
#[derive(Default)]
pub(super) struct Examples {
    store: Store,
    /// How many there are, with those that are not kept.
    length: u64,
    /// Each with the rule that derives it, unless it is part of a refutation.
    goals: FxHashMap<JudgementId, Vec<(Option<RuleId>, Question)>>,
}

impl Examples {
    pub(super) fn of(case: &Prepared) -> Examples {
        let mut case = case.clone();
        case.rules_mut().settings.max_search.get_or_insert(SEARCH);
        let (set, view) = (&case.rules().set, View::new().verdict_only(true));
        let outcome = case.ask(&mut case.rules().prover(), &view);
        let (Some(grounds), Some(theorem)) = (&outcome.grounds, &outcome.theorem) else {
            return Examples {
                store: set.store.clone(),
                ..Examples::default()
            };
        };
        let derived = theorem.derivation().steps().filter_map(|step| {
            let Warrant::Rule(rule) = step.warrant else {
                return None;
            };
            let question = step.conclusion.iter().copied().map(Some).collect();
            Some((set.rule(rule).conclusion.judgement, Some(rule), question))
        });
        let calls = theorem
            .derivation()
            .refutations
            .iter()
            .flat_map(|it| &it.calls);
        let refuted = calls.map(|(call, _)| {
            let arity = set.judgement(call.judgement).arity();
            (call.judgement, None, call.arguments(arity))
        });
        let mut goals = FxHashMap::<_, Vec<_>>::default();
        let mut counts = FxHashMap::<_, usize>::default();
        for (judgement, rule, question) in derived.chain(refuted) {
            let count = counts.entry((judgement, rule)).or_default();
            *count += 1;
            if *count <= MOST_EXAMPLES {
                goals.entry(judgement).or_default().push((rule, question));
            }
        }
        Examples {
            store: grounds.store.clone(),
            length: counts.values().sum::<usize>() as u64,
            goals,
        }
    }

    pub(super) fn asks(&self, judgement: JudgementId) -> bool {
        self.goals.contains_key(&judgement)
    }

    fn goals_of(&self, judgement: JudgementId) -> &[(Option<RuleId>, Question)] {
        self.goals.get(&judgement).map_or(&[], Vec::as_slice)
    }
}

impl Hunt<'_> {
    pub(super) fn vary_goals(&mut self, tries: usize) -> Option<Suggestion> {
        let mut turns = self.turns().take(tries.div_ceil(TURN)).enumerate();
        turns.find_map(|(turn, at)| {
            let goal = self.goal_from(at, turn, tries.min(TURN))?;
            self.as_case(self.suggester.trial.cases[at].case, goal)
        })
    }

    /// The text of a goal on which the mutant seems to differ, given the facts of the case at this position.
    fn goal_from(&mut self, at: usize, turn: usize, tries: usize) -> Option<String> {
        let mut original = self.suggester.trial.cases[at].prepared.clone();
        let moves = MOVES.0 + MOVES.1 * self.suggester.examples(at).length;
        original
            .rules_mut()
            .settings
            .max_search
            .get_or_insert(moves.min(SCREENING));
        let mutated = self.mutant.mutated(&original)?;
        let (original, mutated) = (original.rules(), mutated.rules());
        let id = self.mutant.rule_in(&original.set)?;
        let (written, examples) = (original.set.rule(id), self.suggester.examples(at));
        let judgement = written.conclusion.judgement;
        let (wider, narrower, rule) = match mutated.set.find_rule(judgement, &written.name) {
            Some(weakened) => (mutated, original, mutated.set.rule(weakened)),
            None => (original, mutated, written),
        };
        let mut prover = wider.prover();
        *prover.store_mut() = examples.store.clone();
        let mut contest = Contest::new(prover, &narrower.set, rule);
        let mut goals = examples.goals_of(judgement).to_vec();
        self.rng.shuffle(&mut goals);
        goals.sort_by_key(|it| (it.0 != Some(id), it.0.is_some()));
        let by_the_rule = goals.iter().filter(|it| it.0 == Some(id)).count();
        let wanted = if by_the_rule == 0 {
            MOST_EXAMPLES
        } else {
            by_the_rule + 2
        };
        for (rank, (_, question)) in goals.into_iter().enumerate() {
            contest.add_terms(&question);
            if rank < wanted {
                contest.add_example(question);
            }
        }
        match turn {
            0 => contest.generate_examples(MOST_EXAMPLES, Order::BySize),
            1..GENERATED_TURNS => {
                contest.generate_examples(MOST_EXAMPLES, Order::Random(self.rng.u64(..)))
            }
            _ => {}
        }
        for _ in 0..DONORS {
            self.borrow_terms(at, judgement, &mut contest);
        }
        let found = contest.run(tries, &mut self.rng)?;
        Some(
            contest
                .prover()
                .scene(Style::FULL)
                .printer()
                .judgement(judgement, &found),
        )
    }

    /// Gives `contest` the terms of another case, whose rules have the forms of those of the case at `home`.
    fn borrow_terms(&mut self, home: usize, judgement: JudgementId, contest: &mut Contest) {
        let cases = &self.suggester.trial.cases;
        let Some(&at) = self.rng.choice(&self.origins[..self.relevant]) else {
            return;
        };
        let version = |at: usize| {
            (
                &cases[at].prepared.rules().set.identity,
                &cases[at].case.edition,
            )
        };
        if version(at) != version(home) {
            return;
        }
        let donor = self.suggester.examples(at);
        let adopted = contest.prover().store_mut().adopt(&donor.store, 0);
        for (_, question) in donor.goals_of(judgement) {
            contest.add_terms(&question.iter().map(|it| it.map(&adopted)).collect());
        }
    }

    /// A case of `goal`, with the facts of `origin` if it needs them.
    fn as_case(&self, origin: &Case, goal: String) -> Option<Suggestion> {
        let runner = self.suggester.runner;
        let mut case = runner.with_replacements_made(origin).ok()?;
        let (with, unused) = match &origin.asked {
            Asked::Goal { givens, .. } => (
                givens.with.clone(),
                Vec::from_iter(givens.names.iter().map(|it| &it.1)),
            ),
            Asked::Validity { schema, document } => {
                (vec![schema.clone()], Vec::from_iter(document))
            }
        };
        case.inline.retain(|it| !unused.contains(&&it.0));
        let rules = origin.rule_set(runner.files()).ok()?;
        let asking = |with| Asked::Goal {
            rules: rules.clone(),
            text: goal.clone(),
            givens: GivenFiles {
                with,
                names: Vec::new(),
            },
        };
        let bare = Case {
            asked: asking(Vec::new()),
            inline: Vec::new(),
            ..case.clone()
        };
        case.asked = asking(with);
        let with_facts = || {
            let case = self.shrunk(case.clone());
            self.confirmed(
                case,
                Some(format!("With the facts of \"{}\".", origin.name)),
            )
        };
        self.confirmed(bare, None).or_else(with_facts)
    }
}
