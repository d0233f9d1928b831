//! The command line. `docs/commands.md` describes it.

mod check;
mod flags;
mod output;
mod prove;
mod report;
mod rules;
mod validate;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use output::Output;
use report::{Report, Status};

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
  gentzen prove msl 'a[1], b[\"two\"] ∈ a[xsi:Integer], b[xsi:String]' --save proof.json
  gentzen check proof.json
  gentzen rules relaxng --export my-rules

Exit status:
  0  derivable, valid or checked
  1  not derivable, invalid, or a faulty derivation
  2  the input can't be used: usage, syntax, a missing file, an incorrect schema
  3  undecided: a limit was reached, or a feature is missing";

#[derive(Subcommand)]
enum Command {
    /// Derive a judgement and print its tree, or why there is none
    Prove(prove::Prove),
    /// Validate documents against a schema, or with no document check the schema
    Validate(validate::Validate),
    /// Have the kernel check a saved derivation
    Check(check::Check),
    /// List the bundled rule sets, or check and print one
    Rules(rules::Rules),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let mut out = Output::default();
    let (done, format) = match Arguments::parse().command {
        Command::Prove(command) => (command.run(&mut out), command.view.format()),
        Command::Validate(command) => (command.run(&mut out), command.view.format()),
        Command::Check(command) => (command.run(&mut out), command.view.format()),
        Command::Rules(command) => (command.run(&mut out), command.format.unwrap_or_default()),
    };
    let status = done.unwrap_or_else(|error| out.report_all(format, vec![Report::of_error(error)]));
    ExitCode::from(out.finish(status) as u8)
}
