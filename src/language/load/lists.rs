//! The sorts that `t*` and `t1, ..., tn` declare, and the letters of `index`.

use super::declare::Declarer;
use super::files::{Gathered, RuleFile};
use super::{Loader, declarations};
use crate::base::InputError;
use crate::language::notation::dots::{DotsReader, is_dots};
use crate::language::notation::token::{Token, TokenKind, is_word_character, tokenize};
use crate::language::plumbing::{Indexing, List};
use crate::language::syntax::{Item, Keyword};
use crate::language::{
    Associativity, Atom, Clause, CollectionNotation, Literals, Mode, Notation, Origin, Pattern,
    Piece, Precedence, Premise, Rule, SortId, SyntaxError, Variable, notation::Stems,
};
use crate::logic::builtin::arithmetic;
use crate::logic::term::{Collection, Term};

/// Whether a set's stars and dots are lists. In format 1 they were plain symbols, and a set that
/// loads with them so keeps that meaning.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Listing {
    Never,
    /// They are, if the set doesn't load otherwise.
    Perhaps,
    /// They are, unless the set then doesn't load.
    Likely,
    Always,
}

impl Listing {
    pub(super) fn of(set: &Gathered) -> Listing {
        let of_item = |file: &RuleFile, item: &Item| {
            let text = file.source.text();
            let Item::Declaration(declaration) = item else {
                return Listing::Never;
            };
            let whole =
                declaration.head.start..declaration.fields.last().unwrap_or(&declaration.head).end;
            match declaration.keyword {
                Keyword::Format if &text[whole.clone()] == "2" => Listing::Always,
                Keyword::Index => Listing::Always,
                _ if file.is_bundled => Listing::Never,
                Keyword::Sort | Keyword::Context | Keyword::Judgement | Keyword::Function => {
                    let mut stars = text[whole.clone()].match_indices('*');
                    match tokenize(text, whole.clone()) {
                        Ok(tokens) if has_dotted_list(text, &tokens) => Listing::Likely,
                        _ if stars.any(|(at, _)| {
                            text[..whole.start + at].ends_with(is_word_character)
                        }) =>
                        {
                            Listing::Perhaps
                        }
                        _ => Listing::Never,
                    }
                }
                _ => Listing::Never,
            }
        };
        let of_file = |file: &RuleFile| {
            let has_dots =
                !file.is_bundled && file.source.text().split([' ', ',', ';', '\n']).any(is_dots);
            let least = if has_dots {
                Listing::Perhaps
            } else {
                Listing::Never
            };
            file.items
                .iter()
                .map(|item| of_item(file, item))
                .fold(least, Listing::max)
        };
        set.files
            .iter()
            .map(of_file)
            .fold(Listing::Never, Listing::max)
    }
}

/// No sort is declared yet, so whatever comes before a digit is taken for a stem.
fn has_dotted_list(text: &str, tokens: &[Token]) -> bool {
    let mut stems = Stems::default();
    let numbered = tokens
        .iter()
        .filter_map(|it| it.text.split_once(|c: char| c.is_ascii_digit()));
    stems
        .0
        .extend(numbered.map(|it| (it.0.trim_end_matches('_').to_owned(), SortId::ANY)));
    DotsReader {
        text,
        stems: &stems,
        letters: &[],
        is_notation: &|_| true,
    }
    .has_list(tokens)
}

impl Declarer<'_> {
    /// The sort of lists of `item` with `separator` between them.
    pub(super) fn list(&mut self, item: SortId, separator: Option<&str>) -> SortId {
        let mut lists = self.signature.plumbing.lists.iter();
        if let Some((&known, _)) =
            lists.find(|(_, it)| it.item == item && it.separator.as_deref() == separator)
        {
            return known;
        }
        let (name, base) = (
            self.signature.sort(item).name.clone(),
            self.signature.sort(item).base,
        );
        let base = (base != item).then(|| self.list(base, separator));
        let name = separator.map_or(format!("{name}*"), |mark| {
            format!("{name}{mark} ...{mark} {name}")
        });
        let id = self.signature.add_sort(name, base);
        let between = match separator {
            Some(mark @ ("," | ";")) => vec![Piece::Symbol(mark.to_owned()), Piece::Space],
            Some(mark) => vec![Piece::Space, Piece::Symbol(mark.to_owned()), Piece::Space],
            None => vec![Piece::Space],
        };
        let join = Notation {
            pieces: [&[Piece::hole(id)], &between[..], &[Piece::hole(id)]].concat(),
            precedence: Some(Precedence {
                level: 0,
                associativity: Associativity::Left,
            }),
        };
        let in_hints = self.signature.sort(item).in_hints;
        let sort = self.sort_mut(id);
        (sort.includes, sort.members.sequences) = (vec![item], Some(id));
        (sort.has_unit, sort.in_hints) = (true, in_hints);
        sort.collection = Some(CollectionNotation {
            collection: Collection::Sequence,
            join,
            empty: None,
        });
        let list = List {
            item,
            separator: separator.map(str::to_owned),
            is_written: false,
        };
        self.signature.plumbing.lists.insert(id, list);
        id
    }

    /// The same for a hole in a notation.
    pub(super) fn written_list(&mut self, item: SortId, separator: Option<&str>) -> SortId {
        let id = self.list(item, separator);
        let base = self.signature.sort(id).base;
        self.signature
            .plumbing
            .lists
            .entry(base)
            .and_modify(|it| it.is_written = true);
        id
    }

    /// The sort of an item that is written so. One that is more than a metavariable gets a sort of its own.
    pub(super) fn item_sort(
        &mut self,
        notation: Notation,
        span: std::ops::Range<usize>,
    ) -> Result<SortId, SyntaxError> {
        if let [Piece::Hole { sort, .. }] = notation.pieces[..] {
            return Ok(sort);
        }
        let name = self.key(&notation);
        if let Some(known) = self
            .signature
            .sort_ids()
            .find(|&it| self.signature.sort(it).name == name)
        {
            return Ok(known);
        }
        let id = self.signature.add_sort(name, None);
        self.sort_mut(id).in_hints = self.in_hints;
        self.constructor(id, notation, None, span)?;
        Ok(id)
    }
}

impl Loader<'_> {
    /// Once the sorts of `files` have their stems: reads their `index`, and gives every sort its list.
    pub(super) fn declare_lists(
        &mut self,
        files: &[&RuleFile],
        in_hints: bool,
    ) -> Result<(), InputError> {
        let mut indexing = match self.set.signature.plumbing.indexing.take() {
            Some(indexing) => indexing,
            None => self.start_indexing(),
        };
        for (file, declaration) in declarations(files, &[Keyword::Index]) {
            let end = declaration.fields.last().unwrap_or(&declaration.head).end;
            let tokens = tokenize(file.source.text(), declaration.head.start..end);
            for token in tokens.map_err(|error| error.within(&file.source))? {
                match token.kind {
                    TokenKind::Word => {
                        self.stems(in_hints)
                            .0
                            .entry(token.text.clone())
                            .or_insert(indexing.sort);
                        indexing.letters.push(token.text);
                    }
                    _ if token.is(",") => {}
                    _ => {
                        return Err(file
                            .source
                            .report(token.span, "expected a letter, as in `index i, n`"));
                    }
                }
            }
        }
        self.set.signature.plumbing.indexing = Some(indexing);
        let mut declarer = self.declarer(in_hints);
        for sort in std::collections::BTreeSet::from_iter(declarer.stems.0.values().copied()) {
            declarer.list(sort, None);
        }
        Ok(())
    }

    /// Declares the sort of indices, and the length of a list. That goes by rules, so that a list has
    /// a length while its items are unknown.
    fn start_indexing(&mut self) -> Indexing {
        let set = &mut self.set;
        set.signature.supply(&[&arithmetic::PLUS]);
        let sort = set.signature.add_sort("index".to_owned(), None);
        set.signature.sorts[sort.0 as usize].members.literals =
            Literals::named("natural").unwrap_or_default();
        let one = set.signature.add_sort("item".to_owned(), Some(SortId::ANY));
        set.signature.sorts[one.0 as usize].members.literals = Literals::ALL;
        set.signature.plumbing.single = Some(one);
        let length =
            set.add_auxiliary("‹length›".to_owned(), "length", &[SortId::ANY, sort], false);
        let declared = &mut set.signature.judgements[length.0 as usize];
        (declared.modes, declared.names) =
            (vec![Mode(0b01)], vec!["list".to_owned(), "n".to_owned()]);
        declared.reads = Some("the list {list} has length {n}".to_owned());
        let has = |list, n| Atom {
            judgement: length,
            arguments: vec![list, n],
        };
        let [zero, unit] = [0, 1].map(|it| Pattern::Ground(set.store.integer(it)));
        let [list, item, n, next] = [0, 1, 2, 3].map(Pattern::Var);
        let variable = |(name, sort): (&str, _)| Variable {
            name: name.to_owned(),
            sort,
            local: false,
        };
        let empty = Clause {
            variables: Vec::new(),
            premises: Vec::new(),
            conclusion: has(Pattern::Ground(Term::EMPTY_SEQUENCE), zero),
        };
        let sum = set
            .signature
            .plumbing
            .call(&arithmetic::PLUS, vec![n.clone(), unit, next.clone()]);
        let longer = Clause {
            variables: [
                ("list", SortId::ANY),
                ("item", one),
                ("n", sort),
                ("m", sort),
            ]
            .map(variable)
            .to_vec(),
            premises: vec![Premise::Holds(has(list.clone(), n)), Premise::Holds(sum)],
            conclusion: has(Pattern::Join(Collection::Sequence, vec![list, item]), next),
        };
        for (name, clause) in [("length.1", empty), ("length.2", longer)] {
            set.put(Rule::new(name.to_owned(), clause, Origin::default()));
        }
        Indexing {
            letters: Vec::new(),
            sort,
            length,
        }
    }
}
