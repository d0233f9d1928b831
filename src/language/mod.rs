//! Rule files, and the checked rule set that they make. `docs/reference/rule-files.md` describes the language.

mod definitions;
mod goal;
mod hint;
mod lemma;
mod load;
mod lower;
mod message;
pub(crate) mod modes;
mod mutate;
pub(crate) mod notation;
pub(crate) mod outlining;
mod plumbing;
mod property;
mod registry;
mod reliance;
mod relocate;
mod rule;
mod scene;
mod seal;
mod signature;
pub(crate) mod stored;
mod strata;
mod syntax;
mod theory;
mod transplant;
pub(crate) mod vocabulary;

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use crate::logic::theory::{
    Atom, Bindings, Clause, DefinedBy, Fact, FactIndex, JudgementId, Literals, Matcher, Members,
    Mode, Pattern, Premise, RuleId, SortChecker, SortId, Var, Variable,
};
pub(crate) use definitions::{DefinitionLanguage, Definitions, UnreadGoal};
#[cfg(test)]
pub(crate) use goal::ground_term;
pub(crate) use goal::{Binding, Goal};
pub(crate) use hint::{Hint, HintGroup};
pub(crate) use lemma::Lemma;
#[cfg(any(not(built), all(test, feature = "stored-rules")))]
pub(crate) use load::parse;
pub(crate) use load::{FormatDeclaration, LoadOptions, export, load, own_files};
pub(crate) use message::{MessageForms, Messages, Phrase, Template, phrases};
pub(crate) use property::Property;
pub(crate) use registry::{BundledGrammar, Registry};
pub(crate) use rule::*;
pub(crate) use scene::Scene;
pub(crate) use seal::{Edit, Edits};
pub(crate) use signature::*;
pub(crate) use strata::Dependencies;

use crate::base::nearest;
use crate::base::{InputError, InputErrorKind, Problem, Source};
use crate::logic::term::Store;
use notation::Stems;
use stored::{Lazy, StoredSet};

/// A named correction to the rules as printed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Erratum {
    pub(crate) name: String,
    pub(crate) reason: String,
    /// A goal or a file that shows the fault.
    pub(crate) case: Option<String>,
    pub(crate) applied: bool,
}

/// Rules that have passed the checks of sorts, modes and strata.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub(crate) struct RuleSet {
    /// A bundled set's name, or a path.
    pub(crate) name: String,
    /// The same from any folder.
    pub(crate) identity: String,
    pub(crate) title: Option<String>,
    /// Its own files of rules, as against those that it imports.
    pub(crate) own_files: Vec<std::path::PathBuf>,
    pub(crate) signature: Signature,
    pub(crate) stems: Lazy<Stems>,
    /// Every rule that was read. Those in force are listed by their judgements.
    pub(crate) rules: Vec<Arc<Rule>>,
    pub(crate) errata: Vec<Erratum>,
    /// What its files say that their author may not have meant.
    pub(crate) notes: Vec<String>,
    pub(crate) hints: Vec<HintGroup>,
    pub(crate) lemmas: Vec<Lemma>,
    /// The rules as they stood when hints, lemmas or messages were written for them, imported sets first.
    seals: Lazy<Vec<Arc<seal::Seal>>>,
    /// The shortcuts and helper rules that [`RuleSet::review`] has taken out of force.
    lapsed: Vec<RuleId>,
    /// Present if the set declares a grammar.
    pub(crate) format: Option<FormatDeclaration>,
    pub(crate) unread_messages: Lazy<load::UnreadMessages>,
    /// Present in the set that [`RuleSet::with_messages`] makes.
    pub(crate) messages: Option<Messages>,
    /// The rules that were taken out after loading.
    pub(crate) left_out: Vec<RuleId>,
    pub(crate) sources: Lazy<Vec<Arc<Source>>>,
    /// What it defines in a standard's own language, in which goals and terms are then written too.
    #[serde(with = "stored::fields::definitions")]
    pub(crate) definitions: Option<Arc<dyn Definitions>>,
    /// The terms that the rules mention. Work on the set starts from a copy.
    #[serde(with = "stored::terms")]
    pub(crate) store: Store,
    /// What it was loaded with.
    #[serde(skip)]
    registry: Option<&'static Registry>,
    /// Present if it was not parsed.
    #[serde(skip)]
    pub(crate) stored: Option<&'static StoredSet>,
}

impl RuleSet {
    #[inline]
    pub(crate) fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.0 as usize]
    }

    #[inline]
    pub(crate) fn judgement(&self, id: JudgementId) -> &Judgement {
        self.signature.judgement(id)
    }

    pub(crate) fn is_in_force(&self, id: RuleId) -> bool {
        self.judgement(self.rule(id).conclusion.judgement)
            .rules
            .contains(&id)
    }

    /// The rules in force that an author wrote, hints aside, in the order of the files.
    pub(crate) fn stated_rules(&self) -> impl Iterator<Item = RuleId> {
        (0..self.rules.len() as u32).map(RuleId).filter(|&id| {
            let judgement = self.judgement(self.rule(id).conclusion.judgement);
            judgement.role != Role::Auxiliary && !judgement.in_hints && self.is_in_force(id)
        })
    }

    pub(crate) fn file_of(&self, rule: &Rule) -> &std::path::Path {
        self.sources[rule.origin.source].path()
    }

    /// Those of its stated rules that it does not import, and that are no lemmas.
    pub(crate) fn own_rules(&self) -> impl Iterator<Item = RuleId> {
        let is_own = |&id: &RuleId| {
            self.own_files
                .iter()
                .any(|it| it == self.file_of(self.rule(id)))
        };
        self.stated_rules()
            .filter(is_own)
            .filter(|&id| self.lemma_of(id).is_none())
    }

    /// Whether `--without` can take this name.
    pub(crate) fn has_name(&self, name: &str) -> bool {
        self.errata.iter().any(|erratum| erratum.name == name)
            || !self.rules_called(name).is_empty()
    }

    pub(crate) fn find_rule(&self, judgement: JudgementId, name: &str) -> Option<RuleId> {
        self.judgement(judgement)
            .rules
            .iter()
            .copied()
            .find(|&id| self.rule(id).name == name)
    }

    /// Keeps `rule` without putting it in force.
    fn keep(&mut self, rule: Rule) -> RuleId {
        self.rules.push(Arc::new(rule));
        RuleId(self.rules.len() as u32 - 1)
    }

    /// Puts `rule` in force, in the place of one of the same name and judgement if there is one.
    pub(crate) fn put(&mut self, rule: Rule) -> RuleId {
        let judgement = rule.conclusion.judgement;
        let old = self.find_rule(judgement, &rule.name);
        let id = self.keep(rule);
        let in_force = &mut self.signature.judgements[judgement.0 as usize].rules;
        match in_force.iter_mut().find(|entry| Some(**entry) == old) {
            Some(entry) => *entry = id,
            None => in_force.push(id),
        }
        id
    }

    fn withdraw(&mut self, id: RuleId) {
        let judgement = self.rule(id).conclusion.judgement;
        self.signature.judgements[judgement.0 as usize]
            .rules
            .retain(|&other| other != id);
    }

    pub(crate) fn leave_out_rule(&mut self, id: RuleId) {
        self.withdraw(id);
        self.left_out.push(id);
        self.review();
    }

    /// Puts `rule` in force in a set that is loaded, whose hints and lemmas then follow the change.
    pub(crate) fn amend(&mut self, rule: Rule) {
        self.put(rule);
        self.review();
    }

    /// The rules in force called `name`, or `SECTION NAME`.
    pub(crate) fn rules_called(&self, name: &str) -> Vec<RuleId> {
        let name = name
            .strip_prefix('(')
            .and_then(|name| name.strip_suffix(')'))
            .unwrap_or(name);
        let is_called = |&id: &RuleId| {
            let rule = self.rule(id);
            let after_section = rule
                .section
                .as_ref()
                .and_then(|section| name.strip_prefix(&section.number));
            // A definition's rule is called by its number and its name, and answers to either.
            let numbered = rule.section.as_ref().and_then(|section| {
                let own = rule.name.strip_prefix(&section.number)?.strip_prefix(' ')?;
                Some([section.number.as_str(), own])
            });
            rule.name == name
                || numbered.is_some_and(|names| names.contains(&name))
                || after_section.and_then(|rest| rest.strip_prefix(' ')) == Some(&rule.name)
        };
        self.stated_rules().filter(is_called).collect()
    }

    /// Leaves out the rules called `name`. Of several, only those that `goal` can use go, if any can.
    pub(crate) fn leave_out(
        &mut self,
        name: &str,
        goal: Option<JudgementId>,
    ) -> Result<(), InputError> {
        let named = self.rules_called(name);
        if named.is_empty() {
            let rules = self.stated_rules().map(|id| self.rule(id).name.as_str());
            let help = match nearest(
                name,
                rules.chain(self.errata.iter().map(|erratum| erratum.name.as_str())),
            ) {
                Some(near) => format!("is `{near}` meant?"),
                None => format!("`gentzen rules {}` lists them", self.name),
            };
            let message = format!("there is no rule or erratum called `{name}`");
            return Err(InputError::new(self.name.as_ref(), message).with_help(help));
        }
        let reached = goal
            .map(|goal| Dependencies::of(self).below(goal))
            .unwrap_or_default();
        let is_reached = |id: &RuleId| reached.contains(&self.rule(*id).conclusion.judgement);
        let usable: Vec<RuleId> = named.iter().copied().filter(is_reached).collect();
        for id in if usable.is_empty() { named } else { usable } {
            self.leave_out_rule(id);
        }
        Ok(())
    }

    pub(crate) fn report(&self, origin: &Origin, problem: impl Into<Problem>) -> InputError {
        self.sources[origin.source].report(origin.span.clone(), problem)
    }
}

/// A mistake at a span of a text that the caller knows.
#[derive(Debug)]
pub(crate) struct SyntaxError {
    pub(crate) span: Range<usize>,
    problem: Problem,
}

impl SyntaxError {
    pub(crate) fn new(span: Range<usize>, message: impl Into<String>) -> Self {
        SyntaxError {
            span,
            problem: Problem::unusable(message),
        }
    }

    /// The text may be right, but it goes past a limit.
    pub(crate) fn at_limit(mut self) -> Self {
        self.problem.kind = InputErrorKind::Limit;
        self
    }

    pub(crate) fn is_at_limit(&self) -> bool {
        self.problem.kind == InputErrorKind::Limit
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.problem.help = Some(help.into()).filter(|help| !help.is_empty());
        self
    }

    pub(crate) fn within(self, source: &Source) -> InputError {
        source.report(self.span, self.problem)
    }
}
