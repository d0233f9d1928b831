//! Finding the files of a rule set and of those that it imports.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use include_dir::Dir;
use petgraph::algo::has_path_connecting;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeFiltered;

use super::LoadOptions;
use super::messages::Unread;
use crate::base::decode_unicode;
use crate::base::nearest;
use crate::base::{InputError, Source, write_file};
use crate::base::{InputLimits, SharedFiles};
use crate::language::syntax;
use crate::language::syntax::fields::{fields, unquoted};
use crate::language::syntax::{Item, Keyword};
use crate::language::{DefinitionLanguage, Registry};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layer {
    /// Definitions in a standard's own language, with their own errata.
    Definitions,
    Rules,
    Errata,
    Lemmas,
    Hints,
    Messages,
    Seals,
}

const EXTENSIONS: [(&str, Layer); 7] = [
    ("rules", Layer::Rules),
    ("errata", Layer::Errata),
    ("hints", Layer::Hints),
    ("messages", Layer::Messages),
    // Like messages, an outline is kept unread until it is needed.
    (crate::language::outlining::EXTENSION, Layer::Messages),
    ("lemmas", Layer::Lemmas),
    ("seals", Layer::Seals),
];

/// The language of definitions that the file at `path` is in, by its name.
pub(super) fn language_of(
    registry: &Registry,
    path: &Path,
) -> Option<&'static dyn DefinitionLanguage> {
    let mut languages = registry.definition_languages.iter().copied();
    languages.find(|language| {
        path.extension()
            .is_some_and(|it| it == language.extension())
    })
}

fn layer_of(registry: &Registry, path: &Path) -> Option<Layer> {
    let plain = EXTENSIONS
        .iter()
        .find(|entry| path.extension().is_some_and(|it| it == entry.0));
    (plain.map(|entry| entry.1)).or_else(|| language_of(registry, path).map(|_| Layer::Definitions))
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

/// Where rule sets are looked for.
#[derive(Clone, Copy)]
struct Shelf<'a> {
    registry: &'a Registry,
    files: &'a SharedFiles,
}

impl Shelf<'_> {
    /// A bundled set's name wins over a path, which can be written `./NAME`.
    fn find(self, name: &str, folder: &Path) -> Result<Place, InputError> {
        if let Some(folder) = self.registry.find(name, folder, self.files) {
            return Ok(Place::Bundled(folder));
        }
        let path = folder.join(name);
        if self.files.exists(&path) {
            return Ok(Place::Path(path));
        }
        let names = Vec::from_iter(self.registry.bundled().map(|set| set.0));
        let help = match nearest(name, names.iter().copied()) {
            Some(near) => format!("is `{near}` meant?"),
            None => format!("the bundled sets are {}", names.join(", ")),
        };
        Err(
            InputError::new(&path, "there is no such rule file, folder or bundled set")
                .with_help(help),
        )
    }

    /// The same for every way to name `place`.
    fn identity(self, place: &Place) -> Place {
        match place {
            Place::Path(path) => Place::Path(self.files.identity(path)),
            bundled => bundled.clone(),
        }
    }

    /// The files at `place` and their bytes, by name: all of a folder's, or one file with its other layers.
    fn read(self, place: &Place) -> Result<Vec<Unread>, InputError> {
        let path = match place {
            Place::Bundled(folder) => {
                let read = |file: &include_dir::File| {
                    (
                        Path::new("rules").join(file.path()),
                        file.contents().to_vec(),
                    )
                };
                return Ok(folder.files().map(read).collect());
            }
            Place::Path(path) => path,
        };
        let languages = || {
            self.registry
                .definition_languages
                .iter()
                .map(|it| it.extension())
        };
        let mut paths;
        if self.files.is_folder(path) {
            let unreadable =
                |error| InputError::new(path, format!("the folder can't be read: {error}"));
            paths = self.files.list(path).map_err(unreadable)?;
            paths.retain(|path| layer_of(self.registry, path).is_some());
        } else {
            let layers = EXTENSIONS[1..].iter().map(|entry| entry.0.to_owned());
            let endings = layers.chain(languages().map(|it| format!("{it}.messages")));
            paths = Vec::from_iter(endings.map(|ending| path.with_extension(ending)));
            paths.retain(|other| {
                other != path && self.files.exists(other) && !self.files.is_folder(other)
            });
            paths.push(path.clone());
        }
        if paths.is_empty() {
            let others = String::from_iter(languages().map(|it| format!(" or .{it}")));
            return Err(InputError::new(path, "this folder has no rule file")
                .with_help(format!("their names end in .rules{others}")));
        }
        paths.sort();
        let read = |path: PathBuf| match self.files.read(&path, &InputLimits::default()) {
            Ok(bytes) => Ok((path, bytes)),
            Err(problem) => Err(problem.in_file(&path)),
        };
        paths.into_iter().map(read).collect()
    }
}

/// The set's own files, with any grammars that it bundles.
pub(crate) fn own_files(
    registry: &Registry,
    name: &str,
) -> Result<Vec<(PathBuf, Vec<u8>)>, InputError> {
    let shelf = Shelf {
        registry,
        files: &SharedFiles::default(),
    };
    let mut files = shelf.read(&shelf.find(name, Path::new(""))?)?;
    let grammars = registry
        .grammars
        .iter()
        .filter(|grammar| grammar.set == name);
    files.extend(grammars.map(|grammar| (grammar.name.into(), grammar.text.into())));
    Ok(files)
}

/// Writes a copy of the set's own files into `folder`, overwriting nothing, and returns their paths.
pub(crate) fn export(
    registry: &Registry,
    name: &str,
    folder: &Path,
) -> Result<Vec<PathBuf>, InputError> {
    let files = own_files(registry, name)?;
    let targets: Vec<PathBuf> = files
        .iter()
        .map(|(path, _)| folder.join(path.file_name().unwrap_or_default()))
        .collect();
    if let Some(taken) = targets.iter().find(|target| target.exists()) {
        return Err(InputError::new(taken, "this file exists already")
            .with_help("export into a new folder"));
    }
    crate::base::make_folder(folder)?;
    for (target, (_, bytes)) in targets.iter().zip(&files) {
        write_file(target, |out| out.write_all(bytes))?;
    }
    Ok(targets)
}

/// The files of each set that `name` needs, imported sets before their importers and each once.
pub(super) fn gather(
    registry: &Registry,
    name: &str,
    options: &LoadOptions,
) -> Result<Vec<Gathered>, InputError> {
    let mut gatherer = Gatherer {
        shelf: Shelf {
            registry,
            files: &options.files,
        },
        stand_in: options.stand_in.clone(),
        imports: DiGraph::new(),
        sets: Vec::new(),
        nodes: Vec::new(),
        private: Vec::new(),
    };
    let place = gatherer.find(name, Path::new(""))?;
    let root = gatherer.imports.add_node(gatherer.shelf.identity(&place));
    gatherer.visit(&place, root)?;
    // What only hints or lemmas import gives no meaning either, so it is read as hints.
    let for_rules = EdgeFiltered::from_fn(&gatherer.imports, |edge| *edge.weight() < Layer::Lemmas);
    for (set, &node) in gatherer.sets.iter_mut().zip(&gatherer.nodes) {
        if !has_path_connecting(&for_rules, root, node, None) {
            set.files
                .retain(|file| matches!(file.layer, Layer::Rules | Layer::Hints));
            set.files
                .iter_mut()
                .for_each(|file| file.layer = Layer::Hints);
            set.messages.clear();
        }
    }
    for (importer, private) in gatherer.private {
        for (i, set) in gatherer.sets.iter_mut().enumerate() {
            if i != importer && !private.contains(&i) {
                set.sees.retain(|seen| !private.contains(seen));
            }
        }
    }
    Ok(gatherer.sets)
}

struct Gatherer<'a> {
    shelf: Shelf<'a>,
    stand_in: Option<(String, String)>,
    /// With the layer of the file that makes each import.
    imports: DiGraph<Place, Layer>,
    /// The node of each of the sets.
    nodes: Vec<NodeIndex>,
    sets: Vec<Gathered>,
    /// Each set that imports privately, and the sets that it thereby brings in.
    private: Vec<(usize, Range<usize>)>,
}

impl Gatherer<'_> {
    fn find(&self, name: &str, folder: &Path) -> Result<Place, InputError> {
        let name = (self.shelf.registry).unaliased(name, folder, self.shelf.files);
        match &self.stand_in {
            Some((replaced, path)) if replaced == name => self.shelf.find(path, Path::new("")),
            _ => self.shelf.find(name, folder),
        }
    }

    /// A stand-in may import the set that it stands in for, so nothing is replaced while it is read.
    fn visit(&mut self, place: &Place, node: NodeIndex) -> Result<(), InputError> {
        let is_here = |(_, path): &mut (String, String)| {
            (self.shelf.find(path, Path::new("")))
                .is_ok_and(|it| self.shelf.identity(&it) == self.imports[node])
        };
        let suspended = self.stand_in.take_if(is_here);
        self.read(place, node)?;
        self.stand_in = suspended.or(self.stand_in.take());
        Ok(())
    }

    fn read(&mut self, place: &Place, node: NodeIndex) -> Result<(), InputError> {
        let (mut files, mut private) = (Vec::new(), Vec::new());
        let (messages, others): (Vec<_>, Vec<_>) = (self.shelf.read(place)?.into_iter())
            .partition(|(path, _)| layer_of(self.shelf.registry, path) == Some(Layer::Messages));
        for (path, bytes) in others {
            let source = Arc::new(decode_unicode(&path, bytes)?);
            let layer = layer_of(self.shelf.registry, &path).unwrap_or(Layer::Rules);
            let items = match layer {
                Layer::Definitions | Layer::Seals => Vec::new(),
                Layer::Lemmas => {
                    syntax::parse_lemmas(source.text()).map_err(|error| error.within(&source))?
                }
                _ => syntax::parse(source.text()).map_err(|error| error.within(&source))?,
            };
            for item in &items {
                if let Item::Declaration(declaration) = item
                    && declaration.keyword == Keyword::Import
                {
                    let fields = fields(source.text(), &declaration.fields, &["private"]);
                    let is_private = !fields.map_err(|error| error.within(&source))?.is_empty();
                    let first = self.sets.len();
                    self.import(node, layer, &source, declaration.head.clone())?;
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
        self.nodes.push(node);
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
        layer: Layer,
        source: &Source,
        span: syntax::Span,
    ) -> Result<(), InputError> {
        let folder = source.path().parent().unwrap_or(Path::new(""));
        let place = self
            .find(&unquoted(&source.text()[span.clone()]), folder)
            .map_err(|error| InputError {
                help: error.help,
                ..source.report(span.clone(), error.message)
            })?;
        let identity = self.shelf.identity(&place);
        let known = self
            .imports
            .node_indices()
            .find(|&node| self.imports[node] == identity);
        let node = known.unwrap_or_else(|| self.imports.add_node(identity));
        if has_path_connecting(&self.imports, node, importer, None) {
            return Err(source.report(span, "this import leads back to the file that makes it"));
        }
        self.imports.add_edge(importer, node, layer);
        if known.is_none() {
            self.visit(&place, node)
        } else {
            Ok(())
        }
    }
}
