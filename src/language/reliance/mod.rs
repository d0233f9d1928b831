//! What hints and lemmas rest on, and whether that still stands.
//!
//! They rest on the rules of each judgement that they speak of, on those of each judgement that such a
//! rule asks about, and so on. A lemma can only take rules out of that, by saying that it holds whatever
//! they are. So what its author forgets makes it lapse too soon, and never too late.

mod excerpt;
pub(super) mod forms;

pub(super) use excerpt::Excerpt;

use rustc_hash::FxHashSet;

use super::seal::{Prints, Seal, SealedRule};
use super::{Clause, Hint, HintGroup, JudgementId, Lemma, Premise, RuleId, RuleSet, SortId};

/// The changes to a judgement that do no harm.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Leeway {
    None,
    /// Rules may go, and may gain premises. What followed from it before follows from it still.
    Stricter,
}

pub(super) struct Reliance<'a> {
    set: &'a RuleSet,
    seal: &'a Seal,
    prints: Prints<'a>,
    changed_sorts: FxHashSet<SortId>,
    lemma: Option<&'a Lemma>,
    seen: FxHashSet<(JudgementId, Leeway)>,
    pending: Vec<(JudgementId, Leeway)>,
    /// The sealed rules that were met, by name, and whether each is still there.
    met: Vec<(&'a str, bool)>,
}

impl<'a> Reliance<'a> {
    fn new(set: &'a RuleSet, seal: usize, lemma: Option<&'a Lemma>) -> Result<Self, String> {
        let seal = &*set.seals[seal];
        seal.fault.clone().map_or(Ok(()), Err)?;
        let prints = seal.prints(set);
        // An importer's new forms have no rule yet, or else one that is noticed as new.
        let changed_sorts = match lemma {
            Some(_) => seal.changed_sorts(set, &prints),
            None => seal.edited_sorts.clone(),
        };
        Ok(Reliance {
            set,
            seal,
            prints,
            changed_sorts,
            lemma,
            seen: FxHashSet::default(),
            pending: Vec::new(),
            met: Vec::new(),
        })
    }

    /// The error says what has changed.
    pub(super) fn of_hints(set: &'a RuleSet, group: &HintGroup) -> Result<(), String> {
        let mut reliance = Reliance::new(set, group.seal, None)?;
        let tests = group.preconditions.iter().map(|it| &it.1);
        group
            .hinted
            .iter()
            .chain(tests)
            .for_each(|&it| reliance.rest_on(it, Leeway::None));
        group
            .hints
            .iter()
            .for_each(|hint| reliance.follow_all(&hint.body));
        reliance.check()
    }

    /// The names of the rules that are gone without harm to it. `implied` are its hints.
    pub(super) fn of_lemma(
        set: &'a RuleSet,
        lemma: &'a Lemma,
        implied: &[Hint],
    ) -> Result<Vec<String>, String> {
        let mut reliance = Reliance::new(set, lemma.seal, Some(lemma))?;
        let shortcuts = lemma
            .shortcuts
            .iter()
            .map(|&id| (set.rule(id), Leeway::None));
        let needs = lemma
            .bounds
            .iter()
            .map(|&id| set.rule(id))
            .chain(implied.iter().map(|hint| &hint.body));
        for (statement, leeway) in shortcuts.chain(needs.map(|it| (it, Leeway::Stricter))) {
            reliance.rest_on(statement.conclusion.judgement, leeway);
            reliance.follow_all(statement);
        }
        reliance.check()?;
        let is_there = |name: &str| reliance.met.contains(&(name, true));
        Ok(reliance
            .met
            .iter()
            .filter(|it| !is_there(it.0))
            .map(|it| it.0.to_owned())
            .collect())
    }

    fn rest_on(&mut self, judgement: JudgementId, leeway: Leeway) {
        let is_open = self
            .lemma
            .is_some_and(|it| it.open_judgements.contains(&judgement));
        if !is_open && self.seen.insert((judgement, leeway)) {
            self.pending.push((judgement, leeway));
        }
    }

    fn open_forms(&self) -> impl Iterator<Item = &'a Clause> + use<'a> {
        self.lemma.into_iter().flat_map(|lemma| &lemma.open_forms)
    }

    fn follow(&mut self, clause: &Clause, premise: &Premise, leeway: Leeway) {
        if let Some((atom, is_negative)) = premise.dependency()
            && !self
                .open_forms()
                .any(|form| forms::concludes(self.set, form, clause, atom))
        {
            self.rest_on(
                atom.judgement,
                if is_negative { Leeway::None } else { leeway },
            );
        }
    }

    fn follow_all(&mut self, clause: &Clause) {
        clause
            .premises
            .iter()
            .for_each(|premise| self.follow(clause, premise, Leeway::None));
    }

    fn check(&mut self) -> Result<(), String> {
        while let Some((id, leeway)) = self.pending.pop() {
            let (set, judgement) = (self.set, self.set.judgement(id));
            if judgement.in_hints {
                judgement
                    .rules
                    .iter()
                    .for_each(|&rule| self.follow_all(set.rule(rule)));
            } else if !judgement.lists_constants() {
                self.compare(id, leeway)?;
            }
        }
        Ok(())
    }

    /// Holds the rules of a judgement against the sealed ones, and follows the premises that those had.
    fn compare(&mut self, judgement: JudgementId, leeway: Leeway) -> Result<(), String> {
        let (set, has_shortcuts) = (self.set, self.lemma.is_none());
        let sealed = self.seal.rules_of(self.prints.judgement(judgement)).iter();
        let sealed: Vec<&SealedRule> = sealed
            .filter(|it| has_shortcuts || !it.is_shortcut)
            .collect();
        let mut is_there = vec![false; sealed.len()];
        let counts = |id: &&RuleId| has_shortcuts || set.lemma_of(**id).is_none();
        for rule in set
            .judgement(judgement)
            .rules
            .iter()
            .filter(counts)
            .map(|&id| set.rule(id))
        {
            let excerpts = self.lemma.into_iter().flat_map(|lemma| &lemma.excerpts);
            let needed = (excerpts.filter(|_| leeway == Leeway::Stricter))
                .find_map(|it| it.found_in(rule))
                .filter(|_| {
                    rule.variables
                        .iter()
                        .all(|it| !self.changed_sorts.contains(&it.sort))
                });
            for premise in needed.iter().flatten() {
                self.follow(rule, premise, leeway);
            }
            let is_open =
                needed.is_some() || self.open_forms().any(|form| forms::has(set, form, rule));
            let prints = self.prints.rule(rule);
            let fits = |&at: &usize| match leeway {
                _ if is_open => sealed[at].conclusion == prints.0,
                Leeway::None => sealed[at].is(&prints),
                Leeway::Stricter => sealed[at].covers(&prints),
            };
            let fitting = Vec::from_iter((0..sealed.len()).filter(fits));
            fitting.iter().for_each(|&at| is_there[at] = true);
            if is_open {
                continue;
            }
            let Some(&first) = fitting.first() else {
                let is_known = sealed.iter().any(|it| it.name == rule.name);
                return Err(format!(
                    "rule ({}) is {}",
                    rule.name,
                    if is_known { "changed" } else { "added" }
                ));
            };
            let mut changed_sort = None;
            let mut note = |var: usize| {
                changed_sort =
                    changed_sort.or(self.changed_sorts.get(&rule.variables[var].sort).copied())
            };
            rule.conclusion
                .arguments
                .iter()
                .for_each(|it| it.each_variable(&mut note));
            let had = rule
                .premises
                .iter()
                .zip(&prints.1)
                .filter(|it| it.1.is_some_and(|it| sealed[first].premises.contains(&it)));
            let had = Vec::from_iter(had.map(|it| it.0));
            had.iter()
                .for_each(|premise| premise.each_variable(&mut note));
            if let Some(sort) = changed_sort {
                return Err(format!(
                    "the sort {} is changed",
                    set.signature.sort(sort).name
                ));
            }
            had.into_iter()
                .for_each(|premise| self.follow(rule, premise, leeway));
        }
        for (rule, is_there) in sealed.into_iter().zip(is_there) {
            if !is_there && leeway == Leeway::None {
                return Err(format!("rule ({}) is left out", rule.name));
            }
            self.met.push((&rule.name, is_there));
        }
        Ok(())
    }
}
