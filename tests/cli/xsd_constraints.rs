//! XML Schema's constraints on schemas.

use crate::common::{Folder, Run, xsd};

const LATER: &str = "XML Schema 1.1 would allow";

fn check(body: &str) -> Run {
    Folder::with(&[("s.xsd", &xsd(body))]).run(&["validate", "s.xsd"])
}

/// A content model from a short form: `a?`, `a{2,3}`, `_` for any element, `^h` for a reference, and
/// groups in `( )` for a sequence and `[ ]` for a choice. Words are parted by spaces.
fn model(short: &str) -> String {
    let mut open = vec![String::new()];
    for word in short.split(' ') {
        let (name, count) = word.split_at(word.find(['?', '*', '{']).unwrap_or(word.len()));
        let (min, max) = match count {
            "" => ("1", "1"),
            "?" => ("0", "1"),
            "*" => ("0", "unbounded"),
            _ => count[1..count.len() - 1].split_once(',').unwrap(),
        };
        let occurs = format!("minOccurs='{min}' maxOccurs='{max}'");
        let text = match name {
            "(" | "[" => {
                open.push(String::new());
                continue;
            }
            ")" => format!("<sequence {occurs}>{}</sequence>", open.pop().unwrap()),
            "]" => format!("<choice {occurs}>{}</choice>", open.pop().unwrap()),
            "_" => format!("<any processContents='lax' {occurs}/>"),
            _ => match name.strip_prefix('^') {
                Some(global) => format!("<element ref='t:{global}' {occurs}/>"),
                None => format!("<element name='{name}' {occurs}/>"),
            },
        };
        *open.last_mut().unwrap() += &text;
    }
    open.concat()
}

const GLOBALS: &str = "<element name='h'/><element name='m' substitutionGroup='t:h'/>";

/// Each model is a type on a line of its own. Returns those that have errors.
fn refused<'a>(models: &[&'a str], definition: impl Fn(usize, &str) -> String) -> Vec<&'a str> {
    let lines = models
        .iter()
        .enumerate()
        .map(|(i, it)| definition(i, it) + "\n");
    let errors = check(&(String::from_iter(lines) + GLOBALS))
        .exits(2)
        .error_lines();
    let has_error = |&(i, _): &(usize, _)| errors.contains(&format!("s.xsd:{}", i + 2));
    models
        .iter()
        .copied()
        .enumerate()
        .filter(has_error)
        .map(|it| it.1)
        .collect()
}

#[test]
fn ambiguity_is_decided_with_counters_and_substitution_groups() {
    let ambiguous = [
        "( a? a )",
        "[ ( a b ) ( a c ) ]",
        "( a b? a? )*",
        "( a{1,2} a )",
        "( _* a )",
        "( ^h? ^m )",
        "( [ a{1,2} b ]{2,2} b )",
        "( a{999999,1000000} a )",
    ];
    let unambiguous = [
        "( a a? )",
        "( a? b? )*",
        "( a{2,2} a )",
        "( a _* )",
        "( ^h ^m )",
        "( [ a{2,3} b ]{2,2} b )",
        "( a{1,2} ){1,2}",
        "( a{1000000,1000000} a )",
    ];
    let definition = |i, it: &str| format!("<complexType name='t{i}'>{}</complexType>", model(it));
    assert_eq!(
        refused(&[ambiguous, unambiguous].concat(), definition),
        ambiguous
    );
}

#[test]
fn an_error_shows_both_particles_and_what_a_later_version_allows() {
    let in_type = |particles: &str| {
        check(&format!(
            "<complexType name='t'><sequence>\n{particles}</sequence></complexType>"
        ))
        .exits(2)
    };
    in_type("<any minOccurs='0'/>\n<element name='a'/>")
        .says("s.xsd:4:1: ")
        .says("wildcard at s.xsd:3:1")
        .says(LATER);
    in_type("<element name='a' type='int'/>\n<element name='a' type='date'/>")
        .says("s.xsd:4:1: ")
        .says("\"int\" at s.xsd:3:1")
        .lacks(LATER);
}

#[test]
fn documents_get_a_note_and_true_verdicts_under_an_ambiguous_schema() {
    let schema = format!(
        "{GLOBALS}<element name='r'><complexType>{}</complexType></element>",
        model("( _* ^h* b )")
    );
    let children = "<t:h/>".repeat(200);
    let folder = Folder::with(&[
        ("s.xsd", &xsd(&schema)),
        (
            "good.xml",
            &format!("<t:r xmlns:t='urn:t'>{children}<c/><b/></t:r>"),
        ),
        ("bad.xml", &format!("<t:r xmlns:t='urn:t'>{children}</t:r>")),
    ]);
    let run = folder
        .run(&["validate", "s.xsd", "good.xml", "bad.xml"])
        .exits(1)
        .says("good.xml: valid");
    assert_eq!(run.err.matches("ambiguous").count(), 1);
}

#[test]
fn a_restriction_must_be_written_as_the_table_has_it() {
    let unwritten = [
        "[ a b ] < [ b a ]",
        "( a? b? ) < [ a b ]",
        "( ^h? ) < ( ^m? )",
    ];
    let written = [
        "[ a b c ] < [ a c ]",
        "( a? b ) < ( ( b ) )",
        "[ a b ]* < ( b a )",
        "( _{0,3} ) < ( a b? )",
        "( ^h ) < ( ^m )",
    ];
    let definition = |i, pair: &str| {
        let [base, derived] = <[&str; 2]>::from(pair.split_once(" < ").unwrap()).map(model);
        format!(
            "<complexType name='b{i}'>{base}</complexType><complexType name='d{i}'><complexContent>\
             <restriction base='t:b{i}'>{derived}</restriction></complexContent></complexType>"
        )
    };
    assert_eq!(
        refused(&[&unwritten[..], &written].concat(), definition),
        unwritten
    );
    check(&definition(0, unwritten[0])).says(LATER);
}

#[test]
fn a_redefinition_refers_to_its_original_or_restricts_it() {
    let original = "<group name='g'><sequence><element name='a'/><element name='b' minOccurs='0'/></sequence></group>
        <attributeGroup name='h'><attribute name='p' use='required'/><attribute name='q'/></attributeGroup>
        <simpleType name='s'><restriction base='int'/></simpleType>";
    let group = |particles| format!("<group name='g'><sequence>{particles}</sequence></group>");
    let attributes = |uses| format!("<attributeGroup name='h'>{uses}</attributeGroup>");
    let simple = |base| format!("<simpleType name='s'><restriction base='{base}'/></simpleType>");
    for (redefinition, fault) in [
        (group("<element name='a'/>"), None),
        (group("<group ref='t:g'/><element name='c'/>"), None),
        (
            group("<element name='b'/>"),
            Some("leaves out the element \"a\""),
        ),
        (
            group("<group ref='t:g' minOccurs='0'/>"),
            Some("minOccurs and maxOccurs of 1"),
        ),
        (
            group("<group ref='t:g'/><group ref='t:g'/>"),
            Some("only once"),
        ),
        (
            attributes("<attribute name='p' use='required' type='int'/>"),
            None,
        ),
        (
            attributes("<attribute name='p'/>"),
            Some("allows more of the attribute \"p\""),
        ),
        (
            attributes("<attribute name='q'/>"),
            Some("lacks the required attribute \"p\""),
        ),
        (simple("t:s"), None),
        (simple("int"), Some("itself as its base")),
    ] {
        let main = xsd(&format!(
            "<redefine schemaLocation='o.xsd'>{redefinition}</redefine>"
        ));
        let run = Folder::with(&[("s.xsd", &main), ("o.xsd", &xsd(original))])
            .run(&["validate", "s.xsd"]);
        run.exits(fault.map_or(0, |_| 2))
            .says(fault.unwrap_or("correct"));
    }
}

#[test]
fn the_smaller_constraints_each_have_their_error() {
    for (body, words) in [
        ("<simpleType name='s'><restriction base='anySimpleType'/></simpleType>", "anySimpleType"),
        ("<attribute name='a' type='NOTATION'/>", "enumeration of notations"),
        ("<notation name='n'/>", "public or system"),
        (
            "<complexType name='b'><simpleContent><extension base='int'/></simpleContent></complexType>
             <complexType name='d'><simpleContent><restriction base='t:b'>
             <simpleType><restriction base='date'/></simpleType></restriction></simpleContent></complexType>",
            "not derived from that of its base",
        ),
        (
            "<complexType name='b'><anyAttribute namespace='##other'/></complexType>
             <complexType name='d'><complexContent><extension base='t:b'>
             <anyAttribute namespace='##local'/></extension></complexContent></complexType>",
            "can't be expressed",
        ),
    ] {
        check(body).exits(2).says(words);
    }
}

#[test]
fn attributes_that_clash_are_refused_by_rules_even_with_a_document() {
    for (uses, rule, words) in [
        (
            "<attribute name='a'/><attribute name='a'/>",
            "DUPLICATE ATTRIBUTE",
            "\"a\" is declared twice",
        ),
        (
            "<attribute name='a' type='ID'/><attribute name='b' type='ID'/>",
            "TWO IDS",
            "may be an ID",
        ),
    ] {
        let body = format!(
            "<element name='r'/>\n<attributeGroup name='g'>{uses}</attributeGroup>
             <complexType name='t'><attributeGroup ref='t:g'/></complexType>"
        );
        let folder = Folder::with(&[("s.xsd", &xsd(&body)), ("d.xml", "<r xmlns='urn:t'/>")]);
        let run = folder
            .run(&["validate", "s.xsd", "d.xml"])
            .exits(2)
            .says(words);
        assert_eq!(run.error_lines(), ["s.xsd:3"]);
        folder
            .run(&["validate", "s.xsd", "d.xml", "--without", rule])
            .exits(0);
    }
}

#[test]
fn conditional_inclusion_is_applied_as_version_1_0() {
    let versioned = |body: &str| {
        check(&body.replace(
            "vc:",
            "xmlns:vc='http://www.w3.org/2007/XMLSchema-versioning' vc:",
        ))
    };
    versioned("<complexType name='t'><assert test='1' vc:minVersion='1.1'/></complexType>")
        .exits(0);
    versioned("<element name='a' type='dateTimeStamp' vc:typeAvailable='dateTimeStamp'/><element name='a'/>").exits(0);
    versioned("<element name='a' type='nope' vc:maxVersion='1.1'/>").exits(2);
    versioned("<complexType name='t' vc:minVersion='1.1'/><element name='a' type='t:t'/>")
        .exits(3)
        .says("1.1");
}
