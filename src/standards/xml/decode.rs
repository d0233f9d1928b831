//! Bytes to text: byte order marks, the XML declaration and the encoding that it names.

use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::charsets::LegacyCharset;
use super::cursor::{Cursor, Scan, fail};
use crate::base::decode::{Charset, checked_source, decode_marked, family, take_signature};
use crate::base::{InputError, InputErrorKind, Problem, Source};

/// A document starts with an XML declaration, an external entity with a text declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Document,
    Entity,
}

/// A decoded file.
#[derive(Debug)]
pub(super) struct Decoded {
    pub(super) source: Source,
    /// The offset after the declaration.
    pub(super) body: usize,
    pub(super) standalone: bool,
}

#[derive(Default)]
struct Declaration<'a> {
    encoding: Option<&'a str>,
    standalone: bool,
}

/// Decodes an XML file as its first bytes and its declaration say.
pub(super) fn decode_xml(
    path: &Path,
    mut bytes: Vec<u8>,
    role: Role,
) -> Result<Decoded, InputError> {
    if bytes.starts_with(b"\x4C\x6F\xA7\x94") {
        let problem = Problem::new(
            InputErrorKind::Unsupported,
            "EBCDIC encodings are not supported",
        );
        return Err(problem.in_file(path));
    }
    let marked = take_signature(&mut bytes);
    let label = marked.is_none().then(|| declared_label(&bytes)).flatten();
    let source = decode_as(path, bytes, marked, label.as_deref())?;
    let mut cursor = Cursor::new(source.text());
    let declaration = declaration(&mut cursor, role)
        .map_err(|problem| source.report_at(cursor.offset, *problem))?;
    if let (Some(actual), Some(label)) = (marked, declaration.encoding)
        && let Some(actual) = mismatch(label, actual)
    {
        return Err(source.report(0..cursor.offset, contradiction(label, &actual)));
    }
    let (body, standalone) = (cursor.offset, declaration.standalone);
    Ok(Decoded {
        source,
        body,
        standalone,
    })
}

/// Decodes a file that has no declaration, and may be said to be in some encoding.
pub(super) fn decode_text(
    path: &Path,
    mut bytes: Vec<u8>,
    label: Option<&str>,
) -> Result<Source, InputError> {
    let is_unicode = label.is_none_or(|label| unicode_family(label).is_some());
    let marked = is_unicode.then(|| take_signature(&mut bytes)).flatten();
    decode_as(path, bytes, marked, label)
}

fn decode_as(
    path: &Path,
    bytes: Vec<u8>,
    marked: Option<Charset>,
    label: Option<&str>,
) -> Result<Source, InputError> {
    let Some(label) = label.filter(|_| marked.is_none()) else {
        return decode_marked(path, bytes, marked);
    };
    let name = format!("{label}, the encoding that the file declares");
    let text = match (unicode_family(label), LegacyCharset::named(label)) {
        (Some("UTF-8"), _) => crate::base::decode::decode_utf8(bytes),
        (None, Some(charset)) if !charset.is_wide() => charset.decode(&bytes),
        (None, None) => {
            let message = format!("the encoding {label} is not supported");
            let problem = Problem::new(InputErrorKind::Unsupported, message);
            return Err(problem.with_help("save the file as UTF-8").in_file(path));
        }
        _ => return Err(contradiction(label, "in an 8-bit encoding").in_file(path)),
    };
    checked_source(path, text, &name)
}

/// What the bytes are, if that is not what `label` says.
fn mismatch(label: &str, actual: Charset) -> Option<String> {
    let order = match actual {
        Charset::Utf32 { big_endian: true } => "BE",
        Charset::Utf32 { big_endian: false } => "LE",
        Charset::Other(encoding) if encoding == UTF_16BE => "BE",
        Charset::Other(encoding) if encoding == UTF_16LE => "LE",
        Charset::Other(_) => "",
    };
    let upper = label.to_ascii_uppercase();
    match unicode_family(label) == Some(family(actual)) {
        true if upper.ends_with(order) || !upper.ends_with("BE") && !upper.ends_with("LE") => None,
        true => Some(format!("{}{order}", family(actual))),
        false => Some(family(actual).to_owned()),
    }
}

fn unicode_family(label: &str) -> Option<&'static str> {
    match label.to_ascii_uppercase().replace(['-', '_'], "").as_str() {
        "UTF8" => Some("UTF-8"),
        "UTF16" | "UTF16LE" | "UTF16BE" | "UCS2" | "ISO10646UCS2" | "UNICODE" => Some("UTF-16"),
        "UTF32" | "UTF32LE" | "UTF32BE" | "UCS4" | "ISO10646UCS4" => Some("UTF-32"),
        _ => None,
    }
}

fn contradiction(label: &str, actual: &str) -> Problem {
    Problem::unusable(format!(
        "the file declares the encoding {label}, but its bytes are {actual}"
    ))
    .with_help("correct the declaration, or save the file in the encoding that it declares")
}

/// The encoding named by a declaration in ASCII. A faulty declaration is reported once the file is decoded.
fn declared_label(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..=memchr::memchr(b'>', bytes)?]);
    let read = |role| declaration(&mut Cursor::new(&head), role).ok();
    let declaration = read(Role::Document).or_else(|| read(Role::Entity))?;
    declaration.encoding.map(str::to_owned)
}

fn declaration<'a>(cursor: &mut Cursor<'a>, role: Role) -> Scan<Declaration<'a>> {
    let after = cursor.rest().strip_prefix("<?xml");
    if !after.is_some_and(|rest| rest.starts_with([' ', '\t', '\n', '\r'])) {
        return Ok(Declaration::default());
    }
    cursor.expect("<?xml")?;
    let version = pseudo_attribute(cursor, "version", |value| {
        let minor = value.strip_prefix("1.").unwrap_or("");
        !minor.is_empty() && minor.bytes().all(|b| b.is_ascii_digit())
    })?;
    let encoding = pseudo_attribute(cursor, "encoding", |value| {
        value.starts_with(|c: char| c.is_ascii_alphabetic())
            && value
                .bytes()
                .all(|b| b.is_ascii_alphanumeric() || b"._-".contains(&b))
    })?;
    let standalone = match role {
        Role::Document if version.is_none() => {
            return fail("the XML declaration must start with a version");
        }
        Role::Entity if encoding.is_none() => {
            return fail("the declaration of an external entity must name an encoding");
        }
        Role::Document => {
            pseudo_attribute(cursor, "standalone", |value| matches!(value, "yes" | "no"))?
        }
        Role::Entity => None,
    };
    cursor.skip_space();
    cursor.expect("?>")?;
    let standalone = standalone == Some("yes");
    Ok(Declaration {
        encoding,
        standalone,
    })
}

fn pseudo_attribute<'a>(
    cursor: &mut Cursor<'a>,
    name: &str,
    valid: fn(&str) -> bool,
) -> Scan<Option<&'a str>> {
    let start = cursor.offset;
    if !(cursor.skip_space() && cursor.eat(name)) {
        cursor.offset = start;
        return Ok(None);
    }
    cursor.equals()?;
    let start = cursor.offset;
    let value = cursor.quoted()?;
    if !valid(value) {
        return cursor.fail_at(
            start,
            format!("\"{value}\" is not allowed for `{name}` in the XML declaration"),
        );
    }
    Ok(Some(value))
}
