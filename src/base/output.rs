//! Writing files.

use std::io::{BufWriter, Write};
use std::path::Path;

use super::InputError;

/// Makes a folder, with those above it, unless it is there.
pub(crate) fn make_folder(folder: &Path) -> Result<(), InputError> {
    std::fs::create_dir_all(folder)
        .map_err(|error| InputError::new(folder, format!("the folder can't be made: {error}")))
}

/// Writes a file whole or not at all: a finished temporary file takes its place.
pub(crate) fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<(), InputError> {
    let attempt = || {
        // A link is written through, and a device or a pipe is written to.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = target.metadata().ok();
        if existing
            .as_ref()
            .is_some_and(|existing| !existing.is_file())
        {
            let mut out = BufWriter::new(std::fs::File::options().write(true).open(path)?);
            return write(&mut out).and_then(|()| out.flush());
        }
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        let create = |path: &Path| std::fs::File::create_new(path);
        let temporary =
            tempfile::Builder::new().make_in(folder.unwrap_or(Path::new(".")), create)?;
        if let Some(existing) = existing {
            temporary
                .as_file()
                .set_permissions(existing.permissions())?;
        }
        let mut out = BufWriter::new(temporary);
        write(&mut out)?;
        out.into_inner()?.persist(target)?;
        Ok(())
    };
    attempt().map_err(|error| {
        let reason = match error.kind() {
            std::io::ErrorKind::NotFound => "there is no such folder".to_owned(),
            kind => kind.to_string(),
        };
        InputError::new(path, format!("the file can't be written: {reason}"))
    })
}
