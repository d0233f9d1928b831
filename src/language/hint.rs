//! Hints, which steer the search and so can lose a derivation but never make one.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::reliance::Reliance;
use super::{Atom, Clause, JudgementId, Rule, RuleId, RuleSet, Var};

/// One way to try a rule: premises that guard it or propose values for its variables.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub(crate) struct Hint {
    pub(crate) rule: RuleId,
    /// Its first variables are those of `rule`. Its conclusion is matched with the same goal.
    pub(crate) body: Rule,
    /// Whether those of the rule's premises that have no outputs are tabled only if they fail.
    pub(crate) is_untabled: bool,
    /// Whether an answer that it leads to is the last that its goal needs.
    pub(crate) is_final: bool,
}

/// Hints that are on or off together.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub(crate) struct HintGroup {
    pub(crate) name: String,
    pub(crate) hints: Vec<Hint>,
    /// The judgements that it has hints for, even if their rules are missing.
    pub(crate) hinted: Vec<JudgementId>,
    /// For goals of the first judgement, the second must hold of their given arguments.
    pub(crate) preconditions: Vec<(JudgementId, JudgementId)>,
    /// The lemma whose implied premises these are, by its position in the set.
    pub(crate) lemma: Option<usize>,
    /// The rules that it was written for, by their position among the set's seals.
    pub(super) seal: usize,
    /// That of its own set, for which an importer's may stand in.
    pub(super) opened_under: usize,
    /// What was amiss already when it was read.
    pub(super) fault: Option<String>,
}

fn variables_of(atom: &Atom) -> Vec<Var> {
    let mut variables = Vec::new();
    (atom.arguments.iter()).for_each(|it| it.each_variable(&mut |var| variables.push(var)));
    variables
}

impl Hint {
    /// The same advice for `rule`, which has taken the place of its own. If the conclusions differ in
    /// nothing but names, their variables correspond by position. All others do by name.
    pub(super) fn carried_over(&self, set: &RuleSet, rule: RuleId) -> Hint {
        let (old, new) = (set.rule(self.rule), set.rule(rule));
        let mut pairs = Vec::from_iter(
            variables_of(&old.conclusion)
                .into_iter()
                .zip(variables_of(&new.conclusion)),
        );
        let paired =
            |pairs: &[(Var, Var)], var| pairs.iter().find(|pair| pair.0 == var).map(|pair| pair.1);
        if old
            .conclusion
            .rename(&mut |var| paired(&pairs, var).unwrap_or(Var::MAX))
            != new.conclusion
        {
            pairs.clear();
        }
        let mut variables = new.variables.clone();
        let mut place = |(var, variable): (Var, &super::Variable)| {
            let is_namesake = |&at: &Var| {
                let other = &new.variables[at];
                variable.is_shown()
                    && !other.local
                    && other.name == variable.name
                    && pairs.iter().all(|pair| pair.1 != at)
            };
            let shared = paired(&pairs, var).or_else(|| (0..new.variables.len()).find(is_namesake));
            shared.unwrap_or_else(|| {
                variables.push(variable.clone());
                variables.len() - 1
            })
        };
        let places = Vec::from_iter(self.body.variables.iter().enumerate().map(&mut place));
        let mut body = self.body.clone();
        *body = Clause {
            variables,
            premises: body
                .premises
                .iter()
                .map(|it| it.rename(&mut |var| places[var]))
                .collect(),
            conclusion: body.conclusion.rename(&mut |var| places[var]),
        };
        // They speak of the variables by their old numbers, and no view shows a hint.
        (body.written_premises, body.written_conclusion) = Default::default();
        Hint {
            rule,
            body,
            is_untabled: self.is_untabled,
            is_final: self.is_final,
        }
    }
}

impl HintGroup {
    /// Why these hints may lose a derivation by the rules now in force.
    pub(crate) fn doubt(&self, set: &RuleSet) -> Option<String> {
        if let Some(lemma) = self.lemma {
            return set.lemmas[lemma].lapse.clone();
        }
        self.fault
            .clone()
            .or_else(|| Reliance::of_hints(set, self).err())
    }

    /// A short digest of the rules that they were written for.
    pub(crate) fn seal(&self, set: &RuleSet) -> String {
        hex::encode(&Sha256::digest(set.seals[self.seal].text())[..4])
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
                .chain([&*rule.written_conclusion])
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
