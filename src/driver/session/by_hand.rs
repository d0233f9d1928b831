//! A derivation that a person builds from the conclusion up, one premise at a time.

use smallvec::smallvec;

use crate::driver::typed::fit::{complete, known, main_premises, matches, premise_with};
use crate::language::notation::Style;
use crate::language::{Atom, Bindings, Goal, Pattern, Premise, Role, Rule, RuleId, modes};
use crate::logic::kernel::StepId;
use crate::logic::term::Term;
use crate::search::engine::{Found, Halt};
use crate::search::prover::Prover;

/// How many ways to apply one rule are offered.
const MOST_WAYS: usize = 20;

#[derive(Clone, Debug)]
pub(super) enum HandMove {
    /// A number in the list or a rule's name, then any `with X = TERM`.
    Apply(String),
    Auto,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("undecided: {0}")]
    Undecided(#[from] Halt),
    #[error("the derivation is done; :undo goes back")]
    Done,
    #[error("`{0}` is none of the rules that apply here; :rules lists them")]
    NoSuchChoice(String),
    #[error("the goal doesn't settle {1}; say `:apply {0} with {1} = TERM`")]
    Open(String, String),
    #[error("the goal at hand is not derivable; :why says why, and :undo goes back")]
    Underivable,
    #[error("that leads nowhere: {0}")]
    DeadEnd(String),
    #[error("{0}")]
    BadValue(String),
}

/// A rule that is being applied.
#[derive(Clone)]
struct Frame {
    rule: RuleId,
    bindings: Bindings,
    cited: Vec<Option<StepId>>,
    /// The premise that is being derived.
    at: usize,
}

pub(super) struct Proof {
    /// The one at hand.
    pub(super) goal: Goal,
    frames: Vec<Frame>,
}

pub(super) enum Stage {
    Open(Proof),
    Done(StepId),
}

fn instantiate(
    prover: &mut Prover,
    patterns: &[Pattern],
    bindings: &Bindings,
) -> Vec<Option<Term>> {
    let instance =
        |pattern: &Pattern| pattern.instantiate(prover.store_mut(), &|var| bindings[var]);
    patterns.iter().map(instance).collect()
}

fn is_ready(prover: &Prover, rule: &Rule, premise: &Premise, bindings: &Bindings) -> bool {
    let bound: Vec<bool> = bindings.iter().map(Option::is_some).collect();
    modes::is_ready(prover.set, &rule.variables, premise, &bound)
}

/// The ways to go on from `bindings` through the equations, built-ins and functions that can be run.
fn advance(prover: &mut Prover, rule: &Rule, bindings: Bindings) -> Result<Vec<Bindings>, Halt> {
    let set = prover.set;
    let is_computed = |premise: &&Premise| match premise {
        Premise::Holds(Atom { judgement, .. }) => {
            set.judgement(*judgement).is_builtin()
                || set.judgement(*judgement).role == Role::Function
        }
        other => matches!(other, Premise::Equal(..)),
    };
    let mut waiting: Vec<&Premise> = rule.premises.iter().filter(is_computed).collect();
    let mut ways = vec![bindings];
    while let Some(next) = (waiting.iter()).position(|it| {
        ways.first()
            .is_some_and(|way| is_ready(prover, rule, it, way))
    }) {
        let premise = waiting.remove(next);
        for way in std::mem::take(&mut ways) {
            let (patterns, rows) = match premise {
                Premise::Equal(left, right) => {
                    let sides = vec![left.clone(), right.clone()];
                    let value = instantiate(prover, &sides, &way)
                        .into_iter()
                        .flatten()
                        .next();
                    (sides, vec![vec![value; 2]])
                }
                _ => {
                    let Some((atom, _)) = premise.dependency() else {
                        continue;
                    };
                    let arguments = instantiate(prover, &atom.arguments, &way);
                    let rows = prover.engine().instances(atom.judgement, &arguments)?;
                    (atom.arguments.clone(), rows.iter().map(known).collect())
                }
            };
            for row in rows {
                ways.extend(matches(prover, rule, &patterns, &row, &way)?);
            }
        }
        ways.truncate(MOST_WAYS);
    }
    Ok(ways)
}

impl Proof {
    pub(super) fn play(
        prover: &mut Prover,
        goal: &Goal,
        moves: &[HandMove],
    ) -> Result<Stage, Refusal> {
        prover.prepare_surely(goal)?;
        let (goal, frames) = (goal.clone(), Vec::new());
        moves.iter().try_fold(
            Stage::Open(Proof { goal, frames }),
            |progress, next| match (progress, next) {
                (Stage::Done(_), _) => Err(Refusal::Done),
                (Stage::Open(proof), HandMove::Apply(choice)) => proof.apply(prover, choice),
                (Stage::Open(proof), HandMove::Auto) => {
                    let found = prover
                        .engine()
                        .find(proof.goal.judgement, &proof.goal.arguments)?;
                    proof.close(prover, found.ok_or(Refusal::Underivable)?)
                }
            },
        )
    }

    /// Each way in which a rule's conclusion and its computed conditions fit the goal at hand.
    fn choices(&self, prover: &mut Prover) -> Result<Vec<Frame>, Halt> {
        let (set, mut choices) = (prover.set, Vec::new());
        for &id in &set.judgement(self.goal.judgement).rules {
            let rule = set.rule(id);
            let (patterns, terms) = (&rule.conclusion.arguments[..], &self.goal.arguments[..]);
            let ways = matches(
                prover,
                rule,
                patterns,
                terms,
                &smallvec![None; rule.variables.len()],
            )?;
            for way in ways.into_iter().take(MOST_WAYS) {
                choices.extend(
                    advance(prover, rule, way)?
                        .into_iter()
                        .map(|bindings| Frame {
                            rule: id,
                            bindings,
                            cited: vec![None; rule.premises.len()],
                            at: 0,
                        }),
                );
            }
        }
        Ok(choices)
    }

    fn apply(mut self, prover: &mut Prover, text: &str) -> Result<Stage, Refusal> {
        let mut parts = text.split(" with ").map(str::trim);
        let (choice, set) = (parts.next().unwrap_or_default(), prover.set);
        let named = set.rules_called(choice);
        let mut choices = self.choices(prover)?.into_iter().zip(1usize..);
        let chosen = choices
            .find(|(frame, number)| choice.parse() == Ok(*number) || named.contains(&frame.rule));
        let mut frame = chosen
            .ok_or_else(|| Refusal::NoSuchChoice(choice.to_owned()))?
            .0;
        let rule = set.rule(frame.rule);
        for part in parts {
            let (name, value) = part.split_once('=').unwrap_or((part, ""));
            let is_it = |&var: &usize| {
                let variable = &rule.variables[var];
                variable.name == name.trim() && variable.is_shown() && frame.bindings[var].is_none()
            };
            let var = (0..rule.variables.len()).find(is_it);
            let var = var.ok_or_else(|| {
                Refusal::BadValue(format!(
                    "rule ({}) leaves no `{}` open",
                    rule.name,
                    name.trim()
                ))
            })?;
            let term = set.read_term(prover.store_mut(), value, rule.variables[var].sort);
            frame.bindings[var] = Some(term.map_err(|error| Refusal::BadValue(error.message))?);
        }
        self.frames.push(frame);
        self.go_on(prover)
    }

    /// The goal at hand has been derived.
    fn close(mut self, prover: &mut Prover, found: Found) -> Result<Stage, Refusal> {
        let Some(frame) = self.frames.last_mut() else {
            return Ok(Stage::Done(found.step));
        };
        let rule = prover.set.rule(frame.rule);
        let patterns = rule.premises[frame.at]
            .dependency()
            .map_or(&[][..], |it| &it.0.arguments);
        let fitting = matches(
            prover,
            rule,
            patterns,
            &known(&found.arguments),
            &frame.bindings,
        )?;
        let Some(bindings) = fitting.into_iter().next() else {
            let given = prover
                .scene(Style::BRIEF)
                .printer()
                .judgement(self.goal.judgement, &found.arguments);
            let needed = premise_with(prover, rule, frame.at, &frame.bindings);
            return Err(Refusal::DeadEnd(format!(
                "it gives {given}, but rule ({}) needs {needed}",
                rule.name
            )));
        };
        (frame.bindings, frame.cited[frame.at]) = (bindings, Some(found.step));
        self.go_on(prover)
    }

    /// Turns to the next premise of the innermost rule, or concludes by it.
    fn go_on(mut self, prover: &mut Prover) -> Result<Stage, Refusal> {
        let mut frame = self.frames.pop().ok_or(Refusal::Done)?;
        let rule = prover.set.rule(frame.rule);
        let mut open = main_premises(prover.set, rule);
        open.retain(|&(at, _)| frame.cited[at].is_none());
        let Some(bindings) = advance(prover, rule, frame.bindings.clone())?
            .into_iter()
            .next()
            .filter(|_| !open.is_empty())
        else {
            let found = complete(prover, frame.rule, &frame.bindings, &frame.cited)?;
            return self.close(prover, found.map_err(Refusal::DeadEnd)?);
        };
        let next = open
            .iter()
            .find(|&&(at, _)| is_ready(prover, rule, &rule.premises[at], &bindings));
        let Some(&(at, atom)) = next else {
            let mut unset = rule
                .variables
                .iter()
                .zip(&bindings)
                .filter(|it| it.0.is_shown() && it.1.is_none());
            let name = unset.next().map_or("a variable", |it| &it.0.name);
            return Err(Refusal::Open(rule.name.clone(), name.to_owned()));
        };
        self.goal = Goal::of(atom.judgement, &[]);
        self.goal.arguments = instantiate(prover, &atom.arguments, &bindings);
        self.frames.push(Frame {
            bindings,
            at,
            cited: std::mem::take(&mut frame.cited),
            ..frame
        });
        Ok(Stage::Open(self))
    }

    /// The goal at hand, those that wait, and the rules that apply.
    pub(super) fn describe(&self, prover: &mut Prover) -> Result<String, Refusal> {
        let (set, choices) = (prover.set, self.choices(prover)?);
        let goal = prover
            .scene(Style::BRIEF)
            .printer()
            .goal(self.goal.judgement, &self.goal.arguments);
        let mut text = format!("goal: {goal}\n");
        for frame in self.frames.iter().rev() {
            let rule = set.rule(frame.rule);
            for (at, _) in main_premises(set, rule) {
                if at != frame.at && frame.cited[at].is_none() {
                    text += &format!(
                        "then: {}\n",
                        premise_with(prover, rule, at, &frame.bindings)
                    );
                }
            }
        }
        for (frame, number) in choices.iter().zip(1..) {
            let rule = set.rule(frame.rule);
            let premise = |written: &crate::language::Written| {
                premise_with(prover, rule, written.premises.start, &frame.bindings)
            };
            let premises = Vec::from_iter(rule.written_premises.iter().map(premise)).join("    ");
            let needs = if premises.is_empty() { "" } else { " needs  " };
            text += &format!("{number:>3}. ({}){needs}{premises}\n", rule.name);
        }
        if choices.is_empty() {
            let is_assumed = set.judgement(self.goal.judgement).is_assumed();
            text += if is_assumed {
                "no rule applies; :auto looks among the facts\n"
            } else {
                "no rule applies\n"
            };
        }
        Ok(text)
    }
}
