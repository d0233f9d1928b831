//! Finding what the kernel needs to accept a `not`.
//!
//! The kernel's own check of closure is run with the engine answering its questions, and the questions
//! whose answers matter are noted. So the refutation holds just what the kernel will ask for.

use super::compile::Compiler;
use super::plan::Planner;
use super::{Answers, Engine, Halt, agrees};
use crate::language::Lemma;
use crate::language::Matcher;
use crate::language::{JudgementId, Mode, RuleId};
use crate::logic::builtin::Row;
use crate::logic::kernel::StepId;
use crate::logic::kernel::{
    Call, Fault, Knowledge, Orders, Refutation, Rows, Tools, check_closed, has_other_heads,
};
use crate::logic::term::Term;
use crate::logic::theory::Standing;
use crate::logic::theory::Theory;
use rustc_hash::{FxHashMap, FxHashSet};

/// What a call in a refutation costs, in moves, besides the matching.
const COST_OF_A_CALL: u64 = 16;

/// A refutation, and what must come before it. Its witnesses are the engine's steps.
#[derive(Default)]
pub(super) struct Draft {
    /// Calls that must be closed before all else.
    pub(super) settled: Vec<Call>,
    /// The witnesses, and the calls that lean on none of those that are `bounded`. Closing these first
    /// spares each level of a deep term the work that it shares with the level above.
    pub(super) early: Refutation,
    /// Calls that a lemma closes, each in a refutation of its own.
    pub(super) bounded: Vec<Call>,
    pub(super) late: Refutation,
}

/// What the refutations of one derivation share.
#[derive(Default)]
pub(super) struct Ledger {
    pub(super) closed: FxHashSet<Call>,
    pub(super) orders: Orders,
    /// The drafts of bounded calls whose turn has not come.
    prepared: FxHashMap<Call, Draft>,
}

struct Refuter<'a, 'e> {
    engine: &'a mut Engine<'e>,
    theory: &'a Theory,
    orders: &'a mut Orders,
    /// What the closure at hand has asked for.
    asked: Vec<Call>,
    settled: Vec<Call>,
    witnesses: Vec<StepId>,
    /// What stopped the engine, which the kernel's errors can't carry.
    halt: Option<Halt>,
}

impl Engine<'_> {
    /// Closes `root` and the calls that it leans on, but for those that are closed already.
    pub(super) fn refute(&mut self, root: Call, ledger: &mut Ledger) -> Result<Draft, Halt> {
        if let Some(draft) = ledger.prepared.remove(&root) {
            return Ok(draft);
        }
        let theory = self.theory();
        let mut draft = Draft::default();
        let (mut calls, mut numbers) = (vec![root.clone()], FxHashMap::from_iter([(root, 0)]));
        // The answers of each call, unless it is bounded; and each call with one that asks for it.
        let (mut answers, mut askers) = (Vec::new(), Vec::new());
        while let Some(call) = calls.get(answers.len()).cloned() {
            self.spend(COST_OF_A_CALL)?;
            let rows = Vec::from_iter(
                self.answers(&call)?
                    .into_iter()
                    .map(|found| found.arguments),
            );
            let mut refuter = Refuter {
                engine: self,
                theory: &theory,
                orders: &mut ledger.orders,
                asked: Vec::new(),
                settled: Vec::new(),
                witnesses: Vec::new(),
                halt: None,
            };
            let prepared = (!ledger.prepared.is_empty()).then(|| ledger.prepared.remove(&call));
            if let Some(own) = prepared
                .flatten()
                .map_or_else(|| refuter.by_a_bound(&call, &rows), |it| Ok(Some(it)))?
            {
                if answers.is_empty() {
                    return Ok(own);
                }
                ledger.prepared.insert(call.clone(), own);
                draft.bounded.push(call);
                answers.push(None);
                continue;
            }
            refuter.by_the_rules(&call, &rows)?;
            draft.settled.append(&mut refuter.settled);
            draft.early.witnesses.append(&mut refuter.witnesses);
            for asked in refuter
                .asked
                .into_iter()
                .filter(|it| !ledger.closed.contains(it))
            {
                let number = *numbers.entry(asked).or_insert_with_key(|asked| {
                    calls.push(asked.clone());
                    calls.len() - 1
                });
                askers.push((number, answers.len()));
            }
            answers.push(Some(rows));
        }
        let is_late = leaning(answers.iter().map(Option::is_none).collect(), askers);
        for ((call, rows), is_late) in calls.into_iter().zip(answers).zip(is_late) {
            let part = if is_late {
                &mut draft.late
            } else {
                &mut draft.early
            };
            part.calls.extend(rows.map(|rows| (call, rows)));
        }
        Ok(draft)
    }
}

/// The calls that are `marked`, and all that lean on one, given each call with one that asks for it.
fn leaning(mut marked: Vec<bool>, mut askers: Vec<(usize, usize)>) -> Vec<bool> {
    let mut pending = Vec::from_iter((0..marked.len()).filter(|&at| marked[at]));
    if !pending.is_empty() {
        askers.sort_unstable();
    }
    while let Some(call) = pending.pop() {
        let first = askers.partition_point(|edge| edge.0 < call);
        for &(_, asker) in askers[first..].iter().take_while(|edge| edge.0 == call) {
            pending.extend((!std::mem::replace(&mut marked[asker], true)).then_some(asker));
        }
    }
    marked
}

fn rows_of(found: Answers) -> Rows {
    let mut rows = Rows::new();
    found.into_iter().for_each(|it| rows.push(it.arguments));
    rows
}

impl Refuter<'_, '_> {
    /// Whether the closure goes through. If it does not, nothing of the attempt is kept.
    fn closes(
        &mut self,
        call: &Call,
        answers: &[Row],
        bound: Option<RuleId>,
    ) -> Result<bool, Halt> {
        match (
            check_closed(self, self.theory, call, answers, bound),
            self.halt.take(),
        ) {
            (Ok(()), _) => return Ok(true),
            (_, Some(halt)) => return Err(halt),
            (Err(Fault::Exhausted), _) => return Err(Halt::Work(self.engine.limits.work)),
            (Err(Fault::Undecided(reason)), _) => return Err(Halt::Other(reason)),
            (Err(_), None) => {}
        }
        (self.asked, self.settled, self.witnesses) = Default::default();
        Ok(false)
    }

    fn by_the_rules(&mut self, call: &Call, answers: &[Row]) -> Result<(), Halt> {
        match self.closes(call, answers, None)? {
            true => Ok(()),
            false if self.engine.learn(call)? => Err(Halt::Learned),
            false => Err(Halt::Unrefuted(
                self.engine.set.judgement(call.judgement).key.clone(),
            )),
        }
    }

    /// The draft of a refutation by the first lemma that closes `call`.
    fn by_a_bound(&mut self, call: &Call, answers: &[Row]) -> Result<Option<Draft>, Halt> {
        let set = self.engine.set;
        // In another mode its premises can't be run.
        if !set.judgement(call.judgement).modes.contains(&call.mode) {
            return Ok(None);
        }
        let is_brief = self.engine.is_brief;
        for lemma in set
            .lemmas
            .iter()
            .filter(|it| it.is_in_force() && (is_brief || !it.is_brief))
        {
            for &bound in &lemma.bounds {
                if set.rule(bound).conclusion.judgement != call.judgement
                    || self.is_left_open(lemma, call)
                    || !self.closes(call, answers, Some(bound))?
                {
                    continue;
                }
                let mut draft = Draft {
                    settled: std::mem::take(&mut self.settled),
                    ..Draft::default()
                };
                draft.settled.append(&mut self.asked);
                draft.early.witnesses = std::mem::take(&mut self.witnesses);
                (draft.late.calls, draft.late.bound) =
                    (vec![(call.clone(), answers.to_vec())], Some(bound));
                return Ok(Some(draft));
            }
        }
        Ok(None)
    }

    /// Whether `lemma` leaves such calls to the rules.
    fn is_left_open(&mut self, lemma: &Lemma, call: &Call) -> bool {
        let Engine {
            set,
            store,
            sorts,
            fuel,
            ..
        } = self.engine;
        let mut forms = lemma
            .asked_forms
            .iter()
            .filter(|form| form.conclusion.judgement == call.judgement);
        forms.any(|form| {
            if has_other_heads(store, form, call) {
                return false;
            }
            let mut matcher = Matcher {
                universe: &set.signature,
                variables: &form.variables,
                store,
                sorts,
                fuel,
            };
            let given = call
                .mode
                .inputs(&form.conclusion.arguments)
                .zip(call.inputs.iter().copied());
            let matches =
                matcher.solutions(given, &smallvec::smallvec![None; form.variables.len()]);
            matches.is_ok_and(|found| !found.is_empty())
        })
    }

    fn ask(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<(Call, Answers), Fault> {
        let call = self.engine.call_for(judgement, arguments);
        match self.engine.answers(&call) {
            Ok(found) => Ok((call, found)),
            Err(halt) => Err(Fault::Undecided(self.halt.insert(halt).to_string())),
        }
    }

    fn witness(&mut self, found: Answers) -> Rows {
        self.witnesses.extend(found.iter().map(|found| found.step));
        rows_of(found)
    }
}

impl Knowledge for Refuter<'_, '_> {
    fn tools(&mut self) -> Tools<'_> {
        let Engine {
            store,
            cache,
            sorts,
            fuel,
            ..
        } = self.engine;
        Tools {
            store,
            cache,
            sorts,
            fuel,
        }
    }

    fn refinement(&mut self, rule: RuleId, _: Mode) -> Option<RuleId> {
        let mut refinements = self
            .engine
            .set
            .lemmas
            .iter()
            .flat_map(|lemma| &lemma.refinements);
        refinements.find(|it| it.1 == rule).map(|it| it.0)
    }

    fn order(&mut self, rule: RuleId, mode: Mode) -> &[usize] {
        let is_bound = self.theory.standing(rule) == Some(Standing::Bound);
        let Engine {
            set,
            overview,
            store,
            ..
        } = self.engine;
        let plan = || {
            if is_bound {
                return (0..set.rule(rule).premises.len()).collect();
            }
            Planner::plan(
                &mut Compiler {
                    set,
                    overview,
                    store,
                    program: &mut Default::default(),
                    purpose: super::Purpose::Refuting,
                },
                rule,
                None,
                mode,
            )
            .order
        };
        self.orders.entry((rule, mode)).or_insert_with(plan)
    }

    fn possible(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Option<Rows>, Fault> {
        let (call, found) = match self.ask(judgement, arguments) {
            // Nothing is known of this premise, but another may fail.
            Err(_)
                if self
                    .halt
                    .take_if(|halt| matches!(halt, Halt::Stuck(_)))
                    .is_some() =>
            {
                return Ok(None);
            }
            asked => asked?,
        };
        if arguments.iter().all(Option::is_some)
            && found
                .iter()
                .any(|found| agrees(arguments, &found.arguments))
        {
            // A premise that holds refutes nothing.
            return Ok(None);
        }
        self.asked.push(call);
        Ok(Some(rows_of(found)))
    }

    fn certain(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Rows, Fault> {
        let (_, mut found) = self.ask(judgement, arguments)?;
        found.retain(|found| agrees(arguments, &found.arguments));
        Ok(self.witness(found))
    }

    fn exact(
        &mut self,
        judgement: JudgementId,
        arguments: &[Option<Term>],
    ) -> Result<Option<Rows>, Fault> {
        let (call, found) = self.ask(judgement, arguments)?;
        self.settled.push(call);
        Ok(Some(self.witness(found)))
    }
}
