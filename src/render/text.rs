//! The `text` format: a tree with its conclusion first and each premise indented below.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Ground, Node, Outline};
use super::{Scene, printable};
use crate::kernel::Theorem;

/// A run of one rule at least this long is listed flat, not nested.
const CHAIN: usize = 4;
/// Indentation starts again after this many levels, so that output stays linear.
const DEEPEST: usize = 48;

/// Draws the branches of a tree whose lines come in order.
pub(super) struct Branches<'a> {
    out: &'a mut dyn Write,
    ascii: bool,
    /// For each level above the line, whether more lines follow at it.
    open: Vec<bool>,
}

impl<'a> Branches<'a> {
    pub(super) fn new(out: &'a mut dyn Write, ascii: bool) -> Self {
        Branches {
            out,
            ascii,
            open: Vec::new(),
        }
    }

    pub(super) fn line(&mut self, depth: usize, is_last: bool, text: &str) -> io::Result<()> {
        self.open.truncate(depth.saturating_sub(1));
        self.open.extend((depth > 0).then_some(!is_last));
        let skipped = depth.saturating_sub(1) / DEEPEST * DEEPEST;
        let mut line = if skipped > 0 {
            format!("[+{skipped}] ")
        } else {
            String::new()
        };
        let [through, branch, corner] = if self.ascii {
            ["| ", "+-", "`-"]
        } else {
            ["│ ", "├ ", "└ "]
        };
        for (level, &continues) in self.open.iter().enumerate().skip(skipped) {
            line += match (level + 1 == depth, continues) {
                (false, true) => through,
                (false, false) => "  ",
                (true, true) => branch,
                (true, false) => corner,
            };
        }
        writeln!(self.out, "{line}{}", printable(text))
    }
}

/// A line to print. A link of a chain rests on the next link too, which follows it at its own level.
#[derive(Clone, Copy)]
struct Entry {
    node: Node,
    depth: usize,
    is_last: bool,
    is_link: bool,
}

/// Writes the derivation. A subproof that is used again is shown once, and then cited by number.
pub(crate) fn derivation(out: &mut dyn Write, scene: Scene, theorem: &Theorem) -> io::Result<()> {
    let outline = Outline {
        scene,
        derivation: theorem.derivation(),
    };
    let shared = shared_subproofs(&outline);
    let mut numbers = FxHashMap::default();
    let mut branches = Branches::new(out, scene.style.ascii);
    let mut pending = vec![Entry {
        node: outline.root(),
        depth: 0,
        is_last: true,
        is_link: false,
    }];
    while let Some(entry) = pending.pop() {
        let mut text = format!(
            "{}{}   {}",
            if entry.is_link { "... " } else { "" },
            outline.text(entry.node),
            label(outline.ground(entry.node))
        );
        let seen = numbers.get(&entry.node).copied();
        if let Some(number) = seen {
            text += &format!(" as #{number}");
        } else if shared.contains(&entry.node) {
            numbers.insert(entry.node, numbers.len() + 1);
            text += &format!(" #{}", numbers.len());
        }
        let mut children = if seen.is_some() {
            Vec::new()
        } else {
            outline.children(entry.node)
        };
        let next = next_link(&outline, entry.node, &children)
            .filter(|_| entry.is_link || is_chain(&outline, entry.node));
        let next = next.map(|at| children.remove(at));
        let heads_chain = next.is_some() && !entry.is_link;
        branches.line(
            entry.depth,
            entry.is_last && (next.is_none() || heads_chain),
            &text,
        )?;
        let link_depth = entry.depth + usize::from(heads_chain);
        pending.extend(next.map(|node| Entry {
            node,
            depth: link_depth,
            is_last: true,
            is_link: true,
        }));
        for (i, &node) in children.iter().enumerate().rev() {
            pending.push(Entry {
                node,
                depth: entry.depth + 1,
                is_last: i + 1 == children.len() && !heads_chain,
                is_link: false,
            });
        }
    }
    Ok(())
}

fn label(ground: Ground) -> String {
    match ground {
        Ground::Rule(rule) => format!("({})", rule.name),
        Ground::Other(word) => format!("[{word}]"),
    }
}

/// The position of the last child that is by the same rule as `node`.
fn next_link(outline: &Outline, node: Node, children: &[Node]) -> Option<usize> {
    let Ground::Rule(rule) = outline.ground(node) else {
        return None;
    };
    children.iter().rposition(
        |&child| matches!(outline.ground(child), Ground::Rule(other) if std::ptr::eq(rule, other)),
    )
}

fn is_chain(outline: &Outline, head: Node) -> bool {
    let next = |&node: &Node| {
        let children = outline.children(node);
        next_link(outline, node, &children).map(|at| children[at])
    };
    std::iter::successors(Some(head), next).take(CHAIN).count() == CHAIN
}

/// The nodes that have premises and are reached in more than one way.
fn shared_subproofs(outline: &Outline) -> FxHashSet<Node> {
    let (mut has_premises, mut shared) = (FxHashMap::default(), FxHashSet::default());
    let mut pending = vec![outline.root()];
    while let Some(node) = pending.pop() {
        match has_premises.get(&node) {
            Some(true) => drop(shared.insert(node)),
            Some(false) => {}
            None => {
                let children = outline.children(node);
                has_premises.insert(node, !children.is_empty());
                pending.extend(children);
            }
        }
    }
    shared
}
