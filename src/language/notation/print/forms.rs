//! Writing terms by the templates of an outline file.

use super::{Output, Piece, Printer, Purpose, Setting};
use crate::base::deep;
use crate::language::SortId;
use crate::language::notation::token::quote;
use crate::language::outlining::{Form, Manner, Values, Word};
use crate::logic::term::{Term, TermView};

/// The characters that one term may take in a row of an outline, and how many of them are its last.
const LONGEST_IN_A_ROW: (usize, usize) = (56, 2);
/// How many strings and numbers a `dotted` slot has at most.
const MOST_LEAVES: usize = 12;

impl<'a> Printer<'a> {
    fn fitting<'f>(
        &self,
        forms: impl IntoIterator<Item = &'f Form>,
        term: Term,
    ) -> impl Iterator<Item = (&'f Form, Values)> {
        let forms = forms
            .into_iter()
            .filter(move |it| it.shape.may_fit(self.store, term));
        forms.filter_map(move |form| {
            let mut values = Values::new();
            let fits = form
                .shape
                .fit(self.signature, self.store, term, &mut values);
            fits.then_some((form, values))
        })
    }

    /// The first form in use that `term` has, and that has a value for each of its slots.
    pub(super) fn form_of(&self, term: Term) -> Option<(&'a Form, Values)> {
        let has_value = |word: &Word, values: &Values| match word {
            Word::Slot(slot) => slot
                .value(self.signature, self.store, values, &[])
                .is_some(),
            _ => true,
        };
        let mut fitting = self.fitting(self.naming?.forms.iter().copied(), term);
        fitting.find(|(form, values)| form.words.iter().all(|word| has_value(word, values)))
    }

    /// The words of the first of `forms` that applies to `term`.
    pub(crate) fn caption(&self, forms: &[Form], term: Term) -> Option<String> {
        let mut fitting = self.fitting(forms, term);
        fitting.find_map(|(form, values)| self.phrase(&form.words, &values, &[], ""))
    }

    /// `words` with their slots filled and long terms cut short, if each slot has a value.
    pub(crate) fn phrase(
        &self,
        words: &[Word],
        values: &[Option<Term>],
        conclusion: &[Term],
        nth: &str,
    ) -> Option<String> {
        let (longest, end) = LONGEST_IN_A_ROW;
        let mut phrase = String::with_capacity(32);
        for word in words {
            match word {
                Word::Text(text) => phrase += text,
                Word::Nth => phrase += nth,
                Word::Slot(slot) => {
                    let (term, sort) =
                        slot.value(self.signature, self.store, values, conclusion)?;
                    let mut out = Output::new(4 * longest, Purpose::Line);
                    self.slot(&mut out, term, sort, slot.manner, Setting::default());
                    let (characters, count) = (out.text.chars(), out.text.chars().count());
                    if count > longest {
                        phrase.extend(characters.clone().take(longest - end - 1).chain(['…']));
                        phrase.extend(characters.skip(count - end));
                    } else {
                        phrase += &out.text;
                    }
                }
            }
        }
        Some(phrase)
    }

    pub(super) fn write_form(
        &self,
        out: &mut Output,
        form: &Form,
        values: &Values,
        setting: Setting,
    ) {
        let is_comma = |piece: &Piece| matches!(piece, Piece::Symbol(mark) if mark == ",");
        let is_crowded =
            setting.edge.is_some() || setting.neighbours.into_iter().flatten().any(is_comma);
        let is_bracketed = form.is_infix && is_crowded;
        out.push(if is_bracketed { "(" } else { "" });
        for word in &form.words {
            match word {
                Word::Text(text) => out.text.push_str(text),
                Word::Nth => {}
                Word::Slot(slot) => {
                    let Some((term, sort)) = slot.value(self.signature, self.store, values, &[])
                    else {
                        continue;
                    };
                    // An infix form is taken to be associative.
                    let is_alike = form.is_infix
                        && (self.form_of(term)).is_some_and(|inner| std::ptr::eq(inner.0, form));
                    let setting = Setting {
                        edge: (!is_alike && slot.manner != Manner::Bare).then_some(u32::MAX),
                        neighbours: [None; 2],
                    };
                    // Written apart, so that no space is put between it and the text before it.
                    let mut own =
                        Output::new(out.limit.saturating_sub(out.text.len()), out.purpose);
                    if !out.is_spent() {
                        deep(|| self.slot(&mut own, term, sort, slot.manner, setting));
                    }
                    out.text.push_str(&own.text);
                }
            }
        }
        out.push(if is_bracketed { ")" } else { "" });
    }

    fn slot(&self, out: &mut Output, term: Term, sort: SortId, manner: Manner, setting: Setting) {
        let bare = |text: &str| {
            let quoted = quote(text, '"');
            quoted[1..quoted.len() - 1].to_owned()
        };
        match (manner, self.store.as_text(term)) {
            (Manner::Hidden, _) => {}
            (Manner::Prefix, _) => out.push(&self.prefix(term, sort, out.purpose)),
            (Manner::Bare, Some(text)) => out.push(&bare(text)),
            (Manner::Last, _) => {
                out.push(&bare(&self.leaves(term, true).next().unwrap_or_default()))
            }
            (Manner::Dotted, _) => {
                let leaves = Vec::from_iter(self.leaves(term, false).take(MOST_LEAVES));
                out.push(&bare(&leaves.join(".")));
            }
            (Manner::Plain | Manner::Bare, _) => self.write(out, term, sort, setting, usize::MAX),
        }
    }

    /// The strings, identifiers and numbers in `term`, from the first or from the last.
    fn leaves(&self, term: Term, is_backwards: bool) -> impl Iterator<Item = String> {
        let mut pending = vec![term];
        std::iter::from_fn(move || {
            loop {
                let term = pending.pop()?;
                match self.store.view(term) {
                    TermView::String(text) | TermView::Identifier(text) => {
                        return Some(text.to_owned());
                    }
                    TermView::Bound(_) | TermView::Parameter(..) => {}
                    TermView::Number => return self.store.as_number(term).map(|it| it.to_string()),
                    TermView::Construct(_, parts) | TermView::Collection(_, parts) => {
                        match is_backwards {
                            true => pending.extend(parts),
                            false => pending.extend(parts.iter().rev()),
                        }
                    }
                }
            }
        })
    }
}
