//! What would mend a wrong line: another rule, or other lines to cite.

use super::check::{Checker, Cited};
use super::fit::main_premises;
use super::line::By;
use crate::language::RuleId;

/// How many of the lines before a wrong one are tried as its premises.
const MOST_EARLIER: usize = 60;

impl Checker<'_, '_> {
    /// This is only ever a help, so a search that reaches a limit gives none.
    pub(super) fn advice(&mut self, at: usize) -> Option<String> {
        let (line, set) = (&self.lines[at], self.prover.set);
        let judgement = self.claims[at].as_ref()?.judgement;
        let named = match &line.by {
            By::Rule(name) => set.rules_meant(name),
            _ => Vec::new(),
        };
        let rules = set.stated_rules().filter(|&id| {
            set.rule(id).conclusion.judgement == judgement && !self.task.barred.contains(&id)
        });
        let (named, others): (Vec<RuleId>, Vec<RuleId>) = rules.partition(|id| named.contains(id));

        let cited = |number: &Option<String>| {
            let position = self
                .positions
                .get(number.as_deref()?)
                .filter(|&&it| it < at)?;
            self.results[*position].clone()
        };
        if let Some(cited) = Option::<Vec<Cited>>::from_iter(line.from.iter().map(cited)) {
            for &id in &others {
                if self
                    .lines_for(at, id, &cited)
                    .is_some_and(|used| cited.iter().all(|it| used.contains(&it.number)))
                {
                    return Some(format!("rule ({}) would fit", set.rule(id).name));
                }
            }
        }
        let earlier = self.results[at.saturating_sub(MOST_EARLIER)..at].iter();
        let earlier = Vec::from_iter(earlier.rev().flatten().cloned());
        named.into_iter().find_map(|id| {
            let name = &set.rule(id).name;
            Some(match &self.lines_for(at, id, &earlier)?[..] {
                [] => format!("rule ({name}) gives this with no line cited"),
                [line] => format!("rule ({name}) gives this from line {line}"),
                lines => format!("rule ({name}) gives this from lines {}", lines.join(", ")),
            })
        })
    }

    /// The numbers of those of `cited` from which the rule gives the line at `at`.
    fn lines_for(&mut self, at: usize, id: RuleId, cited: &[Cited]) -> Option<Vec<String>> {
        let (set, claim) = (self.prover.set, self.claims[at].clone()?);
        let (rule, main) = (set.rule(id), main_premises(set, set.rule(id)));
        for (bindings, paired) in self
            .pairings(rule, &main, &claim.arguments, cited, 0)
            .ok()?
        {
            let steps = super::check::supplied(rule, &main, &paired, cited);
            if super::fit::complete(self.prover, id, &bindings, &steps)
                .ok()?
                .is_ok()
            {
                return Some(
                    paired
                        .iter()
                        .flatten()
                        .map(|&it| cited[it].number.clone())
                        .collect(),
                );
            }
        }
        None
    }
}
