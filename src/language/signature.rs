//! What a rule set declares: sorts, constructors, judgements and their notation.

use std::collections::BTreeMap;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{DefinedBy, JudgementId, Literals, Members, Mode, RuleId, SortId};
use crate::logic::builtin::Builtin;
use crate::logic::term::{Collection, ConstructorId};
use crate::logic::theory::{Extension, Universe};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Associativity {
    Left,
    Right,
    Neither,
}

/// A higher level binds more tightly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Precedence {
    pub(crate) level: u32,
    pub(crate) associativity: Associativity,
}

/// A piece of notation. Holes are filled by the arguments, in order.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Piece {
    /// A word, a number, a mark or a declared symbol.
    Symbol(String),
    Space,
    Hole {
        sort: SortId,
        /// Written `"u"`: in a rule, the quotes may hold a metavariable.
        quoted: bool,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Notation {
    pub(crate) pieces: Vec<Piece>,
    pub(crate) precedence: Option<Precedence>,
}

impl Notation {
    pub(crate) fn holes(&self) -> impl Iterator<Item = SortId> {
        self.pieces.iter().filter_map(|piece| match piece {
            Piece::Hole { sort, .. } => Some(*sort),
            _ => None,
        })
    }
}

/// Other ways to write a symbol.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Spelling {
    pub(crate) ascii: Option<String>,
    /// Those that are read too, and never printed.
    pub(crate) others: Vec<String>,
    pub(crate) latex: Option<String>,
}

/// How a sort writes its sequences or sets.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct CollectionNotation {
    pub(crate) collection: Collection,
    pub(crate) join: Notation,
    pub(crate) empty: Option<Notation>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sort {
    /// The first stem of its metavariables.
    pub(crate) name: String,
    /// All its stems.
    pub(crate) stems: Vec<String>,
    pub(crate) description: Option<String>,
    /// The text that declares it, for digests.
    pub(crate) declaration: String,
    /// Each alternative as it is written, with what it binds.
    pub(crate) forms: Vec<(String, Option<String>)>,
    /// The sort in whose notation its terms are written: itself, unless it is a subset sort.
    pub(crate) base: SortId,
    pub(crate) collection: Option<CollectionNotation>,
    pub(crate) includes: Vec<SortId>,
    pub(crate) members: Members,
    /// Whether its own sequences or sets may be empty.
    pub(crate) has_unit: bool,
    /// Hints, lemmas or messages declare it, so that no rule or goal can use it.
    pub(crate) in_hints: bool,
    pub(crate) in_lemmas: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Constructor {
    /// Its name in saved derivations and to front ends, such as `p ::= <list> p </list>`.
    pub(crate) key: String,
    pub(crate) sort: SortId,
    pub(crate) notation: Notation,
    /// The base sort of each argument.
    pub(crate) arguments: Vec<SortId>,
    /// How to print it where a line has no room for its notation.
    pub(crate) brief: Option<Vec<Brief>>,
    pub(crate) binders: Vec<crate::logic::term::Binder>,
}

/// A part of a constructor's abbreviation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Brief {
    Text(String),
    /// If it is a string, it goes without quotes.
    Argument(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Role {
    Relation,
    /// Written as a term; the last position is the result.
    Function,
    /// Made by the loader for part of a rule, and folded away in views.
    Auxiliary,
}

/// How the engine treats calls. Only the helper judgements of hints may be other than `Tabled`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Strategy {
    Tabled,
    /// Tabled, keeping the first answer alone.
    Once,
    /// The first answer alone, found anew on each call.
    Untabled,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Judgement {
    /// Its name in saved derivations and to front ends, such as `d ∈ g`.
    pub(crate) key: String,
    pub(crate) notation: Notation,
    /// A notation for `not` of it, such as `e ∉ w`.
    pub(crate) negation: Option<Notation>,
    /// The sort of each position, as declared.
    pub(crate) sorts: Vec<SortId>,
    /// The metavariable that the declaration has at each position.
    pub(crate) names: Vec<String>,
    pub(crate) modes: Vec<Mode>,
    #[serde(with = "super::stored::fields::defined_by")]
    pub(crate) definition: DefinedBy,
    /// A test that each of its arguments must pass, where a sort can't say what it applies to.
    #[serde(with = "super::stored::fields::domain")]
    pub(crate) domain: Option<&'static Builtin>,
    pub(crate) role: Role,
    pub(crate) strategy: Strategy,
    /// A sentence with `{name}` for each position.
    pub(crate) reads: Option<String>,
    /// It lists values for the search to try for a variable of its sort that nothing else determines.
    pub(crate) enumerates: bool,
    /// It groups a set by keys for other rules, so views leave its steps out.
    pub(crate) is_index: bool,
    /// Hints, lemmas or messages declare it, so that no rule or goal can use it.
    pub(crate) in_hints: bool,
    /// Lemmas declare it, so that refutations may rest on it.
    pub(crate) in_lemmas: bool,
    /// The rules in force that conclude it.
    pub(crate) rules: Vec<RuleId>,
}

impl Judgement {
    /// A tabled relation defined by rules, with no mode yet.
    pub(crate) fn new(key: String, notation: Notation) -> Judgement {
        Judgement {
            key,
            sorts: notation.holes().collect(),
            notation,
            negation: None,
            names: Vec::new(),
            modes: Vec::new(),
            definition: DefinedBy::Rules,
            domain: None,
            role: Role::Relation,
            strategy: Strategy::Tabled,
            reads: None,
            enumerates: false,
            is_index: false,
            in_hints: false,
            in_lemmas: false,
            rules: Vec::new(),
        }
    }

    /// Whether it is part of the theory, so that its answers have steps.
    pub(crate) fn is_derived(&self) -> bool {
        !self.in_hints || self.in_lemmas
    }

    /// Whether the loader made it, to list all the terms of a sort of constants.
    pub(crate) fn lists_constants(&self) -> bool {
        self.enumerates && self.role == Role::Auxiliary
    }

    pub(crate) fn is_assumed(&self) -> bool {
        matches!(self.definition, DefinedBy::Assumed)
    }

    pub(crate) fn is_builtin(&self) -> bool {
        matches!(self.definition, DefinedBy::Builtin(_))
    }

    pub(crate) fn arity(&self) -> usize {
        self.sorts.len()
    }

    /// The declared mode that makes the most of the `bound` positions.
    pub(crate) fn mode_for(&self, bound: Mode) -> Option<Mode> {
        bound.best_of(&self.modes)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Signature {
    pub(crate) sorts: Vec<Sort>,
    pub(crate) constructors: Vec<Constructor>,
    pub(crate) judgements: Vec<Judgement>,
    pub(crate) spellings: BTreeMap<String, Spelling>,
    #[serde(skip)]
    pub(crate) writer: Option<super::notation::TermWriter>,
    pub(crate) plumbing: super::plumbing::Plumbing,
    /// What the sorts mean, as of the last [`Signature::settle`].
    pub(crate) universe: Arc<Universe>,
}

impl std::ops::Deref for Signature {
    type Target = Universe;

    #[inline]
    fn deref(&self) -> &Universe {
        &self.universe
    }
}

impl Default for Signature {
    fn default() -> Self {
        let any = Sort {
            name: "any".to_owned(),
            stems: vec!["any".to_owned()],
            description: Some("term".to_owned()),
            declaration: String::new(),
            forms: Vec::new(),
            base: SortId::ANY,
            collection: None,
            includes: Vec::new(),
            members: Members {
                literals: Literals::ALL,
                sequences: Some(SortId::ANY),
                sets: Some(SortId::ANY),
                multisets: Some(SortId::ANY),
                ..Members::default()
            },
            has_unit: true,
            in_hints: false,
            in_lemmas: false,
        };
        let hole = Piece::Hole {
            sort: SortId::ANY,
            quoted: false,
        };
        let pieces = vec![
            hole.clone(),
            Piece::Space,
            Piece::Symbol("≠".into()),
            Piece::Space,
            hole,
        ];
        let different = Judgement {
            modes: vec![Mode::all(2)],
            definition: DefinedBy::Builtin(&crate::logic::builtin::DIFFERENT),
            ..Judgement::new(
                "any ≠ any".to_owned(),
                Notation {
                    pieces,
                    precedence: None,
                },
            )
        };
        let spelling = Spelling {
            ascii: Some("!=".into()),
            others: Vec::new(),
            latex: Some(r"\neq".into()),
        };
        let mut signature = Signature {
            universe: Arc::default(),
            sorts: vec![any],
            constructors: Vec::new(),
            judgements: vec![different],
            spellings: BTreeMap::from([("≠".to_owned(), spelling)]),
            writer: None,
            plumbing: Default::default(),
        };
        signature.settle();
        signature
    }
}

impl Signature {
    /// Brings the universe up to date with the declarations.
    pub(super) fn settle(&mut self) {
        let extension = |sort: &Sort| Extension {
            members: sort.members.clone(),
            base: sort.base,
            has_unit: sort.has_unit,
            has_empty: Default::default(),
        };
        let arguments = |constructor: &Constructor| {
            let sort = self.sort(constructor.sort);
            (!sort.in_hints || sort.in_lemmas).then(|| constructor.arguments.clone())
        };
        self.universe = Arc::new(Universe::new(
            self.sorts.iter().map(extension).collect(),
            self.constructors.iter().map(arguments).collect(),
        ));
    }

    pub(crate) fn add_judgement(&mut self, judgement: Judgement) -> JudgementId {
        self.judgements.push(judgement);
        JudgementId(self.judgements.len() as u32 - 1)
    }

    #[inline]
    pub(crate) fn sort(&self, id: SortId) -> &Sort {
        &self.sorts[id.0 as usize]
    }

    #[inline]
    pub(crate) fn constructor(&self, id: ConstructorId) -> &Constructor {
        &self.constructors[id.0 as usize]
    }

    #[inline]
    pub(crate) fn judgement(&self, id: JudgementId) -> &Judgement {
        &self.judgements[id.0 as usize]
    }

    pub(crate) fn sort_ids(&self) -> impl Iterator<Item = SortId> + use<> {
        (0..self.sorts.len() as u32).map(SortId)
    }

    pub(crate) fn judgement_ids(&self) -> impl Iterator<Item = JudgementId> + use<> {
        (0..self.judgements.len() as u32).map(JudgementId)
    }

    /// The base sort of a judgement's position.
    pub(crate) fn position_sort(&self, judgement: JudgementId, position: usize) -> SortId {
        self.sort(self.judgement(judgement).sorts[position]).base
    }

    /// Whether the declarations alone show that every term of `inner` is one of `outer`.
    pub(crate) fn is_subsort(&self, inner: SortId, outer: SortId) -> bool {
        if inner == outer || self.sort(outer).members.sets == Some(SortId::ANY) {
            return true;
        }
        let base = self.sort(inner).base;
        if base != inner {
            return self.is_subsort(base, outer);
        }
        let (inner, outer) = (&self.sort(inner).members, &self.sort(outer).members);
        inner.constructors.is_subset(&outer.constructors)
            && inner.literals.within(outer.literals)
            && inner
                .sequences
                .is_none_or(|sort| outer.sequences == Some(sort))
            && inner.sets.is_none_or(|sort| outer.sets == Some(sort))
            && inner
                .multisets
                .is_none_or(|sort| outer.multisets == Some(sort))
    }

    /// Whether `notation`, making a term of `sort`, could take such a term at its first and last hole.
    pub(crate) fn open_edges(&self, notation: &Notation, sort: SortId) -> (bool, bool) {
        let is_open = |piece: Option<&Piece>| match piece {
            Some(Piece::Hole { sort: hole, .. }) => {
                self.is_subsort(sort, self.sort(*hole).base)
                    && (*hole == sort || !self.plumbing.lists.contains_key(hole))
            }
            _ => false,
        };
        (
            is_open(notation.pieces.first()),
            is_open(notation.pieces.last()),
        )
    }
}

impl Precedence {
    /// The lowest level that stands without brackets at this side of the operator.
    pub(crate) fn edge_level(self, side: Associativity) -> u32 {
        self.level + u32::from(self.associativity != side)
    }
}
