//! `gentzen check`.

use std::path::PathBuf;

use clap::Args;

use super::Output;
use super::flags::InputFlags;
use crate::base::{InputError, Source};
use crate::driver::Edition;
use crate::driver::answer::{Given, Givens};
use crate::driver::report::{Basis, Context, Format, Report, Status, Verdict, View};
use crate::driver::typed::TypedFile;
use crate::language::Scene;
use crate::language::{Binding, Fact, Goal, RuleSet};
use crate::logic::kernel;
use crate::logic::kernel::Fault;
use crate::search::explain::describe_rejection;
use crate::standards::read_text;
use crate::standards::{Options, standard_of};
use crate::views::saved::{InputDigest, Restored, SavedFile, Unrestored};

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen check proof.json schema.rng doc.xml
  gentzen check proof.json --rules my-rules
  gentzen check homework.txt --fill")]
pub(super) struct Check {
    /// The derivation, as --save wrote it or as numbered lines; - is standard input
    file: PathBuf,
    /// Hold it to this schema's facts, in place of those that it lists
    schema: Option<PathBuf>,
    /// Confirm that it concludes that this document is valid
    #[arg(value_name = "DOC")]
    document: Option<PathBuf>,
    /// Fill the holes of a typed derivation, and print it
    #[arg(long)]
    fill: bool,
    #[command(flatten)]
    rules: Edition,
    #[command(flatten)]
    pub(super) view: View,
    #[command(flatten)]
    givens: Givens,
    #[command(flatten)]
    input: InputFlags,
}

impl Check {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, InputError> {
        let options = self.input.options()?;
        let (source, mut view) = (read_text(&self.file, &options.read)?, self.view.clone());
        let report = if source.text().trim_start().starts_with('{') {
            self.check_saved(&SavedFile::parse(&source)?, &options)?
        } else {
            view.format = view.format.or(self.fill.then_some(Format::Typed));
            self.check_typed(source, &options, &view)?
        };
        Ok(out.report(view.format(), report))
    }

    fn check_typed(
        &self,
        source: Source,
        options: &Options,
        view: &View,
    ) -> Result<Report, InputError> {
        let file = TypedFile::parse(source)?;
        if let Some(schema) = &self.schema {
            let problem = "a typed derivation takes its facts from `with` lines or --with";
            return Err(InputError::new(schema, problem));
        }
        let settings = self.input.settings(&self.rules, false);
        file.check(
            (&self.rules, &self.givens),
            (options, settings),
            view,
            self.fill,
        )
    }

    fn check_saved(&self, file: &SavedFile, options: &Options) -> Result<Report, InputError> {
        let mut set = self.load(file)?;
        match file.restore(&mut set) {
            Ok(restored) => self.check_restored(file, &mut set, restored, options),
            Err(Unrestored::Foreign(reason)) => Ok(self.faulty(&reason)),
            Err(Unrestored::Malformed(reason)) => {
                let problem = format!("this is not a saved derivation: {reason}");
                Err(InputError::new(file.path(), problem))
            }
        }
    }

    /// The rules that the file names. Those of a schema or of `--rules` are whole, whatever it says.
    fn load(&self, file: &SavedFile) -> Result<RuleSet, InputError> {
        let (saved, mut options) = (file.rule_set(), self.rules.options());
        options.rules_only = true;
        if let Some(schema) = &self.schema {
            return self.rules.load_with(
                &standard_of(schema, &Default::default())?.rules(schema),
                &options,
            );
        }
        if self.rules.copy.is_some() {
            return self.rules.load_with(&saved.name, &options);
        }
        options.without.extend_from_slice(&saved.errata_left_out);
        let mut set = self.rules.load_with(&saved.name, &options)?;
        for (judgement, name) in &saved.rules_left_out {
            let judgement = set.signature.find_judgement(judgement);
            if let Some(rule) = judgement.and_then(|judgement| set.find_rule(judgement, name)) {
                set.leave_out_rule(rule);
            }
        }
        Ok(set)
    }

    fn subject(&self) -> String {
        self.file.display().to_string()
    }

    fn faulty(&self, reason: &str) -> Report {
        let error = InputError::new(&self.file, format!("faulty derivation: {reason}"));
        Report::new(Verdict::Faulty, &self.subject()).with_error(error)
    }

    /// The facts and names of the files given again, and the goal of the document among them.
    fn read_again(
        &self,
        set: &mut RuleSet,
        saved: &[Fact],
        options: &Options,
    ) -> Result<(Given, Option<Goal>), InputError> {
        let mut given = self.givens.read(set, options)?;
        let Some(path) = &self.schema else {
            return Ok((given, None));
        };
        let schema = standard_of(path, &options.read.files)?.read_schema(set, path, options)?;
        given.facts.extend_from_slice(schema.facts());
        given.sources.extend_from_slice(schema.sources());
        let Some(document) = &self.document else {
            let is_of_document = |fact: &&Fact| schema.leaves_to_documents(fact.judgement);
            given
                .facts
                .extend(saved.iter().filter(is_of_document).cloned());
            return Ok((given, None));
        };
        let instance = schema.read(document, &mut set.store, options)?;
        given.facts.extend(instance.premises.facts);
        given.sources.extend(instance.sources);
        Ok((given, Some(instance.goal)))
    }

    fn check_restored(
        &self,
        file: &SavedFile,
        set: &mut RuleSet,
        Restored {
            derivation,
            facts,
            names,
        }: Restored,
        options: &Options,
    ) -> Result<Report, InputError> {
        let (given, goal) = self.read_again(set, &facts, options)?;
        let concluded = derivation.steps().next_back().map(|step| Fact {
            judgement: step.warrant.judgement(set),
            arguments: step.conclusion.to_vec(),
        });
        self.rules
            .leave_out(set, concluded.as_ref().map(|fact| fact.judgement))?;
        if let Some(reason) = concluded.and_then(|it| mismatch(&it, &names, goal, &given.bindings))
        {
            return Ok(self.faulty(&reason));
        }
        let are_given = self.schema.is_some() || !self.givens.with.is_empty();
        let facts = if are_given { &given.facts } else { &facts };
        let mut store = std::mem::take(&mut set.store);
        let fuel = self.input.settings(&self.rules, false).limits(&store).work;
        let tools = (&mut store, &mut Default::default());
        let theorem = match kernel::check(set, facts, tools, derivation, fuel) {
            Ok(theorem) => theorem,
            Err(rejection) if matches!(rejection.fault, Fault::Undecided(_)) => {
                return Ok(Report::undecided(&self.subject(), rejection.fault));
            }
            Err(rejection) => return Ok(self.faulty(&describe_rejection(set, &store, &rejection))),
        };
        let scene = Scene {
            set,
            store: &store,
            style: self.view.style(),
        };
        let mut report = Report::new(Verdict::Checked, &self.subject());
        let mut basis = Basis::of(scene, &theorem, facts, &names);
        for InputDigest { path, sha256 } in given.sources.iter().map(|it| InputDigest::of(it)) {
            if file.inputs().iter().all(|saved| saved.sha256 != sha256) {
                report.notes.push(format!(
                    "{path} is not the file that it was saved from, but the derivation holds of it"
                ));
            }
            basis.confirmed.push(path);
        }
        if set.digest(set.stated_rules()) != file.rule_set().digest {
            let note = "the rules differ from those that it was saved with, but the derivation holds by them";
            report.notes.push(note.to_owned());
        }
        report.show_basis(basis, scene.style);
        let fact_files = [self.schema.as_slice(), &self.givens.with].concat();
        report.show_derivation(&self.view, scene, &theorem, Context::with(&fact_files))?;
        Ok(report)
    }
}

/// Why the conclusion is not about the document or the terms that are given again.
fn mismatch(
    conclusion: &Fact,
    names: &[Binding],
    goal: Option<Goal>,
    bindings: &[Binding],
) -> Option<String> {
    let is_concluded = |goal: Goal| {
        let arguments = goal.arguments.into_iter().flatten();
        goal.judgement == conclusion.judgement && arguments.eq(conclusion.arguments.iter().copied())
    };
    if goal.is_some_and(|goal| !is_concluded(goal)) {
        return Some("it does not conclude that this document is valid".to_owned());
    }
    let is_used = |binding: &Binding| {
        let is_same = |name: &Binding| name.name == binding.name && name.term == binding.term;
        conclusion.arguments.contains(&binding.term) || names.iter().any(is_same)
    };
    let has_used_reading = |name| bindings.iter().any(|it| it.name == name && is_used(it));
    let unused = bindings
        .iter()
        .find(|it| !has_used_reading(it.name.as_str()))?;
    Some(format!(
        "its conclusion is not about the term given for {}",
        unused.name
    ))
}
