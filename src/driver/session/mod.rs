//! The commands of the prompt, apart from the terminal that they are typed at.

mod completions;

pub use completions::Completions;

use std::sync::Arc;

use super::by_hand::{Proof, Refusal};
use super::{Draft, Error, Goal, Move, Options, Rules};
use crate::base::write_file;
use crate::search::prover::Prover;
use crate::views::rules::Card;
use crate::views::{Format, View, printable, typed};

const COMMANDS: [(&str, &str, &str); 12] = [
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
    (
        ":save",
        "FILE",
        "write the derivation as numbered lines, with holes for its open goals",
    ),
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
    moves: Vec<Move>,
    /// Whether the goal was given to be derived by hand, and not to be asked.
    is_by_hand: bool,
}

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error(transparent)]
    Input(#[from] Error),
    #[error("{0}{advice}", advice = advice(.0))]
    Refused(#[from] Refusal),
    #[error("say `:save FILE`")]
    NoFile,
    #[error("this session has no disk to save to")]
    NoDisk,
    #[error("there is no goal at hand; start with :prove GOAL")]
    NoGoal,
    #[error("there is no {0} `{1}`; :help lists the commands")]
    Unknown(&'static str, String),
    #[error("there is nothing to undo")]
    NothingToUndo,
}

fn advice(refusal: &Refusal) -> String {
    match refusal {
        Refusal::Done => "; :undo goes back".to_owned(),
        Refusal::NoSuchChoice(_) => "; :rules lists them".to_owned(),
        Refusal::Open { rule, variable } => format!("; say `:apply {rule} with {variable} = TERM`"),
        Refusal::Underivable => "; :why says why, and :undo goes back".to_owned(),
        _ => String::new(),
    }
}

/// A number in the list or a rule's name, then any `with X = TERM`.
fn application(text: &str) -> Move {
    let mut parts = text.split(" with ").map(str::trim);
    let choice = Move::apply(parts.next().unwrap_or_default());
    parts.fold(choice, |choice, part| {
        let (name, term) = part.split_once('=').unwrap_or((part, ""));
        choice.with(name.trim(), term)
    })
}

/// The goal at hand, those that wait, and the rules that apply.
fn describe(draft: &Draft, at_hand: usize) -> String {
    let goal = &draft.steps[at_hand];
    let mut text = format!("goal: {}\n", goal.judgement);
    for at in draft.in_order().into_iter().filter(|&at| at != at_hand) {
        let step = &draft.steps[at];
        if step.rule.is_none() && !step.is_closed {
            text += &format!("then: {}\n", step.judgement);
        }
    }
    for (choice, number) in goal.choices.iter().zip(1..) {
        let needs = if choice.premises.is_empty() {
            ""
        } else {
            " needs  "
        };
        text += &format!(
            "{number:>3}. ({}){needs}{}\n",
            choice.rule,
            choice.premises.join("    ")
        );
    }
    match (goal.choices.is_empty(), goal.is_assumed) {
        (false, _) => text,
        (true, true) => text + "no rule applies; :auto looks among the facts\n",
        (true, false) => text + "no rule applies\n",
    }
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
            is_by_hand: false,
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
        match self.view.ascii && !self.view.chosen_format().is_file() {
            true => printable(&self.rules.set.signature.in_ascii(&response)).into_owned(),
            false => printable(&response).into_owned(),
        }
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
            (":apply", choice) => self.play([&self.moves[..], &[application(choice)]].concat()),
            (":auto", _) => self.play([&self.moves[..], &[Move::search()]].concat()),
            (":undo", _) => {
                _ = self.moves.pop().ok_or(Mistake::NothingToUndo)?;
                self.play(self.moves.clone())
            }
            (":save", "") => Err(Mistake::NoFile),
            (":save", path) => self.save(path.as_ref()),
            (":show", name) => {
                let set = &self.rules.set;
                let card = |id| Card::of(set, set.rule(id)).text();
                let cards = Vec::from_iter(set.rules_meant(name).into_iter().map(card));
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
            (self.goal, self.is_by_hand) = (Some(text.to_owned()), false);
        }
        Ok(self.answer(&goal, &mut goal.rules.prover(), all_failures))
    }

    fn why_not_at_hand(&self) -> Result<String, Mistake> {
        let whole = self.goal_at_hand()?;
        let (mut prover, mut part) = (whole.rules.prover(), whole.clone());
        if let Some((_, goal)) = Proof::play(&mut prover, &whole.asked, &[], &self.moves)?.at_hand()
        {
            part.asked = goal.clone();
        }
        Ok(self.answer(&part, &mut prover, true))
    }

    /// Shows where `moves` lead, and keeps them unless one is refused.
    fn play(&mut self, moves: Vec<Move>) -> Result<String, Mistake> {
        let goal = self.goal_at_hand()?;
        let mut prover = goal.rules.prover();
        let proof = Proof::play(&mut prover, &goal.asked, &[], &moves)?;
        let draft = Draft::of(&goal, &proof, &mut prover)?;
        (self.moves, self.is_by_hand) = (moves, true);
        Ok(match (&draft.outcome, proof.at_hand()) {
            (Some(outcome), _) => format!("done, and checked\n{}", outcome.render(&self.view)),
            (None, at_hand) => describe(&draft, at_hand.map_or(0, |it| it.0)),
        })
    }

    /// Saves the derivation by hand, or else the one that the search found for the goal that was asked.
    fn save(&self, path: &std::path::Path) -> Result<String, Mistake> {
        if self.options.hides_disk {
            return Err(Mistake::NoDisk);
        }
        let goal = self.goal_at_hand()?;
        let draft = goal.by_hand(&self.moves)?;
        let outcome = if self.is_by_hand {
            draft.outcome.clone()
        } else {
            Some(goal.ask())
        };
        let is_json = path.extension().is_some_and(|it| it == "json");
        let (text, remark) = match outcome.and_then(|it| it.derivation()) {
            Some(derivation) if is_json => (derivation.to_saved(), ""),
            Some(derivation) => (
                derivation.render_with(&View::of(Format::Typed).ascii(self.view.ascii))?,
                "",
            ),
            None if !self.is_by_hand => return Err(Refusal::Underivable.into()),
            None => {
                let header = typed::header(&goal.rules.set, &goal.rules.given.fact_files);
                (header + &draft.to_typed(), ", with holes")
            }
        };
        write_file(path, |out| out.write_all(text.as_bytes())).map_err(Error::from)?;
        Ok(format!("saved in {}{remark}\n", path.display()))
    }
}
