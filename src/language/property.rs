//! A claim that whatever meets some premises meets a conclusion.

use std::sync::Arc;

use nom::Offset;

use super::goal::positive_variables;
use super::lower::Lowering;
use super::lower::formula::Formula;
use super::notation::Grammar;
use super::{Fragment, Goal, Mode, RuleSet, SyntaxError, modes};
use crate::base::{InputError, Source};
use crate::logic::term::Term;

pub(crate) struct Property {
    /// Its answers are the instances.
    pub(crate) premises: Goal,
    /// Its unknowns are those that it shares with the premises. For the others, any values will do.
    pub(crate) conclusion: Goal,
}

impl Property {
    /// What is claimed of one answer to the premises.
    pub(crate) fn conclusion_of(&self, instance: &[Term]) -> Goal {
        let named = || self.premises.unknowns.iter().zip(instance);
        let value = |name: &String| named().find(|it| it.0 == name).map(|it| *it.1);
        let arguments = Vec::from_iter(self.conclusion.unknowns.iter().filter_map(value));
        Goal::of(self.conclusion.judgement, &arguments)
    }
}

impl RuleSet {
    /// Reads premises and then a conclusion, one to a line, as those of a rule are read.
    pub(crate) fn read_property(&mut self, source: Source) -> Result<Property, InputError> {
        let source = Arc::new(source);
        self.sources.push(source.clone());
        let property = self
            .parse_property(source.text())
            .map_err(|error| error.within(&source))?;
        for goal in [&property.premises, &property.conclusion] {
            modes::check_judgement(self, goal.judgement, &[])?;
        }
        Ok(property)
    }

    fn parse_property(&mut self, text: &str) -> Result<Property, SyntaxError> {
        let lines = Vec::from_iter(
            text.lines()
                .map(|it| text.offset(it)..text.offset(it) + it.len()),
        );
        let has_lists = self.signature.plumbing.indexing.is_some();
        let trees = Grammar::new(&self.signature, &self.stems, false).parse_rule(
            &mut self.store,
            text,
            &lines,
            has_lists,
        );
        let mut lowering = Lowering::new(&self.signature, &mut self.store, &[]);
        let mut lowered = Vec::new();
        for tree in trees {
            lowered.push(lowering.premise(&tree?, text)?);
        }
        let (claim, mut claim_text) = lowered
            .pop()
            .ok_or_else(|| SyntaxError::new(0..0, "expected a conclusion"))?;
        let (mut given, texts): (Vec<_>, Vec<_>) = lowered.into_iter().unzip();
        given.extend(lowering.index_premises());
        let (given, given_text) = (
            Formula::And(given),
            texts.join(&Fragment::Text(" and ".to_owned())),
        );

        let (variables, mut shared) = (lowering.variables, Vec::new());
        positive_variables(&given, &mut shared);
        shared.retain(|var| {
            given_text
                .iter()
                .any(|it| matches!(it, Fragment::Variable { var: shown, .. } if shown == var))
        });
        // The conclusion prints as a goal that can be asked.
        for fragment in &mut claim_text {
            if let Fragment::Variable { var, .. } = *fragment
                && !shared.contains(&var)
            {
                *fragment = Fragment::Text(format!("?{}", variables[var].name));
            }
        }
        let premises = self.ask_about(&shared, given, given_text, variables.clone())?;
        let conclusion = self.ask_about(&shared, claim, claim_text, variables)?;
        self.signature.judgements[conclusion.judgement.0 as usize].modes =
            vec![Mode::all(conclusion.unknowns.len())];
        Ok(Property {
            premises,
            conclusion,
        })
    }
}
