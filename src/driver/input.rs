//! A file, or contents that stand for one.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use crate::base::{InputError, MemoryFiles, SharedFiles, Source, decode_unicode};
use crate::standards::{self, read_text};

/// A document, a goal or a derivation to read. Any path converts into one, and `-` is standard input.
///
/// ```
/// use gentzen::Input;
///
/// let on_disk = Input::from("letter.xml");
/// let in_memory = Input::memory("letter.xml", "<letter/>");
/// assert_eq!(on_disk.path(), in_memory.path());
/// ```
#[derive(Clone, Debug)]
pub struct Input {
    path: PathBuf,
    contents: Option<Vec<u8>>,
}

impl Input {
    /// Contents that are read as if they were the file at `path`. Errors name that, and links start from it.
    pub fn memory(path: impl AsRef<Path>, contents: impl Into<Vec<u8>>) -> Input {
        let path = match path.as_ref() {
            path if path == Path::new("-") => Path::new(".").join(path),
            path => path.to_owned(),
        };
        let contents = Some(contents.into());
        Input { path, contents }
    }

    /// Its path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn is_in_memory(&self) -> bool {
        self.contents.is_some()
    }

    pub(super) fn text(&self, reading: &standards::SchemaOptions) -> Result<Source, InputError> {
        match &self.contents {
            Some(contents) => decode_unicode(&self.path, contents.clone()),
            None => read_text(&self.path, &reading.read),
        }
    }

    /// The options under which a reader finds this at its path.
    pub(super) fn placed_in<'a>(
        &self,
        reading: &'a standards::SchemaOptions,
    ) -> Cow<'a, standards::SchemaOptions> {
        let Some(contents) = &self.contents else {
            return Cow::Borrowed(reading);
        };
        let (mut files, mut reading) = (MemoryFiles::over(&reading.read.files), reading.clone());
        files.insert(&self.path, contents);
        reading.read.files = SharedFiles::new(files);
        Cow::Owned(reading)
    }
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Input {
        Input {
            path: path.as_ref().to_owned(),
            contents: None,
        }
    }
}
