//! The `dot` format, for Graphviz.

use std::fmt::Write;

use super::paper::wrap;
use super::{Figure, Ground, printable};

const LABEL_WIDTH: usize = 70;
pub(super) const STYLE: &str =
    "  node [shape=box, style=rounded, fontname=\"DejaVu Sans\", fontsize=11];\n";

/// The lines as one quoted label, in which no escape or entity takes effect.
pub(super) fn label(lines: &[&str]) -> String {
    let lines = lines.iter().filter(|line| !line.is_empty());
    let lines = lines.flat_map(|line| wrap(&printable(line), LABEL_WIDTH));
    let escape = |line: String| {
        line.replace('\\', r"\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    };
    format!("\"{}\"", Vec::from_iter(lines.map(escape)).join("\\n"))
}

/// Premises stand above their conclusion, and a shared one is drawn once.
pub(crate) fn figure(figure: &Figure) -> String {
    let mut out =
        format!("digraph derivation {{\n  rankdir=BT; ordering=out;\n{STYLE}  edge [dir=back];\n");
    for (at, item) in figure.items.iter().enumerate() {
        let cut = item.is_cut.then(|| format!("⋮ step {}", item.number));
        let label = label(&[
            &cut.unwrap_or_default(),
            &figure.label(at),
            &figure.text(at),
        ]);
        let look = match item.ground {
            _ if item.fails => ", color=firebrick, fontcolor=firebrick",
            Ground::Rule(_) => "",
            Ground::Other(_) => ", style=\"rounded,dashed\"",
        };
        let _ = writeln!(out, "  n{at} [label={label}{look}];");
        for child in &item.children {
            let _ = writeln!(out, "  n{at} -> n{child};");
        }
    }
    out + "}\n"
}
