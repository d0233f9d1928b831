//! Turning numbered lines into steps for the kernel, and naming those that can't be.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::Task;
use super::fit::{complete, known, main_premises, matches, value_in};
use super::line::{By, Line};
use super::misfit;
use crate::base::Problem;
use crate::base::deep;
use crate::base::nearest;
use crate::language::{Atom, Bindings, Goal, JudgementId, Role, Rule, RuleId, RuleSet};
use crate::logic::kernel::StepId;
use crate::logic::term::Term;
use crate::search::engine::{Found, Halt};
use crate::search::prover::Prover;

/// How many ways to pair lines with a rule's premises are tried.
const MOST_PAIRINGS: usize = 200;

/// A line that others can rest on. If it is wrong, its step only claims it.
#[derive(Clone)]
pub(super) struct Cited {
    pub(super) number: String,
    pub(super) judgement: JudgementId,
    pub(super) found: Found,
}

/// Values for a rule's variables, and for each main premise the cited line that it is.
pub(super) type Pairing = (Bindings, Vec<Option<usize>>);

#[derive(Clone)]
pub(super) enum Remark {
    Wrong(Problem),
    Undecided(Halt),
    /// It has a hole that can be filled.
    Fillable,
    /// It has a hole, which was not looked into.
    Unfinished,
}

pub(super) struct Checked {
    /// The steps of the lines, of which the last line's is the newest.
    pub(super) steps: Vec<StepId>,
    pub(super) remarks: Vec<Option<Remark>>,
    pub(super) last: Option<Cited>,
}

pub(super) struct Checker<'p, 'a> {
    pub(super) prover: &'p mut Prover<'a>,
    pub(super) lines: &'p [Line],
    pub(super) task: &'p Task,
    pub(super) positions: FxHashMap<&'p str, usize>,
    /// What each line says. A hole gets its claim from the first line that needs it.
    pub(super) claims: Vec<Option<Goal>>,
    pub(super) results: Vec<Option<Cited>>,
    remarks: Vec<Option<Remark>>,
}

type Attempted = Result<Result<Found, Problem>, Halt>;

fn wrong(message: impl Into<String>) -> Attempted {
    Ok(Err(Problem::unusable(message)))
}

impl<'p, 'a> Checker<'p, 'a> {
    pub(super) fn run(
        prover: &'p mut Prover<'a>,
        lines: &'p [Line],
        claims: Vec<Option<Goal>>,
        task: &'p Task,
    ) -> Checked {
        let numbers = lines
            .iter()
            .enumerate()
            .map(|(at, line)| (line.number.as_str(), at));
        let mut checker = Checker {
            prover,
            lines,
            task,
            positions: numbers.rev().collect(),
            claims,
            results: vec![None; lines.len()],
            remarks: lines.iter().map(|_| None).collect(),
        };
        for at in 0..lines.len() {
            checker.check(at);
            if task.is_marked && matches!(checker.remarks[at], Some(Remark::Undecided(_))) {
                break;
            }
        }
        let mut steps: Vec<StepId> = checker
            .results
            .iter()
            .flatten()
            .map(|it| it.found.step)
            .collect();
        steps.extend(
            steps
                .last()
                .map(|&last| checker.prover.engine().repeat(last)),
        );
        Checked {
            steps,
            remarks: checker.remarks,
            last: checker.results.pop().flatten(),
        }
    }

    fn check(&mut self, at: usize) {
        let line = &self.lines[at];
        if !self.task.is_marked {
            self.prover.renew_limits();
        }
        let has_unknown = self.claims[at]
            .as_ref()
            .is_some_and(|it| !it.unknowns.is_empty());
        let has_hole = has_unknown
            || line.judgement.is_none()
            || line.by == By::Hole
            || line.from.contains(&None);
        let attempted = match line.fault.is_some() || self.cites_unknown_claim(at) {
            true => Err(None),
            false if has_hole && self.task.is_marked => Err(Some(Remark::Unfinished)),
            false => (self.attempt_both_ways(at)).map_err(|halt| Some(Remark::Undecided(halt))),
        };
        let (found, remark) = match attempted {
            Ok(Ok(found)) => (Some(found), has_hole.then_some(Remark::Fillable)),
            Ok(Err(mut problem)) => {
                if !has_hole {
                    problem.help = self.advice(at).or(problem.help);
                }
                problem.message.insert_str(
                    0,
                    if has_hole {
                        "the hole can't be filled: "
                    } else {
                        ""
                    },
                );
                (self.take_on_trust(at), Some(Remark::Wrong(problem)))
            }
            Err(remark) => (self.take_on_trust(at), remark),
        };
        self.remarks[at] = remark;
        self.results[at] = found.map(|found| Cited {
            number: line.number.clone(),
            judgement: self
                .prover
                .engine()
                .step(found.step)
                .warrant
                .judgement(self.prover.set),
            found,
        });
    }

    /// Whether the line cites one that has been reported, and of which it is not known what it says.
    fn cites_unknown_claim(&self, at: usize) -> bool {
        let is_unknown = |&cited: &usize| {
            let is_unfinished = matches!(self.remarks[cited], Some(Remark::Unfinished));
            cited < at
                && self.results[cited].is_none()
                && (is_unfinished || self.lines[cited].fault.is_some())
        };
        // A line whose number can't be read may be the one that is meant.
        let has_unnumbered = self.positions.contains_key("");
        let mut numbers = self.lines[at].from.iter().flatten();
        numbers.any(|number| {
            self.positions
                .get(number.as_str())
                .map_or(has_unnumbered, is_unknown)
        })
    }

    /// A hole that the line cites was filled from its own premises, which may leave a choice. If that
    /// doesn't fit, the line says what the hole must be.
    fn attempt_both_ways(&mut self, at: usize) -> Attempted {
        let first = self.attempt(at);
        let cited = self.lines[at]
            .from
            .iter()
            .flatten()
            .filter_map(|it| self.positions.get(it.as_str()));
        let mut guessed = Vec::from_iter(
            cited
                .copied()
                .filter(|&it| it < at && self.claims[it].is_none() && self.results[it].is_some()),
        );
        guessed.dedup();
        if matches!(first, Ok(Ok(_))) || guessed.is_empty() || self.claims[at].is_none() {
            return first;
        }
        let guesses = Vec::from_iter(guessed.iter().map(|&it| (it, self.results[it].take())));
        if let second @ Ok(Ok(_)) = self.attempt(at) {
            return second;
        }
        guesses
            .into_iter()
            .rev()
            .for_each(|(it, guess)| self.results[it] = guess);
        first
    }

    /// A stand-in for a line that is wrong, so that the lines after it are judged on their own.
    fn take_on_trust(&mut self, at: usize) -> Option<Found> {
        let goal = self.claims[at].as_ref()?;
        let arguments: crate::logic::builtin::Row =
            goal.arguments.iter().copied().collect::<Option<_>>()?;
        let step = self.prover.engine().claim(goal.judgement, &arguments);
        Some(Found { arguments, step })
    }

    fn attempt(&mut self, at: usize) -> Attempted {
        let (line, set) = (&self.lines[at], self.prover.set);
        for number in line.from.iter().flatten() {
            if self
                .positions
                .get(number.as_str())
                .is_none_or(|&cited| cited >= at)
            {
                return wrong(format!("there is no line {number} before this one"));
            }
        }
        let by = match (&line.by, &self.claims[at]) {
            (By::Leaf, Some(goal))
                if self.is_side_condition(goal) || set.judgement(goal.judgement).is_builtin() =>
            {
                &By::Computation
            }
            (By::Leaf, Some(goal)) if set.judgement(goal.judgement).is_assumed() => &By::Assumption,
            (by, _) => by,
        };
        if *by != By::Computation && !self.settle_compound(at)? {
            return wrong("this is not derivable");
        }
        let claim = self.claims[at].clone();
        let is_for_claim = |id: &RuleId| {
            claim
                .as_ref()
                .is_none_or(|goal| set.rule(*id).conclusion.judgement == goal.judgement)
        };
        let barred = &self.task.barred;
        match (by, &claim) {
            (By::Rule(name), _) => match &set.rules_meant(name)[..] {
                [] => Ok(Err(no_such_rule(set, name))),
                named if named.iter().all(|it| barred.contains(it)) => wrong(format!(
                    "rule ({}) is not allowed in this exercise",
                    set.rule(named[0]).name
                )),
                named if named.iter().any(is_for_claim) => {
                    let allowed = named.iter().copied().filter(|it| !barred.contains(it));
                    self.by_any_of(at, allowed.filter(is_for_claim))
                }
                [other, ..] => {
                    let other = set.rule(*other);
                    let conclusion = other.spell(&other.written_conclusion);
                    wrong(format!(
                        "rule ({}) has the conclusion {conclusion}, and this line is not of that form",
                        other.name
                    ))
                }
            },
            (_, None) => Err(Halt::Other(
                "nothing says what this line is about".to_owned(),
            )),
            (By::Hole, Some(goal)) if !line.from.is_empty() && !self.is_side_condition(goal) => {
                match self.by_any_of(at, set.stated_rules().filter(is_for_claim))? {
                    Ok(found) => Ok(Ok(found)),
                    Err(_) => wrong("no rule leads from the cited lines to this one"),
                }
            }
            (By::Leaf, _) => wrong("this needs a bar over it, with a rule"),
            (By::Computation, Some(goal))
                if !self.is_side_condition(goal) && !set.judgement(goal.judgement).is_builtin() =>
            {
                wrong("this is no side condition, so it needs a rule")
            }
            (By::Assumption, Some(goal)) => {
                let found = self.prover.engine().find(goal.judgement, &goal.arguments)?;
                let is_fact = |found: &Found| {
                    self.prover.facts().iter().any(|it| {
                        it.judgement == goal.judgement && *it.arguments == *found.arguments
                    })
                };
                Ok(found
                    .filter(is_fact)
                    .ok_or_else(|| "this is not among the facts".into()))
            }
            (By::Hole | By::Computation, Some(goal)) => {
                let found = self.prover.find(goal)?;
                if found.is_none() && self.prover.doubt().is_some() {
                    // The search may have missed it, so only a refutation makes the line wrong.
                    self.prover.prove(goal)?;
                }
                match found {
                    Some(found) => Ok(Ok(found)),
                    None => wrong(match value_in(self.prover, goal) {
                        Some(value) => format!("this is not derivable: {value}"),
                        None => "this is not derivable".to_owned(),
                    }),
                }
            }
        }
    }

    fn is_side_condition(&self, goal: &Goal) -> bool {
        self.prover.set.judgement(goal.judgement).role != Role::Relation
    }

    /// Works out a judgement that has unknowns or functions inside its terms. False if it has no instance.
    fn settle_compound(&mut self, at: usize) -> Result<bool, Halt> {
        let set = self.prover.set;
        let Some(goal) = self.claims[at]
            .clone()
            .filter(|goal| goal.question.is_some())
        else {
            return Ok(true);
        };
        let rules = &set.judgement(goal.judgement).rules;
        let Some(&(main, atom)) = rules
            .first()
            .and_then(|&id| main_premises(set, set.rule(id)).pop())
            .as_ref()
        else {
            return Ok(true);
        };
        let Some(found) = self.prover.find(&goal)? else {
            return Ok(false);
        };
        let engine = self.prover.engine();
        let cited = engine
            .step(found.step)
            .premises(set)
            .nth(main)
            .and_then(|it| it.1.first().copied());
        self.claims[at] = cited.map(|step| Goal::of(atom.judgement, engine.step(step).conclusion));
        Ok(true)
    }

    /// The first of `rules` that gives the line, or what is wrong with the first.
    fn by_any_of(&mut self, at: usize, rules: impl Iterator<Item = RuleId>) -> Attempted {
        let mut first = None;
        for rule in rules {
            match self.by_rule(at, rule) {
                Ok(Ok(found)) => return Ok(Ok(found)),
                Err(Halt::Stuck(_)) if self.claims[at].is_none() => {
                    first = Some(Err(Halt::Other(
                        "its rule and premises don't settle this judgement".to_owned(),
                    )));
                }
                Err(halt) => first = Some(Err(halt)),
                failed => first = first.or(Some(failed)),
            }
        }
        first.unwrap_or_else(|| wrong("no rule concludes this"))
    }

    fn by_rule(&mut self, at: usize, id: RuleId) -> Attempted {
        let (line, set) = (&self.lines[at], self.prover.set);
        let (rule, from) = (set.rule(id), line.from.iter().flatten());
        let from: Vec<usize> = from.map(|number| self.positions[number.as_str()]).collect();
        let cited: Vec<Cited> = from
            .iter()
            .filter_map(|&it| self.results[it].clone())
            .collect();
        let holes = line.from.len() - cited.len();
        let claim = self.claims[at]
            .as_ref()
            .map_or_else(Vec::new, |goal| goal.arguments.clone());
        let (main, mut lack, mut unfilled) = (main_premises(set, rule), None, None);
        // Lines may also stand behind a side condition, which is worked out all the same.
        let has_sides = rule.premises.len() > main.len();
        for (bindings, paired) in self.pairings(rule, &main, &claim, &cited, holes)? {
            let is_spare = |(i, line): (usize, &Cited)| {
                let is_it = |&other: &usize| other == i || cited[other].number == line.number;
                !paired.iter().flatten().any(is_it)
            };
            if !has_sides && cited.iter().enumerate().any(is_spare) {
                continue;
            }
            let steps = supplied(rule, &main, &paired, &cited);
            match complete(self.prover, id, &bindings, &steps)? {
                Ok(found) if holes == 0 || self.fills(&from, found.step, &steps) => {
                    return Ok(Ok(found));
                }
                Ok(found) => unfilled = unfilled.or(Some(found)),
                Err(lacking) => lack = lack.or(Some(lacking)),
            }
        }
        match (unfilled, lack) {
            (Some(found), _) => Ok(Ok(found)),
            (_, Some(lacking)) => wrong(lacking),
            _ => wrong(misfit::explain(self.prover, rule, &claim, &cited, holes)?),
        }
    }

    /// The stated steps that the search found for the premises of `step` that were not `supplied`.
    fn found_for(&mut self, step: StepId, supplied: &[Option<StepId>]) -> Vec<StepId> {
        let (set, engine) = (self.prover.set, self.prover.engine());
        let open = engine
            .step(step)
            .premises(set)
            .zip(supplied)
            .filter(|it| it.1.is_none());
        let (mut pending, mut found) = (
            Vec::from_iter(open.flat_map(|it| it.0.1).copied()),
            Vec::new(),
        );
        pending.reverse();
        while let Some(id) = pending.pop() {
            let (step, start) = (engine.step(id), pending.len());
            match set.judgement(step.warrant.judgement(set)).role {
                Role::Auxiliary => pending.extend(step.premises(set).flat_map(|it| it.1)),
                _ => found.push(id),
            }
            pending[start..].reverse();
        }
        found
    }

    /// Whether `step` fills the cited lines that are holes. If not they stay as they were, since
    /// another instance of the rule may.
    fn fills(&mut self, from: &[usize], step: StepId, supplied: &[Option<StepId>]) -> bool {
        let waiting = Vec::from_iter(from.iter().filter(|&&it| self.is_waiting(it)));
        if waiting.is_empty() {
            return true;
        }
        let before = (
            self.claims.clone(),
            self.results.clone(),
            self.remarks.clone(),
        );
        self.pass_up(from, step, supplied);
        let are_filled =
            (waiting.iter()).all(|&&it| matches!(self.remarks[it], Some(Remark::Fillable)));
        if !are_filled {
            (self.claims, self.results, self.remarks) = before;
        }
        are_filled
    }

    fn is_waiting(&self, line: usize) -> bool {
        self.claims[line].is_none() && self.results[line].is_none()
    }

    /// Gives the cited lines that are still holes their claims from what `step` rests on, and checks them.
    fn pass_up(&mut self, from: &[usize], step: StepId, supplied: &[Option<StepId>]) {
        let set = self.prover.set;
        let mut found = self.found_for(step, supplied);
        for &line in from {
            let (is_waiting, engine) = (self.is_waiting(line), self.prover.engine());
            let is_for_line = |&id: &StepId| {
                let step = engine.step(id);
                let judgement = step.warrant.judgement(set);
                match (&self.results[line], &self.lines[line].by) {
                    (Some(it), _) => {
                        it.judgement == judgement && *it.found.arguments == *step.conclusion
                    }
                    (_, By::Rule(name)) => (set.rules_meant(name).iter())
                        .any(|&it| set.rule(it).conclusion.judgement == judgement),
                    _ => true,
                }
            };
            let step = found
                .iter()
                .position(is_for_line)
                .map(|at| engine.step(found.remove(at)));
            if let Some(step) = step.filter(|_| is_waiting) {
                self.claims[line] = Some(Goal::of(step.warrant.judgement(set), step.conclusion));
                deep(|| self.check(line));
            }
        }
    }

    /// The ways to give each main premise a cited line, or one of the `holes`, and fit the claim.
    pub(super) fn pairings(
        &mut self,
        rule: &Rule,
        main: &[(usize, &Atom)],
        claim: &[Option<Term>],
        cited: &[Cited],
        holes: usize,
    ) -> Result<Vec<Pairing>, Halt> {
        let mut ways: Vec<Pairing> = vec![(smallvec![None; rule.variables.len()], Vec::new())];
        for (_, atom) in main {
            let mut longer = Vec::new();
            for (bindings, paired) in ways {
                let with = |line| [&paired[..], &[line]].concat();
                let mut lines: Vec<usize> = (0..cited.len())
                    .filter(|&i| cited[i].judgement == atom.judgement)
                    .collect();
                lines.sort_by_key(|&i| paired.contains(&Some(i)));
                for i in lines {
                    let (patterns, terms) =
                        (&atom.arguments[..], &known(&cited[i].found.arguments)[..]);
                    let fitting = matches(self.prover, rule, patterns, terms, &bindings)?;
                    longer.extend(
                        fitting
                            .into_iter()
                            .map(|bindings| (bindings, with(Some(i)))),
                    );
                }
                if paired.iter().filter(|line| line.is_none()).count() < holes {
                    longer.push((bindings, with(None)));
                }
            }
            longer.truncate(MOST_PAIRINGS);
            ways = longer;
        }
        let mut pairings = Vec::new();
        for (bindings, paired) in ways {
            let fitting = matches(
                self.prover,
                rule,
                &rule.conclusion.arguments,
                claim,
                &bindings,
            )?;
            pairings.extend(
                fitting
                    .into_iter()
                    .map(|bindings| (bindings, paired.clone())),
            );
        }
        Ok(pairings)
    }
}

/// For each premise of `rule`, the step of the line that is paired with it.
pub(super) fn supplied(
    rule: &Rule,
    main: &[(usize, &Atom)],
    paired: &[Option<usize>],
    cited: &[Cited],
) -> Vec<Option<StepId>> {
    let mut steps = vec![None; rule.premises.len()];
    for (&(premise, _), line) in main.iter().zip(paired) {
        steps[premise] = line.map(|i| cited[i].found.step);
    }
    steps
}

pub(in crate::driver) fn no_such_rule(set: &RuleSet, name: &str) -> Problem {
    let names = set.stated_rules().map(|id| set.rule(id).name.as_str());
    Problem {
        help: nearest(name, names).map(|near| format!("is ({near}) meant?")),
        ..Problem::unusable(format!("there is no rule ({name})"))
    }
}
