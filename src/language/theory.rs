//! The part of a rule set that the kernel is given.

use super::{Clause, JudgementId, RuleId, RuleSet};
use super::{Pattern, Premise, Role};
use crate::logic::term::Term;
use crate::logic::theory::{Clauses, Relation, Standing, Theory};
use rustc_hash::FxHashSet;

impl RuleSet {
    /// The terms that the rules mention, if any name is bound. Those of a goal are no part of the rules.
    pub(crate) fn constants(&self) -> Vec<Term> {
        let mut constants = Vec::new();
        if !self.store.has_binders() {
            return constants;
        }
        let (mut pending, mut seen) = (Vec::from_iter(self.stated_rules()), FxHashSet::default());
        while let Some(id) = pending.pop() {
            self.add_constants(id, &mut constants);
            for (atom, _) in self
                .rule(id)
                .premises
                .iter()
                .filter_map(Premise::dependency)
            {
                let callee = self.judgement(atom.judgement);
                if callee.role == Role::Auxiliary && seen.insert(atom.judgement) {
                    pending.extend(&callee.rules);
                }
            }
        }
        let shapes = self
            .signature
            .sorts
            .iter()
            .flat_map(|it| &it.members.shapes);
        shapes.for_each(|it| add_constants(it, &mut constants));
        constants
    }

    /// Adds the terms that one rule mentions.
    pub(crate) fn add_constants(&self, id: RuleId, constants: &mut Vec<Term>) {
        let rule = self.rule(id);
        let mut patterns = Vec::from_iter(&rule.conclusion.arguments);
        for premise in &rule.premises {
            patterns.extend(
                premise
                    .dependency()
                    .into_iter()
                    .flat_map(|it| &it.0.arguments),
            );
            match premise {
                Premise::Equal(left, right) => patterns.extend([left, right]),
                Premise::ForAll { range, .. } | Premise::Select { range, .. } => {
                    patterns.push(range)
                }
                _ => {}
            }
        }
        patterns
            .into_iter()
            .for_each(|it| add_constants(it, constants));
    }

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
        for id in self.brief_shortcuts() {
            standings[id.0 as usize] = Some(Standing::Shortcut);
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
            constants: self.constants(),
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

fn add_constants(pattern: &Pattern, constants: &mut Vec<Term>) {
    match pattern {
        Pattern::Var(_) => {}
        Pattern::Ground(term) => constants.push(*term),
        Pattern::Construct(_, parts) | Pattern::Join(_, parts) => {
            parts.iter().for_each(|it| add_constants(it, constants))
        }
    }
}
