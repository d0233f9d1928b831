//! The check of a saved derivation: restore it, hold it to what is given, and ask the kernel.

use std::sync::Arc;

use super::Check;
use crate::base::{InputError, SharedFiles, Source};
use crate::driver::edition::Edition;
use crate::driver::givens::Given;
use crate::driver::outcome::{About, Grounds};
use crate::driver::{Options, Outcome, Rules};
use crate::language::{Binding, Fact, Goal, RuleSet};
use crate::logic::kernel::{self, Fault};
use crate::search::explain::describe_rejection;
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
}

impl Check {
    pub(super) fn run_on_saved(
        &self,
        source: &Source,
        options: &Options,
        reading: &standards::Options,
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
        options.rules_only = true;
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
        reading: &standards::Options,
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
        let trusts_facts = given.fact_files.is_empty();
        Ok(Demands {
            given,
            trusts_facts,
            goal,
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
    let Restored {
        derivation,
        facts,
        names,
    } = match file.restore(&mut set) {
        Ok(restored) => restored,
        Err(Unrestored::Foreign(reason)) => return faulty(reason),
        Err(Unrestored::Malformed(reason)) => {
            let problem = format!("this is not a saved derivation: {reason}");
            return Err(InputError::new(file.path(), problem));
        }
    };
    let demands = demand(&mut set, &facts)?;
    let concluded = derivation.steps().next_back().map(|step| Fact {
        judgement: step.warrant.judgement(&set),
        arguments: step.conclusion.to_vec(),
    });
    let asked = concluded.as_ref().map(|fact| fact.judgement);
    options.edition.leave_out(&mut set, asked)?;
    if let Some(reason) = concluded.and_then(|it| demands.unmet_by(&it, &names)) {
        return faulty(reason);
    }
    let mut given = demands.given;
    if demands.trusts_facts {
        given.facts = facts;
    }
    let mut store = std::mem::take(&mut set.store);
    let fuel = options.settings().limits(&store).work;
    let tools = (&mut store, &mut Default::default());
    let theorem = match kernel::check(&set, &given.facts, tools, derivation, fuel) {
        Ok(theorem) => theorem,
        Err(rejection) if matches!(rejection.fault, Fault::Undecided(_)) => {
            return Ok(Outcome::undecided(&subject, rejection.fault));
        }
        Err(rejection) => return faulty(describe_rejection(&set, &store, &rejection)),
    };
    let root = theorem.derivation().step(theorem.root());
    let mut goal = Goal::of(root.warrant.judgement(&set), root.conclusion);
    goal.question = file.question().map(|text| (text.to_owned(), names.clone()));
    given.bindings = names;

    let mut outcome = Outcome::new(Verdict::Checked, &subject).with_theorem(theorem);
    outcome.notes = differences(file, &set, &given.sources);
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
    fn unmet_by(&self, conclusion: &Fact, names: &[Binding]) -> Option<String> {
        let is_concluded = |goal: &Goal| {
            let arguments = goal.arguments.iter().flatten();
            goal.judgement == conclusion.judgement && arguments.eq(&conclusion.arguments)
        };
        if self.goal.as_ref().is_some_and(|goal| !is_concluded(goal)) {
            return Some("it does not conclude that this document is valid".to_owned());
        }
        let is_used = |binding: &Binding| {
            let is_same = |name: &Binding| name.name == binding.name && name.term == binding.term;
            conclusion.arguments.contains(&binding.term) || names.iter().any(is_same)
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
