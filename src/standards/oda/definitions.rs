//! IMCL as a language of definitions: from the `.imcl` files of a set to its rules.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::imcl::check::Signature;
use super::imcl::compile::{Theory, inquiries, read_goal};
use super::imcl::errata::apply_errata;
use super::imcl::error::Problem;
use super::imcl::explain::Inquiries;
use super::imcl::parser::{parse_message_file, parse_rule_file};
use super::imcl::{self, Document, syntax};
use crate::base::{InputError, Source};
use crate::language::notation::TermWriter;
use crate::language::stored::{Lazy, decode, encode};
use crate::language::{
    Binding, DefinitionLanguage, Definitions, Erratum, Goal, JudgementId, RuleSet, UnreadGoal,
};
use crate::logic::builtin::Builtin;
use crate::logic::term::{Store, Term};

pub(super) struct Imcl;

#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
struct Compiled {
    theory: Lazy<Arc<Theory>>,
    /// Present once the messages have been read.
    inquiries: Option<Inquiries>,
}

/// What the files hold. Definitions and errata come with the index of their source.
#[derive(Default)]
struct Contents {
    definitions: Vec<syntax::Definition>,
    sources: FxHashMap<String, usize>,
    errata: Vec<(syntax::Erratum, usize)>,
}

/// What explains the false predicates of `set`, if it has definitions and its messages are read.
pub(super) fn inquiries_of(set: &RuleSet) -> Option<&Inquiries> {
    let definitions: &dyn Any = set.definitions.as_deref()?;
    definitions.downcast_ref::<Compiled>()?.inquiries.as_ref()
}

impl DefinitionLanguage for Imcl {
    fn extension(&self) -> &'static str {
        "imcl"
    }

    fn prelude(&self) -> &'static str {
        imcl::PRELUDE
    }

    fn builtins(&self) -> &'static [Builtin] {
        super::builtins::BUILTINS
    }

    fn domain(&self) -> &'static Builtin {
        &super::builtins::ENTITIES
    }

    fn restore(&self, bytes: &'static [u8]) -> Arc<dyn Definitions> {
        Arc::new(decode::<Compiled>(bytes))
    }

    fn writer(&self) -> TermWriter {
        imcl::WRITER
    }

    fn compile(
        &self,
        set: &mut RuleSet,
        sources: Range<usize>,
        applies: &dyn Fn(&str) -> bool,
    ) -> Result<Arc<dyn Definitions>, InputError> {
        let contents = Contents::read(set, sources)?;
        for (erratum, _) in &contents.errata {
            let case = erratum.case.as_ref().map(|case| match &case.document {
                Some(path) => format!("{}, where doc is {path}", case.goal),
                None => case.goal.to_string(),
            });
            set.errata.push(Erratum {
                name: erratum.name.clone(),
                reason: erratum.reason.clone(),
                case,
                applied: applies(&erratum.name),
            });
        }
        if set.errata.iter().any(|erratum| !erratum.applied) {
            // An erratum that doesn't fit is an error even where it is left out.
            contents.amended(set, &|_| true)?;
        }
        let definitions = contents.amended(set, applies)?;
        let source_of = |number: &String| contents.sources[number];
        if let Err(fault) = Signature::of(&definitions) {
            return Err(fault.error.within(&set.sources[source_of(&fault.number)]));
        }
        let theory = Theory::declare(set, definitions);
        for (definition, _) in theory.definitions() {
            let source = source_of(&definition.number);
            let compiled = theory.compile(set, definition, source);
            compiled.map_err(|error| error.within(&set.sources[source]))?;
        }
        Ok(Arc::new(Compiled {
            theory: Arc::new(theory).into(),
            inquiries: None,
        }))
    }
}

impl Contents {
    fn read(set: &RuleSet, sources: Range<usize>) -> Result<Contents, InputError> {
        let mut contents = Contents::default();
        for index in sources {
            let source = &set.sources[index];
            let file = parse_rule_file(source.text()).map_err(|error| error.within(source))?;
            let helpers = file.errata.iter().flat_map(|erratum| &erratum.helpers);
            for definition in file.definitions.iter().chain(helpers) {
                let number = definition.number.clone();
                if contents.sources.insert(number.clone(), index).is_some() {
                    let error = Problem::Duplicate(number).at(definition.symbol.span);
                    return Err(error.within(source));
                }
            }
            contents.definitions.extend(file.definitions);
            let errata = file.errata.into_iter().map(|erratum| (erratum, index));
            contents.errata.extend(errata);
        }
        Ok(contents)
    }

    /// The definitions with the errata whose names `applies` accepts.
    fn amended(
        &self,
        set: &RuleSet,
        applies: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<syntax::Definition>, InputError> {
        let mut definitions = self.definitions.clone();
        for (erratum, source) in self.errata.iter().filter(|it| applies(&it.0.name)) {
            definitions = apply_errata(definitions, [erratum]).map_err(|error| {
                let span = error.span.start..error.span.end;
                set.sources[*source].report(span, error.to_string())
            })?;
        }
        Ok(definitions)
    }
}

impl Definitions for Compiled {
    fn language(&self) -> &'static dyn DefinitionLanguage {
        &Imcl
    }

    fn to_bytes(&self) -> postcard::Result<Vec<u8>> {
        encode(self)
    }

    fn defines(&self, judgement: JudgementId) -> bool {
        self.theory.definitions().any(|(_, id)| id == judgement)
    }

    fn read_goal(&self, set: &mut RuleSet, bindings: &[Binding]) -> Result<Goal, UnreadGoal> {
        let source = set.sources[set.sources.len() - 1].clone();
        read_goal(set, &self.theory, source.text(), bindings).map_err(|error| UnreadGoal {
            is_formula: matches!(
                error.problem,
                Problem::Undetermined(_) | Problem::NoEntity(_)
            ),
            error: Box::new(error.within(&source)),
        })
    }

    fn read_term(&self, store: &mut Store, source: &Source) -> Result<Term, InputError> {
        Ok(Document::read(store, source, &Default::default())?.entity())
    }

    fn with_messages(
        &self,
        set: &mut RuleSet,
        sources: Range<usize>,
    ) -> Result<Arc<dyn Definitions>, InputError> {
        let mut parsed = Vec::new();
        for index in sources {
            let source = &set.sources[index];
            let file = parse_message_file(source.text()).map_err(|error| error.within(source))?;
            parsed.push((index, file));
        }
        Ok(Arc::new(Compiled {
            theory: self.theory.clone(),

            inquiries: Some(inquiries(set, &self.theory, &parsed)?),
        }))
    }
}
