//! From the literals of atomic datatypes to their values.

use std::borrow::Cow;
use std::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

use super::decimal::{Decimal, all_digits, split_numeral, unsigned};
use super::duration::Duration;
use super::moment::{Moment, MomentKind};
use super::names::{XmlEdition, is_whitespace, tokens};
use super::uri::is_uri_reference;
use super::value::Real;
use super::{Context, Dialect, Value, Violation};

const NAMES: XmlEdition = XmlEdition::Early;
const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// The values of the `whiteSpace` facet, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum WhiteSpace {
    Preserve,
    Replace,
    Collapse,
}

impl WhiteSpace {
    pub(super) fn apply(self, text: &str) -> Cow<'_, str> {
        if self == Self::Preserve || text.bytes().all(|byte| byte > b' ') {
            return text.into();
        }
        if self == Self::Replace {
            return text.replace(is_whitespace, " ").into();
        }
        let text = text.trim_matches(is_whitespace);
        if text.contains(['\t', '\n', '\r']) || text.contains("  ") {
            return tokens(text).collect::<Vec<_>>().join(" ").into();
        }
        text.into()
    }
}

/// A lexical space, with its mapping to values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lexical {
    /// The space of `anySimpleType`, which takes no facets.
    Any,
    String,
    Language,
    Name,
    NcName,
    NmToken,
    Entity,
    Boolean,
    Decimal,
    Integer,
    Float,
    Double,
    Duration,
    Moment(MomentKind),
    HexBinary,
    Base64Binary,
    AnyUri,
    QName,
    Notation,
}

impl Lexical {
    /// The value of `text`, whose whitespace is normalized. `datatype` is for the message.
    pub(super) fn parse(
        self,
        text: &str,
        datatype: &'static str,
        dialect: Dialect,
        context: &dyn Context,
    ) -> Result<Value, Violation> {
        let string_if = |valid: bool| valid.then(|| Value::String(text.into()));
        let value = match self {
            Self::Any | Self::String => string_if(true),
            Self::Language => string_if(is_language(text)),
            Self::Name => string_if(NAMES.is_name(text)),
            Self::NmToken => string_if(NAMES.is_nmtoken(text)),
            Self::Entity if NAMES.is_ncname(text) && !context.is_unparsed_entity(text) => {
                return Err(Violation::UndeclaredEntity);
            }
            Self::NcName | Self::Entity => string_if(NAMES.is_ncname(text)),
            Self::Boolean => match text {
                "true" | "1" => Some(Value::Boolean(true)),
                "false" | "0" => Some(Value::Boolean(false)),
                _ => None,
            },
            Self::Decimal => Decimal::parse(text).map(Value::Decimal),
            Self::Integer => Decimal::parse_integer(text).map(Value::Decimal),
            Self::Float => real::<f32>(text).map(Value::Float),
            Self::Double => real::<f64>(text).map(Value::Double),
            Self::Duration => Duration::parse(text, dialect)
                .map(Box::new)
                .map(Value::Duration),
            Self::Moment(kind) => Moment::parse(text, kind, dialect).map(Value::Moment),
            Self::HexBinary => hex::decode(text).ok().map(Value::HexBinary),
            Self::Base64Binary => BASE64
                .decode(text.replace(' ', ""))
                .ok()
                .map(Value::Base64Binary),
            Self::AnyUri => is_uri_reference(text, dialect).then(|| Value::AnyUri(text.into())),
            Self::QName | Self::Notation if !NAMES.is_qname(text) => None,
            Self::QName | Self::Notation => {
                let (namespace, local) = expand(text, context)?;
                if self == Self::QName || dialect == Dialect::RelaxNg {
                    Some(Value::QName(namespace.into(), local.into()))
                } else if context.is_notation(namespace, local) {
                    Some(Value::Notation(namespace.into(), local.into()))
                } else {
                    return Err(Violation::UndeclaredNotation);
                }
            }
        };
        value.ok_or(Violation::Lexical { datatype })
    }
}

fn expand<'a>(qname: &'a str, context: &'a dyn Context) -> Result<(&'a str, &'a str), Violation> {
    match qname.split_once(':') {
        None => Ok((context.namespace("").unwrap_or(""), qname)),
        Some(("xml", local)) => Ok((XML_NAMESPACE, local)),
        Some((prefix, local)) => match context.namespace(prefix) {
            Some(namespace) => Ok((namespace, local)),
            None => Err(Violation::UndeclaredPrefix(prefix.into())),
        },
    }
}

fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, tag)| {
        let allowed = |byte: u8| byte.is_ascii_alphabetic() || (index > 0 && byte.is_ascii_digit());
        (1..=8).contains(&tag.len()) && tag.bytes().all(allowed)
    })
}

/// Whether `text` is a literal of `float` and `double`.
pub(super) fn is_real(text: &str) -> bool {
    let (mantissa, exponent) = match text.bytes().position(|it| matches!(it, b'e' | b'E')) {
        Some(at) => (&text[..at], unsigned(&text[at + 1..])),
        None => (text, "0"),
    };
    (split_numeral(unsigned(mantissa)).is_some() && !exponent.is_empty() && all_digits(exponent))
        || matches!(text, "INF" | "-INF" | "NaN")
}

fn real<F: FromStr + Into<f64>>(text: &str) -> Option<Real> {
    if !is_real(text) {
        return None;
    }
    text.parse::<F>()
        .ok()
        .map(|number| Real::new(number.into()))
}
