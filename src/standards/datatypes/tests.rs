use std::cmp::Ordering;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const XSD: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
const DTD: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

pub(super) fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 64,
        ..Default::default()
    }
}

/// Binds `p`, `q` and the default namespace alike, and declares the entity and notation `known`.
struct Scope;

impl Context for Scope {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        matches!(prefix, "" | "p" | "q").then_some("urn:p")
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        name == "known"
    }

    fn is_notation(&self, _namespace: &str, local: &str) -> bool {
        local == "known"
    }
}

fn xsd(name: &str) -> Datatype {
    Datatype::built_in(name).unwrap()
}

fn relaxng(name: &str, params: &[(&str, &str)]) -> Datatype {
    relaxng_datatype(XSD, name, params, 32).unwrap()
}

/// Steps are parted by `;`, and hold facets such as `length=2`, or `length!=2` if fixed.
fn derive(base: Datatype, steps: &str) -> Result<Datatype, DatatypeError> {
    steps.split(';').try_fold(base, |base, step| {
        let facets = step.split_whitespace().map(|facet| {
            let (name, value) = facet.split_once('=').unwrap();
            let kind = FacetKind::from_name(name.trim_end_matches('!')).unwrap();
            Facet {
                kind,
                value,
                fixed: name.ends_with('!'),
                context: &Scope,
            }
        });
        base.restrict(&facets.collect::<Vec<_>>(), 32)
            .map_err(|fault| fault.error)
    })
}

/// The literals are parted by `|`.
#[track_caller]
fn assert_literals(datatype: &Datatype, valid: &str, invalid: &str) {
    for (literals, expected) in [(valid, true), (invalid, false)] {
        for text in literals.split('|') {
            assert_eq!(
                datatype.allows(text, &Scope),
                Ok(expected),
                "{text:?} as {}",
                datatype.0.name
            );
        }
    }
}

fn order(datatype: &Datatype, a: &str, b: &str) -> Option<Ordering> {
    datatype
        .parse(a, &Scope)
        .unwrap()
        .partial_cmp(&datatype.parse(b, &Scope).unwrap())
}

#[test]
fn lexical_spaces() {
    #[rustfmt::skip]
    let cases = [
        ("boolean", "true| 0\n", "TRUE|01|"),
        ("decimal", "1.|-.5|+007", ".|1e1|1 0|+-1|"),
        ("integer", "-0|123456789012345678901234567890123456789012345", "1.|1.0|+"),
        ("byte", "-128|127", "-129|128"),
        ("unsignedLong", "18446744073709551615|-0", "18446744073709551616|-1"),
        ("double", "1.e+1|-INF|NaN|1e999", "+INF|inf|1e|e1|1e+|0x1"),
        ("duration", "P1Y2M3DT4H5M6.7S|-PT.5S", "P|PT|P1YT|P1M1Y|P1.5D|P-1D|PT1.S|PY|P1_0D"),
        ("dateTime", "2024-02-29T24:00:00-14:00|-123456789012345678901-01-01T00:00:00.1Z",
            "2023-02-29T00:00:00|0000-01-01T00:00:00|02024-01-01T00:00:00|2024-01-01T24:00:01|2024-01-01"),
        ("time", "23:59:59.999+14:00", "23:59:60|1:00:00|12:00:00.|12:00:00+14:01|12:00:00Zé"),
        ("date", "2000-02-29|-0004-02-29", "1900-02-29|2024-04-31|2024-13-01|999-01-01"),
        ("gYearMonth", "2024-12-05:00", "2024-00|2024"),
        ("gYear", "2024-05:00", "24|+2024"),
        ("gMonthDay", "--02-29", "--02-30|-02-01"),
        ("gDay", "---31Z", "---32|--31"),
        ("gMonth", "--12|--12--|--12-01:00", "--13|--12-"),
        ("hexBinary", "|0aF9", "0|0g|00 00"),
        ("base64Binary", "|QQ = =|QUI=", "QQ|QR==|QQ==QUI="),
        ("anyURI", "|a b|é#f|//[::1]:80/?[]|a/b:c", "%4|a#b#c|1:a|a:|/[a]|//[x]"),
        ("language", "en|de-1996", "|1a|en-|abcdefghi"),
        ("QName", "a|p:a|xml:a", "r:a|p:|:a|"),
        ("NOTATION", "p:known", "p:other"),
        ("ENTITIES", "known  known", "|known other"),
        ("NMTOKENS", "1 :", "|a ,"),
        ("ID", " é ", "a:b|1|ሀ"),
    ];
    for (name, valid, invalid) in cases {
        assert_literals(&xsd(name), valid, invalid);
    }
}

#[test]
fn equality_and_order() {
    use Ordering::{Equal, Greater, Less};
    #[rustfmt::skip]
    let cases = [
        ("decimal", "+01.50", "1.5", Some(Equal)), ("decimal", "-10", "-9.9", Some(Less)),
        ("decimal", ".05", ".5", Some(Less)), ("float", "-0", "0", Some(Equal)),
        ("float", "16777217", "16777216", Some(Equal)), ("double", "16777217", "16777216", Some(Greater)),
        ("double", "NaN", "NaN", Some(Equal)), ("double", "NaN", "INF", None),
        ("token", " a\n b", "a b", Some(Equal)), ("normalizedString", "a\tb", "a b", Some(Equal)),
        ("string", "a ", "a", None), ("QName", "q:a", "a", Some(Equal)),
        ("duration", "P1Y", "P12M", Some(Equal)), ("duration", "P1M", "P30D", None),
        ("duration", "P1M", "P31DT0.1S", Some(Less)), ("duration", "-P1Y", "-P364D", Some(Less)),
        ("dateTime", "9999-12-31T24:00:00Z", "10000-01-01T01:00:00+01:00", Some(Equal)),
        ("dateTime", "-0001-12-31T24:00:00", "0001-01-01T00:00:00", Some(Equal)),
        ("dateTime", "2024-01-01T00:00:00", "2024-01-01T14:00:00Z", None),
        ("dateTime", "2024-01-01T00:00:00", "2024-01-01T14:00:00.01Z", Some(Less)),
        ("time", "24:00:00", "00:00:00.0", Some(Equal)), ("gYear", "-20000", "-19999", Some(Less)),
    ];
    for (name, a, b, expected) in cases {
        assert_eq!(order(&xsd(name), a, b), expected, "{a} and {b}");
    }
}

#[test]
fn facets_constrain_values() {
    #[rustfmt::skip]
    let cases = [
        ("string", "pattern=a+ pattern=b+; pattern=..", "aa|bb", "a|ab"),
        ("string", "whiteSpace=collapse length=3", " 𐀀  b", "ab"),
        ("hexBinary", "minLength=1 maxLength=2", "00|0000", "|000000"),
        ("IDREFS", "length=2", "a b", "ab"),
        ("decimal", "totalDigits=3 fractionDigits=2", "001.2300|100", "1000|.001"),
        ("decimal", "enumeration=1 enumeration=2.0", "1.0|2", "3"),
        ("int", "maxExclusive=5; maxExclusive=5 minExclusive=1", "2|4", "1|5"),
        ("date", "minInclusive=2024-01-01Z", "2024-01-02", "2024-01-01"),
    ];
    for (name, steps, valid, invalid) in cases {
        assert_literals(&derive(xsd(name), steps).unwrap(), valid, invalid);
    }
}

#[test]
fn faulty_facets_are_explained() {
    #[rustfmt::skip]
    let cases = [
        ("boolean", "length=1", "length does not apply to boolean"),
        ("string", "length=1 length=1", "length is given more than once"),
        ("string", "length=-1", "the length value \"-1\" is not a valid nonNegativeInteger"),
        ("byte", "enumeration=200", "the enumeration value \"200\" is not within the maxInclusive 127"),
        ("string", "length=2 minLength=1", "length and minLength can't be given together"),
        ("int", "minInclusive=1 minExclusive=0", "minInclusive and minExclusive can't be given together"),
        ("string", "maxLength=2; minLength=3", "minLength contradicts maxLength 2"),
        ("int", "minInclusive=1 maxExclusive=1", "maxExclusive contradicts minInclusive 1"),
        ("int", "maxExclusive=5; maxInclusive=5", "maxInclusive allows more than the base type's maxExclusive 5"),
        ("int", "fractionDigits=1", "fractionDigits allows more than the base type's fractionDigits 0"),
        ("token", "whiteSpace=replace", "whiteSpace allows more than the base type's whiteSpace collapse"),
        ("string", "maxLength!=5; maxLength=4", "the base type fixes maxLength at 5"),
    ];
    for (name, steps, message) in cases {
        assert_eq!(derive(xsd(name), steps).unwrap_err().to_string(), message);
    }
}

#[test]
fn lists_and_unions() {
    let union = Datatype::union(vec![xsd("int"), xsd("boolean")]).unwrap();
    assert_literals(
        &derive(union.clone(), "enumeration=1").unwrap(),
        " 01",
        "true",
    );
    let list = Datatype::list(&union).unwrap();
    assert_literals(
        &derive(list.clone(), r"pattern=\d\s\d").unwrap(),
        " 1\n 2",
        "1 true",
    );
    let message = list.parse("1 x", &Scope).unwrap_err().to_string();
    assert_eq!(
        message,
        "has the item \"x\", which is not valid for any member of the union"
    );
    assert_eq!(
        Datatype::list(&list).unwrap_err(),
        DatatypeError::NestedList
    );
    let doubled = (0..50).try_fold(union, |union, _| {
        Datatype::union(vec![union.clone(), union])
    });
    assert_eq!(doubled.unwrap_err(), Limit::UnionSize.into());
}

#[test]
fn relaxng_libraries() {
    let refused = |library, name, params: &[(&str, &str)]| {
        relaxng_datatype(library, name, params, 32).is_err()
    };
    assert!(
        refused("", "int", &[])
            && refused("urn:x", "string", &[])
            && refused(XSD, "anySimpleType", &[])
    );
    assert!(refused("", "token", &[("length", "1")]) && refused(DTD, "ID", &[("length", "1")]));
    assert!(
        refused(XSD, "int", &[("enumeration", "1")]) && refused(XSD, "QName", &[("length", "1")])
    );
    assert!(refused(XSD, "string", &[("length", "1"), ("length", "1")]));
    assert_literals(
        &relaxng("untypedAtomic", &[("pattern", "a."), ("pattern", ".b")]),
        "ab",
        "aa|bb",
    );
    let no_params: &[(&str, &str)] = &[];
    assert_eq!(
        relaxng_datatype(DTD, "IDREFS", no_params, 32)
            .unwrap()
            .id_type(),
        Some(IdType::IdRefs)
    );
    assert_eq!(
        relaxng("ID", &[("maxLength", " 3 ")]).id_type(),
        Some(IdType::Id)
    );
}

#[test]
fn relaxng_follows_jing() {
    assert_literals(&relaxng("time", &[]), "23:59:60.5|12:00:00.", "24:00:00");
    assert_literals(&relaxng("date", &[]), "-0001-02-29", "-0004-02-29");
    assert_literals(
        &relaxng("decimal", &[("fractionDigits", "1")]),
        "1.1",
        "1.10",
    );
    assert_literals(&relaxng("NOTATION", &[]), "p:other", "r:other");
    assert_eq!(order(&relaxng("duration", &[]), "P1Y", "P12M"), None);
}

/// Values from spaces so small that different literals often coincide.
fn values() -> impl Strategy<Value = Vec<Value>> {
    let literal = prop_oneof![
        (
            "decimal|float|double|string|token|anyURI",
            r" ?[-+]?0?[01](\.0?)?"
        ),
        ("boolean|integer|NMTOKENS|string", "[01]"),
        ("hexBinary|base64Binary", "(00[aA]0)?"),
        ("QName|NOTATION", "([pq]:)?known"),
        ("duration", "-?P(1Y|12M|365D|0D|1D|T24H|T86400\\.0S)"),
        (
            "dateTime",
            r"2024-01-0[12]T(00|01|24):00:00(\.0)?(Z|\+01:00)?"
        ),
        ("NMTOKENS", "a ?b ?c"),
    ];
    let value =
        literal.prop_map(|(name, text): (String, String)| xsd(&name).parse(&text, &Scope).unwrap());
    prop::collection::vec(value, 40)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn equality_is_an_equivalence_that_keys_and_order_respect(values in values()) {
        let same = |a: &Value, b: &Value| a.partial_cmp(b) == Some(Ordering::Equal);
        for a in &values {
            prop_assert!(same(a, a));
            for b in &values {
                prop_assert_eq!(a == b, same(a, b));
                prop_assert_eq!(a == b, a.key() == b.key());
                prop_assert_eq!(a.partial_cmp(b), b.partial_cmp(a).map(Ordering::reverse));
                for c in values.iter().filter(|&c| a <= b && b <= c) {
                    prop_assert!(a <= c);
                    prop_assert_eq!(same(a, c), same(a, b) && same(b, c));
                }
            }
        }
    }
}

#[test]
fn the_quick_test_of_a_numeral_agrees_with_its_value() {
    let bounds = [
        "-2.5",
        "-2",
        "0",
        "0.5",
        "3",
        "99999999999999999999",
        "-99999999999999999999",
    ];
    let wholes = [
        "",
        "0",
        "1",
        "2",
        "3",
        "4",
        "005",
        "128",
        "999999999999999999",
        "9223372036854775808",
    ];
    let mut types = Vec::from(["byte", "long", "positiveInteger", "decimal"].map(xsd));
    for base in ["decimal", "integer"].map(xsd) {
        for name in [
            "minInclusive",
            "minExclusive",
            "maxInclusive",
            "maxExclusive",
            "totalDigits",
            "fractionDigits",
        ] {
            let kind = FacetKind::from_name(name).unwrap();
            let facet = |value| {
                [Facet {
                    kind,
                    value,
                    fixed: false,
                    context: &Scope,
                }]
            };
            types.extend(
                bounds
                    .iter()
                    .filter_map(|it| base.restrict(&facet(it), 0).ok()),
            );
        }
    }
    for datatype in &types {
        for sign in ["", "-", "+", " ", "--"] {
            for rest in ["", ".", ".0", ".25", ".75", ".x", "e1", " "] {
                for text in wholes.map(|whole| format!("{sign}{whole}{rest}")) {
                    let has_value = datatype.parse(&text, &Scope).is_ok();
                    assert_eq!(
                        datatype.allows(&text, &Scope).unwrap(),
                        has_value,
                        "{text:?} in {datatype:?}"
                    );
                }
            }
        }
    }
}
