//! The check of a saved derivation: restore it, hold it to what is given, and ask the kernel.

use std::sync::Arc;

use super::Check;
use crate::base::{InputError, SharedFiles, Source};
use crate::driver::edition::Edition;
use crate::driver::givens::Given;
use crate::driver::outcome::{About, Grounds};
use crate::driver::typed::is_instance;
use crate::driver::{Options, Outcome, Rules};
use crate::language::notation::token::spell;
use crate::language::{Binding, Fact, FactIndex, Goal, RuleSet};
use crate::logic::kernel::{self};
use crate::logic::kernel::{Claim, Theorem};
use crate::logic::term::Store;
use crate::search::explain::describe_rejection;
use crate::search::prover::{Decision, Prover};
use crate::standards::{self, standard_of};
use crate::views::Verdict;
use crate::views::saved::{InputDigest, Restored, SavedFile, Unrestored};

/// What a saved derivation is held to, besides the rules.
struct Demands {
    given: Given,
    /// Whether the facts that the file lists are taken on trust, as none are given.
    trusts_facts: bool,
    /// What it must conclude.
    goal: Option<Goal>,
    /// The goal that was set, and that as it was written.
    task: Option<(Goal, String)>,
}

impl Check {
    pub(super) fn run_on_saved(
        &self,
        source: &Source,
        options: &Options,
        reading: &standards::SchemaOptions,
    ) -> Result<Outcome, InputError> {
        let file = SavedFile::parse(source)?;
        let set = self.load(&file, &options.edition, &reading.read.files)?;
        check(&file, set, options, |set, saved| {
            self.demands(set, saved, options, reading)
        })
    }

    /// The rules that the file names. Those of a schema or of an edited copy are whole, whatever it says.
    fn load(
        &self,
        file: &SavedFile,
        edition: &Edition,
        files: &SharedFiles,
    ) -> Result<RuleSet, InputError> {
        let (saved, mut options) = (file.rule_set(), edition.options(files));
        // A check needs no hint, but deriving an outdated file anew does.
        options.rules_only = !file.predates_lemmas();
        if let Some(schema) = &self.schema {
            return edition.load_with(&standard_of(schema, files)?.rules(schema), &options);
        }
        if edition.copy.is_some() {
            return edition.load_with(&saved.name, &options);
        }
        options.without.extend_from_slice(&saved.errata_left_out);
        let mut set = edition.load_with(&saved.name, &options)?;
        for (judgement, name) in &saved.rules_left_out {
            let judgement = set.signature.find_judgement(judgement);
            if let Some(rule) = judgement.and_then(|judgement| set.find_rule(judgement, name)) {
                set.leave_out_rule(rule);
            }
        }
        Ok(set)
    }

    /// Reads the files that are given again.
    fn demands(
        &self,
        set: &mut RuleSet,
        saved: &[Fact],
        options: &Options,
        reading: &standards::SchemaOptions,
    ) -> Result<Demands, InputError> {
        let (mut given, mut goal) = (options.given.read(set, reading)?, None);
        if let Some(path) = &self.schema {
            let schema = standard_of(path, &reading.read.files)?.read_schema(set, path, reading)?;
            given.facts.extend_from_slice(schema.facts());
            given.fact_files.insert(0, path.clone());
            given.sources.extend_from_slice(schema.sources());
            if let Some(document) = &self.document {
                let instance = schema.read(
                    document.path(),
                    &mut set.store,
                    &document.placed_in(reading),
                )?;
                given.facts.extend(instance.premises.facts);
                given.sources.extend(instance.sources);
                goal = Some(instance.goal);
            } else {
                let is_of_document = |fact: &&Fact| schema.leaves_to_documents(fact.judgement);
                given
                    .facts
                    .extend(saved.iter().filter(is_of_document).cloned());
            }
        }
        let task = self.goal.as_ref().map(|text| {
            let source = Source::new("goal".as_ref(), text.clone());
            (set.read_goal(source, &given.bindings)).map(|goal| (goal, text.trim().to_owned()))
        });
        let task = task.transpose()?;
        let is_exercise = task.is_some() && options.edition.copy.is_some();
        let trusts_facts = given.fact_files.is_empty() && !is_exercise;
        Ok(Demands {
            given,
            trusts_facts,
            goal,
            task,
        })
    }
}

/// Checks the derivation in `source` by these rules and facts, whichever it names itself.
pub(in crate::driver) fn by_rules(source: &Source, rules: &Rules) -> Result<Outcome, InputError> {
    // The names are there for any goal to use, so the conclusion need not be about them.
    let demands = Demands {
        given: Given {
            bindings: Vec::new(),
            ..Given::clone(&rules.given)
        },
        trusts_facts: false,
        goal: None,
        task: None,
    };
    let (file, set) = (SavedFile::parse(source)?, RuleSet::clone(&rules.set));
    check(&file, set, &rules.options, |_, _| Ok(demands))
}

/// `demand` is given the set with the derivation's terms in it, and the facts that the file lists.
fn check(
    file: &SavedFile,
    mut set: RuleSet,
    options: &Options,
    demand: impl FnOnce(&mut RuleSet, &[Fact]) -> Result<Demands, InputError>,
) -> Result<Outcome, InputError> {
    let subject = file.path().display().to_string();
    let faulty = |reason: String| {
        let error = InputError::new(file.path(), format!("faulty derivation: {reason}"));
        Ok(Outcome::new(Verdict::Faulty, &subject).with_error(error))
    };
    let unrestored = |fault| match fault {
        Unrestored::Foreign(reason) => faulty(reason),
        Unrestored::Malformed(reason) => Err(InputError::new(
            file.path(),
            format!("this is not a saved derivation: {reason}"),
        )),
    };
    let Restored {
        claim,
        derivation,
        is_outdated,
        facts,
        names,
    } = match file.restore(&mut set) {
        Ok(restored) => restored,
        Err(fault) => return unrestored(fault),
    };
    let demands = demand(&mut set, &facts)?;
    options.edition.leave_out(&mut set, Some(claim.judgement))?;
    if let Some(reason) = demands.unmet_by(&claim, &names) {
        return faulty(reason);
    }
    let mut given = demands.given;
    if demands.trusts_facts {
        given.facts = facts;
    }
    let mut goal = Goal {
        arguments: claim.arguments.clone(),
        ..Goal::of(claim.judgement, &[])
    };
    let mut store = set.store.clone();
    let budget = options.settings().budget(&store);
    let checked = derivation.map(|it| {
        kernel::check(
            &set.theory(),
            FactIndex::new(&given.facts),
            claim,
            it,
            &mut store,
            budget,
        )
    });
    let renewed = (is_outdated && !matches!(checked, Ok(Ok(_))))
        .then(|| derive_again(&set, &given.facts, &goal, options))
        .flatten();
    let is_renewed = renewed.is_some();
    let (theorem, store) = match (renewed, checked) {
        (Some(renewed), _) => renewed,
        (_, Ok(Ok(theorem))) => (theorem, store),
        (_, Ok(Err(rejection))) => {
            let reason = describe_rejection(&set, &store, &rejection);
            return match rejection.fault.is_undecided() {
                true => Ok(Outcome::undecided(&subject, reason)),
                false => faulty(reason),
            };
        }
        (_, Err(fault)) => return unrestored(fault),
    };
    if theorem.claim().holds {
        goal = Goal::of(
            goal.judgement,
            theorem.derivation().step(theorem.root()).conclusion,
        );
    }
    if let Some((task, text)) = &demands.task {
        let mut prover = Prover::new(&set, &given.facts, options.settings());
        prover.store_mut().clone_from(&store);
        let terms = Vec::from_iter(goal.arguments.iter().flatten().copied());
        let is_same_question = file.question().is_some_and(|it| spell(it) == spell(text));
        let is_met = match theorem.claim().holds {
            true if is_same_question => Ok(true),
            true => is_instance(&mut prover, task, goal.judgement, &terms),
            false => Ok(false),
        };
        match is_met {
            Ok(true) => {}
            Ok(false) => return faulty(format!("it does not conclude the goal {text}")),
            Err(halt) => return Ok(Outcome::undecided(&subject, halt)),
        }
    }
    goal.question = file.question().map(|text| (text.to_owned(), names.clone()));
    given.bindings = names;

    let mut outcome = Outcome::new(Verdict::Checked, &subject).with_theorem(theorem);
    outcome.notes = differences(file, &set, &given.sources);
    outcome.notes.extend(is_renewed.then(|| "it was saved by an earlier Gentzen, which read some of its rules otherwise, so its conclusion was derived and checked anew".to_owned()));
    outcome.confirmed = Vec::from_iter(
        given
            .sources
            .iter()
            .map(|it| it.path().display().to_string()),
    );
    Ok(outcome.resting_on(Grounds {
        rules: Rules::of(set, given, options),
        goal,
        store,
        about: About::Nothing,
    }))
}

/// A derivation of what an outdated file concludes, with its terms.
fn derive_again(
    set: &RuleSet,
    facts: &[Fact],
    goal: &Goal,
    options: &Options,
) -> Option<(Theorem, Store)> {
    let mut prover = Prover::new(set, facts, options.settings());
    let Ok(Decision::Derived(theorem)) = prover.decide(goal) else {
        return None;
    };
    Some((theorem, std::mem::take(prover.store_mut())))
}

/// Notes on the files and the rules that are not those which the derivation was saved with.
fn differences(file: &SavedFile, set: &RuleSet, sources: &[Arc<Source>]) -> Vec<String> {
    let mut notes = Vec::new();
    for InputDigest { path, sha256 } in sources.iter().map(|it| InputDigest::of(it)) {
        if file.inputs().iter().all(|saved| saved.sha256 != sha256) {
            notes.push(format!(
                "{path} is not the file that it was saved from, but the derivation holds of it"
            ));
        }
    }
    if set.digest(set.stated_rules()) != file.rule_set().digest {
        let note =
            "the rules differ from those that it was saved with, but the derivation holds by them";
        notes.push(note.to_owned());
    }
    notes
}

impl Demands {
    /// Why the conclusion is not about the document or the terms that are given again.
    fn unmet_by(&self, claim: &Claim, names: &[Binding]) -> Option<String> {
        if self
            .goal
            .as_ref()
            .is_some_and(|goal| goal.claim(claim.holds) != *claim)
        {
            let verdict = if claim.holds { "valid" } else { "invalid" };
            return Some(format!(
                "it does not conclude that this document is {verdict}"
            ));
        }
        let is_used = |binding: &Binding| {
            let is_same = |name: &Binding| name.name == binding.name && name.term == binding.term;
            claim.arguments.contains(&Some(binding.term)) || names.iter().any(is_same)
        };
        let bindings = &self.given.bindings;
        let has_used_reading = |name| bindings.iter().any(|it| it.name == name && is_used(it));
        let mut given_names = bindings.iter().map(|it| it.name.as_str());
        let unused = given_names.find(|name| !has_used_reading(*name))?;
        Some(format!(
            "its conclusion is not about the term given for {unused}"
        ))
    }
}
