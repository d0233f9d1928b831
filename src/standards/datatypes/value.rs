//! Values, with the equality and order of their value spaces.

use std::cmp::Ordering;
use std::fmt;

use super::decimal::Decimal;
use super::duration::Duration;
use super::moment::Moment;

/// A value of a datatype. Each value has one representation, so `==` is the equality of the
/// value space, and values of different primitive datatypes are never equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    String(Box<str>),
    Boolean(bool),
    Decimal(Decimal),
    Float(Real),
    Double(Real),
    Duration(Box<Duration>),
    Moment(Moment),
    HexBinary(Vec<u8>),
    Base64Binary(Vec<u8>),
    AnyUri(Box<str>),
    /// A namespace, empty for none, and a local name.
    QName(Box<str>, Box<str>),
    Notation(Box<str>, Box<str>),
    List(Vec<Value>),
}

/// A floating-point number with one zero, and one NaN that equals itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Real(u64);

impl Real {
    pub(super) fn new(number: f64) -> Self {
        // Adding zero turns a negative zero positive.
        Self(
            if number.is_nan() {
                f64::NAN
            } else {
                number + 0.0
            }
            .to_bits(),
        )
    }

    fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl Value {
    /// A string that two values share exactly when they are equal.
    pub(crate) fn key(&self) -> String {
        Key(self).to_string()
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Decimal(a), Self::Decimal(b)) => Some(a.cmp(b)),
            (Self::Moment(a), Self::Moment(b)) => a.compare(b),
            (Self::Duration(a), Self::Duration(b)) => a.compare(b),
            _ if self == other => Some(Ordering::Equal),
            (Self::Float(a), Self::Float(b)) | (Self::Double(a), Self::Double(b)) => {
                a.get().partial_cmp(&b.get())
            }
            _ => None,
        }
    }
}

struct Key<'a>(&'a Value);

impl fmt::Display for Key<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            Value::String(text) => write!(out, "string:{text}"),
            Value::Boolean(truth) => write!(out, "boolean:{truth}"),
            Value::Decimal(number) => write!(out, "decimal:{number}"),
            Value::Float(number) => write!(out, "float:{:e}", number.get()),
            Value::Double(number) => write!(out, "double:{:e}", number.get()),
            Value::Duration(duration) => duration.write_key(out),
            Value::Moment(moment) => moment.write_key(out),
            Value::HexBinary(bytes) => write!(out, "hexBinary:{}", hex::encode(bytes)),
            Value::Base64Binary(bytes) => write!(out, "base64Binary:{}", hex::encode(bytes)),
            Value::AnyUri(text) => write!(out, "anyURI:{text}"),
            Value::QName(namespace, local) => write!(out, "QName:{{{namespace}}}{local}"),
            Value::Notation(namespace, local) => write!(out, "NOTATION:{{{namespace}}}{local}"),
            Value::List(items) => {
                out.write_str("list:")?;
                let mut keys = items.iter().map(Value::key);
                keys.try_for_each(|key| write!(out, "({}){key}", key.len()))
            }
        }
    }
}
