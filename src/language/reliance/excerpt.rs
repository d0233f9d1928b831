//! The premises that a lemma needs of a long rule, as they are written.

use serde::{Deserialize, Serialize};

use crate::language::{Fragment, Pattern, Premise, Rule};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Excerpt {
    pub(crate) conclusion: String,
    pub(crate) premises: Vec<String>,
}

/// Whether `line` of `rule` reads as `text`, and each name in it can mean only one variable.
fn reads(rule: &Rule, line: &[Fragment], text: &str) -> bool {
    let is_plain = |fragment: &Fragment| match fragment {
        Fragment::Text(_) => true,
        Fragment::Variable { var, .. } => {
            let namesakes = rule
                .variables
                .iter()
                .filter(|it| it.name == rule.variables[*var].name);
            rule.variables[*var].local || namesakes.count() == 1
        }
    };
    rule.spell(line)
        .split_whitespace()
        .eq(text.split_whitespace())
        && line.iter().all(is_plain)
}

impl Excerpt {
    /// The premises that its lines come to, if `rule` has them all. The lines of a rule may share the
    /// result of a function, so every application counts among them.
    pub(super) fn found_in<'r>(&self, rule: &'r Rule) -> Option<Vec<&'r Premise>> {
        if !reads(rule, &rule.written_conclusion, &self.conclusion) {
            return None;
        }
        let is_application = |premise: &&Premise| {
            matches!(premise, Premise::Holds(atom)
                if matches!(atom.arguments.last(), Some(&Pattern::Var(var)) if !rule.variables[var].is_shown()))
        };
        let mut needed = Vec::from_iter(rule.premises.iter().filter(is_application));
        for text in &self.premises {
            let written = rule
                .written_premises
                .iter()
                .find(|it| reads(rule, &it.fragments, text))?;
            needed.extend(&rule.premises[written.premises.clone()]);
        }
        Some(needed)
    }
}
