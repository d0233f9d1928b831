//! The checker. It knows terms, rules and built-ins, and nothing of how a derivation was found.
//!
//! A step may rest only on earlier steps and refutations, and a refutation only on earlier steps and
//! on itself and earlier refutations. So what is accepted is true in the well-founded model of the
//! rules, and of course in the stratified one, whatever the loader has let through.

mod closure;
mod derivation;
mod fault;
mod step;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(crate) use closure::{Knowledge, Tools, check_closed};
pub(crate) use derivation::{Call, Citing, Derivation, Orders, Refutation, Step, StepId, Warrant};
pub(crate) use fault::{Fault, Flaw, Rejection};

use crate::language::{Definition, Fact, FactIndex, JudgementId, Mode, RuleSet, SortChecker};
use crate::logic::builtin;
use crate::logic::builtin::Row;
use crate::logic::term::{Store, Term};

/// A derivation that the kernel has accepted. Nothing else can make one.
#[derive(Debug)]
pub(crate) struct Theorem {
    derivation: Derivation,
}

impl Theorem {
    pub(crate) fn derivation(&self) -> &Derivation {
        &self.derivation
    }

    pub(crate) fn root(&self) -> StepId {
        self.derivation.len() as StepId - 1
    }
}

/// Checks `derivation` against the rules in force, taking `facts` to be all that is assumed.
/// `fuel` bounds the work on refutations.
pub(crate) fn check(
    set: &RuleSet,
    facts: &[Fact],
    (store, cache): (&mut Store, &mut builtin::Cache),
    derivation: Derivation,
    fuel: u64,
) -> Result<Theorem, Box<Rejection>> {
    match check_all(set, facts, (store, cache), &derivation, fuel) {
        Ok(()) => Ok(Theorem { derivation }),
        Err(fault) => Err(Box::new(Rejection { derivation, fault })),
    }
}

fn check_all(
    set: &RuleSet,
    facts: &[Fact],
    (store, cache): (&mut Store, &mut builtin::Cache),
    derivation: &Derivation,
    fuel: u64,
) -> Result<(), Fault> {
    let mut usable = vec![false; set.rules.len()];
    for judgement in set
        .signature
        .judgements
        .iter()
        .filter(|judgement| !judgement.in_hints)
    {
        judgement
            .rules
            .iter()
            .for_each(|rule| usable[rule.0 as usize] = true);
    }
    let mut kernel = Kernel {
        set,
        derivation,
        usable,
        store,
        cache,
        sorts: SortChecker::default(),
        fuel,
        facts: FactIndex::new(facts),
        witnesses: FxHashSet::default(),
        witnessed: FactIndex::default(),
        closed: FxHashMap::default(),
        modes: vec![Vec::new(); set.signature.judgements.len()],
        settled: 0,
    };
    let mut refutations = derivation.refutations.iter().peekable();
    for id in 0..derivation.len() {
        while let Some(refutation) = refutations.next_if(|refutation| refutation.after == id) {
            kernel.check_refutation(refutation)?;
        }
        kernel.check_step(id as StepId)?;
    }
    match (refutations.next(), derivation.len()) {
        (Some(_), _) => Err(Fault::MalformedRefutation),
        (None, 0) => Err(Fault::Empty),
        (None, _) => Ok(()),
    }
}

struct Kernel<'a> {
    set: &'a RuleSet,
    derivation: &'a Derivation,
    /// Whether each rule is in force and no part of a hint.
    usable: Vec<bool>,
    store: &'a mut Store,
    cache: &'a mut builtin::Cache,
    sorts: SortChecker,
    fuel: u64,
    facts: FactIndex,
    /// The steps that refutations have cited, and their conclusions.
    witnesses: FxHashSet<StepId>,
    witnessed: FactIndex,
    /// The answers of each call in a refutation, with that refutation's number.
    closed: FxHashMap<&'a Call, (&'a [Row], usize)>,
    /// The modes of those calls, by judgement.
    modes: Vec<Vec<Mode>>,
    /// How many refutations have been checked.
    settled: usize,
}

impl<'a> Kernel<'a> {
    fn check_refutation(&mut self, refutation: &'a Refutation) -> Result<(), Fault> {
        for &id in &refutation.witnesses {
            if id as usize >= refutation.after {
                return Err(Fault::MalformedRefutation);
            }
            if self.witnesses.insert(id) {
                let step = self.derivation.step(id);
                self.witnessed
                    .add(step.warrant.judgement(self.set), step.conclusion);
            }
        }
        for (call, answers) in &refutation.calls {
            let judgement = self.set.judgement(call.judgement);
            let is_sound = !judgement.is_builtin()
                && call.mode.within(Mode::all(judgement.arity()))
                && call.inputs.len() == call.mode.0.count_ones() as usize
                && answers
                    .iter()
                    .all(|answer| answer.len() == judgement.arity())
                && self.closed.insert(call, (answers, self.settled)).is_none();
            if !is_sound {
                return Err(Fault::MalformedRefutation);
            }
            let modes = &mut self.modes[call.judgement.0 as usize];
            modes.extend((!modes.contains(&call.mode)).then_some(call.mode));
        }
        for (call, answers) in &refutation.calls {
            let mut facts = self.facts.find(call.judgement, call.mode, &call.inputs);
            let listed: FxHashSet<&Row> = answers.iter().collect();
            if !facts.all(|fact| listed.contains(fact)) {
                return Err(Fault::Open(call.clone(), None));
            }
            drop(facts);
            check_closed(self, self.set, call, answers)?;
        }
        self.settled += 1;
        Ok(())
    }

    /// The listed answers of each call that covers `arguments`, from refutations numbered below `before`.
    /// The shortest list comes first.
    fn listed(
        &self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
        before: usize,
    ) -> impl Iterator<Item = &'a [Row]> + use<'a> {
        let given = Mode::of(arguments.iter().map(Option::is_some));
        let mut lists: SmallVec<[&[Row]; 4]> = self.modes[judgement.0 as usize]
            .iter()
            .filter(|mode| mode.within(given))
            .filter_map(|&mode| self.closed.get(&Call::new(judgement, mode, arguments)))
            .filter_map(|&(rows, number)| (number < before).then_some(rows))
            .collect();
        lists.sort_by_key(|rows| rows.len());
        lists.into_iter()
    }

    fn is_fact(&mut self, judgement: JudgementId, arguments: &[Term]) -> bool {
        let sorts = &self.set.judgement(judgement).sorts;
        matches!(
            self.set.judgement(judgement).definition,
            Definition::Assumed
        ) && self.facts.contains(judgement, arguments)
            && arguments.iter().zip(sorts).all(|(&term, &sort)| {
                self.sorts.check(
                    &self.set.signature,
                    self.store,
                    term,
                    self.set.signature.sort(sort).base,
                )
            })
    }
}

impl Knowledge for Kernel<'_> {
    fn tools(&mut self) -> Tools<'_> {
        Tools {
            store: self.store,
            cache: self.cache,
            sorts: &mut self.sorts,
            fuel: &mut self.fuel,
        }
    }

    fn order(&mut self, rule: crate::language::RuleId, mode: Mode) -> &[usize] {
        let order = self.derivation.orders.get(&(rule, mode));
        order.map_or(&[], Vec::as_slice)
    }

    fn possible(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Option<Vec<Row>>, Fault> {
        Ok(self
            .listed(judgement, arguments, usize::MAX)
            .next()
            .map(<[Row]>::to_vec))
    }

    fn certain(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Vec<Row>, Fault> {
        let call = Call::new(
            judgement,
            Mode::of(arguments.iter().map(Option::is_some)),
            arguments,
        );
        Ok(self
            .witnessed
            .find(judgement, call.mode, &call.inputs)
            .cloned()
            .collect())
    }

    fn exact(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Option<Vec<Row>>, Fault> {
        let mut listed = self.listed(judgement, arguments, self.settled);
        Ok(listed
            .find(|rows| {
                rows.iter()
                    .all(|row| self.witnessed.contains(judgement, row))
            })
            .map(<[Row]>::to_vec))
    }
}
