//! References to local files. Nothing here, or anywhere else, uses the network.

mod address;
mod catalog;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

pub(crate) use address::{Uri, file_uri};
pub(crate) use catalog::Catalog;

use crate::base::FileKind;
use crate::base::{InputError, Problem};
use crate::standards::{ReadOptions, read_file};

pub(super) const CATALOG_HELP: &str =
    "map it to a local copy in an XML catalog, and pass --catalog FILE";

/// A local file that a reference leads to.
#[derive(Clone, Debug)]
pub(crate) struct Resource {
    /// The base of the references in the file.
    pub(crate) uri: Uri,
    /// Relative to the working folder if it lies inside, since messages show it.
    pub(crate) path: PathBuf,
}

impl Resource {
    fn locate(uri: Uri) -> Result<Self, Problem> {
        let Some(path) = uri.path() else {
            let message =
                format!("\"{uri}\" is not a local file, and Gentzen never uses the network");
            return Err(Problem::unusable(message).with_help(CATALOG_HELP));
        };
        let here = crate::base::absolute(Path::new(".")).unwrap_or_default();
        let inside = path
            .strip_prefix(here)
            .ok()
            .filter(|rest| !rest.as_os_str().is_empty());
        let path = inside.unwrap_or(&path).to_owned();
        Ok(Self { uri, path })
    }

    pub(crate) fn bytes(&self, options: &ReadOptions) -> Result<Vec<u8>, Problem> {
        let kind = options.files.kind(&self.path);
        if kind.is_ok_and(|kind| kind == FileKind::Special) {
            return Err("this is not a regular file".into());
        }
        read_file(&self.path, options)
    }

    /// The file's bytes. The problem names the file, to be reported at the reference.
    pub(crate) fn read(&self, options: &ReadOptions) -> Result<Vec<u8>, Problem> {
        self.bytes(options).map_err(|problem| Problem {
            message: format!("{}: {}", self.path.display(), problem.message),
            help: problem.help.or_else(|| {
                let has_backslash = self.uri.as_str().contains("%5C");
                has_backslash.then(|| "in a URI, folders are parted by `/`".to_owned())
            }),
            ..problem
        })
    }

    /// A key that is the same for every route to one file.
    pub(crate) fn identity(&self, options: &ReadOptions) -> PathBuf {
        options.files.identity(&self.path)
    }
}

/// Resolves a URI reference, such as that of an included schema.
pub(crate) fn uri(base: &Uri, reference: &str, options: &ReadOptions) -> Result<Resource, Problem> {
    let joined = base.join(reference);
    let absolute = joined.as_ref().ok().map(Uri::as_str);
    let mapped =
        (absolute.into_iter().chain([reference])).find_map(|it| options.catalog.reference(it));
    Resource::locate(mapped.map_or(joined, Ok)?)
}

/// The local file that a catalog has for a name, such as a namespace.
pub(crate) fn by_catalog(name: &str, options: &ReadOptions) -> Option<Resource> {
    Resource::locate(options.catalog.reference(name)?).ok()
}

/// The file that the user means by `name`: the one of that path, or else one that it leads to as a URI.
pub(crate) fn argument(name: &Path, options: &ReadOptions) -> Result<PathBuf, InputError> {
    let Some(text) = name.to_str().filter(|_| !options.files.exists(name)) else {
        return Ok(name.to_owned());
    };
    let is_uri = text.contains("://") || text.starts_with("urn:") || text.starts_with("file:");
    match by_catalog(text, options) {
        Some(resource) => Ok(resource.path),
        None if is_uri => match uri(&file_uri(name)?, text, options) {
            Ok(resource) => Ok(resource.path),
            Err(problem) => Err(problem.in_file(name)),
        },
        None => Ok(name.to_owned()),
    }
}

/// Resolves the external identifier of a DTD or an entity.
pub(crate) fn entity(
    base: &Uri,
    public: Option<&str>,
    system: &str,
    options: &ReadOptions,
) -> Result<Resource, Problem> {
    match options.catalog.external_id(public, system) {
        Some(uri) => Resource::locate(uri),
        None => uri(base, system, options),
    }
}
