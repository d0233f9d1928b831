//! Work grows in step with an ODA document that has ever more subordinates under one object, whatever
//! its generator and whichever fault it has at its end.

use super::growth::assert_in_step;
use super::oda_lemmas::catenation;
use crate::base::work;
use crate::{Input, Options, Schema, Verdict};

const ANY: &str = "[→ 'choice' → [→ [→ [→ 2 → 0 →] →] → [→ [→ 2 → 1 →] →] →] →]";
const LAST: &str = "[→ [→ 2 → 2 →] →]";

/// Each yields classes 0 and 1 in any order, from 0 on, and then class 2.
fn generators() -> [String; 3] {
    let group = |kind: &str, terms: [&str; 2]| catenation([kind, &catenation(terms)]);
    let many = catenation(["'optrep'", ANY]);
    let run = ["[→ [→ 2 → 0 →] →]", "[→ 'optrep' → [→ 2 → 1 →] →]"];
    let runs = catenation(["'reqrep'", &group("'sequence'", run)]);
    [
        group("'sequence'", [&many, LAST]),
        group("'sequence'", [&runs, LAST]),
        group("'aggregate'", [LAST, &many]),
    ]
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    WrongClass,
    NoClass,
    Missing,
    Twice,
}

fn document(generator: &str, count: u32, fault: Fault) -> String {
    let common = "'object type': 'placeholder for any attribute value'; 'protection': 'protected';
        'application comments': 'none'; 'bindings': 'placeholder for any attribute value';
        'user-readable comments': \"a\"; 'user-visible name': \"b\"";
    let leaf = |at: u32, class: Option<u32>| {
        let rest = match class {
            Some(class) => format!("{common}; 'object class': [→ 2 → {class} →]"),
            None => common.replacen(
                "placeholder for any attribute value",
                "basic logical object",
                1,
            ),
        };
        format!(
            "['object identifier': [→ 3 → {at} →]; {rest}; 'content portions': [→ 0 →];
              'content architecture class': 'processable'];
             ['content identifier logical': [→ 3 → {at} → 0 →]; 'type of coding': 'text'; 'application comments': 'none']"
        )
    };
    let mut all = vec![format!(
        "['document architecture class': 'processable'; 'specific logical structure': 'present';
          'generic logical structure': 'complete generator set'];
         ['object class identifier': [→ 2 →]; 'object type': 'document logical root'; 'generator for subordinates': {generator}];
         ['object identifier': [→ 3 →]; 'object class': [→ 2 →]; {common}; 'subordinates': {}]",
        catenation(0..=count)
    )];
    all.extend((0..3).map(|class| {
        format!(
            "['object class identifier': [→ 2 → {class} →]; 'object type': 'basic logical object']"
        )
    }));
    // No long stretch of these classes comes twice, so the tables share little.
    all.extend((0..count).map(|at| leaf(at, Some((at * at / 7).count_ones() % 2))));
    all.extend(match fault {
        Fault::None => vec![leaf(count, Some(2))],
        Fault::WrongClass => vec![leaf(count, Some(0))],
        Fault::NoClass => vec![leaf(count, None)],
        Fault::Missing => vec![],
        Fault::Twice => vec![leaf(count, Some(2)), leaf(count, Some(1))],
    });
    format!("[{}]", all.join(";\n"))
}

#[test]
fn subordinates() {
    let [sequence, nested, aggregate] = generators();
    let cases = [
        (&sequence, Fault::None, false),
        (&nested, Fault::None, true),
        (&sequence, Fault::WrongClass, true),
        (&nested, Fault::WrongClass, false),
        (&aggregate, Fault::WrongClass, false),
        (&sequence, Fault::NoClass, false),
        (&sequence, Fault::Missing, true),
        (&sequence, Fault::Twice, false),
    ];
    let schemas =
        [false, true].map(|it| Schema::load_with("oda", &Options::new().brief(it)).unwrap());
    for case @ (generator, fault, is_brief) in cases {
        let work = |count| {
            work::of(|| {
                let text = document(generator, count, fault);
                let outcome =
                    schemas[usize::from(is_brief)].validate(Input::memory("d.imcl", text));
                let verdict = if fault == Fault::None {
                    Verdict::Valid
                } else {
                    Verdict::Invalid
                };
                assert_eq!(
                    outcome.verdict(),
                    verdict,
                    "{case:?}\n{:?}",
                    outcome.errors()
                );
                assert_eq!(
                    outcome.refutation().is_some(),
                    fault != Fault::None,
                    "{case:?}"
                );
            })
        };
        // The first report also reads the messages.
        work(1);
        assert_in_step(&case, [60, 120, 240].map(work));
    }
}
