//! Hints, and whether what they rely on still stands.

use sha2::{Digest, Sha256};

use super::{JudgementId, Rule, RuleId, RuleSet};

/// One way to try a rule: premises that guard it or propose values for its variables.
#[derive(Clone, Debug)]
pub(crate) struct Hint {
    pub(crate) rule: RuleId,
    /// Its first variables are those of `rule`. Its conclusion is matched with the same goal.
    pub(crate) body: Rule,
    /// Whether those of the rule's premises that have no outputs are tabled only if they fail.
    pub(crate) is_untabled: bool,
}

/// Hints that are on or off together.
#[derive(Clone, Debug, Default)]
pub(crate) struct HintGroup {
    pub(crate) name: String,
    pub(crate) hints: Vec<Hint>,
    /// The judgements that it has hints for, even if their rules are missing.
    pub(crate) hinted: Vec<JudgementId>,
    /// For goals of the first judgement, the second must hold of their given arguments.
    pub(crate) preconditions: Vec<(JudgementId, JudgementId)>,
    /// The judgements that it relies on, with their rules as they stood when it was read.
    pub(crate) relies_on: Vec<(JudgementId, Vec<RuleId>)>,
    /// The digest of those rules.
    pub(crate) seal: String,
    /// What was amiss already when it was read.
    pub(crate) fault: Option<String>,
}

impl HintGroup {
    /// Why these hints can't be used with the rules now in force.
    pub(crate) fn objection(&self, set: &RuleSet) -> Option<String> {
        let changed = |(judgement, then): &(JudgementId, Vec<RuleId>)| {
            let now = &set.judgement(*judgement).rules;
            let gone = then
                .iter()
                .find(|id| !now.contains(id))
                .map(|id| (id, "is changed or left out"));
            let (id, fate) = gone.or(now
                .iter()
                .find(|id| !then.contains(id))
                .map(|id| (id, "is added")))?;
            Some(format!("rule ({}) {fate}", set.rule(*id).name))
        };
        self.fault
            .clone()
            .or_else(|| self.relies_on.iter().find_map(changed))
    }
}

impl RuleSet {
    /// A digest of these rules and the sorts of their variables, blind to layout and comments.
    pub(crate) fn digest(&self, rules: impl Iterator<Item = RuleId>) -> String {
        let mut hasher = Sha256::new();
        for rule in rules.map(|id| self.rule(id)) {
            let premises = rule
                .written_premises
                .iter()
                .map(|written| &written.fragments);
            let lines = premises
                .chain([&rule.written_conclusion])
                .map(|line| rule.spell(line));
            let sorts = rule
                .variables
                .iter()
                .map(|variable| self.signature.sort(variable.sort).declaration.clone());
            for text in lines.chain(sorts) {
                text.split_whitespace().for_each(|word| hasher.update(word));
                hasher.update("\n");
            }
        }
        hex::encode(hasher.finalize())
    }
}
