//! The fields of a declaration, each a word and what follows it.

use nom::bytes::complete::take_while;
use nom::character::complete::alpha1;
use nom::combinator::all_consuming;
use nom::multi::many1;
use nom::sequence::terminated;
use nom::{IResult, Parser};

use crate::base::nearest;
use crate::language::notation::token::string;
use crate::language::syntax::Span;
use crate::language::{Associativity, Precedence, SyntaxError};

pub(crate) struct Field<'t> {
    pub(crate) word: &'t str,
    pub(crate) value: &'t str,
    pub(crate) span: Span,
}

fn spaces(input: &str) -> IResult<&str, &str> {
    take_while(|c: char| c.is_whitespace() || c == ',').parse(input)
}

/// Reads the fields at `spans`, each of which starts with one of `words` or goes on with a text.
pub(crate) fn fields<'t>(
    text: &'t str,
    spans: &[Span],
    words: &[&str],
) -> Result<Vec<Field<'t>>, SyntaxError> {
    let mut fields: Vec<Field> = Vec::new();
    for span in spans {
        let whole = &text[span.clone()];
        if let Some(last) = fields.last_mut().filter(|_| whole.starts_with(['"', '“'])) {
            last.span.end = span.end;
            last.value = text[last.span.start + last.word.len()..span.end].trim_start();
            continue;
        }
        let word = alpha1::<_, ()>(whole).map_or("", |(_, word)| word);
        if !words.contains(&word) {
            let help = match nearest(word, words.iter().copied()) {
                Some(near) => format!("is `{near}` meant?"),
                None if words.is_empty() => "two spaces or a tab end a field".to_owned(),
                None => format!(
                    "two spaces or a tab start a field, which here is one of: {}",
                    words.join(", ")
                ),
            };
            return Err(
                SyntaxError::new(span.clone(), "this declaration has no such field").help(help),
            );
        }
        fields.push(Field {
            word,
            value: whole[word.len()..].trim_start(),
            span: span.clone(),
        });
    }
    Ok(fields)
}

/// The strings that make up `value`.
pub(crate) fn strings(value: &str) -> Option<Vec<String>> {
    all_consuming(many1(terminated(string, spaces)))
        .parse(value)
        .ok()
        .map(|(_, strings)| strings)
}

/// `value` without its quotes, if it has any.
pub(crate) fn unquoted(value: &str) -> String {
    strings(value).map_or_else(|| value.to_owned(), |strings| strings.join(" "))
}

impl Field<'_> {
    pub(crate) fn error(&self, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.span.clone(), message)
    }

    pub(crate) fn value_span(&self) -> Span {
        self.span.end - self.value.len()..self.span.end
    }

    /// The value of a field such as `left 10`.
    pub(crate) fn precedence(&self) -> Result<Precedence, SyntaxError> {
        let level: u16 = self
            .value
            .parse()
            .map_err(|_| self.error(format!("expected a level, as in `{} 10`", self.word)))?;
        let associativity = match self.word {
            "right" => Associativity::Right,
            "nonassoc" => Associativity::Neither,
            _ => Associativity::Left,
        };
        Ok(Precedence {
            level: level.into(),
            associativity,
        })
    }
}
