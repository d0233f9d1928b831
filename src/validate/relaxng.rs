//! Validation by `rules/relaxng`.

use std::path::Path;
use std::sync::Arc;

use super::{Options, Schema};
use crate::engine::Halt;
use crate::formats::data_model::DataModel;
use crate::formats::relaxng::{self, SchemaTerms};
use crate::formats::xml::Document;
use crate::formats::{InputError, Source, vocabulary};
use crate::kernel::{Step, Theorem, Warrant};
use crate::prover::Prover;
use crate::rules::notation::{Printer, Style};
use crate::rules::{Fact, Goal, JudgementId, Rule, RuleSet};
use crate::term::{Store, Term};

struct RelaxNg {
    terms: SchemaTerms,
    model: DataModel,
    validity: JudgementId,
    incorrectness: JudgementId,
    correctness: Goal,
}

pub(super) fn load(
    set: &mut RuleSet,
    path: &Path,
    options: &Options,
) -> Result<Box<dyn Schema>, InputError> {
    let grammar = relaxng::load(path, &options.read)?;
    Ok(Box::new(RelaxNg {
        terms: SchemaTerms::new(set, grammar, options.ids)?,
        model: DataModel::of(set)?,
        validity: vocabulary::judgement(
            set,
            if options.ids {
                "validAndSound(e)"
            } else {
                "valid(e)"
            },
        )?,
        incorrectness: vocabulary::judgement(set, "incorrectSchema()")?,
        correctness: set.read_goal(
            Source::new(Path::new("goal"), "not(incorrectSchema())".to_owned()),
            &[],
        )?,
    }))
}

/// The steps from the conclusion up, each by way of its last premise that is by a rule, as far as the
/// first rule that says what is wrong.
fn trail<'a>(set: &'a RuleSet, theorem: &'a Theorem) -> Vec<(&'a Rule, Step<'a>)> {
    let by_rule = |id| {
        let step = theorem.derivation().step(id);
        match step.warrant {
            Warrant::Rule(rule) => Some((set.rule(rule), step)),
            Warrant::Assumed(_) => None,
        }
    };
    let next = |(rule, step): &(&Rule, Step<'a>)| {
        step.premises(set)
            .filter_map(|(_, cited)| by_rule(*cited.last()?))
            .last()
            .filter(|_| rule.says.is_none())
    };
    std::iter::successors(by_rule(theorem.root()), next).collect()
}

impl Schema for RelaxNg {
    fn facts(&self) -> &[Fact] {
        &self.terms.facts
    }

    fn sources(&self) -> &[Arc<Source>] {
        &self.terms.grammar.sources
    }

    fn validity(&self) -> JudgementId {
        self.validity
    }

    fn correctness(&self) -> &Goal {
        &self.correctness
    }

    fn fault(&self, prover: &mut Prover) -> Result<Option<(InputError, Theorem)>, Halt> {
        let Some(theorem) = prover.prove(&Goal::of(self.incorrectness, &[]))? else {
            return Ok(None);
        };
        let (set, store) = (prover.set, prover.store());
        let trail = trail(set, &theorem);
        let (Some((first, root)), Some((rule, step))) = (trail.first(), trail.last()) else {
            return Ok(None);
        };
        let value = |rule: &Rule, step: &Step, name: &str| {
            let var = rule
                .variables
                .iter()
                .position(|variable| variable.name == name && !variable.local)?;
            Some((step.values[var], rule.variables[var].sort))
        };
        let define = value(first, root, "ln").and_then(|(name, _)| store.as_text(name));
        let place = self.terms.locate(
            define,
            trail
                .iter()
                .filter_map(|(_, step)| step.conclusion.first().copied()),
        );
        let printer = Printer::new(&set.signature, store, Style::BRIEF);
        let said = rule.says.as_ref().map_or_else(
            || format!("by rule ({})", rule.name),
            |says| printer.template(says, |name| value(rule, step, name)),
        );
        let section = rule.section.as_ref().map_or(String::new(), |section| {
            format!(" (section {})", section.number)
        });
        let error = self
            .terms
            .grammar
            .report(place, format!("incorrect schema: {said}{section}"));
        Ok(Some((error, theorem)))
    }

    fn elements(&self, store: &mut Store, document: &Document) -> Result<Vec<Term>, InputError> {
        Ok(self.model.elements(store, document))
    }
}
