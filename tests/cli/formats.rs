//! `validate` with a rule set that declares a grammar.

use crate::common::{Folder, gentzen, repository, snapshot};

/// A folder with copies of files of `specs/`, each under the last parts of its path.
fn copy_of(set: &str, names: &[&str]) -> Folder {
    let folder = Folder::with(&[]);
    for name in names {
        let original = repository().join("specs").join(set).join(name);
        folder.write(name, std::fs::read(original).unwrap());
    }
    folder
}

fn project() -> Folder {
    let names = [
        "lamp.xscade",
        "library/library.xscade",
        "library/step.xscade",
    ];
    copy_of("scade", &names)
}

/// The lines of a derivation, less those below a line that has `pruned`.
fn without_subtrees(tree: &str, pruned: &[&str]) -> String {
    let depth = |line: &str| line.chars().take_while(|c| "│├└ ".contains(*c)).count();
    let mut cut = None;
    let kept = tree.lines().filter(|line| {
        if cut.is_some_and(|cut| depth(line) > cut) {
            return false;
        }
        cut = pruned
            .iter()
            .any(|it| line.contains(it))
            .then(|| depth(line));
        true
    });
    Vec::from_iter(kept).join("\n")
}

#[test]
fn a_pog_derivation_is_in_the_notation_of_b() {
    let run = gentzen(&[
        "validate",
        "pog",
        "specs/pog/counter.pog",
        "--format",
        "text",
    ]);
    let pruned = [
        "(grammar)",
        "(children by name)",
        "free(",
        "(Exp_Comparison)",
        "(TypeInfos)",
    ];
    let tree = without_subtrees(&run.exits(0).out, &pruned);
    assert!(tree.contains("count ⦂ INTEGER ⊢ count +i 1 ⦂ INTEGER   (+i)"));
    snapshot("pog_derivation", &tree);
}

#[test]
fn pog_errors_name_their_obligation() {
    let folder = copy_of("pog", &["counter.pog"]);
    folder.edit("counter.pog", "op=\"+i\"", "op=\"+r\"");
    folder.edit(
        "counter.pog",
        "\"MAXINT\" typref=\"0\"",
        "\"MAXINT\" typref=\"8\"",
    );
    folder.edit(
        "counter.pog",
        "<Definition name=\"inv\"",
        "<Definition name=\"abs\"",
    );
    let run = folder.run(&["validate", "pog", "counter.pog"]).exits(1);
    snapshot("pog_errors", &run.out);
}

#[test]
fn a_scade_derivation_covers_the_included_file() {
    let run = project().run(&[
        "validate",
        "scade",
        "library/library.xscade",
        "--format",
        "text",
    ]);
    let tree = without_subtrees(&run.exits(0).out, &["(valid)"]);
    snapshot("scade_derivation", &tree);
}

#[test]
fn scade_errors_are_each_in_their_own_file() {
    let folder = project();
    folder.edit("lamp.xscade", "\"mapw\"", "\"foldw\"");
    folder.edit("library/library.xscade", "\"Step\"", "\"Walk\"");
    folder.edit("library/step.xscade", "\"function\"", "\"procedure\"");
    let run = folder.run(&["validate", "scade", "lamp.xscade"]).exits(1);
    snapshot("scade_errors", &run.out);
}

#[test]
fn a_saved_derivation_is_held_to_the_linked_files() {
    let folder = project();
    let save = ["validate", "scade", "lamp.xscade", "--save", "d.json"];
    folder.run(&save).exits(0);
    folder.run(&["check", "d.json"]).exits(0);
    folder.run(&["check", "d.json", "scade"]).exits(0);
    let check = ["check", "d.json", "scade", "./lamp.xscade"];
    let run = folder.run(&check).exits(0);
    run.says("confirmed against ./library/step.xscade");
    folder.edit("library/step.xscade", "\"function\"", "\"node\"");
    folder.run(&check).exits(1).says("faulty derivation");
}

#[test]
fn links_may_be_absolute_and_are_limited() {
    let folder = project();
    let absolute = folder.path("library/library.xscade");
    let link = "library\\library.xscade";
    folder.edit("lamp.xscade", link, absolute.to_str().unwrap());
    let limited = |most| {
        folder.run(&[
            "validate",
            "scade",
            "lamp.xscade",
            "--max-included-files",
            most,
        ])
    };
    limited("2").exits(0);
    limited("1").exits(3).says("--max-included-files");
}

#[test]
fn documents_of_one_call_do_not_share_their_facts() {
    let folder = project();
    folder.write("other/lamp.xscade", folder.read("lamp.xscade"));
    let run = folder.run(&["validate", "scade", "lamp.xscade", "other/lamp.xscade"]);
    run.exits(1)
        .says("lamp.xscade: valid")
        .says("other/lamp.xscade:5:29:");
}

#[test]
fn an_exported_format_has_its_grammar_and_both_decide() {
    let folder = copy_of("pog", &["counter.pog"]);
    folder
        .run(&["rules", "pog", "--export", "rules/pog"])
        .exits(0);
    let by_copy = ["validate", "pog", "counter.pog", "--rules", "rules/pog"];
    folder.run(&by_copy).exits(0);
    let without = ["validate", "pog", "counter.pog", "--without", "+i"];
    folder.run(&without).exits(1);
    folder.edit("rules/pog/pog.xsd", "name=\"goalHash\"", "name=\"digest\"");
    folder.run(&by_copy).exits(1).says("goalHash");
    folder
        .run(&["validate", "rules/pog", "counter.pog"])
        .exits(1);
    folder.run(&["validate", "pog", "counter.pog"]).exits(0);
}

const SHELF: &str = "\
import xml-xsd

grammar \"shelf.xsd\"
  validity \"F is a shelf\"
  links \"{urn:link}to\"

# The stems `e` and `t` are taken in the grammar's rules.
sort e, t ::= string
judgement F is a shelf

F follows the grammar    not(e leads from F to F' and F' cannot be opened: t)
----------------------------------------------------------------------------- (SHELF)
F is a shelf
";

fn shelf() -> Folder {
    let grammar = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='shelf'><complexType>\
                   <anyAttribute namespace='urn:link' processContents='skip'/></complexType></element></schema>";
    Folder::with(&[
        ("mine/shelf.rules", SHELF),
        ("mine/shelf.xsd", grammar),
        ("a.xml", "<shelf xmlns:l='urn:link' l:to='b.xml'/>"),
        ("b.xml", "<shelf>\n<book/></shelf>"),
    ])
}

#[test]
fn a_format_of_ones_own_needs_only_files() {
    let folder = shelf();
    folder.run(&["validate", "mine"]).exits(0).says("correct");
    let save = ["validate", "mine", "a.xml", "--save", "d.json"];
    folder.run(&save).exits(0);
    folder.run(&["check", "d.json"]).exits(0);
    let run = folder.run(&["validate", "mine/shelf.rules", "b.xml"]);
    run.exits(1)
        .says("b.xml:2:1: element \"book\" is not allowed");
    folder.edit("a.xml", "b.xml", "c.xml");
    folder
        .run(&["validate", "mine", "a.xml"])
        .exits(1)
        .says("(SHELF)");
}

#[test]
fn a_format_that_is_not_well_joined_is_refused_at_its_declaration() {
    let faults = [
        ("import xml-xsd", "import xml", "add `import xml-xsd`"),
        ("shelf.xsd", "shelf.dtd", "no kind of grammar"),
        ("F follows the grammar    ", "", "uses this grammar"),
        (
            "\"F is a shelf\"",
            "\"F is a self\"",
            "is \"F is a shelf\" meant?",
        ),
        (
            "\"F is a shelf\"",
            "\"S leads from F to F\"",
            "not about a file",
        ),
        ("  validity \"F is a shelf\"\n", "", "needs a `validity`"),
    ];
    for (old, new, said) in faults {
        let folder = shelf();
        folder.edit("mine/shelf.rules", old, new);
        let run = folder.run(&["validate", "mine", "a.xml"]).exits(2);
        run.says("mine/shelf.rules:").says(said);
    }
    let run = gentzen(&["validate", "rules/relaxng", "specs/relaxng/example.xml"]);
    run.exits(2).says("declare no grammar");
}

#[test]
fn a_private_import_is_not_passed_on() {
    let base = "sort n ::= integer\njudgement small(n)\n\n--- (ONE)\nsmall(1)\n";
    let middle = "import base.rules    private\njudgement ready\n\nsmall(1)\n--- (READY)\nready\n";
    let top = "import middle.rules\nsort n ::= string\njudgement go\n\nready\n--- (GO)\ngo\n";
    let files = [
        ("base.rules", base),
        ("middle.rules", middle),
        ("top.rules", top),
    ];
    let folder = Folder::with(&files);
    folder.run(&["prove", "top.rules", "go"]).exits(0);
    folder.edit("top.rules", "ready", "small(1)");
    folder
        .run(&["prove", "top.rules", "go"])
        .exits(2)
        .says("top.rules:5:");
}
