//! Tokens, and the spellings of the signs for both the lexer and the printer.

use super::syntax::{Connective, Infix, Prefix, Quantifier, Relation, Sort, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Sign(Sign),
    Variable,
    /// A capital first, and a small letter somewhere.
    PredicateWord,
    /// Capitals, digits and `_`.
    OperatorWord,
    /// `$name`, in a patch.
    Hole,
    Number,
    Atom,
    String,
    /// The opening of an atom, string or comment that never ends.
    Unclosed(&'static Delimiters),
    /// A character that begins no token.
    Stray,
    End,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Delimiters {
    pub(super) what: &'static str,
    pub(super) opener: &'static str,
    pub(super) closer: &'static str,
}

/// Punctuation, or a reserved word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    OpenRound,
    CloseRound,
    OpenSquare,
    CloseSquare,
    OpenCurly,
    CloseCurly,
    Comma,
    Semicolon,
    Colon,
    Arrow,
    Bar,
    DoubleBar,
    Hash,
    Undefined,
    If,
    Then,
    Else,
    Not,
    Truth(bool),
    Is(Sort),
    Prefix(Prefix),
    Step(Step),
    Infix(Infix),
    Relation(Relation),
    Connective(Connective),
    Quantifier(Quantifier),
}

/// Every sign with its spellings. The first one is printed.
pub(super) const SPELLINGS: &[(Sign, &[&str])] = &[
    (Sign::OpenRound, &["("]),
    (Sign::CloseRound, &[")"]),
    (Sign::OpenSquare, &["["]),
    (Sign::CloseSquare, &["]"]),
    (Sign::OpenCurly, &["{"]),
    (Sign::CloseCurly, &["}"]),
    (Sign::Comma, &[","]),
    (Sign::Semicolon, &[";"]),
    (Sign::Colon, &[":"]),
    (Sign::Arrow, &["→", "->", "⟶"]),
    (Sign::Bar, &["|"]),
    (Sign::DoubleBar, &["‖", "∥", "||"]),
    (Sign::Hash, &["#"]),
    (Sign::Undefined, &["UNDEF"]),
    (Sign::If, &["IF"]),
    (Sign::Then, &["THEN"]),
    (Sign::Else, &["ELSE"]),
    (Sign::Not, &["not"]),
    (Sign::Truth(true), &["True"]),
    (Sign::Truth(false), &["False"]),
    (Sign::Is(Sort::Atom), &["IsAtom"]),
    (Sign::Is(Sort::Nat), &["IsNat"]),
    (Sign::Is(Sort::Int), &["IsInt"]),
    (Sign::Is(Sort::Real), &["IsReal"]),
    (Sign::Is(Sort::Col), &["IsCol"]),
    (Sign::Is(Sort::Nom), &["IsNom"]),
    (Sign::Is(Sort::Cat), &["IsCat"]),
    (Sign::Is(Sort::Spotset), &["IsSpotset"]),
    (Sign::Is(Sort::Single), &["IsSingle"]),
    (Sign::Prefix(Prefix::OwnSpot), &["^", "ˆ"]),
    (Sign::Prefix(Prefix::Component), &["C"]),
    (Sign::Prefix(Prefix::Name), &["N"]),
    (Sign::Prefix(Prefix::Front), &["F"]),
    (Sign::Prefix(Prefix::Rear), &["R"]),
    (Sign::Prefix(Prefix::Cardinality), &["CARD"]),
    (Sign::Step(Step::Inward), &["."]),
    (Sign::Step(Step::Outward), &["·", "˙", "⋅", "outward"]),
    (Sign::Step(Step::Innermost), &["↓", "innermost"]),
    (Sign::Step(Step::Outermost), &["↑", "outermost"]),
    (Sign::Infix(Infix::Add), &["+"]),
    (Sign::Infix(Infix::Subtract), &["-", "−"]),
    (Sign::Infix(Infix::Multiply), &["*", "∗"]),
    (Sign::Infix(Infix::Divide), &["/"]),
    (Sign::Infix(Infix::Union), &["∪", "union"]),
    (Sign::Infix(Infix::Intersection), &["∩", "intersect"]),
    (Sign::Infix(Infix::Difference), &["\\", "∖"]),
    (Sign::Infix(Infix::Catenate), &["//"]),
    (Sign::Relation(Relation::Equal), &["="]),
    (Sign::Relation(Relation::NotEqual), &["≠", "/=", "!="]),
    (Sign::Relation(Relation::Less), &["<"]),
    (Sign::Relation(Relation::LessOrEqual), &["≤", "<=", "⩽"]),
    (Sign::Relation(Relation::Greater), &[">"]),
    (Sign::Relation(Relation::GreaterOrEqual), &["≥", ">=", "⩾"]),
    (Sign::Relation(Relation::In), &["∈", "in"]),
    (Sign::Relation(Relation::NotIn), &["∉", "notin"]),
    (Sign::Relation(Relation::SpotIn), &["∈\u{302}", "spotin"]),
    (Sign::Relation(Relation::ProperSubset), &["⊂", "subset"]),
    (Sign::Relation(Relation::Subset), &["⊆", "subseteq"]),
    (Sign::Relation(Relation::ProperSuperset), &["⊃", "supset"]),
    (Sign::Relation(Relation::Superset), &["⊇", "supseteq"]),
    (Sign::Connective(Connective::And), &["and"]),
    (Sign::Connective(Connective::Or), &["or"]),
    (Sign::Connective(Connective::Xor), &["xor"]),
    (Sign::Connective(Connective::Impl), &["impl"]),
    (Sign::Connective(Connective::Iff), &["iff"]),
    (Sign::Quantifier(Quantifier::All), &["∀", "forall"]),
    (Sign::Quantifier(Quantifier::Exists), &["∃", "exists"]),
];

impl Connective {
    /// Higher binds more tightly.
    pub(super) fn precedence(self) -> u8 {
        match self {
            Self::Iff => 0,
            Self::Impl => 1,
            Self::Or | Self::Xor => 2,
            Self::And => 3,
        }
    }
}

impl Infix {
    /// Higher binds more tightly. Outside arithmetic, 4.4 reads from left to right.
    pub(super) fn precedence(self) -> u8 {
        u8::from(matches!(self, Self::Multiply | Self::Divide))
    }
}
