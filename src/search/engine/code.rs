//! Rules compiled to instructions over the slots of a frame.
//!
//! A frame's first slots are the goal's inputs. Each slot is written before it is read on every
//! path, so backtracking has nothing to undo.

use rustc_hash::FxHashMap;

use crate::language::{JudgementId, Mode, RuleId, SortId, Strategy};
use crate::logic::builtin::Builtin;
use crate::logic::builtin::Readings;
use crate::logic::term::{Collection, ConstructorId, Store, Term};

pub(super) type Slot = u32;
/// An index into [`Program::ops`].
pub(super) type Label = u32;
pub(super) type ProcedureId = u32;

pub(super) const NONE: u32 = u32::MAX;
/// Marks a slot that holds not a step but the start of a counted list of them.
pub(super) const SEVERAL: Slot = 1 << 31;

/// A run of [`Program::slots`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slots {
    start: u32,
    end: u32,
}

/// How long the part cut from a sequence is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Extent {
    /// As long as the sequence in this slot.
    Like(Slot),
    /// Each length in turn.
    Between(u32, u32),
}

/// What the first part of a union is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Portion {
    Known(Slot),
    Member,
    Subset,
}

/// The range of a loop.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub(super) slot: Slot,
    pub(super) reading: Option<Collection>,
    /// Whether the members of a set are to come in the order of terms.
    pub(super) is_ordered: bool,
}

/// Its tag is a byte of its own, so that dispatch is one jump.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Op {
    Load {
        term: Term,
        to: Slot,
    },
    Is {
        slot: Slot,
        term: Term,
    },
    Same(Slot, Slot),
    Differ(Slot, Slot),
    HasSort(Slot, SortId),
    /// Puts the arguments in the slots from `to` on.
    Unpack {
        from: Slot,
        constructor: ConstructorId,
        to: Slot,
    },
    Construct {
        constructor: ConstructorId,
        parts: Slots,
        to: Slot,
    },
    Join {
        collection: Collection,
        parts: Slots,
        to: Slot,
    },
    /// Puts a part from one end in `to`, and the rest, which has at most `rest_most` items, in `to + 1`.
    Cut {
        from: Slot,
        at_back: bool,
        extent: Extent,
        rest_most: u32,
        to: Slot,
    },
    /// Puts two sets whose union is `from` in `to` and `to + 1`.
    Cover {
        from: Slot,
        portion: Portion,
        to: Slot,
    },
    /// Puts all the arguments in the slots from `to` on.
    Builtin {
        builtin: &'static Builtin,
        mode: Mode,
        readings: Readings,
        inputs: Slots,
        to: Slot,
    },
    /// Puts the answer's step in `to`, and its outputs after it.
    Call {
        procedure: ProcedureId,
        inputs: Slots,
        to: Slot,
        negative: bool,
        /// Only a failure goes into the table.
        passing: bool,
    },
    /// Puts each matching fact's arguments in the slots from `to` on.
    Facts {
        to: Slot,
    },
    /// Opens a choice that goes on at `otherwise`, and notes in `mark` how to close it.
    Try {
        mark: Slot,
        otherwise: Label,
    },
    /// Drops the choices since the `Try`, and that one too.
    Commit {
        mark: Slot,
    },
    Fail,
    Jump(Label),
    /// Starts to gather items, with a counter in `state` and the list's start in `state + 1`.
    Begin {
        state: Slot,
    },
    /// Puts the next item of this sort in `to` and its position in `to + 1`, or goes to `done`.
    Next {
        range: Range,
        state: Slot,
        sort: SortId,
        to: Slot,
        done: Label,
    },
    /// Gathers an item, with the step in `cite` unless that is `NONE`.
    Keep {
        item: Slot,
        cite: Slot,
    },
    /// Puts the list of steps in `to` if it `cites`. If it `gathers`, puts the items in `to + 1`,
    /// as this `kind` of collection, or else as the kind in the slot `range`.
    End {
        state: Slot,
        range: Slot,
        cites: bool,
        gathers: bool,
        kind: Option<Collection>,
        to: Slot,
    },
    /// The rule, which is none for a fact, has succeeded. `terms` are the arguments of its conclusion
    /// and then the values of its variables.
    Yield {
        rule: Option<RuleId>,
        outputs: Slots,
        terms: Slots,
        cites: Slots,
    },
    /// Notes that the plan has come this far. Only the code that explains a failure has these.
    Probe(u32),
    /// The rule goes on with values that may not be all that fit.
    Guess(RuleId),
    /// Gives up the frame's other choices and rules.
    Forgo,
    /// The rule can't go on in this mode.
    Stuck(RuleId),
}

/// The code for a judgement in one mode.
#[derive(Clone, Debug)]
pub(super) struct Procedure {
    pub(super) judgement: JudgementId,
    pub(super) mode: Mode,
    pub(super) arity: usize,
    pub(super) outputs: usize,
    pub(super) strategy: Strategy,
    /// Whether its answers have steps, which those of hints lack.
    pub(super) derives: bool,
    pub(super) body: Option<Body>,
    /// If it is not tabled, the inputs and outputs of its latest answer, which is often asked for again.
    pub(super) latest: Vec<Term>,
    /// How often it has been called, and how often its rules were then tried.
    pub(super) called: u64,
    pub(super) entered: u64,
}

/// The ways to try a goal, indexed by the constructor of one argument.
#[derive(Clone, Debug, Default)]
pub(super) struct Body {
    pub(super) frame_size: usize,
    /// The slot of that argument.
    pub(super) indexed: usize,
    /// For each constructor, where its list starts in [`Program::alternatives`].
    pub(super) by_constructor: Vec<u32>,
    pub(super) otherwise: u32,
}

impl Body {
    #[inline]
    pub(super) fn first_alternative(&self, store: &Store, slots: &[Term]) -> u32 {
        if self.by_constructor.is_empty() {
            return self.otherwise;
        }
        let Some(head) = store.constructor_of(slots[self.indexed]) else {
            return self.otherwise;
        };
        self.by_constructor
            .get(head.0 as usize)
            .copied()
            .unwrap_or(self.otherwise)
    }
}

#[derive(Clone, Default)]
pub(super) struct Program {
    pub(super) ops: Vec<Op>,
    slots: Vec<Slot>,
    /// Lists of the labels at which plans start, each ended by `NONE`.
    pub(super) alternatives: Vec<Label>,
    pub(super) procedures: Vec<Procedure>,
    pub(super) probes: Vec<super::attempt::Probe>,
    pub(super) known: FxHashMap<(JudgementId, Mode), ProcedureId>,
}

impl Program {
    pub(super) fn list(&mut self, slots: impl IntoIterator<Item = Slot>) -> Slots {
        let start = self.slots.len() as u32;
        self.slots.extend(slots);
        Slots {
            start,
            end: self.slots.len() as u32,
        }
    }

    #[inline]
    pub(super) fn slots(&self, list: Slots) -> &[Slot] {
        &self.slots[list.start as usize..list.end as usize]
    }
}
