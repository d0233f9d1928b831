//! A failure tree as a reader sees it, in no format yet: its lines in order, each with its depth.

mod figure;

pub(crate) mod text;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::nodes::{Ground, Node, Nodes};
use crate::base::deep;
use crate::language::RuleName;
use crate::language::Scene;
use crate::language::{Role, RuleId};
use crate::logic::kernel::{StepId, Theorem};
use crate::search::explain::premise_text;
use crate::search::explain::{Cause, Complaint, FailureId, Failures, Reason};
pub(crate) use figure::figure;

/// How many lines of a long best path are kept at its start and at its end.
const KEPT: (usize, usize) = (4, 9);
/// How many other answers a goal lists.
const INSTEAD: usize = 3;
/// How many lines of a negated premise's derivation are shown: by default, and with everything.
const DERIVED: (usize, usize) = (5, 200);

/// A node of the tree. Its parent is the last line before it that is less deep, or else the goal.
#[derive(Serialize)]
pub(crate) struct Line {
    /// 1 for a child of the goal.
    pub(crate) depth: usize,
    pub(crate) kind: Kind,
    #[serde(flatten)]
    pub(crate) rule: Option<RuleName>,
    #[serde(skip)]
    rule_id: Option<RuleId>,
    /// A premise or a judgement with its values, or a remark.
    pub(crate) text: String,
    /// How many other rules fit the same goal and are not shown.
    pub(crate) hidden: usize,
    pub(crate) is_best: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    /// The rule fails at this premise. With no rule, it is a part of the premise above.
    Fails,
    /// A hint kept the rule from being tried.
    Cut,
    /// This is derivable in place of the goal above.
    Instead,
    /// A step in the derivation of what a `not` forbids.
    Holds,
    Remark,
}

impl Line {
    /// Whether a term in it is cut short.
    pub(crate) fn is_crowded(&self) -> bool {
        self.kind != Kind::Remark && self.text.contains('…')
    }

    /// The line in words.
    pub(crate) fn caption(&self) -> String {
        let (text, rule) = (&self.text, self.rule.as_ref());
        let rule = rule.map_or_else(String::new, |name| format!("({}) ", name.rule));
        let caption = match self.kind {
            Kind::Fails => format!("{rule}fails at {text}"),
            Kind::Cut => format!("{rule}is not tried: {text}"),
            Kind::Instead => format!("derivable instead: {text}"),
            Kind::Holds => format!("holds: {text}   {rule}").trim_end().to_owned(),
            Kind::Remark => text.clone(),
        };
        match self.hidden {
            0 => caption,
            hidden => format!("{caption}   [+{hidden} more]"),
        }
    }
}

/// The best path, or with `everything` each rule that fits each goal. The best path ends in the words of
/// `ending`, the error that it leads to, and then leaves out that the search went no further.
pub(crate) fn lines(
    scene: Scene,
    failures: &Failures,
    everything: bool,
    ending: Option<&Complaint>,
) -> Vec<Line> {
    let mut walk = Walk {
        scene,
        failures,
        everything,
        seen: FxHashSet::default(),
        skipped: 0..0,
        met: 0,
        lines: Vec::new(),
    };
    let length = failures.best_path().filter(|it| walk.has_line(it)).count();
    if !everything && length > KEPT.0 + KEPT.1 + 1 {
        walk.skipped = KEPT.0..length - KEPT.1;
    }
    walk.goal(0, 1, true);
    if let Some(complaint) = ending.filter(|_| !everything) {
        walk.lines.pop_if(|line| line.kind == Kind::Cut);
        let depth = walk.lines.last().map_or(0, |line| line.depth) + 1;
        let text = format!("because {}", complaint.error.message);
        walk.add(
            Level {
                depth,
                is_best: true,
            },
            Kind::Remark,
            text,
        );
    }
    walk.lines
}

struct Walk<'a> {
    scene: Scene<'a>,
    failures: &'a Failures,
    everything: bool,
    seen: FxHashSet<FailureId>,
    /// The lines of the best path that are left out, and how many of them all have been met.
    skipped: std::ops::Range<usize>,
    met: usize,
    lines: Vec<Line>,
}

/// Where in the tree the next line goes.
#[derive(Clone, Copy)]
struct Level {
    depth: usize,
    /// Whether it is on the best path.
    is_best: bool,
}

impl Walk<'_> {
    fn add(&mut self, Level { depth, is_best }: Level, kind: Kind, text: String) -> &mut Line {
        let at = self.lines.len();
        self.lines.push(Line {
            depth,
            kind,
            rule: None,
            rule_id: None,
            text,
            hidden: 0,
            is_best,
        });
        &mut self.lines[at]
    }

    /// One of the loader's own rules that fails at another has nothing to show.
    fn has_line(&self, reason: &Reason) -> bool {
        let set = self.scene.set;
        let is_folded = |judgement| set.judgement(judgement).role == Role::Auxiliary;
        let below = self.failures.below(reason);
        !(is_folded(set.rule(reason.attempt.rule).conclusion.judgement)
            && reason.member.is_none()
            && below.is_some_and(|goal| is_folded(goal.judgement)))
    }

    fn goal(&mut self, id: FailureId, depth: usize, is_best: bool) {
        let (goal, at) = (&self.failures.goals[id], Level { depth, is_best });
        if !self.seen.insert(id) && !goal.reasons.is_empty() {
            self.add(at, Kind::Remark, "as above".to_owned());
            return;
        }
        let is_folded = self.scene.set.judgement(goal.judgement).role == Role::Auxiliary;
        for row in goal.instead.iter().take(INSTEAD).filter(|_| !is_folded) {
            let text = self.scene.printer().judgement(goal.judgement, row);
            self.add(at, Kind::Instead, text);
        }
        if goal.reasons.is_empty() && goal.instead.is_empty() {
            let remark = match self
                .scene
                .set
                .signature
                .plumbing
                .walks
                .contains_key(&goal.judgement)
            {
                true => "the lists differ in length, or an item is not of this form",
                false => "no rule or fact fits this",
            };
            self.add(at, Kind::Remark, remark.to_owned());
        }
        let shown = if self.everything {
            goal.reasons.len()
        } else {
            1
        };
        for (i, reason) in goal.reasons.iter().take(shown).enumerate() {
            let hidden = goal.reasons.len() - shown;
            deep(|| {
                self.reason(
                    reason,
                    Level {
                        depth,
                        is_best: is_best && i == 0,
                    },
                    hidden,
                )
            });
        }
    }

    fn reason(&mut self, reason: &Reason, Level { mut depth, is_best }: Level, hidden: usize) {
        let rule = self.scene.set.rule(reason.attempt.rule);
        if self.has_line(reason) {
            if !self.skipped.contains(&self.met) {
                let is_stated =
                    self.scene.set.judgement(rule.conclusion.judgement).role != Role::Auxiliary;
                let kind = match reason.cause {
                    Cause::Hint => Kind::Cut,
                    _ => Kind::Fails,
                };
                let line = self.add(
                    Level { depth, is_best },
                    kind,
                    premise_text(self.scene, reason),
                );
                (line.rule, line.hidden) = (is_stated.then(|| rule.into()), hidden);
                line.rule_id = is_stated.then_some(reason.attempt.rule);
                depth += 1;
            } else if self.met == self.skipped.start {
                let text = format!("… {} steps; --all-failures shows them", self.skipped.len());
                self.add(Level { depth, is_best }, Kind::Remark, text);
                depth += 1;
            }
            self.met += 1;
        }
        let remark = match reason.cause {
            Cause::Goal(id) => return self.goal(id, depth, is_best),
            Cause::Holds(Some(step)) => return self.derivation(step, Level { depth, is_best }),
            Cause::Circular => "which is a goal further up",
            Cause::Unexplored => "not looked into: the explanation reached its limit",
            Cause::Hint | Cause::False | Cause::Holds(None) => return,
        };
        self.add(Level { depth, is_best }, Kind::Remark, remark.to_owned());
    }

    fn derivation(&mut self, step: StepId, Level { depth, is_best }: Level) {
        let Some(derivation) = self.failures.theorems.get(&step).map(Theorem::derivation) else {
            return;
        };
        let (scene, most) = (
            self.scene,
            if self.everything {
                DERIVED.1
            } else {
                DERIVED.0
            },
        );
        let nodes = Nodes { scene, derivation };
        let root = derivation.len() as StepId - 1;
        let judgement = derivation.step(root).warrant.judgement(scene.set);
        let below = |node, depth| {
            nodes
                .children(node)
                .into_iter()
                .rev()
                .map(move |it| (it, depth))
        };
        let mut pending: Vec<_> = match scene.set.judgement(judgement).role {
            Role::Auxiliary => below(Node::Step(root), depth).collect(),
            _ => vec![(Node::Step(root), depth)],
        };
        for _ in 0..most {
            let Some((node, depth)) = pending.pop() else {
                return;
            };
            let text = nodes.text(node, &scene.printer());
            let line = self.add(Level { depth, is_best }, Kind::Holds, text);
            if let Ground::Rule(rule) = nodes.ground(node) {
                (line.rule, line.rule_id) = (Some(scene.set.rule(rule).into()), Some(rule));
            }
            pending.extend(below(node, depth + 1));
        }
        if let Some(&(_, depth)) = pending.last() {
            self.add(Level { depth, is_best }, Kind::Remark, "…".to_owned());
        }
    }
}
