//! Reading a saved derivation back. Nothing in it is believed: the kernel comes next.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::*;
use crate::base::InputError;
use crate::language::{Binding, Fact, JudgementId, Mode, RuleId, RuleSet};
use crate::language::{Premise, Role};
use crate::logic::builtin::Row;
use crate::logic::kernel::Claim;
use crate::logic::kernel::{Call, Citing, Refutation, StepList, Warrant};
use crate::logic::term::{Collection, ConstructorId, Number, Term, TermView};

/// A file of the right format, not yet held against any rules.
pub(crate) struct SavedFile {
    path: PathBuf,
    record: ReadRecord,
}

pub(crate) struct Restored {
    /// What the file says that it shows.
    pub(crate) claim: Claim,
    pub(crate) derivation: Result<StepList, Unrestored>,
    /// It was saved before some of the rules that it uses were read as they are now, so that its steps
    /// may not fit them although its claim is true.
    pub(crate) is_outdated: bool,
    pub(crate) facts: Vec<Fact>,
    /// The names that the conclusion uses for terms.
    pub(crate) names: Vec<Binding>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Unrestored {
    /// It is no derivation at all.
    #[error("{0}")]
    Malformed(String),
    /// It is no derivation by these rules.
    #[error("{0}")]
    Foreign(String),
}

fn pick<T: Copy>(list: &[T], index: u32, what: &str) -> Result<T, Unrestored> {
    list.get(index as usize)
        .copied()
        .ok_or_else(|| Unrestored::Malformed(format!("{what} {index} is used before it is listed")))
}

impl SavedFile {
    pub(crate) fn parse(source: &Source) -> Result<SavedFile, InputError> {
        #[derive(Deserialize)]
        struct Header {
            format: String,
            version: u32,
        }
        let record = serde_json::from_str::<Record<_, _>>(source.text());
        let header = match &record {
            Ok(record) => Some(Header {
                format: record.format.clone(),
                version: record.version,
            }),
            Err(_) => serde_json::from_str(source.text()).ok(),
        };
        match (header, record) {
            (Some(header), _) if header.format != FORMAT => Err(InputError::new(
                source.path(),
                "this is not a saved derivation",
            )),
            (Some(header), _) if header.version != VERSION => {
                let message = format!(
                    "this derivation has version {}, and this Gentzen reads version {VERSION}",
                    header.version
                );
                Err(InputError::new(source.path(), message))
            }
            (_, Ok(record)) => Ok(SavedFile {
                path: source.path().to_owned(),
                record,
            }),
            (_, Err(error)) => {
                let line: usize = source
                    .text()
                    .split_inclusive('\n')
                    .take(error.line().saturating_sub(1))
                    .map(str::len)
                    .sum();
                let end = (line + error.column().saturating_sub(1)).min(source.text().len());
                let offset = (0..=end)
                    .rev()
                    .find(|&at| source.text().is_char_boundary(at))
                    .unwrap_or(0);
                let reason = error.to_string();
                let message = format!(
                    "this is not a saved derivation: {}",
                    reason.split(" at line ").next().unwrap_or_default()
                );
                Err(source
                    .report_at(offset, message)
                    .with_help("`--save FILE` writes one"))
            }
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn rule_set(&self) -> &RuleSetRecord {
        &self.record.rule_set
    }

    /// The text of its goal, if that is more than one judgement.
    pub(crate) fn question(&self) -> Option<&str> {
        Some(&self.record.question.as_ref()?.text)
    }

    pub(crate) fn predates_lemmas(&self) -> bool {
        self.record.lemmas.is_none()
    }

    pub(crate) fn inputs(&self) -> &[InputDigest] {
        &self.record.inputs
    }

    /// Puts the file's terms into the store of `set`, and reads its steps as steps by those rules.
    pub(crate) fn restore(&self, set: &mut RuleSet) -> Result<Restored, Unrestored> {
        let record = &self.record;
        let terms = read_terms(set, record)?;
        let first_of_question = set.signature.judgements.len();
        let (mut names, mut asked) = (Vec::new(), None);
        if let Some(question) = &record.question {
            for (name, index) in question
                .names
                .iter()
                .flat_map(|(name, indices)| indices.iter().map(move |&index| (name, index)))
            {
                names.push(Binding {
                    name: name.clone(),
                    term: pick(&terms, index, "term")?,
                });
            }
            let goal = set.read_goal(
                Source::new(Path::new("question"), question.text.clone()),
                &names,
            );
            let goal = goal.map_err(|error| {
                Unrestored::Foreign(format!("its question can't be read: {}", error.message))
            })?;
            asked = Some(goal.claim(true));
            // A name that is listed and not used says nothing of the conclusion.
            names = goal.question.map(|question| question.1).unwrap_or_default();
        }
        let judgements = Vec::from_iter(
            record
                .judgements
                .iter()
                .map(|key| judgement_keyed(set, key, first_of_question)),
        );
        let reader = Restorer {
            set,
            record,
            terms,
            rules: resolve_rules(set, record, &judgements)?,
            judgements,
        };
        let fact = |fact: &FactRecord| {
            let (judgement, arguments) = reader.instance(fact.judgement, &fact.arguments)?;
            Ok(Fact {
                judgement,
                arguments: arguments[..].into(),
            })
        };
        Ok(Restored {
            claim: reader.claim(asked)?,
            derivation: reader.derivation(),
            is_outdated: self.predates_lemmas()
                && reader
                    .rules
                    .iter()
                    .flatten()
                    .any(|it| is_read_otherwise(set, it.id)),
            facts: record.facts.iter().map(fact).collect::<Result<_, _>>()?,
            names,
        })
    }
}

/// The judgements of a goal get primes in their keys if another goal was read before it, which need not be
/// so both when it is saved and when it is checked. Those of the question start at `first_of_question`.
fn judgement_keyed(set: &RuleSet, key: &str, first_of_question: usize) -> Option<JudgementId> {
    let found = set.signature.find_judgement(key);
    let unprimed = |key: &str| key.replace('\'', "");
    let mut own = set.signature.judgement_ids().skip(first_of_question);
    (found.filter(|&id| set.judgement(id).role != Role::Auxiliary))
        .or_else(|| own.find(|&id| unprimed(&set.judgement(id).key) == unprimed(key)))
        .or(found)
}

/// Whether a file from before there were lemmas may have this rule with other premises. Then `enumerates`
/// added one, the functions in a `≠` or a negated form were applied outside it, and lemmas were rules. Definitions
/// were compiled to other auxiliary rules.
fn is_read_otherwise(set: &RuleSet, id: RuleId) -> bool {
    let rule = set.rule(id);
    let is_changed = |premise: &Premise| match premise {
        Premise::Not(atom) => set.judgement(atom.judgement).role == Role::Auxiliary,
        Premise::Select { index, .. } => index.is_some(),
        _ => false,
    };
    let is_defined = (set.definitions.iter()).any(|it| it.defines(rule.conclusion.judgement));
    is_defined
        || !rule.guesses.is_empty()
        || rule.premises.iter().any(is_changed)
        || set.lemma_of(id).is_some()
}

impl Restorer<'_> {
    fn judgement(&self, index: u32) -> Result<JudgementId, Unrestored> {
        pick(&self.judgements, index, "judgement")?.ok_or_else(|| {
            Unrestored::Foreign(format!(
                "the rules have no judgement `{}`",
                self.record.judgements[index as usize]
            ))
        })
    }

    /// `asked` is what its question claims, if it has one.
    fn claim(&self, asked: Option<Claim>) -> Result<Claim, Unrestored> {
        if let Some(RefutedRecord { judgement, given }) = &self.record.refuted {
            let judgement = self.judgement(*judgement)?;
            let term =
                |index: &Option<u32>| index.map(|it| pick(&self.terms, it, "term")).transpose();
            let arguments = given.iter().map(term).collect::<Result<Vec<_>, _>>()?;
            let is_asked =
                asked.is_none_or(|it| it.judgement == judgement && it.arguments == arguments);
            return match is_asked && arguments.len() == self.set.judgement(judgement).arity() {
                true => Ok(Claim {
                    judgement,
                    arguments,
                    holds: false,
                }),
                false => Err(Unrestored::Foreign(
                    "what it refutes is not what it asks".to_owned(),
                )),
            };
        }
        if let Some(claim) = asked {
            return Ok(claim);
        }
        let last = self
            .record
            .steps
            .last()
            .ok_or_else(|| Unrestored::Foreign("the derivation has no step".to_owned()))?;
        let by_rule = last
            .rule
            .and_then(|rule| Some(self.record.rules.get(rule as usize)?.judgement));
        let judgement = by_rule.or(last.assumed).ok_or_else(|| {
            Unrestored::Malformed(
                "its last step has neither a listed rule nor an assumption".to_owned(),
            )
        })?;
        let (judgement, arguments) = self.instance(judgement, &last.conclusion)?;
        Ok(Claim {
            judgement,
            arguments: arguments.into_iter().map(Some).collect(),
            holds: true,
        })
    }

    fn derivation(&self) -> Result<StepList, Unrestored> {
        let record = self.record;
        let mut derivation = StepList::default();
        for (id, step) in record.steps.iter().enumerate() {
            self.step(id, step, &mut derivation)?;
        }
        derivation.refutations = record
            .refutations
            .iter()
            .map(|refutation| self.refutation(refutation))
            .collect::<Result<_, _>>()?;
        for order in record
            .orders
            .iter()
            .filter(|order| order.given.len() <= Mode::MAX_POSITIONS)
        {
            let rule = self
                .rules
                .get(order.rule as usize)
                .and_then(|rule| rule.as_ref());
            derivation.orders.extend(rule.map(|rule| {
                (
                    (rule.id, Mode::of(order.given.iter().copied())),
                    order.premises.clone(),
                )
            }));
        }
        Ok(derivation)
    }
}

type ReadRecord = Record<Vec<TermRecord>, Vec<StepRecord>>;

fn read_terms(set: &mut RuleSet, record: &ReadRecord) -> Result<Vec<Term>, Unrestored> {
    let constructor = |key: &String| {
        set.signature
            .find_constructor(key)
            .ok_or_else(|| Unrestored::Foreign(format!("the rules have no form `{key}`")))
    };
    let constructors: Vec<ConstructorId> = record
        .constructors
        .iter()
        .map(constructor)
        .collect::<Result<_, _>>()?;
    let (store, mut terms) = (&mut set.store, Vec::with_capacity(record.terms.len()));
    for (index, term) in record.terms.iter().enumerate() {
        let row = |indices: &[u32]| {
            indices
                .iter()
                .map(|&index| pick(&terms, index, "term"))
                .collect::<Result<Row, _>>()
        };
        let malformed = || Unrestored::Malformed(format!("term {index} is malformed"));
        let term = match term {
            TermRecord::String(text) => store.string(text),
            TermRecord::Identifier(text) => store.identifier(text),
            TermRecord::Number(text) => store.number(Number::parse(text).ok_or_else(malformed)?),
            &TermRecord::Bound(index) if store.has_binders() => store.bound(index),
            TermRecord::Bound(_) => return Err(malformed()),
            TermRecord::Parameter(sort, name) => {
                let found = set
                    .signature
                    .sort_ids()
                    .find(|&it| set.signature.sort(it).name == *sort);
                store.parameter(
                    found.ok_or_else(|| {
                        Unrestored::Foreign(format!("the rules have no sort `{sort}`"))
                    })?,
                    name,
                )
            }
            TermRecord::Apply(indices) | TermRecord::Binder(indices, _) => {
                let (&constructor, arguments) = indices.split_first().ok_or_else(malformed)?;
                let constructor = pick(&constructors, constructor, "constructor")?;
                if set.signature.constructor(constructor).arguments.len() != arguments.len() {
                    return Err(malformed());
                }
                let made = store.construct(constructor, &row(arguments)?);
                if let TermRecord::Binder(_, names) = term {
                    let names = Vec::from_iter(names.iter().map(|it| store.identifier(it)));
                    store.note_written_names(made, &names);
                }
                made
            }
            TermRecord::Sequence(indices)
            | TermRecord::Set(indices)
            | TermRecord::Multiset(indices) => {
                let collection = match term {
                    TermRecord::Set(_) => Collection::Set,
                    TermRecord::Multiset(_) => Collection::Multiset,
                    _ => Collection::Sequence,
                };
                // Members are listed one by one, so a short file can't double a sequence again and again.
                let items = row(indices)?;
                if items.iter().any(|&item| matches!(store.view(item), TermView::Collection(kind, _) if kind == collection)) {
                    return Err(malformed());
                }
                store.join(collection, &items)
            }
            &TermRecord::Slice(whole, start, len) => {
                let (whole, range) = (
                    pick(&terms, whole, "term")?,
                    start as usize..start as usize + len as usize,
                );
                store
                    .members(Collection::Sequence, &whole)
                    .get(range.clone())
                    .ok_or_else(malformed)?;
                store.slice(whole, range)
            }
        };
        terms.push(term);
    }
    Ok(terms)
}

/// A rule of the set, and for each of its variables the position of the value in a saved step.
struct ResolvedRule {
    id: RuleId,
    positions: Vec<Option<usize>>,
}

fn resolve_rules(
    set: &RuleSet,
    record: &ReadRecord,
    judgements: &[Option<JudgementId>],
) -> Result<Vec<Option<ResolvedRule>>, Unrestored> {
    let resolve = |saved: &RuleRecord| {
        let judgement = pick(judgements, saved.judgement, "judgement")?;
        let found = judgement.and_then(|it| set.find_statement(it, &saved.name));
        Ok(found.map(|id| {
            let variables = set.rule(id).variables.iter();
            let positions = variables.map(|variable| {
                saved
                    .variables
                    .iter()
                    .position(|name| *name == variable.name)
                    .filter(|_| !variable.local)
            });
            ResolvedRule {
                id,
                positions: positions.collect(),
            }
        }))
    };
    record.rules.iter().map(resolve).collect()
}

struct Restorer<'a> {
    set: &'a RuleSet,
    record: &'a ReadRecord,
    terms: Vec<Term>,
    judgements: Vec<Option<JudgementId>>,
    rules: Vec<Option<ResolvedRule>>,
}

impl Restorer<'_> {
    fn instance(
        &self,
        judgement: u32,
        arguments: &[u32],
    ) -> Result<(JudgementId, Row), Unrestored> {
        let judgement = self.judgement(judgement)?;
        if self.set.judgement(judgement).arity() != arguments.len() {
            return Err(Unrestored::Foreign(format!(
                "`{}` is given {} arguments",
                self.set.judgement(judgement).key,
                arguments.len()
            )));
        }
        Ok((
            judgement,
            arguments
                .iter()
                .map(|&index| pick(&self.terms, index, "term"))
                .collect::<Result<_, _>>()?,
        ))
    }

    fn step(
        &self,
        id: usize,
        step: &StepRecord,
        derivation: &mut StepList,
    ) -> Result<(), Unrestored> {
        let index = match (step.rule, step.assumed) {
            (Some(rule), None) if (rule as usize) < self.rules.len() => rule as usize,
            (None, Some(judgement)) => {
                let (judgement, conclusion) = self.instance(judgement, &step.conclusion)?;
                derivation.push(Warrant::Assumed(judgement), &conclusion, [], &[]);
                return Ok(());
            }
            _ => {
                return Err(Unrestored::Malformed(format!(
                    "step {id} has neither a listed rule nor an assumption"
                )));
            }
        };
        let saved = &self.record.rules[index];
        let foreign = |what: &str| {
            Unrestored::Foreign(format!("step {id} is by rule ({}), {what}", saved.name))
        };
        let resolved = self.rules[index]
            .as_ref()
            .ok_or_else(|| foreign("which is not in force"))?;
        let (rule, (_, conclusion)) = (
            self.set.rule(resolved.id),
            self.instance(saved.judgement, &step.conclusion)?,
        );
        let mut values = SmallVec::<[Term; 12]>::new();
        for (variable, position) in rule.variables.iter().zip(&resolved.positions) {
            values.push(
                match position.and_then(|position| step.values.get(position)) {
                    Some(&index) => pick(&self.terms, index, "term")?,
                    None if variable.local => Term::EMPTY_SEQUENCE,
                    None => {
                        return Err(foreign(&format!("but has no value for {}", variable.name)));
                    }
                },
            );
        }
        if step.premises.len() != rule.premises.len() {
            return Err(foreign(&format!(
                "which has {} premises, not {}",
                rule.premises.len(),
                step.premises.len()
            )));
        }
        let mut cites = Indices::new();
        for (at, (premise, cited)) in rule.premises.iter().zip(&step.premises).enumerate() {
            match (Citing::of(self.set, premise), cited.len()) {
                (Citing::Several, count) => cites.push(count as u32),
                (Citing::One, 1) | (Citing::Nothing, 0) => {}
                (_, count) => {
                    return Err(foreign(&format!(
                        "whose premise {} can't cite {count} steps",
                        at + 1
                    )));
                }
            }
            cites.extend_from_slice(cited);
        }
        derivation.push(Warrant::Rule(resolved.id), &conclusion, values, &cites);
        Ok(())
    }

    fn refutation(&self, refutation: &RefutationRecord) -> Result<Refutation, Unrestored> {
        let call = |call: &CallRecord| {
            let judgement = self.judgement(call.judgement)?;
            if call.given.len() != self.set.judgement(judgement).arity() {
                return Err(Unrestored::Malformed(
                    "a refuted call has the wrong number of arguments".to_owned(),
                ));
            }
            let inputs = call
                .given
                .iter()
                .flatten()
                .map(|&index| pick(&self.terms, index, "term"))
                .collect::<Result<_, _>>()?;
            let mode = Mode::of(call.given.iter().map(Option::is_some));
            let answers = call
                .answers
                .iter()
                .map(|answer| Ok(self.instance(call.judgement, answer)?.1));
            Ok((
                Call {
                    judgement,
                    mode,
                    inputs,
                },
                answers.collect::<Result<_, _>>()?,
            ))
        };
        let calls = refutation
            .calls
            .iter()
            .map(call)
            .collect::<Result<_, _>>()?;
        let bound = |index: u32| match self.rules.get(index as usize) {
            Some(Some(rule)) => Ok(rule.id),
            Some(None) => Err(Unrestored::Foreign(format!(
                "it rests on {}, which is not in force",
                self.record.rules[index as usize].name
            ))),
            None => Err(Unrestored::Malformed(format!("rule {index} is not listed"))),
        };
        Ok(Refutation {
            bound: refutation.bound.map(bound).transpose()?,
            after: refutation.after,
            calls,
            witnesses: refutation.witnesses.clone(),
        })
    }
}
