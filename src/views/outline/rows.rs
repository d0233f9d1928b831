//! From a derivation to its rows. Equal parts of a document share their steps, so the walk goes by parts:
//! it looks into a step once for each row that the step is in.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::marks::{Marks, Standing};
use super::{NTH, Outline, Row};
use crate::language::Scene;
use crate::language::notation::{Printer, Style};
use crate::language::outlining::{Mark, MarkKind, Values, Word};
use crate::logic::kernel::{StepId, StepList, Warrant};
use crate::logic::term::Term;
use crate::views::context::Context;
use crate::views::document::PartId;
use crate::views::nodes::{Node, Nodes};

/// How many judgements one row words, where no outline file says which matter.
const MOST_PLAIN_WORDS: usize = 3;

/// The words of an `around`, and a row's place among those that have them.
type Around = (Rc<str>, usize);

/// A step that makes a row, as the walk from another row has found it.
#[derive(Clone)]
struct Found {
    step: StepId,
    under: Option<usize>,
    part: Option<PartId>,
    /// The node of the schema that the walk had come to.
    near: Option<usize>,
    around: Option<Around>,
}

struct Placed {
    row: Row,
    /// The row that it was found from.
    under: Option<usize>,
    /// Its part, or else the part that it was found in.
    scope: Option<PartId>,
    around: Option<Around>,
}

struct Builder<'a> {
    context: &'a Context<'a>,
    derivation: &'a StepList,
    marks: Marks<'a>,
    printer: Printer<'a>,
    /// For judgements in their own words, with large terms cut short.
    brief: Printer<'a>,
    rows: Vec<Placed>,
    row_of_part: Vec<Option<usize>>,
    /// The steps that have been looked into, each with the part that it was about or in.
    done: FxHashSet<(StepId, Option<PartId>)>,
    /// What each template has come to, by the terms in its slots.
    phrases: FxHashMap<(*const Word, Values), Option<Rc<str>>>,
}

fn add_once<T: PartialEq>(list: &mut (impl AsRef<[T]> + Extend<T>), item: T) {
    if !list.as_ref().contains(&item) {
        list.extend([item]);
    }
}

impl<'a> Outline<'a> {
    pub(in crate::views) fn of_derivation(context: &'a Context<'a>, derivation: &StepList) -> Self {
        let (
            naming,
            Scene {
                set, store, style, ..
            },
        ) = (context.row_naming(), context.scene);
        let style = Style {
            width: style.width.map(|_| 60),
            ..style
        };
        let mut builder = Builder {
            context,
            derivation,
            marks: Marks::of(context, derivation),
            printer: context.scene.printer().with_naming(Some(&naming)),
            brief: Scene::new(set, store, style).printer(),
            rows: Vec::new(),
            row_of_part: vec![None; context.document.parts.len()],
            done: FxHashSet::default(),
            phrases: FxHashMap::default(),
        };
        let step = derivation.len() as StepId - 1;
        let mut pending = vec![Found {
            step,
            under: None,
            part: builder
                .subject(step)
                .and_then(|term| context.document.find(None, term, 0)),
            near: builder.follow(None, step),
            around: None,
        }];
        while let Some(found) = pending.pop() {
            pending.extend(builder.enter(found).into_iter().rev());
        }
        Outline::in_order(context, builder.finish())
    }
}

impl<'a> Builder<'a> {
    fn fitted(&self, step: StepId) -> Option<(&'a Mark, Values)> {
        self.marks.fitted(self.context, self.derivation, step)
    }

    fn phrase(&mut self, words: &[Word], values: &Values, step: StepId) -> Option<Rc<str>> {
        let conclusion = self.derivation.step(step).conclusion;
        let slots = words.iter().filter_map(|word| match word {
            Word::Slot(slot) => Some(slot.operand.value(values, conclusion)),
            _ => None,
        });
        let key = (std::ptr::from_ref(words.first()?), slots.collect());
        let word = || {
            let phrase = self.printer.phrase(words, values, conclusion, NTH);
            phrase.filter(|it| !it.is_empty()).map(Rc::from)
        };
        self.phrases.entry(key).or_insert_with(word).clone()
    }

    /// The term of the part that a step is about: the one that its mark names, or else the first argument
    /// that is one part, white space aside.
    fn subject(&self, step: StepId) -> Option<Term> {
        let (store, conclusion) = (
            self.context.scene.store,
            self.derivation.step(step).conclusion,
        );
        let is_solid = |&&it: &&Term| {
            store
                .as_text(it)
                .is_none_or(|it| !it.trim_ascii().is_empty())
        };
        match self
            .fitted(step)
            .map(|(mark, values)| (mark.about, &mark.called, values))
        {
            Some((Some(about), _, values)) => {
                let whole = about.value(&values, conclusion)?;
                return store.items(&whole).iter().rfind(is_solid).copied();
            }
            Some((None, called, _)) if !called.is_empty() => return None,
            _ => {}
        }
        conclusion.iter().find_map(|argument| {
            let mut solid = store.items(argument).iter().filter(is_solid);
            let only = *solid.next().filter(|_| solid.next().is_none())?;
            (store
                .as_construct(only)
                .and(self.context.document.first(only)))
            .map(|_| only)
        })
    }

    /// The node of the schema that `step` leads to from `near`.
    fn follow(&self, near: Option<usize>, step: StepId) -> Option<usize> {
        let schema = self.context.provenance.schema?;
        let mut arguments = self.derivation.step(step).conclusion.iter().rev();
        arguments
            .find_map(|&term| schema.follow(near, term))
            .or(near)
    }

    /// A step as its judgement `reads`, or else as it is written.
    fn sentence(&self, id: StepId) -> String {
        let (scene, step) = (self.context.scene, self.derivation.step(id));
        let declared = scene.set.judgement(step.warrant.judgement(scene.set));
        let nodes = Nodes {
            scene,
            derivation: self.derivation,
        };
        let is_last = id as usize + 1 == self.derivation.len();
        match &declared.reads {
            None => nodes.text(
                if is_last {
                    nodes.root()
                } else {
                    Node::Step(id)
                },
                &self.brief,
            ),
            Some(reads) => self.brief.template(reads, |name| {
                let at = declared.names.iter().position(|other| other == name)?;
                Some((step.conclusion[at], declared.sorts[at]))
            }),
        }
    }

    /// What a step's row is called, if the document has no name for its part.
    fn label(&mut self, step: StepId) -> String {
        let fitted = self.fitted(step);
        let called = fitted.and_then(|(mark, values)| self.phrase(&mark.called, &values, step));
        called.map_or_else(|| self.sentence(step), |it| it.to_string())
    }

    fn add_row(&mut self, label: String, found: &Found, scope: Option<PartId>) -> usize {
        self.rows.push(Placed {
            row: Row {
                label,
                part: found.part,
                ..Row::default()
            },
            under: found.under,
            scope,
            around: None,
        });
        self.rows.len() - 1
    }

    /// Adds a step to its row, and returns the steps above it that make the next rows.
    fn enter(&mut self, found: Found) -> Vec<Found> {
        let (step, standing) = (found.step, self.marks.standing(found.step));
        let scope = found
            .part
            .or(found.under.and_then(|row| self.rows[row].scope));
        let is_plain = matches!(standing, Standing::Plain);
        if !self.done.insert((step, scope)) {
            // With no document to tell equal parts apart, each still has its row.
            let is_part = matches!(standing, Standing::Marked(mark) if mark.about.is_some());
            if (is_plain || is_part) && found.part.is_none() {
                let label = self.label(step);
                let row = self.add_row(label, &found, scope);
                self.rows[row].row.words.push("as above".into());
                self.rows[row].row.steps.push((step, false));
            }
            return Vec::new();
        }
        let row = found
            .part
            .and_then(|part| self.row_of_part[part])
            .unwrap_or_else(|| {
                let label = found.part.map(|part| self.context.label_of(part));
                self.add_row(label.unwrap_or_default(), &found, scope)
            });
        found
            .part
            .into_iter()
            .for_each(|part| self.row_of_part[part] = Some(row));
        if self.rows[row].row.label.is_empty() {
            self.rows[row].row.label = self.label(step);
        } else if is_plain && self.rows[row].row.words.len() < MOST_PLAIN_WORDS {
            let sentence = self.sentence(step);
            add_once(&mut self.rows[row].row.words, sentence.into());
        }
        let placed = &mut self.rows[row];
        placed.row.steps.push((step, found.under == Some(row)));
        placed.around = placed.around.take().or(found.around);
        if let Warrant::Rule(rule) = self.derivation.warrant(step)
            && is_plain
            && placed.row.rules.len() < MOST_PLAIN_WORDS
        {
            add_once(&mut placed.row.rules, rule);
        }
        self.describe(row, step, found.near);
        self.walk(row, step, found.near)
    }

    /// Adds to `row` what the mark of `step` says, cites and points to.
    fn describe(&mut self, row: usize, id: StepId, near: Option<usize>) {
        let Some((mark, values)) = self.fitted(id).filter(|it| it.0.kind != MarkKind::Around)
        else {
            return;
        };
        let (step, says) = (
            self.derivation.step(id),
            self.phrase(&mark.says, &values, id),
        );
        let source = mark
            .source
            .and_then(|it| it.value(&values, step.conclusion));
        let row = &mut self.rows[row].row;
        row.source = source
            .and_then(|it| self.context.source_for(near, it))
            .or(row.source);
        match says {
            Some(says) if says.contains(NTH) => {
                add_once(&mut row.words, says.replace(NTH, "1st").into())
            }
            Some(says) => add_once(&mut row.words, says),
            None => {}
        }
        if let (true, Warrant::Rule(rule)) = (mark.is_cited, step.warrant) {
            add_once(&mut row.rules, rule);
        }
    }

    /// Goes up from `start` to the next steps that make rows, and adds the details on the way to `row`.
    fn walk(&mut self, row: usize, start: StepId, near: Option<usize>) -> Vec<Found> {
        let (set, document, derivation) = (
            self.context.scene.set,
            &self.context.document,
            self.derivation,
        );
        let cited = |step: StepId| {
            derivation
                .step(step)
                .premises(set)
                .flat_map(|it| it.1)
                .copied()
        };
        // Shared steps can make more paths than any document has parts. Then each is taken once.
        let weight: u64 = cited(start)
            .map(|it| u64::from(self.marks.weights[it as usize]))
            .sum();
        let mut seen = (weight > 8 * document.parts.len() as u64 + 1024).then(FxHashSet::default);
        let (scope, mut found) = (self.rows[row].scope, Vec::<Found>::new());
        // For each term, how many steps have been about it, and the last of them.
        let mut met = FxHashMap::<Term, (usize, usize)>::default();
        // The words of each `around`, and how many rows have had them.
        let mut arounds: Vec<Around> = Vec::new();
        let mut pending = Vec::from_iter(cited(start).map(|it| (it, near, None::<usize>)));
        pending.reverse();
        while let Some((step, near, mut around)) = pending.pop() {
            if self.marks.weights[step as usize] == 0
                || seen.as_mut().is_some_and(|it| !it.insert(step))
            {
                continue;
            }
            let near = self.follow(near, step);
            match self.marks.standing(step) {
                Standing::Marked(mark) if mark.kind == MarkKind::Detail => {
                    self.describe(row, step, near);
                    continue;
                }
                Standing::Marked(mark) if mark.kind == MarkKind::Around => {
                    if around.is_none()
                        && let Some((_, values)) = self.fitted(step)
                        && let Some(words) = self.phrase(&mark.says, &values, step)
                    {
                        around = Some(arounds.len());
                        arounds.push((words, 0));
                    }
                }
                Standing::Nothing => {}
                Standing::Marked(_) | Standing::Plain => {
                    let part = self.subject(step).and_then(|term| {
                        let (count, last) = met.entry(term).or_default();
                        (*count, *last) = (*count + 1, found.len());
                        document.find(scope, term, *count - 1)
                    });
                    let around = around.map(|at| {
                        arounds[at].1 += 1;
                        arounds[at].clone()
                    });
                    found.push(Found {
                        step,
                        under: Some(row),
                        part,
                        near,
                        around,
                    });
                    continue;
                }
            }
            let first = pending.len();
            pending.extend(cited(step).map(|it| (it, near, around)));
            pending[first..].reverse();
        }
        // A premise about a set has one step for all the parts that are one member of it.
        for (term, (count, last)) in met {
            for part in document.children(scope, term).skip(count) {
                found.push(Found {
                    part: Some(part),
                    ..found[last].clone()
                });
            }
        }
        found
    }

    /// Each row with its parent: the row of the nearest part that holds its own, unless it was found from
    /// a row within that which is about no part.
    fn finish(self) -> Vec<(Row, Option<usize>)> {
        let parts = &self.context.document.parts;
        let mut holders: Vec<Option<PartId>> = Vec::with_capacity(parts.len());
        for part in parts {
            let has_row = |it: PartId| self.row_of_part[it].map(|_| it);
            holders.push(part.parent.and_then(|it| has_row(it).or(holders[it])));
        }
        let parent = |placed: &Placed| {
            let (under, holder) = (placed.under?, placed.row.part.and_then(|it| holders[it]));
            match holder.filter(|&it| self.rows[under].scope != Some(it)) {
                Some(holder) => self.row_of_part[holder],
                None => Some(under),
            }
        };
        let mut parents = Vec::from_iter(self.rows.iter().map(parent));
        // A row stays where it was found if its holder was found from it, as that would close a circle.
        for (at, placed) in self.rows.iter().enumerate() {
            if parents[at].is_some_and(|it| it > at) {
                let above = std::iter::successors(parents[at], |&it| parents[it]);
                if above.take(parents.len()).any(|it| it == at) {
                    parents[at] = placed.under;
                }
            }
        }
        let finished = |mut placed: Placed| {
            let (words, nth) = placed.around.unzip();
            placed.row.words.extend(words);
            placed.row.nth = nth;
            placed.row
        };
        self.rows.into_iter().map(finished).zip(parents).collect()
    }
}
