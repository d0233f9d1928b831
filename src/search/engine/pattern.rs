//! Emitting the instructions that match and build patterns.

use super::code::{Extent, Op, Portion, Slot};
use super::plan::{Owner, Planner};
use crate::language::{JudgementId, Pattern, SortId, Var};
use crate::logic::term::{Collection, ConstructorId, Term};

/// A term, by the slots of its parts.
#[derive(PartialEq, Eq)]
pub(super) enum Form {
    Ground(Term),
    Construct(ConstructorId, Vec<Slot>),
    Join(Collection, Vec<Slot>),
    /// The result of a built-in function.
    Applied(JudgementId, Vec<Slot>),
}

/// A concatenation or union that is still to be matched with the term in `slot`.
pub(super) struct Undecided<'a> {
    slot: Slot,
    /// A sort that the term and its parts are sure to have.
    sort: SortId,
    collection: Collection,
    parts: Vec<&'a Pattern>,
    pub(super) owner: Owner,
}

const UNBOUNDED: u32 = u32::MAX;

impl<'a, 'c: 'a> Planner<'a, 'c> {
    pub(super) fn is_known(&self, pattern: &Pattern) -> bool {
        pattern.all_variables(|var| self.bound[var])
    }

    /// A sort that every instance of `pattern` has.
    pub(super) fn sort_of(&self, pattern: &Pattern) -> SortId {
        match pattern {
            Pattern::Var(var) => self.variables[*var].sort,
            Pattern::Construct(constructor, _) => self.set.signature.constructor(*constructor).sort,
            Pattern::Ground(_) | Pattern::Join(..) => SortId::ANY,
        }
    }

    /// The slot that will hold `pattern`, whose variables are bound.
    pub(super) fn build(&mut self, pattern: &Pattern) -> Slot {
        let mut each = |parts: &[Pattern]| parts.iter().map(|part| self.build(part)).collect();
        let form = match pattern {
            Pattern::Var(var) => return self.slot_of[*var],
            Pattern::Ground(term) => Form::Ground(*term),
            Pattern::Construct(constructor, parts) => Form::Construct(*constructor, each(parts)),
            Pattern::Join(collection, parts) => Form::Join(*collection, each(parts)),
        };
        if let Some(&(_, slot)) = self.forms.iter().find(|known| known.0 == form) {
            return slot;
        }
        let (to, program) = (self.fresh(1), &mut *self.compiler.program);
        let op = match form {
            Form::Applied(..) => unreachable!("no pattern applies a function"),
            Form::Ground(term) => Op::Load { term, to },
            Form::Construct(constructor, ref parts) => Op::Construct {
                constructor,
                parts: program.list(parts.iter().copied()),
                to,
            },
            Form::Join(collection, ref parts) => Op::Join {
                collection,
                parts: program.list(parts.iter().copied()),
                to,
            },
        };
        self.emit(op);
        self.forms.push((form, to));
        to
    }

    /// The slots that will hold the `count` arguments of the term in `from`, if it is made by `constructor`.
    fn unpack(&mut self, from: Slot, constructor: ConstructorId, count: usize) -> Vec<Slot> {
        let known = self.forms.iter().find_map(|(form, slot)| match form {
            Form::Construct(its, parts) if (*its, *slot) == (constructor, from) => {
                Some(parts.clone())
            }
            _ => None,
        });
        known.unwrap_or_else(|| {
            let to = self.fresh(count);
            self.emit(Op::Unpack {
                from,
                constructor,
                to,
            });
            let parts = Vec::from_iter((to..).take(count));
            self.forms
                .push((Form::Construct(constructor, parts.clone()), from));
            parts
        })
    }

    pub(super) fn match_variable(&mut self, slot: Slot, sort: SortId, var: Var) {
        if self.bound[var] {
            if slot != self.slot_of[var] {
                self.emit(Op::Same(slot, self.slot_of[var]));
            }
            return;
        }
        (self.bound[var], self.slot_of[var]) = (true, slot);
        if !self
            .set
            .signature
            .is_subsort(sort, self.variables[var].sort)
        {
            self.emit(Op::HasSort(slot, self.variables[var].sort));
        }
    }

    /// Matches the term in `slot`, known to be of `sort`, but for any concatenation or union in it.
    pub(super) fn match_pattern(
        &mut self,
        slot: Slot,
        sort: SortId,
        pattern: &'a Pattern,
        owner: Owner,
    ) {
        let signature = &self.set.signature;
        match *pattern {
            Pattern::Var(var) => self.match_variable(slot, sort, var),
            Pattern::Ground(term) => {
                let known = (Form::Ground(term), slot);
                if !self.forms.contains(&known) {
                    self.emit(Op::Is { slot, term });
                    self.forms.push(known);
                }
            }
            Pattern::Construct(constructor, ref parts) => {
                let slots = self.unpack(slot, constructor, parts.len());
                for ((part, &sort), slot) in parts
                    .iter()
                    .zip(&signature.constructor(constructor).arguments)
                    .zip(slots)
                {
                    self.match_pattern(slot, sort, part, owner);
                }
            }
            Pattern::Join(collection, ref parts) => {
                let is_own = signature.sort(sort).members.collections(collection) == Some(sort);
                let sort = if is_own && signature.sort(sort).has_unit {
                    sort
                } else {
                    SortId::ANY
                };
                self.undecided.push(Undecided {
                    slot,
                    sort,
                    collection,
                    parts: parts.iter().collect(),
                    owner,
                });
            }
        }
    }

    /// The fewest and most members of an unknown `part`.
    fn size(&self, collection: Collection, part: &Pattern) -> (u32, u32) {
        let (least, most) = match part {
            Pattern::Var(var) => self.set.signature.length_bounds(
                self.compiler.store,
                self.variables[*var].sort,
                collection,
            ),
            Pattern::Ground(term) => {
                [self.compiler.store.members(collection, term).len(); 2].into()
            }
            Pattern::Construct(..) => (1, 1),
            Pattern::Join(..) => (0, usize::MAX),
        };
        (least as u32, most.try_into().unwrap_or(UNBOUNDED))
    }

    /// Matches all that no longer leaves a choice.
    pub(super) fn settle(&mut self) {
        while let Some(at) = self
            .undecided
            .iter()
            .position(|undecided| self.is_forced(undecided))
        {
            let undecided = self.undecided.remove(at);
            let owner = undecided.owner;
            self.choose(undecided);
            if self.undecided.iter().all(|other| other.owner != owner) {
                self.note_progress(owner);
            }
        }
    }

    fn is_forced(&self, undecided: &Undecided) -> bool {
        let is_fixed = |part: Option<&&Pattern>| {
            part.is_some_and(|part| self.is_known(part) || matches!(self.size(Collection::Sequence, part), (least, most) if least == most))
        };
        match undecided.collection {
            _ if undecided.parts.len() == 1 => true,
            Collection::Sequence => {
                is_fixed(undecided.parts.first()) || is_fixed(undecided.parts.last())
            }
            Collection::Set | Collection::Multiset => {
                undecided.parts.iter().all(|part| self.is_known(part))
            }
        }
    }

    pub(super) fn covers_every_way(&self, undecided: &Undecided) -> bool {
        let is_open = |part: &&&Pattern| self.size(Collection::Set, part).1 > 1;
        undecided.collection == Collection::Set
            && undecided.parts.iter().filter(is_open).count() > 1
    }

    /// Takes one part off, trying each way if there are several.
    pub(super) fn choose(&mut self, mut undecided: Undecided<'a>) {
        let Undecided {
            slot,
            sort,
            collection,
            owner,
            ..
        } = undecided;
        if let [only] = undecided.parts[..] {
            return self.match_pattern(slot, sort, only, owner);
        }
        if collection == Collection::Set && self.is_forced(&undecided) {
            let union = self.build(&Pattern::Join(
                collection,
                undecided.parts.into_iter().cloned().collect(),
            ));
            self.emit(Op::Same(slot, union));
            return;
        }
        // The part that leaves the fewest ways, among those that can come off.
        let last = undecided.parts.len() - 1;
        let spread = |&at: &usize| match self.size(collection, undecided.parts[at]) {
            _ if self.is_known(undecided.parts[at]) => 0,
            (least, most) => 1 + u64::from(most - least),
        };
        let ends = (0..=last).filter(|&at| collection == Collection::Set || at == 0 || at == last);
        let at = ends.min_by_key(spread).unwrap_or(0);
        let part = undecided.parts.remove(at);
        let (known, (least, most)) = (
            self.is_known(part).then(|| self.build(part)),
            self.size(collection, part),
        );
        let to = self.fresh(2);
        if collection == Collection::Sequence {
            let rest_most = undecided.parts.iter().fold(0u32, |sum, part| {
                sum.saturating_add(self.size(collection, part).1)
            });
            let extent = known.map_or(Extent::Between(least, most), Extent::Like);
            self.emit(Op::Cut {
                from: slot,
                at_back: at > 0,
                extent,
                rest_most,
                to,
            });
        } else {
            let unknown = if (least, most) == (1, 1) {
                Portion::Member
            } else {
                Portion::Subset
            };
            self.emit(Op::Cover {
                from: slot,
                portion: known.map_or(unknown, Portion::Known),
                to,
            });
        }
        match known {
            Some(known) => drop(self.emit(Op::Same(to, known))),
            None => self.match_pattern(to, sort, part, owner),
        }
        self.undecided.push(Undecided {
            slot: to + 1,
            ..undecided
        });
    }
}
