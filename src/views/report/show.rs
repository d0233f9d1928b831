//! Adding a derivation or a failure tree to a report, in the format that is asked for.

use std::path::PathBuf;

use super::{Basis, Report};
use crate::base::InputError;
use crate::language::notation::Style;
use crate::language::{Goal, Scene};
use crate::logic::kernel::Theorem;
use crate::search::explain::{Complaint, Places, WhyNot};
use crate::views::{Figure, Format, Sources, View};
use crate::views::{dot, failure, html, json, latex, text, tree, typed};

/// Where the terms of a derivation came from.
#[derive(Clone, Copy, Default)]
pub(crate) struct Provenance<'a> {
    /// The document that the goal is about.
    pub(crate) places: Option<&'a dyn Places>,
    pub(crate) fact_files: &'a [PathBuf],
}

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

    pub(crate) fn show_basis(&mut self, basis: Basis, style: Style) {
        basis.lines(style).iter().for_each(|line| self.say(line));
        self.basis = Some(basis);
    }

    /// The error is that the view selects something which the derivation lacks.
    pub(crate) fn show_derivation(
        &mut self,
        view: &View,
        scene: Scene,
        theorem: &Theorem,
        provenance: Provenance,
    ) -> Result<(), InputError> {
        if !view.explains() && !view.count {
            return Ok(());
        }
        let whole = Figure::of_derivation(scene, theorem.derivation());
        let wants_places = self.format == Format::Html || view.selection.needs_places();
        let places = provenance.places.filter(|_| wants_places);
        let sources = places.map(|places| Sources::of(places, scene.store));
        let mut figure = (view.selection.apply(whole, sources.as_ref()))
            .map_err(|problem| problem.in_file(self.subject.as_ref()))?;
        let counts = view.count.then(|| figure.rule_counts());
        if view.explains() && self.format != Format::Typed {
            self.notes.extend(view.selection.shorten(&mut figure));
        }
        match self.format {
            _ if !view.explains() => {}
            Format::Json => self.derivation = Some(json::derivation(&figure)),
            Format::Typed => match typed::print(&figure, provenance.fact_files, &view.blanks) {
                Ok(lines) => self.picture = lines,
                Err(too_large) => self.say(&too_large.to_string()),
            },
            _ => self.draw(view, &figure, sources.as_ref()),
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

    fn draw(&mut self, view: &View, figure: &Figure, sources: Option<&Sources>) {
        self.picture = match self.format {
            Format::Tree => tree::figure(figure, view.columns()),
            Format::Latex => latex::figure(figure, view.columns(), view.standalone),
            Format::Dot => dot::figure(figure),
            Format::Html => html::figure(figure, &self.subject, &self.words(), sources),
            _ => text::figure(figure, view.selection.numbers),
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

    /// Adds why `goal` has no derivation. The report has the errors already.
    pub(crate) fn show_failure(
        &mut self,
        view: &View,
        scene: Scene,
        goal: &Goal,
        why: &WhyNot,
        places: Option<&dyn Places>,
    ) {
        if places.is_none() && self.format != Format::Json {
            self.errors_to_reasons();
        }
        if why.is_cut_short {
            self.say_more_errors();
        }
        let outline = |tree| failure::outline(scene, tree, view.all_failures);
        let mut lines = why.tree.as_ref().map(outline).unwrap_or_default();
        lines.retain(|line| view.selection.depth.is_none_or(|it| line.depth <= it));
        match self.format {
            Format::Json => self.failure = Some(lines).filter(|_| view.explains()),
            Format::Text => self.picture = failure::text::tree(&lines, scene.style.ascii),
            Format::Typed => self.text += &failure::text::tree(&lines, scene.style.ascii),
            _ => {
                let mut sources = places.map(|places| Sources::of(places, scene.store));
                if let Some(sources) = &mut sources {
                    let file = places.map(|places| places.source().path());
                    let first = self.errors.iter().find(|it| Some(&*it.error.file) == file);
                    let located = first.and_then(|it| it.error.location.as_ref());
                    sources.blamed = located.map(|location| location.span.clone());
                }
                let figure = failure::figure(scene, goal, &lines);
                self.draw(view, &figure, sources.as_ref());
            }
        }
    }
}
