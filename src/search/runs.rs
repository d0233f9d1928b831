//! Following a relation such as `e ⟶ e'` from state to state.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

use super::engine::{Found, Halt};
use super::explain::with_profile;
use super::prover::Prover;
use super::stages::Listing;
use crate::language::{Goal, JudgementId, Role, RuleId, RuleSet, SortChecker, SortId};
use crate::logic::builtin::Row;
use crate::logic::kernel::{StepId, Theorem, Warrant};

/// One state may have this many steps from it.
const MOST_SUCCESSORS: usize = 1000;

/// What the positions of a judgement are to a run.
pub(crate) struct Shape {
    /// Each given position that holds a part of the state, with the open one that holds the same of the next.
    pub(crate) state: Vec<(usize, usize)>,
    /// The other open positions.
    pub(crate) labels: Vec<usize>,
}

impl Shape {
    /// Pairs each open position with a given one of its sort, from the right. None if there is no such pair.
    pub(crate) fn of(set: &RuleSet, goal: &Goal) -> Option<Shape> {
        let sort = |at| set.signature.position_sort(goal.judgement, at);
        let (mut given, open): (Vec<usize>, Vec<usize>) =
            (0..goal.arguments.len()).partition(|&at| goal.arguments[at].is_some());
        let mut shape = Shape {
            state: Vec::new(),
            labels: Vec::new(),
        };
        for &to in open.iter().rev() {
            match given.iter().rposition(|&from| sort(from) == sort(to)) {
                Some(found) => shape.state.insert(0, (given.remove(found), to)),
                None => shape.labels.insert(0, to),
            }
        }
        (goal.question.is_none() && !shape.state.is_empty()).then_some(shape)
    }
}

/// Why no step leads on from a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    /// It is of this subset of its sort, such as that of values.
    Final(SortId),
    /// Its sort has such subsets, and it is in none.
    Stuck,
    /// Its sort has none.
    Normal,
    /// A limit kept its steps from being followed.
    Unexplored,
}

pub(crate) struct State {
    pub(crate) terms: Row,
    pub(crate) end: Option<End>,
    /// It has other steps than the one that was followed.
    pub(crate) has_more: bool,
    pub(crate) is_on_cycle: bool,
}

pub(crate) struct Transition {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) labels: Row,
    /// The rule of its last step, then that of its premise about the same judgement, and so on.
    pub(crate) rules: Vec<RuleId>,
}

/// States in the order in which they were reached, and steps that the kernel has checked.
pub(crate) struct Runs {
    pub(crate) judgement: JudgementId,
    pub(crate) shape: Shape,
    pub(crate) states: Vec<State>,
    pub(crate) transitions: Vec<Transition>,
    /// Whether every step was followed, and not the first of each state alone.
    pub(crate) is_graph: bool,
    /// Why some state was not followed to its end.
    pub(crate) halt: Option<Halt>,
}

impl Runs {
    /// Follows `goal` through at most `most` states. The theorem has all the steps, if there is any.
    pub(crate) fn of(
        prover: &mut Prover,
        goal: &Goal,
        shape: Shape,
        is_graph: bool,
        most: usize,
    ) -> Result<(Runs, Option<Theorem>), Halt> {
        let start: Row = shape
            .state
            .iter()
            .filter_map(|it| goal.arguments[it.0])
            .collect();
        let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
        let mut runs = Runs {
            judgement: goal.judgement,
            shape,
            states: Vec::new(),
            transitions: Vec::new(),
            is_graph,
            halt: None,
        };
        let (mut reached, mut steps, mut sorts) = (vec![start], Vec::new(), SortChecker::default());
        while let Some(terms) = reached.get(runs.states.len()).cloned() {
            let mut state = State {
                terms,
                end: Some(End::Unexplored),
                has_more: false,
                is_on_cycle: false,
            };
            if runs.states.len() >= most {
                runs.halt.get_or_insert(Halt::Other(format!(
                    "the trace reached its limit of {most} states; raise it with --max-states"
                )));
                runs.states.push(state);
                continue;
            }
            let mut asked = goal.clone();
            for (&(from, _), &term) in runs.shape.state.iter().zip(&state.terms) {
                asked.arguments[from] = Some(term);
            }
            let found = runs.successors(prover, &asked, &mut state, &mut sorts);
            for found in found
                .into_iter()
                .take(if is_graph { usize::MAX } else { 1 })
            {
                let next: Row = runs
                    .shape
                    .state
                    .iter()
                    .map(|it| found.arguments[it.1])
                    .collect();
                let to = *numbers.entry(next).or_insert_with_key(|next| {
                    reached.push(next.clone());
                    reached.len() - 1
                });
                let labels = runs
                    .shape
                    .labels
                    .iter()
                    .map(|&at| found.arguments[at])
                    .collect();
                let rules = rules_of(prover, found.step, goal.judgement);
                runs.transitions.push(Transition {
                    from: runs.states.len(),
                    to,
                    labels,
                    rules,
                });
                steps.push(found);
            }
            runs.states.push(state);
        }
        runs.mark_cycles();
        prover.renew_limits();
        let theorem = prover.certify_all(goal.judgement, &steps)?;
        Ok((runs, theorem))
    }

    /// The steps from the state that `asked` gives, with `state` brought up to date.
    fn successors(
        &mut self,
        prover: &mut Prover,
        asked: &Goal,
        state: &mut State,
        sorts: &mut SortChecker,
    ) -> Vec<Found> {
        let most = if self.is_graph { MOST_SUCCESSORS } else { 2 };
        prover.renew_limits();
        let Listing { found, mut halt } = prover.list(asked, most);
        if found.is_empty() && halt.is_none() && prover.doubt().is_some() {
            halt = prover.prove(asked).err();
        }
        if self.is_graph && found.len() == most {
            halt = Some(Halt::Other(format!("a state has {most} steps or more")));
        }
        state.has_more = found.len() > 1 && !self.is_graph;
        state.end = match halt.filter(|_| self.is_graph || found.is_empty()) {
            Some(halt) => {
                self.halt
                    .get_or_insert_with(|| with_profile(prover.set, prover.engine(), halt));
                Some(End::Unexplored)
            }
            None => found.is_empty().then(|| self.end_at(prover, state, sorts)),
        };
        found
    }

    fn end_at(&self, prover: &Prover, state: &State, sorts: &mut SortChecker) -> End {
        let (signature, mut end) = (&prover.set.signature, End::Normal);
        for (&(at, _), &term) in self.shape.state.iter().zip(&state.terms) {
            let base = signature.position_sort(self.judgement, at);
            let is_subset = |&it: &SortId| {
                it != base && signature.base(it) == base && !signature.sort(it).stems.is_empty()
            };
            for subset in signature.sort_ids().filter(is_subset) {
                if sorts.has_sort(signature, prover.store(), term, subset) {
                    return End::Final(subset);
                }
                end = End::Stuck;
            }
        }
        end
    }

    fn mark_cycles(&mut self) {
        let graph =
            DiGraphMap::<usize, ()>::from_edges(self.transitions.iter().map(|it| (it.from, it.to)));
        for component in kosaraju_scc(&graph) {
            if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
                component
                    .into_iter()
                    .for_each(|at| self.states[at].is_on_cycle = true);
            }
        }
    }
}

fn rules_of(prover: &mut Prover, last: StepId, judgement: JudgementId) -> Vec<RuleId> {
    let (set, engine) = (prover.set, &*prover.engine());
    let is_step = |&id: &StepId| {
        let own = engine.step(id).warrant.judgement(set);
        // `E[e] ⟶ E[e']` may rest on `e ⇝ e'`.
        set.judgement(own).role == Role::Relation
            && (own == judgement || set.judgement(own).sorts == set.judgement(judgement).sorts)
    };
    let above = |&id: &StepId| {
        engine
            .step(id)
            .premises(set)
            .flat_map(|it| it.1)
            .copied()
            .find(is_step)
    };
    let rule = |id| match engine.step(id).warrant {
        Warrant::Rule(rule) => Some(rule),
        Warrant::Assumed(_) => None,
    };
    std::iter::successors(Some(last), above)
        .filter_map(rule)
        .collect()
}
