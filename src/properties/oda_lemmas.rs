//! The lemmas of `foda` are true: parts that meet the definitions are within the bounds that the lemmas
//! put on the parts of their union. The parts are drawn at random, and may overlap.
//!
//! `LEMMA_CASES=100000 cargo test --release --lib oda_lemmas` tries each lemma on that many cases.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::lemmas::{DOCUMENTS, patterns};
use super::{bundled, for_all, source};
use crate::language::{JudgementId, Pattern, RuleSet};
use crate::logic::term::{Collection, Term};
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

pub(super) fn catenation(items: impl IntoIterator<Item: std::fmt::Display>) -> String {
    let items = items.into_iter().map(|it| format!(" {it} →"));
    format!("[→{}]", String::from_iter(items))
}

/// Objects may be missing, share an identifier or lack a class. The list may repeat a number, and what is
/// asked about is all of it, a tail, or perhaps neither. The shortcut must always give the definition's one
/// value, and then the bound, which has the same premise, is true too.
#[test]
fn subordinates_have_the_classes_that_the_definition_gives() {
    let (mut set, used) = (bundled("foda"), Cell::new(0));
    set.hints.clear();
    let object = (0..3u8, prop::option::weighted(0.9, 0..3u8));
    let cases = (
        prop::collection::vec(object, 0..2),
        prop::collection::vec(0..3u8, 0..5),
        0..4u8,
        prop::collection::vec(0..3u8, 0..2),
        prop::bool::weighted(0.1),
    );
    let text = |(others, listed, lacking, more, is_after): (Vec<_>, Vec<u8>, u8, Vec<u8>, bool)| {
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
        let all = if is_after {
            [&listed[..], &more]
        } else {
            [&more[..], &listed]
        };
        let (all, list) = (catenation(all.concat()), catenation(&listed));
        let holder = format!("['object identifier': [→ 3 →]; 'subordinates': {all}]");
        let objects = Vec::from_iter(objects).join("; ");
        let text = format!("SEQCLASSIDIMSUB([{objects}], {holder}, {list}) = x");
        (text, listed.len() > 1)
    };
    let texts = prop::collection::vec(cases.prop_map(text), DOCUMENTS as usize);
    for_all(patterns(30), texts, |texts| {
        let mut set = set.clone();
        let goals = Vec::from_iter(texts.iter().map(|it| super::goal(&mut set, &it.0)));
        let mut prover = Prover::new(&set, &[], Settings::default());
        for (goal, (text, is_long)) in goals.iter().zip(&texts) {
            let answers = prover.engine().find_all(goal.judgement, &goal.arguments);
            assert_eq!(answers.unwrap().len(), 1, "{text}");
            let theorem = prover.prove(goal).unwrap().unwrap();
            let lemmas = set.lemmas_in(theorem.derivation());
            assert_eq!(!lemmas.is_empty(), *is_long, "{text}");
            used.update(|it| it + lemmas.len());
        }
    });
    println!("derivations by the lemma: {}", used.get());
    assert!(used.get() > 10, "too few cases");
}

/// Each statement of `yields` asks one helper in place of `IsYieldOf`. They must agree, here on short rows.
#[test]
fn a_generator_leads_through_just_the_rows_that_it_yields() {
    let class = || (0..2u8).prop_map(|it| format!("[→ 2 → {it} →]"));
    let term = |inner: BoxedStrategy<String>| {
        let word = prop::option::of(select(&["'opt'", "'reqrep'", "'optrep'"][..]));
        (word, inner).prop_map(|(word, inner)| catenation(word.into_iter().chain([&*inner])))
    };
    let group = class().prop_recursive(3, 8, 2, move |inner| {
        let word = select(&["'sequence'", "'aggregate'", "'choice'"][..]);
        let terms = prop::collection::vec(term(inner), 1..4).prop_map(catenation);
        (word, terms).prop_map(|(word, terms)| catenation([word, &terms]))
    });
    let row = prop::collection::vec(class(), 0..6).prop_map(catenation);
    let cases = (
        term(group.boxed()),
        prop::collection::vec(row, DOCUMENTS as usize),
    );
    let (set, counts) = (bundled("foda"), Cell::new([0; 2]));
    let named = |word: &str| {
        let mut judgements = set.signature.judgement_ids();
        judgements
            .find(|&id| set.judgement(id).key.contains(word))
            .unwrap()
    };
    let (yields, takes) = (named("(ent) IsYieldOf (ent)"), named(" takes row from "));
    let shared = RefCell::new(Prover::new(&set, &[], Settings::default()));
    for_all(patterns(60), cases, |(generator, rows)| {
        let prover = &mut *shared.borrow_mut();
        let mut read = |text: &String| {
            let read = Document::read(prover.store_mut(), &source(text), &Default::default());
            read.unwrap().entity()
        };
        let (expression, terms) = (read(&generator), Vec::from_iter(rows.iter().map(read)));
        for (whole, text) in terms.into_iter().zip(&rows) {
            let store = prover.store_mut();
            let row = store.as_construct(whole).unwrap().1[0];
            let length = store.members(Collection::Sequence, &row).len() as i64;
            let ends = [0, length].map(|it| store.integer(it));
            prover.renew_limits();
            let mut holds = |judgement, arguments: &[Term]| {
                let arguments = Vec::from_iter(arguments.iter().copied().map(Some));
                !prover
                    .engine()
                    .find_all(judgement, &arguments)
                    .unwrap()
                    .is_empty()
            };
            let is_yield = holds(yields, &[whole, expression]);
            let is_taken = holds(takes, &[expression, row, ends[0], ends[1]]);
            assert_eq!(is_taken, is_yield, "{text} by {generator}");
            counts.update(|[yes, no]| [yes + u32::from(is_yield), no + u32::from(!is_yield)]);
        }
    });
    println!("rows that are yielded, and others: {:?}", counts.get());
    assert!(counts.get().iter().all(|&it| it > 30), "too few cases");
}

/// Objects, identifiers and lists may be of any shape, and the brief lemmas must give what the definitions give.
#[test]
fn brief_shortcuts_agree_with_the_definitions() {
    let odd =
        || select(&["'a'", "-1", "[]", "[→]", "[→ 0 →]", "['a': 0]"][..]).prop_map(str::to_owned);
    let item = || prop_oneof![12 => (0..3u8).prop_map(|it| it.to_string()), 1 => odd()];
    let row = |most| prop::collection::vec(item(), 0..most).prop_map(catenation);
    let list = prop_oneof![
        6 => select(&["[→ 0 →]", "[→ 1 → 0 →]", "[→ 2 → 0 → 1 →]"][..]).prop_map(str::to_owned),
        2 => row(4),
        1 => odd(),
    ];
    let id =
        prop_oneof![3 => item().prop_map(|it| catenation(["3", &it])), 1 => row(4), 1 => odd()];
    let class = prop::option::weighted(0.8, item());
    let object = |(id, class): (String, Option<String>)| {
        let class = class.map(|it| format!("; 'object class': {it}"));
        format!("['object identifier': {id}{}]", class.unwrap_or_default())
    };
    let other = prop_oneof![4 => (id, class).prop_map(object), 1 => odd()];
    let cases = (prop::collection::vec(other, 0..3), list, 0..9u8, row(4));
    let texts = move |(mut objects, list, lacking, row): (Vec<String>, String, u8, String)| {
        let usual = (0..3).filter(|&it| it != lacking);
        objects.extend(usual.map(|it| object((catenation([3, it]), Some(catenation([2, it]))))));
        let objects = match lacking {
            3 => catenation(objects),
            _ => format!("[{}]", objects.join("; ")),
        };
        let holder = format!("['object identifier': [→ 3 →]; 'subordinates': {list}]");
        [
            format!("HEAD({row}) = x"),
            format!("IsSeqOfNnInt({row})"),
            format!("IMSUB({holder}, {objects}) = x"),
            format!("SEQCLASSIDIMSUB({objects}, {holder}, {list}) = x"),
        ]
    };
    let (set, used) = (bundled("foda"), RefCell::new(BTreeMap::new()));
    let batches = prop::collection::vec(cases.prop_map(texts), DOCUMENTS as usize);
    for_all(patterns(15), batches, |batch| {
        let (mut set, texts) = (set.clone(), batch.concat());
        let goals = Vec::from_iter(texts.iter().map(|text| super::goal(&mut set, text)));
        let mut prover = Prover::new(&set, &[], Settings::default());
        let found = |prover: &mut Prover, goal: &crate::language::Goal| {
            let found = prover.engine().find_all(goal.judgement, &goal.arguments);
            Vec::from_iter(found.unwrap().into_iter().map(|it| it.arguments))
        };
        let expected = Vec::from_iter(goals.iter().map(|goal| found(&mut prover, goal)));
        let mut brief = prover.under(&set);
        brief.engine().be_brief();
        for ((goal, text), expected) in goals.iter().zip(&texts).zip(expected) {
            assert_eq!(found(&mut brief, goal), expected, "{text}");
            let theorem = brief.prove(goal).unwrap();
            let named = theorem
                .iter()
                .flat_map(|it| it.derivation().clauses_named());
            for id in named.filter(|&id| set.brief_shortcuts().any(|it| it == id)) {
                *used
                    .borrow_mut()
                    .entry(set.rule(id).name.clone())
                    .or_insert(0) += 1;
            }
        }
    });
    let used = used.into_inner();
    println!("derivations by each brief shortcut: {used:?}");
    assert_eq!(used.values().filter(|&&count| count > 10).count(), 4);
}
