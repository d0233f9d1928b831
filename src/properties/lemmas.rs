//! The bundled lemmas follow from the rules, and from every mutant of them that leaves them in force.
//! `LEMMA_CASES=100000 cargo test --release --lib properties::lemmas` tries each on that many cases.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::Index;

use super::hints::{PATTERNS, Shape, dice, pattern, root, with_root};
use super::{bundled, for_all, goal, source};
use crate::language::{Goal, JudgementId, Rule, RuleSet};
use crate::logic::theory::Fact;
use crate::search::prover::{Decision, Prover, Settings};
use crate::standards::{SchemaOptions, standard_of};

/// How many documents go with each pattern.
pub(super) const DOCUMENTS: u32 = 6;

/// For one goal. A mutant may have no end of answers.
const MOVES: u64 = 300_000;

pub(super) fn patterns(usual: u32) -> u32 {
    let wanted = std::env::var("LEMMA_CASES").ok();
    wanted.map_or(usual, |it| it.parse::<u32>().unwrap().div_ceil(DOCUMENTS))
}

pub(super) fn unhinted<'a>(set: &'a RuleSet, facts: &'a [Fact]) -> Prover<'a> {
    let settings = Settings {
        no_hints: true,
        max_search: Some(MOVES),
        ..Settings::default()
    };
    Prover::new(set, facts, settings)
}

pub(super) fn without_shortcuts(set: &RuleSet) -> RuleSet {
    let mut bare = set.clone();
    for id in set.stated_rules().filter(|&id| set.lemma_of(id).is_some()) {
        bare.leave_out_rule(id);
    }
    bare
}

/// The position of the lemma called `name`, and a judgement that holds of just what its bound allows.
fn add_allowance(set: &mut RuleSet, name: &str) -> (usize, JudgementId) {
    let at = set
        .lemmas
        .iter()
        .position(|lemma| lemma.name == name)
        .unwrap();
    let bound = set.lemmas[at].bounds[0];
    let mut rule = Rule::clone(set.rule(bound));
    let bounded = set.judgement(rule.conclusion.judgement).clone();
    let id = set.add_auxiliary("allowed".to_owned(), "allowed", &bounded.sorts, true);
    set.signature.judgements[id.0 as usize].modes = bounded.modes;
    rule.conclusion.judgement = id;
    set.put(rule);
    (at, id)
}

/// `set` with a rule of one of these judgements dropped, or one of its premises.
fn mutant(set: &RuleSet, judgements: &[&str], choice: [Index; 2]) -> RuleSet {
    let judgements = judgements
        .iter()
        .map(|key| set.signature.find_judgement(key).unwrap());
    let rules = Vec::from_iter(judgements.flat_map(|id| set.judgement(id).rules.clone()));
    let (mut mutant, id) = (set.clone(), *choice[0].get(&rules));
    let count = set.rule(id).written_premises.len();
    match Some(choice[1].index(count + 1))
        .filter(|&at| at < count)
        .and_then(|at| set.without_premise(id, at))
    {
        Some(weaker) => mutant.amend(weaker),
        None => mutant.leave_out_rule(id),
    }
    mutant
}

/// How often the rules derived a goal that the bound had to allow, and how often the bound ruled one out.
#[derive(Default)]
struct Tally {
    allowed: Cell<u32>,
    ruled_out: Cell<u32>,
}

impl Tally {
    fn hold_bound(
        &self,
        set: &RuleSet,
        (lemma, allowance): (usize, JudgementId),
        facts: &[Fact],
        goals: &[(String, Goal)],
    ) {
        if !set.lemmas[lemma].is_in_force() {
            return;
        }
        let mut prover = unhinted(set, facts);
        for (text, goal) in goals {
            prover.renew_limits();
            let mut ask = |judgement| prover.engine().find_all(judgement, &goal.arguments);
            let (Ok(derived), Ok(allowed)) = (ask(goal.judgement), ask(allowance)) else {
                continue;
            };
            for answer in &derived {
                assert!(
                    allowed.iter().any(|it| it.arguments == answer.arguments),
                    "{text}\nwithout {:?}",
                    set.edits().dropped
                );
            }
            self.allowed
                .update(|count| count + u32::from(!derived.is_empty()));
            self.ruled_out
                .update(|count| count + u32::from(allowed.is_empty()));
        }
    }

    fn assert_telling(&self) {
        let counts = [self.allowed.get(), self.ruled_out.get()];
        println!("allowed and ruled out: {counts:?}");
        assert!(
            counts.iter().all(|&count| count > 100),
            "too few cases: {counts:?}"
        );
    }
}

fn read_goals(set: &mut RuleSet, texts: impl Iterator<Item = String>) -> Vec<(String, Goal)> {
    texts.map(|text| (text.clone(), goal(set, &text))).collect()
}

/// The patterns need not be those of a correct schema: attributes may be in both sides, or in a repeated group.
#[test]
fn relaxng_places_and_derivatives() {
    hold_relaxng_bounds(["places", "derivatives"], "cx ⊢ a; m =~ p", 250, agree);
}

#[test]
fn relaxng_order_and_contents() {
    hold_relaxng_bounds(
        ["order", "contents"],
        "cx ⊢ a; m =~_weak p",
        800,
        |_, _, _| {},
    );
}

/// `also` is a further test of each mutant, on one document.
fn hold_relaxng_bounds<const N: usize>(
    lemmas: [&str; N],
    bounded: &str,
    usual: u32,
    also: impl Fn(&RuleSet, &[Fact], &[(String, Goal)]),
) {
    let (mut set, tallies) = (bundled("relaxng"), lemmas.map(|_| Tally::default()));
    let allowances = lemmas.map(|name| add_allowance(&mut set, name));
    let matching = set.signature.find_judgement(bounded).unwrap();
    let cases = (Shape::of(PATTERNS), dice(), any::<[Index; 2]>());
    for_all(patterns(usual), cases, |(shape, dice, choice)| {
        let mut set = set.clone();
        let facts = set
            .read_facts(&source(&with_root(&pattern(&shape))))
            .unwrap();
        let content = facts[facts.len() - 1].arguments[2];
        let documents = dice.iter().map(|dice| {
            format!(
                "valid({})",
                root(&shape.document(dice, 4), dice[0] & dice[1])
            )
        });
        let documents = read_goals(&mut set, documents);
        let goals = Vec::from_iter(documents.iter().map(|(text, valid)| {
            let parts = set
                .store
                .as_construct(valid.arguments[0].unwrap())
                .unwrap()
                .1;
            (
                format!("{text}\n{}", pattern(&shape)),
                Goal::of(matching, &[parts[1], parts[2], parts[3], content]),
            )
        }));
        let judgements = [
            "cx ⊢ a; m =~ p",
            "cx ⊢ a; m =~_weak p",
            "m interleaves m; m",
            "n in nc",
        ];
        let mutant = mutant(&set, &judgements, choice);
        for (tally, allowance) in tallies.iter().zip(allowances) {
            tally.hold_bound(&set, allowance, &facts, &goals);
            tally.hold_bound(&mutant, allowance, &facts, &goals);
        }
        also(&mutant, &facts, &documents[..1]);
    });
    tallies.iter().for_each(Tally::assert_telling);
}

/// With hints and lemmas a goal is decided, and as by the rules alone.
fn agree(set: &RuleSet, facts: &[Fact], goals: &[(String, Goal)]) {
    let bare = without_shortcuts(set);
    let mut bare = unhinted(&bare, facts);
    for (text, goal) in goals {
        bare.renew_limits();
        let Ok(truth) = bare.engine().find(goal.judgement, &goal.arguments) else {
            continue;
        };
        match Prover::new(set, facts, Settings::default()).decide(goal) {
            Ok(Decision::Derived(_)) => assert!(truth.is_some(), "{text}"),
            Ok(Decision::Refuted(_)) => assert!(truth.is_none(), "{text}"),
            Ok(Decision::Failed(Some(halt)) | Decision::Doubtful(halt)) | Err(halt) => {
                panic!("{halt}\n{text}")
            }
            Ok(Decision::Failed(None)) => panic!("no refutation was sought"),
        }
    }
}

const PARTICLES: &[(&str, &[&str])] = &[
    ("a", &["a"]),
    ("a", &["a", "member"]),
    ("b", &["b"]),
    ("lax *:*", &["a", "c"]),
    ("named", &["b"]),
    ("ε", &[""]),
    ("∅", &[""]),
];

const DECLARATIONS: &str = "
name(a) = a
name(b) = b
component(sort = modelGroup, name = named, base = named, derivation = restriction, refinement = { }, abstract = false, content = (b, b{0,1}))
";

fn group(shape: &Shape, counters: [&str; 4]) -> String {
    let pair = |name: &str, left, right| match name {
        "choice" => format!("({left} | {right})"),
        "group" => format!("({left}, {right})"),
        _ => format!("({left} & {right})"),
    };
    shape.text(&pair, &|inner, kind| format!("({inner}){}", counters[kind]))
}

fn counters() -> impl Strategy<Value = [&'static str; 4]> {
    const ALL: &[&str] = &[
        "{0,∞}", "{1,∞}", "{2,3}", "{0,2}", "{3,2}", "{4,∞}", "{0,0}", "{1,1}",
    ];
    prop::array::uniform4(prop::sample::select(ALL))
}

fn listed(items: impl Iterator<Item = String>) -> String {
    let items = Vec::from_iter(items);
    if items.is_empty() {
        "ε".to_owned()
    } else {
        items.join(", ")
    }
}

#[test]
fn xsd_derivatives() {
    let (mut set, tally) = (without_shortcuts(&bundled("xsd")), Tally::default());
    let allowance = add_allowance(&mut set, "derivatives");
    let facts = set.read_facts(&source(DECLARATIONS)).unwrap();
    let cases = (
        Shape::of(PARTICLES),
        counters(),
        dice(),
        any::<[Index; 2]>(),
    );
    for_all(patterns(150), cases, |(shape, counters, dice, choice)| {
        let (mut set, group) = (set.clone(), group(&shape, counters));
        let names =
            |dice: &Vec<usize>| listed(shape.document(dice, 4).into_iter().map(String::from));
        let goals = read_goals(
            &mut set,
            dice.iter()
                .map(|it| format!("{} match {group} as ?d", names(it))),
        );
        let mutant = mutant(&set, &["d ∈ g", "g ⊢ xs ⇝ ls", "d ↦inter d; d"], choice);
        for edition in [&set, &mutant] {
            tally.hold_bound(edition, allowance, &facts, &goals);
        }
    });
    tally.assert_telling();
}

/// How many derivations rested on each lemma.
#[derive(Default)]
pub(super) struct Uses(RefCell<BTreeMap<String, u32>>);

impl Uses {
    /// The shortcuts are tried first, and must derive nothing that the rules alone don't.
    pub(super) fn hold_shortcuts(
        &self,
        [quick, bare]: &mut [Prover; 2],
        goal: [&Goal; 2],
        text: &str,
    ) {
        let (Ok(theorem), Ok(truth)) = (quick.prove(goal[0]), bare.prove(goal[1])) else {
            return;
        };
        assert_eq!(theorem.is_some(), truth.is_some(), "{text}");
        for name in theorem
            .iter()
            .flat_map(|it| quick.set.lemmas_in(it.derivation()))
        {
            *self.0.borrow_mut().entry(name).or_default() += 1;
        }
    }

    pub(super) fn assert_telling(&self, lemmas: &[&str]) {
        let uses = self.0.borrow();
        println!("derivations by each lemma: {uses:?}");
        assert!(
            lemmas.iter().all(|&it| uses.get(it) > Some(&20)),
            "too few cases: {uses:?}"
        );
    }
}

#[test]
fn xsd_rounds() {
    let (mut set, uses) = (bundled("xsd"), Uses::default());
    let facts = set.read_facts(&source(DECLARATIONS)).unwrap();
    let bare = without_shortcuts(&set);
    for_all(
        patterns(150),
        (Shape::of(PARTICLES), counters(), dice()),
        |(shape, counters, dice)| {
            let (mut set, group) = (
                set.clone(),
                group(&Shape::Repeat(Box::new(shape.clone()), 0), counters),
            );
            let names = |dice: &Vec<usize>| {
                listed(
                    shape
                        .document(dice, 3)
                        .iter()
                        .cycle()
                        .take(dice[2] % 5)
                        .map(|it| format!("<{it}>")),
                )
            };
            let goals = read_goals(
                &mut set,
                dice.iter().map(|it| format!("{} ∈ {group}", names(it))),
            );
            let mut bare = bare.clone();
            bare.store = set.store.clone();
            let mut provers = [&set, &bare].map(|it| unhinted(it, &facts));
            for (text, goal) in &goals {
                uses.hold_shortcuts(&mut provers, [goal; 2], text);
            }
        },
    );
    uses.assert_telling(&["single-rounds", "empty-rounds"]);
}

const ELEMENTS: &[(&str, &[&str])] = &[
    (
        r#"<element name="a" type="int"/>"#,
        &["<a>1</a>", "<a>2</a>", "<a>x</a>", "<a/>"],
    ),
    (
        r#"<element name="b" type="t" nillable="true"/>"#,
        &[
            "<b k='1'><c/></b>",
            "<b k='1'> </b>",
            "<b/>",
            "<b k='1'>x</b>",
            "<b k='2' i:nil='true'/>",
        ],
    ),
    (
        r#"<element name="d" type="string" fixed="x"/>"#,
        &["<d/>", "<d>x</d>", "<d>y</d>"],
    ),
    (
        r#"<element name="e"/>"#,
        &[
            "<e/>",
            "<e>x<c/></e>",
            "<e i:type='s:ID'>x</e>",
            "<e i:type='s:IDREF'>y</e>",
        ],
    ),
    (
        r#"<element name="f" type="ID"/>"#,
        &["<f>x</f>", "<f>y</f>"],
    ),
    (
        r#"<any namespace="t" processContents="lax"/>"#,
        &["<g xmlns='t' h='1'>x</g>"],
    ),
];

/// A schema whose root has this content.
pub(super) fn element_schema(shape: &Shape) -> String {
    let pair = |name: &str, left, right| match name {
        "group" => format!("<sequence>{left}{right}</sequence>"),
        _ => format!("<choice>{left}{right}</choice>"),
    };
    let content = shape.text(&pair, &|inner, least| {
        format!(
            r#"<sequence minOccurs="{}" maxOccurs="unbounded">{inner}</sequence>"#,
            least % 2
        )
    });
    format!(
        r#"<s:schema xmlns:s="http://www.w3.org/2001/XMLSchema" xmlns="http://www.w3.org/2001/XMLSchema" xmlns:o="o" targetNamespace="o">
            <complexType name="t"><sequence><element name="c" minOccurs="0"/></sequence><attribute name="k" type="int" use="required"/></complexType>
            <element name="root"><complexType><sequence>{}</sequence></complexType></element></s:schema>"#,
        content.replace(r#"type="t""#, r#"type="o:t""#)
    )
}

pub(super) fn element_documents(shape: &Shape, dice: &[Vec<usize>]) -> Vec<String> {
    let namespaces = "xmlns:o='o' xmlns:s='http://www.w3.org/2001/XMLSchema' xmlns:i='http://www.w3.org/2001/XMLSchema-instance'";
    let document = |dice: &Vec<usize>| {
        format!(
            "<o:root {namespaces}>{}</o:root>",
            shape.document(dice, 4).concat()
        )
    };
    dice.iter().map(document).collect()
}

#[test]
fn xsd_elements() {
    let (set, uses) = (bundled("xsd"), Uses::default());
    let [schema_path, path] = ["s.xsd", "d.xml"].map(Path::new);
    for_all(
        patterns(100),
        (Shape::of(ELEMENTS), dice()),
        |(shape, dice)| {
            let text = element_schema(&shape);
            let (mut set, mut options) = (set.clone(), SchemaOptions::default());
            options.read.overlay(schema_path, &text);
            let schema = standard_of(schema_path, &options.read.files)
                .unwrap()
                .read_schema(&mut set, schema_path, &options)
                .unwrap();
            let bare = without_shortcuts(&set);
            let mut provers = [&set, &bare].map(|it| unhinted(it, schema.facts()));
            for document in element_documents(&shape, &dice) {
                options.read.overlay(path, &document);
                let goals = provers
                    .each_mut()
                    .map(|it| schema.read(path, it.store_mut(), &options).unwrap().goal);
                uses.hold_shortcuts(
                    &mut provers,
                    goals.each_ref(),
                    &format!("{text}\n{document}"),
                );
            }
        },
    );
    uses.assert_telling(&["like-elements", "plain-elements", "no-references"]);
}
