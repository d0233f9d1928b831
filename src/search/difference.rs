//! Looking for an instance of a judgement that one version of the rules derives and another does not.
//!
//! The search starts from examples of goals, and varies their terms. A variation that both versions
//! derive becomes an example in turn, so that changes add up. The kernel sees none of this: whoever
//! asks has to check what is found.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::prover::Prover;
use super::stages::Order;
use super::variants::{Stock, add_items};
use crate::language::{Goal, JudgementId, Pattern, Premise, Role, Rule, RuleSet, SortChecker};
use crate::logic::term::Term;

/// The arguments of a goal, with none where the rules are to find one.
pub(crate) type Question = Vec<Option<Term>>;

/// How many questions are put to one version before their answers are put to the other.
const BATCH: usize = 64;
/// How many answers to one question are compared.
const MOST_ANSWERS: usize = 4;
/// The search gives up after this many questions that reach a limit, as each is costly.
const MOST_HALTS: usize = 3;
/// An example of more forms and literals than this makes no readable case.
const LARGEST: usize = 1500;
/// The solver's moves for one lot of examples.
const GENERATING: u64 = 50_000;
/// How many smaller questions are tried in all.
const SHRINKING: usize = 3000;

pub(crate) struct Contest<'a> {
    /// By the version that derives more. It has all the terms.
    wider: Prover<'a>,
    narrower: &'a RuleSet,
    /// The rule that `wider` has and `narrower` lacks.
    rule: &'a Rule,
    stock: Stock<'a>,
    sorts: SortChecker,
    examples: Vec<Question>,
    /// The terms that the rule is written with.
    constants: Vec<Term>,
    asked: FxHashSet<Question>,
    halts: usize,
}

impl<'a> Contest<'a> {
    pub(crate) fn new(wider: Prover<'a>, narrower: &'a RuleSet, rule: &'a Rule) -> Self {
        let mut constants = Vec::new();
        for term in written_terms(wider.set, rule) {
            add_items(wider.store(), term, &mut constants);
        }
        Contest {
            stock: Stock::new(&wider.set.signature),
            wider,
            narrower,
            rule,
            sorts: SortChecker::default(),
            examples: Vec::new(),
            constants,
            asked: FxHashSet::default(),
            halts: 0,
        }
    }

    pub(crate) fn prover(&mut self) -> &mut Prover<'a> {
        &mut self.wider
    }

    fn judgement(&self) -> JudgementId {
        self.rule.conclusion.judgement
    }

    /// Takes in the terms of a goal, to put into examples.
    pub(crate) fn add_terms(&mut self, question: &Question) {
        for (at, term) in question.iter().enumerate() {
            term.inspect(|&it| self.stock.add(self.wider.store(), it, at));
        }
    }

    pub(crate) fn add_example(&mut self, question: Question) {
        self.add_terms(&question);
        if self.size(&question) <= LARGEST {
            self.examples.push(question);
        }
    }

    /// Has the solver make examples whose last step is by the rule.
    pub(crate) fn generate_examples(&mut self, most: usize, order: Order) {
        let mut set = self.wider.set.clone();
        let goal = set.goal_by(self.rule.clone());
        let mut solver = self.wider.under(&set);
        let (listing, _) = solver.generate(&goal, (most, GENERATING), order, &Default::default());
        *self.wider.store_mut() = std::mem::take(solver.store_mut());
        for instance in listing.found {
            self.add_example(instance.arguments.into_iter().map(Some).collect());
        }
    }

    /// A small instance that the versions differ on, if one is among the examples or `tries` variations.
    pub(crate) fn run(&mut self, tries: usize, rng: &mut Rng) -> Option<Vec<Term>> {
        let mut batch = self.examples.clone();
        for _ in 0..=tries.div_ceil(BATCH) {
            if let Some(found) = self.first_difference(batch) {
                return Some(self.shrunk(found));
            }
            batch = Vec::new();
            for _ in 0..BATCH * 4 {
                if batch.len() < BATCH && self.halts < MOST_HALTS {
                    batch.extend(self.variation(rng));
                }
            }
        }
        None
    }

    fn size(&mut self, question: &Question) -> usize {
        let sizes = question.iter().flatten();
        (sizes.map(|&it| self.stock.size(self.wider.store(), it))).fold(0, usize::saturating_add)
    }

    fn variation(&mut self, rng: &mut Rng) -> Option<Question> {
        // The earlier an example, the fewer changes it has been through.
        let among = rng.choice(0..self.examples.len())?;
        let mut question = self.examples[rng.usize(..=among)].clone();
        let mut near = Vec::new();
        match rng.bool() {
            true => near.clone_from(&self.constants),
            false => (question.iter().flatten())
                .for_each(|&it| add_items(self.wider.store(), it, &mut near)),
        }
        let given = Vec::from_iter((0..question.len()).filter(|&at| question[at].is_some()));
        for _ in 0..rng.choice([1, 1, 1, 2, 2, 3])? {
            let at = *rng.choice(&given)?;
            let varied = (self.stock).vary(self.wider.store_mut(), (question[at]?, at), &near, rng);
            question[at] = varied.filter(|&it| self.fits(it, at)).or(question[at]);
        }
        let question = self.with_outputs_open(question);
        (!self.asked.contains(&question) && self.size(&question) <= LARGEST).then_some(question)
    }

    /// Whether a goal may have `term` at this position.
    fn fits(&mut self, term: Term, at: usize) -> bool {
        let (set, judgement) = (self.wider.set, self.wider.set.judgement(self.judgement()));
        let store = self.wider.store_mut();
        self.sorts
            .check(&set.signature, store, term, judgement.sorts[at])
            && !store.is_loose(term)
            && judgement.domain.is_none_or(|domain| {
                let holds = domain.holds(
                    store,
                    &mut Default::default(),
                    Default::default(),
                    &[term],
                    0,
                );
                matches!(holds, Ok(Some(true)))
            })
    }

    /// After a change of the inputs, the old outputs would seldom be right.
    fn with_outputs_open(&mut self, question: Question) -> Question {
        let judgement = self.wider.set.judgement(self.judgement());
        let gives_enough = |mode: &&crate::language::Mode| {
            mode.0 != 0 && mode.inputs(&question).all(Option::is_some)
        };
        match judgement.modes.iter().find(gives_enough) {
            Some(mode) => Vec::from_iter(
                (0..question.len()).map(|at| question[at].filter(|_| mode.gives(at))),
            ),
            None => question,
        }
    }

    fn first_difference(&mut self, questions: Vec<Question>) -> Option<Vec<Term>> {
        let (judgement, mut derived) = (self.judgement(), Vec::new());
        for question in questions {
            if self.halts < MOST_HALTS && self.asked.insert(question.clone()) {
                let answers = answers(&mut self.wider, judgement, question, &mut self.halts);
                derived.extend(answers.into_iter().flatten());
            }
        }
        if derived.is_empty() {
            return None;
        }
        let mut narrower = self.wider.under(self.narrower);
        for instance in derived {
            let question = Vec::from_iter(instance.iter().copied().map(Some));
            match answers(&mut narrower, judgement, question.clone(), &mut self.halts) {
                Some(answers) if answers.is_empty() => return Some(instance),
                Some(_) => self.examples.push(question),
                None if self.halts >= MOST_HALTS => break,
                None => {}
            }
        }
        None
    }

    fn shrunk(&mut self, mut least: Vec<Term>) -> Vec<Term> {
        self.halts = 0;
        self.asked.clear();
        while self.asked.len() < SHRINKING {
            let smaller = self.smaller_questions(&least);
            let mut batches = smaller.chunks(BATCH / 4).take(SHRINKING / BATCH);
            match batches.find_map(|it| self.first_difference(it.to_vec())) {
                Some(found) => least = found,
                None => break,
            }
        }
        least
    }

    /// The smallest first.
    fn smaller_questions(&mut self, instance: &[Term]) -> Vec<Question> {
        let whole = self.with_outputs_open(instance.iter().copied().map(Some).collect());
        let mut smaller = Vec::new();
        for (at, &term) in whole.iter().enumerate() {
            let reductions = term.map(|it| self.stock.reductions(self.wider.store_mut(), it, at));
            for term in reductions.into_iter().flatten() {
                let mut question = whole.clone();
                question[at] = Some(term);
                smaller.extend(
                    (!self.asked.contains(&question) && self.fits(term, at)).then_some(question),
                );
            }
        }
        smaller.sort_by_cached_key(|it| self.size(it));
        smaller
    }
}

/// Some instances with these arguments, unless a limit is reached before the first.
fn answers(
    prover: &mut Prover,
    judgement: JudgementId,
    arguments: Question,
    halts: &mut usize,
) -> Option<Vec<Vec<Term>>> {
    let most = if arguments.contains(&None) {
        MOST_ANSWERS
    } else {
        1
    };
    let goal = Goal {
        arguments,
        ..Goal::of(judgement, &[])
    };
    let listing = prover
        .prepare(&goal)
        .ok()
        .map(|()| prover.list(&goal, most));
    let is_settled = listing.as_ref().is_some_and(|it| it.halt.is_none());
    let found = Vec::from_iter(listing.into_iter().flat_map(|it| it.found));
    if !is_settled {
        // Its tables are left with goals that are half done.
        *prover = prover.under(prover.set);
        *halts += 1;
    }
    (is_settled || !found.is_empty())
        .then(|| found.iter().map(|it| it.arguments.to_vec()).collect())
}

/// The terms in the rules of `rule`'s judgement, and in those that the loader has made of their premises.
fn written_terms<'s>(set: &'s RuleSet, rule: &'s Rule) -> Vec<Term> {
    let (mut pending, mut seen) = (vec![rule], FxHashSet::default());
    let (mut patterns, mut terms) = (Vec::new(), Vec::new());
    while let Some(rule) = pending.pop() {
        patterns.extend(&rule.conclusion.arguments);
        let mut below = vec![rule.conclusion.judgement];
        for premise in &rule.premises {
            if let Premise::Equal(left, right) = premise {
                patterns.extend([left, right]);
            }
            if let Some((atom, _)) = premise.dependency() {
                patterns.extend(&atom.arguments);
                below.extend(
                    (set.judgement(atom.judgement).role == Role::Auxiliary)
                        .then_some(atom.judgement),
                );
            }
        }
        let rules = below
            .into_iter()
            .filter(|&it| seen.insert(it))
            .flat_map(|it| &set.judgement(it).rules);
        pending.extend(rules.map(|&id| set.rule(id)));
    }
    while let Some(pattern) = patterns.pop() {
        match pattern {
            Pattern::Ground(term) => terms.push(*term),
            Pattern::Construct(_, parts) | Pattern::Join(_, parts) => patterns.extend(parts),
            Pattern::Var(_) => {}
        }
    }
    terms
}
