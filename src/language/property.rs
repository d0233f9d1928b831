//! A claim that whatever meets some premises meets a conclusion.

use std::sync::Arc;

use nom::Offset;

use super::goal::positive_variables;
use super::lower::Lowering;
use super::lower::formula::Formula;
use super::notation::Grammar;
use super::{Fragment, Goal, JudgementId, Mode, Premise, RuleId, RuleSet, SyntaxError, modes};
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

    /// Makes `property` a test of the lemma called `name`. In its premises, the lemma's shortcuts take the place of
    /// their judgements' rules, and in its conclusion its bounds do. Nothing else may use the shortcuts.
    pub(crate) fn put_lemma_to_test(
        &mut self,
        property: &Property,
        name: &str,
    ) -> Result<(), InputError> {
        let error = |message: String| InputError::new(self.name.as_ref(), message);
        let Some(lemma) = self.lemmas.iter().find(|it| it.name == name).cloned() else {
            let help = format!("`gentzen rules {}` lists them", self.name);
            return Err(error(format!("there is no lemma called `{name}`")).with_help(help));
        };
        if let Some(lapse) = &lemma.lapse {
            return Err(error(format!("lemma {name} is withdrawn, as {lapse}")));
        }
        let untested = error(format!(
            "lemma {name} has no shortcut for a premise of this property, and no bound for its conclusion"
        ));
        // Any one shortcut will do, and every bound must hold.
        let mut ways = vec![(&property.premises, &lemma.shortcuts[..])];
        ways.extend(lemma.bounds.chunks(1).map(|it| (&property.conclusion, it)));
        let mut changes = Vec::new();
        for (goal, statements) in ways {
            let rule = self.judgement(goal.judgement).rules[0];
            for (at, premise) in self.rule(rule).premises.clone().into_iter().enumerate() {
                if let Premise::Holds(mut atom) = premise
                    && let Some(stand_in) = self.stand_in(atom.judgement, statements)
                {
                    atom.judgement = stand_in;
                    changes.push((rule, at, Premise::Holds(atom)));
                }
            }
        }
        for (done, (rule, at, premise)) in changes.iter().cloned().enumerate() {
            let premises = &mut Arc::make_mut(&mut self.rules[rule.0 as usize]).premises;
            match changes[..done].iter().any(|it| (it.0, it.1) == (rule, at)) {
                true => premises.push(premise),
                false => premises[at] = premise,
            }
        }
        lemma
            .shortcuts
            .iter()
            .for_each(|&id| self.leave_out_rule(id));
        if changes.is_empty() {
            Err(untested)
        } else {
            Ok(())
        }
    }

    /// A judgement like `original` whose rules are those of `statements` that conclude it, if any does.
    fn stand_in(&mut self, original: JudgementId, statements: &[RuleId]) -> Option<JudgementId> {
        let own = statements
            .iter()
            .map(|&id| self.rule(id))
            .filter(|it| it.conclusion.judgement == original);
        let (rules, declared) = (
            Vec::from_iter(own.cloned()),
            self.judgement(original).clone(),
        );
        let id = self.add_auxiliary(
            format!("{} by a lemma", declared.key),
            &rules.first()?.name,
            &declared.sorts,
            false,
        );
        let added = &mut self.signature.judgements[id.0 as usize];
        (added.notation, added.modes, added.role) =
            (declared.notation, declared.modes, declared.role);
        (added.in_hints, added.in_lemmas) = (true, true);
        for mut rule in rules {
            rule.conclusion.judgement = id;
            self.put(rule);
        }
        Some(id)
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
