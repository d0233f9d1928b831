//! Absolute URIs, resolved by RFC 3986.

use std::fmt;
use std::path::{Path, PathBuf};

use oxiri::{Iri, IriRef};
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, percent_encode};

use crate::base::{InputError, Problem};

/// What XML has a processor escape in a reference (XML 1.0, 4.2.2), besides all that is not ASCII.
const ESCAPED: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');
const ESCAPED_IN_PATH: &AsciiSet = &ESCAPED.add(b'%').add(b'?').add(b'#').add(b'[').add(b']');

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Uri(Iri<String>);

pub(super) fn escape(reference: &str) -> String {
    percent_encode(reference.as_bytes(), ESCAPED).to_string()
}

/// The `file:` URI of a path.
pub(crate) fn file_uri(path: &Path) -> Result<Uri, InputError> {
    let uri = crate::base::absolute(path).ok().and_then(|path| {
        let bytes = path.as_os_str().as_encoded_bytes();
        let steps = bytes.split(|&byte| std::path::is_separator(byte.into()));
        let steps = steps.filter(|step| !step.is_empty());
        let steps = steps.map(|step| format!("/{}", percent_encode(step, ESCAPED_IN_PATH)));
        let root = Uri(Iri::parse("file:///".to_owned()).ok()?);
        root.join(&String::from_iter(steps)).ok()
    });
    uri.ok_or_else(|| InputError::new(path, "this path has no absolute form"))
}

impl Uri {
    pub(crate) fn as_str(&self) -> &str {
        self.0.as_str()
    }

    /// What `reference` stands for, with this as its base.
    pub(crate) fn join(&self, reference: &str) -> Result<Uri, Problem> {
        let faulty = |error| format!("\"{reference}\" is not a URI reference: {error}");
        let parsed = IriRef::parse(escape(reference)).map_err(faulty)?;
        Ok(Uri(self.0.resolve(&parsed).map_err(faulty)?))
    }

    /// A short reference that leads from this base to `target`.
    pub(crate) fn reference_to(&self, target: &Uri) -> String {
        let (base, full) = (self.as_str(), target.as_str());
        let shared = (base.bytes().zip(full.bytes()))
            .take_while(|(a, b)| a == b)
            .count();
        let folder = base[..shared].rfind('/').map_or(0, |slash| slash + 1);
        let relative = "../".repeat(base[folder..].matches('/').count()) + &full[folder..];
        match self.join(&relative) {
            Ok(reached) if reached == *target => relative,
            _ => full.to_owned(),
        }
    }

    /// The file on this machine that it names, if it names one.
    pub(crate) fn path(&self) -> Option<PathBuf> {
        let host = self.0.authority().unwrap_or_default();
        let is_local = self.0.scheme().eq_ignore_ascii_case("file")
            && (host.is_empty() || host.eq_ignore_ascii_case("localhost"))
            && self.0.path().starts_with('/');
        is_local.then(|| native_path(percent_decode_str(self.0.path()).collect()))
    }
}

#[cfg(unix)]
fn native_path(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

/// A drive's letter stands after the first slash.
#[cfg(not(unix))]
fn native_path(bytes: Vec<u8>) -> PathBuf {
    let start = usize::from(bytes.get(2) == Some(&b':'));
    String::from_utf8_lossy(&bytes[start..]).into_owned().into()
}

impl fmt::Display for Uri {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.as_str())
    }
}
