//! The formats of output, and their names.

/// The ways to print a derivation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
    /// A row for each part of the document, with what allows it
    Outline,
}

impl Format {
    /// Every format.
    pub const ALL: &'static [Format] = {
        use Format::*;
        &[Outline, Text, Tree, Typed, Json, Latex, Dot, Html]
    };

    /// Its name in `--format`.
    pub fn name(self) -> &'static str {
        match self {
            Format::Outline => "outline",
            Format::Text => "text",
            Format::Tree => "tree",
            Format::Typed => "typed",
            Format::Json => "json",
            Format::Latex => "latex",
            Format::Dot => "dot",
            Format::Html => "html",
        }
    }

    /// The format of this name, in small or capital letters.
    pub fn named(name: &str) -> Option<Format> {
        let mut formats = Format::ALL.iter().copied();
        formats.find(|format| format.name().eq_ignore_ascii_case(name))
    }

    /// Whether the output is a file for another program, with no room for verdicts.
    pub fn is_file(self) -> bool {
        !matches!(
            self,
            Format::Outline | Format::Text | Format::Tree | Format::Json
        )
    }
}
