//! What a job may read, by which rules it goes, and how far it may search.

use std::path::{Path, PathBuf};

use super::edition::Edition;
use super::givens::GivenFiles;
use crate::base::{InputError, InputLimits, MemoryFiles, SharedFiles};
use crate::search::prover::Settings;
use crate::standards::xml::Inclusion;
use crate::standards::xml::resolve::{self, Catalog};
use crate::standards::{self, ReadOptions};

/// Bounds on input and on the search. Past one, the answer is undecided.
///
/// ```
/// use gentzen::{Limits, Options, Rules, Verdict};
///
/// let mut limits = Limits::default();
/// limits.search = Some(1000);
/// let rules = Rules::load_with("imp", &Options::new().limits(limits))?;
/// let endless = rules.goal("⟨while 1 do x := x + 1, x ↦ 0, ∅⟩ ⇓ ?σ")?;
/// assert_eq!(endless.ask().verdict(), Verdict::Undecided);
/// # Ok::<(), gentzen::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Moves of one search. With `None` it has 40 million, and more for large inputs.
    pub search: Option<u64>,
    /// Megabytes for one search. With `None` it has 1,024, and more for large inputs.
    pub memory: Option<u32>,
    /// Bytes in one file.
    pub file_size: usize,
    /// Levels of elements in a document.
    pub nesting: usize,
    /// Bytes that entities and default attributes add to a document.
    pub entity_expansion: usize,
    /// Files that one schema or document pulls in.
    pub included_files: usize,
    /// Levels of patterns in a schema.
    pub schema_nesting: usize,
    /// Megabytes for the automaton of one regular expression.
    pub pattern_size: u16,
}

impl Default for Limits {
    fn default() -> Self {
        let input = InputLimits::default();
        Limits {
            search: None,
            memory: None,
            file_size: input.file_size,
            nesting: input.nesting,
            entity_expansion: input.entity_expansion,
            included_files: input.included_files,
            schema_nesting: input.schema_nesting,
            pattern_size: input.pattern_size,
        }
    }
}

impl Limits {
    fn on_input(&self) -> InputLimits {
        InputLimits {
            file_size: self.file_size,
            nesting: self.nesting,
            entity_expansion: self.entity_expansion,
            included_files: self.included_files,
            schema_nesting: self.schema_nesting,
            pattern_size: self.pattern_size,
        }
    }
}

/// What to read, by which rules to go, and how far to search. Most methods are flags of the command line.
///
/// ```
/// use gentzen::{Options, Schema, Verdict};
///
/// let options = Options::new()
///     .disk(false)
///     .file("note.rnc", "element note { external 'parts/body.rnc' }")
///     .file("parts/body.rnc", "xsd:date")
///     .file("note.xml", "<note>2001-12-03</note>");
/// let schema = Schema::load_with("note.rnc", &options)?;
/// assert_eq!(schema.validate("note.xml").verdict(), Verdict::Valid);
/// # Ok::<(), gentzen::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    memory: MemoryFiles,
    pub(super) hides_disk: bool,
    catalogs: Vec<PathBuf>,
    catalog_list: String,
    allow_external_entities: bool,
    xinclude: bool,
    omits_fix_up: bool,
    more_schemas: Vec<PathBuf>,
    schema_locations: bool,
    ids: bool,
    pub(super) typed_documents: bool,
    pub(super) edition: Edition,
    pub(super) given: GivenFiles,
    limits: Limits,
    stats: bool,
    is_brief: bool,
}

/// A smaller document gains nothing by brief lemmas, and so rests on the rules themselves.
const PARTS_OF_A_LARGE_TERM: usize = 2000;

impl Options {
    /// The defaults: files from the disk, and the rules with their errata and hints.
    pub fn new() -> Options {
        Options::default()
    }

    /// Adds a file in memory, which hides any on the disk at that path. It may be a rule file, a schema,
    /// a document, or anything that they refer to.
    pub fn file(mut self, path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Options {
        self.memory.insert(path.as_ref(), contents.as_ref());
        self
    }

    /// Whether files that are not in memory are read from the disk, and `-` from standard input, as they
    /// are by default. Turn it off for input that you do not trust, which can name any path.
    pub fn disk(mut self, on: bool) -> Options {
        self.hides_disk = !on;
        self
    }

    /// Maps URIs to local files through this OASIS XML catalog. It may be repeated.
    pub fn catalog(mut self, path: impl AsRef<Path>) -> Options {
        self.catalogs.push(path.as_ref().to_owned());
        self
    }

    /// Consults these catalogs after the others: paths or `file:` URIs, parted by white space, as in the
    /// variable `XML_CATALOG_FILES`. One that can't be read counts as empty.
    pub fn catalog_list(mut self, list: impl Into<String>) -> Options {
        self.catalog_list = list.into();
        self
    }

    /// Replaces each `xi:include` of a document by what it includes, from local files only.
    pub fn xinclude(mut self, on: bool) -> Options {
        self.xinclude = on;
        self
    }

    /// Whether included elements get `xml:base` and `xml:lang` where those change, as they do by default.
    pub fn xinclude_fixup(mut self, on: bool) -> Options {
        self.omits_fix_up = !on;
        self
    }

    /// Under XML Schema, adds a file to the schema, as if that imported it. It may be repeated.
    pub fn schema(mut self, path: impl AsRef<Path>) -> Options {
        self.more_schemas.push(path.as_ref().to_owned());
        self
    }

    /// Under XML Schema, follows a document's `xsi:schemaLocation` to local files, for the namespaces
    /// that the schema lacks.
    pub fn schema_locations(mut self, on: bool) -> Options {
        self.schema_locations = on;
        self
    }

    /// Reads external entities and DTD subsets, from local files only.
    pub fn allow_external_entities(mut self, on: bool) -> Options {
        self.allow_external_entities = on;
        self
    }

    /// Under RELAX NG, also checks ID, IDREF and IDREFS.
    pub fn ids(mut self, on: bool) -> Options {
        self.ids = on;
        self
    }

    /// Under XML Schema, gives each valid document its typed form, as the unknown `td` of its derivation.
    pub fn typed_documents(mut self, on: bool) -> Options {
        self.typed_documents = on;
        self
    }

    /// Reads the edited copy at this path in place of the rule set.
    pub fn edited_rules(mut self, path: impl Into<String>) -> Options {
        self.edition.copy = Some(path.into());
        self
    }

    /// Leaves out an erratum, or a rule given as `NAME` or `SECTION NAME`. It may be repeated.
    pub fn without(mut self, name: impl Into<String>) -> Options {
        self.edition.without.push(name.into());
        self
    }

    /// Leaves out all errata.
    pub fn as_printed(mut self, on: bool) -> Options {
        self.edition.as_printed = on;
        self
    }

    /// Whether the search takes hints, as it does by default.
    pub fn hints(mut self, on: bool) -> Options {
        self.edition.no_hints = !on;
        self
    }

    /// Lets a large document be derived by brief lemmas, which is several times as quick. The derivation is
    /// checked all the same, but has the lemmas' steps and not the standard's, and so no outline.
    pub fn brief(mut self, on: bool) -> Options {
        self.is_brief = on;
        self
    }

    /// For goals and checks, assumes the facts in a file or those of a schema. It may be repeated.
    pub fn assume(mut self, path: impl AsRef<Path>) -> Options {
        self.given.with.push(path.as_ref().to_owned());
        self
    }

    /// For goals and checks, lets `name` stand for the term or the document in a file. It may be repeated.
    pub fn bind(mut self, name: impl Into<String>, path: impl AsRef<Path>) -> Options {
        let binding = (name.into(), path.as_ref().to_owned());
        self.given.names.push(binding);
        self
    }

    /// Sets the limits.
    pub fn limits(mut self, limits: Limits) -> Options {
        self.limits = limits;
        self
    }

    /// Records what each search costs, for [`Report::stats`](crate::Report::stats).
    pub fn stats(mut self, on: bool) -> Options {
        self.stats = on;
        self
    }

    pub(super) fn files(&self) -> SharedFiles {
        match (self.hides_disk, self.memory.is_empty()) {
            (true, _) => SharedFiles::new(self.memory.clone()),
            (false, true) => SharedFiles::default(),
            (false, false) => SharedFiles::new(self.memory.clone().on(SharedFiles::default())),
        }
    }

    /// What the standards' readers are told. This reads the catalogs, so a job asks once.
    pub(super) fn reading(&self) -> Result<standards::SchemaOptions, InputError> {
        let files = self.files();
        let mut catalog = Catalog::load(&self.catalogs, &files)?;
        catalog.add_listed(&self.catalog_list);
        let read = ReadOptions {
            allow_external_entities: self.allow_external_entities,
            catalog,
            inclusion: match (self.xinclude, self.omits_fix_up) {
                (false, _) => Inclusion::Off,
                (true, false) => Inclusion::WithFixUp,
                (true, true) => Inclusion::WithoutFixUp,
            },
            held: None,
            limits: self.limits.on_input(),
            files,
        };
        let more_schemas = self
            .more_schemas
            .iter()
            .map(|it| resolve::argument(it, &read));
        Ok(standards::SchemaOptions {
            more_schemas: more_schemas.collect::<Result<_, _>>()?,
            read,
            ids: self.ids,
            schema_locations: self.schema_locations,
        })
    }

    pub(super) fn settings(&self) -> Settings {
        Settings {
            no_hints: self.edition.no_hints,
            counts_costs: self.stats,
            spares_refutations: false,
            brief_above: self.is_brief.then_some(PARTS_OF_A_LARGE_TERM),
            max_search: self.limits.search,
            max_automaton: Some(self.limits.pattern_size),
            max_memory: (self.limits.memory).map(|it| (it as usize).saturating_mul(1 << 20)),
        }
    }
}
