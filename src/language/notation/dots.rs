//! Lists written with dots, such as `C1 f1; ...; Cn fn`, and their members, such as `fi`.
//!
//! They are found among the tokens, before the grammar sees a line. The items at the two ends must be
//! alike but for their indices. One item then takes the place of it all, between an [`OPEN`] and a
//! [`CLOSE`], with each indexed word cut down to its *family*: `OPEN C f CLOSE`.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Stems;
use super::token::{Token, TokenKind, is_greek};
use crate::language::SyntaxError;

/// No text has these tokens, as every mark is a token by itself.
pub(crate) const OPEN: &str = "…(";
pub(crate) const CLOSE: &str = "…)";

/// The letters that are indices where none is declared.
const USUAL_LETTERS: [&str; 6] = ["i", "j", "k", "l", "m", "n"];

/// A sum of letters and a number, as in `e1`, `en` and `ei+1`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Index {
    pub(crate) letters: Vec<String>,
    pub(crate) offset: i64,
}

impl Index {
    pub(crate) fn plus(&self, more: i64) -> Index {
        Index {
            letters: self.letters.clone(),
            offset: self.offset + more,
        }
    }
}

/// What a token has to do with a list.
#[derive(Clone, Debug)]
pub(crate) enum Mark {
    /// It opens a list.
    List(Dots),
    /// Within a list, it stands for each member of its family in turn.
    Each,
    /// It is one member of its family, which was written so.
    Member(Index, String),
}

#[derive(Clone, Debug)]
pub(crate) struct Dots {
    pub(crate) first: Index,
    pub(crate) last: Index,
    pub(crate) separator: Option<String>,
    /// As it was written, with one space for each gap.
    pub(crate) text: String,
    /// The position of its [`CLOSE`].
    pub(crate) close: usize,
}

/// Tokens, and the marks on them by position.
#[derive(Default)]
pub(crate) struct Marked {
    pub(crate) tokens: Vec<Token>,
    pub(crate) marks: BTreeMap<usize, Mark>,
}

/// Tokens that are read as one: dots, an indexed word, or any other single token.
struct Unit {
    tokens: Range<usize>,
    indexed: Option<(String, Index)>,
    is_dots: bool,
}

/// A list among the units of a line.
struct Found {
    whole: Range<usize>,
    /// How many units an item has.
    len: usize,
    ends: (Index, Index),
    has_separator: bool,
}

pub(crate) struct DotsReader<'a> {
    pub(crate) text: &'a str,
    pub(crate) stems: &'a Stems,
    pub(crate) letters: &'a [String],
    /// Whether a word such as `in` is to stay as it is, though it could be a stem and an index.
    pub(crate) is_notation: &'a dyn Fn(&str) -> bool,
}

pub(crate) fn is_dots(text: &str) -> bool {
    matches!(text, ".." | "..." | "...." | "…" | "⋯")
}

/// Whether `word` is an index, where `declared` are the letters that `index` lists.
pub(crate) fn is_index(declared: &[String], word: &str) -> bool {
    declared.iter().any(|it| it == word) || declared.is_empty() && USUAL_LETTERS.contains(&word)
}

fn touch(left: &Token, right: &Token) -> bool {
    left.span.end == right.span.start
}

impl DotsReader<'_> {
    fn is_letter(&self, word: &str) -> bool {
        is_index(self.letters, word)
    }

    /// The family and the index of a word such as `e1`, `en'`, `e'_i` or `τₙ`.
    fn split(&self, word: &str) -> Option<(String, Index)> {
        let plain = |c| {
            "ᵢⱼₖₗₘₙ"
                .chars()
                .zip("ijklmn".chars())
                .find(|it| it.0 == c)
                .map_or(c, |it| it.1)
        };
        let primes = String::from_iter(word.matches('\''));
        let word = String::from_iter(word.chars().filter(|&c| c != '\'').map(plain));
        if self.stems.0.contains_key(&word) {
            return None;
        }
        word.char_indices().rev().find_map(|(at, _)| {
            let (stem, index) = (word[..at].trim_end_matches('_'), &word[at..]);
            let (letters, offset) = match index.parse::<u16>() {
                Ok(number) => (Vec::new(), number.into()),
                Err(_) => (
                    vec![Some(index).filter(|it| self.is_letter(it))?.to_owned()],
                    0,
                ),
            };
            let is_stem = self.stems.0.contains_key(stem);
            is_stem.then(|| (format!("{stem}{primes}"), Index { letters, offset }))
        })
    }

    fn unit(&self, tokens: &[Token], start: usize) -> Unit {
        let next = |at: usize| tokens.get(at).filter(|it| touch(&tokens[at - 1], it));
        let (token, mut end) = (&tokens[start], start + 1);
        while token.is(".") && next(end).is_some_and(|it| it.is(".")) {
            end += 1;
        }
        let is_dots = is_dots(&self.text[token.span.start..tokens[end - 1].span.end]);
        let mut indexed = None;
        if token.kind == TokenKind::Word {
            // A Greek letter ends its word, so `τn` is two.
            let tail = next(end)
                .filter(|it| it.kind == TokenKind::Word && token.text.starts_with(is_greek));
            indexed = tail.and_then(|tail| self.split(&format!("{}{}", token.text, tail.text)));
            end += usize::from(indexed.is_some());
            indexed = indexed.or_else(|| self.split(&token.text));
        }
        while let Some((_, index)) = indexed.as_mut().filter(|it| !it.1.letters.is_empty())
            && let (Some(sign), Some(more)) = (next(end), next(end + 1))
        {
            match (sign.text.as_str(), more.text.parse::<u16>()) {
                ("+", Ok(number)) => index.offset += i64::from(number),
                ("-", Ok(number)) => index.offset -= i64::from(number),
                ("+", _) if self.is_letter(&more.text) => index.letters.push(more.text.clone()),
                _ => break,
            }
            end += 2;
        }
        Unit {
            tokens: start..end,
            indexed,
            is_dots,
        }
    }

    fn units(&self, tokens: &[Token]) -> Vec<Unit> {
        let mut units: Vec<Unit> = Vec::new();
        while let Some(start) =
            Some(units.last().map_or(0, |it| it.tokens.end)).filter(|&it| it < tokens.len())
        {
            units.push(self.unit(tokens, start));
        }
        units
    }

    /// The list whose dots are the unit `at`, with none of its units before `floor`.
    fn list_at(tokens: &[Token], units: &[Unit], at: usize, floor: usize) -> Option<Found> {
        let texts =
            |unit: &Unit| Vec::from_iter(tokens[unit.tokens.clone()].iter().map(|it| &it.text));
        let ends = |firsts: &[Unit], lasts: &[Unit]| {
            let mut ends = None;
            for (first, last) in firsts.iter().zip(lasts) {
                match (&first.indexed, &last.indexed) {
                    _ if first.is_dots => return None,
                    _ if texts(first) == texts(last) => {}
                    (Some((family, from)), Some((same, to))) if family == same => {
                        let pair = (from.clone(), to.clone());
                        (*ends.get_or_insert(pair.clone()) == pair).then_some(())?;
                    }
                    _ => return None,
                }
            }
            ends
        };
        let is_flanked = at > floor
            && units
                .get(at + 1)
                .is_some_and(|it| texts(it) == texts(&units[at - 1]));
        let gaps = [1, 0].into_iter().filter(|&gap| gap == 0 || is_flanked);
        gaps.into_iter().find_map(|gap| {
            let (before, after) = (&units[floor..at - gap], &units[at + 1 + gap..]);
            (1..=before.len().min(after.len())).rev().find_map(|len| {
                Some(Found {
                    ends: ends(&before[before.len() - len..], &after[..len])?,
                    whole: at - gap - len..at + 1 + gap + len,
                    len,
                    has_separator: gap == 1,
                })
            })
        })
    }

    /// Whether any dots in `tokens` stand between the two ends of a list.
    pub(crate) fn has_list(&self, tokens: &[Token]) -> bool {
        let units = self.units(tokens);
        (0..units.len())
            .any(|at| units[at].is_dots && Self::list_at(tokens, &units, at, 0).is_some())
    }

    /// Marks the lines of one rule or declaration. Dots that make no list are an error unless `allows_dots`.
    pub(crate) fn read(
        &self,
        lines: Vec<Vec<Token>>,
        allows_dots: bool,
    ) -> Result<Vec<Marked>, SyntaxError> {
        let mut cut = Vec::new();
        // The lowest index that is a number from which each family has a list.
        let mut families: BTreeMap<String, i64> = BTreeMap::new();
        for tokens in &lines {
            let (units, mut lists) = (self.units(tokens), Vec::<Found>::new());
            for at in (0..units.len()).filter(|&at| units[at].is_dots) {
                let floor = lists.last().map_or(0, |it| it.whole.end).min(at);
                match Self::list_at(tokens, &units, at, floor) {
                    Some(list) => lists.push(list),
                    None if allows_dots => {}
                    None => return Err(stray(tokens, &units[at])),
                }
            }
            for list in &lists {
                let item = &units[list.whole.start..][..list.len];
                for (family, first) in item
                    .iter()
                    .filter_map(|it| it.indexed.as_ref())
                    .filter(|it| it.1 == list.ends.0)
                {
                    let from = if first.letters.is_empty() {
                        first.offset
                    } else {
                        i64::MAX
                    };
                    families
                        .entry(family.clone())
                        .and_modify(|it| *it = from.min(*it))
                        .or_insert(from);
                }
            }
            cut.push((units, lists));
        }
        let marked = lines.iter().zip(cut);
        Ok(marked
            .map(|(tokens, (units, lists))| self.mark(tokens, &units, &lists, &families))
            .collect())
    }

    /// Whether `unit` is a metavariable such as `tj` or `τj`, in a rule that has no list of its family.
    fn is_indexed_word(&self, tokens: &[Token], unit: &Unit) -> bool {
        match &tokens[unit.tokens.clone()] {
            [word] => !(self.is_notation)(&word.text),
            [_, tail] => {
                let is_taken = self.stems.0.contains_key(&tail.text) && self.letters.is_empty();
                !is_taken && !(self.is_notation)(&tail.text)
            }
            _ => false,
        }
    }

    fn mark(
        &self,
        tokens: &[Token],
        units: &[Unit],
        lists: &[Found],
        families: &BTreeMap<String, i64>,
    ) -> Marked {
        let span = |units: &[Unit]| {
            tokens[units[0].tokens.start].span.start
                ..tokens[units[units.len() - 1].tokens.end - 1].span.end
        };
        let written =
            |units: &[Unit]| Vec::from_iter(self.text[span(units)].split_whitespace()).join(" ");
        let token = |kind, text: &str, span| Token {
            kind,
            text: text.to_owned(),
            span,
        };
        // `twin` is the same unit in the last item of the list that it is in, if it is in one.
        let add = |line: &mut Marked, at: usize, twin: Option<usize>| {
            let is_member = |(family, index): &&(String, Index)| match families.get(family) {
                Some(&from) => !index.letters.is_empty() || index.offset >= from,
                None => !index.letters.is_empty() && self.is_indexed_word(tokens, &units[at]),
            };
            let (family, mark) = match &units[at].indexed {
                Some((family, _))
                    if twin.is_some_and(|it| units[it].indexed != units[at].indexed) =>
                {
                    (family, Mark::Each)
                }
                indexed => match indexed.as_ref().filter(is_member) {
                    Some((family, index)) => (
                        family,
                        Mark::Member(index.clone(), written(&units[at..=at])),
                    ),
                    None => {
                        return line
                            .tokens
                            .extend_from_slice(&tokens[units[at].tokens.clone()]);
                    }
                },
            };
            line.marks.insert(line.tokens.len(), mark);
            line.tokens
                .push(token(TokenKind::Word, family, span(&units[at..=at])));
        };
        let (mut line, mut done) = (Marked::default(), 0);
        for list in lists {
            (done..list.whole.start).for_each(|at| add(&mut line, at, None));
            let (open, whole) = (line.tokens.len(), &units[list.whole.clone()]);
            line.tokens.push(token(TokenKind::Mark, OPEN, span(whole)));
            (0..list.len).for_each(|at| {
                add(
                    &mut line,
                    list.whole.start + at,
                    Some(list.whole.end - list.len + at),
                )
            });
            let dots = Dots {
                first: list.ends.0.clone(),
                last: list.ends.1.clone(),
                separator: list.has_separator.then(|| {
                    let marks = &tokens[whole[list.len].tokens.clone()];
                    marks.iter().map(|it| it.text.as_str()).collect()
                }),
                text: written(whole),
                close: line.tokens.len(),
            };
            line.marks.insert(open, Mark::List(dots));
            line.tokens.push(token(
                TokenKind::Mark,
                CLOSE,
                span(whole).end..span(whole).end,
            ));
            done = list.whole.end;
        }
        (done..units.len()).for_each(|at| add(&mut line, at, None));
        line
    }
}

fn stray(tokens: &[Token], dots: &Unit) -> SyntaxError {
    let span = tokens[dots.tokens.start].span.start..tokens[dots.tokens.end - 1].span.end;
    SyntaxError::new(
        span,
        "these dots don't stand between the first and the last item of a list",
    )
    .help(
        "the two must be alike but for one index, as in `x1:τ1, ..., xn:τn`\n\
         around one member, write `e1, ..., ei-1, ei, ei+1, ..., en`\n\
         `index i, n` declares the letters, which by default are i to n",
    )
}
