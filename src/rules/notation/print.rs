//! Terms and judgements as text. In the full style, what is printed parses back to the same term.

use super::token::{TokenKind, is_greek, is_word_character, quote, tokenize};
use crate::rules::{
    Associativity, Atom, Brief, CollectionNotation, Constructor, Fragment, JudgementId, Notation,
    Pattern, Piece, Premise, Role, Rule, Signature, SortChecker, SortId, Var,
};
use crate::stack::deep;
use crate::term::{Collection, Store, Term, View};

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
}

/// What lies around a hole, which decides whether an operator in it needs brackets.
#[derive(Clone, Copy, Default)]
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

impl<'a> Printer<'a> {
    pub(crate) fn new(signature: &'a Signature, store: &'a Store, style: Style) -> Self {
        Printer {
            signature,
            store,
            style,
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
        let mut pieces = judgement.notation.pieces.clone();
        if let (Role::Function, Some(&sort)) = (judgement.role, judgement.sorts.last()) {
            pieces.extend([
                Piece::Space,
                Piece::Symbol("=".into()),
                Piece::Space,
                Piece::Hole {
                    sort,
                    quoted: false,
                },
            ]);
        }
        let holes = pieces
            .iter()
            .enumerate()
            .filter_map(|(i, piece)| match piece {
                // A function that is an operator keeps its operands in brackets.
                Piece::Hole { sort, .. }
                    if judgement.role == Role::Function && i < judgement.notation.pieces.len() =>
                {
                    let result = self.signature.position_sort(id, judgement.arity() - 1);
                    Some((*sort, self.setting(&judgement.notation, result, i)))
                }
                Piece::Hole { sort, .. } => Some((
                    *sort,
                    Setting {
                        edge: None,
                        neighbours: neighbours(&pieces, i),
                    },
                )),
                _ => None,
            });
        let slots: Vec<_> = holes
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
        for piece in &pieces {
            match piece {
                Piece::Hole { .. } => out.push(&texts.next().unwrap_or_default()),
                _ => self.symbol(&mut out, piece),
            }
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
    fn shared_width(&self, slots: &[(Term, SortId, Setting)]) -> Vec<String> {
        let length = |text: &String| text.chars().count();
        let limit = self.style.width.map_or(usize::MAX, |width| 4 * width);
        let whole: Vec<String> = slots
            .iter()
            .map(|slot| self.print(slot, usize::MAX, limit, false))
            .collect();
        let Some(mut left) = self
            .style
            .width
            .filter(|&width| whole.iter().map(length).sum::<usize>() > width)
        else {
            return whole;
        };
        let mut texts: Vec<String> = slots
            .iter()
            .map(|slot| self.print(slot, usize::MAX, limit, true))
            .collect();
        let mut order: Vec<usize> = (0..slots.len()).collect();
        order.sort_by_key(|&i| texts[i].len());
        for (done, i) in order.into_iter().enumerate() {
            let share = (left / (slots.len() - done)).max(24);
            if length(&texts[i]) > share {
                let attempts =
                    (1..=DEEPEST_BRIEF).map(|depth| self.print(&slots[i], depth, 4 * share, true));
                let fitting = attempts.take_while(|text| length(text) <= share).last();
                texts[i] = fitting.unwrap_or_else(|| self.print(&slots[i], 1, usize::MAX, true));
            }
            left = left.saturating_sub(length(&texts[i]));
        }
        texts
    }

    /// The term down to `depth`, broken off somewhere past `limit` bytes.
    fn print(
        &self,
        &(term, sort, setting): &(Term, SortId, Setting),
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

    fn abbreviation(
        &self,
        out: &mut Output,
        constructor: &Constructor,
        arguments: &[Term],
        depth: usize,
    ) {
        for piece in constructor.brief.iter().flatten() {
            match *piece {
                Brief::Text(ref text) => out.text.push_str(text),
                Brief::Argument(at) => match self.store.view(arguments[at]) {
                    View::String(text) => {
                        let quoted = quote(&shortened(text, depth.max(3)), '"');
                        out.text.push_str(&quoted[1..quoted.len() - 1]);
                    }
                    _ => deep(|| {
                        self.write(
                            out,
                            arguments[at],
                            constructor.arguments[at],
                            Setting::default(),
                            depth.saturating_sub(1),
                        )
                    }),
                },
            }
        }
    }

    fn symbol(&self, out: &mut Output, piece: &Piece) {
        match piece {
            Piece::Symbol(text) => out.push(self.spelling(text)),
            _ => out.push(" "),
        }
    }

    fn spelling<'t>(&'t self, symbol: &'t str) -> &'t str {
        let spelling = self
            .signature
            .spellings
            .get(symbol)
            .filter(|_| self.style.ascii);
        spelling
            .and_then(|spelling| spelling.ascii.as_deref())
            .unwrap_or(symbol)
    }

    fn write(&self, out: &mut Output, term: Term, sort: SortId, setting: Setting, depth: usize) {
        if out.is_full() {
            return;
        }
        if let Some(writer) = self.signature.writer.filter(|writer| writer.sort == sort) {
            let detail = Detail {
                depth,
                limit: out.limit,
                ascii: self.style.ascii,
            };
            return out.push(&(writer.write)(self.store, term, detail));
        }
        match self.store.view(term) {
            View::String(text) => out.push(&quote(&shortened(text, depth), '"')),
            View::Identifier(text) if self.is_plain_word(text) => out.push(text),
            View::Identifier(text) => out.push(&quote(&shortened(text, depth), '`')),
            View::Number => {
                let number = self.store.as_number(term).map(|number| number.to_string());
                out.push(self.spelling(&number.unwrap_or_default()));
            }
            View::Construct(id, arguments)
                if out.abbreviates
                    && self.signature.constructor(id).brief.is_some()
                    && (depth > 0 || self.is_shallow(term, 3)) =>
            {
                self.abbreviation(out, self.signature.constructor(id), arguments, depth);
            }
            View::Construct(_, [_, ..]) | View::Collection(_, [_, ..]) if depth == 0 => {
                out.push("…")
            }
            View::Construct(id, arguments) => {
                let constructor = self.signature.constructor(id);
                deep(|| {
                    self.operator(
                        out,
                        &constructor.notation,
                        constructor.sort,
                        setting,
                        |out, i, sort, setting| {
                            self.write(out, arguments[i], sort, setting, depth.saturating_sub(1));
                        },
                    )
                });
            }
            View::Collection(collection, items) => {
                self.collection(out, collection, term, items, sort, setting, depth)
            }
        }
    }

    /// Whether the abbreviation of `term` ends within this many levels, and so is worth showing at any depth.
    fn is_shallow(&self, term: Term, levels: usize) -> bool {
        let Some((id, arguments)) = self.store.as_construct(term) else {
            return true;
        };
        let is_shallow = |piece: &Brief| match *piece {
            Brief::Argument(at) => self.is_shallow(arguments[at], levels - 1),
            Brief::Text(_) => true,
        };
        levels > 0
            && self
                .signature
                .constructor(id)
                .brief
                .iter()
                .flatten()
                .all(is_shallow)
    }

    fn is_plain_word(&self, text: &str) -> bool {
        let spellings = &self.signature.spellings;
        let spells = |symbol: &str| {
            let ascii = spellings.get(symbol).and_then(|it| it.ascii.as_deref());
            symbol == text || ascii == Some(text)
        };
        let is_this = |piece: &Piece| matches!(piece, Piece::Symbol(symbol) if spells(symbol));
        let is_constant =
            |notation: &Notation| matches!(&notation.pieces[..], [only] if is_this(only));
        let empties = self
            .signature
            .sorts
            .iter()
            .filter_map(|sort| sort.collection.as_ref()?.empty.as_ref());
        let mut constants = self
            .signature
            .constructors
            .iter()
            .map(|constructor| &constructor.notation)
            .chain(empties);
        let tokens = tokenize(text, 0..text.len()).unwrap_or_default();
        matches!(&tokens[..], [word] if word.kind == TokenKind::Word && word.text == text)
            && !text.contains('\'')
            && !spells("∞")
            && !constants.any(is_constant)
    }

    /// Writes `notation`, in brackets where `setting` calls for them, and has `fill` write its holes.
    fn operator(
        &self,
        out: &mut Output,
        notation: &Notation,
        sort: SortId,
        setting: Setting,
        mut fill: impl FnMut(&mut Output, usize, SortId, Setting),
    ) {
        let bracketed = self.needs_brackets(notation, sort, setting);
        out.push(if bracketed { "(" } else { "" });
        let mut argument = 0;
        for (i, piece) in notation.pieces.iter().enumerate() {
            let Piece::Hole { sort: hole, .. } = piece else {
                self.symbol(out, piece);
                continue;
            };
            fill(out, argument, *hole, self.setting(notation, sort, i));
            argument += 1;
        }
        out.push(if bracketed { ")" } else { "" });
    }

    fn setting<'n>(&self, notation: &'n Notation, sort: SortId, piece: usize) -> Setting<'n> {
        let (open_left, open_right) = self.signature.open_edges(notation, sort);
        let side = match piece {
            0 if open_left => Some(Associativity::Left),
            _ if open_right && piece + 1 == notation.pieces.len() => Some(Associativity::Right),
            _ => None,
        };
        let edge = side.map(|side| {
            notation
                .precedence
                .map_or(u32::MAX, |precedence| precedence.edge_level(side))
        });
        Setting {
            edge,
            neighbours: neighbours(&notation.pieces, piece),
        }
    }

    fn needs_brackets(&self, notation: &Notation, sort: SortId, setting: Setting) -> bool {
        if self.signature.open_edges(notation, sort) == (false, false) {
            return false;
        }
        if let Some(lowest) = setting.edge {
            return notation
                .precedence
                .is_none_or(|precedence| precedence.level < lowest);
        }
        // In `f(a, b)`, an argument made with `,` could pass for two.
        let first_symbol = notation
            .pieces
            .iter()
            .find(|piece| matches!(piece, Piece::Symbol(_)));
        let clashes =
            |piece: &Piece| matches!(piece, Piece::Hole { .. }) || Some(piece) == first_symbol;
        setting.neighbours.into_iter().flatten().any(clashes)
    }

    /// The sort whose notation writes this collection at a position of `sort`.
    fn collection_notation(
        &self,
        collection: Collection,
        term: Term,
        sort: SortId,
    ) -> Option<(SortId, &'a CollectionNotation)> {
        let signature = self.signature;
        let form = |id: SortId| {
            signature
                .sort(id)
                .collection
                .as_ref()
                .filter(|form| form.collection == collection)
                .map(|form| (id, form))
        };
        let declared = signature
            .sort(signature.sort(sort).base)
            .members
            .collections(collection);
        declared.and_then(form).or_else(|| {
            let mut forms = signature.sort_ids().filter_map(form);
            forms.find(|&(id, _)| SortChecker::default().has_sort(signature, self.store, term, id))
        })
    }

    #[expect(
        clippy::too_many_arguments,
        reason = "one case of `write`, with that term's parts"
    )]
    fn collection(
        &self,
        out: &mut Output,
        collection: Collection,
        term: Term,
        items: &[Term],
        sort: SortId,
        setting: Setting,
        depth: usize,
    ) {
        let form = self.collection_notation(collection, term, sort);
        if items.is_empty() {
            match form.and_then(|(_, form)| form.empty.as_ref()) {
                Some(empty) => empty
                    .pieces
                    .iter()
                    .for_each(|piece| self.symbol(out, piece)),
                None => out.push(if collection == Collection::Set {
                    "{ }"
                } else {
                    "( )"
                }),
            }
            return;
        }
        let comma = [Piece::Symbol(",".into()), Piece::Space];
        let (sort, between, inner, bracketed) = match form {
            Some((sort, form)) => {
                let last = form.join.pieces.len() - 1;
                let bracketed = self.needs_brackets(&form.join, sort, setting);
                (
                    sort,
                    &form.join.pieces[1..last],
                    self.setting(&form.join, sort, last),
                    bracketed,
                )
            }
            None => (SortId::ANY, &comma[..], Setting::default(), true),
        };
        out.push(if bracketed { "(" } else { "" });
        let shown = if items.len() > depth.saturating_add(1) {
            depth
        } else {
            items.len()
        };
        for (i, &item) in items[..shown].iter().enumerate() {
            if out.is_full() {
                return;
            }
            if i > 0 {
                between.iter().for_each(|piece| self.symbol(out, piece));
            }
            deep(|| self.write(out, item, sort, inner, depth));
        }
        if shown < items.len() {
            between.iter().for_each(|piece| self.symbol(out, piece));
            out.push(&format!("…{} more", items.len() - shown));
        }
        out.push(if bracketed { ")" } else { "" });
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

/// `text` with its middle left out, if it is long for this depth.
fn shortened(text: &str, depth: usize) -> std::borrow::Cow<'_, str> {
    let kept = depth.saturating_mul(3).saturating_add(6);
    if text
        .chars()
        .nth(kept.saturating_mul(2).saturating_add(4))
        .is_none()
    {
        return text.into();
    }
    let mut end: Vec<char> = text.chars().rev().take(kept).collect();
    end.reverse();
    text.chars()
        .take(kept)
        .chain(['…'])
        .chain(end)
        .collect::<String>()
        .into()
}
