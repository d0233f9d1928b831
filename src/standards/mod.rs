//! The standards: readers of their files, their built-ins, and what `validate` asks of their rules.
//! [`STANDARDS`] is the only list of them.

pub(crate) mod bundle;
pub(crate) mod datatypes;
mod format;
mod givens;
pub(crate) mod oda;
mod options;
pub(crate) mod relaxng;
mod schema;
pub(crate) mod vary;
pub(crate) mod xml;
pub(crate) mod xsd;

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

pub(crate) use givens::{read_facts, read_terms};
pub(crate) use options::{ReadOptions, read_file, read_input, read_text};
pub(crate) use schema::{Instance, LoadedSchema, SchemaOptions};
pub(crate) use xml::resolve::argument as locate_schema;

use crate::base::{InputError, SharedFiles, Source};
use crate::language::notation::Style;
use crate::language::{self, BundledGrammar, DefinitionLanguage, LoadOptions, Registry, RuleSet};
use crate::logic::builtin::{self, Builtin};
use crate::logic::term::Term;
use crate::search::explain::{Explainer, Places};

/// Of several that claim a schema, the first has it.
static STANDARDS: &[&dyn Standard] = &[
    &relaxng::RelaxNg,
    &xsd::XmlSchema,
    &oda::Oda,
    &format::Formats,
];

/// A kind of schema, and all the Rust that its rules need.
pub(crate) trait Standard: Sync {
    /// What the names of its schema files end in.
    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }

    /// The words that stand for a schema of its own, which is then no file.
    fn names(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// Other names for its bundled sets, each with the set's own.
    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        &[]
    }

    /// Whether `path` is a schema of this kind, though neither its ending nor its name says so.
    fn claims(&self, _path: &Path, _: &SharedFiles) -> bool {
        false
    }

    /// The rule set that gives a meaning to the schema at `path`.
    fn rules(&self, path: &Path) -> String;

    /// Reads the schema at `path` into the terms of `set`.
    fn read_schema(
        &self,
        set: &mut RuleSet,
        path: &Path,
        options: &SchemaOptions,
    ) -> Result<Box<dyn LoadedSchema>, InputError>;

    /// The term of each element of an XML document, if `set` has this standard's own forms for one.
    fn read_elements(
        &self,
        _set: &mut RuleSet,
        _: &xml::Document,
    ) -> Option<Result<Vec<Term>, InputError>> {
        None
    }

    /// The places of the parts of a term that `set` has read from a file, if that is in this standard's language.
    fn places_of_term(&self, _set: &mut RuleSet, _: &Arc<Source>) -> Option<Box<dyn Places>> {
        None
    }

    /// The language of its documents, in which they can be varied and shrunk.
    fn document_syntax(&self) -> &'static dyn vary::DocumentSyntax {
        &xml::vary::Xml
    }

    /// The same for its schemas, if they can be varied.
    fn schema_syntax(&self) -> Option<&'static dyn vary::DocumentSyntax> {
        None
    }

    /// Whether one schema can be made of several files that don't refer to each other.
    fn takes_more_schemas(&self) -> bool {
        false
    }

    /// How a format of one's own is joined to a grammar of this kind, if it can be.
    fn joint(&self) -> Option<Joint> {
        None
    }

    /// How to print a schema's components, if it has such, and gives documents their types.
    fn components(&self) -> Option<ComponentPrinter> {
        None
    }

    fn builtins(&self) -> Vec<&'static Builtin> {
        Vec::new()
    }

    fn grammars(&self) -> &'static [BundledGrammar] {
        &[]
    }

    fn definition_language(&self) -> Option<&'static dyn DefinitionLanguage> {
        None
    }

    fn explainer(&self) -> Option<Explainer> {
        None
    }
}

/// What a format imports to have a grammar of some kind.
pub(crate) struct Joint {
    /// A bundled set.
    pub(crate) rules: &'static str,
    /// Its judgement for the term that a file is read as.
    pub(crate) reading: &'static str,
}

/// The way to print the components of a schema.
pub(crate) struct ComponentPrinter {
    /// The bundled set in whose notation they are printed.
    pub(crate) rules: &'static str,
    pub(crate) print: fn(&mut RuleSet, &Path, &SchemaOptions, Style) -> Result<String, InputError>,
}

pub(crate) fn components_of(
    path: &Path,
    files: &SharedFiles,
) -> Result<ComponentPrinter, InputError> {
    let components = standard_of(path, files)?.components();
    components.ok_or_else(|| InputError::new(path, "--components and --typed are for .xsd files"))
}

static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
    let all = || STANDARDS.iter();
    Registry {
        rules: bundle::files(),
        stored: bundle::STORED,
        aliases: all().flat_map(|it| it.aliases()).copied().collect(),
        grammars: all().flat_map(|it| it.grammars()).collect(),
        builtins: builtin::generic()
            .chain(all().flat_map(|it| it.builtins()))
            .collect(),
        definition_languages: all().filter_map(|it| it.definition_language()).collect(),
    }
});

/// Loads the bundled set or the path called `name`.
pub(crate) fn load(name: &str, options: &LoadOptions) -> Result<RuleSet, InputError> {
    language::load(&REGISTRY, unaliased(name, &options.files), options)
}

/// Writes a copy of the set's own files into `folder`, and returns their paths.
pub(crate) fn export(name: &str, folder: &Path) -> Result<Vec<PathBuf>, InputError> {
    language::export(&REGISTRY, unaliased(name, &SharedFiles::default()), folder)
}

/// The paths and the bytes of the set's own files.
pub(crate) fn own_files(name: &str) -> Result<Vec<(PathBuf, Vec<u8>)>, InputError> {
    language::own_files(&REGISTRY, unaliased(name, &SharedFiles::default()))
}

/// The bundled set that `name` is another name of, or else `name`.
pub(crate) fn unaliased<'a>(name: &'a str, files: &SharedFiles) -> &'a str {
    REGISTRY.unaliased(name, Path::new(""), files)
}

pub(crate) fn bundled_names() -> impl Iterator<Item = &'static str> {
    REGISTRY.bundled().map(|(name, _)| name)
}

/// Whether `name` means a bundled set whatever files there are.
pub(crate) fn is_bundled(name: &str) -> bool {
    REGISTRY
        .bundled()
        .any(|set| set.0 == name && !Registry::yields(set.1))
}

/// The words that stand for schemas.
pub(crate) fn schema_names() -> impl Iterator<Item = &'static str> {
    STANDARDS.iter().flat_map(|it| it.names())
}

pub(crate) fn explainers() -> &'static [Explainer] {
    static ALL: LazyLock<Vec<Explainer>> =
        LazyLock::new(|| STANDARDS.iter().filter_map(|it| it.explainer()).collect());
    &ALL
}

fn by_extension(path: &Path) -> Option<&'static dyn Standard> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    let mut standards = STANDARDS.iter().copied();
    standards.find(|it| it.extensions().contains(&extension.as_str()))
}

fn find(path: &Path, files: &SharedFiles) -> Option<&'static dyn Standard> {
    let is_its = |it: &&dyn Standard| {
        it.names().iter().any(|&name| path.as_os_str() == name) || it.claims(path, files)
    };
    by_extension(path).or_else(|| STANDARDS.iter().copied().find(is_its))
}

fn endings() -> String {
    let extensions = STANDARDS.iter().flat_map(|it| it.extensions());
    let endings = Vec::from_iter(extensions.map(|extension| format!(".{extension}")));
    format!("a schema's name ends in one of {}", endings.join(", "))
}

/// The standard of the schema at `path`, by its name.
pub(crate) fn standard_of(
    path: &Path,
    files: &SharedFiles,
) -> Result<&'static dyn Standard, InputError> {
    find(path, files).ok_or_else(|| {
        let names = Vec::from_iter(schema_names()).join(", ");
        let help = format!(
            "{}; or name a rule set that has a grammar, or one of {names}",
            endings()
        );
        InputError::new(path, "this is no kind of schema that Gentzen knows").with_help(help)
    })
}
