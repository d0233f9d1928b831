//! Saving a theorem.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;
use std::io::Write;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Serialize, Serializer};

use super::*;
use crate::language::{Fact, Goal, JudgementId, RuleId, RuleSet};
use crate::logic::kernel::Claim;
use crate::logic::kernel::{Refutation, Step, StepList, Theorem, Warrant};
use crate::logic::term::{Collection, ConstructorId, Store, Term, TermView};

/// A list that is made as it is written.
struct Lazy<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Lazy<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

/// Things in order, each with its position.
struct Listed<T>(Vec<T>, FxHashMap<T, u32>);

impl<T: Copy + Eq + Hash> Listed<T> {
    fn new(items: impl IntoIterator<Item = T>) -> Self {
        let items: Vec<T> = items.into_iter().collect();
        let positions = items.iter().copied().zip(0..).collect();
        Listed(items, positions)
    }

    fn at(&self, item: T) -> u32 {
        self.1[&item]
    }
}

struct Writer<'a> {
    set: &'a RuleSet,
    store: &'a Store,
    judgements: Listed<JudgementId>,
    constructors: Listed<ConstructorId>,
    rules: Listed<RuleId>,
    terms: Listed<Term>,
}

/// The facts that the derivation needs: those that it cites, and all of a judgement that it refutes.
fn needed_facts<'f>(derivation: &StepList, facts: &'f [Fact]) -> Vec<&'f Fact> {
    let calls = derivation
        .refutations
        .iter()
        .flat_map(|refutation| &refutation.calls);
    let refuted: FxHashSet<JudgementId> = calls.map(|(call, _)| call.judgement).collect();
    let cited: FxHashSet<(Warrant, &[Term])> = derivation
        .steps()
        .filter(|step| matches!(step.warrant, Warrant::Assumed(_)))
        .map(|step| (step.warrant, step.conclusion))
        .collect();
    let is_needed = |fact: &&Fact| {
        refuted.contains(&fact.judgement)
            || cited.contains(&(Warrant::Assumed(fact.judgement), &fact.arguments[..]))
    };
    facts.iter().filter(is_needed).collect()
}

/// `roots` and their subterms, each after its own subterms.
fn subterms(store: &Store, roots: impl Iterator<Item = Term>) -> Vec<Term> {
    let (mut is_used, mut integers) = (vec![false; store.len()], BTreeSet::new());
    let mut mark = |is_used: &mut [bool], term: Term| match term.index() {
        Some(index) => is_used[index] = true,
        None => drop(integers.insert(term)),
    };
    roots.for_each(|term| mark(&mut is_used, term));
    let mut terms = Vec::new();
    for index in (0..store.len()).rev() {
        let term = Term::from_bits(index as u32);
        match (is_used[index], store.slice_origin(term), store.view(term)) {
            (false, ..) => continue,
            (_, Some((whole, _)), _) => mark(&mut is_used, whole),
            (_, _, TermView::Construct(_, parts) | TermView::Collection(_, parts)) => {
                parts.iter().for_each(|&part| mark(&mut is_used, part))
            }
            _ => {}
        }
        terms.push(term);
    }
    integers
        .into_iter()
        .chain(terms.into_iter().rev())
        .collect()
}

/// Writes `theorem`, the derivation of `goal` from `facts`.
pub(crate) fn write(
    out: &mut dyn Write,
    set: &RuleSet,
    store: &Store,
    goal: &Goal,
    facts: &[Fact],
    theorem: &Theorem,
    inputs: Vec<InputDigest>,
) -> std::io::Result<()> {
    let derivation = theorem.derivation();
    let facts = needed_facts(derivation, facts);
    let writer = Writer::new(set, store, theorem, goal, &facts);
    let record = Record {
        format: FORMAT.to_owned(),
        version: VERSION,
        rule_set: rule_set(set),
        inputs,
        question: goal.question.as_ref().map(|(text, bindings)| {
            let mut names: BTreeMap<String, Vec<u32>> = BTreeMap::new();
            bindings.iter().for_each(|binding| {
                names
                    .entry(binding.name.clone())
                    .or_default()
                    .push(writer.terms.at(binding.term))
            });
            Question {
                text: text.clone(),
                names,
            }
        }),
        lemmas: Some(set.lemmas_in(derivation)),
        refuted: Some(theorem.claim())
            .filter(|claim| !claim.holds)
            .map(|claim| writer.refuted(claim)),
        judgements: writer
            .judgements
            .0
            .iter()
            .map(|&id| set.judgement(id).key.clone())
            .collect(),
        constructors: writer
            .constructors
            .0
            .iter()
            .map(|&id| set.signature.constructor(id).key.clone())
            .collect(),
        rules: writer.rules.0.iter().map(|&id| writer.rule(id)).collect(),
        terms: Lazy(|| writer.terms.0.iter().map(|&term| writer.term(term))),
        facts: facts
            .iter()
            .map(|fact| FactRecord {
                judgement: writer.judgements.at(fact.judgement),
                arguments: writer.row(&fact.arguments),
            })
            .collect(),
        steps: Lazy(|| derivation.steps().map(|step| writer.step(step))),
        refutations: derivation
            .refutations
            .iter()
            .map(|refutation| writer.refutation(refutation))
            .collect(),
        orders: (derivation.orders.iter())
            .map(|(&(rule, mode), premises)| OrderRecord {
                rule: writer.rules.at(rule),
                given: (0..set.rule(rule).conclusion.arguments.len())
                    .map(|at| mode.gives(at))
                    .collect(),
                premises: premises.clone(),
            })
            .collect(),
    };
    let mut out = std::io::BufWriter::new(out);
    serde_json::to_writer(&mut out, &record)?;
    out.write_all(b"\n")?;
    out.flush()
}

fn rule_set(set: &RuleSet) -> RuleSetRecord {
    let name = |&id: &RuleId| {
        (
            set.judgement(set.rule(id).conclusion.judgement).key.clone(),
            set.rule(id).name.clone(),
        )
    };
    RuleSetRecord {
        name: set.identity.clone(),
        digest: set.digest(set.stated_rules()),
        errata_left_out: set
            .errata
            .iter()
            .filter(|erratum| !erratum.applied)
            .map(|erratum| erratum.name.clone())
            .collect(),
        rules_left_out: set.left_out.iter().map(name).collect(),
    }
}

impl<'a> Writer<'a> {
    fn new(
        set: &'a RuleSet,
        store: &'a Store,
        theorem: &Theorem,
        goal: &Goal,
        facts: &[&Fact],
    ) -> Self {
        let (derivation, claim) = (theorem.derivation(), theorem.claim());
        let calls = || {
            derivation
                .refutations
                .iter()
                .flat_map(|refutation| &refutation.calls)
        };
        let roots = (derivation
            .steps()
            .flat_map(|step| step.conclusion.iter().chain(step.values)))
        .chain(facts.iter().flat_map(|fact| &fact.arguments))
        .chain(claim.arguments.iter().flatten())
        .chain(
            calls().flat_map(|(call, answers)| call.inputs.iter().chain(answers.iter().flatten())),
        )
        .chain(
            goal.question
                .iter()
                .flat_map(|(_, bindings)| bindings)
                .map(|binding| &binding.term),
        );
        let terms = subterms(store, roots.copied());
        let constructors: BTreeSet<_> = terms
            .iter()
            .filter_map(|&term| Some(store.as_construct(term)?.0))
            .collect();
        let rules = derivation.clauses_named();
        let mut judgements: BTreeSet<_> = facts
            .iter()
            .map(|fact| fact.judgement)
            .chain(calls().map(|(call, _)| call.judgement))
            .collect();
        judgements.extend(
            rules
                .iter()
                .map(|&rule| set.rule(rule).conclusion.judgement),
        );
        Writer {
            set,
            store,
            judgements: Listed::new(judgements),
            constructors: Listed::new(constructors),
            rules: Listed::new(rules),
            terms: Listed::new(terms),
        }
    }

    fn row(&self, terms: &[Term]) -> Indices {
        terms.iter().map(|&term| self.terms.at(term)).collect()
    }

    fn rule(&self, id: RuleId) -> RuleRecord {
        let rule = self.set.rule(id);
        let variables = rule
            .variables
            .iter()
            .filter(|variable| !variable.local)
            .map(|variable| variable.name.clone())
            .collect();
        RuleRecord {
            judgement: self.judgements.at(rule.conclusion.judgement),
            name: rule.name.clone(),
            variables,
        }
    }

    fn term(&self, term: Term) -> TermRecord {
        match (self.store.view(term), self.store.slice_origin(term)) {
            (TermView::Collection(_, items), Some((whole, start))) => {
                TermRecord::Slice(self.terms.at(whole), start as u32, items.len() as u32)
            }
            (TermView::Collection(Collection::Sequence, items), _) => {
                TermRecord::Sequence(self.row(items))
            }
            (TermView::Collection(Collection::Set, items), _) => TermRecord::Set(self.row(items)),
            (TermView::Collection(Collection::Multiset, items), _) => {
                TermRecord::Multiset(self.row(items))
            }
            (TermView::Construct(id, arguments), _) => {
                let indices = [self.constructors.at(id)]
                    .into_iter()
                    .chain(self.row(arguments))
                    .collect();
                let names = self
                    .store
                    .written_names(term)
                    .iter()
                    .filter_map(|&it| self.store.as_text(it));
                match self.store.binders(id) {
                    [] => TermRecord::Apply(indices),
                    _ => TermRecord::Binder(indices, names.map(str::to_owned).collect()),
                }
            }
            (TermView::Bound(index), _) => TermRecord::Bound(index),
            (TermView::Parameter(sort, name), _) => {
                TermRecord::Parameter(self.set.signature.sort(sort).name.clone(), name.to_owned())
            }
            (TermView::String(text), _) => TermRecord::String(text.to_owned()),
            (TermView::Identifier(text), _) => TermRecord::Identifier(text.to_owned()),
            (TermView::Number, _) => TermRecord::Number(
                self.store
                    .as_number(term)
                    .map(|number| number.to_string())
                    .unwrap_or_default(),
            ),
        }
    }

    fn step(&self, step: Step) -> StepRecord {
        let (rule, assumed, variables) = match step.warrant {
            Warrant::Rule(id) => (
                Some(self.rules.at(id)),
                None,
                self.set.rule(id).variables.as_slice(),
            ),
            Warrant::Assumed(id) => (None, Some(self.judgements.at(id)), &[][..]),
        };
        let values = variables
            .iter()
            .zip(step.values)
            .filter(|(variable, _)| !variable.local);
        StepRecord {
            rule,
            assumed,
            conclusion: self.row(step.conclusion),
            values: values.map(|(_, &value)| self.terms.at(value)).collect(),
            premises: step
                .premises(self.set)
                .map(|(_, cited)| cited.into())
                .collect(),
        }
    }

    fn refutation(&self, refutation: &Refutation) -> RefutationRecord {
        let calls = refutation.calls.iter().map(|(call, answers)| CallRecord {
            judgement: self.judgements.at(call.judgement),
            given: call
                .arguments(self.set.judgement(call.judgement).arity())
                .into_iter()
                .map(|term| Some(self.terms.at(term?)))
                .collect(),
            answers: answers.iter().map(|answer| self.row(answer)).collect(),
        });
        RefutationRecord {
            after: refutation.after,
            calls: calls.collect(),
            witnesses: refutation.witnesses.clone(),
            bound: refutation.bound.map(|id| self.rules.at(id)),
        }
    }

    fn refuted(&self, claim: &Claim) -> RefutedRecord {
        RefutedRecord {
            judgement: self.judgements.at(claim.judgement),
            given: claim
                .arguments
                .iter()
                .map(|&term| Some(self.terms.at(term?)))
                .collect(),
        }
    }
}
