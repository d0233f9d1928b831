//! Input that is huge, broken or oddly saved, and output that can't be written.

use std::io::Read;

use crate::common::{Folder, command, gentzen};

const FORMATS: [&str; 7] = ["text", "tree", "typed", "json", "latex", "dot", "html"];
const NESTING: &str = "start = a\na = element a { a* }";

#[test]
fn deep_and_long_documents_get_their_verdicts_in_every_format() {
    let deep = |inner| format!("{}{inner}{}", "<a>".repeat(2000), "</a>".repeat(2000));
    let long = |last| format!("<a>{}{last}</a>", "<a/>".repeat(2000));
    for (document, status) in [
        (deep(""), 0),
        (deep("<b/>"), 1),
        (long(""), 0),
        (long("<b/>"), 1),
    ] {
        let folder = Folder::with(&[("s.rnc", NESTING), ("d.xml", &document)]);
        for format in FORMATS {
            let run = folder.run(&["validate", "s.rnc", "d.xml", "--format", format]);
            assert_eq!(run.status, status, "{format}: {}", run.err);
        }
    }
}

#[test]
fn a_deep_goal_is_read_derived_printed_and_dropped() {
    let number = format!("{}z{}", "s(".repeat(20_000), ")".repeat(20_000));
    let folder = Folder::with(&[]);
    let goal = format!("even({number})");
    folder
        .run_on(
            &[
                "prove", "naturals", "-", "--depth", "1", "--full", "--save", "d.json",
            ],
            goal.as_bytes(),
        )
        .exits(0);
    folder.run(&["check", "d.json"]).exits(0);
    folder
        .run_on(
            &["prove", "naturals", "-"],
            format!("odd({number})").as_bytes(),
        )
        .exits(1);
    folder
        .run_on(
            &["prove", "naturals", "-"],
            format!("{number} + s(?m) = z").as_bytes(),
        )
        .exits(1);
    folder
        .run_on(
            &["prove", "naturals", "-"],
            format!("{}even(z){}", "not(".repeat(20_000), ")".repeat(20_000)).as_bytes(),
        )
        .exits(3);
}

#[test]
fn each_limit_is_undecided_and_names_its_flag() {
    let entities =
        "<!DOCTYPE a [<!ENTITY x '<a/><a/><a/><a/>'><!ENTITY y '&x;&x;&x;'>]><a><a>&y;</a></a>";
    let folder = Folder::with(&[
        ("s.rnc", "include 't.rnc'"),
        ("t.rnc", "include 'u.rnc'"),
        ("u.rnc", NESTING),
        ("d.xml", entities),
    ]);
    folder.run(&["validate", "s.rnc", "d.xml"]).exits(0);
    for limit in [
        "file-size",
        "nesting",
        "entity-expansion",
        "included-files",
        "schema-nesting",
        "search",
    ] {
        let flag = format!("--max-{limit}");
        folder
            .run(&["validate", "s.rnc", "d.xml", &flag, "1"])
            .exits(3)
            .says(&flag);
    }
    folder.write(
        "p.rnc",
        "element a { xsd:string { pattern = '(a|bc){1,60}' } }",
    );
    folder.write("d.xml", "<a>a</a>");
    folder.run(&["validate", "p.rnc", "d.xml"]).exits(0);
    folder
        .run(&["validate", "p.rnc", "d.xml", "--max-pattern-size", "0"])
        .exits(3)
        .says("--max-pattern-size");
    let doubling = "⟨while 1 do x := x × x + 1, x ↦ 2, ∅⟩ ⇓ ?σ";
    gentzen(&["prove", "imp", doubling]).exits(3);
    let counting = "⟨while 1 do x := x + 1, x ↦ 2, ∅⟩ ⇓ ?σ";
    gentzen(&["prove", "imp", counting, "--max-memory", "2"])
        .exits(3)
        .says("--max-memory");
}

#[test]
fn files_that_are_empty_cut_short_binary_or_folders_are_unusable() {
    let folder = Folder::with(&[("s.rnc", NESTING), ("d.xml", "<a/>")]);
    folder
        .run(&["validate", "s.rnc", "d.xml", "--save", "whole.json"])
        .exits(0);
    let whole = [
        ("x.xml", "<a><a/></a>", &["validate", "s.rnc", "x.xml"][..]),
        (
            "x.rng",
            "<element xmlns='http://relaxng.org/ns/structure/1.0' name='a'><empty/></element>",
            &["validate", "x.rng"],
        ),
        ("x.rnc", "element a { empty }", &["validate", "x.rnc"]),
        (
            "x.xsd",
            "<schema xmlns='http://www.w3.org/2001/XMLSchema'/>",
            &["validate", "x.xsd"],
        ),
        ("x.imcl", "[['a': 1]]", &["validate", "oda", "x.imcl"]),
        (
            "x.rules",
            "judgement ok\n--- (R)\nok",
            &["prove", "x.rules", "ok"],
        ),
        ("x.json", &folder.read("whole.json"), &["check", "x.json"]),
        (
            "x.txt",
            "rules naturals\n1. even(z) by (EVEN ZERO)",
            &["check", "x.txt"],
        ),
        (
            "x.cases",
            "case a\n  rules naturals\n  goal even(z)\n  expect derivable",
            &["test", "x.cases"],
        ),
    ];
    for (name, text, call) in whole {
        let binary = [0x7f, b'E', b'L', b'F', 2, 1, 0, 0, 0xff, 0xfe, 0x80];
        for bytes in [&[][..], &text.as_bytes()[..text.len() * 3 / 4], &binary] {
            folder.write(name, bytes);
            folder.run(call).exits(2);
        }
        std::fs::remove_file(folder.path(name)).unwrap();
        folder.run(call).exits(2).says(name);
        std::fs::create_dir(folder.path(name)).unwrap();
        folder.run(call).exits(2).says(name);
    }
}

#[test]
fn cycles_of_includes_and_imports_are_unusable() {
    let folder = Folder::with(&[
        ("a.rnc", "include 'b.rnc'"),
        ("b.rnc", "include 'a.rnc'"),
        ("a.rules", "import b.rules"),
        ("b.rules", "import a.rules"),
    ]);
    folder.run(&["validate", "a.rnc"]).exits(2).says("b.rnc:1:");
    folder
        .run(&["rules", "a.rules"])
        .exits(2)
        .says("b.rules:1:");
}

#[test]
fn a_closed_pipe_changes_no_status() {
    let folder = Folder::with(&[
        ("s.rnc", NESTING),
        ("d.xml", &format!("<a>{}</a>", "<a/>".repeat(2000))),
    ]);
    let mut child = command(&folder.path(""))
        .args(["validate", "s.rnc", "d.xml", "--explain"])
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(0), &[][..])
    );
}

#[test]
fn files_that_people_type_read_the_same_however_they_are_saved() {
    let files = [
        (
            "x.txt",
            "rules naturals\n\n1. even(z)    by (EVEN ZERO)\n2. odd(s(z))    by (ODD SUCC) from 1\n",
            "check",
        ),
        (
            "x.cases",
            "case a b\n  rules naturals\n  goal\n    | z + z = z\n  expect derivable\n\ncase c\n  rules naturals\n  goal odd(z)\n  expect not derivable\n",
            "test",
        ),
    ];
    for (name, text, call) in files {
        let utf_16 = |encode: fn(u16) -> [u8; 2]| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(encode)
                .collect()
        };
        let forms: [Vec<u8>; 7] = [
            format!("\u{feff}{text}").into(),
            utf_16(u16::to_le_bytes),
            utf_16(u16::to_be_bytes),
            text.replace('\n', "\r\n").into(),
            text.replace("  ", "\t").into(),
            text.trim_end().into(),
            text.replace(' ', "\u{a0}").into(),
        ];
        let folder = Folder::with(&[(name, text)]);
        let expected = folder.run(&[call, name]).exits(0).out;
        for form in forms {
            folder.write(name, form);
            assert_eq!(folder.run(&[call, name]).exits(0).out, expected);
        }
    }
}

#[test]
fn look_alike_symbols_work_or_are_named() {
    gentzen(&["prove", "msl", "“one” ∊ xsi:String"]).exits(0);
    gentzen(&["prove", "imp", "⟨2 − 1, ∅⟩ ⇓ 1"]).exits(0);
    gentzen(&["prove", "imp", "⟨1, ⌀⟩ ⇓ 1"]).exits(0);
    gentzen(&["prove", "imp", "⟨1, ⦰⟩ ⇓ 1"])
        .exits(2)
        .says("U+29B0");
    gentzen(&["prove", "naturals", "еven(z)"])
        .exits(2)
        .says("U+0435");
}

#[test]
fn help_version_and_completions_are_plain_in_a_pipe() {
    for name in [
        "prove",
        "validate",
        "check",
        "test",
        "rules",
        "repl",
        "completions",
    ] {
        assert!(
            !gentzen(&[name, "--help"])
                .exits(0)
                .says("Example")
                .out
                .contains('\u{1b}')
        );
    }
    gentzen(&["--version"])
        .exits(0)
        .says(env!("CARGO_PKG_VERSION"));
    for shell in ["bash", "zsh", "fish"] {
        gentzen(&["completions", shell]).exits(0).says("as-printed");
    }
    assert_eq!(gentzen(&["test", "specs/examples"]).exits(0).err, "");
}
