//! The regular expressions of XML Schema. They are parsed at once and compiled on first use.

mod alphabet;
mod blocks;
mod char_set;
mod example;
mod syntax;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use regex_automata::meta::Regex;
use regex_automata::nfa::thompson::WhichCaptures;
use regex_syntax::hir::{Class, Hir, Look, Repetition};
use smallvec::SmallVec;

use super::{DatatypeError, Dialect, Limit};
use alphabet::Alphabet;
use syntax::{Expression, Syntax};

/// Texts of up to this many characters share the first automaton.
const FIRST_TIER_LENGTH: usize = 64;

/// A counter is unrolled only as far as the text is long, so a pattern with large counters has
/// one automaton for each tier of lengths, and each tier reaches twice as far as the last.
#[derive(Debug)]
pub(super) struct Pattern {
    source: Arc<str>,
    syntax: Syntax,
    /// The limit on each automaton.
    megabytes: u16,
    alphabet: OnceLock<Box<Alphabet>>,
    /// For each set, the characters that examples are made of.
    readable: OnceLock<Vec<Vec<char>>>,
    /// `None` in a tier whose automaton is too large.
    tiers: Vec<OnceLock<Option<Regex>>>,
}

fn tier_of(length: usize) -> usize {
    length
        .div_ceil(FIRST_TIER_LENGTH)
        .next_power_of_two()
        .ilog2() as usize
}

impl Pattern {
    pub(super) fn new(
        source: &str,
        dialect: Dialect,
        megabytes: u16,
    ) -> Result<Self, DatatypeError> {
        let syntax = syntax::parse(source, dialect)?;
        Ok(Self {
            source: source.into(),
            alphabet: OnceLock::new(),
            readable: OnceLock::new(),
            tiers: vec![OnceLock::new(); tier_of(syntax.largest_count) + 1],
            syntax,
            megabytes,
        })
    }

    /// Whether the whole of `text` matches.
    pub(super) fn matches(&self, text: &str) -> Result<bool, Limit> {
        let alphabet = self
            .alphabet
            .get_or_init(|| Box::new(Alphabet::new(&self.syntax.sets)));
        let mut letters = SmallVec::<[u8; 128]>::new();
        let mut length = 0;
        for c in text.chars() {
            match alphabet.letter(c) {
                letter if letter.is_ascii() => letters.push(letter as u8),
                letter => letters.extend(letter.encode_utf8(&mut [0; 4]).bytes()),
            }
            length += 1;
        }
        let tier = tier_of(length).min(self.tiers.len() - 1);
        match self.tiers[tier].get_or_init(|| self.compile(alphabet, FIRST_TIER_LENGTH << tier)) {
            Some(regex) => Ok(regex.is_match(&letters[..])),
            None => Err(Limit::PatternSize(self.source.clone())),
        }
    }

    fn compile(&self, alphabet: &Alphabet, longest: usize) -> Option<Regex> {
        let body = translate(&self.syntax.root, alphabet, longest)?;
        let whole = Hir::concat(vec![Hir::look(Look::Start), body, Hir::look(Look::End)]);
        let config = Regex::config()
            .nfa_size_limit(Some(usize::from(self.megabytes) << 20))
            .which_captures(WhichCaptures::Implicit)
            .auto_prefilter(false)
            .onepass(false)
            .dfa(false);
        Regex::builder()
            .configure(config)
            .build_from_hir(&whole)
            .ok()
    }
}

/// An expression over `alphabet` that agrees with `expression` on texts of up to `longest`
/// characters, and on all texts if no counter is larger. `None` if a counter is out of range.
fn translate(expression: &Expression, alphabet: &Alphabet, longest: usize) -> Option<Hir> {
    let each = |parts: &[Expression]| -> Option<Vec<Hir>> {
        parts
            .iter()
            .map(|part| translate(part, alphabet, longest))
            .collect()
    };
    Some(match expression {
        Expression::Set(index) => Hir::class(Class::Unicode(alphabet.letters_of(*index).clone())),
        Expression::Sequence(parts) => Hir::concat(each(parts)?),
        Expression::Choice(parts) => Hir::alternation(each(parts)?),
        // Past `longest` rounds, some round is empty, and can be dropped or repeated at will.
        Expression::Repeat { body, min, max } => Hir::repetition(Repetition {
            min: u32::try_from((*min).min(longest + 1)).ok()?,
            max: max
                .filter(|&max| max <= longest)
                .map(u32::try_from)
                .transpose()
                .ok()?,
            greedy: true,
            sub: Box::new(translate(body, alphabet, longest)?),
        }),
    })
}
