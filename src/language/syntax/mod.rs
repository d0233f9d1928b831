//! The layout of a rule file: declarations, and rules as premises over a bar.
//!
//! Notation is left as spans of the text, to be read once the declarations have made its grammar.

pub(super) mod fields;

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while_m_n, take_while1};
use nom::character::complete::{alpha1, anychar, char, none_of, one_of, satisfy};
use nom::combinator::{eof, fail, map, map_opt, not, peek, recognize, rest, value};
use nom::multi::{many0_count, many1_count};
use nom::sequence::{preceded, terminated};
use nom::{IResult, Offset, Parser};

use super::SyntaxError;
use super::notation::token::string;

pub(crate) type Span = Range<usize>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Format,
    Title,
    Import,
    Section,
    Symbol,
    Sort,
    Judgement,
    Function,
    Erratum,
    Drop,
    Hints,
    Grammar,
    /// A keyword in files of lemmas only.
    Lemma,
    /// These two are keywords only where the line can't be a premise.
    Index,
    Context,
}

const KEYWORDS: [(&str, Keyword); 13] = [
    ("format", Keyword::Format),
    ("title", Keyword::Title),
    ("import", Keyword::Import),
    ("section", Keyword::Section),
    ("symbol", Keyword::Symbol),
    ("sort", Keyword::Sort),
    ("judgement", Keyword::Judgement),
    ("judgment", Keyword::Judgement),
    ("function", Keyword::Function),
    ("erratum", Keyword::Erratum),
    ("drop", Keyword::Drop),
    ("hints", Keyword::Hints),
    ("grammar", Keyword::Grammar),
];

/// A keyword at the start of a line, and the fields after it, on that line and indented ones below.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) keyword: Keyword,
    pub(crate) head: Span,
    pub(crate) fields: Vec<Span>,
}

/// What follows a bar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    None,
    Name(String),
    HintFor(String),
    Precondition,
    WhyNot,
    /// The premises are needed for the conclusion.
    Needed,
    /// They are implied by those of the rule of this name.
    ImpliedIn(String),
    /// A lemma holds whatever else a rule of this form says.
    Whatever,
}

#[derive(Clone, Debug)]
pub(crate) struct RuleText {
    pub(crate) premises: Vec<Span>,
    pub(crate) bar: Span,
    pub(crate) label: Label,
    /// The fields after the label.
    pub(crate) fields: Vec<Span>,
    pub(crate) conclusion: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Declaration(Declaration),
    Rule(RuleText),
}

fn is_space(c: char) -> bool {
    c != '\n' && c.is_whitespace()
}

/// A tab, or two spaces or more: what sets fields apart.
fn wide_space(input: &str) -> IResult<&str, &str> {
    let with_tab = recognize((many0_count(char(' ')), char('\t')));
    let wide = alt((with_tab, take_while_m_n(2, 2, is_space)));
    recognize((wide, take_while_m_n(0, usize::MAX, is_space))).parse(input)
}

/// Words of plain ASCII with single spaces between them, which is most of any field.
fn plain_words(input: &str) -> IResult<&str, &str> {
    let is_plain = |byte: u8| byte.is_ascii_graphic() && !matches!(byte, b'"' | b'\\');
    let mut len = 0;
    loop {
        match input.as_bytes()[len..] {
            [byte, ..] if is_plain(byte) => len += 1,
            [b' ', byte, ..] if is_plain(byte) => len += 2,
            _ if len == 0 => return fail().parse(input),
            _ => return Ok((&input[len..], &input[..len])),
        }
    }
}

fn field(input: &str) -> IResult<&str, &str> {
    let continuation = recognize((tag(" \\\n"), take_while_m_n(0, usize::MAX, is_space)));
    let character = recognize(preceded(not(wide_space), none_of("\n")));
    let plain = take_while1(|c: char| !c.is_whitespace() && !matches!(c, '"' | '“' | '\\'));
    let inner_space = terminated(tag(" "), peek(satisfy(|c| !c.is_whitespace())));
    let piece = alt((
        plain_words,
        plain,
        continuation,
        inner_space,
        recognize(string),
        character,
    ));
    // A field mostly ends in one of these ways, which are quick to see.
    let end = alt((tag("\n"), tag("  ")));
    recognize(many1_count(preceded(not(end), piece))).parse(input)
}

/// A line's fields. `#` starts a comment where it starts a field.
struct Line {
    indented: bool,
    fields: Vec<Span>,
    is_comment: bool,
}

fn line<'a>(text: &str, input: &'a str) -> (&'a str, Line) {
    let mut line = Line {
        indented: input.starts_with(is_space),
        fields: Vec::new(),
        is_comment: false,
    };
    let mut rest = input.trim_start_matches(is_space);
    while !rest.starts_with('#')
        && let Ok((after, found)) = field(rest)
    {
        let start = text.offset(found);
        line.fields.push(start..start + found.trim_end().len());
        rest = after.trim_start_matches(is_space);
    }
    line.is_comment = line.fields.is_empty() && rest.starts_with('#');
    (
        &rest[rest.find('\n').map_or(rest.len(), |end| end + 1)..],
        line,
    )
}

fn lines(text: &str) -> Vec<Line> {
    let (mut lines, mut rest) = (Vec::new(), text);
    while !rest.is_empty() {
        let next;
        (rest, next) = line(text, rest);
        if !next.is_comment {
            lines.push(next);
        }
    }
    lines
}

/// The fields of each line that has any, with those of the indented lines below it.
pub(crate) fn entries(text: &str) -> Vec<Vec<Span>> {
    let mut entries: Vec<Vec<Span>> = Vec::new();
    for line in lines(text).into_iter().filter(|it| !it.fields.is_empty()) {
        match entries.last_mut().filter(|_| line.indented) {
            Some(open) => open.extend(line.fields),
            None => entries.push(line.fields),
        }
    }
    entries
}

/// The judgements of a file of facts: one to a field, or to a run of lines whose brackets are open.
pub(crate) fn statements(text: &str) -> Vec<Span> {
    let mut statements: Vec<Span> = Vec::new();
    let mut depth = 0;
    for span in lines(text).into_iter().flat_map(|line| line.fields) {
        match statements.last_mut() {
            Some(open) if depth > 0 => open.end = span.end,
            _ => {
                depth = 0;
                statements.push(span.clone());
            }
        }
        let bracket = alt((value(1, one_of("([{")), value(-1, one_of(")]}"))));
        let step = alt((value(0, string), bracket, value(0, anychar)));
        depth += nom::combinator::iterator(&text[span], step).sum::<i32>();
    }
    statements
}

fn keyword(input: &str, has_lemmas: bool) -> IResult<&str, Keyword> {
    let known = map_opt(alpha1, |word| {
        KEYWORDS
            .iter()
            .find(|entry| entry.0 == word)
            .map(|entry| entry.1)
            .or((has_lemmas && word == "lemma").then_some(Keyword::Lemma))
    });
    terminated(known, alt((take_while1(is_space), eof))).parse(input)
}

/// A keyword that came after format 1, whose rules may have a premise that starts with the same word.
/// So the line is a declaration only if no bar follows it before a blank line.
fn later_keyword<'t>(text: &str, opening: &'t str, below: &[Line]) -> Option<(&'t str, Keyword)> {
    let (word, after) = opening.split_once(is_space).unwrap_or((opening, ""));
    let found = match word {
        "index" => Keyword::Index,
        "context" => Keyword::Context,
        _ => return None,
    };
    let paragraph = below.iter().map_while(|line| line.fields.first());
    let is_premise = paragraph
        .into_iter()
        .any(|first| bar(&text[first.clone()]).is_ok());
    (!is_premise).then_some((after.trim_start(), found))
}

fn bar(input: &str) -> IResult<&str, &str> {
    let is_stroke = |c| matches!(c, '-' | '─' | '━' | '—' | '–');
    let stroke = recognize((take_while_m_n(3, 3, is_stroke), take_while(is_stroke)));
    terminated(stroke, peek(alt((take_while1(is_space), tag("("), eof)))).parse(input)
}

fn label(input: &str) -> IResult<&str, Label> {
    let name = || {
        map_opt(preceded(char('('), rest), |text: &str| {
            Some(text.strip_suffix(')')?.trim().to_owned()).filter(|name| !name.is_empty())
        })
    };
    alt((
        value(Label::None, eof),
        value(Label::Precondition, (tag("precondition"), eof)),
        value(Label::WhyNot, (tag("why not"), eof)),
        map(preceded(tag("hint for "), name()), Label::HintFor),
        value(Label::Needed, (tag("needed"), eof)),
        value(Label::Whatever, (tag("whatever"), eof)),
        map(preceded(tag("implied in "), name()), Label::ImpliedIn),
        map(name(), Label::Name),
    ))
    .parse(input)
}

fn read_label(text: &str, after_stroke: Span) -> Result<Label, SyntaxError> {
    let words = text[after_stroke.clone()]
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    label(&words).map(|(_, label)| label).map_err(|_| {
        SyntaxError::new(after_stroke, "expected the rule's name after the bar")
            .help("write it in brackets, as in `------ (NAME)`")
    })
}

fn is_rule_field(field: &str, has_lemmas: bool) -> bool {
    let words = ["says", "help \"", "cites ("];
    words.iter().any(|word| field.starts_with(word))
        || matches!(field, "untabled" | "once")
        || has_lemmas && field.starts_with("mirrors (")
}

/// Splits a rule file into its items.
pub(crate) fn parse(text: &str) -> Result<Vec<Item>, SyntaxError> {
    parse_items(text, false)
}

/// The same for a file of lemmas, which has two more keywords.
pub(crate) fn parse_lemmas(text: &str) -> Result<Vec<Item>, SyntaxError> {
    parse_items(text, true)
}

fn parse_items(text: &str, has_lemmas: bool) -> Result<Vec<Item>, SyntaxError> {
    let mut items = Vec::new();
    let mut premises: Vec<Span> = Vec::new();
    let all = lines(text);
    let mut lines = all.iter().peekable();
    while let Some(line) = lines.next() {
        let Some(first) = line.fields.first() else {
            refuse_loose(text, &premises)?;
            continue;
        };
        let opening = &text[first.clone()];
        if let Ok((after, _)) = bar(opening) {
            let is_label = |field: &&Span| !is_rule_field(&text[(*field).clone()], has_lemmas);
            let labelled = line.fields.iter().take_while(is_label).count();
            let bar = first.start..line.fields[labelled - 1].end;
            let label = read_label(text, first.end - after.len()..bar.end)?;
            let mut fields = line.fields[labelled..].to_vec();
            let below = lines.next().map_or(&[][..], |line| &line.fields);
            let (Some(start), Some(end)) = (below.first(), below.last()) else {
                return Err(SyntaxError::new(
                    bar,
                    "this bar has no conclusion on the line below it",
                ));
            };
            let goes_on = |next: &&Line| {
                let first = next.fields.first().filter(|_| next.indented);
                first.is_some_and(|first| is_rule_field(&text[first.clone()], has_lemmas))
            };
            while let Some(next) = lines.next_if(goes_on) {
                fields.extend_from_slice(&next.fields);
            }
            let (premises, conclusion) = (std::mem::take(&mut premises), start.start..end.end);
            items.push(Item::Rule(RuleText {
                premises,
                bar,
                label,
                fields,
                conclusion,
            }));
        } else if let (Some((after, keyword)), false, true) = (
            (keyword(opening, has_lemmas).ok())
                .or_else(|| later_keyword(text, opening, &all[all.len() - lines.len()..])),
            line.indented,
            premises.is_empty(),
        ) {
            let mut fields = line.fields.clone();
            fields[0].start = first.end - after.len();
            while let Some(next) = lines.next_if(|next| next.indented && !next.fields.is_empty()) {
                fields.extend_from_slice(&next.fields);
            }
            fields.retain(|field| !field.is_empty());
            if fields.is_empty() {
                return Err(SyntaxError::new(
                    first.clone(),
                    format!("`{opening}` needs something after it"),
                ));
            }
            fields
                .iter()
                .try_for_each(|field| refuse_joined(text, keyword, field))?;
            let head = fields.remove(0);
            items.push(Item::Declaration(Declaration {
                keyword,
                head,
                fields,
            }));
        } else {
            premises.extend_from_slice(&line.fields);
        }
    }
    refuse_loose(text, &premises)?;
    Ok(items)
}

/// A field that is one space from its notation would be taken for more notation.
fn refuse_joined(text: &str, keyword: Keyword, span: &Span) -> Result<(), SyntaxError> {
    let field = &text[span.clone()];
    let notation = field.split(['"', '“']).next().unwrap_or(field);
    let words: Vec<&str> = notation.split_whitespace().collect();
    let is_named_in = |name: &str, before: &[&str]| {
        let mut names = before
            .iter()
            .flat_map(|word| word.split(|c: char| !c.is_alphanumeric() && c != '\''));
        name == "nothing" || names.any(|other| other == name.trim_end_matches(','))
    };
    let is_joined = |&at: &usize| match (keyword, &words[at..]) {
        (Keyword::Sort | Keyword::Function, ["left" | "right" | "nonassoc", level]) => {
            level.parse::<u32>().is_ok()
        }
        (Keyword::Judgement | Keyword::Function, ["given", name, ..]) => {
            is_named_in(name, &words[..at])
        }
        (Keyword::Judgement | Keyword::Function, ["builtin", _]) => true,
        (Keyword::Judgement | Keyword::Function, ["reads"]) => notation != field,
        _ => false,
    };
    match (1..words.len()).find(is_joined).map(|at| words[at]) {
        Some(word) => {
            let start = text.offset(word);
            Err(SyntaxError::new(start..start + word.len(), format!("`{word}` needs two spaces before it"))
                .help("one space would make it part of the notation; if that is meant, put it in backticks"))
        }
        None => Ok(()),
    }
}

fn refuse_loose(text: &str, premises: &[Span]) -> Result<(), SyntaxError> {
    let Some(first) = premises.first() else {
        return Ok(());
    };
    let word = text[first.clone()]
        .split_whitespace()
        .next()
        .unwrap_or_default();
    let help = match crate::base::nearest(word, KEYWORDS.iter().map(|entry| entry.0)) {
        Some(keyword) => {
            format!("a declaration starts at the margin with its keyword; is `{keyword}` meant?")
        }
        None => {
            "a rule is its premises, a bar such as `------ (NAME)`, and its conclusion, with no \
                 blank line between them; a comment starts with `#`"
                .to_owned()
        }
    };
    Err(SyntaxError::new(
        first.clone(),
        "this line is neither a declaration nor part of a rule",
    )
    .help(help))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_spaces_part_premises_but_not_strings() {
        let text = "# note\na \"x  y\"\tb   # why\nc \\\n   d\n--- (R 1)\ne\n";
        let [Item::Rule(rule)] = &parse(text).unwrap()[..] else {
            panic!("one rule expected")
        };
        let premises: Vec<&str> = rule
            .premises
            .iter()
            .map(|span| &text[span.clone()])
            .collect();
        assert_eq!(premises, ["a \"x  y\"", "b", "c \\\n   d"]);
        assert_eq!(
            (&rule.label, &text[rule.conclusion.clone()]),
            (&Label::Name("R 1".into()), "e")
        );
    }

    #[test]
    fn a_backslash_joins_lines_only_after_a_space() {
        assert_eq!(
            parse("symbol ∧  ascii /\\\nsymbol ∨  ascii \\/\n")
                .unwrap()
                .len(),
            2
        );
    }

    #[test]
    fn a_field_one_space_from_its_notation_is_refused() {
        assert_eq!(parse("sort t ::= t → t right 10").unwrap_err().span, 19..24);
        assert_eq!(parse("judgement ok(t) given t").unwrap_err().span, 16..21);
        assert!(parse("judgement x is given to y").is_ok());
    }

    #[test]
    fn a_fact_runs_on_while_its_brackets_are_open() {
        let text = "f(\n  \")\",  b\n)\ng  h\n";
        let found: Vec<&str> = statements(text)
            .into_iter()
            .map(|span| &text[span])
            .collect();
        assert_eq!(found, ["f(\n  \")\",  b\n)", "g", "h"]);
    }
}
