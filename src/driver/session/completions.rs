//! What a half-typed line may become.

use std::collections::BTreeSet;

use super::COMMANDS;
use crate::language::{Piece, RuleSet};

/// The commands of a [`Session`](crate::Session), the names of its rules, and the words of their notation.
#[derive(Clone, Debug)]
pub struct Completions {
    rules: Vec<String>,
    words: Vec<String>,
}

impl Completions {
    pub(super) fn of(set: &RuleSet) -> Completions {
        let signature = &set.signature;
        let judgements = signature.judgements.iter().filter(|it| !it.in_hints);
        let constructors = signature.constructors.iter();
        let constructors = constructors.filter(|it| !signature.sort(it.sort).in_hints);
        let notations =
            (judgements.map(|it| &it.notation)).chain(constructors.map(|it| &it.notation));
        let word = |piece: &Piece| match piece {
            Piece::Symbol(word) if word.chars().count() > 1 => Some(word.clone()),
            _ => None,
        };
        Completions {
            rules: Vec::from_iter(set.stated_rules().map(|id| set.rule(id).name.clone())),
            words: Vec::from_iter(notations.flat_map(|it| &it.pieces).filter_map(word)),
        }
    }

    /// The byte at which the last word of `line` starts, and what that word may become.
    pub fn after(&self, line: &str) -> (usize, Vec<String>) {
        let named = [":apply ", ":show "]
            .into_iter()
            .find(|command| line.starts_with(command));
        let commands = Vec::from_iter(COMMANDS.iter().map(|command| command.0.to_owned()));
        let (start, candidates) = match named {
            Some(command) => (command.len(), &self.rules),
            None if line.starts_with(':') && !line.contains(' ') => (0, &commands),
            None => (
                line.trim_end_matches(char::is_alphanumeric).len(),
                &self.words,
            ),
        };
        let fitting = candidates
            .iter()
            .filter(|it| it.starts_with(&line[start..]));
        (
            start,
            BTreeSet::from_iter(fitting.cloned()).into_iter().collect(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_rules_and_words_complete_in_their_places() {
        let completions = Completions {
            rules: vec!["choice 1".into(), "group".into()],
            words: vec!["while".into(), "choice".into()],
        };
        assert_eq!(completions.after(":un"), (0, vec![":undo".to_owned()]));
        assert_eq!(
            completions.after(":apply choice "),
            (7, vec!["choice 1".to_owned()])
        );
        assert_eq!(completions.after("⟨wh"), (3, vec!["while".to_owned()]));
    }
}
