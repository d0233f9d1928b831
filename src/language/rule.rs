//! Rules as their author wrote them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::stored::Lazy;
use super::{Clause, Premise, Var};

/// A stretch of a premise or conclusion as its author typed it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Fragment {
    Text(String),
    Variable { var: Var, quoted: bool },
}

/// A premise as its author typed it, and the premises that the loader made of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Written {
    pub(crate) fragments: Vec<Fragment>,
    /// Function applications first, then the premise itself.
    pub(crate) premises: std::ops::Range<usize>,
}

/// Where something stands in a rule file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// An index into [`RuleSet::sources`](super::RuleSet::sources).
    pub(crate) source: usize,
    pub(crate) span: std::ops::Range<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub(crate) struct Rule {
    pub(crate) name: String,
    pub(crate) section: Option<Arc<Section>>,
    /// The erratum that put it here.
    pub(crate) erratum: Option<String>,
    /// What a step by this rule tells a user, with `{name}` for a variable.
    pub(crate) says: Option<String>,
    /// What it means, which is all that the kernel sees of it.
    pub(crate) clause: Arc<Clause>,
    /// Where the search looks for the values of variables that nothing determines. These are no premises.
    pub(crate) guesses: Vec<Premise>,
    pub(crate) written_premises: Lazy<Vec<Written>>,
    pub(crate) written_conclusion: Lazy<Vec<Fragment>>,
    pub(crate) origin: Origin,
}

impl std::ops::Deref for Rule {
    type Target = Clause;

    #[inline]
    fn deref(&self) -> &Clause {
        &self.clause
    }
}

impl std::ops::DerefMut for Rule {
    fn deref_mut(&mut self) -> &mut Clause {
        Arc::make_mut(&mut self.clause)
    }
}

impl Rule {
    /// A rule that no one wrote, and that belongs to no section.
    pub(crate) fn new(name: String, clause: Clause, origin: Origin) -> Rule {
        Rule {
            name,
            origin,
            section: None,
            erratum: None,
            says: None,
            clause: Arc::new(clause),
            guesses: Vec::new(),
            written_premises: Lazy::default(),
            written_conclusion: Lazy::default(),
        }
    }

    /// The text of `fragments`, with each variable by its name.
    pub(crate) fn spell(&self, fragments: &[Fragment]) -> String {
        let spell = |fragment: &Fragment| match fragment {
            Fragment::Text(text) => text.clone(),
            Fragment::Variable { var, quoted: false } => self.variables[*var].name.clone(),
            Fragment::Variable { var, quoted: true } => {
                format!("\"{}\"", self.variables[*var].name)
            }
        };
        fragments.iter().map(spell).collect()
    }
}

/// A numbered part of a standard.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Section {
    pub(crate) number: String,
    pub(crate) title: Option<String>,
}

/// What a report says of a rule.
#[derive(Clone, Serialize)]
pub(crate) struct RuleName {
    pub(crate) rule: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) section: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) erratum: Option<String>,
}

impl From<&Rule> for RuleName {
    fn from(rule: &Rule) -> Self {
        let section = rule.section.as_ref().map(|section| section.number.clone());
        RuleName {
            rule: rule.name.clone(),
            section,
            erratum: rule.erratum.clone(),
        }
    }
}
