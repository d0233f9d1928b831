//! Documents with one small change. A change is made on the source text, so the layout is kept.
//! Nothing here knows what is valid: a variation gets its label from the rules.

use std::ops::Range;
use std::path::Path;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::ReadOptions;
use crate::base::InputError;

/// After this many proposals in a row that give nothing new, a kind of change counts as used up.
const MOST_MISSES: usize = 24;
/// The characters of a value that a description quotes.
const QUOTED_LENGTH: usize = 40;

/// A well-formed document that differs from another in one small way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variation {
    pub(crate) text: String,
    /// In the document's words, as "without the attribute serves of <recipe>, line 1".
    pub(crate) change: String,
}

/// A language of documents, as far as changing them needs. A text that is not well-formed has no changes.
pub(crate) trait DocumentSyntax: Sync {
    /// The text of a file, such that it means the same when it is saved as UTF-8.
    fn text_of(&self, path: &Path, options: &ReadOptions) -> Result<String, InputError>;

    /// Up to `most` distinct variations, taking each kind of change in turn. What is put in comes from
    /// the text itself, or from `donor`, another document of its kind.
    fn variations(
        &self,
        text: &str,
        donor: Option<&str>,
        rng: &mut Rng,
        most: usize,
    ) -> Vec<Variation>;

    /// The ways to take out one part, each before those for its own parts.
    fn cuts(&self, text: &str) -> Vec<Edit>;

    /// Cuts parts from `text` for as long as what is left passes `test`, which is run `most` times at most.
    fn shrunk(&self, mut text: String, most: usize, test: &mut dyn FnMut(&str) -> bool) -> String {
        let (mut cuts, mut next, mut refused) = (self.cuts(&text), 0, 0);
        for _ in 0..most {
            // A cut may allow one that was refused, so they are tried round and round.
            if refused >= cuts.len() {
                break;
            }
            next %= cuts.len();
            match cuts[next].apply_to(&text).filter(|it| test(it)) {
                Some(rest) => (cuts, text, refused) = (self.cuts(&rest), rest, 0),
                None => (next, refused) = (next + 1, refused + 1),
            }
        }
        text
    }
}

/// Replacements for parts of a text that don't overlap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edit(Vec<(Range<usize>, String)>);

impl Edit {
    pub(crate) fn replace(span: Range<usize>, new: impl Into<String>) -> Edit {
        Edit(vec![(span, new.into())])
    }

    pub(super) fn insert(at: usize, new: impl Into<String>) -> Edit {
        Edit::replace(at..at, new)
    }

    pub(super) fn swap(text: &str, one: Range<usize>, other: Range<usize>) -> Edit {
        Edit::replace(one.clone(), &text[other.clone()]).and(Edit::replace(other, &text[one]))
    }

    pub(super) fn and(mut self, other: Edit) -> Edit {
        self.0.extend(other.0);
        self.0.sort_by_key(|(span, _)| (span.start, span.end));
        self
    }

    /// `None` if the parts overlap after all, as those that come from one entity do.
    pub(crate) fn apply_to(&self, text: &str) -> Option<String> {
        let (mut edited, mut done) = (String::with_capacity(text.len()), 0);
        for (span, new) in &self.0 {
            edited += text.get(done..span.start)?;
            edited += new;
            done = span.end;
        }
        Some(edited + text.get(done..)?)
    }
}

/// An edit, and what it does in the document's words.
pub(super) type Proposal = Option<(Edit, String)>;

/// A kind of change, made at a random place of what `Parts` lists.
pub(super) type Kind<Parts> = fn(&Parts, &mut Rng) -> Proposal;

/// One variation of each kind, and then another, until there are `most` or no kind has more.
pub(super) fn in_turn<Parts>(
    (text, parts): (&str, &Parts),
    kinds: &[Kind<Parts>],
    is_well_formed: impl Fn(&str) -> bool,
    rng: &mut Rng,
    most: usize,
) -> Vec<Variation> {
    let (mut kinds, mut found) = (kinds.to_vec(), Vec::new());
    let (mut edits, mut texts) = (
        FxHashSet::default(),
        FxHashSet::from_iter([text.to_owned()]),
    );
    rng.shuffle(&mut kinds);
    while found.len() < most && !kinds.is_empty() {
        kinds.retain(|kind| {
            let fresh = |_| {
                let (edit, change) = kind(parts, rng).filter(|it| edits.insert(it.0.clone()))?;
                let text = edit.apply_to(text)?;
                (texts.insert(text.clone()) && is_well_formed(&text))
                    .then_some(Variation { text, change })
            };
            let before = found.len();
            if before < most {
                found.extend((0..MOST_MISSES).find_map(fresh));
            }
            found.len() > before
        });
    }
    found
}

/// Things by their names, so that a rare name is picked as often as a common one.
pub(super) struct ByName<T>(Vec<(String, Vec<T>)>);

impl<T: Copy> ByName<T> {
    pub(super) fn new<'n>(named: impl IntoIterator<Item = (&'n str, T)>) -> Self {
        let mut groups = std::collections::BTreeMap::<_, Vec<T>>::new();
        for (name, thing) in named {
            groups.entry(name).or_default().push(thing);
        }
        ByName(Vec::from_iter(
            groups.into_iter().map(|it| (it.0.to_owned(), it.1)),
        ))
    }

    pub(super) fn any(&self, rng: &mut Rng) -> Option<T> {
        let (_, things) = rng.choice(&self.0)?;
        rng.choice(things).copied()
    }

    pub(super) fn find(&self, is_it: impl Fn(&T) -> bool) -> Option<T> {
        self.0.iter().flat_map(|it| &it.1).copied().find(is_it)
    }

    pub(super) fn called(&self, name: &str, rng: &mut Rng) -> Option<T> {
        let at = self.0.binary_search_by(|it| it.0.as_str().cmp(name)).ok()?;
        rng.choice(&self.0[at].1).copied()
    }
}

/// The white space that ends at `offset`.
pub(super) fn space_before(text: &str, offset: usize) -> &str {
    &text[text[..offset].trim_end().len()..offset]
}

/// `value` with one of its numbers changed to a neighbour, to zero or to its negative.
pub(super) fn with_near_number(value: &str, rng: &mut Rng) -> Option<String> {
    let is_digit = |at: usize| value.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let starts = (0..value.len()).filter(|&at| is_digit(at) && (at == 0 || !is_digit(at - 1)));
    let start = rng.choice(Vec::from_iter(starts))?;
    let end = (start..).find(|&at| !is_digit(at))?;
    let number: i128 = value[start..end].parse().ok()?;
    let (below, above) = (number - 1, number.checked_add(1)?);
    let near = rng.choice([
        below,
        below,
        above,
        above,
        above.checked_add(1)?,
        0,
        -number,
    ])?;
    // The month of a date keeps its two digits.
    let is_padded = value[start..].starts_with('0') || start > 0;
    let width = if is_padded { end - start } else { 0 };
    Some(format!(
        "{}{near:0width$}{}",
        &value[..start],
        &value[end..]
    ))
}

/// A value on one line, and cut short if it is long.
pub(super) fn abridged(value: &str) -> String {
    let words = Vec::from_iter(value.split_whitespace().take(QUOTED_LENGTH)).join(" ");
    match words.char_indices().nth(QUOTED_LENGTH) {
        Some((end, _)) => format!("{}…", &words[..end]),
        None => words,
    }
}

#[cfg(test)]
mod tests {
    use super::super::{oda::vary::Imcl, xml::vary::Xml};
    use super::*;

    const RECIPE: &str =
        "<recipe serves='4'>\n  <title>Fish &amp; chips</title>\n  <step n=\"1\"/>\n</recipe>\n";
    const SET: &str = "[\n ['type': 'page';\n  'id': [→ 1 → 0 →]];\n ['type': 'frame']\n]\n";

    fn all(syntax: &dyn DocumentSyntax, text: &str, donor: Option<&str>) -> Vec<Variation> {
        let seeds = (0..8).map(Rng::with_seed);
        Vec::from_iter(seeds.flat_map(|mut rng| syntax.variations(text, donor, &mut rng, 500)))
    }

    #[track_caller]
    fn assert_has(found: &[Variation], change: &str, text: &str) {
        let described = Vec::from_iter(found.iter().filter(|it| it.change == change));
        assert!(described.iter().any(|it| it.text == text), "{described:?}");
    }

    #[test]
    fn a_change_of_xml_keeps_the_layout_and_is_described() {
        let found = all(&Xml, RECIPE, Some("<recipe><note/></recipe>"));
        let has = |change, old, new| assert_has(&found, change, &RECIPE.replace(old, new));
        has(
            "without the attribute serves of <recipe>, line 1",
            " serves='4'",
            "",
        );
        has("without <step>, line 3", "\n  <step n=\"1\"/>", "");
        has(
            "with <step> repeated, line 3",
            "/>",
            "/>\n  <step n=\"1\"/>",
        );
        has("with <step> in place of <title>, line 2", "title", "step");
        has(
            "with \"5\" for the attribute serves of <recipe>, line 1",
            "'4'",
            "\"5\"",
        );
        has(
            "with <note> added to <recipe>, line 1",
            "/>",
            "/>\n  <note/>",
        );
        has(
            "with \"Fish & chips\" for the attribute n of <step>, line 3",
            "\"1\"",
            "\"Fish &amp; chips\"",
        );
    }

    #[test]
    fn a_change_of_imcl_keeps_the_layout_and_is_described() {
        let found = all(&Imcl, SET, None);
        let has = |change, old, new| assert_has(&found, change, &SET.replace(old, new));
        has(
            "without the attribute 'type', line 2",
            "'type': 'page';\n  ",
            "",
        );
        has(
            "without the constituent ['type': 'frame'], line 4",
            ";\n ['type': 'frame']",
            "",
        );
        has("without the item 0 of 'id', line 3", " → 0", "");
        has(
            "with 'frame' in place of 'page' in 'type', line 2",
            "page",
            "frame",
        );
        has("with 2 in place of 1 in 'id', line 3", "1", "2");
    }

    #[test]
    fn variations_are_distinct_and_follow_the_seed() {
        for (syntax, text) in [(&Xml as &dyn DocumentSyntax, RECIPE), (&Imcl, SET)] {
            let some = |seed| syntax.variations(text, None, &mut Rng::with_seed(seed), 30);
            let texts = FxHashSet::from_iter(some(1).into_iter().map(|it| it.text));
            assert_eq!((texts.len(), texts.contains(text)), (30, false));
            assert_eq!(some(1), some(1));
            assert_ne!(some(1), some(2));
            assert_eq!(all(syntax, &text[1..], None), []);
        }
    }

    #[test]
    fn entities_prefixes_and_encodings_leave_xml_well_formed() {
        let text = "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n\
            <!DOCTYPE a [<!ENTITY e '<b c=\"é\">1</b><b/>'><!ATTLIST a d CDATA '2'>]>\r\n\
            <a>&e;<p:f xmlns:p='u' p:g='é'><p:h/><![CDATA[<]]></p:f></a>";
        let found = all(&Xml, text, None);
        assert!(found.len() > 100);
        for Variation { text, .. } in found {
            let read =
                super::super::xml::parse(Path::new("a"), text.clone().into(), &Default::default());
            assert_eq!(read.unwrap().source().text(), text);
        }
    }
}
