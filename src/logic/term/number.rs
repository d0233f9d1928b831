//! Exact numbers: the rationals, and one infinity above them all.

use std::cmp::Ordering;
use std::fmt;
use std::hash::BuildHasher;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use rustc_hash::FxBuildHasher;

use super::{IMMEDIATE, Kind, Literal, Node, Store, Term};

/// Each value has one form: `Rational` holds only what `Integer` can't.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Number {
    Integer(i64),
    Rational(Box<BigRational>),
    Infinity,
}

impl From<BigRational> for Number {
    fn from(value: BigRational) -> Self {
        match value.is_integer().then(|| value.numer().to_i64()).flatten() {
            Some(small) => Number::Integer(small),
            None => Number::Rational(Box::new(value)),
        }
    }
}

impl Number {
    /// Reads what `Display` writes: `-12`, `1.50`, `1/3` or `∞`.
    pub(crate) fn parse(text: &str) -> Option<Number> {
        if let Ok(small) = text.parse() {
            return Some(Number::Integer(small));
        }
        if text == "∞" {
            return Some(Number::Infinity);
        }
        let Some((whole, fraction)) = text.split_once('.') else {
            return text.parse::<BigRational>().ok().map(Number::from);
        };
        let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
        Some(BigRational::new(digits, num_traits::pow(10.into(), fraction.len())).into())
    }

    /// The value, unless it is infinite.
    pub(crate) fn finite(&self) -> Option<BigRational> {
        match self {
            Number::Integer(value) => Some(BigRational::from_integer((*value).into())),
            Number::Rational(value) => Some((**value).clone()),
            Number::Infinity => None,
        }
    }

    pub(crate) fn is_integer(&self) -> bool {
        match self {
            Number::Integer(_) => true,
            Number::Rational(value) => value.is_integer(),
            Number::Infinity => false,
        }
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Number::Integer(left), Number::Integer(right)) = (self, other) {
            return left.cmp(right);
        }
        let (left, right) = (self.finite(), other.finite());
        (left.is_none(), left).cmp(&(right.is_none(), right))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Integer(value) => write!(out, "{value}"),
            Number::Infinity => write!(out, "∞"),
            Number::Rational(value) => match decimal_places(value.denom()) {
                Some(places) if places > 0 => {
                    let scaled = value.numer().abs() * num_traits::pow(BigInt::from(10), places);
                    let digits = (scaled / value.denom()).to_string();
                    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
                    let (whole, fraction) = digits.split_at(digits.len() - places);
                    write!(
                        out,
                        "{}{whole}.{fraction}",
                        if value.is_negative() { "-" } else { "" }
                    )
                }
                _ => write!(out, "{value}"),
            },
        }
    }
}

/// How many decimal places a fraction with this denominator has, if they end.
fn decimal_places(denominator: &BigInt) -> Option<usize> {
    let twos = denominator.trailing_zeros()?;
    let (mut rest, mut fives) = (denominator >> twos, 0);
    while (&rest % 5u8).is_zero() {
        rest /= 5u8;
        fives += 1;
    }
    rest.is_one().then_some(fives.max(twos as usize))
}

impl Store {
    pub(super) fn number_class(&self, term: Term) -> Literal {
        if let Some(integer) = self.as_integer(term) {
            return if integer < 0 {
                Literal::Negative
            } else {
                Literal::Natural
            };
        }
        match self.as_number(term) {
            Some(Number::Infinity) => Literal::Infinity,
            Some(number) if !number.is_integer() => Literal::Fraction,
            Some(number) if number < Number::Integer(0) => Literal::Negative,
            _ => Literal::Natural,
        }
    }

    #[inline]
    pub(crate) fn integer(&mut self, value: i64) -> Term {
        if (0..i64::from(IMMEDIATE - 1)).contains(&value) {
            Term(IMMEDIATE | value as u32)
        } else {
            self.large_integer(value)
        }
    }

    fn large_integer(&mut self, value: i64) -> Term {
        let (start, len) = ((value >> 32) as u32, value as u32);
        let hash = || FxBuildHasher.hash_one(value) as u32;
        self.pools
            .find(None, hash, |node| {
                node.kind == Kind::Integer && (node.start, node.len) == (start, len)
            })
            .unwrap_or_else(|vacancy| {
                self.pools_mut()
                    .add(vacancy, Node::new(Kind::Integer, 0, start, len))
            })
    }

    pub(crate) fn number(&mut self, value: Number) -> Term {
        if let Number::Integer(small) = value {
            return self.integer(small);
        }
        let hash = || FxBuildHasher.hash_one(&value) as u32;
        let found = self.pools.find(None, hash, |node| {
            node.kind == Kind::OtherNumber && self.pools.numbers[node.start as usize] == value
        });
        found.unwrap_or_else(|vacancy| {
            let pools = self.pools_mut();
            let start = pools.numbers.len() as u32;
            pools.number_bytes += value.finite().map_or(0, |value| {
                64 + (value.numer().bits() + value.denom().bits()) as usize / 8
            });
            pools.numbers.push(value);
            pools.add(vacancy, Node::new(Kind::OtherNumber, 0, start, 0))
        })
    }

    #[inline]
    pub(crate) fn as_integer(&self, term: Term) -> Option<i64> {
        match self.node(term) {
            None => Some(i64::from(term.0 & !IMMEDIATE)),
            Some(node) if node.kind == Kind::Integer => {
                Some((u64::from(node.start) << 32 | u64::from(node.len)) as i64)
            }
            Some(_) => None,
        }
    }

    pub(crate) fn as_number(&self, term: Term) -> Option<Number> {
        match self.node(term) {
            Some(node) if node.kind == Kind::OtherNumber => {
                Some(self.pools.numbers[node.start as usize].clone())
            }
            _ => self.as_integer(term).map(Number::Integer),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_as_they_parse() {
        let mut store = Store::default();
        for text in [
            "0",
            "-7",
            "2147483647",
            "-0.05",
            "1.5",
            "1/3",
            "∞",
            "99999999999999999999",
        ] {
            let term = store.number(Number::parse(text).unwrap());
            assert_eq!(store.as_number(term).unwrap().to_string(), text);
        }
    }

    #[test]
    fn a_number_is_its_value() {
        assert_eq!(Number::parse("2.00"), Some(Number::Integer(2)));
        assert!(Number::parse("1.5") < Number::parse("2"));
        assert!(Number::parse("99999999999999999999") < Some(Number::Infinity));
        assert_eq!(Number::parse("1/0"), None);
    }
}
