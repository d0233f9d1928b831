//! The datatypes, as relations on terms.
//!
//! Terms are read by shape, not by notation. A *context* has three arguments: the default namespace,
//! a set of pairs of prefix and namespace, and the set of unparsed entities' names. *Parameters* are
//! a sequence of pairs of name and value.

use rustc_hash::FxHashMap;

use crate::logic::builtin::{Builtin, Call, Replied, Undecidable, holds};
use crate::logic::term::{Collection, Store, Term};
use crate::standards::datatypes::{
    Context, Datatype, DatatypeError, Limit, Value, Violation, relaxng_datatype,
};

pub(crate) static BUILTINS: &[Builtin] = &[
    Builtin::test("library-allows", 5, library_allows),
    Builtin::function("library-violation", 6, library_violation),
    Builtin::test("library-equal", 6, library_equal),
];

/// The datatype for each library, name and parameters, or none if they name no datatype.
#[derive(Clone, Default)]
pub(super) struct Compiled(FxHashMap<[Term; 3], Option<Datatype>>);

impl From<Limit> for Undecidable {
    fn from(limit: Limit) -> Self {
        Undecidable(limit.to_string())
    }
}

pub(super) struct TermContext<'a>(pub(super) &'a Store, pub(super) Term);

impl TermContext<'_> {
    fn part(&self, position: usize) -> Option<&Term> {
        self.0.as_construct(self.1)?.1.get(position)
    }
}

fn pairs<'a>(store: &'a Store, pairs: &[Term]) -> impl Iterator<Item = (&'a str, &'a str)> {
    pairs
        .iter()
        .filter_map(|&pair| match store.as_construct(pair)?.1 {
            &[name, value] => store.as_text(name).zip(store.as_text(value)),
            _ => None,
        })
}

impl Context for TermContext<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        let namespace = match prefix {
            "" => self.0.as_text(*self.part(0)?),
            "xml" => Some("http://www.w3.org/XML/1998/namespace"),
            _ => {
                // Of several bindings, a sequence has its first, and a set its least.
                let bindings = self.part(1)?;
                let bound = pairs(self.0, self.0.items(bindings)).filter(|pair| pair.0 == prefix);
                let mut namespaces = bound.map(|pair| pair.1);
                match self.0.collection_of(*bindings) {
                    Collection::Sequence => namespaces.next(),
                    Collection::Set | Collection::Multiset => namespaces.min(),
                }
            }
        };
        namespace.filter(|namespace| !namespace.is_empty())
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        self.part(2).is_some_and(|names| {
            self.0
                .items(names)
                .iter()
                .any(|&other| self.0.as_text(other) == Some(name))
        })
    }
}

/// The datatype that the first two arguments name, with these parameters.
fn library_datatype(call: &mut Call, parameters: Term) -> Result<Option<Datatype>, Undecidable> {
    let key = [call.arguments[0], call.arguments[1], parameters];
    if let Some(known) = call.cache.entry::<Compiled>().0.get(&key) {
        return Ok(known.clone());
    }
    let Some((library, name)) = call.text(0).zip(call.text(1)) else {
        return Ok(None);
    };
    let datatype = match relaxng_datatype(
        library,
        name,
        &pairs(call.store, &call.store.in_order(None, &parameters)).collect::<Vec<_>>(),
        call.cache.automaton,
    ) {
        Ok(datatype) => Some(datatype),
        Err(error @ (DatatypeError::UnknownLibrary(_) | DatatypeError::Undecided(_))) => {
            return Err(Undecidable(error.to_string()));
        }
        Err(_) => None,
    };
    call.cache
        .entry::<Compiled>()
        .0
        .insert(key, datatype.clone());
    Ok(datatype)
}

/// Library, name, parameters, string, context.
fn library_allows(call: &mut Call) -> Replied {
    let datatype = library_datatype(call, call.arguments[2])?;
    let Some((datatype, text)) = datatype.zip(call.text(3)) else {
        return holds(false);
    };
    holds(datatype.allows(text, &TermContext(call.store, call.arguments[4]))?)
}

/// The same, and words that say why the string is not allowed.
fn library_violation(call: &mut Call) -> Replied {
    let datatype = library_datatype(call, call.arguments[2])?;
    let context = TermContext(call.store, call.arguments[4]);
    let violation = datatype
        .zip(call.text(3))
        .and_then(|(datatype, text)| datatype.parse(text, &context).err());
    let words = violation
        .zip(call.text(1))
        .map(|(violation, name)| match violation {
            Violation::Lexical { datatype } if datatype == name => violation.to_string(),
            _ => format!("{violation} (datatype {name})"),
        });
    let words = words.map(|words| call.store.string(&words));
    call.returns(words)
}

pub(super) fn value(
    datatype: &Datatype,
    text: Option<&str>,
    context: &dyn Context,
) -> Result<Option<Value>, Undecidable> {
    match text.map(|text| datatype.parse(text, context)) {
        Some(Err(Violation::Undecided(limit))) => Err(limit.into()),
        parsed => Ok(parsed.and_then(Result::ok)),
    }
}

/// Library, name, and two strings, each followed by its context.
fn library_equal(call: &mut Call) -> Replied {
    let Some(datatype) = library_datatype(call, Term::EMPTY_SEQUENCE)? else {
        return holds(false);
    };
    let value = |at: usize| {
        value(
            &datatype,
            call.text(at),
            &TermContext(call.store, call.arguments[at + 1]),
        )
    };
    let first = value(2)?;
    holds(first.is_some() && first == value(4)?)
}
