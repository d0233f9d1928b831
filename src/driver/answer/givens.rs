//! The facts and names that a goal is asked with.

use std::path::PathBuf;
use std::sync::Arc;

use crate::base::{InputError, Source};
use crate::language::{Binding, Fact, RuleSet};
use crate::standards::{Options, read_facts, read_terms};

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct Givens {
    /// Bind a name in the goal to the term in a file; may be repeated
    #[arg(long = "let", value_name = "NAME=FILE", value_parser = name_and_path)]
    pub(crate) names: Vec<(String, PathBuf)>,
    /// Assume the facts in a file, or those of a schema; may be repeated
    #[arg(long, value_name = "FILE")]
    pub(crate) with: Vec<PathBuf>,
}

fn name_and_path(text: &str) -> Result<(String, PathBuf), &'static str> {
    let is_name = |name: &str| {
        name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    let parts = text
        .split_once('=')
        .filter(|(name, path)| is_name(name) && !path.is_empty());
    parts
        .map(|(name, path)| (name.to_owned(), path.into()))
        .ok_or("expected NAME=FILE, as in doc=letter.xml")
}

/// What `--with` and `--let` bring.
#[derive(Default)]
pub(crate) struct Given {
    pub(crate) facts: Vec<Fact>,
    pub(crate) bindings: Vec<Binding>,
    pub(crate) sources: Vec<Arc<Source>>,
}

impl Givens {
    pub(crate) fn read(&self, set: &mut RuleSet, options: &Options) -> Result<Given, InputError> {
        let mut given = Given::default();
        for path in &self.with {
            let (facts, sources) = read_facts(set, path, options)?;
            given.facts.extend(facts);
            given.sources.extend(sources);
        }
        for (name, path) in &self.names {
            let (terms, source) = read_terms(set, path, options)?;
            given.bindings.extend(terms.into_iter().map(|term| Binding {
                name: name.clone(),
                term,
            }));
            given.sources.push(source);
        }
        Ok(given)
    }
}
