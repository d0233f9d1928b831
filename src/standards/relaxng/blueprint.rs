//! A grammar as a blueprint for drafting documents.

use super::datatype_use::{datatype, plain_datatype};
use super::grammar::{Grammar, NameClass, NameClassId, PatternId, PatternKind};
use crate::base::{InputLimits, deep};
use crate::standards::xml::Name;
use crate::standards::xml::sample::{
    Blueprint, ElementPlan, Node, NodeId, OTHER_NAMESPACE, made_up_name,
};

pub(super) fn of(grammar: &Grammar) -> Blueprint {
    let mut blueprint = Blueprint::new(&grammar.sources);
    // Each name of a define has a plan.
    let mut plans = Vec::new();
    for define in &grammar.defines {
        let (first, names) = (blueprint.elements.len(), names(grammar, define.name_class));
        (blueprint.elements).extend(names.into_iter().map(|(name, is_made_up)| ElementPlan {
            name,
            is_made_up,
            content: NodeId::default(),
        }));
        plans.push(first..blueprint.elements.len());
    }
    let mut builder = Builder {
        grammar,
        plans,
        nodes: vec![None; grammar.patterns.len()],
        blueprint,
    };
    for (at, define) in grammar.defines.iter().enumerate() {
        let content = builder.node(define.content);
        let plans = &mut builder.blueprint.elements[builder.plans[at].clone()];
        plans.iter_mut().for_each(|plan| plan.content = content);
    }
    builder.blueprint.start = builder.node(grammar.start);
    builder.blueprint
}

struct Builder<'a> {
    grammar: &'a Grammar,
    /// By define.
    plans: Vec<std::ops::Range<usize>>,
    /// By pattern, for those that are done.
    nodes: Vec<Option<NodeId>>,
    blueprint: Blueprint,
}

impl Builder<'_> {
    fn node(&mut self, pattern: PatternId) -> NodeId {
        let node = self.nodes[pattern.0].unwrap_or_else(|| deep(|| self.build(pattern)));
        *self.nodes[pattern.0].insert(node)
    }

    fn build(&mut self, pattern: PatternId) -> NodeId {
        let grammar = self.grammar;
        let is_empty = |pattern: PatternId| matches!(grammar[pattern].kind, PatternKind::Empty);
        let node = match &grammar[pattern].kind {
            PatternKind::Empty => Node::Sequence(Vec::new()),
            PatternKind::NotAllowed => Node::Choice(Vec::new()),
            PatternKind::Text => Node::Text,
            PatternKind::Data(data, except) => {
                let size = InputLimits::default().pattern_size;
                match datatype(&data.library, &data.type_name, &data.params, size) {
                    Ok(datatype) => Node::Value(datatype, except.map(|it| self.node(it))),
                    Err(_) => Node::Text,
                }
            }
            PatternKind::Value(value) => {
                let datatype = plain_datatype(&value.library, &value.type_name).ok();
                let meant = datatype.and_then(|it| it.parse(&value.text, &**value).ok());
                return self.blueprint.literal(meant.as_ref(), &value.text);
            }
            &PatternKind::List(items) => Node::List(self.node(items)),
            &PatternKind::Attribute(class, value) => {
                let names = names(grammar, class).into_iter().map(|it| it.0);
                Node::Attribute(names.collect(), self.node(value))
            }
            PatternKind::Ref(define) => {
                let plans = self.plans[define.0].clone();
                match Vec::from_iter(plans.map(|it| self.blueprint.add(Node::Element(it)))) {
                    only if only.len() == 1 => return only[0],
                    all => Node::Choice(all),
                }
            }
            &PatternKind::OneOrMore(body) => {
                let body = self.node(body);
                return self.blueprint.repeat(body, 1, None);
            }
            &PatternKind::Choice(left, right) if is_empty(left) || is_empty(right) => {
                let other = if is_empty(left) { right } else { left };
                let (body, max) = match grammar[other].kind {
                    PatternKind::OneOrMore(body) => (self.node(body), None),
                    _ => (self.node(other), Some(1)),
                };
                return self.blueprint.repeat(body, 0, max);
            }
            &PatternKind::Choice(left, right) => Node::Choice(self.pair(left, right)),
            &PatternKind::Group(left, right) => Node::Sequence(self.pair(left, right)),
            &PatternKind::Interleave(left, right) => Node::Interleave(self.pair(left, right)),
        };
        self.blueprint.add(node)
    }

    fn pair(&mut self, left: PatternId, right: PatternId) -> Vec<NodeId> {
        vec![self.node(left), self.node(right)]
    }
}

/// The names that a class lists, and one for each wildcard in it, each with whether it is made up.
fn names(grammar: &Grammar, class: NameClassId) -> Vec<(Name, bool)> {
    let (mut found, mut pending) = (Vec::new(), vec![class]);
    while let Some(class) = pending.pop() {
        let namespaces = match &grammar[class] {
            NameClass::Name(name) => {
                found.push((name.clone(), false));
                continue;
            }
            NameClass::Choice(left, right) => {
                pending.extend([right, left]);
                continue;
            }
            NameClass::AnyName(_) => vec![OTHER_NAMESPACE, ""],
            NameClass::NsName(namespace, _) => vec![&**namespace],
        };
        let mut names = namespaces.into_iter().map(made_up_name);
        found.extend(
            names
                .find(|it| has(grammar, class, it))
                .map(|it| (it, true)),
        );
    }
    found
}

fn has(grammar: &Grammar, class: NameClassId, name: &Name) -> bool {
    let excepts = |except: &Option<_>| except.is_some_and(|it| has(grammar, it, name));
    deep(|| match &grammar[class] {
        NameClass::Name(listed) => listed == name,
        NameClass::AnyName(except) => !excepts(except),
        NameClass::NsName(namespace, except) => *namespace == name.namespace && !excepts(except),
        &NameClass::Choice(left, right) => has(grammar, left, name) || has(grammar, right, name),
    })
}
