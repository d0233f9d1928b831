//! The files of a set and of its imports that are in a standard's own language. They are read
//! together, before any other file.

use std::path::Path;
use std::sync::Arc;

use super::Loader;
use super::files::{Layer, RuleFile};
use crate::base::{InputError, Source};
use crate::language::{JudgementId, syntax};

impl Loader<'_> {
    pub(super) fn add_definitions(&mut self, files: &[&RuleFile]) -> Result<(), InputError> {
        let language_of =
            |file: &RuleFile| super::files::language_of(self.registry, file.source.path());
        let Some(language) = files.first().and_then(|file| language_of(file)) else {
            return Ok(());
        };
        let is_other = |file: &&&RuleFile| {
            language_of(file).is_none_or(|it| it.extension() != language.extension())
        };
        if let Some(file) = files.iter().find(is_other) {
            let problem = "a set can have definitions in one language only";
            return Err(InputError::new(file.source.path(), problem));
        }
        self.builtins.extend(language.builtins());
        let source = Source::new(Path::new("prelude.rules"), language.prelude().to_owned());
        let prelude = RuleFile {
            is_bundled: true,
            items: syntax::parse(source.text()).map_err(|error| error.within(&source))?,
            source: Arc::new(source),
            layer: Layer::Rules,
        };
        self.set.signature.writer = Some(language.writer());
        self.add_files(&[&prelude], false)?;
        let first = self.set.sources.len();
        (self.set.sources).extend(files.iter().map(|file| file.source.clone()));
        let applies = |erratum: &str| self.options.applies(erratum);
        let definitions = language.compile(&mut self.set, first..first + files.len(), &applies)?;
        self.set.definitions = Some(definitions);
        Ok(())
    }

    /// Whether a definition, and no rule file, says what `judgement` means.
    pub(super) fn is_defined(&self, judgement: JudgementId) -> bool {
        (self.set.definitions.as_ref()).is_some_and(|it| it.defines(judgement))
    }
}
