//! What the loader is told of the standards, none of which it names.

use std::path::Path;

use include_dir::Dir;

use super::DefinitionLanguage;
use super::stored::StoredSet;
use crate::base::SharedFiles;
use crate::logic::builtin::Builtin;

/// All that rule files may refer to, besides other files.
pub(crate) struct Registry {
    /// Each folder that has files, at the top or one below, is a bundled set.
    pub(crate) rules: &'static Dir<'static>,
    /// Some of those sets, loaded. No file wins over their names, or over those that they import.
    pub(crate) stored: &'static [StoredSet],
    /// Other names for bundled sets, each with the set's own.
    pub(crate) aliases: Vec<(&'static str, &'static str)>,
    pub(crate) grammars: Vec<&'static BundledGrammar>,
    pub(crate) builtins: Vec<&'static Builtin>,
    pub(crate) definition_languages: Vec<&'static dyn DefinitionLanguage>,
}

/// A grammar that a bundled set's `grammar` declaration names.
pub(crate) struct BundledGrammar {
    /// The bundled set that it belongs to.
    pub(crate) set: &'static str,
    pub(crate) name: &'static str,
    pub(crate) text: &'static str,
}

impl Registry {
    /// The bundled set that `name` is an alias of, or else `name`. A file in `folder` wins over an alias.
    pub(crate) fn unaliased<'a>(
        &self,
        name: &'a str,
        folder: &Path,
        files: &SharedFiles,
    ) -> &'a str {
        let alias = self.aliases.iter().find(|alias| alias.0 == name);
        (alias.filter(|_| !files.exists(&folder.join(name)))).map_or(name, |alias| alias.1)
    }

    /// Whether a file wins over this bundled set's name. Format 1 has no textbook systems, so stored files may
    /// use those names for paths.
    pub(crate) fn yields(set: &Dir) -> bool {
        set.path().starts_with("systems")
    }

    /// The bundled set that `name` means in `folder`, if it means one.
    pub(crate) fn find(
        &self,
        name: &str,
        folder: &Path,
        files: &SharedFiles,
    ) -> Option<&'static Dir<'static>> {
        let found = self.bundled().find(|set| set.0 == name)?.1;
        (!Self::yields(found) || !files.exists(&folder.join(name))).then_some(found)
    }

    /// The bundled sets, each by the last part of its path.
    pub(crate) fn bundled(&self) -> impl Iterator<Item = (&'static str, &'static Dir<'static>)> {
        let folders = self.rules.dirs();
        (folders.flat_map(|folder| [folder].into_iter().chain(folder.dirs())))
            .filter(|folder| folder.files().next().is_some())
            .filter_map(|folder| Some((folder.path().file_name()?.to_str()?, folder)))
    }
}
