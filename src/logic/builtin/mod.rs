//! Relations computed in Rust, for what the standards leave undefined. A rule file gives one a
//! notation with `builtin NAME`; `docs/reference/built-ins.md` lists them.

pub(crate) mod arithmetic;
mod cache;
pub(crate) mod collections;
pub(crate) mod multisets;
pub(crate) mod names;
mod parts;
mod text;
mod within;

use smallvec::SmallVec;

pub(crate) use cache::Cache;

use crate::logic::term::Head;
use crate::logic::term::{Collection, Store, Term};

#[derive(Debug)]
pub(crate) struct Builtin {
    pub(crate) name: &'static str,
    pub(crate) arity: usize,
    /// Each mode that it runs in, with a bit for each given position, the first position lowest.
    pub(crate) modes: &'static [u32],
    pub(crate) run: fn(&mut Call) -> Replied,
}

/// No built-in has more.
const MOST_POSITIONS: usize = u8::BITS as usize;

/// For each position, the kind of collection that its declared sort is, if the sort says.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Readings {
    sequences: u8,
    sets: u8,
    multisets: u8,
}

impl Readings {
    pub(crate) fn of(kinds: impl Iterator<Item = Option<Collection>>) -> Readings {
        let mut readings = Readings::default();
        for (position, kind) in (0..u8::BITS).zip(kinds) {
            readings.sequences |= u8::from(kind == Some(Collection::Sequence)) << position;
            readings.sets |= u8::from(kind == Some(Collection::Set)) << position;
            readings.multisets |= u8::from(kind == Some(Collection::Multiset)) << position;
        }
        readings
    }

    #[inline]
    fn at(self, position: usize) -> Option<Collection> {
        match (self.sequences >> position & 1, self.sets >> position & 1) {
            (1, _) => Some(Collection::Sequence),
            (_, 1) => Some(Collection::Set),
            _ => (self.multisets >> position & 1 == 1).then_some(Collection::Multiset),
        }
    }
}

/// A request for one answer.
pub(crate) struct Call<'a> {
    pub(crate) store: &'a mut Store,
    pub(crate) cache: &'a mut Cache,
    /// The built-in fills in the positions that are not given.
    pub(crate) arguments: &'a mut [Term],
    pub(crate) given: u32,
    pub(crate) readings: Readings,
    /// How many answers came before.
    pub(crate) nth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reply {
    None,
    Last,
    /// An answer, and there may be more.
    More,
}

/// Why a built-in can't tell.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Undecidable(pub(crate) String);

pub(crate) type Replied = Result<Reply, Undecidable>;

#[inline]
pub(crate) fn holds(verdict: bool) -> Replied {
    Ok(if verdict { Reply::Last } else { Reply::None })
}

impl Call<'_> {
    /// Answers a function whose last position is `result`, or that is undefined here.
    #[inline]
    pub(crate) fn returns(&mut self, result: Option<Term>) -> Replied {
        if let (Some(result), Some(last)) = (result, self.arguments.last_mut()) {
            *last = result;
        }
        holds(result.is_some())
    }

    /// The argument at `position` as a count or an index.
    #[inline]
    pub(crate) fn index(&self, position: usize) -> Option<usize> {
        self.store
            .as_integer(self.arguments[position])?
            .try_into()
            .ok()
    }

    /// The kind of collection that the argument at `position` is read as.
    #[inline(always)]
    pub(crate) fn kind(&self, position: usize) -> Collection {
        let own = || self.store.collection_of(self.arguments[position]);
        self.readings.at(position).unwrap_or_else(own)
    }

    /// Its members. Those of a set come in no order that an answer may depend on.
    #[inline(always)]
    pub(crate) fn members(&self, position: usize) -> &[Term] {
        self.store
            .members(self.kind(position), &self.arguments[position])
    }

    #[inline]
    pub(crate) fn ordered(&self, position: usize) -> std::borrow::Cow<'_, [Term]> {
        self.store
            .in_order(self.readings.at(position), &self.arguments[position])
    }

    pub(crate) fn text(&self, position: usize) -> Option<&str> {
        self.store.as_text(self.arguments[position])
    }
}

impl Builtin {
    /// A test on given arguments.
    pub(crate) const fn test(
        name: &'static str,
        arity: usize,
        run: fn(&mut Call) -> Replied,
    ) -> Builtin {
        Builtin {
            name,
            arity,
            modes: Self::giving(arity),
            run,
        }
    }

    /// A function from the other positions to the last.
    pub(crate) const fn function(
        name: &'static str,
        arity: usize,
        run: fn(&mut Call) -> Replied,
    ) -> Builtin {
        Builtin {
            name,
            arity,
            modes: Self::giving(arity - 1),
            run,
        }
    }

    pub(crate) fn is_function(&self) -> bool {
        self.arity > 0 && self.modes == Self::giving(self.arity - 1)
    }

    const fn giving(positions: usize) -> &'static [u32] {
        const FIRST: &[u32] = &[0, 1, 3, 7, 15, 31, 63];
        std::slice::from_ref(&FIRST[positions])
    }

    /// Whether, if it holds of `row`, it holds whatever terms the parameters in `row` stand for.
    pub(crate) fn is_uniform(&self, store: &mut Store, row: &[Term]) -> bool {
        let uniform = [
            &names::BINDS,
            &names::FRESH,
            &names::APART,
            &names::FREE_IN,
            &multisets::SUM,
            &multisets::WITH_ONE,
        ];
        !row.iter().any(|&term| store.has_parameter(term))
            || uniform.iter().any(|it| self.is(it))
            || self.is(&names::SUBSTITUTE)
                && !store.has_parameter(row[1])
                && !store.has_parameter(row[3])
            || self.name == "member" && !matches!(store.head(row[0]), Head::Parameter(_))
    }

    /// Whether it says that a bound name is fresh.
    pub(crate) fn is_freshness(&self) -> bool {
        self.is(&names::FRESH) || self.is(&names::APART)
    }

    pub(crate) fn is(&self, other: &Builtin) -> bool {
        std::ptr::eq(self, other)
    }

    /// Whether it holds of `arguments`, unless that takes more than `most` answers to tell.
    #[inline]
    pub(crate) fn holds(
        &self,
        store: &mut Store,
        cache: &mut Cache,
        readings: Readings,
        arguments: &[Term],
        most: usize,
    ) -> Result<Option<bool>, Undecidable> {
        let mut row: [Term; MOST_POSITIONS] =
            std::array::from_fn(|at| arguments.get(at).copied().unwrap_or(Term::EMPTY_SEQUENCE));
        let row = &mut row[..arguments.len()];
        for nth in 0..most.saturating_add(1) {
            let answer = (self.run)(&mut Call {
                store,
                cache,
                readings,
                arguments: row,
                given: self.modes[0],
                nth,
            })?;
            let is_found = answer != Reply::None && row.iter().eq(arguments);
            if is_found || answer != Reply::More {
                return Ok(Some(is_found));
            }
        }
        Ok(None)
    }

    /// Every answer, each as all the arguments, or none if there are more than `most`.
    pub(crate) fn answers(
        &self,
        store: &mut Store,
        cache: &mut Cache,
        readings: Readings,
        arguments: &[Term],
        given: u32,
        most: usize,
    ) -> Result<Option<Vec<Row>>, Undecidable> {
        let mut rows = Vec::new();
        while rows.len() <= most {
            let mut row = Row::from_slice(arguments);
            let answer = (self.run)(&mut Call {
                store,
                cache,
                readings,
                arguments: &mut row,
                given,
                nth: rows.len(),
            })?;
            rows.extend((answer != Reply::None).then_some(row));
            if answer != Reply::More {
                return Ok(Some(rows));
            }
        }
        Ok(None)
    }
}

/// The arguments of one instance of a judgement.
pub(crate) type Row = SmallVec<[Term; 6]>;

pub(crate) static DIFFERENT: Builtin = Builtin::test("different", 2, |call| {
    holds(call.arguments[0] != call.arguments[1])
});

/// The built-ins that belong to no standard.
pub(crate) fn generic() -> impl Iterator<Item = &'static Builtin> {
    let groups = [
        arithmetic::BUILTINS,
        collections::BUILTINS,
        parts::BUILTINS,
        text::BUILTINS,
        within::BUILTINS,
    ];
    groups.into_iter().flatten().chain([&DIFFERENT])
}
