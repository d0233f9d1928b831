//! Reading and writing terms and judgements in a rule set's own notation.

mod chart;
mod grammar;
mod print;
mod reading;
mod scope;
mod spellings;
pub(crate) mod token;

use std::ops::Range;

pub(crate) use grammar::{Grammar, Meaning, Target};
pub(crate) use print::{Detail, Named, Naming, Printer, Style, TermWriter};
pub(crate) use reading::{NodeId, Tree};
pub(crate) use scope::{Scopes, Stems};

use super::SyntaxError;
use crate::logic::term::Store;

/// Whose text is read, which decides what a bare word is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TextKind {
    /// A word with a declared stem is a metavariable.
    Rule,
    /// A word is an identifier where it can be one, else an unknown; `?x` is always an unknown.
    Goal,
    /// There are no variables.
    Data,
}

impl Grammar<'_> {
    /// The one best reading of `text[span]`.
    pub(crate) fn parse(
        &self,
        store: &mut Store,
        text: &str,
        span: Range<usize>,
        target: Target,
        text_kind: TextKind,
    ) -> Result<Tree, SyntaxError> {
        let tokens = token::tokenize(text, span.clone())?;
        let mut furthest = match self.read(store, tokens, span.clone(), target, text_kind) {
            Err(error) if text_kind != TextKind::Rule && !error.is_at_limit() => error,
            read => return read,
        };
        for tokens in self.respellings(&token::tokenize(text, span.clone())?) {
            match self.read(store, tokens, span.clone(), target, text_kind) {
                Ok(tree) => return Ok(tree),
                Err(error) if error.span.start > furthest.span.start => furthest = error,
                Err(_) => {}
            }
        }
        Err(furthest)
    }

    fn read(
        &self,
        store: &mut Store,
        tokens: Vec<token::Token>,
        span: Range<usize>,
        target: Target,
        text_kind: TextKind,
    ) -> Result<Tree, SyntaxError> {
        let chart = chart::Chart::fill(self, store, &tokens, target, text_kind);
        if chart.room == 0 {
            let error = SyntaxError::new(span, "the limit on the readings of one line is reached");
            return Err(error.help("group its operators with brackets").at_limit());
        }
        if chart.accepted.is_empty() {
            return Err(chart.complaint(span));
        }
        let (mut tree, rival) = reading::best(&chart);
        if let Some(rival) = rival {
            let show = |sorts| {
                [tree.root, rival].map(|root| tree.bracketed(self, store, &tokens, root, sorts))
            };
            let [first, second] = Some(show(false))
                .filter(|[a, b]| a != b)
                .unwrap_or_else(|| show(true));
            return Err(SyntaxError::new(span, "this can be read in two ways").help(format!(
                "either {first}\n    or {second}\nadd brackets, or give the operators a precedence such as `left 10`"
            )));
        }
        drop(chart);
        tree.tokens = tokens;
        Ok(tree)
    }
}
