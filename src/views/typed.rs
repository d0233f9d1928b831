//! Printing a derivation as numbered lines, whole or with holes.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::language::RuleSet;
use crate::language::Scene;
use crate::language::notation::Style;
use crate::views::{Figure, Ground, printable};

/// Every line spells its terms out, so the text can grow as the square of the document.
const MOST_BYTES: usize = 32 << 20;

/// A part of a typed derivation's lines, which an exercise leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blank {
    /// The names of the rules.
    Rules,
    /// All judgements but the conclusion.
    Judgements,
    /// The numbers of the lines that a step rests on.
    Premises,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Blanks {
    pub(super) parts: Vec<Blank>,
    /// The lines that have holes. With none, all do.
    pub(super) lines: Vec<RangeInclusive<usize>>,
}

impl Blanks {
    pub(crate) fn are_wanted(&self) -> bool {
        !self.parts.is_empty()
    }

    fn hide(&self, part: Blank, line: usize) -> bool {
        let is_chosen = self.lines.is_empty() || self.lines.iter().any(|it| it.contains(&line));
        is_chosen && self.parts.contains(&part)
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the typed form would take more than {} MB, so it is left out; use --save, or --focus on a part", MOST_BYTES >> 20)]
pub(crate) struct TooLarge;

pub(crate) fn header(set: &RuleSet, fact_files: &[PathBuf]) -> String {
    let errata = set
        .errata
        .iter()
        .filter(|it| !it.applied)
        .map(|it| &it.name);
    let left_out = errata.chain(set.left_out.iter().map(|&id| &set.rule(id).name));
    let mut text = format!("format 1\nrules {}\n", set.name);
    text.extend(left_out.map(|name| format!("without {name}\n")));
    text.extend(
        fact_files
            .iter()
            .map(|path| format!("with {}\n", path.display())),
    );
    text + "\n"
}

/// The lines that an item rests on, through its side conditions.
fn cited(figure: &Figure, numbers: &[usize], at: usize) -> Vec<String> {
    let (mut cited, mut pending) = (Vec::new(), Vec::new());
    pending.extend(figure.items[at].children.iter().rev());
    while let Some(&child) = pending.pop() {
        match numbers[child] {
            0 => pending.extend(figure.items[child].children.iter().rev()),
            number => cited.push(number.to_string()),
        }
    }
    cited
}

/// Side conditions get no line, as the checker works them out.
pub(crate) fn print(
    figure: &Figure,
    fact_files: &[PathBuf],
    blanks: &Blanks,
) -> Result<String, TooLarge> {
    let style = Style {
        width: None,
        ..figure.scene.style
    };
    let scene = Scene {
        style,
        ..figure.scene
    };
    let (printer, mut count) = (scene.printer(), 0);
    let (mut text, mut numbers) = (header(scene.set, fact_files), vec![0; figure.items.len()]);
    for (at, item) in figure.items.iter().enumerate() {
        let is_last = at == figure.root();
        if figure.step(at).is_none() && !is_last {
            continue;
        }
        count += 1;
        numbers[at] = count;
        let judgement = match blanks.hide(Blank::Judgements, count) && !is_last {
            true => "?".to_owned(),
            false => figure.text_by(&printer, at),
        };
        let by = match item.ground {
            _ if figure.step(at).is_none() => "computation".to_owned(),
            _ if item.is_cut || blanks.hide(Blank::Rules, count) => "?".to_owned(),
            Ground::Rule(_) => figure.label(at),
            Ground::Other(_) => "assumption".to_owned(),
        };
        let mut cited = cited(figure, &numbers, at);
        if blanks.hide(Blank::Premises, count) {
            cited.fill("?".to_owned());
        }
        let from = if cited.is_empty() { "" } else { " from " };
        text += &format!(
            "{count}. {judgement}    by {by}{from}{}\n",
            cited.join(", ")
        );
        if text.len() > MOST_BYTES {
            return Err(TooLarge);
        }
    }
    Ok(printable(&text).into_owned())
}
