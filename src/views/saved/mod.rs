//! Derivations as files. `docs/reference/json.md` describes the format.
//!
//! Judgements, constructors, rules and variables go by name, so a file outlives changes to the order of
//! the rules. Terms and steps go by their position in their lists.

mod read;
mod write;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use smallvec::SmallVec;

pub(crate) use read::{Restored, SavedFile, Unrestored};
pub(crate) use write::write;

use crate::base::Source;

const FORMAT: &str = "gentzen derivation";
const VERSION: u32 = 1;

type Indices = SmallVec<[u32; 6]>;

/// The file. Its two long lists are generic, so that they can be written as they are made.
#[derive(Serialize, Deserialize)]
struct Record<Terms, Steps> {
    format: String,
    version: u32,
    rule_set: RuleSetRecord,
    inputs: Vec<InputDigest>,
    /// A goal that is more than one judgement, whose rule is made again from its text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    question: Option<Question>,
    /// The lemmas that it rests on. A file from before there were lemmas has no such list.
    #[serde(default)]
    lemmas: Option<Vec<String>>,
    /// What it shows to have no derivation. Without this, it shows what its last step concludes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    refuted: Option<RefutedRecord>,
    judgements: Vec<String>,
    constructors: Vec<String>,
    rules: Vec<RuleRecord>,
    terms: Terms,
    facts: Vec<FactRecord>,
    steps: Steps,
    refutations: Vec<RefutationRecord>,
    orders: Vec<OrderRecord>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct RuleSetRecord {
    /// A bundled set or a path.
    pub(crate) name: String,
    /// Of the rules in force when it was saved.
    pub(crate) digest: String,
    pub(crate) errata_left_out: Vec<String>,
    /// Each as its judgement and its name.
    pub(crate) rules_left_out: Vec<(String, String)>,
}

/// A file that the facts or the goal came from.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct InputDigest {
    pub(crate) path: String,
    /// Of its text in UTF-8, with line feeds for line ends.
    pub(crate) sha256: String,
}

impl InputDigest {
    pub(crate) fn of(source: &Source) -> Self {
        InputDigest {
            path: source.path().display().to_string(),
            sha256: hex::encode(Sha256::digest(source.text())),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Question {
    text: String,
    /// The terms that each name in it may stand for.
    names: BTreeMap<String, Vec<u32>>,
}

#[derive(Serialize, Deserialize)]
struct RuleRecord {
    judgement: u32,
    name: String,
    /// Those that a step gives values to, in the order of its values.
    variables: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum TermRecord {
    String(String),
    Identifier(String),
    Number(String),
    /// A constructor, then its arguments.
    Apply(Indices),
    Sequence(Indices),
    Set(Indices),
    /// A sequence, the position of the first item taken, and how many.
    Slice(u32, u32, u32),
    Multiset(Indices),
    /// A use of the name that is bound this many binders further out.
    Bound(u32),
    /// The same as `Apply` for a form that binds, and the names to print it with.
    Binder(Indices, Vec<String>),
    /// The name of its sort, and its own.
    Parameter(String, String),
}

#[derive(Serialize, Deserialize)]
struct FactRecord {
    judgement: u32,
    arguments: Indices,
}

/// It has either a rule, or the judgement of the fact that it assumes.
#[derive(Serialize, Deserialize)]
struct StepRecord {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rule: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    assumed: Option<u32>,
    conclusion: Indices,
    #[serde(default, skip_serializing_if = "SmallVec::is_empty")]
    values: SmallVec<[u32; 10]>,
    /// The steps that each premise cites.
    #[serde(default, skip_serializing_if = "SmallVec::is_empty")]
    premises: SmallVec<[SmallVec<[u32; 2]>; 2]>,
}

#[derive(Serialize, Deserialize)]
struct RefutationRecord {
    after: usize,
    calls: Vec<CallRecord>,
    witnesses: Vec<u32>,
    /// The lemma that closes its calls, among the rules.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    bound: Option<u32>,
}

#[derive(Serialize, Deserialize)]
struct RefutedRecord {
    judgement: u32,
    given: Vec<Option<u32>>,
}

#[derive(Serialize, Deserialize)]
struct CallRecord {
    judgement: u32,
    given: Vec<Option<u32>>,
    answers: Vec<Indices>,
}

#[derive(Serialize, Deserialize)]
struct OrderRecord {
    rule: u32,
    given: Vec<bool>,
    premises: Vec<usize>,
}
