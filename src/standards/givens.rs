//! The files of `--with` and `--let`, which may be a standard's or in a set's own notation.

use std::path::Path;
use std::sync::Arc;

use super::relaxng::data_model::DataModel;
use super::{STANDARDS, SchemaOptions, find, read_input, read_text, xml};
use crate::base::{InputError, Source, decode_unicode};
use crate::language::{Fact, RuleSet};
use crate::logic::term::Term;

/// The facts of a schema or of a file in the set's notation, and the files that they came from.
pub(crate) fn read_facts(
    set: &mut RuleSet,
    path: &Path,
    options: &SchemaOptions,
) -> Result<(Vec<Fact>, Vec<Arc<Source>>), InputError> {
    if let Some(standard) = find(path, &options.read.files) {
        let schema = standard.read_schema(set, path, options)?;
        return Ok((schema.facts().to_vec(), schema.sources().to_vec()));
    }
    let source = Arc::new(read_text(path, &options.read)?);
    Ok((set.read_facts(&source)?, vec![source]))
}

/// The terms that a file can be read as: in the set's notation, or else as XML if it looks like that.
pub(crate) fn read_terms(
    set: &mut RuleSet,
    path: &Path,
    options: &SchemaOptions,
) -> Result<(Vec<Term>, Arc<Source>), InputError> {
    let bytes = read_input(path, &options.read)?;
    if path
        .extension()
        .is_none_or(|extension| !extension.eq_ignore_ascii_case("xml"))
    {
        let as_notation = decode_unicode(path, bytes.clone())
            .and_then(|source| Ok((set.read_terms(&source)?, Arc::new(source))));
        if as_notation.is_ok() || bytes.iter().find(|byte| byte.is_ascii_graphic()) != Some(&b'<') {
            return as_notation;
        }
    }
    let document = xml::parse(path, bytes, &options.read)?;
    let mut readings = STANDARDS
        .iter()
        .filter_map(|it| it.read_root(set, &document));
    let root = match readings.next() {
        Some(root) => root?,
        None => DataModel::of(set)?.elements(&mut set.store, &document)[0],
    };
    Ok((vec![root], document.source().clone()))
}
