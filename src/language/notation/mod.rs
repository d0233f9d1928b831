//! Reading and writing terms and judgements in a rule set's own notation.

mod chart;
pub(crate) mod dots;
mod grammar;
mod omission;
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
use chart::{Breadth, Chart};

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

    /// The readings of the lines of one rule, whose lists with dots are found together.
    pub(crate) fn parse_rule(
        &self,
        store: &mut Store,
        text: &str,
        lines: &[Range<usize>],
        has_lists: bool,
    ) -> Vec<Result<Tree, SyntaxError>> {
        if !has_lists {
            return Vec::from_iter(
                lines
                    .iter()
                    .map(|it| self.parse(store, text, it.clone(), Target::Formula, TextKind::Rule)),
            );
        }
        // Dots that stand as a premise join those on either side.
        let (mut joined, mut is_open) = (Vec::<Range<usize>>::new(), false);
        for (at, line) in lines.iter().enumerate() {
            let (mut words, is_conclusion) =
                (text[line.clone()].split_whitespace(), at + 1 == lines.len());
            match joined.last_mut().filter(|_| {
                !is_conclusion && (is_open || words.clone().next().is_some_and(dots::is_dots))
            }) {
                Some(last) => last.end = line.end,
                None => joined.push(line.clone()),
            }
            is_open = words.next_back().is_some_and(dots::is_dots);
        }
        let tokens = joined.iter().map(|it| token::tokenize(text, it.clone()));
        Result::from_iter(tokens)
            .and_then(|tokens| self.parse_marked(store, text, (&joined, tokens), Target::Formula))
            .unwrap_or_else(|error| vec![Err(error)])
    }

    /// The reading of an alternative that is written in another sort's notation.
    pub(crate) fn parse_alternative(
        &self,
        store: &mut Store,
        text: &str,
        span: Range<usize>,
        target: Target,
    ) -> Result<Tree, SyntaxError> {
        let mut tokens = token::tokenize(text, span.clone())?;
        // A bar that is notation is in backticks here, as a bare one would end the alternative.
        for bar in tokens
            .iter_mut()
            .filter(|it| it.kind == token::TokenKind::Quoted && it.text == "|")
        {
            bar.kind = token::TokenKind::Mark;
        }
        self.parse_marked(store, text, (&[span], vec![tokens]), target)?
            .remove(0)
    }

    fn parse_marked(
        &self,
        store: &mut Store,
        text: &str,
        (lines, tokens): (&[Range<usize>], Vec<Vec<token::Token>>),
        target: Target,
    ) -> Result<Vec<Result<Tree, SyntaxError>>, SyntaxError> {
        let marked = match &self.signature.plumbing.indexing {
            Some(indexing) => {
                let symbols = || self.productions.iter().flat_map(|it| &it.symbols);
                let is_notation = |word: &str| {
                    symbols().any(|it| {
                        matches!(it, grammar::Symbol::Text(it) if it.iter().flatten().any(|it| it == word))
                    })
                };
                let has_own_dots = symbols().any(
                    |it| matches!(it, grammar::Symbol::Text(it) if dots::is_dots(&it[0].concat())),
                );
                dots::DotsReader {
                    text,
                    stems: self.stems,
                    letters: &indexing.letters,
                    is_notation: &is_notation,
                }
                .read(tokens, has_own_dots)?
            }
            None => tokens
                .into_iter()
                .map(|tokens| dots::Marked {
                    tokens,
                    ..Default::default()
                })
                .collect(),
        };
        let read = |(line, span): (dots::Marked, &Range<usize>)| {
            let mut tree = self.read(store, line.tokens, span.clone(), target, TextKind::Rule)?;
            tree.marks = line.marks;
            Ok(tree)
        };
        Ok(marked.into_iter().zip(lines).map(read).collect())
    }

    /// A judgement that has no reading as it stands may have left out an empty context.
    fn read(
        &self,
        store: &mut Store,
        tokens: Vec<token::Token>,
        span: Range<usize>,
        target: Target,
        text_kind: TextKind,
    ) -> Result<Tree, SyntaxError> {
        let mut read =
            |grammar: &Self| grammar.best_reading(store, &tokens, span.clone(), target, text_kind);
        let tree = read(self)?.or_else(|error| {
            let lenient = (target == Target::Formula).then(|| {
                let mut lenient = self.clone();
                lenient.omit_units();
                lenient
            });
            lenient.and_then(|it| read(&it).ok()?.ok()).ok_or(error)
        });
        tree.map(|mut tree| {
            tree.tokens = tokens;
            tree
        })
    }

    /// The inner error is that there is no reading at all.
    fn best_reading(
        &self,
        store: &mut Store,
        tokens: &[token::Token],
        span: Range<usize>,
        target: Target,
        text_kind: TextKind,
    ) -> Result<Result<Tree, SyntaxError>, SyntaxError> {
        let mut fill = |breadth| Chart::fill(self, store, tokens, target, text_kind, breadth);
        let mut chart = fill(Breadth::Promising);
        if chart.accepted.is_empty() && chart.room > 0 {
            chart = fill(Breadth::All);
        }
        if chart.room == 0 {
            let error = SyntaxError::new(span, "the limit on the readings of one line is reached");
            return Err(error.help("group its operators with brackets").at_limit());
        }
        if chart.accepted.is_empty() {
            return Ok(Err(chart.complaint(span)));
        }
        let (tree, rival) = reading::best(&chart);
        if let Some(rival) = rival {
            let show = |sorts| {
                [tree.root, rival].map(|root| tree.bracketed(self, store, tokens, root, sorts))
            };
            let [first, second] = Some(show(false))
                .filter(|[a, b]| a != b)
                .unwrap_or_else(|| show(true));
            return Err(SyntaxError::new(span, "this can be read in two ways").help(format!(
                "either {first}\n    or {second}\nadd brackets, or give the operators a precedence such as `left 10`"
            )));
        }
        Ok(Ok(tree))
    }
}
