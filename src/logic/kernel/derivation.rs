//! A derivation as plain data, which nobody has vouched for.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::logic::builtin::Row;
use crate::logic::term::Term;
use crate::logic::theory::{Clauses, JudgementId, Mode, Premise, RuleId};

/// A step, by its position in a [`StepList`].
pub(crate) type StepId = u32;

/// Why a step's conclusion holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Warrant {
    Rule(RuleId),
    /// It is one of the facts.
    Assumed(JudgementId),
}

impl Warrant {
    #[inline]
    pub(crate) fn judgement(self, rules: &impl Clauses) -> JudgementId {
        match self {
            Warrant::Rule(rule) => rules.clause(rule).conclusion.judgement,
            Warrant::Assumed(judgement) => judgement,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step<'a> {
    pub(crate) warrant: Warrant,
    /// The arguments of the judgement concluded.
    pub(crate) conclusion: &'a [Term],
    /// The value of each of the rule's variables. Those of local variables mean nothing.
    pub(crate) values: &'a [Term],
    /// Earlier steps, for each premise in turn; see [`Citing`].
    pub(crate) cites: &'a [StepId],
}

/// How many steps a premise cites.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Citing {
    Nothing,
    One,
    /// A count, then that many steps.
    Several,
}

impl Citing {
    #[inline]
    pub(crate) fn of(rules: &impl Clauses, premise: &Premise) -> Citing {
        match premise {
            Premise::Equal(..) | Premise::Not(_) => Citing::Nothing,
            _ if premise
                .dependency()
                .is_some_and(|(atom, _)| rules.is_builtin(atom.judgement)) =>
            {
                Citing::Nothing
            }
            Premise::Holds(_) => Citing::One,
            _ => Citing::Several,
        }
    }

    /// Takes one premise's steps off the front of `cites`, if they are there.
    #[inline]
    pub(crate) fn take<'a>(self, cites: &mut &'a [StepId]) -> Option<&'a [StepId]> {
        let count = match self {
            Citing::Nothing => 0,
            Citing::One => 1,
            Citing::Several => *cites.split_off_first()? as usize,
        };
        cites.split_off(..count)
    }
}

impl<'a> Step<'a> {
    /// Each premise with the steps that it cites.
    pub(crate) fn premises<'s>(
        self,
        rules: &'s impl Clauses,
    ) -> impl Iterator<Item = (&'s Premise, &'a [StepId])> {
        let mut cites = self.cites;
        let premises = match self.warrant {
            Warrant::Rule(rule) => rules.clause(rule).premises.as_slice(),
            Warrant::Assumed(_) => &[],
        };
        premises.iter().map(move |premise| {
            (
                premise,
                Citing::of(rules, premise)
                    .take(&mut cites)
                    .unwrap_or_default(),
            )
        })
    }
}

/// A judgement asked with some positions given.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    pub(crate) judgement: JudgementId,
    pub(crate) mode: Mode,
    pub(crate) inputs: Row,
}

// A derived copy would take the inputs one by one.
impl Clone for Call {
    fn clone(&self) -> Call {
        Call {
            inputs: Row::from_slice(&self.inputs),
            ..*self
        }
    }
}

impl Call {
    /// The inputs at their positions.
    pub(crate) fn arguments(&self, arity: usize) -> Vec<Option<Term>> {
        let mut inputs = self.inputs.iter().copied();
        (0..arity)
            .map(|at| self.mode.gives(at).then(|| inputs.next()).flatten())
            .collect()
    }

    /// The call that gives those of `arguments` that are in `mode`.
    pub(crate) fn new(judgement: JudgementId, mode: Mode, arguments: &[Option<Term>]) -> Call {
        let mut inputs = Row::new();
        mode.inputs(arguments)
            .flatten()
            .for_each(|&term| inputs.push(term));
        Call {
            judgement,
            mode,
            inputs,
        }
    }
}

/// A claim that some calls have no answers but the listed ones, because the rules make no other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Refutation {
    /// How many steps come before it. It may use those, and later ones may use it.
    pub(crate) after: usize,
    /// Each answer has all the arguments.
    pub(crate) calls: Vec<(Call, Vec<Row>)>,
    /// The steps that settle the negative premises of the rules refuted.
    pub(crate) witnesses: Vec<StepId>,
    /// The lemma that bounds these calls, in place of their rules. Its premises rest on earlier refutations alone.
    pub(crate) bound: Option<RuleId>,
}

/// For a rule asked in a mode, the premises that refute it, in the order in which to try them.
/// An entry for a lemma that refines a rule says that the lemma is to stand in for it.
pub(crate) type Orders = BTreeMap<(RuleId, Mode), Vec<usize>>;

#[derive(Clone, Copy, Debug)]
struct Header {
    /// Of a rule, or of the judgement that is assumed.
    id: u32,
    is_assumed: bool,
    arity: u16,
    terms_end: u32,
    cites_end: u32,
}

impl Header {
    #[inline(always)]
    fn warrant(self) -> Warrant {
        match self.is_assumed {
            true => Warrant::Assumed(JudgementId(self.id)),
            false => Warrant::Rule(RuleId(self.id)),
        }
    }
}

/// A flat list of steps, and the refutations among them.
#[derive(Clone, Debug, Default)]
pub(crate) struct StepList {
    headers: Vec<Header>,
    terms: Vec<Term>,
    cites: Vec<StepId>,
    pub(crate) refutations: Vec<Refutation>,
    pub(crate) orders: Orders,
}

impl StepList {
    pub(crate) fn len(&self) -> usize {
        self.headers.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.headers.len() * size_of::<Header>() + (self.terms.len() + self.cites.len()) * 4
    }

    pub(crate) fn push(
        &mut self,
        warrant: Warrant,
        conclusion: &[Term],
        values: impl IntoIterator<Item = Term>,
        cites: &[StepId],
    ) -> StepId {
        self.cites.extend_from_slice(cites);
        self.conclude(
            warrant,
            conclusion.len(),
            conclusion.iter().copied().chain(values),
        )
    }

    /// Adds to the citations of the next step.
    #[inline]
    pub(crate) fn cite(&mut self, word: StepId) {
        self.cites.push(word);
    }

    /// Adds a step, whose `terms` are the arguments of its conclusion and then its values.
    #[inline]
    pub(crate) fn conclude(
        &mut self,
        warrant: Warrant,
        arity: usize,
        terms: impl Iterator<Item = Term>,
    ) -> StepId {
        self.terms.extend(terms);
        let (id, is_assumed) = match warrant {
            Warrant::Rule(rule) => (rule.0, false),
            Warrant::Assumed(judgement) => (judgement.0, true),
        };
        let (terms_end, cites_end) = (self.terms.len() as u32, self.cites.len() as u32);
        self.headers.push(Header {
            id,
            is_assumed,
            arity: arity as u16,
            terms_end,
            cites_end,
        });
        self.headers.len() as StepId - 1
    }

    /// The steps `ids`, in that order. `renumber` changes what each cites.
    pub(crate) fn selected(
        &self,
        ids: &[StepId],
        renumber: impl FnMut(Warrant, &mut [StepId]),
    ) -> StepList {
        let (mut list, runs) = self.without_terms(ids, renumber);
        (runs.into_iter()).for_each(|run| list.terms.extend_from_slice(&self.terms[run]));
        list
    }

    /// The same, with the terms left in this list's memory.
    pub(crate) fn into_selected(
        self,
        ids: &[StepId],
        renumber: impl FnMut(Warrant, &mut [StepId]),
    ) -> StepList {
        let ((list, runs), mut terms) = (self.without_terms(ids, renumber), self.terms);
        // The runs move up to the end, the last first. One that has been brought forward would be overwritten by then.
        let (mut aside, mut least) = (Vec::new(), terms.len());
        for run in runs.iter().rev() {
            aside.push((run.end > least).then(|| terms[run.clone()].to_vec()));
            least = least.min(run.start);
        }
        let mut start = terms.len();
        for (run, aside) in runs.into_iter().rev().zip(aside) {
            start -= run.len();
            match aside {
                Some(aside) => terms[start..][..aside.len()].copy_from_slice(&aside),
                None => terms.copy_within(run, start),
            }
        }
        terms.drain(..start);
        StepList { terms, ..list }
    }

    /// The steps `ids`, and the runs of this list's terms that they are still to be given.
    fn without_terms(
        &self,
        ids: &[StepId],
        mut renumber: impl FnMut(Warrant, &mut [StepId]),
    ) -> (StepList, Vec<Range<usize>>) {
        let (mut list, mut runs, mut terms_end) =
            (StepList::default(), Vec::<Range<usize>>::new(), 0);
        list.headers.reserve(ids.len());
        for &id in ids {
            let (header, (terms, cites)) = (self.headers[id as usize], self.starts(id));
            match runs.last_mut() {
                Some(run) if run.end == terms => run.end = header.terms_end as usize,
                _ => runs.push(terms..header.terms_end as usize),
            }
            let first = list.cites.len();
            (self.cites[cites..header.cites_end as usize].iter())
                .for_each(|&it| list.cites.push(it));
            renumber(header.warrant(), &mut list.cites[first..]);
            terms_end += header.terms_end - terms as u32;
            list.headers.push(Header {
                terms_end,
                cites_end: list.cites.len() as u32,
                ..header
            });
        }
        (list, runs)
    }

    /// Where a step's terms and citations start.
    #[inline(always)]
    fn starts(&self, id: StepId) -> (usize, usize) {
        let before = id
            .checked_sub(1)
            .map(|before| self.headers[before as usize]);
        before.map_or((0, 0), |it| (it.terms_end as usize, it.cites_end as usize))
    }

    pub(crate) fn warrant(&self, id: StepId) -> Warrant {
        self.headers[id as usize].warrant()
    }

    /// All that a later step needs of this one.
    #[inline(always)]
    pub(crate) fn conclusion(&self, id: StepId) -> (Warrant, &[Term]) {
        let (header, (start, _)) = (self.headers[id as usize], self.starts(id));
        (
            header.warrant(),
            &self.terms[start..start + header.arity as usize],
        )
    }

    #[inline(always)]
    pub(crate) fn step(&self, id: StepId) -> Step<'_> {
        let (header, (terms, cites)) = (self.headers[id as usize], self.starts(id));
        let (conclusion, values) =
            self.terms[terms..header.terms_end as usize].split_at(header.arity as usize);
        Step {
            warrant: header.warrant(),
            conclusion,
            values,
            cites: &self.cites[cites..header.cites_end as usize],
        }
    }

    /// The clauses that its steps and refutations name, among which are all the lemmas that it rests on.
    pub(crate) fn clauses_named(&self) -> std::collections::BTreeSet<RuleId> {
        let mut is_named = Vec::new();
        for header in self.headers.iter().filter(|header| !header.is_assumed) {
            is_named.resize(is_named.len().max(header.id as usize + 1), false);
            is_named[header.id as usize] = true;
        }
        let stepped = (0..)
            .map(RuleId)
            .zip(is_named)
            .filter_map(|(id, is_named)| is_named.then_some(id));
        let bounds = self.refutations.iter().filter_map(|it| it.bound);
        stepped
            .chain(bounds)
            .chain(self.orders.keys().map(|key| key.0))
            .collect()
    }

    pub(crate) fn steps(&self) -> impl DoubleEndedIterator<Item = Step<'_>> + ExactSizeIterator {
        (0..self.len() as StepId).map(|id| self.step(id))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_selected_in_place_are_those_that_were_asked_for() {
        let (mut random, mut list) = (fastrand::Rng::with_seed(1), StepList::default());
        for id in 0..12 {
            let terms = Vec::from_iter((0..id % 4).map(|at| Term::from_bits(10 * id + at)));
            list.push(Warrant::Rule(RuleId(id)), &terms, [], &[id]);
        }
        for _ in 0..500 {
            let mut ids = Vec::from_iter((0..12).filter(|_| random.u8(..4) > 0));
            let shuffled = random.usize(..=ids.len());
            random.shuffle(&mut ids[shuffled..]);
            let wanted = Vec::from_iter(ids.iter().map(|&id| list.step(id)));
            for found in [
                list.selected(&ids, |_, _| {}),
                list.clone().into_selected(&ids, |_, _| {}),
            ] {
                assert_eq!(
                    format!("{:?}", Vec::from_iter(found.steps())),
                    format!("{wanted:?}")
                );
            }
        }
    }
}
