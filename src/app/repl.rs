//! `gentzen repl`.

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::Args;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;

use super::Output;
use super::flags::{GivenFlags, InputFlags, RuleFlags};
use super::view_flags::{ViewFlags, terminal_width};
use crate::{Completions, Error, Session, Status};

#[derive(Args)]
#[command(after_help = "Example:\n  gentzen repl lambda --format tree")]
pub(super) struct ReplCommand {
    /// A bundled rule set, or the path of a rule file or folder
    #[arg(value_name = "RULES")]
    set: String,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    givens: GivenFlags,
    #[command(flatten)]
    input: InputFlags,
}

/// What the line editor asks for completions.
struct LineHelper(Completions);

impl Completer for LineHelper {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.0.after(&line[..cursor]))
    }
}

impl rustyline::hint::Hinter for LineHelper {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for LineHelper {}
impl rustyline::validate::Validator for LineHelper {}
impl rustyline::Helper for LineHelper {}

/// Where what is typed at a terminal is kept.
fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from);
    let folder = state
        .or_else(|| Some(std::env::home_dir()?.join(".local/state")))?
        .join("gentzen");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

impl ReplCommand {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, Error> {
        let options = self.input.add_to(self.givens.add_to(self.rules.options()));
        let options = options.stats(self.view.stats);
        let mut session = Session::new(&self.set, &options, &self.view.view())?;
        converse(&mut session, out)
            .map_err(|error| Error::new("-", format!("standard input can't be read: {error}")))?;
        Ok(Status::Yes)
    }
}

fn converse(session: &mut Session, out: &mut Output) -> rustyline::Result<()> {
    let config = rustyline::Config::builder().completion_type(rustyline::CompletionType::List);
    let mut editor = rustyline::Editor::<LineHelper, FileHistory>::with_config(
        config.auto_add_history(true).build(),
    )?;
    let is_terminal = std::io::stdin().is_terminal();
    let history = is_terminal.then(history_file).flatten();
    if let Some(path) = &history {
        // There is none on first use.
        let _ = editor.load_history(path);
    }
    if is_terminal {
        out.print("Type a goal, or :help.\n");
    }
    loop {
        editor.set_helper(Some(LineHelper(session.completions())));
        let line = match editor.readline(if is_terminal { "> " } else { "" }) {
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            line => line?,
        };
        if let Some(Err(error)) = history.as_ref().map(|path| editor.append_history(path)) {
            out.note(format!("note: the history can't be saved: {error}\n"));
        }
        session.set_terminal_width(terminal_width());
        match line.trim() {
            ":quit" | ":q" => return Ok(()),
            line => out.print(&session.respond(line)),
        }
    }
}
