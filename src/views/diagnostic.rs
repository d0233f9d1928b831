//! Errors for the terminal.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::base::InputError;
use crate::language::notation::token::steers_terminal;

/// `text` with whatever could steer a terminal, line feeds aside, written as an escape.
pub(crate) fn printable(text: &str) -> std::borrow::Cow<'_, str> {
    let is_unsafe = |c| c != '\n' && steers_terminal(c);
    if !text.contains(is_unsafe) {
        return text.into();
    }
    text.chars()
        .map(|c| {
            if is_unsafe(c) {
                c.escape_default().to_string()
            } else {
                c.to_string()
            }
        })
        .collect::<String>()
        .into()
}

/// `FILE:LINE:COLUMN: message`, then the line with the place marked, then any help.
pub(crate) fn diagnostic(error: &InputError) -> String {
    let mut text = error.to_string().replace('\n', "\\n");
    if let Some(location) = error
        .location
        .as_ref()
        .filter(|location| !location.excerpt.text.trim().is_empty())
    {
        let snippet = Snippet::source(&location.excerpt.text)
            .line_start(location.position.line as usize)
            .annotation(AnnotationKind::Primary.span(location.excerpt.marked.clone()));
        let rendered =
            Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]);
        text.extend(
            rendered
                .lines()
                .filter(|line| line.trim() != "|")
                .flat_map(|line| ["\n", line]),
        );
    }
    if let Some(help) = &error.help {
        text += &format!("\n  help: {}", help.replace('\n', "\n        "));
    }
    printable(&text).into_owned()
}
