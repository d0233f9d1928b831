//! A derivation as a reader sees it: premises as written, with the loader's own rules folded away.

use smallvec::SmallVec;

use crate::language::Scene;
use crate::language::notation::Printer;
use crate::language::{JudgementId, Pattern, Piece, Premise, Role, Rule, RuleId, SortId};
use crate::logic::kernel::{StepId, StepList, Warrant};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Step(StepId),
    /// A written premise of a step that is not itself a step: a `not`, say, or a built-in.
    Side(StepId, usize),
}

/// Why a node holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ground {
    Rule(RuleId),
    /// In a word or two, such as "assumed".
    Other(&'static str),
}

#[derive(Clone, Copy)]
pub(crate) struct Nodes<'a> {
    pub(crate) scene: Scene<'a>,
    pub(crate) derivation: &'a StepList,
}

impl<'a> Nodes<'a> {
    fn rule(&self, id: StepId) -> Option<&'a Rule> {
        match self.derivation.warrant(id) {
            Warrant::Rule(rule) => Some(self.scene.set.rule(rule)),
            Warrant::Assumed(_) => None,
        }
    }

    fn is_folded(&self, id: StepId) -> bool {
        let set = self.scene.set;
        set.judgement(self.derivation.warrant(id).judgement(set))
            .role
            == Role::Auxiliary
    }

    pub(crate) fn root(&self) -> Node {
        let last = self.derivation.len() as StepId - 1;
        match self.rule(last) {
            Some(rule) if self.is_folded(last) && rule.written_premises.len() == 1 => {
                match self.children(Node::Step(last))[..] {
                    [only] => only,
                    _ => Node::Side(last, 0),
                }
            }
            _ => Node::Step(last),
        }
    }

    pub(crate) fn text(&self, node: Node, printer: &Printer) -> String {
        let (Node::Step(id) | Node::Side(id, _)) = node;
        let step = self.derivation.step(id);
        match (node, self.rule(id)) {
            (Node::Side(_, at), Some(rule)) => {
                let value = |var: usize| (!rule.variables[var].local).then_some(step.values[var]);
                printer.fragments(rule, &rule.written_premises[at].fragments, value)
            }
            _ => printer.judgement(step.warrant.judgement(self.scene.set), step.conclusion),
        }
    }

    /// The premises that the loader has made of a side condition.
    fn side(&self, node: Node) -> Option<(&'a Rule, &'a [Premise])> {
        let Node::Side(id, at) = node else {
            return None;
        };
        let rule = self.rule(id)?;
        Some((
            rule,
            &rule.premises[rule.written_premises[at].premises.clone()],
        ))
    }

    /// What a step concludes, or what a side condition asks or denies.
    pub(crate) fn judgement(&self, node: Node) -> Option<JudgementId> {
        match (node, self.side(node).and_then(|it| it.1.last())) {
            (Node::Step(id), _) => Some(self.derivation.warrant(id).judgement(self.scene.set)),
            (_, Some(Premise::Holds(atom) | Premise::Not(atom))) => Some(atom.judgement),
            _ => None,
        }
    }

    /// Whether it is an equation that only repeats the one step that it rests on, as `f(a) = b` does.
    pub(crate) fn is_echo(&self, node: Node) -> bool {
        matches!(self.side(node), Some((_, [Premise::Holds(call), Premise::Equal(..)]))
            if matches!(self.scene.set.judgement(call.judgement), it if !it.is_builtin() && it.role != Role::Auxiliary))
    }

    /// A side condition with the results of its functions in their place, if it shows none of them as written.
    pub(crate) fn evaluated(&self, node: Node, written: &str, printer: &Printer) -> Option<String> {
        let (Node::Step(id) | Node::Side(id, _), (rule, premises)) = (node, self.side(node)?);
        let values = self.derivation.step(id).values;
        let is_result = |pattern: &Pattern| matches!(*pattern, Pattern::Var(var) if rule.variables[var].name.starts_with('%'));
        let value = |pattern: &Pattern| match *pattern {
            Pattern::Var(var) if !rule.variables[var].local => {
                Some((values[var], rule.variables[var].sort))
            }
            Pattern::Ground(term) => Some((term, SortId::ANY)),
            _ => None,
        };
        // A result that has a name says no more than the call does.
        let shows = |pattern: &Pattern| {
            is_result(pattern)
                && value(pattern).is_some_and(|(term, sort)| !printer.has_name(term, sort))
        };
        let is_written = |judgement: JudgementId| {
            let mut pieces = self.scene.set.judgement(judgement).notation.pieces.iter();
            pieces
                .all(|piece| !matches!(piece, Piece::Symbol(it) if !written.contains(it.as_str())))
        };
        match premises.last()? {
            Premise::Holds(atom)
                if self.scene.set.judgement(atom.judgement).is_builtin()
                    && is_written(atom.judgement)
                    && atom.arguments.iter().any(shows)
                    && atom.arguments.iter().all(|it| shows(it) || !is_result(it)) =>
            {
                let arguments: Option<Vec<_>> =
                    atom.arguments.iter().map(|it| Some(value(it)?.0)).collect();
                Some(printer.judgement(atom.judgement, &arguments?))
            }
            Premise::Equal(left, right) if shows(left) && shows(right) => {
                let (term, sort) = value(left)?;
                Some(format!("{0} = {0}", printer.term(term, sort)))
            }
            _ => None,
        }
    }

    pub(crate) fn ground(&self, node: Node) -> Ground {
        let (Node::Step(id) | Node::Side(id, _)) = node;
        let (rule, at) = match (self.derivation.warrant(id), node) {
            (Warrant::Assumed(_), _) => return Ground::Other("assumed"),
            (Warrant::Rule(rule), Node::Step(_)) => return Ground::Rule(rule),
            (Warrant::Rule(rule), Node::Side(_, at)) => (self.scene.set.rule(rule), at),
        };
        Ground::Other(
            match rule.premises[rule.written_premises[at].premises.clone()].last() {
                Some(Premise::Holds(atom))
                    if self.scene.set.judgement(atom.judgement).is_builtin()
                        || self
                            .scene
                            .set
                            .signature
                            .plumbing
                            .written
                            .contains_key(&atom.judgement) =>
                {
                    "built in"
                }
                Some(Premise::Equal(..)) => "equal",
                Some(Premise::Not(_)) => "refuted",
                Some(Premise::ForAll { .. }) => "for all",
                Some(Premise::Select { .. } | Premise::Collect { .. }) => "comprehension",
                Some(Premise::Holds(_)) | None => "holds",
            },
        )
    }

    /// The nodes that `node` rests on, in the order of its rule.
    pub(crate) fn children(&self, node: Node) -> Vec<Node> {
        let mut children = Vec::new();
        self.add_children(node, &mut children);
        children
    }

    fn add_children(&self, node: Node, children: &mut Vec<Node>) {
        let (Node::Step(id) | Node::Side(id, _)) = node;
        let Some(rule) = self.rule(id) else { return };
        let mut cited = SmallVec::<[&[StepId]; 8]>::new();
        let premises = self.derivation.step(id).premises(self.scene.set);
        premises.for_each(|(_, steps)| cited.push(steps));
        if let Node::Side(_, at) = node {
            return self.unfold(&cited[rule.written_premises[at].premises.clone()], children);
        }
        let mut done = 0;
        for (at, written) in rule.written_premises.iter().enumerate() {
            done = written.premises.end;
            let premises = &rule.premises[written.premises.clone()];
            match (premises.last(), cited[written.premises.clone()].last()) {
                (Some(Premise::Holds(_)), Some(&&[step])) if !self.is_folded(step) => {
                    self.unfold(&cited[written.premises.clone()], children)
                }
                // Premises with dots stand as their instances do on paper.
                (Some(Premise::Holds(atom)), _)
                    if self
                        .scene
                        .set
                        .signature
                        .plumbing
                        .walks
                        .contains_key(&atom.judgement)
                        && !self.is_folded(id) =>
                {
                    self.unfold(&cited[written.premises.clone()], children)
                }
                _ => children.push(Node::Side(id, at)),
            }
        }
        self.unfold(&cited[done..], children);
    }

    /// How many nodes the root leads to, and the number of each: from 1, and after those that it rests on.
    pub(crate) fn numbers(&self) -> (usize, impl Fn(Node) -> usize + use<>) {
        // The numbers of a step and of its side conditions stand together, from the step's start.
        let (mut starts, mut size) = (Vec::with_capacity(self.derivation.len()), 0);
        for id in 0..self.derivation.len() as StepId {
            starts.push(size as u32);
            size += 1 + self.rule(id).map_or(0, |rule| rule.written_premises.len());
        }
        let slot = move |node| match node {
            Node::Step(id) => starts[id as usize] as usize,
            Node::Side(id, at) => starts[id as usize] as usize + 1 + at,
        };
        let (mut numbers, mut count) = (vec![0u32; size], 0);
        let (mut pending, mut children) = (vec![(self.root(), false)], Vec::new());
        while let Some((node, is_entered)) = pending.pop() {
            if is_entered {
                count += 1;
                numbers[slot(node)] = count;
            } else if numbers[slot(node)] == 0 {
                pending.push((node, true));
                self.add_children(node, &mut children);
                pending.extend(children.drain(..).rev().map(|it| (it, false)));
            }
        }
        (count as usize, move |node| numbers[slot(node)] as usize)
    }

    /// Adds the cited steps, each folded one replaced by those that it cites.
    fn unfold(&self, cited: &[&[StepId]], nodes: &mut Vec<Node>) {
        let (set, mut pending) = (self.scene.set, Vec::new());
        let (mut lists, mut list) = (cited.iter(), [].iter());
        loop {
            let Some(id) = pending.pop().or_else(|| list.next().copied()) else {
                let Some(next) = lists.next() else { return };
                list = next.iter();
                continue;
            };
            match set.judgement(self.derivation.warrant(id).judgement(set)) {
                judgement if judgement.is_index => {}
                judgement if judgement.role == Role::Auxiliary => {
                    let (start, premises) = (pending.len(), self.derivation.step(id).premises(set));
                    pending.extend(premises.flat_map(|(_, cited)| cited));
                    pending[start..].reverse();
                }
                _ => nodes.push(Node::Step(id)),
            }
        }
    }
}
