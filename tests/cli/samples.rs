//! `generate SCHEMA`: suites, and documents that tell two schemas apart.

use std::collections::BTreeSet;

use crate::common::{Folder, Run, command, repository, xsd};

const SHOP: &str = r#"
namespace p = "urn:price"
default namespace = "urn:shop"
start = element shop { item+ & element note { mixed { element em { text }* } }? }
item = element item {
  attribute p:cents { xsd:int { minInclusive = "1" maxInclusive = "999" } },
  attribute code { xsd:token { pattern = "[A-Z]{2}\d{3}" } }?,
  (element sizes { list { ("S" | "M" | "<&>")+ } } | element box { element lid { item } })
}
"#;

fn rows(folder: &Folder, table: &str) -> Vec<Vec<String>> {
    let cells = |line: &str| line.split('\t').map(str::to_owned).collect();
    folder.read(table).lines().skip(1).map(cells).collect()
}

fn generate(folder: &Folder, line: &str) -> Run {
    folder.run(&Vec::from_iter(
        ["generate"].into_iter().chain(line.split(' ')),
    ))
}

/// The valid documents for a schema, one after another.
fn valid(name: &str, schema: &str, count: usize) -> String {
    let run = generate(
        &Folder::with(&[(name, schema)]),
        &format!("{name} --count {count}"),
    )
    .exits(0);
    assert_eq!(run.err, "");
    run.out
}

#[test]
fn a_suite_covers_the_schema_and_each_near_miss_has_one_error() {
    let folder = Folder::with(&[("shop.rnc", SHOP)]);
    generate(&folder, "shop.rnc --count 24 --out made")
        .exits(0)
        .says("12 valid and 12 invalid")
        .says("elements used: 7 of the 7");
    folder.run(&["test", "made"]).exits(0).says("24 passed");
    let rows = rows(&folder, "made/cases.tsv");
    let texts = rows
        .iter()
        .map(|row| folder.read(&format!("made/{}", row[3])));
    assert_eq!(BTreeSet::from_iter(texts).len(), 24);
    for row in &rows[12..] {
        let run = folder.run(&[
            "validate",
            "shop.rnc",
            &format!("made/{}", row[3]),
            "--format=json",
        ]);
        let errors = run.exits(1).json()["results"][0]["errors"].clone();
        assert_eq!(errors.as_array().unwrap().len(), 1);
        assert_eq!(format!("({})", errors[0]["rule"].as_str().unwrap()), row[4]);
        assert_eq!(
            (
                errors[0]["section"].as_str().unwrap(),
                errors[0]["line"].to_string()
            ),
            (&*row[5], row[6].clone())
        );
    }
    assert!(BTreeSet::from_iter(rows[12..].iter().map(|row| &row[4])).len() >= 4);
    folder
        .run(&["test", "made", "--tag", &rows[12][5]])
        .exits(0)
        .lacks("24 passed");
}

#[test]
fn the_seed_alone_decides_the_documents() {
    let folder = Folder::with(&[("shop.rnc", SHOP)]);
    let made = |seed: &str, threads: &str| {
        let arguments = [
            "generate",
            "shop.rnc",
            "--count=20",
            "--format=json",
            "--seed",
            seed,
            "--out",
            seed,
        ];
        let mut command = command(&folder.path(""));
        command
            .env("RAYON_NUM_THREADS", threads)
            .args(arguments)
            .output()
            .unwrap()
            .stdout
    };
    let first = made("1", "1");
    assert_eq!(first, made("1", "4"));
    assert_ne!(first, made("2", "1"));
}

#[test]
fn nothing_is_overwritten() {
    let folder = Folder::with(&[("shop.rnc", SHOP), ("made/cases.tsv", "mine")]);
    generate(&folder, "shop.rnc --count 2 --out made")
        .exits(2)
        .says("exists already");
    assert_eq!(folder.read("made/cases.tsv"), "mine");
    assert!(!folder.path("made/valid-1.xml").exists());
}

#[test]
fn a_schema_with_few_documents_or_none_says_so() {
    let folder = Folder::with(&[
        ("one.rnc", "element a { empty }"),
        ("none.rnc", "start = a\na = element a { a }"),
    ]);
    let run = generate(&folder, "one.rnc").exits(0).says("only 1 of 10");
    assert_eq!(run.out, "<a/>\n");
    generate(&folder, "none.rnc")
        .exits(3)
        .says("no valid document was found");
    generate(&folder, "oda").exits(2).says("--from DIR");
    generate(&folder, "naturals").exits(2).says("give a goal");
}

#[test]
fn substitutes_derived_types_and_nil_are_used() {
    let schema = xsd(r#"
        <element name="zoo"><complexType><sequence>
          <element ref="t:animal" maxOccurs="3"/>
          <element name="keeper" type="t:person"/>
          <element name="opened" type="gYear" nillable="true"/>
        </sequence></complexType></element>
        <element name="animal" type="string" abstract="true"/>
        <element name="owl" substitutionGroup="t:animal" fixed="wise"/>
        <complexType name="person" abstract="true"/>
        <complexType name="vet"><complexContent><extension base="t:person">
          <all><element name="degree" type="boolean"/></all>
        </extension></complexContent></complexType>"#);
    let made = valid("zoo.xsd", &schema, 10);
    for part in [
        "<t:owl>wise</t:owl>",
        "xsi:type=\"t:vet\"",
        "<degree>",
        "xsi:nil=\"true\"",
    ] {
        assert!(made.contains(part), "{part} in {made}");
    }
}

#[test]
fn references_name_the_ids_and_keys_of_their_document() {
    let schema = xsd(r#"
        <element name="graph"><complexType><sequence>
          <element name="node" minOccurs="0" maxOccurs="9"><complexType>
            <attribute name="id" type="ID"/><attribute name="name" type="NCName" use="required"/>
          </complexType></element>
          <element name="edge" minOccurs="0"><complexType>
            <attribute name="from" type="IDREF" use="required"/><attribute name="to" type="NCName" use="required"/>
          </complexType></element>
        </sequence></complexType>
          <key name="k"><selector xpath="node"/><field xpath="@name"/></key>
          <keyref name="r" refer="t:k"><selector xpath=".//edge"/><field xpath="@to"/></keyref>
        </element>"#);
    assert!(valid("graph.xsd", &schema, 6).contains("<edge "));
}

#[test]
fn given_documents_are_varied_if_they_are_valid_alone() {
    let read = |name: &str| std::fs::read_to_string(repository().join("specs").join(name)).unwrap();
    let folder = Folder::with(&[
        ("own/counter.pog", &read("pog/counter.pog")),
        ("own/bad.pog", "<a/>"),
    ]);
    generate(&folder, "pog --from own --count 6 --out made")
        .exits(0)
        .says("1 of the 2 files are valid");
    folder.run(&["test", "made"]).exits(0).says("6 passed");
    let first = &rows(&folder, "made/cases.tsv")[0];
    assert_eq!(first[..4], ["valid-1", "valid", "pog", "valid-1.pog"]);
    assert!(first[7].starts_with("from counter.pog with"));
    generate(&folder, "pog --from own/bad.pog")
        .exits(2)
        .says("no valid document");
}

#[test]
fn a_narrowing_is_found_and_shrunk() {
    let narrowings = [
        ("\"999\"", "\"998\"", "p:cents=\"999\""),
        (" | \"<&>\"", "", "&lt;&amp;&gt;</sizes>"),
        ("text }* }", "text }? }", "<em/><em/>"),
        ("\\d{3}\" } }?", "\\d{3}\" } }", "<item p:cents"),
    ];
    for (old, new, shown) in narrowings {
        let folder = Folder::with(&[("old.rnc", SHOP), ("new.rnc", &SHOP.replace(old, new))]);
        let run = generate(&folder, "old.rnc --against new.rnc")
            .exits(0)
            .says(shown);
        assert_eq!(run.out.matches("<item").count(), 1, "{}", run.out);
        folder.write("found.xml", &run.out);
        folder.run(&["validate", "old.rnc", "found.xml"]).exits(0);
        folder.run(&["validate", "new.rnc", "found.xml"]).exits(1);
    }
}

#[test]
fn a_new_upper_bound_is_found_across_languages() {
    let schema = xsd(r#"<element name="a"><complexType><sequence>
        <element name="b" type="string" maxOccurs="17"/></sequence></complexType></element>"#);
    let folder = Folder::with(&[
        (
            "a.rnc",
            "namespace t = 'urn:t'\nelement t:a { element b { text }+ }",
        ),
        ("a.xsd", &schema),
    ]);
    let run = generate(&folder, "a.rnc --against a.xsd").exits(0);
    assert_eq!(run.out.matches("<b").count(), 18);
}

#[test]
fn finding_none_is_undecided() {
    let folder = Folder::with(&[
        ("a.rnc", "element a { xsd:byte }"),
        ("b.rnc", "element a { xsd:int }"),
    ]);
    let run = generate(&folder, "a.rnc --against b.rnc --count 60").exits(3);
    assert_eq!(
        run.says("none found in 60 documents").says("swap them").out,
        ""
    );
}

#[test]
fn an_edit_of_the_rules_is_shown_either_way() {
    let folder = Folder::with(&[
        ("a.rnc", "element a { element b { empty }+ }"),
        ("once.rules", "import relaxng\n\ndrop (oneOrMore 2)\n"),
        (
            "never.rules",
            "import relaxng\n\n------ (oneOrMore 0)\ncx ⊢ { }; ( ) =~ <oneOrMore> p </oneOrMore>\n",
        ),
    ]);
    let run = generate(&folder, "a.rnc --against-rules once.rules").exits(0);
    assert_eq!(run.says("(oneOrMore 2)").out, "<a>\n  <b/>\n  <b/>\n</a>\n");
    let run = generate(&folder, "a.rnc --rules never.rules --against-rules relaxng").exits(0);
    assert_eq!(run.out, "<a/>\n");
}
