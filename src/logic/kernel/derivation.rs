//! A derivation as plain data, which nobody has vouched for.

use std::collections::BTreeMap;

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

    /// Keeps the steps `ids`, which must ascend, and lets `renumber` change what each cites.
    pub(crate) fn retain(
        &mut self,
        ids: &[StepId],
        mut renumber: impl FnMut(Warrant, &mut [StepId]),
    ) {
        let (mut terms_end, mut cites_end) = (0, 0);
        // A header that is still to be read has been overwritten only if no step has moved yet.
        for (at, &id) in ids.iter().enumerate() {
            let (header, (terms, cites)) = (self.headers[id as usize], self.starts(id));
            let (warrant, first_cite) = (header.warrant(), cites_end as usize);
            self.terms
                .copy_within(terms..header.terms_end as usize, terms_end as usize);
            self.cites
                .copy_within(cites..header.cites_end as usize, first_cite);
            terms_end += header.terms_end - terms as u32;
            cites_end += header.cites_end - cites as u32;
            renumber(warrant, &mut self.cites[first_cite..cites_end as usize]);
            self.headers[at] = Header {
                terms_end,
                cites_end,
                ..header
            };
        }
        self.headers.truncate(ids.len());
        self.terms.truncate(terms_end as usize);
        self.cites.truncate(cites_end as usize);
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
