//! Reads a schema's file and, once each, all the files that it refers to (sections 4.5 to 4.7).

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::grammar::Place;
use super::syntax::{File, Node, Reference, breaks};
use super::{compact, xml_syntax};
use crate::base::{InputError, Problem, Source};
use crate::standards::xml::resolve;
use crate::standards::xml::resolve::Resource;
use crate::standards::{ReadOptions, read_file, xml};

/// The files of a schema, its own first. A `Place` names one by its index.
#[derive(Default)]
pub(super) struct Files {
    pub(super) sources: Vec<Arc<Source>>,
    pub(super) roots: Vec<Node>,
    /// For each file, the file that each of its references leads to.
    pub(super) targets: Vec<Vec<usize>>,
    pub(super) has_schematron: bool,
}

struct Loader<'o> {
    options: &'o ReadOptions,
    /// A file can refer only to files in its own syntax.
    is_compact: bool,
    files: Files,
    known: FxHashMap<PathBuf, usize>,
    /// For each file, whether it is still waiting for those that it refers to.
    open: Vec<bool>,
}

pub(super) fn load(path: &Path, options: &ReadOptions) -> Result<Files, InputError> {
    let bytes = read_file(path, options).map_err(|problem| problem.in_file(path))?;
    let is_compact = path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("rnc"));
    let mut loader = Loader {
        options,
        is_compact,
        files: Files::default(),
        known: FxHashMap::default(),
        open: Vec::new(),
    };
    loader.add(
        &Resource {
            uri: resolve::file_uri(path)?,
            path: path.to_owned(),
        },
        bytes,
        0,
    )?;
    Ok(loader.files)
}

impl Loader<'_> {
    fn add(
        &mut self,
        resource: &Resource,
        bytes: Vec<u8>,
        depth: usize,
    ) -> Result<usize, InputError> {
        let index = self.files.sources.len();
        let (
            source,
            File {
                root,
                references,
                has_schematron,
            },
        ) = self.parse(resource, bytes, index as u32)?;
        self.files.sources.push(source);
        self.files.roots.push(root);
        self.files.has_schematron |= has_schematron;
        self.files.targets.push(Vec::new());
        self.known.insert(resource.identity(self.options), index);
        self.open.push(true);
        for reference in &references {
            let target = self.follow(reference, depth + 1)?;
            self.files.targets[index].push(target);
        }
        self.open[index] = false;
        Ok(index)
    }

    fn parse(
        &self,
        resource: &Resource,
        bytes: Vec<u8>,
        index: u32,
    ) -> Result<(Arc<Source>, File), InputError> {
        let limits = &self.options.limits;
        if self.is_compact {
            let source = crate::base::decode_unicode(&resource.path, bytes)?;
            let file = compact::parse(&source, &resource.uri, index, limits)?;
            Ok((Arc::new(source), file))
        } else {
            let document = xml::parse(&resource.path, bytes, self.options)?;
            Ok((
                Arc::clone(document.source()),
                xml_syntax::parse(&document, index, limits)?,
            ))
        }
    }

    fn follow(
        &mut self,
        Reference { base, href, place }: &Reference,
        depth: usize,
    ) -> Result<usize, InputError> {
        let limits = &self.options.limits;
        let report = |problem| self.files.report(*place, problem);
        let resource = resolve::uri(base, href, self.options).map_err(report)?;
        match self.known.get(&resource.identity(self.options)) {
            Some(&index) if self.open[index] => Err(report(breaks(
                "4.6 or 4.7",
                format!("\"{href}\" leads back to this file, in a loop"),
            ))),
            Some(&index) => Ok(index),
            None => {
                limits
                    .check_included_files(self.known.len())
                    .and(limits.check_schema_nesting(depth))
                    .map_err(report)?;
                let bytes = resource.read(self.options).map_err(report)?;
                self.add(&resource, bytes, depth)
            }
        }
    }
}

impl Files {
    pub(super) fn report(&self, place: Place, problem: Problem) -> InputError {
        place.report(&self.sources, problem)
    }
}
