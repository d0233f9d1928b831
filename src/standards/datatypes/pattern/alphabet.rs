//! A pattern tells few kinds of character apart. Matching on one letter for each kind keeps
//! automata small: `\w` is one transition, where its UTF-8 automaton has hundreds.

use std::ops::Range;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::FxHashMap;

use super::char_set::CharSet;

#[derive(Debug)]
pub(super) struct Alphabet {
    /// The first code point of each interval that no set cuts, ascending from zero.
    starts: Vec<u32>,
    /// The letter of each interval.
    letters: Vec<char>,
    ascii_letters: [char; 128],
    letters_of_set: Vec<ClassUnicode>,
}

impl Alphabet {
    pub(super) fn new(sets: &[CharSet]) -> Self {
        let sets: Vec<_> = sets.iter().map(CharSet::members).collect();
        let ranges = sets.iter().flat_map(ClassUnicode::iter);
        let ends = ranges.flat_map(|range| [u32::from(range.start()), u32::from(range.end()) + 1]);
        let mut starts: Vec<u32> = ends.chain([0]).collect();
        starts.sort_unstable();
        starts.dedup();

        // Intervals are of one kind when the same sets hold them.
        let mut holders = vec![Vec::new(); starts.len()];
        for (index, set) in sets.iter().enumerate() {
            for interval in set.iter().flat_map(|range| intervals(&starts, range)) {
                holders[interval].push(index);
            }
        }
        let mut unused = char::MIN..=char::MAX;
        let mut letter_of_kind = FxHashMap::default();
        let mut letters_of_set = vec![Vec::new(); sets.len()];
        let mut letter_for = |kind: Vec<usize>| {
            *letter_of_kind.entry(kind).or_insert_with_key(|kind| {
                let letter = unused.next().unwrap_or(char::MAX);
                for &set in kind {
                    letters_of_set[set].push(ClassUnicodeRange::new(letter, letter));
                }
                letter
            })
        };
        let letters: Vec<char> = holders.into_iter().map(&mut letter_for).collect();
        Self {
            ascii_letters: std::array::from_fn(|code| letters[interval_of(&starts, code as u32)]),
            letters_of_set: letters_of_set.into_iter().map(ClassUnicode::new).collect(),
            starts,
            letters,
        }
    }

    #[inline]
    pub(super) fn letter(&self, c: char) -> char {
        match self.ascii_letters.get(c as usize) {
            Some(&letter) => letter,
            None => self.letters[interval_of(&self.starts, c.into())],
        }
    }

    pub(super) fn letters_of(&self, set: usize) -> &ClassUnicode {
        &self.letters_of_set[set]
    }
}

fn interval_of(starts: &[u32], code: u32) -> usize {
    starts.partition_point(|&start| start <= code) - 1
}

fn intervals(starts: &[u32], range: &ClassUnicodeRange) -> Range<usize> {
    interval_of(starts, range.start().into())..interval_of(starts, range.end().into()) + 1
}
