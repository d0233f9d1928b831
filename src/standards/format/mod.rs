//! Validation by a rule set that declares a grammar. `docs/guide/formats.md` describes how the two are joined.

mod places;
mod project;
mod tree;

use std::path::Path;
use std::sync::Arc;

use super::Joint;
use super::{Instance, LoadedSchema, SchemaOptions};
use crate::base::SharedFiles;
use crate::base::{InputError, Problem, Source};
use crate::language::BundledGrammar;
use crate::language::vocabulary;
use crate::language::{Dependencies, Fact, FormatDeclaration, Goal, JudgementId, RuleSet};
use crate::logic::kernel::Theorem;
use crate::logic::term::{Store, Term};
use crate::search::engine::Halt;
use crate::search::explain::{Places, SchemaMap};
use crate::search::prover::{Premises, Prover};
use crate::standards::ReadOptions;
use crate::standards::Standard;
use crate::standards::format::places::{PlacedFile, ProjectPlaces};
use crate::standards::format::project::Content;
use crate::standards::format::tree::TreeModel;
use crate::standards::xml::places::XmlPlaces;
use crate::standards::xml::sample::Blueprint;

/// The folder that messages show for a bundled grammar.
const BUNDLED: &str = "(bundled)";

struct JoinedFormat {
    grammar: Box<dyn LoadedSchema>,
    format: FormatDeclaration,
    model: TreeModel,
    files: FileJudgements,
}

/// What is assumed of a project's files.
struct FileJudgements {
    root: JudgementId,
    /// The root as the grammar's rules have it.
    reading: JudgementId,
    link: JudgementId,
    unreadable: JudgementId,
    not_xml: JudgementId,
}

macro_rules! bundled {
    ($($set:literal / $name:literal),* $(,)?) => {
        &[$(BundledGrammar {
            set: $set,
            name: $name,
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/specs/", $set, "/", $name)),
        }),*]
    };
}

static BUNDLED_GRAMMARS: &[BundledGrammar] = bundled![
    "pog" / "pog.xsd",
    "scade" / "scade.rnc",
    "scade" / "scade-2011.rnc",
    "scade" / "scade-additions.rnc",
    "scade" / "scade-elements.rnc",
];

/// The rule sets that declare a grammar, POG and SCADE among them.
pub(crate) struct Formats;

impl Standard for Formats {
    fn names(&self) -> Vec<&'static str> {
        let mut names = Vec::from_iter(BUNDLED_GRAMMARS.iter().map(|grammar| grammar.set));
        names.dedup();
        names
    }

    fn claims(&self, path: &Path, files: &SharedFiles) -> bool {
        files.is_folder(path) || path.extension().is_some_and(|ending| ending == "rules")
    }

    fn rules(&self, path: &Path) -> String {
        path.display().to_string()
    }

    fn grammars(&self) -> &'static [BundledGrammar] {
        BUNDLED_GRAMMARS
    }

    fn read_schema(
        &self,
        set: &mut RuleSet,
        path: &Path,
        options: &SchemaOptions,
    ) -> Result<Box<dyn LoadedSchema>, InputError> {
        load(set, path, options)
    }
}

fn load(
    set: &mut RuleSet,
    path: &Path,
    options: &SchemaOptions,
) -> Result<Box<dyn LoadedSchema>, InputError> {
    let format = set.format.clone().ok_or_else(|| {
        InputError::new(
            path,
            "these rules declare no grammar, so they validate nothing",
        )
        .with_help("add `grammar \"FILE\"`, with its `validity`")
    })?;
    let faulty = |set: &RuleSet, message: &str, help: &str| {
        set.report(&format.origin, Problem::unusable(message).with_help(help))
    };
    let language = super::by_extension(Path::new(&format.grammar));
    let (
        language,
        Joint {
            rules: joint,
            reading,
        },
    ) = language
        .and_then(|it| Some((it, it.joint()?)))
        .ok_or_else(|| {
            let message = "this is no kind of grammar that Gentzen knows";
            faulty(set, message, &super::endings())
        })?;
    let imported = set
        .signature
        .find_judgement(reading)
        .zip(format.grammaticality);
    let (reading, follows) = imported.ok_or_else(|| {
        let message = "the rules for this kind of grammar are not imported";
        faulty(set, message, &format!("add `import {joint}`"))
    })?;
    let judgement = |key| vocabulary::judgement(set, key);

    if set.judgement(format.validity).sorts != set.judgement(follows).sorts {
        let message = "the judgement of validity is not about a file";
        return Err(faulty(set, message, "give it one position, of the sort F"));
    }
    if !Dependencies::of(set)
        .below(format.validity)
        .contains(&follows)
    {
        let message = "no rule for the judgement of validity uses this grammar";
        return Err(faulty(
            set,
            message,
            "add the premise `F follows the grammar`",
        ));
    }
    let files = FileJudgements {
        root: judgement("F has the root N")?,
        reading,
        link: judgement("S leads from F to F")?,
        unreadable: judgement("F cannot be opened: S")?,
        not_xml: judgement("F is not XML: S")?,
    };
    Ok(Box::new(JoinedFormat {
        model: TreeModel::of(set)?,
        grammar: load_grammar(set, &format, language, options)?,
        format,
        files,
    }))
}

/// The file beside the rules that declare it, or else the bundled grammar of that name.
fn load_grammar(
    set: &mut RuleSet,
    format: &FormatDeclaration,
    language: &dyn Standard,
    options: &SchemaOptions,
) -> Result<Box<dyn LoadedSchema>, InputError> {
    let mut options = SchemaOptions {
        read: options.read.clone(),
        ..SchemaOptions::default()
    };
    let declarer = set.sources[format.origin.source].path();
    let mut path = declarer.with_file_name(&format.grammar);
    let is_bundled = BUNDLED_GRAMMARS.iter().any(|it| it.name == format.grammar);
    if is_bundled && (format.is_bundled || !options.read.files.exists(&path)) {
        // The limits that the user sets are for the user's files.
        options.read = ReadOptions::default();
        path = Path::new(BUNDLED).join(&format.grammar);
        for grammar in BUNDLED_GRAMMARS {
            options
                .read
                .overlay(&path.with_file_name(grammar.name), grammar.text);
        }
    }
    language.read_schema(set, &path, &options)
}

impl LoadedSchema for JoinedFormat {
    fn facts(&self) -> &[Fact] {
        self.grammar.facts()
    }

    fn map(&self) -> Option<&dyn SchemaMap> {
        self.grammar.map()
    }

    fn sources(&self) -> &[Arc<Source>] {
        self.grammar.sources()
    }

    fn notes(&self) -> Vec<String> {
        self.grammar.notes()
    }

    fn validity(&self) -> JudgementId {
        self.format.validity
    }

    fn correctness(&self, set: &mut RuleSet) -> Result<Goal, InputError> {
        self.grammar.correctness(set)
    }

    fn fault(&self, prover: &mut Prover) -> Result<Option<(InputError, Theorem)>, Halt> {
        self.grammar.fault(prover)
    }

    fn parts(&self) -> Vec<(Goal, &dyn Places)> {
        self.grammar.parts()
    }

    fn blueprint(&self) -> Option<Blueprint> {
        self.grammar.blueprint()
    }

    fn leaves_to_documents(&self, judgement: JudgementId) -> bool {
        let files = &self.files;
        [
            files.root,
            files.reading,
            files.link,
            files.unreadable,
            files.not_xml,
        ]
        .contains(&judgement)
    }

    fn read(
        &self,
        path: &Path,
        store: &mut Store,
        options: &SchemaOptions,
    ) -> Result<Instance, InputError> {
        let files = project::read(path, self.format.links.as_deref(), &options.read)?;
        let names = files.iter().map(|file| file.name.to_string_lossy());
        let names = Vec::from_iter(names.map(|name| store.string(&name)));
        let (mut places, mut sources) = (ProjectPlaces::default(), Vec::new());
        let (mut facts, mut under_grammar, mut notes) = (Vec::new(), None, Vec::new());
        let mut assume = |judgement, arguments: &[Term]| {
            facts.push(Fact {
                judgement,
                arguments: arguments.into(),
            })
        };
        for (file, &name) in files.into_iter().zip(&names) {
            for (link, target) in file.links {
                assume(self.files.link, &[store.string(&link), name, names[target]]);
            }
            match file.content {
                Content::Unreadable(reason) => {
                    assume(self.files.unreadable, &[name, store.string(&reason)]);
                }
                Content::NotXml(error) => {
                    assume(self.files.not_xml, &[name, store.string(&error.message)]);
                    places.add(name, PlacedFile::NotXml(error));
                }
                Content::Xml(document) => {
                    let elements = self.grammar.elements(store, &document)?;
                    let tree = self.model.read(store, &document);
                    assume(self.files.root, &[name, tree.elements[0]]);
                    assume(self.files.reading, &[name, elements[0]]);
                    under_grammar.get_or_insert(Goal::of(self.grammar.validity(), &elements[..1]));
                    sources.extend(document.sources().cloned());
                    notes.extend(document.notes().map(str::to_owned));
                    let document = *document;
                    let xml = Box::new(XmlPlaces { document, elements });
                    places.add(name, PlacedFile::Xml(xml, tree));
                }
            }
        }
        Ok(Instance {
            goal: Goal::of(self.format.validity, &names[..1]),
            sources,
            notes,
            hinted_schemas: Vec::new(),
            places: Box::new(places),
            premises: Premises {
                facts,
                under_grammar,
            },
        })
    }
}
