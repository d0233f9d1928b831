//! The table of built-in datatypes.

use std::sync::Arc;

use super::datatype::{DatatypeSpec, Variety};
use super::decimal::Decimal;
use super::facet::{Constraint, Operand};
use super::lexical::{Lexical, WhiteSpace};
use super::moment::MomentKind;
use super::{Datatype, Dialect, FacetKind, IdType, Value};

#[derive(Clone, Copy)]
enum Recipe {
    Text(Lexical, WhiteSpace),
    Atomic(Lexical),
    Moment(MomentKind),
    Reference(IdType),
    /// The least and the greatest value.
    Integer(Option<i128>, Option<i128>),
    /// One or more items of the named datatype.
    List(&'static str),
}

use Recipe::{Atomic, Integer, List, Moment, Reference, Text};

const fn signed(bits: u32) -> Recipe {
    Integer(Some(-(1 << (bits - 1))), Some((1 << (bits - 1)) - 1))
}

const fn unsigned(bits: u32) -> Recipe {
    Integer(Some(0), Some((1 << bits) - 1))
}

/// Name, base and recipe. A base comes before the datatypes derived from it.
#[rustfmt::skip]
const BUILT_INS: &[(&str, &str, Recipe)] = &[
    ("anySimpleType", "anyType", Text(Lexical::Any, WhiteSpace::Preserve)),
    ("string", "anySimpleType", Text(Lexical::String, WhiteSpace::Preserve)),
    ("boolean", "anySimpleType", Atomic(Lexical::Boolean)),
    ("decimal", "anySimpleType", Atomic(Lexical::Decimal)),
    ("float", "anySimpleType", Atomic(Lexical::Float)),
    ("double", "anySimpleType", Atomic(Lexical::Double)),
    ("duration", "anySimpleType", Atomic(Lexical::Duration)),
    ("dateTime", "anySimpleType", Moment(MomentKind::DateTime)),
    ("time", "anySimpleType", Moment(MomentKind::Time)),
    ("date", "anySimpleType", Moment(MomentKind::Date)),
    ("gYearMonth", "anySimpleType", Moment(MomentKind::YearMonth)),
    ("gYear", "anySimpleType", Moment(MomentKind::Year)),
    ("gMonthDay", "anySimpleType", Moment(MomentKind::MonthDay)),
    ("gDay", "anySimpleType", Moment(MomentKind::Day)),
    ("gMonth", "anySimpleType", Moment(MomentKind::Month)),
    ("hexBinary", "anySimpleType", Atomic(Lexical::HexBinary)),
    ("base64Binary", "anySimpleType", Atomic(Lexical::Base64Binary)),
    ("anyURI", "anySimpleType", Atomic(Lexical::AnyUri)),
    ("QName", "anySimpleType", Atomic(Lexical::QName)),
    ("NOTATION", "anySimpleType", Atomic(Lexical::Notation)),
    ("normalizedString", "string", Text(Lexical::String, WhiteSpace::Replace)),
    ("token", "normalizedString", Atomic(Lexical::String)),
    ("language", "token", Atomic(Lexical::Language)),
    ("NMTOKEN", "token", Atomic(Lexical::NmToken)),
    ("Name", "token", Atomic(Lexical::Name)),
    ("NCName", "Name", Atomic(Lexical::NcName)),
    ("ID", "NCName", Reference(IdType::Id)),
    ("IDREF", "NCName", Reference(IdType::IdRef)),
    ("ENTITY", "NCName", Atomic(Lexical::Entity)),
    ("NMTOKENS", "anySimpleType", List("NMTOKEN")),
    ("IDREFS", "anySimpleType", List("IDREF")),
    ("ENTITIES", "anySimpleType", List("ENTITY")),
    ("integer", "decimal", Integer(None, None)),
    ("nonPositiveInteger", "integer", Integer(None, Some(0))),
    ("negativeInteger", "nonPositiveInteger", Integer(None, Some(-1))),
    ("long", "integer", signed(64)),
    ("int", "long", signed(32)),
    ("short", "int", signed(16)),
    ("byte", "short", signed(8)),
    ("nonNegativeInteger", "integer", Integer(Some(0), None)),
    ("positiveInteger", "nonNegativeInteger", Integer(Some(1), None)),
    ("unsignedLong", "nonNegativeInteger", unsigned(64)),
    ("unsignedInt", "unsignedLong", unsigned(32)),
    ("unsignedShort", "unsignedInt", unsigned(16)),
    ("unsignedByte", "unsignedShort", unsigned(8)),
];

impl Datatype {
    /// The datatype that XML Schema calls `name`.
    pub(crate) fn built_in(name: &str) -> Option<Self> {
        built_in(name, Dialect::XmlSchema)
    }

    /// The name of each built-in datatype, that of its base, and that of its items if it is a list.
    pub(crate) fn hierarchy()
    -> impl Iterator<Item = (&'static str, &'static str, Option<&'static str>)> {
        BUILT_INS.iter().map(|&(name, base, recipe)| match recipe {
            List(item) => (name, base, Some(item)),
            _ => (name, base, None),
        })
    }
}

pub(super) fn built_in(name: &str, dialect: Dialect) -> Option<Datatype> {
    let &(name, _, recipe) = BUILT_INS.iter().find(|row| row.0 == name)?;
    let atomic = |lexical| DatatypeSpec::new(name, Variety::Atomic(lexical), dialect);
    let definition = match recipe {
        Text(lexical, whitespace) => DatatypeSpec {
            whitespace,
            ..atomic(lexical)
        },
        Atomic(lexical) => atomic(lexical),
        Moment(kind) => atomic(Lexical::Moment(kind)),
        Reference(id_type) => DatatypeSpec {
            id_type: Some(id_type),
            ..atomic(Lexical::NcName)
        },
        Integer(min, max) => {
            let constraints = [
                Some(constraint(
                    FacetKind::FractionDigits,
                    Operand::Count(0),
                    "0",
                )),
                min.and_then(|min| bound(FacetKind::MinInclusive, min)),
                max.and_then(|max| bound(FacetKind::MaxInclusive, max)),
            ];
            DatatypeSpec {
                constraints: constraints.into_iter().flatten().collect(),
                ..atomic(Lexical::Integer)
            }
        }
        List(item) => DatatypeSpec {
            name,
            constraints: vec![constraint(FacetKind::MinLength, Operand::Count(1), "1")],
            ..DatatypeSpec::list(&built_in(item, dialect)?)
        },
    };
    Some(definition.into())
}

fn bound(kind: FacetKind, number: i128) -> Option<Arc<Constraint>> {
    let text = number.to_string();
    let value = Value::Decimal(Decimal::parse(&text)?);
    Some(constraint(kind, Operand::Bound(value), &text))
}

fn constraint(kind: FacetKind, operand: Operand, shown: &str) -> Arc<Constraint> {
    Arc::new(Constraint {
        kind,
        operand,
        fixed: false,
        shown: shown.into(),
    })
}
