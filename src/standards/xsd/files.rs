//! The files of a schema: the one named, and all that it includes, imports and redefines.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::{Node, trim};
use super::versions::{VERSIONING_NAMESPACE, is_for_this_version, needs_version_1_1};
use super::{Loaded, XSD_NAMESPACE, XSI_NAMESPACES, is_xsd_namespace, syntax};
use crate::base::{Errors, InputError, InputErrorKind, Problem};
use crate::standards::ReadOptions;
use crate::standards::xml;
use crate::standards::xml::resolve;
use crate::standards::xml::resolve::Resource;
use crate::standards::xml::{Document, ElementId, XML_NAMESPACE};

/// The namespaces whose attributes are known without a file.
pub(super) const BUNDLED: [(&str, &str, &str); 2] = [
    (XML_NAMESPACE, "(bundled xml.xsd)", include_str!("xml.xsd")),
    (
        XSI_NAMESPACES[0],
        "(bundled xsi.xsd)",
        include_str!("xsi.xsd"),
    ),
];

pub(super) struct SchemaFile {
    pub(super) index: usize,
    pub(super) document: Document,
    /// The target namespace, empty for none.
    pub(super) namespace: Arc<str>,
    /// Whether it has that namespace from the file that includes it.
    pub(super) is_chameleon: bool,
    /// Whether it has any attribute of conditional inclusion.
    pub(super) has_conditions: bool,
    pub(super) imported_namespaces: FxHashSet<String>,
    /// The named or imported file from which includes led to this one.
    pub(super) origin: usize,
}

impl SchemaFile {
    pub(super) fn root(&self) -> Node<'_> {
        Node {
            file: self,
            element: self.document.root(),
        }
    }
}

#[derive(Default)]
pub(super) struct Files {
    pub(super) all: Vec<SchemaFile>,
    /// Pairs of a file and one that it includes or redefines.
    pub(super) inclusions: Vec<(usize, usize)>,
    /// The files that could not be read, each with the namespace that it was to supply.
    pub(super) skipped: Vec<(Arc<str>, InputError)>,
}

struct SchemaFileReader<'o> {
    files: Files,
    /// A chameleon is read once for each namespace that it takes.
    known: FxHashMap<(PathBuf, Arc<str>), usize>,
    options: &'o ReadOptions,
}

pub(super) fn read_all(path: &Path, more: &[PathBuf], options: &ReadOptions) -> Loaded<Files> {
    let mut reader = SchemaFileReader {
        files: Files::default(),
        known: FxHashMap::default(),
        options,
    };
    let mut errors = Errors::default();
    // Each named file comes after all that the earlier ones lead to, so it replaces nothing of theirs.
    for path in [path].into_iter().chain(more.iter().map(PathBuf::as_path)) {
        let mut next = reader.files.all.len();
        errors.keep(reader.add_named(path));
        while let Some(file) = reader.files.all.get(next) {
            let children = file.root().children();
            let references =
                children.filter(|child| matches!(child.tag(), "include" | "import" | "redefine"));
            for reference in references.map(|node| node.element.id()).collect::<Vec<_>>() {
                errors.keep(reader.follow(next, reference));
            }
            next += 1;
        }
    }
    errors.finish()?;
    for (namespace, name, text) in BUNDLED {
        let all = &reader.files.all;
        let supplied = all.iter().any(|file| *file.namespace == *namespace);
        if !supplied && all.iter().any(|file| refers_to(file, namespace)) {
            reader.add(xml::parse(Path::new(name), text.into(), options)?, None)?;
            reader
                .files
                .skipped
                .retain(|(skipped, _)| **skipped != *namespace);
        }
    }
    Ok(reader.files)
}

fn check_version(document: &Document) -> Loaded<()> {
    match is_for_this_version(document.root()) {
        true => Ok(()),
        false => Err(document
            .root()
            .report(needs_version_1_1("by its vc: attributes, this file"))),
    }
}

fn refers_to(file: &SchemaFile, namespace: &str) -> bool {
    file.imported_namespaces.contains(namespace)
        || file.document.elements().any(|element| {
            let qname = element
                .attribute("ref")
                .and_then(|qname| trim(qname).split_once(':'));
            qname.is_some_and(|(prefix, _)| element.scope().lookup(prefix) == Some(namespace))
        })
}

fn namespace_in<'d>(node: Node<'d>, attribute: &str) -> &'d str {
    match node.get(attribute).unwrap_or_default() {
        namespace if is_xsd_namespace(namespace) => XSD_NAMESPACE,
        namespace => namespace,
    }
}

impl SchemaFileReader<'_> {
    fn add_named(&mut self, path: &Path) -> Loaded<()> {
        let identity = self.options.files.identity(path);
        if self.known.keys().all(|known| known.0 != identity) {
            let document = xml::read(path, self.options)?;
            check_version(&document)?;
            let index = self.add(document, None)?;
            let namespace = self.files.all[index].namespace.clone();
            self.files
                .skipped
                .retain(|skipped| skipped.0 != namespace || index == 0);
            self.known.insert((identity, namespace), index);
        }
        Ok(())
    }

    /// The file at the node's location or, for an import that finds none there, the one that a catalog
    /// has for its namespace.
    fn locate(&self, node: Node) -> Loaded<Option<Result<Resource, Problem>>> {
        let location = node.get("schemaLocation");
        let base = location.map(|_| node.element.base_uri()).transpose()?;
        let located = (base.zip(location)).map(|(base, it)| resolve::uri(&base, it, self.options));
        if matches!(&located, Some(Ok(resource)) if self.options.files.exists(&resource.path)) {
            return Ok(located);
        }
        let mapped = node
            .get("namespace")
            .and_then(|it| resolve::by_catalog(it, self.options));
        Ok(mapped.map(Ok).or(located))
    }

    fn add(&mut self, document: Document, includer: Option<usize>) -> Loaded<usize> {
        let index = self.files.all.len();
        let includer = includer.map(|includer| &self.files.all[includer]);
        let mut file = SchemaFile {
            index,
            has_conditions: document.uses_namespace(VERSIONING_NAMESPACE),
            document,
            namespace: "".into(),
            is_chameleon: false,
            imported_namespaces: FxHashSet::default(),
            origin: includer.map_or(index, |includer| includer.origin),
        };
        syntax::check(file.root())?;
        let imports = file
            .root()
            .children()
            .filter(|child| child.tag() == "import");
        file.imported_namespaces = imports
            .map(|import| namespace_in(import, "namespace").into())
            .collect();
        file.namespace = namespace_in(file.root(), "targetNamespace").into();
        if let Some(includer) = includer.filter(|_| file.namespace.is_empty()) {
            (file.namespace, file.is_chameleon) = (includer.namespace.clone(), true);
        }
        self.files.all.push(file);
        Ok(index)
    }

    fn node(&self, file: usize, id: ElementId) -> Node<'_> {
        let file = &self.files.all[file];
        Node {
            file,
            element: file.document.element(id),
        }
    }

    /// Reads the file that an `include`, `import` or `redefine` names.
    fn follow(&mut self, from: usize, id: ElementId) -> Loaded<()> {
        let node = self.node(from, id);
        let includer = (node.tag() != "import").then_some(from);
        let expected = expected_namespace(node)?;
        let resource = match self.locate(node)? {
            None => return Ok(()),
            Some(Ok(resource)) => resource,
            Some(Err(problem)) => return self.skip(from, id, problem),
        };
        let key = (resource.identity(self.options), expected.clone());
        let index = match self.known.get(&key) {
            Some(&index) => index,
            None => match self.bytes_of(&resource) {
                Ok(bytes) => {
                    let document = xml::parse(&resource.path, bytes, self.options)?;
                    if let Err(error) = check_version(&document) {
                        self.files.skipped.push((expected, error));
                        return Ok(());
                    }
                    self.add(document, includer)?
                }
                Err(problem) => return self.skip(from, id, problem),
            },
        };
        self.known.insert(key, index);
        self.files
            .inclusions
            .extend(includer.map(|from| (from, index)));
        let found = namespace_in(self.files.all[index].root(), "targetNamespace");
        if *found == *expected || (found.is_empty() && includer.is_some()) {
            return Ok(());
        }
        let path = resource.path.display();
        let message = format!(
            "the target namespace of {path} is \"{found}\", where \"{expected}\" is needed"
        );
        Err(self.node(from, id).report(message))
    }

    fn bytes_of(&self, resource: &Resource) -> Result<Vec<u8>, Problem> {
        self.options
            .limits
            .check_included_files(self.files.all.len())?;
        resource.read(self.options)
    }

    /// A location is only a hint, so a file that can't be read is no error until it is needed.
    fn skip(&mut self, from: usize, id: ElementId, problem: Problem) -> Loaded<()> {
        let node = self.node(from, id);
        let error = node.fault("schemaLocation", problem);
        if error.kind != InputErrorKind::Unusable || node.children().next().is_some() {
            return Err(error);
        }
        let namespace = expected_namespace(node)?;
        self.files.skipped.push((namespace, error));
        Ok(())
    }
}

fn expected_namespace(reference: Node) -> Loaded<Arc<str>> {
    if reference.tag() != "import" {
        return Ok(reference.file.namespace.clone());
    }
    let namespace = namespace_in(reference, "namespace");
    if namespace == namespace_in(reference.file.root(), "targetNamespace") {
        let problem = Problem::unusable("a file can't import its own target namespace");
        return Err(reference.report(problem.with_help("use <include>")));
    }
    Ok(namespace.into())
}
