mod errors;
mod foda;
mod grammar;
mod hints;
mod patches;
mod round_trip;

use super::error::{MAX_DEPTH, SyntaxError};
use super::parser::parse_expression;
use super::syntax::{Expression, Span, Term};

fn parse_document(text: &str) -> Result<Term, SyntaxError> {
    super::parser::parse_document(text, MAX_DEPTH)
}

#[track_caller]
fn parsed(text: &str) -> Expression {
    parse_expression(text).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

fn excerpt(text: &str, span: Span) -> &str {
    &text[span.start..span.end]
}
