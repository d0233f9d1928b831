//! The `html` format: one page that needs no network.

mod data;
mod files;
pub(crate) mod rules;

use super::context::Context;
use super::outline::Outline;
use super::{Figure, escape_markup};
use crate::search::explain::Complaint;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = concat!(
    include_str!("panes.js"),
    include_str!("steps.js"),
    include_str!("explorer.js")
);

/// The page's policy lets it load nothing, whatever it holds.
pub(super) fn page(title: &str, body: &str) -> String {
    let title = escape_markup(title);
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
{body}</html>
"#
    )
}

/// A derivation or a failure tree to explore.
pub(super) struct Page<'a, 'f> {
    pub(super) title: &'a str,
    pub(super) verdict: &'a str,
    pub(super) errors: &'a [Complaint],
    /// The error that the figure leads to, if it is a failure tree.
    pub(super) reached: Option<usize>,
    pub(super) context: &'a Context<'a>,
    pub(super) figure: &'a Figure<'f>,
    pub(super) outline: Option<&'a Outline<'a>>,
}

impl Page<'_, '_> {
    pub(super) fn print(&self) -> String {
        let data = serde_json::to_string(&data::Data::of(self));
        // With no `<` in it, the data can't end its element.
        let data = data.unwrap_or_default().replace('<', "\\u003c");
        let layout = include_str!("explorer.html");
        let body = format!(
            "<body class=\"explorer\">\n{layout}<script id=\"data\" type=\"application/json\">\n{data}\n</script>\n<script>\n{SCRIPT}</script>\n</body>\n"
        );
        page(self.title, &body)
    }
}
