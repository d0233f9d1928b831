//! One schema for many documents.

use gentzen::{Check, Input, Limits, Outcome, Schema, Verdict, View};

use crate::{only, places};

const LIST: &str = "element list { element item { xsd:int }* }";

/// A list of `count` items, of which the last is no number if `count` is odd.
fn list(count: usize) -> Input {
    let last = if count % 2 == 1 { "odd" } else { "0" };
    let items = "<item>1</item>\n".repeat(count - 1);
    Input::memory(
        format!("{count}.xml"),
        format!("<list>\n{items}<item>{last}</item></list>"),
    )
}

#[test]
fn threads_share_a_schema_and_each_document_gets_its_own_errors() {
    let schema = &Schema::load_with("s.rnc", &only(&[("s.rnc", LIST)])).unwrap();
    std::thread::scope(|threads| {
        for first in 1..=4 {
            threads.spawn(move || {
                for count in (first..40).step_by(3) {
                    let outcome = schema.validate(list(count));
                    let error = (count % 2 == 1).then(|| format!("{count}.xml:{}:7", count + 1));
                    assert_eq!(outcome.derivation().is_some(), error.is_none());
                    assert_eq!(places(&outcome), Vec::from_iter(error));
                }
            });
        }
    });
}

#[test]
fn reports_come_in_order_even_from_within_a_pool_of_one_thread() {
    let schema = Schema::load_with("s.rnc", &only(&[("s.rnc", LIST)])).unwrap();
    let verdicts = || {
        let mut verdicts = Vec::new();
        let documents = [list(2000), list(1), list(2)];
        schema.report_on(&documents, &View::new(), |it| verdicts.push(it.verdict()));
        verdicts
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let expected = [Verdict::Valid, Verdict::Invalid, Verdict::Valid];
    assert_eq!(verdicts(), expected);
    assert_eq!(pool.install(verdicts), expected);
}

#[test]
fn errors_are_data() {
    let schema = Schema::load_with("s.rnc", &only(&[("s.rnc", LIST)])).unwrap();
    let text = "<list>\n<itme/>\n<item>x</item></list>";
    let document = || Input::memory("d.xml", text);
    let outcome = schema.validate(document());
    assert_eq!(places(&outcome), ["d.xml:2:1", "d.xml:3:7"]);
    let error = &outcome.errors()[0];
    assert_eq!(&text[error.span().unwrap()], "<itme/>");
    assert_eq!(error.help(), Some("is \"item\" meant?"));
    assert_eq!(
        (error.rule(), error.section()),
        (Some("element"), Some("6.2.7"))
    );
    assert!(!outcome.has_more_errors());

    let first = schema.validate_with(document(), &View::new().max_errors(1));
    assert_eq!((first.errors().len(), first.has_more_errors()), (1, true));
    let terse = schema.validate_with(document(), &View::new().verdict_only(true));
    assert_eq!(
        (terse.verdict(), terse.errors().len()),
        (Verdict::Invalid, 0)
    );
}

#[test]
fn an_incorrect_schema_is_refused_with_the_derivation_of_that() {
    let nested = "element a { attribute b { attribute c { text } } }";
    let error = Schema::load_with("s.rnc", &only(&[("s.rnc", nested)])).unwrap_err();
    assert!(error.message().contains("section 7.1.1"), "{error}");
    let outcome = Outcome::from(error);
    assert_eq!(outcome.verdict(), Verdict::Incorrect);
    assert_eq!(
        outcome.derivation().unwrap().conclusion(),
        "incorrectSchema()"
    );
}

#[test]
fn a_limit_is_undecided_and_holds_for_its_own_schema_alone() {
    let load = |change: fn(&mut Limits)| {
        let mut limits = Limits::default();
        change(&mut limits);
        Schema::load_with("s.rnc", &only(&[("s.rnc", LIST)]).limits(limits)).unwrap()
    };
    let free = load(|_| {});
    for bounded in [
        load(|limits| limits.nesting = 1),
        load(|limits| limits.file_size = 100),
        load(|limits| limits.search = Some(5000)),
    ] {
        let document = || {
            Input::memory(
                "d.xml",
                format!(
                    "<list>{}</list>",
                    String::from_iter((0..5000).map(|n| format!("<item>{n}</item>")))
                ),
            )
        };
        let outcome = bounded.validate(document());
        assert_eq!(outcome.verdict(), Verdict::Undecided);
        assert!(outcome.errors()[0].is_undecided());
        assert_eq!(free.validate(document()).verdict(), Verdict::Valid);
    }
}

#[test]
fn each_schema_keeps_its_own_limit_on_patterns() {
    let load = |megabytes| {
        let mut limits = Limits::default();
        limits.pattern_size = megabytes;
        let options = only(&[("s.rnc", "element a { xsd:string { pattern = '(a|b){9}' } }")]);
        Schema::load_with("s.rnc", &options.limits(limits)).unwrap()
    };
    let schemas = [load(0), load(1), load(0)];
    let verdicts = schemas.map(|it| {
        it.validate(Input::memory("d.xml", "<a>ababababa</a>"))
            .verdict()
    });
    assert_eq!(
        verdicts,
        [Verdict::Undecided, Verdict::Valid, Verdict::Undecided]
    );
}

#[test]
fn a_brief_derivation_or_refutation_can_be_saved_and_confirmed() {
    let options = only(&[("s.rnc", LIST)]);
    let schema = Schema::load_with("s.rnc", &options.clone().brief(true)).unwrap();
    let [valid, invalid] = [1000, 1001].map(|count| schema.validate(list(count)));
    assert_eq!(valid.lemmas(), ["shapes"]);
    let saved = [
        valid.derivation().unwrap().to_saved(),
        invalid.refutation().unwrap().to_saved(),
    ];
    for (saved, count) in saved.into_iter().zip([1000, 1001]) {
        let check = Check::new(Input::memory("saved.json", saved)).schema("s.rnc");
        let outcome = check.document(list(count)).run(&options);
        assert_eq!(outcome.verdict(), Verdict::Checked, "{outcome:?}");
    }
}
