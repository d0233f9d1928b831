//! Taking one premise out of a rule, to see whether any case notices.

use super::{Rule, RuleId, RuleSet, modes};

impl RuleSet {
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
