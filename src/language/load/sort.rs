//! Declarations of sorts.

use super::declare::Declarer;
use crate::language::lower::Lowering;
use crate::language::lower::Purpose;
use crate::language::notation::token::{Token, TokenKind, tokenize};
use crate::language::notation::{Grammar, Target};
use crate::language::syntax::Keyword;
use crate::language::syntax::fields::{Field, fields, unquoted};
use crate::language::syntax::{Declaration, Span};
use crate::language::{
    Associativity, Brief, CollectionNotation, Constructor, Literals, Notation, Pattern, Piece,
    Precedence, Signature, Sort, SortId, SyntaxError,
};
use crate::logic::builtin::multisets;
use crate::logic::term::ConstructorId;
use crate::logic::term::{Collection, Store};

/// A declaration `sort STEMS [⊂ PARENT] ["DESCRIPTION"] ::= ...`, or one with `+=`.
pub(super) struct SortText<'t> {
    text: &'t str,
    stems: Vec<Token>,
    /// The sort that it is a subset of, or a context of.
    parent: Option<Token>,
    pub(super) is_context: bool,
    description: Option<String>,
    extends: bool,
    alternatives: Vec<Alternative>,
}

#[derive(Default)]
struct Alternative {
    tokens: Vec<Token>,
    fields: Vec<Span>,
}

impl Alternative {
    fn span(&self) -> Span {
        self.tokens[0].span.start..self.tokens[self.tokens.len() - 1].span.end
    }

    /// The class of literals that it names, if it does.
    fn literals(&self) -> Option<Literals> {
        match &self.tokens[..] {
            [word] if word.is("∞") => Literals::named("infinity"),
            [word] if word.kind == TokenKind::Word => Literals::named(&word.text),
            _ => None,
        }
    }
}

impl<'t> SortText<'t> {
    pub(super) fn read(text: &'t str, declaration: &Declaration) -> Result<Self, SyntaxError> {
        let spans: Vec<&Span> = [&declaration.head]
            .into_iter()
            .chain(&declaration.fields)
            .collect();
        let malformed = |span: Span| {
            SyntaxError::new(span, "expected a sort's stems and its grammar")
                .help("as in `sort n \"number\" ::= zero | succ(n)`, or `sort v ⊂ e ::= ...` for a subset of `e`")
        };
        let sign = |(i, span): (usize, &&Span)| {
            let signs = ["::=", "+="]
                .into_iter()
                .filter_map(|sign| Some((text[(*span).clone()].find(sign)?, sign)));
            signs.min().map(|(at, sign)| (i, span.start + at, sign))
        };
        let (at_field, at, sign) = spans
            .iter()
            .enumerate()
            .find_map(sign)
            .ok_or_else(|| malformed(declaration.head.clone()))?;
        let mut head = tokenize(text, declaration.head.start..at)?;
        let is_context = declaration.keyword == Keyword::Context;
        let quoted = head
            .iter()
            .rposition(|token| token.kind == TokenKind::String);
        let description = quoted.map(|at| head.remove(at).text);
        let cut = head.iter().position(|token| match is_context {
            true => token.is("of"),
            false => token.is("⊂") || token.is("⊆") || token.is("within"),
        });
        let parent = cut.and_then(|cut| head.split_off(cut).pop());
        head.retain(|token| !token.is(","));
        if is_context && parent.is_none() {
            return Err(SyntaxError::new(
                declaration.head.start..at,
                "expected the sort that it is a context of",
            )
            .help("as in `context E of e ::= □ | E + e | v + E`"));
        }
        if head.is_empty() || head.iter().any(|token| token.kind != TokenKind::Word) {
            return Err(malformed(declaration.head.start..at));
        }
        let mut alternatives = vec![Alternative::default()];
        let body = spans[at_field + 1..].iter().map(|&span| span.clone());
        for span in std::iter::once(at + sign.len()..spans[at_field].end).chain(body) {
            add_field(text, span, &mut alternatives)?;
        }
        alternatives.retain(|alternative| !alternative.tokens.is_empty());
        Ok(SortText {
            text,
            stems: head,
            parent,
            is_context,
            description,
            extends: sign == "+=",
            alternatives,
        })
    }

    pub(super) fn alternative_spans(&self) -> impl Iterator<Item = Span> {
        self.alternatives.iter().map(Alternative::span)
    }
}

/// A field starts alternatives after `::=` or `|`; any other describes the last alternative.
fn add_field(
    text: &str,
    span: Span,
    alternatives: &mut Vec<Alternative>,
) -> Result<(), SyntaxError> {
    let mut tokens = tokenize(text, span.clone())?;
    let is_bar = |token: &Token| {
        token.is("|")
            && !text[token.span.end..].starts_with(|c: char| !c.is_whitespace())
            && text[..token.span.start].ends_with(|c: char| c.is_whitespace() || c == '=')
    };
    let last = alternatives.len() - 1;
    if !alternatives[last].tokens.is_empty() && !tokens.first().is_some_and(is_bar) {
        // The next alternative may follow on the same line.
        let next = tokens.iter().position(is_bar).unwrap_or(tokens.len());
        let end = tokens
            .get(next)
            .map_or(span.end, |_| tokens[next - 1].span.end);
        alternatives[last].fields.push(span.start..end);
        tokens.drain(..next);
    }
    for token in tokens {
        match alternatives.last_mut().filter(|_| !is_bar(&token)) {
            Some(open) => open.tokens.push(token),
            None => alternatives.push(Alternative::default()),
        }
    }
    Ok(())
}

impl Declarer<'_> {
    fn known_sort(&self, stem: &Token) -> Result<SortId, SyntaxError> {
        self.stems.sort_of(&stem.text).ok_or_else(|| {
            SyntaxError::new(
                stem.span.clone(),
                "no sort with this stem is declared before",
            )
        })
    }

    pub(super) fn sort_of_context(&self, context: &SortText) -> Result<SortId, SyntaxError> {
        let of = self.known_sort(context.parent.as_ref().unwrap_or(&context.stems[0]))?;
        Ok(self.signature.sort(of).base)
    }

    pub(super) fn sort_mut(&mut self, id: SortId) -> &mut Sort {
        &mut self.signature.sorts[id.0 as usize]
    }

    /// Brings the stems into scope, so that all grammars can use them.
    pub(super) fn name_sort(&mut self, sort: &SortText) -> Result<SortId, SyntaxError> {
        let first = &sort.stems[0];
        let id = if sort.extends {
            self.known_sort(first)?
        } else {
            SortId(self.signature.sorts.len() as u32)
        };
        if !sort.extends {
            let parent = sort.parent.as_ref().filter(|_| !sort.is_context);
            let parent = parent.map(|parent| self.known_sort(parent)).transpose()?;
            self.signature.add_sort(
                first.text.clone(),
                parent.map(|it| self.signature.sort(it).base),
            );
            let in_hints = self.in_hints;
            let added = self.sort_mut(id);
            (added.description, added.in_hints) = (sort.description.clone(), in_hints);
        } else if sort.is_context {
            return Err(SyntaxError::new(
                first.span.clone(),
                "a context has all its forms in one declaration",
            ));
        } else if self.in_hints && !self.signature.sort(id).in_hints {
            return Err(SyntaxError::new(
                first.span.clone(),
                "hints can't add to a sort of the rules",
            ));
        }
        for stem in &sort.stems[usize::from(sort.extends)..] {
            if self.stems.0.insert(stem.text.clone(), id).is_some() {
                return Err(SyntaxError::new(stem.span.clone(), "this stem is taken")
                    .help("`+=` adds to a sort"));
            }
            self.sort_mut(id).stems.push(stem.text.clone());
        }
        for alternative in &sort.alternatives {
            let spaced =
                |span: &Span| Vec::from_iter(sort.text[span.clone()].split_whitespace()).join(" ");
            let binds = alternative
                .fields
                .iter()
                .map(spaced)
                .find(|it| it.starts_with("binds"));
            self.sort_mut(id)
                .forms
                .push((spaced(&alternative.span()), binds));
            self.sort_mut(id).declaration += &format!("| {} ", &sort.text[alternative.span()]);
        }
        Ok(id)
    }

    /// Reads the grammar of an ordinary sort.
    pub(super) fn define_sort(&mut self, id: SortId, sort: &SortText) -> Result<(), SyntaxError> {
        let mut empty = None;
        for alternative in &sort.alternatives {
            let fields = fields(
                sort.text,
                &alternative.fields,
                &[
                    "left", "right", "nonassoc", "sequence", "set", "multiset", "empty", "brief",
                    "binds",
                ],
            )?;
            let (briefs, fields): (Vec<Field>, Vec<Field>) =
                fields.into_iter().partition(|field| field.word == "brief");
            let (binds, fields): (Vec<Field>, Vec<Field>) =
                fields.into_iter().partition(|field| field.word == "binds");
            // In `r ::= r*` the star is an operator, as a sort can't be its own list.
            let is_postfix = matches!(&alternative.tokens[..], [own, star] if star.is("*") && self.stems.sort_of(&own.text) == Some(id));
            let reads_lists = self.reads_lists;
            self.reads_lists &= !is_postfix;
            let read = self.notation(sort.text, &alternative.tokens);
            self.reads_lists = reads_lists;
            let (mut notation, names) = read?;
            match (&notation.pieces[..], fields.first(), alternative.literals()) {
                (&[Piece::Hole { sort: inner, .. }], ..) => {
                    self.include(id, inner, alternative.span())?
                }
                (_, _, Some(literals)) => self.add_literals(id, literals),
                ([Piece::Symbol(_)], ..) if alternative.tokens[0].is("any") => {
                    self.sort_mut(id).includes.push(SortId::ANY)
                }
                (
                    _,
                    Some(
                        field @ Field {
                            word: "sequence" | "set" | "multiset",
                            ..
                        },
                    ),
                    _,
                ) => self.collection(id, notation, field)?,
                (_, Some(field @ Field { word: "empty", .. }), _) => {
                    match notation.holes().next() {
                        None => empty = Some((notation.clone(), field.span.clone())),
                        Some(_) => {
                            return Err(field.error("an empty sequence or set has no metavariable"));
                        }
                    }
                }
                (_, field, _) => {
                    notation.precedence = field.map(Field::precedence).transpose()?;
                    let brief = briefs
                        .first()
                        .map(|field| brief(&unquoted(field.value), &names));
                    let constructor = self.constructor(id, notation, brief, alternative.span())?;
                    let binders = binds
                        .iter()
                        .map(|field| super::names::binders(sort.text, field, &names));
                    self.bind(
                        constructor,
                        binders.collect::<Result<Vec<_>, _>>()?.concat(),
                    );
                }
            }
        }
        match (empty, &mut self.sort_mut(id).collection) {
            (Some((notation, _)), Some(form)) => {
                form.empty = Some(notation);
                self.sort_mut(id).has_unit = true;
            }
            (Some((_, span)), None) => {
                return Err(SyntaxError::new(
                    span,
                    "this sort has no operator marked `sequence`, `set` or `multiset`",
                ));
            }
            (None, _) => {}
        }
        Ok(())
    }

    fn add_literals(&mut self, id: SortId, literals: Literals) {
        let members = &mut self.sort_mut(id).members;
        members.literals = members.literals.union(literals);
    }

    fn include(&mut self, id: SortId, inner: SortId, span: Span) -> Result<(), SyntaxError> {
        let base = self.signature.sort(inner).base;
        if base != inner {
            let help = format!(
                "name `{}`, or declare this sort a subset of it too",
                self.signature.sort(base).name
            );
            return Err(
                SyntaxError::new(span, "an ordinary sort can't include a subset sort").help(help),
            );
        }
        self.sort_mut(id).includes.push(inner);
        Ok(())
    }

    fn collection(
        &mut self,
        id: SortId,
        mut join: Notation,
        field: &Field,
    ) -> Result<(), SyntaxError> {
        let is_own =
            |piece: Option<&Piece>| matches!(piece, Some(Piece::Hole { sort, .. }) if *sort == id);
        if join.holes().count() != 2 || !is_own(join.pieces.first()) || !is_own(join.pieces.last())
        {
            return Err(
                field.error("this operator must stand between two terms of the sort that it makes")
            );
        }
        let level = if field.value.is_empty() {
            10
        } else {
            field.precedence()?.level
        };
        join.precedence = Some(Precedence {
            level,
            associativity: Associativity::Left,
        });
        if field.word == "multiset" {
            self.signature
                .supply(&[&multisets::SUM, &multisets::WITH_ONE]);
        }
        let sort = self.sort_mut(id);
        let (collection, slot) = match field.word {
            "multiset" => (Collection::Multiset, &mut sort.members.multisets),
            "set" => (Collection::Set, &mut sort.members.sets),
            _ => (Collection::Sequence, &mut sort.members.sequences),
        };
        *slot = Some(id);
        match sort.collection.replace(CollectionNotation {
            collection,
            join,
            empty: None,
        }) {
            None => Ok(()),
            Some(_) => Err(field
                .error("a sort has at most one operator marked `sequence`, `set` or `multiset`")),
        }
    }

    pub(super) fn constructor(
        &mut self,
        id: SortId,
        notation: Notation,
        brief: Option<Vec<Brief>>,
        span: Span,
    ) -> Result<ConstructorId, SyntaxError> {
        let key = format!(
            "{} ::= {}",
            self.signature.sort(id).name,
            self.key(&notation)
        );
        if self.signature.constructors.iter().any(|it| it.key == key) {
            return Err(SyntaxError::new(span, "the sort has this form already"));
        }
        let arguments = notation
            .holes()
            .map(|sort| self.signature.sort(sort).base)
            .collect();
        let index = self.signature.constructors.len();
        self.signature.constructors.push(Constructor {
            key,
            sort: id,
            notation,
            arguments,
            brief,
            binders: Vec::new(),
        });
        self.sort_mut(id)
            .members
            .constructors
            .grow_and_insert(index);
        Ok(ConstructorId(index as u32))
    }

    /// Reads the subset sorts, whose alternatives are written in their base's grammar.
    pub(super) fn define_subsets(
        &mut self,
        store: &mut Store,
        sorts: &[(SortId, &SortText)],
    ) -> Result<(), (SortId, SyntaxError)> {
        if sorts.is_empty() {
            return Ok(());
        }
        let mut shapes = Vec::new();
        let grammar = Grammar::new(self.signature, self.stems, self.in_hints);
        for &(id, sort) in sorts {
            for alternative in sort
                .alternatives
                .iter()
                .filter(|alternative| alternative.literals().is_none())
            {
                shapes.push((
                    id,
                    shape(&grammar, self.signature, store, id, sort.text, alternative)
                        .map_err(|error| (id, error))?,
                ));
            }
        }
        for &(id, sort) in sorts {
            sort.alternatives
                .iter()
                .filter_map(Alternative::literals)
                .for_each(|literals| self.add_literals(id, literals));
        }
        for (id, (shape, lists)) in shapes {
            let mut shape = shape;
            for (mark, list, item) in lists {
                // A list of compound items is a subset of its own.
                let own = self.signature.add_sort(
                    format!(
                        "{} of {}",
                        self.signature.sort(list).name,
                        self.signature.sort(id).name
                    ),
                    Some(list),
                );
                let sort = self.sort_mut(own);
                (sort.members.sequences, sort.members.shapes, sort.has_unit) =
                    (Some(own), vec![item], true);
                shape = shape.rename(&mut |it| if it == mark { own.0 as usize } else { it });
            }
            let (sort, own) = (self.sort_mut(id), Pattern::Var(id.0 as usize));
            match shape {
                Pattern::Var(inner) => sort.includes.push(SortId(inner as u32)),
                Pattern::Join(Collection::Set, parts) if parts.contains(&own) => {
                    sort.members.sets = Some(id)
                }
                Pattern::Join(Collection::Multiset, parts) if parts.contains(&own) => {
                    sort.members.multisets = Some(id)
                }
                Pattern::Join(_, parts) if parts.contains(&own) => {
                    sort.members.sequences = Some(id)
                }
                _ => sort.members.shapes.push(shape),
            }
        }
        Ok(())
    }
}

/// Reads an abbreviation, in which `{name}` is the argument with that metavariable.
fn brief(template: &str, names: &[String]) -> Vec<Brief> {
    let mut parts = template.split('{');
    let mut pieces = vec![Brief::Text(parts.next().unwrap_or_default().to_owned())];
    for part in parts {
        let named = part
            .split_once('}')
            .and_then(|(name, rest)| Some((names.iter().position(|other| other == name)?, rest)));
        match named {
            Some((position, rest)) => {
                pieces.extend([Brief::Argument(position), Brief::Text(rest.to_owned())])
            }
            None => pieces.push(Brief::Text(format!("{{{part}"))),
        }
    }
    pieces
}

/// A list of compound items in a shape: the number that stands for it, the list that it is, and its items' shape.
type ShapedList = (usize, SortId, Pattern);

/// An alternative of the subset sort `id`, with each variable replaced by its sort's number.
fn shape(
    grammar: &Grammar,
    signature: &Signature,
    store: &mut Store,
    id: SortId,
    text: &str,
    alternative: &Alternative,
) -> Result<(Pattern, Vec<ShapedList>), SyntaxError> {
    fields(text, &alternative.fields, &[])?;
    let tree = grammar.parse_alternative(
        store,
        text,
        alternative.span(),
        Target::Term(signature.sort(id).base),
    )?;
    let mut lowering = Lowering::new(signature, store, &[]).with_purpose(Purpose::Subset);
    let term = lowering.term(&tree)?;
    let mut number = |var: usize| match lowering.lists_of_shapes.iter().any(|it| it.0 == var) {
        true => usize::MAX - var,
        false => lowering.variables[var].sort.0 as usize,
    };
    let shape = term.rename(&mut number);
    let lists = lowering
        .lists_of_shapes
        .iter()
        .map(|(var, item)| {
            (
                number(*var),
                lowering.variables[*var].sort,
                item.rename(&mut number),
            )
        })
        .collect();
    let own = Pattern::Var(id.0 as usize);
    match &shape {
        Pattern::Join(_, parts) if parts == &[own.clone(), own] => Ok((shape, lists)),
        _ if has_join(&shape) => Err(SyntaxError::new(
            alternative.span(),
            "a subset sort can only join two terms of its own",
        )
        .help("declare another subset sort for the sequence or set")),
        _ => Ok((shape, lists)),
    }
}

fn has_join(shape: &Pattern) -> bool {
    match shape {
        Pattern::Join(..) => true,
        Pattern::Construct(_, parts) => parts.iter().any(has_join),
        _ => false,
    }
}

/// Gives each sort the members of those that it includes. Fails with a sort that would hold two
/// kinds of sequence or of set.
pub(super) fn close(signature: &mut Signature) -> Result<(), SortId> {
    let count = signature.constructors.len();
    signature
        .sorts
        .iter_mut()
        .for_each(|sort| sort.members.constructors.grow(count));
    for all in [SortId::ANY].into_iter().chain(signature.plumbing.single) {
        signature.sorts[all.0 as usize]
            .members
            .constructors
            .insert_range(..);
    }
    for id in signature.sort_ids() {
        let (mut pending, mut seen) = (signature.sort(id).includes.clone(), vec![id]);
        while let Some(next) = pending.pop() {
            if seen.contains(&next) {
                continue;
            }
            seen.push(next);
            pending.extend(&signature.sort(next).includes);
            let inner = signature.sort(next).members.clone();
            let outer = &mut signature.sorts[id.0 as usize].members;
            outer.constructors.union_with(&inner.constructors);
            outer.literals = outer.literals.union(inner.literals);
            let fresh: Vec<Pattern> = inner
                .shapes
                .into_iter()
                .filter(|shape| !outer.shapes.contains(shape))
                .collect();
            outer.shapes.extend(fresh);
            for (slot, inherited) in [
                (&mut outer.sequences, inner.sequences),
                (&mut outer.sets, inner.sets),
                (&mut outer.multisets, inner.multisets),
            ] {
                match (*slot, inherited) {
                    // Every sort has a list. That of a sort of collections is never used.
                    _ if signature
                        .plumbing
                        .lists
                        .get(&id)
                        .is_some_and(|it| !it.is_written) => {}
                    (None, _) | (_, Some(SortId::ANY)) => *slot = inherited,
                    (Some(own), Some(other)) if own != other && own != SortId::ANY => {
                        return Err(id);
                    }
                    _ => {}
                }
            }
        }
    }
    signature.settle();
    Ok(())
}
