//! The rows of a typed file, and its header.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use nom::Offset;
use regex::Regex;

use super::bars::has_bar;
use super::line::{FORM, Span, pattern};
use super::numbered::number_of;
use super::{Derived, Task, read_task_goal};
use crate::base::{InputError, Problem, SharedFiles, Source};
use crate::driver::{Options, Outcome, Rules};
use crate::standards::{self, is_bundled};

pub(in crate::driver) struct TypedFile {
    source: Source,
    rules: Option<String>,
    with: Vec<PathBuf>,
    without: Vec<String>,
    /// The rows that are not of the header.
    body: Vec<Span>,
}

static COMMENT: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"(\s\s|\t)(#|// )[^"]*$|^(#|// |% |```).*"#));

/// Each line of `text` without its comment and the space around it. A line of comment alone is left out,
/// so that it parts nothing.
pub(in crate::driver) fn rows(text: &str) -> impl Iterator<Item = Span> {
    text.lines().map(str::trim).filter_map(move |line| {
        let end = COMMENT.find(line).map(|it| it.start());
        let row = line[..end.unwrap_or(line.len())].trim_end();
        (end != Some(0)).then(|| text.offset(row)..text.offset(row) + row.len())
    })
}

/// A path beside `file`, or else from the working folder, as `--format typed` prints it.
pub(in crate::driver) fn locate(file: &Path, name: &str, files: &SharedFiles) -> PathBuf {
    let beside = file.parent().unwrap_or(Path::new("")).join(name);
    if files.exists(&beside) {
        beside
    } else {
        name.into()
    }
}

impl TypedFile {
    pub(in crate::driver) fn parse(
        source: Source,
        files: &SharedFiles,
    ) -> Result<TypedFile, InputError> {
        let all = Vec::from_iter(rows(source.text()));
        let mut file = TypedFile {
            source,
            rules: None,
            with: Vec::new(),
            without: Vec::new(),
            body: Vec::new(),
        };
        let mut has_steps = false;
        for span in all {
            let row = &file.source.text()[span.clone()];
            has_steps |= has_bar(row) || number_of(row).is_some_and(|it| it.0 == "1");
            if !file.read_header(span.clone(), has_steps, files)? {
                file.body.push(span);
            }
        }
        Ok(file)
    }

    /// Whether the row at `span` is of the header, and not a heading that starts with the same word.
    fn read_header(
        &mut self,
        span: Span,
        is_late: bool,
        files: &SharedFiles,
    ) -> Result<bool, InputError> {
        let row = &self.source.text()[span.clone()];
        let (word, value) = row.split_once(char::is_whitespace).unwrap_or((row, ""));
        let value = value.trim();
        let path = || locate(self.source.path(), value, files);
        let is_path = || !value.is_empty() && (!value.contains(' ') || files.exists(&path()));
        match word {
            "rules" | "rules:" | "Rules" | "Rules:" if is_bundled(value) => {
                self.rules = Some(value.into())
            }
            _ if is_late => return Ok(false),
            "format" if value == "1" => {}
            "format" if value.parse::<u32>().is_ok() => {
                let problem = "this Gentzen reads typed derivations of format 1";
                return Err(self.source.report(span, problem));
            }
            "rules" | "rules:" if is_path() => self.rules = Some(path().display().to_string()),
            "with" if is_path() => self.with.push(path()),
            "without" if !value.is_empty() => self.without.push(value.to_owned()),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn lacks_rules(&self) -> InputError {
        let text = |row: &Span| &self.source.text()[row.clone()];
        let mut rows = self.body.iter().map(text);
        if rows.any(|row| has_bar(row) || number_of(row).is_some()) {
            return InputError::new(self.source.path(), "this derivation names no rule set")
                .with_help("start it with a line `rules NAME`, or pass --rules");
        }
        let problem =
            Problem::unusable("this is no derivation: it has no numbered line and no bar");
        let first = self.body.iter().find(|row| !row.is_empty());
        self.source
            .report(first.cloned().unwrap_or_default(), problem.with_help(FORM))
    }

    /// Rules that the options give are whole, and have only the facts that the options give.
    pub(in crate::driver) fn check(
        &self,
        options: &Options,
        reading: &standards::SchemaOptions,
        goal: Option<&str>,
        fills: bool,
    ) -> Result<Outcome, InputError> {
        let (mut options, mut notes) = (options.clone(), Vec::new());
        if options.edition.copy.is_none() {
            options.edition.without.extend_from_slice(&self.without);
            if options.given.with.is_empty() {
                options.given.with.clone_from(&self.with);
            }
        } else if options.given.with.is_empty() && !self.with.is_empty() {
            notes.push(
                "under --rules the file's `with` lines don't count; give facts with --with"
                    .to_owned(),
            );
        }
        let name = self.rules.as_ref().or(options.edition.copy.as_ref());
        let name = name.ok_or_else(|| self.lacks_rules())?;
        let mut set = options.edition.load(name, &reading.read.files)?;
        let given = options.given.read(&mut set, reading)?;
        let goal = goal.map(|text| {
            let source = Source::new(Path::new("goal"), text.to_owned());
            read_task_goal(&mut set, source, &given.bindings)
        });
        let task = Task {
            goal: goal.transpose()?,
            fills,
            ..Task::default()
        };
        let derived = Derived::read(&self.source, &self.body, Rules::of(set, given, &options));
        let mut outcome = derived.check(&task)?;
        outcome.notes.extend(notes);
        Ok(outcome)
    }
}
