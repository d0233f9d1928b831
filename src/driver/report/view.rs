//! How much of an answer to show, and in which format.

use clap::{Args, ValueEnum};

use crate::language::notation::Style;
use crate::search::explain::{Places, Request};
use crate::views::Selection;
use crate::views::typed::Blanks;

/// The ways to print a derivation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// The conclusion first, with its premises indented below
    #[default]
    Text,
    /// Premises over a bar, as on paper
    Tree,
    /// Numbered lines, which `gentzen check` reads
    Typed,
    /// A versioned report for programs
    Json,
    /// For the ebproof package
    Latex,
    /// For Graphviz
    Dot,
    /// One page that needs no network
    Html,
}

impl Format {
    /// Whether the output is a file for another program, with no room for verdicts.
    pub(crate) fn is_file(self) -> bool {
        !matches!(self, Format::Text | Format::Tree | Format::Json)
    }
}

const DEFAULT_ERRORS: u32 = 20;
/// The columns of a tree where there is no terminal, and about those of a page of LaTeX.
const PLAIN_WIDTH: usize = 100;
const PAGE_WIDTH: usize = 120;

#[derive(Clone, Default, Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct Layout {
    /// Columns for the tree and latex formats [default: the terminal's, or 100; for latex 120]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(40..))]
    width: Option<u16>,
    /// With --format latex, print a whole document and not a fragment
    #[arg(long)]
    pub(crate) standalone: bool,
    /// Print symbols in their ASCII spellings
    #[arg(long)]
    pub(crate) ascii: bool,
}

impl Layout {
    pub(crate) fn width(&self, format: Format) -> usize {
        let terminal = || terminal_size::terminal_size_of(std::io::stdout()).map(|size| size.0.0);
        let width = (self.width).or_else(|| terminal().filter(|_| format == Format::Tree));
        let default = if format == Format::Latex {
            PAGE_WIDTH
        } else {
            PLAIN_WIDTH
        };
        width.map_or(default, |width| usize::from(width).max(40))
    }
}

#[derive(Clone, Default, Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct View {
    /// How to print; implies --explain
    #[arg(long, value_enum)]
    pub(crate) format: Option<Format>,
    /// Print the derivation, or why there is none
    #[arg(long)]
    pub(crate) explain: bool,
    /// Show every rule that fails, and not only the best path; implies --explain
    #[arg(long)]
    pub(crate) all_failures: bool,
    /// How many errors of one document are reported [default: 20]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_errors: Option<u32>,
    /// Print terms and lists whole, however large
    #[arg(long)]
    full: bool,
    /// Count the steps by each rule
    #[arg(long)]
    pub(crate) count: bool,
    /// Print goals, table hits, steps and time, by rule and by phase, to standard error
    #[arg(long)]
    pub(crate) stats: bool,
    #[command(flatten)]
    pub(crate) layout: Layout,
    #[command(flatten)]
    pub(crate) selection: Selection,
    #[command(flatten)]
    pub(crate) blanks: Blanks,
    /// Nothing is wanted but the verdict.
    #[arg(skip)]
    pub(crate) is_silent: bool,
}

impl View {
    pub(crate) fn of(format: Format) -> View {
        View {
            format: Some(format),
            ..View::default()
        }
    }

    pub(crate) fn silent() -> View {
        View {
            is_silent: true,
            ..View::default()
        }
    }

    pub(crate) fn format(&self) -> Format {
        let implied = self.blanks.are_wanted().then_some(Format::Typed);
        self.format.or(implied).unwrap_or_default()
    }

    pub(crate) fn explains(&self) -> bool {
        self.explain
            || self.all_failures
            || self.format.is_some()
            || self.blanks.are_wanted()
            || !self.selection.is_everything()
    }

    /// Whether the output has room for one derivation only.
    pub(crate) fn is_single(&self) -> bool {
        match self.format() {
            Format::Html | Format::Typed => true,
            Format::Latex => self.layout.standalone,
            _ => false,
        }
    }

    /// What to say of a failed goal, which may be about a document.
    pub(crate) fn request<'a>(&self, places: Option<&'a dyn Places>) -> Request<'a> {
        Request {
            explainers: crate::standards::explainers(),
            places,
            style: self.style(),
            most_errors: self.max_errors.unwrap_or(DEFAULT_ERRORS) as usize,
            wants_tree: self.explains() || places.is_none(),
            everything: self.all_failures,
        }
    }

    pub(crate) fn style(&self) -> Style {
        let format = self.format();
        let width = match format {
            _ if self.full => None,
            Format::Text | Format::Typed => Style::BRIEF.width,
            Format::Html => Some(70),
            Format::Tree | Format::Latex => Some(self.layout.width(format) / 2),
            Format::Dot => Some(60),
            Format::Json => Some(400),
        };
        Style {
            width,
            ascii: self.layout.ascii && format != Format::Latex,
        }
    }
}
