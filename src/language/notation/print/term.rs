//! Writing one term, with the brackets that it needs, down to a depth.

use super::{Detail, Output, Printer, Setting, neighbours};
use crate::base::deep;
use crate::language::notation::token::{TokenKind, quote, tokenize};
use crate::language::{
    Associativity, Brief, CollectionNotation, Constructor, Notation, Piece, SortChecker, SortId,
};
use crate::logic::term::{Collection, Term, TermView};

impl<'a> Printer<'a> {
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
                    TermView::String(text) => {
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

    pub(super) fn symbol(&self, out: &mut Output, piece: &Piece) {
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

    pub(super) fn write(
        &self,
        out: &mut Output,
        term: Term,
        sort: SortId,
        setting: Setting,
        depth: usize,
    ) {
        if out.is_spent() {
            return;
        }
        match self.name(term, sort, out.purpose) {
            Some(name) => out.push(&name),
            None => self.write_out(out, term, sort, setting, depth),
        }
    }

    /// Writes `term` itself, even if it has a name.
    pub(super) fn write_out(
        &self,
        out: &mut Output,
        term: Term,
        sort: SortId,
        setting: Setting,
        depth: usize,
    ) {
        if let Some((form, values)) = self.form_of(term) {
            return self.write_form(out, form, &values, setting);
        }
        let is_sequence = matches!(
            self.store.view(term),
            TermView::Collection(Collection::Sequence, _)
        );
        let is_its =
            |own| own == sort || sort == SortId::ANY && self.naming.is_some() && !is_sequence;
        if let Some(writer) = self.signature.writer.filter(|writer| is_its(writer.sort)) {
            let sort = writer.sort;
            let detail = Detail {
                depth,
                limit: out.limit,
                ascii: self.style.ascii,
                name: &|part| (part != term).then(|| self.name(part, sort, out.purpose))?,
            };
            let text = (writer.write)(self.store, term, detail);
            return out.push(&text);
        }
        match self.store.view(term) {
            TermView::String(text) => out.push(&quote(&shortened(text, depth), '"')),
            TermView::Identifier(text) => self.identifier(out, text, depth),
            TermView::Bound(index) => self.write_bound(out, index),
            TermView::Parameter(_, name) => out.push(&quote(name, '`').replace('`', "")),
            TermView::Number => {
                let number = self.store.as_number(term).map(|number| number.to_string());
                out.push(self.spelling(&number.unwrap_or_default()));
            }
            TermView::Construct(id, arguments)
                if out.abbreviates
                    && self.signature.constructor(id).brief.is_some()
                    && (depth > 0 || self.is_shallow(term, 3)) =>
            {
                self.abbreviation(out, self.signature.constructor(id), arguments, depth);
            }
            TermView::Construct(_, [_, ..]) | TermView::Collection(_, [_, ..]) if depth == 0 => {
                out.push("…")
            }
            TermView::Construct(id, _) => {
                let (constructor, names) = (
                    self.signature.constructor(id),
                    self.bound_names(term, &out.bound),
                );
                deep(|| {
                    self.operator(
                        out,
                        &constructor.notation,
                        constructor.sort,
                        setting,
                        |out, i, sort, setting| {
                            self.write_argument(
                                out,
                                (term, i),
                                &names,
                                (sort, setting),
                                depth.saturating_sub(1),
                            );
                        },
                    )
                });
            }
            TermView::Collection(collection, items) => {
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

    pub(super) fn identifier(&self, out: &mut Output, text: &str, depth: usize) {
        match self.is_plain_word(text) {
            true => out.push(text),
            false => out.push(&quote(&shortened(text, depth), '`')),
        }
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
        let (mut argument, mut unwanted) = (0, None);
        for (i, piece) in notation.pieces.iter().enumerate() {
            let Piece::Hole { sort: hole, .. } = piece else {
                match unwanted.take_if(|_| *piece != Piece::Space) {
                    Some(separator) if matches!(piece, Piece::Symbol(it) if it == separator) => {}
                    _ if *piece == Piece::Space
                        && out.text.ends_with(['(', '[', '{'])
                        && argument > 0 => {}
                    _ => self.symbol(out, piece),
                }
                continue;
            };
            let before = out.text.len();
            fill(out, argument, *hole, self.setting(notation, sort, i));
            // An empty list takes one separator with it.
            unwanted = self
                .signature
                .list_at(*hole)
                .and_then(|it| it.separator.as_ref())
                .filter(|_| out.text.len() == before);
            if let Some(kept) = unwanted
                .and_then(|it| out.text.trim_end().strip_suffix(it.as_str()))
                .map(str::len)
            {
                out.text.truncate(kept);
                unwanted = None;
            }
            argument += 1;
        }
        out.push(if bracketed { ")" } else { "" });
    }

    pub(super) fn setting<'n>(
        &self,
        notation: &'n Notation,
        sort: SortId,
        piece: usize,
    ) -> Setting<'n> {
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
        if items.is_empty() && self.signature.list_at(sort).is_some() {
            return;
        }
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
                let is_list = self.signature.plumbing.lists.contains_key(&sort);
                let bracketed = !is_list && self.needs_brackets(&form.join, sort, setting);
                (
                    sort,
                    &form.join.pieces[1..last],
                    match is_list {
                        true => Setting {
                            edge: None,
                            neighbours: neighbours(&form.join.pieces, last),
                        },
                        false => self.setting(&form.join, sort, last),
                    },
                    bracketed,
                )
            }
            None => (SortId::ANY, &comma[..], Setting::default(), true),
        };
        out.push(if bracketed { "(" } else { "" });
        let mut shown = if items.len() > depth.saturating_add(1) {
            depth
        } else {
            items.len()
        };
        for (i, &item) in items[..shown].iter().enumerate() {
            if out.is_full() && i > 0 {
                shown = i;
                break;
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
