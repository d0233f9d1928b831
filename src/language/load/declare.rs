//! Declarations of symbols, judgements and functions, and the notation that all declarations share.

use crate::base::nearest;
use crate::language::notation::Stems;
use crate::language::notation::token::{Token, TokenKind, spell, tokenize};
use crate::language::syntax::fields::{Field, fields, unquoted};
use crate::language::syntax::{Declaration, Keyword, Span};
use crate::language::{
    DefinedBy, Judgement, Mode, Notation, Piece, Role, Signature, Strategy, SyntaxError,
};
use crate::logic::builtin;

/// A signature being added to, with the stems in scope.
pub(super) struct Declarer<'a> {
    pub(super) signature: &'a mut Signature,
    pub(super) stems: &'a mut Stems,
    pub(super) in_hints: bool,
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

    /// The notation that `tokens` show, and the metavariables in its holes.
    pub(super) fn notation(
        &self,
        tokens: &[Token],
    ) -> Result<(Notation, Vec<String>), SyntaxError> {
        let (mut pieces, mut names, mut at) = (Vec::new(), Vec::new(), 0);
        while let Some(token) = tokens.get(at) {
            if at > 0 && tokens[at - 1].span.end < token.span.start {
                pieces.push(Piece::Space);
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

    pub(super) fn judgement(
        &mut self,
        text: &str,
        declaration: &Declaration,
    ) -> Result<(), SyntaxError> {
        let head = declaration.head.clone();
        let tokens = tokenize(text, head.clone())?;
        let (notation, names) = self.notation(&tokens)?;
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
            self.make_function(&mut judgement, &tokens, head.clone())?;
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
        for field in fields(text, &declaration.fields, &words)? {
            self.judgement_field(&mut judgement, text, &field)?;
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
        self.signature.add_judgement(judgement);
        Ok(())
    }

    /// Takes `= result` off the notation.
    fn make_function(
        &self,
        judgement: &mut Judgement,
        tokens: &[Token],
        head: Span,
    ) -> Result<(), SyntaxError> {
        let malformed = || {
            SyntaxError::new(
                head.clone(),
                "expected a function's notation and its result, as in `max(n1, n2) = n`",
            )
        };
        let [applied @ .., equals, _] = tokens else {
            return Err(malformed());
        };
        let (notation, names) = self.notation(applied)?;
        let has_symbol = notation
            .pieces
            .iter()
            .any(|piece| matches!(piece, Piece::Symbol(_)));
        if !equals.is("=")
            || names.len() + 1 != judgement.arity()
            || !(has_symbol || names.len() > 1)
        {
            return Err(malformed());
        }
        (judgement.notation, judgement.role) = (notation, Role::Function);
        Ok(())
    }

    fn judgement_field(
        &self,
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
                let (negation, names) = self.notation(&tokenize(text, field.value_span())?)?;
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
        let help = match nearest(
            field.value,
            builtins.iter().copied().map(|builtin| builtin.name),
        ) {
            Some(near) => format!("is `{near}` meant?"),
            None => format!(
                "there are: {}",
                builtins
                    .iter()
                    .copied()
                    .map(|builtin| builtin.name)
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
        };
        return Err(field.error("there is no such built-in").help(help));
    };
    if builtin.arity != arity {
        return Err(field.error(format!(
            "this built-in has {} positions, a result included, not {arity}",
            builtin.arity
        )));
    }
    Ok(builtin)
}

/// Reads `given a, b or c`, where `nothing` is the mode with no position.
fn modes(text: &str, field: &Field, names: &[String]) -> Result<Vec<Mode>, SyntaxError> {
    let tokens = tokenize(text, field.value_span())?;
    let bit = |token: &Token| {
        let mut positions = names
            .iter()
            .enumerate()
            .filter(|(_, name)| **name == token.text);
        match (positions.next(), positions.next()) {
            (Some((position, _)), None) => Ok(1 << position),
            (None, _) if token.is(",") || token.is("nothing") => Ok(0),
            (None, _) => Err(SyntaxError::new(
                token.span.clone(),
                "the notation has no such metavariable",
            )
            .help(format!("it has {}", names.join(", ")))),
            _ => Err(SyntaxError::new(
                token.span.clone(),
                "the notation has this metavariable twice",
            )
            .help("tell them apart with digits or primes")),
        }
    };
    let mode = |tokens: &[Token]| {
        tokens
            .iter()
            .try_fold(0, |bits, token| Ok(bits | bit(token)?))
            .map(Mode)
    };
    tokens.split(|token| token.is("or")).map(mode).collect()
}
