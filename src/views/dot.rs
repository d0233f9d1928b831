//! The `dot` format, for Graphviz.

use std::fmt::Write;

use super::legend::Legend;
use super::paper::wrap;
use super::{Figure, Ground, printable};

const LABEL_WIDTH: usize = 84;
const LEGEND_WIDTH: usize = 80;
/// A step with more premises than this gives each a box of its own.
const MOST_INLINE: usize = 8;
pub(super) const STYLE: &str =
    "  node [shape=box, style=rounded, fontname=\"DejaVu Sans\", fontsize=11];\n";

fn escape(line: &str) -> String {
    line.replace('\\', r"\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}

/// The lines as one quoted label, in which no escape or entity takes effect.
pub(super) fn label(lines: &[&str]) -> String {
    let lines = lines.iter().filter(|line| !line.is_empty());
    let lines = lines.flat_map(|line| wrap(&printable(line), LABEL_WIDTH));
    format!(
        "\"{}\"",
        Vec::from_iter(lines.map(|it| escape(&it))).join("\\n")
    )
}

/// Premises stand above their conclusion, and a shared one is drawn once. One that rests on nothing stands
/// in the box of its step, which keeps the graph narrow.
pub(super) fn figure(figure: &Figure, legend: &Legend) -> String {
    let mut out = format!(
        "digraph derivation {{\n  rankdir=BT; ordering=out; nodesep=0.15; ranksep=0.15;\n{STYLE}  node [margin=\"0.08,0.04\", height=0, fontsize=9];\n  edge [dir=back, arrowsize=0.6];\n"
    );
    let is_inline = |at: usize| {
        let item = &figure.items[at];
        item.children.is_empty() && !item.is_cut && !item.fails && at != figure.root()
    };
    let has_room = |at: usize| figure.items[at].children.len() <= MOST_INLINE;
    let mut is_drawn = Vec::from_iter((0..figure.items.len()).map(|at| !is_inline(at)));
    for at in (0..figure.items.len()).filter(|&at| !has_room(at)) {
        figure.items[at]
            .children
            .iter()
            .for_each(|&child| is_drawn[child] = true);
    }
    let line = |at: usize| format!("{}  {}", figure.text(at), figure.label(at));
    for (at, item) in figure.items.iter().enumerate().filter(|it| is_drawn[it.0]) {
        let (inline, apart): (Vec<usize>, Vec<usize>) =
            (item.children.iter()).partition(|&&child| has_room(at) && is_inline(child));
        let mut lines = Vec::from_iter(item.is_cut.then(|| format!("⋮ step {}", item.number)));
        lines.extend(
            inline
                .iter()
                .map(|&child| line(child).trim_end().to_owned()),
        );
        match lines.is_empty() {
            true => lines.push(line(at).trim_end().to_owned()),
            false => lines.extend([format!("──── {} ────", figure.label(at)), figure.text(at)]),
        }
        let look = match item.ground {
            _ if item.fails => ", color=firebrick, fontcolor=firebrick",
            Ground::Rule(_) => "",
            Ground::Other(_) => ", style=\"rounded,dashed\"",
        };
        let label = label(&Vec::from_iter(lines.iter().map(String::as_str)));
        let _ = writeln!(out, "  n{at} [label={label}{look}];");
        for child in apart {
            let _ = writeln!(out, "  n{at} -> n{child};");
        }
    }
    if !legend.is_empty() {
        let lines = legend
            .lines(LEGEND_WIDTH)
            .into_iter()
            .map(|it| escape(&it) + "\\l");
        let (lines, root) = (String::from_iter(lines), figure.root());
        let look = "shape=plaintext, fontname=\"DejaVu Sans Mono\"";
        let _ = writeln!(
            out,
            "  legend [label=\"{lines}\", {look}];\n  {{ rank=same; n{root}; legend }}"
        );
    }
    out + "}\n"
}
