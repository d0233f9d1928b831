//! Adding a derivation or a failure tree to a report, in the format that is asked for.

use super::{Basis, Report};
use crate::base::{InputError, Problem};
use crate::language::notation::Style;
use crate::language::outlining::Outlining;
use crate::language::{Goal, Scene};
use crate::logic::kernel::{StepList, Theorem};
use crate::search::explain::{Complaint, WhyNot};
use crate::views::context::{Context, Provenance};
use crate::views::legend::{Extent, Legend};
use crate::views::outline::{self, Outline};
use crate::views::printed::Printed;
use crate::views::runs::Trace;
use crate::views::{Figure, Format, View};
use crate::views::{dot, failure, fold, html, json, latex, text, tree, typed};

impl Report {
    pub(crate) fn show_errors<'a>(
        &mut self,
        mut errors: impl Iterator<Item = &'a Complaint>,
        view: &View,
    ) {
        self.has_one_line_errors = view.has_one_line_errors;
        self.errors = errors.by_ref().take(view.most_errors()).cloned().collect();
        if errors.next().is_some() {
            self.say_more_errors();
        }
    }

    fn say_more_errors(&mut self) {
        if !std::mem::replace(&mut self.more_errors, true) {
            self.say("there are more errors; raise --max-errors to see them");
        }
    }

    pub(crate) fn show_unknowns(&mut self, unknowns: Vec<(&str, String)>) {
        for (name, value) in unknowns {
            self.say(&format!("{name} = {value}"));
            self.unknowns.insert(name.to_owned(), value.into());
        }
    }

    pub(crate) fn show_parameters(&mut self, names: Vec<&str>) {
        const MOST: usize = 12;
        if !names.is_empty() {
            let more = (names.len() > MOST).then(|| format!(" and {} more", names.len() - MOST));
            self.say(&format!(
                "for any {}{}",
                names[..names.len().min(MOST)].join(", "),
                more.unwrap_or_default()
            ));
        }
        self.parameters = names.into_iter().map(str::to_owned).collect();
    }

    /// One line to an answer. Two spaces part its unknowns, as no term has those outside a string.
    pub(crate) fn show_answers(&mut self, answers: Vec<Vec<(String, String)>>) {
        for answer in answers {
            let line = Vec::from_iter(
                answer
                    .iter()
                    .map(|(name, value)| format!("{name} = {value}")),
            )
            .join("    ");
            self.say(if line.is_empty() { "derivable" } else { &line });
            self.answers.push(
                answer
                    .into_iter()
                    .map(|(name, value)| (name, value.into()))
                    .collect(),
            );
        }
    }

    pub(crate) fn show_trace(&mut self, trace: Trace) {
        let picture = |format| trace.picture(format, &self.subject);
        match self.format {
            Format::Json => self.trace = Some(trace),
            format => {
                self.picture = picture(format)
                    .or_else(|| picture(Format::Text))
                    .unwrap_or_default()
            }
        }
    }

    pub(crate) fn show_basis(&mut self, basis: Basis, style: Style) {
        basis.lines(style).iter().for_each(|line| self.say(line));
        self.basis = Some(basis);
    }

    /// Reads the set's outline if the view can use it, and makes that the format where it is the default.
    fn read_outlining(&mut self, view: &View, scene: Scene, provenance: Provenance) -> Outlining {
        if !view.is_for_readers() && !view.selection.needs_places() {
            return Outlining::default();
        }
        let outlining = scene.set.outlining().unwrap_or_else(|error| {
            self.notes.push(format!("the outline is off: {error}"));
            Outlining::default()
        });
        if self.format == Format::Outline {
            self.notes.extend(outlining.notes.iter().cloned());
        }
        if view.prefers_outline() && provenance.places.is_some() && outlining.has_rows() {
            self.format = Format::Outline;
        }
        outlining
    }

    /// The error is that the view selects something which the derivation lacks.
    pub(crate) fn show_derivation(
        &mut self,
        view: &View,
        scene: Scene,
        theorem: &Theorem,
        mut provenance: Provenance,
    ) -> Result<(), InputError> {
        if !view.shows_derivation() {
            return Ok(());
        }
        let (derivation, outlining) = (
            theorem.derivation(),
            self.read_outlining(view, scene, provenance),
        );
        let needs_rows =
            matches!(self.format, Format::Outline | Format::Html) || view.selection.needs_places();
        if !needs_rows && !view.is_for_readers() {
            (provenance.places, provenance.named_places) = (None, &[]);
        }
        let printed = (needs_rows && !Context::has_file(provenance))
            .then(|| Printed::of(scene, &outlining.parts, derivation.step(theorem.root())));
        let context = Context::new(
            scene,
            &outlining,
            provenance,
            printed.as_ref().and_then(Option::as_ref),
        );
        let outline = needs_rows.then(|| Outline::of_derivation(&context, derivation));
        let shown = self.show_steps(view, &context, derivation, outline);
        shown.map_err(|problem| problem.in_file(self.subject.as_ref()))
    }

    fn show_steps(
        &mut self,
        view: &View,
        context: &Context,
        derivation: &StepList,
        mut outline: Option<Outline>,
    ) -> Result<(), Problem> {
        let (scene, selection, mut start) = (context.scene, &view.selection, None);
        if let Some(outline) = &mut outline {
            let focus = selection
                .focus_line
                .map(|line| outline.row_of_line(line))
                .transpose()?;
            // The steps of a part's own, and not those that only lead to it.
            let own = |row: usize| {
                outline.rows[row]
                    .steps
                    .iter()
                    .rfind(|it| !it.1)
                    .map(|it| it.0)
            };
            start = focus.and_then(own);
            outline.select(
                focus,
                selection.depth.filter(|_| self.format == Format::Outline),
            );
            if self.format == Format::Outline {
                selection.refuse_for_outline()?;
                self.notes.extend(outline.shorten(selection.max_shown));
                self.picture = outline::text::print(outline, view.columns());
                if !view.count {
                    return Ok(());
                }
            }
        }
        let naming = view
            .is_for_readers()
            .then(|| context.formal_naming(view))
            .transpose()?;
        let may_cut = !view.count && self.format != Format::Typed;
        let (mut figure, note) = selection.figure(scene, derivation, start, may_cut)?;
        let shorten = |figure: &mut Figure| note.clone().or_else(|| selection.shorten(figure));
        let counts = view.count.then(|| figure.rule_counts());
        match self.format {
            _ if !view.explains() => {}
            Format::Outline => {}
            Format::Typed => {
                match typed::print(&figure, context.provenance.fact_files, &view.blanks) {
                    Ok(lines) => self.picture = lines,
                    Err(too_large) => self.say(&too_large.to_string()),
                }
            }
            Format::Json => {
                self.notes.extend(shorten(&mut figure));
                self.derivation = Some(json::derivation(&figure));
            }
            _ => {
                if view.folds() {
                    fold::fold(&mut figure, context.outlining);
                }
                self.notes.extend(shorten(&mut figure));
                if let Some(naming) = &naming
                    && view.names_terms(Context::has_file(context.provenance), || {
                        figure.is_crowded()
                    })
                {
                    figure.name_terms(naming);
                }
                let outline = outline.as_ref().filter(|_| !selection.is_of_steps());
                self.draw(view, context, &figure, outline, None);
            }
        }
        if let Some(counts) = counts {
            self.rule_counts = Some(json::rule_counts(scene.set, &counts));
            let table = text::rule_counts(scene.set, &counts);
            match self.format.is_file() {
                true => self.text += &table,
                false => self.picture += &table,
            }
        }
        Ok(())
    }

    /// `reached` is the error that a failure tree leads to.
    fn draw(
        &mut self,
        view: &View,
        context: &Context,
        figure: &Figure,
        outline: Option<&Outline>,
        reached: Option<usize>,
    ) {
        let legend = || Legend::of(figure.scene, &context.document, Extent::Printed);
        let width = view.columns();
        self.picture = match self.format {
            Format::Tree => tree::figure(figure, width) + &legend().text(width),
            Format::Latex => latex::figure(figure, &legend(), width, view.standalone),
            Format::Dot => dot::figure(figure, &legend()),
            Format::Html => html::Page {
                title: &self.subject,
                verdict: &self.text,
                errors: &self.errors,
                reached,
                context,
                figure,
                outline,
            }
            .print(),
            _ => text::figure(figure, view.selection.numbers, width) + &legend().text(width),
        };
    }

    /// With no document to point into, the errors are given as reasons.
    fn errors_to_reasons(&mut self) {
        for complaint in std::mem::take(&mut self.errors) {
            self.say(&format!("because {}", complaint.error.message));
            let help = complaint.error.help.iter().flat_map(|help| help.lines());
            for (i, line) in help.enumerate() {
                self.say(&format!("  {:5} {line}", if i == 0 { "help:" } else { "" }));
            }
        }
    }

    /// Adds why `goal` has no derivation. The report has the errors already. The error is that the view
    /// asks for a notation which the set lacks.
    pub(crate) fn show_failure(
        &mut self,
        view: &View,
        scene: Scene,
        goal: &Goal,
        why: &WhyNot,
        provenance: Provenance,
    ) -> Result<(), InputError> {
        if provenance.places.is_none() && self.format != Format::Json {
            self.errors_to_reasons();
        }
        if why.is_cut_short {
            self.say_more_errors();
        }
        let lines_in = |scene: Scene, ending: Option<&Complaint>| {
            let lines = |tree| failure::lines(scene, tree, view.all_failures, ending);
            let mut lines = why.tree.as_ref().map(lines).unwrap_or_default();
            lines.retain(|line| view.selection.depth.is_none_or(|it| line.depth <= it));
            lines
        };
        if self.format == Format::Json {
            self.failure = view.explains().then(|| lines_in(scene, None));
            return Ok(());
        }
        if why.tree.is_none() && !view.explains() {
            return Ok(());
        }
        let outlining = self.read_outlining(view, scene, provenance);
        let context = Context::new(scene, &outlining, provenance, None);
        let has_rows = matches!(self.format, Format::Outline | Format::Html)
            && !context.document.parts.is_empty();
        let mut outline = (has_rows && !self.errors.is_empty())
            .then(|| Outline::of_errors(&context, &self.errors));
        if let (Format::Outline, Some(outline)) = (self.format, &mut outline) {
            outline.select(None, view.selection.depth);
            self.picture = outline::text::print(outline, view.columns());
            return Ok(());
        }
        let naming = view
            .is_for_readers()
            .then(|| context.formal_naming(view))
            .transpose();
        let naming = naming.map_err(|problem| problem.in_file(self.subject.as_ref()))?;
        let is_crowded = || lines_in(scene, None).iter().any(|line| line.is_crowded());
        let naming = naming.filter(|_| view.names_terms(Context::has_file(provenance), is_crowded));
        let scene = Scene {
            naming: naming.as_ref(),
            ..scene
        };
        let lines = lines_in(
            scene,
            self.errors.get(why.reached).filter(|_| !view.is_plain),
        );
        let tree = || {
            let width = scene.naming.map(|_| view.columns());
            let legend = Legend::of(scene, &context.document, Extent::Printed);
            failure::text::tree(&lines, scene.style.ascii, width) + &legend.text(view.columns())
        };
        match self.format {
            Format::Text | Format::Outline => self.picture = tree(),
            Format::Typed => self.text += &tree(),
            _ => {
                let figure = failure::figure(scene, goal, &lines);
                self.draw(view, &context, &figure, outline.as_ref(), Some(why.reached));
            }
        }
        Ok(())
    }
}
