//! A reader for XML 1.0 with namespaces that does not validate.
//!
//! It has a scanner of its own because the tokenizer crates stop short of the DTD, where most of the
//! work is. `quick-xml` hands the DOCTYPE over unparsed and checks neither names nor characters;
//! `xmlparser` skips attribute lists and refuses parameter entities; `roxmltree`, built on it, drops
//! default attributes and unparsed entities. The DTD needs names, literals and references scanned
//! anyway, and tags add little to that.

mod content;
mod cursor;
mod declarations;
mod decode;
mod document;
mod dtd;
mod entities;
mod namespaces;
pub(crate) mod places;
pub(crate) mod resolve;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use url::Url;

pub(crate) use crate::base::decode::is_text_character as is_xml_char;
pub(crate) use cursor::describe_next;
pub(crate) use document::{Attribute, Child, Document, Element, ElementId};
pub(crate) use namespaces::{Name, ScopeId, XML_NAMESPACE};

use super::{ReadOptions, read_file};
use crate::base::InputError;
use cursor::{Cursor, Scan};
use decode::{Decoded, Role};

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
    options
        .limits
        .check_file_size(bytes.len())
        .map_err(|problem| problem.in_file(path))?;
    if bytes.is_empty() {
        return Err(InputError::new(path, "the file is empty"));
    }
    let url = resolve::file_url(path)?;
    let Decoded {
        source,
        body,
        standalone,
    } = decode::decode_xml(path, bytes, Role::Document)?;
    let mut cursor = Cursor {
        text: source.text(),
        offset: body,
    };
    let dtd = prolog(&mut cursor, &url, standalone, options)
        .map_err(|problem| source.report_at(cursor.offset, *problem))?;
    let (tables, names) = content::read(&source, cursor, &dtd)?;
    let unparsed = dtd
        .entities
        .general
        .into_iter()
        .filter(|(_, entity)| entity.unparsed);
    Ok(Document {
        source: Arc::new(source),
        url,
        tables,
        names,
        unparsed_entities: unparsed.map(|(name, _)| name).collect(),
    })
}

fn prolog<'o>(
    cursor: &mut Cursor,
    url: &Url,
    standalone: bool,
    options: &'o ReadOptions,
) -> Scan<dtd::Dtd<'o>> {
    cursor.skip_misc()?;
    let dtd = dtd::read(cursor, url, standalone, options)?;
    cursor.skip_misc()?;
    Ok(dtd)
}
