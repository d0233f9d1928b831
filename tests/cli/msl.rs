//! The paper's running example from its figures on, its errata, and what `<:res` leaves undecided.

use crate::common::{Folder, gentzen, repository, snapshot};

const FIGURE_1: &str = "specs/msl/figure-1.xsd";
const FIGURES: [&str; 4] = ["--with", FIGURE_1, "--let", "doc=specs/msl/figure-2.xml"];

#[test]
fn figure_1_has_the_names_of_figure_3() {
    let components = gentzen(&["validate", FIGURE_1, "--components"]).exits(0);
    snapshot("msl_figure_3", &components.out);

    let folder = Folder::with(&[("printed.msl", &components.out)]);
    let document = repository().join("specs/msl/figure-2.xml");
    let binding = format!("doc={}", document.display());
    let flags = ["--with", "printed.msl", "--let", &binding];
    for goal in ["correctSchema()", "valid(doc)"] {
        folder
            .run(&[&["prove", "msl", goal], &flags[..]].concat())
            .exits(0);
    }
}

#[test]
fn figure_2_normalizes_and_validates() {
    let run = gentzen(&[&["prove", "msl", "doc is validated as ?td"], &FIGURES[..]].concat());
    let text = run.exits(0).out;
    let (typed, derivation) = text.split_once('\n').unwrap();
    snapshot("msl_figure_2_typed", typed);
    snapshot("msl_figure_2_derivation", derivation);
}

#[test]
fn xml_schema_refuses_the_namespace_of_figure_2() {
    let document = std::fs::read_to_string(repository().join("specs/msl/figure-2.xml")).unwrap();
    let schema = repository().join(FIGURE_1);
    let folder = Folder::with(&[("d.xml", &document)]);
    let validate = || folder.run(&["validate", schema.to_str().unwrap(), "d.xml"]);
    validate()
        .exits(1)
        .says("d.xml:7:3: element \"d\" is in no namespace");
    folder.edit("d.xml", " xmlns = \"\"", "");
    validate().exits(0);
}

#[test]
fn the_case_of_each_erratum_has_another_answer_without_it() {
    let listing = gentzen(&["rules", "msl"]).exits(0).out;
    let names = listing
        .lines()
        .filter_map(|line| line.strip_prefix("erratum ")?.split_once(':'));
    let cases = listing
        .lines()
        .filter_map(|line| line.strip_prefix("  case: "));
    let answers = names.zip(cases).map(|((name, _), case)| {
        let status = |flags: &[&str]| {
            let call = ["prove", "msl", case, "--with", "specs/msl/baz.msl"];
            gentzen(&[&call, flags].concat()).status
        };
        let (mended, printed) = (status(&[]), status(&["--without", name]));
        assert_ne!(mended, printed, "{name}");
        assert_ne!(status(&["--as-printed"]), mended, "{name}");
        let [mended, printed] = [mended, printed]
            .map(|status| ["derivable", "not derivable", "unusable", "undecided"][status as usize]);
        format!("{name}: {case}\n  {mended}, and as printed {printed}\n")
    });
    snapshot("msl_errata", &answers.collect::<String>());
}

#[test]
fn inclusion_of_datatypes_may_be_undecided() {
    let patterns = r#"facets(xsi:String; pattern = "x+") <:res facets(xsi:String; pattern = "x*")"#;
    gentzen(&["prove", "msl", patterns])
        .exits(3)
        .says("undecided: it is not known whether one datatype's constants");
    let list = r#"xsi:Int, xsi:Int <:res facets(xsi:Int{0,∞}; length = "2")"#;
    gentzen(&["prove", "msl", list])
        .exits(3)
        .says("only on atomic datatypes");
}

#[test]
fn the_example_of_section_3_8_rests_on_its_rule() {
    let goal = r#"a[1], b["two"] ∈ a[xsi:Integer], b[xsi:String]"#;
    gentzen(&["prove", "msl", goal]).exits(0).says("(SEQUENCE)");
    gentzen(&["prove", "msl", goal, "--without", "SEQUENCE"]).exits(1);
}
