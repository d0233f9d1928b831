//! An XML file and all that its links lead to. What is wrong with a linked file is kept, for rules to judge.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::base::{InputError, InputErrorKind};
use crate::standards::ReadOptions;
use crate::standards::xml;
use crate::standards::xml::Document;
use crate::standards::xml::resolve::{Resource, file_uri};

pub(crate) enum Content {
    Xml(Box<Document>),
    NotXml(InputError),
    /// Why it can't be opened.
    Unreadable(String),
}

pub(crate) struct ProjectFile {
    /// Its path from the folder of the first file, by the route that reached it first.
    pub(crate) name: PathBuf,
    pub(crate) content: Content,
    /// Each link as it is written, once, and the file that it leads to.
    pub(crate) links: Vec<(String, usize)>,
}

struct ProjectReader<'a> {
    folder: &'a Path,
    options: &'a ReadOptions,
    files: Vec<ProjectFile>,
    known: FxHashMap<PathBuf, usize>,
}

/// The file at `path`, then the others in the order found. A link is the value of the attribute
/// `links`, which may be written `{namespace}name`. Elements that are not in the namespace of
/// their file's root are not looked into.
pub(crate) fn read(
    path: &Path,
    links: Option<&str>,
    options: &ReadOptions,
) -> Result<Vec<ProjectFile>, InputError> {
    let document = xml::read_instance(path, options)?;
    let mut reader = ProjectReader {
        folder: path.parent().unwrap_or(Path::new("")),
        options,
        files: vec![ProjectFile {
            name: path.file_name().unwrap_or_default().into(),
            content: Content::Xml(Box::new(document)),
            links: Vec::new(),
        }],
        known: FxHashMap::from_iter([(resource(path.to_owned())?.identity(options), 0)]),
    };
    let mut next = 0;
    while let Some(attribute) = links.filter(|_| next < reader.files.len()) {
        for link in links_in(&reader.files[next].content, attribute) {
            let target = reader.follow(next, &link)?;
            reader.files[next].links.push((link, target));
        }
        next += 1;
    }
    Ok(reader.files)
}

fn resource(path: PathBuf) -> Result<Resource, InputError> {
    let uri = file_uri(&path)?;
    Ok(Resource { uri, path })
}

fn links_in(content: &Content, attribute: &str) -> Vec<String> {
    let Content::Xml(document) = content else {
        return Vec::new();
    };
    let qualified = attribute
        .strip_prefix('{')
        .and_then(|it| it.split_once('}'));
    let (namespace, local) = qualified.unwrap_or(("", attribute));
    let own = &document.root().name().namespace;
    let (mut links, mut waiting) = (Vec::new(), vec![document.root()]);
    while let Some(element) = waiting.pop() {
        links.extend(element.attribute_in(namespace, local));
        let children = element.child_elements();
        waiting.extend(children.filter(|child| child.name().namespace == *own));
    }
    links.sort_unstable();
    links.dedup();
    links.into_iter().map(str::to_owned).collect()
}

/// `path` without the `.` and `..` that can be taken out.
fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match (component, tidied.components().next_back()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(tidied.pop()),
            _ => tidied.push(component),
        }
    }
    tidied
}

impl ProjectReader<'_> {
    /// The file that `link` leads to from the file `from`, which is read if it is new.
    fn follow(&mut self, from: usize, link: &str) -> Result<usize, InputError> {
        let folder = self.files[from].name.parent().unwrap_or(Path::new(""));
        let name = tidy(&folder.join(link.replace('\\', "/")));
        let path = self.folder.join(&name);
        // An empty link is to the folder, which may have an empty path.
        let resource = resource(if path == Path::new("") {
            ".".into()
        } else {
            path
        })?;
        let identity = resource.identity(self.options);
        if let Some(&known) = self.known.get(&identity) {
            return Ok(known);
        }
        let counted = self.options.limits.check_included_files(self.files.len());
        counted.map_err(|problem| problem.in_file(&self.folder.join(&self.files[from].name)))?;
        let content = self.content(&resource)?;
        self.known.insert(identity, self.files.len());
        self.files.push(ProjectFile {
            name,
            content,
            links: Vec::new(),
        });
        Ok(self.files.len() - 1)
    }

    /// A file past a limit is an error, since nothing is known of it.
    fn content(&self, resource: &Resource) -> Result<Content, InputError> {
        let bytes = match resource.bytes(self.options) {
            Ok(bytes) => bytes,
            Err(problem) if problem.kind == InputErrorKind::Unusable => {
                return Ok(Content::Unreadable(problem.message));
            }
            Err(problem) => return Err(problem.in_file(&resource.path)),
        };
        match xml::parse(&resource.path, bytes, self.options) {
            Ok(document) => Ok(Content::Xml(Box::new(document))),
            Err(error) if error.kind == InputErrorKind::Unusable => Ok(Content::NotXml(error)),
            Err(error) => Err(error),
        }
    }
}
