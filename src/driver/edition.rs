//! Which version of a rule set is meant: an edited copy, or one with something left out.

use std::path::Path;

use crate::base::{InputError, SharedFiles};
use crate::language::{JudgementId, LoadOptions, RuleSet};
use crate::standards::{is_bundled, load};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Edition {
    /// The path of an edited copy, which is read in place of the set.
    pub(super) copy: Option<String>,
    /// Rules and errata to leave out.
    pub(super) without: Vec<String>,
    /// Whether all errata are left out.
    pub(super) as_printed: bool,
    pub(super) no_hints: bool,
}

/// A name for `path` that can't be taken for a bundled set's.
pub(super) fn as_path(path: &str, files: &SharedFiles) -> String {
    if is_bundled(path) && files.exists(Path::new(path)) {
        format!("./{path}")
    } else {
        path.to_owned()
    }
}

impl Edition {
    pub(super) fn options(&self, files: &SharedFiles) -> LoadOptions {
        LoadOptions {
            as_printed: self.as_printed,
            without: self.without.clone(),
            files: files.clone(),
            ..LoadOptions::default()
        }
    }

    /// Loads the set called `name`, or its edited copy.
    pub(super) fn load(&self, name: &str, files: &SharedFiles) -> Result<RuleSet, InputError> {
        self.load_with(name, &self.options(files))
    }

    pub(super) fn load_with(
        &self,
        name: &str,
        options: &LoadOptions,
    ) -> Result<RuleSet, InputError> {
        let copy = self.copy.as_ref().map(|it| as_path(it, &options.files));
        load(copy.as_deref().unwrap_or(name), options)
    }

    /// Leaves out the rules that `without` names, once it is known what they are asked.
    pub(super) fn leave_out(
        &self,
        set: &mut RuleSet,
        goal: Option<JudgementId>,
    ) -> Result<(), InputError> {
        let is_erratum = |name: &String| set.errata.iter().any(|erratum| erratum.name == *name);
        let mut names: Vec<&String> = self.without.iter().filter(|it| !is_erratum(it)).collect();
        names.sort();
        names.dedup();
        names
            .into_iter()
            .try_for_each(|name| set.leave_out(name, goal))
    }
}
