//! What `*.outline` files declare: which steps make the rows of an outline, and how views spell and name
//! terms. `docs/reference/outlines.md` describes them. They can change no derivation.

mod read;
mod shape;
mod wording;

pub(crate) use shape::{Shape, Values};
pub(crate) use wording::{Manner, Operand, Word};

use super::{JudgementId, RuleId, RuleSet, SortId};
use crate::logic::kernel::{Step, Warrant};
use crate::logic::term::Store;

/// What the names of the files end in.
pub(super) const EXTENSION: &str = "outline";

/// The declarations of a set and of those that it imports. In each list, the first that fits applies.
#[derive(Default)]
pub(crate) struct Outlining {
    pub(crate) marks: Vec<Mark>,
    /// Other ways to write terms.
    pub(crate) forms: Vec<Form>,
    /// The terms that are always named, and how.
    pub(crate) names: Vec<Form>,
    /// The terms that are parts of a document, each with its label.
    pub(crate) parts: Vec<Form>,
    /// Whether the set has a file of its own, besides those that it imports.
    pub(crate) is_own: bool,
    /// The declarations that name a rule which the set lacks, as an edited copy may.
    pub(crate) notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MarkKind {
    /// The step makes a row.
    Row,
    /// The step adds to the row that it lies in, and holds no row.
    Detail,
    /// The step holds no row.
    Skip,
    /// The step adds to the next rows above it.
    Around,
    /// The step is bookkeeping, and formal views fold a run of such.
    Fold,
}

/// The steps that a mark is for.
pub(crate) enum Head {
    Rule(RuleId),
    Conclusion(JudgementId, Vec<Shape>),
}

/// What some steps are to the outline.
pub(crate) struct Mark {
    pub(crate) kind: MarkKind,
    pub(crate) head: Head,
    /// The term whose last member is the part of the document that the row is about.
    pub(crate) about: Option<Operand>,
    /// The row's label, if it is about no part.
    pub(crate) called: Vec<Word>,
    pub(crate) says: Vec<Word>,
    /// The term whose place in the schema the row gives.
    pub(crate) source: Option<Operand>,
    /// Whether the row names the step's rule.
    pub(crate) is_cited: bool,
}

/// The terms of one shape, and words for them.
pub(crate) struct Form {
    pub(crate) sort: SortId,
    pub(crate) shape: Shape,
    pub(crate) words: Vec<Word>,
    /// It needs brackets as an operand.
    pub(crate) is_infix: bool,
    /// The notation that it belongs to, if it is not always used.
    pub(crate) notation: Option<String>,
}

impl Outlining {
    pub(crate) fn has_rows(&self) -> bool {
        self.marks.iter().any(|mark| mark.kind == MarkKind::Row)
    }

    /// The names of the notations that can be asked for.
    pub(crate) fn notations(&self) -> std::collections::BTreeSet<&str> {
        let forms = self.forms.iter();
        forms.filter_map(|form| form.notation.as_deref()).collect()
    }
}

impl Mark {
    pub(crate) fn judgement(&self, set: &RuleSet) -> JudgementId {
        match self.head {
            Head::Rule(id) => set.rule(id).conclusion.judgement,
            Head::Conclusion(id, _) => id,
        }
    }

    /// The values of its variables, if it is for `step`, which must be of its judgement.
    pub(crate) fn fit(&self, set: &RuleSet, store: &Store, step: Step) -> Option<Values> {
        match &self.head {
            Head::Rule(id) => (step.warrant == Warrant::Rule(*id))
                .then(|| step.values.iter().copied().map(Some).collect()),
            Head::Conclusion(_, shapes)
                if !shapes
                    .iter()
                    .zip(step.conclusion)
                    .rev()
                    .all(|(it, &term)| it.may_fit(store, term)) =>
            {
                None
            }
            Head::Conclusion(_, shapes) => {
                let mut values = Values::new();
                // Rules mostly differ in their last arguments, so a misfit shows soonest there.
                let mut pairs = shapes.iter().zip(step.conclusion).rev();
                let fits =
                    pairs.all(|(it, &term)| it.fit(&set.signature, store, term, &mut values));
                fits.then_some(values)
            }
        }
    }
}
