//! A reader for XML 1.0 with namespaces that does not validate.
//!
//! It has a scanner of its own because the tokenizer crates stop short of the DTD, where most of the
//! work is. `quick-xml` hands the DOCTYPE over unparsed and checks neither names nor characters;
//! `xmlparser` skips attribute lists and refuses parameter entities; `roxmltree`, built on it, drops
//! default attributes and unparsed entities. The DTD needs names, literals and references scanned
//! anyway, and tags add little to that.

mod charsets;
mod content;
mod cursor;
mod declarations;
mod decode;
mod document;
mod dtd;
mod entities;
mod files;
mod namespaces;
pub(crate) mod places;
pub(crate) mod resolve;
pub(crate) mod sample;
#[cfg(test)]
mod tests;
pub(crate) mod vary;
mod xinclude;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use flate2::read::MultiGzDecoder;

pub(crate) use crate::base::decode::is_text_character as is_xml_char;
pub(crate) use cursor::describe_next;
pub(crate) use document::{Attribute, Child, Document, Element, ElementId};
pub(crate) use namespaces::{Name, ScopeId, XML_NAMESPACE};
pub(crate) use xinclude::Inclusion;

use super::{ReadOptions, read_file, read_input};
use crate::base::{InputError, InputLimits, Problem};
use cursor::Cursor;
use decode::{Decoded, Role};

const SCHEMATRON_NAMESPACES: [&str; 2] = [
    "http://purl.oclc.org/dsdl/schematron",
    "http://www.ascc.net/xml/schematron",
];
pub(crate) const SCHEMATRON_NOTE: &str =
    "the schema has embedded Schematron rules, which Gentzen does not run";
const UNREAD_DTD: &str = "an external DTD was not read, so no default attribute comes from it; \
                          pass --allow-external-entities to read it";
const REMOTE_DTD: &str = "an external DTD is not a local file, so no default attribute comes from it; \
                          pass --catalog FILE to map it to one";

/// Whether an element of this name is one of Schematron's assertions.
pub(crate) fn is_schematron(namespace: &str, local: &str) -> bool {
    matches!(local, "assert" | "report") && SCHEMATRON_NAMESPACES.contains(&namespace)
}

/// Reads a document that the user names, with what it includes if the options say so.
pub(crate) fn read_instance(path: &Path, options: &ReadOptions) -> Result<Document, InputError> {
    xinclude::process(parse(path, read_input(path, options)?, options)?, options)
}

/// Reads the document in a file.
pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<Document, InputError> {
    let bytes = read_file(path, options).map_err(|problem| problem.in_file(path))?;
    parse(path, bytes, options)
}

/// Reads a document from its bytes. `path` names it in messages and is the base of its references.
pub(crate) fn parse(
    path: &Path,
    bytes: Vec<u8>,
    options: &ReadOptions,
) -> Result<Document, InputError> {
    let bytes = unpack(bytes, &options.limits).map_err(|problem| problem.in_file(path))?;
    if bytes.is_empty() {
        return Err(InputError::new(path, "the file is empty"));
    }
    let uri = resolve::file_uri(path)?;
    let Decoded {
        source,
        body,
        standalone,
    } = decode::decode_xml(path, bytes, Role::Document)?;
    let source = Arc::new(source);
    let mut cursor = Cursor {
        text: source.text(),
        offset: body,
    };
    let skip_misc = |cursor: &mut Cursor| {
        (cursor.skip_misc()).map_err(|problem| source.report_at(cursor.offset, *problem))
    };
    skip_misc(&mut cursor)?;
    let dtd = dtd::read(&source, &mut cursor, &uri, standalone, options)?;
    skip_misc(&mut cursor)?;
    let (tables, names, files) = content::read(&source, cursor, &dtd)?;
    let note = match options.allow_external_entities {
        true => REMOTE_DTD,
        false => UNREAD_DTD,
    };
    let notes = dtd.entities.has_unread_file.then_some(note);
    let unparsed = dtd
        .entities
        .general
        .into_iter()
        .filter(|(_, entity)| entity.unparsed);
    Ok(Document {
        files,
        uri,
        tables,
        names,
        unparsed_entities: unparsed.map(|(name, _)| name).collect(),
        id_attributes: dtd.id_attributes,
        notes: notes.into_iter().collect(),
    })
}

/// The bytes, or what they hold if they are compressed by gzip, within the limit on size.
fn unpack(mut bytes: Vec<u8>, limits: &InputLimits) -> Result<Vec<u8>, Problem> {
    if bytes.starts_with(b"\x1F\x8B") {
        let packed = std::mem::take(&mut bytes);
        let most = (limits.file_size as u64).saturating_add(1);
        let read = MultiGzDecoder::new(&packed[..])
            .take(most)
            .read_to_end(&mut bytes);
        read.map_err(|error| format!("the file is compressed by gzip, but damaged: {error}"))?;
    }
    limits.check_file_size(bytes.len()).map(|()| bytes)
}
