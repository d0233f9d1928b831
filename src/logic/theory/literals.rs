//! The kinds of literal that a sort admits.

use serde::{Deserialize, Serialize};

use crate::logic::term::{Head, Literal, Store, Term};

/// A set of kinds of literal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Literals(u8);

impl Literals {
    const BLANK: u8 = 1 << Literal::Blank as u8;
    const NOT_BLANK: u8 = 1 << Literal::OtherString as u8;
    const IDENTIFIER: u8 = 1 << Literal::Identifier as u8;
    const NATURAL: u8 = 1 << Literal::Natural as u8;
    const NEGATIVE: u8 = 1 << Literal::Negative as u8;
    const FRACTION: u8 = 1 << Literal::Fraction as u8;
    const INFINITY: u8 = 1 << Literal::Infinity as u8;
    pub(crate) const ALL: Literals = Literals(127);

    /// The class that a grammar calls `word`.
    pub(crate) fn named(word: &str) -> Option<Literals> {
        Some(Literals(match word {
            "blank" => Self::BLANK,
            "string" => Self::BLANK | Self::NOT_BLANK,
            "identifier" => Self::IDENTIFIER,
            "natural" => Self::NATURAL,
            "integer" => Self::NATURAL | Self::NEGATIVE,
            "number" => Self::NATURAL | Self::NEGATIVE | Self::FRACTION,
            "infinity" => Self::INFINITY,
            _ => return None,
        }))
    }

    /// The one kind that `term` is of, or none if it is no literal.
    pub(crate) fn of(store: &Store, term: Term) -> Literals {
        match store.head(term) {
            Head::Literal(literal) => Literals(1 << literal as u8),
            _ => Literals(0),
        }
    }

    #[inline]
    pub(crate) fn contains(self, literal: Literal) -> bool {
        self.0 >> literal as u8 & 1 == 1
    }

    pub(crate) fn bits(self) -> u8 {
        self.0
    }

    /// Each kind in this set, alone.
    pub(crate) fn kinds(self) -> impl Iterator<Item = Literals> {
        (0..8)
            .map(|bit| Literals(1 << bit))
            .filter(move |kind| kind.meets(self))
    }

    pub(crate) fn union(self, other: Literals) -> Literals {
        Literals(self.0 | other.0)
    }

    pub(crate) fn meets(self, other: Literals) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn within(self, other: Literals) -> bool {
        self.0 & !other.0 == 0
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }
}
