//! The part of a rule set that the kernel is given.

use super::{Clause, JudgementId, RuleId, RuleSet};
use crate::logic::theory::{Clauses, Relation, Standing, Theory};

impl RuleSet {
    /// The rules and lemmas in force. Nothing of the hints or the messages is in it.
    pub(crate) fn theory(&self) -> Theory {
        let mut standings = vec![None; self.rules.len()];
        let derived = self
            .signature
            .judgements
            .iter()
            .filter(|it| it.is_derived());
        for rule in derived.flat_map(|judgement| &judgement.rules) {
            standings[rule.0 as usize] = Some(Standing::Rule);
        }
        for lemma in &self.lemmas {
            for id in &lemma.shortcuts {
                let standing = &mut standings[id.0 as usize];
                *standing = standing.and(Some(Standing::Shortcut));
            }
            for id in lemma.bounds.iter().filter(|_| lemma.is_in_force()) {
                standings[id.0 as usize] = Some(Standing::Bound);
            }
            for &(id, rule) in &lemma.refinements {
                standings[id.0 as usize] = Some(Standing::Refines(rule));
            }
        }
        let is_rule = |id: &RuleId| standings[id.0 as usize] == Some(Standing::Rule);
        let relations = self.signature.judgements.iter().map(|judgement| Relation {
            sorts: judgement.sorts.clone(),
            definition: judgement.definition,
            domain: judgement.domain,
            modes: judgement
                .modes
                .iter()
                .copied()
                .filter(|_| judgement.is_builtin())
                .collect(),
            readings: self.signature.readings(&judgement.sorts),
            rules: judgement.rules.iter().copied().filter(is_rule).collect(),
        });
        let clauses = standings.iter().zip(&self.rules);
        Theory {
            universe: self.signature.universe.clone(),
            relations: relations.collect(),
            clauses: clauses
                .map(|(standing, rule)| Some(((*standing)?, rule.clause.clone())))
                .collect(),
        }
    }
}

impl Clauses for RuleSet {
    #[inline]
    fn clause(&self, rule: RuleId) -> &Clause {
        self.rule(rule)
    }

    #[inline]
    fn is_builtin(&self, judgement: JudgementId) -> bool {
        self.judgement(judgement).is_builtin()
    }
}
