//! The commands of the prompt, apart from the terminal that they are typed at.

mod by_hand;
mod completions;

pub use completions::Completions;

use std::sync::Arc;

use super::{Error, Goal, Options, Rules};
use crate::search::prover::Prover;
use crate::views::rules::Card;
use crate::views::{Format, View, printable};
use by_hand::{HandMove, Proof, Refusal, Stage};

const COMMANDS: [(&str, &str, &str); 11] = [
    (
        ":why",
        "[GOAL]",
        "show every rule that fails for a goal, or for the one at hand",
    ),
    (
        ":rules",
        "[GOAL]",
        "list the rules that apply to a goal, or to the one at hand",
    ),
    (":prove", "GOAL", "start a derivation by hand"),
    (
        ":apply",
        "NUMBER|RULE [with X = TERM]",
        "apply a rule to the goal at hand",
    ),
    (":auto", "", "let the search derive the goal at hand"),
    (":undo", "", "take back the last :apply or :auto"),
    (":show", "RULE", "print a rule"),
    (
        ":format",
        "FORMAT",
        "print derivations as text, tree, typed, latex, dot, html or json",
    ),
    (":reload", "", "read the rule files again"),
    (":help", "", "print this list"),
    (":quit", "", "leave"),
];

/// The prompt of `gentzen repl`: goals to ask, and derivations to build by hand. `:help` lists the commands.
///
/// ```
/// use gentzen::{Options, Session, View};
///
/// let mut session = Session::new("naturals", &Options::new(), &View::new())?;
/// assert!(session.respond(":prove odd(s(z))").contains("(ODD SUCC)"));
/// session.respond(":apply ODD SUCC");
/// assert!(session.respond(":auto").starts_with("done, and checked"));
/// # Ok::<(), gentzen::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Session {
    name: String,
    options: Options,
    rules: Rules,
    view: View,
    /// The goal that was last given.
    goal: Option<String>,
    /// The derivation of it by hand. Each command plays these again, so they outlive a reload.
    moves: Vec<HandMove>,
}

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error(transparent)]
    Input(#[from] Error),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("there is no goal at hand; start with :prove GOAL")]
    NoGoal,
    #[error("there is no {0} `{1}`; :help lists the commands")]
    Unknown(&'static str, String),
    #[error("there is nothing to undo")]
    NothingToUndo,
}

fn help() -> String {
    let line = |(name, argument, what): &(&str, &str, &str)| {
        format!("{:36}{what}\n", format!("{name} {argument}"))
    };
    format!("{:36}derive it, or say why not\n", "GOAL")
        + &String::from_iter(COMMANDS.iter().map(line))
}

/// The rules that `options` leave out go at once, as the goals are still to come.
fn load(name: &str, options: &Options) -> Result<Rules, Error> {
    let mut rules = Rules::load_with(name, options)?;
    options
        .edition
        .leave_out(Arc::make_mut(&mut rules.set), None)?;
    Arc::make_mut(&mut rules.options).edition.without.clear();
    Ok(rules)
}

impl Session {
    /// Loads the bundled set or the path called `name`. Answers are printed as `view` says.
    pub fn new(name: &str, options: &Options, view: &View) -> Result<Session, Error> {
        Ok(Session {
            name: name.to_owned(),
            options: options.clone(),
            rules: load(name, options)?,
            view: view.clone().explain(true),
            goal: None,
            moves: Vec::new(),
        })
    }

    /// What a line editor can offer, by the rules as they are now.
    pub fn completions(&self) -> Completions {
        Completions::of(&self.rules.set)
    }

    /// Follows a terminal that is resized; see [`View::terminal_width`].
    pub fn set_terminal_width(&mut self, columns: Option<usize>) {
        self.view = std::mem::take(&mut self.view).terminal_width(columns);
    }

    /// What to print for a line.
    pub fn respond(&mut self, line: &str) -> String {
        let response = self
            .obey(line.trim())
            .unwrap_or_else(|mistake| format!("{mistake}\n"));
        printable(&response).into_owned()
    }

    fn obey(&mut self, line: &str) -> Result<String, Mistake> {
        let (command, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (command, argument.trim()) {
            ("", _) => Ok(String::new()),
            (":help" | ":?", _) | ("help" | "?", "") => Ok(help()),
            (":why", "") => self.why_not_at_hand(),
            (":why", goal) => self.ask(goal, true),
            (":rules" | ":prove", "") => self.play(self.moves.clone()),
            (":rules" | ":prove", goal) => {
                self.start(goal)?;
                self.play(Vec::new())
            }
            (":apply", choice) => {
                self.play([&self.moves[..], &[HandMove::Apply(choice.to_owned())]].concat())
            }
            (":auto", _) => self.play([&self.moves[..], &[HandMove::Auto]].concat()),
            (":undo", _) => {
                self.moves.pop().ok_or(Mistake::NothingToUndo)?;
                self.play(self.moves.clone())
            }
            (":show", name) => {
                let set = &self.rules.set;
                let card = |id| Card::of(set, set.rule(id)).text();
                let cards = Vec::from_iter(set.rules_called(name).into_iter().map(card));
                let text = Some(cards.join("\n")).filter(|text| !text.is_empty());
                text.ok_or_else(|| Mistake::Unknown("rule", name.to_owned()))
            }
            (":format", name) => {
                let format = Format::named(name);
                self.view.format =
                    Some(format.ok_or_else(|| Mistake::Unknown("format", name.to_owned()))?);
                Ok(String::new())
            }
            (":reload", _) => {
                self.rules = load(&self.name, &self.options)?;
                Ok(format!("{} rules\n", self.rules.set.stated_rules().count()))
            }
            _ if command.starts_with(':') => Err(Mistake::Unknown("command", command.to_owned())),
            _ => self.ask(line, false),
        }
    }

    fn start(&mut self, text: &str) -> Result<(), Error> {
        self.rules.goal(text)?;
        (self.goal, self.moves) = (Some(text.to_owned()), Vec::new());
        Ok(())
    }

    fn goal_at_hand(&self) -> Result<Goal, Mistake> {
        Ok(self
            .rules
            .goal(self.goal.as_ref().ok_or(Mistake::NoGoal)?)?)
    }

    fn answer(&self, goal: &Goal, prover: &mut Prover, all_failures: bool) -> String {
        let view = (self.view.clone()).all_failures(all_failures || self.view.all_failures);
        goal.ask_of(prover, &view).render(&view).to_string()
    }

    /// A goal that is asked becomes the one at hand, unless a derivation by hand is under way.
    fn ask(&mut self, text: &str, all_failures: bool) -> Result<String, Mistake> {
        let goal = self.rules.goal(text)?;
        if self.moves.is_empty() {
            self.goal = Some(text.to_owned());
        }
        Ok(self.answer(&goal, &mut goal.rules.prover(), all_failures))
    }

    fn why_not_at_hand(&self) -> Result<String, Mistake> {
        let whole = self.goal_at_hand()?;
        let (mut prover, mut part) = (whole.rules.prover(), whole.clone());
        if let Stage::Open(proof) = Proof::play(&mut prover, &whole.asked, &self.moves)? {
            part.asked = proof.goal;
        }
        Ok(self.answer(&part, &mut prover, true))
    }

    /// Shows where `moves` lead, and keeps them unless one is refused.
    fn play(&mut self, moves: Vec<HandMove>) -> Result<String, Mistake> {
        let goal = self.goal_at_hand()?;
        let mut prover = goal.rules.prover();
        let shown = match Proof::play(&mut prover, &goal.asked, &moves)? {
            Stage::Open(proof) => proof.describe(&mut prover)?,
            Stage::Done(step) => {
                let theorem = prover.certify_step(step).map_err(Refusal::from)?;
                let report = goal.confirmed_by(&mut prover, theorem).render(&self.view);
                format!("done, and checked\n{report}")
            }
        };
        self.moves = moves;
        Ok(shown)
    }
}
