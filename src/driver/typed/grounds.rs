//! The end of a numbered line, which says why it holds: `by (→E) from 2, 1`, or as people vary that.

use std::sync::LazyLock;

use regex::Regex;

use super::line::{By, pattern};
use crate::language::RuleSet;

/// Bytes at the end of a line in which a rule's name with no `by` is looked for, and the most in any name.
const REACH: usize = 100;
/// How many of a line's words `by` are tried, from its end.
const MOST_STARTS: usize = 4;
/// The most lines that `2-5` stands for.
const LONGEST_RANGE: u32 = 20;

const CITES: &str = r"(?i:(?:from|on|to|using|with|of)\b:?\s*)?(?i:(?:lines?|steps?)\s*)?[(\[]?[0-9?](?:[0-9?,;&\s()\[\]–-]|(?i:and|lines?))*";

static AFTER_NAME: LazyLock<Regex> = LazyLock::new(|| pattern(&format!(r"^[\s,:]*{CITES}$")));
static BEFORE_NAME: LazyLock<Regex> = LazyLock::new(|| pattern(&format!("^{CITES}")));
static CITED: LazyLock<Regex> = LazyLock::new(|| pattern(r"([0-9]+)(?:\s*[-–]\s*([0-9]+))?|\?"));
static BY: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)\s(?<cites>from\s[0-9?,\sand]+\s)?(?:by|via)(?:\s+rule\b)?\b:?")
});

static REMARK: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)(?:\s(?:--|//|%|#)\s.*|[,.\s]+(?:q\.?e\.?d|done)[.!]?|\s\(\p{L}+ [^()]*\))$")
});

pub(super) struct Grounds {
    /// The byte of the line at which they start.
    pub(super) start: usize,
    pub(super) by: By,
    /// None is a hole.
    pub(super) from: Vec<Option<String>>,
    pub(super) sureness: Sureness,
}

/// How plainly a text is the grounds of a line, the plainest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sureness {
    /// It has `by` and a rule of the set.
    Stated,
    /// It has a rule of the set.
    Named,
    /// It has the form, but there is no such rule.
    Misnamed,
}

fn cited(text: &str) -> Vec<Option<String>> {
    let mut numbers = Vec::new();
    for found in CITED.captures_iter(text) {
        let ends = [1, 2].map(|at| found.get(at).map(|it| it.as_str()));
        match ends.map(|end| end?.parse::<u32>().ok()) {
            [Some(first), Some(last)] if first < last && last - first < LONGEST_RANGE => {
                numbers.extend((first..=last).map(|it| Some(it.to_string())));
            }
            _ if ends[0].is_none() => numbers.push(None),
            _ => numbers.extend(ends.into_iter().flatten().map(|it| Some(it.to_owned()))),
        }
    }
    // Each is tried for each premise, so a long list keeps no line twice.
    if numbers.len() > REACH {
        let mut seen = rustc_hash::FxHashSet::default();
        numbers.retain(|it| it.is_none() || seen.insert(it.clone()));
    }
    numbers
}

fn unbracketed(text: &str) -> Option<&str> {
    let pairs = [('(', ')'), ('[', ']'), ('{', '}')];
    let inside = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    pairs.into_iter().find_map(inside).map(str::trim)
}

/// What `name` stands for, and whether that is anything that the set has.
pub(super) fn named(name: &str, set: &RuleSet) -> (By, bool) {
    let words = Vec::from_iter(unbracketed(name).unwrap_or(name).split_whitespace()).join(" ");
    let is_bare = !name.starts_with('(');
    match words.as_str() {
        "?" => (By::Hole, true),
        "assumption" if is_bare => (By::Assumption, true),
        "computation" if is_bare => (By::Computation, true),
        "" => (By::Rule(words), false),
        _ if !set.rules_meant(&words).is_empty() => (By::Rule(words), true),
        _ => match words.to_lowercase().as_str() {
            "assumption" | "assumed" => (By::Assumption, true),
            "computation" | "built in" => (By::Computation, true),
            _ => (By::Rule(words), false),
        },
    }
}

/// The ways to part `text` into a name and the lines that it cites, the longest name first.
fn partings(text: &str) -> Vec<(&str, &str)> {
    let mut found = Vec::new();
    for text in [Some(text), unbracketed(text)].into_iter().flatten() {
        let ends = text.char_indices().map(|it| it.0).chain([text.len()]);
        let ends = Vec::from_iter(ends.skip(1).take_while(|&end| end <= 2 * REACH));
        let parts = ends.into_iter().rev().map(|end| text.split_at(end));
        found.extend(parts.filter(|(name, rest)| {
            let is_digit = |c: char| c.is_ascii_digit();
            let cuts_word =
                name.ends_with(char::is_alphanumeric) && rest.starts_with(char::is_alphabetic);
            let cuts_number = name.ends_with(is_digit) && rest.starts_with(is_digit);
            !(name.ends_with(char::is_whitespace) || cuts_word || cuts_number)
                && (rest.is_empty() || AFTER_NAME.is_match(rest))
        }));
    }
    found
}

fn known(text: &str, set: &RuleSet) -> Option<(By, Vec<Option<String>>)> {
    partings(text).into_iter().find_map(|(name, rest)| {
        let (by, is_known) = named(name, set);
        is_known.then(|| (by, cited(rest)))
    })
}

/// A name that the set lacks is whatever comes before the cited lines.
fn unknown(text: &str, set: &RuleSet) -> Option<(By, Vec<Option<String>>)> {
    let is_name = |(name, rest): &(&str, &str)| match unbracketed(name) {
        Some(_) => true,
        None => !name.contains(['(', ')', '"', '\n']) && !rest.starts_with(char::is_numeric),
    };
    let (name, rest) = partings(text).into_iter().rfind(is_name)?;
    Some((named(name, set).0, cited(rest)))
}

impl Grounds {
    /// The grounds that `line` ends in. It starts with its judgement.
    pub(super) fn of(line: &str, set: &RuleSet) -> Option<Grounds> {
        let unremarked = REMARK.find(line).map(|it| &line[..it.start()]);
        let readings = [Some(line), unremarked].into_iter().flatten();
        readings
            .filter_map(|it| Grounds::ending(it, set))
            .min_by_key(|it| it.sureness)
    }

    fn ending(line: &str, set: &RuleSet) -> Option<Grounds> {
        let line = line.trim_end_matches(['.', ';', '∎', '□', '✓', ' ']);
        let made = |start, sureness, (by, from)| Grounds {
            start,
            by,
            from,
            sureness,
        };
        let words = Vec::from_iter(BY.captures_iter(line));
        let stated = |read: fn(&str, &RuleSet) -> _, sureness| {
            words.iter().rev().take(MOST_STARTS).find_map(|word| {
                let whole = word.get(0)?;
                let (by, mut from): (By, Vec<_>) = read(line[whole.end()..].trim_start(), set)?;
                from.extend(word.name("cites").iter().flat_map(|it| cited(it.as_str())));
                Some(made(whole.start(), sureness, (by, from)))
            })
        };
        let stated =
            stated(known, Sureness::Stated).or_else(|| stated(unknown, Sureness::Misnamed));
        if stated.is_some() {
            return stated;
        }

        let gaps = line.rmatch_indices(char::is_whitespace);
        let tails = gaps.map(|(at, gap)| (at, &line[at + gap.len()..]));
        let tails = tails.take_while(|it| it.1.len() <= REACH);
        let mut tails = Vec::from_iter(tails.filter(|it| !it.1.starts_with(char::is_whitespace)));
        let is_set_apart =
            |at: usize| line[at..].starts_with('\t') || line[..at].ends_with([' ', '\t']);
        // The judgement is what is left, so grounds that are set apart come first, and then the longest.
        tails.sort_by_key(|&(at, _)| (!is_set_apart(at), at));
        let cites_first = |tail: &str| {
            let most = BEFORE_NAME.find(tail)?.as_str();
            // The name may start with a mark that could part two numbers.
            let mut ends = most.char_indices().map(|(at, c)| at + c.len_utf8()).rev();
            ends.find_map(|end| {
                let (by, is_known) = named(tail[end..].trim_start(), set);
                is_known.then(|| (by, cited(&tail[..end])))
            })
        };
        let named = tails.iter().find_map(|&(at, tail)| {
            let read = known(tail, set).or_else(|| cites_first(tail).filter(|_| is_set_apart(at)));
            // Here `?` may be a hole in the judgement.
            let read = read.filter(|it| it.0 != By::Hole || is_set_apart(at))?;
            Some(made(at, Sureness::Named, read))
        });
        named.or_else(|| {
            let mut apart = tails
                .iter()
                .filter(|it| is_set_apart(it.0) && it.1.starts_with(['(', '[']));
            apart.find_map(|&(at, tail)| Some(made(at, Sureness::Misnamed, unknown(tail, set)?)))
        })
    }
}
