//! `gentzen prove`.

use std::path::PathBuf;

use clap::Args;

use super::Output;
use super::flags::{GivenFlags, InputFlags, RuleFlags};
use super::view_flags::ViewFlags;
use crate::{Error, Rules, Status};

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
    #[arg(allow_hyphen_values = true)]
    goal: String,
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
        let view = self.view.view().explain(!self.quiet);
        if self.all && view.holds_one_derivation() {
            let problem = "this format holds one derivation, so it doesn't go with --all";
            return Err(Error::new("goal", problem));
        }
        let options = self.input.add_to(self.givens.add_to(self.rules.options()));
        let rules = Rules::load_with(&self.set, &options.stats(self.view.stats))?;
        let goal = match self.goal.as_str() {
            "-" => rules.into_goal_from("-")?,
            text => rules.into_goal(text)?,
        };
        let outcomes = match self.all {
            true => goal.ask_all(self.max_derivations as usize, &view),
            false => vec![goal.ask_with(&view)],
        };
        out.conclude(outcomes, &view, self.save.as_ref())
    }
}
