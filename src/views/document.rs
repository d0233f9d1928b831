//! The parts of the document that a derivation is about. Equal parts are one term, so a term's part is
//! looked for within a part that is known.

use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::base::Source;
use crate::logic::term::Term;
use crate::search::explain::Region;

/// A position in [`Document::parts`].
pub(super) type PartId = usize;

#[derive(Default)]
pub(super) struct Document<'a> {
    /// Each before those that it holds.
    pub(super) parts: Vec<Region<'a>>,
    /// For each part, the first after it that it does not hold.
    ends: Vec<PartId>,
    /// Every part by its term, and by its parent and its term. Both are sorted.
    by_term: Vec<(Term, PartId)>,
    by_parent: Vec<((Option<PartId>, Term), PartId)>,
}

/// The entries of a sorted list that have this key and a part in `range`.
fn entries<K: Copy + Ord>(list: &[(K, PartId)], key: K, range: Range<PartId>) -> &[(K, PartId)] {
    let from = |part| list.partition_point(|&entry| entry < (key, part));
    &list[from(range.start)..from(range.end)]
}

impl<'a> Document<'a> {
    /// The parts of several documents, one document after the other.
    pub(super) fn of(documents: impl IntoIterator<Item = Vec<Region<'a>>>) -> Self {
        let mut parts = Vec::new();
        for regions in documents {
            let first = parts.len();
            parts.extend(regions.into_iter().map(|region| Region {
                parent: region.parent.map(|at| first + at),
                ..region
            }));
        }
        let mut ends = Vec::from_iter(1..=parts.len());
        let (mut by_term, mut by_parent) = (Vec::new(), Vec::new());
        for (at, part) in parts.iter().enumerate().rev() {
            if let Some(parent) = part.parent {
                ends[parent] = ends[parent].max(ends[at]);
            }
            by_term.extend(part.terms.iter().map(|&term| (term, at)));
            by_parent.extend(part.terms.iter().map(|&term| ((part.parent, term), at)));
        }
        by_term.sort_unstable();
        by_parent.sort_unstable();
        Document {
            parts,
            ends,
            by_term,
            by_parent,
        }
    }

    /// The file that holds the first part.
    pub(super) fn source(&self) -> Option<&'a Source> {
        self.parts.first().map(|part| part.source)
    }

    /// The first part that is `term`.
    pub(super) fn first(&self, term: Term) -> Option<PartId> {
        Some(entries(&self.by_term, term, 0..self.parts.len()).first()?.1)
    }

    /// The parts that are `term` and lie directly in `parent`.
    pub(super) fn children(
        &self,
        parent: Option<PartId>,
        term: Term,
    ) -> impl Iterator<Item = PartId> {
        let found = entries(&self.by_parent, (parent, term), 0..self.parts.len());
        found.iter().map(|entry| entry.1)
    }

    /// The `nth` part that is `term`, or else the last: `scope` itself, or one directly in it, or one further
    /// in, or any.
    pub(super) fn find(&self, scope: Option<PartId>, term: Term, nth: usize) -> Option<PartId> {
        fn pick<K>(found: &[(K, PartId)], nth: usize) -> Option<PartId> {
            found.get(nth).or(found.last()).map(|entry| entry.1)
        }
        let all = 0..self.parts.len();
        let within = scope.map_or(all.clone(), |scope| scope..self.ends[scope]);
        pick(entries(&self.by_parent, (scope, term), all), nth)
            .or_else(|| pick(entries(&self.by_term, term, within), nth))
            .or_else(|| self.first(term))
    }

    /// The parts that hold this byte of a file, the outermost first.
    pub(super) fn path_to(&self, file: &Path, offset: usize) -> Vec<PartId> {
        let holds = |part: &Region| part.span.contains(&offset) && part.source.path() == file;
        let innermost = self.parts.iter().rposition(holds);
        let mut path = Vec::from_iter(std::iter::successors(innermost, |&at| {
            self.parts[at].parent
        }));
        path.reverse();
        path
    }

    pub(super) fn line(&self, part: PartId) -> u32 {
        self.parts[part]
            .source
            .position(self.parts[part].span.start)
            .line
    }

    /// `:LINE`, after the name of the part's file if that is not the first.
    pub(super) fn place(&self, part: PartId) -> String {
        let (own, line) = (self.parts[part].source, self.line(part));
        match self.source().filter(|&first| !std::ptr::eq(first, own)) {
            Some(first) => format!("{}:{line}", name_beside(own.path(), first.path())),
            None => format!(":{line}"),
        }
    }
}

/// `path` as it is reached from the folder of `first`, if it lies in that.
pub(super) fn name_beside(path: &Path, first: &Path) -> String {
    let relative = first
        .parent()
        .and_then(|folder| path.strip_prefix(folder).ok());
    relative.unwrap_or(path).display().to_string()
}

/// The prefix of each namespace, where no two namespaces share one.
pub(super) fn distinct_prefixes<'p>(
    uses: impl Iterator<Item = (&'p str, &'p str)>,
) -> FxHashMap<&'p str, &'p str> {
    let (mut prefixes, mut taken) = (FxHashMap::default(), rustc_hash::FxHashSet::default());
    for (namespace, prefix) in uses.filter(|it| !it.0.is_empty()) {
        if !prefixes.contains_key(namespace) && taken.insert(prefix) {
            prefixes.insert(namespace, prefix);
        }
    }
    prefixes
}
