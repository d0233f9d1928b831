//! The tokens of a rule set's own notation.
//!
//! Every mark is a token by itself, so `=~` and `</` need no declaration and never clash.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_while};
use nom::character::complete::{anychar, char, digit1, hex_digit1, one_of, satisfy};
use nom::combinator::{map, map_opt, opt, recognize, value};
use nom::multi::fold_many0;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::language::SyntaxError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Word,
    Number,
    Mark,
    String,
    /// An identifier in backticks.
    Quoted,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    /// Without quotes or escapes, and with subscripts and primes in ASCII.
    pub(crate) text: String,
    pub(crate) span: Range<usize>,
}

impl Token {
    /// Whether it is the word, number or mark `text`.
    pub(crate) fn is(&self, text: &str) -> bool {
        !matches!(self.kind, TokenKind::String | TokenKind::Quoted) && self.text == text
    }
}

pub(crate) fn is_word_character(c: char) -> bool {
    // Notation is full of these, and they are slow to look up.
    let is_symbol = ('←'..='␦').contains(&c);
    matches!(c, '_' | '\'' | '′' | '″' | '’' | '₀'..='₉') || !is_symbol && c.is_alphanumeric()
}

pub(super) fn is_greek(c: char) -> bool {
    ('\u{370}'..='\u{3ff}').contains(&c)
}

fn word(input: &str) -> IResult<&str, String> {
    // `λx` is two words.
    let greek = (
        satisfy(is_greek),
        take_while(|c| is_word_character(c) && !c.is_ascii_alphabetic()),
    );
    let other = (
        satisfy(|c| c.is_alphabetic() || c == '_'),
        take_while(is_word_character),
    );
    map(alt((recognize(greek), recognize(other))), |word: &str| {
        if word.is_ascii() {
            return word.to_owned();
        }
        let plain = |c| match c {
            '₀'..='₉' => char::from(b'0' + (c as u32 - '₀' as u32) as u8),
            '′' | '’' => '\'',
            'ϵ' => 'ε',
            _ => c,
        };
        word.replace('″', "''").chars().map(plain).collect()
    })
    .parse(input)
}

fn escape(input: &str) -> IResult<&str, char> {
    let code = map_opt(delimited(tag("u{"), hex_digit1, char('}')), |digits| {
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    });
    let named = alt((
        value('\n', char('n')),
        value('\t', char('t')),
        value('\r', char('r')),
    ));
    preceded(char('\\'), alt((code, named, one_of("\\\"`")))).parse(input)
}

/// Text up to one of `stops`, with its escapes read.
fn escaped<'a>(stops: &'static str, input: &'a str) -> IResult<&'a str, String> {
    let piece = alt((map(is_not(stops), String::from), map(escape, String::from)));
    fold_many0(piece, String::new, |text, piece| text + &piece).parse(input)
}

/// A string in straight or curly double quotes.
pub(crate) fn string(input: &str) -> IResult<&str, String> {
    alt((
        delimited(char('"'), |rest| escaped("\"\\\n", rest), char('"')),
        delimited(char('“'), |rest| escaped("”\\\n", rest), char('”')),
    ))
    .parse(input)
}

fn token(input: &str) -> IResult<&str, (TokenKind, String)> {
    let quoted = delimited(char('`'), |rest| escaped("`\\\n", rest), char('`'));
    let number = recognize((digit1, opt((char('.'), digit1))));
    let mark = map(anychar, |c| match c {
        '−' => '-',
        '∣' => '|',
        '∊' => '∈',
        _ => c,
    });
    match input.chars().next() {
        Some('0'..='9') => {
            map(number, |text: &str| (TokenKind::Number, text.to_owned())).parse(input)
        }
        Some('"' | '“') => map(string, |text| (TokenKind::String, text)).parse(input),
        Some('`') => map(quoted, |text| (TokenKind::Quoted, text)).parse(input),
        Some(c) if is_greek(c) || c.is_alphabetic() || c == '_' => {
            map(word, |text| (TokenKind::Word, text)).parse(input)
        }
        _ => map(mark, |c| (TokenKind::Mark, c.into())).parse(input),
    }
}

fn gap(input: &str) -> &str {
    let mut rest = input;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
        match rest.strip_prefix("\\\n") {
            Some(next) => rest = next,
            None => return rest,
        }
    }
}

/// The tokens of `text[span]`.
pub(crate) fn tokenize(text: &str, span: Range<usize>) -> Result<Vec<Token>, SyntaxError> {
    let mut tokens = Vec::with_capacity((span.len() / 2).min(32));
    let mut rest = gap(&text[span.clone()]);
    while !rest.is_empty() {
        let start = span.end - rest.len();
        let Ok((after, (kind, text))) = token(rest) else {
            let end = start + rest.find('\n').unwrap_or(rest.len());
            return Err(SyntaxError::new(
                start..end,
                "these quotes don't close, or hold an unknown escape",
            )
            .help(r#"the escapes are \" \` \\ \n \r \t and \u{...}"#));
        };
        tokens.push(Token {
            kind,
            text,
            span: start..span.end - after.len(),
        });
        rest = gap(after);
    }
    Ok(tokens)
}

/// The texts of the tokens that spell `symbol`.
pub(crate) fn spell(symbol: &str) -> Vec<String> {
    match tokenize(symbol, 0..symbol.len()) {
        Ok(tokens) => tokens.into_iter().map(|token| token.text).collect(),
        Err(_) => vec![symbol.to_owned()],
    }
}

/// `text` between two `quote`s, escaped so that it reads back and can't steer a terminal.
pub(crate) fn quote(text: &str, quote: char) -> String {
    let mut quoted = String::with_capacity(text.len() + 2);
    quoted.push(quote);
    for c in text.chars() {
        match c {
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if c == quote || c == '\\' => quoted.extend(['\\', c]),
            _ if steers_terminal(c) => quoted.extend(c.escape_unicode()),
            _ => quoted.push(c),
        }
    }
    quoted.push(quote);
    quoted
}

/// Control characters, and the marks that change the direction of text.
pub(crate) fn steers_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_take_subscripts_and_primes_but_marks_stand_alone() {
        assert_eq!(
            spell("d₂′ =~ λx.1.5"),
            ["d2'", "=", "~", "λ", "x", ".", "1.5"]
        );
    }

    #[test]
    fn quoted_text_reads_back() {
        let text = "a \"b\"\n\\ \u{1b}[0m”";
        assert_eq!(quote(text, '"'), r#""a \"b\"\n\\ \u{1b}[0m”""#);
        assert_eq!(spell(&quote(text, '"')), [text]);
    }

    #[test]
    fn an_open_string_is_an_error_at_its_place() {
        assert_eq!(tokenize("f(\"ab", 0..5).unwrap_err().span, 2..5);
    }
}
