//! The productions for each kind of declaration, and for the built-in forms.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{CLOSED, Grammar, Meaning, Production, Symbol, Target};
use crate::language::notation::token::spell;
use crate::language::notation::{Stems, dots};
use crate::language::plumbing::List;
use crate::language::{
    Associativity, JudgementId, Literals, Notation, Piece, Role, Signature, SortId,
};
use crate::logic::term::{ConstructorId, Term};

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
        let infinity = signature
            .spellings
            .get("∞")
            .and_then(|it| it.ascii.as_deref());
        let slots = 2 * signature.sorts.len() + 1;
        let forms = signature.constructors.len() + signature.judgements.len();
        let mut grammar = Grammar {
            signature,
            stems,
            productions: Vec::with_capacity(forms + 6 * visible.len() + 32),
            variables: vec![SmallVec::new(); signature.sorts.len()],
            leaves: Vec::new(),
            starting_with: vec![Vec::new(); slots],
            barren: FixedBitSet::from_iter(0..slots),
            words: FxHashMap::with_capacity_and_hasher(signature.judgements.len(), FxBuildHasher),
            infinity: infinity.map(spell).unwrap_or_default(),
            spelled: FxHashMap::with_capacity_and_hasher(signature.judgements.len(), FxBuildHasher),
            built_in: FxHashMap::default(),
            holders: vec![None; signature.sorts.len()],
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

    /// Adds starred variables, dots, and the empty list as `ε` or as nothing.
    fn add_lists(&mut self) {
        let signature = self.signature;
        let close = self.built_in(dots::CLOSE);
        let repeat = |target| {
            [
                Symbol::Dots,
                Symbol::Hole {
                    target,
                    level: 0,
                    preferred: 0,
                },
                close.clone(),
            ]
        };
        self.add(
            repeat(Target::Formula).to_vec(),
            CLOSED,
            Meaning::Repeat(SortId::ANY),
            0,
            self.only(&[Target::Formula]),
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

    fn add_notation(
        &mut self,
        notation: &Notation,
        sort: Option<SortId>,
        meaning: Meaning,
        targets: FixedBitSet,
    ) {
        let (open_left, open_right) = sort.map_or((false, false), |sort| {
            self.signature.open_edges(notation, sort)
        });
        let last = notation.pieces.len() - 1;
        let mut symbols = Vec::with_capacity(notation.pieces.len());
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
        let holders = self.holders(sort.base);
        let mut in_quotes = holders.clone();
        (self.sorts.iter()).for_each(|&it| in_quotes.remove(self.slot(Target::Term(it))));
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
                let targets = self.holders(result);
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
                    self.only(&[Target::Formula]),
                );
                if let Some(negation) = &judgement.negation {
                    self.add_notation(
                        negation,
                        None,
                        Meaning::Fails(id),
                        self.only(&[Target::Formula]),
                    );
                }
            }
        }
    }

    /// Adds a built-in form, written with `_` for each of `holes`.
    fn add_form(
        &mut self,
        form: &'static str,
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
            _ => Some(self.built_in(word)),
        });
        let symbols = symbols.collect();
        let targets = match target {
            Target::Term(sort) => self.only(&[target, Target::Quoted(sort)]),
            _ => self.only(&[target]),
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
