//! Where a schema's files have its patterns. The nodes are the patterns, and after them the defines.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{PatternId, PatternKind, SchemaTerms};
use crate::base::Source;
use crate::logic::term::Term;
use crate::search::explain::SchemaMap;

impl SchemaTerms {
    fn define_of(&self, term: Term) -> Option<usize> {
        let defines = self.defines.get_or_init(|| {
            // The facts start with that of `start`, and go on with those of the defines.
            let facts = self.facts[1..].iter().take(self.grammar.defines.len());
            let names = facts.map(|fact| fact.arguments[0]).zip(0..);
            let patterns = self.grammar.patterns.iter().zip(&self.patterns);
            let refs = patterns.filter_map(|(pattern, &term)| match pattern.kind {
                PatternKind::Ref(define) => Some((term, define.0)),
                _ => None,
            });
            names.chain(refs).collect()
        });
        defines.get(&term).copied()
    }

    /// The pattern that a node is, or the content of the element that it is or refers to.
    fn content(&self, node: usize) -> PatternId {
        let define = match self.grammar.patterns.get(node).map(|it| &it.kind) {
            Some(PatternKind::Ref(define)) => define.0,
            Some(_) => return PatternId(node),
            None => node - self.patterns.len(),
        };
        self.grammar.defines[define].content
    }
}

impl SchemaMap for SchemaTerms {
    fn follow(&self, near: Option<usize>, term: Term) -> Option<usize> {
        let content = near.map(|node| self.content(node));
        let inner = content
            .into_iter()
            .flat_map(|id| self.grammar[id].kind.children());
        let mut candidates = content.into_iter().chain(inner).chain([self.grammar.start]);
        candidates
            .find(|id| self.patterns[id.0] == term)
            .map(|id| id.0)
    }

    fn find(&self, near: Option<usize>, term: Term) -> Option<usize> {
        if let Some(define) = self.define_of(term) {
            return Some(self.patterns.len() + define);
        }
        let is_it = |id: PatternId| self.patterns[id.0] == term;
        Some(self.grammar.first_within(self.content(near?), is_it)?.0)
    }

    /// Only the start of a pattern is known, so it is taken to end with its line.
    fn place(&self, node: usize) -> (&Source, Range<usize>) {
        let place = match self.grammar.patterns.get(node) {
            Some(pattern) => pattern.place,
            None => self.grammar.defines[node - self.patterns.len()].place,
        };
        let (source, start) = (
            &self.grammar.sources[place.file as usize],
            place.offset as usize,
        );
        let line = source.text()[start..].lines().next().unwrap_or_default();
        (source, start..start + line.len())
    }

    /// Equal patterns are one term, which keeps a name only if the schema has no other place for it.
    fn names(&self) -> Vec<(Term, &str)> {
        let mut places = FxHashMap::<Term, usize>::default();
        self.patterns
            .iter()
            .for_each(|&it| *places.entry(it).or_default() += 1);
        let names = self.grammar.pattern_names.iter().rev();
        let names = names.map(|(id, name)| (self.patterns[id.0], name.as_str()));
        names.filter(|(term, _)| places[term] == 1).collect()
    }

    fn notation(&self) -> Option<&'static str> {
        let ending = self.grammar.sources[0].path().extension()?;
        ending.eq_ignore_ascii_case("rnc").then_some("compact")
    }
}
