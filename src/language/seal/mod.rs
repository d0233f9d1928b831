//! Seals: a record of the rules that a set's hints, lemmas and messages were written for, so that any
//! later change is noticed, whether an importing set, a flag or an editor makes it.

mod print;

use std::collections::BTreeMap;
use std::fmt::Write;

use nom::Offset;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

pub(super) use print::{Print, Prints};

use super::{JudgementId, Role, RuleId, RuleSet, SortId};
use crate::base::{InputError, Problem, Source};

const HEADER: &str = "# Written by `gentzen rules PATH --seal`: the rules that the hints, lemmas and messages are for.\nformat 1\n";

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Seal {
    /// Each sort's stem and print.
    sorts: Vec<(String, Print)>,
    /// By the print of their judgement.
    rules: BTreeMap<Print, Vec<SealedRule>>,
    /// Whether it comes from a file. If not, it has the rules as they stood when the set was read.
    pub(super) is_stored: bool,
    /// The sorts that differed from it when the set was read, before an importer could add to them.
    #[serde(serialize_with = "crate::language::stored::in_order")]
    pub(super) edited_sorts: FxHashSet<SortId>,
    /// Why it is not known what the rules were.
    pub(super) fault: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct SealedRule {
    pub(super) name: String,
    pub(super) is_shortcut: bool,
    pub(super) conclusion: Print,
    pub(super) premises: Vec<Print>,
}

impl SealedRule {
    /// Whether a rule with these prints is this one, perhaps with further premises.
    pub(super) fn covers(&self, (conclusion, premises): &(Print, Vec<Option<Print>>)) -> bool {
        self.conclusion == *conclusion
            && self.premises.iter().all(|&it| premises.contains(&Some(it)))
    }

    pub(super) fn is(&self, prints: &(Print, Vec<Option<Print>>)) -> bool {
        self.covers(prints)
            && prints
                .1
                .iter()
                .flatten()
                .all(|it| self.premises.contains(it))
    }
}

impl Seal {
    /// Of the rules in force.
    pub(super) fn of(set: &RuleSet) -> Seal {
        let (prints, signature) = (Prints::new(set, |_| true), &set.signature);
        let sorts = signature
            .sort_ids()
            .filter(|&id| !signature.sort(id).in_hints);
        let mut seal = Seal {
            sorts: sorts
                .map(|id| (signature.sort(id).name.clone(), prints.sort(id)))
                .collect(),
            ..Seal::default()
        };
        for judgement in signature
            .judgement_ids()
            .filter(|&id| !set.judgement(id).in_hints)
        {
            for &id in &set.judgement(judgement).rules {
                let (conclusion, premises) = prints.rule(set.rule(id));
                seal.rules
                    .entry(prints.judgement(judgement))
                    .or_default()
                    .push(SealedRule {
                        name: set.rule(id).name.clone(),
                        is_shortcut: set.lemma_of(id).is_some(),
                        conclusion,
                        premises: premises.into_iter().flatten().collect(),
                    });
            }
        }
        seal
    }

    /// The same, as it will be once it is written to a file.
    pub(super) fn stored(self) -> Seal {
        Seal {
            is_stored: true,
            ..self
        }
    }

    /// Reads the seal of `set`, whose rules and lemmas have just been read.
    pub(super) fn read(source: &Source, set: &RuleSet) -> Result<Seal, InputError> {
        let mut seal = Seal {
            is_stored: true,
            ..Seal::default()
        };
        for line in source.text().lines().map(str::trim) {
            if !line.is_empty() && !line.starts_with('#') && seal.read_line(line).is_none() {
                let start = source.text().offset(line);
                let problem = Problem::unusable("this is no line of a seal")
                    .with_help("`gentzen rules PATH --seal` writes the file anew");
                return Err(source.report(start..start + line.len(), problem));
            }
        }
        seal.edited_sorts = seal.changed_sorts(set, &seal.prints(set));
        Ok(seal)
    }

    fn read_line(&mut self, line: &str) -> Option<()> {
        let print = |word| Print::from_str_radix(word, 16).ok();
        let (head, name) = line.split_once('(').unwrap_or((line, ""));
        let mut words = head.split_whitespace();
        match words.next()? {
            "format" => words.next().filter(|&it| it == "1").map(drop)?,
            "sort" => self
                .sorts
                .push((words.next()?.to_owned(), print(words.next()?)?)),
            kind @ ("rule" | "shortcut") => {
                let judgement = print(words.next()?)?;
                self.rules.entry(judgement).or_default().push(SealedRule {
                    name: name.strip_suffix(')')?.to_owned(),
                    is_shortcut: kind == "shortcut",
                    conclusion: print(words.next()?)?,
                    premises: words.map(print).collect::<Option<_>>()?,
                });
            }
            _ => return None,
        }
        Some(())
    }

    pub(super) fn text(&self) -> String {
        let mut text = HEADER.to_owned();
        for (name, print) in &self.sorts {
            let _ = writeln!(text, "sort {name} {print:08x}");
        }
        for (judgement, rules) in &self.rules {
            for rule in rules {
                text += if rule.is_shortcut { "shortcut" } else { "rule" };
                for print in [judgement, &rule.conclusion]
                    .into_iter()
                    .chain(&rule.premises)
                {
                    let _ = write!(text, " {print:08x}");
                }
                let _ = writeln!(text, " ({})", rule.name);
            }
        }
        text
    }

    /// What makes the prints of `set` that compare with these.
    pub(super) fn prints<'a>(&self, set: &'a RuleSet) -> Prints<'a> {
        let known = FxHashSet::from_iter(self.sorts.iter().map(|sort| sort.0.as_str()));
        Prints::new(set, |stem| known.contains(stem))
    }

    pub(super) fn rules_of(&self, judgement: Print) -> &[SealedRule] {
        self.rules.get(&judgement).map_or(&[], Vec::as_slice)
    }

    /// The sorts of the rules that it lacks, or has with other terms.
    pub(super) fn changed_sorts(&self, set: &RuleSet, prints: &Prints) -> FxHashSet<SortId> {
        let sealed = FxHashSet::from_iter(
            self.sorts
                .iter()
                .map(|(name, print)| (name.as_str(), *print)),
        );
        let stated = set
            .signature
            .sort_ids()
            .filter(|&id| !set.signature.sort(id).in_hints);
        stated
            .filter(|&id| !sealed.contains(&(prints.names[id.0 as usize], prints.sort(id))))
            .collect()
    }
}

/// How the rules in force differ from those that were sealed.
#[derive(Default)]
pub(crate) struct Edits {
    pub(crate) changed: FxHashMap<RuleId, Edit>,
    /// The names of the rules that each judgement has lost.
    pub(crate) dropped: FxHashMap<JudgementId, Vec<String>>,
}

/// How a rule differs from the sealed one of its name.
pub(crate) struct Edit {
    /// The premises that it did not have.
    pub(crate) added: Vec<usize>,
    /// Whether it still has all that it had.
    pub(crate) is_stricter: bool,
}

impl Edits {
    pub(crate) fn are_none(&self) -> bool {
        self.changed.is_empty() && self.dropped.is_empty()
    }
}

impl RuleSet {
    /// The text of the seal of the set itself, as against those of its imports.
    pub(crate) fn seal_text(&self) -> String {
        self.seals
            .last()
            .map_or_else(|| Seal::of(self).text(), |seal| seal.text())
    }

    /// A judgement is held against the last stored seal that has it, or else the first seal of any kind.
    pub(crate) fn edits(&self) -> Edits {
        let stored = self.seals.iter().rev().filter(|seal| seal.is_stored);
        let seals = stored.chain(self.seals.iter().filter(|seal| !seal.is_stored));
        let seals = Vec::from_iter(seals.map(|seal| (seal, seal.prints(self))));
        let mut edits = Edits::default();
        for id in self.signature.judgement_ids() {
            let mut versions = seals
                .iter()
                .map(|(seal, prints)| (seal.rules_of(prints.judgement(id)), prints));
            let (judgement, Some((sealed, prints))) =
                (self.judgement(id), versions.find(|it| !it.0.is_empty()))
            else {
                continue;
            };
            for &rule in judgement
                .rules
                .iter()
                .filter(|&&rule| self.lemma_of(rule).is_none())
            {
                let now = prints.rule(self.rule(rule));
                let before = sealed.iter().find(|it| it.name == self.rule(rule).name);
                if let Some(before) = before.filter(|it| !it.is(&now)) {
                    let is_new = |&at: &usize| {
                        now.1[at].is_some_and(|print| !before.premises.contains(&print))
                    };
                    let added = (0..now.1.len()).filter(is_new).collect();
                    edits.changed.insert(
                        rule,
                        Edit {
                            added,
                            is_stricter: before.covers(&now),
                        },
                    );
                }
            }
            let is_gone =
                |it: &&SealedRule| !it.is_shortcut && self.find_rule(id, &it.name).is_none();
            for gone in sealed
                .iter()
                .filter(is_gone)
                .filter(|_| judgement.role != Role::Auxiliary)
            {
                edits.dropped.entry(id).or_default().push(gone.name.clone());
            }
        }
        edits
    }
}
