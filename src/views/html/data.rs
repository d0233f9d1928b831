//! What the script of the page reads. The long lists hold tuples, so that they parse quickly.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Page;
use super::files::{File, Files, Place};
use crate::language::{RuleId, SortId};
use crate::logic::term::Term;
use crate::search::explain::Complaint;
use crate::views::fold::bookkeeping;
use crate::views::legend::{Extent, Legend};
use crate::views::outline::{self, Outline};
use crate::views::rows::rows;
use crate::views::rules::Card;
use crate::views::{Figure, Ground, printable};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Data {
    title: String,
    verdict: String,
    /// Whether the rows are an outline's. Otherwise each is a step.
    is_outline: bool,
    errors: Vec<Error>,
    rules: BTreeMap<u32, Rule>,
    /// The values of variables, each once.
    terms: Vec<String>,
    /// Each name with what it stands for, and any remark on that.
    names: Vec<(String, String, Option<String>)>,
    items: Vec<Item>,
    rows: Vec<Row>,
    wordings: Vec<Wording>,
    files: Vec<File>,
}

#[derive(Serialize)]
struct Rule {
    #[serde(flatten)]
    card: Card,
    place: Option<Place>,
}

#[derive(Serialize)]
struct Error {
    message: String,
    /// Its help, and its related places.
    notes: Vec<String>,
    place: Option<Place>,
}

/// Its text, rule or else reason, number, values, premises, and a letter for each of `fails`, is `cut` and
/// is `bookkeeping`.
type Item = (
    String,
    serde_json::Value,
    usize,
    Vec<usize>,
    Vec<usize>,
    String,
);

/// Its depth, wording, ordinal, place in the document, items, how many of those come first because no other
/// rests on them, and error.
type Row = (
    usize,
    usize,
    String,
    Option<Place>,
    Vec<usize>,
    usize,
    Option<usize>,
);

/// What like rows share: their label, their words in the pieces between which an ordinal stands, their grounds,
/// their place in the schema, their rule, and whether they fail.
type Wording = (String, Vec<String>, String, Option<Place>, Option<u32>, u8);

fn owned(text: String) -> String {
    match printable(&text) {
        Cow::Borrowed(_) => text,
        Cow::Owned(escaped) => escaped,
    }
}

fn text(text: &str) -> String {
    printable(text).into_owned()
}

struct Builder<'a, 'f> {
    figure: &'a Figure<'f>,
    files: Files<'a>,
    rules: BTreeMap<u32, Rule>,
    terms: Vec<String>,
    wordings: Vec<Wording>,
    known: FxHashMap<(Term, SortId), usize>,
}

impl Data {
    pub(super) fn of(page: &Page) -> Data {
        let (figure, context) = (page.figure, page.context);
        let mut builder = Builder {
            figure,
            files: Files::default(),
            rules: BTreeMap::new(),
            terms: Vec::new(),
            wordings: Vec::new(),
            known: FxHashMap::default(),
        };
        // An outline of one row and no document says less than the steps do.
        let says_more = |it: &&Outline| {
            !context.document.parts.is_empty() || context.outlining.has_rows() && it.rows.len() > 1
        };
        let outline = page.outline.filter(says_more);
        let rows = match outline {
            Some(outline) => builder.outline_rows(outline, page.reached),
            None => builder.step_rows(),
        };
        let is_bookkeeping = bookkeeping(figure, context.outlining);
        let items = Vec::from_iter(
            is_bookkeeping
                .iter()
                .enumerate()
                .map(|(at, &it)| builder.item(at, it)),
        );
        let errors = Vec::from_iter(page.errors.iter().map(|it| builder.error(it)));
        let legend = Legend::of(figure.scene, &context.document, Extent::Whole);
        Data {
            title: text(page.title),
            verdict: page.verdict.trim_end().to_owned(),
            is_outline: outline.is_some(),
            errors,
            rules: builder.rules,
            terms: builder.terms,
            names: Vec::from_iter(
                legend
                    .entries
                    .into_iter()
                    .map(|it| (it.name, it.definition, it.remark)),
            ),
            items,
            rows,
            wordings: builder.wordings,
            files: builder.files.finish(),
        }
    }
}

impl<'a> Builder<'a, '_> {
    fn rule(&mut self, id: RuleId) -> u32 {
        let (set, files) = (self.figure.scene.set, &mut self.files);
        self.rules.entry(id.0).or_insert_with(|| {
            let origin = &set.rule(id).origin;
            Rule {
                card: Card::of(set, set.rule(id)),
                place: (set.sources.get(origin.source))
                    .and_then(|it| files.paragraph(it, origin.span.clone())),
            }
        });
        id.0
    }

    /// `reached` is the error that the figure leads to, if it is a failure tree.
    fn outline_rows(&mut self, outline: &'a Outline<'a>, reached: Option<usize>) -> Vec<Row> {
        let (figure, mut rows) = (self.figure, Vec::new());
        let steps = (0..figure.items.len()).filter_map(|at| Some((figure.step_id(at)?, at)));
        let (item_of, mut known) = (FxHashMap::from_iter(steps), FxHashMap::default());
        for row in &outline.rows {
            let own = |is_held| {
                let steps = row.steps.iter().filter(move |it| it.1 == is_held);
                steps.filter_map(|it| item_of.get(&it.0).copied())
            };
            let mut items = Vec::from_iter(own(false));
            let leads_here = reached.is_some() && row.error == reached;
            if items.is_empty() && (rows.is_empty() || leads_here) {
                items.push(figure.root());
            }
            let roots = items.len();
            items.extend(own(true));
            let part = row.part.map(|it| &outline.context.document.parts[it]);
            let place = part.map(|it| self.files.place(it.source, it.span.clone()));
            let key = (&row.label, &row.words, row.source, &row.rules, row.fails);
            let wording = *known
                .entry(key)
                .or_insert_with(|| self.wording(outline, row));
            let has_ordinal = self.wordings[wording].1.len() > 1;
            let ordinal = if has_ordinal {
                row.ordinal()
            } else {
                String::new()
            };
            rows.push((row.depth, wording, ordinal, place, items, roots, row.error));
        }
        rows
    }

    /// Adds the wording of `row`, and returns its position.
    fn wording(&mut self, outline: &'a Outline<'a>, row: &outline::Row) -> usize {
        let grounds = format!("{}  {}", outline.source_text(row), outline.citation(row));
        let wording = (
            text(&row.label),
            row.pieces().iter().map(|it| text(it)).collect(),
            text(grounds.trim()),
            (outline.source_of(row)).map(|(source, span)| self.files.place(source, span)),
            row.rules.last().map(|&id| self.rule(id)),
            row.fails.into(),
        );
        self.wordings.push(wording);
        self.wordings.len() - 1
    }

    fn step_rows(&mut self) -> Vec<Row> {
        let figure = self.figure;
        let row = |row: crate::views::rows::Row| {
            let item = &figure.items[row.item];
            let rule = match item.ground {
                Ground::Rule(id) => Some(id.0),
                Ground::Other(_) => None,
            };
            let link = if row.is_link { "… " } else { "" };
            let label = format!("{link}{}", text(&figure.text(row.item)));
            let words = Vec::from_iter(row.repeats.map(|_| "as above".to_owned()));
            let (grounds, wording) = (text(&figure.label(row.item)), self.wordings.len());
            self.wordings
                .push((label, words, grounds, None, rule, item.fails.into()));
            (
                row.depth,
                wording,
                String::new(),
                None,
                vec![row.item],
                1,
                None,
            )
        };
        rows(figure).into_iter().map(row).collect()
    }

    fn item(&mut self, at: usize, is_bookkeeping: bool) -> Item {
        let (figure, mut values) = (self.figure, Vec::new());
        let item = &figure.items[at];
        let ground = match item.ground {
            Ground::Other(word) => word.into(),
            Ground::Rule(id) => {
                let given = figure.step(at).map_or(&[][..], |step| step.values);
                let variables = figure.scene.set.rule(id).variables.iter().zip(given);
                for (variable, &term) in variables.filter(|it| it.0.is_shown()) {
                    values.push(*self.known.entry((term, variable.sort)).or_insert_with(|| {
                        self.terms
                            .push(text(&figure.printer.term(term, variable.sort)));
                        self.terms.len() - 1
                    }));
                }
                self.rule(id).into()
            }
        };
        let flags = [('f', item.fails), ('c', item.is_cut), ('b', is_bookkeeping)];
        let flags = flags.iter().filter(|it| it.1).map(|it| it.0).collect();
        (
            owned(figure.text(at)),
            ground,
            item.number,
            values,
            item.children.clone(),
            flags,
        )
    }

    fn error(&mut self, Complaint { error, related, .. }: &Complaint) -> Error {
        let related = related.iter().map(ToString::to_string);
        let location = error.location.as_ref();
        Error {
            message: text(&error.to_string()),
            notes: error
                .help
                .clone()
                .into_iter()
                .chain(related)
                .map(|it| text(&it))
                .collect(),
            place: location.and_then(|it| self.files.place_in(&error.file, it.span.clone())),
        }
    }
}
