//! A document's hints at its schemas: `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::XSI_NAMESPACES;
use crate::standards::ReadOptions;
use crate::standards::datatypes::names::tokens;
use crate::standards::xml::{Document, Name, resolve};

/// For each namespace that is hinted at and is not `known`, the local file, if there is one.
/// The first hint for a namespace counts.
pub(super) fn hinted(
    document: &Document,
    known: &BTreeSet<Arc<str>>,
    options: &ReadOptions,
) -> Vec<Option<PathBuf>> {
    let is_hint = |name: &Name| {
        matches!(&*name.local, "schemaLocation" | "noNamespaceSchemaLocation")
            && XSI_NAMESPACES.contains(&&*name.namespace)
    };
    let are_hints = Vec::from_iter(document.names().iter().map(is_hint));
    let (mut files, mut seen) = (Vec::new(), BTreeSet::new());
    if !are_hints.contains(&true) {
        return files;
    }
    for element in document.elements() {
        for attribute in element
            .attributes()
            .filter(|it| are_hints[it.name_id().0 as usize])
        {
            let words = match &*attribute.name().local {
                "schemaLocation" => Vec::from_iter(tokens(attribute.value())),
                _ => vec!["", attribute.value().trim_ascii()],
            };
            for pair in words.chunks_exact(2) {
                let (namespace, location) = (pair[0], pair[1]);
                if !known.contains(namespace) && seen.insert(namespace) {
                    let base = element.base_uri().ok();
                    let located = base.and_then(|base| resolve::uri(&base, location, options).ok());
                    let found = located
                        .into_iter()
                        .chain(resolve::by_catalog(namespace, options));
                    files.push(
                        found
                            .map(|it| it.path)
                            .find(|path| options.files.is_file(path)),
                    );
                }
            }
        }
    }
    files
}
