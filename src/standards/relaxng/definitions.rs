//! Gathers the definitions of a grammar across its includes (sections 4.7 and 4.17).

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::Files;
use super::grammar::Place;
use super::syntax::{Component, DefineSyntax, Kind, Link, Node, Operator, breaks};
use crate::base::{InputError, InputLimits};

/// A definition, with the namespace that its file inherits.
pub(super) type Part<'f> = (&'f DefineSyntax, Arc<str>);

/// All the definitions of one name in one grammar, in order.
pub(super) struct Combined<'f> {
    pub(super) operator: Option<Operator>,
    pub(super) parts: Vec<Part<'f>>,
}

/// Follows links between files, within the limits.
pub(super) struct Linker<'f> {
    pub(super) files: &'f Files,
    pub(super) limits: &'f InputLimits,
    /// A file counts each time it is expanded, as it may be in many settings.
    pub(super) expansions: Cell<usize>,
}

impl<'f> Linker<'f> {
    /// The file that a link leads to, and the namespace that it inherits.
    pub(super) fn target(&self, link: &Link, place: Place, ns: &Arc<str>) -> (usize, Arc<str>) {
        (
            self.files.targets[place.file as usize][link.reference],
            Arc::clone(link.ns.as_ref().unwrap_or(ns)),
        )
    }

    pub(super) fn expand(&self, file: usize, place: Place) -> Result<&'f Node, InputError> {
        self.expansions.set(self.expansions.get() + 1);
        self.limits
            .check_included_files(self.expansions.get())
            .map_err(|problem| self.files.report(place, problem))?;
        Ok(&self.files.roots[file])
    }

    pub(super) fn combine(
        &self,
        components: &'f [Component],
        ns: &Arc<str>,
        depth: usize,
    ) -> Result<Vec<Combined<'f>>, InputError> {
        let mut all: Vec<Combined> = Vec::new();
        let mut indices = FxHashMap::default();
        let mut plain = FxHashMap::default();
        for (definition, ns) in self.gather(components, ns, depth)? {
            let index = *indices.entry(&definition.name).or_insert_with(|| {
                all.push(Combined {
                    operator: None,
                    parts: Vec::new(),
                });
                all.len() - 1
            });
            let combined = &mut all[index];
            let fault = match definition.combine {
                None => plain.insert(index, definition.place).map(|earlier: Place| {
                    let source = &self.files.sources[earlier.file as usize];
                    let (path, line) = (source.path().display(), source.position(earlier.offset as usize).line);
                    format!("is already defined at {path}:{line}, and neither definition combines with the other")
                }),
                Some(operator) => (*combined.operator.get_or_insert(operator) != operator)
                    .then(|| "is combined both by choice and by interleave".to_owned()),
            };
            if let Some(fault) = fault {
                return Err(self.files.report(
                    definition.place,
                    breaks("4.17", format!("`{}` {fault}", label(definition))),
                ));
            }
            combined.parts.push((definition, ns));
        }
        Ok(all)
    }

    fn gather(
        &self,
        components: &'f [Component],
        ns: &Arc<str>,
        depth: usize,
    ) -> Result<Vec<Part<'f>>, InputError> {
        let mut parts = Vec::new();
        for component in components {
            match component {
                Component::DefineSyntax(definition) => parts.push((definition, Arc::clone(ns))),
                Component::Include {
                    link,
                    overrides,
                    place,
                } => {
                    self.limits
                        .check_schema_nesting(depth)
                        .map_err(|problem| self.files.report(*place, problem))?;
                    let (file, inherited) = self.target(link, *place, ns);
                    let Kind::Grammar(included) = &self.expand(file, *place)?.kind else {
                        return Err(self
                            .files
                            .report(*place, breaks("4.7", "the included file is not a grammar")));
                    };
                    let included = self.gather(included, &inherited, depth + 1)?;
                    parts.extend(self.replace(included, self.gather(overrides, ns, depth)?)?);
                }
            }
        }
        Ok(parts)
    }

    fn replace(
        &self,
        mut included: Vec<Part<'f>>,
        overrides: Vec<Part<'f>>,
    ) -> Result<Vec<Part<'f>>, InputError> {
        let names = |parts: &[Part<'f>]| {
            parts
                .iter()
                .map(|part| &part.0.name)
                .collect::<FxHashSet<_>>()
        };
        let (present, replaced) = (names(&included), names(&overrides));
        if let Some((missing, _)) = overrides
            .iter()
            .find(|part| !present.contains(&part.0.name))
        {
            let message = format!(
                "the included grammar has no `{}` to override",
                label(missing)
            );
            return Err(self.files.report(missing.place, breaks("4.7", message)));
        }
        included.retain(|part| !replaced.contains(&part.0.name));
        included.extend(overrides);
        Ok(included)
    }
}

pub(super) fn label(definition: &DefineSyntax) -> &str {
    definition.name.as_deref().unwrap_or("start")
}
