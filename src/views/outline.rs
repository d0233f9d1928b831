//! A derivation as a reader sees it: premises as written, with the loader's own rules folded away.

use crate::language::Scene;
use crate::language::notation::Printer;
use crate::language::{Premise, Role, Rule, RuleId};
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
pub(crate) struct Outline<'a> {
    pub(crate) scene: Scene<'a>,
    pub(crate) derivation: &'a StepList,
}

impl<'a> Outline<'a> {
    fn rule(&self, id: StepId) -> Option<&'a Rule> {
        match self.derivation.step(id).warrant {
            Warrant::Rule(rule) => Some(self.scene.set.rule(rule)),
            Warrant::Assumed(_) => None,
        }
    }

    fn is_folded(&self, id: StepId) -> bool {
        let set = self.scene.set;
        set.judgement(self.derivation.step(id).warrant.judgement(set))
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

    pub(crate) fn ground(&self, node: Node) -> Ground {
        let (Node::Step(id) | Node::Side(id, _)) = node;
        let (rule, at) = match (self.derivation.step(id).warrant, node) {
            (Warrant::Assumed(_), _) => return Ground::Other("assumed"),
            (Warrant::Rule(rule), Node::Step(_)) => return Ground::Rule(rule),
            (Warrant::Rule(rule), Node::Side(_, at)) => (self.scene.set.rule(rule), at),
        };
        Ground::Other(
            match rule.premises[rule.written_premises[at].premises.clone()].last() {
                Some(Premise::Holds(atom))
                    if self.scene.set.judgement(atom.judgement).is_builtin() =>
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
        let (Node::Step(id) | Node::Side(id, _)) = node;
        let Some(rule) = self.rule(id) else {
            return Vec::new();
        };
        let cited: Vec<&[StepId]> = self
            .derivation
            .step(id)
            .premises(self.scene.set)
            .map(|(_, cited)| cited)
            .collect();
        let mut children = Vec::new();
        if let Node::Side(_, at) = node {
            self.unfold(
                &cited[rule.written_premises[at].premises.clone()],
                &mut children,
            );
            return children;
        }
        let mut done = 0;
        for (at, written) in rule.written_premises.iter().enumerate() {
            done = written.premises.end;
            let premises = &rule.premises[written.premises.clone()];
            match (premises.last(), cited[written.premises.clone()].last()) {
                (Some(Premise::Holds(_)), Some(&&[step])) if !self.is_folded(step) => {
                    self.unfold(&cited[written.premises.clone()], &mut children)
                }
                _ => children.push(Node::Side(id, at)),
            }
        }
        self.unfold(&cited[done..], &mut children);
        children
    }

    /// Adds the cited steps, each folded one replaced by those that it cites.
    fn unfold(&self, cited: &[&[StepId]], nodes: &mut Vec<Node>) {
        let mut pending: Vec<StepId> = cited.concat();
        pending.reverse();
        while let Some(id) = pending.pop() {
            let set = self.scene.set;
            if set
                .judgement(self.derivation.step(id).warrant.judgement(set))
                .is_index
            {
                continue;
            }
            if self.is_folded(id) {
                let start = pending.len();
                pending.extend(
                    self.derivation
                        .step(id)
                        .premises(self.scene.set)
                        .flat_map(|(_, cited)| cited),
                );
                pending[start..].reverse();
            } else {
                nodes.push(Node::Step(id));
            }
        }
    }
}
