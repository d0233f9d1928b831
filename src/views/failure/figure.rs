//! A failure tree as a figure: each goal under the bar of the rule that fails for it.

use super::{Kind, Line};
use crate::language::Goal;
use crate::language::Scene;
use crate::views::figure::{Item, gather};
use crate::views::{Figure, Ground};

pub(crate) fn figure<'a>(scene: Scene<'a>, goal: &Goal, lines: &[Line]) -> Figure<'a> {
    // The goal is node 0, and each line the node after its position.
    let (mut children, mut path) = (vec![Vec::new(); lines.len() + 1], vec![0]);
    for (line, node) in lines.iter().zip(1..) {
        path.truncate(line.depth);
        children[path[path.len() - 1]].push(node);
        path.push(node);
    }
    // Where one rule alone is shown, its name goes by the bar and not with its premise.
    let sole_rule = |node: usize| match children[node][..] {
        [only] => lines[only - 1]
            .rule_id
            .filter(|_| lines[only - 1].kind == Kind::Fails),
        _ => None,
    };
    let items = gather((0, false), |(node, is_named): (usize, bool)| {
        let line = node.checked_sub(1).map(|at| &lines[at]);
        let (text, rule) = match line {
            None => (
                scene.printer().goal(goal.judgement, &goal.arguments),
                sole_rule(node),
            ),
            Some(line) if line.kind == Kind::Holds => (line.text.clone(), line.rule_id),
            Some(line) if is_named => (line.text.clone(), sole_rule(node)),
            Some(line) => (line.caption(), sole_rule(node)),
        };
        let mut item = Item::written(
            text,
            rule.map_or(Ground::Other(""), Ground::Rule),
            Vec::new(),
        );
        item.fails = line.is_none_or(|line| line.kind == Kind::Fails);
        let keys = children[node]
            .iter()
            .map(|&it| (it, sole_rule(node).is_some()));
        (item, keys.collect())
    });
    Figure::of_items(scene, items)
}
