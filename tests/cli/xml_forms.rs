//! XML as people save it. Each document is valid only if its text arrives intact.

use crate::common::{Folder, Run};

fn validate(text: &str, document: &[u8], flags: &[&str], others: &[(&str, &str)]) -> Run {
    let schema = format!("element r {{ attribute kind {{ 'plain' }}, string '{text}' }}");
    let folder = Folder::with(&[&[("s.rnc", schema.as_str())], others].concat());
    folder.write("d.xml", document);
    folder.run(&[&["validate", "s.rnc", "d.xml"], flags].concat())
}

fn declared(encoding: &str, text: &str) -> String {
    format!("<?xml version='1.0' encoding='{encoding}'?><r kind='plain'>{text}</r>")
}

#[test]
fn byte_order_marks_and_utf_16() {
    let marked = |encoding| format!("\u{feff}{}", declared(encoding, "é𝄞"));
    validate("é𝄞", marked("UTF-8").as_bytes(), &[], &[]).exits(0);
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        validate(
            "é𝄞",
            &marked("UTF-16")
                .encode_utf16()
                .flat_map(to_bytes)
                .collect::<Vec<u8>>(),
            &[],
            &[],
        )
        .exits(0);
    }
}

#[test]
fn declared_legacy_encodings() {
    for (label, text) in [
        ("ISO-8859-1", "é"),
        ("ISO-8859-7", "λ"),
        ("windows-1251", "ж"),
        ("windows-1252", "€"),
        ("Shift_JIS", "表"),
        ("GB18030", "文𝄞"),
    ] {
        let document = declared(label, text);
        let (bytes, ..) = encoding_rs::Encoding::for_label(label.as_bytes())
            .unwrap()
            .encode(&document);
        validate(text, &bytes, &[], &[]).exits(0);
    }
}

#[test]
fn bytes_that_contradict_the_declaration() {
    validate(
        "é",
        b"<?xml version='1.0' encoding='UTF-8'?>\n<r kind='plain'>\xe9</r>",
        &[],
        &[],
    )
    .exits(2)
    .says("d.xml:2:17")
    .says("UTF-8");
}

#[test]
fn line_ends_cdata_comments_and_instructions() {
    let document = b"<?style x?>\r\n<r kind='plain'>a\r\n<!-- b --><![CDATA[<c>]]><?d e?>f</r>\r\n";
    validate("a' ~ '\\x{A}<c>f", document, &[], &[]).exits(0);
}

#[test]
fn an_internal_subset_with_entities_and_defaults() {
    let document =
        b"<!DOCTYPE r [<!ENTITY who 'we &amp; you'><!ATTLIST r kind CDATA 'plain'>]><r>&who;</r>";
    validate("we & you", document, &[], &[]).exits(0);
}

#[test]
fn a_remote_dtd_matters_only_if_an_entity_is_missing() {
    let document = |text| {
        format!("<!DOCTYPE r SYSTEM 'http://example.invalid/r.dtd'><r kind='plain'>{text}</r>")
    };
    validate("x", document("x").as_bytes(), &[], &[]).exits(0);
    let run = validate("x", document("&gone;").as_bytes(), &[], &[]).says("gone");
    assert!(run.status >= 2);
}

#[test]
fn external_entities_need_their_flag() {
    let (document, part) = (
        b"<!DOCTYPE r [<!ENTITY part SYSTEM 'part.txt'>]><r kind='plain'>&part;</r>",
        [("part.txt", "x")],
    );
    assert!(
        validate("x", document, &[], &part)
            .says("--allow-external-entities")
            .status
            >= 2
    );
    validate("x", document, &["--allow-external-entities"], &part).exits(0);
}

#[test]
fn a_remote_include_needs_a_catalog() {
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>\
                   <uri name='http://example.invalid/r.rnc' uri='local.rnc'/></catalog>";
    let files = [
        ("s.rnc", "external 'http://example.invalid/r.rnc'"),
        ("local.rnc", "element r { empty }"),
        ("catalog.xml", catalog),
        ("d.xml", "<r/>"),
    ];
    let folder = Folder::with(&files);
    folder
        .run(&["validate", "s.rnc", "d.xml"])
        .exits(2)
        .says("http://example.invalid/r.rnc")
        .says("--catalog");
    folder
        .run(&["validate", "s.rnc", "d.xml", "--catalog", "catalog.xml"])
        .exits(0);
}
