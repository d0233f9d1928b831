//! The graph of runs as a page: a drawing with a row for each distance from the start, and below it the
//! states in full. Each box links to its state.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::{StateEntry, Trace};

use crate::views::{escape_markup, html};

/// In pixels: the width of a character, the height of a box, and the gaps beside and below one.
const CHARACTER: usize = 8;
const HEIGHT: usize = 28;
const GAPS: (usize, usize) = (36, 64);
/// A box shows this many characters.
const LONGEST: usize = 44;
/// The drawing has only the first so many states.
const MOST_DRAWN: usize = 400;

const STYLE: &str = "<style>
.runs { max-width: 80rem; margin: auto; padding: 1rem; }
.runs figure { margin: 0; overflow: auto; max-height: 80vh; border: 1px solid var(--line); }
.runs svg { display: block; margin: auto; font: 13px var(--mono); }
.runs rect { fill: var(--panel); stroke: currentColor; }
.runs text { fill: currentColor; text-anchor: middle; }
.runs path { fill: none; stroke: var(--faint); marker-end: url(#head); }
.runs marker path { fill: var(--faint); marker-end: none; }
.runs .step { fill: var(--accent); font-size: 11px; paint-order: stroke; stroke: var(--paper); stroke-width: 4px; }
.runs a { color: inherit; }
.runs .stuck { color: var(--bad); }
.runs .final, .runs .normal { color: var(--good); }
.runs .cycle rect { fill: var(--marked); }
.runs .unexplored rect { stroke-dasharray: 4; }
.runs li { font: 13px/1.6 var(--mono); overflow-wrap: anywhere; }
.runs li:target { background: var(--chosen); }
.runs ul { color: var(--faint); list-style: none; padding-left: 1em; }
</style>
";

/// A box: its text, the middle of its top, and its width.
struct Placed {
    text: String,
    x: usize,
    y: usize,
    width: usize,
}

fn cut_short(text: &str, most: usize) -> String {
    let end = text.char_indices().nth(most).map(|it| it.0);
    end.map_or_else(|| text.to_owned(), |end| format!("{}…", &text[..end]))
}

fn class(state: &StateEntry) -> &str {
    state
        .end
        .unwrap_or(if state.on_cycle { "cycle" } else { "state" })
}

/// The boxes, and the width and height of all.
fn layout(trace: &Trace) -> (Vec<Placed>, usize, usize) {
    let count = trace.states.len().min(MOST_DRAWN);
    let mut rows = vec![0; trace.states.len()];
    for step in trace.steps.iter().rev() {
        // The states are numbered as they were reached, so the first step to one is its shortest way.
        rows[step.to] = step.from;
    }
    rows[0] = 0;
    (1..count).for_each(|at| rows[at] = rows[rows[at]] + 1);
    let (mut boxes, mut widths) = (Vec::new(), vec![0; count]);
    for (state, &row) in trace.states.iter().zip(&rows[..count]) {
        let text = cut_short(&state.term, LONGEST);
        let width = (text.width() + 2) * CHARACTER;
        let (x, y) = (
            widths[row] + (width + GAPS.0) / 2,
            GAPS.1 / 4 + row * (HEIGHT + GAPS.1),
        );
        widths[row] += width + GAPS.0;
        boxes.push(Placed { text, x, y, width });
    }
    let widest = widths.iter().max().unwrap_or(&0) + 8 * GAPS.0;
    for (placed, &row) in boxes.iter_mut().zip(&rows) {
        placed.x += (widest - widths[row]) / 2;
    }
    let height = boxes.last().map_or(0, |it| it.y) + HEIGHT + GAPS.1 / 2;
    (boxes, widest, height)
}

fn drawing(trace: &Trace) -> String {
    let (boxes, width, height) = layout(trace);
    let mut out = format!(
        "<svg width=\"{width}\" height=\"{height}\" role=\"img\" aria-label=\"The graph of runs\">\n\
         <marker id=\"head\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"8\" markerHeight=\"8\" orient=\"auto\"><path d=\"M0 0L8 4L0 8z\"/></marker>\n"
    );
    let mut captions = String::new();
    for step in &trace.steps {
        let (Some(from), Some(to)) = (boxes.get(step.from), boxes.get(step.to)) else {
            continue;
        };
        let (path, x, y) = if to.y > from.y {
            (
                format!("M{} {}L{} {}", from.x, from.y + HEIGHT, to.x, to.y),
                (from.x + 2 * to.x) / 3,
                to.y - GAPS.1 / 3,
            )
        } else {
            // A step that leads back or across goes round by the right.
            let [start, end] = [from, to].map(|it| it.x + it.width / 2);
            let (bend, down, up) = (
                start.max(end) + 2 * GAPS.0,
                from.y + HEIGHT * 3 / 4,
                to.y + HEIGHT / 4,
            );
            (
                format!(
                    "M{start} {down}C{bend} {} {bend} {} {end} {up}",
                    down + 12,
                    up - 12
                ),
                bend,
                (down + up) / 2,
            )
        };
        let _ = writeln!(out, "<path d=\"{path}\"/>");
        let caption = escape_markup(&cut_short(&step.caption(), LONGEST / 2));
        let _ = writeln!(
            captions,
            "<text class=\"step\" x=\"{x}\" y=\"{y}\">{caption}</text>"
        );
    }
    for (at, (Placed { text, x, y, width }, state)) in boxes.iter().zip(&trace.states).enumerate() {
        let _ = writeln!(
            out,
            "<a href=\"#s{at}\" class=\"{}\"><rect x=\"{}\" y=\"{y}\" width=\"{width}\" height=\"{HEIGHT}\" rx=\"6\"/><text x=\"{x}\" y=\"{}\">{}</text></a>",
            class(state),
            x - width / 2,
            y + HEIGHT * 2 / 3,
            escape_markup(text)
        );
    }
    out + &captions + "</svg>"
}

pub(super) fn page(trace: &Trace, title: &str) -> String {
    let cut = (trace.states.len() > MOST_DRAWN)
        .then(|| format!(" The first {MOST_DRAWN} states are drawn."));
    let mut body = format!(
        "<body class=\"runs\">\n{STYLE}<h1>{}</h1>\n<p>{}. An end is green, a stuck term red, and a cycle yellow.{}</p>\n<figure>{}</figure>\n<ol>\n",
        escape_markup(&cut_short(title, 3 * LONGEST)),
        trace.summary(),
        cut.unwrap_or_default(),
        drawing(trace)
    );
    for (at, state) in trace.states.iter().enumerate() {
        let (term, marks) = (
            escape_markup(&state.term),
            escape_markup(&Trace::marks(state)),
        );
        let _ = write!(
            body,
            "<li id=\"s{at}\" class=\"{}\">{term} <em>{marks}</em><ul>",
            class(state)
        );
        for step in trace.steps_from(at) {
            let _ = write!(
                body,
                "<li><a href=\"#s{}\">{} {}</a> {}</li>",
                step.to,
                escape_markup(trace.arrow),
                step.to + 1,
                escape_markup(&step.caption())
            );
        }
        body += "</ul></li>\n";
    }
    html::page(title, &(body + "</ol>\n</body>\n"))
}
