//! The formats of derivations, failure trees and rule sets, and the ways to show a part.

use unicode_width::UnicodeWidthStr;

use crate::common::{Folder, gentzen, snapshot};

const RECIPE: [&str; 3] = [
    "validate",
    "specs/relaxng/recipe.rnc",
    "specs/relaxng/recipe.xml",
];

/// What a page holds besides its style and script.
fn content(page: &str) -> String {
    match page.split_once("type=\"application/json\">\n") {
        Some((_, data)) => {
            // The files that it shows are as they are on the disk.
            let data = data.split(",\"files\":").next().unwrap();
            format!("{data}}}").replace("],[", "],\n[")
        }
        None => page.rsplit("</head>").next().unwrap().to_owned(),
    }
}

/// The first lines of each format.
fn views(call: &[&str], status: i32, formats: &[&str], lines: usize) -> String {
    let view = |format: &&str| {
        let out = gentzen(&[call, &["--format", format]].concat())
            .exits(status)
            .out;
        format!(
            "== {format}\n{}\n",
            Vec::from_iter(content(&out).lines().take(lines)).join("\n")
        )
    };
    formats.iter().map(view).collect()
}

fn every_view(name: &str, set: &str, derivable: &[&str], underivable: &[&str]) {
    let formats = ["tree", "latex", "dot", "html", "text", "typed", "outline"];
    snapshot(
        &format!("views_{name}_derivation"),
        &views(derivable, 0, &formats, 60),
    );
    snapshot(
        &format!("views_{name}_failure"),
        &views(underivable, 1, &formats[..5], 40),
    );
    snapshot(
        &format!("views_{name}_rules"),
        &views(&["rules", set], 0, &formats[..5], 18),
    );
}

#[test]
fn every_view_of_msl() {
    let goal = r#"a[1], b["two"] ∈ a[xsi:Integer], b[xsi:String]"#;
    every_view(
        "msl",
        "msl",
        &["prove", "msl", goal],
        &["prove", "msl", r#"a["one"] ∈ a[xsi:Integer]"#],
    );
}

#[test]
fn every_view_of_relaxng() {
    let valid = [
        "validate",
        "specs/relaxng/example.rng",
        "specs/relaxng/example.xml",
    ];
    every_view(
        "relaxng",
        "relaxng",
        &valid,
        &[valid[0], valid[1], RECIPE[2]],
    );
}

#[test]
fn every_view_of_foda() {
    every_view(
        "foda",
        "foda",
        &["prove", "foda", "IsNeCol([1; 2])"],
        &["prove", "foda", "IsNeCol([])"],
    );
}

#[test]
fn every_view_of_an_example() {
    let goals = [
        "∅ ⊢ λf:Bool → Bool. λx:Bool. f x : ?τ",
        "∅ ⊢ λx:Bool. x true : ?τ",
    ];
    every_view(
        "lambda",
        "lambda",
        &["prove", "lambda", goals[0]],
        &["prove", "lambda", goals[1]],
    );
}

#[test]
fn a_tree_fits_its_width_and_names_every_part_that_it_sets_apart() {
    for width in [60, 80, 140] {
        let tree = gentzen(
            &[
                &RECIPE[..],
                &["--format", "tree", "--width", &width.to_string()],
            ]
            .concat(),
        )
        .exits(0)
        .out;
        assert!(tree.lines().all(|line| line.width() <= width), "{tree}");
        let is_name = |word: &&str| {
            word.strip_prefix('D')
                .is_some_and(|it| it.parse::<u32>().is_ok())
        };
        let names = Vec::from_iter(tree.split_whitespace().filter(is_name));
        assert!(
            !names.is_empty()
                && names
                    .iter()
                    .all(|name| tree.contains(&format!("\n{name}:\n")))
        );
    }
}

#[test]
fn a_step_with_many_premises_goes_on_in_other_trees() {
    let rules = "sort n ::= natural\nsort ns ::= n | ns, ns    sequence\njudgement fine(n)\njudgement all(ns)\n\n--- (ONE)\nfine(n)\n\nfor all n in ns: fine(n)\n--- (ALL)\nall(ns)\n";
    let goal = format!(
        "all({})",
        Vec::from_iter((1..=30).map(|it| it.to_string())).join(", ")
    );
    let tree = Folder::with(&[("t.rules", rules)])
        .run(&["prove", "t.rules", &goal, "--format", "tree"])
        .exits(0)
        .out;
    assert!(
        (1..=30).all(|it| tree.matches(&format!("fine({it})")).count() == 1),
        "{tree}"
    );
    assert!(
        tree.contains("19 more premises") && tree.contains("8 more premises"),
        "{tree}"
    );
}

#[test]
fn a_part_is_shown_by_depth_step_line_or_judgement() {
    let parts: [&[&str]; 4] = [
        &["--depth", "2", "--numbers"],
        &["--focus", "16", "--depth", "1"],
        &[
            "--focus-line",
            "2",
            "--hide",
            "n in nc",
            "--hide",
            "weak match 1",
        ],
        &["--count"],
    ];
    let part = |flags: &&[&str]| {
        format!(
            "$ {}\n{}",
            flags.join(" "),
            gentzen(&[&RECIPE[..], flags].concat()).exits(0).out
        )
    };
    snapshot("views_parts", &String::from_iter(parts.iter().map(part)));
    gentzen(&[&RECIPE[..], &["--focus", "999"]].concat())
        .exits(2)
        .says("there is no step 999");
    gentzen(&[&RECIPE[..], &["--hide", "n in mc"]].concat())
        .exits(2)
        .says("is `n in nc` meant?");
}

#[test]
fn a_derivation_of_too_many_steps_is_cut_with_a_note_and_can_be_opened() {
    let report = |flags: &[&str]| {
        let run = gentzen(&[&RECIPE[..], &["--format", "json", "--count"], flags].concat());
        run.exits(0).json()["results"][0].clone()
    };
    let (whole, short) = (report(&[]), report(&["--max-shown", "10"]));
    let [all, shown] = [&whole, &short].map(|it| it["derivation"].as_array().unwrap());
    assert!((10..15).contains(&shown.len()));
    let note = format!("{} of {} steps are shown", shown.len(), all.len());
    assert!(short["notes"][0].as_str().unwrap().starts_with(&note));
    assert_eq!(short["rule_counts"], whole["rule_counts"]);
    let uncounted =
        gentzen(&[&RECIPE[..], &["--format", "json", "--max-shown", "10"]].concat()).json();
    for field in ["derivation", "notes"] {
        assert_eq!(uncounted["results"][0][field], short[field]);
    }
    let cut = shown.iter().find(|step| step["is_cut"] == true).unwrap();
    let opened = report(&["--focus", &cut["focus"].to_string()]);
    let root = opened["derivation"].as_array().unwrap().last().unwrap();
    assert_eq!(root["judgement"], cut["judgement"]);
    assert_eq!(report(&["--max-shown", &all.len().to_string()]), whole);
}

#[test]
fn equal_elements_each_have_their_own_span() {
    let folder = Folder::with(&[
        ("s.rnc", "element r { element é { text }* }"),
        ("d.xml", "<r><é>😀</é><é>😀</é></r>"),
    ]);
    let page = folder
        .run(&["validate", "s.rnc", "d.xml", "--format", "html"])
        .exits(0)
        .out;
    let data: serde_json::Value = serde_json::from_str(&content(&page)).unwrap();
    let rows = data["rows"].as_array().unwrap();
    let places = Vec::from_iter(rows.iter().map(|row| row[3].to_string()));
    assert_eq!(places, ["[0,0,25]", "[0,3,12]", "[0,12,21]"]);
}

#[test]
fn a_documents_text_stays_text_in_every_view() {
    let document = "<a>&lt;/script>&lt;!-- \\input{x} 9% \"q\" \\N &amp;lt; &#x9b;2J &#x202e;</a>";
    let folder = Folder::with(&[
        ("yes.rnc", "element a { text }"),
        ("no.rnc", "element a { xsd:int }"),
        ("\u{1b}<b>.xml", document),
    ]);
    for (schema, status) in [("yes.rnc", 0), ("no.rnc", 1)] {
        let view = |format| {
            let run = folder
                .run(&[
                    "validate",
                    schema,
                    "\u{1b}<b>.xml",
                    "--format",
                    format,
                    "--full",
                ])
                .exits(status);
            assert!(
                !run.both().contains(['\u{1b}', '\u{9b}', '\u{202e}']),
                "{format}"
            );
            run.out
        };
        ["outline", "text", "tree", "typed", "json"]
            .into_iter()
            .for_each(|format| drop(view(format)));
        let page = view("html");
        assert!(
            page.matches("</script>").count() == 2
                && !page.contains("<!--")
                && !page.contains("<b>")
        );
        let latex = view("latex");
        assert!(
            latex.contains(r"9\%") && !latex.contains(r"\input"),
            "{latex}"
        );
        let dot = view("dot");
        assert!(dot.contains(r"\\\\N") && dot.contains("&amp;lt;"), "{dot}");
    }
}

#[test]
fn stats_count_goals_and_steps_and_leave_the_output_alone() {
    let run = gentzen(&["prove", "naturals", "even(s(s(z)))", "--stats", "--quiet"]).exits(0);
    assert_eq!(run.out, "derivable\n");
    run.says("3 goals, 0 table hits, 3 steps found")
        .says("1  (ODD SUCC)")
        .says("  check");
}
