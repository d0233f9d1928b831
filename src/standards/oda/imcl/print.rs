//! Prints syntax trees in Unicode, on one line, so that they parse back to the same tree.

use std::fmt::{Display, Formatter, Result};

use super::lexer::tokenize;
use super::syntax::{
    Binder, Call, Comprehension, Connective, Definition, Expression, Formula, FormulaKind, Prefix,
    Relation, Spanned, Symbol, SymbolPart, Term, TermKind,
};
use super::token::{SPELLINGS, Sign, Token};

impl Display for Sign {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let entry = SPELLINGS.iter().find(|(sign, _)| sign == self);
        f.write_str(entry.ok_or(std::fmt::Error)?.1[0])
    }
}

/// `text` with each sign in its ASCII spelling.
pub(super) fn in_ascii(text: &str) -> String {
    let (mut respelt, mut done) = (String::new(), 0);
    for Spanned { kind, span } in tokenize(text) {
        let entry = SPELLINGS.iter().find(|entry| Token::Sign(entry.0) == kind);
        let plain = entry.and_then(|entry| entry.1.iter().find(|it| it.is_ascii()));
        let Some(plain) = plain.filter(|_| !text[span.start..span.end].is_ascii()) else {
            continue;
        };
        respelt += &text[done..span.start];
        done = span.end;
        let is_word = plain.starts_with(char::is_alphabetic);
        let follows_term = matches!(kind, Token::Sign(Sign::Step(_)));
        respelt.extend((is_word && follows_term).then_some(' '));
        respelt += plain;
        respelt.extend((is_word && !text[done..].starts_with([' ', ')'])).then_some(' '));
    }
    respelt + &text[done..]
}

impl<Kind: Display> Display for Spanned<Kind> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.kind.fmt(f)
    }
}

/// Something in brackets, if the flag is set.
struct Bracketed<'a>(&'a dyn Display, bool);

impl Display for Bracketed<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        if self.1 {
            write!(f, "({})", self.0)
        } else {
            self.0.fmt(f)
        }
    }
}

fn join<Item: Display>(
    f: &mut Formatter<'_>,
    items: impl IntoIterator<Item = Item>,
    separator: &str,
) -> Result {
    for (index, item) in items.into_iter().enumerate() {
        write!(f, "{}{item}", if index == 0 { "" } else { separator })?;
    }
    Ok(())
}

/// How well a term holds together as an operand, weakest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Cohesion {
    /// It would swallow what follows.
    Open,
    Infix(u8),
    Prefixed,
    Suffixed,
    Primary,
}

fn operand(term: &Term, needed: Cohesion) -> Bracketed<'_> {
    let cohesion = match &term.kind {
        TermKind::Conditional(..) => Cohesion::Open,
        TermKind::Call(call) if !call.symbol.is_prefix() => Cohesion::Open,
        TermKind::Infix(_, operator, _) => Cohesion::Infix(operator.precedence()),
        TermKind::Prefix(Prefix::OwnSpot, _) => Cohesion::Primary,
        TermKind::Prefix(..) | TermKind::Call(_) => Cohesion::Prefixed,
        TermKind::Step(..)
        | TermKind::Select(..)
        | TermKind::SelectNamed(..)
        | TermKind::Pick(..) => Cohesion::Suffixed,
        _ => Cohesion::Primary,
    };
    Bracketed(term, cohesion < needed)
}

/// A term that `(`, `<` or `>` may follow.
fn closed(term: &Term) -> Bracketed<'_> {
    operand(term, Cohesion::Infix(0))
}

impl Display for TermKind {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Variable(text) | Self::Number(text) => f.write_str(text),
            Self::Undefined => Sign::Undefined.fmt(f),
            Self::Atom(text) => write!(f, "'{}'", text.replace('\'', "''")),
            Self::String(text) => write_string(f, text),
            Self::Collection(members) => {
                f.write_str("[")?;
                join(f, members, "; ")?;
                f.write_str("]")
            }
            Self::Nomination(pairs) if pairs.is_empty() => f.write_str("[:]"),
            Self::Nomination(pairs) => {
                for (index, (name, component)) in pairs.iter().enumerate() {
                    write!(
                        f,
                        "{}{name}: {component}",
                        if index == 0 { "[" } else { "; " }
                    )?;
                }
                f.write_str("]")
            }
            Self::Catenation(members) => {
                f.write_str("[→")?;
                members
                    .iter()
                    .try_for_each(|member| write!(f, " {member} →"))?;
                f.write_str("]")
            }
            Self::EmptySpotset => f.write_str("<>"),
            Self::Prefix(Prefix::OwnSpot, term) => {
                write!(f, "^{}", operand(term, Cohesion::Primary))
            }
            Self::Prefix(operator, term) => {
                write!(
                    f,
                    "{} {}",
                    Sign::Prefix(*operator),
                    operand(term, Cohesion::Prefixed)
                )
            }
            Self::Step(spots, step) => write!(
                f,
                "{}{}",
                operand(spots, Cohesion::Suffixed),
                Sign::Step(*step)
            ),
            Self::Infix(left, operator, right) => {
                let left = operand(left, Cohesion::Infix(operator.precedence()));
                let right = operand(right, Cohesion::Infix(operator.precedence() + 1));
                write!(f, "{left} {} {right}", Sign::Infix(*operator))
            }
            Self::Call(call) => call.fmt(f),
            Self::Conditional(condition, then, otherwise) => {
                write!(f, "IF {condition} THEN {then} ELSE {otherwise}")
            }
            Self::CollectionOf(such) => write!(f, "[{} | {}]", such.variable, such.condition),
            Self::SpotsetOf(such) => write_angled(f, such, Sign::Bar),
            Self::Select(spots, such) => {
                operand(spots, Cohesion::Suffixed).fmt(f)?;
                write_angled(f, such, Sign::DoubleBar)
            }
            Self::Pick(spots, selector) => {
                let selector = operand(selector, Cohesion::Primary);
                write!(f, "{}#{selector}", operand(spots, Cohesion::Suffixed))
            }
            Self::SelectNamed(spots, names) => match (&spots.kind, names.as_slice()) {
                (Self::Step(..), [name]) => write!(f, "{spots}{name}"),
                _ => {
                    write!(f, "{}<", operand(spots, Cohesion::Suffixed))?;
                    join(f, names, ", ")?;
                    f.write_str(">")
                }
            },
        }
    }
}

fn write_string(f: &mut Formatter<'_>, text: &str) -> Result {
    write!(f, "\"{}\"", text.replace('"', "\"\""))
}

fn write_angled(f: &mut Formatter<'_>, such: &Comprehension, bar: Sign) -> Result {
    let condition = Bracketed(&such.condition, ends_in_less(&such.condition));
    write!(f, "<{} {bar} {condition}>", such.variable)
}

/// Whether a `>` after the formula might pair with a `<` in it.
fn ends_in_less(formula: &Formula) -> bool {
    match &formula.kind {
        FormulaKind::Relation(_, relation, _) => *relation == Relation::Less,
        FormulaKind::Not(operand) => ends_in_less(operand),
        FormulaKind::Connected(_, operands) => operands.last().is_some_and(ends_in_less),
        _ => false,
    }
}

impl Display for FormulaKind {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Truth(truth) => Sign::Truth(*truth).fmt(f),
            Self::Is(sort, term) => write!(f, "{}({term})", Sign::Is(*sort)),
            Self::Relation(left, relation, right) => {
                write!(f, "{} {} {right}", closed(left), Sign::Relation(*relation))
            }
            Self::Call(call) => call.fmt(f),
            Self::Not(operand) => write!(
                f,
                "not {}",
                Bracketed(operand, matches!(operand.kind, Self::Connected(..)))
            ),
            Self::Connected(connective, operands) => {
                let bracketed = |operand: &Formula| match operand.kind {
                    Self::Connected(inner, _) => inner.precedence() <= connective.precedence(),
                    _ => false,
                };
                let operands = operands
                    .iter()
                    .map(|operand| Bracketed(operand, bracketed(operand)));
                join(f, operands, &format!(" {} ", Sign::Connective(*connective)))
            }
            Self::Quantified(binder, body) => write_quantified(f, binder, body),
        }
    }
}

fn write_quantified(f: &mut Formatter<'_>, binder: &Binder, mut body: &Formula) -> Result {
    write!(
        f,
        "{}{}",
        Sign::Quantifier(binder.quantifier),
        binder.variable
    )?;
    while let FormulaKind::Quantified(next, inner) = &body.kind
        && (next.quantifier, &next.range) == (binder.quantifier, &binder.range)
    {
        write!(f, ", {}", next.variable)?;
        body = inner;
    }
    if let Some(range) = &binder.range {
        let relation = if range.of_spots {
            Relation::SpotIn
        } else {
            Relation::In
        };
        write!(f, " {} {}", Sign::Relation(relation), closed(&range.set))?;
    }
    write!(
        f,
        " {}",
        Bracketed(body, !matches!(body.kind, FormulaKind::Quantified(..)))
    )
}

impl Symbol {
    /// Whether it is one word before its arguments.
    pub(super) fn is_prefix(&self) -> bool {
        matches!(
            self.0.as_slice(),
            [SymbolPart::Word(_), SymbolPart::Parameters(_)]
        )
    }

    fn write_with(
        &self,
        f: &mut Formatter<'_>,
        mut arguments: impl Iterator<Item = impl Display>,
    ) -> Result {
        for (index, part) in self.0.iter().enumerate() {
            if index > 0 && !self.is_prefix() {
                f.write_str(" ")?;
            }
            match part {
                SymbolPart::Word(word) => f.write_str(word)?,
                SymbolPart::Parameters(count) => {
                    f.write_str("(")?;
                    join(f, arguments.by_ref().take(*count), ", ")?;
                    f.write_str(")")?;
                }
            }
        }
        Ok(())
    }
}

impl Display for Symbol {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.write_with(f, std::iter::repeat("_"))
    }
}

impl Display for Call {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.symbol.write_with(f, self.arguments.iter())
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Formula(formula) => formula.fmt(f),
            Self::Term(term) => term.fmt(f),
        }
    }
}

/// The heading on one line and the formula on the next.
impl Display for Definition {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "definition {} ", self.number)?;
        write_string(f, &self.gloss)?;
        writeln!(f)?;
        if !self.parameters.is_empty() {
            write!(f, "∀{} ", self.parameters.join(", "))?;
        }
        f.write_str("(")?;
        self.symbol.kind.write_with(f, self.parameters.iter())?;
        match &self.body {
            Expression::Formula(body) => {
                let is_iff = matches!(body.kind, FormulaKind::Connected(Connective::Iff, _));
                write!(f, " iff {})", Bracketed(body, is_iff))
            }
            Expression::Term(body) => write!(f, " = {body})"),
        }
    }
}
