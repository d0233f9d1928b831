//! The context-free grammar that a signature's notations make.

use std::hash::BuildHasher;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Stems;
use super::token::spell;
use crate::language::plumbing::List;
use crate::language::{
    Associativity, JudgementId, Literals, Notation, Piece, Role, Signature, SortId,
};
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
    /// Its spellings, each as tokens, the declared one first.
    Text(Arc<[Vec<String>]>),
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
    /// The productions that start with a hole, by the [`Grammar::slot`] of that hole's target.
    pub(super) starting_with: Vec<Vec<u32>>,
    /// The productions that start with each token.
    pub(super) openers: FxHashMap<String, Vec<u32>>,
    /// Those that start with a variable of each sort, and with any other leaf.
    pub(super) leaves: FxHashMap<Option<SortId>, Vec<u32>>,
    pub(super) keywords: FxHashSet<String>,
    /// The symbols of text that each token may start.
    pub(super) starts: FxHashMap<String, Texts>,
    /// Each declared symbol that has been spelled.
    spelled: FxHashMap<String, Symbol>,
    sorts: Vec<SortId>,
}

impl<'a> Grammar<'a> {
    /// The grammar of `signature`, with or without what its hints declare.
    pub(crate) fn new(signature: &'a Signature, stems: &'a Stems, with_hints: bool) -> Self {
        let is_visible =
            |id: &SortId| (with_hints || !signature.sort(*id).in_hints) && !stems.hides_sort(*id);
        let has_grammar = |id: &SortId| {
            signature
                .plumbing
                .lists
                .get(id)
                .is_none_or(|it| it.is_written)
        };
        let visible: Vec<SortId> = signature
            .sort_ids()
            .filter(is_visible)
            .filter(has_grammar)
            .collect();
        let mut grammar = Grammar {
            signature,
            stems,
            productions: Vec::new(),
            openers: FxHashMap::default(),
            leaves: FxHashMap::default(),
            starting_with: vec![Vec::new(); 2 * signature.sorts.len() + 1],
            keywords: FxHashSet::default(),
            starts: FxHashMap::default(),
            spelled: FxHashMap::default(),
            sorts: visible
                .iter()
                .copied()
                .filter(|&id| signature.sort(id).base == id)
                .collect(),
        };
        for &sort in &visible {
            grammar.add_sort(sort);
        }
        for kind in Literals::ALL.kinds() {
            let targets = grammar.targets(|sort| kind.meets(signature.sort(sort).members.literals));
            grammar.add(
                vec![Symbol::Literal(kind)],
                CLOSED,
                Meaning::Same,
                0,
                targets,
            );
        }
        for (i, constructor) in signature.constructors.iter().enumerate() {
            if is_visible(&constructor.sort) {
                let targets =
                    grammar.targets(|sort| signature.sort(sort).members.constructors.contains(i));
                let meaning = Meaning::Construct(ConstructorId(i as u32));
                grammar.add_notation(
                    &constructor.notation,
                    Some(constructor.sort),
                    meaning,
                    targets,
                );
            }
        }
        for id in signature
            .judgement_ids()
            .filter(|&id| id != JudgementId::DIFFERENT && !stems.hides_judgement(id))
        {
            if with_hints || !signature.judgement(id).in_hints {
                grammar.add_judgement(id);
            }
        }
        grammar.add_connectives();
        if signature.plumbing.indexing.is_some() {
            grammar.add_lists();
        }
        grammar
    }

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
                vec![Target::Term(sort)],
            );
        }
    }

    /// Adds starred variables, dots, and the empty list as `ε` or as nothing.
    fn add_lists(&mut self) {
        let signature = self.signature;
        let repeat = |target| {
            [
                Symbol::Dots,
                Symbol::Hole {
                    target,
                    level: 0,
                    preferred: 0,
                },
                Symbol::Text(vec![vec![super::dots::CLOSE.to_owned()]].into()),
            ]
        };
        self.add(
            repeat(Target::Formula).to_vec(),
            CLOSED,
            Meaning::Repeat(SortId::ANY),
            0,
            vec![Target::Formula],
        );
        for (
            &list,
            &List {
                item,
                ref separator,
                ..
            },
        ) in &signature.plumbing.lists
        {
            let holders = self.targets(|outer| {
                signature
                    .sort(outer)
                    .members
                    .sequences
                    .is_some_and(|of| signature.is_subsort(item, of))
            });
            if separator.is_none() && !signature.sort(item).members.has_collections() {
                self.add(
                    vec![Symbol::Starred { item, list }],
                    CLOSED,
                    Meaning::Same,
                    0,
                    holders,
                );
            }
        }
        for sort in self
            .sorts
            .clone()
            .into_iter()
            .filter(|&it| signature.sort(it).members.sequences == Some(it))
        {
            let holders =
                self.targets(|outer| signature.sort(outer).members.sequences == Some(sort));
            self.add(
                repeat(Target::Term(sort)).to_vec(),
                CLOSED,
                Meaning::Repeat(sort),
                0,
                holders.clone(),
            );
            if signature.plumbing.lists.contains_key(&sort) {
                let empty = self.text("ε");
                self.add(
                    vec![empty],
                    CLOSED,
                    Meaning::Constant(Term::EMPTY_SEQUENCE),
                    1,
                    holders,
                );
            }
        }
        for production in self.productions.clone() {
            let (Meaning::Construct(id), [Symbol::Hole { target, .. }, second, ..]) =
                (production.meaning, &production.symbols[..])
            else {
                continue;
            };
            let form = signature.constructor(id);
            if *target != Target::Term(form.sort) || !form.binders.is_empty() {
                continue;
            }
            // The symbol after the first hole may be the separator.
            for start in 1..2 + usize::from(
                matches!(second, Symbol::Text(_)) && production.symbols.len() > 2,
            ) {
                let (mut symbols, [open, _, close]) = (production.symbols.clone(), repeat(*target));
                symbols.insert(start, open);
                symbols.push(close);
                self.add_production(Production {
                    symbols,
                    meaning: Meaning::Fold(id),
                    cost: 1,
                    ..production.clone()
                });
            }
        }
        self.omit_lists();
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

    fn targets(&self, mut accepts: impl FnMut(SortId) -> bool) -> Vec<Target> {
        let sorts = self.sorts.iter().copied().filter(|&sort| accepts(sort));
        sorts
            .flat_map(|sort| [Target::Term(sort), Target::Quoted(sort)])
            .collect()
    }

    fn add(
        &mut self,
        symbols: Vec<Symbol>,
        level: u32,
        meaning: Meaning,
        cost: u32,
        targets: Vec<Target>,
    ) {
        let mut fills = FixedBitSet::with_capacity(self.starting_with.len());
        fills.extend(targets.into_iter().map(|target| self.slot(target)));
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

    pub(super) fn add_production(&mut self, production: Production) {
        let index = self.productions.len() as u32;
        match &production.symbols[0] {
            Symbol::Text(spellings) => {
                spellings
                    .iter()
                    .filter_map(|texts| texts.first())
                    .for_each(|first| self.openers.entry(first.clone()).or_default().push(index));
            }
            Symbol::Hole { target, .. } => {
                let slot = self.slot(*target);
                self.starting_with[slot].push(index);
            }
            Symbol::Variable { sort, .. } => {
                self.leaves.entry(Some(*sort)).or_default().push(index)
            }
            _ => self.leaves.entry(None).or_default().push(index),
        }
        let needs = production
            .symbols
            .iter()
            .fold(0, |all, it| all | self.bit_of(it));
        self.productions.push(Production {
            needs,
            ..production
        });
    }

    fn bit_of(&mut self, symbol: &Symbol) -> Texts {
        let Symbol::Text(spellings) = symbol else {
            return 0;
        };
        if spellings.iter().any(Vec::is_empty) {
            return 0;
        }
        let bit = 1 << (FxBuildHasher.hash_one(&spellings[0]) % u64::from(Texts::BITS));
        for first in spellings.iter().map(|texts| &texts[0]) {
            match self.starts.get_mut(first) {
                Some(texts) => *texts |= bit,
                None => drop(self.starts.insert(first.clone(), bit)),
            }
        }
        bit
    }

    fn text(&mut self, symbol: &str) -> Symbol {
        if let Some(known) = self.spelled.get(symbol) {
            return known.clone();
        }
        let declared = self.signature.spellings.get(symbol).into_iter();
        let others = declared.flat_map(|it| it.ascii.iter().chain(&it.others));
        let all = [symbol].into_iter().chain(others.map(String::as_str));
        let spellings: Vec<_> = all.map(spell).collect();
        self.keywords.extend(spellings.iter().flatten().cloned());
        let text = Symbol::Text(spellings.into());
        self.spelled.insert(symbol.to_owned(), text.clone());
        text
    }

    fn add_notation(
        &mut self,
        notation: &Notation,
        sort: Option<SortId>,
        meaning: Meaning,
        targets: Vec<Target>,
    ) {
        let (open_left, open_right) = sort.map_or((false, false), |sort| {
            self.signature.open_edges(notation, sort)
        });
        let last = notation.pieces.len() - 1;
        let mut symbols = Vec::new();
        for (i, piece) in notation.pieces.iter().enumerate() {
            match piece {
                Piece::Space => {}
                Piece::Symbol(text) => symbols.push(self.text(text)),
                Piece::Hole { sort, quoted } => {
                    let sort = self.signature.sort(*sort).base;
                    let target = if *quoted {
                        Target::Quoted(sort)
                    } else {
                        Target::Term(sort)
                    };
                    let side = [
                        (0, Associativity::Left, open_left),
                        (last, Associativity::Right, open_right),
                    ]
                    .into_iter()
                    .find(|it| it.0 == i);
                    let edge = notation
                        .precedence
                        .zip(side)
                        .map(|(it, (_, side, is_open))| (it.edge_level(side), is_open));
                    let (preferred, is_open) = edge.unwrap_or_default();
                    symbols.push(Symbol::Hole {
                        target,
                        level: if is_open { preferred } else { 0 },
                        preferred,
                    });
                }
            }
        }
        let level = notation
            .precedence
            .map_or(CLOSED, |precedence| precedence.level);
        self.add(symbols, level, meaning, 0, targets);
    }

    fn add_sort(&mut self, id: SortId) {
        let signature = self.signature;
        let sort = signature.sort(id);
        let is_list = |sort| signature.plumbing.lists.contains_key(&sort);
        let holders = self.targets(|outer| signature.is_subsort(sort.base, outer));
        let in_quotes = holders
            .iter()
            .copied()
            .filter(|target| matches!(target, Target::Quoted(_)))
            .collect();
        self.add(
            vec![Symbol::Variable {
                sort: id,
                quoted: true,
            }],
            CLOSED,
            Meaning::Same,
            0,
            in_quotes,
        );
        self.add(
            vec![Symbol::Variable {
                sort: id,
                quoted: false,
            }],
            CLOSED,
            Meaning::Same,
            0,
            holders,
        );
        if sort.base != id {
            return;
        }
        self.add_form(
            "( _ )",
            &[(Target::Term(id), 0)],
            CLOSED,
            Meaning::Same,
            Target::Term(id),
        );
        if let Some(form) = &sort.collection {
            let holders = self.targets(|outer| {
                signature
                    .sort(outer)
                    .members
                    .collections(form.collection)
                    .is_some_and(|of| of == id || of == SortId::ANY && !is_list(id))
            });
            self.add_notation(
                &form.join,
                Some(id),
                Meaning::Join(form.collection),
                holders.clone(),
            );
            if let Some(empty) = &form.empty {
                self.add_notation(
                    empty,
                    None,
                    Meaning::Constant(form.collection.empty()),
                    holders,
                );
            }
        }
        // A sort of all terms is the last resort, as it can't tell two meanings of a symbol apart.
        let has_all = |sort| signature.is_subsort(SortId::ANY, sort);
        let is_covered = |&outer: &SortId| {
            signature.is_subsort(id, outer)
                && (outer < id || !signature.is_subsort(outer, id))
                && has_all(outer) == has_all(id)
                && !is_list(outer)
        };
        if id != SortId::ANY && !self.base_sorts().iter().any(is_covered) {
            let (sides, first) = ([(Target::Term(id), 0); 2], self.productions.len());
            self.add_form("_ = _", &sides, CLOSED, Meaning::Equal, Target::Formula);
            self.add_form(
                "_ ≠ _",
                &sides,
                CLOSED,
                Meaning::Holds(JudgementId::DIFFERENT),
                Target::Formula,
            );
            for comparison in &mut self.productions[first..] {
                comparison.cost += u32::from(has_all(id) || is_list(id));
            }
        }
    }

    fn add_judgement(&mut self, id: JudgementId) {
        let signature = self.signature;
        let judgement = signature.judgement(id);
        match signature.written_role(id) {
            Role::Auxiliary => {}
            Role::Function => {
                let result = signature.position_sort(id, judgement.arity() - 1);
                let targets = self.targets(|outer| signature.is_subsort(result, outer));
                self.add_notation(
                    &judgement.notation,
                    Some(result),
                    Meaning::Apply(id),
                    targets,
                );
            }
            Role::Relation => {
                self.add_notation(
                    &judgement.notation,
                    None,
                    Meaning::Holds(id),
                    vec![Target::Formula],
                );
                if let Some(negation) = &judgement.negation {
                    self.add_notation(negation, None, Meaning::Fails(id), vec![Target::Formula]);
                }
            }
        }
    }

    /// Adds a built-in form, written with `_` for each of `holes`.
    fn add_form(
        &mut self,
        form: &str,
        holes: &[(Target, u32)],
        level: u32,
        meaning: Meaning,
        target: Target,
    ) {
        let mut holes = holes.iter().map(|&(target, level)| Symbol::Hole {
            target,
            level,
            preferred: 0,
        });
        let symbols = form.split(' ').filter_map(|word| match word {
            "_" => holes.next(),
            "≠" => Some(self.text(word)),
            _ => Some(Symbol::Text(
                word.split('/')
                    .map(|spelling| vec![spelling.to_owned()])
                    .collect(),
            )),
        });
        let symbols = symbols.collect();
        let targets = match target {
            Target::Term(sort) => vec![target, Target::Quoted(sort)],
            _ => vec![target],
        };
        self.add(symbols, level, meaning, 1, targets);
    }

    fn add_connectives(&mut self) {
        let (any, formula) = ((Target::Term(SortId::ANY), 0), |level| {
            (Target::Formula, level)
        });
        let forms: [(&str, &[_], u32, Meaning); 9] = [
            ("( _ )", &[formula(0)], CLOSED, Meaning::Same),
            ("not/¬ _", &[formula(3)], 3, Meaning::Not),
            ("_ and _", &[formula(2), formula(3)], 2, Meaning::And),
            ("_ or _", &[formula(1), formula(2)], 1, Meaning::Or),
            (
                "for all _ in/∈ _ : _",
                &[any, any, formula(0)],
                0,
                Meaning::ForAll,
            ),
            (
                "∀ _ in/∈ _ : _",
                &[any, any, formula(0)],
                0,
                Meaning::ForAll,
            ),
            (
                "_ = [ _ in/∈ _ | _ ]",
                &[any, any, any, formula(0)],
                CLOSED,
                Meaning::Select,
            ),
            (
                "_ = [ _ at _ in/∈ _ | _ ]",
                &[any, any, any, any, formula(0)],
                CLOSED,
                Meaning::Select,
            ),
            (
                "_ = { _ | _ }",
                &[any, any, formula(0)],
                CLOSED,
                Meaning::Collect,
            ),
        ];
        for (form, holes, level, meaning) in forms {
            self.add_form(form, holes, level, meaning, Target::Formula);
        }
    }
}
