//! The checker. It knows terms, rules and built-ins, and nothing of how a derivation was found.
//!
//! A step may rest only on earlier steps and refutations, and a refutation only on earlier steps and
//! on itself and earlier refutations. So what is accepted is true in the well-founded model of the
//! rules, and of course in the stratified one, whatever the loader has let through. If it uses a
//! lemma, it is true provided that the lemma is. If it has parameters, it is true whatever terms of their
//! sorts they stand for, as long as those don't mention the names that it binds.

mod closure;
mod derivation;
mod fault;
mod second;
mod step;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use closure::{
    Knowledge, NO_ARGUMENTS, Query, Rows, Tools, check_closed, has_other_heads,
};
pub(crate) use derivation::{Call, Citing, Refutation, Step, StepId, StepList, Warrant};
pub(crate) use fault::{Fault, Flaw, Rejection};

use closure::Listed;
use second::Share;

use crate::logic::builtin;
use crate::logic::builtin::Row;
use crate::logic::term::{Store, Term};
use crate::logic::theory::{Clauses, RuleId, Standing};
use crate::logic::theory::{DefinedBy, FactIndex, JudgementId, Mode, SortChecker, Theory};

/// What a derivation is to show.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Claim {
    pub(crate) judgement: JudgementId,
    /// None where any term will do.
    pub(crate) arguments: Vec<Option<Term>>,
    /// Whether some instance that has these arguments holds, or none does.
    pub(crate) holds: bool,
}

impl Claim {
    fn is_about(&self, row: &[Term]) -> bool {
        let mut pairs = self.arguments.iter().zip(row);
        row.len() == self.arguments.len()
            && pairs.all(|(given, term)| given.is_none_or(|it| it == *term))
    }
}

/// A claim, and a derivation of it that the kernel has accepted. Nothing else can make one.
#[derive(Debug)]
pub(crate) struct Theorem {
    claim: Claim,
    derivation: StepList,
}

impl Theorem {
    pub(crate) fn claim(&self) -> &Claim {
        &self.claim
    }

    pub(crate) fn derivation(&self) -> &StepList {
        &self.derivation
    }

    /// The step that concludes a claim that something holds.
    pub(crate) fn root(&self) -> StepId {
        self.derivation.len() as StepId - 1
    }
}

/// What a check may spend. Past that it is undecided.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// Moves, in refutations and in built-ins with many answers.
    pub(crate) fuel: u64,
    /// Megabytes for one automaton of a built-in.
    pub(crate) automaton: u16,
}

/// Checks that `derivation` shows `claim` by `theory`, taking `facts` to be all that is assumed.
/// Their terms are in `store`.
pub(crate) fn check(
    theory: &Theory,
    facts: FactIndex,
    claim: Claim,
    derivation: StepList,
    store: &mut Store,
    Budget { fuel, automaton }: Budget,
) -> Result<Theorem, Box<Rejection>> {
    let mut cache = builtin::Cache::new(automaton);
    let mentioned = facts.terms().chain(theory.constants.iter().copied());
    builtin::names::reserve(store, &mut cache, mentioned);
    let mut kernel = Kernel::new(theory, &derivation, store, cache, facts, fuel);
    let checked = kernel.check_with_a_second();
    match checked.and_then(|()| kernel.check_claim(&claim)) {
        Ok(()) => Ok(Theorem { claim, derivation }),
        Err(fault) => Err(Box::new(Rejection { derivation, fault })),
    }
}

struct Kernel<'a> {
    theory: &'a Theory,
    derivation: &'a StepList,
    store: &'a mut Store,
    has_parameters: bool,
    /// Its own, so that nothing that a search has left in one is believed.
    cache: builtin::Cache,
    sorts: SortChecker,
    fuel: u64,
    facts: FactIndex,
    /// The steps that refutations have cited, and their conclusions.
    witnesses: FxHashSet<StepId>,
    witnessed: FactIndex,
    /// The calls of the refutations so far, by judgement and mode.
    closed: Vec<Vec<(Mode, Closed<'a>)>>,
    /// How many refutations have been checked.
    settled: usize,
    /// Whether the refutation at hand may rest on its own calls, which one by a bound may not.
    sees_itself: bool,
    orders: FxHashMap<(RuleId, Mode), &'a [usize]>,
    refinements: FxHashMap<(RuleId, Mode), RuleId>,
}

/// For the inputs of each call, its answers and the number of its refutation.
type Closed<'a> = FxHashMap<&'a [Term], (&'a [Row], usize)>;

impl<'a> Kernel<'a> {
    fn new(
        theory: &'a Theory,
        derivation: &'a StepList,
        store: &'a mut Store,
        cache: builtin::Cache,
        facts: FactIndex,
        fuel: u64,
    ) -> Self {
        let refinements = derivation.orders.keys().filter_map(|&(lemma, mode)| {
            let Standing::Refines(rule) = theory.standing(lemma)? else {
                return None;
            };
            Some(((rule, mode), lemma))
        });
        let orders = derivation.orders.iter().map(|(&key, it)| (key, &it[..]));
        Kernel {
            theory,
            derivation,
            has_parameters: store.has_parameters(),
            store,
            cache,
            sorts: facts.sort_checker(),
            fuel,
            facts,
            witnesses: FxHashSet::default(),
            witnessed: FactIndex::default(),
            closed: vec![Vec::new(); theory.relations.len()],
            settled: 0,
            sees_itself: true,
            orders: orders.collect(),
            refinements: refinements.collect(),
        }
    }

    /// Goes through the whole derivation, and checks the steps and calls that are its `share`.
    fn check_all(&mut self, mut share: Share) -> Result<(), Fault> {
        let derivation = self.derivation;
        let mut refutations = derivation.refutations.iter().peekable();
        for id in 0..=derivation.len() {
            while let Some(refutation) = refutations.next_if(|refutation| refutation.after == id) {
                self.check_refutation(refutation, &mut share)?;
            }
            if id < derivation.len() && share.has_next() {
                self.check_step(id as StepId)?;
            }
        }
        refutations
            .next()
            .map_or(Ok(()), |_| Err(Fault::MalformedRefutation))
    }

    /// A claim that something holds is the last step's. One that nothing does is any refutation's.
    fn check_claim(&self, claim: &Claim) -> Result<(), Fault> {
        let is_shown = if claim.holds {
            let last = self.derivation.steps().next_back().ok_or(Fault::Empty)?;
            last.warrant.judgement(self.theory) == claim.judgement
                && claim.is_about(last.conclusion)
        } else {
            let row = claim
                .arguments
                .iter()
                .map(|it| it.unwrap_or(Term::EMPTY_SEQUENCE));
            let query = Query {
                judgement: claim.judgement,
                given: Mode::of(claim.arguments.iter().map(Option::is_some)),
                row: &Row::from_iter(row),
            };
            let mut lists = listed(&self.closed, query, usize::MAX);
            claim.arguments.len() == self.theory.relation(claim.judgement).arity()
                && lists.any(|rows| !rows.iter().any(|row| claim.is_about(row)))
        };
        is_shown.then_some(()).ok_or(Fault::BesideTheClaim)
    }

    fn check_refutation(
        &mut self,
        refutation: &'a Refutation,
        share: &mut Share,
    ) -> Result<(), Fault> {
        for &id in &refutation.witnesses {
            if id as usize >= refutation.after {
                return Err(Fault::MalformedRefutation);
            }
            if self.witnesses.insert(id) {
                let step = self.derivation.step(id);
                self.witnessed
                    .add(step.warrant.judgement(self.theory), step.conclusion);
            }
        }
        for (call, answers) in &refutation.calls {
            let judgement = self.theory.relation(call.judgement);
            let is_sound = !self.theory.is_builtin(call.judgement)
                && call.mode.within(Mode::all(judgement.arity()))
                && call.inputs.len() == call.mode.0.count_ones() as usize
                && call
                    .inputs
                    .iter()
                    .all(|&it| self.store.is_proper(it) && !self.store.has_parameter(it))
                && answers
                    .iter()
                    .all(|answer| answer.len() == judgement.arity())
                && self.list(call, answers);
            if !is_sound {
                return Err(Fault::MalformedRefutation);
            }
        }
        self.sees_itself = refutation.bound.is_none();
        for (call, answers) in refutation.calls.iter().filter(|_| share.has_next()) {
            let mut facts = self.facts.find(call.judgement, call.mode, &call.inputs);
            let mut listed = None;
            if !facts.all(|fact| listed.get_or_insert_with(|| Listed::new(answers)).has(fact)) {
                return Err(Fault::Open(call.clone(), None));
            }
            drop(facts);
            check_closed(self, self.theory, call, answers, refutation.bound)?;
        }
        self.settled += 1;
        Ok(())
    }

    /// Notes the answers of a call of the refutation at hand, and says whether the call is new.
    fn list(&mut self, call: &'a Call, answers: &'a [Row]) -> bool {
        let modes = &mut self.closed[call.judgement.0 as usize];
        let at = modes.iter().position(|it| it.0 == call.mode);
        let at = at.unwrap_or_else(|| {
            modes.push((call.mode, Closed::default()));
            modes.len() - 1
        });
        let earlier = modes[at].1.insert(&call.inputs, (answers, self.settled));
        earlier.is_none()
    }

    fn is_fact(&mut self, judgement: JudgementId, arguments: &[Term]) -> bool {
        let sorts = &self.theory.relation(judgement).sorts;
        matches!(
            self.theory.relation(judgement).definition,
            DefinedBy::Assumed
        ) && self.facts.contains(judgement, arguments)
            && arguments.iter().zip(sorts).all(|(&term, &sort)| {
                self.sorts.check(
                    &self.theory.universe,
                    self.store,
                    term,
                    self.theory.universe.base(sort),
                )
            })
    }
}

/// The listed answers of each call that covers `query`, from refutations numbered below `before`.
#[inline]
fn listed<'a>(
    closed: &[Vec<(Mode, Closed<'a>)>],
    query: Query,
    before: usize,
) -> impl Iterator<Item = &'a [Row]> {
    let modes = closed[query.judgement.0 as usize].iter();
    modes
        .filter(move |(mode, _)| mode.within(query.given))
        .filter_map(move |(mode, calls)| calls.get(&query.inputs(*mode)[..]).copied())
        .filter_map(move |(rows, number)| (number < before).then_some(rows))
}

fn copied(rows: &[Row]) -> Rows {
    let mut copy = Rows::new();
    rows.iter().for_each(|row| copy.push(Row::from_slice(row)));
    copy
}

impl<'a> Knowledge for Kernel<'a> {
    type Order = &'a [usize];

    fn tools(&mut self) -> Tools<'_> {
        Tools {
            store: self.store,
            cache: &mut self.cache,
            sorts: &mut self.sorts,
            fuel: &mut self.fuel,
        }
    }

    fn order(&mut self, rule: RuleId, mode: Mode) -> &'a [usize] {
        self.orders.get(&(rule, mode)).copied().unwrap_or_default()
    }

    fn refinement(&mut self, rule: RuleId, mode: Mode) -> Option<RuleId> {
        self.refinements.get(&(rule, mode)).copied()
    }

    fn possible(&mut self, query: Query) -> Result<Option<Rows>, Fault> {
        let before = self.settled + usize::from(self.sees_itself);
        let lists = listed(&self.closed, query, before);
        Ok(lists.min_by_key(|rows| rows.len()).map(copied))
    }

    fn certain(&mut self, query: Query) -> Result<Rows, Fault> {
        let inputs = query.inputs(query.given);
        let rows = self.witnessed.find(query.judgement, query.given, &inputs);
        Ok(rows.map(Row::from_slice).collect())
    }

    fn exact(&mut self, query: Query) -> Result<Option<Rows>, Fault> {
        let mut is_witnessed = |row: &Row| self.witnessed.contains(query.judgement, row);
        let mut lists = listed(&self.closed, query, self.settled);
        Ok(lists
            .find(|rows| rows.iter().all(&mut is_witnessed))
            .map(copied))
    }
}
