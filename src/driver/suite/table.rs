//! A `cases.tsv`: a header, then a case to a line.

use nom::Offset;

use super::case::{Asked, Case, Expectation, beside_or_bundled};
use crate::base::SharedFiles;
use crate::base::{InputError, Source};

/// A spreadsheet may put every cell in quotes.
fn unquoted(cell: &str) -> &str {
    let inside = cell
        .trim()
        .strip_prefix('"')
        .and_then(|it| it.strip_suffix('"'));
    inside.unwrap_or(cell.trim())
}

pub(super) fn read(source: &Source, files: &SharedFiles) -> Result<Vec<Case>, InputError> {
    let (text, folder) = (source.text(), source.path().parent().unwrap_or("".as_ref()));
    let report = |part: &str, problem: String| {
        source.report(text.offset(part)..text.offset(part) + part.len(), problem)
    };
    let mut lines = text
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty());
    let header = lines.next().map_or(text, |first| first.0);
    let column = |name: &str| {
        header
            .split('\t')
            .position(|it| unquoted(it).eq_ignore_ascii_case(name))
    };
    let needed = |name| {
        column(name).ok_or_else(|| {
            report(
                header,
                format!("the header has no column `{name}`; tabs part the columns"),
            )
        })
    };
    let (id, expect, schema) = (needed("id")?, needed("expect")?, needed("schema")?);
    let case = |(line, number): (&str, u32)| {
        let cell = |at: usize| {
            line.split('\t')
                .nth(at)
                .map(unquoted)
                .filter(|it| !it.is_empty())
        };
        let filled = |at| {
            cell(at).ok_or_else(|| {
                report(
                    line,
                    "a case needs an id, a verdict and a schema".to_owned(),
                )
            })
        };
        let asked = Asked::Validity {
            schema: beside_or_bundled(folder, filled(schema)?, files),
            document: column("document")
                .and_then(cell)
                .map(|name| folder.join(name)),
        };
        let verdict = filled(expect)?;
        let expected = Expectation::parse(verdict).map_err(|problem| report(verdict, problem))?;
        let mut case = Case::new(filled(id)?, source.path(), number, asked, expected);
        let sections = column("note")
            .and_then(cell)
            .and_then(|note| note.strip_prefix("section "))
            .or_else(|| column("section").and_then(cell));
        case.tags.extend(
            sections
                .unwrap_or_default()
                .split([' ', ','])
                .filter(|it| !it.is_empty())
                .map(str::to_owned),
        );
        Ok(case)
    };
    lines.map(case).collect()
}
