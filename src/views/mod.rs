//! Views of derivations, failures, rule sets and errors, one file to a format.

mod diagnostic;
pub(crate) mod dot;
pub(crate) mod failure;
mod figure;
mod format;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod latex;
mod outline;
mod paper;

pub(crate) mod report;
mod rows;
pub(crate) mod rules;
pub(crate) mod saved;
mod select;
mod sources;
mod tex_math;
pub(crate) mod text;
pub(crate) mod tree;
pub(crate) mod typed;
mod verdict;
mod view;

pub(crate) use diagnostic::{diagnostic, printable};
pub(crate) use figure::Figure;
pub use format::Format;
pub(crate) use outline::{Ground, Node, Outline};
pub use verdict::{Status, Verdict};
pub use view::View;

pub(crate) use select::Selection;
pub(crate) use sources::Sources;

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
