//! What the names in a formal view stand for.

use unicode_width::UnicodeWidthStr;

use super::document::Document;
use super::paper::wrap;
use super::printable;
use crate::language::Scene;
use crate::language::notation::Named;

/// The bytes past which a list in a definition ends early.
const LONGEST_DEFINITION: usize = 480;
/// How many names are defined at least, besides those that the steps have.
const LEAST_FURTHER: usize = 12;
/// The bytes of a whole legend, past which it too ends its lists early, and defines only the names in the steps.
/// Sets that differ by a member each can take the square of the document.
const MOST_BYTES: usize = 4 << 20;
/// Names are lined up to this width.
const WIDEST_NAME: usize = 16;

/// How far a legend goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// The names in the steps, and some of those in their definitions.
    Printed,
    /// Every name, with every member of a list, as far as [`MOST_BYTES`] goes.
    Whole,
}

pub(super) struct Entry {
    pub(super) name: String,
    pub(super) definition: String,
    /// Where in the document it is, or in which longer sequence.
    pub(super) remark: Option<String>,
}

#[derive(Default)]
pub(super) struct Legend {
    pub(super) entries: Vec<Entry>,
    /// Sentences that come after the entries.
    pub(super) notes: Vec<String>,
}

impl Legend {
    /// Defines the names that have been printed in `scene`, and those that their definitions bring in.
    pub(super) fn of(scene: Scene, document: &Document, extent: Extent) -> Legend {
        let (mut legend, printer, mut bytes) = (Legend::default(), scene.printer(), 0);
        let Some(naming) = scene.naming else {
            return legend;
        };
        let in_steps = naming.count();
        let most = match extent {
            Extent::Printed => in_steps + LEAST_FURTHER.max(in_steps / 2),
            Extent::Whole => usize::MAX,
        };
        while legend.entries.len() < most
            && (bytes < MOST_BYTES || legend.entries.len() < in_steps || extent == Extent::Printed)
            && let Some(Named { name, term, sort }) = naming.named(legend.entries.len())
        {
            // A derivation may have every tail of a sequence, so a long one points to the whole.
            let slice = scene
                .store
                .slice_origin(term)
                .filter(|_| extent == Extent::Whole);
            let slice = slice.filter(|_| scene.store.items(&term).len() > LEAST_FURTHER);
            let limit = match slice {
                Some(_) => LONGEST_DEFINITION / 8,
                None if extent == Extent::Whole && bytes < MOST_BYTES => usize::MAX,
                None => LONGEST_DEFINITION,
            };
            let mut definition = printer.definition(term, sort, limit);
            if extent == Extent::Printed && scene.store.as_text(term).is_some() {
                let end = definition.char_indices().nth(limit).map(|it| it.0);
                end.into_iter()
                    .for_each(|end| definition.replace_range(end.., "…"));
            }
            let of_whole = slice.map(|(whole, start)| {
                let end = start + scene.store.items(&term).len();
                format!(
                    "members {} to {end} of {}",
                    start + 1,
                    printer.term(whole, sort)
                )
            });
            let place = |part| match document.place(part).strip_prefix(':') {
                Some(line) => format!("line {line}"),
                None => document.place(part),
            };
            bytes += definition.len();
            legend.entries.push(Entry {
                name: printable(&name).into_owned(),
                definition: printable(&definition).replace('\n', "\\n"),
                remark: of_whole.or_else(|| document.first(term).map(place)),
            });
        }
        if naming.has_blanks() {
            legend
                .notes
                .push(format!("{} is white space", printer.blank()));
        }
        if let left @ 1.. = naming.count() - legend.entries.len() {
            let note = format!(
                "names that are not spelled out here: {left}; --full and --format html have all"
            );
            legend.notes.push(note);
        }
        legend
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.notes.is_empty()
    }

    /// Each entry in lines of about `width` columns, and then the notes.
    pub(super) fn lines(&self, width: usize) -> Vec<String> {
        let names = self.entries.iter().map(|entry| entry.name.width());
        let column = names.filter(|&it| it <= WIDEST_NAME).max().unwrap_or(0);
        let mut lines = Vec::new();
        for Entry {
            name,
            definition,
            remark,
        } in &self.entries
        {
            let gap = " ".repeat(column.saturating_sub(name.width()));
            let remark = remark
                .as_ref()
                .map_or(String::new(), |it| format!("  ({it})"));
            let entry = format!("{name}{gap} = {definition}{remark}");
            let own = wrap(&entry, width.saturating_sub(column + 3))
                .into_iter()
                .enumerate();
            lines.extend(own.map(|(at, line)| {
                " ".repeat(if at == 0 { 0 } else { column + 3 }) + line.trim_end()
            }));
        }
        lines.extend(self.notes.iter().flat_map(|note| wrap(note, width)));
        lines
    }

    /// The legend as it stands below a tree of text.
    pub(super) fn text(&self, width: usize) -> String {
        let lines = self
            .lines(width - 2)
            .into_iter()
            .map(|line| format!("  {line}\n"));
        let heading = (!self.is_empty()).then(|| "where\n".to_owned());
        heading.into_iter().chain(lines).collect()
    }
}
