//! Which version of a rule set is meant: an edited copy, or one with something left out.

use std::path::Path;

use crate::base::InputError;
use crate::language::{JudgementId, LoadOptions, RuleSet};
use crate::standards::{bundled_names, load};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, clap::Args)]
#[command(next_help_heading = "Rules")]
pub(crate) struct Edition {
    /// Use this edited copy in place of the rule set
    #[arg(long = "rules", value_name = "PATH")]
    pub(crate) copy: Option<String>,
    /// Leave out a rule (NAME, or 'SECTION NAME') or one erratum; may be repeated
    #[arg(long, value_name = "NAME")]
    pub(crate) without: Vec<String>,
    /// Leave out all errata
    #[arg(long)]
    pub(crate) as_printed: bool,
    /// Search by the rules alone
    #[arg(long)]
    pub(crate) no_hints: bool,
}

/// A name for `path` that can't be taken for a bundled set's.
pub(crate) fn as_path(path: &str) -> String {
    if Path::new(path).exists() && bundled_names().any(|name| name == path) {
        format!("./{path}")
    } else {
        path.to_owned()
    }
}

impl Edition {
    pub(crate) fn options(&self) -> LoadOptions {
        LoadOptions {
            as_printed: self.as_printed,
            without: self.without.clone(),
            ..LoadOptions::default()
        }
    }

    /// Loads the set called `name`, or its edited copy.
    pub(crate) fn load(&self, name: &str) -> Result<RuleSet, InputError> {
        self.load_with(name, &self.options())
    }

    pub(crate) fn load_with(
        &self,
        name: &str,
        options: &LoadOptions,
    ) -> Result<RuleSet, InputError> {
        let copy = self.copy.as_deref().map(as_path);
        load(copy.as_deref().unwrap_or(name), options)
    }

    /// Leaves out the rules that `without` names, once it is known what they are asked.
    pub(crate) fn leave_out(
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
