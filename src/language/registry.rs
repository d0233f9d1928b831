//! What the loader is told of the standards, none of which it names.

use include_dir::Dir;

use super::DefinitionLanguage;
use crate::logic::builtin::Builtin;

/// All that rule files may refer to, besides other files.
pub(crate) struct Registry {
    /// Each folder that has files, at the top or one below, is a bundled set.
    pub(crate) rules: &'static Dir<'static>,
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
    /// The bundled sets, each by the last part of its path.
    pub(crate) fn bundled(&self) -> impl Iterator<Item = (&'static str, &'static Dir<'static>)> {
        let folders = self.rules.dirs();
        (folders.flat_map(|folder| [folder].into_iter().chain(folder.dirs())))
            .filter(|folder| folder.files().next().is_some())
            .filter_map(|folder| Some((folder.path().file_name()?.to_str()?, folder)))
    }
}
