//! What a build needs of `validate`: terse output, reports and compressed files.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use crate::common::Folder;

fn folder() -> Folder {
    Folder::with(&[
        ("s.rnc", "element r { element title { text }* }"),
        ("good.xml", "<r/>"),
        ("bad.xml", "<r>\n<titel/>\n<q/></r>"),
        ("broken.xml", "<r>"),
    ])
}

#[test]
fn quiet_prints_errors_only_and_one_line_prints_no_snippets() {
    let run = folder().run(&[
        "validate",
        "s.rnc",
        "good.xml",
        "bad.xml",
        "broken.xml",
        "--quiet",
        "--one-line",
    ]);
    assert_eq!(
        run.error_lines(),
        ["bad.xml:2", "bad.xml:3", "broken.xml:1"]
    );
    assert_eq!(
        run.exits(2)
            .says("(is \"title\" meant?)")
            .both()
            .lines()
            .count(),
        3
    );
}

#[test]
fn quiet_json_has_verdicts_and_errors_but_no_trees() {
    let report = folder()
        .run(&[
            "validate", "s.rnc", "good.xml", "bad.xml", "--quiet", "--format", "json",
        ])
        .json();
    let [good, bad] = [0, 1].map(|at| &report["results"][at]);
    assert_eq!(
        (&good["verdict"], good.get("derivation")),
        (&"valid".into(), None)
    );
    assert_eq!(
        (&bad["errors"][1]["line"], bad.get("failure")),
        (&3.into(), None)
    );
}

#[test]
fn junit_has_a_failure_for_an_invalid_document_and_an_error_for_what_cant_run() {
    let folder = folder();
    let any = "start = any  any = element * { attribute * { text }*, (text | any)* }";
    folder.write("any.rnc", any);
    for (schema, counts) in [
        ("s.rnc", r#"tests="3" failures="1" errors="1""#),
        ("missing.rnc", r#"tests="1" failures="0" errors="1""#),
    ] {
        let documents = ["good.xml", "bad.xml", "broken.xml"];
        folder
            .run(&[&["validate", "--junit", "out.xml", schema][..], &documents].concat())
            .exits(2);
        assert!(
            folder.read("out.xml").contains(counts),
            "{}",
            folder.read("out.xml")
        );
        folder.run(&["validate", "any.rnc", "out.xml"]).exits(0);
    }
}

#[test]
fn a_case_that_cant_run_is_an_error_in_junit() {
    let folder = Folder::with(&[(
        "t.cases",
        "case c\n  rules nosuch\n  goal g\n  expect derivable\n",
    )]);
    folder
        .run(&["test", "t.cases", "--junit", "out.xml"])
        .exits(1);
    assert!(
        folder
            .read("out.xml")
            .contains(r#"failures="0" errors="1""#)
    );
}

#[test]
fn gzip_is_unpacked_within_the_limit_on_size() {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    write!(encoder, "<r>{}</r>", " ".repeat(100_000)).unwrap();
    let (folder, packed) = (folder(), encoder.finish().unwrap());
    folder.write("d.xml.gz", &packed);
    folder.run(&["validate", "s.rnc", "d.xml.gz"]).exits(0);
    folder
        .run(&["validate", "s.rnc", "d.xml.gz", "--max-file-size", "10000"])
        .exits(3);
    folder
        .run_on(&["validate", "s.rnc", "-"], &packed[..packed.len() / 2])
        .exits(2)
        .says("damaged");
}

#[test]
fn the_declared_byte_order_must_be_the_files() {
    let folder = folder();
    for (label, status) in [("UTF-16", 0), ("UTF-16LE", 0), ("UTF-16BE", 2)] {
        let text = format!("\u{FEFF}<?xml version='1.0' encoding='{label}'?><r/>");
        let bytes = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
        folder
            .run_on(&["validate", "s.rnc", "-"], &bytes)
            .exits(status);
    }
}
