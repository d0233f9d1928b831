//! The eight date and time datatypes, as points on one time line.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;

use super::Dialect;
use super::decimal::Digits;

pub(super) const SECONDS_PER_DAY: i64 = 86_400;
/// The Gregorian calendar repeats every 400 years.
pub(super) const DAYS_PER_CYCLE: i64 = 146_097;
const YEARS_PER_ERA: i64 = 10_000;
const SECONDS_PER_ERA: i64 = YEARS_PER_ERA / 400 * DAYS_PER_CYCLE * SECONDS_PER_DAY;
const MAX_ZONE_SECONDS: i64 = 14 * 3600;
/// The leap year in which a literal without a year is placed.
const REFERENCE_YEAR: i64 = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum MomentKind {
    DateTime,
    Time,
    Date,
    YearMonth,
    Year,
    MonthDay,
    Day,
    Month,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Moment {
    kind: MomentKind,
    /// Whether the literal had a time zone. If so, `start` is in UTC.
    zoned: bool,
    start: Instant,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Instant {
    /// Counts spans of 10,000 years. It is zero, which allocates nothing, for four-digit years.
    era: BigInt,
    second_of_era: i64,
    /// A leap second follows the second numbered `second_of_era`.
    leap_second: bool,
    /// Without trailing zeros.
    fraction: Digits,
}

impl Instant {
    fn plus(mut self, seconds: i64) -> Self {
        self.second_of_era += seconds;
        if !(0..SECONDS_PER_ERA).contains(&self.second_of_era) {
            self.era += self.second_of_era.div_euclid(SECONDS_PER_ERA);
            self.second_of_era = self.second_of_era.rem_euclid(SECONDS_PER_ERA);
        }
        self
    }
}

/// Days from the start of year 0 to the start of a month, which may lie past December.
pub(super) fn days_before(year: i64, month: i64) -> i64 {
    // Years counted from March end with their leap day.
    let months = year * 12 + month - 3;
    let (year, month) = (months.div_euclid(12), months.rem_euclid(12));
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * month + 2) / 5 + 60
}

impl Moment {
    pub(super) fn parse(text: &str, kind: MomentKind, dialect: Dialect) -> Option<Self> {
        use MomentKind::{Date, DateTime, Day, Month, MonthDay, Time, YearMonth};
        let mut reader = MomentReader {
            rest: text.as_bytes(),
            dialect,
        };
        let mut start = Instant {
            era: BigInt::ZERO,
            second_of_era: 0,
            leap_second: false,
            fraction: Digits::new(),
        };
        let year = match kind {
            Time => REFERENCE_YEAR,
            MonthDay | Day | Month => reader.eat(b"-").then_some(REFERENCE_YEAR)?,
            _ => reader.year(&mut start)?,
        };
        let month = match kind {
            DateTime | Date | YearMonth | MonthDay | Month => reader.field(b"-", 1, 12)?,
            Day => reader.eat(b"-").then_some(1)?,
            _ => 1,
        };
        let mut days = days_before(year, month);
        if matches!(kind, DateTime | Date | MonthDay | Day) {
            days += reader.field(b"-", 1, days_before(year, month + 1) - days)? - 1;
        }
        let seconds = match kind {
            DateTime => reader.time(b"T", &mut start)?,
            Time => reader.time(b"", &mut start)? % SECONDS_PER_DAY,
            _ => 0,
        };
        if kind == Month && dialect == Dialect::XmlSchema {
            // The first edition wrote `--MM--`.
            reader.eat(b"--");
        }
        let zoned = !reader.rest.is_empty();
        let offset = if zoned { reader.zone()? } else { 0 };
        let start = start.plus(days * SECONDS_PER_DAY + seconds - offset);
        reader
            .rest
            .is_empty()
            .then_some(Self { kind, zoned, start })
    }

    /// A moment without a time zone is ordered against one with a zone only if every zone agrees.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.kind != other.kind {
            return None;
        }
        if self.zoned == other.zoned {
            return Some(self.start.cmp(&other.start));
        }
        let shifted = |seconds| self.start.clone().plus(seconds).cmp(&other.start);
        let earliest = shifted(-MAX_ZONE_SECONDS);
        (earliest == shifted(MAX_ZONE_SECONDS)).then_some(earliest)
    }

    pub(super) fn write_key(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Instant {
            era,
            second_of_era,
            leap_second,
            fraction,
        } = &self.start;
        let leap = if *leap_second { "L" } else { "" };
        let zone = if self.zoned { "Z" } else { "" };
        let fraction = fraction.escape_ascii();
        write!(
            out,
            "{:?}:{era}/{second_of_era}{leap}.{fraction}{zone}",
            self.kind
        )
    }
}

struct MomentReader<'a> {
    rest: &'a [u8],
    dialect: Dialect,
}

fn number(digits: &[u8]) -> i64 {
    digits
        .iter()
        .fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'))
}

impl<'a> MomentReader<'a> {
    #[inline]
    fn eat(&mut self, prefix: &[u8]) -> bool {
        self.rest
            .strip_prefix(prefix)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn digits(&mut self) -> &'a [u8] {
        let count = self
            .rest
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        let (digits, rest) = self.rest.split_at(count);
        self.rest = rest;
        digits
    }

    /// A separator and a two-digit number in `min..=max`.
    #[inline]
    fn field(&mut self, separator: &[u8], min: i64, max: i64) -> Option<i64> {
        let digits = self.eat(separator).then(|| self.digits())?;
        let value = (digits.len() == 2).then(|| number(digits))?;
        (min..=max).contains(&value).then_some(value)
    }

    /// Moves `start` to the year's era, and returns the year within that era.
    fn year(&mut self, start: &mut Instant) -> Option<i64> {
        let negative = self.eat(b"-");
        let digits = self.digits();
        let (era, year) = digits.split_at(digits.len().checked_sub(4)?);
        let year = number(year);
        match era {
            [] if year == 0 => return None,
            [] => {}
            [b'0', ..] => return None,
            _ => start.era = BigInt::parse_bytes(era, 10)?,
        }
        if !negative {
            return Some(year);
        }
        start.era = -&start.era;
        // There is no year 0000. Jing makes -0001 the leap year in its place, where
        // Appendix E of XML Schema finds leap years by the number as written.
        Some(match self.dialect {
            Dialect::RelaxNg => 1 - year,
            Dialect::XmlSchema => {
                start.second_of_era += 366 * SECONDS_PER_DAY;
                -year
            }
        })
    }

    /// Returns the whole seconds since midnight, and leaves what is finer in `start`.
    fn time(&mut self, separator: &[u8], start: &mut Instant) -> Option<i64> {
        let relaxng = self.dialect == Dialect::RelaxNg;
        let (last_hour, last_second) = if relaxng { (23, 60) } else { (24, 59) };
        let hour = self.field(separator, 0, last_hour)?;
        let minute = self.field(b":", 0, 59)?;
        let second = self.field(b":", 0, last_second)?;
        if self.eat(b".") {
            let digits = self.digits();
            if digits.is_empty() && !relaxng {
                return None;
            }
            let zeros = digits
                .iter()
                .rev()
                .take_while(|&&digit| digit == b'0')
                .count();
            start
                .fraction
                .extend_from_slice(&digits[..digits.len() - zeros]);
        }
        start.leap_second = second == 60;
        let on_the_hour = minute == 0 && second == 0 && start.fraction.is_empty();
        (hour < 24 || on_the_hour).then_some(hour * 3600 + minute * 60 + second.min(59))
    }

    /// Seconds east of UTC.
    fn zone(&mut self) -> Option<i64> {
        if self.eat(b"Z") {
            return Some(0);
        }
        let sign = if self.eat(b"-") {
            -1
        } else {
            self.eat(b"+").then_some(1)?
        };
        let seconds = self.field(b"", 0, 14)? * 3600 + self.field(b":", 0, 59)? * 60;
        (seconds <= MAX_ZONE_SECONDS).then_some(sign * seconds)
    }
}
