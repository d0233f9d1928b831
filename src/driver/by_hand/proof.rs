//! The tree of goals that moves lead to.

use super::Move;
use super::choices::{advance, choices, instantiate, is_ready, left_open};
use crate::base::{InputError, InputErrorKind};
use crate::driver::Error;
use crate::driver::typed::fit::{complete, known, main_premises, matches, premise_with};
use crate::driver::typed::sole_premise;
use crate::language::notation::Style;
use crate::language::{Bindings, Goal, RuleId};
use crate::search::engine::{Found, Halt};
use crate::search::prover::Prover;

#[derive(Debug, thiserror::Error)]
pub(in crate::driver) enum Refusal {
    #[error("undecided: {0}")]
    Undecided(#[from] Halt),
    #[error("the derivation is done")]
    Done,
    #[error("that is no open goal")]
    NotOpen,
    #[error("`{0}` is none of the rules that apply here")]
    NoSuchChoice(String),
    #[error("the goal doesn't settle {variable}")]
    Open { rule: String, variable: String },
    #[error("the goal at hand is not derivable")]
    Underivable,
    #[error("that leads nowhere: {0}")]
    DeadEnd(String),
    #[error("{0}")]
    BadValue(String),
}

impl Refusal {
    pub(super) fn into_error(self) -> Error {
        let error = InputError::new("move".as_ref(), self.to_string());
        Error::from(match self {
            Refusal::Undecided(_) => error.with_kind(InputErrorKind::Limit),
            _ => error,
        })
    }
}

pub(super) struct Node {
    /// None while it waits for what another premise gives.
    pub(super) goal: Option<Goal>,
    /// The node that it is a premise of, and which premise of that one's rule.
    pub(super) parent: Option<(usize, usize)>,
    pub(super) applied: Option<(RuleId, Bindings)>,
    pub(super) premises: Vec<usize>,
    pub(super) found: Option<Found>,
}

impl Node {
    fn new(goal: Option<Goal>, parent: Option<(usize, usize)>) -> Node {
        Node {
            goal,
            parent,
            applied: None,
            premises: Vec::new(),
            found: None,
        }
    }

    pub(super) fn is_untouched(&self) -> bool {
        self.applied.is_none() && self.found.is_none()
    }
}

pub(in crate::driver) struct Proof {
    /// In the order in which they were made, so the conclusion is first.
    pub(super) nodes: Vec<Node>,
    pub(super) barred: Vec<RuleId>,
}

impl Proof {
    pub(in crate::driver) fn play(
        prover: &mut Prover,
        goal: &Goal,
        barred: &[RuleId],
        moves: &[Move],
    ) -> Result<Proof, Refusal> {
        prover.prepare_surely(goal)?;
        let mut proof = Proof {
            nodes: vec![Node::new(Some(goal.clone()), None)],
            barred: barred.to_vec(),
        };
        // A goal with unknowns inside its terms has a rule of its own, which is no one's to choose.
        if sole_premise(prover.set, goal).is_some()
            && let [(rule, bindings)] = &choices(prover, goal, barred)?[..]
            && left_open(prover.set, prover.set.rule(*rule), bindings).is_empty()
        {
            proof.apply(prover, 0, *rule, bindings.clone())?;
        }
        moves.iter().try_for_each(|next| proof.make(prover, next))?;
        Ok(proof)
    }

    /// The nodes from the conclusion up, each before its premises.
    fn in_order(&self) -> Vec<usize> {
        let (mut order, mut pending) = (Vec::new(), vec![0]);
        while let Some(at) = pending.pop() {
            order.push(at);
            pending.extend(self.nodes[at].premises.iter().rev());
        }
        order
    }

    pub(super) fn open_goal(&self, at: usize) -> Option<&Goal> {
        self.nodes
            .get(at)
            .filter(|it| it.is_untouched())?
            .goal
            .as_ref()
    }

    /// The first open goal, with its node.
    pub(in crate::driver) fn at_hand(&self) -> Option<(usize, &Goal)> {
        self.in_order()
            .into_iter()
            .find_map(|at| Some((at, self.open_goal(at)?)))
    }

    fn make(&mut self, prover: &mut Prover, next: &Move) -> Result<(), Refusal> {
        let (first, _) = self.at_hand().ok_or(Refusal::Done)?;
        let (at, set) = (next.step.unwrap_or(first), prover.set);
        let goal = self.open_goal(at).ok_or(Refusal::NotOpen)?;
        let Some(choice) = &next.choice else {
            let found = prover.find(goal)?;
            return self.close(prover, at, found.ok_or(Refusal::Underivable)?);
        };
        let named = set.rules_meant(choice);
        let mut offered = choices(prover, goal, &self.barred)?
            .into_iter()
            .zip(1usize..);
        let chosen = offered.find(|((rule, _), number)| match choice.parse::<usize>() {
            Ok(wanted) => wanted == *number,
            Err(_) => named.contains(rule),
        });
        let (id, mut bindings) = chosen
            .ok_or_else(|| Refusal::NoSuchChoice(choice.clone()))?
            .0;
        let rule = set.rule(id);
        for (name, value) in &next.values {
            let is_it = |&var: &usize| {
                let variable = &rule.variables[var];
                let is_named =
                    variable.name == *name || set.signature.in_ascii(&variable.name) == *name;
                is_named && variable.is_shown() && bindings[var].is_none()
            };
            let var = (0..rule.variables.len()).find(is_it).ok_or_else(|| {
                Refusal::BadValue(format!("rule ({}) leaves no `{name}` open", rule.name))
            })?;
            let term = set.read_term(prover.store_mut(), value, rule.variables[var].sort);
            bindings[var] = Some(term.map_err(|error| {
                Refusal::BadValue(format!("in the term for {name}, {}", error.message))
            })?);
        }
        if let Some(&var) = left_open(set, rule, &bindings).first() {
            let (rule, variable) = (rule.name.clone(), rule.variables[var].name.clone());
            return Err(Refusal::Open { rule, variable });
        }
        self.apply(prover, at, id, bindings)
    }

    fn apply(
        &mut self,
        prover: &mut Prover,
        at: usize,
        rule: RuleId,
        bindings: Bindings,
    ) -> Result<(), Refusal> {
        for (premise, _) in main_premises(prover.set, prover.set.rule(rule)) {
            let next = self.nodes.len();
            self.nodes[at].premises.push(next);
            self.nodes.push(Node::new(None, Some((at, premise))));
        }
        self.nodes[at].applied = Some((rule, bindings));
        match self.go_on(prover, at)? {
            Some(found) => self.close(prover, at, found),
            None => Ok(()),
        }
    }

    /// The goal at `at` has been derived, and so may be those that rest on it.
    fn close(
        &mut self,
        prover: &mut Prover,
        mut at: usize,
        mut found: Found,
    ) -> Result<(), Refusal> {
        loop {
            self.nodes[at].found = Some(found.clone());
            let Some((parent, premise)) = self.nodes[at].parent else {
                return Ok(());
            };
            let Some((rule, bindings)) = &mut self.nodes[parent].applied else {
                return Ok(());
            };
            let rule = prover.set.rule(*rule);
            let Some((atom, _)) = rule.premises[premise].dependency() else {
                return Ok(());
            };
            let fitting = matches(
                prover,
                rule,
                &atom.arguments,
                &known(&found.arguments),
                bindings,
            )?;
            let Some(extended) = fitting.into_iter().next() else {
                let given = prover
                    .scene(Style::BRIEF)
                    .printer()
                    .judgement(atom.judgement, &found.arguments);
                let needed = premise_with(prover, rule, premise, bindings);
                return Err(Refusal::DeadEnd(format!(
                    "it gives {given}, but rule ({}) needs {needed}",
                    rule.name
                )));
            };
            *bindings = extended;
            match self.go_on(prover, parent)? {
                Some(next) => (at, found) = (parent, next),
                None => return Ok(()),
            }
        }
    }

    /// Sets the goals of the premises of `at` by what is known now, or concludes by its rule if none is left.
    fn go_on(&mut self, prover: &mut Prover, at: usize) -> Result<Option<Found>, Refusal> {
        let Some((id, bindings)) = self.nodes[at].applied.clone() else {
            return Ok(None);
        };
        let (rule, premises) = (prover.set.rule(id), self.nodes[at].premises.clone());
        let main = Vec::from_iter(main_premises(prover.set, rule).into_iter().zip(premises));
        let is_finished = main.iter().all(|it| self.nodes[it.1].found.is_some());
        let advanced = advance(prover, rule, bindings.clone())?.into_iter().next();
        let Some(bindings) = advanced.filter(|_| !is_finished) else {
            let mut cited = vec![None; rule.premises.len()];
            for &((premise, _), node) in &main {
                cited[premise] = self.nodes[node].found.as_ref().map(|it| it.step);
            }
            let found = complete(prover, id, &bindings, &cited)?;
            return found.map(Some).map_err(Refusal::DeadEnd);
        };
        let mut can_go_on = false;
        for ((premise, atom), node) in main {
            let node = &mut self.nodes[node];
            if node.is_untouched() && is_ready(prover, rule, &rule.premises[premise], &bindings) {
                node.goal = Some(Goal {
                    arguments: instantiate(prover, &atom.arguments, &bindings),
                    ..Goal::of(atom.judgement, &[])
                });
            }
            can_go_on |= node.goal.is_some() && node.found.is_none();
        }
        if !can_go_on {
            let mut variables = rule.variables.iter().zip(&bindings);
            let unset = variables.find(|it| it.0.is_shown() && it.1.is_none());
            let variable = unset.map_or("a variable", |it| &it.0.name).to_owned();
            return Err(Refusal::Open {
                rule: rule.name.clone(),
                variable,
            });
        }
        self.nodes[at].applied = Some((id, bindings));
        Ok(None)
    }
}
