//! What to say of a search that reached a limit.

use crate::language::RuleSet;
use crate::language::notation::{Printer, Style};
use crate::search::engine::{Engine, Halt};

const RULES_NAMED: usize = 3;

/// `halt`, and if it is for a limit, the rules and the goal in which the search spent its time.
pub(crate) fn with_profile(set: &RuleSet, engine: &Engine, halt: Halt) -> Halt {
    if !matches!(halt, Halt::Work(_) | Halt::Memory(_)) {
        return halt;
    }
    let profile = engine.profile();
    let rules: Vec<String> = (profile.rules.iter().take(RULES_NAMED))
        .filter(|&&(_, share)| share > 0)
        .map(|&(rule, share)| format!("({}) {share}%", set.rule(rule).name))
        .collect();
    let mut text = halt.to_string();
    if !rules.is_empty() {
        text += &format!("; it spent its time in {}", rules.join(", "));
    }
    if let Some(call) = profile.goal {
        let arguments = call.arguments(set.judgement(call.judgement).arity());
        let printer = Printer::new(&set.signature, &engine.store, Style::BRIEF);
        text += &format!(
            ", mostly on the goal {}",
            printer.goal(call.judgement, &arguments)
        );
    }
    Halt::Other(text)
}
