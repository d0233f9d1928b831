//! Each of the project's parsers, with what follows it, as a function of bytes. None may panic.
//! `damage.rs` runs them on a few inputs, and `tests/fuzz/run` on as many as there is time for.

use std::path::Path;
use std::sync::LazyLock;

use crate::base::{MemoryFiles, SharedFiles, Source};
use crate::driver::{CaseFiles, Purpose, Validation};
use crate::language::{LoadOptions, RuleSet};
use crate::standards::oda::imcl::Document;
use crate::standards::{self, load, xml};
use crate::{Answer, Check, Format, Input, Limits, Options, Rules, Verdict, View};

/// Says whether the input was accepted.
pub(crate) type Parser = fn(&[u8]) -> bool;

/// By the name of its folder in `tests/fuzz/seeds`.
pub(crate) fn parser(name: &str) -> Parser {
    match name {
        "xml" => xml_file,
        "compact" => compact_syntax,
        "patterns" => pattern,
        "rules" => rule_files,
        "goals" => |bytes| ask(&MSL, &text(bytes)),
        "imcl" => imcl,
        "typed" => typed_derivation,
        "saved" => saved_derivation,
        "cases" => cases,
        _ => panic!("no parser is called `{name}`"),
    }
}

#[cfg(all(feature = "fuzz", not(test)))]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    static CHOSEN: LazyLock<Parser> =
        LazyLock::new(|| parser(&std::env::var("FUZZ_TARGET").unwrap_or_default()));
    CHOSEN(bytes);
});

static RELAX_NG: LazyLock<RuleSet> = LazyLock::new(|| bundled("relaxng"));
static XSD: LazyLock<RuleSet> = LazyLock::new(|| bundled("xsd"));
static MSL: LazyLock<Rules> = LazyLock::new(|| Rules::load_with("msl", &options()).unwrap());
static FODA: LazyLock<Rules> = LazyLock::new(|| Rules::load_with("foda", &options()).unwrap());

const RECIPE: &[u8] = include_bytes!("../../specs/relaxng/recipe.xml");

fn bundled(name: &str) -> RuleSet {
    load(name, &LoadOptions::default()).unwrap()
}

/// A short search, and no file on the disk.
fn options() -> Options {
    Options::new().disk(false).limits(Limits {
        search: Some(20_000),
        ..Limits::default()
    })
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn source(text: &str) -> Source {
    Source::new(Path::new("input"), text.to_owned())
}

/// Options under which these are the only files.
fn only<'a>(files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> standards::SchemaOptions {
    let (mut options, mut tree) = (standards::SchemaOptions::default(), MemoryFiles::default());
    for (name, bytes) in files {
        tree.insert(Path::new(name), bytes);
    }
    options.read.files = SharedFiles::new(tree);
    options
}

fn ask(rules: &Rules, text: &str) -> bool {
    let view = View::of(Format::Latex);
    let report = rules
        .goal(text)
        .map(|goal| goal.ask_with(&view).render(&view));
    report.is_ok()
}

/// The verdict on `document`, if the schema can be read.
fn validate(set: &RuleSet, (name, schema): (&str, &[u8]), document: &[u8]) -> Option<Verdict> {
    let (reading, path) = (only([(name, schema), ("d.xml", document)]), Path::new(name));
    let validation =
        Validation::read(set.clone(), path, &options(), reading, Purpose::Documents).ok()?;
    let (prover, view) = (
        &mut validation.rules.prover(),
        View::new().verdict_only(true),
    );
    Some(
        validation
            .outcome(prover, Some(&"d.xml".into()), &view)
            .verdict(),
    )
}

/// A well-formed file is then read as the schema that it seems to be, or else as a document.
fn xml_file(bytes: &[u8]) -> bool {
    const ANYTHING: &[u8] =
        b"start = any  any = element * { (attribute * { text } | text | any)* }";
    if xml::parse(Path::new("d.xml"), bytes.to_vec(), &only([]).read).is_err() {
        return false;
    }
    match text(bytes) {
        text if text.contains("relaxng.org") => _ = validate(&RELAX_NG, ("s.rng", bytes), RECIPE),
        text if text.contains("/XMLSchema\"") => _ = validate(&XSD, ("s.xsd", bytes), RECIPE),
        _ => {
            let verdict = validate(&RELAX_NG, ("s.rnc", ANYTHING), bytes);
            assert!(matches!(verdict, Some(Verdict::Valid | Verdict::Undecided)));
        }
    }
    true
}

fn compact_syntax(bytes: &[u8]) -> bool {
    validate(&RELAX_NG, ("s.rnc", bytes), RECIPE).is_some()
}

fn pattern(bytes: &[u8]) -> bool {
    let schema = [b"element a { xsd:string { pattern = '''", bytes, b"''' } }"].concat();
    validate(&RELAX_NG, ("s.rnc", &schema), "<a>abdXé.1</a>".as_bytes()).is_some()
}

/// Loads a set whose files are parted by form feeds, and asks it `goals` and those after `# goal:`.
fn rule_set(names: &[&str], bytes: &[u8], goals: &[&str]) -> bool {
    let files = names.iter().zip(bytes.split(|&byte| byte == b'\x0c'));
    let options = files.fold(options(), |options, (name, bytes)| {
        options.file(name, bytes)
    });
    let Ok(rules) = Rules::load_with("set", &options) else {
        return false;
    };
    let text = text(bytes);
    for goal in text
        .lines()
        .filter_map(|line| line.strip_prefix("# goal:"))
        .chain(goals.iter().copied())
    {
        ask(&rules, goal);
    }
    true
}

fn rule_files(bytes: &[u8]) -> bool {
    let names = [
        "set/s.rules",
        "set/s.errata",
        "set/s.hints",
        "set/s.messages",
    ];
    rule_set(
        &names,
        bytes,
        &["(λx:Bool. x) true ⇓ ?v", "safe(a)", "⟨x := 1 + 2, ∅⟩ ⇓ ?σ"],
    )
}

/// Definitions and their messages, or else a document or a goal.
fn imcl(bytes: &[u8]) -> bool {
    let text = text(bytes);
    if text.starts_with("definition") {
        let goals = [
            "IsPair([→ 1 → 2 →])",
            "IsPair([→ 1 → 'a' →])",
            "LENGTH(\"ab\")",
        ];
        return rule_set(&["set/s.imcl", "set/s.imcl.messages"], bytes, &goals);
    }
    Document::read(&mut Default::default(), &source(&text), &Default::default()).is_ok()
        || ask(&FODA, &text)
}

fn typed_derivation(bytes: &[u8]) -> bool {
    let check = Check::new(Input::memory("input", bytes)).fill(true);
    check.run(&options()).render(&View::new()).verdict() != Verdict::Unusable
}

/// Whatever is accepted must be true.
fn saved_derivation(bytes: &[u8]) -> bool {
    static SETS: LazyLock<[(String, Rules); 4]> = LazyLock::new(|| {
        ["graphs", "lambda", "msl", "foda"]
            .map(|name| (format!("\"{name}\""), Rules::load(name).unwrap()))
    });
    let text = text(bytes);
    let (_, rules) = SETS
        .iter()
        .find(|it| text.contains(&it.0))
        .unwrap_or(&SETS[0]);
    let Ok(derivation) = rules.check(&text) else {
        return false;
    };
    derivation.render(Format::Html).unwrap();
    let again = rules
        .goal(&derivation.conclusion())
        .map(|goal| goal.prove());
    assert!(
        !matches!(again, Ok(Answer::NotDerivable(_))),
        "{derivation:?} is false"
    );
    true
}

fn cases(bytes: &[u8]) -> bool {
    let name = if bytes.starts_with(b"id\t") {
        "cases.tsv"
    } else {
        "s.cases"
    };
    CaseFiles::read(&[name.into()], &only([(name, bytes)]).read).is_ok()
}
