//! What makes a formula false, and which faults only follow from others.

use std::cmp::Reverse;

use super::inquiry::Inquiry;
use crate::language::JudgementId;
use crate::logic::term::Term;

#[derive(Clone, PartialEq)]
pub(super) enum Words {
    /// What was found, and each thing that would have done.
    Expected(String, Vec<String>),
    Lacks(Vec<String>),
    /// A member that is not allowed, and the allowed one that it likely misspells.
    Unwanted(String, Option<String>),
    Template(String),
    /// The values of the formula's variables.
    False(Vec<String>),
}

#[derive(Clone)]
pub(super) struct Fault<'a> {
    pub(super) words: Words,
    /// The part of a definition that is false.
    pub(super) inquiry: &'a Inquiry,
    /// That definition, then its caller, and so on, each once.
    pub(super) trail: Vec<JudgementId>,
    /// The member of the document that has the fault.
    pub(super) subject: Option<Term>,
    pub(super) attribute: Option<Term>,
    /// The way in from the subject, innermost part first.
    pub(super) path: Vec<Term>,
    /// The members of the document that were picked out on the way here.
    pub(super) involved: Vec<Term>,
    /// It rests on an undefined value.
    pub(super) is_vague: bool,
}

impl<'a> Fault<'a> {
    pub(super) fn new(inquiry: &'a Inquiry, words: Words) -> Self {
        Fault {
            words,
            inquiry,
            trail: Vec::new(),
            subject: None,
            attribute: None,
            path: Vec::new(),
            involved: Vec::new(),
            is_vague: false,
        }
    }

    /// Whether it is about the formula's arguments as a whole.
    pub(super) fn is_placeless(&self) -> bool {
        self.subject.is_none() && self.path.is_empty()
    }

    fn repeats(&self, other: &Fault) -> bool {
        (self.subject, &self.path, &self.words) == (other.subject, &other.path, &other.words)
    }

    fn shares_attribute(&self, other: &Fault) -> bool {
        self.attribute.is_some()
            && (self.subject, self.attribute) == (other.subject, other.attribute)
    }

    /// Whether the two are best told as one error: they are in one attribute, or a template says
    /// the same of both, as when they name one missing thing.
    pub(super) fn goes_with(&self, other: &Fault) -> bool {
        self.shares_attribute(other)
            || matches!(self.words, Words::Template(_)) && self.words == other.words
    }

    /// Whether mending `earlier`, a fault of an earlier conjunct, might mend this one too.
    fn follows_from(&self, earlier: &Fault) -> bool {
        let is_about_it = |member: Term| {
            earlier.involved.contains(&member)
                && (self.subject == Some(member) || self.involved.contains(&member))
        };
        self.is_vague
            || self.is_placeless() && !matches!(self.words, Words::Lacks(_))
            || self.repeats(earlier)
            || self.shares_attribute(earlier)
            || earlier.subject.is_some_and(is_about_it)
    }
}

/// Why a formula is false. It has no fault if the formula holds.
#[derive(Clone, Default)]
pub(super) struct Finding<'a> {
    pub(super) faults: Vec<Fault<'a>>,
    /// How much held on the way to the first fault. With none, the value is of the wrong kind altogether.
    pub(super) progress: usize,
}

impl<'a> From<Fault<'a>> for Finding<'a> {
    fn from(fault: Fault<'a>) -> Self {
        Finding {
            progress: usize::from(matches!(fault.words, Words::Template(_))),
            faults: vec![fault],
        }
    }
}

impl<'a> Finding<'a> {
    pub(super) fn holds(&self) -> bool {
        self.faults.is_empty()
    }

    /// How many changes it would take to make the formula true.
    pub(super) fn distance(&self) -> usize {
        let changes = |fault: &Fault| match &fault.words {
            Words::Lacks(members) => members.len(),
            _ => 1,
        };
        self.faults.iter().map(changes).sum()
    }

    /// Adds the faults of another member of the same range.
    pub(super) fn add(&mut self, other: Finding<'a>) {
        self.progress = self.progress.max(other.progress);
        self.add_unless(other, Fault::repeats);
    }

    /// Adds the independent faults of a later conjunct. A misspelt name is one fault, not two.
    pub(super) fn add_later(&mut self, later: Finding<'a>) {
        for fault in &later.faults {
            if let Words::Unwanted(_, Some(meant)) = &fault.words {
                self.faults.retain_mut(|earlier| match &mut earlier.words {
                    Words::Lacks(members) if earlier.subject == fault.subject => {
                        members.retain(|member| member != meant);
                        !members.is_empty()
                    }
                    _ => true,
                });
            }
        }
        self.add_unless(later, Fault::follows_from);
    }

    fn add_unless(&mut self, mut other: Finding<'a>, is_told: fn(&Fault<'a>, &Fault<'a>) -> bool) {
        (other.faults).retain(|fault| !self.faults.iter().any(|known| is_told(fault, known)));
        self.faults.append(&mut other.faults);
    }

    /// The best account of a disjunction, from those of its operands: the one that needs fewest
    /// changes among those that got anywhere, then the one that got furthest.
    /// Equally good ones that reject the same value are merged.
    pub(super) fn nearest(disjunction: &'a Inquiry, mut ways: Vec<Finding<'a>>) -> Finding<'a> {
        let rank = |way: &Finding| match way.progress {
            0 => (usize::MAX, Reverse(0)),
            progress => (way.distance(), Reverse(progress)),
        };
        let best = ways.iter().map(rank).min();
        ways.retain(|way| Some(rank(way)) == best);
        ways.sort_by_key(|way| way.faults.iter().all(|fault| fault.trail.is_empty()));
        Self::merged(disjunction, &ways)
            .or_else(|| ways.into_iter().next())
            .unwrap_or_default()
    }

    fn merged(disjunction: &'a Inquiry, ways: &[Finding<'a>]) -> Option<Finding<'a>> {
        let (first, mut expected) = (ways.first()?.faults.first()?, Vec::new());
        let (Words::Expected(found, _), mut called) = (&first.words, Vec::<&Fault>::new()) else {
            return None;
        };
        for way in ways {
            let [fault] = &way.faults[..] else {
                return None;
            };
            match &fault.words {
                Words::Expected(other, words) if other == found => expected.extend(words.clone()),
                _ => return None,
            }
            let is_new = |other: &&Fault| other.trail.first() != fault.trail.first();
            if !fault.trail.is_empty() && called.iter().all(is_new) {
                called.push(fault);
            }
        }
        // Where just one definition has a say in it, that one is cited.
        let mut fault = match called[..] {
            [only] => only.clone(),
            _ => Fault {
                inquiry: disjunction,
                trail: Vec::new(),
                ..first.clone()
            },
        };
        let mut distinct = Vec::new();
        for words in expected {
            distinct.extend((!distinct.contains(&words)).then_some(words));
        }
        fault.words = Words::Expected(found.clone(), distinct);
        Some(Finding {
            faults: vec![fault],
            progress: ways[0].progress,
        })
    }
}
