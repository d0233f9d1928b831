//! The flags on what is printed, and how.

use std::ops::RangeInclusive;

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use crate::{Blank, Format, View};

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        Format::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(match self {
            Format::Outline => "A row for each part of the document, with what allows it",
            Format::Text => "The conclusion first, with its premises indented below",
            Format::Tree => "Premises over a bar, as on paper",
            Format::Typed => "Numbered lines, which `gentzen check` reads",
            Format::Json => "A versioned report for programs",
            Format::Latex => "For the ebproof package",
            Format::Dot => "For Graphviz",
            Format::Html => "One page that needs no network",
        }))
    }
}

pub(super) fn terminal_width() -> Option<usize> {
    terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0.into())
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct LayoutFlags {
    /// Columns to fill [default: the terminal's; else 120, and 100 for a tree]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(40..))]
    width: Option<u16>,
    /// With --format latex, print a whole document and not a fragment
    #[arg(long)]
    standalone: bool,
    /// Print symbols in their ASCII spellings
    #[arg(long)]
    ascii: bool,
}

impl LayoutFlags {
    pub(super) fn view(&self) -> View {
        View::new()
            .width(self.width.map(usize::from))
            .terminal_width(terminal_width())
            .standalone(self.standalone)
            .ascii(self.ascii)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Part of a derivation")]
struct SelectionFlags {
    /// Show this many levels of premises
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Start from the step with this number
    #[arg(long, value_name = "STEP")]
    focus: Option<usize>,
    /// Start from the step about this line of the document
    #[arg(long, value_name = "LINE", conflicts_with = "focus")]
    focus_line: Option<u32>,
    /// Leave out the steps of a judgement, as declared, or of a rule; may be repeated
    #[arg(long, value_name = "JUDGEMENT")]
    hide: Vec<String>,
    /// Number the steps, for --focus
    #[arg(long)]
    numbers: bool,
    /// Cut the derivation short after about this many steps [default: 500000, and 200000 for html]
    #[arg(long, value_name = "N")]
    max_shown: Option<usize>,
}

#[derive(Clone, Copy, ValueEnum)]
enum BlankFlag {
    Rules,
    /// All but the conclusion
    Judgements,
    /// The numbers of the lines that a step rests on
    Premises,
}

#[derive(Args)]
#[command(next_help_heading = "Exercises")]
struct ExerciseFlags {
    /// Print a typed derivation with holes for these parts
    #[arg(long = "blank", value_name = "PART", value_enum, value_delimiter = ',')]
    parts: Vec<BlankFlag>,
    /// Leave holes only in these lines, such as 2,4-6
    #[arg(long = "blank-lines", value_name = "LINES", value_delimiter = ',', value_parser = line_range, requires = "parts")]
    lines: Vec<RangeInclusive<usize>>,
}

fn line_range(text: &str) -> Result<RangeInclusive<usize>, std::num::ParseIntError> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    Ok(first.trim().parse()?..=last.trim().parse()?)
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct ViewFlags {
    /// How to print; implies --explain
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Print the derivation, or why there is none; for a document, as an outline
    #[arg(long)]
    explain: bool,
    /// Show every rule that fails, and not only the best path; implies --explain
    #[arg(long)]
    all_failures: bool,
    /// How many errors of one document are reported [default: 20]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_errors: Option<u32>,
    /// Write terms in this notation of the set's, such as compact for RELAX NG, or as its rules do: rules
    #[arg(long, value_name = "NAME")]
    notation: Option<String>,
    /// Print terms and lists whole, however large, and fold no steps
    #[arg(long)]
    full: bool,
    /// Count the steps by each rule
    #[arg(long)]
    count: bool,
    /// Print goals, table hits, steps and time, by rule and by phase, to standard error
    #[arg(long)]
    pub(super) stats: bool,
    #[command(flatten)]
    layout: LayoutFlags,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    exercise: ExerciseFlags,
}

impl ViewFlags {
    pub(super) fn view(&self) -> View {
        let (selection, exercise) = (&self.selection, &self.exercise);
        // A step takes some 200 bytes of a page, which a browser has to parse.
        let most_shown = if self.format == Some(Format::Html) {
            200_000
        } else {
            500_000
        };
        let view = (self.layout.view())
            .format(self.format)
            .explain(self.explain)
            .all_failures(self.all_failures)
            .max_errors(self.max_errors.map(|most| most as usize))
            .full(self.full)
            .count(self.count)
            .depth(selection.depth)
            .focus(selection.focus)
            .focus_line(selection.focus_line)
            .numbers(selection.numbers)
            .max_shown(selection.max_shown.unwrap_or(most_shown));
        let view = self.notation.iter().fold(view, View::notation);
        let view = selection.hide.iter().fold(view, View::hide);
        let view = exercise.lines.iter().cloned().fold(view, View::blank_lines);
        let parts = exercise.parts.iter().map(|part| match part {
            BlankFlag::Rules => Blank::Rules,
            BlankFlag::Judgements => Blank::Judgements,
            BlankFlag::Premises => Blank::Premises,
        });
        parts.fold(view, View::blank)
    }
}
