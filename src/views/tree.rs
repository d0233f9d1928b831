//! The `tree` format: premises over a bar, as on paper.

use unicode_width::UnicodeWidthStr;

use super::Figure;
use super::paper::{Bar, Premise, Sheet};

struct Canvas<'a> {
    sheet: &'a Sheet,
    ascii: bool,
    /// The pieces of each line, from the bottom up, with their columns.
    lines: Vec<Vec<(usize, String)>>,
}

impl Canvas<'_> {
    fn put_centred(&mut self, line: usize, span: &std::ops::Range<usize>, text: String) {
        let column = span.start + span.len().saturating_sub(text.width()) / 2;
        if self.lines.len() <= line {
            self.lines.resize(line + 1, Vec::new());
        }
        self.lines[line].push((column, text));
    }

    /// Draws a premise whose box has its bottom left corner here.
    fn draw(&mut self, premise: Premise, left: usize, mut line: usize) {
        let (sheet, left) = (self.sheet, left + premise.column);
        let (inference, foot) = (&sheet.inferences[premise.inference], sheet.foot_of(premise));
        let foot = left + foot.start..left + foot.end;
        for text in inference.lines.iter().rev() {
            let is_marked = self.ascii && inference.fails;
            let text = if is_marked {
                text.replacen('✗', "x", 1)
            } else {
                text.clone()
            };
            self.put_centred(line, &foot, text);
            line += 1;
        }
        if premise.is_apart {
            return self.put_centred(line, &foot, format!("D{}", sheet.names[premise.inference]));
        }
        let stroke = match (inference.bar, self.ascii) {
            (Bar::None, _) => return,
            (Bar::Solid, false) => "─",
            (Bar::Solid, true) => "-",
            (Bar::Dashed, false) => "┄",
            (Bar::Dashed, true) => ".",
        };
        let span = left + inference.bar_span.start..left + inference.bar_span.end;
        let bar = format!("{} {}", stroke.repeat(span.len()), inference.label);
        self.put_centred(line, &span, bar);
        line += 1;
        if let Some(number) = inference.cut {
            let dots = if self.ascii { ":" } else { "⋮" };
            self.put_centred(line, &span, format!("{dots} step {number}"));
        }
        for (at, row) in inference.rows.iter().enumerate().rev() {
            row.iter().for_each(|&above| self.draw(above, left, line));
            line += sheet.row_height(&inference.rows, at);
        }
    }

    fn print(&mut self, out: &mut String) {
        for mut pieces in self.lines.drain(..).rev() {
            pieces.sort();
            let mut line = String::new();
            for (column, text) in pieces {
                line += &" ".repeat(column.saturating_sub(line.width()));
                line += &text;
            }
            *out += line.trim_end();
            out.push('\n');
        }
    }
}

/// The main tree, then those that are set apart because they are wide, tall or shared.
pub(crate) fn figure(figure: &Figure, width: usize) -> String {
    let (sheet, mut out) = (Sheet::of(figure, width), String::new());
    let mut canvas = Canvas {
        sheet: &sheet,
        ascii: figure.scene.style.ascii,
        lines: Vec::new(),
    };
    for (name, &inference) in sheet.trees.iter().enumerate() {
        if name > 0 {
            out += &format!("\nD{name}:\n");
        }
        let root = Premise {
            inference,
            is_apart: false,
            column: 0,
        };
        canvas.draw(root, 0, 0);
        canvas.print(&mut out);
    }
    out
}
