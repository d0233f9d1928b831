//! Running the instructions of a plan.

use std::sync::Arc;

use super::code::{Extent, Label, NONE, Op, Portion, Range, Slot};
use super::search::Flow;
use super::stacks::Choice;
use super::{Engine, Halt};
use crate::language::SortId;
use crate::logic::builtin;
use crate::logic::builtin::Reply;
use crate::logic::term::{Collection, Term};

impl Engine<'_> {
    #[inline]
    fn get(&self, base: usize, slot: Slot) -> Term {
        self.stacks.slots[base + slot as usize]
    }

    #[inline]
    fn put(&mut self, base: usize, slot: Slot, term: Term) -> bool {
        self.stacks.slots[base + slot as usize] = term;
        true
    }

    /// Slots also hold counters and positions.
    #[inline]
    fn count(&self, base: usize, slot: Slot) -> usize {
        self.get(base, slot).to_bits() as usize
    }

    #[inline]
    fn put_count(&mut self, base: usize, slot: Slot, count: usize) -> bool {
        self.put(base, slot, Term::from_bits(count as u32))
    }

    /// Has the instruction at `label` run again on backtracking.
    #[inline]
    fn offer_more(&mut self, label: Label, tried: u64) {
        self.stacks.choices.push(Choice {
            label,
            tried: tried + 1,
        });
    }

    /// Runs the top frame from `label` until it fails, succeeds or has to try another goal.
    #[inline(always)]
    pub(super) fn execute(&mut self, mut label: Label, mut tried: u64) -> Result<Flow, Halt> {
        let base = self.frame().base as usize;
        loop {
            let mut next = label + 1;
            let goes_on = match self.program.ops[label as usize] {
                Op::Load { term, to } => self.put(base, to, term),
                Op::Is { slot, term } => self.get(base, slot) == term,
                Op::Same(left, right) => self.get(base, left) == self.get(base, right),
                Op::Differ(left, right) => self.get(base, left) != self.get(base, right),
                Op::HasSort(slot, sort) => self.has_sort(self.get(base, slot), sort),
                Op::Unpack {
                    from,
                    constructor,
                    to,
                } => match self.store.as_construct(self.get(base, from)) {
                    Some((head, arguments)) if head == constructor => {
                        self.stacks.slots[base + to as usize..]
                            .iter_mut()
                            .zip(arguments)
                            .for_each(|(slot, &term)| *slot = term);
                        true
                    }
                    _ => false,
                },
                Op::Construct {
                    constructor,
                    parts,
                    to,
                } => {
                    let parts = self.stage(base, parts);
                    let term = self.store.construct(constructor, &self.stacks.slots[parts]);
                    self.put(base, to, term)
                }
                Op::Join {
                    collection,
                    parts,
                    to,
                } => {
                    let parts = self.stage(base, parts);
                    let parts = builtin::Row::from_slice(&self.stacks.slots[parts]);
                    let term = self.join(collection, &parts)?;
                    self.put(base, to, term)
                }
                Op::Cut {
                    from,
                    at_back,
                    extent,
                    rest_most,
                    to,
                } => {
                    let halves = self.cut(
                        base,
                        Choice { label, tried },
                        from,
                        extent,
                        at_back,
                        rest_most as usize,
                    );
                    halves.is_some_and(|(part, rest)| {
                        self.put(base, to, part) && self.put(base, to + 1, rest)
                    })
                }
                Op::Cover { from, portion, to } => {
                    let halves = self.cover(base, Choice { label, tried }, from, portion)?;
                    halves.is_some_and(|(part, rest)| {
                        self.put(base, to, part) && self.put(base, to + 1, rest)
                    })
                }
                Op::Builtin { .. } => self.builtin(base, Choice { label, tried })?,
                Op::Call { .. } => match self.call(label, tried, base)? {
                    Some(flow) => return Ok(flow),
                    None => true,
                },
                Op::Facts { to } => self.fact(base, Choice { label, tried }, to),
                Op::Try { mark, otherwise } => {
                    self.put_count(base, mark, self.stacks.choices.len());
                    self.stacks.choices.push(Choice {
                        label: otherwise,
                        tried: 0,
                    });
                    true
                }
                Op::Commit { mark } => {
                    self.stacks.choices.truncate(self.count(base, mark));
                    true
                }
                Op::Fail => false,
                Op::Jump(target) => {
                    next = target;
                    true
                }
                Op::Begin { state } => {
                    self.put_count(base, state, 0)
                        && self.put_count(base, state + 1, self.stacks.gathered.len())
                }
                Op::Next {
                    range,
                    state,
                    sort,
                    to,
                    done,
                } => {
                    self.spend(1)?;
                    next = if self.next_item(base, range, state, sort, to) {
                        next
                    } else {
                        done
                    };
                    true
                }
                Op::Keep { item, cite } => {
                    let step = if cite == NONE {
                        NONE
                    } else {
                        self.get(base, cite).to_bits()
                    };
                    self.stacks.gathered.push((self.get(base, item), step));
                    true
                }
                Op::End {
                    state,
                    range,
                    cites,
                    gathers,
                    kind,
                    to,
                } => {
                    let own = || self.store.collection_of(self.get(base, range));
                    let kind = gathers.then(|| kind.unwrap_or_else(own));
                    self.end_loop(base, state, cites, kind, to)?
                }
                Op::Forgo => {
                    let frame = *self.frame();
                    self.stacks.choices.truncate(frame.choices as usize);
                    let others = &self.program.alternatives[frame.alternative as usize..];
                    let count = others.iter().take_while(|&&it| it != NONE).count();
                    self.frame().alternative += count as u32;
                    true
                }
                Op::Guess(rule) => {
                    self.guessed = Some(rule);
                    true
                }
                Op::Yield {
                    rule,
                    outputs,
                    terms,
                    cites,
                } => return Ok(self.succeed(rule, [outputs, terms, cites])),
                Op::Probe(probe) => self.note_visit(probe, base),
                Op::Stuck(rule) => return Err(Halt::Stuck(self.set.rule(rule).name.clone())),
            };
            if !goes_on {
                return Ok(Flow::Back);
            }
            (label, tried) = (next, 0);
        }
    }

    #[inline]
    fn has_sort(&mut self, term: Term, sort: SortId) -> bool {
        self.sorts
            .has_sort(&self.set.signature, &self.store, term, sort)
    }

    fn join(&mut self, collection: Collection, parts: &[Term]) -> Result<Term, Halt> {
        let (before, members) = (
            self.store.len(),
            parts
                .iter()
                .map(|part| self.store.members(collection, part).len())
                .sum::<usize>(),
        );
        if members > self.limits.memory / 16 {
            return Err(Halt::Memory(self.limits.memory));
        }
        let term = self.store.join(collection, parts);
        if collection == Collection::Set || self.store.len() > before {
            self.spend(members as u64 / 16)?;
        }
        Ok(term)
    }

    /// The next way to cut the sequence in `from`: the part from one end, and the rest.
    #[inline]
    fn cut(
        &mut self,
        base: usize,
        Choice { label, tried }: Choice,
        from: Slot,
        extent: Extent,
        at_back: bool,
        rest_most: usize,
    ) -> Option<(Term, Term)> {
        let whole = self.get(base, from);
        let len = self.store.members(Collection::Sequence, &whole).len();
        let (least, most) = match extent {
            Extent::Like(slot) => [self
                .store
                .members(Collection::Sequence, &self.get(base, slot))
                .len(); 2]
                .into(),
            Extent::Between(least, most) => (least as usize, most as usize),
        };
        let (size, most) = (
            least.max(len.saturating_sub(rest_most)) + tried as usize,
            most.min(len),
        );
        if size < most {
            self.offer_more(label, tried);
        }
        let (part, rest) = if at_back {
            (len.checked_sub(size)?..len, 0..len - size)
        } else {
            (0..size, size..len)
        };
        (size <= most).then(|| (self.store.slice(whole, part), self.store.slice(whole, rest)))
    }

    /// The next pair of sets whose union is the set in `from`. They may overlap.
    fn cover(
        &mut self,
        base: usize,
        Choice { label, tried }: Choice,
        from: Slot,
        portion: Portion,
    ) -> Result<Option<(Term, Term)>, Halt> {
        let whole = self.get(base, from);
        let len = self.store.members(Collection::Set, &whole).len();
        self.spend(1 + len as u64 / 4)?;
        // `tried` is read as a digit for each member that has a choice of sides.
        let digit = |radix: u64, i: usize| {
            radix
                .checked_pow(i as u32)
                .map_or(0, |power| tried / power % radix)
        };
        let (ways, part, rest) = match portion {
            Portion::Subset => (
                3u64.saturating_pow(len as u32),
                self.store.subset(whole, |_, i, _| digit(3, i) != 1),
                self.store.subset(whole, |_, i, _| digit(3, i) != 0),
            ),
            Portion::Member => {
                let Some(&member) = self
                    .store
                    .members(Collection::Set, &whole)
                    .get(tried as usize / 2)
                else {
                    return Ok(None);
                };
                (
                    2 * len as u64,
                    member,
                    self.store
                        .subset(whole, |_, _, other| other != member || tried % 2 == 1),
                )
            }
            Portion::Known(slot) => {
                let part = self.get(base, slot);
                if !self.store.is_subset(part, whole) {
                    return Ok(None);
                }
                let shared = self.store.members(Collection::Set, &part).to_vec();
                let rest = self.store.subset(whole, |_, _, member| {
                    shared
                        .binary_search(&member)
                        .ok()
                        .is_none_or(|i| digit(2, i) == 1)
                });
                (2u64.saturating_pow(shared.len() as u32), part, rest)
            }
        };
        if tried + 1 < ways {
            self.offer_more(label, tried);
        }
        Ok(Some((part, rest)))
    }

    #[inline]
    fn builtin(&mut self, base: usize, Choice { label, tried }: Choice) -> Result<bool, Halt> {
        let Op::Builtin {
            builtin,
            mode,
            readings,
            inputs,
            to,
        } = self.program.ops[label as usize]
        else {
            return Ok(false);
        };
        let (start, mut positions) = (base + to as usize, mode.0);
        for &slot in self.program.slots(inputs) {
            self.stacks.slots[start + positions.trailing_zeros() as usize] =
                self.stacks.slots[base + slot as usize];
            positions &= positions - 1;
        }
        let arguments = &mut self.stacks.slots[start..start + builtin.arity];
        let mut call = builtin::Call {
            store: &mut self.store,
            cache: &mut self.cache,
            arguments,
            given: mode.0,
            readings,
            nth: tried as usize,
        };
        let answer = (builtin.run)(&mut call)?;
        if answer == Reply::More {
            self.offer_more(label, tried);
        }
        Ok(answer != Reply::None)
    }

    fn fact(&mut self, base: usize, Choice { label, tried }: Choice, to: Slot) -> bool {
        let procedure = self.frame().procedure;
        let declared = &self.program.procedures[procedure as usize];
        let (inputs, arguments) = self.stacks.slots[base..].split_at_mut(to as usize);

        let Some((fact, is_last)) =
            self.facts
                .nth(declared.judgement, declared.mode, inputs, tried as usize)
        else {
            return false;
        };
        arguments[..fact.len()].copy_from_slice(fact);
        if !is_last {
            self.offer_more(label, tried);
        }
        true
    }

    #[inline]
    fn next_item(
        &mut self,
        base: usize,
        range: Range,
        state: Slot,
        sort: SortId,
        to: Slot,
    ) -> bool {
        let whole = self.get(base, range.slot);
        let ordered = (range.is_ordered)
            .then(|| self.ordered_set(range.reading, whole))
            .flatten();
        let mut position = self.count(base, state);
        while let Some(&item) = ordered
            .as_deref()
            .unwrap_or_else(|| self.store.read(range.reading, &whole))
            .get(position)
        {
            position += 1;
            if self.has_sort(item, sort) {
                let index = self.store.integer(position as i64 - 1);
                return self.put_count(base, state, position)
                    && self.put(base, to, item)
                    && self.put(base, to + 1, index);
            }
        }
        false
    }

    /// The members of `whole` in the order of terms, if they are not stored so.
    fn ordered_set(&mut self, reading: Option<Collection>, whole: Term) -> Option<Arc<[Term]>> {
        let is_set = self.store.collection_of(whole) == Collection::Set
            && self.store.read(reading, &whole).len() > 1;
        let order = || self.store.in_order(reading, &whole).into();
        is_set.then(|| self.ordered_sets.entry(whole).or_insert_with(order).clone())
    }

    fn end_loop(
        &mut self,
        base: usize,
        state: Slot,
        cites: bool,
        kind: Option<Collection>,
        to: Slot,
    ) -> Result<bool, Halt> {
        let start = self.count(base, state + 1);
        if cites {
            self.put_count(base, to, self.stacks.lists.len());
            self.stacks
                .lists
                .push((self.stacks.gathered.len() - start) as u32);
            self.stacks
                .lists
                .extend(self.stacks.gathered[start..].iter().map(|entry| entry.1));
        }
        if let Some(collection) = kind {
            let items = self.stacks.gathered[start..].iter().map(|entry| entry.0);
            let items = smallvec::SmallVec::<[Term; 16]>::from_iter(items);
            let term = self.join(collection, &items)?;
            self.put(base, to + 1, term);
        }
        self.stacks.gathered.truncate(start);
        Ok(true)
    }
}
