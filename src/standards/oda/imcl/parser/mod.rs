//! The grammar of 4.2, by recursive descent over the lexer's tokens.

mod file;
mod formula;
mod messages;
mod term;

use rustc_hash::FxHashSet;

use super::check::Signature;
use super::error::{MAX_DEPTH, Problem, SyntaxError};
use super::lexer::tokenize;
use super::syntax::{Expression, MessageFile, RuleFile, Span, Spanned, Term};
use super::token::{Sign, Token};

type Parsed<Output> = Result<Output, SyntaxError>;

/// Parses a file of definitions and errata.
pub(crate) fn parse_rule_file(text: &str) -> Parsed<RuleFile> {
    Parser::new(text).rule_file()
}

pub(crate) fn parse_message_file(text: &str) -> Parsed<MessageFile> {
    Parser::new(text).message_file()
}

#[cfg(test)]
pub(crate) fn parse_formula(text: &str) -> Parsed<super::syntax::Formula> {
    Parser::new(text).whole(Parser::formula)
}

/// Parses a formula or a term. Its free variables and symbols are left for [`Signature`] to judge.
pub(crate) fn parse_expression(text: &str) -> Parsed<Expression> {
    Parser::new(text).whole(Parser::expression)
}

/// Parses a document: one term, with no free variable and no defined symbol. Dropping it takes a
/// stack that is fit for `most_depth` levels.
pub(crate) fn parse_document(text: &str, most_depth: usize) -> Parsed<Term> {
    let parser = Parser {
        most_depth,
        ..Parser::new(text)
    };
    let term = parser.whole(Parser::term)?;
    Signature::default().check_term(&term, &[])?;
    Ok(term)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Spanned<Token>>,
    position: usize,
    /// The level of the phrase being read.
    depth: usize,
    /// The lowest level that any part of that phrase has reached.
    deepest: usize,
    most_depth: usize,
    /// Positions of `<` known to mean "less than". Trying each only once keeps backtracking polynomial.
    comparisons: FxHashSet<usize>,
    /// How many tokens' worth of ranges `∀x, y ∈ m` has had to copy.
    copied: usize,
    in_patch: bool,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            text,
            tokens: tokenize(text),
            position: 0,
            depth: 0,
            deepest: 0,
            most_depth: MAX_DEPTH,
            comparisons: FxHashSet::default(),
            copied: 0,
            in_patch: false,
        }
    }

    fn whole<Output>(mut self, rule: fn(&mut Self) -> Parsed<Output>) -> Parsed<Output> {
        let output = rule(&mut self)?;
        self.take(Token::End, "the end of the text")?;
        Ok(output)
    }

    fn ahead(&self, distance: usize) -> &Spanned<Token> {
        &self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token {
        self.ahead(0).kind
    }

    fn sees(&self, distance: usize, sign: Sign) -> bool {
        self.ahead(distance).kind == Token::Sign(sign)
    }

    /// Whether no blank parts the next token from the one after it.
    fn touches_next(&self) -> bool {
        self.ahead(0).span.end == self.ahead(1).span.start
    }

    fn start(&self) -> usize {
        self.ahead(0).span.start
    }

    fn next_text(&self) -> &'a str {
        let span = self.ahead(0).span;
        &self.text[span.start..span.end]
    }

    fn advance(&mut self) -> &'a str {
        let text = self.next_text();
        self.position += 1;
        text
    }

    fn eat(&mut self, sign: Sign) -> bool {
        let seen = self.sees(0, sign);
        self.position += usize::from(seen);
        seen
    }

    fn take(&mut self, token: Token, expected: &'static str) -> Parsed<&'a str> {
        if self.peek() == token {
            Ok(self.advance())
        } else {
            Err(self.unexpected(expected))
        }
    }

    fn expect(&mut self, sign: Sign, expected: &'static str) -> Parsed<()> {
        self.take(Token::Sign(sign), expected).map(drop)
    }

    fn unexpected(&self, expected: &'static str) -> SyntaxError {
        const SHOWN: usize = 40;
        let problem = match self.peek() {
            Token::Unclosed(marks) => Problem::Unclosed {
                what: marks.what,
                closer: marks.closer,
            },
            Token::End => Problem::Unexpected {
                expected,
                found: "the end of the text".to_owned(),
            },
            // It may look like a sign, or like nothing at all.
            Token::Stray if !self.next_text().is_ascii() => Problem::Unexpected {
                expected,
                found: Vec::from_iter(self.next_text().chars().map(code_point)).concat(),
            },
            _ => {
                let text = self.next_text();
                let shown: String = text
                    .chars()
                    .take_while(|c| *c != '\n')
                    .take(SHOWN)
                    .collect();
                let more = if shown.len() < text.len() { "…" } else { "" };
                Problem::Unexpected {
                    expected,
                    found: format!("`{shown}{more}`"),
                }
            }
        };
        problem.at(self.ahead(0).span)
    }

    /// A node that runs from `start` to the end of the last token read.
    fn node<Kind>(&self, start: usize, kind: Kind) -> Spanned<Kind> {
        let end = self.tokens[self.position - 1].span.end;
        Spanned {
            kind,
            span: Span { start, end },
        }
    }

    /// One `item` or more, with `separator` between them.
    fn separated<Item>(
        &mut self,
        separator: Sign,
        item: fn(&mut Self) -> Parsed<Item>,
    ) -> Parsed<Vec<Item>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Runs `rule` one level further down.
    fn nested<Output>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<Output>) -> Parsed<Output> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let output = self.deepen().and_then(|()| rule(self));
        self.depth -= 1;
        self.deepest = self.deepest.max(outer);
        output
    }

    /// Notes that what has been read of this phrase becomes an operand, as in `a ∪ b ∪ c`, and so sinks a level.
    fn deepen(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest > self.most_depth {
            return Err(Problem::TooDeep(self.most_depth).at(self.ahead(0).span));
        }
        Ok(())
    }
}

fn code_point(character: char) -> String {
    format!("`{character}` (U+{:04X})", u32::from(character))
}
