//! What the loader declares for itself, so as to lower binders, multisets, lists and contexts to plain rules.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{
    Atom, DefinedBy, Judgement, JudgementId, Mode, Notation, Pattern, Piece, Role, Signature, Sort,
    SortId,
};
use crate::logic::builtin::Builtin;
use crate::logic::term::ConstructorId;

/// A sort of lists that was made for `t*` or `t1, ..., tn`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct List {
    pub(crate) item: SortId,
    /// What stands between its items. Each sort has one list with nothing there, for its variables.
    pub(crate) separator: Option<String>,
    /// A notation has a hole for it, so that it has a grammar.
    pub(crate) is_written: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Plumbing {
    /// The auxiliary judgement of each built-in that the lowering calls on.
    #[serde(with = "super::stored::fields::supplied")]
    builtins: Vec<(&'static Builtin, JudgementId)>,
    /// Auxiliary judgements that have a notation all the same, each with the role that it has there.
    pub(crate) written: BTreeMap<JudgementId, Role>,
    pub(crate) lists: BTreeMap<SortId, List>,
    /// For each constructor that binds, a sort of just its terms.
    pub(super) binder_sorts: BTreeMap<ConstructorId, SortId>,
    /// The judgements `E[e] = e'`, those that are narrowed to one form of `e` among them.
    pub(super) plugs: Vec<JudgementId>,
    /// The judgements that walk down lists, for what is written with dots, each with the positions that say how far.
    pub(crate) walks: BTreeMap<JudgementId, Mode>,
    /// The sort of all terms that are no collections, and so are one item of a list.
    pub(super) single: Option<SortId>,
    /// Present where stars and dots are read as lists.
    pub(crate) indexing: Option<Indexing>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Indexing {
    /// The letters that `index` declares.
    pub(crate) letters: Vec<String>,
    /// That of their values.
    pub(crate) sort: SortId,
    /// It relates a list to its length.
    pub(crate) length: JudgementId,
}

impl Indexing {
    pub(crate) fn has_letter(&self, word: &str) -> bool {
        super::notation::dots::is_index(&self.letters, word)
    }
}

impl Plumbing {
    pub(crate) fn judgement(&self, builtin: &Builtin) -> Option<JudgementId> {
        let found = self.builtins.iter().find(|it| it.0.is(builtin));
        found.map(|it| it.1)
    }

    pub(crate) fn builtin(&self, judgement: JudgementId) -> Option<&'static Builtin> {
        let found = self.builtins.iter().find(|it| it.1 == judgement);
        found.map(|it| it.0)
    }

    /// `builtin` applied to `arguments`. The declaration that allows its use has [supplied](Signature::supply) it.
    pub(super) fn call(&self, builtin: &Builtin, arguments: Vec<Pattern>) -> Atom {
        let judgement = self.judgement(builtin);
        Atom {
            judgement: judgement.unwrap_or_else(|| unreachable!("{} is supplied", builtin.name)),
            arguments,
        }
    }

    /// The list of `item` whose items stand side by side.
    pub(crate) fn list_of(&self, item: SortId) -> Option<SortId> {
        let mut lists = self.lists.iter();
        let found = lists.find(|(_, it)| it.item == item && it.separator.is_none());
        found.map(|it| *it.0)
    }

    /// Whether `judgement` only puts a term together, or takes it apart, as its pattern says.
    pub(crate) fn is_shaping(&self, judgement: JudgementId) -> bool {
        use crate::logic::builtin::{multisets, names};
        let shaping = [&names::BINDS, &multisets::SUM, &multisets::WITH_ONE];
        self.plugs.contains(&judgement)
            || (self.builtin(judgement)).is_some_and(|it| shaping.iter().any(|other| it.is(other)))
    }
}

impl Signature {
    /// Gives each of `builtins` an auxiliary judgement, if it has none.
    pub(super) fn supply(&mut self, builtins: &[&'static Builtin]) {
        for &builtin in builtins {
            if self.plumbing.judgement(builtin).is_none() {
                let key = format!("‹{}›", builtin.name);
                let notation = Notation::call(builtin.name, &vec![SortId::ANY; builtin.arity]);
                let id = self.add_judgement(Judgement {
                    role: Role::Auxiliary,
                    definition: DefinedBy::Builtin(builtin),
                    modes: builtin.modes.iter().copied().map(Mode).collect(),
                    ..Judgement::new(key, notation)
                });
                self.plumbing.builtins.push((builtin, id));
            }
        }
    }

    /// Adds a sort with no stem and no member yet, which is a subset of `base` if there is one.
    pub(super) fn add_sort(&mut self, name: String, base: Option<SortId>) -> SortId {
        let id = SortId(self.sorts.len() as u32);
        self.sorts.push(Sort {
            name,
            stems: Vec::new(),
            description: None,
            declaration: String::new(),
            forms: Vec::new(),
            base: base.unwrap_or(id),
            collection: None,
            includes: Vec::new(),
            members: Default::default(),
            has_unit: false,
            in_hints: false,
            in_lemmas: false,
        });
        id
    }

    /// The role that a judgement's notation has.
    pub(crate) fn written_role(&self, id: JudgementId) -> Role {
        let written = self.plumbing.written.get(&id).copied();
        written.unwrap_or(self.judgement(id).role)
    }

    /// The list that the terms at a position of `sort` are, if they are one.
    pub(crate) fn list_at(&self, sort: SortId) -> Option<&List> {
        let sequences = self.sort(self.sort(sort).base).members.sequences?;
        self.plumbing.lists.get(&sequences)
    }
}

impl Notation {
    /// `‹name›(a, b)`, which no one can write.
    pub(super) fn call(name: &str, sorts: &[SortId]) -> Notation {
        let mut pieces = vec![Piece::Symbol(format!("‹{name}›("))];
        for (i, &sort) in sorts.iter().enumerate() {
            if i > 0 {
                pieces.extend([Piece::Symbol(",".into()), Piece::Space]);
            }
            pieces.push(Piece::hole(sort));
        }
        pieces.push(Piece::Symbol(")".into()));
        Notation::of(pieces)
    }

    pub(super) fn of(pieces: Vec<Piece>) -> Notation {
        let precedence = None;
        Notation { pieces, precedence }
    }
}

impl Piece {
    pub(super) fn hole(sort: SortId) -> Piece {
        let quoted = false;
        Piece::Hole { sort, quoted }
    }
}
