//! A document that was given as a term, printed so that its parts have lines.

use std::ops::Range;
use std::path::Path;

use crate::base::Source;
use crate::language::notation::{Printer, Style};
use crate::language::outlining::Form;
use crate::language::{Scene, SortId};
use crate::logic::kernel::Step;
use crate::logic::term::Term;
use crate::search::explain::Region;

/// A part of more characters than this gives each of its own parts a line.
const LONGEST_LINE: usize = 60;
/// Each level prints all that it holds again, so parts are looked for only this deep.
const DEEPEST: usize = 64;

pub(super) struct Printed {
    source: Source,
    parts: Vec<Part>,
}

struct Part {
    term: Term,
    parent: Option<usize>,
    label: String,
    span: Range<usize>,
}

struct Writer<'a> {
    scene: Scene<'a>,
    printer: Printer<'a>,
    forms: &'a [Form],
    sort: SortId,
    text: String,
    parts: Vec<Part>,
}

impl Printed {
    /// The first argument of `step` that is of the sort of `forms`, which say what its parts are.
    pub(super) fn of(scene: Scene, forms: &[Form], step: Step) -> Option<Printed> {
        let (sort, judgement) = (forms.first()?.sort, step.warrant.judgement(scene.set));
        let is_it = |&at: &usize| scene.set.signature.position_sort(judgement, at) == sort;
        let whole = step.conclusion[(0..step.conclusion.len()).find(is_it)?];
        let style = Style {
            width: None,
            ..scene.style
        };
        let mut writer = Writer {
            printer: Scene::new(scene.set, scene.store, style).printer(),
            scene,
            forms,
            sort,
            text: String::new(),
            parts: Vec::new(),
        };
        writer.holder(&writer.printer.term(whole, sort), &[whole], None, 0);
        Some(Printed {
            source: Source::new(Path::new("document"), writer.text),
            parts: writer.parts,
        })
    }

    pub(super) fn regions(&self) -> Vec<Region<'_>> {
        let region = |part: &Part| Region {
            terms: smallvec::smallvec![part.term],
            parent: part.parent,
            label: part.label.clone(),
            source: &self.source,
            span: part.span.clone(),
        };
        self.parts.iter().map(region).collect()
    }
}

impl Writer<'_> {
    /// Adds `text`, in which the members of `contents` stand in their order.
    fn holder(&mut self, text: &str, contents: &[Term], parent: Option<usize>, depth: usize) {
        let store = self.scene.store;
        // A part's own text starts with its name, which one of its parts may share.
        let mut done = 0;
        let mut from = text
            .chars()
            .next()
            .filter(|_| parent.is_some())
            .map_or(0, char::len_utf8);
        for &term in contents
            .iter()
            .flat_map(|it| store.items(it))
            .filter(|_| depth < DEEPEST)
        {
            let Some(label) = self.printer.caption(self.forms, term) else {
                continue;
            };
            let own = self.printer.term(term, self.sort);
            let Some(at) = text[from..].find(&own).map(|at| from + at) else {
                continue;
            };
            match at > 0 && text.chars().nth(LONGEST_LINE).is_some() {
                true => {
                    self.text += &format!("{}\n{}", text[done..at].trim_end(), "  ".repeat(depth))
                }
                false => self.text += &text[done..at],
            }
            let (part, start) = (self.parts.len(), self.text.len());
            self.parts.push(Part {
                term,
                parent,
                label,
                span: start..start,
            });
            let arguments = store.as_construct(term).map_or(&[][..], |found| found.1);
            self.holder(&own, arguments, Some(part), depth + 1);
            self.parts[part].span.end = self.text.len();
            (done, from) = (at + own.len(), at + own.len());
        }
        self.text += &text[done..];
    }
}
