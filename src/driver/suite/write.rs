//! Writing a case as a case file has it.

use std::path::{Component, Path, PathBuf};

use super::case::{Asked, Case};
use crate::base::SharedFiles;
use crate::standards::{bundled_names, schema_names};

/// About how many characters of a goal go on one line.
const GOAL_WIDTH: usize = 110;

/// Writes cases for a file in one folder.
pub(super) struct CaseWriter<'w> {
    pub(super) folder: &'w Path,
    pub(super) files: &'w SharedFiles,
    /// Whether a long goal is broken into lines, and an inline schema or document goes without its name.
    /// Either may change the case: a break may fall in a string, and links start from a file's name.
    pub(super) is_tidy: bool,
}

impl CaseWriter<'_> {
    /// The lines that say what is asked and expected. `case` has no replacements.
    pub(super) fn fields(&self, case: &Case) -> String {
        let (mut lines, mut main_files) = (String::new(), Vec::new());
        match &case.asked {
            Asked::Goal { rules, givens, .. } => {
                lines += &format!("rules {}\n", self.name_of(Path::new(rules)));
                for path in &givens.with {
                    lines += &self.file("with", path, case, true);
                    main_files.push(path);
                }
            }
            Asked::Validity { schema, document } => {
                for (word, path) in [("schema", Some(schema)), ("document", document.as_ref())] {
                    lines.extend(path.map(|it| self.file(word, it, case, !self.is_tidy)));
                    main_files.extend(path);
                }
            }
        }
        for (path, _) in case.inline.iter().filter(|it| !main_files.contains(&&it.0)) {
            lines += &self.file("file", path, case, true);
        }
        lines.extend(
            case.edition
                .without
                .iter()
                .map(|name| format!("without {name}\n")),
        );
        let switches = [
            ("as-printed\n", case.edition.as_printed),
            ("no-hints\n", case.edition.no_hints),
            ("ids\n", case.ids),
        ];
        lines.extend(switches.iter().filter(|it| it.1).map(|it| it.0));
        if let Asked::Goal { text, .. } = &case.asked {
            lines += &match self.is_tidy && text.chars().count() > GOAL_WIDTH {
                true => inline("goal", &broken(text)),
                false => format!("goal {text}\n"),
            };
        }
        format!("{lines}expect {}\n", case.expected)
    }

    fn file(&self, word: &str, path: &Path, case: &Case, is_named: bool) -> String {
        let named = format!("{word} {}", self.name_of(path));
        let Some(text) = case.inline_text(path) else {
            return named + "\n";
        };
        let head = if is_named { &named } else { word };
        match text.trim_end_matches('\n') {
            line if !line.contains('\n') => format!("{head} | {line}\n"),
            _ => inline(head, text),
        }
    }

    /// What is bundled keeps its name, and a file gets its path from the folder.
    fn name_of(&self, path: &Path) -> String {
        let mut bundled = bundled_names().chain(schema_names());
        if bundled.any(|it| path == Path::new(it)) {
            return path.display().to_string();
        }
        let whole = |folder: &Path| self.files.identity(&Path::new(".").join(folder));
        let (from, to) = (whole(self.folder), whole(path.parent().unwrap_or(path)));
        let shared = from
            .components()
            .zip(to.components())
            .take_while(|it| it.0 == it.1)
            .count();
        let up = from.components().skip(shared).map(|_| Component::ParentDir);
        let way = PathBuf::from_iter(up.chain(to.components().skip(shared)));
        let name = path.components().next_back();
        way.join(name.unwrap_or(Component::CurDir))
            .display()
            .to_string()
    }
}

/// A field with its text on the lines below it.
fn inline(head: &str, text: &str) -> String {
    let barred = text.lines().map(|line| match line {
        "" => "  |\n".to_owned(),
        _ => format!("  | {line}\n"),
    });
    format!("{head}\n{}", String::from_iter(barred))
}

/// A goal in lines that end at its commas and semicolons.
fn broken(goal: &str) -> String {
    let (mut text, mut width) = (String::new(), 0);
    for piece in goal
        .split_inclusive("; ")
        .flat_map(|it| it.split_inclusive(", "))
    {
        let length = piece.chars().count();
        if width > 0 && width + length > GOAL_WIDTH {
            (text, width) = (format!("{}\n", text.trim_end()), 0);
        }
        text += piece;
        width += length;
    }
    text
}
