//! The shortcuts for IDs and identity constraints derive nothing that the rules alone don't, and
//! the bounds rule out nothing that they do.

use std::cell::Cell;
use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::lemmas::{DOCUMENTS, Uses, patterns, without_shortcuts};
use super::{bundled, for_all};
use crate::language::RuleSet;
use crate::search::prover::{Prover, Settings};
use crate::standards::{SchemaOptions, standard_of};

/// A bundled set, with its shortcuts and without.
fn editions(name: &str) -> [RuleSet; 2] {
    let mut set = bundled(name);
    let bare = without_shortcuts(&set);
    // Only large documents are worth these shortcuts.
    set.hints.retain(|group| group.name != "large documents");
    [set, bare]
}

/// Holds the lemmas of a set against its rules, on documents under one schema. Returns how many a bound rules out.
fn hold(
    editions: &[RuleSet; 2],
    uses: &Uses,
    [name, schema]: [&str; 2],
    documents: &[String],
) -> usize {
    let ([mut set, mut bare], mut options) = (editions.clone(), SchemaOptions::default());
    let [schema_path, path] = [name, "d.xml"].map(Path::new);
    options.ids = true;
    options.read.overlay(schema_path, schema);
    let standard = standard_of(schema_path, &options.read.files).unwrap();
    let loaded = standard.read_schema(&mut set, schema_path, &options);
    let loaded = loaded.unwrap_or_else(|error| panic!("{error}\n{schema}"));
    bare.store = set.store.clone();
    let mut provers = [&set, &bare].map(|it| Prover::new(it, loaded.facts(), Settings::default()));
    provers.iter_mut().for_each(Prover::spare_refutations);
    // The bound is that this does not hold of a large document.
    let mut judgements = set.signature.judgement_ids();
    let is_unsound = |&id: &_| set.judgement(id).key.contains(" has unsound ");
    let (unsound, mut ruled_out) = (judgements.find(is_unsound).unwrap(), 0);
    for document in documents {
        options.read.overlay(path, document);
        let read = |it: &mut Prover| loaded.read(path, it.store_mut(), &options).unwrap().goal;
        let goals = provers.each_mut().map(read);
        uses.hold_shortcuts(
            &mut provers,
            goals.each_ref(),
            &format!("{schema}\n{document}"),
        );
        let found = provers[0].engine().find(unsound, &goals[0].arguments);
        if found.unwrap().is_some() {
            let truth = provers[1].prove(&goals[1]);
            assert!(!matches!(truth, Ok(Some(_))), "{schema}\n{document}");
            ruled_out += 1;
        }
    }
    ruled_out
}

fn assert_many(ruled_out: usize) {
    println!("documents that the bound rules out: {ruled_out}");
    assert!(ruled_out > 20, "too few cases");
}

/// Some of `leaves`, side by side and within `holders`, each of which is a name and its attributes.
fn content(
    leaves: &'static [&'static str],
    holders: &'static [(&'static str, &'static str)],
) -> impl Strategy<Value = String> {
    let item = select(leaves)
        .prop_map(String::from)
        .prop_recursive(3, 8, 3, move |inner| {
            (select(holders), vec(inner, 0..4)).prop_map(|((name, attributes), children)| {
                format!("<{name} {attributes}>{}</{name}>", children.concat())
            })
        });
    vec(item, 1..4).prop_map(|items| items.concat())
}

const TYPES: &[&str] = &[
    "string", "token", "ID", "IDREF", "IDREFS", "o:either", "o:own", "NCName",
];
const DEFAULTS: &[&str] = &["", "", "", "default='x'", "fixed='y'"];
const SELECTORS: &[&str] = &[
    "a", ".//a", "g", ".//g", "g/a", "*/a", "*", ".//*", "a | .//b", ".", ".//g/b", "w/u",
];
const FIELDS: &[&str] = &[
    "@k", "@k", "@j", "@d", ".", "b", "a/@k", ".//@k", "*", "@*", "@k | @j", "*/@d", ".//b",
];
const LEAVES: &[&str] = &[
    "<a/>",
    "<a k='x'/>",
    "<a k='y'/>",
    "<a k='z' j='x'/>",
    "<a j='y' d='y'/>",
    "<a k=' x '/>",
    "<b>x</b>",
    "<b>y</b>",
    "<b k='z'>z</b>",
    "<b/>",
    "<b i:nil='true'/>",
    "<c>x</c>",
    "<c i:type='s:ID'>x</c>",
    "<c i:type='s:IDREF'>y</c>",
    "<c i:type='s:token'>y</c>",
    "<c xmlns:t='o' i:type='t:own'>z</c>",
    "<m>text<a k='x'/></m>",
    "<w><u k='x'/></w>",
    "<w><u o:id='x'><o:top>y</o:top></u></w>",
    "<w><o:top>x</o:top></w>",
    "<v><u k='x'/><o:top>x</o:top></v>",
];

fn constraints(prefix: &'static str) -> impl Strategy<Value = String> {
    let paths = || (select(SELECTORS), select(FIELDS));
    let one = (
        select(&["unique", "unique", "key"][..]),
        paths(),
        prop::option::weighted(0.3, paths()),
        any::<bool>(),
    );
    vec(one, 0..2).prop_map(move |all| {
        let written = |(selector, field), pair| {
            let second = if pair { "<s:field xpath='@j'/>" } else { "" };
            format!("<s:selector xpath='{selector}'/><s:field xpath='{field}'/>{second}")
        };
        String::from_iter(all.into_iter().map(|(kind, own, referring, pair)| {
            let keyref = referring.map(|it| {
                format!(
                    "<s:keyref name='{prefix}r' refer='o:{prefix}'>{}</s:keyref>",
                    written(it, pair)
                )
            });
            format!(
                "<s:{kind} name='{prefix}'>{}</s:{kind}>{}",
                written(own, pair),
                keyref.unwrap_or_default()
            )
        }))
    })
}

fn xml_schema(
    [k, j, d, b, global]: [&str; 5],
    defaults: [&str; 2],
    [outer, inner]: [String; 2],
) -> String {
    let declared = |name: &str, value: &str| {
        let is_id = name == "ID" || name == "o:own";
        let prefix = if name.contains(':') { "" } else { "s:" };
        format!("type='{prefix}{name}' {}", if is_id { "" } else { value })
    };
    let [k, j, global] = [k, j, global].map(|it| declared(it, ""));
    let (d, text) = (declared(d, defaults[0]), declared(b, ""));
    let text = text.replace("type=", "base=");
    let value = if b == "ID" || b == "o:own" {
        ""
    } else {
        defaults[1]
    };
    // A keyref of the root may refer to a key that is handed up to it.
    let handed = match inner.is_empty()
        || !outer.is_empty()
        || inner.contains("<s:field xpath='@j'/></")
    {
        true => "",
        false => {
            "<s:keyref name='up' refer='o:inner'><s:selector xpath='a'/><s:field xpath='@j'/></s:keyref>"
        }
    };
    let wild = |how| {
        format!(
            "<s:complexType><s:sequence><s:any processContents='{how}' maxOccurs='9'/></s:sequence></s:complexType>"
        )
    };
    format!(
        "<s:schema xmlns:s='http://www.w3.org/2001/XMLSchema' xmlns:o='o' targetNamespace='o'>
        <s:simpleType name='either'><s:union memberTypes='s:int s:IDREF'/></s:simpleType>
        <s:simpleType name='own'><s:restriction base='s:ID'/></s:simpleType>
        <s:attribute name='id' {global}/><s:element name='top' {global}/>
        <s:complexType name='a'><s:attribute name='k' {k}/><s:attribute name='j' {j}/><s:attribute name='d' {d}/></s:complexType>
        <s:complexType name='g'><s:choice minOccurs='0' maxOccurs='unbounded'>
          <s:element name='a' type='o:a'/><s:element name='c' type='s:string'/>
          <s:element name='b' nillable='true' {value}><s:complexType><s:simpleContent>
            <s:extension {text}><s:attribute name='k'/></s:extension></s:simpleContent></s:complexType></s:element>
          <s:element name='m'><s:complexType mixed='true'><s:sequence><s:element name='a' type='o:a'/></s:sequence></s:complexType></s:element>
          <s:element name='w'>{}</s:element><s:element name='v'>{}</s:element>
          <s:element name='g' type='o:g'>{inner}</s:element><s:element name='h' type='o:g'/>
        </s:choice><s:attribute name='k'/></s:complexType>
        <s:element name='root' type='o:g'>{outer}{handed}</s:element></s:schema>",
        wild("lax"),
        wild("skip"),
    )
}

#[test]
fn xsd_sketches() {
    let (editions, uses, ruled_out) = (editions("xsd"), Uses::default(), Cell::new(0));
    let holders = &[("g", ""), ("g", "k='x'"), ("h", "")];
    let cases = (
        prop::array::uniform5(prop_oneof![Just("string"), select(TYPES)]),
        prop::array::uniform2(select(DEFAULTS)),
        [constraints("outer").boxed(), constraints("inner").boxed()],
        vec(content(LEAVES, holders), DOCUMENTS as usize),
    );
    for_all(
        patterns(100),
        cases,
        |(types, defaults, constraints, contents)| {
            let namespaces = "xmlns:o='o' xmlns:s='http://www.w3.org/2001/XMLSchema' xmlns:i='http://www.w3.org/2001/XMLSchema-instance'";
            let documents = contents
                .iter()
                .map(|it| format!("<o:root {namespaces}>{it}</o:root>"));
            let schema = xml_schema(types, defaults, constraints);
            let count = hold(
                &editions,
                &uses,
                ["s.xsd", &schema],
                &Vec::from_iter(documents),
            );
            ruled_out.update(|it| it + count);
        },
    );
    uses.assert_telling(&["sketches"]);
    assert_many(ruled_out.get());
}

#[test]
fn relaxng_tokens() {
    let (editions, uses, ruled_out) = (editions("relaxng"), Uses::default(), Cell::new(0));
    let leaves = &[
        "<a/>",
        "<a k='x'/>",
        "<a k='y' j='y'/>",
        "<a k=' z ' j='x'/>",
        "<a j='x y'/>",
        "<b k='x'/>",
        "<b j='z'/>",
        "text",
    ];
    let cases = (
        prop::array::uniform4(select(&["text", "xsd:ID", "xsd:IDREF", "xsd:IDREFS"][..])),
        vec(
            content(leaves, &[("a", ""), ("b", "k='y'"), ("b", "j='x'")]),
            DOCUMENTS as usize,
        ),
    );
    for_all(patterns(60), cases, |([ak, aj, bk, bj], contents)| {
        let element = |name, k, j| {
            format!("element {name} {{ attribute k {{ {k} }}?, attribute j {{ {j} }}?, c }}")
        };
        let (a, b) = (element("a", ak, aj), element("b", bk, bj));
        let schema = format!("start = element root {{ c }}\nc = (text | {a} | {b})*");
        let documents = contents.iter().map(|it| format!("<root>{it}</root>"));
        let count = hold(
            &editions,
            &uses,
            ["s.rnc", &schema],
            &Vec::from_iter(documents),
        );
        ruled_out.update(|it| it + count);
    });
    uses.assert_telling(&["tokens"]);
    assert_many(ruled_out.get());
}
