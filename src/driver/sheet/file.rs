//! Reading a sheet: a line is a word and its value, and `exercise` starts the next exercise.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Exercise, Sheet};
use crate::base::{Errors, InputError, Problem, Source, nearest};
use crate::driver::typed::{Task, locate, no_such_rule, read_task_goal};
use crate::driver::{Goal, Options, Rules};
use crate::language::notation::token::string;
use crate::language::{Role, RuleId, RuleSet};
use crate::standards::is_bundled;

/// These stand before the first exercise for all, or in one for that alone.
const SHARED: [&str; 5] = ["rules", "with", "only", "without", "marks"];
const OF_SHEET: [&str; 2] = ["format", "title"];
const OF_EXERCISE: [&str; 2] = ["goal", "text"];
const REPEATABLE: [&str; 4] = ["with", "only", "without", "text"];

#[derive(Clone)]
struct Field<'t> {
    word: &'t str,
    value: &'t str,
    /// That of the value.
    span: Range<usize>,
}

/// The line `exercise NAME` and those after it.
struct Part<'t> {
    name: Field<'t>,
    fields: Vec<Field<'t>>,
}

fn unquoted(value: &str) -> String {
    match string(value) {
        Ok(("", text)) => text,
        _ => value.to_owned(),
    }
}

fn all<'a, 't>(fields: &'a [Field<'t>], word: &str) -> Vec<&'a Field<'t>> {
    fields.iter().filter(|it| it.word == word).collect()
}

/// The fields before the first exercise, and the exercises.
fn layout<'t>(source: &'t Source, errors: &mut Errors) -> (Vec<Field<'t>>, Vec<Part<'t>>) {
    let (mut shared, mut parts) = (Vec::new(), Vec::<Part>::new());
    for span in crate::driver::typed::rows(source.text()).filter(|it| !it.is_empty()) {
        let row = &source.text()[span.clone()];
        let (word, value) = row.split_once(char::is_whitespace).unwrap_or((row, ""));
        let value = value.trim();
        let field = Field {
            word,
            value,
            span: span.end - value.len()..span.end,
        };
        let (own, fields) = match parts.last_mut() {
            Some(part) => (OF_EXERCISE, &mut part.fields),
            None => (OF_SHEET, &mut shared),
        };
        let words = [&["exercise"][..], &own, &SHARED].concat();
        let problem = if !words.contains(&word) {
            let help = match nearest(word, words.iter().copied()) {
                Some(near) => format!("is `{near}` meant?"),
                None => format!("a line here starts with one of: {}", words.join(", ")),
            };
            Problem::unusable(format!("`{word}` can't start a line here")).with_help(help)
        } else if value.is_empty() {
            format!("`{word}` needs a value after it").into()
        } else if word == "format" && value != "1" {
            "this Gentzen reads sheets of format 1".into()
        } else if !REPEATABLE.contains(&word) && !all(fields, word).is_empty() {
            format!("there is a line `{word}` already").into()
        } else if word != "exercise" {
            fields.push(field);
            continue;
        } else {
            let is_taken = parts
                .iter()
                .any(|it| it.name.value.to_lowercase() == value.to_lowercase());
            parts.push(Part {
                name: field,
                fields: Vec::new(),
            });
            if !is_taken {
                continue;
            }
            "an earlier exercise has this name".into()
        };
        errors.push(source.report(span, problem));
    }
    (shared, parts)
}

struct Reader<'t> {
    source: &'t Source,
    options: &'t Options,
    shared: Vec<Field<'t>>,
    /// Each set with the files of its facts. It gains the terms of each goal that is read.
    loaded: Vec<((String, Vec<PathBuf>), Rules)>,
}

impl<'t> Reader<'t> {
    /// The exercise's own lines with this word, or else the sheet's.
    fn inherited<'a>(&'a self, part: &'a Part<'t>, word: &str) -> Vec<&'a Field<'t>> {
        let own = all(&part.fields, word);
        if own.is_empty() {
            all(&self.shared, word)
        } else {
            own
        }
    }

    fn lacks(&self, part: &Part, word: &str) -> InputError {
        self.source.report(
            part.name.span.clone(),
            format!("this exercise has no line `{word}`"),
        )
    }

    /// The position in `loaded` of the exercise's rules and facts.
    fn rules(&mut self, part: &Part<'t>) -> Result<usize, InputError> {
        let files = self.options.files();
        let path = |field: &Field| locate(self.source.path(), field.value, &files);
        let named = self.inherited(part, "rules").pop();
        let named = named.ok_or_else(|| self.lacks(part, "rules"))?.clone();
        let name = match is_bundled(named.value) {
            true => named.value.to_owned(),
            false => path(&named).display().to_string(),
        };
        let key = (
            name,
            Vec::from_iter(self.inherited(part, "with").into_iter().map(path)),
        );
        if let Some(at) = self.loaded.iter().position(|it| it.0 == key) {
            return Ok(at);
        }
        let options = key.1.iter().fold(self.options.clone(), Options::assume);
        let mut set = options.edition.load(&key.0, &files)?;
        let given = options.given.read(&mut set, &options.reading()?)?;
        self.loaded.push((key, Rules::of(set, given, &options)));
        Ok(self.loaded.len() - 1)
    }

    /// The rules that these lines name, parted by commas or each in brackets.
    fn named(&self, set: &RuleSet, fields: &[&Field]) -> Result<Vec<RuleId>, InputError> {
        let mut found = Vec::new();
        for field in fields {
            let names = match set.rules_meant(field.value).is_empty() {
                true => Vec::from_iter(field.value.split([',', '(', ')']).map(str::trim)),
                false => vec![field.value],
            };
            for name in names.into_iter().filter(|it| !it.is_empty()) {
                let meant = set.rules_meant(name);
                if meant.is_empty() {
                    return Err(self
                        .source
                        .report(field.span.clone(), no_such_rule(set, name)));
                }
                found.extend(meant);
            }
        }
        Ok(found)
    }

    /// The rules that the sheet or the exercise bars. Those of functions are never a step, so they stay.
    fn barred(&self, set: &RuleSet, part: &Part<'t>) -> Result<Vec<RuleId>, InputError> {
        let has_own_rules = !all(&part.fields, "rules").is_empty();
        let shared = if has_own_rules { &[][..] } else { &self.shared };
        let own = all(&part.fields, "only");
        let only = self.named(
            set,
            &if own.is_empty() {
                all(shared, "only")
            } else {
                own
            },
        )?;
        let without = self.named(
            set,
            &[all(shared, "without"), all(&part.fields, "without")].concat(),
        )?;
        let is_barred = |id: &RuleId| {
            let is_step = set.judgement(set.rule(*id).conclusion.judgement).role == Role::Relation;
            is_step && (without.contains(id) || !only.is_empty() && !only.contains(id))
        };
        Ok(set.stated_rules().filter(is_barred).collect())
    }

    fn marks(&self, part: &Part<'t>) -> Result<f64, InputError> {
        let Some(field) = self.inherited(part, "marks").pop() else {
            return Ok(1.0);
        };
        let marks = field
            .value
            .parse::<f64>()
            .ok()
            .filter(|it| (0.0..=1e6).contains(it));
        let problem = "expected a number from 0 to a million, such as 10 or 2.5";
        marks
            .map(f64::abs)
            .ok_or_else(|| self.source.report(field.span.clone(), problem))
    }

    fn exercise(&mut self, part: &Part<'t>) -> Result<Exercise, InputError> {
        let group = self.rules(part)?;
        let mut rules = self.loaded[group].1.clone();
        let field = all(&part.fields, "goal")
            .pop()
            .ok_or_else(|| self.lacks(part, "goal"))?;
        let (set, text) = (
            Arc::make_mut(&mut rules.set),
            Source::new(self.source.path(), field.value.to_owned()),
        );
        let (asked, text) = read_task_goal(set, text, &rules.given.bindings)
            .map_err(|error| self.source.relocate(error, field.span.clone()))?;
        let paragraph = Vec::from_iter(
            all(&part.fields, "text")
                .iter()
                .map(|it| unquoted(it.value)),
        );
        let barred = self.barred(set, part)?;
        self.loaded[group].1 = rules.clone();
        Ok(Exercise {
            name: part.name.value.to_owned(),
            text: Some(paragraph.join(" ")).filter(|it| !it.is_empty()),
            marks: self.marks(part)?,
            group,
            task: Task {
                goal: Some((asked.clone(), text.clone())),
                barred,
                fills: false,
                is_marked: true,
            },
            goal: Goal { rules, asked, text },
        })
    }
}

pub(super) fn read(source: &Source, options: &Options) -> Result<Sheet, InputError> {
    let mut errors = Errors::default();
    let (shared, parts) = layout(source, &mut errors);
    errors.finish()?;
    if parts.is_empty() {
        let help =
            "an exercise is a line `exercise NAME`, and then `goal JUDGEMENT` and `marks NUMBER`";
        return Err(InputError::new(source.path(), "this sheet has no exercise").with_help(help));
    }
    let title = all(&shared, "title").pop().map(|it| unquoted(it.value));
    let (mut reader, mut errors) = (
        Reader {
            source,
            options,
            shared,
            loaded: Vec::new(),
        },
        Errors::default(),
    );
    let mut exercises = Vec::from_iter(
        parts
            .iter()
            .filter_map(|part| errors.keep(reader.exercise(part))),
    );
    errors.finish()?;
    for exercise in &mut exercises {
        exercise.goal.rules = reader.loaded[exercise.group].1.clone();
    }
    Ok(Sheet {
        path: source.path().to_owned(),
        title,
        exercises,
        options: options.clone(),
    })
}
