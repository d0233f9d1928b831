//! Having the kernel check a derivation that comes from outside.

mod saved;

use std::path::{Path, PathBuf};

pub(super) use saved::by_rules;

use super::typed::TypedFile;
use super::{Input, Options, Outcome};
use crate::base::InputError;
use crate::views::Format;

/// A saved or typed derivation to check, and what to hold it to. This is `gentzen check`.
///
/// A derivation names its own rules and facts, which a "yes" then rests on. Give the schema, or the
/// options' [`edited_rules`](Options::edited_rules) and [`assume`](Options::assume), to use yours.
///
/// ```
/// use gentzen::{Check, Input, Options, Schema, Verdict};
///
/// let options = Options::new()
///     .file("s.rnc", "element a { text }")
///     .file("one.xml", "<a>1</a>")
///     .file("two.xml", "<a>2</a>");
/// let outcome = Schema::load_with("s.rnc", &options)?.validate("one.xml");
/// let saved = Input::memory("proof.json", outcome.derivation().unwrap().to_saved());
///
/// let check = Check::new(saved).schema("s.rnc");
/// assert_eq!(check.clone().document("one.xml").run(&options).verdict(), Verdict::Checked);
/// assert_eq!(check.document("two.xml").run(&options).verdict(), Verdict::Faulty);
/// # Ok::<(), gentzen::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Check {
    derivation: Input,
    schema: Option<PathBuf>,
    document: Option<Input>,
    goal: Option<String>,
    fills: bool,
}

impl Check {
    /// A check of this derivation, as `--save` wrote it or as numbered lines.
    pub fn new(derivation: impl Into<Input>) -> Check {
        Check {
            derivation: derivation.into(),
            schema: None,
            document: None,
            goal: None,
            fills: false,
        }
    }

    /// Holds a saved derivation to this schema's rules and facts, in place of those that it lists.
    pub fn schema(mut self, path: impl AsRef<Path>) -> Check {
        self.schema = Some(path.as_ref().to_owned());
        self
    }

    /// Confirms that it concludes that this document is valid, or for a refutation that it is not. This needs the schema too.
    pub fn document(mut self, document: impl Into<Input>) -> Check {
        self.document = Some(document.into());
        self
    }

    /// Holds it to this goal. Where the goal has an unknown, the conclusion may have any term.
    pub fn goal(mut self, goal: impl Into<String>) -> Check {
        self.goal = Some(goal.into());
        self
    }

    /// Fills the holes of a typed derivation. Its outcome then prints as one, unless the view has a format.
    pub fn fill(mut self, on: bool) -> Check {
        self.fills = on;
        self
    }

    /// Reads the files and has the kernel check the derivation.
    pub fn run(&self, options: &Options) -> Outcome {
        self.try_to_run(options).unwrap_or_else(Outcome::from)
    }

    fn try_to_run(&self, options: &Options) -> Result<Outcome, InputError> {
        if let (None, Some(document)) = (&self.schema, &self.document) {
            let problem = "a document can only be confirmed under its schema";
            return Err(InputError::new(document.path(), problem));
        }
        let reading = options.reading()?;
        let source = self.derivation.text(&reading)?;
        if source.text().trim_start().starts_with('{') {
            return self.run_on_saved(&source, options, &reading);
        }
        let file = TypedFile::parse(source, &reading.read.files)?;
        if let Some(schema) = &self.schema {
            let problem = "a typed derivation takes its facts from `with` lines or --with";
            return Err(InputError::new(schema, problem));
        }
        let mut outcome = file.check(options, &reading, self.goal.as_deref(), self.fills)?;
        outcome.default_format = self.fills.then_some(Format::Typed);
        Ok(outcome)
    }
}
