//! The command line, which uses only what `lib.rs` exports. `docs/reference/commands.md` describes it.

mod check;
mod flags;
mod generate;
mod grade;
mod output;
mod progress;
mod prove;
mod repl;
mod rules;
mod test;
mod trace;
mod validate;
mod view_flags;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::{Outcome, Status, View};
use output::Output;

/// Runs the inference rules of standards, and checks the derivations.
#[derive(Parser)]
#[command(name = "gentzen", version, after_help = AFTER_HELP, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  gentzen validate schema.rng doc.xml --explain
  gentzen prove lambda '∅ ⊢ λx:Bool. x : ?τ' --format tree
  gentzen prove msl 'a[1], b[\"two\"] ∈ a[xsi:Integer], b[xsi:String]' --save proof.json
  gentzen check proof.json
  gentzen rules relaxng --export my-rules
  gentzen test specs --rules my-rules --compare

Exit status:
  0  derivable, valid, checked, or all cases passed
  1  not derivable, invalid, a faulty derivation, or a case failed
  2  the input can't be used: usage, syntax, a missing file, an incorrect schema
  3  undecided: a limit was reached, or a feature is missing";

// Only the flags of the command that is run are set up.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Derive a judgement and print its tree, or why there is none
    Prove(prove::ProveCommand),
    /// Follow a relation step by step, or draw the graph of all its runs
    Trace(trace::TraceCommand),
    /// Make answers to a goal, a test suite for a schema, or a document that tells two schemas apart
    Generate(generate::GenerateCommand),
    /// Validate documents against a schema, or with no document check the schema
    Validate(validate::ValidateCommand),
    /// Have the kernel check a saved or typed derivation
    Check(check::CheckCommand),
    /// Mark a class's answers to a sheet of exercises
    Grade(grade::GradeCommand),
    /// Run case files
    Test(test::TestCommand),
    /// List the bundled rule sets, or check and print one
    Rules(rules::RulesCommand),
    /// Ask goals and apply rules at a prompt
    Repl(repl::ReplCommand),
    /// Print a script of completions for a shell
    #[command(after_help = "Example:\n  source <(gentzen completions bash)")]
    Completions { shell: clap_complete::Shell },
}

fn complete(shell: clap_complete::Shell, out: &mut Output) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "gentzen", &mut script);
    out.print(&String::from_utf8_lossy(&script));
    Status::Yes
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let mut out = Output::default();
    let (done, view) = match Arguments::parse().command {
        Command::Prove(command) => (command.run(&mut out), command.view.view()),
        Command::Generate(command) => (command.run(&mut out), command.view()),
        Command::Trace(command) => (command.run(&mut out), command.view()),
        Command::Validate(command) => (command.run(&mut out), command.view.view()),
        Command::Check(command) => (command.run(&mut out), command.view.view()),
        Command::Grade(command) => (command.run(&mut out), command.view()),
        Command::Test(command) => (command.run(&mut out), View::of(command.format.into())),
        Command::Rules(command) => (command.run(&mut out), View::of(command.format)),
        Command::Repl(command) => (command.run(&mut out), View::new()),
        Command::Completions { shell } => (Ok(complete(shell, &mut out)), View::new()),
    };
    let status = done.unwrap_or_else(|error| out.report(Outcome::from(error).render(&view)));
    ExitCode::from(out.finish(status) as u8)
}
