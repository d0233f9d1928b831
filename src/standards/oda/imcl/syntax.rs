//! The syntax tree. Brackets leave no trace in it, and the abbreviations of 4.5 and 4.6 are spelt out.

use serde::{Deserialize, Serialize};

/// A range of bytes in the parsed text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

/// A node and its place. Equality ignores the place.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Spanned<Kind> {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
}

impl<Kind: PartialEq> PartialEq for Spanned<Kind> {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

pub(crate) type Term = Spanned<TermKind>;
pub(crate) type Formula = Spanned<FormulaKind>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum TermKind {
    Variable(String),
    Undefined,
    /// The shortest decimal for the value: `+02.50` is `2.5`, `2.0` is `2` and `-0` is `0`.
    Number(String),
    Atom(String),
    /// The catenation of one atom for each character.
    String(String),
    Collection(Vec<Term>),
    /// Names with their components, as written: a name may be repeated.
    Nomination(Vec<(Term, Term)>),
    Catenation(Vec<Term>),
    EmptySpotset,
    Prefix(Prefix, Box<Term>),
    Step(Box<Term>, Step),
    Infix(Box<Term>, Infix, Box<Term>),
    /// A defined operator.
    Call(Call),
    /// `IF condition THEN term ELSE term`
    Conditional(Box<Formula>, Box<Term>, Box<Term>),
    /// `[x | F]`
    CollectionOf(Comprehension),
    /// `<x | F>`
    SpotsetOf(Comprehension),
    /// `t<x ‖ F>`, and `t<F>`, whose variable is `xs`.
    Select(Box<Term>, Comprehension),
    /// `t<n1, n2>`. The elliptic `t.n` is `t.<n>`, and so for the other steps.
    SelectNamed(Box<Term>, Vec<Term>),
    /// `t#s`, which is not in the standard: the spots next inward that have `s` as their position,
    /// name or member. Spots are printed so.
    Pick(Box<Term>, Box<Term>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Comprehension {
    pub(crate) variable: String,
    pub(crate) condition: Box<Formula>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Prefix {
    /// `^t`
    OwnSpot,
    /// `C t`
    Component,
    /// `N t`
    Name,
    /// `F t`
    Front,
    /// `R t`
    Rear,
    /// `CARD t`
    Cardinality,
}

/// A move from spots to spots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Step {
    /// `t.`
    Inward,
    /// `t·`
    Outward,
    /// `t↓`
    Innermost,
    /// `t↑`
    Outermost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Infix {
    Add,
    Subtract,
    Multiply,
    Divide,
    Union,
    Intersection,
    Difference,
    Catenate,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum FormulaKind {
    Truth(bool),
    Is(Sort, Box<Term>),
    Relation(Box<Term>, Relation, Box<Term>),
    /// A defined predicate.
    Call(Call),
    Not(Box<Formula>),
    /// `and` and `or` have two operands or more, the others exactly two.
    Connected(Connective, Vec<Formula>),
    Quantified(Binder, Box<Formula>),
}

/// What a built-in unary predicate asks: `Atom` is `IsAtom`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Sort {
    Atom,
    Nat,
    Int,
    Real,
    Col,
    Nom,
    Cat,
    Spotset,
    Single,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `∈`, of a collection.
    In,
    NotIn,
    /// `∈̂`: a single spot of a spotset.
    SpotIn,
    ProperSubset,
    Subset,
    ProperSuperset,
    Superset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Connective {
    And,
    Or,
    Xor,
    Impl,
    Iff,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Quantifier {
    All,
    Exists,
}

/// One quantified variable: `∀x, y ∈ m` is two nested binders with the same range.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Binder {
    pub(crate) quantifier: Quantifier,
    pub(crate) variable: String,
    pub(crate) range: Option<Range>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Range {
    /// Whether the sign is `∈̂` rather than `∈`.
    pub(crate) of_spots: bool,
    pub(crate) set: Box<Term>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Call {
    pub(crate) symbol: Symbol,
    /// From left to right, across all the parameter parts.
    pub(crate) arguments: Vec<Term>,
}

/// A predicate or operator symbol with the places of its arguments: `(_) IsDescribedBy (_)`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Symbol(pub(crate) Vec<SymbolPart>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum SymbolPart {
    Word(String),
    Parameters(usize),
}

impl Symbol {
    /// The words alone: `DescribesClassSubOf In`.
    pub(crate) fn name(&self) -> String {
        let words = self.0.iter().filter_map(|part| match part {
            SymbolPart::Word(word) => Some(word.as_str()),
            SymbolPart::Parameters(_) => None,
        });
        words.collect::<Vec<_>>().join(" ")
    }
}

/// A formula or a term.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Expression {
    Formula(Formula),
    Term(Term),
}

/// `∀x (Predicate(x) iff formula)` or `∀x (OPERATOR(x) = term)`, under its number and gloss.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Definition {
    pub(crate) number: String,
    pub(crate) gloss: String,
    pub(crate) symbol: Spanned<Symbol>,
    /// Distinct variables, in the order of the symbol's places.
    pub(crate) parameters: Vec<String>,
    pub(crate) body: Expression,
    /// The errata that have changed or added this definition.
    pub(crate) errata: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Erratum {
    pub(crate) name: String,
    pub(crate) reason: String,
    pub(crate) case: Option<Case>,
    pub(crate) patches: Vec<Spanned<Patch>>,
    pub(crate) helpers: Vec<Definition>,
}

/// A goal that is true with all the errata, and false without the one that it belongs to.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Case {
    pub(crate) goal: Formula,
    /// The file whose term the goal calls `doc`.
    pub(crate) document: Option<String>,
}

/// `in 2.7 replace 2 times { old } by { new }`. Both sides are formulas or both are terms.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Patch {
    pub(crate) definitions: Vec<String>,
    /// How often `old` occurs in each of the definitions.
    pub(crate) times: usize,
    pub(crate) old: Expression,
    pub(crate) new: Expression,
}

/// The contents of a rule file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct RuleFile {
    pub(crate) definitions: Vec<Definition>,
    pub(crate) errata: Vec<Erratum>,
}

/// The contents of a file of messages.
#[derive(Clone, Debug, Default)]
pub(crate) struct MessageFile {
    pub(crate) namings: Vec<Naming>,
    pub(crate) templates: Vec<Template>,
}

/// `name x if { F } "words"`: what to call a member of a document.
#[derive(Clone, Debug)]
pub(crate) struct Naming {
    pub(crate) variable: String,
    pub(crate) condition: Formula,
    pub(crate) words: Vec<Phrase<Term>>,
}

/// What to say when a part of a definition is false.
#[derive(Clone, Debug)]
pub(crate) struct Template {
    /// None stands for all.
    pub(crate) definitions: Option<Vec<String>>,
    /// None stands for the whole formula.
    pub(crate) pattern: Option<Formula>,
    /// A variable, and the collection or spotset that it goes through.
    pub(crate) each: Option<(String, Term)>,
    pub(crate) condition: Option<Formula>,
    pub(crate) place: Option<Term>,
    pub(crate) response: Response<Term, Formula>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Response<Slot, Cause> {
    Says(Vec<Phrase<Slot>>),
    /// Words for what should have been there.
    Expects(String),
    /// Another false formula, to be explained in its stead.
    Because(Cause),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Phrase<Slot> {
    Text(String),
    Slot(Slot),
}
