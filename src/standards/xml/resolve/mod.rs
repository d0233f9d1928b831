//! References to local files. Nothing here, or anywhere else, uses the network.

mod catalog;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use url::Url;

pub(crate) use catalog::Catalog;

use crate::base::FileKind;
use crate::base::{InputError, Problem};
use crate::standards::{ReadOptions, read_file};

/// A local file that a reference leads to.
#[derive(Clone, Debug)]
pub(crate) struct Resource {
    /// The base of the references in the file.
    pub(crate) url: Url,
    /// Relative to the working folder if it lies inside, since messages show it.
    pub(crate) path: PathBuf,
}

impl Resource {
    fn locate(url: Url) -> Result<Self, Problem> {
        let local = url.scheme() == "file" && url.host().is_none();
        let Some(path) = local.then(|| url.to_file_path().ok()).flatten() else {
            let message =
                format!("\"{url}\" is not a local file, and Gentzen never uses the network");
            return Err(Problem::unusable(message)
                .with_help("map it to a local copy in an XML catalog, and pass --catalog FILE"));
        };
        let here = std::env::current_dir().unwrap_or_default();
        let inside = path
            .strip_prefix(here)
            .ok()
            .filter(|rest| !rest.as_os_str().is_empty());
        let path = inside.unwrap_or(&path).to_owned();
        Ok(Self { url, path })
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
            ..problem
        })
    }

    /// A key that is the same for every route to one file.
    pub(crate) fn identity(&self, options: &ReadOptions) -> PathBuf {
        options.files.identity(&self.path)
    }
}

/// The `file:` URL of a path.
pub(crate) fn file_url(path: &Path) -> Result<Url, InputError> {
    let url = std::path::absolute(path)
        .ok()
        .and_then(|path| Url::from_file_path(path).ok());
    // Parsing it again removes `..` segments.
    url.and_then(|url| Url::parse(url.as_str()).ok())
        .ok_or_else(|| InputError::new(path, "this path has no absolute form"))
}

/// Resolves a URI reference, such as that of an included schema.
pub(crate) fn uri(base: &Url, reference: &str, options: &ReadOptions) -> Result<Resource, Problem> {
    let url = join(base, reference)?;
    let mapped = [url.as_str(), reference].into_iter().find_map(|uri| {
        options
            .catalog
            .uri(uri)
            .or_else(|| options.catalog.external_id(None, uri))
    });
    Resource::locate(mapped.unwrap_or(url))
}

/// Resolves the external identifier of a DTD or an entity.
pub(crate) fn entity(
    base: &Url,
    public: Option<&str>,
    system: &str,
    options: &ReadOptions,
) -> Result<Resource, Problem> {
    match options.catalog.external_id(public, system) {
        Some(url) => Resource::locate(url),
        None => uri(base, system, options),
    }
}

fn join(base: &Url, reference: &str) -> Result<Url, Problem> {
    base.join(reference)
        .map_err(|error| format!("\"{reference}\" is not a URI reference: {error}").into())
}
