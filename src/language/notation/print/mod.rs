//! Terms and judgements as text. In the full style, what is printed parses back to the same term.

mod term;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::token::{is_greek, is_word_character};
use crate::language::{
    Atom, Fragment, JudgementId, Pattern, Piece, Premise, Role, Rule, Signature, SortId, Var,
};
use crate::logic::term::{Store, Term};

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
pub(crate) struct Detail {
    /// How many levels, and how many items at the first.
    pub(crate) depth: usize,
    /// Text past this many bytes will not be used.
    pub(crate) limit: usize,
    pub(crate) ascii: bool,
}

pub(crate) struct Printer<'a> {
    signature: &'a Signature,
    store: &'a Store,
    style: Style,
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

/// Text in the making. It stops taking more once it is past its limit.
struct Output {
    text: String,
    limit: usize,
    /// Whether constructors are written in their abbreviations.
    abbreviates: bool,
}

impl Output {
    fn push(&mut self, text: &str) {
        // `λx` is two words as it stands.
        let after_greek =
            (self.text.strip_suffix(is_greek)).is_some_and(|it| !it.ends_with(is_word_character));
        let stands_apart = after_greek && text.starts_with(|c: char| c.is_ascii_alphabetic());
        if self.text.ends_with(is_word_character)
            && text.starts_with(is_word_character)
            && !stands_apart
        {
            self.text.push(' ');
        }
        self.text.push_str(text);
    }

    fn is_full(&self) -> bool {
        self.text.len() > self.limit
    }
}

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
            recent: RefCell::default(),
        }
    }

    pub(crate) fn term(&self, term: Term, sort: SortId) -> String {
        self.shared_width(&[(term, sort, Setting::default())])
            .concat()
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

    /// A judgement, with `?` for each argument that is not given.
    pub(crate) fn goal(&self, id: JudgementId, arguments: &[Option<Term>]) -> String {
        let judgement = self.signature.judgement(id);
        static EQUALS: LazyLock<Piece> = LazyLock::new(|| Piece::Symbol("=".into()));
        let pieces = &judgement.notation.pieces;
        let is_function = judgement.role == Role::Function;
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
        let slots: Vec<_> = holes
            .chain(result.map(|&sort| (sort, after_equals)))
            .zip(arguments)
            .filter_map(|((sort, setting), &term)| Some((term?, sort, setting)))
            .collect();
        let mut given = self.shared_width(&slots).into_iter();
        let mut texts = arguments.iter().map(|term| {
            term.and_then(|_| given.next())
                .unwrap_or_else(|| "?".to_owned())
        });
        let mut out = Output {
            text: String::new(),
            limit: usize::MAX,
            abbreviates: false,
        };
        for piece in pieces {
            match piece {
                Piece::Hole { .. } => out.push(&texts.next().unwrap_or_default()),
                _ => self.symbol(&mut out, piece),
            }
        }
        if result.is_some() {
            for piece in [&Piece::Space, &EQUALS, &Piece::Space] {
                self.symbol(&mut out, piece);
            }
            out.push(&texts.next().unwrap_or_default());
        }
        out.text
    }

    /// A premise as its author typed it, with the values that are known in place of its variables.
    pub(crate) fn fragments(
        &self,
        rule: &Rule,
        fragments: &[Fragment],
        value: impl Fn(usize) -> Option<Term>,
    ) -> String {
        let mut written = rule.written_premises.iter();
        let written = written.find(|it| std::ptr::eq(&it.fragments[..], fragments));
        let atom = match written.map(|it| &rule.premises[it.premises.clone()]) {
            Some([Premise::Holds(atom)]) if self.signature.writer.is_none() => Some(atom),
            _ => None,
        };
        let slot = |fragment: &Fragment| match *fragment {
            Fragment::Variable { var, .. } => {
                let setting = atom.and_then(|atom| self.argument_setting(atom, var));
                let bracketing = Setting {
                    edge: Some(u32::MAX),
                    neighbours: [None; 2],
                };
                Some((
                    value(var)?,
                    rule.variables[var].sort,
                    setting.unwrap_or(bracketing),
                ))
            }
            Fragment::Text(_) => None,
        };
        let mut texts = self
            .shared_width(&fragments.iter().filter_map(slot).collect::<Vec<_>>())
            .into_iter();
        let writer = self.signature.writer.filter(|_| self.style.ascii);
        let spell = |fragment| match (slot(fragment), fragment, writer) {
            (Some(_), ..) => texts.next().unwrap_or_default(),
            (None, Fragment::Text(text), Some(writer)) => (writer.in_ascii)(text),
            (None, ..) => rule.spell(std::slice::from_ref(fragment)),
        };
        let mut text: String = fragments.iter().map(spell).collect();
        let most = self.style.width.map_or(usize::MAX, |width| 2 * width);
        if let Some((end, _)) = text.char_indices().nth(most) {
            text.replace_range(end.., " …");
        }
        text
    }

    /// What lies around `var`, if it occurs in `atom` just once, as a whole argument.
    fn argument_setting(&self, atom: &Atom, var: Var) -> Option<Setting<'a>> {
        let judgement = self.signature.judgement(atom.judgement);
        let pieces = &judgement.notation.pieces;
        let holes = (0..pieces.len()).filter(|&at| matches!(pieces[at], Piece::Hole { .. }));
        let mut places = (atom.arguments.iter().zip(holes))
            .filter(|it| !it.0.all_variables(|other| other != var));
        match (places.next(), places.next()) {
            (Some((Pattern::Var(_), at)), None) if judgement.role == Role::Relation => {
                Some(Setting {
                    edge: None,
                    neighbours: neighbours(pieces, at),
                })
            }
            _ => None,
        }
    }

    /// Prints terms that share one line: whole if they fit. Otherwise all are abbreviated, and the long
    /// ones get equal parts of what the short ones leave.
    fn shared_width(&self, slots: &[Slot<'a>]) -> Vec<String> {
        let Some(width) = self.style.width else {
            let whole = |slot| self.print(slot, usize::MAX, usize::MAX, false);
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
        let limit = 4 * width.max(LEAST_SHARE);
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
            text: String::new(),
            limit,
            abbreviates,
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
