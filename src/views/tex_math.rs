//! A line of notation as LaTeX. Only the `latex` spellings that a rule file declares are taken as
//! commands; every other character is escaped.

use super::tex_symbols::{is_operator, symbol};
use crate::language::RuleSet;

/// Letters that pdfLaTeX can set with no further package.
fn is_settable(c: char) -> bool {
    c.is_ascii_alphanumeric() || ('À'..='ÿ').contains(&c) && !"×÷ÐðÞþ".contains(c)
}

/// `text` for text mode. A character that the fonts lack is shown by its code point.
pub(super) fn words(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            ' ' if out.ends_with(' ') || out.is_empty() => out += r"\ ",
            // These would make ligatures with what is before them, or open an option.
            '-' | '\'' if !out.ends_with(c) => out.push(c),
            '-' | '`' | '\'' | '[' | ']' => out += &format!("{{{c}}}"),
            '#' | '$' | '%' | '&' => out += &format!(r"\{c}"),
            '\\' | '{' | '}' | '_' | '^' | '~' | '<' | '>' | '|' | '"' => {
                out += &format!(r"\texttt{{\symbol{{{}}}}}", c as u8);
            }
            _ if c == ' ' || c.is_ascii_graphic() || is_settable(c) => out.push(c),
            _ => match symbol(c) {
                Some(command) => out += &format!(r"\ensuremath{{{command}}}"),
                None => out += &format!(r"{{\scriptsize U+{:04X}}}", c as u32),
            },
        }
    }
    out
}

pub(super) struct Typesetter<'a> {
    set: &'a RuleSet,
    /// The declared symbols and their commands, the longest first.
    spellings: Vec<(&'a str, &'a str)>,
    /// Whether the text is that of rules, in which a word may end in an index.
    pub(super) has_indices: bool,
}

/// The length of `text` up to and with the quote that closes a string.
fn closed_at(text: &str, quote: char) -> Option<usize> {
    let mut is_escaped = false;
    let close = text.char_indices().find(|&(_, c)| {
        let closes = c == quote && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    });
    close.map(|(at, _)| at + 1)
}

impl<'a> Typesetter<'a> {
    pub(super) fn of(set: &'a RuleSet) -> Self {
        let declared = set.signature.spellings.iter();
        let mut spellings: Vec<_> = declared
            .filter_map(|(symbol, spelling)| Some((symbol.as_str(), spelling.latex.as_deref()?)))
            .collect();
        spellings.sort_by_key(|(symbol, _)| std::cmp::Reverse(symbol.len()));
        Typesetter {
            set,
            spellings,
            has_indices: false,
        }
    }

    /// The lines for math mode, spaced as they are printed. A string may run on from one to the next.
    pub(super) fn math(&self, lines: &[String]) -> Vec<String> {
        let is_quote =
            |&c: &char| c == '"' || c == '`' || c == '\'' && self.set.definitions.is_some();
        let mut open = None;
        let line = |text: &String| {
            let (mut tokens, mut rest) = (Vec::new(), text.as_str());
            while let Some(first) = rest.chars().next() {
                let (length, set) = match open.or(Some(first).filter(is_quote)) {
                    None => self.token(rest, first),
                    Some(quote) => {
                        let start = usize::from(open.is_none());
                        let end = closed_at(&rest[start..], quote).map(|length| start + length);
                        let is_whole = start == 1 && end.is_some() && quote == '"';
                        open = end.is_none().then_some(quote);
                        let end = end.unwrap_or(rest.len());
                        match is_whole {
                            true => (end, format!(r"\Quoted{{{}}}", words(&rest[1..end - 1]))),
                            false => (end, format!(r"\texttt{{{}}}", words(&rest[..end]))),
                        }
                    }
                };
                tokens.push(set);
                rest = &rest[length..];
            }
            spaced(&tokens)
        };
        lines.iter().map(line).collect()
    }

    /// `text` for text mode, with the set's own spellings for the symbols that are no letters of the fonts.
    pub(super) fn words(&self, text: &str) -> String {
        let (mut out, mut done) = (String::new(), 0);
        for (at, _) in text.char_indices().filter(|it| !it.1.is_ascii()) {
            let mut spellings = self.spellings.iter().filter(|_| at >= done);
            if let Some((symbol, command)) = spellings.find(|it| text[at..].starts_with(it.0)) {
                out += &format!(r"{}\ensuremath{{{command}}}", words(&text[done..at]));
                done = at + symbol.len();
            }
        }
        out + &words(&text[done..])
    }

    /// The length of the token that `text` starts with, and its LaTeX.
    fn token(&self, text: &str, first: char) -> (usize, String) {
        let is_next = |(symbol, _): &&(&str, &str)| {
            let splits_word =
                |after: &str| after.starts_with(is_settable) && symbol.ends_with(is_settable);
            text.strip_prefix(symbol)
                .is_some_and(|after| !splits_word(after))
        };
        if let Some((symbol, command)) = self.spellings.iter().find(is_next) {
            return (symbol.len(), (*command).to_owned());
        }
        if let Some(tag) = tag(text) {
            return tag;
        }
        if text.starts_with("...") {
            return (3, r"\ldots".to_owned());
        }
        if let Some(listed) = self.listed(text) {
            return listed;
        }
        if first.is_alphabetic() && (is_settable(first) || symbol(first).is_some()) {
            return self.word(text, first);
        }
        let set = match symbol(first) {
            Some(command) => command.to_owned(),
            None if first == ' ' || first.is_ascii_graphic() && first != '^' => first.to_string(),
            None => format!(r"\textsf{{{}}}", words(&first.to_string())),
        };
        (first.len_utf8(), set)
    }

    /// A metavariable that has a star or a letter for an index, as `t1*` and `en'` have.
    fn listed(&self, text: &str) -> Option<(usize, String)> {
        let indexing = self
            .set
            .signature
            .plumbing
            .indexing
            .as_ref()
            .filter(|_| self.has_indices)?;
        let word = &text[..text
            .find(|c: char| !c.is_alphanumeric())
            .unwrap_or(text.len())];
        let own = |stem: &str| self.word(stem, stem.chars().next().unwrap_or_default()).1;
        if text[word.len()..].starts_with('*') && self.set.stems.sort_of(word).is_some() {
            return Some((word.len() + 1, format!("{{{}}}^{{*}}", own(word))));
        }
        let (stem, index) = word.split_at_checked(word.len().checked_sub(1)?)?;
        let is_index = indexing.has_letter(index)
            && self.set.stems.sort_of(word).is_none()
            && self
                .set
                .stems
                .0
                .get(stem)
                .is_some_and(|&it| it != indexing.sort);
        is_index.then(|| (word.len(), format!("{{{}}}_{{{index}}}", own(stem))))
    }

    /// A metavariable or a single letter is in italics, with its digits below. Other words are upright.
    fn word(&self, text: &str, first: char) -> (usize, String) {
        let run = |from: usize, is_part: fn(char) -> bool| {
            text[from..]
                .find(|c| !is_part(c))
                .map_or(text.len(), |at| from + at)
        };
        let stem_end = match is_settable(first) {
            true => run(0, |c| is_settable(c) && !c.is_ascii_digit()),
            false => first.len_utf8(),
        };
        let digits_end = run(stem_end, |c| c.is_ascii_digit());
        let (stem, digits) = (&text[..stem_end], &text[stem_end..digits_end]);
        let is_variable =
            stem.is_ascii() && stem.len() <= 3 && self.set.stems.sort_of(stem).is_some();
        let (letters, digits, end) = match symbol(first) {
            Some(command) => (command.to_owned(), digits, digits_end),
            None if stem.len() == 1 => (stem.to_owned(), digits, digits_end),
            None if is_variable => (format!(r"\mathit{{{stem}}}"), digits, digits_end),
            None => {
                let end = run(0, is_settable);
                (format!(r"\textsf{{{}}}", &text[..end]), "", end)
            }
        };
        let (length, below) = match digits {
            "" => subscript(&text[end..]),
            _ => (0, format!("_{{{digits}}}")),
        };
        let primes = &text[end + length..run(end + length, |c| c == '\'')];
        let primes = if symbol(first).is_some() || stem.len() == 1 || is_variable {
            primes
        } else {
            ""
        };
        (
            end + length + primes.len(),
            format!("{letters}{below}{primes}"),
        )
    }
}

/// The length of the lowered digits that `text` starts with, and their LaTeX.
fn subscript(text: &str) -> (usize, String) {
    let lowered = text
        .chars()
        .map_while(|c| ('₀'..='₉').position(|it| it == c));
    match String::from_iter(lowered.map(|digit| digit.to_string())) {
        digits if digits.is_empty() => (0, digits),
        digits => (digits.len() * '₀'.len_utf8(), format!("_{{{digits}}}")),
    }
}

/// The length and the LaTeX of a tag such as `<step>₂` or `</choice>`, if `text` starts with one.
fn tag(text: &str) -> Option<(usize, String)> {
    let inner = text.strip_prefix('<')?;
    let end = inner.find(|c| !is_settable(c) && !"/:.-".contains(c))?;
    let (length, below) = subscript(inner[end..].strip_prefix('>')?);
    let is_name = inner[..end].contains(char::is_alphabetic);
    is_name.then(|| {
        (
            end + 2 + length,
            format!(r"\Tag{{{}}}{below}", words(&inner[..end])),
        )
    })
}

/// Joins tokens so that they are spaced as they were printed. Where TeX spaces them so itself, it is left to.
fn spaced(tokens: &[String]) -> String {
    let is_space = |at: usize| tokens.get(at).is_some_and(|it| it == " ");
    let is_infix = |at: usize| {
        let is_operator = |token: &String| token == "|" || is_operator(token);
        tokens.get(at).is_some_and(is_operator) && is_space(at.wrapping_sub(1)) && is_space(at + 1)
    };
    let is_stop = |at: usize| tokens.get(at).is_some_and(|it| it == "," || it == ";");
    let mut out = String::new();
    for (at, token) in tokens.iter().enumerate() {
        let before = at.wrapping_sub(1);
        let ends_in_command = || {
            out.trim_end_matches(|c: char| c.is_ascii_alphabetic())
                .ends_with('\\')
        };
        match token.as_str() {
            " " if is_infix(before) || is_infix(at + 1) || is_stop(before) => out.push(' '),
            " " => out += r"\;",
            "|" if is_infix(at) => out += r"\mid",
            _ if is_infix(at) || is_stop(at) && is_space(at + 1) => out += token,
            // In braces an operator gets no space, a prime is no second superscript, and a bracket opens no option.
            _ if is_operator(token) || is_stop(at) || token == "'" || token == "[" && at == 0 => {
                out += &format!("{{{token}}}")
            }
            _ if token.starts_with(|c: char| c.is_ascii_alphabetic()) && ends_in_command() => {
                out += &format!(" {token}")
            }
            _ => out += token,
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_in_a_string_or_outside_one_are_only_text() {
        let set = RuleSet::default();
        let math = Typesetter::of(&set)
            .math(&[r#"τ1' ≠ "\\input{x}%" \def^^"#.into()])
            .concat();
        assert!(math.starts_with(r"\tau_{1}' \neq \Quoted{"), "{math}");
        for command in [r"\input", r"\def", "^^", "}%"] {
            assert!(!math.contains(command), "{math}");
        }
    }
}
