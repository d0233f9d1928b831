//! What the fields of a case file mean.

use std::path::{Path, PathBuf};

use super::CaseFiles;
use super::case::{Asked, Case, Equivalent, Expectation, Trials, beside_or_bundled};
use super::fields::{Block, Field, blocks};
use crate::base::SharedFiles;
use crate::base::nearest;
use crate::base::{InputError, Problem, Source};
use crate::driver::givens::GivenFiles;

const HEADINGS: [&str; 5] = ["format", "defaults", "case", "property", "equivalent"];
/// A case has each of these once at most, and its own takes the place of a default.
const SINGLE: [&str; 11] = [
    "rules", "goal", "schema", "document", "expect", "premise", "reason", "then", "tries", "seed",
    "lemma",
];
const REPEATED: [&str; 9] = [
    "tags", "with", "let", "file", "without", "says", "replace", "by", "given",
];
const SWITCHES: [&str; 4] = ["as-printed", "no-hints", "ids", "pin"];
/// Those that a property alone has, and those that it can't have.
const OF_A_PROPERTY: [&str; 5] = ["given", "then", "tries", "seed", "lemma"];
const OF_A_CASE: [&str; 9] = [
    "goal", "schema", "document", "expect", "says", "pin", "let", "replace", "ids",
];
const USUAL_TRIES: usize = 20_000;

/// A block with the defaults before its own fields.
struct CaseBlock<'t> {
    source: &'t Source,
    folder: &'t Path,
    files: &'t SharedFiles,
    heading: Field<'t>,
    fields: Vec<Field<'t>>,
    inline: Vec<(PathBuf, String)>,
}

fn unknown(source: &Source, field: &Field, kind: &str, known: &[&str]) -> InputError {
    let help = match nearest(field.word, known.iter().copied()) {
        Some(near) => format!("is `{near}` meant?"),
        None => format!(
            "a {kind} is one of: {}; fields are indented, and headings are not",
            known.join(", ")
        ),
    };
    let problem = Problem::unusable(format!("`{}` is no {kind} of a case file", field.word));
    source.report(field.span.clone(), problem.with_help(help))
}

fn check_fields(source: &Source, fields: &[Field]) -> Result<(), InputError> {
    let known = [&SINGLE[..], &REPEATED, &SWITCHES].concat();
    for (at, field) in fields.iter().enumerate() {
        let (word, is_bare) = (field.word, field.value.is_empty() && field.inline.is_none());
        let is_after = |other| at > 0 && fields[at - 1].word == other;
        let problem = match word {
            _ if !known.contains(&word) => return Err(unknown(source, field, "field", &known)),
            _ if SWITCHES.contains(&word) && !is_bare => "takes no value",
            _ if !SWITCHES.contains(&word) && is_bare && word != "by" => "needs a value",
            _ if SINGLE.contains(&word) && fields[..at].iter().any(|it| it.word == word) => {
                "is given twice"
            }
            "replace" if fields.get(at + 1).is_none_or(|next| next.word != "by") => {
                "needs `by` on the next line"
            }
            "by" if !is_after("replace") => "needs `replace` on the line before",
            "file" if field.value.is_empty() || field.inline.is_none() => {
                "needs a name, and its text after `|`"
            }
            _ => continue,
        };
        return Err(source.report(field.span.clone(), format!("`{word}` {problem}")));
    }
    Ok(())
}

pub(super) fn read(
    source: &Source,
    files: &SharedFiles,
    suite: &mut CaseFiles,
) -> Result<(), InputError> {
    let (mut defaults, mut names) = (Vec::new(), rustc_hash::FxHashSet::default());
    for Block { heading, fields } in blocks(source)? {
        check_fields(source, &fields)?;
        let refuse = |problem| Err(source.report(heading.span.clone(), problem));
        let misplaced: &[&str] = match heading.word {
            "property" => &OF_A_CASE,
            "case" => &OF_A_PROPERTY,
            _ => &[],
        };
        if let Some(field) = fields.iter().find(|it| misplaced.contains(&it.word)) {
            let problem = format!("a {} has no `{}`", heading.word, field.word);
            return Err(source.report(field.span.clone(), problem));
        }
        let reader = CaseBlock {
            files,
            source,
            folder: source.path().parent().unwrap_or(Path::new("")),
            heading: heading.clone(),
            fields: [&defaults[..], &fields].concat(),
            inline: Vec::new(),
        };
        match (heading.word, heading.value) {
            ("format", "1") if fields.is_empty() => {}
            ("format", _) => {
                return refuse("this Gentzen reads case files of format 1, which takes no fields");
            }
            ("defaults", _) => defaults = fields,
            ("case" | "property" | "equivalent", "") => {
                return refuse("expected a name after this");
            }
            ("case" | "property", name) if !names.insert(name) => {
                return refuse("an earlier case has this name");
            }
            ("case", _) => suite.cases.push(reader.case()?),
            ("property", _) => suite.cases.push(reader.property()?),
            ("equivalent", _) => suite.equivalents.push(reader.equivalent()?),
            _ => return Err(unknown(source, &heading, "heading", &HEADINGS)),
        }
    }
    Ok(())
}

/// The ending for a schema that is given inline with no name.
fn schema_extension(text: &str) -> &'static str {
    match text.trim_start().starts_with('<') {
        false => "rnc",
        true if text.contains("http://relaxng.org/ns/structure/") => "rng",
        true => "xsd",
    }
}

impl<'t> CaseBlock<'t> {
    fn all(&self, word: &str) -> Vec<Field<'t>> {
        self.fields
            .iter()
            .filter(|field| field.word == word)
            .cloned()
            .collect()
    }

    fn texts(&self, word: &str) -> Vec<String> {
        self.all(word)
            .iter()
            .map(|field| field.text().to_owned())
            .collect()
    }

    fn needed(&self, word: &str) -> Result<Field<'t>, InputError> {
        let missing = || {
            self.source
                .report(self.heading.span.clone(), format!("this has no `{word}`"))
        };
        self.all(word).pop().ok_or_else(missing)
    }

    /// The path of a field's file, which is called `name`, or else `default` if its text is inline.
    fn file(&mut self, field: &Field, name: &str, default: &str) -> PathBuf {
        let path = self
            .folder
            .join(if name.is_empty() { default } else { name });
        self.inline
            .extend(field.inline.clone().map(|text| (path.clone(), text)));
        path
    }

    fn rules(&self) -> Result<String, InputError> {
        Ok(
            beside_or_bundled(self.folder, self.needed("rules")?.value, self.files)
                .display()
                .to_string(),
        )
    }

    fn goal(&mut self, goal: &Field) -> Result<Asked, InputError> {
        let mut givens = GivenFiles::default();
        for (field, number) in self.all("with").iter().zip(1..) {
            givens
                .with
                .push(self.file(field, field.value, &format!("facts-{number}")));
        }
        for field in self.all("let") {
            let (name, file) = field
                .value
                .split_once(char::is_whitespace)
                .unwrap_or((field.value, ""));
            if name.is_empty() || file.is_empty() && field.inline.is_none() {
                return Err(self
                    .source
                    .report(field.span, "expected `let NAME FILE` or `let NAME | TEXT`"));
            }
            givens
                .names
                .push((name.to_owned(), self.file(&field, file.trim(), name)));
        }
        let (rules, text) = (self.rules()?, goal.text().to_owned());
        Ok(Asked::Goal {
            rules,
            text,
            givens,
        })
    }

    fn validity(&mut self) -> Result<Asked, InputError> {
        let missing = |_| {
            self.source.report(
                self.heading.span.clone(),
                "this has neither a `goal` nor a `schema`",
            )
        };
        let field = self.needed("schema").map_err(missing)?;
        let schema = match &field.inline {
            Some(text) => self.file(
                &field,
                field.value,
                &format!("schema.{}", schema_extension(text)),
            ),
            None => beside_or_bundled(self.folder, field.value, self.files),
        };
        let default = if matches!(field.value, "oda" | "foda") {
            "document.imcl"
        } else {
            "document.xml"
        };
        let document = self
            .all("document")
            .pop()
            .map(|it| self.file(&it, it.value, default));
        Ok(Asked::Validity { schema, document })
    }

    fn case(mut self) -> Result<Case, InputError> {
        let asked = match self.all("goal").pop() {
            Some(goal) => self.goal(&goal)?,
            None => self.validity()?,
        };
        let expect = self.needed("expect")?;
        let expected =
            Expectation::parse(expect.value).map_err(|it| self.source.report(expect.span, it))?;
        Ok(self.finish(asked, expected))
    }

    fn number<N>(&self, word: &str, least: N) -> Result<Option<N>, InputError>
    where
        N: std::str::FromStr + PartialOrd + std::fmt::Display,
    {
        let parse = |field: Field| {
            let number = field.value.parse().ok().filter(|it| *it >= least);
            number.ok_or_else(|| {
                self.source
                    .report(field.span, format!("expected a whole number, from {least}"))
            })
        };
        self.all(word).pop().map(parse).transpose()
    }

    fn property(mut self) -> Result<Case, InputError> {
        self.needed("given")?;
        // As in a rule, a wide gap parts two premises.
        let given = self.texts("given").join("\n").replace("  ", "\n");
        let premises = given.lines().map(str::trim).filter(|it| !it.is_empty());
        let is_setting =
            |it: &&Field| ["rules", "with", "without", "as-printed", "no-hints"].contains(&it.word);
        let as_written = |it: &Field| {
            let inline = it
                .inline
                .iter()
                .flat_map(|it| it.lines())
                .map(|line| format!("  | {line}"));
            Vec::from_iter(
                [format!("{} {}", it.word, it.value).trim_end().to_owned()]
                    .into_iter()
                    .chain(inline),
            )
        };
        let is_overridden = |at: usize| {
            self.fields[at].word == "rules"
                && self.fields[at + 1..].iter().any(|it| it.word == "rules")
        };
        let standing = (0..self.fields.len())
            .filter(|&at| !is_overridden(at))
            .map(|at| &self.fields[at]);
        let trials = Trials {
            premises: premises.map(str::to_owned).collect(),
            most: self.number("tries", 1)?.unwrap_or(USUAL_TRIES),
            seed: self.number("seed", 0)?.unwrap_or(0),
            lemma: self.texts("lemma").pop(),
            setting: standing.filter(is_setting).flat_map(as_written).collect(),
        };
        let asked = self.goal(&self.needed("then")?)?;
        let expected = Expectation {
            verdict: crate::views::Verdict::Derivable,
            place: None,
        };
        Ok(Case {
            property: Some(trials),
            is_pinned: false,
            ..self.finish(asked, expected)
        })
    }

    /// The case, with the fields that any may have.
    fn finish(mut self, asked: Asked, expected: Expectation) -> Case {
        for field in self.all("file") {
            self.file(&field, field.value, "");
        }
        let (file, line) = (
            self.source.path(),
            self.source.position(self.heading.span.start).line,
        );
        let mut case = Case::new(self.heading.value, file, line, asked, expected);
        let is_on = |switch| !self.all(switch).is_empty();
        (case.edition.as_printed, case.edition.no_hints) = (is_on("as-printed"), is_on("no-hints"));
        (case.ids, case.is_pinned) = (is_on("ids"), is_on("pin"));
        (case.edition.without, case.says) = (self.texts("without"), self.texts("says"));
        case.tags = self
            .texts("tags")
            .join(" ")
            .split_whitespace()
            .map(str::to_owned)
            .collect();
        case.replacements = self
            .texts("replace")
            .into_iter()
            .zip(self.texts("by"))
            .collect();
        for (path, text) in self.inline {
            case.inline.push((path, text));
        }
        case
    }

    fn equivalent(self) -> Result<Equivalent, InputError> {
        let number = |field: Field| {
            let number = field
                .value
                .parse::<usize>()
                .ok()
                .and_then(|it| it.checked_sub(1));
            number.ok_or_else(|| {
                self.source
                    .report(field.span, "expected the premise's number, from 1")
            })
        };
        Ok(Equivalent {
            rules: self.rules()?,
            rule: self.heading.value.to_owned(),
            premise: self.all("premise").pop().map(number).transpose()?,
            reason: self.needed("reason")?.text().replace('\n', " "),
        })
    }
}
