//! The wording that `*.messages` files give to failures. `docs/reference/messages.md` describes them.

use serde::{Deserialize, Serialize};

use super::{JudgementId, RuleId, SortId};
use crate::logic::term::ConstructorId;

/// What the files of messages add to a rule set, besides their helper judgements.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Messages {
    /// How many of the set's terms it has in common with the one that it extends.
    pub(super) shared_terms: usize,
    pub(crate) forms: MessageForms,
    pub(crate) templates: Vec<Template>,
    /// For a failed goal of the first judgement, the second gives a message after the same arguments.
    pub(crate) explainers: Vec<(JudgementId, JudgementId)>,
}

/// The constructors of `prelude.messages`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct MessageForms {
    pub(crate) also: ConstructorId,
    pub(crate) at_child: ConstructorId,
    pub(crate) at_part: ConstructorId,
    pub(crate) at_end: ConstructorId,
    pub(crate) by_schema: ConstructorId,
    pub(crate) template: ConstructorId,
    pub(crate) filled: ConstructorId,
}

/// As a term, it is `template(INDEX)` inside one `filled` for each variable, the first innermost.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Template {
    pub(crate) says: String,
    pub(crate) help: Option<String>,
    /// The rule that demands what is lacking.
    pub(crate) cites: Option<RuleId>,
    pub(crate) variables: Vec<(String, SortId)>,
}

/// A stretch of a template.
pub(crate) enum Phrase<'t> {
    Text(&'t str),
    /// `{name}`, or `{name:manner}` with words that say how to print the value.
    Slot {
        name: &'t str,
        manner: &'t str,
    },
}

pub(crate) fn phrases(template: &str) -> Vec<Phrase<'_>> {
    let (mut phrases, mut rest) = (Vec::new(), template);
    while let Some((before, after)) = rest.split_once('{')
        && let Some((slot, after)) = after.split_once('}')
    {
        let (name, manner) = slot.split_once(':').unwrap_or((slot, ""));
        phrases.extend([Phrase::Text(before), Phrase::Slot { name, manner }]);
        rest = after;
    }
    phrases.push(Phrase::Text(rest));
    phrases
}
