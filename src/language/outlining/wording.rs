//! The templates of an outline file: text with slots, as in `"{nth} in {p}+"`.

use crate::base::nearest;
use crate::language::syntax::fields::{Field, unquoted};
use crate::language::{SortId, SyntaxError, Var, Variable};
use crate::logic::term::{Store, Term};

/// A term that a declaration speaks of.
#[derive(Clone, Copy)]
pub(crate) enum Operand {
    Variable(Var, SortId),
    /// An argument of the step's conclusion, from 0.
    Position(usize, SortId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Manner {
    Plain,
    /// With no quotes or brackets around it.
    Bare,
    /// A namespace as the document's prefix for it and a colon, or as nothing.
    Prefix,
    /// The last string or identifier in it.
    Last,
    /// The strings and numbers in it, with dots between them.
    Dotted,
    /// As nothing, so that a slot with a key only tests for that key.
    Hidden,
}

const MANNERS: [(&str, Manner); 6] = [
    ("", Manner::Plain),
    ("bare", Manner::Bare),
    ("prefix", Manner::Prefix),
    ("last", Manner::Last),
    ("dotted", Manner::Dotted),
    ("hidden", Manner::Hidden),
];

#[derive(Clone)]
pub(crate) struct Slot {
    pub(crate) operand: Operand,
    /// The operand is then a set of pairs, and the slot is for the value that this key has there.
    pub(crate) key: Option<String>,
    pub(crate) manner: Manner,
}

#[derive(Clone)]
pub(crate) enum Word {
    Text(String),
    Slot(Slot),
    /// The row's place among those under one row that have the same words, such as `2nd`.
    Nth,
}

impl Operand {
    pub(crate) fn value(self, values: &[Option<Term>], conclusion: &[Term]) -> Option<Term> {
        match self {
            Operand::Variable(var, _) => *values.get(var)?,
            Operand::Position(at, _) => conclusion.get(at).copied(),
        }
    }
}

impl Slot {
    /// Its term and the sort of that. There is none if the operand lacks the key.
    pub(crate) fn value(
        &self,
        signature: &crate::language::Signature,
        store: &Store,
        values: &[Option<Term>],
        conclusion: &[Term],
    ) -> Option<(Term, SortId)> {
        let (Operand::Variable(_, sort) | Operand::Position(_, sort)) = self.operand;
        let mut term = self.operand.value(values, conclusion)?;
        let Some(key) = &self.key else {
            return Some((term, sort));
        };
        if let Some((_, &[wrapped])) = store.as_construct(term) {
            term = wrapped;
        }
        store
            .items(&term)
            .iter()
            .find_map(|&pair| match store.as_construct(pair)? {
                (form, &[name, value]) if store.as_text(name) == Some(key) => {
                    Some((value, signature.constructor(form).arguments[1]))
                }
                _ => None,
            })
    }
}

/// What the slots of one declaration may name.
pub(super) struct Operands<'a> {
    pub(super) variables: &'a [Variable],
    /// The sorts of the conclusion's arguments.
    pub(super) positions: &'a [SortId],
}

impl Operands<'_> {
    pub(super) fn operand(&self, name: &str, field: &Field) -> Result<Operand, SyntaxError> {
        let position = name.parse::<usize>().ok().and_then(|it| it.checked_sub(1));
        if let Some(at) = position.filter(|&at| at < self.positions.len()) {
            return Ok(Operand::Position(at, self.positions[at]));
        }
        let mut variables = self.variables.iter();
        let var = variables.position(|it| it.is_shown() && it.name == name);
        let var = var.ok_or_else(|| {
            let shown = self.variables.iter().filter(|it| it.is_shown());
            let names = Vec::from_iter(shown.map(|it| it.name.as_str()));
            let help = match nearest(name, names.iter().copied()) {
                Some(near) => format!("is `{near}` meant?"),
                None => format!("it has these: {}", names.join(", ")),
            };
            let message = format!("this has no variable or position `{name}`");
            field.error(message).help(help)
        })?;
        Ok(Operand::Variable(var, self.variables[var].sort))
    }

    /// The template that is the value of `field`. `{{` and `}}` stand for braces.
    pub(super) fn words(&self, field: &Field) -> Result<Vec<Word>, SyntaxError> {
        let template = unquoted(field.value);
        let (mut words, mut rest) = (Vec::new(), template.as_str());
        let text = |text: &str| Word::Text(text.replace("}}", "}"));
        while let Some((before, after)) = rest.split_once('{') {
            words.push(text(before));
            if let Some(after) = after.strip_prefix('{') {
                words.push(text("{"));
                rest = after;
                continue;
            }
            let unclosed = || {
                field
                    .error("a slot is not closed")
                    .help("write `{{` for a brace")
            };
            let slot;
            (slot, rest) = after.split_once('}').ok_or_else(unclosed)?;
            words.push(self.word(slot, field)?);
        }
        words.push(text(rest));
        words.retain(|word| !matches!(word, Word::Text(text) if text.is_empty()));
        Ok(words)
    }

    fn word(&self, slot: &str, field: &Field) -> Result<Word, SyntaxError> {
        if slot == "nth" {
            return Ok(Word::Nth);
        }
        let (path, manner) = slot.rsplit_once(':').unwrap_or((slot, ""));
        let Some(&(_, manner)) = MANNERS.iter().find(|it| it.0 == manner) else {
            let known = Vec::from_iter(MANNERS[1..].iter().map(|it| it.0)).join(", ");
            let error = field.error(format!("there is no manner `{manner}`"));
            return Err(error.help(format!("there are these: {known}")));
        };
        let (name, key) = path.split_once('.').unzip();
        Ok(Word::Slot(Slot {
            operand: self.operand(name.unwrap_or(path), field)?,
            key: key.map(str::to_owned),
            manner,
        }))
    }
}
