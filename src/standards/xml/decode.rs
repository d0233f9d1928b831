//! Bytes to text: byte order marks, the XML declaration and the encoding that it names.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use super::cursor::{Cursor, Scan, fail};
use crate::base::decode::{Charset, decode, decode_marked, family, take_signature};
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
    let source = match (marked, label) {
        (None, Some(label)) => {
            let charset = charset_of(&label).map_err(|problem| problem.in_file(path))?;
            decode(
                path,
                bytes,
                charset,
                &format!("{label}, the encoding that the file declares"),
            )?
        }
        _ => decode_marked(path, bytes, marked)?,
    };
    let mut cursor = Cursor::new(source.text());
    let declaration = declaration(&mut cursor, role)
        .map_err(|problem| source.report_at(cursor.offset, *problem))?;
    if let (Some(actual), Some(label)) = (marked.map(family), declaration.encoding)
        && unicode_family(label) != Some(actual)
    {
        return Err(source.report(0..cursor.offset, contradiction(label, actual)));
    }
    let (body, standalone) = (cursor.offset, declaration.standalone);
    Ok(Decoded {
        source,
        body,
        standalone,
    })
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

fn charset_of(label: &str) -> Result<Charset, Problem> {
    match unicode_family(label) {
        Some("UTF-8") => return Ok(Charset::Other(UTF_8)),
        Some(_) => return Err(contradiction(label, "in an 8-bit encoding")),
        None => {}
    }
    let lower = label.to_ascii_lowercase();
    let known = match lower.as_str() {
        "us-ascii" | "ascii" | "ansi_x3.4-1968" | "iso646-us" | "us" | "csascii" => {
            return Ok(Charset::Ascii);
        }
        "latin-1" => "latin1",
        "latin-9" | "latin9" => "iso-8859-15",
        "cp932" | "shift-jis" => "shift_jis",
        "cp936" | "windows-936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "macroman" => "macintosh",
        other => other,
    };
    let Some(encoding) = Encoding::for_label_no_replacement(known.as_bytes()) else {
        let message = format!("the encoding {label} is not supported");
        return Err(
            Problem::new(InputErrorKind::Unsupported, message).with_help("save the file as UTF-8")
        );
    };
    if encoding.output_encoding() != encoding {
        return Err(contradiction(label, "in an 8-bit encoding"));
    }
    let code_page = encoding.name().strip_prefix("windows-");
    Ok(match code_page {
        Some(number) if !known.ends_with(number) => Charset::Iso8859(encoding),
        _ => Charset::Other(encoding),
    })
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
