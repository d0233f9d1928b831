//! `gentzen generate`.

use clap::{Args, ValueEnum};

use super::flags::{GivenFlags, InputFlags, RuleFlags};
use super::output::Output;
use crate::{Error, Format, Generation, Rules, Status, View};

#[derive(Clone, Copy, Default, ValueEnum)]
enum AnswerFormat {
    #[default]
    Text,
    Json,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen generate lambda '∅ ⊢ ?e : Bool → Bool' --count 100 --seed 1
  gentzen generate naturals 'even(?n)' --by-size")]
pub(super) struct GenerateCommand {
    /// A bundled rule set, or the path of a rule file or folder
    #[arg(value_name = "RULES")]
    set: String,
    /// A goal with unknowns; - reads it from standard input
    #[arg(allow_hyphen_values = true)]
    goal: String,
    /// How many distinct answers are wanted
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
    /// Where the random choices start
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Give the answers with the smallest derivations, and none at random
    #[arg(long, conflicts_with = "seed")]
    by_size: bool,
    /// How to print
    #[arg(long, value_enum, default_value_t)]
    format: AnswerFormat,
    /// Print symbols in their ASCII spellings
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    givens: GivenFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl GenerateCommand {
    pub(super) fn view(&self) -> View {
        let format = match self.format {
            AnswerFormat::Text => Format::Text,
            AnswerFormat::Json => Format::Json,
        };
        View::of(format).ascii(self.ascii)
    }

    pub(super) fn run(&self, out: &mut Output) -> Result<Status, Error> {
        let options = self.input.add_to(self.givens.add_to(self.rules.options()));
        let rules = Rules::load_with(&self.set, &options)?;
        let goal = match self.goal.as_str() {
            "-" => rules.into_goal_from("-")?,
            text => rules.into_goal(text)?,
        };
        let wanted = Generation::new().count(self.count as usize);
        let wanted = if self.by_size {
            wanted.by_size()
        } else {
            wanted.seed(self.seed)
        };
        out.conclude(
            vec![goal.generate(wanted, &self.view())],
            &self.view(),
            None,
        )
    }
}
