//! A schema that is loaded once, for any number of documents.

use std::fmt;
use std::path::Path;

use super::parallel::in_order;
use super::validation::{Purpose, Validation};
use super::{Error, Input, Options, Outcome};
use crate::search::prover::Prover;
use crate::standards::components_of;
use crate::views::View;
use crate::views::report::Report;

self_cell::self_cell!(
    /// A validation, with a search that has found its schema fit.
    struct Vetted {
        owner: Validation,
        #[covariant]
        dependent: Prover,
    }
);

/// A schema with the rules of its standard. Threads can share one.
///
/// A schema is named as on the command line: by a `.rng`, `.rnc` or `.xsd` file; by `oda`, `pog` or `scade`;
/// or by a rule set that declares a grammar. Each document has a search of its own, so its outcome depends
/// on no other.
///
/// ```
/// use gentzen::{Input, Options, Schema, Verdict};
///
/// let options = Options::new().file("age.rnc", "element age { xsd:nonNegativeInteger }");
/// let schema = Schema::load_with("age.rnc", &options)?;
/// let validate = |text| schema.validate(Input::memory("age.xml", text));
///
/// let (good, bad) = std::thread::scope(|threads| {
///     let good = threads.spawn(|| validate("<age>7</age>"));
///     let bad = validate("<age>-7</age>");
///     (good.join().unwrap(), bad)
/// });
/// assert_eq!((good.verdict(), bad.verdict()), (Verdict::Valid, Verdict::Invalid));
/// assert_eq!(bad.errors()[0].position(), Some((1, 6)));
/// # Ok::<(), gentzen::Error>(())
/// ```
pub struct Schema(Vetted);

impl Schema {
    /// Reads a schema from the disk, and refuses it if it can't validate anything.
    pub fn load(path: impl AsRef<Path>) -> Result<Schema, Error> {
        Schema::load_with(path, &Options::new())
    }

    /// The same, with options that hold for its documents too. If the schema is incorrect,
    /// [`Outcome::from`] the error has any derivation of that.
    pub fn load_with(path: impl AsRef<Path>, options: &Options) -> Result<Schema, Error> {
        let validation = Validation::load(path.as_ref(), options, Purpose::Documents)?;
        let vetted = Vetted::try_new(validation, |validation| {
            let mut prover = validation.rules.prover();
            match validation.refusal(&mut prover) {
                Some(refusal) => Err(Error::of_refusal(refusal)),
                None => Ok(prover),
            }
        });
        vetted.map(Schema)
    }

    /// Derives that a document is valid, or else finds its errors.
    pub fn validate(&self, document: impl Into<Input>) -> Outcome {
        self.validate_with(document, &View::new())
    }

    /// The same, explaining a "no" as far as `view` shows it. That has to be done while the search's
    /// tables are there, so [`Outcome::render`] can't add to it.
    pub fn validate_with(&self, document: impl Into<Input>, view: &View) -> Outcome {
        let mut prover = self.0.borrow_dependent().clone();
        (self.0.borrow_owner()).judge(&mut prover, &document.into(), view)
    }

    pub(super) fn validation(&self) -> &Validation {
        self.0.borrow_owner()
    }

    /// The outcome for a text that can reach no file, so that it is the same wherever the text is saved.
    pub(super) fn validate_alone(&self, name: &str, text: &str, view: &View) -> Outcome {
        let mut prover = self.0.borrow_dependent().clone();
        (self.validation()).judge_alone(&mut prover, name.as_ref(), text, view)
    }

    /// Validates documents on all cores, and hands their reports to `take` in the order given.
    pub fn report_on(&self, documents: &[Input], view: &View, mut take: impl FnMut(Report)) {
        let report = |document: &Input| self.validate_with(document.clone(), view).render(view);
        in_order(documents, report, |_, report| take(report));
    }

    /// Loads a schema for one document. This saves the copy of the schema's tables that each call of
    /// [`validate`](Self::validate) starts from.
    pub fn validate_once(
        path: impl AsRef<Path>,
        document: impl Into<Input>,
        options: &Options,
        view: &View,
    ) -> Outcome {
        match Validation::load(path.as_ref(), options, Purpose::Documents) {
            Ok(it) => it.outcome(&mut it.rules.prover(), Some(&document.into()), view),
            Err(error) => error.into(),
        }
    }

    /// Derives that a schema is correct. This may find faults that loading does not wait for.
    pub fn check(path: impl AsRef<Path>, options: &Options, view: &View) -> Outcome {
        match Validation::load(path.as_ref(), options, Purpose::Correctness) {
            Ok(it) => it.outcome(&mut it.rules.prover(), None, view),
            Err(error) => error.into(),
        }
    }

    /// The components of an XML Schema, in the notation of MSL.
    pub fn components(
        path: impl AsRef<Path>,
        options: &Options,
        view: &View,
    ) -> Result<String, Error> {
        let (path, reading) = (path.as_ref(), options.reading()?);
        let components = components_of(path, &reading.read.files)?;
        let mut set = options
            .edition
            .load(components.rules, &reading.read.files)?;
        Ok((components.print)(&mut set, path, &reading, view.style())?)
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.0.borrow_owner().path();
        f.debug_tuple("Schema").field(&path).finish()
    }
}
