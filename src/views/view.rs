//! How much of an answer to show, and in which format.

use std::ops::RangeInclusive;

use super::typed::{Blank, Blanks};
use super::{Format, Selection};
use crate::language::notation::Style;

const DEFAULT_ERRORS: usize = 20;
/// The columns of a tree where there is no terminal, and about those of a page of LaTeX.
const PLAIN_WIDTH: usize = 100;
const PAGE_WIDTH: usize = 120;
const LEAST_WIDTH: usize = 40;
/// The characters that a term may take before it is named: in a line of text, and in a figure.
const LONGEST_TERM: (usize, usize) = (40, 26);

/// What to show of an answer, and how. Each method is a flag of the command line.
///
/// The default shows the verdict and the errors as text, and no derivation.
///
/// ```
/// use gentzen::{Format, Rules, View};
///
/// let outcome = Rules::load("naturals")?.goal("even(s(s(z)))")?.ask();
/// let report = outcome.render(&View::of(Format::Text).depth(1).ascii(true));
/// assert!(report.picture().contains("odd(s(z))"));
/// assert!(!report.picture().contains("even(z)"));
/// # Ok::<(), gentzen::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct View {
    pub(crate) format: Option<Format>,
    pub(crate) explain: bool,
    pub(crate) all_failures: bool,
    pub(crate) is_verdict_only: bool,
    pub(crate) is_quiet: bool,
    pub(crate) has_subjects: bool,
    pub(crate) has_one_line_errors: bool,
    max_errors: Option<usize>,
    full: bool,
    pub(super) notation: Option<String>,
    /// Every step is shown as text, and large terms are cut short and not named.
    pub(crate) is_plain: bool,
    pub(crate) count: bool,
    width: Option<usize>,
    terminal_width: Option<usize>,
    pub(crate) standalone: bool,
    pub(crate) ascii: bool,
    pub(super) selection: Selection,
    pub(super) blanks: Blanks,
}

impl View {
    /// The default view.
    pub fn new() -> View {
        View::default()
    }

    /// Shows the derivation, or why there is none, in this format.
    pub fn of(format: Format) -> View {
        View::new().format(format)
    }

    /// Sets the format, which implies [`explain`](Self::explain).
    pub fn format(mut self, format: impl Into<Option<Format>>) -> View {
        self.format = format.into();
        self
    }

    /// Shows the derivation, or why there is none. With no format, a document's is shown as an outline.
    pub fn explain(mut self, on: bool) -> View {
        self.explain = on;
        self
    }

    /// Shows every rule that fails, and not only the best path.
    pub fn all_failures(mut self, on: bool) -> View {
        self.all_failures = on;
        self
    }

    /// Spends no time on why the answer is "no", which then has no errors.
    pub fn verdict_only(mut self, on: bool) -> View {
        self.is_verdict_only = on;
        self
    }

    /// Says nothing of a valid document or a correct schema, and gives no notes. In JSON it leaves out
    /// the derivation and the failure tree, unless [`explain`](Self::explain) asks for them.
    pub fn quiet(mut self, on: bool) -> View {
        self.is_quiet = on;
        self
    }

    /// Starts the answer to a goal with that goal, as in a batch.
    pub fn subjects(mut self, on: bool) -> View {
        self.has_subjects = on;
        self
    }

    /// Prints each error on one line, with no snippet.
    pub fn one_line(mut self, on: bool) -> View {
        self.has_one_line_errors = on;
        self
    }

    /// How many errors of one document are looked for. The default is 20, and the least is 1.
    pub fn max_errors(mut self, most: impl Into<Option<usize>>) -> View {
        self.max_errors = most.into();
        self
    }

    /// Prints terms and lists whole, however large, and folds no steps.
    pub fn full(mut self, on: bool) -> View {
        self.full = on;
        self
    }

    /// Writes terms in this notation of the set's outline, such as `compact`, or with `rules` as
    /// the rules do. The default is the one that the schema is written in.
    pub fn notation(mut self, name: impl Into<String>) -> View {
        self.notation = Some(name.into());
        self
    }

    /// Counts the steps by each rule.
    pub fn count(mut self, on: bool) -> View {
        self.count = on;
        self
    }

    /// The columns to fill. The default is 100 for a tree and 120 for the others, and the least is 40.
    pub fn width(mut self, columns: impl Into<Option<usize>>) -> View {
        self.width = columns.into();
        self
    }

    /// The columns of the terminal, which text, trees and outlines fill unless they are given a width.
    pub fn terminal_width(mut self, columns: impl Into<Option<usize>>) -> View {
        self.terminal_width = columns.into();
        self
    }

    /// Makes LaTeX a whole document and not a fragment.
    pub fn standalone(mut self, on: bool) -> View {
        self.standalone = on;
        self
    }

    /// Prints symbols in their ASCII spellings.
    pub fn ascii(mut self, on: bool) -> View {
        self.ascii = on;
        self
    }

    /// Shows this many levels of premises.
    pub fn depth(mut self, levels: impl Into<Option<usize>>) -> View {
        self.selection.depth = levels.into();
        self
    }

    /// Starts from the step with this number, counted from 1.
    pub fn focus(mut self, step: impl Into<Option<usize>>) -> View {
        self.selection.focus = step.into();
        self
    }

    /// Starts from the step about this line of the document.
    pub fn focus_line(mut self, line: impl Into<Option<u32>>) -> View {
        self.selection.focus_line = line.into();
        self
    }

    /// Leaves out the steps of a judgement, as declared, or of a rule. It may be repeated.
    pub fn hide(mut self, name: impl Into<String>) -> View {
        self.selection.hide.push(name.into());
        self
    }

    /// Numbers the steps, for [`focus`](Self::focus).
    pub fn numbers(mut self, on: bool) -> View {
        self.selection.numbers = on;
        self
    }

    /// Cuts the derivation short after about this many steps. By default all are shown.
    pub fn max_shown(mut self, steps: impl Into<Option<usize>>) -> View {
        self.selection.max_shown = steps.into();
        self
    }

    /// Prints a typed derivation with holes for this part, as an exercise. It may be repeated.
    pub fn blank(mut self, part: Blank) -> View {
        self.blanks.parts.push(part);
        self
    }

    /// Leaves holes only in these lines. It may be repeated.
    pub fn blank_lines(mut self, lines: RangeInclusive<usize>) -> View {
        self.blanks.lines.push(lines);
        self
    }

    /// Whether the output has room for one derivation only, as a page has.
    pub fn holds_one_derivation(&self) -> bool {
        match self.chosen_format() {
            Format::Html | Format::Typed => true,
            Format::Latex => self.standalone,
            _ => false,
        }
    }

    /// Whether anything of a derivation is shown, be it only the count of its steps.
    pub fn shows_derivation(&self) -> bool {
        self.explains() || self.count
    }

    pub(crate) fn chosen_format(&self) -> Format {
        let implied = self.blanks.are_wanted().then_some(Format::Typed);
        self.format.or(implied).unwrap_or_default()
    }

    pub(crate) fn explains(&self) -> bool {
        self.explain
            || self.all_failures
            || self
                .format
                .is_some_and(|it| !self.is_quiet || !matches!(it, Format::Json | Format::Text))
            || self.blanks.are_wanted()
            || !self.selection.is_everything()
    }

    /// Whether it shows steps to a person, who is served by an outline, names and folds.
    pub(super) fn is_for_readers(&self) -> bool {
        !self.is_plain
            && self.explains()
            && !matches!(self.chosen_format(), Format::Json | Format::Typed)
    }

    /// Whether it names no format, and asks for nothing that only formal steps have.
    pub(super) fn prefers_outline(&self) -> bool {
        let is_formal = self.all_failures || self.full || self.notation.is_some();
        self.format.is_none()
            && self.is_for_readers()
            && !is_formal
            && !self.selection.is_of_steps()
    }

    /// Terms are written as the rules write them, unless they come from a file or some line is too short for them.
    pub(super) fn names_terms(&self, has_file: bool, is_crowded: impl FnOnce() -> bool) -> bool {
        self.notation.is_some() || !self.full && (has_file || is_crowded())
    }

    pub(super) fn longest_term(&self) -> Option<usize> {
        let is_text = !matches!(
            self.chosen_format(),
            Format::Tree | Format::Latex | Format::Dot
        );
        (!self.full).then_some(if is_text {
            LONGEST_TERM.0
        } else {
            LONGEST_TERM.1
        })
    }

    /// Whether runs of bookkeeping steps are folded. Text keeps every step, and the page folds for itself.
    pub(super) fn folds(&self) -> bool {
        !self.full
            && matches!(
                self.chosen_format(),
                Format::Tree | Format::Latex | Format::Dot
            )
    }

    pub(crate) fn most_errors(&self) -> usize {
        self.max_errors.unwrap_or(DEFAULT_ERRORS).max(1)
    }

    pub(crate) fn columns(&self) -> usize {
        let default = match self.chosen_format() {
            Format::Latex => PAGE_WIDTH,
            Format::Text | Format::Outline => self.terminal_width.unwrap_or(PAGE_WIDTH),
            Format::Tree => self.terminal_width.unwrap_or(PLAIN_WIDTH),
            _ => PLAIN_WIDTH,
        };
        self.width.unwrap_or(default).max(LEAST_WIDTH)
    }

    pub(crate) fn style(&self) -> Style {
        let format = self.chosen_format();
        let width = match format {
            _ if self.full => None,
            Format::Text | Format::Typed | Format::Outline => Style::BRIEF.width,
            Format::Html => Some(70),
            Format::Tree | Format::Latex => Some(self.columns() * 2 / 3),
            Format::Dot => Some(60),
            Format::Json => Some(400),
        };
        Style {
            width,
            ascii: self.ascii && format != Format::Latex,
        }
    }
}
