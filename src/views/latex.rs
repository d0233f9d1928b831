//! The `latex` format, for the ebproof package.

use super::Figure;
use super::paper::{Bar, Inference, Premise, Sheet};
use super::tex_math::{Typesetter, words};

const PACKAGES: &str = r"\usepackage{amsmath, amssymb, adjustbox, ebproof}";

/// `body` as a fragment to include, or as a whole document.
pub(super) fn wrapped(body: &str, standalone: bool) -> String {
    if !standalone {
        return format!("% needs {PACKAGES}\n{body}");
    }
    let preamble = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}";
    format!("{preamble}\n{PACKAGES}\n\\begin{{document}}\n{body}\\end{{document}}\n")
}

struct Writer<'a> {
    sheet: &'a Sheet,
    typesetter: &'a Typesetter<'a>,
    out: String,
}

fn stacked(lines: Vec<String>) -> String {
    match &lines[..] {
        [only] => only.clone(),
        _ => format!(
            r"\begin{{gathered}}{}\end{{gathered}}",
            lines.join("\\\\\n  ")
        ),
    }
}

fn label(inference: &Inference) -> String {
    format!(r"\textsf{{\small {}}}", words(&inference.label))
}

impl Writer<'_> {
    fn conclusion(&self, inference: &Inference) -> String {
        stacked(self.typesetter.math(&inference.lines))
    }

    /// A premise with none of its own in place, as a formula.
    fn flat(&self, premise: Premise) -> String {
        let inference = &self.sheet.inferences[premise.inference];
        let conclusion = self.conclusion(inference);
        if premise.is_apart {
            let name = self.sheet.names[premise.inference];
            return format!(r"\overset{{\textstyle\mathcal{{D}}_{{{name}}}}}{{{conclusion}}}");
        }
        let above = if inference.cut.is_some() {
            r"\vdots"
        } else {
            ""
        };
        match inference.bar {
            Bar::None => conclusion,
            _ => format!(r"\dfrac{{{above}}}{{{conclusion}}}\;{}", label(inference)),
        }
    }

    fn tree(&mut self, premise: Premise) {
        let inference = &self.sheet.inferences[premise.inference];
        if premise.is_apart || inference.bar == Bar::None {
            self.out += &format!("\\hypo{{{}}}\n", self.flat(premise));
            return;
        }
        let count = match &inference.rows[..] {
            [] if inference.cut.is_some() => {
                self.out += "\\hypo{\\vdots}\n";
                1
            }
            [] => 0,
            [row] => {
                row.iter().for_each(|&above| self.tree(above));
                row.len()
            }
            rows => {
                let line = |row: &Vec<Premise>| {
                    Vec::from_iter(row.iter().map(|&it| self.flat(it))).join(r"\qquad ")
                };
                let lines: Vec<String> = rows.iter().map(line).collect();
                let lines = lines.join("\\\\[1.2ex]\n  ");
                self.out +=
                    &format!("\\hypo{{\\begin{{array}}[b]{{@{{}}c@{{}}}}{lines}\\end{{array}}}}\n");
                1
            }
        };
        let style = if inference.bar == Bar::Dashed {
            "[dashed]"
        } else {
            ""
        };
        let (label, conclusion) = (label(inference), self.conclusion(inference));
        self.out += &format!("\\infer{style}{{{count}}}[{{{label}}}]{{{conclusion}}}\n");
    }
}

/// Each tree in a display of its own, shrunk if it is still too wide.
pub(super) fn displays(figure: &Figure, width: usize, typesetter: &Typesetter) -> String {
    let sheet = Sheet::of(figure, width);
    let mut writer = Writer {
        sheet: &sheet,
        typesetter,
        out: String::new(),
    };
    for (name, &inference) in sheet.trees.iter().enumerate() {
        writer.out += "\\begin{center}\\adjustbox{max width=\\linewidth}{$\n";
        if name > 0 {
            writer.out += &format!("\\mathcal{{D}}_{{{name}}} =\\quad\n");
        }
        writer.out += "\\begin{prooftree}\n";
        writer.tree(Premise {
            inference,
            is_apart: false,
            column: 0,
        });
        writer.out += "\\end{prooftree}\n$}\\end{center}\n";
    }
    writer.out
}

pub(crate) fn figure(figure: &Figure, width: usize, standalone: bool) -> String {
    let typesetter = Typesetter::of(figure.scene.set);
    wrapped(&displays(figure, width, &typesetter), standalone)
}
