//! Snapshots of derivations, which between them use every rule of MSL and RELAX NG.

use std::collections::BTreeSet;

use crate::common::{Folder, gentzen, repository, snapshot};

fn trees(set: &str, goals: &[&str], flags: &[&str]) -> String {
    let tree = |goal: &&str| {
        gentzen(&[&["prove", set, goal], flags].concat())
            .exits(0)
            .out
    };
    goals.iter().map(tree).collect::<Vec<_>>().join("\n")
}

#[test]
fn msl_section_3_8() {
    let goal = r#"a[1], b["two"] ∈ a[xsi:Integer], b[xsi:String]"#;
    snapshot("msl_3_8", &trees("msl", &[goal], &[]));
    gentzen(&["prove", "msl", goal, "--without", "SEQUENCE"]).exits(1);
}

#[test]
fn msl_groups() {
    let goals = [
        "b[2], a[1] ∈ a[xsi:Integer] & b[xsi:Integer]",
        "ε ∈ (∅ | ε) & (ε | ∅)",
        "1, 2 ∈ xsi:Integer{1,∞}",
        r#""x", a[ε], b[xsi:Integer ∋ 1] ∈ mixed(a[mixed(ε)], b[xsi:Integer])"#,
        r#"@b["zero"], @c[xsi:Integer ∋ 1] ∈ @b[xsi:String], @c[xsi:Integer]"#,
    ];
    snapshot("msl_groups", &trees("msl", &goals, &[]));
}

#[test]
fn msl_wildcards() {
    let goals = [
        "baz:item ∈_w (*:* ! xsi:*) + xsi:*",
        r##""urn:n"#element::a/element::b ∈_w xsi:* + "urn:n":*"##,
        "namespace(@xsi:type) = ?i",
        "namespace(a) = ?i",
    ];
    snapshot("msl_wildcards", &trees("msl", &goals, &[]));
}

#[test]
fn msl_components() {
    let goals = [
        "tinted <: plain",
        "square[sized ∋ @side[3]] ∈ shape",
        "shape[plain ∋ ε] ∈ *:*",
        "xsi:UrElement is an element name",
        "plain is declared",
    ];
    snapshot(
        "msl_components",
        &trees("msl", &goals, &["--with", "specs/msl/shapes.msl"]),
    );
}

#[test]
fn every_rule_of_msl_is_in_a_snapshot() {
    let files = repository()
        .join("snapshots")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let of_msl = files.filter(|path| {
        path.file_name()
            .unwrap()
            .to_string_lossy()
            .starts_with("msl")
    });
    let snapshots: String = of_msl
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    let missing: Vec<_> = rules_of("msl")
        .into_iter()
        .filter(|(_, name)| !snapshots.contains(&format!("   ({name})")))
        .collect();
    assert_eq!(missing, []);
}

#[test]
fn relaxng_section_6_4() {
    let run = gentzen(&[
        "validate",
        "specs/relaxng/example.rng",
        "specs/relaxng/example.xml",
        "--explain",
    ]);
    snapshot("relaxng_6_4", &run.exits(0).out);
}

/// Rules as section and name.
type Rules = BTreeSet<(String, String)>;

fn named(entries: &serde_json::Value) -> Rules {
    let name = |entry: &serde_json::Value| {
        Some((
            entry["section"].as_str()?.to_owned(),
            entry["rule"].as_str()?.to_owned(),
        ))
    };
    entries
        .as_array()
        .unwrap()
        .iter()
        .filter_map(name)
        .collect()
}

fn rules_of(set: &str) -> Rules {
    named(&gentzen(&["rules", set, "--format", "json"]).exits(0).json()["rules"])
}

/// The trees of some calls, and the rules that they use.
#[derive(Default)]
struct Gallery {
    text: String,
    used: Rules,
}

impl Gallery {
    fn add(&mut self, files: &[(&str, &str)], arguments: &[&str], status: i32) {
        let folder = Folder::with(files);
        let run = |format| {
            folder
                .run(&[arguments, &["--format", format]].concat())
                .exits(status)
        };
        self.text.extend(
            files
                .iter()
                .map(|(name, text)| format!("# {name}: {text}\n")),
        );
        self.text += &(run("text").out + "\n");
        self.used
            .extend(named(&run("json").json()["results"][0]["derivation"]));
    }

    fn valid(&mut self, schema: &str, document: &str, flags: &[&str]) {
        self.add(
            &[("s.rnc", schema), ("d.xml", document)],
            &[&["validate", "s.rnc", "d.xml"], flags].concat(),
            0,
        );
    }

    fn incorrect(&mut self, schema: &str) {
        self.add(&[("s.rnc", schema)], &["validate", "s.rnc"], 2);
    }

    fn goal(&mut self, goal: &str) {
        self.add(
            &[("s.rnc", "element r { empty }")],
            &["prove", "relaxng", goal, "--with", "s.rnc"],
            0,
        );
    }

    fn show(&mut self, name: &str) {
        snapshot(name, &std::mem::take(&mut self.text));
    }
}

fn semantics(gallery: &mut Gallery) {
    gallery.valid(
        "element (a | b) { element (a | b) { empty } }",
        "<a><b/></a>",
        &["--as-printed"],
    );
    let names = "namespace n = 'n' element * - n:* { element * { empty }, element n:* { empty }, element n:* - n:a { empty } }";
    gallery.valid(names, "<r xmlns:n='n'><a/><n:a/><n:b/></r>", &[]);
    gallery.valid(
        "element r { mixed { element a { empty }* } }",
        "<r>x<a> </a><a/></r>",
        &[],
    );
    gallery.valid(
        "element r { attribute a { string 'x' | ' y ' }, string }",
        "<r a='y'/>",
        &[],
    );
    gallery.valid("element r { list { string 'x', token - 'x', xsd:int '01', xsd:int { maxInclusive = '2' } } }", "<r>x y 1 2</r>", &[]);
    gallery.show("relaxng_semantics");
    let ids =
        "element r { attribute id { xsd:ID }, element a { attribute to { xsd:IDREF } }, text }";
    gallery.valid(ids, "<r id='x'><a to='x'/>.</r>", &["--ids"]);
    gallery.show("relaxng_ids");
}

fn restrictions(gallery: &mut Gallery) {
    let schemas = [
        "element r { attribute a { element b { empty } } }",
        "element r { (attribute a { text }, attribute b { text })+ }",
        "element r { list { 'a' & 'b' } }",
        "element r { list { token - (list { token }) } }",
        "element r { attribute a { token - ('a'+ | 'b') } }",
        "element r { token - (empty) }",
        "text",
        "token",
        "token - 'a'",
        "'a'",
        "element r { token, token }",
        "element r { attribute a { text }, (attribute b { text } & attribute (a | c) { text }) }",
        "namespace n = 'n' element r { attribute n:* { text }+ & attribute * - a { text }+ }",
        "element r { attribute * { text }? }",
        "element r { element a { empty } & (attribute b { text } | element a { empty }+) }",
        "element r { text & (text, element a { empty }) }",
    ];
    schemas.iter().for_each(|schema| gallery.incorrect(schema));
    gallery.show("relaxng_restrictions");
}

fn helpers(gallery: &mut Gallery) {
    let data = r#"<data datatypeLibrary="" type="token"> ( )"#;
    let value =
        r#"<value datatypeLibrary="" type="token" ns="" [scope("", { }, { })]> "a" </value>"#;
    let (attribute, element) = (
        "<attribute> <anyName/> <text/> </attribute>",
        r#"<ref name="r"/>"#,
    );
    let goals = [
        format!("<choice> {data} </data> {data} <except> {value} </except> </data> </choice> :_c ct"),
        format!("<interleave> <group> {attribute} <oneOrMore> {element} </oneOrMore> </group> <text/> </interleave> :_c ct"),
        "<choice> <notAllowed/> <group> <list> <empty/> </list> <empty/> </group> </choice> :_c ct".to_owned(),
        format!("attributes(<group> {element} <text/> </group>) = ncs"),
        r#"name("", "a") represents <choice> <anyName/> <nsName ns=""> <except> <name ns=""> "a" </name> </except> </nsName> </choice>"#.to_owned(),
        r#"name("\u{1}", "") represents <anyName/>"#.to_owned(),
        r#"name("\u{1}", "") represents <anyName> <except> <nsName ns=""/> </except> </anyName>"#.to_owned(),
        "<empty/> is child of <list> <empty/> </list>".to_owned(),
        "<empty/> is child of <interleave> <text/> <empty/> </interleave>".to_owned(),
        "<list> <empty/> </list> matches list".to_owned(),
        format!("<empty/> is child of {data} <except> <empty/> </except> </data>"),
    ];
    goals.iter().for_each(|goal| gallery.goal(goal));
    gallery.show("relaxng_helpers");
}

#[test]
fn every_rule_of_relaxng_is_in_a_snapshot() {
    let mut gallery = Gallery::default();
    semantics(&mut gallery);
    restrictions(&mut gallery);
    helpers(&mut gallery);
    let missing: Vec<_> = rules_of("relaxng")
        .difference(&gallery.used)
        .cloned()
        .collect();
    assert_eq!(missing, []);
}
