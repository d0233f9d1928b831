//! The `html` format: one page that needs no network.

mod data;
mod files;
pub(crate) mod rules;

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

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

const END: &str = "</html>\n";

pub(super) fn page(title: &str, body: &str) -> String {
    head(title) + body + END
}

/// The page's policy lets it load nothing, whatever it holds.
fn head(title: &str) -> String {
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
"#
    )
}

/// JSON with no `<` in it, which therefore can't end its element.
struct InScript;

impl Formatter for InScript {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        let mut pieces = text.as_bytes().split(|&byte| byte == b'<');
        out.write_all(pieces.next().unwrap_or_default())?;
        pieces.try_for_each(|piece| {
            out.write_all(b"\\u003c")
                .and_then(|()| out.write_all(piece))
        })
    }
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
        let layout = include_str!("explorer.html");
        let start = format!(
            "<body class=\"explorer\">\n{layout}<script id=\"data\" type=\"application/json\">\n"
        );
        let mut page = (head(self.title) + &start).into_bytes();
        let mut writer = Serializer::with_formatter(&mut page, InScript);
        // Writing to memory can't fail, and all the keys are strings or numbers.
        let _ = data::Data::of(self).serialize(&mut writer);
        page.extend(format!("\n</script>\n<script>\n{SCRIPT}</script>\n</body>\n{END}").bytes());
        String::from_utf8(page).unwrap_or_default()
    }
}
