//! Adding a derivation or a failure tree to a report, in the format that is asked for.

use super::{Basis, Format, Report, View};
use crate::base::InputError;
use crate::language::Goal;
use crate::language::Scene;
use crate::language::notation::Style;
use crate::logic::kernel::Theorem;
use crate::search::explain::{Places, why_not};
use crate::search::prover::Prover;
use crate::views::typed;
use crate::views::{Figure, Sources, dot, failure, html, json, latex, text, tree};

/// What a derivation is about, besides its rules.
#[derive(Clone, Copy, Default)]
pub(crate) struct Context<'a> {
    pub(crate) places: Option<&'a dyn Places>,
    /// The files that its facts came from.
    pub(crate) fact_files: &'a [std::path::PathBuf],
}

impl<'a> Context<'a> {
    pub(crate) fn with(fact_files: &'a [std::path::PathBuf]) -> Self {
        let places = None;
        Context { places, fact_files }
    }
}

impl Report {
    /// Adds the value that `theorem` gives each unknown of `goal`.
    pub(crate) fn show_unknowns(
        &mut self,
        view: &View,
        prover: &Prover,
        goal: &Goal,
        theorem: &Theorem,
    ) {
        let exact = prover
            .scene(Style {
                width: None,
                ..view.style()
            })
            .printer();
        let conclusion = theorem.derivation().step(theorem.root()).conclusion;
        let positions = (0..conclusion.len()).filter(|&at| goal.arguments[at].is_none());
        for (name, at) in goal.unknowns.iter().zip(positions) {
            let value = exact.term(
                conclusion[at],
                prover.set.judgement(goal.judgement).sorts[at],
            );
            if self
                .unknowns
                .insert(name.clone(), value.clone().into())
                .is_none()
            {
                self.say(&format!("{name} = {value}"));
            }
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
        context: Context,
    ) -> Result<(), InputError> {
        if !view.explains() && !view.count {
            return Ok(());
        }
        let whole = Figure::of_derivation(scene, theorem.derivation());
        let wants_places = view.format() == Format::Html || view.selection.needs_places();
        let places = context.places.filter(|_| wants_places);
        let sources = places.map(|places| Sources::of(places, scene.store));
        let mut figure = (view.selection.apply(whole, sources.as_ref()))
            .map_err(|problem| problem.in_file(self.subject.as_ref()))?;
        let counts = view.count.then(|| figure.rule_counts());
        if view.explains() && view.format() != Format::Typed {
            self.notes.extend(view.selection.shorten(&mut figure));
        }
        match view.format() {
            _ if !view.explains() => {}
            Format::Json => self.derivation = Some(json::derivation(&figure)),
            Format::Typed => match typed::print(&figure, context.fact_files, &view.blanks) {
                Ok(lines) => self.picture = lines,
                Err(too_large) => self.say(&too_large.to_string()),
            },
            _ => self.draw(view, &figure, sources.as_ref()),
        }
        if let Some(counts) = counts {
            self.rule_counts = Some(json::rule_counts(scene.set, &counts));
            let table = text::rule_counts(scene.set, &counts);
            match view.format().is_file() {
                true => self.text += &table,
                false => self.picture += &table,
            }
        }
        Ok(())
    }

    fn draw(&mut self, view: &View, figure: &Figure, sources: Option<&Sources>) {
        let width = view.layout.width(view.format());
        self.picture = match view.format() {
            Format::Tree => tree::figure(figure, width),
            Format::Latex => latex::figure(figure, width, view.layout.standalone),
            Format::Dot => dot::figure(figure),
            Format::Html => html::figure(figure, &self.subject, &self.words(), sources),
            _ => text::figure(figure, view.selection.numbers),
        };
    }

    /// Adds why `goal` has no derivation. With no document to complain of, the tree is always shown.
    pub(crate) fn show_failure(
        &mut self,
        view: &View,
        prover: &mut Prover,
        goal: &Goal,
        places: Option<&dyn Places>,
    ) {
        if view.is_silent {
            return;
        }
        let request = view.request(places);
        let why = prover.timed("explain", |prover| why_not(prover, goal, &request));
        if places.is_none() && view.format() != Format::Json {
            for complaint in &why.complaints {
                self.say(&format!("because {}", complaint.error.message));
                let help = complaint.error.help.iter().flat_map(|help| help.lines());
                for (i, line) in help.enumerate() {
                    self.say(&format!("  {:5} {line}", if i == 0 { "help:" } else { "" }));
                }
            }
        } else {
            self.errors.extend(why.complaints);
        }
        if let Some(places) = places.filter(|_| self.errors.is_empty()) {
            let error = places.report(Default::default(), self.verdict.word().into());
            self.errors.push(error.into());
        }
        self.more_errors = why.is_cut_short;
        if why.is_cut_short {
            self.say("there are more errors; raise --max-errors to see them");
        }
        let outline =
            |tree| failure::outline(prover.scene(request.style), &tree, request.everything);
        let mut lines = why.tree.map(outline).unwrap_or_default();
        if let Some(depth) = view.selection.depth {
            lines.retain(|line| line.depth <= depth);
        }
        match view.format() {
            Format::Json => self.failure = Some(lines),
            Format::Text => self.picture = failure::text::tree(&lines, request.style.ascii),
            Format::Typed => self.text += &failure::text::tree(&lines, request.style.ascii),
            _ => {
                let scene = prover.scene(request.style);
                let mut sources = places.map(|places| Sources::of(places, scene.store));
                if let Some(sources) = &mut sources {
                    let located = self
                        .errors
                        .first()
                        .and_then(|it| it.error.location.as_ref());
                    sources.blamed = located.map(|location| location.span.clone());
                }
                let figure = failure::figure(scene, goal, &lines);
                self.draw(view, &figure, sources.as_ref());
            }
        }
    }
}
