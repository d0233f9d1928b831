//! The commands of the prompt, apart from the terminal that they are typed at.

mod by_hand;

use std::path::Path;

use clap::ValueEnum;

use crate::base::{InputError, Source};
use crate::driver::Edition;
use crate::driver::answer::{Given, Givens, Question};
use crate::driver::report::{Context, Format, Report, View};
use crate::language::{Goal, Piece, RuleSet};
use crate::search::prover::{Prover, Settings};
use crate::standards::Options;
use crate::views::rules::Card;
use crate::views::{diagnostic, printable};
use by_hand::{Move, Progress, Proof, Refusal};

pub(crate) const COMMANDS: [(&str, &str, &str); 11] = [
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

/// Where the rules and facts come from.
pub(crate) struct Setup {
    pub(crate) name: String,
    pub(crate) edition: Edition,
    pub(crate) givens: Givens,
    pub(crate) options: Options,
    pub(crate) settings: Settings,
}

impl Setup {
    fn load(&self) -> Result<(RuleSet, Given), InputError> {
        let mut set = self.edition.load(&self.name)?;
        let given = self.givens.read(&mut set, &self.options)?;
        self.edition.leave_out(&mut set, None)?;
        Ok((set, given))
    }
}

pub(crate) struct Session {
    setup: Setup,
    set: RuleSet,
    given: Given,
    view: View,
    /// The goal that was last given.
    goal: Option<String>,
    /// The derivation of it by hand. Each command plays these again, so they outlive a reload.
    moves: Vec<Move>,
}

#[derive(Debug, thiserror::Error)]
enum Mistake {
    #[error("{}", diagnostic(.0))]
    Input(#[from] InputError),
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

impl Session {
    pub(crate) fn new(setup: Setup, view: View) -> Result<Session, InputError> {
        let (set, given) = setup.load()?;
        let (goal, moves) = (None, Vec::new());
        Ok(Session {
            setup,
            set,
            given,
            view,
            goal,
            moves,
        })
    }

    /// The names of the rules, and the words and symbols of the notation.
    pub(crate) fn vocabulary(&self) -> (Vec<String>, Vec<String>) {
        let (set, signature) = (&self.set, &self.set.signature);
        let judgements = signature
            .judgements
            .iter()
            .filter(|it| !it.in_hints)
            .map(|it| &it.notation);
        let constructors = signature
            .constructors
            .iter()
            .filter(|it| !signature.sort(it.sort).in_hints);
        let notations = judgements.chain(constructors.map(|it| &it.notation));
        let words = notations
            .flat_map(|it| &it.pieces)
            .filter_map(|piece| match piece {
                Piece::Symbol(word) if word.chars().count() > 1 => Some(word.clone()),
                _ => None,
            });
        (
            set.stated_rules()
                .map(|id| set.rule(id).name.clone())
                .collect(),
            words.collect(),
        )
    }

    /// What to print for a line.
    pub(crate) fn respond(&mut self, line: &str) -> String {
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
                self.play([&self.moves[..], &[Move::Apply(choice.to_owned())]].concat())
            }
            (":auto", _) => self.play([&self.moves[..], &[Move::Auto]].concat()),
            (":undo", _) => {
                self.moves.pop().ok_or(Mistake::NothingToUndo)?;
                self.play(self.moves.clone())
            }
            (":show", name) => {
                let card = |id| Card::of(&self.set, self.set.rule(id)).text();
                let cards = Vec::from_iter(self.set.rules_called(name).into_iter().map(card));
                let text = Some(cards.join("\n")).filter(|text| !text.is_empty());
                text.ok_or_else(|| Mistake::Unknown("rule", name.to_owned()))
            }
            (":format", name) => {
                let format = Format::from_str(name, true);
                self.view.format =
                    Some(format.map_err(|_| Mistake::Unknown("format", name.to_owned()))?);
                Ok(String::new())
            }
            (":reload", _) => {
                (self.set, self.given) = self.setup.load()?;
                Ok(format!("{} rules\n", self.set.stated_rules().count()))
            }
            _ if command.starts_with(':') => Err(Mistake::Unknown("command", command.to_owned())),
            _ => self.ask(line, false),
        }
    }

    fn read(&self, text: &str) -> Result<(RuleSet, Goal), InputError> {
        let mut set = self.set.clone();
        let goal = set.read_goal(
            Source::new(Path::new("goal"), text.to_owned()),
            &self.given.bindings,
        )?;
        Ok((set, goal))
    }

    fn start(&mut self, text: &str) -> Result<(), InputError> {
        self.read(text)?;
        (self.goal, self.moves) = (Some(text.to_owned()), Vec::new());
        Ok(())
    }

    /// Runs `work` on a fresh search for the goal `text`.
    fn with_question<T>(
        &self,
        text: &str,
        all_failures: bool,
        work: impl FnOnce(&mut Prover, Question) -> Result<T, Refusal>,
    ) -> Result<T, Mistake> {
        let ((set, goal), mut view) = (self.read(text)?, self.view.clone());
        (view.explain, view.all_failures) = (true, all_failures || view.all_failures);
        let question = Question {
            goal: &goal,
            text,
            view: &view,
            context: Context::with(&self.setup.givens.with),
        };
        Ok(work(
            &mut Prover::new(&set, &self.given.facts, self.setup.settings),
            question,
        )?)
    }

    fn printed(&self, report: Report) -> String {
        if self.view.format() == Format::Json {
            return crate::views::json::pretty(&report);
        }
        let notes = report.notes.iter().map(|note| format!("note: {note}\n"));
        String::from_iter(notes) + &report.words() + &report.picture + &report.stats
    }

    /// A goal that is asked becomes the one at hand, unless a derivation by hand is under way.
    fn ask(&mut self, text: &str, all_failures: bool) -> Result<String, Mistake> {
        let answer = self.with_question(text, all_failures, |prover, question| {
            Ok(question.ask(prover))
        })?;
        if self.moves.is_empty() {
            self.start(text)?;
        }
        Ok(self.printed(answer.report))
    }

    fn why_not_at_hand(&self) -> Result<String, Mistake> {
        self.with_question(
            self.goal.as_ref().ok_or(Mistake::NoGoal)?,
            true,
            |prover, question| {
                let goal = match Proof::play(prover, question.goal, &self.moves)? {
                    Progress::Open(proof) => proof.goal,
                    Progress::Done(_) => question.goal.clone(),
                };
                Ok(self.printed(
                    Question {
                        goal: &goal,
                        ..question
                    }
                    .ask(prover)
                    .report,
                ))
            },
        )
    }

    /// Shows where `moves` lead, and keeps them unless one is refused.
    fn play(&mut self, moves: Vec<Move>) -> Result<String, Mistake> {
        let text = self.goal.as_ref().ok_or(Mistake::NoGoal)?;
        let shown = self.with_question(text, false, |prover, question| {
            match Proof::play(prover, question.goal, &moves)? {
                Progress::Open(proof) => proof.describe(prover),
                Progress::Done(step) => {
                    let theorem = prover.certify(&[step])?;
                    let report = question.confirmation(prover, theorem).report;
                    Ok(format!("done, and checked\n{}", self.printed(report)))
                }
            }
        })?;
        self.moves = moves;
        Ok(shown)
    }
}
