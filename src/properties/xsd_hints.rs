//! The hints of `rules/xsd` change no verdict.

use std::cell::Cell;

use super::hints::{Shape, dice};
use super::{bundled, for_all};
use crate::search::prover::{Prover, Settings};
use crate::standards::{SchemaOptions, standard_of};

/// Unique Particle Attribution does not hold of most models made of these, and the hints must cope.
const PARTICLES: &[(&str, &[&str])] = &[
    (r#"<element name="a"/>"#, &["<a/>", "<a>x</a>"]),
    (r#"<element name="a" type="int"/>"#, &["<a>1</a>"]),
    (r#"<element name="b"/>"#, &["<b/>"]),
    (r#"<element name="b" minOccurs="0"/>"#, &["<b/>", ""]),
    (r#"<element ref="t:head"/>"#, &["<t:head/>", "<t:member/>"]),
    (
        r###"<any namespace="##local" processContents="lax"/>"###,
        &["<a/>", "<c/>"],
    ),
    ("<any/>", &["<t:member/>"]),
    ("<sequence/>", &[""]),
    ("<choice/>", &[""]),
];

const COUNTERS: [(&str, &str); 4] = [
    ("0", "unbounded"),
    ("1", "unbounded"),
    ("2", "3"),
    ("0", "2"),
];

fn schema(content: &str) -> String {
    format!(
        r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="t" targetNamespace="t">
             <element name="head"/><element name="member" substitutionGroup="t:head"/>
             <element name="root"><complexType>{content}</complexType></element>
           </schema>"#
    )
}

/// The verdict on each list of children, which must be the same without hints.
fn verdicts(set: &crate::language::RuleSet, content: &str, documents: &[String]) -> Vec<bool> {
    let (folder, options) = (tempfile::tempdir().unwrap(), SchemaOptions::default());
    let [schema_path, path] = ["s.xsd", "d.xml"].map(|name| folder.path().join(name));
    std::fs::write(&schema_path, schema(content)).unwrap();
    let (mut set, language) = (
        set.clone(),
        standard_of(&schema_path, &Default::default()).unwrap(),
    );
    let schema = language
        .read_schema(&mut set, &schema_path, &options)
        .unwrap();
    let [hinted, bare] = [false, true].map(|no_hints| {
        let settings = Settings {
            no_hints,
            ..Settings::default()
        };
        let mut prover = Prover::new(&set, schema.facts(), settings);
        let verdicts = Vec::from_iter(documents.iter().map(|children| {
            std::fs::write(&path, format!("<t:root xmlns:t='t'>{children}</t:root>")).unwrap();
            let instance = schema.read(&path, prover.store_mut(), &options).unwrap();
            prover.prove(&instance.goal).unwrap().is_some()
        }));
        assert_eq!(prover.notes, [""; 0]);
        verdicts
    });
    assert_eq!(hinted, bare, "{content}\n{documents:#?}");
    hinted
}

#[test]
fn sequences_choices_and_counters() {
    let (set, tally) = (bundled("xsd"), [Cell::new(0), Cell::new(0)]);
    for_all(140, (Shape::of(PARTICLES), dice()), |(shape, dice)| {
        let pair = |name: &str, left, right| match name {
            "choice" => format!("<choice>{left}{right}</choice>"),
            _ => format!("<sequence>{left}{right}</sequence>"),
        };
        let repeat = |inner, kind: usize| {
            let (least, most) = COUNTERS[kind];
            format!(r#"<sequence minOccurs="{least}" maxOccurs="{most}">{inner}</sequence>"#)
        };
        let content = format!("<sequence>{}</sequence>", shape.text(&pair, &repeat));
        let documents = Vec::from_iter(dice.iter().map(|dice| shape.document(dice, 5).concat()));
        for verdict in verdicts(&set, &content, &documents) {
            tally[usize::from(verdict)].update(|count| count + 1);
        }
    });
    assert!(tally.iter().all(|count| count.get() > 100), "{tally:?}");
}

#[test]
fn all_groups() {
    const CHILDREN: [&str; 4] = ["", "<a/>", "<t:head/>", "<t:member/>"];
    let triples = (0..64).map(|n| [n % 4, n / 4 % 4, n / 16].map(|at| CHILDREN[at]).concat());
    let (set, documents) = (bundled("xsd"), Vec::from_iter(triples));
    let valid = |members: &str| {
        let verdicts = verdicts(&set, &format!("<all>{members}</all>"), &documents);
        verdicts.into_iter().filter(|&verdict| verdict).count()
    };
    assert_eq!(
        valid(r#"<element name="a"/><element ref="t:head" minOccurs="0"/>"#),
        15
    );
    assert_eq!(
        valid(r#"<element ref="t:head"/><element ref="t:member"/>"#),
        9
    );
}

#[test]
fn long_runs() {
    let content = r#"<sequence><element name="a" type="int" maxOccurs="10"/></sequence>"#;
    let run = |count| "<a>1</a>".repeat(count);
    let documents = [run(10), run(11), run(9) + "<a/>"];
    assert_eq!(
        verdicts(&bundled("xsd"), content, &documents),
        [true, false, false]
    );
}
