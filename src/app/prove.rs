//! `gentzen prove`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use clap::Args;

use super::Output;
use super::flags::InputFlags;
use crate::base::{InputError, Source, write_file};
use crate::driver::Edition;
use crate::driver::answer::{Answer, Givens, Question};
use crate::driver::report::{Context, Status, View};
use crate::search::prover::Prover;
use crate::standards::read_text;
use crate::views::saved;
use crate::views::saved::InputDigest;

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen prove naturals 's(z) + s(z) = ?n'
  gentzen prove deduction '∅ ⊢ p ∧ q → q ∧ p' --format latex --standalone > proof.tex
  gentzen prove foda 'IsInterchangeSet(doc)' --let doc=letter.imcl --depth 3")]
pub(super) struct Prove {
    /// A bundled rule set, or the path of a rule file or folder
    #[arg(value_name = "RULES")]
    set: String,
    /// The judgement, in the set's notation; - reads it from standard input
    #[arg(allow_hyphen_values = true)]
    goal: String,
    /// List every derivation, without hints
    #[arg(long)]
    all: bool,
    /// How many derivations --all lists at most
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    max_derivations: u32,
    /// Save the derivation, for `gentzen check`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Print the verdict and the unknowns, and no derivation
    #[arg(long, conflicts_with_all = ["format", "explain", "all"])]
    quiet: bool,
    #[command(flatten)]
    rules: Edition,
    #[command(flatten)]
    pub(super) view: View,
    #[command(flatten)]
    givens: Givens,
    #[command(flatten)]
    input: InputFlags,
}

/// Saves the answer's derivation, if it has one and there is a `path`.
pub(super) fn save_answer(
    path: Option<&Path>,
    prover: &Prover,
    answer: &Answer,
    sources: &[Arc<Source>],
) -> Result<(), InputError> {
    let (Some(path), Some(goal), Some(theorem)) = (path, &answer.goal, &answer.theorem) else {
        return Ok(());
    };
    let inputs = sources.iter().chain(&answer.documents);
    let inputs = inputs.map(|source| InputDigest::of(source)).collect();
    write_file(path, |out| {
        saved::write(
            out,
            (prover.set, prover.store()),
            (goal, &prover.facts()),
            theorem,
            inputs,
        )
    })
}

impl Prove {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, InputError> {
        if self.all && self.view.is_single() {
            let problem = "this format holds one derivation, so it doesn't go with --all";
            return Err(InputError::new(Path::new("goal"), problem));
        }
        let (start, options) = (Instant::now(), self.input.options()?);
        let mut set = self.rules.load(&self.set)?;
        let loading = start.elapsed();
        let given = self.givens.read(&mut set, &options)?;
        let source = match self.goal.as_str() {
            "-" => read_text(Path::new("-"), &options.read)?,
            text => Source::new(Path::new("goal"), text.to_owned()),
        };
        let text = source.text().trim().to_owned();
        let goal = set.read_goal(source, &given.bindings)?;
        self.rules.leave_out(&mut set, Some(goal.judgement))?;

        let settings = self.input.settings(&self.rules, self.view.stats);
        let mut prover = Prover::new(&set, &given.facts, settings);
        prover.phases = vec![
            ("load the rules", loading),
            ("read the goal", start.elapsed() - loading),
        ];
        let mut view = self.view.clone();
        view.explain = !self.quiet;
        let question = Question {
            goal: &goal,
            text: &text,
            view: &view,
            context: Context::with(&self.givens.with),
        };
        let mut answers = match self.all {
            true => question.ask_all(&mut prover, self.max_derivations as usize),
            false => vec![question.ask(&mut prover)],
        };
        save_answer(self.save.as_deref(), &prover, &answers[0], &given.sources)?;
        if self.quiet && answers[0].theorem.is_some() {
            answers[0].report.say("derivable");
        }
        // The process is about to end, and need not free its tables first.
        std::mem::forget(prover);
        let reports = answers.into_iter().map(|answer| answer.report);
        let statuses = reports.map(|report| out.report(view.format(), report));
        Ok(statuses.max().unwrap_or(Status::Yes))
    }
}
