//! Finding the files of a rule set and of those that it imports.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use include_dir::{Dir, include_dir};
use petgraph::algo::has_path_connecting;
use petgraph::graph::{DiGraph, NodeIndex};

use super::BUNDLED_GRAMMARS;
use super::fields::{fields, unquoted};
use super::messages::Unread;
use crate::formats::xml::decode_unicode;
use crate::formats::{InputError, ReadOptions, Source, read_file, write_file};
use crate::rules::file::{self, Item, Keyword};
use crate::rules::nearest;

static BUNDLED: Dir = include_dir!("$CARGO_MANIFEST_DIR/rules");

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layer {
    /// IMCL definitions, with their own errata.
    Definitions,
    Rules,
    Errata,
    Hints,
    Messages,
}

const EXTENSIONS: [(&str, Layer); 5] = [
    ("imcl", Layer::Definitions),
    ("rules", Layer::Rules),
    ("errata", Layer::Errata),
    ("hints", Layer::Hints),
    ("messages", Layer::Messages),
];

/// How the name ends of a file of messages for IMCL definitions.
pub(super) const IMCL_MESSAGES: &str = "imcl.messages";

fn layer_of(path: &Path) -> Option<Layer> {
    EXTENSIONS
        .iter()
        .find(|entry| {
            path.extension()
                .is_some_and(|extension| extension == entry.0)
        })
        .map(|entry| entry.1)
}

pub(super) struct RuleFile {
    pub(super) source: Arc<Source>,
    pub(super) layer: Layer,
    pub(super) items: Vec<Item>,
    pub(super) is_bundled: bool,
}

/// The files of one set.
pub(super) struct Gathered {
    pub(super) files: Vec<RuleFile>,
    pub(super) messages: Vec<Unread>,
    /// The sets whose declarations it may use, itself included, by their order of loading.
    pub(super) sees: Vec<usize>,
}

/// Where a rule set is.
#[derive(Clone, PartialEq)]
enum Place {
    Bundled(&'static Dir<'static>),
    Path(PathBuf),
}

/// The bundled sets: each folder that has files, by the last part of its path.
fn bundled() -> impl Iterator<Item = (&'static str, &'static Dir<'static>)> {
    let folders = BUNDLED
        .dirs()
        .flat_map(|folder| [folder].into_iter().chain(folder.dirs()));
    folders
        .filter(|folder| folder.files().next().is_some())
        .filter_map(|folder| Some((folder.path().file_name()?.to_str()?, folder)))
}

pub(crate) fn bundled_names() -> impl Iterator<Item = &'static str> {
    bundled().map(|(name, _)| name)
}

impl Place {
    /// A bundled set's name wins over a path, which can be written `./NAME`.
    fn find(name: &str, folder: &Path) -> Result<Place, InputError> {
        if let Some((_, folder)) = bundled().find(|entry| entry.0 == name) {
            return Ok(Place::Bundled(folder));
        }
        let path = folder.join(name);
        if path.exists() {
            return Ok(Place::Path(path));
        }
        let help = match nearest(name, bundled_names()) {
            Some(near) => format!("is `{near}` meant?"),
            None => format!(
                "the bundled sets are {}",
                bundled_names().collect::<Vec<_>>().join(", ")
            ),
        };
        Err(
            InputError::new(&path, "there is no such rule file, folder or bundled set")
                .with_help(help),
        )
    }

    /// The same for every way to name this place.
    fn identity(&self) -> Place {
        match self {
            Place::Path(path) => Place::Path(path.canonicalize().unwrap_or_else(|_| path.clone())),
            bundled => bundled.clone(),
        }
    }

    /// Its files and their bytes, by name: all of a folder's, or one file with its other layers.
    fn read(&self) -> Result<Vec<(PathBuf, Vec<u8>)>, InputError> {
        let path = match self {
            Place::Bundled(folder) => {
                return Ok(folder
                    .files()
                    .map(|file| {
                        (
                            Path::new("rules").join(file.path()),
                            file.contents().to_vec(),
                        )
                    })
                    .collect());
            }
            Place::Path(path) => path,
        };
        let mut paths: Vec<PathBuf> = if path.is_dir() {
            let entries = path.read_dir().map_err(|error| {
                InputError::new(path, format!("the folder can't be read: {error}"))
            })?;
            entries
                .filter_map(|entry| Some(entry.ok()?.path()))
                .filter(|path| layer_of(path).is_some())
                .collect()
        } else {
            let beside = ["errata", "hints", "messages", IMCL_MESSAGES]
                .map(|extension| path.with_extension(extension));
            beside
                .into_iter()
                .filter(|other| other != path && other.is_file())
                .chain([path.clone()])
                .collect()
        };
        if paths.is_empty() {
            return Err(InputError::new(path, "this folder has no rule file")
                .with_help("their names end in .rules or .imcl"));
        }
        paths.sort();
        let read = |path: PathBuf| match read_file(&path, &ReadOptions::default()) {
            Ok(bytes) => Ok((path, bytes)),
            Err(problem) => Err(problem.in_file(&path)),
        };
        paths.into_iter().map(read).collect()
    }
}

/// Writes a copy of the set's own files into `folder`, overwriting nothing, and returns their paths.
pub(crate) fn export(name: &str, folder: &Path) -> Result<Vec<PathBuf>, InputError> {
    let mut files = Place::find(name, Path::new(""))?.read()?;
    let grammars = BUNDLED_GRAMMARS
        .iter()
        .filter(|grammar| grammar.set == name);
    files.extend(grammars.map(|grammar| (grammar.name.into(), grammar.text.into())));
    let targets: Vec<PathBuf> = files
        .iter()
        .map(|(path, _)| folder.join(path.file_name().unwrap_or_default()))
        .collect();
    if let Some(taken) = targets.iter().find(|target| target.exists()) {
        return Err(InputError::new(taken, "this file exists already")
            .with_help("export into a new folder"));
    }
    std::fs::create_dir_all(folder)
        .map_err(|error| InputError::new(folder, format!("the folder can't be made: {error}")))?;
    for (target, (_, bytes)) in targets.iter().zip(&files) {
        write_file(target, |out| out.write_all(bytes))?;
    }
    Ok(targets)
}

/// The files of each set that `name` needs, imported sets before their importers and each once.
pub(super) fn gather(
    name: &str,
    stand_in: Option<&(String, String)>,
) -> Result<Vec<Gathered>, InputError> {
    let mut gatherer = Gatherer {
        stand_in: stand_in.cloned(),
        ..Gatherer::default()
    };
    let place = gatherer.find(name, Path::new(""))?;
    let root = gatherer.imports.add_node(place.identity());
    gatherer.visit(&place, root)?;
    for (importer, private) in gatherer.private {
        for (i, set) in gatherer.sets.iter_mut().enumerate() {
            if i != importer && !private.contains(&i) {
                set.sees.retain(|seen| !private.contains(seen));
            }
        }
    }
    Ok(gatherer.sets)
}

#[derive(Default)]
struct Gatherer {
    stand_in: Option<(String, String)>,
    imports: DiGraph<Place, ()>,
    sets: Vec<Gathered>,
    /// Each set that imports privately, and the sets that it thereby brings in.
    private: Vec<(usize, Range<usize>)>,
}

impl Gatherer {
    fn find(&self, name: &str, folder: &Path) -> Result<Place, InputError> {
        match &self.stand_in {
            Some((replaced, path)) if replaced == name => Place::find(path, Path::new("")),
            _ => Place::find(name, folder),
        }
    }

    fn visit(&mut self, place: &Place, node: NodeIndex) -> Result<(), InputError> {
        let (mut files, mut private) = (Vec::new(), Vec::new());
        let (messages, others): (Vec<_>, Vec<_>) = (place.read()?.into_iter())
            .partition(|(path, _)| layer_of(path) == Some(Layer::Messages));
        for (path, bytes) in others {
            let source = Arc::new(decode_unicode(&path, bytes)?);
            let layer = layer_of(&path).unwrap_or(Layer::Rules);
            let items = match layer {
                Layer::Definitions => Vec::new(),
                _ => file::parse(source.text()).map_err(|error| error.within(&source))?,
            };
            for item in &items {
                if let Item::Declaration(declaration) = item
                    && declaration.keyword == Keyword::Import
                {
                    let fields = fields(source.text(), &declaration.fields, &["private"]);
                    let is_private = !fields.map_err(|error| error.within(&source))?.is_empty();
                    let first = self.sets.len();
                    self.import(node, &source, declaration.head.clone())?;
                    private.extend(is_private.then_some(first..self.sets.len()));
                }
            }
            files.push(RuleFile {
                source,
                layer,
                items,
                is_bundled: matches!(place, Place::Bundled(_)),
            });
        }
        files.sort_by_key(|file| file.layer);
        let index = self.sets.len();
        self.private
            .extend(private.into_iter().map(|sets| (index, sets)));
        self.sets.push(Gathered {
            files,
            messages,
            sees: (0..=index).collect(),
        });
        Ok(())
    }

    fn import(
        &mut self,
        importer: NodeIndex,
        source: &Source,
        span: file::Span,
    ) -> Result<(), InputError> {
        let folder = source.path().parent().unwrap_or(Path::new(""));
        let place = self
            .find(&unquoted(&source.text()[span.clone()]), folder)
            .map_err(|error| InputError {
                help: error.help,
                ..source.report(span.clone(), error.message)
            })?;
        let identity = place.identity();
        let known = self
            .imports
            .node_indices()
            .find(|&node| self.imports[node] == identity);
        let node = known.unwrap_or_else(|| self.imports.add_node(identity));
        if has_path_connecting(&self.imports, node, importer, None) {
            return Err(source.report(span, "this import leads back to the file that makes it"));
        }
        self.imports.add_edge(importer, node, ());
        if known.is_none() {
            self.visit(&place, node)
        } else {
            Ok(())
        }
    }
}
