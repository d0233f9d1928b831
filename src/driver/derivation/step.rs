//! One step of a derivation, as the views show it.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Derivation, RuleRef, TermRef};
use crate::language::Variable;
use crate::logic::kernel::{Step, Warrant};
use crate::views::{Ground, Node};

/// A step of a [`Derivation`]: a use of a rule, a fact, or a side condition. It prints as its judgement.
///
/// A step that is needed twice is one step, which `==` and hashing tell. So a walk that goes into every
/// premise can take exponential time; [`Derivation::steps`] visits each once.
///
/// ```
/// let outcome = gentzen::Rules::load("naturals")?.goal("s(z) + z = ?k")?.ask();
/// let derivation = outcome.derivation().unwrap();
/// let step = derivation.root();
/// assert_eq!(step.rule().unwrap().conclusion(), "s(n) + m = s(k)");
/// assert_eq!(step.value("n").unwrap().to_string(), "z");
/// assert_eq!(step.premises()[0].to_string(), "z + z = z");
/// # Ok::<(), gentzen::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct StepRef<'a> {
    derivation: &'a Derivation,
    pub(super) node: Node,
}

impl<'a> StepRef<'a> {
    pub(super) fn new(derivation: &'a Derivation, node: Node) -> Self {
        StepRef { derivation, node }
    }

    /// The kernel's step, unless this is a side condition.
    fn checked(self) -> Option<Step<'a>> {
        match self.node {
            Node::Step(id) => Some(self.derivation.theorem.derivation().step(id)),
            Node::Side(..) => None,
        }
    }

    /// The rule that it uses. A fact and a side condition have none.
    pub fn rule(self) -> Option<RuleRef<'a>> {
        match self.derivation.nodes().ground(self.node) {
            Ground::Rule(id) => Some(RuleRef::new(&self.derivation.grounds.rules.set, id)),
            Ground::Other(_) => None,
        }
    }

    /// Why it holds: `rule`, or a word such as `assumed`, `built in` or `refuted`, as in JSON's `by`.
    pub fn by(self) -> &'static str {
        match self.derivation.nodes().ground(self.node) {
            Ground::Rule(_) => "rule",
            Ground::Other(word) => word,
        }
    }

    /// The steps that it rests on, in the order of its rule.
    pub fn premises(self) -> Vec<StepRef<'a>> {
        let nodes = self.derivation.nodes().children(self.node).into_iter();
        nodes.map(|node| StepRef { node, ..self }).collect()
    }

    /// Its judgement as declared, such as `n + n = n`. A side condition has none.
    pub fn judgement(self) -> Option<&'a str> {
        let set = &self.derivation.grounds.rules.set;
        Some(&set.judgement(self.checked()?.warrant.judgement(&**set)).key)
    }

    /// The term at each position of that judgement.
    pub fn arguments(self) -> Vec<TermRef<'a>> {
        let (grounds, Some(step)) = (&*self.derivation.grounds, self.checked()) else {
            return Vec::new();
        };
        let set = &grounds.rules.set;
        let sorts = &set.judgement(step.warrant.judgement(&**set)).sorts;
        let sorted = step.conclusion.iter().zip(sorts);
        Vec::from_iter(sorted.map(|(&term, &sort)| TermRef::new(grounds, term, sort)))
    }

    /// Each metavariable of its rule, with the term that it stands for here.
    pub fn values(self) -> Vec<(&'a str, TermRef<'a>)> {
        let (grounds, step) = (&*self.derivation.grounds, self.checked());
        let Some((Warrant::Rule(id), values)) = step.map(|it| (it.warrant, it.values)) else {
            return Vec::new();
        };
        let named = |(variable, &term): (&'a Variable, _)| {
            (
                variable.name.as_str(),
                TermRef::new(grounds, term, variable.sort),
            )
        };
        let pairs = grounds.rules.set.rule(id).variables.iter().zip(values);
        pairs.filter(|it| it.0.is_shown()).map(named).collect()
    }

    /// The term that one metavariable of its rule stands for.
    pub fn value(self, name: &str) -> Option<TermRef<'a>> {
        Some(self.values().into_iter().find(|it| it.0 == name)?.1)
    }
}

impl PartialEq for StepRef<'_> {
    fn eq(&self, other: &Self) -> bool {
        let is_alike = std::ptr::eq(&*self.derivation.theorem, &*other.derivation.theorem);
        is_alike && self.node == other.node
    }
}

impl Eq for StepRef<'_> {}

impl Hash for StepRef<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}

impl fmt::Display for StepRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nodes = self.derivation.nodes();
        f.pad(&nodes.text(self.node, &nodes.scene.printer()))
    }
}

impl fmt::Debug for StepRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StepRef").field(&self.to_string()).finish()
    }
}
