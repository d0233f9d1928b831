//! An Earley recogniser, so that any declared notation can be read and every reading is kept.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::TextKind;
use super::grammar::{Grammar, Meaning, Production, Symbol, Target, Texts, Word};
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
    Item(ItemId),
}

/// A position in [`Chart::items`].
pub(super) type ItemId = u32;

/// A list that is threaded through a vector, by its first and its last position there.
#[derive(Clone, Copy)]
struct Thread(u32, u32);

const END: u32 = u32::MAX;

impl Thread {
    const EMPTY: Thread = Thread(END, END);

    /// Makes `at` the last, and returns the one that is to lead to it.
    fn append(&mut self, at: u32) -> Option<usize> {
        if self.0 == END {
            self.0 = at;
        }
        let last = std::mem::replace(&mut self.1, at);
        (last != END).then_some(last as usize)
    }
}

/// A production, read from `origin` as far as `dot`.
#[derive(Clone, Copy)]
pub(super) struct Item {
    production: u32,
    pub(super) dot: u32,
    origin: u32,
    links: Thread,
    /// The next item that ends where this one does.
    next: ItemId,
}

/// One way to an item: the item before, and what came after it.
pub(super) struct Link {
    pub(super) before: ItemId,
    pub(super) child: Child,
    next: u32,
}

/// An item whose dot is at a hole, with the slot of the hole's target and its lowest level.
#[derive(Clone, Copy)]
struct Waiting {
    item: ItemId,
    slot: u32,
    level: u32,
}

/// What is known of one token, or of the end of the text.
struct Position<'a> {
    word: Option<&'a Word>,
    /// The symbols of text that may start here or later.
    ahead: Texts,
    /// The literal that starts here, with its kind and its length in tokens.
    literal: Option<(Term, Literals, usize)>,
    /// The sort of the metavariable that it could be.
    variable: Option<SortId>,
    /// The items that have been read as far as here.
    items: Thread,
    /// Those of [`Chart::waiting`] that wait here.
    waiting: Range<usize>,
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
    pub(super) grammar: &'a Grammar<'a>,
    tokens: &'a [Token],
    text_kind: TextKind,
    positions: Vec<Position<'a>>,
    pub(super) items: Vec<Item>,
    links: Vec<Link>,
    waiting: Vec<Waiting>,
    /// The items by their production, dot, origin and end.
    seen: FxHashMap<(u32, u32, u32, u32), ItemId>,
    /// The finished items that span the text.
    pub(super) accepted: Vec<ItemId>,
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
        let variable = |token: &Token| match (token.kind, text_kind) {
            (_, TextKind::Data) => None,
            (TokenKind::Word, _) | (TokenKind::String, TextKind::Rule) => {
                grammar.stems.sort_of(&token.text)
            }
            _ => None,
        };
        let mut position = |at: usize| {
            let token = tokens.get(at);
            let literal =
                token.and_then(|_| literal(store, &tokens[at..], &grammar.infinity, text_kind));
            Position {
                word: token.and_then(|it| grammar.words.get(&it.text)),
                ahead: 0,
                literal: literal.map(|(term, len)| (term, Literals::of(store, term), len)),
                variable: token.and_then(variable),
                items: Thread::EMPTY,
                waiting: 0..0,
            }
        };
        let mut chart = Chart {
            breadth,
            grammar,
            tokens,
            text_kind,
            positions: (0..=tokens.len()).map(&mut position).collect(),
            items: Vec::with_capacity(12 * tokens.len()),
            links: Vec::with_capacity(6 * tokens.len()),
            waiting: Vec::with_capacity(6 * tokens.len()),
            seen: FxHashMap::with_capacity_and_hasher(6 * tokens.len(), Default::default()),
            accepted: Vec::new(),
            room: MOST_LINKS + LINKS_PER_TOKEN * tokens.len(),
        };
        let mut ahead = if breadth == Breadth::All { !0 } else { 0 };
        for position in chart.positions.iter_mut().rev() {
            ahead |= position.word.map_or(0, |word| word.starts);
            position.ahead = ahead;
        }
        let mut viable = Vec::with_capacity(64);
        for position in 0..=tokens.len() {
            // What has come this far is finished first, and then says which productions may start here.
            let (first, mut id) = (chart.waiting.len(), chart.positions[position].items.0);
            while id != END && chart.room > 0 {
                match chart.awaited(id) {
                    None => chart.complete(position, id, target),
                    Some(symbol) => chart.go_on(position, id, symbol),
                }
                id = chart.items[id as usize].next;
            }
            if position == 0 || chart.waiting.len() > first {
                chart.find_viable(position, &mut viable);
                if position == 0 {
                    chart.predict(0, &mut viable, grammar.slot(target), 0);
                }
                chart.predict_for_waiting(position, first, &mut viable);
            }
            chart.positions[position].waiting = first..chart.waiting.len();
        }
        chart
    }

    pub(super) fn production(&self, id: ItemId) -> &'a Production {
        &self.grammar.productions[self.items[id as usize].production as usize]
    }

    pub(super) fn links(&self, id: ItemId) -> impl Iterator<Item = &Link> {
        let first = self.links.get(self.items[id as usize].links.0 as usize);
        std::iter::successors(first, |link| self.links.get(link.next as usize))
    }

    fn awaited(&self, id: ItemId) -> Option<&'a Symbol> {
        self.production(id)
            .symbols
            .get(self.items[id as usize].dot as usize)
    }

    /// Moves an item over `symbol`, which it awaits, or has it wait if that is a hole.
    fn go_on(&mut self, position: usize, item: ItemId, symbol: &'a Symbol) {
        match *symbol {
            Symbol::Hole { target, level, .. } => {
                let slot = self.grammar.slot(target) as u32;
                self.waiting.push(Waiting { item, slot, level });
            }
            Symbol::Text(ref spelt) => {
                let rest = &self.tokens[position..];
                for texts in spelt
                    .iter()
                    .filter(|it| !rest.is_empty() && starts_with(rest, it))
                {
                    self.advance(position + texts.len(), item, Child::Text);
                }
            }
            _ => {
                if let Some((len, leaf)) = self.leaf(position, symbol) {
                    self.advance(position + len, item, leaf);
                }
            }
        }
    }

    /// The productions that can start with the token at `position`, directly or through their first hole.
    fn find_viable(&self, position: usize, viable: &mut Vec<u32>) {
        let (grammar, here, rest) = (
            self.grammar,
            &self.positions[position],
            &self.tokens[position..],
        );
        // A goal marks an unknown with a token before it.
        let is_marked = rest.first().is_some_and(|it| it.is("?"));
        let sort = self.positions[position + usize::from(is_marked)].variable;
        let opened = here.word.map_or(&[][..], |word| &word.opens);
        let variables = sort.map_or(&[][..], |it| &grammar.variables[it.0 as usize]);
        viable.clear();
        for starting in [opened, variables, &grammar.leaves] {
            for &index in starting {
                let production = &grammar.productions[index as usize];
                let fits = || match &production.symbols[0] {
                    Symbol::Text(spelt) => spelt.iter().any(|it| starts_with(rest, it)),
                    Symbol::Literal(kind) if here.literal.is_none_or(|it| it.1 != *kind) => false,
                    other => self.leaf(position, other).is_some(),
                };
                if production.needs & !here.ahead == 0 && viable.last() != Some(&index) && fits() {
                    viable.push(index);
                }
            }
        }
        const BITS: usize = usize::BITS as usize;
        let mut started = SmallVec::<[usize; 8]>::from_slice(grammar.barren.as_slice());
        let (started, mut next) = (&mut started[..], 0);
        while let Some(&index) = viable.get(next) {
            next += 1;
            let fills = grammar.productions[index as usize].fills.as_slice();
            for (block, (&fills, started)) in fills.iter().zip(&mut *started).enumerate() {
                let mut new = fills & !*started;
                *started |= new;
                while new != 0 {
                    let slot = block * BITS + new.trailing_zeros() as usize;
                    let starting = grammar.starting_with[slot].iter();
                    starting
                        .filter(|it| it.1 & !here.ahead == 0)
                        .for_each(|it| viable.push(it.0));
                    new &= new - 1;
                }
            }
        }
    }

    /// Predicts for the items that wait here, from the `first` on, and for those that this brings in.
    fn predict_for_waiting(&mut self, position: usize, first: usize, viable: &mut Vec<u32>) {
        let mut next = first;
        while let Some(&Waiting { slot, level, .. }) =
            self.waiting.get(next).filter(|_| !viable.is_empty())
        {
            let mut earlier = self.waiting[first..next].iter();
            if !earlier.any(|it| it.slot == slot && it.level <= level) {
                self.predict(position, viable, slot as usize, level);
            }
            next += 1;
        }
    }

    /// Starts the viable productions of this level or above that fill `slot`, and takes them off the list.
    fn predict(&mut self, position: usize, viable: &mut Vec<u32>, slot: usize, level: u32) {
        let (grammar, mut kept) = (self.grammar, 0);
        for at in 0..viable.len() {
            let production = &grammar.productions[viable[at] as usize];
            if production.level < level || !production.fills.contains(slot) {
                viable[kept] = viable[at];
                kept += 1;
                continue;
            }
            self.items.push(Item {
                production: viable[at],
                dot: 0,
                origin: position as u32,
                links: Thread::EMPTY,
                next: END,
            });
            self.go_on(
                position,
                self.items.len() as ItemId - 1,
                &production.symbols[0],
            );
        }
        viable.truncate(kept);
    }

    fn complete(&mut self, position: usize, id: ItemId, goal: Target) {
        let (origin, production) = (self.items[id as usize].origin as usize, self.production(id));
        if origin == 0
            && position == self.tokens.len()
            && production.fills.contains(self.grammar.slot(goal))
        {
            self.accepted.push(id);
        }
        for at in self.positions[origin].waiting.clone() {
            let Waiting { item, slot, level } = self.waiting[at];
            if production.level >= level && production.fills.contains(slot as usize) {
                self.advance(position, item, Child::Item(id));
            }
        }
    }

    fn advance(&mut self, position: usize, before: ItemId, child: Child) {
        let from = self.items[before as usize];
        if self.breadth == Breadth::Promising
            && let Some(Symbol::Text(next)) =
                self.production(before).symbols.get(from.dot as usize + 1)
            && (next.bit & !self.positions[position].word.map_or(0, |word| word.starts) != 0
                || !next
                    .iter()
                    .any(|it| starts_with(&self.tokens[position..], it)))
        {
            return;
        }
        let key = (from.production, from.dot, from.origin, position as u32);
        let id = *self.seen.entry(key).or_insert_with(|| {
            let id = self.items.len() as ItemId;
            if let Some(last) = self.positions[position].items.append(id) {
                self.items[last].next = id;
            }
            self.items.push(Item {
                dot: from.dot + 1,
                links: Thread::EMPTY,
                next: END,
                ..from
            });
            id
        });
        let link = self.links.len() as u32;
        if let Some(last) = self.items[id as usize].links.append(link) {
            self.links[last].next = link;
        }
        self.links.push(Link {
            before,
            child,
            next: END,
        });
        self.room = self.room.saturating_sub(1);
    }

    /// How a symbol that is neither text nor a hole matches at `position`, with its length in tokens.
    fn leaf(&self, position: usize, symbol: &Symbol) -> Option<(usize, Child)> {
        let (token, here) = (self.tokens.get(position)?, &self.positions[position]);
        let leaf = |len, meaning, cost| (len, Child::Leaf { meaning, cost });
        let is_goal = self.text_kind == TextKind::Goal;
        let is_marked = is_goal && token.is("?");
        let (at, cost) = (
            position + usize::from(is_marked),
            if is_goal && !is_marked { 8 } else { 0 },
        );
        match *symbol {
            Symbol::Variable { sort, quoted } => (self.positions[at].variable == Some(sort)
                && quoted == (token.kind == TokenKind::String))
                .then(|| leaf(1 + at - position, Meaning::Variable(at, sort), cost)),
            Symbol::Literal(kind) => {
                let (term, _, len) = here.literal.filter(|it| it.1 == kind)?;
                let is_variable = self.text_kind == TextKind::Rule && here.variable.is_some();
                let cost = match token.kind {
                    TokenKind::Word if is_variable => return None,
                    // It is an unknown if it can be, and the goal then says which are names after all.
                    TokenKind::Word if is_goal && token.text.contains('\'') => 9,
                    TokenKind::Word if here.word.is_some_and(|it| it.is_keyword) => 4,
                    _ => u32::from(is_variable),
                };
                Some(leaf(len, Meaning::Constant(term), cost))
            }
            Symbol::Starred { item, list } => {
                let has_star = matches!(self.tokens.get(at..at + 2), Some([word, star]) if star.is("*") && word.span.end == star.span.start);
                (has_star && self.positions[at].variable == Some(item))
                    .then(|| leaf(2 + at - position, Meaning::Variable(at, list), cost))
            }
            Symbol::Unknown(sort) => {
                let next = self.tokens.get(position + 1)?;
                (token.is("?") && next.kind == TokenKind::Word && next.span.start == token.span.end)
                    .then(|| leaf(2, Meaning::Variable(position + 1, sort), 2))
            }
            Symbol::Dots => token
                .is(super::dots::OPEN)
                .then(|| leaf(1, Meaning::Variable(position, SortId::ANY), 0)),
            Symbol::Text(_) | Symbol::Hole { .. } => None,
        }
    }

    /// Says where reading stopped and what could have come there.
    pub(super) fn complaint(&self, span: Range<usize>) -> SyntaxError {
        let reached = self.positions.iter().rposition(|it| it.items.0 != END);
        let (position, mut expected) = (reached.unwrap_or(0), BTreeSet::new());
        let present = |id: ItemId| (id != END).then_some(id);
        let first = present(self.positions[position].items.0);
        let items = Vec::from_iter(std::iter::successors(first, |&id| {
            present(self.items[id as usize].next)
        }));
        for &id in &items {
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
                && self.positions[at].variable.is_none()
                && !self.grammar.is_keyword(&it.text)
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
        let is_whole_formula = |&id: &ItemId| {
            let is_formula =
                (self.production(id).fills).contains(self.grammar.slot(Target::Formula));
            self.items[id as usize].origin == 0 && self.awaited(id).is_none() && is_formula
        };
        if self.text_kind == TextKind::Rule && items.iter().any(is_whole_formula) {
            help.push("two spaces or a tab part one premise from the next".to_owned());
        }
        let Some(token) = self.tokens.get(position) else {
            return SyntaxError::new(span.end..span.end, "this ends too soon")
                .help(help.join("\n"));
        };
        let shown = super::token::quote(&token.text, '`').replace(r"\\", r"\");
        let is_known = self.grammar.is_keyword(&token.text);
        let message = match (token.kind, self.positions[position].variable) {
            (TokenKind::Word, Some(sort)) if !is_known && self.text_kind == TextKind::Rule => {
                format!(
                    "{shown} is {}, which doesn't fit here",
                    self.describe(Target::Term(sort))
                )
            }
            (TokenKind::Word, None) if !is_known => {
                let keywords = self.grammar.words.iter().filter(|it| it.1.is_keyword);
                let words = keywords.map(|it| it.0).chain(self.grammar.stems.0.keys());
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
