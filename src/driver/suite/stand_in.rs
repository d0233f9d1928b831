//! Which set an edited one takes the place of.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::changes::name_of;
use crate::base::{InputError, SharedFiles};
use crate::driver::edition::as_path;
use crate::language::{LoadOptions, RuleSet};
use crate::standards;

/// How much an edited set looks like an edition of another, the likeliest last.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    /// It has this many of the other's own rules, by name, which is at most half.
    Shares(usize),
    /// It imports the other, which has this many rules. A set has more than those that it imports.
    Imports(usize),
    /// It has this many of the other's own rules, which is most of them.
    Copies(usize),
}

fn likeness(edited: &RuleSet, original: &RuleSet, files: &SharedFiles) -> Option<Likeness> {
    let read = edited.sources.iter().map(|source| source.path());
    let imported = read.filter(|&path| edited.own_files.iter().all(|own| own != path));
    let imported = FxHashSet::from_iter(imported.map(|path| files.identity(path)));
    let own_names =
        |set: &RuleSet| FxHashSet::from_iter(set.own_rules().map(|id| name_of(set, id)));
    let originals = own_names(original);
    let is_imported = original
        .own_files
        .iter()
        .any(|it| imported.contains(&files.identity(it)));
    match own_names(edited).intersection(&originals).count() {
        _ if is_imported => Some(Likeness::Imports(original.stated_rules().count())),
        0 => None,
        shared if 2 * shared > originals.len() => Some(Likeness::Copies(shared)),
        shared => Some(Likeness::Shares(shared)),
    }
}

/// The set that `copy` stands in for, and its path. That is the one in `NAME=PATH`, or else the likeliest
/// of the cases' sets, which are `names`, and the bundled ones.
pub(super) fn original_of(
    copy: &str,
    names: &[String],
    files: &SharedFiles,
) -> Result<(String, String), InputError> {
    if let Some((name, path)) = copy
        .split_once('=')
        .filter(|_| !files.exists(Path::new(copy)))
    {
        return Ok((
            standards::unaliased(name, files).to_owned(),
            as_path(path, files),
        ));
    }
    let options = LoadOptions {
        rules_only: true,
        files: files.clone(),
        ..LoadOptions::default()
    };
    let path = as_path(copy, files);
    let edited = standards::load(&path, &options)?;
    let candidates = names
        .iter()
        .map(String::as_str)
        .chain(standards::bundled_names().map(|it| it as &str));
    let judged = |name| {
        Some((
            likeness(&edited, &standards::load(name, &options).ok()?, files)?,
            name,
        ))
    };
    // Of equals, the first is taken.
    match candidates
        .filter_map(judged)
        .min_by(|one, other| other.0.cmp(&one.0))
    {
        Some((_, name)) => Ok((name.to_owned(), path)),
        None => Err(InputError::new(
            copy.as_ref(),
            "this neither copies nor imports any of the cases' rule sets",
        )
        .with_help("say which it stands in for, as in --rules NAME=PATH")),
    }
}
