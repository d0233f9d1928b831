//! Fitting a figure to a page: which subtrees are named and set apart, and where the rest stands.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Figure, Ground, printable};

/// Columns between two premises.
pub(super) const GAP: usize = 4;
/// A subtree of more lines than this is set apart.
const TALLEST: usize = 24;
/// A step with more premises than this goes on in another tree.
const MOST_PREMISES: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bar {
    /// A side condition or a fact.
    None,
    Solid,
    /// Under the steps that a side condition rests on.
    Dashed,
}

/// One inference, with its place in the box of its subtree. Columns count from the box's left edge.
pub(super) struct Inference {
    /// The conclusion, broken to fit.
    pub(super) lines: Vec<String>,
    pub(super) label: String,
    pub(super) bar: Bar,
    pub(super) fails: bool,
    /// Its position in the figure, unless it only stands for further premises.
    pub(super) item: Option<usize>,
    /// The number of the step, if its premises are left out.
    pub(super) cut: Option<usize>,
    /// Rows of premises, the topmost first. With more than one, no premise has premises in place.
    pub(super) rows: Vec<Vec<Premise>>,
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) bar_span: std::ops::Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Premise {
    pub(super) inference: usize,
    /// Only its conclusion stands here, under the name of its own tree.
    pub(super) is_apart: bool,
    pub(super) column: usize,
}

pub(super) struct Sheet {
    pub(super) inferences: Vec<Inference>,
    /// The roots of the trees: the main one, then the others in the order of their names.
    pub(super) trees: Vec<usize>,
    /// The number in the name of each inference that is set apart.
    pub(super) names: Vec<usize>,
    width: usize,
}

/// `text` in lines of at most `width` columns, broken at spaces where it can be.
pub(super) fn wrap(text: &str, width: usize) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), text);
    loop {
        let mut columns = 0;
        let over = rest.char_indices().find(|&(at, c)| {
            columns += c.width().unwrap_or(0);
            columns > width && at > 0
        });
        let Some((limit, _)) = over else {
            lines.push(rest.to_owned());
            return lines;
        };
        let fits_below = |at: usize| {
            at > 0
                && rest[at + 1..]
                    .chars()
                    .take(width + 1)
                    .take_while(|&c| c != ' ')
                    .count()
                    <= width
        };
        let end = rest[..limit]
            .rfind(' ')
            .filter(|&at| at > limit / 2 || fits_below(at));
        lines.push(rest[..end.unwrap_or(limit)].to_owned());
        rest = &rest[end.map_or(limit, |space| space + 1)..];
    }
}

impl Inference {
    pub(super) fn text_width(&self) -> usize {
        self.lines
            .iter()
            .map(|line| line.width())
            .max()
            .unwrap_or(0)
    }

    /// Whether nothing stands above its bar.
    fn is_flat(&self) -> bool {
        self.rows.is_empty()
    }
}

impl Sheet {
    pub(super) fn of(figure: &Figure, width: usize) -> Sheet {
        let mut sheet = Sheet {
            inferences: Vec::new(),
            trees: Vec::new(),
            names: Vec::new(),
            width,
        };
        let (is_shared, mut positions) = (figure.shared(), Vec::new());
        for (at, item) in figure.items.iter().enumerate() {
            let premise = |&child: &usize| (positions[child], is_shared[child]);
            let premises = sheet.fold(item.children.iter().map(premise).collect());
            let (bar, label) = match item.ground {
                Ground::Rule(_) => (Bar::Solid, figure.label(at)),
                Ground::Other(_) if premises.is_empty() && !item.is_cut => {
                    (Bar::None, String::new())
                }
                Ground::Other(_) => (Bar::Dashed, figure.label(at)),
            };
            let cut = item.is_cut.then_some(item.number);
            let mark = if item.fails { "✗ " } else { "" };
            let text = format!("{mark}{}", printable(&figure.text(at)));
            positions.push(sheet.add(&text, &printable(&label), bar, cut, premises));
            sheet.inferences[positions[at]].fails = item.fails;
            sheet.inferences[positions[at]].item = Some(at);
        }
        sheet.name_trees();
        sheet
    }

    /// Leaves a step few premises, of which the last stands for all the others.
    fn fold(&mut self, mut premises: Vec<(usize, bool)>) -> Vec<(usize, bool)> {
        let count = premises.len();
        while premises.len() > MOST_PREMISES {
            let start = (premises.len() - 2) / (MOST_PREMISES - 1) * (MOST_PREMISES - 1);
            let (text, rest) = (
                format!("{} more premises", count - start),
                premises.split_off(start),
            );
            premises.push((self.add(&text, "", Bar::Dashed, None, rest), true));
        }
        premises
    }

    /// With a blank line above it where a bar or a name could be taken to belong to the row above.
    pub(super) fn row_height(&self, rows: &[Vec<Premise>], at: usize) -> usize {
        let tallest = |row: &[Premise]| row.iter().map(|&it| self.height_of(it)).max().unwrap_or(0);
        let own = tallest(&rows[at]);
        own + usize::from(at > 0 && own.max(tallest(&rows[at - 1])) > 1)
    }

    pub(super) fn width_of(&self, premise: Premise) -> usize {
        let inference = &self.inferences[premise.inference];
        match premise.is_apart {
            true => inference.text_width().max(4),
            false => inference.width,
        }
    }

    fn height_of(&self, premise: Premise) -> usize {
        let inference = &self.inferences[premise.inference];
        match premise.is_apart {
            true => inference.lines.len() + 1,
            false => inference.height,
        }
    }

    /// The columns that a premise's conclusion takes, within its box.
    pub(super) fn foot_of(&self, premise: Premise) -> std::ops::Range<usize> {
        let inference = &self.inferences[premise.inference];
        let span = match premise.is_apart {
            true => 0..self.width_of(premise),
            false => inference.bar_span.clone(),
        };
        let start = span.start + (span.len() - inference.text_width()) / 2;
        start..start + inference.text_width()
    }

    fn add(
        &mut self,
        text: &str,
        label: &str,
        bar: Bar,
        cut: Option<usize>,
        premises: Vec<(usize, bool)>,
    ) -> usize {
        let label = match wrap(label, self.width / 4).as_slice() {
            [start, _, ..] => format!("{start}…)"),
            _ => label.to_owned(),
        };
        // Room is left for the label of the step below, too.
        let room = self.width - self.width / 4 - 3;
        let mut inference = Inference {
            lines: wrap(text, room),
            label,
            bar,
            fails: false,
            item: None,
            cut,
            rows: Vec::new(),
            width: 0,
            height: 0,
            bar_span: 0..0,
        };
        let place = |(at, is_shared): (usize, bool)| Premise {
            inference: at,
            is_apart: is_shared || self.inferences[at].height > TALLEST,
            column: 0,
        };
        let mut row: Vec<Premise> = premises.into_iter().map(place).collect();
        loop {
            self.arrange(&mut inference, vec![row.clone()]);
            let is_tree =
                |it: &&mut Premise| !it.is_apart && !self.inferences[it.inference].is_flat();
            let widest = row
                .iter_mut()
                .filter(is_tree)
                .max_by_key(|it| self.width_of(**it));
            match widest {
                _ if inference.width <= self.width => break,
                Some(widest) => widest.is_apart = true,
                None => {
                    self.arrange(&mut inference, self.stack(row.clone(), room));
                    if inference.width > self.width {
                        row.iter_mut()
                            .for_each(|it| it.is_apart |= self.width_of(*it) > room);
                        self.arrange(&mut inference, self.stack(row, room));
                    }
                    break;
                }
            }
        }
        self.inferences.push(inference);
        self.inferences.len() - 1
    }

    /// Puts premises in as many rows of `room` columns as they need.
    fn stack(&self, premises: Vec<Premise>, room: usize) -> Vec<Vec<Premise>> {
        let (mut rows, mut used) = (Vec::<Vec<Premise>>::new(), 0);
        for premise in premises {
            used += GAP + self.width_of(premise);
            match rows.last_mut().filter(|_| used <= room) {
                Some(row) => row.push(premise),
                None => {
                    rows.push(vec![premise]);
                    used = self.width_of(premise);
                }
            }
        }
        rows
    }

    /// Centres the rows, and draws the bar under the premises' conclusions and over its own.
    fn arrange(&self, inference: &mut Inference, mut rows: Vec<Vec<Premise>>) {
        rows.retain(|row| !row.is_empty());
        let row_width =
            |row: &Vec<Premise>| row.iter().map(|&it| self.width_of(it) + GAP).sum::<usize>() - GAP;
        let above = rows.iter().map(row_width).max().unwrap_or(0);
        for row in &mut rows {
            let mut column = (above - row_width(row)) / 2;
            for premise in row {
                premise.column = column;
                column += self.width_of(*premise) + GAP;
            }
        }
        let feet = || {
            rows.iter()
                .flatten()
                .map(|&it| (it.column, self.foot_of(it)))
        };
        let start = feet()
            .map(|(column, foot)| column + foot.start)
            .min()
            .unwrap_or(0);
        let end = feet()
            .map(|(column, foot)| column + foot.end)
            .max()
            .unwrap_or(0);
        let length = (end - start).max(inference.text_width());
        let overhang = (length - (end - start)) / 2;
        let shift = if rows.is_empty() {
            0
        } else {
            overhang.saturating_sub(start)
        };
        (rows.iter_mut().flatten()).for_each(|premise| premise.column += shift);
        let start = start.saturating_sub(overhang);
        inference.bar_span = start..start + length;
        let label = inference.label.width();
        inference.width = (above + shift).max(start + length + label + usize::from(label > 0));
        inference.height = (0..rows.len())
            .map(|at| self.row_height(&rows, at))
            .sum::<usize>()
            + usize::from(inference.cut.is_some())
            + usize::from(inference.bar != Bar::None)
            + inference.lines.len();
        inference.rows = rows;
    }

    /// Numbers the trees that are set apart, in the order in which a reader meets them.
    fn name_trees(&mut self) {
        self.names = vec![0; self.inferences.len()];
        self.trees = vec![self.inferences.len() - 1];
        let mut done = 0;
        while let Some(&root) = self.trees.get(done) {
            let above = |at: usize| self.inferences[at].rows.iter().flatten().rev().copied();
            let mut pending: Vec<Premise> = above(root).collect();
            while let Some(premise) = pending.pop() {
                if !premise.is_apart {
                    pending.extend(above(premise.inference));
                } else if self.names[premise.inference] == 0 {
                    self.names[premise.inference] = self.trees.len();
                    self.trees.push(premise.inference);
                }
            }
            done += 1;
        }
    }
}
