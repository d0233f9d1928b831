//! MSL's `<:res` agrees with the enumeration of short documents, and its counterexamples are shortest.

use std::cell::Cell;
use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;

use super::{bundled, for_all, goal, source};
use crate::language::RuleSet;
use crate::language::notation::Style;
use crate::search::explain::{Request, why_not};
use crate::search::prover::{Prover, Settings};

/// The size up to which documents are enumerated.
const SHORT: usize = 4;

/// A head, a member of it, and an element in a namespace.
const COMPONENTS: [(&str, &str); 3] =
    [("h", "xsi:UrElement"), ("m", "h"), ("n:o", "xsi:UrElement")];

/// Each with its instances. A letter is an empty element.
const LEAVES: &[(&str, &[&str])] = &[
    ("a[ε]", &["a"]),
    ("a[ε]", &["a"]),
    ("b[ε]", &["b"]),
    ("ε", &[""]),
    ("∅", &[]),
    ("h", &["h", "m"]),
    ("m", &["m"]),
    ("n:*", &["o"]),
    ("*:*", &["h", "m", "o"]),
    ("(*:* ! n:*)", &["h", "m"]),
];

/// A document is its items, in each of which a letter stands for one element.
type Documents = BTreeSet<Vec<String>>;

#[derive(Clone, Debug)]
struct Group {
    text: String,
    instances: Documents,
}

fn size(document: &[String]) -> usize {
    let letters = document.iter().flat_map(|item| item.chars());
    letters.filter(char::is_ascii_alphabetic).count()
}

fn shuffles(left: &[String], right: &[String]) -> Vec<Vec<String>> {
    if left.is_empty() || right.is_empty() {
        return vec![[left, right].concat()];
    }
    let starting = |first: &[String], other| {
        let rests = shuffles(&first[1..], other).into_iter();
        Vec::from_iter(rests.map(|rest| [&first[..1], &rest].concat()))
    };
    [starting(left, right), starting(right, left)].concat()
}

fn join(left: &Documents, right: &Documents, operator: char) -> Documents {
    let pairs = left.iter().flat_map(|l| right.iter().map(move |r| (l, r)));
    let pairs = pairs.filter(|(l, r)| size(l) + size(r) <= SHORT);
    match operator {
        '|' => left | right,
        ',' => pairs.map(|(l, r)| [&l[..], r].concat()).collect(),
        _ => pairs.flat_map(|(l, r)| shuffles(l, r)).collect(),
    }
}

impl Group {
    fn leaf((text, letters): (&str, &[&str])) -> Group {
        let document = |letter: &&str| Vec::from_iter(letter.chars().map(String::from));
        Group {
            text: text.to_owned(),
            instances: letters.iter().map(document).collect(),
        }
    }

    fn pair(left: &Group, operator: char, right: &Group) -> Group {
        Group {
            text: format!("({} {operator} {})", left.text, right.text),
            instances: join(&left.instances, &right.instances, operator),
        }
    }

    fn repeated(&self, (least, most): (usize, Option<usize>)) -> Group {
        let rounds = std::iter::successors(Some(Documents::from([Vec::new()])), |before| {
            Some(join(before, &self.instances, ','))
        });
        let rounds = rounds.take(most.unwrap_or(least + SHORT) + 1).skip(least);
        let most = most.map_or("∞".to_owned(), |most| most.to_string());
        Group {
            text: format!("{}{{{least},{most}}}", self.text),
            instances: rounds.flatten().collect(),
        }
    }

    fn wrapped(&self) -> Group {
        let contents = self.instances.iter().filter(|inner| size(inner) < SHORT);
        Group {
            text: format!("c[{}]", self.text),
            instances: contents
                .map(|inner| vec![format!("c[{}]", inner.concat())])
                .collect(),
        }
    }
}

fn groups() -> impl Strategy<Value = Group> {
    const COUNTERS: &[(usize, Option<usize>)] = &[
        (0, None),
        (1, None),
        (0, Some(1)),
        (0, Some(2)),
        (2, Some(3)),
        (2, Some(1)),
    ];
    select(LEAVES).prop_map(Group::leaf).prop_recursive(3, 6, 2, |inner| {
        prop_oneof![
            5 => (inner.clone(), select(&['|', '|', ',', '&'][..]), inner.clone())
                .prop_map(|(left, operator, right)| Group::pair(&left, operator, &right)),
            3 => (inner.clone(), select(COUNTERS)).prop_map(|(group, counter)| group.repeated(counter)),
            1 => inner.prop_map(|group| group.wrapped()),
        ]
    })
}

/// The counterexample that the report gives, if `text` is not derivable.
fn refute(set: &RuleSet, facts: &str, text: &str) -> Option<String> {
    let mut set = set.clone();
    let (facts, goal) = (
        set.read_facts(&source(facts)).unwrap(),
        goal(&mut set, text),
    );
    let mut prover = Prover::new(&set, &facts, Settings::default());
    if prover.prove(&goal).unwrap().is_some() {
        return None;
    }
    let request = Request {
        explainers: &[],
        places: None,
        style: Style::FULL,
        most_errors: 1,
        wants_tree: false,
        everything: false,
    };
    let complaint = why_not(&mut prover, &goal, &request).complaints.remove(0);
    let document = complaint
        .error
        .message
        .strip_prefix("a shortest counterexample is ");
    Some(document.unwrap_or_default().to_owned())
}

#[test]
fn restriction_is_inclusion() {
    let component = |(name, base)| {
        format!(
            "component(sort = element, name = {name}, base = {base}, derivation = restriction, \
             refinement = {{}}, abstract = false, content = {name}[ε])\n"
        )
    };
    let (set, facts) = (bundled("msl"), COMPONENTS.map(component).concat());
    let [included, refuted] = [Cell::new(0), Cell::new(0)];
    for_all(
        50,
        [groups(), groups(), groups()],
        |[first, second, third]| {
            // Groups that share a part are near enough for inclusion to go either way.
            let wide = Group::pair(&first, '|', &second).repeated((1, Some(2)));
            let pairs = [
                (Group::pair(&first, ',', &second), wide.clone()),
                (Group::pair(&first, '&', &second), wide.clone()),
                (Group::pair(&third, '|', &first), wide),
                (first, second),
            ];
            for (narrow, wide) in pairs {
                let text = format!("{} <:res {}", narrow.text, wide.text);
                let outside = narrow.instances.difference(&wide.instances);
                let least = outside.map(|document| size(document)).min();
                let Some(document) = refute(&set, &facts, &text) else {
                    assert_eq!(least, None, "{text}");
                    included.update(|count| count + 1);
                    continue;
                };
                let found = document.matches('[').count();
                assert_eq!(
                    least,
                    Some(found).filter(|&it| it <= SHORT),
                    "{text}: {document}"
                );
                let both = format!(
                    "{document} ∈ {} and not({document} ∈ {})",
                    narrow.text, wide.text
                );
                assert_eq!(refute(&set, &facts, &both), None, "{text}: {document}");
                refuted.update(|count| count + 1);
            }
        },
    );
    assert!(
        included.get() > 40 && refuted.get() > 40,
        "{included:?} {refuted:?}"
    );
}
