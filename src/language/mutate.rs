//! Taking one premise out of a rule, to see whether any case notices.

use super::{Goal, Mode, Rule, RuleId, RuleSet, modes};

impl RuleSet {
    /// A goal with all its arguments unknown, whose answers are the conclusions of steps by `rule`.
    pub(crate) fn goal_by(&mut self, mut rule: Rule) -> Goal {
        let sorts = self.judgement(rule.conclusion.judgement).sorts.clone();
        let judgement = self.add_auxiliary("goal".to_owned(), "goal", &sorts, false);
        self.signature.judgements[judgement.0 as usize].modes = vec![Mode(0)];
        rule.conclusion.judgement = judgement;
        self.put(rule);
        Goal {
            arguments: vec![None; sorts.len()],
            unknowns: (0..sorts.len()).map(|at| at.to_string()).collect(),
            ..Goal::of(judgement, &[])
        }
    }

    /// The rule without its written premise `at`, unless the rest then leaves a variable open.
    pub(crate) fn without_premise(&self, id: RuleId, at: usize) -> Option<Rule> {
        let mut rule = self.rule(id).clone();
        let dropped = rule.written_premises.remove(at).premises;
        rule.premises.drain(dropped.clone());
        for later in &mut rule.written_premises[at..] {
            later.premises =
                later.premises.start - dropped.len()..later.premises.end - dropped.len();
        }
        let mut is_used = vec![false; rule.variables.len()];
        let mut note = |var: usize| is_used[var] = true;
        (rule.premises.iter()).for_each(|premise| premise.each_variable(&mut note));
        (rule.conclusion.arguments.iter()).for_each(|pattern| pattern.each_variable(&mut note));
        for (variable, is_used) in rule.variables.iter_mut().zip(is_used) {
            variable.local |= !is_used;
        }
        let mut declared = self.judgement(rule.conclusion.judgement).modes.iter();
        let runs = declared.all(|&mode| modes::stuck_variable(self, &rule, &[], mode).is_none());
        runs.then_some(rule)
    }
}
