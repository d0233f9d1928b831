//! What each step of a derivation is to its outline.

use crate::language::outlining::{Mark, MarkKind, Values};
use crate::language::{Role, RuleId};
use crate::logic::kernel::{StepId, StepList, Warrant};
use crate::views::context::Context;

#[derive(Clone, Copy)]
pub(super) enum Standing<'a> {
    /// It is looked through.
    Nothing,
    Marked(&'a Mark),
    /// It makes a row in the words of its judgement, as no outline file speaks for its set.
    Plain,
}

pub(super) struct Marks<'a> {
    standings: Vec<Standing<'a>>,
    /// For each step, how many rows and details a walk from it meets before it has to stop, up to the most
    /// that the number holds.
    pub(super) weights: Vec<u32>,
}

impl<'a> Marks<'a> {
    pub(super) fn of(context: &Context<'a>, derivation: &StepList) -> Self {
        let set = context.scene.set;
        let mut is_own = vec![false; set.rules.len()];
        for id in set.own_rules().filter(|_| !context.outlining.is_own) {
            is_own[id.0 as usize] = true;
        }
        // A rule that only amends an imported judgement is left to the imported outline.
        let is_plain = |id: RuleId| {
            let rules = &set.judgement(set.rule(id).conclusion.judgement).rules;
            is_own[id.0 as usize] && rules.iter().all(|it| is_own[it.0 as usize])
        };
        let rules = (0..set.rules.len() as u32).map(RuleId);
        let marks = Marks::with(context, derivation, &Vec::from_iter(rules.map(is_plain)));
        match marks.weights.last() {
            Some(0) => Marks::with(context, derivation, &vec![true; set.rules.len()]),
            _ => marks,
        }
    }

    fn with(context: &Context<'a>, derivation: &StepList, is_plain: &[bool]) -> Self {
        let (set, store) = (context.scene.set, context.scene.store);
        let mut by_judgement = vec![Vec::new(); set.signature.judgements.len()];
        for mark in context
            .outlining
            .marks
            .iter()
            .filter(|it| it.kind != MarkKind::Fold)
        {
            by_judgement[mark.judgement(set).0 as usize].push(mark);
        }
        let (mut standings, mut weights) = (Vec::new(), Vec::<u32>::new());
        for step in derivation.steps() {
            let judgement = step.warrant.judgement(set);
            let mut marks = by_judgement[judgement.0 as usize].iter();
            let is_relation = set.judgement(judgement).role == Role::Relation;
            let standing = match (
                marks.find(|it| it.fit(set, store, step).is_some()),
                step.warrant,
            ) {
                (Some(mark), _) => Standing::Marked(mark),
                (_, Warrant::Rule(id)) if is_relation && is_plain[id.0 as usize] => Standing::Plain,
                _ => Standing::Nothing,
            };
            let cited = step.premises(set).flat_map(|(_, cited)| cited);
            weights.push(match standing {
                Standing::Marked(mark) if mark.kind == MarkKind::Skip => 0,
                Standing::Marked(mark) if mark.kind != MarkKind::Around => 1,
                Standing::Plain => 1,
                _ => cited.fold(0, |sum: u32, &id| sum.saturating_add(weights[id as usize])),
            });
            standings.push(standing);
        }
        Marks { standings, weights }
    }

    pub(super) fn standing(&self, id: StepId) -> Standing<'a> {
        self.standings[id as usize]
    }

    /// The step's mark, with the values of the mark's variables.
    pub(super) fn fitted(
        &self,
        context: &Context,
        derivation: &StepList,
        id: StepId,
    ) -> Option<(&'a Mark, Values)> {
        let Standing::Marked(mark) = self.standing(id) else {
            return None;
        };
        Some((
            mark,
            mark.fit(context.scene.set, context.scene.store, derivation.step(id))?,
        ))
    }
}
