//! Literals for generated documents: ordinary ones, those at the bounds of facets, and those just past them.
//!
//! They keep to spellings and sizes that every validator must support.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use fastrand::Rng;
use num_bigint::{BigInt, Sign};

use super::datatype::Variety;
use super::decimal::{split_numeral, unsigned};
use super::facet::{Constraint, Operand};
use super::lexical::Lexical;
use super::moment::MomentKind;
use super::{Context, Datatype, FacetKind, Value};

const TRIES: usize = 60;
/// A length facet beyond this is not aimed at.
const LONGEST: usize = 4096;
/// XML Schema asks validators for this many digits of a decimal, and no more.
const MOST_DIGITS: usize = 18;

/// The one prefix that a made-up qualified name may have.
pub(crate) const EXAMPLE_PREFIX: &str = "other";

struct ExampleContext;

impl Context for ExampleContext {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        (prefix == EXAMPLE_PREFIX).then_some(EXAMPLE_PREFIX)
    }

    fn is_unparsed_entity(&self, _name: &str) -> bool {
        false
    }
}

const WORDS: [&str; 32] = [
    "amber", "basil", "cedar", "dune", "ember", "fern", "grove", "heron", "iris", "juniper",
    "kelp", "lark", "maple", "north", "olive", "pearl", "quill", "river", "sage", "tide", "umber",
    "vale", "willow", "yarrow", "zinc", "brook", "cloud", "delta", "elm", "flint", "glade",
    "hazel",
];

fn word(rng: &mut Rng) -> &'static str {
    WORDS[rng.usize(..WORDS.len())]
}

/// One to three words.
pub(crate) fn words(rng: &mut Rng) -> String {
    Vec::from_iter((0..rng.usize(1..=3)).map(|_| word(rng))).join(" ")
}

impl Datatype {
    /// Whether `text` is a literal that needs no entity, and no prefix of its own.
    pub(crate) fn takes(&self, text: &str) -> bool {
        self.allows(text, &ExampleContext) == Ok(true)
    }

    /// The values that it lists last, each with its literal, in the order of those.
    pub(crate) fn enumeration(&self) -> Option<Vec<(&Value, &str)>> {
        let mut constraints = self.0.constraints.iter().rev();
        let mut listed = constraints.find_map(|it| match &it.operand {
            Operand::Values(values) => {
                Some(Vec::from_iter(values.iter().map(|it| (it.0, &**it.1))))
            }
            _ => None,
        })?;
        listed.sort_by_key(|it| it.1);
        Some(listed)
    }

    /// A text that two datatypes share if they are written alike.
    pub(crate) fn fingerprint(&self) -> String {
        let parts = match &self.0.variety {
            Variety::Atomic(_) => Vec::new(),
            Variety::List(item) => vec![item.fingerprint()],
            Variety::Union { members, .. } => members.iter().map(Self::fingerprint).collect(),
        };
        let facets = Vec::from_iter(self.0.constraints.iter().map(|it| (it.kind, &it.shown)));
        let listed = self.enumeration();
        format!("{}({}){facets:?}{listed:?}", self.0.name, parts.join(","))
    }

    /// A literal of it, unless none is found.
    pub(crate) fn example(&self, rng: &mut Rng) -> Option<String> {
        (0..TRIES).find_map(|_| self.guess(rng).filter(|it| self.takes(it)))
    }

    /// Texts that are close to its literals, and are none.
    pub(crate) fn near_misses(&self, rng: &mut Rng) -> Vec<String> {
        let mut texts = self.edges(rng);
        let example = self.example(rng).unwrap_or_default();
        if (self.0.constraints.iter()).any(|it| is_about_spelling(it)) {
            let cut = example.char_indices().last().map_or(0, |it| it.0);
            texts.extend([format!("{example}x"), format!("{example} ~")]);
            texts.extend((cut > 0).then(|| example[..cut].to_owned()));
        }
        match &self.0.variety {
            Variety::Atomic(lexical) => {
                texts.extend(misspelt(*lexical).iter().map(|&it| it.into()))
            }
            Variety::List(item) => {
                let items = item.near_misses(rng).into_iter();
                texts.extend(items.map(|it| format!("{example} {it}")));
            }
            Variety::Union { members, .. } => {
                if let Some(member) = rng.choice(members) {
                    texts.extend(member.near_misses(rng));
                }
            }
        }
        let is_refused = |it: &String| self.allows(it, &ExampleContext) == Ok(false);
        texts.retain(|it| !it.is_empty() && is_refused(it));
        texts
    }

    /// A text that is likely to be a literal.
    fn guess(&self, rng: &mut Rng) -> Option<String> {
        if let Some(listed) = self.enumeration() {
            return Some(rng.choice(listed)?.1.to_owned());
        }
        let patterns = self.0.constraints.iter().flat_map(|it| match &it.operand {
            Operand::Patterns(patterns) => &patterns[..],
            _ => &[],
        });
        if let Some(pattern) = rng.choice(Vec::from_iter(patterns))
            && rng.u8(..4) > 0
        {
            let lengths = (self.0.constraints.iter()).filter_map(|it| match it.operand {
                Operand::Count(count) if count <= LONGEST => Some(count),
                _ => None,
            });
            let stretch = rng.choice(Vec::from_iter(lengths.chain([1, 4, 6])))?;
            return pattern.example(rng, stretch);
        }
        if rng.u8(..3) == 0 {
            let edges = self.edges(rng);
            if let Some(edge) = rng.choice(edges) {
                return Some(edge);
            }
        }
        match &self.0.variety {
            Variety::Atomic(lexical) => Some(self.ordinary(*lexical, rng)),
            Variety::List(_) => self.of_length(rng.usize(1..=3), rng),
            Variety::Union { members, .. } => rng.choice(members)?.guess(rng),
        }
    }

    /// The texts at each bound of a facet, and on either side of it.
    fn edges(&self, rng: &mut Rng) -> Vec<String> {
        let mut texts = Vec::new();
        for constraint in &self.0.constraints {
            match (&constraint.operand, constraint.kind) {
                (Operand::Bound(_), _) => texts.extend(around(&constraint.shown)),
                (&Operand::Count(count), FacetKind::TotalDigits) if count < MOST_DIGITS => {
                    texts.extend([count, count + 1].map(|count| "9".repeat(count)));
                }
                (&Operand::Count(count), FacetKind::FractionDigits) if count < MOST_DIGITS - 1 => {
                    let counts = [count, count + 1].into_iter().filter(|&it| it > 0);
                    texts.extend(counts.map(|count| format!("1.{}", "5".repeat(count))));
                }
                (
                    &Operand::Count(count),
                    FacetKind::Length | FacetKind::MinLength | FacetKind::MaxLength,
                ) if count <= LONGEST => {
                    let lengths = count.saturating_sub(1)..=count + 1;
                    texts.extend(lengths.filter_map(|length| self.of_length(length, rng)));
                }
                _ => {}
            }
        }
        texts
    }

    /// A text of so many characters, bytes or items.
    fn of_length(&self, length: usize, rng: &mut Rng) -> Option<String> {
        let mut bytes = || Vec::from_iter((0..length).map(|_| rng.u8(..)));
        Some(match &self.0.variety {
            Variety::Atomic(Lexical::HexBinary) => hex::encode_upper(bytes()),
            Variety::Atomic(Lexical::Base64Binary) => BASE64.encode(bytes()),
            Variety::List(item) => {
                let items = (0..length).map(|_| Some(item.example(rng)?.replace(' ', "")));
                items.collect::<Option<Vec<_>>>()?.join(" ")
            }
            _ => (std::iter::repeat_with(|| word(rng)).flat_map(str::chars))
                .take(length)
                .collect(),
        })
    }

    /// The part of the numbers between its bounds that is nearest to 0 to 100.
    fn ordinary_range(&self) -> (f64, f64) {
        let (mut low, mut high) = (f64::MIN, f64::MAX);
        for constraint in &self.0.constraints {
            match (constraint.kind, constraint.shown.parse()) {
                (FacetKind::MinInclusive | FacetKind::MinExclusive, Ok(it)) => low = low.max(it),
                (FacetKind::MaxInclusive | FacetKind::MaxExclusive, Ok(it)) => high = high.min(it),
                _ => {}
            }
        }
        let start = low.max((high - 100.0).min(0.0));
        (start, high.min(start + 100.0))
    }

    /// The time zone of its last bound, which may be empty. Across zones, times have only a partial order.
    fn zone_of_bounds(&self) -> Option<&str> {
        let mut constraints = self.0.constraints.iter();
        let bound = &*constraints
            .rfind(|it| matches!(it.operand, Operand::Bound(_)))?
            .shown;
        let offset = bound.get(bound.len().saturating_sub("+00:00".len())..);
        let offset = offset.filter(|it| it.starts_with(['+', '-']) && it.contains(':'));
        Some(offset.unwrap_or(if bound.ends_with('Z') { "Z" } else { "" }))
    }

    fn ordinary(&self, lexical: Lexical, rng: &mut Rng) -> String {
        let (low, high) = self.ordinary_range();
        let number = low + (high - low) * rng.f64();
        let number = if rng.u8(..6) == 0 { -number } else { number };
        let pick = usize::from(rng.u8(..));
        let one_of = |texts: &[&str]| texts[pick % texts.len()].to_owned();
        match lexical {
            Lexical::Any | Lexical::String => words(rng),
            Lexical::Language => one_of(&["en", "de", "fr-CA", "ja", "pt-BR"]),
            Lexical::Boolean => one_of(&["true", "false", "true", "false", "1", "0"]),
            Lexical::Name | Lexical::NcName | Lexical::NmToken | Lexical::Entity => {
                format!("{}{}", word(rng), rng.u8(..100))
            }
            Lexical::QName | Lexical::Notation => {
                one_of(&["", &format!("{EXAMPLE_PREFIX}:")]) + word(rng)
            }
            Lexical::Integer => format!("{:.0}", number.round() + 0.0),
            Lexical::Float | Lexical::Double if rng.u8(..6) == 0 => format!("{number:.2E}"),
            Lexical::Decimal | Lexical::Float | Lexical::Double => {
                format!("{number:.*}", rng.usize(..=3))
            }
            Lexical::Duration => match (rng.u8(..3), rng.u8(1..60)) {
                (0, count) => format!("PT{count}M"),
                (1, count) => format!("P{count}D"),
                (_, count) => format!("P1Y2M3DT4H{count}M"),
            },
            Lexical::Moment(kind) => moment(kind, self.zone_of_bounds(), rng),
            Lexical::HexBinary | Lexical::Base64Binary => {
                self.of_length(rng.usize(1..=6), rng).unwrap_or_default()
            }
            Lexical::AnyUri => format!("http://example.org/{}", word(rng)),
        }
    }
}

fn is_about_spelling(constraint: &Constraint) -> bool {
    matches!(constraint.kind, FacetKind::Pattern | FacetKind::Enumeration)
}

fn moment(kind: MomentKind, zone: Option<&str>, rng: &mut Rng) -> String {
    let (year, month, day) = (rng.u16(1990..2040), rng.u8(1..=12), rng.u8(1..=28));
    let time = format!(
        "{:02}:{:02}:{:02}",
        rng.u8(..24),
        rng.u8(..60),
        rng.u8(..60)
    );
    let zone = zone.unwrap_or(["", "", "Z", "+02:00"][rng.usize(..4)]);
    match kind {
        MomentKind::DateTime => format!("{year}-{month:02}-{day:02}T{time}{zone}"),
        MomentKind::Time => format!("{time}{zone}"),
        MomentKind::Date => format!("{year}-{month:02}-{day:02}"),
        MomentKind::YearMonth => format!("{year}-{month:02}"),
        MomentKind::Year => year.to_string(),
        MomentKind::MonthDay => format!("--{month:02}-{day:02}"),
        MomentKind::Day => format!("---{day:02}"),
        MomentKind::Month => format!("--{month:02}"),
    }
}

/// The slips that people make in literals of this kind.
fn misspelt(lexical: Lexical) -> &'static [&'static str] {
    match lexical {
        Lexical::Any | Lexical::String | Lexical::AnyUri => &[],
        Lexical::Language => &["en_GB"],
        Lexical::NmToken => &["two words", "a,b"],
        Lexical::Name | Lexical::NcName | Lexical::Entity | Lexical::QName | Lexical::Notation => {
            &["1st", "two words"]
        }
        Lexical::Boolean => &["yes", "TRUE"],
        Lexical::Integer | Lexical::Decimal => &["1,5", "1E3"],
        Lexical::Float | Lexical::Double => &["1,5", "ten"],
        Lexical::Duration => &["P1H", "10M"],
        Lexical::Moment(MomentKind::DateTime) => &["2001-12-03 09:30:00", "2001-02-30T09:30:00"],
        Lexical::Moment(MomentKind::Time) => &["09:30", "25:00:00"],
        Lexical::Moment(_) => &["2001-02-30", "03/12/2001"],
        Lexical::HexBinary => &["ABC", "GG"],
        Lexical::Base64Binary => &["QUJ"],
    }
}

/// A bound, and its neighbours: by one in its last place and in the next, or for a date or a duration by one
/// in its first field.
fn around(bound: &str) -> Vec<String> {
    let mut texts = vec![bound.to_owned()];
    if let Some((whole, fraction)) = split_numeral(unsigned(bound)) {
        let sign = if bound.starts_with('-') { "-" } else { "" };
        let places = [(fraction.len(), ""), (fraction.len() + 1, "0")];
        for (places, zero) in places {
            if let Ok(scaled) = format!("{sign}{whole}{fraction}{zero}").parse::<BigInt>() {
                texts.extend([-1, 1].map(|step| with_point(&scaled + step, places)));
            }
        }
    } else if let Ok(number) = bound.parse::<f64>() {
        let others = [number / 2.0, number * 2.0].into_iter();
        texts.extend(
            others
                .filter(|it| it.is_finite())
                .map(|it| format!("{it:E}")),
        );
    } else if let Some(start) = bound.find(|c: char| c.is_ascii_digit()) {
        let width = bound[start..]
            .bytes()
            .take_while(u8::is_ascii_digit)
            .count();
        let (before, after) = (&bound[..start], &bound[start + width..]);
        let field = bound[start..start + width].parse::<u64>().ok();
        let fields = [-1, 1]
            .into_iter()
            .filter_map(|step| field?.checked_add_signed(step));
        texts.extend(fields.map(|field| format!("{before}{field:0width$}{after}")));
    }
    texts
}

fn with_point(scaled: BigInt, places: usize) -> String {
    let sign = if scaled.sign() == Sign::Minus {
        "-"
    } else {
        ""
    };
    let digits = scaled.magnitude().to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let point = if places > 0 { "." } else { "" };
    format!("{sign}{whole}{point}{fraction}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::standards::datatypes::{XSD_LIBRARY, relaxng_datatype};

    fn datatype(name: &str, params: &[(&str, &str)]) -> Datatype {
        relaxng_datatype(XSD_LIBRARY, name, params, 16).unwrap()
    }

    #[test]
    fn each_built_in_that_needs_no_entity_has_an_example() {
        for (name, ..) in Datatype::hierarchy() {
            let example = Datatype::built_in(name)
                .unwrap()
                .example(&mut Rng::with_seed(1));
            assert_eq!(example.is_none(), name.starts_with("ENTIT"), "{name}");
        }
    }

    #[test]
    fn narrow_facets_are_met() {
        let narrow: [(&str, &[_]); 6] = [
            ("string", &[("pattern", r"\p{Lu}{2}\d{3}(-\p{IsGreek})?")]),
            ("string", &[("pattern", "[a-f]+"), ("minLength", "30")]),
            (
                "decimal",
                &[("minExclusive", "0.001"), ("maxExclusive", "0.002")],
            ),
            ("date", &[("minExclusive", "2999-01-01")]),
            ("hexBinary", &[("length", "20")]),
            ("NMTOKENS", &[("minLength", "7")]),
        ];
        for (name, params) in narrow {
            let example = datatype(name, params).example(&mut Rng::with_seed(1));
            assert!(example.is_some(), "{name} {params:?}");
        }
    }

    #[test]
    fn near_misses_are_just_past_the_bounds() {
        let range = datatype(
            "decimal",
            &[("minInclusive", "-90.0"), ("maxExclusive", "0")],
        );
        let misses = range.near_misses(&mut Rng::with_seed(1));
        assert_eq!(misses, ["-90.1", "-90.01", "0", "1", "0.1", "1,5", "1E3"]);
    }
}
