//! A file that holds one entity, and where in it each part is written.

use std::collections::VecDeque;
use std::sync::Arc;

use super::constant::{apply, literal, operation};
use super::error;
use super::error::{MAX_DEPTH, SyntaxError};
use super::parser::parse_document;
use super::syntax;
use super::syntax::{Span, TermKind};
use crate::base::{InputError, InputLimits, Problem, Source};
use crate::logic::term::{Store, Term};
use crate::search::explain::{Move, Places, Region, Spot};
use crate::standards::oda::builtins::entity;

/// How deep a document may be, and the bytes of stack that reading a level may take.
const DEEPEST: usize = 50_000;
const STACK_PER_LEVEL: usize = 8 << 10;

/// The parts of a term as written, each before its own parts.
pub(crate) struct Document {
    parts: Vec<Part>,
}

struct Part {
    /// A nomination's component starts at its name.
    span: Span,
    value: Term,
    name: Option<Term>,
    children: Vec<usize>,
}

impl Document {
    /// Reads a term made of constants and built-in operators.
    pub(crate) fn read(
        store: &mut Store,
        source: &Source,
        limits: &InputLimits,
    ) -> Result<Document, InputError> {
        let mut read = |most_depth| {
            let mut document = Document { parts: Vec::new() };
            document.add(store, &parse_document(source.text(), most_depth)?)?;
            Ok(document)
        };
        let is_too_deep = |error: &SyntaxError| matches!(error.problem, error::Problem::TooDeep(_));
        let most_depth = limits.nesting.min(DEEPEST);
        let mut outcome = read(most_depth.min(MAX_DEPTH));
        if outcome.as_ref().is_err_and(is_too_deep) {
            outcome = stacker::grow(DEEPEST * STACK_PER_LEVEL, || read(most_depth));
        }
        outcome.map_err(|error| error.within(source))
    }

    pub(crate) fn entity(&self) -> Term {
        self.parts[0].value
    }

    pub(crate) fn placed_in(self, source: Arc<Source>) -> impl Places {
        Placed {
            parts: self.parts,
            source,
        }
    }

    /// Works out the value of `term`, and returns the index of its part.
    fn add(&mut self, store: &mut Store, term: &syntax::Term) -> Result<usize, SyntaxError> {
        let at = self.parts.len();
        self.parts.push(Part {
            span: term.span,
            value: Term::EMPTY_SET,
            name: None,
            children: Vec::new(),
        });
        let mut children = Vec::new();
        let value = match operation(term) {
            None => literal(store, term).ok_or(error::Problem::Misshapen(
                "a constant, not a comprehension or a conditional term",
            )),
            Some((name, rows)) => {
                let mut arguments = Vec::new();
                for row in rows {
                    let mut values = Vec::new();
                    for part in row {
                        let child = self.add(store, part)?;
                        values.push(self.parts[child].value);
                        children.push(child);
                    }
                    arguments.push(store.concatenate(&values));
                }
                apply(store, name, &arguments).ok_or(error::Problem::Overflow)
            }
        };
        if let TermKind::Nomination(_) = term.kind {
            let name_component = |pair: &[usize]| {
                let (name, start) = (self.parts[pair[0]].value, self.parts[pair[0]].span.start);
                (self.parts[pair[1]].name, self.parts[pair[1]].span.start) = (Some(name), start);
                pair[1]
            };
            children = children.chunks(2).map(name_component).collect();
        }
        self.parts[at].value = value.map_err(|problem| problem.at(term.span))?;
        self.parts[at].children = children;
        Ok(at)
    }
}

struct Placed {
    parts: Vec<Part>,
    source: Arc<Source>,
}

impl Placed {
    /// The outermost part, at or within `from`, that is `term` or has it as its name. A spot is
    /// followed from its own spot's construct.
    fn find(&self, store: &Store, from: usize, term: Term) -> Option<usize> {
        let Some(spot) = entity::Spot::of(store, term) else {
            let mut pending = VecDeque::from([from]);
            while let Some(at) = pending.pop_front() {
                if self.parts[at].value == term || self.parts[at].name == Some(term) {
                    return Some(at);
                }
                pending.extend(&self.parts[at].children);
            }
            return None;
        };
        let Some((outer, selector)) = spot.place else {
            return self.find(store, from, spot.component);
        };
        let children = &self.parts[self.find(store, from, outer)?].children;
        let is_it = |&(&child, position): &(&usize, i64)| {
            let part = &self.parts[child];
            let selectors = [part.name, Some(part.value)];
            part.value == spot.component
                && (selectors.contains(&Some(selector))
                    || store.as_integer(selector) == Some(position))
        };
        children.iter().zip(1..).find(is_it).map(|found| *found.0)
    }
}

impl Places for Placed {
    fn follow(&self, store: &Store, from: Spot, step: Move) -> Option<Spot> {
        let node = match step {
            Move::Child(position) => *self.parts[from.node].children.get(position)?,
            Move::Part(term) => self.find(store, from.node, term)?,
            Move::End => from.node,
        };
        Some(Spot { node, ..from })
    }

    fn report(&self, spot: Spot, problem: Problem) -> InputError {
        let span = self.parts[spot.node].span;
        self.source.report(span.start..span.end, problem)
    }

    fn regions(&self, store: &Store) -> Vec<Region<'_>> {
        let (mut regions, mut pending) = (Vec::new(), vec![(0, None)]);
        while let Some((at, parent)) = pending.pop() {
            let part = &self.parts[at];
            pending.extend(
                part.children
                    .iter()
                    .rev()
                    .map(|&it| (it, Some(regions.len()))),
            );
            let name = part.name.and_then(|name| store.as_text(name));
            regions.push(Region {
                terms: smallvec::smallvec![part.value],
                parent,
                label: name.map(|name| format!("'{name}'")).unwrap_or_default(),
                source: &self.source,
                span: part.span.start..part.span.end,
            });
        }
        regions
    }

    fn related(&self, _: Spot) -> Vec<InputError> {
        Vec::new()
    }

    fn spell(&self, _: &Store, _: Spot, _: Term, _: &str) -> Option<String> {
        None
    }
}
