//! The `.imcl` files of a set and of its imports. They are read together, before any other file.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Loader;
use super::files::{Layer, RuleFile};
use super::messages::Unread;
use crate::formats::xml::decode_unicode;
use crate::formats::{InputError, Source};
use crate::imcl::check::Signature;
use crate::imcl::compile::{Theory, inquiries};
use crate::imcl::errata::apply_errata;
use crate::imcl::error::Problem;
use crate::imcl::parser::{parse_message_file, parse_rule_file};
use crate::imcl::{self, syntax};
use crate::rules::{Erratum, JudgementId, file};

/// What the files hold. Definitions and errata come with the index of their source.
#[derive(Default)]
struct Contents {
    definitions: Vec<syntax::Definition>,
    sources: FxHashMap<String, usize>,
    errata: Vec<(syntax::Erratum, usize)>,
}

impl Loader<'_> {
    pub(super) fn add_definitions(&mut self, files: &[&RuleFile]) -> Result<(), InputError> {
        if files.is_empty() {
            return Ok(());
        }
        self.add_prelude()?;
        let contents = self.read_contents(files)?;
        self.corrected = self.amended(&contents, |_| true)?;
        for (erratum, _) in &contents.errata {
            let applied = !self.options.as_printed && !self.options.without.contains(&erratum.name);
            let case = erratum.case.as_ref().map(|case| match &case.document {
                Some(path) => format!("{}, where doc is {path}", case.goal),
                None => case.goal.to_string(),
            });
            self.set.errata.push(Erratum {
                name: erratum.name.clone(),
                reason: erratum.reason.clone(),
                case,
                applied,
            });
        }
        let definitions = match self.set.errata.iter().all(|erratum| erratum.applied) {
            true => self.corrected.clone(),
            false => self.amended(&contents, |at| self.set.errata[at].applied)?,
        };
        let source_of = |number: &String| contents.sources[number];
        if let Err(fault) = Signature::of(&definitions) {
            let source = &self.set.sources[source_of(&fault.number)];
            return Err(fault.error.within(source));
        }
        let theory = Theory::declare(&mut self.set, definitions);
        for (definition, _) in theory.definitions() {
            let source = source_of(&definition.number);
            let compiled = theory.compile(&mut self.set, definition, source);
            compiled.map_err(|error| error.within(&self.set.sources[source]))?;
        }
        self.set.imcl = Some(Arc::new(theory));
        Ok(())
    }

    /// Prepares the explanation of false predicates, with the wording in `files`.
    pub(super) fn add_inquiries(&mut self, files: Vec<Unread>) -> Result<(), InputError> {
        let Some(theory) = self.set.imcl.clone() else {
            return Ok(());
        };
        let mut parsed = Vec::new();
        for (path, bytes) in files {
            let source = decode_unicode(&path, bytes)?;
            let file = parse_message_file(source.text()).map_err(|error| error.within(&source))?;
            parsed.push((self.set.sources.len(), file));
            self.set.sources.push(Arc::new(source));
        }
        self.set.inquiries = Some(Arc::new(inquiries(&mut self.set, &theory, &parsed)?));
        Ok(())
    }

    fn add_prelude(&mut self) -> Result<(), InputError> {
        let source = Source::new(Path::new("prelude.rules"), imcl::PRELUDE.to_owned());
        let prelude = RuleFile {
            is_bundled: true,
            items: file::parse(source.text()).map_err(|error| error.within(&source))?,
            source: Arc::new(source),
            layer: Layer::Rules,
        };
        self.set.signature.writer = Some(imcl::WRITER);
        self.add_files(&[&prelude], false)
    }

    fn read_contents(&mut self, files: &[&RuleFile]) -> Result<Contents, InputError> {
        let mut contents = Contents::default();
        for RuleFile { source, .. } in files {
            let index = self.set.sources.len();
            self.set.sources.push(source.clone());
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

    /// The definitions with the errata at the positions that `is_applied` accepts.
    fn amended(
        &self,
        contents: &Contents,
        is_applied: impl Fn(usize) -> bool,
    ) -> Result<Vec<syntax::Definition>, InputError> {
        let mut definitions = contents.definitions.clone();
        for (at, (erratum, source)) in contents.errata.iter().enumerate() {
            if is_applied(at) {
                definitions = apply_errata(definitions, [erratum]).map_err(|error| {
                    let span = error.span.start..error.span.end;
                    self.set.sources[*source].report(span, error.to_string())
                })?;
            }
        }
        Ok(definitions)
    }

    pub(super) fn is_defined_in_imcl(&self, judgement: JudgementId) -> bool {
        let mut definitions = self.set.imcl.iter().flat_map(|theory| theory.definitions());
        definitions.any(|(_, id)| id == judgement)
    }

    /// Has the current hints rely on an IMCL erratum, or on definitions: one by its number or its
    /// judgement, or a run such as `2.8 to 2.16`. Returns their text, unless `key` is none of these.
    pub(super) fn rely_on_definitions(&mut self, key: &str) -> Option<String> {
        let theory = self.set.imcl.clone()?;
        if let Some(erratum) = self.set.errata.iter().find(|erratum| erratum.name == key) {
            if !erratum.applied {
                self.object(format!("erratum {key} is left out"));
            }
            return Some(key.to_owned());
        }
        let by_judgement = (theory.definitions())
            .find(|&(_, id)| self.set.judgement(id).key == key)
            .map(|(definition, _)| definition.number.as_str());
        let key = by_judgement.unwrap_or(key);
        let (first, last) = key.split_once(" to ").unwrap_or((key, key));
        let is_meant = |definition: &syntax::Definition| {
            (order(first)..=order(last)).contains(&order(&definition.number))
        };
        for (definition, judgement) in theory.definitions() {
            if is_meant(definition) {
                self.rely_on(judgement);
            }
        }
        let meant = self.corrected.iter().filter(|entry| is_meant(entry));
        let text: String = meant
            .map(|it| format!("{} {:?} {}\n", it.symbol, it.parameters, it.body))
            .collect();
        // An edited copy may lack a definition, and must still load.
        (!text.is_empty() || key.starts_with(|c: char| c.is_ascii_digit())).then_some(text)
    }
}

/// Sorts 2.9 before 2.10.
fn order(number: &str) -> Vec<(usize, &str)> {
    number.split('.').map(|part| (part.len(), part)).collect()
}
