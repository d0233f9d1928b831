//! ODA documents and IMCL goals. The verdicts themselves are in `specs/oda`.

use crate::common::{Folder, Run, gentzen, repository, snapshot};

fn sample(name: &str) -> String {
    std::fs::read_to_string(repository().join("specs/oda").join(name)).unwrap()
}

fn validate(document: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    let folder = Folder::with(&[]);
    folder.write("d.imcl", document);
    folder.run(&[&["validate", "oda", "d.imcl"], flags].concat())
}

#[track_caller]
fn edited(name: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(sample(name), |text, (old, new)| {
        assert!(text.contains(old), "{name} lacks {old}");
        text.replacen(old, new, 1)
    })
}

#[test]
fn the_derivation_of_each_class_of_document() {
    for class in [
        "generic",
        "processable",
        "formatted-processable",
        "formatted",
    ] {
        let binding = format!("doc=specs/oda/{class}.imcl");
        let goal = ["prove", "foda", "IsInterchangeSet(doc)", "--let", &binding];
        let run = gentzen(&[&goal[..], &["--depth", "5"]].concat());
        snapshot(&format!("oda_{class}"), &run.exits(0).out);
    }
}

#[test]
fn a_whole_derivation() {
    let run = gentzen(&["prove", "foda", "IsLayoutStyleId([→ 4 → 0 →])"]).exits(0);
    snapshot("oda_style_identifier", &run.out);
}

#[test]
fn every_definition_has_a_true_case_and_a_false_one() {
    let files = std::fs::read_dir(repository().join("specs/oda/definitions")).unwrap();
    let read = |path| std::fs::read_to_string(path).unwrap();
    let cases: String = files.map(|entry| read(entry.unwrap().path())).collect();
    let always_true = ["2.17", "2.18", "2.19", "2.57", "2.58", "2.59"];
    let common = (1..=25).map(|n| format!("1.{n}"));
    for number in common.chain((1..=165).map(|n| format!("2.{n}"))) {
        let has = |verdict: &str| {
            let mut own =
                (cases.split("\ncase ")).filter(|it| it.contains(&format!("tags {number}\n")));
            own.any(|case| case.contains(&format!("expect {verdict}\n")))
        };
        assert!(has("derivable"), "{number}");
        assert_ne!(
            has("not derivable"),
            always_true.contains(&&*number),
            "{number}"
        );
    }
}

#[test]
fn a_printed_formula_that_cannot_be_decided_is_no_verdict() {
    let document = sample("errata/e3-no-resource-document.imcl");
    let run = validate(&document, &["--without", "E3"]);
    run.exits(3).says("nothing bounds `prof`");
    let flags = ["--without", "E2", "--max-search", "200000"];
    let run = validate(sample("formatted-processable.imcl"), &flags);
    run.exits(0);
}

#[test]
fn reports() {
    let broken = [
        "unknown-protection",
        "missing-class",
        "missing-subordinate",
        "unlisted-portion",
        "step-without-title",
    ];
    let report = |name| validate(sample(&format!("broken/{name}.imcl")), &[]).exits(1);
    snapshot(
        "oda_reports",
        &broken.map(|it| report(it).both()).join("\n"),
    );
}

#[test]
fn independent_errors_are_all_reported() {
    let edits = [
        ("'colour': 'white'", "'colour': 'red'"),
        ("'imaging order'", "'imaging ordre'"),
        ("'vertical position': 60", "'vertical position': -60"),
        ("[→ 1 → 1 → 0 →]", "[→ 1 → 1 → 5 →]"),
    ];
    let document = edited("formatted.imcl", &edits);
    snapshot(
        "oda_independent_errors",
        &validate(&document, &[]).exits(1).both(),
    );
    let json = validate(&document, &["--format", "json", "--max-errors", "2"]).exits(1);
    assert!(json.out.contains("2.104 IsColourValue") && json.out.contains("\"more_errors\""));
}

#[test]
fn one_mistake_with_many_consequences_is_told_briefly() {
    let step = sample("constituents/para.imcl").replace("'content portions': [→ 0 →];", "");
    let steps = (0..60).map(|n| step.replace("[→ 3 → 0 →]", &format!("[→ 3 → {n} →]")));
    let numbers: String = (0..60).map(|n| format!("{n} → ")).collect();
    let root = sample("constituents/root.imcl").replace("[→ 0 →]", &format!("[→ {numbers}]"));
    let (profile, steps) = (
        sample("constituents/profile.imcl"),
        Vec::from_iter(steps).join(";"),
    );
    validate(format!("[{profile}; {root}; {steps}]"), &[]).exits(0);
    let run = validate(format!("[{profile}; {steps}]"), &[]).exits(1);
    let run = run.says("likewise for object [→ 3 → 1 →] and others");
    assert!(run.both().lines().count() <= 25, "{}", run.both());
}

#[test]
fn definitions_of_ones_own_are_explained_without_messages_and_with() {
    let definitions = r#"
        definition 1 "A price is a whole number." ∀v (IsPrice(v) iff IsNat(v))
        definition 2 "Each item has a price, and tax below it."
        ∀m (IsMenu(m) iff IsCol(m) and ∀i ∈ m (IsPrice(C ^i.'price') and C ^i.'tax' < C ^i.'price'))"#;
    let messages = r#"
        name i if { True } "the {C ^i.'dish'}"
        in 2 where { C ^i.'tax' < C ^i.'price' } says "{C ^i.'tax'} is too much""#;
    let folder = Folder::with(&[("menu.imcl", definitions)]);
    let menu = "[['dish': 'soup'; 'price': 0.5; 'tax': 0]; ['dish': 'pie'; 'price': 4; 'tax': 5]]";
    let errors = || {
        let goal = format!("IsMenu({menu})");
        folder.run(&["prove", "menu.imcl", &goal]).exits(1).both()
    };
    let bare = errors();
    folder.write("menu.imcl.messages", messages);
    snapshot("oda_own_definitions", &format!("{bare}\n{}", errors()));
    folder.edit("menu.imcl.messages", "{C ^i.'tax'}", "{C ^j.'tax'}");
    let run = folder.run(&["rules", "menu.imcl"]).exits(2);
    run.says("menu.imcl.messages:3:").says("found `j`");
}

#[test]
fn malformed_documents() {
    let documents = [
        "",
        "[['a': 1; 'b' 2]]",
        "[[→ 1 → 2]]",
        "[['a': 'b]]",
        "[] -. no end",
        "[['a': b]]",
        "[['a': 1];\n ['b': 2];\n]",
        "[['a': HEAD(\"b\")]]",
        "[[➝ 1 ➝]]",
        "[['a'\u{200b}: 1]]",
        "[['a': 1]\u{37e} ['b': 2]]",
    ];
    let errors = documents.map(|text| validate(text, &[]).exits(2).both());
    snapshot("oda_malformed", &errors.join("\n"));
    validate([0xff, 0, 0x80, 7], &[]).exits(2).says("d.imcl:");
}

#[test]
fn a_misspelt_predicate_gets_a_suggestion() {
    let run = gentzen(&["prove", "foda", "IsBlockDescrption(1)"]).exits(2);
    run.says("is `IsBlockDescription` meant?");
}

#[test]
fn a_printed_derivation_checks() {
    let binding = "doc=specs/oda/generic.imcl";
    let goal = ["prove", "foda", "IsInterchangeSet(doc)", "--let", binding];
    let typed = gentzen(&[&goal[..], &["--format", "typed"]].concat());
    let folder = Folder::with(&[("d.txt", &typed.exits(0).out)]);
    folder.run(&["check", "d.txt"]).exits(0);
    folder.edit("d.txt", "LENGTH([→]) = 0", "LENGTH([→]) = 1");
    folder.run(&["check", "d.txt"]).exits(1);
}

#[test]
fn a_document_reads_the_same_however_it_is_saved() {
    let text = sample("broken/unknown-protection.imcl");
    let marked = format!("\u{feff}{text}");
    let wide = |bytes: fn(u16) -> [u8; 2]| Vec::from_iter(marked.encode_utf16().flat_map(bytes));
    let mut quotes = ['‘', '’'].into_iter().cycle();
    let curl = |c| if c == '\'' { quotes.next() } else { Some(c) };
    let forms: [Vec<u8>; 9] = [
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.trim_end().into(),
        text.replace("\n ", "\n\t").into(),
        text.replace(' ', "\u{a0}").into(),
        text.replace('→', "->").into(),
        String::from_iter(text.chars().filter_map(curl)).into(),
    ];
    for form in forms {
        let run = validate(form, &[]).exits(1);
        run.says("d.imcl:19:3: object [→ 3 → 0 →], attribute 'protection': found 'locked'");
    }
}

#[test]
fn deep_documents_get_a_verdict_or_name_the_limit() {
    let with_generator = |levels: usize, core: &str| {
        let (open, close) = ("[→ [→ 'choice' → [→ ", " →] →] →]");
        let generator = open.repeat(levels) + core + &close.repeat(levels);
        edited(
            "formatted-processable.imcl",
            &[("[→ [→ 0 → 0 →] →]", &generator)],
        )
    };
    validate(with_generator(1000, "[→ [→ 0 → 0 →] →]"), &[]).exits(0);
    let run = validate(with_generator(1000, "'stop'"), &[]).exits(1);
    run.says("found 'stop'");
    let nested = |levels| "[".repeat(levels) + &"]".repeat(levels);
    validate(nested(40_000), &["--explain"]).exits(1);
    validate("[".repeat(40_000), &[]).exits(2);
    let run = validate(nested(1_000_000), &[]).exits(3);
    run.says("nested more than 50000 levels");
    let run = validate(nested(20), &["--max-nesting", "10"]).exits(3);
    run.says("nested more than 10 levels");
    let run = gentzen(&["prove", "foda", &format!("IsCol({})", nested(1000))]);
    run.exits(3).says("nested more than 256 levels");
}

#[test]
fn every_line_of_a_derivation_in_full_is_a_goal_that_holds() {
    let goal = "HEAD([→ 1 / 3 → ['it''s': [\"a\"]] →]) = 1 / 3 and COLC(^[1; [2: -3]]↓) = [1; -3] \
        and (<>· = <>) and IsSeqOfDiffNnInt([→ 1 →]) and IsBalanceValue('null')";
    for flags in [&["--full"][..], &["--full", "--ascii"]] {
        let tree = gentzen(&[&["prove", "foda", goal], flags].concat())
            .exits(0)
            .out;
        let claims = tree.lines().map(|line| {
            let claim = line.trim_start_matches([' ', '│', '├', '└', '|', '+', '`', '-']);
            format!("({})", claim.split("   ").next().unwrap())
        });
        let claims = Vec::from_iter(claims);
        assert!(claims.len() > 10 && tree.contains("#2"), "{tree}");
        assert_eq!(tree.is_ascii(), flags.contains(&"--ascii"), "{tree}");
        gentzen(&["prove", "foda", &claims.join(" and ")]).exits(0);
    }
}

#[test]
fn oda_and_foda_both_serve_wherever_one_does() {
    for name in ["oda", "foda"] {
        let cases = format!(
            "case goal\n  rules {name}\n  goal IsNnInt(0)\n  expect derivable\n\
             case document\n  schema {name}\n  document | []\n  expect invalid\n"
        );
        let folder = Folder::with(&[
            ("d.imcl", include_str!("../../specs/oda/generic.imcl")),
            ("own.rules", &format!("import {name}")),
            ("a.cases", &cases),
            ("typed.txt", &format!("rules {name}\n1. IsNnInt(0)  by ?")),
        ]);
        for line in [
            "validate NAME d.imcl --save proof.json",
            "check proof.json NAME d.imcl",
            "check typed.txt --fill",
            "prove NAME IsNnInt(0)",
            "prove own.rules IsNnInt(0)",
            "rules NAME --export copy",
            "test a.cases",
        ] {
            let line = line.replace("NAME", name);
            folder.run(&Vec::from_iter(line.split(' '))).exits(0);
        }
        folder.edit("copy/6-common.imcl", "IsNnInt(", "IsNnIn(");
        let stand_in = format!("{name}=copy");
        folder
            .run(&["test", "a.cases", "--rules", &stand_in])
            .exits(1);
    }
}

#[test]
fn a_users_own_set_called_oda_is_still_read() {
    let folder = Folder::with(&[("oda/a.rules", "judgement mine\n\n--- (R)\nmine")]);
    folder.run(&["prove", "oda", "mine"]).exits(0);
}
