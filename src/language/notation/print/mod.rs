//! Terms and judgements as text. In the full style, what is printed parses back to the same term.

mod binders;
mod forms;
mod naming;
mod premise;
mod term;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::token::{is_greek, is_word_character};
use crate::language::{JudgementId, Piece, Role, Signature, SortId};
use crate::logic::term::{Store, Term};
pub(crate) use naming::{Named, Naming};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    /// About how many characters a judgement may take before its terms are cut short with `…`.
    pub(crate) width: Option<usize>,
    pub(crate) ascii: bool,
}

impl Style {
    pub(crate) const FULL: Style = Style {
        width: None,
        ascii: false,
    };
    pub(crate) const BRIEF: Style = Style {
        width: Some(120),
        ascii: false,
    };
}

/// Writes the terms of a sort that has a syntax of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TermWriter {
    pub(crate) sort: SortId,
    pub(crate) write: fn(&Store, Term, Detail) -> String,
    /// Respells a stretch of a formula in that syntax.
    pub(crate) in_ascii: fn(&str) -> String,
}

/// How much of a term to write.
#[derive(Clone, Copy)]
pub(crate) struct Detail<'a> {
    /// How many levels, and how many items at the first.
    pub(crate) depth: usize,
    /// Text past this many bytes will not be used.
    pub(crate) limit: usize,
    pub(crate) ascii: bool,
    /// The name that stands for a part of the term, if one does.
    pub(crate) name: &'a dyn Fn(Term) -> Option<Rc<str>>,
}

pub(crate) struct Printer<'a> {
    signature: &'a Signature,
    store: &'a Store,
    style: Style,
    /// With this, no term is cut short.
    naming: Option<&'a Naming<'a>>,
    has_elided: Cell<bool>,
    /// Recent texts, as the steps of a derivation repeat their terms.
    recent: RefCell<FxHashMap<Request<'a>, Rc<str>>>,
}

/// A term where it stands.
type Slot<'a> = (Term, SortId, Setting<'a>);

/// A slot, the depth, and whether it is abbreviated.
type Request<'a> = (Slot<'a>, usize, bool);

/// What lies around a hole, which decides whether an operator in it needs brackets.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Setting<'a> {
    /// At an open edge of an operator: the lowest level that stands there bare.
    edge: Option<u32>,
    neighbours: [Option<&'a Piece>; 2],
}

impl Setting<'_> {
    /// Where every operator needs brackets.
    const TIGHT: Self = Setting {
        edge: Some(u32::MAX),
        neighbours: [None; 2],
    };
}

/// What a text is written for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Line,
    /// To see how long it is, which uses up no name.
    Draft,
    /// To say what a name stands for. Past the limit its lists end early, and the rest is kept.
    Definition,
}

/// Text in the making. It stops taking more once it is past its limit.
struct Output {
    text: String,
    limit: usize,
    /// Whether constructors are written in their abbreviations.
    abbreviates: bool,
    purpose: Purpose,
    /// The names that are bound around the place that is being written, the innermost last.
    bound: Vec<String>,
}

impl Output {
    fn new(limit: usize, purpose: Purpose) -> Output {
        Output {
            text: String::with_capacity(64),
            bound: Vec::new(),
            limit,
            abbreviates: false,
            purpose,
        }
    }

    /// Whether nothing more is to be written.
    fn is_spent(&self) -> bool {
        self.is_full() && self.purpose != Purpose::Definition
    }

    fn push(&mut self, text: &str) {
        // An empty list leaves no gap of its own.
        if text == " " && (self.text.is_empty() || self.text.ends_with(' ')) {
            return;
        }
        if text.starts_with(is_word_character) && self.text.ends_with(is_word_character) {
            // `λx` is two words as it stands.
            let after_greek = (self.text.strip_suffix(is_greek))
                .is_some_and(|it| !it.ends_with(is_word_character));
            if !(after_greek && text.starts_with(|c: char| c.is_ascii_alphabetic())) {
                self.text.push(' ');
            }
        }
        self.text.push_str(text);
    }

    fn is_full(&self) -> bool {
        self.text.len() > self.limit
    }
}

static EQUALS: LazyLock<Piece> = LazyLock::new(|| Piece::Symbol("=".into()));

const DEEPEST_BRIEF: usize = 10;
/// The characters that a term gets, however crowded its line is.
const LEAST_SHARE: usize = 24;
const MOST_RECENT: usize = 20_000;

impl<'a> Printer<'a> {
    pub(crate) fn new(signature: &'a Signature, store: &'a Store, style: Style) -> Self {
        Printer {
            signature,
            store,
            style,
            naming: None,
            has_elided: Cell::new(false),
            recent: RefCell::default(),
        }
    }

    pub(crate) fn with_naming(self, naming: Option<&'a Naming<'a>>) -> Self {
        Printer { naming, ..self }
    }

    /// Whether a line has been too short for its terms.
    pub(crate) fn has_elided(&self) -> bool {
        self.has_elided.get()
    }

    pub(crate) fn term(&self, term: Term, sort: SortId) -> String {
        let text = self
            .shared_width(&[(term, sort, Setting::default())])
            .concat();
        if text.is_empty() {
            "ε".to_owned()
        } else {
            text
        }
    }

    pub(crate) fn judgement(&self, id: JudgementId, arguments: &[Term]) -> String {
        self.goal(id, &arguments.iter().copied().map(Some).collect::<Vec<_>>())
    }

    /// `template` with each `{name}` that `value` knows filled in.
    pub(crate) fn template(
        &self,
        template: &str,
        value: impl Fn(&str) -> Option<(Term, SortId)>,
    ) -> String {
        let mut parts = template.split('{');
        let start = parts.next().unwrap_or_default().to_owned();
        parts.fold(start, |text, part| {
            let filled = part.split_once('}').and_then(|(name, rest)| {
                value(name).map(|(term, sort)| self.term(term, sort) + rest)
            });
            text + &filled.unwrap_or_else(|| format!("{{{part}"))
        })
    }

    /// The sort of each position of a judgement, and what lies around it.
    fn positions(&self, id: JudgementId) -> Vec<(SortId, Setting<'a>)> {
        let judgement = self.signature.judgement(id);
        let pieces = &judgement.notation.pieces;
        let is_function = self.signature.written_role(id) == Role::Function;
        let result = judgement.sorts.last().filter(|_| is_function);
        let after_equals = Setting {
            edge: None,
            neighbours: [Some(&*EQUALS), None],
        };
        let holes = pieces
            .iter()
            .enumerate()
            .filter_map(|(i, piece)| match piece {
                // A function that is an operator keeps its operands in brackets.
                Piece::Hole { sort, .. } if is_function => {
                    let result = self.signature.position_sort(id, judgement.arity() - 1);
                    let mut setting = self.setting(&judgement.notation, result, i);
                    let is_at_edge = i == 0 || i + 1 == pieces.len();
                    setting.edge = setting.edge.or(is_at_edge.then_some(u32::MAX));
                    Some((*sort, setting))
                }
                Piece::Hole { sort, .. } => Some((
                    *sort,
                    Setting {
                        edge: None,
                        neighbours: neighbours(pieces, i),
                    },
                )),
                _ => None,
            });
        holes
            .chain(result.map(|&sort| (sort, after_equals)))
            .collect()
    }

    /// A judgement, with `?` for each argument that is not given.
    pub(crate) fn goal(&self, id: JudgementId, arguments: &[Option<Term>]) -> String {
        self.notation(id, self.arguments(id, arguments))
    }

    /// The text of each argument, as it stands in the judgement.
    pub(crate) fn arguments(&self, id: JudgementId, arguments: &[Option<Term>]) -> Vec<String> {
        let slots: Vec<_> = (self.positions(id).into_iter().zip(arguments))
            .filter_map(|((sort, setting), &term)| Some((term?, sort, setting)))
            .collect();
        let mut given = self.shared_width(&slots).into_iter();
        let text = |term: &Option<Term>| term.and_then(|_| given.next());
        Vec::from_iter(
            arguments
                .iter()
                .map(text)
                .map(|it| it.unwrap_or_else(|| "?".to_owned())),
        )
    }

    /// The notation of a judgement, with these texts at its positions.
    pub(crate) fn notation(&self, id: JudgementId, texts: Vec<String>) -> String {
        let (judgement, mut texts) = (self.signature.judgement(id), texts.into_iter());
        let (pieces, mut out) = (
            &judgement.notation.pieces,
            Output::new(usize::MAX, Purpose::Line),
        );
        for piece in pieces {
            match piece {
                Piece::Hole { .. } => out.push(&texts.next().unwrap_or_default()),
                _ => self.symbol(&mut out, piece),
            }
        }
        if self.signature.written_role(id) == Role::Function {
            for piece in [&Piece::Space, &EQUALS, &Piece::Space] {
                self.symbol(&mut out, piece);
            }
            out.push(&texts.next().unwrap_or_default());
        }
        out.text
    }

    /// Prints terms that share one line: whole if they fit. Otherwise all are abbreviated, and the long
    /// ones get equal parts of what the short ones leave.
    fn shared_width(&self, slots: &[Slot<'a>]) -> Vec<String> {
        let Some(width) = self.style.width.filter(|_| self.naming.is_none()) else {
            let whole = |slot| match self.naming.filter(|it| it.invents) {
                Some(_) => String::from(&*self.recall(slot, usize::MAX, usize::MAX, false)),
                None => self.print(slot, usize::MAX, usize::MAX, false),
            };
            return slots.iter().map(whole).collect();
        };
        let length = |text: &Rc<str>| text.chars().count();
        let print = |slot, depth, abbreviates| self.recall(slot, depth, width, abbreviates);
        let mut total = 0;
        let whole_if_it_fits = |slot| {
            let text = print(slot, usize::MAX, false);
            total += length(&text);
            (total <= width).then(|| String::from(&*text))
        };
        if let Some(whole) = slots.iter().map(whole_if_it_fits).collect() {
            return whole;
        }
        self.has_elided.set(true);
        let mut texts = Vec::from_iter(slots.iter().map(|slot| print(slot, usize::MAX, true)));
        let mut left = width;
        let mut order: Vec<usize> = (0..slots.len()).collect();
        order.sort_by_key(|&i| texts[i].len());
        for (done, i) in order.into_iter().enumerate() {
            let share = (left / (slots.len() - done)).max(LEAST_SHARE);
            if length(&texts[i]) > share {
                let attempts = (1..=DEEPEST_BRIEF).map(|depth| print(&slots[i], depth, true));
                let fitting = attempts.take_while(|text| length(text) <= share).last();
                texts[i] =
                    fitting.unwrap_or_else(|| self.print(&slots[i], 1, usize::MAX, true).into());
            }
            left = left.saturating_sub(length(&texts[i]));
        }
        texts.iter().map(|text| String::from(&**text)).collect()
    }

    /// Like `print`, for a line of the style's `width`, and from the recent texts if it is among them.
    fn recall(&self, slot: &Slot<'a>, depth: usize, width: usize, abbreviates: bool) -> Rc<str> {
        let mut recent = self.recent.borrow_mut();
        if recent.len() > MOST_RECENT {
            recent.clear();
        }
        let limit = width.max(LEAST_SHARE).saturating_mul(4);
        let anew = || self.print(slot, depth, limit, abbreviates).into();
        Rc::clone(
            recent
                .entry((*slot, depth, abbreviates))
                .or_insert_with(anew),
        )
    }

    /// The term down to `depth`, broken off somewhere past `limit` bytes.
    fn print(
        &self,
        &(term, sort, setting): &Slot,
        depth: usize,
        limit: usize,
        abbreviates: bool,
    ) -> String {
        let mut out = Output {
            abbreviates,
            ..Output::new(limit, Purpose::Line)
        };
        self.write(&mut out, term, sort, setting, depth);
        out.text
    }
}

/// The pieces on either side of the one at `at`, spaces aside.
fn neighbours(pieces: &[Piece], at: usize) -> [Option<&Piece>; 2] {
    let is_solid = |piece: &&Piece| **piece != Piece::Space;
    [
        pieces[..at].iter().rev().find(is_solid),
        pieces[at + 1..].iter().find(is_solid),
    ]
}
