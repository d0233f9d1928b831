//! Finding the seal of each set that is read.

use std::sync::Arc;

use super::Loader;
use super::files::{Gathered, Layer};
use crate::base::{InputError, Source};
use crate::language::seal::Seal;
use crate::language::syntax::{Item, Keyword};

impl Loader<'_> {
    /// Adds the seal of the set whose rules and lemmas have just been read. If it has no file of seals, or if
    /// it `renews` that, its rules are taken as they stand.
    pub(super) fn add_seal(&mut self, gathered: &Gathered, renews: bool) -> Result<(), InputError> {
        let has = |layer| gathered.files.iter().any(|file| file.layer == layer);
        let stored = gathered
            .files
            .iter()
            .find(|file| file.layer == Layer::Seals);
        let stored = stored
            .map(|file| file.source.clone())
            .or_else(|| self.seal_of_original(gathered));
        let seal = match stored {
            _ if renews => Seal::of(&self.set).stored(),
            Some(source) => Seal::read(&source, &self.set)?,
            None if has(Layer::Hints) || has(Layer::Lemmas) || !gathered.messages.is_empty() => {
                let mut seal = Seal::of(&self.set);
                let left_out = self.set.errata.iter().find(|erratum| !erratum.applied);
                seal.fault =
                    left_out.map(|erratum| format!("erratum {} is left out", erratum.name));
                seal
            }
            None => return Ok(()),
        };
        // Whoever seals a set vouches for the hints that it imports too.
        for group in self.set.hints.iter_mut().filter(|_| seal.is_stored) {
            group.seal = self.set.seals.len();
        }
        self.set.seals.push(Arc::new(seal));
        Ok(())
    }

    /// A copy that was exported before there were files of seals has `sealed` in its hints, and the title of
    /// its original. It is held against the seal of that.
    fn seal_of_original(&self, gathered: &Gathered) -> Option<Arc<Source>> {
        let is_old = gathered.files.iter().any(|file| file.items.iter().any(|item| {
            matches!(item, Item::Declaration(it) if it.keyword == Keyword::Hints
                && it.fields.iter().any(|field| file.source.text()[field.clone()].starts_with("sealed")))
        }));
        let title = format!("title \"{}\"", self.set.title.as_ref().filter(|_| is_old)?);
        let has_title = |file: &include_dir::File| {
            file.contents_utf8()
                .is_some_and(|text| text.lines().any(|line| line == title))
        };
        let (_, folder) = self
            .registry
            .bundled()
            .find(|set| set.1.files().any(has_title))?;
        let file = folder
            .files()
            .find(|file| file.path().extension().is_some_and(|it| it == "seals"))?;
        Some(Arc::new(Source::new(
            file.path(),
            file.contents_utf8()?.to_owned(),
        )))
    }
}
