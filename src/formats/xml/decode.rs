//! Bytes to text: byte order marks, the XML declaration and the encoding that it names.

use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::cursor::{Cursor, Scan, fail};
use crate::formats::{InputError, InputErrorKind, Problem, Source};

/// Offsets have 32 bits, and the upper half of their range is for unescaped text.
pub(super) const MOST_BYTES: usize = i32::MAX as usize;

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

#[derive(Clone, Copy, PartialEq)]
enum Charset {
    Ascii,
    /// A part of ISO 8859. The web reads some of them as Windows code pages, which differ from 0x80 to 0x9F.
    Iso8859(&'static Encoding),
    Utf32 {
        big_endian: bool,
    },
    Other(&'static Encoding),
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

/// Decodes a file that has no declaration: UTF-8, unless its first bytes show UTF-16 or UTF-32.
pub(crate) fn decode_unicode(path: &Path, mut bytes: Vec<u8>) -> Result<Source, InputError> {
    let marked = take_signature(&mut bytes);
    decode_marked(path, bytes, marked)
}

fn decode_marked(
    path: &Path,
    bytes: Vec<u8>,
    marked: Option<Charset>,
) -> Result<Source, InputError> {
    match marked {
        Some(charset) => {
            let name = format!("{}, the encoding that the file starts in", family(charset));
            decode(path, bytes, charset, &name)
        }
        None => decode(
            path,
            bytes,
            Charset::Other(UTF_8),
            "UTF-8, and the file declares no other encoding",
        ),
    }
}

/// The encoding that a byte order mark or a wide first character shows. Removes the mark.
fn take_signature(bytes: &mut Vec<u8>) -> Option<Charset> {
    let (charset, mark) = match bytes.as_slice() {
        [0, 0, 0xFE, 0xFF, ..] => (Charset::Utf32 { big_endian: true }, 4),
        [0xFF, 0xFE, 0, 0, ..] => (Charset::Utf32 { big_endian: false }, 4),
        [0xEF, 0xBB, 0xBF, ..] => (Charset::Other(UTF_8), 3),
        [0xFE, 0xFF, ..] => (Charset::Other(UTF_16BE), 2),
        [0xFF, 0xFE, ..] => (Charset::Other(UTF_16LE), 2),
        [0, 0, 0, b'<', ..] => (Charset::Utf32 { big_endian: true }, 0),
        [b'<', 0, 0, 0, ..] => (Charset::Utf32 { big_endian: false }, 0),
        [0, 9..=126, 0, 9..=126, ..] => (Charset::Other(UTF_16BE), 0),
        [9..=126, 0, 9..=126, 0, ..] => (Charset::Other(UTF_16LE), 0),
        _ => return None,
    };
    bytes.drain(..mark);
    Some(charset)
}

fn family(marked: Charset) -> &'static str {
    match marked {
        Charset::Utf32 { .. } => "UTF-32",
        Charset::Other(encoding) if encoding != UTF_8 => "UTF-16",
        _ => "UTF-8",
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

fn decode(path: &Path, bytes: Vec<u8>, charset: Charset, name: &str) -> Result<Source, InputError> {
    let source = match transcode(bytes, charset) {
        Ok(text) => Source::new(path, text),
        Err(before) => {
            let source = Source::new(path, before);
            check_characters(&source)?;
            let problem = Problem::unusable(format!("the bytes here are not {name}")).with_help(
                "save the file as UTF-8 or, if it is XML, declare the encoding that it is in",
            );
            return Err(source.report_at(source.text().len(), problem));
        }
    };
    if source.text().len() > MOST_BYTES {
        return Err(Problem::new(
            InputErrorKind::Limit,
            "a file can hold at most 2 GiB of text",
        )
        .in_file(path));
    }
    check_characters(&source)?;
    Ok(source)
}

/// The text, or else the text before the first malformed bytes.
fn transcode(bytes: Vec<u8>, charset: Charset) -> Result<String, String> {
    match charset {
        Charset::Other(encoding) if encoding == UTF_8 => {
            String::from_utf8(bytes).map_err(|error| {
                String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()])
                    .into_owned()
            })
        }
        Charset::Other(encoding) => {
            let mut decoder = encoding.new_decoder_without_bom_handling();
            let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
            let mut text = String::with_capacity(room.unwrap_or(0));
            match decoder
                .decode_to_string_without_replacement(&bytes, &mut text, true)
                .0
            {
                DecoderResult::InputEmpty => Ok(text),
                _ => Err(text),
            }
        }
        Charset::Ascii => collect(
            bytes
                .iter()
                .map(|&byte| byte.is_ascii().then_some(byte.into())),
        ),
        Charset::Iso8859(encoding) => {
            let character = |byte: u8| match byte {
                ..0xA0 => Some(char::from(byte)),
                _ => encoding
                    .decode_without_bom_handling_and_without_replacement(&[byte])?
                    .chars()
                    .next(),
            };
            let table: Vec<_> = (0..=u8::MAX).map(character).collect();
            collect(bytes.iter().map(|&byte| table[usize::from(byte)]))
        }
        Charset::Utf32 { big_endian } => {
            let number = if big_endian {
                u32::from_be_bytes
            } else {
                u32::from_le_bytes
            };
            collect(
                bytes
                    .chunks(4)
                    .map(|unit| char::from_u32(number(unit.try_into().ok()?))),
            )
        }
    }
}

fn collect(characters: impl Iterator<Item = Option<char>>) -> Result<String, String> {
    let mut text = String::with_capacity(characters.size_hint().0);
    for character in characters {
        match character {
            Some(character) => text.push(character),
            None => return Err(text),
        }
    }
    Ok(text)
}

/// The production `Char`.
pub(crate) fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Refuses the characters that XML excludes, in one pass that the compiler vectorizes.
fn check_characters(source: &Source) -> Result<(), InputError> {
    const BLOCK: usize = 128;
    let text = source.text();
    let suspect = |b: u8| (b < 0x20) & (b != b'\n') & (b != b'\t') | (b == 0xEF);
    for (index, block) in text.as_bytes().chunks(BLOCK).enumerate() {
        if !block.iter().fold(false, |any, &byte| any | suspect(byte)) {
            continue;
        }
        for offset in (index * BLOCK..)
            .zip(block)
            .filter(|&(_, &byte)| suspect(byte))
            .map(|(at, _)| at)
        {
            if let Some(c) = text[offset..].chars().next().filter(|&c| !is_xml_char(c)) {
                let binary = if c == '\0' {
                    "; this looks like a binary file"
                } else {
                    ""
                };
                let message = format!(
                    "the character U+{:04X} is not allowed in this kind of file{binary}",
                    u32::from(c)
                );
                return Err(source.report_at(offset, message));
            }
        }
    }
    Ok(())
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
