//! Validation by a rule set that declares a grammar. `docs/formats.md` describes how the two are joined.

use std::path::Path;
use std::sync::Arc;

use super::{Instance, Language, Options, Schema};
use crate::engine::Halt;
use crate::explain::Places;
use crate::formats::project::{self, Content};
use crate::formats::project_places::{PlacedFile, ProjectPlaces};
use crate::formats::resolve::file_url;
use crate::formats::xml_places::XmlPlaces;
use crate::formats::xml_tree::TreeModel;
use crate::formats::{InputError, Problem, ReadOptions, Source, vocabulary};
use crate::kernel::Theorem;
use crate::prover::{Premises, Prover};
use crate::rules::{BUNDLED_GRAMMARS, Dependencies, Fact, Format, Goal, JudgementId, RuleSet};
use crate::term::{Store, Term};

/// The folder that messages show for a bundled grammar.
const BUNDLED: &str = "(bundled)";

struct Joint {
    grammar: Box<dyn Schema>,
    format: Format,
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

/// The bundled sets that have a grammar.
pub(super) fn bundled_names() -> Vec<&'static str> {
    let mut names = Vec::from_iter(BUNDLED_GRAMMARS.iter().map(|grammar| grammar.set));
    names.dedup();
    names
}

/// Whether `path` names a rule set, as against a schema.
pub(super) fn is_named(path: &Path) -> bool {
    bundled_names().iter().any(|&name| path.as_os_str() == name)
        || path.is_dir()
        || path.extension().is_some_and(|ending| ending == "rules")
}

pub(super) fn load(
    set: &mut RuleSet,
    path: &Path,
    options: &Options,
) -> Result<Box<dyn Schema>, InputError> {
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
    let language = Language::by_extension(Path::new(&format.grammar));
    let (language, (joint, reading)) =
        language
            .and_then(|it| Some((it, it.joint?)))
            .ok_or_else(|| {
                let message = "this is no kind of grammar that Gentzen knows";
                faulty(set, message, &Language::endings())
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
    Ok(Box::new(Joint {
        model: TreeModel::of(set)?,
        grammar: load_grammar(set, &format, language, options)?,
        format,
        files,
    }))
}

/// The file beside the rules that declare it, or else the bundled grammar of that name.
fn load_grammar(
    set: &mut RuleSet,
    format: &Format,
    language: &Language,
    options: &Options,
) -> Result<Box<dyn Schema>, InputError> {
    let mut options = Options {
        read: options.read.clone(),
        ids: false,
    };
    let declarer = set.sources[format.origin.source].path();
    let mut path = declarer.with_file_name(&format.grammar);
    let is_bundled = BUNDLED_GRAMMARS.iter().any(|it| it.name == format.grammar);
    if is_bundled && (format.is_bundled || !path.exists()) {
        // The limits that the user sets are for the user's files.
        options.read = ReadOptions::default();
        path = Path::new(BUNDLED).join(&format.grammar);
        for grammar in BUNDLED_GRAMMARS {
            let url = file_url(&path.with_file_name(grammar.name))?;
            options.read.inline.push((url, grammar.text.into()));
        }
    }
    (language.load)(set, &path, &options)
}

impl Schema for Joint {
    fn facts(&self) -> &[Fact] {
        self.grammar.facts()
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

    fn correctness(&self) -> &Goal {
        self.grammar.correctness()
    }

    fn fault(&self, prover: &mut Prover) -> Result<Option<(InputError, Theorem)>, Halt> {
        self.grammar.fault(prover)
    }

    fn parts(&self) -> Vec<(Goal, &dyn Places)> {
        self.grammar.parts()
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
        options: &Options,
    ) -> Result<Instance, InputError> {
        let files = project::read(path, self.format.links.as_deref(), &options.read)?;
        let names = files.iter().map(|file| file.name.to_string_lossy());
        let names = Vec::from_iter(names.map(|name| store.string(&name)));
        let (mut places, mut sources) = (ProjectPlaces::default(), Vec::new());
        let (mut facts, mut under_grammar) = (Vec::new(), None);
        let mut assume = |judgement, arguments: &[Term]| {
            facts.push(Fact {
                judgement,
                arguments: arguments.to_vec(),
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
                    sources.push(document.source().clone());
                    let document = *document;
                    let xml = Box::new(XmlPlaces { document, elements });
                    places.add(name, PlacedFile::Xml(xml, tree));
                }
            }
        }
        Ok(Instance {
            goal: Goal::of(self.format.validity, &names[..1]),
            sources,
            places: Box::new(places),
            premises: Premises {
                facts,
                under_grammar,
            },
        })
    }
}
