//! A long search for many answers, cut into batches that need nothing of each other.
//!
//! The batches of one *wave* may run at once, each on a prover of its own. What each is to do depends only on the
//! seed and on the earlier waves, so the answers are the same on any number of cores.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::engine::{Found, Halt};
use super::prover::Prover;
use super::stages::{Listing, Order};
use crate::base::deep;
use crate::language::Goal;
use crate::logic::term::{Collection, Store, Term, TermView};

/// The moves for each answer that is wanted.
pub(crate) const MOVES_FOR_AN_ANSWER: u64 = 10_000;

/// The most batches in a wave, and the fewest answers that are worth one.
const BATCHES: (usize, usize) = (8, 16);

/// The answers that are wanted of the first wave, and the most that are of a later one.
const WAVES: (usize, usize) = (512, 8192);

/// Each batch by size goes through the answers of those before it, so they end at this many.
const MOST_BY_SIZE: usize = 2000;

/// Stands for a row of terms, in whatever store they are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Fingerprint(u64);

pub(crate) type Fingerprints = FxHashSet<Fingerprint>;

impl Fingerprint {
    pub(crate) fn of(store: &Store, row: &[Term]) -> Fingerprint {
        let mut known = FxHashMap::default();
        Fingerprint(
            row.iter()
                .fold(0, |all, &it| mixed((all, hash(store, it, &mut known)))),
        )
    }
}

fn mixed(value: impl Hash) -> u64 {
    fastrand::Rng::with_seed(FxBuildHasher.hash_one(value)).u64(..)
}

fn hash(store: &Store, term: Term, known: &mut FxHashMap<Term, u64>) -> u64 {
    if let Some(&hash) = known.get(&term) {
        return hash;
    }
    let mut of = |&part: &Term| deep(|| hash(store, part, known));
    let in_order = |all, part| mixed((all, part));
    let hash = match store.view(term) {
        TermView::Construct(form, parts) => {
            parts.iter().map(&mut of).fold(mixed((0, form.0)), in_order)
        }
        TermView::Collection(Collection::Sequence, items) => {
            items.iter().map(&mut of).fold(mixed(1), in_order)
        }
        // The order of their members is the store's own.
        TermView::Collection(kind, members) => mixed((
            2,
            kind as u8,
            members.iter().map(&mut of).fold(0, u64::wrapping_add),
        )),
        TermView::String(text) => mixed((3, text)),
        TermView::Identifier(text) => mixed((4, text)),
        TermView::Number => mixed((5, store.as_number(term).map(|it| it.to_string()))),
        TermView::Bound(index) => mixed((6, index)),
        TermView::Parameter(sort, name) => mixed((7, sort.0, name)),
    };
    known.insert(term, hash);
    hash
}

#[derive(Clone, Copy)]
pub(crate) struct Batch {
    order: Order,
    most: usize,
    moves: u64,
}

/// What a batch came to. The kernel has not seen it.
pub(crate) struct Harvest {
    batch: Batch,
    pub(crate) found: Vec<Found>,
    prints: Vec<Fingerprint>,
    halt: Option<Halt>,
    moves: u64,
}

impl Batch {
    pub(crate) fn moves(self) -> u64 {
        self.moves
    }

    /// Answers to `goal` other than the `known`.
    pub(crate) fn run(self, prover: &mut Prover, goal: &Goal, known: &Fingerprints) -> Harvest {
        let (Listing { found, halt }, moves) =
            prover.generate(goal, (self.most, self.moves), self.order, known);
        let prints = found
            .iter()
            .map(|it| Fingerprint::of(prover.store(), &it.arguments));
        Harvest {
            batch: self,
            prints: prints.collect(),
            found,
            halt,
            moves,
        }
    }
}

/// Decides on the batches, by what the earlier ones came to.
pub(crate) struct Plan {
    wanted: usize,
    /// The moves in all, and those that are left.
    moves: (u64, u64),
    /// How many more answers may be sought by size.
    by_size: usize,
    /// Whether answers by size make up for those at random that are missing, as where there is one of each size.
    is_filled_by_size: bool,
    seeds: Option<fastrand::Rng>,
    known: Fingerprints,
    /// How many answers the next wave is to look for, in how many batches, and with how many moves for each.
    wave: (usize, usize, u64),
    /// How many answers the latest wave looked for, how many it found, and how many of those were new.
    tally: [usize; 3],
    /// Present once no batch can find more: with the reason, unless there are no more.
    end: Option<Option<Halt>>,
}

impl Plan {
    pub(crate) fn new(wanted: usize, moves: u64, order: Order) -> Plan {
        let (by_size, seeds) = match order {
            Order::BySize => (wanted, None),
            Order::Random(seed) => (0, Some(fastrand::Rng::with_seed(seed))),
        };
        Plan {
            wanted,
            moves: (moves, moves),
            by_size,
            is_filled_by_size: true,
            seeds,
            known: Fingerprints::default(),
            wave: (WAVES.0, BATCHES.0, MOVES_FOR_AN_ANSWER),
            tally: [0; 3],
            end: None,
        }
    }

    /// Has the smallest answers among those at random.
    pub(crate) fn with_the_smallest(self) -> Plan {
        Plan {
            by_size: self.wanted.div_ceil(2).min(MOST_BY_SIZE),
            is_filled_by_size: false,
            ..self
        }
    }

    pub(crate) fn known(&self) -> &Fingerprints {
        &self.known
    }

    /// How far it is, by answers or by moves, and how many answers are wanted.
    pub(crate) fn progress(&self) -> (usize, usize) {
        let spent = u128::from(self.moves.0 - self.moves.1) * self.wanted as u128;
        let by_moves = spent / u128::from(self.moves.0.max(1));
        (self.known.len().max(by_moves as usize), self.wanted)
    }

    pub(crate) fn moves_left(&self) -> u64 {
        self.moves.1
    }

    pub(crate) fn spend(&mut self, moves: u64) {
        self.moves.1 = self.moves.1.saturating_sub(moves);
    }

    /// Whether there is no answer but those that are known.
    pub(crate) fn is_exhaustive(&self) -> bool {
        matches!(self.end, Some(None))
    }

    /// Why there may be more answers, if fewer were found than were wanted.
    pub(crate) fn halt(&self) -> Option<Halt> {
        let is_short = self.known.len() < self.wanted;
        (self.end.clone().unwrap_or(Some(Halt::Work(self.moves.0)))).filter(|_| is_short)
    }

    /// The batches to run next. There are none at the end.
    pub(crate) fn next_wave(&mut self) -> Vec<Batch> {
        let (missing, left) = (self.wanted - self.known.len(), self.moves.1);
        if missing == 0 || left == 0 || self.end.is_some() {
            return Vec::new();
        }
        let Some(seeds) = &mut self.seeds else {
            self.moves.1 = 0;
            return vec![Batch {
                order: Order::BySize,
                most: missing,
                moves: left,
            }];
        };
        let ([sought, found, new], (size, batches, each)) =
            (std::mem::take(&mut self.tally), &mut self.wave);
        // Where answers are scarce the batches run out of moves, or find the same ones.
        match 2 * found < sought {
            true => *each = each.saturating_mul(2),
            false if sought > 0 => *size = WAVES.1.min(4 * *size),
            false => {}
        }
        if 2 * new < found {
            *batches = (*batches / 4).max(1);
        }
        let size = missing.min(*size);
        let moves = (size.max(BATCHES.1) as u64).saturating_mul(*each).min(left);
        let batch = |order, most: usize| Batch {
            order,
            most,
            moves: (u128::from(moves) * most as u128).div_ceil(size as u128) as u64,
        };
        let small = match self.is_filled_by_size && 2 * new < sought {
            true => size - size / 8,
            false => (self.by_size).min(size.div_ceil(if sought == 0 { 2 } else { 4 })),
        };
        let (others, mut wave) = (size - small, Vec::new());
        wave.extend((small > 0).then(|| batch(Order::BySize, small)));
        let count = others.div_ceil(BATCHES.1).min(*batches);
        wave.extend(
            (0..count).map(|at| batch(Order::Random(seeds.u64(..)), (others + at) / count)),
        );
        wave
    }

    /// Takes note of a batch, in the order of its wave. Says of each of its answers whether it is new.
    pub(crate) fn record(&mut self, harvest: &Harvest) -> Vec<bool> {
        let Harvest {
            batch,
            prints,
            halt,
            moves,
            ..
        } = harvest;
        let are_new = Vec::from_iter(prints.iter().map(|&it| self.known.insert(it)));
        let new = are_new.iter().filter(|&&it| it).count();
        for (total, more) in self.tally.iter_mut().zip([batch.most, prints.len(), new]) {
            *total += more;
        }
        self.spend((*moves).max(1));
        let (is_by_size, is_short) = (
            matches!(batch.order, Order::BySize),
            prints.len() < batch.most,
        );
        if is_by_size {
            self.is_filled_by_size &= new > 0;
            self.by_size = if is_short {
                0
            } else {
                self.by_size.saturating_sub(batch.most)
            };
        }
        match halt {
            None if is_short => self.end = Some(None),
            None | Some(Halt::Work(_)) => {}
            // The rounds at random try values that those by size don't.
            Some(_) if is_by_size && self.seeds.is_some() => {}
            Some(_) if new > 0 && !is_by_size => {}
            Some(halt) => drop(self.end.get_or_insert(Some(halt.clone()))),
        }
        are_new
    }
}
