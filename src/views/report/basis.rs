//! The rules and assumptions that a checked derivation rests on.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::language::Scene;
use crate::language::notation::Style;
use crate::language::{Binding, Fact, SortId};
use crate::logic::kernel::{Theorem, Warrant};

/// How many facts the text format lists without `--full`.
const FACTS_SHOWN: usize = 10;

/// What a checked answer rests on.
#[derive(Serialize)]
pub(crate) struct Basis {
    conclusion: String,
    /// The terms that the conclusion has by name.
    names: BTreeMap<String, String>,
    rules: String,
    rules_left_out: Vec<String>,
    errata_left_out: Vec<String>,
    /// A report has these itself.
    #[serde(skip)]
    lemmas: Vec<String>,
    /// The facts that steps cite, and all those of a judgement that is refuted.
    assumed: Vec<String>,
    /// The judgements taken to have no facts but those given, with how many those are.
    assumed_complete: BTreeMap<String, usize>,
    /// The files that the facts and the conclusion were confirmed against.
    pub(crate) confirmed: Vec<String>,
}

/// What `theorem` shows: its last step, or that its goal has no instance.
pub(crate) fn conclusion(scene: Scene, theorem: &Theorem) -> String {
    let (claim, printer) = (theorem.claim(), scene.printer());
    match claim.holds {
        true => printer.judgement(
            claim.judgement,
            theorem.derivation().step(theorem.root()).conclusion,
        ),
        false => format!("not({})", printer.goal(claim.judgement, &claim.arguments)),
    }
}

impl Basis {
    pub(crate) fn of(scene: Scene, theorem: &Theorem, facts: &[Fact], names: &[Binding]) -> Basis {
        let (set, printer, derivation) = (scene.set, scene.printer(), theorem.derivation());
        let refuted = derivation
            .refutations
            .iter()
            .flat_map(|refutation| &refutation.calls)
            .map(|(call, _)| call.judgement);
        let refuted: std::collections::BTreeSet<_> = refuted
            .filter(|&id| set.judgement(id).is_assumed())
            .collect();
        let count = |id| {
            (
                set.judgement(id).key.clone(),
                facts.iter().filter(|fact| fact.judgement == id).count(),
            )
        };
        let cited = derivation.steps().filter_map(|step| match step.warrant {
            Warrant::Assumed(judgement) => Some((judgement, step.conclusion)),
            Warrant::Rule(_) => None,
        });
        let all_refuted = facts
            .iter()
            .filter(|fact| refuted.contains(&fact.judgement));
        let all_refuted = all_refuted.map(|fact| (fact.judgement, &fact.arguments[..]));
        let mut seen = rustc_hash::FxHashSet::default();
        Basis {
            conclusion: conclusion(scene, theorem),
            lemmas: set.lemmas_in(derivation),
            names: names
                .iter()
                .map(|binding| {
                    (
                        binding.name.clone(),
                        printer.term(binding.term, SortId::ANY),
                    )
                })
                .collect(),
            rules: set.name.clone(),
            rules_left_out: set
                .left_out
                .iter()
                .map(|&id| set.rule(id).name.clone())
                .collect(),
            errata_left_out: set
                .errata
                .iter()
                .filter(|erratum| !erratum.applied)
                .map(|erratum| erratum.name.clone())
                .collect(),
            assumed: (cited.chain(all_refuted))
                .filter(|&fact| seen.insert(fact))
                .map(|(judgement, arguments)| printer.judgement(judgement, arguments))
                .collect(),
            assumed_complete: refuted.iter().copied().map(count).collect(),
            confirmed: Vec::new(),
        }
    }

    pub(crate) fn lines(&self, style: Style) -> Vec<String> {
        let most_facts = style.width.map_or(usize::MAX, |_| FACTS_SHOWN);
        let mut lines = vec![format!("checked: {}", self.conclusion)];
        lines.extend(
            self.names
                .iter()
                .map(|(name, term)| format!("where {name} = {term}")),
        );
        let rules = self
            .rules_left_out
            .iter()
            .map(|name| format!(", without rule ({name})"));
        let left_out: String = rules
            .chain(
                self.errata_left_out
                    .iter()
                    .map(|name| format!(", without erratum {name}")),
            )
            .collect();
        lines.push(format!("by the rules {}{left_out}", self.rules));
        lines.extend(
            self.lemmas
                .iter()
                .map(|name| format!("by the lemma {name}, which is said to follow from them")),
        );
        if self.assumed.is_empty() && self.assumed_complete.is_empty() {
            lines.push("assuming nothing".to_owned());
        }
        lines.extend(
            self.assumed
                .iter()
                .take(most_facts)
                .map(|fact| format!("assuming {fact}")),
        );
        lines.extend(
            self.assumed
                .len()
                .checked_sub(most_facts)
                .filter(|&more| more > 0)
                .map(|more| format!("assuming {more} more facts, which --full lists")),
        );
        lines.extend(self.assumed_complete.iter().map(|(key, count)| {
            format!("assuming that `{key}` has no facts but the {count} given")
        }));
        lines.extend(
            self.confirmed
                .iter()
                .map(|path| format!("confirmed against {path}")),
        );
        lines
    }
}
