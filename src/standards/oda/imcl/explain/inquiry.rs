//! A definition taken apart into questions that the engine can answer.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::language::JudgementId;
use crate::standards::oda::imcl::syntax::{Phrase, Response};

/// The inquiries into all the predicates of a rule set.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Inquiries {
    #[serde(serialize_with = "crate::language::stored::in_order")]
    pub(crate) predicates: FxHashMap<JudgementId, Predicate>,
    pub(crate) namings: Vec<Naming>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Predicate {
    pub(crate) number: String,
    pub(crate) gloss: String,
    pub(crate) parameters: Vec<String>,
    /// Words for what its first argument should be, with which its caller rejects a value as a whole.
    pub(crate) meaning: Option<String>,
    pub(crate) body: Inquiry,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Naming {
    pub(crate) variable: String,
    pub(crate) condition: Question,
    pub(crate) words: Vec<Phrase<Value>>,
}

/// A judgement whose positions take the values of some variables, and give those of others.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Question {
    pub(crate) judgement: JudgementId,
    pub(crate) given: Vec<String>,
    pub(crate) sought: Vec<String>,
}

/// How to work out a term.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Value {
    Variable(String),
    Asked(Question),
}

/// How to find out why a formula is false.
#[derive(Serialize, Deserialize)]
pub(crate) struct Inquiry {
    pub(crate) text: String,
    /// The positions of the conjuncts that lead to it in its definition.
    pub(crate) conjunct: Vec<usize>,
    /// Whether it holds. Without this, it does if its parts show no fault.
    pub(crate) test: Option<Question>,
    /// The spot or construct that it speaks of, unless that is the definition's first parameter.
    pub(crate) place: Option<Value>,
    pub(crate) templates: Vec<Template>,
    pub(crate) shape: Shape,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Template {
    pub(crate) each: Option<(String, Value)>,
    pub(crate) condition: Option<Question>,
    pub(crate) place: Option<Value>,
    pub(crate) response: Response<Value, Inquiry>,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Shape {
    And(Vec<Inquiry>),
    Or(Vec<Inquiry>),
    Implies(Question, Box<Inquiry>),
    /// The variable, the members that might be counterexamples, and what is asked of them.
    ForAll(String, Question, Box<Inquiry>),
    /// How to give the variables values, and the conjuncts.
    Exists(Vec<Witness>, Vec<Inquiry>),
    Call(JudgementId, Vec<Value>),
    /// A value that should be as these words say.
    Expects(Value, String),
    /// A value, and how it should compare with a constant.
    Compares(Value, Demand, Value),
    /// Nothing more can be said than the values of its variables.
    Opaque,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Demand {
    Is,
    IsAmong,
    /// It is not the constant, or not a member of it.
    Differs,
    HasAll,
    HasOnly,
    HasJust,
    HasNone,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Witness {
    /// The candidate that comes nearest to meeting the conjunct at this position.
    Chosen(String, Question, Option<usize>),
    /// The first solution of the conjunct at this position.
    Solved(Question, usize),
    Hinted(Question),
}
