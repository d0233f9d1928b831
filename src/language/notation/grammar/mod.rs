//! The context-free grammar that a signature's notations make, in tables for the parser.

mod productions;

use std::hash::BuildHasher;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Stems;
use super::token::spell;
use crate::language::{JudgementId, Literals, Signature, SortId};
use crate::logic::term::{Collection, ConstructorId, Term};

/// What a text is to be read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Term(SortId),
    /// A term, or in a rule a metavariable in quotes.
    Quoted(SortId),
    Formula,
}

/// What a production makes of its holes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Meaning {
    /// Its one hole: brackets.
    Same,
    /// The token at this index, of this sort.
    Variable(usize, SortId),
    Constant(Term),
    Construct(ConstructorId),
    Join(Collection),
    /// A list of this sort with dots, or premises with dots: the token that opens it, and one item.
    Repeat(SortId),
    /// The same for a form that adds an entry to its first argument, which comes before that token.
    Fold(ConstructorId),
    Apply(JudgementId),
    Holds(JudgementId),
    Fails(JudgementId),
    Equal,
    Not,
    And,
    Or,
    ForAll,
    Select,
    Collect,
}

#[derive(Clone, Debug)]
pub(super) enum Symbol {
    Text(Arc<Spelt>),
    Variable {
        sort: SortId,
        quoted: bool,
    },
    /// A metavariable of `item` with a star, which is one of `list`.
    Starred {
        item: SortId,
        list: SortId,
    },
    /// `?` and any word.
    Unknown(SortId),
    /// The start of a list with dots.
    Dots,
    Literal(Literals),
    /// Filled by a production of `level` or above. Of two readings that cost the same, the one wins in which
    /// fewer are below the level that is `preferred`, as at the edge of an operator that takes another sort.
    Hole {
        target: Target,
        level: u32,
        preferred: u32,
    },
}

/// A symbol of text.
#[derive(Debug)]
pub(super) struct Spelt {
    /// Each as tokens, the declared one first.
    spellings: Vec<Vec<String>>,
    pub(super) bit: Texts,
}

impl std::ops::Deref for Spelt {
    type Target = [Vec<String>];

    fn deref(&self) -> &Self::Target {
        &self.spellings
    }
}

/// What a grammar makes of one token's text.
#[derive(Clone, Default)]
pub(super) struct Word {
    /// The symbols of text that it may start.
    pub(super) starts: Texts,
    /// The productions that start with it.
    pub(super) opens: SmallVec<[u32; 4]>,
    /// Whether a declared notation has it.
    pub(super) is_keyword: bool,
}

#[derive(Clone)]
pub(super) struct Production {
    pub(super) symbols: Vec<Symbol>,
    pub(super) level: u32,
    /// For a variable or a literal, the token decides instead.
    pub(super) meaning: Meaning,
    /// Readings that cost more lose, so that a rule set's notation wins over the built-in forms.
    pub(super) cost: u32,
    /// The targets that it can fill, by [`Grammar::slot`].
    pub(super) fills: FixedBitSet,
    /// The children that are not written, each with its place among them all.
    pub(super) omitted: Vec<(usize, Meaning)>,
    /// Its symbols of text, without which a line has no use for it.
    pub(super) needs: Texts,
}

/// A set of symbols of text. Several share each bit, so it may seem to have more than it does.
pub(super) type Texts = u128;

const CLOSED: u32 = u32::MAX;

#[derive(Clone)]
pub(crate) struct Grammar<'a> {
    pub(super) signature: &'a Signature,
    pub(super) stems: &'a Stems,
    pub(super) productions: Vec<Production>,
    /// The productions that start with a hole, each with its needs, by the [`Grammar::slot`] of that hole's target.
    pub(super) starting_with: Vec<Vec<(u32, Texts)>>,
    /// The slots for which there are none.
    pub(super) barren: FixedBitSet,
    /// The productions that start with a variable, by its sort, and those that start with any other leaf.
    pub(super) variables: Vec<SmallVec<[u32; 4]>>,
    pub(super) leaves: Vec<u32>,
    pub(super) words: FxHashMap<String, Word>,
    /// The tokens that spell `∞` in ASCII.
    pub(super) infinity: Vec<String>,
    /// Each symbol that has been spelled, of the declared notations and of the built-in forms.
    spelled: FxHashMap<String, Symbol>,
    built_in: FxHashMap<&'static str, Symbol>,
    /// The targets that a term of each sort can fill, where that has been worked out.
    holders: Vec<Option<FixedBitSet>>,
    sorts: Vec<SortId>,
}

impl<'a> Grammar<'a> {
    pub(crate) fn signature(&self) -> &'a Signature {
        self.signature
    }

    pub(crate) fn stems(&self) -> &'a Stems {
        self.stems
    }

    /// Lets `?x` be an unknown of whatever sort is expected, where `x` has no stem that fits.
    pub(crate) fn allow_any_unknown(&mut self) {
        for sort in self.sorts.clone() {
            self.add(
                vec![Symbol::Unknown(sort)],
                CLOSED,
                Meaning::Same,
                0,
                self.only(&[Target::Term(sort)]),
            );
        }
    }

    /// The sorts that have a notation of their own.
    pub(crate) fn base_sorts(&self) -> &[SortId] {
        &self.sorts[1..]
    }

    /// Lets `name` stand for `term` wherever `fits` accepts the sort.
    pub(crate) fn bind(&mut self, name: &str, term: Term, fits: impl FnMut(SortId) -> bool) {
        let (symbols, targets) = (vec![self.text(name)], self.targets(fits));
        self.add(symbols, CLOSED, Meaning::Constant(term), 0, targets);
    }

    pub(super) fn slot(&self, target: Target) -> usize {
        match target {
            Target::Formula => 0,
            Target::Term(sort) => 1 + 2 * sort.0 as usize,
            Target::Quoted(sort) => 2 + 2 * sort.0 as usize,
        }
    }

    fn only(&self, targets: &[Target]) -> FixedBitSet {
        let mut slots = FixedBitSet::with_capacity(self.starting_with.len());
        targets.iter().for_each(|&it| slots.insert(self.slot(it)));
        slots
    }

    fn targets(&self, mut accepts: impl FnMut(SortId) -> bool) -> FixedBitSet {
        let mut slots = self.only(&[]);
        for &sort in self.sorts.iter().filter(|&&sort| accepts(sort)) {
            slots.insert(self.slot(Target::Term(sort)));
            slots.insert(self.slot(Target::Quoted(sort)));
        }
        slots
    }

    fn holders(&mut self, sort: SortId) -> FixedBitSet {
        let known = self.holders[sort.0 as usize].take();
        let slots =
            known.unwrap_or_else(|| self.targets(|outer| self.signature.is_subsort(sort, outer)));
        self.holders[sort.0 as usize].insert(slots).clone()
    }

    pub(super) fn is_keyword(&self, text: &str) -> bool {
        self.words.get(text).is_some_and(|word| word.is_keyword)
    }

    fn add(
        &mut self,
        symbols: Vec<Symbol>,
        level: u32,
        meaning: Meaning,
        cost: u32,
        fills: FixedBitSet,
    ) {
        self.add_production(Production {
            symbols,
            level,
            meaning,
            cost,
            fills,
            omitted: Vec::new(),
            needs: 0,
        });
    }

    pub(super) fn add_production(&mut self, mut production: Production) {
        let index = self.productions.len() as u32;
        production.needs = production.symbols.iter().fold(0, |all, it| match it {
            Symbol::Text(spelt) => all | spelt.bit,
            _ => all,
        });
        match &production.symbols[0] {
            Symbol::Text(spelt) => {
                for first in spelt.iter().filter_map(|texts| texts.first()) {
                    self.change_word(first, |word| word.opens.push(index));
                }
            }
            Symbol::Hole { target, .. } => {
                let slot = self.slot(*target);
                self.starting_with[slot].push((index, production.needs));
                self.barren.remove(slot);
            }
            Symbol::Variable { sort, .. } => self.variables[sort.0 as usize].push(index),
            _ => self.leaves.push(index),
        }
        self.productions.push(production);
    }

    fn change_word(&mut self, text: &str, change: impl FnOnce(&mut Word)) {
        match self.words.get_mut(text) {
            Some(word) => change(word),
            None => change(self.words.entry(text.to_owned()).or_default()),
        }
    }

    fn symbol(&mut self, spellings: Vec<Vec<String>>, is_declared: bool) -> Symbol {
        let hash = FxBuildHasher.hash_one(&spellings[0]) % u64::from(Texts::BITS);
        let bit = Texts::from(!spellings.iter().any(Vec::is_empty)) << hash;
        for (at, text) in spellings.iter().flat_map(|texts| texts.iter().enumerate()) {
            self.change_word(text, |word| {
                word.starts |= if at == 0 { bit } else { 0 };
                word.is_keyword |= is_declared;
            });
        }
        Symbol::Text(Arc::new(Spelt { spellings, bit }))
    }

    fn text(&mut self, symbol: &str) -> Symbol {
        if let Some(known) = self.spelled.get(symbol) {
            return known.clone();
        }
        let declared = self.signature.spellings.get(symbol).into_iter();
        let others = declared.flat_map(|it| it.ascii.iter().chain(&it.others));
        let all = [symbol].into_iter().chain(others.map(String::as_str));
        let text = self.symbol(all.map(spell).collect(), true);
        self.spelled.insert(symbol.to_owned(), text.clone());
        text
    }

    /// A word of a built-in form, with `/` between its spellings.
    fn built_in(&mut self, word: &'static str) -> Symbol {
        if let Some(known) = self.built_in.get(word) {
            return known.clone();
        }
        let spellings = word.split('/').map(|it| vec![it.to_owned()]);
        let text = self.symbol(spellings.collect(), false);
        self.built_in.insert(word, text.clone());
        text
    }
}
