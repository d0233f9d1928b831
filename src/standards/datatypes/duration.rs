//! Durations and their partial order.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_traits::{Euclid, Pow, ToPrimitive};

use super::Dialect;
use super::decimal::{all_digits, split_numeral};
use super::moment::{DAYS_PER_CYCLE, SECONDS_PER_DAY, days_before};

/// The years and months from which section 3.2.6.2 measures durations to compare them.
const REFERENCE_MONTHS: [(i64, i64); 4] = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)];
const MONTHS_PER_CYCLE: i64 = 400 * 12;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Duration {
    months: BigInt,
    /// The seconds, times ten to the power of `scale`.
    ticks: BigInt,
    scale: usize,
    /// Years, days, hours and minutes as written, for RELAX NG, where `P1Y` is not `P12M`.
    fields: Option<[BigInt; 4]>,
}

/// The numerals before each of three designators, which are optional but in order.
fn split_fields(mut text: &str, designators: [char; 3]) -> Option<[&str; 3]> {
    let fields = designators.map(|designator| match text.split_once(designator) {
        Some((numeral, rest)) => {
            text = rest;
            numeral
        }
        None => "0",
    });
    text.is_empty().then_some(fields)
}

fn natural(digits: &str) -> Option<BigInt> {
    all_digits(digits).then(|| digits.parse().ok())?
}

fn power_of_ten(exponent: usize) -> BigInt {
    Pow::pow(BigInt::from(10), exponent)
}

impl Duration {
    pub(super) fn parse(text: &str, dialect: Dialect) -> Option<Self> {
        let (sign, body) = match text.strip_prefix("-P") {
            Some(body) => (-1, body),
            None => (1, text.strip_prefix('P')?),
        };
        if body.is_empty() || body.ends_with('T') {
            return None;
        }
        let (date, time) = body.split_once('T').unwrap_or((body, ""));
        let [years, months, days] = split_fields(date, ['Y', 'M', 'D'])?.map(natural);
        let [hours, minutes, seconds] = split_fields(time, ['H', 'M', 'S'])?;
        if seconds.ends_with('.') && dialect == Dialect::XmlSchema {
            return None;
        }
        let (whole, fraction) = split_numeral(seconds)?;
        let fraction = fraction.trim_end_matches('0');
        let fields = [years?, days?, natural(hours)?, natural(minutes)?];
        let [years, days, hours, minutes] = &fields;
        let ticks = ((days * 24 + hours) * 60 + minutes) * 60 * power_of_ten(fraction.len())
            + natural(&format!("0{whole}{fraction}"))?;
        Some(Self {
            months: (years * 12 + months?) * sign,
            ticks: ticks * sign,
            scale: fraction.len(),
            fields: (dialect == Dialect::RelaxNg).then_some(fields),
        })
    }

    /// One duration is less than another if it is shorter from each of the reference months.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        if self == other {
            return Some(Ordering::Equal);
        }
        let scale = self.scale.max(other.scale);
        let orders = REFERENCE_MONTHS.map(|(year, month)| {
            self.end(year, month, scale)
                .cmp(&other.end(year, month, scale))
        });
        (orders[0].is_ne() && orders.iter().all(|&order| order == orders[0])).then_some(orders[0])
    }

    /// Where the duration ends when it starts with the given month, in ticks of `scale`.
    fn end(&self, year: i64, month: i64, scale: usize) -> BigInt {
        let (cycles, months) = self.months.div_rem_euclid(&MONTHS_PER_CYCLE.into());
        let months = months.to_i64().expect("a remainder is below its divisor");
        let days = cycles * DAYS_PER_CYCLE + days_before(year, month + months);
        days * SECONDS_PER_DAY * power_of_ten(scale)
            + &self.ticks * power_of_ten(scale - self.scale)
    }

    pub(super) fn write_key(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "duration:{}/{}e-{}",
            self.months, self.ticks, self.scale
        )?;
        self.fields
            .iter()
            .flatten()
            .try_for_each(|field| write!(out, "/{field}"))
    }
}
