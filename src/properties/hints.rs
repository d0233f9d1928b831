//! The bundled hints change no verdict.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{bundled, for_all, goal, source};
use crate::language::RuleSet;
use crate::search::prover::{Prover, Settings};

/// How often the hints were on and the goal was false, and true.
#[derive(Default)]
struct Tally([Cell<usize>; 2]);

impl Tally {
    fn compare(&self, set: &RuleSet, facts: &str, goals: &[String]) {
        let mut set = set.clone();
        let facts = set.read_facts(&source(facts)).unwrap();
        let goals: Vec<_> = goals
            .iter()
            .map(|text| (text, goal(&mut set, text)))
            .collect();
        let mut hinted = Prover::new(&set, &facts, Settings::default());
        let mut bare = Prover::new(
            &set,
            &facts,
            Settings {
                no_hints: true,
                ..Settings::default()
            },
        );
        for (text, goal) in &goals {
            let verdict = hinted.prove(goal).unwrap().is_some();
            assert_eq!(hinted.doubt(), None);
            if !hinted.notes.is_empty() {
                return;
            }
            assert_eq!(verdict, bare.prove(goal).unwrap().is_some(), "{text}");
            self.0[usize::from(verdict)].update(|count| count + 1);
        }
    }

    fn assert_telling(&self) {
        assert!(
            self.0.iter().all(|count| count.get() > 100),
            "too few cases: {:?}",
            self.0
        );
    }
}

/// A pattern or group, and a way to draw a document that probably matches it.
#[derive(Clone, Debug)]
pub(super) enum Shape {
    Leaf(&'static str, &'static [&'static str]),
    Choice(Box<[Shape; 2]>),
    Group(Box<[Shape; 2]>),
    Interleave(Box<[Shape; 2]>),
    Repeat(Box<Shape>, usize),
}

impl Shape {
    pub(super) fn of(
        leaves: &'static [(&'static str, &'static [&'static str])],
    ) -> impl Strategy<Value = Shape> {
        select(leaves).prop_map(|(text, items)| Shape::Leaf(text, items)).prop_recursive(4, 10, 2, |inner| {
            let pair = || [inner.clone(), inner.clone()].prop_map(Box::new);
            prop_oneof![
                2 => pair().prop_map(Shape::Choice),
                3 => pair().prop_map(Shape::Group),
                1 => pair().prop_map(Shape::Interleave),
                2 => (inner.clone(), 0..4usize).prop_map(|(shape, kind)| Shape::Repeat(Box::new(shape), kind)),
            ]
        })
    }

    pub(super) fn text(
        &self,
        pair: &impl Fn(&str, String, String) -> String,
        repeat: &impl Fn(String, usize) -> String,
    ) -> String {
        let both = |name, parts: &[Shape; 2]| {
            pair(
                name,
                parts[0].text(pair, repeat),
                parts[1].text(pair, repeat),
            )
        };
        match self {
            Shape::Leaf(text, _) => (*text).to_owned(),
            Shape::Choice(parts) => both("choice", parts),
            Shape::Group(parts) => both("group", parts),
            Shape::Interleave(parts) => both("interleave", parts),
            Shape::Repeat(inner, kind) => repeat(inner.text(pair, repeat), *kind),
        }
    }

    fn draw(&self, roll: &mut impl FnMut(usize) -> usize) -> Vec<&'static str> {
        match self {
            Shape::Leaf(_, items) => vec![items[roll(items.len())]],
            Shape::Choice(parts) => parts[roll(2)].draw(roll),
            Shape::Group(parts) => [parts[0].draw(roll), parts[1].draw(roll)].concat(),
            Shape::Interleave(parts) => {
                let (mut left, right) = (parts[0].draw(roll), parts[1].draw(roll));
                let at = roll(left.len() + 1);
                left.splice(at..at, right);
                left
            }
            Shape::Repeat(inner, _) => (0..=roll(3)).flat_map(|_| inner.draw(roll)).collect(),
        }
    }

    /// Up to `most` items drawn by `dice`, with one of them dropped or doubled now and then.
    pub(super) fn document(&self, dice: &[usize], most: usize) -> Vec<&'static str> {
        let mut dice = dice.iter().cycle();
        let mut roll = |sides| dice.next().unwrap() % sides;
        let mut items = self.draw(&mut roll);
        items.retain(|item| !item.is_empty());
        match (roll(4), roll(items.len() + 1)) {
            (0, at) if at < items.len() => drop(items.remove(at)),
            (1, at) if at < items.len() => items.insert(roll(items.len()), items[at]),
            _ => {}
        }
        items.truncate(most);
        items
    }
}

pub(super) fn dice() -> impl Strategy<Value = Vec<Vec<usize>>> {
    vec(vec(0..60usize, 17), 6)
}

const CONTEXT: &str = r#"scope("", { }, { })"#;

/// Items are an element's name and text, `@` and an attribute's name and value, or `'` and a string.
pub(super) const PATTERNS: &[(&str, &[&str])] = &[
    (r#"<ref name="a"/>"#, &["a"]),
    (r#"<ref name="a"/>"#, &["a", "a "]),
    (r#"<ref name="b"/>"#, &["b"]),
    (r#"<ref name="full"/>"#, &["ax"]),
    (r#"<ref name="other"/>"#, &["b", "c"]),
    ("<empty/>", &[""]),
    ("<text/>", &["", "'x", "' "]),
    (
        r#"<attribute> <name ns=""> "k" </name> <text/> </attribute>"#,
        &["@k"],
    ),
    (
        r#"<attribute> <name ns=""> "l" </name> <empty/> </attribute>"#,
        &["@l", "@lx"],
    ),
    (
        r#"<oneOrMore> <attribute> <anyName> <except> <name ns=""> "k" </name> </except> </anyName> <text/> </attribute> </oneOrMore>"#,
        &["@l", "@m"],
    ),
    (
        r#"<data datatypeLibrary="" type="token"> ( ) </data>"#,
        &["", "'x", "' "],
    ),
];

const ELEMENTS: &str = r#"
start() = <ref name="root"/>
deref("a") = <element> <name ns=""> "a" </name> <empty/> </element>
deref("b") = <element> <name ns=""> "b" </name> <empty/> </element>
deref("full") = <element> <name ns=""> "a" </name> <list> <data datatypeLibrary="" type="token"> ( ) </data> </list> </element>
deref("other") = <element> <anyName> <except> <name ns=""> "a" </name> </except> </anyName> <empty/> </element>
"#;

fn element(name: &str, attributes: &[String], children: &[String]) -> String {
    let join = |parts: &[String], between, empty: &str| {
        if parts.is_empty() {
            empty.to_owned()
        } else {
            parts.join(between)
        }
    };
    format!(
        r#"element(name("", "{name}"), {CONTEXT}, {}, ({}))"#,
        join(attributes, " + ", "{ }"),
        join(children, ", ", "( )")
    )
}

/// The root element with these items, and white space between its children as `spacing` has bits.
pub(super) fn root(items: &[&str], spacing: usize) -> String {
    let (mut attributes, mut children, mut text) = (Vec::new(), Vec::new(), String::new());
    for (i, item) in items.iter().enumerate() {
        text.extend((spacing >> i & 1 == 1).then_some(' '));
        match item.split_at(1) {
            ("@", rest) => attributes.push(format!(
                r#"attribute(name("", "{}"), "{}")"#,
                &rest[..1],
                &rest[1..]
            )),
            ("'", rest) => text += rest,
            (name, content) => {
                children
                    .extend((!text.is_empty()).then(|| format!("{:?}", std::mem::take(&mut text))));
                children.push(element(
                    name,
                    &[],
                    &Vec::from_iter((!content.is_empty()).then(|| format!("{content:?}"))),
                ));
            }
        }
    }
    text.extend((spacing % 3 == 1).then_some(' '));
    children.extend((!text.is_empty()).then(|| format!("{text:?}")));
    // XML has no two attributes of one name.
    attributes.sort();
    attributes.dedup_by_key(|attribute| attribute[..22].to_owned());
    element("root", &attributes, &children)
}

pub(super) fn pattern(shape: &Shape) -> String {
    let repeat = |inner, kind| match kind {
        0 => format!("<choice> <empty/> <oneOrMore> {inner} </oneOrMore> </choice>"),
        _ => format!("<oneOrMore> {inner} </oneOrMore>"),
    };
    shape.text(
        &|name, left, right| format!("<{name}> {left} {right} </{name}>"),
        &repeat,
    )
}

pub(super) fn with_root(content: &str) -> String {
    format!(
        r#"{ELEMENTS}deref("root") = <element> <name ns=""> "root" </name> {content} </element>"#
    )
}

#[test]
fn relaxng_content() {
    let (set, tally) = (bundled("relaxng"), Tally::default());
    for_all(700, (Shape::of(PATTERNS), dice()), |(shape, dice)| {
        let goals: Vec<String> = dice
            .iter()
            .map(|dice| {
                format!(
                    "valid({})",
                    root(&shape.document(dice, 5), dice[0] & dice[1])
                )
            })
            .collect();
        tally.compare(&set, &with_root(&pattern(&shape)), &goals);
    });
    tally.assert_telling();
}

#[test]
fn relaxng_lists() {
    const TOKENS: &[(&str, &[&str])] = &[
        (
            r#"<value datatypeLibrary="" type="token" ns="" [scope("", { }, { })]> "x" </value>"#,
            &["x"],
        ),
        (
            r#"<data datatypeLibrary="" type="token"> ( ) </data>"#,
            &["x", "y"],
        ),
        ("<empty/>", &[""]),
    ];
    let (set, tally) = (bundled("relaxng"), Tally::default());
    for_all(300, (Shape::of(TOKENS), dice()), |(shape, dice)| {
        let goal = |dice: &Vec<usize>| {
            format!(
                "valid({})",
                root(&[&format!("'{}", shape.document(dice, 7).join(" "))], 0)
            )
        };
        tally.compare(
            &set,
            &with_root(&format!("<list> {} </list>", pattern(&shape))),
            &dice.iter().map(goal).collect::<Vec<_>>(),
        );
    });
    tally.assert_telling();
}

#[test]
fn msl_groups() {
    const GROUPS: &[(&str, &[&str])] = &[
        ("a[ε]", &["a[ε]"]),
        ("b[xsi:Integer{0,1}]", &["b[1]", "b[ε]"]),
        ("xsi:String", &["\"x\""]),
        ("ε", &[""]),
        ("∅", &[""]),
    ];
    let (set, tally) = (bundled("msl"), Tally::default());
    for_all(
        200,
        (Shape::of(GROUPS), dice(), any::<bool>()),
        |(shape, dice, is_mixed)| {
            let operator = |name: &str| {
                [("choice", '|'), ("group", ','), ("interleave", '&')]
                    .into_iter()
                    .find(|entry| entry.0 == name)
                    .unwrap()
                    .1
            };
            let repeat = |inner, kind: usize| {
                format!("({inner}){}", ["{0,∞}", "{1,∞}", "{2,3}", "{0,2}"][kind])
            };
            let group = shape.text(
                &|name, left, right| format!("({left} {} {right})", operator(name)),
                &repeat,
            );
            let group = if is_mixed {
                format!("mixed({group})")
            } else {
                group
            };
            let goal = |dice: &Vec<usize>| {
                format!(
                    "{} ∈ {group}",
                    [&["ε"], &shape.document(dice, 4)[..]].concat().join(", ")
                )
            };
            tally.compare(&set, "", &dice.iter().map(goal).collect::<Vec<_>>());
        },
    );
    tally.assert_telling();
}

#[test]
fn natural_deduction() {
    /// Whether the formula is true when `p` and `q` are as the bits of `world` say.
    fn classically(formula: &Formula, world: u8) -> bool {
        let of = |part| classically(part, world);
        match formula {
            Formula::Atom(bit) => world >> bit & 1 == 1,
            Formula::Binary('∧', sides) => of(&sides[0]) && of(&sides[1]),
            Formula::Binary('∨', sides) => of(&sides[0]) || of(&sides[1]),
            Formula::Binary(_, sides) => !of(&sides[0]) || of(&sides[1]),
        }
    }
    fn text(formula: &Formula) -> String {
        match formula {
            Formula::Atom(bit) => ["p", "q", "⊥"][usize::from(*bit)].to_owned(),
            Formula::Binary(sign, sides) => {
                format!("({} {sign} {})", text(&sides[0]), text(&sides[1]))
            }
        }
    }
    #[derive(Clone, Debug)]
    enum Formula {
        Atom(u8),
        Binary(char, Box<[Formula; 2]>),
    }
    let formulas = (0..3u8)
        .prop_map(Formula::Atom)
        .prop_recursive(3, 8, 2, |part| {
            (select(vec!['∧', '∨', '→']), part.clone(), part)
                .prop_map(|(sign, left, right)| Formula::Binary(sign, Box::new([left, right])))
        });
    // These rules can't run without their hints, so the reference is Glivenko's theorem.
    let set = bundled("deduction");
    for_all(150, formulas, |formula| {
        let mut set = set.clone();
        let goal = goal(&mut set, &format!("∅ ⊢ ¬¬{}", text(&formula)));
        let is_derivable = Prover::new(&set, &[], Settings::default())
            .prove(&goal)
            .unwrap()
            .is_some();
        assert_eq!(
            is_derivable,
            (0..4).all(|world| classically(&formula, world))
        );
    });
}
