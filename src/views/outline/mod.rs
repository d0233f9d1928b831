//! The outline: a row for each part of the document that a derivation is about, in the words of the document
//! and of the standard.

mod errors;
mod marks;
mod rows;
pub(super) mod text;

use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::context::Context;
use super::document::{PartId, name_beside};
use crate::base::{Problem, Source};
use crate::language::RuleId;
use crate::logic::kernel::StepId;

/// Stands for a row's ordinal in its words, so that rows which differ in nothing else share them.
const NTH: &str = "\0";

#[derive(Default)]
pub(super) struct Row {
    pub(super) depth: usize,
    /// What it is about: the document's name for a part, or the outline's for anything else.
    pub(super) label: String,
    pub(super) part: Option<PartId>,
    /// Why that is allowed, or what is wrong with it.
    pub(super) words: SmallVec<[Rc<str>; 3]>,
    /// Its place among the rows that have its last words, from 1, if those say so.
    nth: Option<usize>,
    /// The node of the schema that allows it.
    pub(super) source: Option<usize>,
    /// The rules that it names.
    pub(super) rules: Vec<RuleId>,
    /// The steps that it stands for, each with whether another of them rests on it.
    pub(super) steps: SmallVec<[(StepId, bool); 2]>,
    pub(super) fails: bool,
    /// The position of its error among the report's.
    pub(super) error: Option<usize>,
    /// How many rows below it are left out.
    pub(super) hidden: usize,
}

impl Row {
    /// Its words, in the pieces between which its ordinal stands.
    pub(super) fn pieces(&self) -> Vec<String> {
        self.words
            .join(", ")
            .split(NTH)
            .map(str::to_owned)
            .collect()
    }

    pub(super) fn ordinal(&self) -> String {
        let number = self.nth.unwrap_or(1);
        let ending = match (number % 100, number % 10) {
            (11..=13, _) => "th",
            (_, 1) => "st",
            (_, 2) => "nd",
            (_, 3) => "rd",
            _ => "th",
        };
        format!("{number}{ending}")
    }
}

/// Rows in the order of reading: those below one follow it, and are deeper.
pub(super) struct Outline<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) rows: Vec<Row>,
}

impl<'a> Outline<'a> {
    /// Puts `rows`, each with its parent, in the order of the document. Those about no part keep theirs.
    fn in_order(context: &'a Context<'a>, rows: Vec<(Row, Option<usize>)>) -> Self {
        let (mut rows, parents): (Vec<Row>, Vec<_>) = rows.into_iter().unzip();
        let (mut children, mut roots) = (vec![Vec::new(); rows.len()], Vec::new());
        for (at, parent) in parents.iter().enumerate() {
            parent.map_or(&mut roots, |it| &mut children[it]).push(at);
        }
        for siblings in &mut children {
            let placed = siblings.iter().filter(|&&at| rows[at].part.is_some());
            let mut placed = Vec::from_iter(placed.copied());
            placed.sort_by_key(|&at| rows[at].part);
            let slots = siblings.iter_mut().filter(|at| rows[**at].part.is_some());
            slots.zip(placed).for_each(|(slot, at)| *slot = at);
        }
        let mut ordered = Vec::with_capacity(rows.len());
        let mut pending = Vec::from_iter(roots.iter().rev().map(|&at| (at, 0)));
        while let Some((at, depth)) = pending.pop() {
            pending.extend(children[at].iter().rev().map(|&child| (child, depth + 1)));
            let row = std::mem::take(&mut rows[at]);
            ordered.push(Row { depth, ..row });
        }
        Outline {
            context,
            rows: ordered,
        }
    }

    /// The row about the first part that starts on `line`, or else about the least that covers it.
    pub(super) fn row_of_line(&self, line: u32) -> Result<usize, Problem> {
        let document = &self.context.document;
        let source = document.source().ok_or("--focus-line needs a document")?;
        let rank = |(at, row): (usize, &Row)| {
            let part = row.part.map(|it| &document.parts[it]);
            let span = &part.filter(|it| std::ptr::eq(it.source, source))?.span;
            let [first, last] =
                [span.start, span.end.saturating_sub(1)].map(|it| source.position(it).line);
            let closeness = if first == line {
                (0, span.start)
            } else {
                (1, span.len())
            };
            (first..=last).contains(&line).then_some((closeness, at))
        };
        let best = self.rows.iter().enumerate().filter_map(rank).min();
        Ok(best.ok_or(format!("no step is about line {line}"))?.1)
    }

    /// Keeps the row `focus`, the rows that it lies under, and `depth` levels below it. With no focus, it
    /// keeps that many levels below each first row.
    pub(super) fn select(&mut self, focus: Option<usize>, depth: Option<usize>) {
        let top = focus.map_or(0, |at| self.rows[at].depth);
        let mut rest = std::mem::take(&mut self.rows);
        if let Some(focus) = focus {
            let below = rest[focus + 1..]
                .iter()
                .take_while(|row| row.depth > top)
                .count();
            rest.truncate(focus + 1 + below);
            for row in rest.drain(..focus) {
                self.rows.truncate(row.depth);
                self.rows.push(row);
            }
            self.rows.truncate(top);
        }
        for row in rest {
            match self.rows.last_mut() {
                Some(last) if depth.is_some_and(|it| row.depth - top > it) => last.hidden += 1,
                _ => self.rows.push(row),
            }
        }
    }

    /// Keeps the first `most` rows, and returns a note if there were more.
    pub(super) fn shorten(&mut self, most: Option<usize>) -> Option<String> {
        let count = self.rows.len();
        let most = most.map(|it| it.max(1)).filter(|&it| it < count)?;
        self.rows.truncate(most);
        Some(format!(
            "{most} of {count} rows are shown; use --focus-line, or raise --max-shown"
        ))
    }

    /// Where the schema allows a row's part.
    pub(super) fn source_of(&self, row: &Row) -> Option<(&'a Source, Range<usize>)> {
        Some(self.context.provenance.schema?.place(row.source?))
    }

    /// That place as `FILE:LINE`, with the file's path from the folder of the schema.
    pub(super) fn source_text(&self, row: &Row) -> String {
        self.source_of(row).map_or(String::new(), |(source, span)| {
            let first = self.context.provenance.fact_files.first();
            let first = first.filter(|it| it.extension() == source.path().extension());
            let name = name_beside(source.path(), first.map_or(source.path(), |it| it));
            format!("{name}:{}", source.position(span.start).line)
        })
    }

    /// A row's rules: a numbered definition by its number, and any other by its name and section.
    pub(super) fn citation(&self, row: &Row) -> String {
        let scene = self.context.scene;
        let cite = |&id: &RuleId| {
            let rule = scene.set.rule(id);
            let (name, sign) = (&rule.name, if scene.style.ascii { "s." } else { "§" });
            match rule.section.as_ref().map(|section| &section.number) {
                Some(number) if name.starts_with(&format!("{number} ")) => number.clone(),
                Some(number) if number.contains(|c: char| c.is_ascii_digit()) => {
                    format!("({name}) {sign}{number}")
                }
                _ => format!("({name})"),
            }
        };
        Vec::from_iter(row.rules.iter().map(cite)).join(", ")
    }
}

impl Context<'_> {
    /// What a part is called: by the outline's name for it, if the document has none.
    fn label_of(&self, part: PartId) -> String {
        let region = &self.document.parts[part];
        let caption = |&term| self.scene.printer().caption(&self.outlining.names, term);
        match region.label.as_str() {
            "" => region.terms.iter().find_map(caption).unwrap_or_default(),
            label => label.to_owned(),
        }
    }

    /// The node of the schema for `term`, which may be a set of declarations, or wrap one.
    fn source_for(&self, near: Option<usize>, term: crate::logic::term::Term) -> Option<usize> {
        let (schema, store) = (self.provenance.schema?, self.scene.store);
        let wrapped = store.as_construct(term).filter(|it| it.1.len() == 1);
        let candidates = store.items(&term).iter().chain(wrapped.map(|it| &it.1[0]));
        candidates.filter_map(|&it| schema.find(near, it)).min()
    }
}
