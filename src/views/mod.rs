//! Views of derivations, failures, rule sets and errors, one file to a format.

mod context;
mod diagnostic;
mod document;
pub(crate) mod dot;
pub(crate) mod failure;
mod figure;
mod fold;
mod format;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod latex;
mod legend;
mod nodes;
mod outline;
mod paper;
mod printed;
pub(crate) mod report;
mod rows;
pub(crate) mod rules;
pub(crate) mod runs;
pub(crate) mod saved;
mod select;
mod tex_math;
mod tex_symbols;
pub(crate) mod text;
pub(crate) mod tree;
pub(crate) mod typed;
mod verdict;
mod view;

pub(crate) use diagnostic::{diagnostic, printable};
pub(crate) use figure::Figure;
pub use format::Format;
pub(crate) use nodes::{Ground, Node, Nodes};
pub use verdict::{Status, Verdict};
pub use view::View;

pub(crate) use context::Provenance;
pub(crate) use select::Selection;

/// `text` as the content of an element or a quoted attribute, in HTML or XML.
pub(crate) fn escape_markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in printable(text).chars() {
        match c {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '"' => escaped += "&quot;",
            '\u{fffe}' | '\u{ffff}' => escaped.extend(c.escape_unicode()),
            _ => escaped.push(c),
        }
    }
    escaped
}
