//! The layout of a typed derivation: a header, and numbered lines.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use nom::Offset;
use regex::Regex;

use crate::base::{InputError, Problem, SharedFiles, Source};
use crate::standards::is_bundled;

type Span = Range<usize>;

/// Why a line is said to hold.
#[derive(Clone, PartialEq)]
pub(super) enum By {
    Rule(String),
    Assumption,
    Computation,
    Hole,
}

pub(super) struct Line {
    pub(super) number: String,
    /// None is a hole.
    pub(super) judgement: Option<Span>,
    pub(super) by: By,
    /// The numbers of the lines that it rests on. None is a hole.
    pub(super) from: Vec<Option<String>>,
    pub(super) span: Span,
}

pub(crate) struct TypedFile {
    pub(super) source: Source,
    pub(super) rules: Option<String>,
    pub(super) with: Vec<PathBuf>,
    pub(super) without: Vec<String>,
    pub(super) lines: Vec<Line>,
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).unwrap_or_else(|error| unreachable!("{error}"))
}

static NUMBER: LazyLock<Regex> = LazyLock::new(|| pattern(r"^([0-9]+)[.)](\s+|$)"));
static COMMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r#"(^|\s\s|\t)#[^"]*$|^#.*"#));
static GROUNDS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r#"^by\s+(?:\((?<rule>.+)\)|(?<word>[^()"]+?))(?:\s+from\s+(?<from>[0-9?,\s]+))?$"#)
});

const FORM: &str = "a line is `NUMBER. JUDGEMENT    by (RULE) from NUMBER, NUMBER`, with `?` for any part that is not known";

impl TypedFile {
    pub(crate) fn parse(source: Source, files: &SharedFiles) -> Result<TypedFile, InputError> {
        let (text, mut header, mut steps) = (source.text(), Vec::new(), Vec::<Span>::new());
        for line in text.lines().map(str::trim) {
            let line = line[..COMMENT.find(line).map_or(line.len(), |it| it.start())].trim_end();
            let span = text.offset(line)..text.offset(line) + line.len();
            match steps.last_mut() {
                _ if line.is_empty() => {}
                _ if NUMBER.is_match(line) => steps.push(span),
                Some(open) => open.end = span.end,
                None => header.push(span),
            }
        }
        let mut file = TypedFile {
            source,
            rules: None,
            with: Vec::new(),
            without: Vec::new(),
            lines: Vec::new(),
        };
        header
            .into_iter()
            .try_for_each(|span| file.read_header(span, files))?;
        let mut numbers = rustc_hash::FxHashSet::default();
        for span in steps {
            let line = file.read_line(span)?;
            if !numbers.insert(line.number.clone()) {
                return Err(file
                    .source
                    .report(line.span, "an earlier line has this number"));
            }
            file.lines.push(line);
        }
        match file.lines.is_empty() {
            true => Err(
                InputError::new(file.source.path(), "this derivation has no step").with_help(FORM),
            ),
            false => Ok(file),
        }
    }

    /// A path beside the file, or else from the working folder, as `--format typed` prints it.
    fn locate(&self, name: &str, files: &SharedFiles) -> PathBuf {
        let beside = self
            .source
            .path()
            .parent()
            .unwrap_or(Path::new(""))
            .join(name);
        if files.exists(&beside) {
            beside
        } else {
            name.into()
        }
    }

    fn read_header(&mut self, span: Span, files: &SharedFiles) -> Result<(), InputError> {
        let line = &self.source.text()[span.clone()];
        let (word, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (word, value.trim()) {
            ("format", "1") => {}
            ("format", _) => {
                return Err(self
                    .source
                    .report(span, "this Gentzen reads typed derivations of format 1"));
            }
            ("rules", name) if is_bundled(name) => self.rules = Some(name.into()),
            ("rules", path) if !path.is_empty() => {
                self.rules = Some(self.locate(path, files).display().to_string())
            }
            ("with", path) if !path.is_empty() => self.with.push(self.locate(path, files)),
            ("without", name) if !name.is_empty() => self.without.push(name.to_owned()),
            _ => {
                let problem = "this is no derivation: expected `rules NAME`, `with FILE`, `without NAME` or a numbered line";
                return Err(self
                    .source
                    .report(span, Problem::unusable(problem).with_help(FORM)));
            }
        }
        Ok(())
    }

    fn read_line(&self, span: Span) -> Result<Line, InputError> {
        let whole = self.source.text();
        let text = &whole[span.clone()];
        let (number, rest) = text.split_once(['.', ')']).unwrap_or_default();
        let starts = rest.rmatch_indices("by").map(|(at, _)| at);
        let mut starts = starts.filter(|&at| rest[..at].ends_with(char::is_whitespace));
        let Some((at, grounds)) = starts.find_map(|at| Some((at, GROUNDS.captures(&rest[at..])?)))
        else {
            let problem = Problem::unusable("this line doesn't end in its rule").with_help(FORM);
            return Err(self.source.report(span, problem));
        };
        let part = |name| grounds.name(name).map(|found| found.as_str().trim());
        let by = match (part("rule"), part("word")) {
            (Some("?"), _) | (_, Some("?")) => By::Hole,
            (_, Some("assumption")) => By::Assumption,
            (_, Some("computation")) => By::Computation,
            (rule, word) => By::Rule(
                Vec::from_iter(rule.or(word).unwrap_or_default().split_whitespace()).join(" "),
            ),
        };
        let from = part("from")
            .unwrap_or_default()
            .split(|c: char| c == ',' || c.is_whitespace());
        let from = from
            .filter(|it| !it.is_empty())
            .map(|it| (it != "?").then(|| it.to_owned()));
        let judgement = rest[..at].trim();
        let start = whole.offset(judgement);
        Ok(Line {
            number: number.to_owned(),
            judgement: (judgement != "?").then_some(start..start + judgement.len()),
            by,
            from: from.collect(),
            span,
        })
    }
}
