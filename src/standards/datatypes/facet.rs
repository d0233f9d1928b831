//! Facets as a schema writes them, and the constraints that they become.

use std::cmp::Ordering;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lexical::WhiteSpace;
use super::pattern::Pattern;
use super::{Context, Dialect, Limit, Value, Violation};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FacetKind {
    Length,
    MinLength,
    MaxLength,
    Pattern,
    Enumeration,
    WhiteSpace,
    MinInclusive,
    MinExclusive,
    MaxInclusive,
    MaxExclusive,
    TotalDigits,
    FractionDigits,
}

/// Each facet's name and what is said of a literal that fails it, in the order of [`FacetKind`].
#[rustfmt::skip]
const FACETS: [(FacetKind, &str, &str); 12] = [
    (FacetKind::Length, "length", "does not have the length"),
    (FacetKind::MinLength, "minLength", "is shorter than the minLength"),
    (FacetKind::MaxLength, "maxLength", "is longer than the maxLength"),
    (FacetKind::Pattern, "pattern", "does not match the pattern"),
    (FacetKind::Enumeration, "enumeration", "is not one of"),
    (FacetKind::WhiteSpace, "whiteSpace", "does not fit the whiteSpace"),
    (FacetKind::MinInclusive, "minInclusive", "does not reach the minInclusive"),
    (FacetKind::MinExclusive, "minExclusive", "is not above the minExclusive"),
    (FacetKind::MaxInclusive, "maxInclusive", "is not within the maxInclusive"),
    (FacetKind::MaxExclusive, "maxExclusive", "is not below the maxExclusive"),
    (FacetKind::TotalDigits, "totalDigits", "has more digits than the totalDigits"),
    (FacetKind::FractionDigits, "fractionDigits", "has more decimals than the fractionDigits"),
];

impl FacetKind {
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        FACETS.iter().find(|row| row.1 == name).map(|row| row.0)
    }

    pub(crate) fn name(self) -> &'static str {
        FACETS[self as usize].1
    }

    pub(super) fn complaint(self) -> &'static str {
        FACETS[self as usize].2
    }

    /// Whether the facet is met by a measure that is so ordered against the facet's value.
    pub(super) fn admits(self, order: Ordering) -> bool {
        match self {
            Self::Length => order.is_eq(),
            Self::MinLength | Self::MinInclusive | Self::WhiteSpace => order.is_ge(),
            Self::MinExclusive => order.is_gt(),
            Self::MaxExclusive => order.is_lt(),
            _ => order.is_le(),
        }
    }
}

impl fmt::Display for FacetKind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// One facet of a derivation step.
#[derive(Clone, Copy)]
pub(crate) struct Facet<'a> {
    pub(crate) kind: FacetKind,
    pub(crate) value: &'a str,
    /// Whether further restrictions must keep the value.
    pub(crate) fixed: bool,
    pub(crate) context: &'a dyn Context,
}

/// What one step requires with the facets of one kind.
#[derive(Debug)]
pub(super) struct Constraint {
    pub(super) kind: FacetKind,
    pub(super) operand: Operand,
    pub(super) fixed: bool,
    /// The operand, for messages.
    pub(super) shown: Arc<str>,
}

#[derive(Debug)]
pub(super) enum Operand {
    Count(usize),
    Bound(Value),
    WhiteSpace(WhiteSpace),
    Patterns(Vec<Pattern>),
    /// Each with a literal for it.
    Values(FxHashMap<Value, Box<str>>),
}

impl Operand {
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Count(a), Self::Count(b)) => Some(a.cmp(b)),
            (Self::Bound(a), Self::Bound(b)) => a.partial_cmp(b),
            (Self::WhiteSpace(a), Self::WhiteSpace(b)) => Some(a.cmp(b)),
            _ => None,
        }
    }
}

impl Constraint {
    /// Those of `range` that are the whole part only of numbers that meet it, if it looks at nothing but their size.
    pub(super) fn narrow(&self, range: RangeInclusive<i64>) -> Option<RangeInclusive<i64>> {
        use FacetKind::{MaxExclusive, MaxInclusive, MinExclusive, MinInclusive};
        let (least, most) = range.into_inner();
        // A number is less than 1 from its whole part, and so is the bound.
        match (&self.operand, self.kind) {
            (Operand::Bound(Value::Decimal(bound)), MinInclusive | MinExclusive) => {
                Some(least.max(bound.to_whole().saturating_add(2))..=most)
            }
            (Operand::Bound(Value::Decimal(bound)), MaxInclusive | MaxExclusive) => {
                Some(least..=most.min(bound.to_whole().saturating_sub(2)))
            }
            (Operand::WhiteSpace(_), _) => Some(least..=most),
            _ => None,
        }
    }

    /// Checks a value and its normalized literal.
    pub(super) fn check(
        &self,
        value: &Value,
        text: &str,
        dialect: Dialect,
    ) -> Result<(), Violation> {
        let kind = self.kind;
        let met = match &self.operand {
            Operand::Count(limit) => match measure(kind, value, text, dialect) {
                Some(count) if !kind.admits(count.cmp(limit)) => {
                    let (unit, value) = (unit(value), self.shown.clone());
                    return Err(Violation::Size {
                        kind,
                        value,
                        count,
                        unit,
                    });
                }
                _ => true,
            },
            Operand::Bound(bound) => value
                .partial_cmp(bound)
                .is_some_and(|order| kind.admits(order)),
            Operand::WhiteSpace(_) => true,
            Operand::Patterns(patterns) => matches_any(patterns, text)?,
            Operand::Values(values) => values.contains_key(value),
        };
        met.then_some(()).ok_or_else(|| Violation::Facet {
            kind,
            value: self.shown.clone(),
        })
    }
}

/// A pattern that is too large leaves the answer open only if no other one matches.
fn matches_any(patterns: &[Pattern], text: &str) -> Result<bool, Limit> {
    let mut answer = Ok(false);
    for pattern in patterns {
        match pattern.matches(text) {
            Ok(true) => return Ok(true),
            Ok(false) => {}
            limit => answer = limit,
        }
    }
    answer
}

/// What [`measure`] counts.
fn unit(value: &Value) -> &'static str {
    match value {
        Value::HexBinary(_) | Value::Base64Binary(_) => "byte",
        Value::List(_) => "item",
        Value::Decimal(_) => "digit",
        _ => "character",
    }
}

/// The length or the digits of a value. A qualified name has no length, and meets any.
fn measure(kind: FacetKind, value: &Value, text: &str, dialect: Dialect) -> Option<usize> {
    Some(match value {
        Value::String(text) | Value::AnyUri(text) => text.chars().count(),
        Value::HexBinary(bytes) | Value::Base64Binary(bytes) => bytes.len(),
        Value::List(items) => items.len(),
        Value::Decimal(number) => match (dialect, kind) {
            (Dialect::XmlSchema, FacetKind::TotalDigits) => number.total_digits(),
            (Dialect::XmlSchema, _) => number.fraction_digits(),
            // Jing counts the digits as written, trailing zeros included.
            (Dialect::RelaxNg, FacetKind::TotalDigits) => {
                let significant = text.trim_start_matches(['+', '-', '0', '.']);
                significant.bytes().filter(u8::is_ascii_digit).count()
            }
            (Dialect::RelaxNg, _) => text.split_once('.').map_or(0, |parts| parts.1.len()),
        },
        _ => return None,
    })
}
