//! Declarations of sorts.

use super::declare::Declarer;
use crate::language::lower::Lowering;
use crate::language::notation::token::{Token, TokenKind, tokenize};
use crate::language::notation::{Grammar, Target, TextKind};
use crate::language::syntax::fields::{Field, fields, unquoted};
use crate::language::syntax::{Declaration, Span};
use crate::language::{
    Associativity, Brief, CollectionNotation, Constructor, Literals, Members, Notation, Pattern,
    Piece, Precedence, Signature, Sort, SortId, SyntaxError,
};
use crate::logic::term::{Collection, Store};

/// A declaration `sort STEMS [⊂ PARENT] ["DESCRIPTION"] ::= ...`, or one with `+=`.
pub(super) struct SortText<'t> {
    text: &'t str,
    stems: Vec<Token>,
    parent: Option<Token>,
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
        let description = head
            .pop_if(|token| token.kind == TokenKind::String)
            .map(|token| token.text);
        let cut = head
            .iter()
            .position(|token| token.is("⊂") || token.is("⊆") || token.is("within"));
        let parent = cut.and_then(|cut| head.split_off(cut).pop());
        head.retain(|token| !token.is(","));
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
            description,
            extends: sign == "+=",
            alternatives,
        })
    }
}

/// A field starts alternatives after `::=` or `|`; any other describes the last alternative.
fn add_field(
    text: &str,
    span: Span,
    alternatives: &mut Vec<Alternative>,
) -> Result<(), SyntaxError> {
    let tokens = tokenize(text, span.clone())?;
    let is_bar = |token: &Token| {
        token.is("|")
            && !text[token.span.end..].starts_with(|c: char| !c.is_whitespace())
            && text[..token.span.start].ends_with(|c: char| c.is_whitespace() || c == '=')
    };
    let last = alternatives.len() - 1;
    if !alternatives[last].tokens.is_empty() && !tokens.first().is_some_and(is_bar) {
        alternatives[last].fields.push(span);
        return Ok(());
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

    fn sort_mut(&mut self, id: SortId) -> &mut Sort {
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
            let parent = sort
                .parent
                .as_ref()
                .map(|parent| self.known_sort(parent))
                .transpose()?;
            self.signature.sorts.push(Sort {
                name: first.text.clone(),
                stems: Vec::new(),
                description: sort.description.clone(),
                declaration: String::new(),
                base: parent.map_or(id, |parent| self.signature.sort(parent).base),
                collection: None,
                includes: Vec::new(),
                members: Members::default(),
                has_unit: false,
                in_hints: self.in_hints,
                in_lemmas: false,
            });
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
                    "left", "right", "nonassoc", "sequence", "set", "empty", "brief",
                ],
            )?;
            let (briefs, fields): (Vec<Field>, Vec<Field>) =
                fields.into_iter().partition(|field| field.word == "brief");
            let (mut notation, names) = self.notation(&alternative.tokens)?;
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
                            word: "sequence" | "set",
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
                    self.constructor(id, notation, brief, alternative.span())?;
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
                    "this sort has no operator marked `sequence` or `set`",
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
        let sort = self.sort_mut(id);
        let (collection, slot) = match field.word {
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
            Some(_) => {
                Err(field.error("a sort has at most one operator marked `sequence` or `set`"))
            }
        }
    }

    fn constructor(
        &mut self,
        id: SortId,
        notation: Notation,
        brief: Option<Vec<Brief>>,
        span: Span,
    ) -> Result<(), SyntaxError> {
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
        });
        self.sort_mut(id)
            .members
            .constructors
            .grow_and_insert(index);
        Ok(())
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
        for (id, shape) in shapes {
            let (sort, own) = (self.sort_mut(id), Pattern::Var(id.0 as usize));
            match shape {
                Pattern::Var(inner) => sort.includes.push(SortId(inner as u32)),
                Pattern::Join(Collection::Set, parts) if parts.contains(&own) => {
                    sort.members.sets = Some(id)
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

/// An alternative of the subset sort `id`, with each variable replaced by its sort's number.
fn shape(
    grammar: &Grammar,
    signature: &Signature,
    store: &mut Store,
    id: SortId,
    text: &str,
    alternative: &Alternative,
) -> Result<Pattern, SyntaxError> {
    fields(text, &alternative.fields, &[])?;
    let tree = grammar.parse(
        store,
        text,
        alternative.span(),
        Target::Term(signature.sort(id).base),
        TextKind::Rule,
    )?;
    let mut lowering = Lowering::new(signature, store, &[]);
    let shape = lowering
        .term(&tree)?
        .rename(&mut |var| lowering.variables[var].sort.0 as usize);
    let own = Pattern::Var(id.0 as usize);
    match &shape {
        Pattern::Join(_, parts) if parts == &[own.clone(), own] => Ok(shape),
        _ if has_join(&shape) => Err(SyntaxError::new(
            alternative.span(),
            "a subset sort can only join two terms of its own",
        )
        .help("declare another subset sort for the sequence or set")),
        _ => Ok(shape),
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
    signature.sorts[SortId::ANY.0 as usize]
        .members
        .constructors
        .insert_range(..);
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
            ] {
                match (*slot, inherited) {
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
