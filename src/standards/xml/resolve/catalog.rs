//! OASIS XML Catalogs 1.1.

use std::cmp::Reverse;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::address::escape;
use super::{Resource, Uri, file_uri};
use crate::base::{InputError, SharedFiles};
use crate::standards::ReadOptions;
use crate::standards::xml;
use crate::standards::xml::{Document, Element};

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// The kind of identifier that an entry is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Space {
    Uri,
    System,
    Public,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Action {
    Exact,
    Rewrite,
    Suffix,
    Delegate,
}

/// Each entry's element, the attributes with its key and its target, and its meaning.
const ENTRIES: [(&str, &str, &str, Space, Action); 10] = [
    ("uri", "name", "uri", Space::Uri, Action::Exact),
    (
        "rewriteURI",
        "uriStartString",
        "rewritePrefix",
        Space::Uri,
        Action::Rewrite,
    ),
    ("uriSuffix", "uriSuffix", "uri", Space::Uri, Action::Suffix),
    (
        "delegateURI",
        "uriStartString",
        "catalog",
        Space::Uri,
        Action::Delegate,
    ),
    ("system", "systemId", "uri", Space::System, Action::Exact),
    (
        "rewriteSystem",
        "systemIdStartString",
        "rewritePrefix",
        Space::System,
        Action::Rewrite,
    ),
    (
        "systemSuffix",
        "systemIdSuffix",
        "uri",
        Space::System,
        Action::Suffix,
    ),
    (
        "delegateSystem",
        "systemIdStartString",
        "catalog",
        Space::System,
        Action::Delegate,
    ),
    ("public", "publicId", "uri", Space::Public, Action::Exact),
    (
        "delegatePublic",
        "publicIdStartString",
        "catalog",
        Space::Public,
        Action::Delegate,
    ),
];

#[derive(Debug)]
struct Entry {
    space: Space,
    action: Action,
    key: String,
    target: Uri,
    /// A public entry under `prefer="system"`, which counts only when there is no system identifier.
    yields_to_system: bool,
}

#[derive(Debug, Default)]
struct CatalogFile {
    entries: Vec<Entry>,
    next: Vec<Uri>,
    /// What is wrong with each entry that was left out.
    faults: Vec<InputError>,
}

/// A list of catalog files. Those that they refer to are read when first needed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Catalog {
    roots: Vec<Uri>,
    files: Arc<Mutex<FxHashMap<Uri, Arc<CatalogFile>>>>,
    /// Where those files are.
    tree: SharedFiles,
}

/// A catalog is read with no catalog, and within the default limits.
fn plain_reading(tree: &SharedFiles) -> ReadOptions {
    ReadOptions {
        files: tree.clone(),
        ..ReadOptions::default()
    }
}

impl Catalog {
    /// Reads the catalogs that the user names. They are consulted in this order.
    pub(crate) fn load(paths: &[PathBuf], tree: &SharedFiles) -> Result<Self, InputError> {
        let mut roots = Vec::new();
        let mut files = FxHashMap::default();
        for path in paths {
            let (file, uri) = (
                CatalogFile::new(&xml::read(path, &plain_reading(tree))?)?,
                file_uri(path)?,
            );
            files.insert(uri.clone(), Arc::new(file));
            roots.push(uri);
        }
        Ok(Self {
            roots,
            files: Arc::new(Mutex::new(files)),
            tree: tree.clone(),
        })
    }

    /// Adds the catalogs of a list like `XML_CATALOG_FILES`: paths or URIs, parted by white space.
    /// One that can't be read counts as empty.
    pub(crate) fn add_listed(&mut self, list: &str) {
        self.roots
            .extend(list.split_ascii_whitespace().filter_map(|name| {
                let as_path = file_uri(name.as_ref()).ok()?;
                match name.starts_with("file:") {
                    true => as_path.join(name).ok(),
                    false => Some(as_path),
                }
            }));
    }

    /// A note for each faulty entry of the catalogs that have been read.
    pub(crate) fn notes(&self) -> Vec<String> {
        let files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        let faults = files.values().flat_map(|file| &file.faults);
        let mut notes =
            Vec::from_iter(faults.map(|it| format!("a catalog's entry is left out: {it}")));
        notes.sort();
        notes
    }

    /// What the URI entries, or else the system entries, make of a reference.
    pub(super) fn reference(&self, reference: &str) -> Option<Uri> {
        let mapped = self.search(vec![query(Space::Uri, reference)]);
        mapped.or_else(|| self.external_id(None, reference))
    }

    pub(super) fn external_id(&self, public: Option<&str>, system: &str) -> Option<Uri> {
        let public = public.map(|public| query(Space::Public, public));
        self.search(
            [query(Space::System, system)]
                .into_iter()
                .chain(public)
                .collect(),
        )
    }

    /// Tries each file in turn, and in it each identifier in turn.
    fn search(&self, mut queries: Vec<(Space, String)>) -> Option<Uri> {
        let mut pending: Vec<Uri> = self.roots.iter().rev().cloned().collect();
        let mut visited = FxHashSet::default();
        'files: while let Some(uri) = pending.pop() {
            if !visited.insert((uri.clone(), queries.len())) {
                continue;
            }
            let file = self.file(uri);
            let has_system = queries[0].0 == Space::System;
            for (space, id) in &queries {
                let matching = |action| file.matching(*space, action, id, has_system);
                if let Some(entry) = matching(Action::Exact).first() {
                    return Some(entry.target.clone());
                } else if let Some(entry) = matching(Action::Rewrite).first() {
                    let rewritten = format!("{}{}", entry.target, &id[entry.key.len()..]);
                    return entry.target.join(&rewritten).ok();
                } else if let Some(entry) = matching(Action::Suffix).first() {
                    return Some(entry.target.clone());
                }
                let delegates = matching(Action::Delegate);
                if !delegates.is_empty() {
                    pending = delegates
                        .iter()
                        .rev()
                        .map(|entry| entry.target.clone())
                        .collect();
                    queries = vec![(*space, id.clone())];
                    continue 'files;
                }
            }
            pending.extend(file.next.iter().rev().cloned());
        }
        None
    }

    /// A catalog that another one refers to counts as empty if it can't be read, as the standard requires.
    fn file(&self, uri: Uri) -> Arc<CatalogFile> {
        let read = |uri: &Uri| {
            let (resource, options) = (
                Resource::locate(uri.clone()).ok()?,
                plain_reading(&self.tree),
            );
            let bytes = resource.read(&options).ok()?;
            CatalogFile::new(&xml::parse(&resource.path, bytes, &options).ok()?).ok()
        };
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(
            files
                .entry(uri)
                .or_insert_with_key(|uri| Arc::new(read(uri).unwrap_or_default())),
        )
    }
}

impl CatalogFile {
    fn new(document: &Document) -> Result<Self, InputError> {
        let root = document.root();
        if !root.name().is(NAMESPACE, "catalog") {
            return Err(root.report(format!(
                "an XML catalog starts with `catalog` in the namespace {NAMESPACE}"
            )));
        }
        let mut file = Self::default();
        let mut pending = vec![(root, false)];
        while let Some((element, prefer_system)) = pending.pop() {
            let local = &*element.name().local;
            if matches!(local, "catalog" | "group") {
                let prefer_system = element
                    .attribute("prefer")
                    .map_or(prefer_system, |prefer| prefer == "system");
                let children = element
                    .child_elements()
                    .filter(|child| *child.name().namespace == *NAMESPACE);
                pending.extend(children.rev().map(|child| (child, prefer_system)));
            } else if let Err(fault) = file.add(element, prefer_system) {
                file.faults.push(fault);
            }
        }
        Ok(file)
    }

    fn add(&mut self, element: Element, prefer_system: bool) -> Result<(), InputError> {
        let local = &*element.name().local;
        if local == "nextCatalog" {
            self.next.push(target(element, "catalog")?);
        } else if let Some(&(_, key, to, space, action)) =
            ENTRIES.iter().find(|entry| entry.0 == local)
        {
            self.entries.push(Entry {
                space,
                action,
                key: normalize(space, required(element, key)?),
                target: target(element, to)?,
                yields_to_system: prefer_system && space == Space::Public,
            });
        }
        Ok(())
    }

    /// The entries that match, longest key first.
    fn matching(&self, space: Space, action: Action, id: &str, has_system: bool) -> Vec<&Entry> {
        let matches = |entry: &&Entry| {
            (entry.space, entry.action) == (space, action)
                && !(entry.yields_to_system && has_system)
                && match action {
                    Action::Exact => id == entry.key,
                    Action::Suffix => id.ends_with(&entry.key),
                    Action::Rewrite | Action::Delegate => id.starts_with(&entry.key),
                }
        };
        let mut found: Vec<_> = self.entries.iter().filter(matches).collect();
        found.sort_by_key(|entry| Reverse(entry.key.len()));
        found
    }
}

fn required<'d>(element: Element<'d>, name: &str) -> Result<&'d str, InputError> {
    let missing = || {
        element.report(format!(
            "`{}` needs the attribute `{name}`",
            element.qname()
        ))
    };
    element.attribute(name).ok_or_else(missing)
}

fn target(element: Element, name: &str) -> Result<Uri, InputError> {
    element
        .base_uri()?
        .join(required(element, name)?)
        .map_err(|problem| element.report(problem))
}

/// An identifier ready to be matched. A `urn:publicid:` stands for a public identifier.
fn query(space: Space, id: &str) -> (Space, String) {
    const UNWRAPPING: [(&str, &str); 11] = [
        ("+", " "),
        (":", "//"),
        (";", "::"),
        ("%2B", "+"),
        ("%3A", ":"),
        ("%2F", "/"),
        ("%3B", ";"),
        ("%27", "'"),
        ("%3F", "?"),
        ("%23", "#"),
        ("%25", "%"),
    ];
    match id.strip_prefix("urn:publicid:") {
        Some(urn) => (
            Space::Public,
            UNWRAPPING
                .iter()
                .fold(urn.to_owned(), |id, (from, to)| id.replace(from, to)),
        ),
        None => (space, normalize(space, id)),
    }
}

fn normalize(space: Space, id: &str) -> String {
    if space == Space::Public {
        return id.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
    }
    escape(id)
}
