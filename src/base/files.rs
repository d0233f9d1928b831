//! The one way in which files are read, so that the library can run on files in memory.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{InputError, InputLimits, Problem};

/// What is at a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    /// A regular file of this many bytes.
    File(u64),
    Folder,
    /// A pipe or a device, whose size is not known.
    Special,
}

/// A tree of files.
pub(crate) trait Files: Send + Sync {
    fn kind(&self, path: &Path) -> io::Result<FileKind>;

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>>;

    /// The paths of a folder's entries, each starting with `folder`.
    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>>;

    /// What the path `-` stands for, where a user names it.
    fn standard_input(&self) -> io::Result<Box<dyn Read + '_>>;

    /// A path that is the same for every route to one file.
    fn identity(&self, path: &Path) -> PathBuf {
        normalized(path)
    }
}

/// The file system.
pub(crate) struct Disk;

impl Files for Disk {
    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        Ok(match path.metadata()? {
            found if found.is_file() => FileKind::File(found.len()),
            found if found.is_dir() => FileKind::Folder,
            _ => FileKind::Special,
        })
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        Ok(Box::new(std::fs::File::open(path)?))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect()
    }

    fn standard_input(&self) -> io::Result<Box<dyn Read + '_>> {
        Ok(Box::new(io::stdin()))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

/// Files in memory. They hide those of the same paths `beneath`, if there are any.
#[derive(Clone, Debug, Default)]
pub(crate) struct MemoryFiles {
    contents: BTreeMap<PathBuf, Arc<[u8]>>,
    beneath: Option<SharedFiles>,
}

/// The absolute form of `path`, with no `..` in it. Links are not followed.
pub(crate) fn normalized(path: &Path) -> PathBuf {
    let absolute = super::absolute(&Path::new(".").join(path));
    let mut normal = PathBuf::new();
    for part in absolute.as_deref().unwrap_or(path).components() {
        match part {
            Component::ParentDir => drop(normal.pop()),
            Component::CurDir => {}
            _ => normal.push(part),
        }
    }
    normal
}

impl MemoryFiles {
    pub(crate) fn over(beneath: &SharedFiles) -> Self {
        MemoryFiles::default().on(beneath.clone())
    }

    /// The same files, in front of `beneath`.
    pub(crate) fn on(self, beneath: SharedFiles) -> Self {
        let beneath = Some(beneath);
        MemoryFiles { beneath, ..self }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.contents.is_empty()
    }

    pub(crate) fn insert(&mut self, path: &Path, contents: &[u8]) {
        self.contents.insert(normalized(path), contents.into());
    }

    /// The first step of the way from `folder` to each file below it.
    fn entries(&self, folder: &Path) -> impl Iterator<Item = Component<'_>> {
        let folder = normalized(folder);
        (self.contents.keys())
            .filter_map(move |path| path.strip_prefix(&folder).ok()?.components().next())
    }

    fn beneath(&self) -> io::Result<&SharedFiles> {
        self.beneath.as_ref().ok_or(io::ErrorKind::NotFound.into())
    }
}

impl Files for MemoryFiles {
    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        match self.contents.get(&normalized(path)) {
            Some(contents) => Ok(FileKind::File(contents.len() as u64)),
            None if self.entries(path).next().is_some() => Ok(FileKind::Folder),
            None => self.beneath()?.kind(path),
        }
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        match self.contents.get(&normalized(path)) {
            Some(contents) => Ok(Box::new(&contents[..])),
            None => self.beneath()?.open(path),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let mut paths = Vec::from_iter(self.entries(folder).map(|entry| folder.join(entry)));
        match self.beneath().and_then(|beneath| beneath.list(folder)) {
            Ok(more) => paths.extend(more),
            Err(error) if paths.is_empty() => return Err(error),
            Err(_) => {}
        }
        paths.sort();
        paths.dedup();
        Ok(paths)
    }

    fn standard_input(&self) -> io::Result<Box<dyn Read + '_>> {
        self.beneath()?.standard_input()
    }

    fn identity(&self, path: &Path) -> PathBuf {
        match &self.beneath {
            Some(beneath) if !self.contents.contains_key(&normalized(path)) => {
                beneath.identity(path)
            }
            _ => normalized(path),
        }
    }
}

/// A tree of files that options can carry. The default is the [`Disk`].
#[derive(Clone)]
pub(crate) struct SharedFiles(Arc<dyn Files>);

impl Default for SharedFiles {
    fn default() -> Self {
        SharedFiles::new(Disk)
    }
}

impl std::fmt::Debug for SharedFiles {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("SharedFiles")
    }
}

impl std::ops::Deref for SharedFiles {
    type Target = dyn Files;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl SharedFiles {
    pub(crate) fn new(files: impl Files + 'static) -> Self {
        SharedFiles(Arc::new(files))
    }

    pub(crate) fn exists(&self, path: &Path) -> bool {
        self.kind(path).is_ok()
    }

    pub(crate) fn is_file(&self, path: &Path) -> bool {
        matches!(self.kind(path), Ok(FileKind::File(_)))
    }

    pub(crate) fn is_folder(&self, path: &Path) -> bool {
        self.kind(path).is_ok_and(|kind| kind == FileKind::Folder)
    }

    /// The files in `folder` and below it, by name. Links to folders are not followed.
    pub(crate) fn below(&self, folder: &Path) -> Result<Vec<PathBuf>, InputError> {
        let unreadable =
            |error| InputError::new(folder, format!("the folder can't be read: {error}"));
        let (mut paths, here) = (
            self.list(folder).map_err(unreadable)?,
            self.identity(folder),
        );
        paths.sort();
        let mut found = Vec::new();
        for path in paths {
            let is_link =
                || self.identity(&path) != here.join(path.file_name().unwrap_or_default());
            match self.is_folder(&path) && !is_link() {
                true => found.extend(self.below(&path)?),
                false => found.push(path),
            }
        }
        Ok(found)
    }

    /// The bytes of a file, within the limit on size.
    pub(crate) fn read(&self, path: &Path, limits: &InputLimits) -> Result<Vec<u8>, Problem> {
        let unreadable = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => Problem::unusable("there is no such file"),
            _ => Problem::unusable(format!("the file can't be read: {error}")),
        };
        let size = match self.kind(path).map_err(unreadable)? {
            FileKind::Folder => return Err("this is a folder, not a file".into()),
            FileKind::File(size) => usize::try_from(size).unwrap_or(usize::MAX),
            FileKind::Special => 0,
        };
        limits.check_file_size(size)?;
        let mut bytes = Vec::with_capacity(size);
        let most = (limits.file_size as u64).saturating_add(1);
        let file = self.open(path).map_err(unreadable)?;
        file.take(most)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        limits.check_file_size(bytes.len())?;
        Ok(bytes)
    }
}
