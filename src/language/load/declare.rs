//! Declarations of symbols, judgements and functions, and the notation that all declarations share.

use super::names::NAME_BUILTINS;
use crate::base::nearest;
use crate::language::notation::Stems;
use crate::language::notation::dots::{DotsReader, Mark, Marked};
use crate::language::notation::token::{Token, TokenKind, spell, tokenize};
use crate::language::syntax::fields::{Field, fields, unquoted};
use crate::language::syntax::{Declaration, Keyword, Span};
use crate::language::{
    DefinedBy, Judgement, Mode, Notation, Piece, Role, Signature, Strategy, SyntaxError,
};
use crate::language::{JudgementId, SortId};
use crate::logic::builtin;

/// A signature being added to, with the stems in scope.
pub(super) struct Declarer<'a> {
    pub(super) signature: &'a mut Signature,
    pub(super) stems: &'a mut Stems,
    pub(super) in_hints: bool,
    /// Whether stars and dots make lists.
    pub(super) reads_lists: bool,
    pub(super) builtins: &'a [&'static builtin::Builtin],
}

impl Declarer<'_> {
    pub(super) fn symbol(
        &mut self,
        text: &str,
        declaration: &Declaration,
    ) -> Result<(), SyntaxError> {
        let symbol = spell(&text[declaration.head.clone()]).concat();
        let spelling = self.signature.spellings.entry(symbol).or_default();
        let mut has_ascii = false;
        for field in fields(text, &declaration.fields, &["ascii", "latex"])? {
            if field.value.is_empty() {
                return Err(field.error("expected a spelling"));
            }
            let value = field.value.to_owned();
            match field.word {
                "ascii" if std::mem::replace(&mut has_ascii, true) => spelling.others.push(value),
                "ascii" => spelling.ascii = Some(value),
                _ => spelling.latex = Some(value),
            }
        }
        Ok(())
    }

    /// The longest declared symbol that `tokens` start with, and how many of them it takes.
    fn declared_symbol(&self, tokens: &[Token]) -> Option<(String, usize)> {
        let run = 1 + tokens
            .windows(2)
            .take(7)
            .take_while(|pair| pair[0].span.end == pair[1].span.start)
            .count();
        (1..=run).rev().find_map(|len| {
            let text: String = tokens[..len]
                .iter()
                .map(|token| token.text.as_str())
                .collect();
            self.signature
                .spellings
                .contains_key(&text)
                .then_some((text, len))
        })
    }

    /// The notation that `tokens` of `text` show, and the metavariables in its holes.
    pub(super) fn notation(
        &mut self,
        text: &str,
        tokens: &[Token],
    ) -> Result<(Notation, Vec<String>), SyntaxError> {
        let line = match self
            .signature
            .plumbing
            .indexing
            .as_ref()
            .filter(|_| self.reads_lists)
        {
            Some(indexing) => DotsReader {
                text,
                stems: self.stems,
                letters: &indexing.letters,
                is_notation: &|_| true,
            }
            .read(vec![tokens.to_vec()], false)?
            .remove(0),
            None => Marked {
                tokens: tokens.to_vec(),
                ..Marked::default()
            },
        };
        self.marked_notation(&line, 0..line.tokens.len())
    }

    /// The list that starts at the token `at`, with its text and its length in tokens, if one does.
    fn list_at(
        &mut self,
        line: &Marked,
        at: usize,
    ) -> Result<Option<(SortId, String, usize)>, SyntaxError> {
        let (token, after) = (&line.tokens[at], &line.tokens[at + 1..]);
        if let Some(Mark::List(dots)) = line.marks.get(&at) {
            let item = self.marked_notation(line, at + 1..dots.close)?.0;
            let item = self.item_sort(item, token.span.clone())?;
            return Ok(Some((
                self.written_list(item, dots.separator.as_deref()),
                dots.text.clone(),
                dots.close + 1 - at,
            )));
        }
        let is_starred = match after {
            // In `e*e` it is an operator.
            [star, next, ..]
                if next.span.start == star.span.end && next.kind == TokenKind::Word =>
            {
                false
            }
            [star, ..] => self.reads_lists && star.is("*") && star.span.start == token.span.end,
            [] => false,
        };
        let item = self
            .stems
            .sort_of(&token.text)
            .filter(|_| is_starred && token.kind == TokenKind::Word);
        Ok(item.map(|item| (self.written_list(item, None), format!("{}*", token.text), 2)))
    }

    fn marked_notation(
        &mut self,
        line: &Marked,
        part: std::ops::Range<usize>,
    ) -> Result<(Notation, Vec<String>), SyntaxError> {
        let tokens = &line.tokens[..part.end];
        let (mut pieces, mut names, mut at) = (Vec::new(), Vec::new(), part.start);
        while let Some(token) = tokens.get(at) {
            if at > part.start && tokens[at - 1].span.end < token.span.start {
                pieces.push(Piece::Space);
            }
            if self.declared_symbol(&tokens[at..]).is_none()
                && let Some((list, name, len)) = self.list_at(line, at)?
            {
                pieces.push(Piece::hole(list));
                names.push(name);
                at += len;
                continue;
            }
            let (piece, len) = match (
                self.declared_symbol(&tokens[at..]),
                token.kind,
                self.stems.sort_of(&token.text),
            ) {
                (Some((symbol, len)), kind, _) if kind != TokenKind::String => {
                    (Piece::Symbol(symbol), len)
                }
                (_, TokenKind::Word | TokenKind::String, Some(sort)) => {
                    names.push(token.text.clone());
                    (
                        Piece::Hole {
                            sort,
                            quoted: token.kind == TokenKind::String,
                        },
                        1,
                    )
                }
                (_, TokenKind::String, None) => {
                    return Err(SyntaxError::new(token.span.clone(), "quotes in a notation hold a metavariable")
                        .help("put a symbol in backticks if it could be taken for something else, as in `|`"));
                }
                _ if spell(&token.text).is_empty() => {
                    return Err(SyntaxError::new(token.span.clone(), "this symbol is empty"));
                }
                _ => (Piece::Symbol(token.text.clone()), 1),
            };
            pieces.push(piece);
            at += len;
        }
        Ok((
            Notation {
                pieces,
                precedence: None,
            },
            names,
        ))
    }

    /// `notation` with each hole by the name of its sort.
    pub(super) fn key(&self, notation: &Notation) -> String {
        let spell = |piece: &Piece| match piece {
            Piece::Symbol(text) => text.clone(),
            Piece::Space => " ".to_owned(),
            Piece::Hole {
                sort,
                quoted: false,
            } => self.signature.sort(*sort).name.clone(),
            Piece::Hole { sort, quoted: true } => {
                format!("\"{}\"", self.signature.sort(*sort).name)
            }
        };
        notation.pieces.iter().map(spell).collect()
    }

    /// Declares a judgement or a function. If it is one of [`NAME_BUILTINS`], it is returned with that name, and
    /// still lacks its rule.
    pub(super) fn judgement(
        &mut self,
        text: &str,
        declaration: &Declaration,
    ) -> Result<Option<(JudgementId, &'static str)>, SyntaxError> {
        let head = declaration.head.clone();
        let tokens = tokenize(text, head.clone())?;
        let (notation, names) = self.notation(text, &tokens)?;
        let mut judgement = Judgement {
            names,
            in_hints: self.in_hints,
            ..Judgement::new(self.key(&notation), notation)
        };
        if judgement.arity() > Mode::MAX_POSITIONS || tokens.is_empty() {
            let message = format!(
                "a judgement has a notation with at most {} positions",
                Mode::MAX_POSITIONS
            );
            return Err(SyntaxError::new(head, message));
        }
        if declaration.keyword == Keyword::Function {
            make_function(&mut judgement, head.clone())?;
        }
        let words = [
            "given",
            "reads",
            "assumed",
            "builtin",
            "negated",
            "enumerates",
            "once",
            "untabled",
            "left",
            "right",
            "nonassoc",
        ];
        let mut by_names = None;
        for field in fields(text, &declaration.fields, &words)? {
            match NAME_BUILTINS
                .iter()
                .find(|it| field.word == "builtin" && it.0 == field.value)
            {
                Some(&(name, arity)) if arity == judgement.arity() => by_names = Some(name),
                Some(&(_, arity)) => return Err(wrong_arity(&field, arity, judgement.arity())),
                None => self.judgement_field(&mut judgement, text, &field)?,
            }
        }
        match judgement.definition {
            _ if !judgement.modes.is_empty() => {}
            DefinedBy::Builtin(builtin) => {
                judgement.modes = builtin.modes.iter().map(|&bits| Mode(bits)).collect()
            }
            _ if judgement.role == Role::Function => {
                judgement.modes.push(Mode::all(judgement.arity() - 1))
            }
            DefinedBy::Assumed => {}
            DefinedBy::Rules if judgement.enumerates => judgement.modes.push(Mode(0)),
            DefinedBy::Rules => judgement.modes.push(Mode::all(judgement.arity())),
        }
        if let DefinedBy::Builtin(builtin) = judgement.definition
            && !judgement
                .modes
                .iter()
                .all(|mode| builtin.modes.contains(&mode.0))
        {
            return Err(SyntaxError::new(
                head,
                format!(
                    "the built-in `{}` can't be run with these given",
                    builtin.name
                ),
            ));
        }
        if self.signature.judgement_keyed(&judgement.key).is_some() {
            return Err(SyntaxError::new(head, "this is declared already"));
        }
        let id = self.signature.add_judgement(judgement);
        Ok(by_names.map(|name| (id, name)))
    }

    fn judgement_field(
        &mut self,
        judgement: &mut Judgement,
        text: &str,
        field: &Field,
    ) -> Result<(), SyntaxError> {
        match field.word {
            "given" => judgement.modes = modes(text, field, &judgement.names)?,
            "reads" => judgement.reads = Some(unquoted(field.value)),
            "assumed" => judgement.definition = DefinedBy::Assumed,
            "builtin" => {
                judgement.definition =
                    DefinedBy::Builtin(find_builtin(self.builtins, field, judgement.arity())?)
            }
            "negated" => {
                let (negation, names) =
                    self.notation(text, &tokenize(text, field.value_span())?)?;
                if names != judgement.names || negation.pieces.is_empty() {
                    return Err(field
                        .error("the negated form has the same metavariables, in the same order"));
                }
                judgement.negation = Some(negation);
            }
            "enumerates" if judgement.arity() == 1 => judgement.enumerates = true,
            "enumerates" => {
                return Err(field.error("only a judgement with one position can enumerate a sort"));
            }
            "once" | "untabled" if !self.in_hints => {
                return Err(field.error("only the helper judgements of hints may drop answers"));
            }
            "once" => judgement.strategy = Strategy::Once,
            "untabled" => judgement.strategy = Strategy::Untabled,
            _ => judgement.notation.precedence = Some(field.precedence()?),
        }
        Ok(())
    }
}

/// Takes `= result` off the notation.
fn make_function(judgement: &mut Judgement, head: Span) -> Result<(), SyntaxError> {
    let pieces = &mut judgement.notation.pieces;
    let mut pop = || {
        let last = pieces.pop();
        pieces.pop_if(|it| *it == Piece::Space);
        last
    };
    let has_result = matches!((pop(), pop()), (Some(Piece::Hole { .. }), Some(Piece::Symbol(sign))) if sign == "=");
    let has_symbol = pieces.iter().any(|piece| matches!(piece, Piece::Symbol(_)));
    if !has_result || !(has_symbol || judgement.arity() > 2) {
        return Err(SyntaxError::new(
            head,
            "expected a function's notation and its result, as in `max(n1, n2) = n`",
        ));
    }
    judgement.role = Role::Function;
    Ok(())
}

fn wrong_arity(field: &Field, own: usize, declared: usize) -> SyntaxError {
    field.error(format!(
        "this built-in has {own} positions, a result included, not {declared}"
    ))
}

fn find_builtin(
    builtins: &[&'static builtin::Builtin],
    field: &Field,
    arity: usize,
) -> Result<&'static builtin::Builtin, SyntaxError> {
    let Some(builtin) = builtins
        .iter()
        .copied()
        .find(|builtin| builtin.name == field.value)
    else {
        let names = builtins
            .iter()
            .map(|it| it.name)
            .chain(NAME_BUILTINS.map(|it| it.0));
        let help = match nearest(field.value, names.clone()) {
            Some(near) => format!("is `{near}` meant?"),
            None => format!("there are: {}", Vec::from_iter(names).join(", ")),
        };
        return Err(field.error("there is no such built-in").help(help));
    };
    if builtin.arity != arity {
        return Err(wrong_arity(field, builtin.arity, arity));
    }
    Ok(builtin)
}

/// Reads `given a, b or c`, where `nothing` is the mode with no position.
fn modes(text: &str, field: &Field, names: &[String]) -> Result<Vec<Mode>, SyntaxError> {
    let tokens = tokenize(text, field.value_span())?;
    let mode = |tokens| {
        Ok(Mode(
            positions(tokens, names, &[",", "nothing"])?
                .iter()
                .fold(0, |bits, at| bits | 1 << at),
        ))
    };
    tokens.split(|token| token.is("or")).map(mode).collect()
}

/// The positions among `names` of the metavariables that `tokens` list, with `fillers` between them.
pub(super) fn positions(
    mut tokens: &[Token],
    names: &[String],
    fillers: &[&str],
) -> Result<Vec<usize>, SyntaxError> {
    let mut found = Vec::new();
    while let Some(token) = tokens.first() {
        let spelt = names.iter().map(|name| spell(name)).enumerate();
        let fitting = spelt.filter(|(_, name)| {
            name.len() <= tokens.len() && name.iter().zip(tokens).all(|(text, it)| *text == it.text)
        });
        let mut fitting = Vec::from_iter(fitting.map(|(at, name)| (name.len(), at)));
        fitting.sort_unstable();
        let error = |message| SyntaxError::new(token.span.clone(), message);
        let len = match fitting[..] {
            [.., (shorter, _), (len, _)] if shorter == len => {
                return Err(error("the notation has this metavariable twice")
                    .help("tell them apart with digits or primes"));
            }
            [.., (len, at)] => {
                found.push(at);
                len
            }
            [] if fillers.iter().any(|it| token.is(it)) => 1,
            [] => {
                return Err(error("the notation has no such metavariable")
                    .help(format!("it has {}", names.join(", "))));
            }
        };
        tokens = &tokens[len..];
    }
    Ok(found)
}
