//! A run, or the graph of all runs, in words: as text, JSON and DOT. [`page`] draws it.

mod page;

use std::fmt::Write;

use serde::Serialize;

use super::{Format, dot, printable};
use crate::language::Scene;
use crate::search::runs::{End, Runs};

/// A step names this many of its rules: the outermost and the innermost ones.
const MOST_RULES: usize = 4;

/// What `docs/reference/json.md` calls `trace`.
#[derive(Serialize)]
pub(crate) struct Trace {
    states: Vec<StateEntry>,
    steps: Vec<StepEntry>,
    #[serde(skip)]
    is_graph: bool,
    #[serde(skip)]
    arrow: &'static str,
}

#[derive(Serialize)]
struct StateEntry {
    term: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    end: Option<&'static str>,
    on_cycle: bool,
    /// Its end in words, which for a value are those of its sort.
    #[serde(skip)]
    remark: Option<String>,
    #[serde(skip)]
    has_more: bool,
}

#[derive(Serialize)]
struct StepEntry {
    from: usize,
    to: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    rules: Vec<String>,
}

impl StepEntry {
    /// Its rules, with a run of one rule named once.
    fn reason(&self) -> String {
        let mut names =
            Vec::from_iter(self.rules.chunk_by(String::eq).map(|run| match run.len() {
                1 => run[0].clone(),
                count => format!("{} x{count}", run[0]),
            }));
        if names.len() > MOST_RULES {
            names.splice(1..names.len() + 2 - MOST_RULES, ["...".to_owned()]);
        }
        if names.is_empty() {
            "[assumed]".to_owned()
        } else {
            format!("({})", names.join(", "))
        }
    }

    fn caption(&self) -> String {
        String::from_iter(
            self.label
                .iter()
                .map(|label| format!("{label} "))
                .chain([self.reason()]),
        )
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Trace {
    pub(crate) fn of(scene: Scene, runs: &Runs) -> Trace {
        let (printer, sorts) = (scene.printer(), &scene.set.judgement(runs.judgement).sorts);
        let print = |positions: &mut dyn Iterator<Item = usize>, terms: &[_]| {
            Vec::from_iter(
                positions
                    .zip(terms)
                    .map(|(at, &term)| printer.term(term, sorts[at])),
            )
            .join(", ")
        };
        let states = runs.states.iter().map(|state| {
            let (end, remark) = state
                .end
                .map(|end| match end {
                    End::Final(sort) => {
                        let sort = scene.set.signature.sort(sort);
                        (
                            "final",
                            sort.description
                                .clone()
                                .unwrap_or_else(|| format!("of sort {}", sort.name)),
                        )
                    }
                    End::Stuck => ("stuck", "stuck".to_owned()),
                    End::Normal => ("normal", "no step".to_owned()),
                    End::Unexplored => ("unexplored", "not followed to its end".to_owned()),
                })
                .unzip();
            let term = print(&mut runs.shape.state.iter().map(|it| it.0), &state.terms);
            StateEntry {
                term,
                end,
                remark,
                on_cycle: state.is_on_cycle,
                has_more: state.has_more,
            }
        });
        let steps = runs.transitions.iter().map(|step| StepEntry {
            from: step.from,
            to: step.to,
            label: (!step.labels.is_empty())
                .then(|| print(&mut runs.shape.labels.iter().copied(), &step.labels)),
            rules: step
                .rules
                .iter()
                .map(|&id| scene.spelt(&scene.set.rule(id).name))
                .collect(),
        });
        Trace {
            states: states.collect(),
            steps: steps.collect(),
            is_graph: runs.is_graph,
            arrow: if scene.style.ascii { "-->" } else { "⟶" },
        }
    }

    /// None for a format that has no picture of runs.
    pub(crate) fn picture(&self, format: Format, title: &str) -> Option<String> {
        match format {
            Format::Text if self.is_graph => Some(printable(&self.graph()).into_owned()),
            Format::Text => Some(printable(&self.run()).into_owned()),
            Format::Dot => Some(self.dot()),
            Format::Html => Some(page::page(self, title)),
            _ => None,
        }
    }

    fn run(&self) -> String {
        let indent = " ".repeat(self.arrow.chars().count());
        let mut out = format!("{indent} {}\n", self.states[0].term);
        for step in &self.steps {
            let others = if self.states[step.from].has_more {
                "   [there are other steps]"
            } else {
                ""
            };
            let _ = writeln!(
                out,
                "{} {}   {}{others}",
                self.arrow,
                self.states[step.to].term,
                step.caption()
            );
        }
        let ending = match (
            self.steps.last().filter(|it| it.to <= it.from),
            self.states.last(),
        ) {
            (Some(back), _) => format!("a cycle of {}", counted(back.from + 1 - back.to, "step")),
            (_, last) => last.and_then(|it| it.remark.clone()).unwrap_or_default(),
        };
        out + &format!("{ending}, after {}\n", counted(self.steps.len(), "step"))
    }

    fn marks(state: &StateEntry) -> String {
        let marks = state
            .remark
            .as_deref()
            .into_iter()
            .chain(state.on_cycle.then_some("on a cycle"));
        Vec::from_iter(marks).join(", ")
    }

    /// The steps from each state. They are listed in that order.
    fn steps_from(&self, state: usize) -> &[StepEntry] {
        let [start, end] =
            [state, state + 1].map(|it| self.steps.partition_point(|step| step.from < it));
        &self.steps[start..end]
    }

    fn summary(&self) -> String {
        let count =
            |test: fn(&StateEntry) -> bool| self.states.iter().filter(|it| test(it)).count();
        let (stuck, cyclic) = (count(|it| it.end == Some("stuck")), count(|it| it.on_cycle));
        format!(
            "{}, {}; {stuck} stuck, {cyclic} on a cycle",
            counted(self.states.len(), "state"),
            counted(self.steps.len(), "step")
        )
    }

    fn graph(&self) -> String {
        let mut out = String::new();
        for (at, state) in self.states.iter().enumerate() {
            let marks = Some(Self::marks(state))
                .filter(|it| !it.is_empty())
                .map(|it| format!("   [{it}]"));
            let _ = writeln!(
                out,
                "{}. {}{}",
                at + 1,
                state.term,
                marks.unwrap_or_default()
            );
            for step in self.steps_from(at) {
                let _ = writeln!(
                    out,
                    "   {} {}   {}",
                    self.arrow,
                    step.to + 1,
                    step.caption()
                );
            }
        }
        out + &self.summary() + "\n"
    }

    fn dot(&self) -> String {
        let mut out = format!(
            "digraph runs {{\n{}  edge [fontname=\"DejaVu Sans\", fontsize=9];\n",
            dot::STYLE
        );
        for (at, state) in self.states.iter().enumerate() {
            let look = match state.end {
                Some("stuck") => ", color=firebrick, fontcolor=firebrick",
                Some("unexplored") => ", style=\"rounded,dashed\"",
                Some(_) => ", peripheries=2",
                None if state.on_cycle => ", color=darkorange3",
                None => "",
            };
            let _ = writeln!(
                out,
                "  s{at} [label={}{look}];",
                dot::label(&[&state.term, &Self::marks(state)])
            );
        }
        for step in &self.steps {
            let _ = writeln!(
                out,
                "  s{} -> s{} [label={}];",
                step.from,
                step.to,
                dot::label(&[&step.caption()])
            );
        }
        out + "}\n"
    }
}
