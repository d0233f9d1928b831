//! The ways in which people type symbols that are not on their keyboards.
//!
//! A set declares spellings of its own, which are part of its grammar. The customary ones here are tried
//! only on a text that has no reading without them, so they take no word or mark away from any set.

use std::collections::BTreeSet;

use super::grammar::{Grammar, Symbol};
use super::token::{Token, spell, tokenize};
use crate::language::{Piece, Role, RuleId, RuleSet, Signature};

/// Each symbol with its spellings, of which the first is printed. Of the symbols that share a spelling,
/// it stands for the first that the set has.
const CUSTOMARY: &[(&str, &str)] = &[
    ("⊢", r"|- |-- |– |— ├ ⊦ \vdash"),
    ("⊨", r"|= \models \vDash"),
    ("∧", r"& /\ && ^ ⋀ and \land \wedge"),
    ("∨", r"\/ || | ⋁ or v \lor \vee"),
    ("¬", r"~ ! - ∼ ￢ not \lnot \neg"),
    ("⊥", r"_|_ ⟂ false bot \bot"),
    ("⊤", r"true top \top"),
    ("⇒", r"=> ==> ⟹ \Rightarrow \implies"),
    ("⇓", r"=> ==> ↓ \Downarrow"),
    ("⟶", r"--> \longrightarrow"),
    ("→", r"-> --> –> —> => ==> ⇒ ⟶ ⊃ implies \to \rightarrow"),
    ("⟶", r"-> →"),
    ("↦", r"|-> -> → \mapsto"),
    ("↔", r"<-> <=> ⇔ iff \leftrightarrow"),
    ("⇝", r"~> \leadsto"),
    ("⊸", r"-o \multimap"),
    ("×", r"* · \times"),
    ("⊗", r"(x) * \otimes"),
    ("⊕", r"(+) + \oplus"),
    ("λ", r"\ fun lambda \lambda"),
    ("∀", r"forall \forall"),
    ("∃", r"exists \exists"),
    ("∅", r"{} Ø ø ⌀ . empty \emptyset \varnothing"),
    ("∈", r"in \in"),
    ("∉", r"notin \notin"),
    ("⊆", r"subset \subseteq"),
    ("∪", r"union \cup"),
    ("∩", r"meet \cap"),
    ("≤", r"<= =< \le \leq"),
    ("≥", r">= \ge \geq"),
    ("≠", r"!= /= \ne \neq"),
    ("⟨", r"< 〈 \langle"),
    ("⟩", r"> 〉 \rangle"),
    ("(", "{"),
    (")", "}"),
];

/// What else stands for these in the name of a rule, as in `imp-intro`.
const IN_NAMES: &[(&str, &str)] = &[
    ("→", "imp impl >"),
    ("¬", "neg"),
    ("I", "intro introduction"),
    ("E", "elim elimination"),
];

/// The marks that Gentzen prints of its own, and the letters of metavariables.
const PRINTED: &str = "… ... ✗ x ✓ ok ⋮ : ▸ > ‹ < › > § s. ′ ' – - — -- \
    ₀ 0 ₁ 1 ₂ 2 ₃ 3 ₄ 4 ₅ 5 ₆ 6 ₇ 7 ₈ 8 ₉ 9 \
    Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega α alpha β beta γ gamma δ delta \
    ε eps ζ zeta η eta θ theta ι iota κ kappa μ mu ν nu ξ xi π pi ρ rho σ sigma τ tau φ phi χ chi ψ psi ω omega";

fn listed<'t>(table: &[(&str, &'t str)], symbol: &str) -> Vec<&'t str> {
    let entries = table.iter().filter(|entry| entry.0 == symbol);
    entries.flat_map(|entry| entry.1.split(' ')).collect()
}

fn printed(mark: &str) -> Option<&'static str> {
    let mut words = PRINTED.split(' ');
    std::iter::from_fn(|| words.next().zip(words.next()))
        .find_map(|(it, plain)| (it == mark).then_some(plain))
}

/// A word or a single mark may well be meant as itself.
fn is_doubtful(spelling: &str) -> bool {
    spelling.len() == 1 || spelling.bytes().all(|it| it.is_ascii_alphabetic())
}

impl Grammar<'_> {
    /// What `tokens` may be meant as, with symbols for customary spellings: first for the unmistakable
    /// ones, and then for all.
    pub(super) fn respellings(&self, tokens: &[Token]) -> Vec<Vec<Token>> {
        let own = self.productions.iter().filter(|it| it.cost == 0);
        let texts = own.flat_map(|it| &it.symbols).filter_map(|it| match it {
            Symbol::Text(spellings) => Some(spellings),
            _ => None,
        });
        let declared = BTreeSet::from_iter(texts.flat_map(|it| it.iter().cloned()));
        let mut found: Vec<Vec<Token>> = Vec::new();
        for takes_doubtful in [false, true] {
            let mut known = Vec::from_iter(declared.iter().map(|it| (it.clone(), None)));
            for &(symbol, spellings) in CUSTOMARY {
                // Every set has brackets.
                if symbol.is_ascii() || declared.contains(&spell(symbol)) {
                    let taken =
                        (spellings.split(' ')).filter(|it| takes_doubtful || !is_doubtful(it));
                    known.extend(taken.map(|it| (spell(it), Some(symbol))));
                }
            }
            if takes_doubtful {
                // As in `?tau`.
                let stems = self
                    .stems
                    .0
                    .keys()
                    .filter_map(|it| Some((spell(printed(it)?), Some(it.as_str()))));
                known.extend(stems);
            }
            known.sort_by_key(|entry| std::cmp::Reverse(entry.0.len()));
            let respelt = respell(tokens, &known);
            if respelt != tokens && !found.contains(&respelt) {
                found.push(respelt);
            }
        }
        found
    }
}

/// `known` has spellings, the longest first, each with the symbol to put for it unless it stays.
fn respell(mut tokens: &[Token], known: &[(Vec<String>, Option<&str>)]) -> Vec<Token> {
    let mut respelt = Vec::new();
    while !tokens.is_empty() {
        let is_next = |texts: &[String]| {
            tokens.get(..texts.len()).is_some_and(|run| {
                run.iter().zip(texts).all(|(token, text)| token.is(text))
                    && run.windows(2).all(|it| it[0].span.end == it[1].span.start)
            })
        };
        let next = known.iter().find(|entry| is_next(&entry.0));
        let (run, rest) = tokens.split_at(next.map_or(1, |entry| entry.0.len().max(1)));
        match next.and_then(|entry| entry.1) {
            Some(symbol) => {
                let span = run[0].span.start..run[run.len() - 1].span.end;
                let parts = tokenize(symbol, 0..symbol.len()).unwrap_or_default();
                respelt.extend(parts.into_iter().map(|part| Token {
                    span: span.clone(),
                    ..part
                }));
            }
            None => respelt.extend_from_slice(run),
        }
        tokens = rest;
    }
    respelt
}

impl Signature {
    /// The declared spellings of `symbol`, then the customary ones.
    pub(crate) fn spellings_of(&self, symbol: &str) -> Vec<&str> {
        let declared = self.spellings.get(symbol).into_iter();
        let declared = declared.flat_map(|it| it.ascii.iter().chain(&it.others));
        let mut all = Vec::from_iter(declared.map(String::as_str));
        all.extend(listed(CUSTOMARY, symbol));
        all
    }

    /// The symbols and the stems of the notation that are not ASCII, each with its spellings.
    pub(crate) fn symbols(&self) -> Vec<(&str, Vec<&str>)> {
        let judgements =
            (self.judgements.iter()).filter(|it| !it.in_hints && it.role != Role::Auxiliary);
        let notations = (judgements.map(|it| &it.notation))
            .chain(self.constructors.iter().map(|it| &it.notation));
        let used = notations
            .flat_map(|it| &it.pieces)
            .filter_map(|it| match it {
                Piece::Symbol(text) => Some(text),
                _ => None,
            });
        let all = used.chain(self.spellings.keys()).map(String::as_str);
        let stems = self
            .sorts
            .iter()
            .filter(|it| !it.in_hints)
            .flat_map(|it| &it.stems);
        let all = BTreeSet::from_iter(
            all.chain(stems.map(String::as_str))
                .filter(|it| !it.is_ascii()),
        );
        let spelt = |symbol| {
            (
                symbol,
                [self.spellings_of(symbol), Vec::from_iter(printed(symbol))].concat(),
            )
        };
        all.into_iter().map(spelt).collect()
    }

    fn ascii_symbol(&self, symbol: &str) -> Option<String> {
        if symbol.is_ascii() || symbol.starts_with(['"', '“']) {
            return None;
        }
        let written = self.writer.map(|writer| (writer.in_ascii)(symbol));
        let written = written
            .filter(|it| it.is_ascii())
            .map(|it| it.trim().to_owned());
        written.or_else(|| Some(self.spellings_of(symbol).first()?.to_string()))
    }

    /// `text` with its symbols spelt in ASCII. What is in quotes is data and stays, as does a character
    /// that has no spelling.
    pub(crate) fn in_ascii(&self, text: &str) -> String {
        let (mut out, mut rest) = (String::new(), text);
        while let Some(c) = rest.chars().next() {
            let declared = self.spellings.keys().map(String::as_str);
            let declared = declared.filter(|it| !it.is_ascii() && rest.starts_with(it));
            let symbol = declared.max_by_key(|it| it.len());
            let symbol = symbol.unwrap_or(&rest[..quoted_length(rest).unwrap_or(c.len_utf8())]);
            rest = &rest[symbol.len()..];
            let is_word = |c: char| c.is_alphanumeric();
            match self.ascii_symbol(symbol) {
                Some(spelling) => {
                    if out.ends_with(is_word) && spelling.starts_with(is_word) {
                        out.push(' ');
                    }
                    out += &spelling;
                    if spelling.ends_with(is_word) && rest.starts_with(is_word) {
                        out.push(' ');
                    }
                }
                None if symbol.is_ascii() => out += symbol,
                None => out += printed(symbol).unwrap_or(symbol),
            }
        }
        out
    }

    /// Whether `typed` is `name`, but for case, spaces, hyphens and the spelling of its symbols.
    fn spells_name(&self, name: &str, typed: &str) -> bool {
        let is_gap = |c: char| c.is_whitespace() || matches!(c, '-' | '–' | '_');
        let name = name.trim_start_matches(is_gap);
        let Some(first) = name.chars().next() else {
            return typed.chars().all(is_gap);
        };
        let (symbol, rest) = name.split_at(first.len_utf8());
        let goes_on = |typed: &str, spelling: &str| {
            let (start, after) = typed.split_at_checked(spelling.len()).unwrap_or_default();
            start.eq_ignore_ascii_case(spelling) && self.spells_name(rest, after)
        };
        let mut others = listed(IN_NAMES, symbol);
        let plain = (!first.is_ascii()).then(|| self.in_ascii(symbol));
        if let Some(plain) = &plain {
            others.extend(self.spellings_of(symbol).into_iter().chain([&**plain]));
            others.sort();
            others.dedup();
        }
        // A hyphen may be a gap, or the start of `->`.
        let gap = typed.len() - typed.trim_start_matches(is_gap).len();
        let starts = typed.char_indices().take_while(|it| it.0 <= gap);
        let mut starts = starts.map(|(at, _)| &typed[at..]);
        starts.any(|typed| goes_on(typed, symbol) || others.iter().any(|it| goes_on(typed, it)))
    }
}

/// The bytes of the string that `text` starts with, if it closes on its line.
fn quoted_length(text: &str) -> Option<usize> {
    let after = super::token::string(text).ok()?.0;
    Some(text.len() - after.len())
}

impl RuleSet {
    /// The rules called `name`, or else those that a person may mean by it, as `(→I)` by `->i`.
    pub(crate) fn rules_meant(&self, name: &str) -> Vec<RuleId> {
        let called = self.rules_called(name);
        if !called.is_empty() {
            return called;
        }
        let bare = name.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
        let digit = |c| match c {
            '₀'..='₉' => char::from(b'0' + (c as u32 - '₀' as u32) as u8),
            _ => c,
        };
        let typed = String::from_iter(bare.unwrap_or(name).chars().map(digit));
        let is_meant = |&id: &RuleId| self.signature.spells_name(&self.rule(id).name, &typed);
        self.stated_rules().filter(is_meant).collect()
    }
}
