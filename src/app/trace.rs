//! `gentzen trace`.

use clap::{Args, ValueEnum};

use super::flags::{GivenFlags, InputFlags, RuleFlags, read_goal};
use super::output::Output;
use crate::{Error, Format, Rules, Status, Tracing, View};

#[derive(Clone, Copy, Default, ValueEnum)]
enum TraceFormat {
    #[default]
    Text,
    Json,
    Dot,
    Html,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  gentzen trace callcc '1 + callcc(λk. 10 + k 2) ⟶ ?e'
  gentzen trace ccs 'a.0 | ~a.0 --?α--> ?P' --format html > runs.html")]
pub(super) struct TraceCommand {
    /// A bundled rule set, or the path of a rule file or folder
    #[arg(value_name = "RULES")]
    set: String,
    /// The first step, with an unknown for the next state; - reads it from standard input
    #[arg(allow_hyphen_values = true)]
    goal: String,
    /// Follow every step and not only the first of each state, as dot and html always do
    #[arg(long)]
    all: bool,
    /// How many states are followed at most
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    max_states: u32,
    /// How to print
    #[arg(long, value_enum, default_value_t)]
    format: TraceFormat,
    /// Print terms whole, however large
    #[arg(long)]
    full: bool,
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

impl TraceCommand {
    pub(super) fn view(&self) -> View {
        let format = match self.format {
            TraceFormat::Text => Format::Text,
            TraceFormat::Json => Format::Json,
            TraceFormat::Dot => Format::Dot,
            TraceFormat::Html => Format::Html,
        };
        View::of(format).full(self.full).ascii(self.ascii)
    }

    pub(super) fn run(&self, out: &mut Output) -> Result<Status, Error> {
        let options = self.input.add_to(self.givens.add_to(self.rules.options()));
        let rules = Rules::load_with(&self.set, &options)?;
        let goal = read_goal(rules, &self.goal)?;
        let all = self.all || matches!(self.format, TraceFormat::Dot | TraceFormat::Html);
        let outcome = goal.trace(Tracing::new().all(all).max_states(self.max_states as usize));
        out.conclude(vec![outcome], &self.view(), None)
    }
}
