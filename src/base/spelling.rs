//! Suggestions for a word that is misspelt.

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let distance =
        |candidate: &str| strsim::osa_distance(&word.to_lowercase(), &candidate.to_lowercase());
    let (best, candidate) = candidates
        .into_iter()
        .filter(|&other| other != word)
        .map(|other| (distance(other), other))
        .min()?;
    (best <= word.chars().count() / 3).then_some(candidate)
}
