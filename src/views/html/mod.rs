//! The `html` format: one page that needs no network.

mod data;
pub(crate) mod rules;

use super::{Figure, Sources, escape_markup};

const STYLE: &str = include_str!("page.css");

/// The page's policy lets it load nothing, whatever it holds.
fn page(title: &str, body: &str) -> String {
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

/// A derivation or a failure tree to explore. `words` are the verdict and any errors.
pub(crate) fn figure(
    figure: &Figure,
    title: &str,
    words: &str,
    sources: Option<&Sources>,
) -> String {
    let data = serde_json::to_string(&data::Data::of(figure, title, words, sources));
    // With no `<` in it, the data can't end its element.
    let data = data.unwrap_or_default().replace('<', "\\u003c");
    let (layout, script) = (include_str!("explorer.html"), include_str!("explorer.js"));
    let body = format!(
        "<body class=\"explorer\">\n{layout}<script id=\"data\" type=\"application/json\">\n{data}\n</script>\n<script>\n{script}</script>\n</body>\n"
    );
    page(title, &body)
}
