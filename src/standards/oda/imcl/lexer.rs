//! Splits a text into tokens.

use std::sync::LazyLock;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_until, take_while, take_while1};
use nom::character::complete::{anychar, char, digit1, satisfy};
use nom::combinator::{opt, recognize, value};
use nom::multi::many0_count;
use nom::{IResult, Parser};
use rustc_hash::FxHashMap;

use super::syntax::{Span, Spanned};
use super::token::{Delimiters, SPELLINGS, Sign, Token};

type Lexed<'a, Output> = IResult<&'a str, Output, ()>;

const fn delimiters(what: &'static str, opener: &'static str, closer: &'static str) -> Delimiters {
    Delimiters {
        what,
        opener,
        closer,
    }
}

static COMMENTS: [Delimiters; 2] = [
    delimiters("comment", "-.", ".-"),
    delimiters("comment", "—.", ".—"),
];

static QUOTES: [(Token, Delimiters); 4] = [
    (Token::Atom, delimiters("atom", "'", "'")),
    (Token::Atom, delimiters("atom", "‘", "’")),
    (Token::String, delimiters("string", "\"", "\"")),
    (Token::String, delimiters("string", "“", "”")),
];

static SIGNS: LazyLock<FxHashMap<&str, Sign>> = LazyLock::new(|| {
    let spelt = |(sign, spellings): &(Sign, &'static [&'static str])| {
        let sign = *sign;
        spellings.iter().map(move |spelling| (*spelling, sign))
    };
    SPELLINGS.iter().flat_map(spelt).collect()
});

/// The tokens of `text`. The last is `End`, or else the first faulty one, which no rule of the grammar accepts.
pub(super) fn tokenize(text: &str) -> Vec<Spanned<Token>> {
    let mut tokens = Vec::new();
    let mut input = text;
    loop {
        input = input.trim_ascii_start();
        let may_be_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '-' | '—');
        if input.starts_with(may_be_blank) {
            input = many0_count(blank)
                .parse(input)
                .map_or(input, |(rest, _)| rest);
        }
        let start = text.len() - input.len();
        // The first character settles most tokens.
        let lexed = match input.chars().next() {
            Some('a'..='z' | 'A'..='Z') => word(input),
            Some('(' | ')' | '[' | ']' | ';' | ':' | '→') => short_sign(input),
            _ => token(input),
        };
        let (rest, kind) = lexed.unwrap_or((input, Token::End));
        input = rest;
        let end = text.len() - input.len();
        tokens.push(Spanned {
            kind,
            span: Span { start, end },
        });
        if matches!(kind, Token::End | Token::Stray | Token::Unclosed(_)) {
            return tokens;
        }
    }
}

/// The characters that an atom or string token stands for. A non-breaking space is a space.
pub(super) fn unquote(token: &str) -> String {
    let mut inner = token.chars();
    inner.next();
    let closer = inner.next_back().unwrap_or_default();
    let inner = match inner.as_str() {
        ascii if ascii.is_ascii() => ascii.to_owned(),
        other => other.replace('\u{a0}', " "),
    };
    if inner.contains(closer) {
        inner.replace(&format!("{closer}{closer}"), &closer.to_string())
    } else {
        inner
    }
}

fn blank(input: &str) -> Lexed<'_, &str> {
    let comment = |marks: &Delimiters| {
        recognize((
            tag(marks.opener),
            take_until(marks.closer),
            tag(marks.closer),
        ))
    };
    let spaces = take_while1(|c: char| c.is_whitespace() || c == '\u{feff}');
    alt((spaces, comment(&COMMENTS[0]), comment(&COMMENTS[1]))).parse(input)
}

fn token(input: &str) -> Lexed<'_, Token> {
    let number = (digit1, opt((char('.'), digit1)));
    let hole = (char('$'), take_while1(is_word_character));
    alt((
        quoted,
        value(Token::Number, number),
        word,
        unclosed_comment,
        sign,
        value(Token::Hole, hole),
        value(Token::Stray, anychar),
    ))
    .parse(input)
}

/// An atom or a string, in which a doubled closing quote stands for one.
fn quoted(input: &str) -> Lexed<'_, Token> {
    let opens = |(_, marks): &&(Token, Delimiters)| input.starts_with(marks.opener);
    let (kind, marks) = QUOTES.iter().find(opens).ok_or(nom::Err::Error(()))?;
    let inside = &input[marks.opener.len()..];
    let run = || (take_until(marks.closer), tag(marks.closer));
    let closed: Lexed<'_, _> = (run(), many0_count((tag(marks.closer), run()))).parse(inside);
    Ok(match closed {
        Ok((rest, _)) if !rest.starts_with(marks.closer) => (rest, *kind),
        _ => (inside, Token::Unclosed(marks)),
    })
}

fn unclosed_comment(input: &str) -> Lexed<'_, Token> {
    let opener = |marks: &'static Delimiters| value(Token::Unclosed(marks), tag(marks.opener));
    alt((opener(&COMMENTS[0]), opener(&COMMENTS[1]))).parse(input)
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '₀'..='₉')
}

fn word(input: &str) -> Lexed<'_, Token> {
    let first = satisfy(|c| c.is_ascii_alphabetic());
    let (rest, word) = recognize((first, take_while(is_word_character))).parse(input)?;
    let small = |c: char| c.is_ascii_lowercase();
    let kind = match SIGNS.get(word) {
        Some(sign) => Token::Sign(*sign),
        None if word.starts_with(small) => Token::Variable,
        None if word.contains(small) => Token::PredicateWord,
        None => Token::OperatorWord,
    };
    Ok((rest, kind))
}

/// The longest sign that is not a word. None has more than two characters.
fn sign(input: &str) -> Lexed<'_, Token> {
    let two = recognize((anychar, anychar)).map_opt(|text| SIGNS.get(text));
    alt((two.map(|sign| Token::Sign(*sign)), short_sign)).parse(input)
}

fn short_sign(input: &str) -> Lexed<'_, Token> {
    let one = recognize(anychar).map_opt(|text| SIGNS.get(text));
    one.map(|sign| Token::Sign(*sign)).parse(input)
}
