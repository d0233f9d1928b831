//! Sets and multisets, kept sorted by id. A map is a set of constructed pairs.

use smallvec::SmallVec;

use super::{Collection, Kind, Store, Term};

type Members = SmallVec<[Term; 16]>;

impl Store {
    fn sorted_set(&mut self, members: &[Term]) -> Term {
        match members {
            [] => Term::EMPTY_SET,
            [only] => *only,
            _ => self.with_arguments(Kind::Set, 0, members),
        }
    }

    pub(crate) fn union(&mut self, parts: &[Term]) -> Term {
        let mut filled = parts.iter().filter(|&&part| part != Term::EMPTY_SET);
        if let (only, None) = (filled.next(), filled.next()) {
            return only.copied().unwrap_or(Term::EMPTY_SET);
        }
        let mut members = Members::new();
        for part in parts {
            match self.members(Collection::Set, part) {
                [only] => members.push(*only),
                several => members.extend_from_slice(several),
            }
        }
        // The stable sort merges runs that are sorted already.
        members.sort();
        members.dedup();
        self.sorted_set(&members)
    }

    pub(super) fn sum(&mut self, parts: &[Term]) -> Term {
        let mut members = Members::new();
        for part in parts {
            members.extend_from_slice(self.members(Collection::Multiset, part));
        }
        members.sort();
        match *members {
            [] => Term::EMPTY_MULTISET,
            [only] => only,
            _ => self.with_arguments(Kind::Multiset, 0, &members),
        }
    }

    pub(crate) fn set_contains(&self, set: Term, member: Term) -> bool {
        self.members(Collection::Set, &set)
            .binary_search(&member)
            .is_ok()
    }

    pub(crate) fn is_subset(&self, part: Term, whole: Term) -> bool {
        self.members(Collection::Set, &part)
            .iter()
            .all(|&member| self.set_contains(whole, member))
    }

    /// The members of `set` that `keep` accepts, given each with its position.
    pub(crate) fn subset(
        &mut self,
        set: Term,
        mut keep: impl FnMut(&Store, usize, Term) -> bool,
    ) -> Term {
        if set == Term::EMPTY_SET {
            return set;
        }
        let members = self
            .members(Collection::Set, &set)
            .iter()
            .copied()
            .enumerate();
        let kept: Members = members
            .filter(|&(i, member)| keep(self, i, member))
            .map(|(_, member)| member)
            .collect();
        self.sorted_set(&kept)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn union_ignores_order_and_repetition() {
        let mut store = Store::default();
        let (a, b) = (store.string("a"), store.string("b"));
        let both = store.union(&[b, a, b]);
        assert_eq!(store.union(&[a, Term::EMPTY_SET, both]), both);
        assert_eq!(store.union(&[a, a]), a);
        assert_eq!(store.subset(both, |_, _, member| member != a), b);
        assert!(store.is_subset(a, both) && !store.is_subset(both, a));
    }
}
