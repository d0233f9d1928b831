//! A line of notation as LaTeX. Only the `latex` spellings that a rule file declares are taken as
//! commands; every other character is escaped.

use crate::language::RuleSet;

/// Symbols that need no declaration.
const SYMBOLS: &str = r"α \alpha β \beta γ \gamma δ \delta ε \epsilon ζ \zeta η \eta θ \theta ι \iota
    κ \kappa λ \lambda μ \mu ν \nu ξ \xi π \pi ρ \rho σ \sigma τ \tau υ \upsilon φ \varphi χ \chi ψ \psi
    ω \omega Γ \Gamma Δ \Delta Θ \Theta Λ \Lambda Ξ \Xi Π \Pi Σ \Sigma Φ \Phi Ψ \Psi Ω \Omega
    ∀ \forall ∃ \exists ∈ \in ∉ \notin ∋ \ni ∅ \emptyset ∞ \infty ∧ \land ∨ \lor ¬ \lnot ⊥ \bot ⊤ \top
    ⊢ \vdash ⊨ \models → \to ← \leftarrow ↔ \leftrightarrow ⇒ \Rightarrow ⇔ \Leftrightarrow ⇓ \Downarrow
    ↦ \mapsto ⟶ \longrightarrow ↓ \downarrow ↑ \uparrow ⊂ \subset ⊃ \supset ⊆ \subseteq ⊇ \supseteq
    ⊑ \sqsubseteq ∪ \cup ∩ \cap ⊔ \sqcup ≤ \leq ≥ \geq ≠ \neq ≡ \equiv ≈ \approx × \times · \cdot ∘ \circ
    ⟨ \langle ⟩ \rangle ▷ \triangleright ◁ \triangleleft … \ldots ✗ \boldsymbol{\times} − - ′ {}'
    ℕ \mathbb{N} ℤ \mathbb{Z} ℙ \mathbb{P} ℝ \mathbb{R}
    \ \backslash { \{ } \} # \# $ \$ % \% & \& _ \_ ~ \sim";

fn symbol(c: char) -> Option<&'static str> {
    static TABLE: std::sync::LazyLock<rustc_hash::FxHashMap<char, &str>> =
        std::sync::LazyLock::new(|| {
            let words: Vec<&str> = SYMBOLS.split_whitespace().collect();
            let entry = |pair: &[&'static str]| Some((pair[0].chars().next()?, pair[1]));
            words.chunks_exact(2).filter_map(entry).collect()
        });
    TABLE.get(&c).copied()
}

/// Letters that pdfLaTeX can set with no further package.
fn is_settable(c: char) -> bool {
    c.is_ascii_alphanumeric() || ('À'..='ÿ').contains(&c) && !"×÷ÐðÞþ".contains(c)
}

/// `text` for text mode. A character that the fonts lack is shown by its code point.
pub(super) fn words(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            ' ' => out += r"\ ",
            '-' | '`' | '!' | '?' | '\'' | '[' | ']' => out += &format!("{{{c}}}"),
            '#' | '$' | '%' | '&' => out += &format!(r"\{c}"),
            '\\' | '{' | '}' | '_' | '^' | '~' | '<' | '>' | '|' | '"' => {
                out += &format!(r"\texttt{{\symbol{{{}}}}}", c as u8);
            }
            _ if c.is_ascii_graphic() || is_settable(c) => out.push(c),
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
        Typesetter { set, spellings }
    }

    /// The lines for math mode, spaced as they are printed. A string may run on from one to the next.
    pub(super) fn math(&self, lines: &[String]) -> Vec<String> {
        let is_quote =
            |&c: &char| c == '"' || c == '`' || c == '\'' && self.set.definitions.is_some();
        let mut open = None;
        let line = |text: &String| {
            let (mut out, mut rest) = (String::new(), text.as_str());
            while let Some(first) = rest.chars().next() {
                let (length, set) = match open.or(Some(first).filter(is_quote)) {
                    None => self.token(rest, first),
                    Some(quote) => {
                        let start = usize::from(open.is_none());
                        let end = closed_at(&rest[start..], quote).map(|length| start + length);
                        open = end.is_none().then_some(quote);
                        let end = end.unwrap_or(rest.len());
                        (end, format!(r"\texttt{{{}}}", words(&rest[..end])))
                    }
                };
                out += &set;
                rest = &rest[length..];
            }
            out
        };
        lines.iter().map(line).collect()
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
            return (symbol.len(), format!("{{{command}}}"));
        }
        if first.is_alphabetic() && (is_settable(first) || symbol(first).is_some()) {
            return self.word(text, first);
        }
        let set = match symbol(first) {
            _ if first == ' ' => r"\;".to_owned(),
            Some(command) => format!("{{{command}}}"),
            None if first.is_ascii_digit() || "()".contains(first) => first.to_string(),
            None if first.is_ascii_graphic() && first != '^' => format!("{{{first}}}"),
            None => format!(r"\textsf{{{}}}", words(&first.to_string())),
        };
        (first.len_utf8(), set)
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
        let end = run(digits_end, |c| c == '\'');
        let (stem, digits) = (&text[..stem_end], &text[stem_end..digits_end]);
        let letters = match symbol(first) {
            Some(command) => command.to_owned(),
            None if stem.len() == 1 => stem.to_owned(),
            None if stem.is_ascii()
                && stem.len() <= 3
                && self.set.stems.sort_of(stem).is_some() =>
            {
                format!(r"\mathit{{{stem}}}")
            }
            None => {
                let end = run(0, is_settable);
                return (end, format!(r"\textsf{{{}}}", &text[..end]));
            }
        };
        let below = if digits.is_empty() {
            String::new()
        } else {
            format!("_{{{digits}}}")
        };
        (
            end,
            format!("{{{letters}{below}{}}}", &text[digits_end..end]),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_symbol_of_the_table_has_its_command() {
        assert_eq!(symbol('α'), Some(r"\alpha"));
        assert_eq!(symbol('~'), Some(r"\sim"));
    }

    #[test]
    fn commands_in_a_string_or_outside_one_are_only_text() {
        let set = RuleSet::default();
        let math = Typesetter::of(&set)
            .math(&[r#"τ1' ≠ "\\input{x}%" \def^^"#.into()])
            .concat();
        assert!(math.starts_with(r"{\tau_{1}'}\;{\neq}\;\texttt{"), "{math}");
        for command in [r"\input", r"\def", "^^", "}%"] {
            assert!(!math.contains(command), "{math}");
        }
    }
}
