//! One question with the answer that is expected.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::base::Position;
use crate::base::SharedFiles;
use crate::driver::edition::Edition;
use crate::driver::givens::GivenFiles;
use crate::driver::junit::{Mark, Test};
use crate::views::Verdict;

#[derive(Clone)]
pub(super) struct Case {
    pub(super) name: String,
    pub(super) file: PathBuf,
    pub(super) line: u32,
    pub(super) tags: Vec<String>,
    pub(super) asked: Asked,
    pub(super) expected: Expectation,
    pub(super) edition: Edition,
    pub(super) ids: bool,
    pub(super) inline: Vec<(PathBuf, String)>,
    /// Changes to the document, or to the first file of `let`, each as old and new text.
    pub(super) replacements: Vec<(String, String)>,
    /// Texts that the report must have.
    pub(super) says: Vec<String>,
    pub(super) is_pinned: bool,
    /// Present if its goal is the conclusion of a property.
    pub(super) property: Option<Trials>,
}

/// The instances on which a property is tried.
#[derive(Clone)]
pub(super) struct Trials {
    pub(super) premises: Vec<String>,
    pub(super) most: usize,
    pub(super) seed: u64,
    /// The lemma that it tests.
    pub(super) lemma: Option<String>,
    /// The lines that say which rules and facts it is about, for a case to have too.
    pub(super) setting: Vec<String>,
}

#[derive(Clone)]
pub(super) enum Asked {
    Goal {
        rules: String,
        text: String,
        givens: GivenFiles,
    },
    Validity {
        schema: PathBuf,
        document: Option<PathBuf>,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Expectation {
    pub(super) verdict: Verdict,
    /// The line of the first error, and perhaps its column.
    pub(super) place: Option<(u32, Option<u32>)>,
}

/// A mutant that no case can notice, because it means what the rule means.
pub(super) struct Equivalent {
    pub(super) rules: String,
    pub(super) rule: String,
    /// From 0. With none, the whole rule is dropped.
    pub(super) premise: Option<usize>,
    pub(super) reason: String,
}

impl Case {
    pub(super) fn new(
        name: &str,
        file: &Path,
        line: u32,
        asked: Asked,
        expected: Expectation,
    ) -> Case {
        Case {
            name: name.to_owned(),
            file: file.to_owned(),
            line,
            tags: Vec::new(),
            asked,
            expected,
            edition: Edition::default(),
            ids: false,
            inline: Vec::new(),
            replacements: Vec::new(),
            says: Vec::new(),
            is_pinned: false,
            property: None,
        }
    }

    pub(super) fn inline_text(&self, path: &Path) -> Option<&str> {
        let file = self.inline.iter().rfind(|it| it.0 == path);
        file.map(|it| it.1.as_str())
    }

    /// The same case, with `text` inline as the file at `path`.
    pub(super) fn with_file(&self, path: &Path, text: &str) -> Case {
        let mut case = self.clone();
        case.inline.retain(|it| it.0 != path);
        case.inline.push((path.to_owned(), text.to_owned()));
        case
    }

    /// The file that `replace` changes.
    pub(super) fn replaced_file(&self) -> Option<&PathBuf> {
        match &self.asked {
            Asked::Goal { givens, .. } => {
                givens.names.first().map(|it| &it.1).or(givens.with.first())
            }
            Asked::Validity { schema, document } => document.as_ref().or(Some(schema)),
        }
    }

    /// A section's tag stands for its subsections too.
    pub(super) fn has_tag(&self, wanted: &str) -> bool {
        let is_it = |tag: &String| {
            tag.strip_prefix(wanted)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        self.tags.iter().any(is_it)
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.file.display(), self.line, self.name)
    }
}

impl Expectation {
    const VERDICTS: [Verdict; 7] = [
        Verdict::Derivable,
        Verdict::NotDerivable,
        Verdict::Valid,
        Verdict::Invalid,
        Verdict::Correct,
        Verdict::Incorrect,
        Verdict::Unusable,
    ];

    /// Reads `VERDICT` or `VERDICT at LINE[:COLUMN]`.
    pub(super) fn parse(text: &str) -> Result<Expectation, String> {
        let text = Vec::from_iter(text.split_whitespace()).join(" ");
        let (word, place) = text
            .split_once(" at ")
            .map_or((&*text, None), |it| (it.0, Some(it.1)));
        let Some(verdict) = Self::VERDICTS.into_iter().find(|it| it.word() == word) else {
            return Err(format!(
                "expected one of: {}",
                Self::VERDICTS.map(Verdict::word).join(", ")
            ));
        };
        let numbers = |place: &str| match place.split_once(':') {
            Some((line, column)) => Some((line.parse().ok()?, Some(column.parse().ok()?))),
            None => Some((place.parse().ok()?, None)),
        };
        let place = place.map(|it| numbers(it).ok_or("expected `at LINE` or `at LINE:COLUMN`"));
        Ok(Expectation {
            verdict,
            place: place.transpose()?,
        })
    }

    pub(super) fn is_met(&self, verdict: Verdict, position: Option<Position>) -> bool {
        let is_there = |(line, column): (u32, Option<u32>)| {
            position.is_some_and(|it| {
                it.line == line && column.is_none_or(|column| column == it.column)
            })
        };
        verdict == self.verdict && self.place.is_none_or(is_there)
    }
}

impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            None => write!(f, "{}", self.verdict.word()),
            Some((line, None)) => write!(f, "{} at {line}", self.verdict.word()),
            Some((line, Some(column))) => write!(f, "{} at {line}:{column}", self.verdict.word()),
        }
    }
}

/// A file beside the case file, or else the name of something bundled.
pub(super) fn beside_or_bundled(folder: &Path, name: &str, files: &SharedFiles) -> PathBuf {
    let is_bundled = crate::standards::schema_names().any(|it| it == name)
        || crate::standards::is_bundled(name)
        || crate::standards::bundled_names().any(|it| it == name)
            && !files.exists(&folder.join(name));
    if is_bundled {
        name.into()
    } else {
        folder.join(name)
    }
}

impl Test {
    pub(super) fn of(case: &Case, time: Duration, mark: Mark) -> Test {
        let file = case.file.display().to_string();
        Test {
            suite: file.clone(),
            name: case.name.clone(),
            place: (file, case.line),
            time,
            mark,
        }
    }
}
