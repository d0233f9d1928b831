//! Looking for a document that one schema allows and another does not.

use serde_json::json;

use super::proposals::{Proposal, Proposer};
use super::{BATCH, MOST_UNDECIDED, PATIENCE, Sampling, error_as_json, label_of};
use crate::driver::Stage;
use crate::driver::parallel::in_order;
use crate::driver::{Error, Progress, Schema};
use crate::views::json::{VERSION, pretty};
use crate::views::{Status, View, printable};

const DEFAULT_TRIES: usize = 3000;
/// How many cuts are tried on a document that was found.
const MOST_CUTS: usize = 2000;
/// What errors call the document that was found.
const NAME: &str = "document";

/// What [`Schema::tell_from`] came to.
#[derive(Clone, Debug)]
pub struct Difference {
    /// With its errors under the second schema.
    found: Option<(String, Vec<Error>)>,
    tried: usize,
    /// How many of those the first schema allows.
    allowed: usize,
    notes: Vec<String>,
}

impl Difference {
    /// A document that the first schema allows and the second does not. The kernel has checked both verdicts.
    pub fn document(&self) -> Option<&str> {
        Some(&self.found.as_ref()?.0)
    }

    /// Its errors under the second schema.
    pub fn errors(&self) -> &[Error] {
        self.found.as_ref().map_or(&[], |it| &it.1)
    }

    /// A "yes" if there is a document, and else undecided: finding none does not show that there is none.
    pub fn status(&self) -> Status {
        self.found
            .as_ref()
            .map_or(Status::Undecided, |_| Status::Yes)
    }

    /// What else the user should know.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The errors of the document, or how many were tried in vain.
    pub fn summary(&self) -> String {
        let Difference { tried, allowed, .. } = self;
        match &self.found {
            None => format!(
                "none found in {tried} documents, of which the first allows {allowed}; there may still be one\n"
            ),
            Some((_, errors)) => {
                let errors = String::from_iter(errors.iter().map(|it| format!("{it}\n")));
                printable(&format!(
                    "the first allows this, and the second does not:\n{errors}"
                ))
                .into_owned()
            }
        }
    }

    /// All of it as versioned JSON.
    pub fn json(&self) -> String {
        pretty(&json!({
            "version": VERSION,
            "status": self.status() as u8,
            "document": self.document(),
            "errors": Vec::from_iter(self.errors().iter().map(error_as_json)),
            "tried": self.tried,
            "notes": self.notes,
        }))
    }
}

impl Schema {
    /// Looks for a small document that this schema allows and `other` does not. The two may differ in their
    /// files, in their rules, or in both.
    ///
    /// ```
    /// use gentzen::{Options, Sampling, Schema};
    ///
    /// let options = Options::new()
    ///     .file("old.rnc", "element age { xsd:nonNegativeInteger }")
    ///     .file("new.rnc", "element age { xsd:positiveInteger }");
    /// let (old, new) = (Schema::load_with("old.rnc", &options)?, Schema::load_with("new.rnc", &options)?);
    /// assert_eq!(old.tell_from(&new, &Sampling::new(), |_| {})?.document(), Some("<age>0</age>\n"));
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn tell_from(
        &self,
        other: &Schema,
        sampling: &Sampling,
        mut watch: impl FnMut(Progress),
    ) -> Result<Difference, Error> {
        let (mut proposer, total) = (
            Proposer::new(self, sampling)?,
            sampling.count.unwrap_or(DEFAULT_TRIES),
        );
        if let Some((author, theirs)) = proposer
            .author
            .as_mut()
            .zip(other.validation().schema.blueprint())
        {
            author.contrast_with(&theirs);
        }
        let labels = |it: &Proposal| [self, other].map(|schema| label_of(schema, &it.text));
        let (mut tried, mut undecided, mut idle) = (0, 0, 0);
        let (mut found, mut is_other_wider) = (None::<String>, false);
        let (mut batch, mut valid, mut turn) =
            (proposer.originals.clone(), Vec::<Proposal>::new(), 0);
        while found.is_none() && tried < total && idle < PATIENCE && undecided < MOST_UNDECIDED {
            batch.extend(proposer.propose(BATCH));
            // Under edited rules, a schema may allow more than its grammar seems to.
            for _ in 0..valid.len().min(BATCH / 2) {
                let (base, donor) = (&valid[turn % valid.len()], &valid[turn / 2 % valid.len()]);
                batch.extend(proposer.neighbours(base, donor, 2));
                batch.extend(proposer.padded(base));
                turn += 1;
            }
            batch.truncate(total - tried);
            idle = if batch.is_empty() { idle + BATCH } else { 0 };
            in_order(
                &std::mem::take(&mut batch),
                labels,
                |proposal, [ours, theirs]| {
                    proposer.settle(proposal, ours == Some(true));
                    tried += 1;
                    valid.extend((ours == Some(true)).then(|| proposal.clone()));
                    match (ours, theirs) {
                        (Some(true), Some(false))
                            if found
                                .as_ref()
                                .is_none_or(|it| it.len() > proposal.text.len()) =>
                        {
                            found = Some(proposal.text.clone());
                        }
                        (Some(false), Some(true)) => is_other_wider = true,
                        (None, _) | (_, None) => undecided += 1,
                        _ => {}
                    }
                    watch(Progress {
                        stage: Stage::Generating,
                        done: tried,
                        total,
                        text: "",
                    });
                },
            );
        }
        let mut notes = proposer.notes;
        notes.extend(
            (undecided > 0).then(|| {
                format!("{undecided} documents got no checked verdict from one of the two")
            }),
        );
        notes.extend(is_other_wider.then(|| {
            "the second allows a document that the first does not; swap them to see one".to_owned()
        }));
        let mut tells =
            |text: &str| label_of(other, text) == Some(false) && label_of(self, text) == Some(true);
        let found = found
            .map(|text| proposer.syntax.shrunk(text, MOST_CUTS, &mut tells))
            .map(|text| {
                let errors = other
                    .validate_alone(NAME, &text, &View::new())
                    .errors()
                    .to_vec();
                (text, errors)
            });
        Ok(Difference {
            found,
            tried,
            allowed: valid.len(),
            notes,
        })
    }
}
