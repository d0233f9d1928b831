//! Finding the forms and judgements that readers and saved files ask for.
//!
//! They ask by a *key*, such as `g ::= pc w` or `d ∈ g`: the notation with a stem in each hole. It is
//! held against the declarations, so any stem of the hole's sort will do. So will a word that is no
//! stem at all, as after a sort is renamed, if that leaves just one declaration.

use super::{JudgementId, Piece, Role, RuleSet, Signature, SortId};
use crate::base::InputError;
use crate::logic::term::ConstructorId;

pub(crate) fn lacks(rules: &str, key: &str) -> InputError {
    InputError::new(
        rules.as_ref(),
        format!("these rules don't declare `{key}`, which this kind of file is read into"),
    )
}

pub(crate) fn constructor(set: &RuleSet, key: &str) -> Result<ConstructorId, InputError> {
    set.signature
        .find_constructor(key)
        .ok_or_else(|| lacks(&set.name, key))
}

pub(crate) fn judgement(set: &RuleSet, key: &str) -> Result<JudgementId, InputError> {
    set.signature
        .find_judgement(key)
        .ok_or_else(|| lacks(&set.name, key))
}

fn hole(sort: SortId) -> Piece {
    Piece::Hole {
        sort,
        quoted: false,
    }
}

impl Signature {
    pub(crate) fn find_constructor(&self, key: &str) -> Option<ConstructorId> {
        let exact = self.constructors.iter().position(|it| it.key == key);
        let forms = self.constructors.iter().enumerate();
        let forms = forms
            .filter(|(_, it)| !self.sort(it.sort).in_hints)
            .map(|(at, it)| {
                let head = [hole(it.sort), Piece::Symbol("::=".to_owned())];
                (at, [&head[..], &it.notation.pieces].concat())
            });
        let at = exact.or_else(|| self.only_fit(key, forms.collect()))?;
        Some(ConstructorId(at as u32))
    }

    pub(crate) fn find_judgement(&self, key: &str) -> Option<JudgementId> {
        let forms = self.judgements.iter().enumerate();
        let forms = forms
            .filter(|(_, it)| !it.in_hints && it.role != Role::Auxiliary)
            .map(|(at, it)| {
                let result = it.sorts.last().filter(|_| it.role == Role::Function);
                let result = result
                    .into_iter()
                    .flat_map(|&sort| [Piece::Symbol("=".to_owned()), hole(sort)]);
                (
                    at,
                    it.notation.pieces.iter().cloned().chain(result).collect(),
                )
            });
        (self.judgement_keyed(key))
            .or_else(|| Some(JudgementId(self.only_fit(key, forms.collect())? as u32)))
    }

    /// The judgement whose own key this is, letter for letter.
    pub(super) fn judgement_keyed(&self, key: &str) -> Option<JudgementId> {
        self.judgement_ids()
            .find(|&id| self.judgement(id).key == key)
    }

    fn only_fit(&self, key: &str, forms: Vec<(usize, Vec<Piece>)>) -> Option<usize> {
        [false, true].into_iter().find_map(|takes_strangers| {
            let mut fitting = forms
                .iter()
                .filter(|form| self.fits(key, &form.1, takes_strangers));
            fitting
                .next()
                .filter(|_| fitting.next().is_none())
                .map(|form| form.0)
        })
    }

    fn fits(&self, key: &str, pieces: &[Piece], takes_strangers: bool) -> bool {
        let is_stem_of =
            |word: &str, sort: SortId| self.sort(sort).stems.iter().any(|it| it == word);
        let is_stranger = |word: &str| {
            self.sort_ids()
                .all(|sort| self.sort(sort).in_hints || !is_stem_of(word, sort))
        };
        let rest = pieces.iter().try_fold(key, |rest, piece| {
            let rest = rest.trim_start();
            match piece {
                Piece::Space => Some(rest),
                Piece::Symbol(text) => rest.strip_prefix(text.as_str()),
                &Piece::Hole { sort, quoted } => {
                    let quote = if quoted { "\"" } else { "" };
                    let rest = rest.strip_prefix(quote)?;
                    let after = rest.trim_start_matches(char::is_alphanumeric);
                    let word = &rest[..rest.len() - after.len()];
                    let fits = is_stem_of(word, sort)
                        || takes_strangers && !word.is_empty() && is_stranger(word);
                    after.strip_prefix(quote).filter(|_| fits)
                }
            }
        });
        rest == Some("")
    }
}
