//! Filling in templates.

use super::{Places, Spot};
use crate::base::deep;
use crate::language::Scene;
use crate::language::notation::Style;
use crate::language::{Messages, Phrase, SortId, Template, phrases};
use crate::logic::term::{Collection, Term, TermView};

/// How many members of a list are named, unless terms are printed whole.
const LISTED: usize = 8;
/// How many characters of a string are.
const QUOTED: usize = 80;

/// The words as `a, b or c`.
pub(crate) fn listed(words: &[String], conjunction: &str) -> String {
    match words.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} {conjunction} {last}", rest.join(", ")),
        Some((only, [])) => only.clone(),
        None => "nothing".to_owned(),
    }
}

/// The first `most` characters of `text`, if it has more and `style` doesn't print terms whole.
pub(crate) fn cut_short(text: &str, most: usize, style: Style) -> Option<&str> {
    let (end, _) = style.width.and(text.char_indices().nth(most))?;
    Some(&text[..end])
}

pub(super) struct Wording<'a> {
    pub(super) scene: Scene<'a>,
    pub(super) messages: &'a Messages,
    pub(super) place: Option<(&'a dyn Places, Spot)>,
}

/// A template, and the value of each of its variables.
pub(super) struct Filled<'a> {
    pub(super) template: &'a Template,
    values: Vec<Term>,
}

impl<'a> Wording<'a> {
    pub(super) fn open(&self, mut message: Term) -> Option<Filled<'a>> {
        let (forms, store, mut values) = (self.messages.forms, self.scene.store, Vec::new());
        loop {
            match store.as_construct(message)? {
                (form, &[value, inner]) if form == forms.filled => {
                    values.insert(0, value);
                    message = inner;
                }
                (form, &[index]) if form == forms.template => {
                    let index = usize::try_from(store.as_integer(index)?).ok()?;
                    let template = self.messages.templates.get(index)?;
                    return Some(Filled { template, values });
                }
                _ => return None,
            }
        }
    }

    pub(super) fn fill(&self, filled: &Filled, text: &str) -> String {
        let word = |phrase| match phrase {
            Phrase::Text(text) => text.to_owned(),
            Phrase::Slot { name, manner } => {
                let mut values = filled.template.variables.iter().zip(&filled.values);
                let value = values.find(|((other, _), _)| other == name);
                value.map_or_else(String::new, |(&(_, sort), &term)| {
                    deep(|| self.value(term, sort, manner))
                })
            }
        };
        phrases(text).into_iter().map(word).collect()
    }

    fn value(&self, term: Term, sort: SortId, manner: &str) -> String {
        let (store, signature) = (self.scene.store, &self.scene.set.signature);
        let has = |word| manner.split(' ').any(|other| other == word);
        if let Some(filled) = self.open(term) {
            return self.fill(&filled, &filled.template.says);
        }
        let spelled =
            (self.place).and_then(|(places, spot)| places.spell(store, spot, term, manner));
        let sort_of = |form| signature.constructor(form).sort;
        match (spelled, store.view(term)) {
            (Some(text), _) if has("bare") || has("place") => text,
            (Some(text), _) => format!("\"{text}\""),
            (_, TermView::String(text)) if has("bare") => text.to_owned(),
            (_, TermView::String(text)) => format!("\"{}\"", self.shortened(text)),
            (_, TermView::Collection(collection, items)) if has("or") || has("and") => {
                let words = items.iter().map(|&item| self.value(item, sort, manner));
                self.list(
                    words.collect(),
                    collection,
                    if has("or") { "or" } else { "and" },
                )
            }
            (_, TermView::Construct(form, _))
                if sort_of(form) == sort_of(self.messages.forms.also) =>
            {
                String::new()
            }
            _ => self.scene.narrow().printer().term(term, sort),
        }
    }

    fn shortened(&self, text: &str) -> String {
        match cut_short(text, QUOTED, self.scene.style) {
            Some(start) => format!("{start}…"),
            None => text.to_owned(),
        }
    }

    /// A set is sorted, with what is in quotes first. Only that part of a list is cut short.
    fn list(&self, mut words: Vec<String>, collection: Collection, conjunction: &str) -> String {
        words.retain(|word| !word.is_empty());
        if collection == Collection::Set {
            words.sort_by_cached_key(|word| {
                (!word.starts_with('"'), word.to_lowercase(), word.clone())
            });
            words.dedup();
        }
        let quoted = words
            .iter()
            .take_while(|word| word.starts_with('"'))
            .count();
        if self.scene.style.width.is_some() && quoted > LISTED + 3 {
            words.splice(LISTED..quoted, [format!("{} others", quoted - LISTED)]);
        }
        listed(&words, conjunction)
    }
}
