//! What depends on what, and the refusal of recursion through `not`.

use petgraph::Directed;
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graphmap::GraphMap;
use petgraph::visit::{Dfs, Reversed, Walker};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Atom, JudgementId, Pattern, Role, Rule, RuleSet};
use crate::base::{InputError, Problem};

/// An edge from each judgement to those that the premises of its rules ask about.
pub(crate) struct Dependencies {
    graph: GraphMap<JudgementId, (), Directed, FxBuildHasher>,
    /// Judgements that depend on each other share a number.
    component: Vec<usize>,
}

impl Dependencies {
    pub(crate) fn of(set: &RuleSet) -> Self {
        let mut graph = GraphMap::with_capacity(set.signature.judgements.len(), set.rules.len());
        for id in set.signature.judgement_ids() {
            graph.add_node(id);
            for premise in set
                .judgement(id)
                .rules
                .iter()
                .flat_map(|&rule| &set.rule(rule).premises)
            {
                if let Some((atom, _)) = premise.dependency() {
                    graph.add_edge(id, atom.judgement, ());
                }
            }
        }
        let mut component = vec![0; graph.node_count()];
        for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            members
                .into_iter()
                .for_each(|id| component[id.0 as usize] = number);
        }
        Dependencies { graph, component }
    }

    pub(crate) fn are_mutual(&self, one: JudgementId, other: JudgementId) -> bool {
        self.component[one.0 as usize] == self.component[other.0 as usize]
    }

    /// `id` and all that it depends on.
    pub(crate) fn below(&self, id: JudgementId) -> FxHashSet<JudgementId> {
        Dfs::new(&self.graph, id).iter(&self.graph).collect()
    }

    /// `ids` and all that depend on any of them.
    pub(crate) fn above(&self, ids: Vec<JudgementId>) -> FxHashSet<JudgementId> {
        let mut search = Dfs::empty(&self.graph);
        search.stack = ids;
        search.iter(Reversed(&self.graph)).collect()
    }
}

/// Whether `atom` asks about a proper part of a constructed term that the conclusion is given.
///
/// Such a `not` may recurse, as that for a pattern with an exception does. The engine and the kernel each refuse a
/// goal that does come to rest on its own negation.
fn descends(set: &RuleSet, rule: &Rule, atom: &Atom) -> bool {
    let modes = &set.judgement(rule.conclusion.judgement).modes;
    let is_inside = |whole: &Pattern, part: &Pattern| matches!((whole, part), (Pattern::Construct(..), Pattern::Var(var)) if !whole.all_variables(|other| other != *var));
    let shrinks = |mode: &super::Mode| {
        mode.inputs(&rule.conclusion.arguments)
            .any(|whole| atom.arguments.iter().any(|part| is_inside(whole, part)))
    };
    !modes.is_empty() && modes.iter().all(shrinks)
}

/// Whether a negated premise leads back to `head` only through the functions that are applied in it, as
/// `f(n - 1) ≠ 0` does in a rule for `f`. Here too, a goal that rests on its own negation is undecided.
fn only_applies(
    set: &RuleSet,
    dependencies: &Dependencies,
    head: JudgementId,
    atom: &Atom,
) -> bool {
    let negated = set.judgement(atom.judgement);
    let premises = negated.rules.iter().flat_map(|&id| &set.rule(id).premises);
    let mut asked = premises.filter_map(|premise| Some(premise.dependency()?.0.judgement));
    negated.role == Role::Auxiliary
        && set.definitions.as_ref().is_none_or(|it| !it.defines(head))
        && asked.all(|it| {
            set.judgement(it).role == Role::Function || !dependencies.are_mutual(head, it)
        })
}

pub(super) fn check(set: &RuleSet) -> Result<(), InputError> {
    let dependencies = Dependencies::of(set);
    let in_force = set
        .signature
        .judgements
        .iter()
        .flat_map(|judgement| &judgement.rules);
    for rule in in_force.map(|&id| set.rule(id)) {
        let head = rule.conclusion.judgement;
        let mut negated = rule
            .premises
            .iter()
            .filter_map(|premise| premise.dependency().filter(|edge| edge.1));
        let Some((atom, _)) = negated.find(|(atom, _)| {
            dependencies.are_mutual(head, atom.judgement)
                && !descends(set, rule, atom)
                && !only_applies(set, &dependencies, head, atom)
        }) else {
            continue;
        };
        let back = astar(
            &dependencies.graph,
            atom.judgement,
            |id| id == head,
            |_| 1,
            |_| 0,
        );
        let path = back.map(|(_, path)| path).unwrap_or_default();
        let stated = path
            .iter()
            .map(|&id| set.judgement(id))
            .filter(|judgement| judgement.role != Role::Auxiliary);
        let cycle: Vec<String> = stated
            .map(|judgement| format!("`{}`", judgement.key))
            .collect();
        let first = cycle.last().cloned().unwrap_or_default();
        let message = format!(
            "rule ({}) recurses through `not`: {first} needs not {}",
            rule.name,
            cycle.join(", which needs ")
        );
        let help = "what is negated must be settled first: it can't depend on the conclusion, unless it is \
                    about a proper part of a term that the conclusion is given";
        return Err(set.report(&rule.origin, Problem::unusable(message).with_help(help)));
    }
    Ok(())
}
