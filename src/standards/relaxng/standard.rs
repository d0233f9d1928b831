//! Validation by `rules/relaxng`.

use std::path::Path;
use std::sync::Arc;

use crate::base::{InputError, Source};
use crate::language::notation::{Printer, Style};
use crate::language::vocabulary;
use crate::language::{Fact, Goal, JudgementId, Rule, RuleSet};
use crate::logic::builtin::Builtin;
use crate::logic::kernel::{Step, Theorem, Warrant};
use crate::logic::term::{Store, Term};
use crate::search::engine::Halt;
use crate::search::prover::Prover;
use crate::standards::Joint;
use crate::standards::Standard;
use crate::standards::datatypes::builtins::library;
use crate::standards::relaxng;
use crate::standards::relaxng::SchemaTerms;
use crate::standards::relaxng::data_model::DataModel;
use crate::standards::xml::Document;
use crate::standards::{LoadedSchema, Options};

struct LoadedGrammar {
    terms: SchemaTerms,
    model: DataModel,
    validity: JudgementId,
    incorrectness: JudgementId,
    correctness: Goal,
}

/// RELAX NG, in either syntax.
pub(crate) struct RelaxNg;

impl Standard for RelaxNg {
    fn extensions(&self) -> &'static [&'static str] {
        &["rng", "rnc"]
    }

    fn rules(&self, _: &Path) -> String {
        "relaxng".to_owned()
    }

    fn joint(&self) -> Option<Joint> {
        Some(Joint {
            rules: "xml-relaxng",
            reading: "F is read as e",
        })
    }

    fn builtins(&self) -> Vec<&'static Builtin> {
        library::BUILTINS.iter().collect()
    }

    fn read_schema(
        &self,
        set: &mut RuleSet,
        path: &Path,
        options: &Options,
    ) -> Result<Box<dyn LoadedSchema>, InputError> {
        load(set, path, options)
    }
}

fn load(
    set: &mut RuleSet,
    path: &Path,
    options: &Options,
) -> Result<Box<dyn LoadedSchema>, InputError> {
    let grammar = relaxng::load(path, &options.read)?;
    Ok(Box::new(LoadedGrammar {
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

impl LoadedSchema for LoadedGrammar {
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
