//! `gentzen repl`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;

use super::Output;
use super::flags::InputFlags;
use crate::base::InputError;
use crate::driver::Edition;
use crate::driver::answer::Givens;
use crate::driver::repl::{COMMANDS, Session, Setup};
use crate::driver::report::{Status, View};

#[derive(Args)]
#[command(after_help = "Example:\n  gentzen repl lambda --format tree")]
pub(super) struct Repl {
    /// A bundled rule set, or the path of a rule file or folder
    #[arg(value_name = "RULES")]
    set: String,
    #[command(flatten)]
    rules: Edition,
    #[command(flatten)]
    view: View,
    #[command(flatten)]
    givens: Givens,
    #[command(flatten)]
    input: InputFlags,
}

struct Completions {
    rules: Vec<String>,
    words: Vec<String>,
}

impl Completions {
    /// Where the word before the cursor starts, and what it may become.
    fn after(&self, line: &str) -> (usize, Vec<String>) {
        let named = [":apply ", ":show "]
            .into_iter()
            .find(|command| line.starts_with(command));
        let commands = Vec::from_iter(COMMANDS.iter().map(|command| command.0.to_owned()));
        let (start, candidates) = match named {
            Some(command) => (command.len(), &self.rules),
            None if line.starts_with(':') && !line.contains(' ') => (0, &commands),
            None => (
                line.trim_end_matches(char::is_alphanumeric).len(),
                &self.words,
            ),
        };
        let fitting = candidates
            .iter()
            .filter(|it| it.starts_with(&line[start..]));
        let fitting: std::collections::BTreeSet<String> = fitting.cloned().collect();
        (start, fitting.into_iter().collect())
    }
}

impl Completer for Completions {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.after(&line[..cursor]))
    }
}

impl rustyline::hint::Hinter for Completions {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Completions {}
impl rustyline::validate::Validator for Completions {}
impl rustyline::Helper for Completions {}

/// Where what is typed at a terminal is kept.
fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from);
    let folder = state
        .or_else(|| Some(std::env::home_dir()?.join(".local/state")))?
        .join("gentzen");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

impl Repl {
    pub(super) fn run(&self, out: &mut Output) -> Result<Status, InputError> {
        let setup = Setup {
            name: self.set.clone(),
            edition: self.rules.clone(),
            givens: self.givens.clone(),
            options: self.input.options()?,
            settings: self.input.settings(&self.rules, self.view.stats),
        };
        let mut session = Session::new(setup, self.view.clone())?;
        converse(&mut session, out).map_err(|error| {
            InputError::new(
                Path::new("-"),
                format!("standard input can't be read: {error}"),
            )
        })?;
        Ok(Status::Yes)
    }
}

fn converse(session: &mut Session, out: &mut Output) -> rustyline::Result<()> {
    let config = rustyline::Config::builder().completion_type(rustyline::CompletionType::List);
    let mut editor = rustyline::Editor::<Completions, FileHistory>::with_config(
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
        let (rules, words) = session.vocabulary();
        editor.set_helper(Some(Completions { rules, words }));
        let line = match editor.readline(if is_terminal { "> " } else { "" }) {
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            line => line?,
        };
        if let Some(Err(error)) = history.as_ref().map(|path| editor.append_history(path)) {
            out.note(&format!("the history can't be saved: {error}"));
        }
        match line.trim() {
            ":quit" | ":q" => return Ok(()),
            line => out.print(&session.respond(line)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_rules_and_words_complete_in_their_places() {
        let completions = Completions {
            rules: vec!["choice 1".into(), "group".into()],
            words: vec!["while".into(), "choice".into()],
        };
        assert_eq!(completions.after(":un"), (0, vec![":undo".to_owned()]));
        assert_eq!(
            completions.after(":apply choice "),
            (7, vec!["choice 1".to_owned()])
        );
        assert_eq!(completions.after("⟨wh"), (3, vec!["while".to_owned()]));
    }
}
