//! A derivation under way, as data to show.

use serde::Serialize;

use super::choices::{choices, left_open};
use super::{Proof, Refusal};
use crate::driver::typed::fit::premise_with;
use crate::driver::typed::sole_premise;
use crate::driver::{Goal, Outcome};
use crate::language::notation::Style;
use crate::language::{Bindings, RuleId, Written};
use crate::search::prover::Prover;

/// A derivation that a person is building. [`Goal::by_hand`] makes one.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Draft {
    /// Its steps and goals. A later move changes the position of none.
    pub steps: Vec<DraftStep>,
    /// The position of its conclusion.
    pub root: usize,
    /// The checked derivation, once no goal is open.
    #[serde(skip)]
    pub outcome: Option<Outcome>,
}

/// A judgement in a [`Draft`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DraftStep {
    /// As far as it is known.
    pub judgement: String,
    /// The rule that was applied to it.
    pub rule: Option<String>,
    /// The positions of that rule's premises. Side conditions are worked out, and have none.
    pub premises: Vec<usize>,
    /// Whether a move can be made at it. A goal that waits for what another premise gives is not open.
    pub is_open: bool,
    /// Whether it has been derived.
    pub is_closed: bool,
    /// Whether it is of a judgement that facts give, among which [`Move::search`](crate::Move::search) looks.
    pub is_assumed: bool,
    /// The rules that apply to it, if it is open.
    pub choices: Vec<Choice>,
    /// The judgement as a typed derivation has it.
    #[serde(skip)]
    typed: String,
}

/// A way to apply a rule to an open goal.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Choice {
    /// The rule's name.
    pub rule: String,
    /// Its premises and side conditions, with what the goal settles.
    pub premises: Vec<String>,
    /// The metavariables that the move must give terms for.
    pub open: Vec<String>,
}

impl Choice {
    fn of(prover: &Prover, (id, bindings): (RuleId, Bindings)) -> Choice {
        let rule = prover.set.rule(id);
        let premise = |it: &Written| premise_with(prover, rule, it.premises.start, &bindings);
        let open = left_open(prover.set, rule, &bindings).into_iter();
        Choice {
            rule: rule.name.clone(),
            premises: rule.written_premises.iter().map(premise).collect(),
            open: open.map(|var| rule.variables[var].name.clone()).collect(),
        }
    }
}

impl DraftStep {
    fn of(
        whole: &Goal,
        proof: &Proof,
        at: usize,
        prover: &mut Prover,
    ) -> Result<DraftStep, Refusal> {
        let (node, set) = (&proof.nodes[at], prover.set);
        let offered = proof
            .open_goal(at)
            .map(|goal| choices(prover, goal, &proof.barred));
        let offered = offered.transpose()?.unwrap_or_default();
        let printer = prover.scene(Style::FULL).printer();
        let known = node.goal.as_ref().and_then(|goal| match &node.found {
            Some(found) => Some(printer.judgement(goal.judgement, &found.arguments)),
            None if at == 0 => Some(whole.text.clone()).filter(|_| !goal.unknowns.is_empty()),
            None => None,
        });
        let is_ground = |goal: &&crate::language::Goal| !goal.arguments.contains(&None);
        let ground = node.goal.as_ref().filter(is_ground);
        let known = known.or_else(|| ground.map(|it| printer.goal(it.judgement, &it.arguments)));
        let as_premise = || {
            let (parent, premise) = node.parent?;
            let (rule, bindings) = proof.nodes[parent].applied.as_ref()?;
            Some(premise_with(prover, set.rule(*rule), premise, bindings))
        };
        Ok(DraftStep {
            judgement: known.clone().or_else(as_premise).unwrap_or_default(),
            typed: known.unwrap_or("?".to_owned()),
            rule: node.applied.as_ref().map(|it| set.rule(it.0).name.clone()),
            premises: node.premises.clone(),
            is_open: proof.open_goal(at).is_some(),
            is_closed: node.found.is_some(),
            is_assumed: (node.goal.as_ref())
                .is_some_and(|it| set.judgement(it.judgement).is_assumed()),
            choices: offered
                .into_iter()
                .map(|it| Choice::of(prover, it))
                .collect(),
        })
    }
}

impl Draft {
    pub(in crate::driver) fn of(
        goal: &Goal,
        proof: &Proof,
        prover: &mut Prover,
    ) -> Result<Draft, Refusal> {
        let steps = (0..proof.nodes.len()).map(|at| DraftStep::of(goal, proof, at, prover));
        let steps = steps.collect::<Result<Vec<_>, _>>()?;
        let is_compound = sole_premise(prover.set, &goal.asked).is_some();
        let root = match steps[0].premises[..] {
            [only] if is_compound => only,
            _ => 0,
        };
        let theorem = proof.nodes[root]
            .found
            .as_ref()
            .map(|it| prover.certify_step(it.step));
        let outcome = theorem.transpose()?.map(|theorem| {
            let mut solved = goal.clone();
            if root != 0 {
                let last = theorem.derivation().step(theorem.root());
                solved.asked =
                    crate::language::Goal::of(last.warrant.judgement(prover.set), last.conclusion);
            }
            solved.confirmed_by(prover, theorem)
        });
        Ok(Draft {
            steps,
            root,
            outcome,
        })
    }

    /// The positions of its steps, each after its premises.
    pub(in crate::driver) fn in_order(&self) -> Vec<usize> {
        let (mut order, mut pending) = (Vec::new(), vec![self.root]);
        while let Some(at) = pending.pop() {
            order.push(at);
            pending.extend(&self.steps[at].premises);
        }
        order.reverse();
        order
    }

    /// It as numbered lines with no header, and with holes for what was not done by hand.
    pub fn to_typed(&self) -> String {
        let (mut text, mut numbers) = (String::new(), vec![String::new(); self.steps.len()]);
        for (at, number) in self.in_order().into_iter().zip(1..) {
            let step = &self.steps[at];
            numbers[at] = format!("{number}");
            let by = match &step.rule {
                Some(rule) => format!("({rule})"),
                None if step.is_closed && step.is_assumed => "assumption".to_owned(),
                None => "?".to_owned(),
            };
            let cited = Vec::from_iter(step.premises.iter().map(|&it| numbers[it].as_str()));
            let from = if cited.is_empty() { "" } else { " from " };
            text += &format!(
                "{number}. {}    by {by}{from}{}\n",
                step.typed,
                cited.join(", ")
            );
        }
        text
    }
}
