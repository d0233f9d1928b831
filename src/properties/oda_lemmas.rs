//! The lemmas of `foda` are true: parts that meet the definitions are within the bounds that the lemmas
//! put on the parts of their union. The parts are drawn at random, and may overlap.
//!
//! `LEMMA_CASES=100000 cargo test --release --lib oda_lemmas` tries each lemma on that many cases.

use std::cell::{Cell, RefCell};
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::Index;

use super::lemmas::{DOCUMENTS, patterns};
use super::{bundled, for_all, source};
use crate::language::{JudgementId, Pattern, RuleSet};
use crate::logic::term::Term;
use crate::search::prover::{Prover, Settings};
use crate::standards::oda::builtins::entity::COLLECTION;
use crate::standards::oda::imcl::Document;

/// Each part of a body: its name, its test, the identifier that its basic member lists, and its members.
const PARTS: [(&str, &str, &str, &[&str]); 6] = [
    (
        "glay",
        "IsGenericLayoutDescription",
        "0 → 4 → 0",
        &["blockclass"],
    ),
    (
        "slay",
        "IsSpecificLayoutDescription",
        "1 → 0 → 0",
        &["book", "sheet"],
    ),
    (
        "glog",
        "IsGenericLogicalDescription",
        "2 → 0 → 0",
        &["paraclass"],
    ),
    (
        "slog",
        "IsSpecificLogicalDescription",
        "3 → 0 → 0",
        &["root", "para"],
    ),
    ("laystys", "IsLayoutStyleSet", "", &["laystyle"]),
    ("prestys", "IsPresentationStyleSet", "", &["presstyle"]),
];

/// The rule of each definition that is loosened in one edition, and the premise that goes. Then constituents
/// can be of several kinds.
const LOOSENINGS: [(&str, usize); 3] = [("2.42", 0), ("2.50", 0), ("2.8", 3)];

/// The constituents that parts are drawn from.
struct Pool {
    /// For each part its members, as they are when they list a portion and when they don't.
    members: Vec<[Vec<Term>; 2]>,
    /// With their texts. Some share an identifier, and some have two.
    portions: Vec<(String, Term)>,
}

impl Pool {
    fn read(set: &mut RuleSet) -> Pool {
        const LIST: &str = "'content portions': [→ 0 →];";
        let mut term = |text: &str| {
            Document::read(&mut set.store, &source(text), &Default::default())
                .unwrap()
                .entity()
        };
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("specs/oda/constituents");
        let text = |name: &str, lists: bool| {
            let text = std::fs::read_to_string(folder.join(name).with_extension("imcl")).unwrap();
            match lists && ["blockclass", "sheet", "paraclass", "para"].contains(&name) {
                true => text.replace(LIST, "").replacen('[', &format!("[{LIST}"), 1),
                false => text.replace(LIST, ""),
            }
        };
        let members = PARTS.map(|part| {
            [true, false]
                .map(|lists| Vec::from_iter(part.3.iter().map(|name| term(&text(name, lists)))))
        });
        let identifiers = |name: &str, parts: &[usize]| {
            let given = parts
                .iter()
                .map(|&at| format!("'content identifier {name}': [→ {} →];", PARTS[at].2));
            Vec::from_iter(given.chain([String::new()]))
        };
        let mut portions = Vec::new();
        for layout in identifiers("layout", &[0, 1]) {
            for logical in identifiers("logical", &[2, 3]) {
                for comment in ["one", "two"] {
                    let text = format!(
                        "[{layout} {logical} 'type of coding': 'text'; 'application comments': '{comment}']"
                    );
                    portions.push((text.clone(), term(&text)));
                }
            }
        }
        Pool {
            members: members.into(),
            portions,
        }
    }

    /// Members for the part at `at`, which mostly make what its name says.
    fn draw(&self, at: usize, (kind, [one, other, stray]): &Draw) -> Vec<Term> {
        let fitting = Vec::from_iter(self.portions.iter().filter(|it| it.0.contains(PARTS[at].2)));
        let (listing, bare) = (&self.members[at][0], &self.members[at][1]);
        let (members, more) = match kind {
            0 => return Vec::new(),
            1 => (bare, vec![]),
            2 => (listing, vec![stray.get(&self.portions).1]),
            3 => (bare, stray.get(&self.members)[1].clone()),
            4 | 5 => (listing, vec![one.get(&fitting).1, other.get(&fitting).1]),
            _ => (listing, vec![one.get(&fitting).1]),
        };
        [&members[..], &more].concat()
    }
}

type Draw = (u8, [Index; 3]);

/// What a lemma implies in one rule, as a judgement on the variables of that rule which it names.
struct Implication {
    judgement: JudgementId,
    names: Vec<String>,
}

fn implications(set: &mut RuleSet, lemma: &str) -> Vec<Implication> {
    assert!(set.lemmas.iter().all(|it| it.is_in_force()));
    let group = set
        .hints
        .iter()
        .find(|it| it.lemma.is_some() && it.name == lemma)
        .unwrap();
    let mut implications = Vec::new();
    for mut rule in group.hints.clone().into_iter().map(|hint| hint.body) {
        let mut named = std::collections::BTreeSet::new();
        for premise in &rule.premises {
            premise.each_variable(&mut |var| {
                named.extend(rule.variables[var].is_shown().then_some(var))
            });
        }
        let sorts = Vec::from_iter(named.iter().map(|&var| rule.variables[var].sort));
        let judgement = set.add_auxiliary("implied".to_owned(), "implied", &sorts, true);
        set.signature.judgements[judgement.0 as usize].modes =
            vec![crate::language::Mode::all(sorts.len())];
        let names = named
            .iter()
            .map(|&var| rule.variables[var].name.clone())
            .collect();
        rule.variables
            .iter_mut()
            .enumerate()
            .for_each(|(var, it)| it.local |= !named.contains(&var));
        (rule.conclusion.judgement, rule.conclusion.arguments) =
            (judgement, named.into_iter().map(Pattern::Var).collect());
        set.put(rule);
        implications.push(Implication { judgement, names });
    }
    implications
}

/// A search by the definitions alone.
struct Judge<'a>(Prover<'a>);

impl Judge<'_> {
    fn collection(&mut self, members: &[Term]) -> Term {
        let set = self.0.store_mut().union(members);
        self.0.store_mut().construct(COLLECTION, &[set])
    }

    fn holds(&mut self, judgement: JudgementId, arguments: &[Term]) -> bool {
        self.0.renew_limits();
        let arguments = Vec::from_iter(arguments.iter().copied().map(Some));
        self.0
            .engine()
            .find(judgement, &arguments)
            .unwrap()
            .is_some()
    }

    fn is(&mut self, predicate: &str, term: Term) -> bool {
        let judgement = self
            .0
            .set
            .signature
            .find_judgement(&format!("{predicate}(ent)"));
        self.holds(judgement.unwrap(), &[term])
    }

    /// Whether the implication holds of these parts, where any other name is their union.
    fn allows(&mut self, implication: &Implication, parts: &[(&str, Vec<Term>)]) -> bool {
        let whole = Vec::from_iter(parts.iter().flat_map(|it| it.1.clone()));
        let members = |name: &String| {
            parts
                .iter()
                .find(|it| it.0 == name)
                .map_or(&whole, |it| &it.1)
        };
        let values = Vec::from_iter(
            implication
                .names
                .iter()
                .map(|name| self.collection(members(name))),
        );
        self.holds(implication.judgement, &values)
    }
}

/// Holds each implication of `lemma` against the parts that `parts` makes for it, by several editions.
/// It must also rule out most of the same parts with their names exchanged.
fn hold(
    lemma: &str,
    parts: impl Fn(&mut Judge, &Pool, &Implication, &[Draw; 6]) -> Vec<(&'static str, Vec<Term>)>,
) {
    let cases = std::env::var("LEMMA_CASES").map_or(200, |it| it.parse::<u32>().unwrap());
    let (cases, ruled_out) = (cases.div_ceil(LOOSENINGS.len() as u32 + 1), Cell::new(0));
    for loosening in [None].into_iter().chain(LOOSENINGS.map(Some)) {
        let mut set = bundled("foda");
        if let Some((name, premise)) = loosening {
            set.amend(
                set.without_premise(set.rules_called(name)[0], premise)
                    .unwrap(),
            );
        }
        let (pool, implications) = (Pool::read(&mut set), implications(&mut set, lemma));
        let judge = RefCell::new(Judge(Prover::new(
            &set,
            &[],
            Settings {
                no_hints: true,
                ..Settings::default()
            },
        )));
        let draws = prop::array::uniform6((0..9u8, any::<[Index; 3]>()));
        for_all(cases, (any::<Index>(), draws), |(which, draws)| {
            let (judge, implication) = (&mut *judge.borrow_mut(), which.get(&implications));
            let mut parts = parts(judge, &pool, implication, &draws);
            assert!(
                judge.allows(implication, &parts),
                "{:?} {loosening:?}",
                implication.names
            );
            (parts[0].0, parts[1].0) = (parts[1].0, parts[0].0);
            ruled_out.update(|count| count + u32::from(!judge.allows(implication, &parts)));
        });
    }
    assert!(
        ruled_out.get() > 2 * cases,
        "only {} are ruled out",
        ruled_out.get()
    );
}

#[test]
fn parts() {
    hold("parts", |judge, pool, implication, draws| {
        let named = PARTS
            .iter()
            .enumerate()
            .filter(|it| implication.names.iter().any(|name| name == it.1.0));
        let part = |(at, &(name, test, ..)): (usize, &(&'static str, &str, &str, &[&str]))| {
            let members = pool.draw(at, &draws[at]);
            let whole = judge.collection(&members);
            (
                name,
                if judge.is(test, whole) {
                    members
                } else {
                    Vec::new()
                },
            )
        };
        named.map(part).collect()
    });
}

#[test]
fn kinds() {
    hold("kinds", |judge, pool, implication, draws| {
        let own = match implication.names.iter().any(|name| name == "os") {
            true => ("os", "IsObjectDescription"),
            false => ("ocs", "IsObjectClassDescription"),
        };
        let part = |((name, test), first): ((&'static str, &str), usize)| {
            let drawn = (0..4).flat_map(|at| pool.draw(at, &draws[first + at]));
            (
                name,
                drawn.filter(|&member| judge.is(test, member)).collect(),
            )
        };
        [(own, 0), (("conts", "IsContentPortionDescription"), 2)]
            .map(part)
            .into()
    });
}

/// Objects may be missing, share an identifier or lack a class, and the list may repeat a number.
#[test]
fn subordinates_have_the_classes_that_the_definition_gives() {
    let (mut set, used) = (bundled("foda"), Cell::new(0));
    set.hints.clear();
    let object = (0..3u8, prop::option::weighted(0.9, 0..3u8));
    let cases = (
        prop::collection::vec(object, 0..2),
        prop::collection::vec(0..3u8, 0..5),
        0..4u8,
    );
    let text = |(others, listed, lacking): (Vec<_>, Vec<u8>, u8)| {
        let usual = (0..3)
            .filter(|&it| it != lacking || listed.len() > 2)
            .map(|it| (it, Some(it)));
        let objects = usual.chain(others).map(|(number, class)| {
            let class = class.map(|it| format!("; 'object class': [→ 2 → {it} →]"));
            format!(
                "['object identifier': [→ 3 → {number} →]{}]",
                class.unwrap_or_default()
            )
        });
        let list = format!(
            "[→{}]",
            String::from_iter(listed.iter().map(|it| format!(" {it} →")))
        );
        let holder = format!("['object identifier': [→ 3 →]; 'subordinates': {list}]");
        let objects = Vec::from_iter(objects).join("; ");
        format!("SEQCLASSIDIMSUB([{objects}], {holder}, {list}) = x")
    };
    let texts = prop::collection::vec(cases.prop_map(text), DOCUMENTS as usize);
    for_all(patterns(30), texts, |texts| {
        let mut set = set.clone();
        let goals = Vec::from_iter(texts.iter().map(|text| super::goal(&mut set, text)));
        let mut prover = Prover::new(&set, &[], Settings::default());
        for (goal, text) in goals.iter().zip(&texts) {
            let answers = prover.engine().find_all(goal.judgement, &goal.arguments);
            assert_eq!(answers.unwrap().len(), 1, "{text}");
            let theorem = prover.prove(goal).unwrap().unwrap();
            used.update(|it| it + set.lemmas_in(theorem.derivation()).len());
        }
    });
    println!("derivations by the lemma: {}", used.get());
    assert!(used.get() > 10, "too few cases");
}
