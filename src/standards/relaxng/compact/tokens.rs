//! The tokens of appendix A.2.5. Each parser also consumes the separators after its token.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{char, satisfy};
use nom::combinator::{map_opt, not, opt, recognize, verify};
use nom::error::{ErrorKind, ParseError};
use nom::multi::{many0_count, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{Err, IResult, Parser};

use super::breaks;
use super::escapes::ESCAPED_LINE_FEED;
use crate::base::Problem;
use crate::standards::datatypes::names::XmlEdition;
use crate::standards::xml::describe_next;

const KEYWORDS: [&str; 19] = [
    "attribute",
    "default",
    "datatypes",
    "div",
    "element",
    "empty",
    "external",
    "grammar",
    "include",
    "inherit",
    "list",
    "mixed",
    "namespace",
    "notAllowed",
    "parent",
    "start",
    "string",
    "text",
    "token",
];

/// Where a parser failed. It has a problem once no other reading is left.
pub(super) struct Fault {
    /// The number of bytes after the point.
    pub(super) remaining: usize,
    pub(super) problem: Option<Box<Problem>>,
}

impl ParseError<&str> for Fault {
    fn from_error_kind(input: &str, _: ErrorKind) -> Self {
        Self {
            remaining: input.len(),
            problem: None,
        }
    }

    fn append(_: &str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

pub(super) type Parsed<'a, T> = IResult<&'a str, T, Fault>;

/// A failure that ends the parse.
pub(super) fn fatal(input: &str, problem: Problem) -> Err<Fault> {
    Err::Failure(Fault {
        remaining: input.len(),
        problem: Some(Box::new(problem)),
    })
}

pub(super) fn expected(input: &str, what: &str) -> Err<Fault> {
    let found = match (ncname(input), input.starts_with("##")) {
        (Ok((_, name)), _) if KEYWORDS.contains(&name) => format!("the keyword `{name}`"),
        (Ok((_, name)), _) => format!("`{name}`"),
        (_, true) => "a `##` comment, which must come just before what it documents".to_owned(),
        _ => describe_next(input),
    };
    fatal(
        input,
        breaks("A.1", format!("expected {what}, found {found}")),
    )
}

/// Makes a parser the only reading.
pub(super) fn require<'a, T>(
    what: &'static str,
    mut parser: impl Parser<&'a str, Output = T, Error = Fault>,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(Err::Error(_)) => Err(expected(input, what)),
        other => other,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Word<'a> {
    Keyword(&'a str),
    Identifier(&'a str),
    Prefixed(&'a str, &'a str),
    /// `prefix:*`
    Wildcard(&'a str),
}

fn rest_of_line(input: &str) -> Parsed<'_, &str> {
    take_till(|c| c == '\n' || c == ESCAPED_LINE_FEED).parse(input)
}

pub(super) fn separators(input: &str) -> Parsed<'_, ()> {
    let space = take_while1(|c| matches!(c, ' ' | '\t' | '\n' | ESCAPED_LINE_FEED));
    let comment = preceded((char('#'), not(char('#'))), rest_of_line);
    many0_count(alt((space, comment))).map(drop).parse(input)
}

pub(super) fn documentation(input: &str) -> Parsed<'_, &str> {
    delimited(tag("##"), rest_of_line, separators).parse(input)
}

pub(super) fn symbol<'a>(text: &'static str) -> impl FnMut(&'a str) -> Parsed<'a, &'a str> {
    move |input| terminated(tag(text), separators).parse(input)
}

/// A symbol that must come next.
pub(super) fn need<'a>(text: &'static str) -> impl FnMut(&'a str) -> Parsed<'a, &'a str> {
    move |input| symbol(text)(input).map_err(|_| expected(input, &format!("`{text}`")))
}

fn ncname(input: &str) -> Parsed<'_, &str> {
    let first = satisfy(|c| c != ':' && XmlEdition::Early.is_name_start_char(c));
    recognize((
        first,
        take_while(|c| c != ':' && XmlEdition::Early.is_name_char(c)),
    ))
    .parse(input)
}

pub(super) fn word(input: &str) -> Parsed<'_, Word<'_>> {
    let quoted = preceded(char('\\'), ncname).map(Word::Identifier);
    let bare =
        (ncname, opt(preceded(char(':'), alt((tag("*"), ncname))))).map(|parts| match parts {
            (prefix, Some("*")) => Word::Wildcard(prefix),
            (prefix, Some(local)) => Word::Prefixed(prefix, local),
            (name, None) if KEYWORDS.contains(&name) => Word::Keyword(name),
            (name, None) => Word::Identifier(name),
        });
    terminated(alt((quoted, bare)), separators).parse(input)
}

pub(super) fn keyword<'a>(
    name: &'static str,
) -> impl Parser<&'a str, Output = Word<'a>, Error = Fault> {
    verify(word, move |found| *found == Word::Keyword(name))
}

pub(super) fn identifier(input: &str) -> Parsed<'_, &str> {
    map_opt(word, |found| {
        if let Word::Identifier(name) = found {
            Some(name)
        } else {
            None
        }
    })
    .parse(input)
}

pub(super) fn identifier_or_keyword(input: &str) -> Parsed<'_, &str> {
    let name = |found| match found {
        Word::Identifier(name) | Word::Keyword(name) => Some(name),
        _ => None,
    };
    map_opt(word, name).parse(input)
}

fn segment(input: &str) -> Parsed<'_, &str> {
    let long = |quotes| delimited(tag(quotes), take_until(quotes), tag(quotes));
    let short = |quote| {
        delimited(
            char(quote),
            take_till(move |c| c == quote || c == '\n'),
            char(quote),
        )
    };
    match terminated(
        alt((long("\"\"\""), long("'''"), short('"'), short('\''))),
        separators,
    )
    .parse(input)
    {
        Err(_) if input.starts_with(['"', '\'']) => Err(fatal(
            input,
            breaks("A.2.5", "this literal is not closed on its line"),
        )),
        other => other,
    }
}

pub(super) fn literal(input: &str) -> Parsed<'_, String> {
    let join = |segments: Vec<&str>| segments.concat().replace(ESCAPED_LINE_FEED, "\n");
    separated_list1(symbol("~"), segment).map(join).parse(input)
}
