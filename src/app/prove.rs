//! `gentzen prove`.

use std::path::PathBuf;

use clap::Args;

use super::Output;
use super::flags::{GivenFlags, InputFlags, RuleFlags, read_goal};
use super::view_flags::ViewFlags;
use crate::{Error, Rules, Status};
use crate::{Goal, Outcome, View};

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen prove naturals 's(z) + s(z) = ?n'
  gentzen prove deduction '∅ ⊢ p ∧ q → q ∧ p' --format latex --standalone > proof.tex
  gentzen prove foda 'IsInterchangeSet(doc)' --let doc=letter.imcl --depth 3")]
pub(super) struct ProveCommand {
    /// A bundled rule set, or the path of a rule file or folder
    #[arg(value_name = "RULES")]
    set: String,
    /// The judgement, in the set's notation; - reads it from standard input
    #[arg(allow_hyphen_values = true, required_unless_present = "goals")]
    goal: Option<String>,
    /// Answer each goal in this file, one to a line, with no derivation unless a format is named
    #[arg(long, value_name = "FILE", conflicts_with_all = ["goal", "save"])]
    goals: Option<PathBuf>,
    /// List the first N distinct answers, one to a line, and no derivation
    #[arg(long, value_name = "N", conflicts_with_all = ["all", "save", "explain"], value_parser = clap::value_parser!(u32).range(1..))]
    answers: Option<u32>,
    /// List every derivation, without hints
    #[arg(long)]
    all: bool,
    /// How many derivations --all lists at most
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    max_derivations: u32,
    /// Save the derivation or the refutation, for `gentzen check`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Print the verdict and the unknowns, and no derivation
    #[arg(long, conflicts_with_all = ["format", "explain", "all"])]
    quiet: bool,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    pub(super) view: ViewFlags,
    #[command(flatten)]
    givens: GivenFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl ProveCommand {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, Error> {
        let view = self.view.view();
        let view = if self.goals.is_some() {
            view.subjects(true)
        } else {
            view.explain(!self.quiet)
        };
        let several = [
            ("--all", self.all),
            ("--goals", self.goals.is_some()),
            ("--answers", self.answers.is_some()),
        ];
        if let Some((flag, _)) = several
            .iter()
            .find(|it| it.1 && view.holds_one_derivation())
        {
            let problem = format!("this format holds one derivation, so it doesn't go with {flag}");
            return Err(Error::new("goal", problem));
        }
        let options = self.input.add_to(self.givens.add_to(self.rules.options()));
        let rules = Rules::load_with(&self.set, &options.stats(self.view.stats))?;
        if let Some(path) = &self.goals {
            let mut status = Status::Yes;
            for goal in rules.goals_from(path)? {
                let outcomes =
                    goal.map_or_else(|error| vec![error.into()], |goal| self.ask(&goal, &view));
                status = outcomes
                    .iter()
                    .fold(status, |worst, it| worst.max(out.report(it.render(&view))));
            }
            return Ok(status);
        }
        let goal = read_goal(rules, self.goal.as_deref().unwrap_or("-"))?;
        out.conclude(self.ask(&goal, &view), &view, self.save.as_ref())
    }

    fn ask(&self, goal: &Goal, view: &View) -> Vec<Outcome> {
        match self.answers {
            Some(most) => vec![goal.ask_answers(most as usize, view)],
            None if self.all => goal.ask_all(self.max_derivations as usize, view),
            None => vec![goal.ask_with(view)],
        }
    }
}
