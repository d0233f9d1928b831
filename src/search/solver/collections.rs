//! Equations between sequences, multisets and sets. An unknown in one that may stand for any number of
//! items is a *segment*. Where only segments face each other the equation waits, as more is often known soon.

use super::Solver;
use super::heap::{Form, Value};
use super::machine::{Branch, Task};
use crate::logic::term::Collection;

/// A segment of a set is tried as every subset of one with at most this many members.
const MOST_MEMBERS: usize = 12;

type Sides = [Vec<Value>; 2];

impl Solver<'_, '_> {
    fn bounds(&self, kind: Collection, item: Value) -> (usize, usize) {
        let unknown = self.heap.as_unknown(item);
        unknown.map_or((1, 1), |(_, sort)| {
            self.set
                .signature
                .length_bounds(&self.engine.store, sort, kind)
        })
    }

    pub(super) fn is_segment(&self, kind: Collection, item: Value) -> bool {
        self.bounds(kind, item) != (1, 1)
    }

    pub(super) fn may_be_empty(&self, kind: Collection, item: Value) -> bool {
        self.bounds(kind, item).0 == 0
    }

    pub(super) fn join(&mut self, kind: Collection, items: &[Value]) -> Value {
        self.heap.compound(Form::Join(kind), items)
    }

    /// A new unknown for what is left of `segment`.
    fn rest_of(&mut self, segment: Value) -> Value {
        match self.heap.as_unknown(segment) {
            Some((_, sort)) => self.heap.unknown(sort),
            None => segment,
        }
    }

    pub(super) fn equate(&mut self, left: Value, right: Value, forced: bool) -> bool {
        let kind = [left, right]
            .into_iter()
            .find_map(|it| match self.heap.as_compound(it)? {
                (Form::Join(kind), _) => Some(kind),
                _ => None,
            });
        let Some(kind) = kind else {
            return self.unify(left, right);
        };
        if let (Ok(ours), Ok(theirs)) = (self.ground(left), self.ground(right)) {
            return ours == theirs;
        }
        let mut sides = [left, right].map(|it| self.heap.items(&self.engine.store, kind, it));
        self.engine.fuel = self
            .engine
            .fuel
            .saturating_sub((sides[0].len() + sides[1].len()) as u64 / 4);
        let pairs = self.cancel(kind, &mut sides);
        if !pairs.is_empty() {
            let [left, right] = [0, 1].map(|at| self.join(kind, &sides[at]));
            self.push(Task::equate(left, right));
            return pairs.into_iter().all(|(one, other)| self.unify(one, other));
        }
        for (ours, theirs) in [(0, 1), (1, 0)] {
            match sides[ours][..] {
                [] => {
                    let empty = Value::Term(kind.empty());
                    return sides[theirs].iter().all(|&it| self.unify(it, empty));
                }
                [only] if self.is_segment(kind, only) && !sides[theirs].contains(&only) => {
                    let whole = self.join(kind, &sides[theirs]);
                    return self
                        .heap
                        .as_unknown(only)
                        .is_some_and(|(id, _)| self.bind(id, whole));
                }
                _ => {}
            }
        }
        let again = Task::equate(left, right);
        let branches = match kind {
            Collection::Sequence => self.split_sequence(&sides, again, forced),
            Collection::Multiset => self.split_multiset(kind, &sides, forced),
            Collection::Set => self.split_set(&sides, again, forced),
        };
        match branches {
            Some(branches) => self.branch(branches),
            None => {
                let unknowns = Vec::from_iter(
                    sides
                        .iter()
                        .flatten()
                        .filter_map(|&it| self.heap.as_unknown(it)),
                );
                self.suspend(again, unknowns.into_iter().map(|it| it.0))
            }
        }
    }

    /// Takes out the items that must be each other, and returns them in pairs.
    fn cancel(&mut self, kind: Collection, [left, right]: &mut Sides) -> Vec<(Value, Value)> {
        let mut pairs = Vec::new();
        match kind {
            Collection::Sequence => {
                for _end in 0..2 {
                    while let (Some(&one), Some(&other)) = (left.last(), right.last())
                        && (one == other
                            || !self.is_segment(kind, one) && !self.is_segment(kind, other))
                    {
                        pairs.extend(left.pop().zip(right.pop()));
                    }
                    left.reverse();
                    right.reverse();
                }
            }
            Collection::Multiset => left.retain(|one| {
                let twin = right.iter().position(|other| other == one);
                pairs.extend(twin.map(|at| (*one, right.remove(at))));
                twin.is_none()
            }),
            Collection::Set => {}
        }
        pairs
    }

    /// The ways in which a segment at one end may begin. None if the equation is to wait.
    fn split_sequence(&mut self, sides: &Sides, again: Task, forced: bool) -> Option<Vec<Branch>> {
        let kind = Collection::Sequence;
        let ends = [false, true].map(|at_back| {
            let [one, other] =
                [0, 1].map(|it| sides[it][if at_back { sides[it].len() - 1 } else { 0 }]);
            if self.is_segment(kind, one) {
                (one, other, at_back)
            } else {
                (other, one, at_back)
            }
        });
        let easy = ends.into_iter().find(|it| !self.is_segment(kind, it.1));
        let (segment, facing, at_back) = easy.or(forced.then_some(ends[0]))?;
        let starting = |this: &mut Self, whole, first| {
            let rest = this.rest_of(whole);
            Task::equate(
                whole,
                this.join(
                    kind,
                    &if at_back {
                        [rest, first]
                    } else {
                        [first, rest]
                    },
                ),
            )
        };
        let mut ways = Vec::new();
        let is_facing_one = easy.is_some();
        ways.extend(is_facing_one.then_some(Task::equate(segment, Value::Term(kind.empty()))));
        ways.extend(
            (!self.may_be_empty(kind, segment)
                || !self.may_be_empty(kind, facing) && !is_facing_one)
                .then_some(Task::equate(segment, facing)),
        );
        ways.push(starting(self, segment, facing));
        if !is_facing_one {
            ways.push(starting(self, facing, segment));
        }
        // With segments on both sides the equation may come back as long as it was.
        let may_recur = sides
            .iter()
            .all(|side| side.iter().any(|&it| self.is_segment(kind, it)));
        let recurs = may_recur
            && sides
                .iter()
                .flatten()
                .filter(|&&it| it == segment || it == facing)
                .count()
                > 2;
        let branch = |way| {
            [way]
                .into_iter()
                .chain(recurs.then_some(Task::Pay))
                .chain([again])
                .collect()
        };
        Some(ways.into_iter().map(branch).collect())
    }

    /// The places on the other side where one item may be.
    fn split_multiset(
        &mut self,
        kind: Collection,
        sides: &Sides,
        forced: bool,
    ) -> Option<Vec<Branch>> {
        let segments = |side: usize| {
            sides[side]
                .iter()
                .filter(|&&it| self.is_segment(kind, it))
                .count()
        };
        let single = |side: usize| {
            Some((
                side,
                sides[side]
                    .iter()
                    .position(|&it| !self.is_segment(kind, it))?,
            ))
        };
        let singles = [0, 1].into_iter().filter_map(single);
        let Some((ours, at)) = singles.min_by_key(|it| segments(1 - it.0)) else {
            // Of the many ways, only that in which one segment takes all is tried.
            self.has_guessed |= forced;
            let (all, empty) = (self.join(kind, &sides[1]), Value::Term(kind.empty()));
            let parts = sides[0]
                .iter()
                .enumerate()
                .map(|(at, &it)| Task::equate(it, if at == 0 { all } else { empty }));
            return forced.then(|| vec![parts.collect()]);
        };
        let recurs = segments(0) > 0 && segments(1) > 0;
        let mut ours_left = sides[ours].clone();
        let item = ours_left.remove(at);
        let (ours_left, theirs) = (self.join(kind, &ours_left), &sides[1 - ours]);
        let mut branches = Vec::new();
        for (at, &place) in theirs
            .iter()
            .enumerate()
            .filter(|(at, it)| !theirs[..*at].contains(it))
        {
            let mut left = theirs.clone();
            if self.is_segment(kind, place) {
                left[at] = self.rest_of(place);
                let grown = Task::equate(place, self.join(kind, &[item, left[at]]));
                let rest = Task::equate(ours_left, self.join(kind, &left));
                branches.push(
                    [grown]
                        .into_iter()
                        .chain(recurs.then_some(Task::Pay))
                        .chain([rest])
                        .collect(),
                );
            }
            if !self.may_be_empty(kind, place) {
                left.remove(at);
                branches.push(Branch::from_iter([
                    Task::equate(item, place),
                    Task::equate(ours_left, self.join(kind, &left)),
                ]));
            }
        }
        Some(branches)
    }

    /// What one open part may be, if the other side is known. If not, the parts are taken not to overlap.
    fn split_set(&mut self, sides: &Sides, again: Task, forced: bool) -> Option<Vec<Branch>> {
        let kind = Collection::Set;
        let open = [0, 1].map(|side| {
            Vec::from_iter(
                sides[side]
                    .iter()
                    .copied()
                    .filter(|&it| self.ground(it).is_err()),
            )
        });
        let Some(known) = (0..2).find(|&side| open[side].is_empty()) else {
            self.has_guessed = true;
            return self.split_multiset(kind, sides, forced);
        };
        let (members, open) = (&sides[known], &open[1 - known]);
        let part = *open.iter().min_by_key(|&&it| self.is_segment(kind, it))?;
        let mut values = members.clone();
        if self.is_segment(kind, part) {
            self.has_guessed |= members.len() > MOST_MEMBERS;
            let subset = |left_out: usize| {
                let kept = members
                    .iter()
                    .enumerate()
                    .filter(|it| it.0 >= MOST_MEMBERS || left_out >> it.0 & 1 == 0);
                self.join(kind, &Vec::from_iter(kept.map(|it| *it.1)))
            };
            values = (0..1 << members.len().min(MOST_MEMBERS))
                .map(subset)
                .collect();
        }
        Some(
            values
                .into_iter()
                .map(|it| Branch::from_iter([Task::equate(part, it), again]))
                .collect(),
        )
    }
}
