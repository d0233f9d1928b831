mod errors;
mod foda;
mod grammar;
mod patches;
mod round_trip;

use super::parser::parse_expression;
use super::syntax::{Expression, Span};

#[track_caller]
fn parsed(text: &str) -> Expression {
    parse_expression(text).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

fn excerpt(text: &str, span: Span) -> &str {
    &text[span.start..span.end]
}
