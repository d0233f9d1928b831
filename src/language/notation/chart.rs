//! An Earley recogniser, so that any declared notation can be read and every reading is kept.

use std::collections::BTreeSet;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::TextKind;
use super::grammar::{Grammar, Meaning, Symbol, Target, Texts};
use super::token::{Token, TokenKind};
use crate::base::nearest;
use crate::language::{Literals, SortId, SyntaxError};
use crate::logic::term::{Number, Store, Term};

/// Bounds the chart, which a long run of ambiguous or right-associative operators fills.
const MOST_LINKS: usize = 8_000_000;
const LINKS_PER_TOKEN: usize = 200;

/// What an item's dot moved over.
#[derive(Clone, Copy)]
pub(super) enum Child {
    Text,
    Leaf { meaning: Meaning, cost: u32 },
    Item(usize),
}

/// A production, read from `origin` as far as `dot`.
pub(super) struct Item {
    pub(super) production: usize,
    pub(super) dot: usize,
    origin: usize,
    /// Each way here: the item before, and what came after it.
    pub(super) links: SmallVec<[(usize, Child); 1]>,
}

/// Which items a chart holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Breadth {
    /// Not those that the tokens ahead rule out, which are most.
    Promising,
    /// All, which tell where a faulty text goes wrong.
    All,
}

pub(super) struct Chart<'a> {
    breadth: Breadth,
    /// The symbols of text that may start at each position or later.
    ahead: Vec<Texts>,
    pub(super) grammar: &'a Grammar<'a>,
    tokens: &'a [Token],
    text_kind: TextKind,
    pub(super) items: Vec<Item>,
    /// The items that end at each position.
    sets: Vec<SmallVec<[usize; 16]>>,
    seen: FxHashMap<(usize, usize, usize, usize), usize>,
    /// The literal that starts at each token, with its kind and its length in tokens.
    literals: Vec<Option<(Term, Literals, usize)>>,
    /// The sort of the metavariable that each token could be.
    variables: Vec<Option<SortId>>,
    /// The finished items that span the text.
    pub(super) accepted: Vec<usize>,
    /// How many more links may be made. At 0 the chart is left unfinished.
    pub(super) room: usize,
}

fn literal(
    store: &mut Store,
    tokens: &[Token],
    infinity: &[String],
    text_kind: TextKind,
) -> Option<(Term, usize)> {
    let (token, next) = (&tokens[0], tokens.get(1));
    let mut number = |text: &str| Some(store.number(Number::parse(text)?));
    if !infinity.is_empty() && starts_with(tokens, infinity) {
        return Some((number("∞")?, infinity.len()));
    }
    match token.kind {
        TokenKind::Number => Some((number(&token.text)?, 1)),
        TokenKind::Mark if token.is("∞") => Some((number("∞")?, 1)),
        TokenKind::Mark => {
            let digits = next.filter(|next| {
                next.kind == TokenKind::Number && next.span.start == token.span.end
            })?;
            Some((
                number(&format!("-{}", digits.text)).filter(|_| token.is("-"))?,
                2,
            ))
        }
        TokenKind::String => Some((store.string(&token.text), 1)),
        TokenKind::Word if token.text.contains('\'') && text_kind == TextKind::Rule => None,
        TokenKind::Word | TokenKind::Quoted => Some((store.identifier(&token.text), 1)),
    }
}

fn starts_with(tokens: &[Token], texts: &[String]) -> bool {
    texts.len() <= tokens.len() && tokens.iter().zip(texts).all(|(token, text)| token.is(text))
}

impl<'a> Chart<'a> {
    pub(super) fn fill(
        grammar: &'a Grammar<'a>,
        store: &mut Store,
        tokens: &'a [Token],
        target: Target,
        text_kind: TextKind,
        breadth: Breadth,
    ) -> Self {
        let spelling = grammar
            .signature
            .spellings
            .get("∞")
            .and_then(|spelling| spelling.ascii.as_deref());
        let infinity = spelling.map(super::token::spell).unwrap_or_default();
        let literal_at = |i| {
            let (term, len) = literal(store, &tokens[i..], &infinity, text_kind)?;
            Some((term, Literals::of(store, term), len))
        };
        let variable = |token: &Token| match (token.kind, text_kind) {
            (_, TextKind::Data) => None,
            (TokenKind::Word, _) | (TokenKind::String, TextKind::Rule) => {
                grammar.stems.sort_of(&token.text)
            }
            _ => None,
        };
        let mut ahead = vec![if breadth == Breadth::All { !0 } else { 0 }; tokens.len() + 1];
        for (at, token) in tokens.iter().enumerate().rev() {
            ahead[at] = ahead[at + 1] | grammar.starts.get(&token.text).unwrap_or(&0);
        }
        let mut chart = Chart {
            breadth,
            ahead,
            grammar,
            tokens,
            text_kind,
            items: Vec::with_capacity(8 * tokens.len()),
            sets: vec![SmallVec::new(); tokens.len() + 1],
            seen: FxHashMap::with_capacity_and_hasher(6 * tokens.len(), Default::default()),
            literals: (0..tokens.len()).map(literal_at).collect(),
            variables: tokens.iter().map(variable).collect(),
            accepted: Vec::new(),
            room: MOST_LINKS + LINKS_PER_TOKEN * tokens.len(),
        };
        for position in 0..=tokens.len() {
            // What has come this far is finished first, and then says which productions may start here.
            let mut wanted = Vec::from_iter((position == 0).then_some((grammar.slot(target), 0)));
            let mut next = 0;
            while let Some(&id) = chart.sets[position].get(next).filter(|_| chart.room > 0) {
                next += 1;
                match chart.awaited(id) {
                    None => chart.complete(position, id, target),
                    Some(&Symbol::Hole { target, level, .. }) => {
                        wanted.push((grammar.slot(target), level))
                    }
                    Some(_) => chart.shift(position, id),
                }
            }
            chart.predict(position, wanted);
        }
        chart
    }

    fn shift(&mut self, position: usize, id: usize) {
        for (len, child) in self
            .awaited(id)
            .map(|symbol| self.scan(position, symbol))
            .unwrap_or_default()
        {
            self.advance(position + len, id, child);
        }
    }

    fn awaited(&self, id: usize) -> Option<&'a Symbol> {
        let item = &self.items[id];
        self.grammar.productions[item.production]
            .symbols
            .get(item.dot)
    }

    /// The productions that can start with the token at `position`, directly or through their first hole.
    fn viable(&self, position: usize) -> Vec<u32> {
        let grammar = self.grammar;
        let opened = self
            .tokens
            .get(position)
            .and_then(|token| grammar.openers.get(&token.text));
        let lacking = !self.ahead[position];
        let has_texts = |index: &u32| grammar.productions[*index as usize].needs & lacking == 0;
        let fits = |index: &u32| {
            let first = &grammar.productions[*index as usize].symbols[0];
            has_texts(index) && !self.scan(position, first).is_empty()
        };
        // A goal marks an unknown with a token before it.
        let is_marked = self.tokens.get(position).is_some_and(|it| it.is("?"));
        let sort = self.variables.get(position + usize::from(is_marked));
        let variables = sort
            .filter(|it| it.is_some())
            .and_then(|it| grammar.leaves.get(it));
        let mut viable = Vec::with_capacity(64);
        for starting in [opened, variables, grammar.leaves.get(&None)]
            .into_iter()
            .flatten()
        {
            viable.extend(starting.iter().copied().filter(fits));
        }
        viable.dedup();
        let (mut started, mut next) = (FixedBitSet::with_capacity(grammar.starting_with.len()), 0);
        while let Some(&index) = viable.get(next) {
            next += 1;
            let fills = &grammar.productions[index as usize].fills;
            if !fills.is_subset(&started) {
                for slot in fills.difference(&started) {
                    viable.extend(
                        grammar.starting_with[slot]
                            .iter()
                            .filter(|it| has_texts(it)),
                    );
                }
                started.union_with(fills);
            }
        }
        viable
    }

    /// Starts the viable productions that fill a `wanted` target, each given with its lowest level.
    fn predict(&mut self, position: usize, mut wanted: Vec<(usize, u32)>) {
        if wanted.is_empty() {
            return;
        }
        let (grammar, mut viable, mut next) = (self.grammar, self.viable(position), 0);
        while let Some(&(slot, level)) = wanted.get(next) {
            next += 1;
            if wanted[..next - 1]
                .iter()
                .any(|&(other, lower)| other == slot && lower <= level)
            {
                continue;
            }
            viable.retain(|&index| {
                let production = &grammar.productions[index as usize];
                if production.level < level || !production.fills.contains(slot) {
                    return true;
                }
                let id = self.items.len();
                self.sets[position].push(id);
                self.items.push(Item {
                    production: index as usize,
                    dot: 0,
                    origin: position,
                    links: SmallVec::new(),
                });
                match production.symbols[0] {
                    Symbol::Hole { target, level, .. } => {
                        wanted.push((grammar.slot(target), level))
                    }
                    _ => self.shift(position, id),
                }
                false
            });
        }
    }

    fn complete(&mut self, position: usize, id: usize, goal: Target) {
        let grammar = self.grammar;
        let (origin, production) = (
            self.items[id].origin,
            &grammar.productions[self.items[id].production],
        );
        if origin == 0
            && position == self.tokens.len()
            && production.fills.contains(grammar.slot(goal))
        {
            self.accepted.push(id);
        }
        for i in 0..self.sets[origin].len() {
            let waiting = self.sets[origin][i];
            if let Some(&Symbol::Hole { target, level, .. }) = self.awaited(waiting)
                && production.level >= level
                && production.fills.contains(grammar.slot(target))
            {
                self.advance(position, waiting, Child::Item(id));
            }
        }
    }

    fn advance(&mut self, position: usize, from: usize, child: Child) {
        let Item {
            production,
            dot,
            origin,
            ..
        } = self.items[from];
        if self.breadth == Breadth::Promising
            && let Some(Symbol::Text(next)) =
                self.grammar.productions[production].symbols.get(dot + 1)
            && !next
                .iter()
                .any(|it| starts_with(&self.tokens[position..], it))
        {
            return;
        }
        let id = *self
            .seen
            .entry((production, dot, origin, position))
            .or_insert_with(|| {
                self.sets[position].push(self.items.len());
                self.items.push(Item {
                    production,
                    dot: dot + 1,
                    origin,
                    links: SmallVec::new(),
                });
                self.items.len() - 1
            });
        self.items[id].links.push((from, child));
        self.room = self.room.saturating_sub(1);
    }

    /// The ways that a terminal matches at `position`, each with its length in tokens.
    #[inline]
    fn scan(&self, position: usize, symbol: &Symbol) -> SmallVec<[(usize, Child); 1]> {
        let rest = &self.tokens[position..];
        let Some(token) = rest.first() else {
            return SmallVec::new();
        };
        let leaf = |len, meaning, cost| (len, Child::Leaf { meaning, cost });
        let mut ways = SmallVec::new();
        let found = match *symbol {
            Symbol::Text(ref spellings) => {
                let matching = spellings.iter().filter(|texts| starts_with(rest, texts));
                matching.for_each(|texts| ways.push((texts.len(), Child::Text)));
                None
            }
            Symbol::Variable { sort, quoted } => {
                let marked = self.text_kind == TextKind::Goal && token.is("?");
                let at = position + usize::from(marked);
                let cost = if self.text_kind == TextKind::Goal && !marked {
                    8
                } else {
                    0
                };
                (self.variables.get(at) == Some(&Some(sort))
                    && quoted == (token.kind == TokenKind::String))
                    .then(|| leaf(1 + at - position, Meaning::Variable(at, sort), cost))
            }
            Symbol::Literal(kind) => self.literals[position].and_then(|(term, its_kind, len)| {
                let is_variable =
                    self.text_kind == TextKind::Rule && self.variables[position].is_some();
                let is_primed = self.text_kind == TextKind::Goal && token.text.contains('\'');
                let cost = match token.kind {
                    _ if its_kind != kind => return None,
                    TokenKind::Word if is_variable => return None,
                    // It is an unknown if it can be, and the goal then says which are names after all.
                    TokenKind::Word if is_primed => 9,
                    TokenKind::Word if self.grammar.keywords.contains(&token.text) => 4,
                    _ => u32::from(is_variable),
                };
                Some(leaf(len, Meaning::Constant(term), cost))
            }),
            Symbol::Starred { item, list } => {
                let marked = self.text_kind == TextKind::Goal && token.is("?");
                let at = position + usize::from(marked);
                let has_star = matches!(self.tokens.get(at..at + 2), Some([word, star]) if star.is("*") && word.span.end == star.span.start);
                let cost = if self.text_kind == TextKind::Goal && !marked {
                    8
                } else {
                    0
                };
                (has_star && self.variables[at] == Some(item))
                    .then(|| leaf(2 + at - position, Meaning::Variable(at, list), cost))
            }
            Symbol::Unknown(sort) => {
                let is_named = rest.get(1).is_some_and(|it| {
                    it.kind == TokenKind::Word && it.span.start == token.span.end
                });
                (token.is("?") && is_named)
                    .then(|| leaf(2, Meaning::Variable(position + 1, sort), 2))
            }
            Symbol::Dots => token
                .is(super::dots::OPEN)
                .then(|| leaf(1, Meaning::Variable(position, SortId::ANY), 0)),
            Symbol::Hole { .. } => None,
        };
        found.into_iter().for_each(|way| ways.push(way));
        ways
    }

    /// Says where reading stopped and what could have come there.
    pub(super) fn complaint(&self, span: Range<usize>) -> SyntaxError {
        let position = self
            .sets
            .iter()
            .rposition(|set| !set.is_empty())
            .unwrap_or(0);
        let mut expected = BTreeSet::new();
        for &id in self.sets[position]
            .iter()
            .filter(|&&id| self.items[id].dot > 0)
        {
            match self.awaited(id) {
                Some(Symbol::Text(spellings)) => {
                    expected.insert(format!("`{}`", spellings[0].concat()))
                }
                Some(Symbol::Hole { target, .. }) => expected.insert(self.describe(*target)),
                _ => false,
            };
        }
        let mut expected: Vec<String> = expected.into_iter().collect();
        if expected.len() > 12 {
            expected.splice(12.., ["…".to_owned()]);
        }
        let mut help = Vec::new();
        if !expected.is_empty() {
            help.push(format!("expected {}", expected.join(", ")));
        }
        let near = self
            .tokens
            .iter()
            .enumerate()
            .skip(position.saturating_sub(1))
            .take(2);
        let is_strange = |&(at, it): &(usize, &Token)| {
            it.kind == TokenKind::Word
                && self.variables[at].is_none()
                && !self.grammar.keywords.contains(&it.text)
        };
        help.extend(near.filter(is_strange).find_map(|(at, word)| {
            let (text, is_in_rule) = (&word.text, self.text_kind == TextKind::Rule);
            match text.chars().find(|c| !c.is_ascii()) {
                Some(c) => Some(format!(
                    "`{text}` has the character `{c}` (U+{:04X})",
                    u32::from(c)
                )),
                None => (is_in_rule && at < position)
                    .then(|| format!("`{text}` is no metavariable, as no sort has that stem")),
            }
        }));
        let is_whole_formula = |&id: &usize| {
            let (item, formula) = (&self.items[id], self.grammar.slot(Target::Formula));
            let is_formula = self.grammar.productions[item.production]
                .fills
                .contains(formula);
            item.origin == 0 && self.awaited(id).is_none() && is_formula
        };
        if self.text_kind == TextKind::Rule && self.sets[position].iter().any(is_whole_formula) {
            help.push("two spaces or a tab part one premise from the next".to_owned());
        }
        let Some(token) = self.tokens.get(position) else {
            return SyntaxError::new(span.end..span.end, "this ends too soon")
                .help(help.join("\n"));
        };
        let shown = super::token::quote(&token.text, '`').replace(r"\\", r"\");
        let is_known = self.grammar.keywords.contains(&token.text);
        let message = match (token.kind, self.variables[position]) {
            (TokenKind::Word, Some(sort)) if !is_known && self.text_kind == TextKind::Rule => {
                format!(
                    "{shown} is {}, which doesn't fit here",
                    self.describe(Target::Term(sort))
                )
            }
            (TokenKind::Word, None) if !is_known => {
                let words = self
                    .grammar
                    .keywords
                    .iter()
                    .chain(self.grammar.stems.0.keys());
                help.extend(
                    nearest(&token.text, words.map(String::as_str))
                        .map(|word| format!("is `{word}` meant?")),
                );
                format!("{shown} is neither a metavariable nor notation that fits here")
            }
            (TokenKind::Mark, _) if token.is(super::dots::OPEN) => {
                "a list with dots doesn't fit here".to_owned()
            }
            (TokenKind::Mark, _) if token.is(super::dots::CLOSE) => {
                "this item of a list is not whole".to_owned()
            }
            (TokenKind::Mark, _) if !is_known && !token.text.is_ascii() => {
                let code = token.text.chars().next().map_or(0, u32::from);
                format!("no notation has the character {shown} (U+{code:04X})")
            }
            (TokenKind::String, _) => "a string doesn't fit here".to_owned(),
            _ => format!("{shown} doesn't fit here"),
        };
        SyntaxError::new(token.span.clone(), message).help(help.join("\n"))
    }

    fn describe(&self, target: Target) -> String {
        let (Target::Term(sort) | Target::Quoted(sort)) = target else {
            return "a judgement".to_owned();
        };
        let sort = self.grammar.signature.sort(sort);
        match &sort.description {
            Some(description) => format!("a term of sort {} ({description})", sort.name),
            None => format!("a term of sort {}", sort.name),
        }
    }
}
