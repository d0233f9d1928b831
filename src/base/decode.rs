//! Bytes to text.

use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{InputError, InputErrorKind, Problem, Source};

/// Offsets have 32 bits, and the upper half of their range is for unescaped text.
pub(crate) const MOST_BYTES: usize = i32::MAX as usize;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Charset {
    Utf32 { big_endian: bool },
    Other(&'static Encoding),
}

/// Decodes a file that has no declaration: UTF-8, unless its first bytes show UTF-16 or UTF-32.
pub(crate) fn decode_unicode(path: &Path, mut bytes: Vec<u8>) -> Result<Source, InputError> {
    let marked = take_signature(&mut bytes);
    decode_marked(path, bytes, marked)
}

pub(crate) fn decode_marked(
    path: &Path,
    bytes: Vec<u8>,
    marked: Option<Charset>,
) -> Result<Source, InputError> {
    match marked {
        Some(charset) => {
            let name = format!("{}, the encoding that the file starts in", family(charset));
            checked_source(path, transcode(bytes, charset), &name)
        }
        None => checked_source(
            path,
            decode_utf8(bytes),
            "UTF-8, and the file declares no other encoding",
        ),
    }
}

/// The encoding that a byte order mark or a wide first character shows. Removes the mark.
pub(crate) fn take_signature(bytes: &mut Vec<u8>) -> Option<Charset> {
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

pub(crate) fn family(marked: Charset) -> &'static str {
    match marked {
        Charset::Utf32 { .. } => "UTF-32",
        Charset::Other(encoding) if encoding != UTF_8 => "UTF-16",
        _ => "UTF-8",
    }
}

/// The source of a decoded text, or the error after what could be decoded in the encoding `name`.
pub(crate) fn checked_source(
    path: &Path,
    decoded: Result<String, String>,
    name: &str,
) -> Result<Source, InputError> {
    let source = match decoded {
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
        Charset::Other(encoding) if encoding == UTF_8 => decode_utf8(bytes),
        Charset::Other(encoding) => decode_by(encoding, &bytes),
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

pub(crate) fn decode_utf8(bytes: Vec<u8>) -> Result<String, String> {
    String::from_utf8(bytes).map_err(|error| {
        String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()]).into_owned()
    })
}

pub(crate) fn decode_by(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or(0));
    match decoder
        .decode_to_string_without_replacement(bytes, &mut text, true)
        .0
    {
        DecoderResult::InputEmpty => Ok(text),
        _ => Err(text),
    }
}

pub(crate) fn collect(characters: impl Iterator<Item = Option<char>>) -> Result<String, String> {
    let mut text = String::with_capacity(characters.size_hint().0);
    for character in characters {
        match character {
            Some(character) => text.push(character),
            None => return Err(text),
        }
    }
    Ok(text)
}

/// Whether `c` may stand in a text file. These are also the characters that XML allows.
pub(crate) fn is_text_character(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Refuses the characters that are no text, in one pass that the compiler vectorizes.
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
            if let Some(c) = text[offset..]
                .chars()
                .next()
                .filter(|&c| !is_text_character(c))
            {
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
