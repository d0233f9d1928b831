//! MSL's constants and its atomic datatypes. A number is a constant of the numeric datatypes only,
//! and a string of all but the decimal ones. Datatypes are those of [`super::simple_types`].

use super::simple_types::Compiled;
use super::simple_types::{facet, named};
use crate::logic::builtin::{Builtin, Call, Replied, Undecidable, holds};
use crate::logic::term::{Number, Store, Term, TermView};
use crate::standards::datatypes::{Datatype, EmptyContext, FacetKind, Value, Violation};

pub(crate) static BUILTINS: &[Builtin] = &[
    Builtin::test("xsd-constant", 2, |call| {
        match call.text(1).and_then(named) {
            Some(datatype) => holds(has(call.store, &datatype, call.arguments[0])?),
            None => holds(false),
        }
    }),
    Builtin::test("xsd-admits", 2, admits),
    Builtin::test("xsd-listless", 1, listless),
    Builtin::function("xsd-outside", 3, outside),
];

/// Literals of many datatypes, from which a constant that tells two apart is sought.
#[rustfmt::skip]
const SAMPLES: [&str; 20] = [
    "a", "", "a b", "1", "-1", "0", "a:b", "true", "INF", "P1D", "2000-01-01T00:00:00", "00:00:00",
    "2000-01-01", "2000-01", "2000", "--01-01", "---01", "--01", "%", "a_b",
];

/// The powers of two near which the built-in integer datatypes end, and one beyond them all.
const BOUNDARIES: [u32; 10] = [0, 7, 8, 15, 16, 31, 32, 63, 64, 100];

/// Whether the sequence `constants` is a value of `datatype`.
fn has(store: &Store, datatype: &Datatype, constants: Term) -> Result<bool, Undecidable> {
    let items = store.in_order(None, &constants);
    let is_number = |&item: &Term| store.as_number(item).is_some();
    let words = items.iter().map(|&item| match store.view(item) {
        TermView::String(text) => Some(text.to_owned()),
        _ => store.as_number(item).map(|number| number.to_string()),
    });
    let Some(words) = words.collect::<Option<Vec<_>>>() else {
        return Ok(false);
    };
    match datatype.parse(&words.join(" "), &EmptyContext) {
        Ok(Value::Decimal(_)) => Ok(items.iter().all(is_number)),
        Ok(Value::Float(_) | Value::Double(_) | Value::List(_)) => Ok(true),
        Ok(_) => Ok(!items.iter().any(is_number)),
        Err(Violation::Undecided(limit)) => Err(limit.into()),
        Err(Violation::Facet {
            kind: FacetKind::Pattern,
            ..
        }) if items.iter().any(is_number) => Err(Undecidable(format!(
            "some other numeral for {} may match the pattern",
            words.join(" ")
        ))),
        Err(_) => Ok(false),
    }
}

/// A datatype, and a sequence of constants.
fn admits(call: &mut Call) -> Replied {
    match Compiled::of(call.cache).get(call.store, call.arguments[0])? {
        Some(datatype) => holds(has(call.store, datatype, call.arguments[1])?),
        None => holds(false),
    }
}

/// Holds of a datatype whose values are single constants, and is undecided of any other.
fn listless(call: &mut Call) -> Replied {
    match Compiled::of(call.cache).get(call.store, call.arguments[0])? {
        Some(datatype) if !datatype.holds_lists() => holds(true),
        _ => Err(Undecidable(
            "facets can be compared only on atomic datatypes and their unions".to_owned(),
        )),
    }
}

/// An atomic datatype, taken apart.
struct Atomic {
    /// Itself, and each datatype that it restricts by facets.
    steps: Vec<Term>,
    facets: Vec<(FacetKind, String)>,
    /// The built-in datatype that the steps end in, and its ancestors.
    lineage: Vec<&'static str>,
}

impl Atomic {
    fn of(store: &Store, mut term: Term) -> Self {
        let (mut steps, mut facets) = (vec![term], Vec::new());
        while let Some((_, &[base, written])) = store.as_construct(term) {
            let written = store.items(&written).iter();
            let Some(written) = written
                .map(|&it| facet(store, it))
                .collect::<Option<Vec<_>>>()
            else {
                break;
            };
            facets.extend(written.iter().map(|it| (it.0, it.1.to_owned())));
            steps.push(base);
            term = base;
        }
        let name = store.as_construct(term).and_then(|(_, parts)| match parts {
            &[_, name] => named(store.as_text(name)?),
            _ => None,
        });
        let base_of = |name: &&str| {
            let row = Datatype::hierarchy().find(|row| row.0 == *name)?;
            Some(row.1)
        };
        let first = name.map(|datatype| datatype.built_in_name());
        Atomic {
            steps,
            facets,
            lineage: std::iter::successors(first, base_of).collect(),
        }
    }

    fn is(&self, name: &str) -> bool {
        self.lineage.contains(&name)
    }

    fn is_range(&self) -> bool {
        use FacetKind::{MaxExclusive, MaxInclusive, MinExclusive, MinInclusive};
        let bounds = [MinInclusive, MinExclusive, MaxInclusive, MaxExclusive];
        self.is("decimal") && self.facets.iter().all(|facet| bounds.contains(&facet.0))
    }

    /// Whether it has no constants but those that an enumeration lists.
    fn is_listed(&self) -> bool {
        let has = |kind| self.facets.iter().any(|facet| facet.0 == kind);
        let is_exact = self.lineage.first() == Some(&"string") && !has(FacetKind::WhiteSpace);
        has(FacetKind::Enumeration) && (is_exact || self.is("decimal"))
    }

    fn is_within(&self, other: &Atomic) -> bool {
        let is_float = self.is("float") || self.is("double");
        match (&other.steps[..], other.lineage.first()) {
            ([wide, ..], _) if self.steps.contains(wide) => true,
            _ if self.lineage.is_empty() => false,
            ([_], Some(&("string" | "normalizedString" | "token" | "anySimpleType"))) => {
                !self.is("decimal") && !is_float
            }
            ([_], Some(&("float" | "double"))) => self.is("decimal") || is_float,
            ([_], Some(name)) => self.is(name),
            _ => false,
        }
    }
}

/// The constants to try, in an order that depends on no term's id. They have every integer at
/// which a range among `types` starts or ends, unless a bound is too large.
fn samples(store: &mut Store, types: &[Atomic]) -> (Vec<Term>, bool) {
    let facets = types.iter().flat_map(|atomic| &atomic.facets);
    let mut written = Vec::from_iter(facets.map(|facet| facet.1.as_str()));
    written.sort_unstable();
    let numbers = Vec::from_iter(written.iter().map(|text| Number::parse(text.trim())));
    let whole = |number: &Option<Number>| {
        let floor = number.as_ref()?.finite()?.floor().to_integer();
        i64::try_from(floor).ok().map(i128::from)
    };
    let mut integers = vec![0];
    integers.extend(numbers.iter().filter_map(whole));
    let has_all_bounds = integers.len() > numbers.len();
    let lengths = integers
        .iter()
        .filter(|&length| (0..1 << 16).contains(length));
    let lengths = Vec::from_iter(lengths.flat_map(|&length| [length, length + 1]));
    integers.extend(
        BOUNDARIES
            .iter()
            .flat_map(|power| [1 << power, -1 << power]),
    );
    let near = integers.iter().flat_map(|&at| [at, at + 1, at - 1]);
    let numerals = near.clone().map(|integer| integer.to_string());
    let numerals = numerals.chain(near.map(|integer| format!("{integer}.5")));

    let numbers = numerals.map(|text| Number::parse(&text)).chain(numbers);
    let mut samples = Vec::from_iter(numbers.flatten().map(|number| store.number(number)));
    samples.extend(
        SAMPLES
            .iter()
            .chain(&written)
            .map(|text| store.string(text)),
    );
    let runs = lengths.iter().map(|&length| "a".repeat(length as usize));
    samples.extend(runs.map(|text| store.string(&text)));
    (samples, has_all_bounds)
}

/// From an atomic datatype and a set of them, to a constant of the first and of none of the others.
fn outside(call: &mut Call) -> Replied {
    let mut terms = vec![call.arguments[0]];
    terms.extend(call.store.items(&call.arguments[1]));
    let types = Vec::from_iter(terms.iter().map(|&term| Atomic::of(call.store, term)));
    let (own, others) = (&types[0], &types[1..]);
    if others.iter().any(|other| own.is_within(other)) {
        return holds(false);
    }
    let unknown = || {
        let reason = "it is not known whether one datatype's constants are all among another's";
        Undecidable(reason.to_owned())
    };
    let mut datatypes = Vec::new();
    for (&term, atomic) in terms.iter().zip(&types) {
        let datatype = Compiled::of(call.cache).get(call.store, term)?;
        let datatype = datatype.filter(|datatype| !datatype.holds_lists());
        match datatype {
            Some(datatype) => datatypes.push(datatype.clone()),
            // A name that is no datatype's has no constants.
            None if atomic.steps.len() == 1 && atomic.lineage.is_empty() => match datatypes.len() {
                0 => return holds(false),
                _ => continue,
            },
            None => return Err(unknown()),
        }
    }
    let (samples, has_all_bounds) = samples(call.store, &types);
    let mut is_settled = own.is_listed()
        || (has_all_bounds && own.is("integer") && types.iter().all(Atomic::is_range));
    for sample in samples {
        let mut verdicts = datatypes.iter().map(|it| has(call.store, it, sample).ok());
        let (is_own, elsewhere) = (verdicts.next().flatten(), Vec::from_iter(verdicts));
        if is_own == Some(false) || elsewhere.contains(&Some(true)) {
            continue;
        }
        if is_own.is_some() && !elsewhere.contains(&None) {
            return call.returns(Some(sample));
        }
        is_settled = false;
    }
    if is_settled {
        holds(false)
    } else {
        Err(unknown())
    }
}
