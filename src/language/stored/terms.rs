//! A store as the list of its terms. Interning them in that order gives each its old id.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::logic::term::{Collection, ConstructorId, Number, Store, Term, TermView};

#[derive(Serialize, Deserialize)]
enum Level<'a> {
    Construct(ConstructorId, Vec<Term>),
    Collection(Collection, Vec<Term>),
    String(&'a str),
    Identifier(&'a str),
    Number(String),
}

fn level(store: &Store, term: Term) -> Option<Level<'_>> {
    Some(match store.view(term) {
        TermView::Construct(constructor, parts) => Level::Construct(constructor, parts.to_vec()),
        TermView::Collection(kind, parts) => Level::Collection(kind, parts.to_vec()),
        TermView::String(text) => Level::String(text),
        TermView::Identifier(text) => Level::Identifier(text),
        TermView::Number => Level::Number(store.as_number(term)?.to_string()),
        TermView::Bound(_) | TermView::Parameter(..) => return None,
    })
}

pub(crate) fn serialize<S: Serializer>(store: &Store, serializer: S) -> Result<S::Ok, S::Error> {
    let terms = (0..store.len() as u32).map(Term::from_bits);
    let levels: Option<Vec<_>> = terms.map(|term| level(store, term)).collect();
    (levels.filter(|_| !store.has_binders()))
        .ok_or_else(|| ser::Error::custom("binders are not stored"))?
        .serialize(serializer)
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Store, D::Error> {
    let mut store = Store::default();
    for (id, level) in Vec::deserialize(deserializer)?.into_iter().enumerate() {
        let term = match level {
            Level::Construct(constructor, parts) => Some(store.construct(constructor, &parts)),
            Level::Collection(kind, parts) => Some(store.join(kind, &parts)),
            Level::String(text) => Some(store.string(text)),
            Level::Identifier(text) => Some(store.identifier(text)),
            Level::Number(text) => Number::parse(&text).map(|it| store.number(it)),
        };
        if term.and_then(Term::index) != Some(id) {
            return Err(de::Error::custom("a term has changed its id"));
        }
    }
    Ok(store)
}
