//! What `validate` asks of which rules, for each kind of schema; and the files of `--with` and `--let`.

mod format;
mod oda;
mod relaxng;
mod xsd;

pub(crate) use xsd::print_components;

use std::path::Path;
use std::sync::Arc;

use crate::engine::Halt;
use crate::explain::Places;
use crate::formats::data_model::DataModel;
use crate::formats::xml_places::XmlPlaces;
use crate::formats::xsd::Forms;
use crate::formats::{InputError, ReadOptions, Source, read_input, read_text, xml};
use crate::kernel::Theorem;
use crate::prover::{Premises, Prover};
use crate::rules::{Fact, Goal, JudgementId, RuleSet};
use crate::term::{Store, Term};

#[derive(Clone, Default)]
pub(crate) struct Options {
    pub(crate) read: ReadOptions,
    /// Check ID, IDREF and IDREFS under RELAX NG.
    pub(crate) ids: bool,
}

/// A document, and the goal that says it is valid.
pub(crate) struct Instance {
    pub(crate) goal: Goal,
    /// Its file, and those that its links lead to.
    pub(crate) sources: Vec<Arc<Source>>,
    pub(crate) places: Box<dyn Places>,
    pub(crate) premises: Premises,
}

impl Instance {
    /// A document that is all in its goal.
    fn new(goal: Goal, source: Arc<Source>, places: impl Places + 'static) -> Self {
        Instance {
            goal,
            sources: vec![source],
            places: Box::new(places),
            premises: Premises::default(),
        }
    }
}

/// A schema read into the terms of a rule set.
pub(crate) trait Schema: Send + Sync {
    fn facts(&self) -> &[Fact];
    fn sources(&self) -> &[Arc<Source>];
    /// What the user should know of how the schema was read.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
    /// The judgement that the goals of documents are of.
    fn validity(&self) -> JudgementId;
    /// The goal that says that the schema is correct.
    fn correctness(&self) -> &Goal;
    /// What makes the schema unfit to validate anything, with the derivation that shows it.
    fn fault(&self, prover: &mut Prover) -> Result<Option<(InputError, Theorem)>, Halt>;
    /// The goals that correctness comes down to, each with the place of what it is about.
    fn parts(&self) -> Vec<(Goal, &dyn Places)> {
        Vec::new()
    }
    /// The goal that says what `instance` does, and solves for the typed document in its last position.
    fn typed(&self, _instance: &Instance) -> Option<Goal> {
        None
    }
    /// Whether facts of this judgement come from a document, and not from the schema.
    fn leaves_to_documents(&self, _: JudgementId) -> bool {
        false
    }
    /// The term of each element of an XML document, in document order.
    fn elements(&self, _: &mut Store, document: &xml::Document) -> Result<Vec<Term>, InputError> {
        Err(document.root().report("this schema is no grammar of XML"))
    }
    /// Unless it is replaced, this reads one XML file.
    fn read(
        &self,
        path: &Path,
        store: &mut Store,
        options: &Options,
    ) -> Result<Instance, InputError> {
        let document = xml::parse(path, read_input(path, &options.read)?, &options.read)?;
        let elements = self.elements(store, &document)?;
        let (goal, source) = (
            Goal::of(self.validity(), &elements[..1]),
            document.source().clone(),
        );
        Ok(Instance::new(
            goal,
            source,
            XmlPlaces { document, elements },
        ))
    }
}

/// A kind of schema.
pub(crate) struct Language {
    /// The bundled set that gives its meaning, unless the schema is a rule set itself.
    rules: Option<&'static str>,
    /// The set that a format with such a grammar imports, and its judgement for a file's term.
    joint: Option<(&'static str, &'static str)>,
    extensions: &'static [&'static str],
    pub(crate) load: Load,
}

type Load = fn(&mut RuleSet, &Path, &Options) -> Result<Box<dyn Schema>, InputError>;

static LANGUAGES: &[Language] = &[
    Language {
        rules: Some("relaxng"),
        joint: Some(("xml-relaxng", "F is read as e")),
        extensions: &["rng", "rnc"],
        load: relaxng::load,
    },
    Language {
        rules: Some("xsd"),
        joint: Some(("xml-xsd", "F is read as d")),
        extensions: &["xsd"],
        load: xsd::load,
    },
];

/// The schema called `oda`.
static ODA: Language = Language {
    rules: Some("foda"),
    joint: None,
    extensions: &[],
    load: oda::load,
};

/// A rule set that declares a grammar.
static FORMAT: Language = Language {
    rules: None,
    joint: None,
    extensions: &[],
    load: format::load,
};

impl Language {
    fn find(path: &Path) -> Option<&'static Language> {
        if path.as_os_str() == "oda" {
            return Some(&ODA);
        }
        Language::by_extension(path).or_else(|| format::is_named(path).then_some(&FORMAT))
    }

    fn by_extension(path: &Path) -> Option<&'static Language> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        LANGUAGES
            .iter()
            .find(|language| language.extensions.contains(&extension.as_str()))
    }

    fn endings() -> String {
        let extensions = LANGUAGES.iter().flat_map(|language| language.extensions);
        let endings = Vec::from_iter(extensions.map(|extension| format!(".{extension}")));
        format!("a schema's name ends in one of {}", endings.join(", "))
    }

    /// The language of the schema at `path`, by its name.
    pub(crate) fn of(path: &Path) -> Result<&'static Language, InputError> {
        Language::find(path).ok_or_else(|| {
            let formats = format::bundled_names().join(", ");
            InputError::new(path, "this is no kind of schema that Gentzen knows").with_help(
                format!(
                    "{}; or name a rule set that has a grammar, or one of oda, {formats}",
                    Language::endings()
                ),
            )
        })
    }

    /// The rule set that gives a meaning to the schema at `path`.
    pub(crate) fn rules(&self, path: &Path) -> String {
        self.rules
            .map_or_else(|| path.display().to_string(), str::to_owned)
    }
}

/// The facts of a schema or of a file in the set's notation, and the files that they came from.
pub(crate) fn read_facts(
    set: &mut RuleSet,
    path: &Path,
    options: &Options,
) -> Result<(Vec<Fact>, Vec<Arc<Source>>), InputError> {
    if let Some(language) = Language::find(path) {
        let schema = (language.load)(set, path, options)?;
        return Ok((schema.facts().to_vec(), schema.sources().to_vec()));
    }
    let source = Arc::new(read_text(path, &options.read)?);
    Ok((set.read_facts(&source)?, vec![source]))
}

/// The terms that a file can be read as: in the set's notation, or else as XML if it looks like that.
pub(crate) fn read_terms(
    set: &mut RuleSet,
    path: &Path,
    options: &Options,
) -> Result<(Vec<Term>, Arc<Source>), InputError> {
    let bytes = read_input(path, &options.read)?;
    if path
        .extension()
        .is_none_or(|extension| !extension.eq_ignore_ascii_case("xml"))
    {
        let as_notation = xml::decode_unicode(path, bytes.clone())
            .and_then(|source| Ok((set.read_terms(&source)?, Arc::new(source))));
        if as_notation.is_ok() || bytes.iter().find(|byte| byte.is_ascii_graphic()) != Some(&b'<') {
            return as_notation;
        }
    }
    let document = xml::parse(path, bytes, &options.read)?;
    let forms = Forms::of(set);
    let root = match forms.are_msl() {
        true => forms.elements(&mut set.store, &document)?[0],
        false => DataModel::of(set)?.elements(&mut set.store, &document)[0],
    };
    Ok((vec![root], document.source().clone()))
}
