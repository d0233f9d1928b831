//! Which stems and notations a file may use.

use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::language::{JudgementId, Signature, SortId};

/// The sort that each stem of a metavariable stands for, and the declarations that are out of sight.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Stems(
    #[serde(serialize_with = "crate::language::stored::in_order")]
    pub(crate)  FxHashMap<String, SortId>,
    Vec<Extent>,
);

impl Stems {
    /// The sort of `word`, if it is a stem followed by digits and primes, or by `_` and a suffix.
    pub(crate) fn sort_of(&self, word: &str) -> Option<SortId> {
        if let Some(&sort) = self.0.get(word) {
            return Some(sort);
        }
        let end = word.bytes().position(|byte| byte == b'_');
        let stem = &word[..end.unwrap_or(word.len())];
        let stem = stem.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'');
        self.0.get(stem).copied()
    }

    /// Brings every notation back into sight.
    pub(crate) fn hide_nothing(&mut self) {
        self.1.clear();
    }

    pub(super) fn hides_sort(&self, id: SortId) -> bool {
        let has_it = |extent: &Extent| extent.sorts.contains(&(id.0 as usize));
        self.1.iter().any(has_it)
    }

    pub(super) fn hides_judgement(&self, id: JudgementId) -> bool {
        let has_it = |extent: &Extent| extent.judgements.contains(&(id.0 as usize));
        self.1.iter().any(has_it)
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Extent {
    sorts: Range<usize>,
    judgements: Range<usize>,
}

/// What some files of one set declare.
#[derive(Clone, Serialize, Deserialize)]
struct Batch {
    /// The set, by its order of loading. What belongs to none is in every scope.
    set: Option<usize>,
    in_hints: bool,
    stems: Vec<(String, SortId)>,
    extent: Extent,
}

/// All that has been declared, and by which set.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Scopes(Vec<Batch>);

impl Scopes {
    /// Puts down to `set` what `signature` has gained since the last call, with its stems.
    pub(crate) fn record(
        &mut self,
        set: Option<usize>,
        in_hints: bool,
        stems: &Stems,
        signature: &Signature,
    ) {
        let is_new = |entry: &(String, SortId)| self.0.iter().all(|it| !it.stems.contains(entry));
        let ends = |last: &Batch| (last.extent.sorts.end, last.extent.judgements.end);
        let (sorts, judgements) = self.0.last().map_or((0, 0), ends);
        let batch = Batch {
            set,
            in_hints,
            stems: stems.0.clone().into_iter().filter(is_new).collect(),
            extent: Extent {
                sorts: sorts..signature.sorts.len(),
                judgements: judgements..signature.judgements.len(),
            },
        };
        self.0.push(batch);
    }

    /// The scope of a file that sees these sets, with or without their hints and messages.
    pub(crate) fn seeing(&self, sets: &[usize], with_hints: bool) -> Stems {
        let mut scope = Stems::default();
        for batch in &self.0 {
            if batch.set.is_some_and(|set| !sets.contains(&set)) {
                scope.1.push(batch.extent.clone());
            } else if with_hints || !batch.in_hints {
                scope.0.extend(batch.stems.iter().cloned());
            } else {
                scope.1.push(batch.extent.clone());
            }
        }
        scope
    }
}
